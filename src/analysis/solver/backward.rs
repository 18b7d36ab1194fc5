//! Finds the value of every state of a component: what a run from there earns until it has left.
//!
//! The values `v` solve `v[i] * rate[i] = earned[i] + sum(moves[i][j] * v[j])`, where `earned` includes the values of
//! the ways out. That is the transpose of the equations for visits, so the same elimination and the same Krylov method
//! serve. An estimate `x` is checked as in [`certificate`](super::certificate): if a vector `w` has a left side that
//! exceeds its moves by at least `|residual| / e` in every state, the values lie between `x - e * w` and `x + e * w`.

use dashu_ratio::RBig;

use super::certificate::{BYTES_PER_STATE, FLOOR};
use super::component::{Component, row};
use super::factors::{self, Factors};
use super::plan::Plan;
use super::sweeps::Sweeps;
use super::{CHEAP_WORK_PER_STATE, FAST_WORK_LIMIT, ITERATE_FROM, SWEEP_WORK_LIMIT, WIDE_WORK_LIMIT, krylov};
use crate::analysis::budget::{Budget, OverBudget};
use crate::pts::{Probability, Wide};
use crate::support::cancel;

/// The steps that the Krylov method gets before elimination is planned, which suffice in a component that is quick to
/// mix. With fewer moves than the second number, planning costs less than the trial.
const TRIAL_STEPS: usize = 10;
const TRIAL_FROM_MOVES: usize = 1 << 20;
/// The relative width that refinement aims for, and the one that makes further methods needless.
const WANTED: f64 = 7e-12;
const ACCEPTED: f64 = 1e-10;
const REFINEMENTS: usize = 3;

/// A lower and an upper bound for each state.
pub type Values = Vec<[Wide; 2]>;

/// Bounds the values for these exact earnings, unless nothing can be had within the budget.
pub fn bound_values(component: &Component<Probability>, earned: &[Wide], budget: &Budget) -> Option<Values> {
    if earned.iter().all(|it| it.is_zero()) {
        return Some(vec![[Wide::ZERO; 2]; earned.len()]);
    }
    let equations = Equations { component, earned };
    let budget = budget.less(BYTES_PER_STATE * earned.len());
    let mut best: Option<Values> = None;
    let mut is_final = |attempt: Option<Values>| {
        best = match (best.take(), attempt) {
            (Some(old), Some(new)) => {
                Some(old.iter().zip(new).map(|(old, new)| [old[0].max(new[0]), old[1].min(new[1])]).collect())
            }
            (old, new) => old.or(new),
        };
        best.as_ref().is_some_and(|best| width(best) <= ACCEPTED)
    };
    let most_steps = (SWEEP_WORK_LIMIT / component.moves.nnz().max(1) / krylov::PASSES).min(2 * earned.len());
    let _ = (component.moves.nnz() >= TRIAL_FROM_MOVES && is_final(equations.iterate(TRIAL_STEPS, &budget)))
        || Plan::new(&component.moves, &budget).is_ok_and(|plan| {
            let budget = budget.less(plan.bytes());
            let is_cheap = plan.work <= CHEAP_WORK_PER_STATE * (earned.len() + ITERATE_FROM) as f64;
            let steps = (plan.work.min(FAST_WORK_LIMIT) / super::STEP_WORK_PER_MOVE) as usize / component.moves.nnz();
            (is_cheap && is_final(equations.eliminate_wide(&plan, &budget)))
                || (steps >= super::FEWEST_STEPS && is_final(equations.iterate(steps, &budget)))
                || is_final(equations.eliminate_fast(&plan, &budget))
                || (!is_cheap && is_final(equations.eliminate_wide(&plan, &budget)))
        })
        || is_final(equations.iterate(most_steps, &budget));
    best
}

/// Values that nothing vouches for.
pub fn estimate_values(
    component: &Component<Probability>,
    earned: &[f64],
    budget: &Budget,
) -> Result<Vec<f64>, OverBudget> {
    let iterate = |steps| {
        let system = Sweeps::transposed(component, &budget.less(krylov::BYTES_PER_STATE * earned.len()))?;
        Ok(krylov::visits(&system, earned, steps, budget))
    };
    let (plan, moves) = (Plan::new(&component.moves, budget)?, component.moves.nnz().max(1));
    let steps = (plan.work.min(FAST_WORK_LIMIT) / super::STEP_WORK_PER_MOVE) as usize / moves;
    if steps >= super::FEWEST_STEPS
        && let Ok((values, true)) = iterate(steps)
    {
        return Ok(values);
    }
    let room = budget.less(plan.bytes());
    match (plan.work <= FAST_WORK_LIMIT).then(|| Factors::new(component, |part| part.approximate(), &plan, &room)) {
        Some(Ok(factors)) => Ok(factors.values(earned)),
        _ => budget.check().and_then(|()| iterate(SWEEP_WORK_LIMIT / moves / krylov::PASSES)).map(|(values, _)| values),
    }
}

pub fn exact_values(component: &Component<RBig>, earned: &[RBig], budget: &Budget) -> Result<Vec<RBig>, OverBudget> {
    let plan = Plan::new(&component.moves, budget)?;
    Ok(Factors::new(component, RBig::clone, &plan, &budget.less(plan.bytes()))?.values(earned))
}

