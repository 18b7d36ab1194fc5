//! The match table, which finds a state by its fingerprint.
//!
//! A slot holds 32 bits of a fingerprint and a state, and the other 96 bits are kept by state. Any number of threads
//! look states up, without locks, while one thread at a time inserts. Slots lie in about the order of their bits, so a
//! larger table fills from one end while the old one is given back, and growth never needs room for both.

use std::io;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::pages::{AtomicPages, prefetch};
use crate::pts::StateId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    pub head: u32,
    pub tail: Tail,
}

/// The 96 bits of a fingerprint that are stored by state and not in the slot.
pub type Tail = [u32; 3];

impl Fingerprint {
    #[inline]
    pub fn of(identity: &[u32]) -> Self {
        let [head, tail @ ..]: [u32; 4] = bytemuck::cast(xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(identity)));
        Self { head, tail }
    }
}

const EMPTY: u64 = 0;
const SLOT_BYTES: usize = size_of::<u64>();
const FIRST_SLOTS: usize = 1 << 10;
/// How many old slots are moved before their pages are given back.
const MOVED_AT_ONCE: usize = 1 << 18;

pub struct Table {
    slots: AtomicPages,
    tails: AtomicPages,
}

impl Table {
    pub fn new() -> io::Result<Self> {
        let tails = AtomicPages::new(FIRST_SLOTS * size_of::<Tail>())?;
        Ok(Self { slots: AtomicPages::new(FIRST_SLOTS * SLOT_BYTES)?, tails })
    }

    /// The size of the slots, which is all that growing adds at once.
    pub fn slot_bytes(&self) -> usize {
        size_of_val(self.slots.words())
    }

    /// The size of slots that are full with this many states.
    pub fn slot_bytes_for(states: usize) -> usize {
        (states + states / 4 + 1) * SLOT_BYTES
    }

    pub fn bytes(&self, states: usize) -> usize {
        self.slot_bytes() + states * size_of::<Tail>()
    }

    /// Whether all states numbered below `states` can be inserted.
    pub fn holds(&self, states: usize) -> bool {
        Self::slot_bytes_for(states) <= self.slot_bytes()
    }

    /// Moves to slots of at least this size, and makes room for as many states as they hold.
    pub fn grow(&mut self, slot_bytes: usize) -> io::Result<()> {
        let larger = AtomicPages::new(slot_bytes.max(self.slot_bytes()))?;
        self.tails.exclusive().reserve(larger.words().len() * size_of::<Tail>())?;
        let mut old = std::mem::replace(&mut self.slots, larger);
        let old = old.exclusive();
        for start in (0..old.words().len()).step_by(MOVED_AT_ONCE) {
            let end = old.words().len().min(start + MOVED_AT_ONCE);
            old.words()[start..end].iter().filter(|&&slot| slot != EMPTY).for_each(|&slot| self.place(slot));
            old.release(start * SLOT_BYTES..end * SLOT_BYTES);
        }
        Ok(())
    }

    /// The table must [hold](Self::holds) the state, and no other thread may be inserting.
    #[inline]
    pub fn insert(&self, fingerprint: Fingerprint, state: StateId) {
        self.set_tail(state, fingerprint.tail);
        self.set_head(state, fingerprint.head);
    }

    #[inline]
    pub fn set_tail(&self, state: StateId, tail: Tail) {
        for (word, value) in self.tails.triples()[state.index()].iter().zip(tail) {
            word.store(value, Relaxed);
        }
    }

    #[inline]
    pub fn set_head(&self, state: StateId, head: u32) {
        self.place(u64::from(head) << 32 | u64::from(state.0 + 1));
    }

    #[inline]
    fn place(&self, slot: u64) {
        let slots = self.slots.words();
        let mut index = self.home((slot >> 32) as u32);
        while slots[index].load(Relaxed) != EMPTY {
            index = if index + 1 == slots.len() { 0 } else { index + 1 };
        }
        slots[index].store(slot, Release);
    }

    /// The state with this fingerprint that `confirm` accepts.
    #[inline]
    pub fn find(&self, fingerprint: Fingerprint, mut confirm: impl FnMut(StateId) -> bool) -> Option<StateId> {
        self.probe(fingerprint.head, |state| self.tail(state) == fingerprint.tail && confirm(state))
    }

    /// The first state whose fingerprint has this head, which is nearly always the one that is looked for.
    #[inline]
    pub fn guess(&self, head: u32) -> Option<StateId> {
        self.probe(head, |_| true)
    }

    #[inline]
    fn probe(&self, head: u32, mut accept: impl FnMut(StateId) -> bool) -> Option<StateId> {
        let slots = self.slots.words();
        let mut index = self.home(head);
        loop {
            let (found, state) = split(slots[index].load(Acquire))?;
            if found == head && accept(state) {
                return Some(state);
            }
            index = if index + 1 == slots.len() { 0 } else { index + 1 };
        }
    }

    #[inline]
    pub fn tail(&self, state: StateId) -> Tail {
        let [a, b, c] = &self.tails.triples()[state.index()];
        [a.load(Relaxed), b.load(Relaxed), c.load(Relaxed)]
    }

    /// The head of each inserted fingerprint, with its state.
    pub fn heads(&self) -> impl Iterator<Item = (u32, StateId)> {
        self.slots.words().iter().filter_map(|slot| split(slot.load(Relaxed)))
    }

    #[inline]
    pub fn prefetch_slot(&self, head: u32) {
        prefetch(self.slots.words(), self.home(head));
        prefetch(self.slots.words(), self.home(head) + 4);
    }

    #[inline]
    pub fn prefetch_tail(&self, state: StateId) {
        prefetch(self.tails.triples(), state.index());
    }

    #[inline]
    fn home(&self, head: u32) -> usize {
        ((u64::from(head) * self.slots.words().len() as u64) >> 32) as usize
    }
}

#[inline]
fn split(slot: u64) -> Option<(u32, StateId)> {
    (slot != EMPTY).then(|| ((slot >> 32) as u32, StateId(slot as u32 - 1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_are_found_after_growth_even_if_heads_collide() {
        let fingerprint = |number: u32| Fingerprint { head: Fingerprint::of(&[number / 2]).head, tail: [0, number, 0] };
        let mut table = Table::new().unwrap();
        for number in 0..400_000 {
            if !table.holds(number as usize + 1) {
                table.grow(table.slot_bytes() * 3 / 2).unwrap();
            }
            assert_eq!(table.find(fingerprint(number), |_| true), None);
            table.insert(fingerprint(number), StateId(number));
        }
        assert!((0..400_000).all(|number| table.find(fingerprint(number), |_| true) == Some(StateId(number))));
        assert_eq!(table.heads().count(), 400_000);
    }
}
