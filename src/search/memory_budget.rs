//! Keeps the process's resident memory within the budget, now and during the analysis that follows.
//!
//! The measure is what the operating system reports, so the models' heaps and the allocator's slack count too.

use std::time::{Duration, Instant};

use super::memory;
use super::store::Store;
use super::table::Table;
use crate::pts::Graph;

const MIB: usize = 1 << 20;
/// The resident size is read again once the store has grown by this much, or after this long.
const MEASURE_AFTER_BYTES: usize = MIB / 4;
const MEASURE_AFTER: Duration = Duration::from_millis(5);

/// Nothing more can be stored, even without snapshots.
#[derive(Debug)]
pub struct OutOfMemory;

impl From<std::io::Error> for OutOfMemory {
    fn from(_: std::io::Error) -> Self {
        Self
    }
}

/// What a commit may add at most.
#[derive(Clone, Copy)]
pub struct Growth {
    pub states: usize,
    pub transitions: usize,
    pub snapshot_bytes: usize,
}

pub struct MemoryBudget {
    budget: usize,
    /// What may be resident between batches. The difference to `budget` covers the growth within one batch.
    limit: usize,
    resident: usize,
    measured_at: Instant,
    measured_store: usize,
    /// The bytes of code and files that have been taken out of the resident set, once that has been tried. The steps after
    /// the search bring them back.
    released: Option<usize>,
}

impl MemoryBudget {
    pub fn new(budget: usize) -> Self {
        memory::map_large_blocks();
        let limit = budget.saturating_sub((8 * MIB + budget / 50).min(budget / 4));
        Self {
            budget,
            limit,
            resident: memory::resident(),
            measured_at: Instant::now(),
            measured_store: usize::MAX,
            released: None,
        }
    }

    /// The resident size at which even a step in progress must be abandoned.
    pub fn emergency(&self) -> usize {
        self.limit + (self.budget - self.limit) / 3 * 2
    }

    /// The resident size that the search keeps to.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The resident size at the last measurement.
    pub fn resident(&self) -> usize {
        self.resident
    }

    /// Whether this many more bytes fit without shedding.
    pub fn has_room(&self, bytes: usize) -> bool {
        self.resident.saturating_add(bytes) <= self.limit
    }

    /// Sheds snapshots and grows the table as needed. Analysing the transition system takes `reserve` bytes.
    pub fn make_room(&mut self, store: &mut Store, growth: Growth, reserve: usize) -> Result<(), OutOfMemory> {
        if !store.pts.has_room(growth.states, growth.transitions) {
            return Err(OutOfMemory);
        }
        let states = store.pts.states() + growth.states;
        if !store.table.read().holds(states) {
            self.grow_table(store, states)?;
        }
        let bytes = growth.transitions * size_of::<u32>() + growth.snapshot_bytes;
        let grown = (store.pts.bytes() + store.working_bytes() + bytes).abs_diff(self.measured_store);
        if grown >= MEASURE_AFTER_BYTES || self.measured_at.elapsed() >= MEASURE_AFTER {
            self.free(store, bytes)?;
            let kept = self.resident.saturating_sub(store.working_bytes()) + self.released.unwrap_or(0);
            if kept.saturating_add(reserve) > self.limit {
                return Err(OutOfMemory);
            }
        }
        if store.frontier.reserve(growth.states, growth.snapshot_bytes).is_err() {
            store.frontier.shed(store.frontier.spare_bytes() / 2);
            store.frontier.reserve(growth.states, growth.snapshot_bytes)?;
        }
        Ok(())
    }

    /// Doubles a small table. Near the budget it grows by less, since each new slot needs memory for its state too.
    fn grow_table(&mut self, store: &mut Store, states: usize) -> Result<(), OutOfMemory> {
        self.measure(store);
        let present = store.table.read().slot_bytes();
        let room = (self.limit + store.frontier.spare_bytes()).saturating_sub(self.resident);
        let step = if present < 16 * MIB { present } else { present / 2 };
        let wanted = (present + step.min(room / 5).max(present / 16)).max(Table::slot_bytes_for(states));
        self.free(store, wanted - present)?;
        Ok(store.table.write().grow(wanted)?)
    }

    /// Makes sure that `bytes` more fit.
    pub fn free(&mut self, store: &mut Store, bytes: usize) -> Result<(), OutOfMemory> {
        self.measure(store);
        // Shedding walks over the whole frontier, so it must gain this much. The most probable snapshots stay.
        let least = self.budget / 100;
        while !self.has_room(bytes) {
            let (lacking, spare) = (self.resident + bytes - self.limit, store.frontier.spare_bytes());
            if spare < lacking + 2 * least {
                memory::return_free_pages();
                self.released.get_or_insert_with(memory::release_file_pages);
                self.measure(store);
                return if self.has_room(bytes + least / 4) { Ok(()) } else { Err(OutOfMemory) };
            }
            store.frontier.shed((lacking + least).max(spare / 3));
            memory::return_free_pages();
            self.measure(store);
            if store.frontier.spare_bytes() >= spare && !self.has_room(bytes) {
                return Err(OutOfMemory);
            }
        }
        Ok(())
    }

    fn measure(&mut self, store: &Store) {
        self.resident = memory::resident();
        self.measured_at = Instant::now();
        self.measured_store = store.pts.bytes() + store.working_bytes();
    }
}
