//! Computes the distribution of the value that a program ends with (`--distribution`).
//!
//! The upper bound of every value includes all unexplored probability. In a decision process, the bounds of a probability
//! or of the mean reach from its least value under any fair scheduler to its greatest.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::backward::{Bounded, Value};
use super::budget::{Budget, OverBudget};
use super::components::for_each_component;
use super::mdp::{self, Optimum, Solvable};
use super::reach::{Goal, Goals, reach, reach_exactly};
use crate::pts::{AtomId, Chain, FieldId, Graph, Interval, Pts, StateId, parse_decimal};
use crate::support::cancel;

#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    pub bounds: Interval,
    /// Present if it was asked for, nothing is unexplored and the budget allowed it.
    pub exact: Option<RBig>,
    /// In its place, the least and the greatest over all fair schedulers if those differ.
    pub exact_range: Option<[RBig; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FinalValues {
    /// Each value that was reached with its probability, whose upper bound includes all that is unexplored. Numbers
    /// come first, by size, and then other text.
    pub values: Vec<(String, Quantity)>,
    /// Present if nothing is unexplored and almost every run ends with a number.
    pub mean: Option<Quantity>,
    /// Why exact results were asked for in vain.
    pub inexact: Option<OverBudget>,
    /// Why only a part of the system was analysed.
    pub cut_short: Option<OverBudget>,
}

/// About the memory that a value takes on its way into a report, and the nanoseconds that each step with it takes.
pub const BYTES_PER_VALUE: usize = 300;
const VALUE_WORK: usize = 300;

const UNEXPLORED: Goal = Goal(0);

/// If the system `has_records`, the value is a field of each final state's.
pub fn final_values(pts: &Pts, has_records: bool, exact: bool, budget: &Budget) -> FinalValues {
    let mut distinct = FxHashMap::default();
    let mut goal_of = |value| {
        cancel::point(VALUE_WORK);
        let fresh = Goal(distinct.len() as u32 + 1);
        *distinct.entry(value).or_insert(fresh)
    };
    let stops: Vec<_> = pts
        .label_sets()
        .iter()
        .map(|labels| match has_records {
            true => labels.field(FieldId::DISTRIBUTION).filter(|_| labels.contains(AtomId::END)),
            false => labels.value.as_deref(),
        })
        .map(|value| value.map(&mut goal_of))
        .collect();
    let goals = Goals { stop: |state: StateId| stops[pts.label_id(state).0 as usize], exit: |_| UNEXPLORED };
    if pts.has_scheduling_points() {
        return Schedulers::final_values(pts, goals.stop, distinct, exact, budget);
    }
    let bounded = reach(pts, &goals, budget);
    let is_complete = bounded.of_these(&[UNEXPLORED]) == Interval::ZERO;
    let exactly = (exact && is_complete).then(|| reach_exactly(pts, &goals, budget));

    let reached = in_order(distinct.into_iter().filter(|&(_, goal)| bounded.of_these(&[goal]) != Interval::ZERO));
    let quantity = |goal| match &exactly {
        Some(Ok(exactly)) => Quantity::exactly(exactly.of_one(goal)),
        _ => {
            let (lower, upper) = (bounded.of_these(&[goal]).lower, bounded.of_these(&[goal, UNEXPLORED]).upper);
            Quantity { bounds: Interval { lower, upper }, exact: None, exact_range: None }
        }
    };
    let values = reached.iter().inspect(|_| cancel::point(VALUE_WORK));
    let values: Vec<_> = values.map(|&(_, text, goal)| (text.to_owned(), quantity(goal))).collect();
    let always_ends = bounded.of(|goal| goal != UNEXPLORED) == Interval::ONE;
    let numbers: Option<Vec<_>> = reached.into_iter().map(|(number, ..)| number).collect();
    let mean = numbers.filter(|_| always_ends).and_then(|numbers| mean(&numbers, &values));
    FinalValues { values, mean, inexact: exactly.and_then(Result::err), cut_short: None }
}

/// Each value with its number, if it is one. Numbers come first, by size.
fn in_order<'v>(values: impl Iterator<Item = (&'v str, Goal)>) -> Vec<(Option<RBig>, &'v str, Goal)> {
    let values = values.inspect(|_| cancel::point(VALUE_WORK));
    let mut reached: Vec<_> = values.map(|(text, goal)| (parse_decimal(text.trim()), text, goal)).collect();
    cancel::sort_by(&mut reached, |one, other| (one.0.is_none(), one).cmp(&(other.0.is_none(), other)));
    reached
}

