//! Decides which threads can run, and hands the turn to the one that the caller picks.
//!
//! Every cycle of states passes a decision among all the threads that can run: a thread that loops or draws for long
//! without a scheduling point is preempted.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::{Activity, Discovery, JavaThread, Location, Point, Section, Tag, ThreadNumber, Timing};
use crate::jvm::choice::{Odds, Role};
use crate::jvm::class::Status;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

/// A thread is preempted after this many iterations of the program's loops. The number doubles with each preemption in a
/// row, up to a limit, so that a long computation has few of them and an endless one still closes into a cycle.
const LEAST_PATIENCE: u32 = 1 << 13;
const MOST_DOUBLINGS: u8 = 7;
/// A thread is preempted after this many draws in a row.
const MOST_DRAWS: u8 = 16;

/// In a single run, the clock moves to the next timeout after this many decisions without that, as time would pass.
const BUSY_DECISIONS: u32 = 1 << 15;
/// The class that runs a forked task on the stack of the thread that forks it.
pub const TASKS: &str = "surely/vm/Tasks";

/// The operation that a thread of a plain run is about to make, for choosers that weigh schedules.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Pending {
    /// Equal for threads that stand at the same place in the code, with the same callers.
    pub site: u64,
    /// Equal for operations on the same location. It is 0 for one that has none.
    pub target: u64,
}

impl Vm {
    /// A scheduling point. `what` says in a counterexample what the thread does once it has the turn.
    #[inline]
    pub(in crate::jvm) fn point(&mut self, what: impl FnOnce(&Self) -> String) -> Result<()> {
        self.point_at(Location(Default::default(), 0), what)
    }

