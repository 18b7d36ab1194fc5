//! Freezes the bulk of a large state, so that its successors hold only what they change.
//!
//! A segment never changes once it is made, and its fingerprint is part of each state that uses it.

use std::ops::Range;
use std::sync::Arc;

use super::pack::{Purpose, Summary};
use super::unpack::{Stale, Unpacker};
use crate::jvm::heap::{Change, FROZEN, YOUNG};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::vm::Vm;

/// A snapshot may have this many words of its own, or a fixed fraction of its segment's if that is more.
const OWN_WORDS: usize = 4_096;
const SEGMENT_FRACTION: usize = 128;
/// Listing more changes to a segment than this would take more memory than making a new one.
const REWRITTEN_WORDS: usize = 1 << 16;
/// Segments stay laid out while they fit in this many words, or in twice the newest.
const RESIDENT_WORDS: usize = 1 << 19;

/// Packed objects that many snapshots share.
#[derive(Clone)]
pub struct Segment {
    /// A fingerprint of `words`.
    pub id: u128,
    pub words: Arc<[u32]>,
}

impl Segment {
    pub(super) fn new(words: Vec<u32>) -> Self {
        Self { id: xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&words)), words: words.into() }
    }
}

struct Resident {
    segment: Segment,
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

    pub fn current_segment(&self) -> Option<Segment> {
        self.current().map(|resident| resident.segment.clone())
    }

    pub fn hashes(&self) -> &[u32] {
        self.current().map_or(&[], |resident| &resident.hashes)
    }
}

impl Vm {
    /// Appends the state to `out`, and gives its segment if it has one. The state must be restored or rewound before it
    /// runs again.
    #[inline]
    pub fn pack(&mut self, out: &mut Vec<u32>, may_freeze: bool) -> Result<Option<Segment>, Stale> {
        let (start, may_freeze) = (out.len(), may_freeze && self.shortcuts().has(Shortcut::Segments));
        let is_rewritten = self.heap.changes().len() > REWRITTEN_WORDS && self.has_rewritten_segment();
        let mut packed =
            if is_rewritten { self.freeze(Purpose::FreezeArrays, out) } else { self.pack_for(Purpose::Snapshot, out) };
        for &(purpose, share) in &[(Purpose::FreezeArrays, 1), (Purpose::FreezeAll, 2)][is_rewritten.into()..] {
            let shared = packed.segment.as_ref().map_or(0, |segment| segment.words.len());
            if !may_freeze || packed.identity <= OWN_WORDS.max(shared / SEGMENT_FRACTION) / share {
                break;
            }
            self.restore(&out[start..], packed.segment.as_ref())?;
            out.truncate(start);
            packed = self.freeze(purpose, out);
        }
        Ok(packed.segment)
    }

    /// As [`Self::pack`], for a state that a whole search starts from: all of its objects go into a segment, if the machine
    /// uses those. Its caches then count as state, which they would anyway, since JUnit holds objects from them.
    pub(in crate::jvm) fn pack_origin(&mut self, out: &mut Vec<u32>) -> Option<Segment> {
        match self.shortcuts().has(Shortcut::Segments) && !self.is_plain() {
            true => self.freeze(Purpose::FreezeWithCaches, out).segment,
            false => self.pack_for(Purpose::Snapshot, out).segment,
        }
    }

    #[cold]
    fn has_rewritten_segment(&self) -> bool {
        let differs = |it: &&Change| it.object.0 >= FROZEN.start && self.heap.word(it.object, it.offset) != it.before;
        self.heap.changes().iter().filter(differs).count() > REWRITTEN_WORDS
    }

    #[cold]
    fn freeze(&mut self, purpose: Purpose, out: &mut Vec<u32>) -> Summary {
        let packed = self.pack_for(purpose, out);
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
    pub(super) fn enter_segment(&mut self, segment: Option<&Segment>) -> Option<()> {
        let segments = &mut self.packing.segments;
        segments.current =
            segment.and_then(|wanted| segments.resident.iter().position(|it| it.segment.id == wanted.id));
        let Some(segment) = segment.filter(|_| segments.current.is_none()) else { return Some(()) };
        let mut start = segments.resident.last().map_or(FROZEN.start, |last| last.addresses.end);
        if (start - FROZEN.start) as usize > RESIDENT_WORDS.max(segment.words.len() * 3 / 2) {
            self.evict_segments();
            start = FROZEN.start;
        }
        self.state.hashes.reset();
        let end = Unpacker::of_snapshot(self).segment(&segment.words, start, FROZEN.end)?;
        let mut hashes = self.state.hashes.taken().to_vec();
        hashes.sort_unstable();
        let segments = &mut self.packing.segments;
        segments.current = Some(segments.resident.len());
        segments.resident.push(Resident { segment: segment.clone(), addresses: start..end, hashes });
        Some(())
    }

    /// The words that the current state's objects take, garbage included.
    #[inline]
    pub(in crate::jvm) fn state_words(&self) -> usize {
        (self.heap.top - YOUNG.start) as usize + self.packing.segments.current().map_or(0, |it| it.addresses.len())
    }
}
