//! The frontier: the states that have no row of successors yet, with their snapshots and the order of their turns.
//!
//! A state stays here while it is being expanded, so stopping or saving the search needs nothing from the workers. A
//! slice is a state in which the model only paused a long computation. Slices wait in a queue of their own, which gets
//! about half of the work under every strategy. So a branch that never returns cannot starve other branches, and
//! endlessly many other branches cannot starve a long branch.

mod parts;
mod queue;
mod records;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::io;
use std::sync::Arc;

use queue::Queue;
pub use records::{Packed, Record};
use records::{Phase, Records};

use super::mass::Mass;
use super::{SharedPart, Strategy};
use crate::pts::{Probability, StateId};

/// A slice is taken to cost as much as this many ordinary expansions.
const SLICE_COST: usize = 4096;

/// How a state waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WaitKind {
    Ordinary,
    /// The state is a slice, and the last of this many in a row.
    Paused(u32),
    /// It needs no expansion, or lies too deep.
    Decided,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Paused {
    /// The mass divided by the slices spent, so that computations share the work in proportion to their probability.
    priority: Mass,
    state: StateId,
    slices: u32,
}

pub struct Frontier {
    records: Records,
    queue: Queue,
    queued: usize,
    paused: BinaryHeap<Paused>,
    /// The work that ordinary states have had and paused states have not had yet, counted in ordinary expansions.
    owed_to_paused: usize,
}

impl Frontier {
    pub fn new(strategy: Strategy, seed: u64) -> io::Result<Self> {
        let (records, queue) = (Records::new()?, Queue::new(strategy, seed));
        Ok(Self { records, queue, queued: 0, paused: BinaryHeap::new(), owed_to_paused: 0 })
    }

    /// Makes sure that this many states, with this many bytes of snapshots between them, can be added.
    pub fn reserve(&mut self, states: usize, bytes: usize) -> io::Result<()> {
        if self.queue.entries() > 8 * self.queued + (1 << 16) {
            self.queue.purge(&self.records);
        }
        self.records.reserve(states, bytes)
    }

    #[inline]
    pub fn add(&mut self, state: StateId, mass: Mass, wait_kind: WaitKind, snapshot: Option<Packed<'_>>) {
        match wait_kind {
            WaitKind::Ordinary => {
                self.records.add(state, mass, Phase::Queued, snapshot);
                self.queue.push(state, mass);
                self.queued += 1;
            }
            WaitKind::Paused(slices) => {
                self.records.add(state, mass, Phase::Aside, snapshot);
                let priority = mass * Probability::from_ratio(&1u8.into(), &slices.into()).into();
                self.paused.push(Paused { priority, state, slices });
                self.owed_to_paused += if slices == 1 { SLICE_COST } else { 0 };
            }
            WaitKind::Decided => self.records.add(state, mass, Phase::Aside, None),
        }
    }

    /// Notes that more probability reaches a state. A state that has its row already is left as it is.
    #[inline]
    pub fn credit(&mut self, state: StateId, mass: Mass) {
        if let Some((before, after)) = self.records.credit(state, mass) {
            self.queue.promote(state, before, after);
        }
    }

    /// Replaces `taken` by up to `limit` states whose turn it is, and gives the number of slices that each ends.
    pub fn take(&mut self, limit: usize, taken: &mut Vec<StateId>) -> u32 {
        taken.clear();
        if (self.queued == 0 || self.owed_to_paused >= SLICE_COST)
            && let Some(Paused { state, slices, .. }) = self.paused.pop()
        {
            self.owed_to_paused = self.owed_to_paused.saturating_sub(SLICE_COST);
            taken.push(state);
            return slices;
        }
        self.queue.take(limit.min(self.queued), &mut self.records, taken);
        self.records.group_by_part(taken);
        self.queued -= taken.len();
        self.owed_to_paused = if self.paused.is_empty() { 0 } else { self.owed_to_paused + taken.len() };
        0
    }

    /// Forgets a state that was taken and now has its row.
    #[inline]
    pub fn finish(&mut self, state: StateId) {
        self.records.remove(state);
    }

