//! The mean of a reward, from the value of every state.
//!
//! Under a condition, each amount counts with the probability that the run goes on to satisfy the condition, and the
//! sum is divided by the probability of the condition. An exit may earn anything, so it leaves no upper bound.

use dashu_ratio::RBig;

use crate::analysis::backward::{self, Bounded, Earnings, Value};
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::components::for_each_component;
use crate::analysis::ltl::Conditioned;
use crate::analysis::mdp::{Optimum, optimal_values, threads};
use crate::logic::Formula;
use crate::pts::{AmountId, AtomId, Chain, Graph, Pts, Rewards, StateId, StateKind};

/// The values that exact fractions lack. They stand in only where bounds have shown that they are never used.
pub(super) trait Unbounded: Value {
    fn any_probability() -> Self;
    fn any_amount() -> Self;
    fn infinite() -> Self;
}

impl Unbounded for Bounded {
    fn any_probability() -> Self {
        Self::PROBABILITY
    }

    fn any_amount() -> Self {
        Self::unknown()
    }

    fn infinite() -> Self {
        Self::infinite()
    }
}

impl Unbounded for RBig {
    fn any_probability() -> Self {
        Self::ZERO
    }

    fn any_amount() -> Self {
        Self::ZERO
    }

    fn infinite() -> Self {
        Self::ZERO
    }
}

/// For each node, the probability that a run from there satisfies the condition.
pub(super) fn chances<V: Unbounded>(runs: &Conditioned, budget: &Budget) -> Result<Vec<V>, OverBudget> {
    let stop = |node| match runs.is_rejected(node) {
        true => Some(V::ZERO),
        false => runs.is_accepted(node).then_some(V::ONE),
    };
    let earnings = Earnings { stop, reward: |_| V::ZERO, exit: V::any_probability(), endless: V::ONE };
    backward::values(runs, (0..runs.states() as u32).map(StateId), &earnings, budget)
}

pub(super) struct Expectation<'a> {
    pub runs: &'a Conditioned<'a>,
    pub rewards: &'a Rewards,
    /// Earning stops where this holds, and a run that never gets there earns infinitely much.
    pub target: Option<&'a Formula<AtomId>>,
}

impl Expectation<'_> {
    /// The mean from each of these nodes, or `None` where the condition has probability 0.
    pub fn means<V: Unbounded>(&self, roots: &[StateId], budget: &Budget) -> Result<Vec<Option<V>>, OverBudget> {
        let Self { runs, rewards, target } = *self;
        let chances = runs.has_condition().then(|| chances::<V>(runs, budget)).transpose()?;
        let budget = budget.less(chances.as_deref().map_or(0, size_of_val));
        let amounts: Vec<_> = rewards.amounts.iter().map(V::of).collect();
        let counted = |amount: AmountId, node: StateId| match &chances {
            Some(chances) if amount != AmountId::ZERO => amounts[amount.index()].times(&chances[node.index()]),
            _ => amounts[amount.index()].clone(),
        };
        let label_sets = runs.pts.label_sets().iter();
        let is_target =
            |it: &Formula<AtomId>, labels: &crate::pts::LabelSet| it.evaluate(&|&atom| labels.contains(atom));
        let targets: Vec<_> =
            label_sets.map(|labels| target.and_then(|it| is_target(it, labels)) == Some(true)).collect();
        let stop = |node| {
            let state = runs.state(node);
            if runs.is_rejected(node) || targets[runs.pts.label_id(state).0 as usize] {
                Some(V::ZERO)
            } else {
                (target.is_none() && runs.is_final(node)).then(|| counted(rewards.of_state(state), node))
            }
        };
        let reward = |node| {
            let (state, successors) = (runs.state(node), runs.successors(node));
            let (own, on_outcomes) = (counted(rewards.of_state(state), node), rewards.of_outcomes(runs.pts, state));
            if on_outcomes.iter().all(|&amount| amount == AmountId::ZERO) {
                return own;
            }
            let earned: Vec<_> = on_outcomes.iter().zip(successors).map(|(&it, &to)| counted(it, to)).collect();
            V::expectation(runs.distribution(node), earned.iter().enumerate(), None).plus(&own)
        };
        let endless = if target.is_some() { V::infinite() } else { V::ZERO };
        let earnings = Earnings { stop, reward, exit: V::any_amount(), endless };
        let values = backward::values(runs, roots.iter().copied(), &earnings, &budget)?;
        let mean = |root: &StateId| {
            let chance = chances.as_ref().map_or(V::ONE, |chances| chances[root.index()].clone());
            (chance != V::ZERO).then(|| values[root.index()].clone().over(&chance))
        };
        Ok(roots.iter().map(mean).collect())
    }
}

