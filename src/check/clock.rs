//! The budgets of one check as they run out: when each phase must end, so that the report comes on time.
//!
//! The search ends by `--time` or at Ctrl-C. The report is due a grace period later, which is a second, or a tenth of
//! `--time` if that is more, and each later phase may use a fixed part of that period.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use super::limits;
use crate::analysis::Budget;
use crate::search;
use crate::support::cancel;
use crate::support::meter::Spent;

const LEAST_GRACE: Duration = Duration::from_secs(1);
/// However long compiling has taken, the check gets a quarter of `--time`, and all of it up to this much.
const LEAST_TIME: Duration = Duration::from_millis(500);
/// As good as never, and short enough to add to any instant.
const LONGEST_TIME: Duration = Duration::from_secs(1 << 30);
/// An analysis has this fraction of its time to make a result of what it has found.
const WRAPPING_UP: u32 = 6;

/// The phases of a check, in the order in which they must end.
#[derive(Clone, Copy, Debug)]
pub enum Phase {
    Search,
    Analysis,
    /// What a verdict does not need: random runs, estimates, advice.
    Extras,
    /// Explaining a counterexample and running it plainly. Only writing the report comes after it.
    Confirmation,
}

impl Phase {
    /// The part of the grace period after which it must be over.
    fn grace(self) -> f64 {
        match self {
            Self::Search => 0.0,
            Self::Analysis => 0.35,
            Self::Extras => 0.55,
            Self::Confirmation => 0.8,
        }
    }
}

/// All clones of a clock show the same.
#[derive(Clone)]
pub struct Clock(Arc<Shared>);

struct Shared {
    times: Mutex<Times>,
    /// The peak resident size that is allowed.
    memory: AtomicUsize,
    /// Raised from outside, and never lowered.
    interrupt: Arc<AtomicBool>,
    /// Follows `interrupt`. A search also raises and lowers it for its own reasons.
    stop: Arc<AtomicBool>,
    /// Raised for as long as [`Phase::Confirmation`] has no time or no memory left.
    halt: Arc<AtomicBool>,
}

#[derive(Default)]
struct Times {
    /// When `--time` is up, and the grace period that follows.
    end: Option<(Instant, Duration)>,
    /// When the interrupt was first seen.
    interrupted: Option<Instant>,
    /// Random runs are being made after the search, so nothing else watches over their budgets.
    is_sampling: bool,
}

impl Clock {
    /// A clock without budgets, which `interrupt` can stop.
    pub fn new(interrupt: Arc<AtomicBool>) -> Self {
        let (times, stop, halt) = Default::default();
        let shared = Arc::new(Shared { times, memory: AtomicUsize::new(usize::MAX), interrupt, stop, halt });
        let watched = Arc::downgrade(&shared);
        // A system that has no thread to spare has none for the search either, which then says so.
        _ = thread::Builder::new().spawn(move || keep_flags(&watched));
        Self(shared)
    }

