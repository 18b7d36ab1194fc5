//! Evaluates measures on decision processes, where each has a least and a greatest value over all fair schedulers.
//!
//! Both are enclosed. Where no method here finds an extreme, the uniform scheduler, which is fair and makes the system a
//! chain, shows a value that lies between the two.

mod bias;
mod optimum;
mod rewards;
mod runs;
#[cfg(test)]
mod tests;
mod values;

use dashu_ratio::RBig;

use self::optimum::Solver;
use self::rewards::Reward;
use self::runs::{Runs, Tracking};
use self::values::Values;
use super::enclosure::Share;
use super::units::Units;
use super::{Enclosure, Evaluation, Extended, Failure, Measured, Outcome, Source, Undefined, Variable};
use crate::analysis::mdp::Optimum;
use crate::analysis::{Bounds, Budget, Finding, Least, Limitation};
use crate::logic::{Extreme, Formula, Statistic};
use crate::pts::{AtomId, Interval};

/// A picture shows the probabilities of at most this many values, since each takes two optimisations.
const PICTURED_VALUES: usize = 64;

impl<'p> Tracking<'p> {
    /// Schedulers under which the condition has probability 0 are left out, but there must be another.
    fn possible_runs(&self, budget: &Budget) -> Result<Runs<'p>, Failure> {
        let runs = self.runs(budget).map_err(Failure::Limited)?;
        if runs.last_nodes().next().is_none() { Err(Failure::Undefined(Undefined::Impossible)) } else { Ok(runs) }
    }
}

