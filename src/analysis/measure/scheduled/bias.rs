//! The least and the greatest bias over all fair schedulers.
//!
//! The bias is not linear in the probabilities of the values, so no one optimum gives it. The bounds on each value's
//! probability enclose it, tightly if the scheduler has no say. With few values, its extremes follow from sets of them.

use dashu_ratio::RBig;

use super::optimum::Solver;
use super::runs::Payoff;
use super::values::Values;
use crate::analysis::OverBudget;
use crate::analysis::mdp::Optimum;
use crate::analysis::measure::law::overlap;
use crate::analysis::measure::{Enclosure, Extended};
use crate::pts::StateId;

/// Every set of values is tried if there are at most this many values.
const FEW_VALUES: usize = 6;

/// Bounds on the least and on the greatest probability of a value.
pub(super) type Shares = [Enclosure; 2];

fn fraction(number: &Extended) -> RBig {
    number.finite().map_or(RBig::ONE, |it| it.clone().min(RBig::ONE))
}

impl Values<'_> {
    /// For each outcome. Unless the measure has a condition, runs whose value is unknown count for no outcome.
    pub fn shares(&self, has_condition: bool, solver: Solver) -> Result<Vec<Shares>, OverBudget> {
        let open = if has_condition { Enclosure::PROBABILITY } else { Enclosure::between(RBig::ZERO, RBig::ZERO) };
        let mut poller = solver.budget.poller();
        let of_outcome = |outcome| {
            poller.spend(10 * self.runs.bytes())?;
            let at = &|node| self.rank(node).map(|rank| usize::from(rank == outcome));
            let payoff = Payoff { amounts: &Extended::BITS, at, steps: None };
            let bounds = |optimum| self.runs.bounds(payoff, &open, optimum, solver);
            Ok([bounds(Optimum::Least)?, bounds(Optimum::Greatest)?])
        };
        (0..self.outcomes.len()).map(of_outcome).collect()
    }

    /// The least and the greatest distance from the uniform distribution on `count` values. `unknown` bounds the
    /// probability of the runs that `shares` leave out.
    pub fn bias(
        &self,
        count: u64,
        shares: &[Shares],
        unknown: &RBig,
        solver: Solver,
    ) -> Result<[Enclosure; 2], OverBudget> {
        let fair = RBig::from_parts(1.into(), count.into());
        let ends = |end: fn(&Shares) -> &Extended| shares.iter().map(|it| fraction(end(it))).collect::<Vec<_>>();
        let distance = |parts, more: &RBig| (RBig::ONE - overlap(parts, count) - more).max(RBig::ZERO);
        let lower = distance(ends(|it| &it[1].upper), unknown);
        let upper = distance(ends(|it| &it[0].lower), &RBig::ZERO);
        let mut least = Enclosure::between(lower.clone(), upper.clone());
        // What one value has beyond its fair share counts in full.
        let excess = ends(|it| &it[1].lower).into_iter().map(|share| share - &fair).fold(lower, RBig::max);
        let mut greatest = Enclosure::between(excess, upper);
        let is_settled = shares.iter().all(|[least, most]| most.lower <= least.upper);
        if !unknown.is_zero() || shares.len() as u64 > count {
            return Ok([least, greatest]);
        }
        if shares.len() == 2 {
            // The scheduler can give the first value any probability between its extremes.
            least.upper = Extended::Finite(distance(ends(|it| &it[1].lower), &RBig::ZERO));
        }
        if !is_settled && shares.len() <= FEW_VALUES {
            // The bias is the most by which any set of values exceeds its fair share.
            let mut most = [RBig::ZERO, RBig::ZERO];
            for set in 1..1_u32 << shares.len() {
                let holds = |node: StateId| self.rank(node).map(|rank| set >> rank & 1 == 1);
                let Enclosure { lower, upper } = self.runs.probability(holds, Optimum::Greatest, solver)?;
                for (most, share) in most.iter_mut().zip([lower, upper]) {
                    *most = (fraction(&share) - &fair * RBig::from(set.count_ones())).max(most.clone());
                }
            }
            let [lower, upper] = most;
            greatest = Enclosure::between(lower, upper);
        }
        Ok([least, greatest])
    }
}
