//! Answers the questions about a system within the budgets, with the best sound answer that those allow.
//!
//! If the whole system cannot be analysed in time, ever larger prefixes of it are: the system as it was earlier in its
//! search. An answer for a prefix is that of a shorter search, so it is sound, and its paths are paths of the whole. A
//! larger budget thus repeats the work of a smaller one before it attempts more.

use std::time::{Duration, Instant};

use super::clock::{Clock, Phase};
use crate::analysis::measure::{Measured, Overflow, Undefined};
use crate::analysis::{Budget, FinalValues, Finding, Limitation, OverBudget, Unexplored, Verdict};
use crate::pts::{Interval, Pts};

/// The transitions of the first prefix, which takes some milliseconds.
const FIRST_PREFIX: usize = 1 << 14;
/// Each prefix is at most this many times the one before, and is not worth analysing unless it is the second number.
const MOST_GROWTH: f64 = 4.0;
const LEAST_GROWTH: f64 = 1.25;
/// The time of an analysis is taken to grow with a power of the size in this range. Elimination in the plane has the most.
const EXPONENTS: std::ops::RangeInclusive<f64> = 1.1..=1.5;
/// An attempt is planned to take this part of the time that is left.
const PLANNED: f64 = 0.65;
/// A complete system is attempted whole for this part of the time, before any prefix.
const WHOLE_FIRST: f64 = 0.85;
/// No analysis takes less than this for a transition.
const LEAST_TRANSITION_TIME: Duration = Duration::from_nanos(25);
/// A question may take what is left of the time, divided by the number of those that are left, up to this number.
const MOST_SHARERS: usize = 3;

/// What an analysis finds.
pub trait Answer {
    /// Less is better: first whether a verdict is open, and then the width of the bounds.
    fn doubt(&self) -> (bool, f64);

    /// What the analysis lacked, if it says so.
    fn shortage(&self) -> Option<OverBudget> {
        None
    }

    /// Notes that it is not the answer for the `whole` system, and why.
    fn note_cut(&mut self, _whole: &Pts, _reason: OverBudget) {}
}

/// One attempt at a question.
pub struct Attempt<'a> {
    pub pts: &'a Pts,
    /// Exact fractions are worth their time only then.
    pub is_whole: bool,
    pub budget: &'a Budget<'a>,
}

pub struct Anytime<'a> {
    pub pts: &'a Pts,
    pub clock: &'a Clock,
    /// A deadline for all questions, beside the clock's.
    pub patience: Option<Instant>,
    pub questions_left: usize,
}

