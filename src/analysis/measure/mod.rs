//! Evaluates measures: probabilities, means, quantiles and biases, perhaps under a condition.
//!
//! The true value lies within every enclosure, however incomplete the system and however small the budget. Each measure
//! is first bounded in floating point. Fractions follow if they were asked for, or if rounding leaves the answer open.

mod enclosure;
mod estimate;
mod expectation;
mod law;
mod scheduled;
mod starts;
mod statistics;
mod unfolding;
mod units;
mod variable;

use std::time::{Duration, Instant};

use dashu_ratio::RBig;

use self::enclosure::Share;
pub use self::enclosure::{Enclosure, Extended};
pub use self::estimate::Samples;
pub use self::expectation::Overflow;
pub use self::variable::{Outcome, Source, Variable};
use super::{Budget, Finding, Limitation, Options, OverBudget, Property, Trace, Verdict, analyse};
use crate::logic::{self, Formula, Logic, Statistic, Threshold};
use crate::pts::{AtomId, Graph, Interval, Pts};

pub type Measure = logic::Measure<AtomId, Variable>;

/// About the nanoseconds that a step with short fractions takes.
const FRACTION_WORK: usize = 500;
/// Fractions get this long where they only narrow bounds that cancellation has left wide.
const TIGHTENING_TIME: Duration = Duration::from_secs(2);

/// What is known of a measure.
#[derive(Clone, Debug)]
pub struct Measured {
    pub value: Enclosure,
    /// If there are several initial states or schedulers, the least and the greatest value. `value` then encloses both.
    pub extremes: Option<[Enclosure; 2]>,
    /// The bounds come from fractions, so no rounding has widened them.
    pub is_exact: bool,
    /// Nothing that is unexplored bears on the value.
    pub is_closed: bool,
    /// The values that were found with their probabilities, in ascending order, if the measure needed them.
    pub values: Vec<(Outcome, Interval)>,
    /// A run that shows why the measure fails, with its value if the measure is about one.
    pub example: Option<(Trace, Option<Outcome>)>,
    pub overflow: Overflow,
    /// Why less is known than the stored system would allow.
    pub limitation: Option<Limitation>,
}

/// Why a measure has no value.
#[derive(Clone, Debug, PartialEq)]
pub enum Undefined {
    /// The condition has probability 0.
    Impossible,
    /// A run ends with this value.
    NotANumber(String),
    /// Runs of about this probability never end, and so have no final value.
    Endless(f64),
}

impl Measured {
    fn new(value: Enclosure, is_exact: bool, is_closed: bool) -> Self {
        let (extremes, values, example, limitation) = Default::default();
        Self { value, extremes, is_exact, is_closed, values, example, overflow: Overflow::Never, limitation }
    }

    /// The bounds on the one value, or on the least and the greatest of several.
    fn enclosures(&self) -> &[Enclosure] {
        self.extremes.as_ref().map_or(std::slice::from_ref(&self.value), |both| both)
    }

    /// The comparison must hold in every initial state, and under every scheduler.
    pub fn verdict(&self, threshold: &Threshold) -> Verdict {
        self.enclosures().iter().map(|it| it.verdict(threshold)).max().unwrap_or(Verdict::Unknown)
    }

    /// What holds of a measure whatever the system does.
    pub fn unknown(measure: &Measure) -> Self {
        let value = match &measure.statistic {
            Statistic::Probability(_) | Statistic::Bias(..) => Enclosure::PROBABILITY,
            // Nothing has shown that a counter does not wrap around.
            _ if matches!(measure.quantity(), Some(Variable { source: Source::Counter { .. }, .. })) => {
                Enclosure::ANYTHING
            }
            _ => measure.quantity().map_or(Enclosure::ANYTHING, Variable::range),
        };
        Self::new(value, false, false)
    }
}

impl Variable {
    fn overflow(&self, pts: &Pts, budget: &Budget) -> Result<Overflow, OverBudget> {
        let Source::Counter { greatest, .. } = self.source else { return Ok(Overflow::Never) };
        self.rewards(pts).map_or(Ok(Overflow::Never), |rewards| expectation::overflow(pts, &rewards, greatest, budget))
    }

