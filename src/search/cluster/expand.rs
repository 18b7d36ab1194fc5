//! The expansion phase of a round, in which a process's workers expand its states without talking to other processes.
//!
//! The phase adds no state to the store: every successor goes into the outbox, even one that this process owns.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::ancestry::Ancestry;
use super::exchange::Outbox;
use crate::search::address::Process;
use crate::search::batch::Job;
use crate::search::expander::{Expander, RouteFinder};
use crate::search::replay::{Replayer, Route};
use crate::search::store::Store;
use crate::search::{Model, ModelError};

const LARGEST_BATCH: usize = 256;
/// Batches are sized to take about this long, so that all processes end the phase together.
const BATCH_TIME: Duration = Duration::from_micros(500);
/// The phase ends once this many states wait for their routes, which replay needs.
const MOST_UNROUTED: usize = 2048;

/// The limits at which an expansion phase ends.
#[derive(Clone, Copy)]
pub struct Quota {
    pub deadline: Instant,
    /// The most bytes of offers, which the other processes will have to hold.
    pub bytes: usize,
    pub states: usize,
    /// States whose key in the queue is lower must wait for the better ones of other processes.
    pub floor: u64,
}

/// The data that the workers of a process share under one lock.
pub struct Shared {
    pub me: Process,
    pub store: Store,
    pub outbox: Outbox,
    pub ancestry: Ancestry,
    /// States that were taken from the frontier and must be rebuilt by replay, but whose routes are not collected yet.
    pub unrouted: Vec<Job>,
    /// States that must be rebuilt by replay, and whose routes are collected.
    pub routed: Vec<Job>,
    pub quota: Quota,
}

pub struct SharedLock(pub Mutex<Shared>);

impl SharedLock {
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl RouteFinder for &SharedLock {
    fn route(&mut self, job: Job, replayer: &Replayer) -> Option<Route> {
        let shared = &mut *self.lock();
        let route = shared.ancestry.route(&shared.store, shared.me, job.state, replayer);
        shared.unrouted.extend(route.is_none().then_some(job));
        route
    }
}

pub struct Worker<M> {
    pub expander: Expander<M>,
    batch_size: usize,
}

impl<M: Model> Worker<M> {
    pub fn new(model: M) -> Self {
        Self { expander: Expander::new(model), batch_size: 1 }
    }

    /// Expands states until the quota is used up. Tells whether the worker keeps states that it has taken and not
    /// expanded.
    pub fn work(&mut self, mut shared: &SharedLock, stop: &AtomicBool) -> Result<bool, ModelError> {
        let (expander, mut is_first) = (&mut self.expander, true);
        loop {
            let mut guard = shared.lock();
            let Shared { store, outbox, unrouted, routed, quota, .. } = &mut *guard;
            outbox.add(store, &mut expander.batch);
            expander.batch.clear();
            let is_over =
                outbox.bytes() >= quota.bytes || unrouted.len() >= MOST_UNROUTED || Instant::now() >= quota.deadline;
            if is_over && !is_first {
                return Ok(expander.has_work());
            }
            is_first = false;
            expander.assign(routed, self.batch_size);
            let limit = self.batch_size.min(quota.states);
            if !expander.has_work() && (limit == 0 || !store.frontier.has_turn(quota.floor)) {
                return Ok(false);
            }
            expander.load(&mut store.frontier, limit);
            quota.states = quota.states.saturating_sub(expander.loaded());
            drop(guard);

            let began = Instant::now();
            let expanded = expander.expand(&mut shared, stop);
            expander.batch.pack();
            let each = began.elapsed() / expander.loaded().max(1) as u32;
            self.batch_size =
                (BATCH_TIME.div_duration_f64(each) as usize).clamp(1, LARGEST_BATCH.min(2 * self.batch_size));
            expanded?;
        }
    }
}
