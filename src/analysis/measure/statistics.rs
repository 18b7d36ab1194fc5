//! Means, quantiles and biases of a quantity: finds its law, or for the mean of a reward its expectation.
//!
//! A final value exists only in a run that ends. A reward is a total over the whole run, whether or not that ends.

use dashu_ratio::RBig;

use super::expectation::{Expectation, is_unbounded};
use super::law::{Ending, Law};
use super::unfolding::Unfolding;
use super::{Enclosure, Evaluation, Extended, FRACTION_WORK, Failure, Measured, Outcome, Source, Undefined, Variable};
use crate::analysis::backward::Bounded;
use crate::analysis::ltl::Conditioned;
use crate::analysis::path::most_probable_path;
use crate::analysis::reach::{Goal, Goals};
use crate::analysis::{Budget, Limitation, OverBudget, Trace};
use crate::logic::Statistic;
use crate::pts::{AtomId, Chain, FieldId, Interval, Rewards, StateId};
use crate::support::cancel;
use crate::support::numbering::Numbering;

/// The bytes of the first unfolding of a reward and of the largest. Each is four times the one before.
const FIRST_UNFOLDING: usize = 1 << 16;
const LAST_UNFOLDING: usize = 1 << 32;
/// The largest unfolding for a picture.
const SMALL_UNFOLDING: usize = 1 << 26;
/// A law is as good as whole, for a picture and for a bias, if so little of it is cut off.
const PICTURE_REST: f64 = 1e-4;
const BIAS_REST: f64 = 1e-15;

