//! The search loop, which every worker thread runs for every strategy.
//!
//! A worker expands a batch and looks its successors up on its own. It holds the store only to commit the batch and to
//! take the next states, and whoever holds the store also sees to budgets, the observer and checkpoints.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::allowance::{Allowance, Growth, OutOfMemory};
use super::batch::{Batch, Job};
use super::expander::{Expander, Navigator};
use super::halt::Halt;
use super::replay::{Replayer, Route};
use super::schedule::Schedule;
use super::store::{SharedTable, Store};
use super::{Matching, Model, ModelError, ModelFactory, Observer, Options, Status, StopReason, memory};
use crate::pts::Graph;

const LARGEST_BATCH: usize = 256;
pub const OBSERVE_EVERY: Duration = Duration::from_millis(500);
/// A further worker boots a model of its own, which a search that ends sooner than this would only wait for.
pub const HIRE_AFTER: Duration = Duration::from_millis(40);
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
    pub schedule: Schedule,
    pub action: &'a mut (dyn FnMut(&Store, &mut dyn Observer) + Send),
}

struct Crew<'a, F> {
    factory: &'a F,
    options: &'a Options,
    halt: &'a Halt<'a>,
    table: SharedTable,
    began: Instant,
    desk: Mutex<Desk<'a>>,
    work_is_ready: Condvar,
    wants_help: AtomicBool,
}

/// What one worker at a time has access to.
struct Desk<'a> {
    store: &'a mut Store,
    allowance: Allowance,
    observer: &'a mut dyn Observer,
    observations: Schedule,
    checkpoints: Option<Periodic<'a>>,
    /// The workers that were started, those of them that have a model, and those of these that wait for work.
    hired: usize,
    working: usize,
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
    let (halt, allowance, began) = (Halt::new(stop), Allowance::new(options.budget.memory), Instant::now());
    let deadline = options.budget.time.and_then(|time| began.checked_add(time));
    let most_resident = allowance.emergency();
    let crew = Crew {
        factory,
        options,
        halt: &halt,
        table: store.table.clone(),
        began,
        desk: Mutex::new(Desk {
            store,
            allowance,
            observer,
            observations: Schedule::by_size_and_time(OBSERVE_EVERY),
            checkpoints: checkpoints.map(|Periodic { schedule, action }| Periodic { schedule, action }),
            hired: 1,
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
            crew.halt.watch(deadline, most_resident, || crew.hire(scope));
            crew.wake_all();
        });
        crew.work();
    });
    let failure = crew.desk().failure.take();
    drop(crew);
    let reason = halt.finish();
    failure.map_or(Ok(reason), Err)
}

