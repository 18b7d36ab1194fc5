//! The search loop, which every worker thread runs for every strategy.
//!
//! A worker expands a batch and looks its successors up on its own. It holds the store only to commit the batch and to
//! take the next states, and whoever holds the store also sees to budgets, the observer and checkpoints.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::backoff::Backoff;
use super::batch::{Batch, Job};
use super::expander::{Expander, RouteFinder};
use super::memory_budget::{Growth, MemoryBudget, OutOfMemory};
use super::replay::{Replayer, Route};
use super::stop::StopSignal;
use super::store::{SharedTable, Store};
use super::{Matching, Model, ModelError, ModelFactory, Observer, Options, Status, StopReason, memory};
use crate::pts::Graph;

const LARGEST_BATCH: usize = 256;
pub const OBSERVE_EVERY: Duration = Duration::from_millis(500);
/// Further workers start only after this long. Each boots a model of its own, which would only delay a short search.
pub const SPAWN_AFTER: Duration = Duration::from_millis(40);
/// The least that a model is taken to need.
pub const MODEL_BYTES: usize = 16 << 20;
/// Waking a worker pays off only for this much work.
const WORTH_SHARING: Duration = Duration::from_micros(100);
/// A commit is short, and sleeping through it would take longer.
const SPIN_FOR: Duration = Duration::from_micros(300);
/// Models may recurse. Only the part of a stack that is used takes memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Called now and then with the store, while nothing changes it.
pub struct Periodic<'a> {
    pub backoff: Backoff,
    pub action: &'a mut (dyn FnMut(&Store, &mut dyn Observer) + Send),
}

struct Workers<'a, F> {
    factory: &'a F,
    options: &'a Options,
    stop_signal: &'a StopSignal<'a>,
    table: SharedTable,
    began: Instant,
    shared: Mutex<Shared<'a>>,
    work_is_ready: Condvar,
    wants_help: AtomicBool,
}

/// The data that the workers share under one lock.
struct Shared<'a> {
    store: &'a mut Store,
    memory_budget: MemoryBudget,
    observer: &'a mut dyn Observer,
    observations: Backoff,
    checkpoints: Option<Periodic<'a>>,
    /// The number of workers that were started.
    spawned: usize,
    /// The number of started workers that have a model.
    working: usize,
    /// The number of workers that have a model and wait for work.
    idle: usize,
    model_bytes: usize,
    failure: Option<String>,
}

/// Expands the states of `store`, which may be empty, until there is a reason to stop. Fails if the input is unusable.
pub fn search<F: ModelFactory>(
    factory: &F,
    options: &Options,
    stop: &AtomicBool,
    store: &mut Store,
    observer: &mut dyn Observer,
    checkpoints: Option<Periodic<'_>>,
) -> Result<StopReason, String> {
    let (stop_signal, memory_budget, began) =
        (StopSignal::new(stop), MemoryBudget::new(options.budget.memory), Instant::now());
    let deadline = options.budget.time.and_then(|time| began.checked_add(time));
    let most_resident = memory_budget.emergency();
    let workers = Workers {
        factory,
        options,
        stop_signal: &stop_signal,
        table: store.table.clone(),
        began,
        shared: Mutex::new(Shared {
            store,
            memory_budget,
            observer,
            observations: Backoff::by_size_and_time(OBSERVE_EVERY),
            checkpoints: checkpoints.map(|Periodic { backoff, action }| Periodic { backoff, action }),
            spawned: 1,
            working: 0,
            idle: 0,
            model_bytes: MODEL_BYTES,
            failure: None,
        }),
        work_is_ready: Condvar::new(),
        wants_help: AtomicBool::new(false),
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            workers.stop_signal.watch(deadline, most_resident, || workers.spawn_worker(scope));
            workers.wake_all();
        });
        workers.work();
    });
    let failure = workers.shared().failure.take();
    drop(workers);
    let reason = stop_signal.finish();
    failure.map_or(Ok(reason), Err)
}

