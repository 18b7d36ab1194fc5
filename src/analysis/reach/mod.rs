//! Computes the probability that a run ends in each of any number of goals.
//!
//! One pass over the graph settles the states that can end in one way only, and orders all other states topologically.
//! One pass forward then carries the initial state's probability to the goals. Nothing is subtracted, so small results
//! keep their digits.

mod flow;
mod frugal;
mod mass;
mod part;
mod precomputation;
#[cfg(test)]
mod tests;

use dashu_ratio::RBig;

pub use self::mass::Mass;
use self::precomputation::Layout;
use super::budget::{Budget, OverBudget};
use crate::pts::{Chain, Interval, Probability, StateId, Wide};

/// A way for a run to end. Callers number theirs from 0, without large gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Goal(pub u32);

/// Where runs end. A run that never stops and never exits ends in no goal.
pub struct Goals<Stop, Exit> {
    /// The goal of a run that gets to this state, if it stops here.
    pub stop: Stop,
    /// The goal of a run that takes what this state's row lacks of 1.
    pub exit: Exit,
}

/// The memory that [`reach`] takes for each state, apart from what large components take if the budget has it.
pub const BYTES_PER_STATE: usize = 25;

/// Bounds on the probability of each goal. A budget that runs out widens them.
pub fn reach(
    chain: &impl Chain,
    goals: &Goals<impl Fn(StateId) -> Option<Goal>, impl Fn(StateId) -> Goal>,
    budget: &Budget,
) -> Reach {
    let layout = Layout::of(chain, goals);
    let (endings, unplaced) = flow::bounded(chain, &layout, budget);
    let total = endings.iter().map(|&(_, mass)| mass.lower()).fold(Wide::ZERO, |total, mass| total + mass);
    Reach { endings, unplaced, total }
}

pub fn reach_exactly(
    chain: &impl Chain,
    goals: &Goals<impl Fn(StateId) -> Option<Goal>, impl Fn(StateId) -> Goal>,
    budget: &Budget,
) -> Result<ExactReach, OverBudget> {
    Ok(ExactReach { endings: budget.attempt(|| flow::exact(chain, &Layout::of(chain, goals), budget))?? })
}

/// The probability of each goal that can be reached, in order. `None` stands for the runs that end in no goal.
type Endings<M> = Vec<(Option<Goal>, M)>;

/// In every interval, the upper bound is 0 only if the probability is, and the lower bound is 1 only if it is.
#[derive(Clone, Debug)]
pub struct Reach {
    endings: Endings<Probability>,
    /// At least the probability that the solvers could not follow to its goal.
    unplaced: Wide,
    /// At most the sum of the lower bounds.
    total: Wide,
}

impl Reach {
    /// The probability of ending in a chosen goal.
    pub fn of(&self, chosen: impl Fn(Goal) -> bool) -> Interval {
        self.sum(self.endings.iter().filter(|(goal, _)| goal.is_some_and(&chosen)))
    }

    /// The probability of not ending in a chosen goal.
    pub fn except(&self, chosen: impl Fn(Goal) -> bool) -> Interval {
        self.sum(self.endings.iter().filter(|(goal, _)| !goal.is_some_and(&chosen)))
    }

    /// Like [`of`](Self::of) for a few distinct goals among many.
    pub fn of_these(&self, goals: &[Goal]) -> Interval {
        self.sum(goals.iter().filter_map(|&goal| find(&self.endings, goal)))
    }

    /// Whether the budget has kept the solvers from following a noticeable part of `probability` to its goal.
    pub fn blurs(&self, probability: f64) -> bool {
        self.unplaced.ceil() > 1e-6 * probability.max(1e-290)
    }

    fn sum<'a>(&self, endings: impl Iterator<Item = &'a (Option<Goal>, Probability)>) -> Interval {
        let (mut count, mut mass, mut lowers) = (0, Probability::ZERO, Probability::ZERO);
        for &(_, part) in endings {
            count += 1;
            mass += part;
            lowers += Probability::from(part.lower());
        }
        if count == 0 {
            return Interval::ZERO;
        } else if count == self.endings.len() {
            return Interval::ONE;
        }
        let directly = (mass + self.unplaced.into()).upper();
        let left_by_others = Wide::ONE.saturating_sub(self.total.saturating_sub(lowers.upper())).inflated(1);
        let upper = directly.min(left_by_others).ceil();
        Interval { lower: mass.lower().floor(), upper: upper.clamp(0.0_f64.next_up(), 1.0) }
    }
}

#[derive(Clone, Debug)]
pub struct ExactReach {
    endings: Endings<RBig>,
}

impl ExactReach {
    /// The probability of ending in a chosen goal.
    pub fn of(&self, chosen: impl Fn(Goal) -> bool) -> RBig {
        let endings = self.endings.iter().filter(|(goal, _)| goal.is_some_and(&chosen));
        endings.fold(RBig::ZERO, |sum, (_, mass)| sum + mass)
    }

    /// The probability of not ending in a chosen goal.
    pub fn except(&self, chosen: impl Fn(Goal) -> bool) -> RBig {
        RBig::ONE - self.of(chosen)
    }

    pub fn of_one(&self, goal: Goal) -> RBig {
        find(&self.endings, goal).map_or(RBig::ZERO, |(_, mass)| mass.clone())
    }
}

fn find<M>(endings: &Endings<M>, goal: Goal) -> Option<&(Option<Goal>, M)> {
    endings.binary_search_by_key(&Some(goal), |&(goal, _)| goal).ok().map(|at| &endings[at])
}
