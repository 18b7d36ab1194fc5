//! Expands states on one model, into a batch. Threads and clusters differ only in where the batch goes.
//!
//! A state whose snapshot was shed or has gone stale is rebuilt by replay. If that fails, the state's probability is
//! lost as unexplored.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::batch::{Batch, Job, Piece};
use super::frontier::Frontier;
use super::replay::{OwnedSnapshot, ReplayError, Replayer, Route};
use super::varint::unpack;
use super::{Loss, Model, ModelError, Reached, SharedPart};
use crate::pts::{StateId, Weights};

/// No more snapshots are copied from the frontier once they take this much.
const LOADED_BYTES: usize = 256 << 10;
/// A batch is handed in after this long even if it is not full, so that budgets and bounds stay current.
const LONGEST_BATCH: Duration = Duration::from_millis(20);
/// A model may go stale only a bounded number of times. After this many replays of one state, the state counts as lost.
const MOST_REPLAYS: usize = 10_000;

/// Finds the way to a state whose snapshot must be rebuilt.
pub trait RouteFinder {
    /// The route from the nearest ancestor that `replayer` remembers. Without one, the state is skipped for now.
    fn route(&mut self, job: Job, replayer: &Replayer) -> Option<Route>;
}

pub struct Expander<M> {
    model: M,
    replayer: Replayer,
    pub batch: Batch,
    /// The states that were taken from the frontier, of which the first `done` are expanded.
    taken: Vec<StateId>,
    done: usize,
    slices: u32,
    /// Copies of the next states' snapshots, or nothing for those that were shed.
    loaded: Vec<Option<Loaded>>,
    loaded_bytes: Vec<u8>,
    loaded_parts: Vec<Arc<SharedPart>>,
    /// The state in progress, and its first outcome that is in no batch yet.
    current: OwnedSnapshot,
    next_outcome: usize,
}

struct Loaded {
    bytes: Range<usize>,
    shared: Option<usize>,
}

impl<M: Model> Expander<M> {
    pub fn new(model: M) -> Self {
        Self {
            model,
            replayer: Replayer::default(),
            batch: Batch::default(),
            taken: Vec::new(),
            done: 0,
            slices: 0,
            loaded: Vec::new(),
            loaded_bytes: Vec::new(),
            loaded_parts: Vec::new(),
            current: OwnedSnapshot::default(),
            next_outcome: 0,
        }
    }

    /// Makes the step to the initial state the batch's only one.
    pub fn start(&mut self) -> Result<(), ModelError> {
        for _ in 0..MOST_REPLAYS {
            match self.model.initial() {
                Err(ModelError::Stale) => {}
                reached => return reached.map(|reached| self.batch.push(reached)),
            }
        }
        self.batch.push(Reached::Lost(&not_rebuilt()));
        Ok(())
    }

    pub fn has_work(&self) -> bool {
        self.done < self.taken.len()
    }

    /// Takes up to `limit` states off the end of `jobs`, unless some are left from before.
    pub fn assign(&mut self, jobs: &mut Vec<Job>, limit: usize) {
        if let Some(&Job { slices, .. }) = jobs.last().filter(|_| !self.has_work()) {
            let alike = std::iter::from_fn(|| jobs.pop_if(|job| job.slices == slices));
            (self.taken, self.done, self.slices) = (alike.take(limit).map(|job| job.state).collect(), 0, slices);
        }
    }

    /// The number of states that were last loaded.
    pub fn loaded(&self) -> usize {
        self.loaded.len()
    }

    /// Takes up to `limit` states unless some are left from before, and copies their snapshots.
    pub fn load(&mut self, frontier: &mut Frontier, limit: usize) {
        if !self.has_work() {
            self.slices = frontier.take(limit, &mut self.taken);
            self.done = 0;
        }
        self.loaded.clear();
        self.loaded_bytes.clear();
        self.loaded_parts.clear();
        for &state in &self.taken[self.done..] {
            self.loaded.push(frontier.snapshot(state).map(|packed| {
                let start = self.loaded_bytes.len();
                self.loaded_bytes.extend_from_slice(packed.bytes);
                let shared = packed.shared.map(|part| {
                    if !self.loaded_parts.last().is_some_and(|last| Arc::ptr_eq(last, part)) {
                        self.loaded_parts.push(Arc::clone(part));
                    }
                    self.loaded_parts.len() - 1
                });
                Loaded { bytes: start..self.loaded_bytes.len(), shared }
            }));
            if self.loaded_bytes.len() >= LOADED_BYTES {
                break;
            }
        }
    }