impl<'a, F: ModelFactory> Crew<'a, F> {
    fn desk(&self) -> MutexGuard<'_, Desk<'a>> {
        let mut began = None;
        loop {
            match self.desk.try_lock() {
                Ok(desk) => return desk,
                Err(TryLockError::WouldBlock) if began.get_or_insert_with(Instant::now).elapsed() < SPIN_FOR => {
                    (0..16).for_each(|_| std::hint::spin_loop());
                }
                Err(_) => return self.desk.lock().unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    fn wake_all(&self) {
        let _desk = self.desk();
        self.work_is_ready.notify_all();
    }

    fn hire<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        if self.began.elapsed() >= HIRE_AFTER
            && self.wants_help.load(Ordering::Relaxed)
            && let Ok(mut desk) = self.desk.try_lock()
        {
            self.wants_help.store(false, Ordering::Relaxed);
            // Each round doubles the crew, and the further models may take a quarter of the budget.
            let most = self.options.workers.get().min(1 + self.options.budget.memory / 4 / desk.model_bytes);
            for count in 1..=desk.hired.min(most.saturating_sub(desk.hired)) {
                if desk.allowance.has_room(2 * count * desk.model_bytes) {
                    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || self.work());
                    desk.hired += usize::from(worker.is_ok());
                }
            }
        }
    }

    fn work(&self) {
        let _leaving = self.halt.on_leaving();
        if let Err(ModelError::Unusable(cause)) = self.join().and_then(|expander| self.expand_all(expander)) {
            self.desk().failure.get_or_insert(cause);
        }
    }

    /// Makes a model. The first worker of a new search also stores the initial state.
    fn join(&self) -> Result<Expander<F::Model>, ModelError> {
        let before = memory::resident();
        let mut expander = Expander::new(self.factory.model()?);
        if self.desk().store.pts.states() == 0 {
            expander.start()?;
            expander.batch.pack();
            let Desk { store, observer, .. } = &mut *self.desk();
            if store.frontier.reserve(1, expander.batch.snapshots.packed_bytes()).is_err() {
                self.halt.request(StopReason::Memory);
                return Err(ModelError::Interrupted);
            }
            store.commit_initial(&mut expander.batch, &|labels| observer.is_decided(labels));
            expander.batch.clear();
        }
        let mut desk = self.desk();
        if desk.working == 0 {
            desk.model_bytes = MODEL_BYTES.max(memory::resident().saturating_sub(before));
        }
        desk.working += 1;
        Ok(expander)
    }

    fn expand_all(&self, mut expander: Expander<F::Model>) -> Result<(), ModelError> {
        let (mut open, mut time_per_state) = (0, Duration::ZERO);
        loop {
            let mut desk = self.desk();
            if let Err(reason) = desk.commit(&mut expander.batch, open, self.options) {
                self.halt.request(reason);
            }
            let Some(desk) = self.assign(desk, &mut expander, time_per_state) else { return Ok(()) };
            drop(desk);

            expander.batch.clear();
            let began = Instant::now();
            match expander.expand(&mut &*self, self.halt.flag) {
                Err(ModelError::Interrupted) => self.halt.request(StopReason::Interrupt),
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
        mut desk: MutexGuard<'d, Desk<'a>>,
        expander: &mut Expander<impl Model>,
        time_per_state: Duration,
    ) -> Option<MutexGuard<'d, Desk<'a>>> {
        loop {
            if desk.store.frontier.ready() == 0 && !expander.has_work() && desk.idle + 1 == desk.working {
                self.halt.request(StopReason::Exhausted);
            }
            if !self.halt.is_requested()
                && let Some(reason) = desk.look_around(self.began)
            {
                self.halt.request(reason);
            }
            if self.halt.is_requested() {
                self.work_is_ready.notify_all();
                return None;
            }
            // A small search goes one state at a time, and so follows its strategy exactly.
            let share = desk.store.frontier.ready().div_ceil(desk.working);
            let limit = LARGEST_BATCH.min(1 + desk.store.pts.states() / 128).min(share);
            expander.load(&mut desk.store.frontier, limit);
            if expander.has_work() {
                break;
            }
            desk.idle += 1;
            desk = self.work_is_ready.wait(desk).unwrap_or_else(PoisonError::into_inner);
            desk.idle -= 1;
        }
        if time_per_state.saturating_mul(desk.store.frontier.ready().min(1 << 20) as u32) >= WORTH_SHARING {
            if desk.idle > 0 {
                self.work_is_ready.notify_one();
            } else if desk.working == desk.hired && desk.hired < self.options.workers.get() {
                self.wants_help.store(true, Ordering::Relaxed);
            }
        }
        Some(desk)
    }
}

impl<F: ModelFactory> Navigator for &Crew<'_, F> {
    fn route(&mut self, job: Job, replayer: &Replayer) -> Option<Route> {
        Some(self.desk().store.route(job.state, |state| replayer.remembers(state)))
    }
}

impl Desk<'_> {
    /// `open` is the number of the batch's steps that may add a state.
    fn commit(&mut self, batch: &mut Batch, open: usize, options: &Options) -> Result<(), StopReason> {
        let growth = Growth {
            states: open,
            transitions: batch.row.len() + batch.steps.len() + open,
            snapshot_bytes: batch.snapshots.packed_bytes(),
        };
        let reserve = self.observer.reserve(&self.store.pts);
        self.allowance.make_room(self.store, growth, reserve).map_err(|OutOfMemory| StopReason::Memory)?;
        let most_states = options.budget.states.unwrap_or(usize::MAX);
        self.store
            .commit(batch, most_states, &|labels| self.observer.is_decided(labels))
            .map_err(|_| StopReason::States)
    }

    /// Calls the observer and writes a checkpoint if it is time to.
    fn look_around(&mut self, search_began: Instant) -> Option<StopReason> {
        let (states, now) = (self.store.pts.states(), Instant::now());
        if let Some(Periodic { schedule, action }) = &mut self.checkpoints
            && schedule.is_due(states, now)
        {
            self.store.pts.set_atoms(self.observer.atoms());
            action(self.store, self.observer);
            schedule.done(states, now);
        }
        if !self.observations.is_due(states, now) {
            return None;
        }
        let now = Instant::now();
        let status = Status {
            elapsed: now - search_began,
            resident: self.allowance.resident(),
            waiting_probability: self.store.frontier.queued_probability(),
        };
        self.store.pts.set_atoms(self.observer.atoms());
        let fits = self.allowance.has_room(self.observer.reserve(&self.store.pts));
        let reason = if fits { self.observer.observe(&self.store.pts, &status) } else { None };
        self.observations.done(states, now);
        reason
    }
}
