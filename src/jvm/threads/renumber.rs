//! Sorts the threads of a state by what they are doing, so that states which differ only in which peer does what are equal.
//!
//! Any order is sound, since a program cannot see the numbers. But a path must lead to the same numbers whenever it is
//! followed, so the order depends only on what a snapshot keeps exactly: frames, and the fields of the program's classes.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::callers::Code;
use super::{Activity, ThreadNumber};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BASE, FIRST_FIELD, Ref};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::vm::Vm;

/// References are followed this far from a frame. An object with more words than the second number is not looked into.
const DEPTH: u32 = 2;
const MOST_WORDS: u32 = 32;

/// Where a thread belongs in the table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Main,
    Unique,
    /// With a hash of its state, and whether it has run last. Peers that look alike stay in the order of their arrival,
    /// which is also their order in the queue of a lock.
    Peer(u64, bool),
    /// New threads take their first steps in the order of the table, as they do in a plain run.
    Starting,
}

impl Vm {
    #[inline]
    pub fn renumbers_threads(&self) -> bool {
        self.settings.renumbers_threads()
    }

    /// The number that a thread has in a plain run along the path that is being explained.
    pub fn plain_number(&self, thread: ThreadNumber) -> ThreadNumber {
        let threads = &self.state.threads;
        threads.position(thread).map_or(thread, |position| threads.all[position].plain_number())
    }

    /// No thread may be running. `last` is the one that has just been parked.
    pub(super) fn renumber(&mut self, last: Option<ThreadNumber>) {
        let mut all = std::mem::take(&mut self.state.threads.all);
        let mut ranks = SmallVec::<[(Rank, usize); 8]>::new();
        for (position, thread) in all.iter().enumerate() {
            let rank = match thread.activity {
                Activity::Starting => Rank::Starting,
                _ if thread.number == ThreadNumber::MAIN => Rank::Main,
                _ if thread.leader.is_null() => Rank::Unique,
                activity => {
                    let mut hasher = FxHasher::default();
                    (std::mem::discriminant(&activity), thread.timeout, thread.has_permit).hash(&mut hasher);
                    (thread.preemptions, self.elements(thread.parked.numbers)).hash(&mut hasher);
                    for index in 0..self.heap.length(thread.parked.references) as usize {
                        self.describe_to(&mut hasher, Ref(self.elements(thread.parked.references)[index]), DEPTH);
                    }
                    Rank::Peer(hasher.finish(), Some(thread.number) == last)
                }
            };
            ranks.push((rank, position));
        }
        ranks.sort_unstable();
        if ranks.iter().filter(|rank| matches!(rank.0, Rank::Peer(..))).count() > 1 {
            self.note_reduction(Shortcut::Symmetry);
        }

        let first = u32::from(ranks.first().is_none_or(|rank| rank.0 != Rank::Main));
        let mut moves = SmallVec::<[(ThreadNumber, ThreadNumber); 8]>::new();
        for (&(_, position), number) in ranks.iter().zip((first..).map(ThreadNumber)) {
            let thread = &mut all[position];
            if thread.number != number {
                moves.push((thread.number, number));
                thread.alias = self.log.trace.is_some().then(|| thread.plain_number());
                thread.number = number;
            }
        }
        #[cfg(test)]
        if self.shortcuts().is_broken(Shortcut::ThreadSymmetry) {
            all.iter_mut().for_each(|thread| thread.alias = Some(ThreadNumber::MAIN));
        }
        all.sort_unstable_by_key(|thread| thread.number);
        self.state.threads.all = all;
        self.state.threads.order.renumber(&moves);
    }

    /// Equal for objects that look alike.
    pub(super) fn likeness(&mut self, object: Ref) -> u64 {
        let mut hasher = FxHasher::default();
        self.describe_to(&mut hasher, object, DEPTH);
        hasher.finish()
    }

    fn describe_to(&mut self, hasher: &mut FxHasher, object: Ref, depth: u32) {
        if object.is_null() {
            return hasher.write_u8(0);
        }
        let class = self.class_of(object);
        if self.classes.is_mirror_class(class) {
            return self.classes.of_mirror(&self.heap, object).key.hash(hasher);
        }
        class.key.hash(hasher);
        let words = self.size_of(object, class);
        if depth == 0 || object.0 < BASE.end {
            return;
        } else if let Some(storage) = class.element_storage() {
            if storage != Storage::Ref && words <= MOST_WORDS && !self.is_shared(object) {
                self.heap.words(object, FIRST_FIELD..words).hash(hasher);
            }
            return;
        }
        for owner in class.ancestry() {
            if self.places.code(owner) != Code::Program {
                break;
            }
            for field in owner.fields().iter().filter(|field| !field.is_static()).take(MOST_WORDS as usize) {
                match (field.storage, self.read_field(object, field)) {
                    (Storage::Ref, bits) => self.describe_to(hasher, Ref(bits as u32), depth - 1),
                    (_, bits) => hasher.write_u64(bits),
                }
            }
        }
    }
}
