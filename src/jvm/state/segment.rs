//! Freezes the bulk of a large state, so that its successors hold only what they change.
//!
//! A segment never changes once it is made, and its fingerprint is part of each state that uses it.

use std::ops::Range;

use super::background::Moment;
use super::bulk::{Bulk, Piece};
use super::pack::{Purpose, Summary};
use super::unpack::{Stale, Unpacker};
use crate::jvm::heap::{Change, FROZEN, YOUNG};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::vm::Vm;

/// A snapshot may have this many words of its own, or a fixed fraction of its segment's if that is more.
pub const OWN_WORDS: usize = 4_096;
/// The same, at the moment when its background grows larger than that.
const LEAST_OWN_WORDS: usize = 512;
const SEGMENT_FRACTION: usize = 128;
/// Listing more changes to a segment than this would take more memory than making a new one.
const REWRITTEN_WORDS: usize = 1 << 16;
/// Segments stay laid out while they fit in this many words, or in twice the newest.
const RESIDENT_WORDS: usize = 1 << 19;

struct Resident {
    id: u128,
    /// What it refers to in the background, as bits of `background::uses`.
    uses_of_background: u32,
    addresses: Range<u32>,
    /// The numbers of its objects' identity hashes, ascending.
    hashes: Vec<u32>,
}

/// The segments that are laid out in the frozen region.
#[derive(Default)]
pub struct Segments {
    resident: Vec<Resident>,
    current: Option<usize>,
}

impl Segments {
    #[inline]
    fn current(&self) -> Option<&Resident> {
        self.resident.get(self.current?)
    }

    #[inline]
    pub fn start(&self) -> u32 {
        self.current().map_or(FROZEN.start, |resident| resident.addresses.start)
    }

    pub fn id(&self) -> u128 {
        self.current().map_or(0, |resident| resident.id)
    }

    /// `None` if the state has no segment.
    #[inline]
    pub fn uses_of_background(&self) -> Option<u32> {
        self.current().map(|resident| resident.uses_of_background)
    }

    pub fn hashes(&self) -> &[u32] {
        self.current().map_or(&[], |resident| &resident.hashes)
    }
}

impl Vm {
    /// Appends the state to `out`, and gives its bulk if it has one. The state must be restored or rewound before it
    /// runs again.
    #[inline]
    pub fn pack(&mut self, out: &mut Vec<u32>, is_at_choice: bool) -> Result<Option<&Bulk>, Stale> {
        let (start, moment) = (out.len(), self.moment(if is_at_choice { Moment::Choice } else { Moment::Pause }));
        let had_large_background = self.packing.background.header.identity_words as usize > OWN_WORDS;
        let is_rewritten = self.heap.changes().len() > REWRITTEN_WORDS && self.has_rewritten_segment();
        let mut packed = match is_rewritten {
            true => self.freeze(Purpose::FreezeArrays, moment, out),
            false => self.pack_for(Purpose::Snapshot, moment, out),
        };
        if packed.identity > LEAST_OWN_WORDS / 2 && is_at_choice && self.shortcuts().has(Shortcut::Segments) {
            // A library that has just grown large is likely to have made objects that the program only holds.
            let has_grown = !had_large_background && packed.background_identity > OWN_WORDS;
            let own_words = if has_grown { LEAST_OWN_WORDS } else { OWN_WORDS };
            for &(purpose, share) in &[(Purpose::FreezeArrays, 1), (Purpose::FreezeAll, 2)][is_rewritten.into()..] {
                let bulk = self.packing.bulks.chosen().cloned();
                if packed.identity
                    <= own_words.max(bulk.as_ref().map_or(0, |it| it.words.len()) / SEGMENT_FRACTION) / share
                {
                    break;
                }
                self.restore(&out[start..], bulk.as_ref())?;
                out.truncate(start);
                packed = self.freeze(purpose, moment, out);
            }
        }
        Ok(self.packing.bulks.chosen())
    }