    fn times(&self) -> MutexGuard<'_, Times> {
        let mut times = self.0.times.lock().unwrap_or_else(PoisonError::into_inner);
        if self.is_interrupted() {
            times.interrupted.get_or_insert_with(Instant::now);
        }
        times
    }

    /// Sets the budgets. The time counts from `since`, but some of it is always left.
    pub fn start(&self, memory: usize, time: Option<Duration>, since: Instant) {
        self.0.memory.store(memory, Ordering::Relaxed);
        self.times().end = time.map(|time| time.min(LONGEST_TIME)).map(|time| {
            let least = time.min(LEAST_TIME).max(time / 4);
            ((since + time).max(Instant::now() + least), LEAST_GRACE.max(time / 10))
        });
        self.0.halt.store(false, Ordering::Relaxed);
    }

    /// Begins the grace period anew if something that must not be cut short has run into it.
    pub fn excuse_delay(&self) {
        let (Times { end, interrupted, .. }, now) = (&mut *self.times(), Instant::now());
        for start in end.iter_mut().map(|(end, _)| end).chain(interrupted) {
            *start = now.max(*start);
        }
        self.0.halt.store(false, Ordering::Relaxed);
    }

    /// Brings the end of `--time` forward, for something that must not be cut short and comes last.
    pub fn keep_back(&self, time: Duration) {
        let now = Instant::now();
        self.times().end.iter_mut().for_each(|(end, _)| *end -= time.min(end.saturating_duration_since(now)));
    }

    pub fn memory(&self) -> usize {
        self.0.memory.load(Ordering::Relaxed)
    }

    pub fn is_interrupted(&self) -> bool {
        self.0.interrupt.load(Ordering::Relaxed)
    }

    /// The flag that Ctrl-C raises.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.interrupt)
    }

    /// The flag for the machines of a search and of its random runs.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.stop)
    }

    /// The flag for the machines that explain and audit, which go on after Ctrl-C.
    pub fn halt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.halt)
    }

    /// When a phase must end, as far as is known now.
    pub fn deadline(&self, phase: Phase) -> Option<Instant> {
        let Times { end, interrupted, .. } = *self.times();
        let periods = end.into_iter().chain(interrupted.map(|start| (start, LEAST_GRACE)));
        periods.map(|(start, grace)| start + grace.mul_f64(phase.grace())).min()
    }

    pub fn left(&self, phase: Phase) -> Option<Duration> {
        self.deadline(phase).map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The moment at which this part of what a phase has left is used up.
    pub fn part_of(&self, phase: Phase, part: f64) -> Option<Instant> {
        self.left(phase).map(|left| Instant::now() + left.mul_f64(part))
    }

    pub fn is_over(&self, phase: Phase) -> bool {
        self.left(phase) == Some(Duration::ZERO)
    }

    /// Why a deadline has passed.
    pub fn lateness(&self) -> Spent {
        if self.is_interrupted() { Spent::Interrupt } else { Spent::Time }
    }

    /// What has made work of this phase end early, given that something has.
    pub fn blame(&self, phase: Phase) -> Spent {
        if self.is_over(phase) { self.lateness() } else { Spent::Memory }
    }

    /// The resident size at which work is abandoned. The last phase may come closer to the budget, since a verdict
    /// depends on it.
    pub fn most_resident(&self, phase: Phase) -> usize {
        let margin = limits::margin(self.memory());
        self.memory().saturating_sub(if matches!(phase, Phase::Confirmation) { margin / 2 } else { margin / 5 * 4 })
    }

    /// Does `work`, during which the stop flag is also raised once [`Phase::Extras`] has no time or no memory left.
    pub fn sampling<T>(&self, work: impl FnOnce() -> T) -> T {
        self.times().is_sampling = true;
        let result = work();
        let mut times = self.times();
        times.is_sampling = false;
        self.0.stop.store(self.is_interrupted(), Ordering::SeqCst);
        result
    }

    /// Objects once the phase is over, or the memory is used up.
    pub fn watch(&self, phase: Phase) -> impl Fn() -> Option<Spent> + use<> {
        let clock = self.clone();
        move || (clock.is_over(phase) || search::resident() > clock.most_resident(phase)).then(|| clock.blame(phase))
    }

    /// Does `work`, unless the phase is over first or the memory is used up.
    pub fn within<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> Result<T, Spent> {
        cancel::scope(self.watch(phase), work).inspect_err(|_| search::return_free_pages())
    }

    /// Does `work`, unless Ctrl-C comes first.
    pub fn unless_interrupted<T>(&self, work: impl FnOnce() -> T) -> Result<T, Spent> {
        let clock = self.clone();
        cancel::scope(move || clock.is_interrupted().then_some(Spent::Interrupt), work)
    }

    /// Lets an analysis work until `deadline`, when it is abandoned. Shortly before, it is asked to give what it has. It is
    /// also abandoned when the memory is used up, or at a Ctrl-C that the deadline does not allow for yet.
    pub fn analyse<T>(&self, deadline: Option<Instant>, work: impl FnOnce(&Budget) -> T) -> Result<T, Spent> {
        let (clock, was_interrupted, now) = (self.clone(), self.is_interrupted(), Instant::now());
        let deadline = deadline.into_iter().chain(self.deadline(Phase::Extras)).min();
        let (last, deadline) = (deadline, deadline.map(|it| it - it.saturating_duration_since(now) / WRAPPING_UP));
        let budget = limits::for_analysis(self.memory(), deadline, (!was_interrupted).then_some(&self.0.interrupt));
        // A process that is over its budget already may still do what takes little.
        let most_resident = self.most_resident(Phase::Analysis).max(search::resident() + (1 << 20));
        let watch = move || {
            let is_late = clock.is_interrupted() != was_interrupted || last.is_some_and(|last| Instant::now() >= last);
            is_late.then(|| clock.lateness()).or_else(|| (search::resident() > most_resident).then_some(Spent::Memory))
        };
        cancel::scope(watch, || work(&budget)).inspect_err(|_| search::return_free_pages())
    }
}

/// Keeps the flags up to date for as long as there is a clock.
fn keep_flags(shared: &Weak<Shared>) {
    while let Some(clock) = shared.upgrade().map(Clock) {
        let (is_spent, times) = (clock.watch(Phase::Extras)().is_some(), clock.times());
        if clock.is_interrupted() || times.is_sampling && is_spent {
            clock.0.stop.store(true, Ordering::SeqCst);
        }
        drop(times);
        clock.0.halt.store(clock.watch(Phase::Confirmation)().is_some(), Ordering::Relaxed);
        let nap = search::safe_nap(clock.memory().saturating_sub(search::resident()));
        drop(clock);
        thread::sleep(nap);
    }
}

/// What has cut something short, as the subject and verb of a sentence.
pub fn cause(spent: Spent) -> &'static str {
    match spent {
        Spent::Interrupt => "the check was interrupted",
        Spent::Memory => "--memory ran out",
        Spent::Time | Spent::Steps | Spent::States => "--time ran out",
    }
}

/// The error for an input that was not read to its end.
pub fn unread(spent: Spent, file: &std::path::Path) -> super::Error {
    let remedy = if spent == Spent::Interrupt { "run the command again" } else { "raise that budget" };
    super::Error::new(format!("{} while {} was being read", cause(spent), file.display())).remedy(remedy)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn the_last_phase_ends_within_a_second_or_a_tenth() {
        let (clock, now) = (Clock::new(Arc::default()), Instant::now() + HOUR);
        assert_eq!(clock.deadline(Phase::Confirmation), None);
        for (time, grace) in [(Duration::from_secs(2), Duration::from_secs(1)), (10 * HOUR, HOUR)] {
            clock.start(usize::MAX, Some(time), now);
            assert_eq!(clock.deadline(Phase::Search), Some(now + time));
            assert!(
                (now + time + grace / 2..now + time + grace).contains(&clock.deadline(Phase::Confirmation).unwrap())
            );
        }
    }

    #[test]
    fn an_interrupt_leaves_less_than_a_second_of_any_budget() {
        let interrupt = Arc::new(AtomicBool::new(false));
        let clock = Clock::new(Arc::clone(&interrupt));
        clock.start(usize::MAX, Some(Duration::MAX), Instant::now());
        interrupt.store(true, Ordering::SeqCst);
        assert!(clock.left(Phase::Confirmation).unwrap() < LEAST_GRACE);
        assert_eq!(clock.blame(Phase::Search), Spent::Interrupt);
    }
}
