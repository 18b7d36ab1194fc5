//! The values with which the runs of a decision process end, and the mean and the quantiles that follow from them.
//!
//! A value is that of the final state, or the total of a reward as far as a cap. Every statistic is the optimal
//! expectation of some payoff of the values.

use std::collections::hash_map::Entry;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::optimum::Solver;
use super::runs::{Payoff, Runs};
use crate::analysis::mdp::Optimum;
use crate::analysis::measure::units::{Total, Units};
use crate::analysis::measure::{Enclosure, Extended, Failure, Outcome, Undefined};
use crate::analysis::{OverBudget, Trace, closure};
use crate::pts::{AtomId, FieldId, LabelSet, StateId};

pub(super) struct Values<'p> {
    pub runs: Runs<'p>,
    /// Ascending. For a reward, also the totals at exits.
    pub outcomes: Vec<Outcome>,
    /// For each node, how many outcomes are below its value so far. That is all of them above the cap.
    ranks: Vec<u32>,
    /// No run ends with less than it has at an earlier node.
    only_grows: bool,
    /// The least total above the cap, if some run gets there.
    pub beyond: Option<Extended>,
}

impl<'p> Values<'p> {
    pub fn of_final(runs: Runs<'p>, field: FieldId, solver: Solver) -> Result<Self, Failure> {
        let pts = runs.pts;
        let text = |labels: &'p LabelSet| labels.field(field).filter(|_| labels.contains(AtomId::END));
        let is_over = |node: StateId| runs.tag(node).is_over && runs.tag(node).is_accepted();
        let is_endless = |node| is_over(node) && text(pts.labels(runs.state(node))).is_none();
        if runs.last_nodes().any(is_endless) {
            let solver = Solver { exact: false, ..solver };
            let share = runs.probability(|node| is_over(node).then(|| is_endless(node)), Optimum::Greatest, solver)?;
            return Err(Failure::Undefined(Undefined::Endless(share.interval().lower)));
        }
        let labels = |node| is_over(node).then(|| pts.label_id(runs.state(node)));
        let of_labels: FxHashMap<_, _> =
            runs.last_nodes().filter_map(|it| Some((labels(it)?, runs.state(it)))).collect();
        let outcome = |state| Outcome::of_text(text(pts.labels(state)).unwrap_or_default());
        let mut outcomes: Vec<_> = of_labels.values().copied().map(outcome).collect();
        outcomes.sort_unstable();
        outcomes.dedup();
        let rank = |state| outcomes.binary_search(&outcome(state)).unwrap_or(0) as u32;
        let ranks: FxHashMap<_, _> = of_labels.into_iter().map(|(labels, state)| (labels, rank(state))).collect();
        let ranks = closure::nodes(&runs.process).map(|node| labels(node).map_or(0, |it| ranks[&it])).collect();
        Ok(Self { runs, outcomes, ranks, only_grows: false, beyond: None })
    }

    pub fn of_totals(runs: Runs<'p>, (units, cap): (&Units, Total), only_grows: bool) -> Self {
        let mut totals: Vec<_> = runs.last_nodes().filter_map(|node| runs.tag(node).total).collect();
        totals.sort_unstable();
        totals.dedup();
        let rank = |total: Option<Total>| total.map_or(totals.len(), |total| totals.partition_point(|&it| it < total));
        let ranks = closure::nodes(&runs.process).map(|node| rank(runs.tag(node).total) as u32).collect();
        let is_capped = closure::nodes(&runs.process).any(|node| runs.tag(node).total.is_none());
        let number = |total| Extended::Finite(units.number(total));
        let outcomes = totals.iter().map(|&total| Outcome::of_number(number(total))).collect();
        Self { runs, outcomes, ranks, only_grows, beyond: is_capped.then(|| number(cap + 1)) }
    }

    /// The position in `outcomes` of the value of a run that is over at this node, or their number if it is above the cap.
    pub fn rank(&self, node: StateId) -> Option<usize> {
        self.runs.tag(node).is_over.then_some(self.ranks[node.index()] as usize)
    }

    pub fn number(&self, rank: usize) -> Option<&Extended> {
        self.outcomes.get(rank)?.number()
    }

    /// The greatest probability of the runs that have none of the `outcomes` for certain.
    pub fn unknown_share(&self, solver: Solver) -> Result<RBig, OverBudget> {
        let at = &|node| self.rank(node).filter(|&rank| rank < self.outcomes.len()).map(|_| 0);
        let payoff = Payoff { amounts: &Extended::BITS, at, steps: None };
        if !self.runs.is_open(payoff) {
            return Ok(RBig::ZERO);
        }
        let share = self.runs.optimum(payoff, &Extended::ONE, Optimum::Greatest, solver)?;
        Ok(share.upper.finite().map_or(RBig::ONE, |share| share.clone().min(RBig::ONE)))
    }

