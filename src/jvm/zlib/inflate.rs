//! Decompresses one step of a stream whose state is its history: the input taken so far, and the amount of output.
//!
//! A decoder for any history can be built by decoding that input again. To keep the work linear, the last few decoders
//! are kept, and so are the last steps, which the other branches of a draw usually repeat.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;
use zlib_rs::{Inflate, InflateError, InflateFlush, Status};

use super::WINDOW_BITS;

const KEPT_DECODERS: usize = 16;
/// The kept steps are forgotten when they take more memory than this.
const KEPT_BYTES: usize = 4 << 20;
/// What a kept step takes besides its output.
const STEP_BYTES: usize = 160;
/// One step gives at most this much output.
const MOST_OUTPUT: usize = 1 << 16;
/// A step looks at twice as much input as it has room for output, and at this much more.
const SPARE_INPUT: usize = 1 << 10;

pub struct History<'a> {
    /// Whether the stream has zlib's header and checksum.
    pub is_wrapped: bool,
    pub dictionary: Option<&'a [u8]>,
    pub taken: &'a [u8],
    pub given: u64,
    /// 0 at first, and then that of the last [`Step`]. It stands for `taken` and `given`.
    pub digest: u128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Unfinished,
    Finished,
    NeedsDictionary,
    /// With zlib's message.
    Corrupt(&'static str),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Step {
    pub taken: usize,
    pub output: Vec<u8>,
    pub outcome: Outcome,
    pub digest: u128,
}

#[derive(Default)]
pub struct Decoders {
    /// By the keys of their histories, the most recently used last.
    decoders: VecDeque<(u128, Inflate)>,
    steps: HashMap<u128, Arc<Step>>,
    step_bytes: usize,
}

impl Decoders {
    /// Decodes some of `input` into at most `room` bytes. `None` if the history is not one of a stream.
    pub fn step(&mut self, history: &History<'_>, input: &[u8], room: usize) -> Option<Arc<Step>> {
        let room = room.min(MOST_OUTPUT);
        let input = &input[..input.len().min(2 * room + SPARE_INPUT)];
        let key = history.key(history.digest);
        let question = digest(key, room, input);
        if let Some(step) = self.steps.get(&question) {
            return Some(Arc::clone(step));
        }
        let kept = self.decoders.iter().position(|kept| kept.0 == key).and_then(|index| self.decoders.remove(index));
        let mut decoder = kept.map(|kept| kept.1).or_else(|| history.decoder())?;
        let mut output = vec![0; room];
        let (taken, given, outcome) = decode(&mut decoder, input, &mut output);
        output.truncate(given);
        output.shrink_to_fit();
        let digest = if taken + given == 0 { history.digest } else { digest(history.digest, given, &input[..taken]) };
        if outcome == Outcome::Unfinished {
            self.decoders.push_back((history.key(digest), decoder));
            self.decoders.drain(..self.decoders.len().saturating_sub(KEPT_DECODERS));
        }
        self.step_bytes += given + STEP_BYTES;
        if self.step_bytes > KEPT_BYTES {
            (self.steps, self.step_bytes) = (HashMap::new(), 0);
        }
        let step = Arc::new(Step { taken, output, outcome, digest });
        self.steps.insert(question, Arc::clone(&step));
        Some(step)
    }
}

impl History<'_> {
    fn key(&self, steps: u128) -> u128 {
        let format = usize::from(self.is_wrapped) | usize::from(self.dictionary.is_some()) << 1;
        digest(steps, format, self.dictionary.unwrap_or_default())
    }

    fn decoder(&self) -> Option<Inflate> {
        let mut decoder = Inflate::new(self.is_wrapped, WINDOW_BITS);
        if let Some(dictionary) = self.dictionary.filter(|_| !self.is_wrapped) {
            decoder.set_dictionary(dictionary).ok()?;
        }
        let (mut input, mut owed) = (self.taken, self.given as usize);
        let mut scratch = vec![0; owed.min(MOST_OUTPUT)];
        while !input.is_empty() || owed > 0 {
            let (taken, given, outcome) = decode(&mut decoder, input, &mut scratch[..owed.min(MOST_OUTPUT)]);
            (input, owed) = (&input[taken..], owed - given);
            match outcome {
                Outcome::NeedsDictionary => _ = decoder.set_dictionary(self.dictionary?).ok()?,
                Outcome::Unfinished if taken + given > 0 => {}
                _ => return None,
            }
        }
        Some(decoder)
    }
}

/// Gives the number of bytes taken and given.
fn decode(decoder: &mut Inflate, input: &[u8], output: &mut [u8]) -> (usize, usize, Outcome) {
    let before = (decoder.total_in(), decoder.total_out());
    let outcome = match decoder.decompress(input, output, InflateFlush::SyncFlush) {
        Ok(Status::Ok | Status::BufError) => Outcome::Unfinished,
        Ok(Status::StreamEnd) => Outcome::Finished,
        Err(InflateError::NeedDict { .. }) => Outcome::NeedsDictionary,
        Err(error) => Outcome::Corrupt(decoder.error_message().unwrap_or(error.as_str())),
    };
    ((decoder.total_in() - before.0) as usize, (decoder.total_out() - before.1) as usize, outcome)
}

fn digest(earlier: u128, number: usize, bytes: &[u8]) -> u128 {
    let mut digest = Xxh3Default::new();
    for part in [&earlier.to_le_bytes()[..], &(number as u64).to_le_bytes(), bytes] {
        digest.update(part);
    }
    digest.digest128()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    /// New `Decoders` have kept nothing, so they build their decoder from the history.
    #[test]
    fn a_decoder_that_is_built_again_goes_on_as_the_kept_one_does() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for level in [0, 1, 6] {
            let text: Vec<u8> = (0..40_000).map(|index| random.random_range(0..2 + index / 500) as u8).collect();
            let mut packed = super::super::blocks(&[], &text[..9_000], level, 0, false).unwrap();
            packed.extend(super::super::blocks(&text[..9_000], &text[9_000..], level, 0, true).unwrap());
            let (mut kept, mut output, mut taken, mut digest) = (Decoders::default(), Vec::<u8>::new(), 0, 0);
            loop {
                let given = output.len() as u64;
                let history = History { is_wrapped: false, dictionary: None, taken: &packed[..taken], given, digest };
                let [offered, room] = [(); 2].map(|()| random.random_range(0..700) >> random.random_range(0..8));
                let input = &packed[taken..packed.len().min(taken + offered)];
                let step = kept.step(&history, input, room).unwrap();
                assert_eq!(Decoders::default().step(&history, input, room).as_ref(), Some(&step));
                output.extend(&step.output);
                (taken, digest) = (taken + step.taken, step.digest);
                if step.outcome != Outcome::Unfinished {
                    assert_eq!((step.outcome, taken), (Outcome::Finished, packed.len()));
                    break;
                }
            }
            assert!(output == text);
        }
    }
}
