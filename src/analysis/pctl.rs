//! Decides at every node whether the probability of a path formula meets a threshold, with three truth values.
//!
//! The probability of `p U q` and of `X q` grows with the sets in which `p` and `q` hold. So the sets in which they are
//! certainly true give a lower bound, and the sets in which they are possibly true an upper one. Fractions are computed
//! only if rounding leaves some node open.
//!
//! In a decision process the threshold must be met under every fair scheduler, so by the least and the greatest
//! probability.

use std::cmp::Ordering;

use bitvec::vec::BitVec;
use dashu_ratio::RBig;

use super::backward::{self, Bounded, Earnings, Value};
use super::budget::{Budget, OverBudget};
use super::closure;
use super::mdp::{self, Optimum, Solvable};
use crate::logic::{Relation, Threshold};
use crate::pts::{Chain, Interval, StateId};

/// The runs that stay in `through` until they get to `goal`.
#[derive(PartialEq)]
pub(super) struct PathSet {
    pub through: BitVec,
    pub goal: BitVec,
    /// Whether a run that takes an exit on the way counts.
    pub beyond: bool,
    /// The way starts after one step.
    pub is_next: bool,
}

/// How a bound on the probability at some node compares with the threshold, and whether that bound is 0 or 1.
#[derive(Clone, Copy)]
struct Comparison {
    least: Ordering,
    most: Ordering,
    is_zero: bool,
    is_one: bool,
}

/// For each node and then for the unknown node behind the exits: whether the threshold is met, if that is known. The
/// paths of `certain` are among those of the formula, and those are among the paths of `possible`. A `mixed` node stands
/// for several states, and has only the average of their probabilities.
pub(super) fn decide(
    (chain, has_scheduling_points): (&impl Chain, bool),
    paths: &[PathSet; 2],
    threshold: &Threshold,
    mixed: Option<&BitVec>,
    budget: &Budget,
) -> Result<Vec<Option<bool>>, OverBudget> {
    let under = |optimum| decide_under((chain, optimum), paths, threshold, mixed, budget);
    match threshold.relation {
        _ if !has_scheduling_points => under(None),
        Relation::Below | Relation::AtMost => under(Some(Optimum::Greatest)),
        Relation::Above | Relation::AtLeast => under(Some(Optimum::Least)),
        Relation::Equal => {
            let both = under(Some(Optimum::Least))?.into_iter().zip(under(Some(Optimum::Greatest))?);
            Ok(both.map(|(one, other)| if one == Some(true) || other == Some(false) { other } else { one }).collect())
        }
    }
}

/// A chain, or a decision process with what its scheduler aims for.
type System<'a, C> = (&'a C, Option<Optimum>);

fn decide_under(
    chain: System<impl Chain>,
    [certain, possible]: &[PathSet; 2],
    threshold: &Threshold,
    mixed: Option<&BitVec>,
    budget: &Budget,
) -> Result<Vec<Option<bool>>, OverBudget> {
    let lower = certain.compare(chain, &threshold.value, budget)?;
    let upper = (certain != possible).then(|| possible.compare(chain, &threshold.value, budget)).transpose()?;
    let [zero, one] = [RBig::ZERO, RBig::ONE].map(|end| end.cmp(&threshold.value));
    let between = |is_one: bool, is_zero: bool| {
        threshold.relation.decide(if is_one { one } else { zero }, if is_zero { zero } else { one })
    };
    let nodes =
        lower.iter().zip(upper.as_ref().unwrap_or(&lower)).enumerate().map(|(node, (lower, upper))| {
            match mixed.is_some_and(|mixed| mixed[node]) {
                true => between(lower.is_one, upper.is_zero),
                false => threshold.relation.decide(lower.least, upper.most),
            }
        });
    Ok(nodes.chain([between(certain.beyond, !possible.beyond)]).collect())
}

impl PathSet {
    fn compare(
        &self,
        chain: System<impl Chain>,
        threshold: &RBig,
        budget: &Budget,
    ) -> Result<Vec<Comparison>, OverBudget> {
        let all: Vec<_> = closure::nodes(chain.0).collect();
        let around = Interval::around(threshold);
        let [zero, one] = [RBig::ZERO, RBig::ONE].map(|end| end.cmp(threshold));
        let comparison = |value: Bounded| {
            let (is_zero, is_one, Interval { lower, upper }) =
                (value == Bounded::ZERO, value == Bounded::ONE, value.interval());
            // The graph has settled every probability that is 0 or 1, so any other lies strictly between them. In a
            // decision process it may have lacked the budget, which leaves bounds that are far apart.
            let is_inside = chain.1.is_none() || !value.ends()[0].is_zero() && upper - lower < 1e-9;
            let (least, most) = match (is_zero, is_one) {
                (true, _) => (zero, zero),
                (_, true) => (one, one),
                _ if lower > around.upper || is_inside && zero.is_eq() => (Ordering::Greater, Ordering::Greater),
                _ if upper < around.lower || is_inside && one.is_eq() => (Ordering::Less, Ordering::Less),
                _ => (Ordering::Less, Ordering::Greater),
            };
            Comparison { least, most, is_zero, is_one }
        };
        let mut compared: Vec<_> = self.probabilities(chain, &all, budget)?.into_iter().map(comparison).collect();
        let open: Vec<_> =
            all.into_iter().filter(|it| compared[it.index()].least != compared[it.index()].most).collect();
        if !open.is_empty() {
            for (node, fraction) in open.iter().zip(self.probabilities::<RBig>(chain, &open, budget)?) {
                let Comparison { least, most, .. } = &mut compared[node.index()];
                (*least, *most) = (fraction.cmp(threshold), fraction.cmp(threshold));
            }
        }
        Ok(compared)
    }

    fn probabilities<V: Solvable>(
        &self,
        (chain, optimum): System<impl Chain>,
        of: &[StateId],
        budget: &Budget,
    ) -> Result<Vec<V>, OverBudget> {
        let stop = |node: StateId| match self.goal[node.index()] {
            true => Some(V::ONE),
            false => (!self.through[node.index()]).then_some(V::ZERO),
        };
        let exit = if self.beyond { V::ONE } else { V::ZERO };
        let earnings = Earnings { stop, reward: |_| V::ZERO, exit, endless: V::ZERO };
        let budget = budget.less(of.len() * (size_of::<V>() + 16));
        let roots =
            of.iter().flat_map(|node| if self.is_next { chain.successors(*node) } else { std::slice::from_ref(node) });
        let values = match optimum {
            Some(optimum) => mdp::optimal_values(chain, roots.copied(), &earnings, optimum, &budget)?,
            None => backward::values(chain, roots.copied(), &earnings, &budget)?,
        };
        if !self.is_next {
            return Ok(of.iter().map(|node| values[node.index()].clone()).collect());
        }
        let after_step = |&node: &StateId| {
            let distribution = chain.distribution(node);
            let onward = || chain.successors(node).iter().map(|target| &values[target.index()]);
            if let Some(optimum) = optimum.filter(|_| mdp::threads(chain, node).is_some()) {
                return onward().cloned().reduce(|best, value| best.best(&value, optimum)).unwrap_or(V::ZERO);
            }
            let exit = distribution.has_exit().then_some(&earnings.exit);
            match onward().chain(exit).all(|value| *value == V::ONE) {
                true => V::ONE,
                false => V::expectation(distribution, onward().enumerate(), exit),
            }
        };
        Ok(of.iter().map(after_step).collect())
    }
}