impl Evaluation<'_> {
    pub(super) fn over_schedulers(&self, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        let (solver, condition) = (Solver { exact, budget: *budget }, self.measure.given.as_ref());
        let tracking = Tracking { pts: self.pts, options: self.options, formula: None, condition, reward: None };
        let variable = match (&self.measure.statistic, self.measure.quantity()) {
            (Statistic::Probability(formula), _) => return self.scheduled_probability(formula, tracking, solver),
            (_, Some(variable)) => variable,
            (_, None) => return Ok(Measured::unknown(self.measure)),
        };
        let Source::Final(field, _) = variable.source else { return self.scheduled_reward(variable, tracking, solver) };
        let values = Values::of_final(tracking.possible_runs(budget)?, field, solver)?;
        if let Some(Outcome::Text(text)) = values.outcomes.last().filter(|_| self.measure.needs_numbers()) {
            return Err(Failure::Undefined(Undefined::NotANumber(text.to_string())));
        }
        let range = &variable.range();
        let mut measured = match &self.measure.statistic {
            &Statistic::Bias(_, count) => return self.scheduled_bias(&values, count, solver),
            Statistic::Quantile(_, level) => {
                self.at_each_end(exact, |it| Ok(values.quantile(level, range, it, solver)?))?
            }
            _ => self.at_each_end(exact, |optimum| Ok(values.mean(range, optimum, solver)?))?,
        };
        self.illustrate(&mut measured, &values, solver);
        Ok(measured)
    }

    /// Computes the extremes that the measure asks for.
    fn at_each_end(
        &self,
        exact: bool,
        mut end: impl FnMut(Optimum) -> Result<Enclosure, Failure>,
    ) -> Result<Measured, Failure> {
        let wanted = Extreme::BOTH.into_iter().zip([Optimum::Least, Optimum::Greatest]);
        let wanted = wanted.filter(|(extreme, _)| self.measure.extreme.is_none_or(|only| only == *extreme));
        let ends = wanted.map(|(_, optimum)| end(optimum)).collect::<Result<_, _>>()?;
        Ok(Measured::of_extremes(ends, exact, self.pts.is_complete()))
    }

    fn scheduled_probability(
        &self,
        formula: &Formula<AtomId>,
        tracking: Tracking,
        solver: Solver,
    ) -> Result<Measured, Failure> {
        let (Solver { exact, ref budget }, [holds, fails]) = (solver, self.joint(formula));
        let mut limitation = None;
        let mut measured = if tracking.condition.is_none() {
            let finding = self.finding(formula, exact, !exact, budget);
            limitation = finding.limitation;
            let both = shares(finding, exact)?;
            self.at_each_end(exact, |optimum| Ok(both[usize::from(optimum == Optimum::Greatest)].clone().into()))?
        } else {
            let runs = Tracking { formula: Some(formula), ..tracking }.possible_runs(budget)?;
            let holds_at = |node| runs.tag(node).satisfies_formula();
            self.at_each_end(exact, |optimum| Ok(runs.probability(holds_at, optimum, solver)?))?
        };
        measured.is_closed |= measured.enclosures().iter().all(Enclosure::is_tight);
        let shown = self.failing_end(&measured).map(|(is_high, _)| if is_high { &holds } else { &fails });
        let example = shown.and_then(|formula| self.finding(formula, false, false, budget).counterexample);
        Ok(Measured { example: example.map(|trace| (trace, None)), limitation, ..measured })
    }

    fn scheduled_reward(
        &self,
        variable: &Variable,
        mut tracking: Tracking,
        solver: Solver,
    ) -> Result<Measured, Failure> {
        let rewards = variable.rewards(self.pts).ok_or(Failure::Limited(Limitation::Amounts))?;
        // A condition that no fair scheduler can violate, such as `F end` in most programs, changes nothing.
        tracking.condition = tracking.condition.filter(|&condition| {
            let violation = self.finding(&Formula::Not(condition.clone().into()), false, true, &solver.budget).bounds;
            violation.is_none_or(|bounds| bounds.violation.upper > 0.0)
        });
        let units = Units::new(&rewards);
        let units = || units.as_ref().ok_or(Failure::Limited(Limitation::Amounts));
        let reward = Reward { tracking, rewards: &rewards, range: variable.range(), solver };
        let (ends, values, limitation) = match &self.measure.statistic {
            Statistic::RewardUntil(_, target) => {
                return self.at_each_end(solver.exact, |it| Ok(reward.mean(Some(target), it)?));
            }
            Statistic::Quantile(_, level) => {
                reward.quantile(units()?, level, self.measure.threshold.as_ref().map(|it| &it.value))?
            }
            &Statistic::Bias(_, count) => {
                let ((), values, limitation) = reward.totals_for_bias(units()?)?;
                return Ok(Measured { limitation, ..self.scheduled_bias(&values, count, solver)? });
            }
            _ if tracking.condition.is_none() => {
                return self.at_each_end(solver.exact, |it| Ok(reward.mean(None, it)?));
            }
            _ => reward.conditional_mean(units()?)?,
        };
        let is_quantile = matches!(self.measure.statistic, Statistic::Quantile(..));
        let is_exact = solver.exact && (is_quantile || values.beyond.is_none());
        let mut measured = Measured::of_extremes(ends.into(), is_exact, self.pts.is_complete());
        if self.pts.is_complete() && measured.is_wide() && (!is_quantile || limitation.is_some()) {
            measured = self.with_uniform_scheduler(measured, solver);
        }
        self.illustrate(&mut measured, &values, solver);
        Ok(Measured { limitation, ..measured })
    }

    fn scheduled_bias(&self, values: &Values, count: u64, solver: Solver) -> Result<Measured, Failure> {
        let (shares, unknown) = (values.shares(self.measure.given.is_some(), solver)?, values.unknown_share(solver)?);
        let ends = values.bias(count, &shares, &unknown, solver)?;
        let mut measured = Measured::of_extremes(ends.into(), solver.exact, unknown.is_zero());
        if measured.is_wide() {
            measured = self.with_uniform_scheduler(measured, solver);
        }
        Ok(Measured { values: listed(values, &shares, &unknown), ..measured })
    }

    /// Adds the run that shows why a quantile fails, and the probabilities of the values if a picture wants them.
    fn illustrate(&self, measured: &mut Measured, values: &Values, solver: Solver) {
        let failing = self.failing_end(measured).filter(|_| matches!(self.measure.statistic, Statistic::Quantile(..)));
        measured.example = failing.and_then(|(is_high, end)| {
            values.example(|number| if is_high { *number >= end.lower } else { *number <= end.upper })
        });
        if self.wants_values && values.outcomes.len() <= PICTURED_VALUES && values.beyond.is_none() {
            let solver = Solver { exact: false, ..solver };
            if let (Ok(shares), Ok(unknown)) =
                (values.shares(self.measure.given.is_some(), solver), values.unknown_share(solver))
            {
                measured.values = listed(values, &shares, &unknown);
            }
        }
    }

    /// The extreme that fails the comparison, and whether it does so by being too large.
    fn failing_end<'m>(&self, measured: &'m Measured) -> Option<(bool, &'m Enclosure)> {
        let failing = measured.enclosures().iter().filter_map(|end| Some((self.fails_high(end)?, end)));
        failing.reduce(|least, greatest| if greatest.0 { greatest } else { least })
    }

    /// The least value is at most that of the uniform scheduler, and the greatest at least.
    fn with_uniform_scheduler(&self, mut measured: Measured, Solver { exact, budget }: Solver) -> Measured {
        let plain = Evaluation { wants_values: false, ..*self };
        let (Ok(uniform), Some([least, greatest])) = (plain.on_chain(exact, &budget), &mut measured.extremes) else {
            return measured;
        };
        least.upper = least.upper.clone().min(uniform.value.upper);
        greatest.lower = greatest.lower.clone().max(uniform.value.lower);
        measured
    }
}

