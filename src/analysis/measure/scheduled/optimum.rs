//! The least or the greatest that a run from the initial state can expect to earn, as an enclosure.
//!
//! Bounds come first. They show where values are infinite, which fractions cannot be, and fractions follow if wanted.

use dashu_ratio::RBig;

use crate::analysis::backward::{Bounded, Earnings, Value};
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::mdp::{Optimum, Solvable, optimal_values};
use crate::analysis::measure::{Enclosure, Extended};
use crate::pts::{Chain, Pts, Rewards, StateId};

/// How values are computed.
#[derive(Clone, Copy)]
pub(super) struct Solver<'a> {
    pub exact: bool,
    pub budget: Budget<'a>,
}

/// What the runs of a process earn. No amount is negative.
pub(super) struct Gains<'a> {
    pub payoffs: &'a [Extended],
    /// The position in `payoffs` of what a run gets that stops at a node.
    pub stop: &'a dyn Fn(StateId) -> Option<usize>,
    pub exit: &'a Extended,
    /// The value of staying in a fair end component that earns nothing.
    pub endless: &'a Extended,
    pub steps: Option<Steps<'a>>,
}

/// The rewards that are earned on the way.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub pts: &'a Pts,
    pub rewards: &'a Rewards,
    /// The state whose rewards, and those of its outcomes, a step from a node earns.
    pub earner: &'a dyn Fn(StateId) -> Option<StateId>,
}

impl Solver<'_> {
    /// With fractions, both ends of the result are equal.
    pub fn optimum(&self, process: &impl Chain, gains: &Gains, optimum: Optimum) -> Result<Enclosure, OverBudget> {
        let bounded = gains.values(process, optimum, (Bounded::infinite(), |_| false), &self.budget)?;
        let rounded = Enclosure::from(bounded[process.initial().index()].interval());
        if !self.exact || rounded.lower == rounded.upper {
            return Ok(rounded);
        }
        let finite = bounded.iter().filter(|value| !value.is_infinite());
        let Ok(most) = RBig::try_from(finite.map(|value| value.interval().upper).fold(0.0, f64::max)) else {
            // Bounds that the budget left open do not tell which values are infinite.
            return Err(self.budget.check().err().unwrap_or(OverBudget::Memory));
        };
        // The initial value is finite, so an optimal run never comes to an infinite one, and any greater number will do.
        let infinite = (most + RBig::ONE, |node: StateId| bounded[node.index()].is_infinite());
        let budget = self.budget.less(size_of_val(&*bounded));
        let value = gains.values(process, optimum, infinite, &budget)?.swap_remove(process.initial().index());
        Ok(Enclosure::between(value.clone(), value))
    }
}

impl Gains<'_> {
    fn values<V: Solvable>(
        &self,
        process: &impl Chain,
        optimum: Optimum,
        (infinity, is_infinite): (V, impl Fn(StateId) -> bool),
        budget: &Budget,
    ) -> Result<Vec<V>, OverBudget> {
        let value = |number: &Extended| number.finite().map_or_else(|| infinity.clone(), V::of);
        let payoffs: Vec<_> = self.payoffs.iter().map(value).collect();
        let amounts: Vec<_> = self.steps.iter().flat_map(|steps| &steps.rewards.amounts).map(V::of).collect();
        let stop = |node| match is_infinite(node) {
            true => Some(infinity.clone()),
            false => (self.stop)(node).map(|position| payoffs[position].clone()),
        };
        let reward = |node| self.steps.and_then(|steps| steps.earned(node, &amounts)).unwrap_or(V::ZERO);
        let earnings = Earnings { stop, reward, exit: value(self.exit), endless: value(self.endless) };
        optimal_values(process, [process.initial()], &earnings, optimum, budget)
    }
}

impl Steps<'_> {
    /// What a step from a node earns on average. The outcomes of a scheduling point have no rewards of their own.
    fn earned<V: Value>(&self, node: StateId, amounts: &[V]) -> Option<V> {
        let state = (self.earner)(node)?;
        let own = amounts[self.rewards.of_state(state).index()].clone();
        Some(match self.rewards.of_outcomes(self.pts, state) {
            [] => own,
            earned => {
                let earned = earned.iter().map(|amount| &amounts[amount.index()]).enumerate();
                V::expectation(self.pts.distribution(state), earned, None).plus(&own)
            }
        })
    }
}
