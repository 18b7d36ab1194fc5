//! Identity hashes that survive a snapshot and do not keep a loop from closing.
//!
//! An object's header holds a number, of which its hash is a fixed function. A new object gets the smallest number
//! that no object had when the state was restored, so a loop that hashes short-lived objects comes back to its start.

use crate::jvm::class::Key;
use crate::jvm::heap::{BASE, HASH_WORD, Ref};
use crate::jvm::vm::Vm;

const ASSUMPTION: &str = "Identity hash codes are fixed, and so is the order of collections that depend on them.";

#[derive(Clone, Default)]
pub struct Hashes {
    /// The numbers of the restored objects, in no order until the first is given out.
    taken: Vec<u32>,
    last_given: u32,
}

impl Hashes {
    pub(super) fn reset(&mut self) {
        self.taken.clear();
        self.rewind();
    }

    pub(super) fn rewind(&mut self) {
        self.rewind_to(0);
    }

    pub(super) fn mark(&self) -> u32 {
        self.last_given
    }

    pub(super) fn rewind_to(&mut self, mark: u32) {
        self.last_given = mark;
    }

    pub(super) fn take(&mut self, number: u32) {
        self.taken.push(number);
    }

    pub(super) fn taken(&self) -> &[u32] {
        &self.taken
    }

    fn give(&mut self, frozen: &[u32]) -> u32 {
        if self.last_given == 0 {
            self.taken.sort_unstable();
        }
        loop {
            self.last_given = self.last_given.wrapping_add(1).max(1);
            if self.taken.binary_search(&self.last_given).is_err() && frozen.binary_search(&self.last_given).is_err() {
                return self.last_given;
            }
        }
    }
}

impl Vm {
    pub fn identity_hash(&mut self, object: Ref) -> i32 {
        if object.is_null() {
            return 0;
        }
        let key = if object.0 >= BASE.end {
            self.assume(ASSUMPTION);
            if self.heap.word(object, HASH_WORD) == 0 {
                let number = self.state.hashes.give(self.packing.segments.hashes());
                self.heap.set_word(object, HASH_WORD, number);
            }
            Key(self.heap.word(object, HASH_WORD).into())
        } else if object.0 < self.base.sealed_top || !self.shares_states() {
            Key(u64::from(object.0) << 32)
        } else {
            self.name_new_objects();
            self.key_of(object)
        };
        (key.derive(&[]).0 >> 33).max(1) as i32
    }
}
