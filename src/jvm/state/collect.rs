//! Collects garbage in the middle of a step, by packing the state and restoring it.
//!
//! Nothing is left out or reset here, so the program cannot tell that a collection has happened.

use super::background::Moment;
use super::pack::Purpose;
use crate::jvm::heap::YOUNG;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// At least this many words are allocated between collections, unless the heap is nearly full.
const NURSERY_WORDS: u64 = 1 << 19;

impl Vm {
    /// No call from Rust may be under way.
    pub(in crate::jvm) fn collect(&mut self) -> Result<()> {
        self.pack_and_restore().map(drop)
    }

    /// A hash of all that the machine can still read, with nothing left out, unless the state has more words than
    /// `most_words`. Only hashes from one machine can be compared. The machine must have stopped at the end of a slice.
    pub fn fingerprint(&mut self, most_words: usize) -> Option<u128> {
        if self.packing.survivors as usize + self.heap.changes().len() > most_words {
            return None;
        }
        let mut words = self.pack_and_restore().ok()?;
        for change in self.heap.changes() {
            words.extend([change.object.0, change.offset, self.heap.word(change.object, change.offset)]);
        }
        Some(super::bulk::fingerprint(&words))
    }

    fn pack_and_restore(&mut self) -> Result<Vec<u32>> {
        let mut words = Vec::new();
        self.pack_for(Purpose::Collect, Moment::Apart, &mut words);
        let (answer, seeds) = (self.thread.answer, std::mem::take(&mut self.state.seeds));
        let restored = self.restore_exactly(&words);
        (self.thread.answer, self.state.seeds) = (answer, seeds);
        self.plan_collection();
        let high_water = std::mem::take(&mut self.packing.high_water);
        self.heap.release(self.heap.soft_limit + NURSERY_WORDS as u32..high_water);
        restored.map(|()| words).ok_or_else(|| Trap::unsupported("a heap that ill-typed code has damaged"))
    }

    #[inline]
    pub(super) fn plan_collection(&mut self) {
        let live = u64::from(self.heap.top - YOUNG.start);
        let room = self.heap_limit().saturating_sub(live);
        self.packing.survivors = live;
        self.heap.soft_limit = self.heap.top + live.max(NURSERY_WORDS).min((room / 2).max(room.min(1 << 14))) as u32;
    }

    /// Whether a collection is worth its cost before an allocation that does not fit below the soft limit.
    pub(in crate::jvm) fn has_much_garbage(&self) -> bool {
        let allocated = u64::from(self.heap.top - YOUNG.start).saturating_sub(self.packing.survivors);
        allocated > NURSERY_WORDS / 2 || self.packing.survivors > self.heap_limit() / 4
    }
}
