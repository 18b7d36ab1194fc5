//! The search loop of a cluster. In each round every process expands its best states for a moment, offers their
//! successors to the owners, and stores the rows that the answers complete.
//!
//! No process starts a round before all have finished the previous one. So a slow or full process holds its peers back,
//! and the bytes in transit are bounded by the smallest memory budget. All processes see the same statuses, and so
//! decide alike.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::ancestry::Ancestry;
use super::exchange::{Inbox, Outbox, Receiver};
use super::expand::{Quota, Shared, SharedLock, Worker};
use super::workers::WorkerPool;
use super::{ClusterError, Link, Part, Split, checkpoint};
use crate::pts::Graph;
use crate::search::address::{Owners, Process};
use crate::search::backoff::Backoff;
use crate::search::compatibility::{differences, reread_inputs};
use crate::search::mass::Mass;
use crate::search::memory_budget::{Growth, MemoryBudget};
use crate::search::saved::{Checkpointer, part_path};
use crate::search::stop::StopSignal;
use crate::search::store::Store;
use crate::search::wire::{put, take};
use crate::search::workers::{MODEL_BYTES, OBSERVE_EVERY, SPAWN_AFTER};
use crate::search::{ModelError, ModelFactory, Observer, Options, Status, StopReason, memory};

/// How long the workers expand states in one round.
const EXPANSION_TIME: Duration = Duration::from_millis(20);
/// A process offers at most this share of the smallest memory budget in a round, within these bounds.
const OFFERED_SHARE: usize = 256;
const OFFERED_BYTES: (usize, usize) = (64 << 10, 2 << 20);
/// A state waits while another process has one that is this much more probable.
const RANKS_BEHIND: u64 = 3 * Mass::RANKS_PER_DOUBLING;
const SAME_FILES: &str = "give every process the same files at the same paths, and the same working folder and --files";