/// Whether a run that satisfies the condition can go round a cycle that earns something, so that no total is the greatest.
pub(super) fn is_unbounded(runs: &Conditioned, rewards: &Rewards, budget: &Budget) -> Result<bool, OverBudget> {
    let chances = runs.has_condition().then(|| chances::<Bounded>(runs, budget)).transpose()?;
    let counts = |node: StateId| chances.as_ref().is_none_or(|all| all[node.index()].interval().lower > 0.0);
    let (mut inside, mut found) = (vec![false; runs.states()], false);
    for_each_component(
        runs,
        [runs.initial()],
        |node| counts(node) && !runs.is_final(node),
        |members| {
            members.iter().for_each(|member| inside[member.index()] = true);
            found |= members.iter().any(|&member| {
                let state = runs.state(member);
                let earns = |outcome| {
                    rewards.of_state(state) != AmountId::ZERO
                        || rewards
                            .of_outcomes(runs.pts, state)
                            .get(outcome)
                            .is_some_and(|&it: &AmountId| it != AmountId::ZERO)
                };
                runs.successors(member)
                    .iter()
                    .enumerate()
                    .any(|(outcome, target)| inside[target.index()] && earns(outcome))
            });
            members.iter().for_each(|member| inside[member.index()] = false);
        },
    );
    Ok(found)
}

/// Whether a counter can pass the greatest value of its type in the explored part, on a run that stops adding to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Never,
    /// With a probability below 2^-2400, which moves no mean by as much as its last digit.
    Negligible,
    Possible,
}

/// If no state expects more than `m` and none earns more than `g`, then by Markov's inequality each further `2m + g` is
/// earned with probability at most 1/2.
pub(super) fn overflow(pts: &Pts, rewards: &Rewards, greatest: i64, budget: &Budget) -> Result<Overflow, OverBudget> {
    const HALVINGS: f64 = 2400.0;
    let whole = |amount: &RBig| u64::try_from(amount.ceil()).unwrap_or(u64::MAX);
    let amounts: Vec<_> = rewards.amounts.iter().map(whole).collect();
    let amount = |state| amounts[rewards.of_state(state).index()];
    budget.fits(pts.states() * 14)?;
    // The most that a path from each state earns. A bottom component that earns has no final value to wrap around.
    let mut most = vec![0_u64; pts.states()];
    let mut is_bottom = vec![false; pts.states()];
    let mut inside = vec![false; pts.states()];
    let visit = |members: &[StateId]| {
        members.iter().for_each(|member| inside[member.index()] = true);
        let targets = || members.iter().flat_map(|&member| pts.successors(member));
        // A scheduler that has a choice may earn for a while, and then no more.
        let is_closed =
            |&it: &StateId| !pts.distribution(it).has_exit() && threads(pts, it).is_none_or(|all| all.len() == 1);
        let stays = targets().all(|it| inside[it.index()]) && members.iter().all(is_closed);
        let is_cycle = targets().any(|target| inside[target.index()]);
        let own = match members.iter().map(|&member| amount(member)).max().unwrap_or(0) {
            own if pts.kind(members[0]) == StateKind::Final => own,
            _ if stays => 0,
            1.. if is_cycle => u64::MAX,
            own => own,
        };
        let total = own.saturating_add(targets().map(|target| most[target.index()]).max().unwrap_or(0));
        for member in members {
            (most[member.index()], is_bottom[member.index()], inside[member.index()]) = (total, stays, false);
        }
    };
    for_each_component(pts, [pts.initial()], |_| true, visit);
    if most[pts.initial().index()] <= greatest as u64 {
        return Ok(Overflow::Never);
    }
    drop(most);
    let values: Vec<_> = rewards.amounts.iter().map(Bounded::of).collect();
    let earnings = Earnings {
        stop: |state: StateId| is_bottom[state.index()].then_some(Bounded::ZERO),
        reward: |state| values[rewards.of_state(state).index()],
        exit: Bounded::ZERO,
        endless: Bounded::ZERO,
    };
    let expected = match pts.has_scheduling_points() {
        true => optimal_values(pts, [pts.initial()], &earnings, Optimum::Greatest, budget)?,
        false => backward::values(pts, [pts.initial()], &earnings, budget)?,
    };
    let expected = expected.iter().map(|value| value.interval().upper).fold(0.0, f64::max);
    if expected == f64::INFINITY {
        // Every run stops or leaves, so only a solver that gave up can have left a value without a bound.
        return Err(budget.check().err().unwrap_or(OverBudget::Memory));
    }
    let stride = 2.0 * expected + amounts.iter().max().map_or(0.0, |&amount| amount as f64);
    Ok(if stride * HALVINGS < greatest as f64 { Overflow::Negligible } else { Overflow::Possible })
}