impl Anytime<'_> {
    /// The best answer that `solve` gives within the next question's share of the time, or else `unknown`.
    pub fn answer<T: Answer>(&mut self, unknown: T, solve: impl Fn(Attempt) -> T) -> T {
        let sharers = self.questions_left.clamp(1, MOST_SHARERS) as u32;
        self.questions_left = self.questions_left.saturating_sub(1);
        let mut progress = Progress { best: unknown, size: 0, lacked: None, solving: Duration::ZERO };
        // Ctrl-C brings the deadline forward, so it makes for one more round.
        loop {
            let (was_interrupted, now) = (self.clock.is_interrupted(), Instant::now());
            let end = self.clock.deadline(Phase::Analysis).into_iter().chain(self.patience).min();
            self.improve(&mut progress, end.map(|end| now + end.saturating_duration_since(now) / sharers), &solve);
            let is_finished = progress.size == self.pts.transitions() && progress.lacked.is_none();
            if is_finished || self.clock.is_interrupted() == was_interrupted {
                break;
            }
        }
        let Progress { mut best, size, lacked, .. } = progress;
        if size < self.pts.transitions() {
            let lacked = lacked.filter(|_| !self.clock.is_interrupted());
            best.note_cut(self.pts, lacked.unwrap_or(self.clock.lateness().into()));
        }
        best
    }

    fn improve<T: Answer>(&self, progress: &mut Progress<T>, deadline: Option<Instant>, solve: &impl Fn(Attempt) -> T) {
        let (whole, was_interrupted) = (self.pts.transitions(), self.clock.is_interrupted());
        let left = || deadline.map_or(f64::INFINITY, |it| it.saturating_duration_since(Instant::now()).as_secs_f64());
        let first = FIRST_PREFIX.max(progress.size.saturating_mul(2)).min(whole / 2);
        if whole <= 2 * FIRST_PREFIX || !self.pts.has_prefix(first) {
            self.attempt(progress, whole, deadline, solve);
            return;
        }
        // A prefix of a complete system has a frontier, so its time says little of the whole's, which the graph may decide.
        let may_fit = LEAST_TRANSITION_TIME.as_secs_f64() * whole as f64 <= left();
        let tries_whole_first = deadline.is_none() || self.pts.is_complete() && may_fit;
        if tries_whole_first {
            let deadline = deadline.map(|_| Instant::now() + Duration::from_secs_f64(left() * WHOLE_FIRST));
            let is_finished = self.attempt(progress, whole, deadline, solve);
            // An analysis that knows its lack of memory has made the best of what there is.
            let has_coped = progress.size == whole && progress.lacked == Some(OverBudget::Memory);
            if is_finished || has_coped && progress.best.doubt().1 < 1.0 {
                return;
            }
        }
        let (mut size, mut last) = (first, None);
        while self.clock.is_interrupted() == was_interrupted {
            let began = Instant::now();
            if !self.attempt(progress, size, deadline, solve) || size == whole {
                break;
            }
            // The whole needs no copy.
            let [copied, in_place] =
                [began.elapsed(), progress.solving].map(|it| (size as f64, it.as_secs_f64().max(1e-6)));
            let (before, left) = (last.replace((copied, in_place)), left());
            let is_whole_next =
                !tries_whole_first && is_within_reach(whole, size, affordable(before.map(|it| it.1), in_place, left));
            let next = affordable(before.map(|it| it.0), copied, left)
                .min(MOST_GROWTH * size as f64)
                .min(whole as f64 / LEAST_GROWTH);
            if !is_whole_next && next < LEAST_GROWTH * size as f64 {
                break;
            }
            size = if is_whole_next { whole } else { next as usize };
        }
    }

    /// Analyses the prefix of this many transitions, and tells whether the budget was enough for that.
    fn attempt<T: Answer>(
        &self,
        progress: &mut Progress<T>,
        size: usize,
        deadline: Option<Instant>,
        solve: &impl Fn(Attempt) -> T,
    ) -> bool {
        let is_whole = size == self.pts.transitions();
        let outcome = self.clock.analyse(deadline, |budget| match is_whole {
            true => solve(Attempt { pts: self.pts, is_whole, budget }),
            false => {
                let pts = &self.pts.prefix(size);
                let began = Instant::now();
                let found = solve(Attempt { pts, is_whole, budget: &budget.less(pts.bytes()) });
                progress.solving = began.elapsed();
                found
            }
        });
        let lacked = outcome.as_ref().map_or_else(|&spent| Some(spent.into()), T::shortage);
        progress.lacked = lacked.or(progress.lacked);
        if let Ok(found) = outcome {
            let ((is_open, width), (was_open, old_width)) = (found.doubt(), progress.best.doubt());
            // Rounding must not make a smaller system win.
            let slack = if size >= progress.size { 1.0 + 1e-9 } else { 1.0 - 1e-9 };
            if (is_open, width) <= (was_open, old_width * slack) || is_whole && lacked.is_none() && !is_open {
                (progress.best, progress.size) = (found, size);
            }
        }
        lacked.is_none()
    }
}

/// How far the work on one question has come.
struct Progress<T> {
    best: T,
    /// The transitions of the system that `best` is the answer for.
    size: usize,
    /// What the last attempt that was cut short lacked.
    lacked: Option<OverBudget>,
    /// How long the last prefix took once it had been copied.
    solving: Duration,
}

/// The size that `left` seconds allow, given the size and the seconds of the last attempt and of the one before.
fn affordable(before: Option<(f64, f64)>, (size, seconds): (f64, f64), left: f64) -> f64 {
    let measured = before.map(|(smaller, shorter)| (seconds / shorter).ln() / (size / smaller).ln());
    let exponent = measured.unwrap_or(f64::MAX).clamp(*EXPONENTS.start(), *EXPONENTS.end());
    size * (PLANNED * left / seconds).powf(exponent.recip())
}

/// A leap from `size` to a much larger whole risks all that lies between, so it must be affordable several times over.
fn is_within_reach(whole: usize, size: usize, affordable: f64) -> bool {
    whole as f64 <= affordable.min(2.0 * MOST_GROWTH * size as f64).max(affordable / MOST_GROWTH)
}

fn width(Interval { lower, upper }: Interval) -> f64 {
    if lower == upper { 0.0 } else { upper - lower }
}

fn shortage(limitation: Option<Limitation>) -> Option<OverBudget> {
    if let Some(Limitation::Budget(reason)) = limitation { Some(reason) } else { None }
}