/// An [`Observer`] that is shown the split chain instead of a transition system.
pub trait SplitObserver: Observer {
    /// Called in all processes at once, with the same `status`. A reason in any of them ends the search.
    fn observe_split(&mut self, split: &mut Split<'_>, status: &Status) -> Result<Option<StopReason>, ClusterError>;
}

/// What a search leaves behind in one process.
pub struct Searched {
    pub part: Part,
    pub stopped_by: StopReason,
    /// Why the search could not be saved at its end. The result stands all the same.
    pub unsaved: Option<ClusterError>,
}

/// What a process tells all others at the end of a round.
#[derive(Clone, Default, Serialize, Deserialize)]
struct RoundStatus {
    states: usize,
    /// The best key in its queue.
    top: u64,
    is_busy: bool,
    needs_routes: bool,
    wants_observation: bool,
    wants_checkpoint: bool,
    stop: Option<StopReason>,
    failure: Option<String>,
}

/// Runs this process's part of a search. It ends in all processes together, for the reasons that
/// [`explore`](crate::search::explore) does in one.
pub fn explore<F: ModelFactory>(
    link: &mut Link,
    factory: &F,
    options: &Options,
    stop: &AtomicBool,
    observer: &mut impl SplitObserver,
) -> Result<Searched, ClusterError> {
    let (me, storage) = (link.me(), &options.storage);
    let checkpointer = Checkpointer { factory, options, part: (me, link.hosts.count()) };
    let mut store = Store::new(options)?;
    store.owners = Some(Owners::default());
    let resume = |path| checkpoint::resume(link, &checkpointer, (path, &mut store), observer);
    let owner_of_initial = storage.resume.as_deref().map(resume).transpose()?;
    if let Some(path) = &storage.save {
        let is_free = checkpointer.set_aside_other(path, observer, |condition| link.any(condition))?;
        link.agree(is_free.and_then(|()| Checkpointer::<F>::try_saving(&part_path(path, me))))??;
    }

    let smallest = link.share(&options.budget.memory)?.into_iter().min().unwrap_or(0);
    let bytes = (smallest / OFFERED_SHARE).clamp(OFFERED_BYTES.0, OFFERED_BYTES.1);
    let (began, stop_signal, memory_budget) =
        (Instant::now(), StopSignal::new(stop), MemoryBudget::new(options.budget.memory));
    let shared = SharedLock(Mutex::new(Shared {
        me,
        store,
        outbox: Outbox::new(link.hosts.count()),
        ancestry: Ancestry::default(),
        unrouted: Vec::new(),
        routed: Vec::new(),
        quota: Quota { deadline: began, bytes, states: 0, floor: 0 },
    }));
    let most_resident = memory_budget.emergency();
    let mut rounds = Rounds {
        inbox: Inbox::new(me, link.hosts.count()),
        link,
        checkpointer: &checkpointer,
        observer,
        shared: &shared,
        stop_signal: &stop_signal,
        memory_budget,
        began,
        observations: Backoff::by_size_and_time(OBSERVE_EVERY),
        checkpoints: Backoff::by_time(storage.every),
        journal_sent: 0,
        inputs_sent: 0,
        owner_of_initial: owner_of_initial.unwrap_or_default(),
        round_statuses: Vec::new(),
    };
    let stopped_by = thread::scope(|scope| {
        scope.spawn(|| {
            stop_signal.watch(options.budget.time.and_then(|time| began.checked_add(time)), most_resident, || {})
        });
        let _leaving = stop_signal.on_leaving();
        let before = memory::resident();
        let first = rounds
            .link
            .agree(factory.model().map(Worker::new))?
            .map_err(|error| ClusterError::Unusable(error.to_string()))?;
        let model_bytes = MODEL_BYTES.max(memory::resident().saturating_sub(before));
        rounds.run(&mut WorkerPool { scope, factory, shared: &shared, stop, first, others: Vec::new() }, model_bytes)
    });
    let unsaved = stopped_by.as_ref().ok().map(|&reason| rounds.save(reason));
    let owner_of_initial = rounds.owner_of_initial;
    stop_signal.finish();
    let (stopped_by, unsaved) = (stopped_by?, unsaved.transpose()?.flatten());

    let mut shared = shared.lock();
    let Store { pts, owners, .. } = &mut shared.store;
    let owners = Owners { of_parents: Vec::new(), ..owners.take().unwrap_or_default() };
    Ok(Searched { part: Part { pts: std::mem::take(pts), owners, owner_of_initial }, stopped_by, unsaved })
}

struct Rounds<'a, F, O> {
    link: &'a mut Link,
    checkpointer: &'a Checkpointer<'a, F>,
    observer: &'a mut O,
    shared: &'a SharedLock,
    stop_signal: &'a StopSignal<'a>,
    memory_budget: MemoryBudget,
    inbox: Inbox,
    began: Instant,
    observations: Backoff,
    checkpoints: Backoff,
    journal_sent: usize,
    inputs_sent: usize,
    owner_of_initial: Process,
    /// Of every process, after the last round.
    round_statuses: Vec<RoundStatus>,
}