impl Measured {
    /// From bounds on the least and on the greatest value, or on just one of them.
    fn of_extremes(mut ends: Vec<Enclosure>, is_exact: bool, is_closed: bool) -> Self {
        if let [least, greatest] = &mut ends[..] {
            least.upper = least.upper.clone().min(greatest.upper.clone());
            greatest.lower = greatest.lower.clone().max(least.lower.clone());
        }
        Self::of_each(ends, is_exact, is_closed)
    }

    /// Whether the bounds on some extreme are further apart than rounding explains.
    pub(super) fn is_wide(&self) -> bool {
        let is_wide = |Interval { lower, upper }| lower != upper && upper - lower > 1e-6 * lower.abs().max(1e-6);
        self.enclosures().iter().any(|end| is_wide(end.interval()) || end.lower == Extended::NegativeInfinity)
    }
}

/// Each value with the probabilities that it can have under any scheduler.
fn listed(values: &Values, shares: &[bias::Shares], unknown: &RBig) -> Vec<(Outcome, Interval)> {
    let unknown = if unknown.is_zero() { 0.0 } else { Interval::around(unknown).upper };
    let interval = |[least, greatest]: &bias::Shares| {
        let upper = greatest.interval().upper;
        Interval {
            lower: least.interval().lower,
            upper: if unknown > 0.0 { (upper + unknown).next_up() } else { upper }.min(1.0),
        }
    };
    values.outcomes.iter().cloned().zip(shares.iter().map(interval)).collect()
}

/// Bounds on the least and on the greatest violation probability of a finding.
fn shares(finding: Finding, exact: bool) -> Result<[Share; 2], Failure> {
    let greatest = finding.bounds.unwrap_or(Bounds::UNKNOWN).violation;
    let least = finding.least.unwrap_or(Least::below(greatest));
    match (least.exact, finding.exact, finding.limitation) {
        (Some(least), Some(greatest), _) => Ok([least, greatest].map(|[lower, upper]| Share { lower, upper })),
        (.., Some(limitation)) if exact => Err(Failure::Limited(limitation)),
        _ => Ok([least.bounds.into(), greatest.into()]),
    }
}