/// The values of a decision process.
struct Schedulers<'a, Stop> {
    pts: &'a Pts,
    stop: Stop,
    exact: bool,
    budget: &'a Budget<'a>,
}

impl<'a, Stop: Fn(StateId) -> Option<Goal>> Schedulers<'a, Stop> {
    /// Each value takes two passes over the system. Once the passes have visited this many states, or the time is up,
    /// the remaining values get the bounds 0 and 1.
    const MOST_VISITS: usize = 1_000_000_000;

    fn final_values(
        pts: &'a Pts,
        stop: Stop,
        goals: FxHashMap<&str, Goal>,
        exact: bool,
        budget: &'a Budget,
    ) -> FinalValues {
        let (mut is_reached, mut is_complete) = (vec![false; goals.len() + 1], true);
        for_each_component(
            pts,
            [pts.initial()],
            |_| true,
            |members| {
                for &state in members {
                    match stop(state) {
                        Some(Goal(goal)) => is_reached[goal as usize] = true,
                        None => is_complete &= !pts.distribution(state).has_exit(),
                    }
                }
            },
        );
        let reached = in_order(goals.into_iter().filter(|&(_, Goal(goal))| is_reached[goal as usize]));
        Self { pts, stop, exact: exact && is_complete, budget }.bound(&reached)
    }

    fn bound(&self, reached: &[(Option<RBig>, &str, Goal)]) -> FinalValues {
        let (mut poller, mut has_time, mut inexact) = (self.budget.poller(), true, None);
        let states = self.pts.states();
        let values = reached.iter().enumerate().map(|(index, &(_, text, goal))| {
            has_time = has_time && 2 * index * states < Self::MOST_VISITS && poller.spend(200 * states).is_ok();
            let earned = |it| RBig::from(u8::from(it == goal));
            let range = has_time.then(|| self.range(earned, &RBig::ZERO, &mut inexact)).flatten();
            (text.to_owned(), range.unwrap_or_else(|| Quantity::between([RBig::ZERO, RBig::ONE], false)))
        });
        let values = values.collect();
        let mean = self.mean(reached, &mut inexact);
        FinalValues { values, mean, inexact, cut_short: None }
    }

    fn mean(&self, reached: &[(Option<RBig>, &str, Goal)], inexact: &mut Option<OverBudget>) -> Option<Quantity> {
        let numbers = reached.iter().map(|(number, _, goal)| Some((*goal, number.as_ref()?)));
        let numbers: FxHashMap<_, _> = numbers.collect::<Option<_>>()?;
        let always_ends = self.optimum(|_| Bounded::ONE, Bounded::ZERO, Optimum::Least) == Ok(Bounded::ONE);
        // Values cannot be negative.
        let shift = (*numbers.values().min().filter(|_| always_ends)?).min(&RBig::ZERO).clone();
        let earned = |goal| numbers.get(&goal).map_or(RBig::ZERO, |&number| number - &shift);
        self.range(earned, &shift, inexact)
            .filter(|mean| mean.bounds.lower.is_finite() && mean.bounds.upper.is_finite())
    }

    /// From the least to the greatest of what a run earns at its goal, plus a `shift`. An exit earns from 0 to 1.
    fn range(&self, earned: impl Fn(Goal) -> RBig, shift: &RBig, inexact: &mut Option<OverBudget>) -> Option<Quantity> {
        if self.exact {
            let end = |optimum| self.optimum(&earned, RBig::ZERO, optimum).map(|end| end + shift);
            match end(Optimum::Least).and_then(|least| Ok([least, end(Optimum::Greatest)?])) {
                Ok(ends) => return Some(Quantity::between(ends, true)),
                Err(reason) => *inexact = Some(reason),
            }
        }
        let end = |exit, optimum| self.optimum(|goal| Bounded::of(&earned(goal)), exit, optimum).ok();
        let lower = RBig::try_from(end(Bounded::ZERO, Optimum::Least)?.interval().lower).ok()?;
        let upper = RBig::try_from(end(Bounded::ONE, Optimum::Greatest)?.interval().upper).ok()?;
        Some(Quantity::between([lower + shift, upper + shift], false))
    }

