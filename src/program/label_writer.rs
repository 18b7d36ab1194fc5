//! Writes the labels of the states that the machine goes through between two waits.
//!
//! The machine waits at a choice and at the end of a slice. Every change of a condition and every event on the way
//! shows in some state's labels.

use super::encoding::{self, Kind};
use super::watch::{Clocks, LabelTracker, ThreadAtoms};
use crate::jvm::{Incidents, Misfit, Stop, Vm};
use crate::pts::AtomId;

/// Each passing state holds the words of all that follow it, so after this many the machine is asked to wait.
const MAX_PASSING: u32 = 32;
const UNPLANNED: &str = "a sharing between threads that the search came upon too late to start again";

#[derive(Default)]
pub struct LabelWriter {
    /// The entry method has yet to be called.
    pub is_early: bool,
    /// No state has been written since the last draw.
    follows_draw: bool,
    passed: u32,
    /// If the last state only shows a change: where its words start, and whether it follows the draw.
    last_change: Option<(usize, bool)>,
    /// While a path is being explained, the number of trace lines up to each passing state.
    pub trace_lines: Vec<usize>,
    /// Where the last head starts.
    last_head: usize,
    atoms: Vec<AtomId>,
    pub clocks: Clocks,
    is_deadlocked: bool,
}

impl LabelWriter {
    #[inline]
    pub fn begin(&mut self, is_early: bool, follows_draw: bool) {
        (self.is_early, self.follows_draw, self.passed, self.last_change) = (is_early, follows_draw, 0, None);
        self.trace_lines.clear();
        self.is_deadlocked = false;
    }

    /// Writes a state for what has happened among the threads before the machine came to `stop`. Whatever else properties
    /// observe is a stop too, so the order is right.
    #[cold]
    pub fn pass_incidents(
        &mut self,
        words: &mut Vec<u32>,
        vm: &mut Vm,
        tracker: &LabelTracker,
        stop: &Stop,
    ) -> Result<(), Stop> {
        let Incidents { race, death, deadlock, discovery } = vm.take_incidents();
        let race = tracker.watches.threads.race.filter(|_| race);
        let tolerated = if vm.is_plain() { Misfit::TooNarrow } else { Misfit::None };
        if discovery > tolerated && !matches!(stop, Stop::Unsupported(_) | Stop::Stale | Stop::Interrupted) {
            return Err(Stop::Unsupported(UNPLANNED.into()));
        } else if self.is_early && race.is_some() && !vm.has_raced() {
            return Err(Stop::Unsupported("watching every data race from before the entry method on".into()));
        } else if (race.is_some() || death) && !self.is_early {
            self.pass(words, vm, tracker, race.as_slice());
        }
        self.is_deadlocked = deadlock;
        match (deadlock, self.is_early) {
            (true, true) => self.start(words, vm, tracker),
            (true, false) => self.pass(words, vm, tracker, &[]),
            (false, _) => {}
        }
        Ok(())
    }

    /// Writes the first observed state.
    pub fn start(&mut self, words: &mut Vec<u32>, vm: &mut Vm, tracker: &LabelTracker) {
        (self.is_early, self.follows_draw) = (false, true);
        self.start_clocks(vm, tracker);
        self.pass(words, vm, tracker, &[AtomId::INIT]);
    }

    /// Writes a state in which these events have just happened or, without any, a condition has just changed.
    pub fn pass(&mut self, words: &mut Vec<u32>, vm: &mut Vm, tracker: &LabelTracker, events: &[AtomId]) {
        // A later state cannot stand for this one if time may pass in between.
        let may_merge = events.is_empty() && !tracker.watches.is_timed();
        self.last_change = may_merge.then_some((words.len(), self.follows_draw));
        self.write(words, Kind::Passing, vm, tracker, events);
        self.trace_lines.extend(vm.trace().map(|lines| lines.len()));
        self.passed += 1;
        if self.passed == MAX_PASSING {
            vm.request_slice();
        }
    }

    /// Starts the state at which the machine waits. If a change was the last thing to happen, this state shows it.
    #[inline]
    pub fn wait(&mut self, words: &mut Vec<u32>, kind: Kind, vm: &mut Vm, tracker: &LabelTracker) {
        if self.is_early {
            if tracker.watches.has_records() {
                self.pass_gains(words, vm, tracker, None);
            }
            return encoding::write_head(words, kind, &[AtomId::EARLY]);
        }
        if let Some((start, follows_draw)) = self.last_change {
            words.truncate(start);
            self.trace_lines.pop();
            self.follows_draw = follows_draw;
        }
        if !(tracker.watches.has_records() && self.pass_gains(words, vm, tracker, Some(kind))) {
            self.write(words, kind, vm, tracker, &[]);
        }
        if let Some(record) = tracker.taken_record(vm) {
            encoding::write_taken(words, self.last_head, &record);
        }
    }