    /// A scheduling point if the program has threads, and the rules ask for one of this kind.
    #[inline]
    pub(in crate::jvm) fn point_for(&mut self, kind: Point, what: &str) -> Result<()> {
        if self.is_interleaved() && self.interleaving().has(kind) { self.point(|_| what.to_owned()) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn point_at(&mut self, at: Location, what: impl FnOnce(&Self) -> String) -> Result<()> {
        if self.state.threads.turn.section != Section::None {
            return Ok(());
        } else if self.state.threads.all.len() > 1 && !self.state.threads.turn.is_unused {
            if self.is_inside_operation() {
                return Ok(());
            }
            return Err(self.give_up_turn(at));
        }
        self.use_turn(what);
        Ok(())
    }

    /// The running frame has just passed a probe that is a scheduling point.
    pub(in crate::jvm) fn pass_site(&mut self, site: Tag) -> Result<()> {
        if !self.is_interleaved() || self.state.threads.turn.section != Section::None {
            return Ok(());
        } else if self.log.trace.is_some() {
            self.log.narration.sites.insert(site);
        }
        if self.state.threads.all.len() > 1 && !std::mem::take(&mut self.state.threads.turn.is_unused) {
            self.repeat_operation();
            return Err(self.give_up_turn(Location(Default::default(), 0)));
        }
        Ok(())
    }

    /// A scheduling point at which the thread cannot go on before `activity` is over or `timeout` has passed. Gives the
    /// time that was left of the timeout.
    pub(in crate::jvm) fn block(
        &mut self,
        activity: Activity,
        timeout: Option<u64>,
        what: impl FnOnce(&Self) -> String,
    ) -> Result<Option<u64>> {
        let is_unused = self.state.threads.turn.is_unused;
        let Some(thread) = self.state.threads.running_mut() else { return Ok(None) };
        if !is_unused || thread.activity == Activity::Running {
            (thread.activity, thread.timeout) = (activity, timeout);
            let at = Location::monitor({ activity }.object_mut().copied().unwrap_or_default());
            return Err(self.give_up_turn(at));
        }
        thread.activity = Activity::Running;
        let left = thread.timeout.take();
        self.use_turn(what);
        Ok(left)
    }

    /// What the running thread had been waiting for, if the operation that made it wait is running again.
    pub(in crate::jvm) fn activity(&self) -> Activity {
        self.state.threads.running().map_or(Activity::Running, |thread| thread.activity)
    }

    #[inline]
    fn use_turn(&mut self, what: impl FnOnce(&Self) -> String) {
        self.state.threads.turn.is_unused = false;
        if self.log.trace.is_some() {
            self.narrate_step(what(self));
        }
    }

    fn give_up_turn(&mut self, at: Location) -> Trap {
        if let Some(thread) = self.state.threads.running_mut() {
            thread.preemptions = 0;
        }
        self.note_pending(at);
        Trap::Yield
    }

    fn note_pending(&mut self, at: Location) {
        let Some(thread) = self.state.threads.turn.running.filter(|_| self.lazy.is_off) else { return };
        let mut site = FxHasher::default();
        for frame in self.thread.stack.frames() {
            (frame.method.class.key, frame.method.index, frame.position().map(|it| it.1.0)).hash(&mut site);
        }
        let (pending, index) = (&mut self.log.pending, thread.0 as usize);
        pending.resize(pending.len().max(index + 1), Pending::default());
        pending[index] = Pending { site: site.finish(), target: u64::from(at.0) << 32 | u64::from(at.1) };
    }

    /// What a thread of a plain run is about to do.
    pub fn pending(&self, thread: ThreadNumber) -> Pending {
        self.log.pending.get(thread.0 as usize).copied().unwrap_or_default()
    }

    /// The running thread has used up its patience in a loop of the program.
    pub(in crate::jvm) fn preempt(&mut self) -> Result<()> {
        if !self.shares_states() {
            self.log.busy_decisions += BUSY_DECISIONS / 64;
        } else if !self.can_others_run() {
            return Ok(());
        }
        if self.state.threads.turn.section != Section::None {
            self.renew_patience();
            return Ok(());
        }
        if let Some(thread) = self.state.threads.running_mut() {
            thread.preemptions = (thread.preemptions + 1).min(MOST_DOUBLINGS);
        }
        self.note_pending(Location(Default::default(), 0));
        Err(Trap::Yield)
    }

    /// Comes before each attempt at a draw. The turn stays unused until the draw has its answer.
    #[inline(never)]
    pub(in crate::jvm) fn prepare_draw(&mut self) -> Result<()> {
        let turn = self.state.threads.turn;
        let is_point = turn.draws >= MOST_DRAWS || self.interleaving().has(Point::Draw);
        if self.thread.answer.is_some() {
            let draws = if self.can_others_run() { turn.draws + 1 } else { 0 };
            self.renew_patience();
            (self.state.threads.turn.draws, self.state.threads.turn.is_unused) = (draws, false);
        } else if is_point && !turn.is_unused && self.state.threads.all.len() > 1 {
            return Err(self.give_up_turn(Location(Default::default(), 0)));
        } else {
            self.state.threads.turn.patience = 0;
        }
        Ok(())
    }

    pub(in crate::jvm) fn can_others_run(&self) -> bool {
        let threads = &self.state.threads;
        threads
            .all
            .iter()
            .any(|it| Some(it.number) != threads.turn.running && (self.is_unblocked(it) || self.may_wake_early(it)))
    }

    /// Whether what a thread waits for has happened.
    pub(super) fn is_unblocked(&self, thread: &JavaThread) -> bool {
        let is_woken = || thread.timeout == Some(0) || self.is_interrupted(thread.object);
        match thread.activity {
            Activity::Running | Activity::Starting => true,
            Activity::Entering(object) | Activity::Notified(object) => self.holder(object).is_none(),
            Activity::Waiting(object) => is_woken() && self.holder(object).is_none(),
            Activity::Parked if self.state.threads.turn.running == Some(thread.number) => {
                self.thread.has_permit || is_woken()
            }
            Activity::Parked => thread.has_permit || is_woken(),
            Activity::Joining(other) => self.state.threads.awaited(other).is_none() || is_woken(),
            Activity::Sleeping => is_woken(),
            Activity::Initializing(mirror) => {
                self.classes.of_mirror(&self.heap, mirror).status.get() != Status::Running
            }
        }
    }

    fn may_wake_early(&self, thread: &JavaThread) -> bool {
        thread.activity == Activity::Sleeping && self.interleaving().timing == Timing::Loose
    }

    /// Lets the scheduler decide who runs next. It may stop the machine, and is then called again.
    #[inline(never)]
    pub(in crate::jvm) fn reschedule(&mut self) -> Result<()> {
        let turn = &mut self.state.threads.turn;
        if turn.section != Section::None {
            return Err(Trap::unsupported(
                "waiting for another thread inside a variable handle, or while an uncaught exception is printed",
            ));
        }
        (turn.is_over, turn.is_unused, turn.draws, turn.patience) = (true, false, 0, 0);
        if self.is_between_joins() && !matches!(self.activity(), Activity::Joining(_)) {
            self.discover(Discovery::Asymmetry);
        }
        self.tell_incidents()?;
        self.split_for_observer()?;
        // What a new thread does before its first scheduling point, no other thread can tell.
        if let Some(new) = self.state.threads.all.iter_mut().find(|thread| thread.activity == Activity::Starting) {
            new.activity = Activity::Running;
            let number = new.number;
            return self.hand_turn_to(number, false);
        }
        let candidates = self.candidates()?;
        let next = match *candidates {
            [] => return Err(self.deadlock()),
            // Fairness needs to know of every switch to another thread, which a single run does not.
            [only] if self.is_plain() || self.state.threads.turn.running == Some(only) => only,
            _ if self.renumbers_threads() && !self.is_plain() && self.state.threads.turn.running.is_some() => {
                let last = self.state.threads.turn.running;
                self.park_running()?;
                self.renumber(last);
                self.ask_scheduler(Role::Schedule, &self.runnable())?
            }
            _ => self.ask_scheduler(Role::Schedule, &candidates)?,
        };
        self.hand_turn_to(next, true)
    }

    /// Stops the machine if its caller has yet to hear of a race or a death, so that every machine tells the next
    /// incident apart from it.
    pub(in crate::jvm) fn tell_incidents(&self) -> Result<()> {
        let is_untold = self.log.incidents.race || self.log.incidents.death;
        if is_untold { Err(Stop::Incident.into()) } else { Ok(()) }
    }

    /// The threads that can run, after time has passed if that is what they wait for.
    fn candidates(&mut self) -> Result<SmallVec<[ThreadNumber; 8]>> {
        self.log.busy_decisions += u32::from(!self.shares_states());
        if self.log.busy_decisions >= BUSY_DECISIONS {
            self.log.busy_decisions = 0;
            self.pass_to_next_timeout()?;
        }
        while !self.state.threads.all.iter().any(|thread| self.is_unblocked(thread)) && self.pass_to_next_timeout()? {}
        Ok(self.runnable())
    }

    fn runnable(&self) -> SmallVec<[ThreadNumber; 8]> {
        let can_run = |thread: &&JavaThread| self.is_unblocked(thread) || self.may_wake_early(thread);
        self.state.threads.all.iter().filter(can_run).map(|thread| thread.number).collect()
    }

    /// Has the caller pick one of these threads.
    pub(super) fn ask_scheduler(&mut self, role: Role, candidates: &[ThreadNumber]) -> Result<ThreadNumber> {
        // A state does not depend on which thread has run last.
        if role == Role::Schedule && !self.is_plain() {
            self.park_running()?;
        }
        if candidates.len() > 1 && self.state.draws.is_active() {
            self.reveal_draws()?;
        }
        match self.thread.answer.take() {
            Some(answer) => Ok(ThreadNumber(answer as u32)),
            None => self.choose(role, Odds::Threads(candidates.into())).map(|answer| ThreadNumber(answer as u32)),
        }
    }

    fn hand_turn_to(&mut self, next: ThreadNumber, is_unused: bool) -> Result<()> {
        if self.state.threads.turn.running != Some(next) {
            self.park_running()?;
            self.unpark(next)?;
        }
        (self.state.threads.turn.is_over, self.state.threads.turn.is_unused) = (false, is_unused);
        self.renew_patience();
        Ok(())
    }

    /// The running thread does something that other threads may be waiting for, without a scheduling point.
    pub(in crate::jvm) fn let_others_on(&mut self, carrier: Location) {
        self.release(carrier);
        if self.state.threads.turn.patience == 0 {
            self.renew_patience();
        }
    }

    pub(super) fn renew_patience(&mut self) {
        let preemptions = self.state.threads.running().map_or(0, |thread| thread.preemptions);
        self.state.threads.turn.patience = LEAST_PATIENCE << preemptions;
    }

    /// No thread will ever run again. The state is one that leads only to itself.
    fn deadlock(&mut self) -> Trap {
        if let Err(trap) = self.park_running() {
            return trap;
        }
        let has_forked = |thread: &JavaThread| {
            let tasks = self.classes.loaded(TASKS).map(|class| class.mirror().0);
            tasks.is_some_and(|mirror| self.elements(thread.parked.references).contains(&mirror))
        };
        if self.state.threads.all.iter().any(has_forked) {
            return Trap::unsupported("a forked task that waits for the thread which has forked it");
        }
        self.narrate_deadlock();
        (self.log.incidents.deadlock, self.fuel.is_at_join) = (true, true);
        Stop::Slice.into()
    }
}