/// The greatest width of any bounds, relative to the upper one.
fn width(values: &Values) -> f64 {
    values.iter().map(|&[lower, upper]| (upper.saturating_sub(lower) / upper).ceil()).fold(0.0, f64::max)
}

struct Equations<'a> {
    component: &'a Component<Probability>,
    earned: &'a [Wide],
}

impl Equations<'_> {
    /// Earnings are one more column of each row, so the count of truncations for visits holds for the first half of
    /// the substitution, and once more covers the second.
    fn eliminate_wide(&self, plan: &Plan, budget: &Budget) -> Option<Values> {
        if plan.work > WIDE_WORK_LIMIT {
            return None;
        }
        let error = u32::try_from(2 * factors::truncations(plan) + self.component.row_roundings()).ok()?;
        let values = Factors::new(self.component, |part| part.lower(), plan, budget).ok()?.values(self.earned);
        let factor = Wide::ONE.inflated(error);
        Some(values.into_iter().map(|value| [value / factor, value.inflated(error)]).collect())
    }

    fn eliminate_fast(&self, plan: &Plan, budget: &Budget) -> Option<Values> {
        if plan.work > FAST_WORK_LIMIT {
            return None;
        }
        let factors = Factors::new(self.component, |part| part.approximate(), plan, budget).ok()?;
        self.certify(|earned| Some(factors.values(earned)))
    }

    fn iterate(&self, steps: usize, budget: &Budget) -> Option<Values> {
        let room = budget.less(krylov::BYTES_PER_STATE * self.earned.len());
        let system = Sweeps::transposed(self.component, &room).ok()?;
        self.certify(|earned| Some(krylov::visits(&system, earned, steps, budget)).filter(|it| it.1).map(|it| it.0))
    }

    /// `estimate` gives the values for some earnings, or gives up. Nothing here trusts it.
    fn certify(&self, estimate: impl Fn(&[f64]) -> Option<Vec<f64>>) -> Option<Values> {
        let solve = |earned: &[Wide]| -> Option<Vec<Wide>> {
            let Some(&largest) = earned.iter().max().filter(|largest| !largest.is_zero()) else {
                return Some(earned.to_vec());
            };
            let scaled: Vec<_> = earned.iter().map(|it| it.scaled(-largest.magnitude()).floor()).collect();
            Some(estimate(&scaled)?.into_iter().map(|it| Wide::from_f64(it).scaled(largest.magnitude())).collect())
        };
        let mut values = solve(self.earned)?;
        let largest = values.iter().copied().max()?;
        // Weights that are small where the values are give relative bounds. Even ones are the second choice.
        let (weights, margins) = [FLOOR, 1e-6].into_iter().find_map(|floor| {
            let floor = largest * Wide::from_f64(floor);
            let turnover = values.iter().enumerate().map(|(state, &it)| (it + floor) * self.rate(state).lower());
            let weights = solve(&turnover.collect::<Vec<_>>())?;
            let margin = |(own, onward): (Probability, Probability)| own.lower().saturating_sub(onward.upper());
            let margins: Vec<_> = self.sides(&weights, false).map(margin).collect();
            (!margins.contains(&Wide::ZERO)).then_some((weights, margins))
        })?;
        let bound = |values: &[Wide]| -> Values {
            let stretch = self.sides(values, true).zip(&margins).map(|((own, onward), &margin)| {
                let error = own.upper().saturating_sub(onward.lower()).max(onward.upper().saturating_sub(own.lower()));
                (error / margin).inflated(4)
            });
            let stretch = stretch.max().unwrap_or(Wide::ZERO);
            let errors = weights.iter().map(|&weight| (weight * stretch).inflated(1));
            values.iter().zip(errors).map(|(&it, error)| [it.saturating_sub(error), (it + error).inflated(1)]).collect()
        };
        let mut best = bound(&values);
        for _ in 0..REFINEMENTS {
            if width(&best) <= WANTED {
                break;
            }
            let lowers = self.sides(&values, true).map(|(own, onward)| (own.lower(), onward.lower()));
            let (surplus, deficit): (Vec<_>, Vec<_>) =
                lowers.map(|(own, onward)| (onward.saturating_sub(own), own.saturating_sub(onward))).unzip();
            let Some((more, less)) = solve(&surplus).zip(solve(&deficit)) else { break };
            for ((value, more), less) in values.iter_mut().zip(more).zip(less) {
                *value = (*value + more).saturating_sub(less);
            }
            let refined = bound(&values);
            if width(&refined) >= width(&best) {
                break;
            }
            best = refined;
        }
        Some(best)
    }

    fn rate(&self, state: usize) -> Probability {
        row(&self.component.moves, state).chain(row(&self.component.exits, state)).map(|(_, &part)| part).sum()
    }

    /// The left and the right side of each state's equation, with its earnings if it `earns`.
    fn sides(&self, values: &[Wide], earns: bool) -> impl Iterator<Item = (Probability, Probability)> {
        (0..values.len()).map(move |state| {
            cancel::point(100);
            let onward: Probability = row(&self.component.moves, state).map(|(to, &it)| it * values[to].into()).sum();
            let earned = if earns { self.earned[state].into() } else { Probability::ZERO };
            (self.rate(state) * values[state].into(), onward + earned)
        })
    }
}
