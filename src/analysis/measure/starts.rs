//! Measures on a chain with several initial states, which have a value for each of them.
//!
//! Such a chain starts in an added root, which no formula observes and whose outcomes are the initial states. One
//! backward pass gives a probability or the mean of a reward for all of them. Other measures take them one by one.

use dashu_ratio::RBig;

use super::enclosure::Share;
use super::expectation::chances;
use super::{Enclosure, Evaluation, Failure, Measured, Undefined};
use crate::analysis::Budget;
use crate::analysis::backward::Bounded;
use crate::analysis::ltl::Conditioned;
use crate::logic::Formula;
use crate::pts::{AtomId, Chain, Graph, StateId};

impl Measured {
    /// What is known of all initial states, given the bounds for each.
    pub(super) fn of_each(values: Vec<Enclosure>, is_exact: bool, is_closed: bool) -> Self {
        let extreme = |pick: fn(_, _) -> _| {
            let both = |one: Enclosure, other: Enclosure| Enclosure {
                lower: pick(one.lower, other.lower),
                upper: pick(one.upper, other.upper),
            };
            values.iter().cloned().reduce(both).unwrap_or(Enclosure::ANYTHING)
        };
        let [least, greatest] = [extreme(Ord::min), extreme(Ord::max)];
        let value = Enclosure { lower: least.lower.clone(), upper: greatest.upper.clone() };
        Self { extremes: (values.len() > 1).then_some([least, greatest]), ..Self::new(value, is_exact, is_closed) }
    }
}

impl Evaluation<'_> {
    /// The nodes at which runs start.
    pub(super) fn starts(&self, runs: &Conditioned) -> Vec<StateId> {
        if self.has_root { runs.successors(runs.initial()).to_vec() } else { vec![runs.initial()] }
    }

    /// Takes the initial states one by one.
    pub(super) fn at_each_start(
        &self,
        runs: &Conditioned,
        budget: &Budget,
        evaluate: impl Fn() -> Result<Measured, Failure>,
    ) -> Result<Measured, Failure> {
        if !self.has_root {
            return evaluate();
        }
        let (mut values, mut is_exact, mut is_closed, mut limitation) = (Vec::new(), true, true, None);
        for start in self.starts(runs) {
            budget.check()?;
            runs.start_at(start);
            let one = evaluate()?;
            (is_exact, is_closed) = (is_exact && one.is_exact, is_closed && one.is_closed);
            limitation = limitation.or(one.limitation);
            values.push(one.value);
        }
        Ok(Measured { limitation, ..Measured::of_each(values, is_exact, is_closed) })
    }

    /// The probability of `holds` against that of `fails`, or of `holds` alone if there is no condition.
    pub(super) fn probability_of_each(
        &self,
        [holds, fails]: [&Formula<AtomId>; 2],
        exact: bool,
        budget: &Budget,
    ) -> Result<Measured, Failure> {
        let is_exact = exact && self.pts.is_complete();
        let shares = |formula| -> Result<Vec<Share>, Failure> {
            let runs = Conditioned::new(self.pts, formula, self.options, budget).map_err(Failure::Limited)?;
            let (starts, budget) = (self.starts(&runs).into_iter(), budget.less(runs.bytes()));
            if is_exact {
                let chances = chances::<RBig>(&runs, &budget)?;
                return Ok(starts.map(|start| Share::exactly(chances[start.index()].clone())).collect());
            }
            let chances = chances::<Bounded>(&runs, &budget)?;
            let share = |start: StateId| Share::from(chances[start.index()].interval());
            Ok(starts.map(share).map(|it| Share { upper: it.upper.min(RBig::ONE), ..it }).collect())
        };
        let mut values = shares(holds)?;
        if self.measure.given.is_some() {
            for (value, rest) in values.iter_mut().zip(shares(fails)?) {
                if value.upper.is_zero() && rest.upper.is_zero() {
                    return Err(Failure::Undefined(Undefined::Impossible));
                }
                *value = value.against(&rest);
            }
        }
        Ok(Measured::of_each(values.into_iter().map(Enclosure::from).collect(), is_exact, self.pts.is_complete()))
    }
}