impl Evaluation<'_> {
    pub(super) fn statistic(&self, variable: &Variable, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        let runs = &match &self.measure.given {
            Some(formula) => Conditioned::new(self.pts, formula, self.options, budget).map_err(Failure::Limited)?,
            None => Conditioned::all(self.pts),
        };
        let budget = &budget.less(runs.bytes());
        let rewards = match (&variable.source, variable.rewards(self.pts)) {
            (&Source::Final(field, _), _) => return self.of_final_value(runs, (variable, field), exact, budget),
            (_, rewards) => rewards.ok_or(Failure::Limited(Limitation::Amounts))?,
        };
        let target = match &self.measure.statistic {
            Statistic::Mean(_) => None,
            Statistic::RewardUntil(_, target) => Some(target),
            _ => return self.at_each_start(runs, budget, || self.of_total(runs, (variable, &rewards), exact, budget)),
        };
        let mut measured = self.mean(&Expectation { runs, rewards: &rewards, target }, variable, exact, budget)?;
        if self.wants_values && target.is_none() && !self.has_root {
            let pictured = self.of_total(runs, (variable, &rewards), false, budget);
            measured.values = pictured.map(|it| it.values).unwrap_or_default();
        }
        Ok(measured)
    }

    fn mean(&self, of: &Expectation, variable: &Variable, exact: bool, budget: &Budget) -> Result<Measured, Failure> {
        let roots = &self.starts(of.runs);
        let means = of.means::<Bounded>(roots, budget)?.into_iter().collect::<Option<Vec<_>>>();
        let means = means.ok_or(Failure::Undefined(Undefined::Impossible))?;
        let mut means: Vec<Enclosure> = means.into_iter().map(|mean| mean.interval().into()).collect();
        let is_open = |mean: &Enclosure| mean.upper == Extended::Infinity && mean.lower != mean.upper;
        let is_closed = !means.iter().any(is_open);
        let is_exact = exact && is_closed;
        if is_exact {
            let is_finite = |index: &usize| means[*index].upper != Extended::Infinity;
            let finite: Vec<_> = (0..roots.len()).filter(is_finite).collect();
            let fractions = of.means::<RBig>(&finite.iter().map(|&it| roots[it]).collect::<Vec<_>>(), budget)?;
            for (index, fraction) in finite.into_iter().zip(fractions).filter_map(|(at, it)| Some((at, it?))) {
                means[index] = Enclosure::between(fraction.clone(), fraction);
            }
        }

        if !is_closed && variable.range() == Enclosure::ANYTHING {
            means.fill(Enclosure::ANYTHING);
        }
        let is_unsolved = !is_closed && self.pts.is_complete();
        let limitation = is_unsolved.then(|| budget.check().err().unwrap_or(OverBudget::Memory).into());
        Ok(Measured { limitation, ..Measured::of_each(means, is_exact, is_closed) })
    }

    fn of_final_value(
        &self,
        runs: &Conditioned,
        (variable, field): (&Variable, FieldId),
        exact: bool,
        budget: &Budget,
    ) -> Result<Measured, Failure> {
        let open = |accepted| Ending::Open { least: variable.range().lower, accepted, is_cut_off: false };
        let mut endings = vec![Ending::Rejected, open(false), open(true)];
        let mut texts = Numbering::default();
        let mut goal = |text| Goal((endings.len() + texts.number(text)) as u32);
        let ends = self.pts.label_sets().iter().map(|it| it.field(field).filter(|_| it.contains(AtomId::END)));
        let goals: Vec<_> = ends.map(|text| text.map(&mut goal)).collect();
        let texts = texts.into_values().into_iter().inspect(|_| cancel::point(FRACTION_WORK));
        endings.extend(texts.map(|text| Ending::Known(Outcome::of_text(text))));
        let stop = |node| match runs.is_rejected(node) {
            true => Some(Goal(0)),
            false => goals[self.pts.label_id(runs.state(node)).0 as usize],
        };
        let exit = |node| Goal(1 + u32::from(runs.is_accepted(node)));
        let law = Law::of(runs, &Goals { stop, exit }, &endings, (exact, budget))?;
        if !law.endless.upper.is_zero() {
            return Err(Failure::Undefined(Undefined::Endless(law.endless.upper.to_f64().value())));
        }
        let mut measured = self.of_law(&law, variable, exact)?;
        measured.example = self.example(runs, &measured, |node| stop(node).map(|goal| &endings[goal.0 as usize]));
        Ok(measured)
    }

    /// Unfolds a reward further and further, until the statistic is as well known as it can be.
    fn of_total(
        &self,
        runs: &Conditioned,
        (variable, rewards): (&Variable, &Rewards),
        exact: bool,
        budget: &Budget,
    ) -> Result<Measured, Failure> {
        let is_maximum = matches!(&self.measure.statistic, Statistic::Quantile(_, level) if level.is_one());
        if is_maximum
            && (self.pts.is_complete() || variable.range() != Enclosure::ANYTHING)
            && is_unbounded(runs, rewards, budget)?
        {
            return Ok(Measured::new(Enclosure::INFINITE, exact, true));
        }
        let mut unfolding = Unfolding::new(runs, rewards).ok_or(Failure::Limited(Limitation::Amounts))?;
        let (most, rest) = match &self.measure.statistic {
            Statistic::Quantile(..) => (LAST_UNFOLDING, 0.0),
            Statistic::Bias(..) => (LAST_UNFOLDING, BIAS_REST),
            _ => (SMALL_UNFOLDING, PICTURE_REST),
        };
        // A run that is cut off may yet violate the condition. In a whole system, the total of the others is known.
        let accepted = (runs.has_condition() && self.pts.is_complete()).then(|| {
            let goals = Goals { stop: |node| runs.is_rejected(node).then_some(Goal(0)), exit: |_| Goal(0) };
            Law::of(runs, &goals, &[Ending::Rejected], (exact, budget)).map(|law| law.endless)
        });
        let accepted = accepted.transpose()?;
        if accepted.as_ref().is_some_and(|share| share.upper.is_zero()) {
            return Err(Failure::Undefined(Undefined::Impossible));
        }
        // The statistic with an unfolding of this size, and whether a larger one would be of no use.
        let mut unfold = |bytes: usize| {
            unfolding.grow(bytes);
            let (goals, endings) = unfolding.goals(variable.range() != Enclosure::ANYTHING);
            let of_pair = Goals { stop: |_| None, exit: |pair: StateId| goals[pair.index()] };
            let mut law = Law::of(&unfolding, &of_pair, &endings, (exact, &budget.less(unfolding.bytes() / 2)))?;
            let horizon = unfolding.horizon();
            accepted.iter().for_each(|accepted| law.fill_up_to(accepted, &horizon));
            let (mut measured, beyond) = (self.of_law(&law, variable, exact)?, law.cut_off_weight());
            let is_pictured = !self.wants_values || beyond <= PICTURE_REST || bytes >= SMALL_UNFOLDING;
            let is_settled = unfolding.is_finished()
                || match self.measure.statistic {
                    Statistic::Quantile(..) if self.pts.is_complete() => {
                        is_pictured && (measured.value.upper < horizon || measured.value.lower == Extended::Infinity)
                    }
                    Statistic::Quantile(..) => {
                        is_pictured && (measured.value.lower == measured.value.upper || beyond <= BIAS_REST)
                    }
                    _ => beyond <= rest,
                };
            measured.is_closed = is_settled && self.pts.is_complete();
            measured.example = self.example(&unfolding, &measured, |it| Some(&endings[goals[it.index()].0 as usize]));
            Ok((measured, is_settled))
        };
        let (most, mut bytes) = (most.min(budget.memory).max(FIRST_UNFOLDING), FIRST_UNFOLDING);
        let (mut measured, mut is_settled) = unfold(bytes)?;
        while !is_settled && measured.limitation.is_none() {
            // The second unfolding is small enough to be tried after the deadline.
            let lateness = budget.check().err().filter(|_| bytes > FIRST_UNFOLDING);
            measured.limitation = lateness.or((bytes >= most).then_some(OverBudget::Memory)).map(Into::into);
            if measured.limitation.is_none() {
                bytes = most.min(4 * bytes);
                match Failure::within(budget, || unfold(bytes)) {
                    Ok(next) => (measured, is_settled) = next,
                    Err(Failure::Limited(limitation)) => measured.limitation = Some(limitation),
                    Err(failure) => return Err(failure),
                }
            }
        }
        Ok(measured)
    }

    fn of_law(&self, law: &Law, variable: &Variable, exact: bool) -> Result<Measured, Failure> {
        if law.known.is_empty() && law.open.is_empty() {
            return Err(Failure::Undefined(Undefined::Impossible));
        }
        if let Some((Outcome::Text(text), _)) = law.known.last().filter(|_| self.measure.needs_numbers()) {
            return Err(Failure::Undefined(Undefined::NotANumber(text.to_string())));
        }
        let range = variable.range();
        let value = match &self.measure.statistic {
            Statistic::Quantile(_, level) => law.quantile(level, &range.upper),
            &Statistic::Bias(_, values) => law.bias(values),
            _ => law.mean(&range),
        };
        let open = law.open_share().against(&law.known_share()).upper;
        let open = if law.open.is_empty() { 0.0 } else { Interval::around(&open).upper };
        let is_shown = self.wants_values || matches!(self.measure.statistic, Statistic::Bias(..));
        let values = law.conditional().take(if is_shown { usize::MAX } else { 0 }).map(|(outcome, share)| {
            let Interval { lower, upper } = Enclosure::from(share).interval();
            let upper = if open > 0.0 { (upper + open).next_up().min(1.0) } else { upper };
            (outcome.clone(), Interval { lower, upper })
        });
        Ok(Measured { values: values.collect(), ..Measured::new(value, exact, law.open.is_empty()) })
    }

    /// For a quantile that fails, the most probable run whose value is at least as far out.
    fn example<'e>(
        &self,
        chain: &impl Chain,
        measured: &Measured,
        ending: impl Fn(StateId) -> Option<&'e Ending>,
    ) -> Option<(Trace, Option<Outcome>)> {
        let is_quantile = matches!(self.measure.statistic, Statistic::Quantile(..));
        let is_high = self.fails_high(&measured.value).filter(|_| is_quantile)?;
        let outcome = |node| if let Some(Ending::Known(outcome)) = ending(node) { Some(outcome) } else { None };
        let is_far = |it: &Extended| if is_high { *it >= measured.value.lower } else { *it <= measured.value.upper };
        let is_goal = |node| outcome(node).and_then(Outcome::number).is_some_and(is_far);
        let path = most_probable_path(chain, chain.initial(), is_goal, |_| true)?;
        let value = outcome(*path.states.last()?).cloned();
        Some((Trace::along(self.pts, path.outcomes, &[]), value))
    }
}