    /// Writes what counters and the clock have gained into a passing state, so that runs which differ only in that share
    /// the state after it. Small gains go into the state that is `next` instead, and the result tells whether they have.
    pub fn pass_gains(
        &mut self,
        words: &mut Vec<u32>,
        vm: &mut Vm,
        tracker: &LabelTracker,
        next: Option<Kind>,
    ) -> bool {
        if !self.is_early {
            self.catch_up(vm, tracker);
        }
        // A plain run has no states to share, and keeps its totals for the end.
        let Some(gains) = (!vm.is_plain()).then(|| tracker.take_gains()).flatten() else { return false };
        let (start, kind) = (words.len(), next.filter(|_| gains.are_small).unwrap_or(Kind::Passing));
        if self.is_early {
            encoding::write_head(words, kind, &[AtomId::EARLY]);
        } else {
            self.write(words, kind, vm, tracker, &[]);
        }
        encoding::write_gains(words, start, &gains.record);
        self.trace_lines.extend(vm.trace().map(|lines| lines.len()).filter(|_| kind == Kind::Passing));
        kind != Kind::Passing
    }

    /// Starts the final state.
    pub fn end(&mut self, words: &mut Vec<u32>, vm: &mut Vm, tracker: &LabelTracker) {
        if self.is_early {
            self.start_clocks(vm, tracker);
        }
        let died = vm.has_died();
        let atoms = [AtomId::INIT, AtomId::END, AtomId::UNCAUGHT];
        self.follows_draw = true;
        self.write(words, Kind::Final, vm, tracker, &atoms[usize::from(!self.is_early)..2 + usize::from(died)]);
    }

    /// Tells the timed properties how long the machine has slept, and whether that was too long for one of them.
    pub fn catch_up(&mut self, vm: &mut Vm, tracker: &LabelTracker) -> bool {
        let slept = vm.take_slept();
        slept > 0 && {
            tracker.gain_time(slept);
            self.clocks.elapse(&tracker.watches, slept)
        }
    }

    fn start_clocks(&mut self, vm: &mut Vm, tracker: &LabelTracker) {
        vm.take_slept();
        self.clocks.start(&tracker.watches);
    }

    #[inline]
    fn write(&mut self, words: &mut Vec<u32>, kind: Kind, vm: &mut Vm, tracker: &LabelTracker, others: &[AtomId]) {
        self.atoms.clear();
        if !std::mem::take(&mut self.follows_draw) {
            self.atoms.push(AtomId::QUIET);
        }
        others.iter().copied().chain(tracker.holding()).for_each(|atom| self.atoms.push(atom));
        if vm.has_threads() {
            let ThreadAtoms { deadlock, race } = tracker.watches.threads;
            self.atoms.extend(
                vm.has_died().then_some(AtomId::UNCAUGHT).into_iter().chain(deadlock.filter(|_| self.is_deadlocked)),
            );
            // A race before the entry method shows in the first state that is observed.
            self.atoms.extend(race.filter(|_| others.contains(&AtomId::INIT) && vm.has_raced()));
        }
        let is_timed = tracker.watches.is_timed();
        if is_timed {
            self.catch_up(vm, tracker);
            self.clocks.step(&tracker.watches, &mut self.atoms, |atom, text| {
                tracker.narrate(vm, atom, || text.into());
                // The machine has already moved past the sleep that was too long.
                if let Some([.., cause, trace_line]) = vm.trace().map(|log| &mut log.kept()[..])
                    && cause.sleep > 0
                    && trace_line.text == text
                {
                    trace_line.at.clone_from(&cause.at);
                }
            });
        }
        if self.atoms.len() > 1 {
            self.atoms.sort_unstable();
            self.atoms.dedup();
        }
        let start = words.len();
        encoding::write_head(words, kind, &self.atoms);
        self.last_head = start;
        if is_timed && matches!(kind, Kind::Choice | Kind::Slice | Kind::Join) {
            encoding::write_clocks(words, start, |out| self.clocks.write(out));
        }
    }
}