impl<'a, F: ModelFactory> Workers<'a, F> {
    fn shared(&self) -> MutexGuard<'_, Shared<'a>> {
        let mut began = None;
        loop {
            match self.shared.try_lock() {
                Ok(shared) => return shared,
                Err(TryLockError::WouldBlock) if began.get_or_insert_with(Instant::now).elapsed() < SPIN_FOR => {
                    (0..16).for_each(|_| std::hint::spin_loop());
                }
                Err(_) => return self.shared.lock().unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    fn wake_all(&self) {
        let _shared = self.shared();
        self.work_is_ready.notify_all();
    }

    fn spawn_worker<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        if self.began.elapsed() >= SPAWN_AFTER
            && self.wants_help.load(Ordering::Relaxed)
            && let Ok(mut shared) = self.shared.try_lock()
        {
            self.wants_help.store(false, Ordering::Relaxed);
            // Each round doubles the number of workers, and the further models may take a quarter of the budget.
            let most = self.options.workers.get().min(1 + self.options.budget.memory / 4 / shared.model_bytes);
            for count in 1..=shared.spawned.min(most.saturating_sub(shared.spawned)) {
                if shared.memory_budget.has_room(2 * count * shared.model_bytes) {
                    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || self.work());
                    shared.spawned += usize::from(worker.is_ok());
                }
            }
        }
    }

    fn work(&self) {
        let _leaving = self.stop_signal.on_leaving();
        if let Err(ModelError::Unusable(cause)) = self.join().and_then(|expander| self.expand_all(expander)) {
            self.shared().failure.get_or_insert(cause);
        }
    }

    /// Makes a model. The first worker of a new search also stores the initial state.
    fn join(&self) -> Result<Expander<F::Model>, ModelError> {
        let before = memory::resident();
        let mut expander = Expander::new(self.factory.model()?);
        if self.shared().store.pts.states() == 0 {
            expander.start()?;
            expander.batch.pack();
            let Shared { store, observer, .. } = &mut *self.shared();
            if store.frontier.reserve(1, expander.batch.snapshots.packed_bytes()).is_err() {
                self.stop_signal.request(StopReason::Memory);
                return Err(ModelError::Interrupted);
            }
            store.commit_initial(&mut expander.batch, &|labels| observer.is_decided(labels));
            expander.batch.clear();
        }
        let mut shared = self.shared();
        if shared.working == 0 {
            shared.model_bytes = MODEL_BYTES.max(memory::resident().saturating_sub(before));
        }
        shared.working += 1;
        Ok(expander)
    }

    fn expand_all(&self, mut expander: Expander<F::Model>) -> Result<(), ModelError> {
        let (mut open, mut time_per_state) = (0, Duration::ZERO);
        loop {
            let mut shared = self.shared();
            if let Err(reason) = shared.commit(&mut expander.batch, open, self.options) {
                self.stop_signal.request(reason);
            }
            let Some(shared) = self.assign(shared, &mut expander, time_per_state) else { return Ok(()) };
            drop(shared);

            expander.batch.clear();
            let began = Instant::now();
            match expander.expand(&mut &*self, self.stop_signal.flag) {
                Err(ModelError::Interrupted) => self.stop_signal.request(StopReason::Interrupt),
                result => result?,
            }
            time_per_state = began.elapsed() / expander.batch.pieces.len().max(1) as u32;
            if self.options.matching == Matching::Fingerprint {
                expander.batch.look_up(&self.table.read());
            }
            open = expander.batch.pack();
        }
    }

    /// Gives the expander states to work on, waiting for some if others are at work. Gives nothing when the search ends.
    fn assign<'d>(
        &self,
        mut shared: MutexGuard<'d, Shared<'a>>,
        expander: &mut Expander<impl Model>,
        time_per_state: Duration,
    ) -> Option<MutexGuard<'d, Shared<'a>>> {
        loop {
            if shared.store.frontier.ready() == 0 && !expander.has_work() && shared.idle + 1 == shared.working {
                self.stop_signal.request(StopReason::Exhausted);
            }
            if !self.stop_signal.is_requested()
                && let Some(reason) = shared.observe_search(self.began)
            {
                self.stop_signal.request(reason);
            }
            if self.stop_signal.is_requested() {
                self.work_is_ready.notify_all();
                return None;
            }
            // A small search goes one state at a time, and so follows its strategy exactly.
            let share = shared.store.frontier.ready().div_ceil(shared.working);
            let limit = LARGEST_BATCH.min(1 + shared.store.pts.states() / 128).min(share);
            expander.load(&mut shared.store.frontier, limit);
            if expander.has_work() {
                break;
            }
            shared.idle += 1;
            shared = self.work_is_ready.wait(shared).unwrap_or_else(PoisonError::into_inner);
            shared.idle -= 1;
        }
        if time_per_state.saturating_mul(shared.store.frontier.ready().min(1 << 20) as u32) >= WORTH_SHARING {
            if shared.idle > 0 {
                self.work_is_ready.notify_one();
            } else if shared.working == shared.spawned && shared.spawned < self.options.workers.get() {
                self.wants_help.store(true, Ordering::Relaxed);
            }
        }
        Some(shared)
    }
}

impl<F: ModelFactory> RouteFinder for &Workers<'_, F> {
    fn route(&mut self, job: Job, replayer: &Replayer) -> Option<Route> {
        Some(self.shared().store.route(job.state, |state| replayer.remembers(state)))
    }
}

impl Shared<'_> {
    /// `open` is the number of the batch's steps that may add a state.
    fn commit(&mut self, batch: &mut Batch, open: usize, options: &Options) -> Result<(), StopReason> {
        let growth = Growth {
            states: open,
            transitions: batch.row.len() + batch.steps.len() + open,
            snapshot_bytes: batch.snapshots.packed_bytes(),
        };
        let reserve = self.observer.reserve(&self.store.pts);
        self.memory_budget.make_room(self.store, growth, reserve).map_err(|OutOfMemory| StopReason::Memory)?;
        let most_states = options.budget.states.unwrap_or(usize::MAX);
        self.store
            .commit(batch, most_states, &|labels| self.observer.is_decided(labels))
            .map_err(|_| StopReason::States)
    }

    /// Calls the observer and writes a checkpoint if it is time to.
    fn observe_search(&mut self, search_began: Instant) -> Option<StopReason> {
        let (states, now) = (self.store.pts.states(), Instant::now());
        if let Some(Periodic { backoff, action }) = &mut self.checkpoints
            && backoff.is_due(states, now)
        {
            self.store.pts.set_atoms(self.observer.atoms());
            action(self.store, self.observer);
            backoff.done(states, now);
        }
        if let Some(reason) = self.observer.interlude(&self.store.pts, now - search_began) {
            return Some(reason);
        }
        if !self.observations.is_due(states, now) {
            return None;
        }
        let now = Instant::now();
        let status = Status {
            elapsed: now - search_began,
            resident: self.memory_budget.resident(),
            waiting_probability: self.store.frontier.queued_probability(),
        };
        self.store.pts.set_atoms(self.observer.atoms());
        let fits = self.memory_budget.has_room(self.observer.reserve(&self.store.pts));
        let reason = if fits { self.observer.observe(&self.store.pts, &status) } else { None };
        self.observations.done(states, now);
        reason
    }
}