impl<F: ModelFactory, O: SplitObserver> Rounds<'_, F, O> {
    fn run(&mut self, pool: &mut WorkerPool<'_, '_, F>, model_bytes: usize) -> Result<StopReason, ClusterError> {
        let states = self.shared.lock().store.pts.states();
        self.round_statuses = self.link.share(&RoundStatus { states, ..RoundStatus::default() })?;
        let is_new = self.states() == 0;
        let starts = is_new && self.link.me() == Process::FIRST;
        self.exchange_offers(if starts { self.start(&mut pool.first) } else { Ok(false) })?;
        if is_new {
            let owner =
                self.link.hosts.all().zip(&self.round_statuses).find(|(_, round_status)| round_status.states > 0);
            self.owner_of_initial = owner.map_or(Process::FIRST, |(owner, _)| owner);
        }
        let mut has_warned = false;
        loop {
            // A process that hung up at once could take its status with it, and its peers would not learn the cause.
            if let Some(reason) = self.reason_to_stop().inspect_err(|_| _ = self.link.any(true))? {
                return Ok(reason);
            }
            if self.round_statuses[0].wants_checkpoint {
                let began = Instant::now();
                let failure = self.save(StopReason::Interrupt)?.filter(|_| !std::mem::replace(&mut has_warned, true));
                failure.into_iter().for_each(|cause| self.observer.warn(format!("a checkpoint was skipped: {cause}")));
                self.checkpoints.done(0, began);
            }
            if self.round_statuses[0].wants_observation
                && let Some(reason) = self.observe_split()?
            {
                return Ok(reason);
            }
            self.prepare_expansion()?;
            self.spawn_worker(pool, model_bytes);
            self.exchange_offers(pool.work())?;
        }
    }

    fn states(&self) -> usize {
        self.round_statuses.iter().map(|round_status| round_status.states).sum()
    }

    fn start(&self, worker: &mut Worker<F::Model>) -> Result<bool, ModelError> {
        worker.expander.start()?;
        worker.expander.batch.pack();
        let Shared { store, outbox, .. } = &mut *self.shared.lock();
        outbox.add_initial(store, &worker.expander.batch);
        worker.expander.batch.clear();
        Ok(false)
    }

    fn reason_to_stop(&self) -> Result<Option<StopReason>, ClusterError> {
        if let Some(cause) = self.round_statuses.iter().find_map(|round_status| round_status.failure.clone()) {
            return Err(ClusterError::Unusable(cause));
        }
        let is_exhausted = !self.round_statuses.iter().any(|round_status| round_status.is_busy);
        Ok(self
            .round_statuses
            .iter()
            .find_map(|round_status| round_status.stop)
            .or(is_exhausted.then_some(StopReason::Exhausted)))
    }

    /// Collects the routes that replay needs, and sets the quota of the next expansion phase.
    fn prepare_expansion(&mut self) -> Result<(), ClusterError> {
        let shared = &mut *self.shared.lock();
        if self.round_statuses.iter().any(|round_status| round_status.needs_routes) {
            shared.ancestry.collect(
                self.link,
                &shared.store,
                shared.unrouted.iter().map(|job| job.state),
                shared.routed.is_empty(),
            )?;
            shared.routed.extend(shared.unrouted.drain(..).rev());
        }
        let top = self.round_statuses.iter().map(|round_status| round_status.top).max().unwrap_or(0);
        // A small search takes few states at a time, and so stays close to its strategy.
        let states = 16 + shared.store.pts.states() / 8;
        shared.quota = Quota {
            deadline: Instant::now() + EXPANSION_TIME,
            states,
            floor: top.saturating_sub(RANKS_BEHIND),
            ..shared.quota
        };
        Ok(())
    }

    fn spawn_worker(&self, pool: &mut WorkerPool<'_, '_, F>, model_bytes: usize) {
        let Options { workers, budget, .. } = self.checkpointer.options;
        let is_wanted =
            self.began.elapsed() >= SPAWN_AFTER && self.shared.lock().store.frontier.ready() > 16 * pool.size();
        let most = workers.get().min(1 + budget.memory / 4 / model_bytes);
        if is_wanted && pool.size() < most && self.memory_budget.has_room(2 * model_bytes) {
            pool.spawn_worker();
        }
    }

    /// Exchanges offers, and then answers and statuses. `expansion` is the result of the expansion phase, which tells
    /// whether a worker keeps states.
    fn exchange_offers(&mut self, expansion: Result<bool, ModelError>) -> Result<(), ClusterError> {
        let (factory, total) = (self.checkpointer.factory, self.states());
        let Shared { store, outbox, unrouted, routed, .. } = &mut *self.shared.lock();
        let mut preface = Vec::new();
        let news = factory.journal(self.journal_sent);
        self.journal_sent += news.len();
        put(&mut preface, &news.into_iter().map(ByteBuf::from).collect::<Vec<_>>());
        let inputs = factory.inputs(self.inputs_sent);
        self.inputs_sent += inputs.len();
        put(&mut preface, &inputs);
        let offers = self.link.exchange(outbox.seal(&preface))?;

        // Each process may add its share of the states that are still allowed, and any may add the initial one.
        let left = self.checkpointer.options.budget.states.unwrap_or(usize::MAX).saturating_sub(total);
        let most_states = store.pts.states().saturating_add((left / offers.len()).max((total == 0).into()));
        let transitions = outbox.offers();
        let mut receiver = Receiver {
            store,
            memory_budget: &mut self.memory_budget,
            observer: self.observer,
            most_states,
            transitions,
        };
        let mut refusal = receiver.make_room(Growth { states: 0, transitions, snapshot_bytes: 0 }).err();
        let mut answers = self.link.messages();
        let mut mismatch = None;
        for (sender, message) in self.link.hosts.all().zip(offers) {
            let mut message = &message[..];
            factory.learn(&take::<Vec<ByteBuf>>(&mut message)?.into_iter().map(ByteBuf::into_vec).collect::<Vec<_>>());
            let (theirs, ours) = reread_inputs(factory, &take(&mut message)?);
            if let Some(lines) = differences([("there", &theirs), ("here", &ours)]) {
                let peer = self.link.hosts.name(sender);
                mismatch = Some(format!("{peer} has read other files:{lines}\nhelp: {SAME_FILES}"));
            }
            if refusal.is_none() && mismatch.is_none() {
                refusal = self.inbox.receive(&mut receiver, (sender, message), &mut answers[sender.index()])?;
            }
        }

        let now = Instant::now();
        let round_status = RoundStatus {
            states: store.pts.states(),
            top: store.frontier.top(),
            is_busy: !matches!(expansion, Ok(false)) || store.frontier.ready() + unrouted.len() + routed.len() > 0,
            needs_routes: !unrouted.is_empty(),
            wants_observation: self.observations.is_due(total, now),
            wants_checkpoint: self.checkpointer.options.storage.save.is_some() && self.checkpoints.is_due(0, now),
            stop: refusal.or(self.stop_signal.reason()).or(expansion.is_err().then_some(StopReason::Interrupt)),
            failure: if let Err(ModelError::Unusable(cause)) = expansion { Some(cause) } else { mismatch },
        };
        let mut preface = Vec::new();
        put(&mut preface, &round_status);
        let answers = self.link.exchange(answers.iter().map(|answers| [&preface[..], answers].concat()).collect())?;
        let mut answers: Vec<_> = answers.iter().map(Vec::as_slice).collect();
        self.round_statuses = answers.iter_mut().map(take).collect::<Result<_, _>>()?;
        outbox.settle(store, answers);
        Ok(())
    }

    fn observe_split(&mut self) -> Result<Option<StopReason>, ClusterError> {
        let (began, states) = (Instant::now(), self.states());
        let Store { pts, owners, frontier, .. } = &mut self.shared.lock().store;
        pts.set_atoms(self.observer.atoms());
        let fits = self.memory_budget.has_room(self.observer.reserve(pts));
        let all = self.link.share(&(fits, frontier.queued_probability()))?;
        let mut reason = None;
        if let Some(owners) = owners.as_ref().filter(|_| all.iter().all(|&(fits, ..)| fits)) {
            let status = Status {
                elapsed: self.began.elapsed(),
                resident: self.memory_budget.resident(),
                waiting_probability: all.iter().map(|&(.., probability)| probability).sum(),
            };
            reason = self
                .observer
                .observe_split(&mut Split::new(self.link, pts, owners, self.owner_of_initial)?, &status)?;
        }
        self.observations.done(states, began);
        Ok(self.link.share(&reason)?.into_iter().flatten().next())
    }

    /// Saves if that is asked for. Gives the reason if some process could not.
    fn save(&mut self, stopped_by: StopReason) -> Result<Option<ClusterError>, ClusterError> {
        let store = &mut self.shared.lock().store;
        store.pts.set_atoms(self.observer.atoms());
        self.link.share(&self.observer.notes())?.iter().for_each(|notes| self.observer.take_notes(notes));
        let Some(path) = &self.checkpointer.options.storage.save else { return Ok(None) };
        let whole = (self.owner_of_initial, stopped_by);
        Ok(checkpoint::save(self.link, self.checkpointer, (path, store), whole, self.observer.notes())?.err())
    }
}