    /// As [`Self::pack`], in a machine whose states have no bulk.
    pub fn pack_apart(&mut self, out: &mut Vec<u32>) {
        self.pack_for(Purpose::Snapshot, Moment::Apart, out);
    }

    /// As [`Self::pack`], for a state that a whole search starts from. Without a background, all of its objects go into a
    /// segment, if the machine uses those. Its caches then count as state, which they would anyway, since JUnit holds
    /// objects from them.
    pub(in crate::jvm) fn pack_origin(&mut self, out: &mut Vec<u32>) -> Option<Bulk> {
        match self.moment(Moment::Pause) {
            Moment::Apart if self.shortcuts().has(Shortcut::Segments) && !self.is_plain() => {
                self.freeze(Purpose::FreezeWithCaches, Moment::Apart, out)
            }
            moment => self.pack_for(Purpose::Snapshot, moment, out),
        };
        self.packing.bulks.chosen().cloned()
    }

    #[inline]
    fn moment(&self, with_background: Moment) -> Moment {
        if self.shortcuts().has(Shortcut::Background) && !self.is_plain() { with_background } else { Moment::Apart }
    }

    #[cold]
    fn has_rewritten_segment(&self) -> bool {
        let differs = |it: &&Change| it.object.0 >= FROZEN.start && self.heap.word(it.object, it.offset) != it.before;
        self.heap.changes().iter().filter(differs).count() > REWRITTEN_WORDS
    }

    #[cold]
    fn freeze(&mut self, purpose: Purpose, moment: Moment, out: &mut Vec<u32>) -> Summary {
        let packed = self.pack_for(purpose, moment, out);
        // The old segment's objects have been marked.
        self.packing.epoch += 1;
        self.evict_segments();
        packed
    }

    /// How many of a snapshot's words identify the state. With `CACHES_COUNT` set, the last word exceeds their number.
    #[inline]
    pub fn identity_length(words: &[u32]) -> usize {
        match words.last() {
            Some(&length @ 1..) => (length as usize).min(words.len()),
            _ => words.len().saturating_sub(1),
        }
    }

    fn evict_segments(&mut self) {
        self.heap.undo();
        self.heap.take_changes();
        let end = self.packing.segments.resident.last().map_or(FROZEN.start, |last| last.addresses.end);
        self.heap.release(FROZEN.start + RESIDENT_WORDS as u32..end);
        self.packing.segments = Segments::default();
    }

    /// Lays a segment out unless it already is. The heap's log must be empty.
    #[inline]
    pub(super) fn enter_segment(&mut self, segment: Piece<'_>) -> Option<()> {
        let segments = &mut self.packing.segments;
        segments.current = segments.resident.iter().position(|it| it.id == segment.id);
        if segments.current.is_some() || segment.words.is_empty() { Some(()) } else { self.lay_segment_out(segment) }
    }

    #[cold]
    fn lay_segment_out(&mut self, segment: Piece<'_>) -> Option<()> {
        let segments = &self.packing.segments;
        let mut start = segments.resident.last().map_or(FROZEN.start, |last| last.addresses.end);
        if (start - FROZEN.start) as usize > RESIDENT_WORDS.max(segment.words.len() * 3 / 2) {
            self.evict_segments();
            start = FROZEN.start;
        }
        self.state.hashes.reset();
        let (end, uses_of_background) = Unpacker::of_snapshot(self).segment(segment.words, start, FROZEN.end)?;
        let mut hashes = self.state.hashes.taken().to_vec();
        hashes.sort_unstable();
        let segments = &mut self.packing.segments;
        segments.current = Some(segments.resident.len());
        segments.resident.push(Resident { id: segment.id, uses_of_background, addresses: start..end, hashes });
        Some(())
    }

    /// The words that the current state's objects take, garbage included.
    #[inline]
    pub(in crate::jvm) fn state_words(&self) -> usize {
        (self.heap.top - YOUNG.start + self.packing.background.words) as usize
            + self.packing.segments.current().map_or(0, |it| it.addresses.len())
    }
}