impl Answer for Unexplored {
    fn doubt(&self) -> (bool, f64) {
        (true, self.total.upper)
    }
}

impl Answer for Finding {
    fn doubt(&self) -> (bool, f64) {
        let is_open = self.verdict == Verdict::Unknown;
        (is_open, self.bounds.map_or(is_open.into(), |bounds| width(bounds.violation)))
    }

    fn shortage(&self) -> Option<OverBudget> {
        shortage(self.limitation)
    }

    fn note_cut(&mut self, whole: &Pts, reason: OverBudget) {
        self.never_true.retain(|&atom| !whole.label_sets().iter().any(|labels| labels.contains(atom)));
        self.limitation = Some(reason.into()).filter(|_| self.bounds.is_some() || self.verdict == Verdict::Unknown);
    }
}

impl Answer for FinalValues {
    fn doubt(&self) -> (bool, f64) {
        (true, self.values.first().map_or(1.0, |(_, probability)| width(probability.bounds)))
    }

    fn note_cut(&mut self, _whole: &Pts, reason: OverBudget) {
        self.cut_short = Some(reason);
    }
}

impl Answer for Result<Measured, Undefined> {
    fn doubt(&self) -> (bool, f64) {
        // What makes a measure meaningless in a prefix does so in the whole system too, and outweighs any bounds.
        let Ok(Measured { value, overflow: Overflow::Never | Overflow::Negligible, .. }) = self else {
            return (false, 0.0);
        };
        let bounds = value.interval();
        // Of two intervals without an upper end, that with the greater lower end says more.
        let is_unbounded = bounds.upper == f64::INFINITY && bounds.lower < bounds.upper;
        (true, if is_unbounded { 1e300 / (2.0 + bounds.lower.max(-1.0)) } else { width(bounds).min(1e300) })
    }

    fn shortage(&self) -> Option<OverBudget> {
        shortage(self.as_ref().ok()?.limitation)
    }

    fn note_cut(&mut self, _whole: &Pts, reason: OverBudget) {
        if let Some(measured) = self.as_mut().ok().filter(|it| it.overflow != Overflow::Possible) {
            measured.limitation = Some(reason.into());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use dashu_ratio::RBig;

    use super::*;
    use crate::analysis::{Options, Property, analyse};
    use crate::logic::{Formula, Logic};
    use crate::pts::testing::{chain_of, uniform};
    use crate::pts::{AtomId, Graph};

    /// A fair walk on a line from state 1, which is over in state 0. It gets to state n with probability 1/n.
    fn walk(states: usize) -> Pts {
        chain_of(states, |state| match state {
            0 => uniform([0]),
            _ if state + 1 == states => None,
            _ => uniform([state - 1, state + 1]),
        })
    }

    #[test]
    fn an_analysis_that_is_too_large_gives_the_bounds_of_the_largest_prefix_that_is_not() {
        let (mut pts, clock) = (walk(200_000), Clock::new(Arc::default()));
        pts.set_initial(crate::pts::StateId(1));
        let formula = Formula::Always(Formula::Not(Formula::Atom(AtomId::UNCAUGHT).into()).into());
        let property = Property { formula, logic: Logic::Ltl, threshold: RBig::ZERO };
        let mut anytime = Anytime { pts: &pts, clock: &clock, patience: None, questions_left: 1 };
        let largest = std::cell::Cell::new(0);
        let found = anytime.answer(Finding::unknown(property.logic), |Attempt { pts, budget, .. }| {
            if pts.states() > 50_000 {
                return Finding { limitation: Some(OverBudget::Memory.into()), ..Finding::unknown(property.logic) };
            }
            largest.set(largest.get().max(pts.states()));
            analyse(pts, &property, Options::default(), budget)
        });
        assert_eq!(found.limitation, Some(OverBudget::Memory.into()));
        let (states, upper) = (largest.get(), found.bounds.unwrap().violation.upper);
        assert!(states > 30_000 && (upper * (states - 1) as f64 - 1.0).abs() < 1e-9, "{states} {upper}");
    }

    #[test]
    fn the_next_attempt_is_planned_to_fit_into_the_time() {
        // Four times the size has taken eight times as long.
        let size = affordable(Some((250.0, 0.125)), (1000.0, 1.0), 27.0 / PLANNED);
        assert!((size - 9000.0).abs() < 1e-6, "{size}");
        assert_eq!([8000, 8500, 9500].map(|whole| is_within_reach(whole, 1000, size)), [true, false, false]);
        assert!(is_within_reach(1_000_000, 1000, f64::INFINITY));
    }
}
