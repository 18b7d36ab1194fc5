//! The budgets of a whole check, and what is left of them for an analysis.
//!
//! The memory budget is for the whole process, so each later step gets what is not resident yet.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::{analysis, search};

/// What an observation of a plain run takes while the run is kept and judged.
pub const OBSERVATION_BYTES: usize = 256;

/// A state's objects may take this fraction of the budget, since a step can need several copies of them.
const HEAP_FRACTION: usize = 12;
/// Workers share that fraction, but each may have this much of it.
const LEAST_HEAP: usize = 64 << 20;

/// The most that one state's objects may take in a machine whose states are packed, if the process has `memory` bytes.
pub fn heap_bytes(memory: usize, workers: NonZeroUsize) -> u64 {
    let heap = memory / HEAP_FRACTION;
    heap.min(LEAST_HEAP).max(heap / workers) as u64
}

/// The peak resident size that is allowed, in bytes.
pub fn memory(given: Option<u64>) -> usize {
    given.map_or_else(|| search::Budget::default().memory, size)
}

/// What is kept free of `memory`: for the report, the stack, the allocator, and growth between two looks at it.
pub fn margin(memory: usize) -> usize {
    (4 << 20) + memory / 64
}

pub fn size(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

/// What an analysis that starts now may use, if the process must stay within `memory`.
pub fn for_analysis(memory: usize, deadline: Option<Instant>, interrupt: Option<&AtomicBool>) -> analysis::Budget<'_> {
    analysis::Budget { memory: memory.saturating_sub(search::resident() + margin(memory)), deadline, interrupt }
}
