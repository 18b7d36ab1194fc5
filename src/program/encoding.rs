//! The words of a stored state.
//!
//! The machine is packed only where it must wait: at a choice, or at the end of a slice. A state that it passes on the
//! way, such as `init` or a change of a condition, is stored as its labels followed by the words of the next state.
//! That is as canonical as packing it, since the way from there is determined.

use crate::pts::{AtomId, LabelSet, Loss};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The machine's words follow, and it is about to choose.
    Choice,
    /// The machine's words follow, and it is about to compute.
    Slice,
    /// The next state's words follow.
    Passing,
    /// The final value follows, as an optional text.
    Final,
    /// The reason and the position follow, as optional texts.
    Lost,
    /// Like a slice, but no long computation has led here, so the search does not put it off.
    Join,
}

const KINDS: [Kind; 6] = [Kind::Choice, Kind::Slice, Kind::Passing, Kind::Final, Kind::Lost, Kind::Join];
const KIND_BITS: u32 = 3;
/// Set in a head that is followed by the clocks of timed properties, after their length.
const HAS_CLOCKS: u32 = 1 << 31;
/// Set in a head that then has the record of what has been gained, as a text.
const HAS_GAINS: u32 = 1 << 30;
/// Set in a head that then has the final values which were taken when the entry method ended, as a text.
const HAS_TAKEN: u32 = 1 << 29;

/// Starts a state with its kind and its atoms.
#[inline]
pub fn write_head(out: &mut Vec<u32>, kind: Kind, atoms: &[AtomId]) {
    out.push(kind as u32 | (atoms.len() as u32) << KIND_BITS);
    out.extend(atoms.iter().map(|atom| atom.0));
}

/// Adds what `write` writes to the head that starts at `start`, which is the last thing in `out`.
pub fn write_clocks(out: &mut Vec<u32>, start: usize, write: impl FnOnce(&mut Vec<u32>)) {
    let length_at = out.len();
    out[start] |= HAS_CLOCKS;
    out.push(0);
    write(out);
    out[length_at] = (out.len() - length_at - 1) as u32;
}

/// Adds a record of gains to the head that starts at `start`, which is the last thing in `out`.
pub fn write_gains(out: &mut Vec<u32>, start: usize, record: &str) {
    out[start] |= HAS_GAINS;
    write_text(out, Some(record));
}

/// Adds a record of final values to the head that starts at `start`, which is the last thing in `out`.
pub fn write_taken(out: &mut Vec<u32>, start: usize, record: &str) {
    out[start] |= HAS_TAKEN;
    write_text(out, Some(record));
}

/// A state's kind, its atoms, its clocks, its gains, its final values, and the words that follow them.
#[inline]
pub fn split_head(mut words: &[u32]) -> Option<(Kind, [&[u32]; 5])> {
    let head = *words.split_off_first()?;
    let atoms = words.split_off(..((head & !(HAS_CLOCKS | HAS_GAINS | HAS_TAKEN)) >> KIND_BITS) as usize)?;
    let length = if head & HAS_CLOCKS == 0 { 0 } else { *words.split_off_first()? };
    let clocks = words.split_off(..length as usize)?;
    let length = if head & HAS_GAINS == 0 { 0 } else { *words.first()? };
    let gains = words.split_off(..length as usize)?;
    let length = if head & HAS_TAKEN == 0 { 0 } else { *words.first()? };
    let taken = words.split_off(..length as usize)?;
    Some((*KINDS.get(head as usize % (1 << KIND_BITS))?, [atoms, clocks, gains, taken, words]))
}

/// Reads a state's kind and atoms, and gives the words that follow its head.
#[inline]
pub fn read_head<'a>(words: &'a [u32], labels: &mut LabelSet) -> Option<(Kind, &'a [u32])> {
    let (kind, [atoms, _, mut gains, _, rest]) = split_head(words)?;
    labels.atoms.clear();
    atoms.iter().for_each(|&atom| labels.atoms.push(AtomId(atom)));
    labels.value = if gains.is_empty() { None } else { read_text(&mut gains).map(Box::from) };
    Some((kind, rest))
}

/// The kind of the state that a run of passing ones leads to, and the words that follow its head.
#[inline]
pub fn destination(mut words: &[u32]) -> Option<(Kind, &[u32])> {
    loop {
        match split_head(words)? {
            (Kind::Passing, [.., rest]) => words = rest,
            (kind, [.., rest]) => return Some((kind, rest)),
        }
    }
}

pub fn write_text(out: &mut Vec<u32>, text: Option<&str>) {
    out.push(text.map_or(0, |text| text.chars().count() as u32 + 1));
    out.extend(text.unwrap_or_default().chars().map(u32::from));
}

pub fn read_text(words: &mut &[u32]) -> Option<String> {
    let length = words.split_off_first()?.checked_sub(1)?;
    Some(words.split_off(..length as usize)?.iter().filter_map(|&letter| char::from_u32(letter)).collect())
}

pub fn write_loss(out: &mut Vec<u32>, loss: &Loss) {
    write_head(out, Kind::Lost, &[]);
    write_text(out, Some(&loss.what));
    write_text(out, loss.at.as_deref());
}

pub fn read_loss(mut words: &[u32]) -> Loss {
    Loss { what: read_text(&mut words).unwrap_or_default(), at: read_text(&mut words) }
}