    #[inline]
    pub fn mass(&self, state: StateId) -> Mass {
        self.records.mass(state).unwrap_or(Mass(0))
    }

    pub fn holds(&self, state: StateId) -> bool {
        self.records.mass(state).is_some()
    }

    #[inline]
    pub fn snapshot(&self, state: StateId) -> Option<Packed<'_>> {
        self.records.snapshot(state)
    }

    /// Prepares for a [`credit`](Self::credit) to `later`, and for one to `sooner`, which was `later` a little before.
    #[inline]
    pub fn prefetch(&self, sooner: StateId, later: StateId) {
        self.records.prefetch_record(sooner);
        self.records.prefetch_place(later);
    }

    /// The number of states that can be taken.
    pub fn ready(&self) -> usize {
        self.queued + self.paused.len()
    }

    /// The best key in the queue, which is the rank of a mass for the strategies that go by probability.
    pub fn top(&self) -> u64 {
        self.queue.top().filter(|_| self.queued > 0).unwrap_or(0)
    }

    /// Whether a slice waits, or a state whose key is at least `floor`.
    pub fn has_turn(&self, floor: u64) -> bool {
        !self.paused.is_empty() || (self.queued > 0 && self.top() >= floor)
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.records.iter()
    }

    pub fn parts(&self) -> impl Iterator<Item = &Arc<SharedPart>> {
        self.records.parts()
    }

    /// The probability that is known to reach the states in the queue.
    pub fn queued_probability(&self) -> f64 {
        self.records.queued_masses().map(|mass| mass.relative_to(Mass::ONE)).sum()
    }

    /// Up to `count` states, from the most probable down.
    pub fn most_probable(&self, count: usize) -> Vec<(StateId, f64)> {
        let mut best = BinaryHeap::new();
        for Record { state, mass, .. } in self.records.iter() {
            if best.len() < count {
                best.push((Reverse(mass), state));
            } else if let Some(mut least) = best.peek_mut().filter(|least| least.0.0 < mass) {
                *least = (Reverse(mass), state);
            }
        }
        best.into_sorted_vec().into_iter().map(|(Reverse(mass), state)| (state, mass.relative_to(Mass::ONE))).collect()
    }

    pub fn bytes(&self) -> usize {
        self.records.bytes() + self.queue.entries() * size_of::<StateId>() + self.paused.len() * size_of::<Paused>()
    }

    /// What shedding every snapshot would free.
    pub fn spare_bytes(&self) -> usize {
        self.records.spare_bytes()
    }

    /// Frees about `bytes`: first the records of expanded states, then the snapshots of the least probable states,
    /// which replay can rebuild.
    pub fn shed(&mut self, bytes: usize) {
        let kept = self.records.snapshot_bytes().min(self.spare_bytes().saturating_sub(bytes));
        let (border, on_border, kept_on_border) = self.border(kept);
        // Among equally probable states, those whose turn comes first keep their snapshots.
        let start = if self.queue.prefers_new() { on_border - kept_on_border } else { 0 };
        let mut passed = 0;
        self.records.compact(|record| {
            if record.mass.rank() != border {
                return record.mass.rank() > border;
            }
            passed += record.snapshot_bytes;
            start < passed && passed <= start + kept_on_border
        });
        if self.queue.entries() > 2 * self.queued {
            self.queue.purge(&self.records);
        }
    }

    /// The highest rank whose snapshots do not all fit in `kept` bytes, with their bytes and the bytes left for them.
    fn border(&self, mut kept: usize) -> (u64, usize, usize) {
        let mut bytes_by_rank = BTreeMap::new();
        for record in self.records.iter().filter(|record| record.snapshot_bytes > 0) {
            *bytes_by_rank.entry(record.mass.rank()).or_insert(0) += record.snapshot_bytes;
        }
        for (rank, bytes) in bytes_by_rank.into_iter().rev() {
            match kept.checked_sub(bytes) {
                Some(left) => kept = left,
                None => return (rank, bytes, kept),
            }
        }
        (0, 0, usize::MAX)
    }
}
