//! Compression, as functions of what a state holds. No answer depends on what this module was asked before.

mod deflate;
mod inflate;

pub use self::deflate::blocks;
pub use self::inflate::{Decoders, History, Outcome};

/// The binary logarithm of how far back a match can reach.
const WINDOW_BITS: u8 = 15;
