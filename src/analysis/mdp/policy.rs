//! Policy iteration on a [`Quotient`], in estimates and in fractions.
//!
//! A policy makes the quotient a chain, which the solver for chains evaluates. An option is given up only for a better
//! one, so a policy under which almost every run ends is followed by another such policy.

use dashu_ratio::RBig;

use super::number::{Comparable, Optimum};
use super::quotient::{CERTAIN, Kind, Policy, Quotient};
use super::table::Table;
use crate::analysis::backward::{self, Earnings, Value};
use crate::analysis::budget::{Budget, OverBudget};
use crate::pts::{Graph, StateId};

/// The sweeps of value iteration after each evaluation. They carry an improvement further than one step, and together
/// cost about as much as an evaluation.
const SWEEPS: usize = 6;
/// The search for a policy in estimates ends after this many evaluations, or after the second number of evaluations that
/// bring no more than rounding could.
const MOST_ROUNDS: usize = 2000;
const MOST_IDLE_ROUNDS: usize = 4;
/// Roughly the nanoseconds that a round takes for each edge.
const WORK_PER_EDGE: usize = 100;

/// What to optimise on a quotient.
#[derive(Clone, Copy)]
pub struct Problem<'a, V> {
    pub quotient: &'a Quotient<'a>,
    /// By node.
    pub earned: &'a [V],
    pub optimum: Optimum,
}

impl<V: Comparable> Problem<'_, V> {
    /// The value of each node under a policy.
    pub fn evaluate(&self, policy: &Policy, budget: &Budget) -> Result<Vec<V>, OverBudget> {
        let quotient = self.quotient;
        let mut leads_to: Vec<_> = quotient.nodes().collect();
        for choice in &quotient.choices {
            leads_to[choice.index()] = leads_to[policy[choice.index()].index()];
        }
        // The chain that the policy makes of the quotient. Every edge skips the choices that it would pass.
        let mut induced = Table::default();
        for node in quotient.nodes() {
            let (distribution, targets) = match quotient.kinds[node.index()] {
                Kind::Draw(distribution) => (distribution, quotient.edges.successors(node)),
                Kind::Choice | Kind::Stop => (&*CERTAIN, &[][..]),
            };
            induced.push_row(distribution, targets.iter().map(|target| leads_to[target.index()]));
        }
        let reward = |node: StateId| self.earned[node.index()].clone();
        let stop = |node: StateId| matches!(quotient.kinds[node.index()], Kind::Stop).then(|| reward(node));
        let earnings = Earnings { stop, reward, exit: V::ZERO, endless: V::ZERO };
        let roots = quotient.nodes().filter(|&node| !quotient.is_choice(node));
        let mut values = backward::values(&induced, roots, &earnings, budget)?;
        for choice in &quotient.choices {
            values[choice.index()] = values[leads_to[choice.index()].index()].clone();
        }
        Ok(values)
    }

    /// Lets one choice take a better option, and gives it the value of its option. Tells whether it has changed.
    #[inline]
    fn improve_at(&self, choice: StateId, policy: &mut Policy, values: &mut [V]) -> bool {
        let before = policy[choice.index()];
        let better = |best: StateId, &option: &StateId| {
            if values[option.index()].beats(&values[best.index()], self.optimum) { option } else { best }
        };
        let best = self.quotient.edges.successors(choice).iter().fold(before, better);
        (policy[choice.index()], values[choice.index()]) = (best, values[best.index()].clone());
        best != before
    }

    fn improve(&self, policy: &mut Policy, values: &mut [V]) -> bool {
        self.quotient.choices.iter().fold(false, |changed, &choice| self.improve_at(choice, policy, values) | changed)
    }
}

impl Problem<'_, RBig> {
    /// The optimal values, starting from a policy under which almost every run ends.
    pub fn solve(&self, mut policy: Policy, budget: &Budget) -> Result<Vec<RBig>, OverBudget> {
        let mut poller = budget.poller();
        loop {
            let mut values = self.evaluate(&policy, budget)?;
            if !self.improve(&mut policy, &mut values) {
                return Ok(values);
            }
            poller.spend(10 * WORK_PER_EDGE * self.quotient.edges.len())?;
        }
    }
}

impl Problem<'_, f64> {
    /// Improves a policy until it seems optimal, or until the values `suffice`. Gives estimates of the optimal values.
    pub fn estimate(
        &self,
        policy: &mut Policy,
        suffice: impl Fn(&[f64]) -> bool,
        budget: &Budget,
    ) -> Result<Vec<f64>, OverBudget> {
        let (quotient, mut poller) = (self.quotient, budget.poller());
        let (mut best_total, mut least_gain, mut idle_rounds) = (None, f64::INFINITY, 0);
        for round in 1.. {
            let mut values = self.evaluate(policy, budget)?;
            let total: f64 = values.iter().filter(|value| value.is_finite()).sum();
            let is_stable = !self.improve(policy, &mut values);
            let gain =
                quotient.nodes().map(|node| self.residual(node, &values) / values[node.index()]).fold(0.0, f64::max);
            if best_total.is_none_or(|best| total.beats(&best, self.optimum)) {
                best_total = Some(total);
            } else if gain >= least_gain / 2.0 {
                idle_rounds += 1;
            }
            least_gain = least_gain.min(gain);
            if is_stable || idle_rounds == MOST_IDLE_ROUNDS || round == MOST_ROUNDS || suffice(&values) {
                return Ok(values);
            }
            poller.spend(WORK_PER_EDGE * quotient.edges.len())?;
            for _ in 0..SWEEPS / 2 {
                quotient.nodes().chain(quotient.nodes().rev()).for_each(|node| self.update(node, policy, &mut values));
            }
            self.improve(policy, &mut values);
        }
        Err(OverBudget::Time)
    }

    /// By how much one step would improve on the value of a draw.
    #[inline]
    pub fn residual(&self, node: StateId, values: &[f64]) -> f64 {
        let Kind::Draw(_) = self.quotient.kinds[node.index()] else { return 0.0 };
        let excess = self.quotient.step(node, self.earned, values, self.optimum) - values[node.index()];
        if self.optimum == Optimum::Least { -excess } else { excess }.max(0.0)
    }

    #[inline]
    fn update(&self, node: StateId, policy: &mut Policy, values: &mut [f64]) {
        if self.quotient.is_choice(node) {
            self.improve_at(node, policy, values);
        } else {
            values[node.index()] = self.quotient.step(node, self.earned, values, self.optimum);
        }
    }
}

/// A first policy for fractions: the one that is optimal in estimates, if almost every run ends under it.
pub fn likely_policy(problem: &Problem<RBig>, budget: &Budget) -> Policy {
    let Problem { quotient, optimum, .. } = *problem;
    let (_, first) = quotient.ending_without(|_| false);
    let largest = problem.earned.iter().max().filter(|largest| !largest.is_zero()).unwrap_or(&RBig::ONE).clone();
    let earned: Vec<_> = problem.earned.iter().map(|earned| <f64 as Value>::of(&(earned / &largest))).collect();
    let mut policy = first.clone();
    // Whatever the estimates have come to when the budget ends, the policy is checked below.
    let _ = Problem { quotient, earned: &earned, optimum }.estimate(&mut policy, |_| false, budget);
    let chain = quotient.restricted(|_| false, |choice, option| policy[choice.index()] == option);
    if chain.ending_without(|_| false).0.all() { policy } else { first }
}