    /// The optimal mean of final values, all of which lie in `range`.
    pub fn mean(&self, range: &Enclosure, optimum: Optimum, solver: Solver) -> Result<Enclosure, OverBudget> {
        let numbers: Vec<_> = self.outcomes.iter().filter_map(|outcome| outcome.number()?.finite()).collect();
        let (Some(&least), Some(&greatest)) = (numbers.first(), numbers.last()) else { return Ok(range.clone()) };
        // Unknown values are first taken to lie among the known ones, since rounding is relative to the whole span.
        let amounts: Vec<_> = numbers.iter().map(|&number| Extended::Finite(number - least)).collect();
        let payoff = Payoff { amounts: &amounts, at: &|node| self.rank(node), steps: None };
        let found = self.runs.bounds(payoff, &Enclosure::between(RBig::ZERO, greatest - least), optimum, solver)?;
        let open = self.unknown_share(solver)?;
        let end = |found: &Extended, known: &RBig, limit: &Extended| {
            let mean = found.finite().map_or(known.clone(), |it| (it + least).min(greatest.clone()));
            match limit {
                _ if open.is_zero() => Extended::Finite(mean),
                Extended::Finite(limit) => Extended::Finite(mean + &open * (limit - known)),
                infinite => infinite.clone(),
            }
        };
        Ok(Enclosure {
            lower: end(&found.lower, least, &range.lower),
            upper: end(&found.upper, greatest, &range.upper),
        })
    }

    /// Bounds on the optimal probability of ending with one of the first `count` outcomes, or with less.
    pub fn at_most(&self, count: usize, optimum: Optimum, solver: Solver) -> Result<Enclosure, OverBudget> {
        let holds = |node: StateId| {
            let is_below = (self.ranks[node.index()] as usize) < count;
            (self.runs.tag(node).is_over || self.only_grows && !is_below).then_some(is_below)
        };
        self.runs.probability(holds, optimum, solver)
    }

    /// Whether no cap could give the optimal quantile an upper bound, because too much is unexplored.
    pub fn is_hopeless(&self, level: &RBig, optimum: Optimum, solver: Solver) -> Result<bool, OverBudget> {
        let ending = self.at_most(self.outcomes.len() + 1, optimum.opposite(), solver)?;
        Ok(ending.lower < Extended::Finite(level.clone()))
    }

    /// The optimal quantile of numbers that lie in `range`. It is greatest where small values are least probable.
    pub fn quantile(
        &self,
        level: &RBig,
        range: &Enclosure,
        optimum: Optimum,
        solver: Solver,
    ) -> Result<Enclosure, OverBudget> {
        let (level, mut known) = (Extended::Finite(level.clone()), FxHashMap::<usize, Enclosure>::default());
        // The fewest outcomes whose probability reaches the level at one of its bounds.
        let mut fewest = |end: fn(&Enclosure) -> &Extended| {
            let (mut low, mut high) = (0, self.outcomes.len() + 1);
            while low < high {
                // A cap that is too low shows at once.
                let count = if known.is_empty() { high - 1 } else { low.midpoint(high) };
                let share = match known.entry(count) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(self.at_most(count, optimum.opposite(), solver)?),
                };
                if *end(share) >= level { high = count } else { low = count + 1 }
            }
            Ok::<_, OverBudget>(low.checked_sub(1))
        };
        let (possibly, certainly) = (fewest(|share| &share.upper)?, fewest(|share| &share.lower)?);
        let lower = possibly.and_then(|rank| self.number(rank).or(self.beyond.as_ref())).unwrap_or(&range.lower);
        let upper = certainly.and_then(|rank| self.number(rank)).unwrap_or(&range.upper);
        Ok(Enclosure { lower: lower.clone(), upper: upper.clone() })
    }

    /// The most probable run that ends with a number that `is_far`.
    pub fn example(&self, is_far: impl Fn(&Extended) -> bool) -> Option<(Trace, Option<Outcome>)> {
        let is_goal = |node| {
            self.runs.tag(node).is_accepted() && self.rank(node).and_then(|rank| self.number(rank)).is_some_and(&is_far)
        };
        let (trace, last) = self.runs.example(is_goal)?;
        Some((trace, self.outcomes.get(self.rank(last)?).cloned()))
    }
}