    /// Whether it is a counter whose gains would mislead as the rewards of a file, which never fall and have no limit.
    pub fn is_more_than_reward(&self, pts: &Pts, budget: &Budget) -> bool {
        matches!(self.source, Source::Counter { only_grows: false, .. }) && !pts.is_complete()
            || !self.overflow(pts, budget).is_ok_and(|overflow| overflow != Overflow::Possible)
    }
}

/// Why an attempt gave no bounds.
enum Failure {
    Undefined(Undefined),
    Limited(Limitation),
}

impl From<OverBudget> for Failure {
    fn from(reason: OverBudget) -> Self {
        Self::Limited(reason.into())
    }
}

impl Failure {
    /// Abandons `work` at the deadline, so that the caller can give the bounds that it had before.
    fn within<T>(budget: &Budget, work: impl FnOnce() -> Result<T, Self>) -> Result<T, Self> {
        budget.attempt(work)?
    }
}

/// One measure on one system.
#[derive(Clone, Copy)]
pub struct Evaluation<'a> {
    pub pts: &'a Pts,
    pub measure: &'a Measure,
    pub options: Options,
    /// The law of a reward is wanted even where the measure does not need it.
    pub wants_values: bool,
    /// The system starts in a root that leads to its real initial states.
    pub has_root: bool,
}