    fn optimum<V: Solvable>(&self, earned: impl Fn(Goal) -> V, exit: V, optimum: Optimum) -> Result<V, OverBudget> {
        mdp::initial_value(self.pts, |state| (self.stop)(state).map(&earned), [exit, V::ZERO], optimum, self.budget)
    }
}

impl Quantity {
    fn between([least, greatest]: [RBig; 2], is_exact: bool) -> Self {
        if is_exact && least == greatest {
            return Self::exactly(least);
        }
        let bounds = Interval { lower: Interval::around(&least).lower, upper: Interval::around(&greatest).upper };
        Self { bounds, exact: None, exact_range: is_exact.then_some([least, greatest]) }
    }

    fn exactly(value: RBig) -> Self {
        Self { bounds: Interval::around(&value), exact: Some(value), exact_range: None }
    }
}

fn mean(numbers: &[RBig], values: &[(String, Quantity)]) -> Option<Quantity> {
    let numbers = || numbers.iter().inspect(|_| cancel::point(4 * VALUE_WORK));
    let terms = || numbers().zip(values.iter().map(|(_, probability)| probability));
    if let Some(exact) = terms().try_fold(RBig::ZERO, |sum, (number, part)| Some(sum + number * part.exact.as_ref()?)) {
        return Some(Quantity::exactly(exact));
    }
    let (mut least, mut most) = (RBig::ZERO, RBig::ZERO);
    for (number, Quantity { bounds, .. }) in terms() {
        let ends = [number * RBig::try_from(bounds.lower).ok()?, number * RBig::try_from(bounds.upper).ok()?];
        least += (&ends[0]).min(&ends[1]);
        most += (&ends[0]).max(&ends[1]);
    }
    let bounds = Interval { lower: Interval::around(&least).lower, upper: Interval::around(&most).upper };
    (bounds.lower.is_finite() && bounds.upper.is_finite()).then_some(Quantity {
        bounds,
        exact: None,
        exact_range: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pts::testing::{assert_pins, fraction};
    use crate::pts::{LabelSet, Weights};

    /// One uniform choice among these endings. `None` is left unexplored.
    fn choice_of(endings: &[Option<&str>]) -> Pts {
        let mut pts = Pts::new();
        let plain = pts.intern_labels(&LabelSet::default());
        let start = pts.add_state(plain);
        let add = |ending: &Option<&str>| {
            let labels = pts.intern_labels(&LabelSet { value: ending.map(Box::from), ..LabelSet::default() });
            if ending.is_some() { pts.add_final(labels) } else { pts.add_state(labels) }
        };
        let targets: Vec<_> = endings.iter().map(add).collect();
        let weights = pts.intern_weights(&Weights::Uniform(targets.len() as u32));
        pts.set_row(start, weights, &targets);
        pts
    }

    #[test]
    fn numbers_are_ordered_by_size_and_have_a_mean() {
        let pts = choice_of(&["10", "-2.5", "9\n", "10", "1.0E1", "-2.5"].map(Some));
        for exact in [false, true] {
            let found = final_values(&pts, false, exact, &Budget::UNLIMITED);
            let expected = [("-2.5", "1/3"), ("9\n", "1/6"), ("1.0E1", "1/6"), ("10", "1/3")];
            assert_eq!(found.values.len(), expected.len());
            for ((text, probability), (value, truth)) in found.values.iter().zip(expected) {
                assert_eq!((text.as_str(), &probability.exact), (value, &exact.then(|| fraction(truth))));
                assert_pins(probability.bounds, &fraction(truth));
            }
            let mean = found.mean.unwrap();
            assert_pins(mean.bounds, &fraction("34/6"));
            assert_eq!(mean.exact, exact.then(|| fraction("34/6")));
        }
    }

    #[test]
    fn what_is_unexplored_may_end_in_any_value() {
        let found = final_values(&choice_of(&[Some("1"), Some("1"), Some("2"), None]), false, true, &Budget::UNLIMITED);
        let bounds: Vec<_> = found.values.iter().map(|(_, one)| (one.bounds.lower, one.bounds.upper)).collect();
        assert_eq!(bounds, [(0.5, 0.75), (0.25, 0.5)]);
        assert_eq!(found.mean, None);
    }

    #[test]
    fn text_has_no_mean() {
        assert_eq!(final_values(&choice_of(&[Some("1"), Some("one")]), false, false, &Budget::UNLIMITED).mean, None);
    }
}
