//! Compresses one piece of a stream.

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

use super::WINDOW_BITS;

/// Room for the empty block that a flush adds.
const FLUSH_BYTES: usize = 16;

/// Raw blocks for `input` that end on a whole byte, given the input before it. The level and the strategy are Java's.
pub fn blocks(window: &[u8], input: &[u8], level: i32, strategy: i32, is_last: bool) -> Option<Vec<u8>> {
    let strategy = match strategy {
        1 => Strategy::Filtered,
        2 => Strategy::HuffmanOnly,
        _ => Strategy::Default,
    };
    // Only at level 9 does zlib-rs look for matches as zlib does. Its bytes are then most often those of Java's levels.
    let level = match level {
        ..=0 => 0,
        1..=3 => 2,
        _ => 9,
    };
    let window_bits = -i32::from(WINDOW_BITS);
    let mut encoder = Deflate::new_with_config(DeflateConfig { level, window_bits, strategy, ..Default::default() });
    if !window.is_empty() {
        encoder.set_dictionary(window).ok()?;
    }
    let mut output = vec![0; zlib_rs::compress_bound(input.len()) + FLUSH_BYTES];
    let flush = if is_last { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
    encoder.compress(input, &mut output, flush).ok()?;
    let written = encoder.total_out() as usize;
    (written < output.len()).then(|| output[..written].to_vec())
}