impl Evaluation<'_> {
    pub fn run(&self, budget: &Budget) -> Result<Measured, Undefined> {
        if self.pts.states() == 0 {
            return Ok(Measured::unknown(self.measure));
        }
        let limited = |limitation| Measured { limitation: Some(limitation), ..Measured::unknown(self.measure) };
        let overflow = match self.measure.quantity().map_or(Ok(Overflow::Never), |it| it.overflow(self.pts, budget)) {
            Ok(Overflow::Possible) => {
                return Ok(Measured { overflow: Overflow::Possible, ..limited(Limitation::Overflow) });
            }
            Ok(overflow) => overflow,
            Err(reason) => return Ok(limited(reason.into())),
        };
        let mut measured = match self.attempt(false, budget) {
            Ok(measured) => measured,
            Err(Failure::Undefined(reason)) => return Err(reason),
            Err(Failure::Limited(limitation)) => return Ok(limited(limitation)),
        };
        let (values, is_closed) = (measured.enclosures(), measured.is_closed);
        let is_quantile = matches!(self.measure.statistic, Statistic::Quantile(..));
        // Fractions do not narrow what the schedulers leave open.
        let is_enclosed = self.pts.has_scheduling_points() && measured.is_wide() && !is_quantile;
        let must_decide = self.measure.threshold.as_ref().is_some_and(|threshold| {
            measured.verdict(threshold) == Verdict::Unknown
                && (is_closed && !is_enclosed || values.iter().any(|it| it.ends_near(&threshold.value)))
        });
        // The bounds of a quantile are values of its quantity, which fractions change only at a tie.
        let is_wanted = (self.options.exact || must_decide) && (is_closed || !is_quantile);
        let (is_known, is_tight) =
            (values.iter().all(|it| it.lower == it.upper), values.iter().all(Enclosure::is_tight));
        if !is_known && measured.limitation.is_none() && (is_wanted || is_closed && !is_tight) {
            // A tie between quantiles is worth any time, since it leaves whole values open.
            let is_brief = !(self.options.exact || is_quantile || is_wanted && is_closed);
            let soon = is_brief.then(|| Instant::now() + TIGHTENING_TIME);
            let budget = Budget { deadline: budget.deadline.into_iter().chain(soon).min(), ..*budget };
            // Fractions that have got through only some of the totals say less than what is known.
            let whole = |exact: Measured| match exact.limitation.filter(|_| self.measure.quantity().is_some()) {
                Some(limitation) => Err(Failure::Limited(limitation)),
                None => Ok(exact),
            };
            match Failure::within(&budget, || self.attempt(true, &budget)).and_then(whole) {
                Ok(exact) if exact.is_exact => measured = exact,
                Err(Failure::Limited(Limitation::Budget(reason) | Limitation::Exact(reason))) if !is_brief => {
                    measured.limitation = Some(Limitation::Exact(reason));
                }
                _ => {}
            }
        }
        if self.pts.has_scheduling_points() && self.pts.is_complete() && measured.is_wide() {
            let cause = budget.check().map_or_else(Limitation::from, |()| Limitation::Schedulers);
            measured.limitation = measured.limitation.or(Some(cause));
        }
        Ok(Measured { overflow, ..measured })
    }

    fn attempt(&self, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        if self.pts.has_scheduling_points() {
            return self.over_schedulers(exact, budget);
        }
        let mut measured = self.on_chain(exact, budget)?;
        if let Some(extreme) = self.measure.extreme
            && let Some(both) = measured.extremes.take()
        {
            measured.value = both[extreme as usize].clone();
        }
        Ok(measured)
    }

    /// A decision process counts as the chain of its uniform scheduler.
    fn on_chain(&self, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        match &self.measure.statistic {
            Statistic::Probability(formula) => self.probability(formula, exact, budget),
            Statistic::Mean(variable)
            | Statistic::Quantile(variable, _)
            | Statistic::Bias(variable, _)
            | Statistic::RewardUntil(variable, _) => self.statistic(variable, exact, budget),
        }
    }

    /// Whether a measure with these bounds fails by being too large, if it fails.
    fn fails_high(&self, value: &Enclosure) -> Option<bool> {
        let threshold =
            self.measure.threshold.as_ref().filter(|it| !self.has_root && value.verdict(it) == Verdict::Fail)?;
        Some(match value.lower.cmp(&Extended::Finite(threshold.value.clone())) {
            std::cmp::Ordering::Equal => threshold.relation == logic::Relation::Below,
            order => order.is_gt(),
        })
    }

    /// The runs that satisfy the condition and the formula, and those that satisfy only the condition.
    fn joint(&self, formula: &Formula<AtomId>) -> [Formula<AtomId>; 2] {
        let given = self.measure.given.as_ref();
        let joint = |own: Formula<AtomId>| given.map_or(own.clone(), |given| Formula::And(vec![own, given.clone()]));
        [formula.clone(), Formula::Not(formula.clone().into())].map(joint)
    }

    /// The runs that satisfy a formula are those that violate its negation, which this is the finding on.
    fn finding(&self, formula: &Formula<AtomId>, exact: bool, brief: bool, budget: &Budget) -> Finding {
        let property =
            Property { formula: Formula::Not(formula.clone().into()), logic: Logic::Ltl, threshold: RBig::ONE };
        analyse(self.pts, &property, Options { exact, every_path: false, brief, ..self.options }, budget)
    }

    /// `P(a given b)` is bounded from the probabilities of "a and b" and of "b but not a".
    fn probability(&self, formula: &Formula<AtomId>, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        let (given, [holds, fails]) = (self.measure.given.as_ref(), self.joint(formula));
        if self.has_root {
            return self.probability_of_each([&holds, &fails], exact, budget);
        }
        let finding = |formula, brief| self.finding(formula, exact, brief, budget);
        let mut limitation = None;
        let mut share = |formula| {
            let finding = finding(formula, !exact);
            limitation = limitation.or(finding.limitation);
            match (finding.exact, finding.limitation) {
                (Some([lower, upper]), _) => Ok(Share { lower, upper }),
                (None, Some(limitation)) if exact => Err(Failure::Limited(limitation)),
                _ => Ok(finding.bounds.unwrap_or(super::Bounds::UNKNOWN).violation.into()),
            }
        };
        let mut value = share(&holds)?;
        if given.is_some() {
            let rest = share(&fails)?;
            if value.upper.is_zero() && rest.upper.is_zero() {
                return Err(Failure::Undefined(Undefined::Impossible));
            }
            value = value.against(&rest);
        }
        let value = Enclosure::from(value);
        let is_closed = self.pts.is_complete() || value.is_tight();
        let shown = self.fails_high(&value).map(|is_high| if is_high { &holds } else { &fails });
        let example = shown.and_then(|formula| finding(formula, false).counterexample).map(|trace| (trace, None));
        Ok(Measured { example, limitation, ..Measured::new(value, exact, is_closed) })
    }
}