    /// Expands loaded states until the batch is full. After an error the batch still holds the rows before it.
    pub fn expand(&mut self, route_finder: &mut impl RouteFinder, stop: &AtomicBool) -> Result<(), ModelError> {
        let began = Instant::now();
        for index in 0..self.loaded.len() {
            if stop.load(Ordering::Relaxed) {
                return Err(ModelError::Interrupted);
            }
            let in_progress = self.next_outcome > 0;
            if !in_progress && let Some(Loaded { bytes, shared }) = &self.loaded[index] {
                unpack(&self.loaded_bytes[bytes.start..], &mut self.current.words);
                self.current.set_shared(shared.map(|part| &self.loaded_parts[part]));
            }
            let job = Job { state: self.taken[self.done], slices: self.slices };
            self.expand_job(job, in_progress || self.loaded[index].is_some(), route_finder)?;
            self.done += usize::from(self.next_outcome == 0);
            // The first look at the clock notices states that are slow by themselves.
            if self.batch.is_full() || (index == 0 || index % 16 == 7) && began.elapsed() > LONGEST_BATCH {
                break;
            }
        }
        Ok(())
    }

    /// `held` tells whether `current` is the state's snapshot.
    #[inline]
    fn expand_job(&mut self, job: Job, held: bool, route_finder: &mut impl RouteFinder) -> Result<(), ModelError> {
        if held {
            match self.follow_outcomes(job) {
                Err(ModelError::Stale) => {}
                result => return result,
            }
        }
        self.rebuild_and_expand(job, route_finder)
    }

    fn rebuild_and_expand(&mut self, job: Job, route_finder: &mut impl RouteFinder) -> Result<(), ModelError> {
        let Some(mut route) = route_finder.route(job, &self.replayer) else {
            self.next_outcome = 0;
            return Ok(());
        };
        for _ in 0..MOST_REPLAYS {
            let replayed = self.replayer.replay(&mut self.model, &route, &mut self.current);
            match replayed.and_then(|()| Ok(self.follow_outcomes(job)?)) {
                Ok(()) => return Ok(()),
                Err(ReplayError::Model(ModelError::Stale)) => self.replayer.forget(),
                Err(ReplayError::Model(error)) => return Err(error),
                Err(ReplayError::Diverged) => break,
            }
            if route.start.is_some() {
                route = route_finder.route(job, &self.replayer).unwrap_or(route);
            }
        }
        let first = self.batch.steps.len();
        self.batch.push(Reached::Lost(&not_rebuilt()));
        let weights = self.batch.weights.local_id(&Weights::Uniform(1));
        self.batch.pieces.push(Piece { job, weights, first_outcome: 0, steps: first..first + 1, ends_row: true });
        self.next_outcome = 0;
        Ok(())
    }

    /// Adds one piece of the current state's row to the batch, or nothing if it fails.
    #[inline]
    fn follow_outcomes(&mut self, job: Job) -> Result<(), ModelError> {
        let weights = self.model.select(self.current.view())?;
        let (outcomes, weights) = (weights.outcomes(), self.batch.weights.local_id(weights));
        let (first_outcome, first_step) = (self.next_outcome, self.batch.steps.len());
        let mut outcome = first_outcome;
        while outcome < outcomes && (outcome == first_outcome || !self.batch.overflows()) {
            match self.model.successor(outcome) {
                Ok(reached) => self.batch.push(reached),
                Err(error) => {
                    self.batch.steps.truncate(first_step);
                    return Err(error);
                }
            }
            outcome += 1;
        }
        let (steps, ends_row) = (first_step..self.batch.steps.len(), outcome >= outcomes);
        self.batch.pieces.push(Piece { job, weights, first_outcome, steps, ends_row });
        self.next_outcome = if ends_row { 0 } else { outcome };
        Ok(())
    }
}

fn not_rebuilt() -> Loss {
    Loss { what: "a stored state that replaying its choices did not rebuild".into(), at: None }
}
