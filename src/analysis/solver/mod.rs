//! Finds where the probability that enters a strongly connected component leaves it.
//!
//! | Component | Method | Why the bounds hold |
//! |---|---|---|
//! | Small | Elimination in [`Wide`] numbers | Its truncations are counted beforehand |
//! | Large and quick to mix | Sweeps in `f64` | The result is checked |
//! | Large and dense once eliminated | A Krylov method in `f64` | The result is checked |
//! | Large otherwise | Elimination in `f64` | The result is checked |
//! | Large and so rarely left that the check is too coarse | As a small one | |
//!
//! Exact results come from the same elimination, in fractions or modulo a prime.

mod backward;
mod certificate;
mod component;
mod factors;
mod krylov;
mod lifting;
mod plan;
mod scalar;
mod sweeps;

use dashu_ratio::RBig;

pub use self::backward::{bound_values, estimate_values, exact_values};
use self::certificate::certify;
use self::component::row;
pub use self::component::{Component, ComponentBuilder};
use self::factors::Factors;
use self::plan::Plan;
pub use self::scalar::Scalar;
use self::sweeps::Sweeps;
use super::budget::{Budget, OverBudget};
use crate::pts::{Probability, Wide};

/// Components with fewer states are eliminated in well under a second, however dense.
const ITERATE_FROM: usize = 1500;
/// The sweeps that a component gets before elimination is planned.
const TRIAL_SWEEPS: usize = 400;
/// Up to this many multiplications for each state, wide numbers are as fast as `f64` and its certificate.
const CHEAP_WORK_PER_STATE: f64 = 200.0;
/// One step of the Krylov method, with those that its certificate needs, takes as long for each move as this many of
/// elimination's multiplications. It is tried first if that buys it enough steps.
const STEP_WORK_PER_MOVE: f64 = 200.0;
const FEWEST_STEPS: usize = 60;
/// A walk in the plane takes the Krylov method about two steps for each state along a side. One on a line takes too many.
const STEPS_PER_SIDE: usize = 8;
/// The sweeps that a component gets if there is no memory for the Krylov method, which the caller may have a way round.
const CRAMPED_SWEEPS: usize = 4000;
/// With fewer multiplications for each state a component is nearly a line or a tree, whose fractions often stay small.
const LIFT_FROM_WORK_PER_STATE: f64 = 60.0;
/// Each method is left alone if it would take more than a few minutes. These are multiplications.
const WIDE_WORK_LIMIT: f64 = 5e10;
const FAST_WORK_LIMIT: f64 = 2e12;
const SWEEP_WORK_LIMIT: usize = 20_000_000_000;

pub struct Outflow {
    /// The probability that leaves by each way out.
    pub leaving: Vec<Probability>,
    /// An upper bound on the probability that leaves in addition to `leaving`, by unknown ways.
    pub unplaced: Wide,
}

impl Outflow {
    fn is_tight(&self, component: &Component<Probability>) -> bool {
        self.unplaced <= component.inflow().scaled(-960)
    }
}

/// Bounds what leaves by each way out, unless nothing useful can be had within the budget.
pub fn bound(component: &Component<Probability>, budget: &Budget) -> Option<Outflow> {
    let mut best: Option<Outflow> = None;
    let mut is_final = |attempt: Option<Outflow>| {
        best = [attempt, best.take()].into_iter().flatten().min_by_key(|outflow| outflow.unplaced);
        best.as_ref().is_some_and(|best| best.is_tight(component))
    };
    let is_large = component.states() >= ITERATE_FROM;
    let moves = component.moves.nnz().max(1);
    let krylov_bytes = (certificate::BYTES_PER_STATE + krylov::BYTES_PER_STATE) * component.states();
    let is_cramped = budget.fits(krylov_bytes + Sweeps::bytes(component)).is_err();
    let last_effort = if is_cramped { Effort::Trial(CRAMPED_SWEEPS) } else { Effort::Full };
    let _ = (is_large && is_final(iterate(component, Method::Sweeps, Effort::Trial(TRIAL_SWEEPS), budget)))
        || Plan::new(&component.moves, budget).is_ok_and(|plan| {
            let budget = budget.less(plan.bytes());
            let is_cheap = plan.work <= CHEAP_WORK_PER_STATE * (component.states() + ITERATE_FROM) as f64;
            let wide = || eliminate_wide(component, &plan, &budget);
            let steps = (plan.work.min(FAST_WORK_LIMIT) / STEP_WORK_PER_MOVE) as usize / moves;
            let is_worth_steps = is_large && steps >= FEWEST_STEPS;
            (is_cheap && is_final(wide()))
                || (is_worth_steps && is_final(iterate(component, Method::Krylov, Effort::Trial(steps), &budget)))
                || is_final(eliminate_fast(component, &plan, &budget))
                || (!is_cheap && is_final(wide()))
        })
        || is_final(iterate(component, Method::Krylov, Effort::Full, budget))
        || is_final(iterate(component, Method::Sweeps, last_effort, budget));
    best.filter(|best| best.unplaced < component.inflow().scaled(-4))
}

/// Estimates the visits with as little memory as it can, and proves nothing.
pub fn estimate_visits(mut component: Component<f64>, budget: &Budget) -> Vec<f64> {
    let (entering, moves) = (std::mem::take(&mut component.entering), component.moves.nnz().max(1));
    let most_steps = (SWEEP_WORK_LIMIT / moves / krylov::PASSES).min(STEPS_PER_SIDE * entering.len().isqrt());
    krylov::visits(&Sweeps::of_estimates(component), &entering, most_steps, budget).0
}

/// What leaves by each way out.
pub fn solve_exactly(component: &Component<RBig>, budget: &Budget) -> Result<Vec<RBig>, OverBudget> {
    let plan = Plan::new(&component.moves, budget)?;
    let budget = budget.less(plan.bytes());
    if plan.work > LIFT_FROM_WORK_PER_STATE * component.states() as f64
        && let Some(leaving) = lifting::solve(component, &plan, &budget)?
    {
        return Ok(leaving);
    }
    let visits = Factors::new(component, RBig::clone, &plan, &budget)?.visits(&component.entering);
    let mut leaving = vec![RBig::ZERO; component.exits.cols()];
    for (state, visits) in visits.iter().enumerate() {
        row(&component.exits, state).for_each(|(exit, part)| leaving[exit] += visits * part);
    }
    Ok(leaving)
}

fn eliminate_wide(component: &Component<Probability>, plan: &Plan, budget: &Budget) -> Option<Outflow> {
    if plan.work > WIDE_WORK_LIMIT {
        return None;
    }
    let entering: Vec<_> = component.entering.iter().map(|mass| mass.lower()).collect();
    let budget = budget.less(4 * size_of_val(&*entering));
    let visits = Factors::new(component, |part| part.lower(), plan, &budget).ok()?.visits(&entering);
    let error = factors::truncations(plan) + component.row_roundings();
    let either_way = Probability::new(Wide::ONE, error);
    let scale = either_way * (Probability::ONE / either_way) * component.entering_error();
    let leaving = component.leaving(&visits).into_iter().map(|mass| mass * scale).collect();
    (either_way.roundings() < u32::MAX).then_some(Outflow { leaving, unplaced: Wide::ZERO })
}

fn eliminate_fast(component: &Component<Probability>, plan: &Plan, budget: &Budget) -> Option<Outflow> {
    if plan.work > FAST_WORK_LIMIT {
        return None;
    }
    let budget = budget.less(certificate::BYTES_PER_STATE * component.states());
    let factors = Factors::new(component, |part| part.approximate(), plan, &budget).ok()?;
    certify(component, |entering| Some(factors.visits(entering)))
}

#[derive(Clone, Copy)]
enum Method {
    Sweeps,
    Krylov,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// Gives up unless the estimates settle in this many steps.
    Trial(usize),
    /// Makes the best of whatever the estimates have become.
    Full,
}

fn iterate(component: &Component<Probability>, method: Method, effort: Effort, budget: &Budget) -> Option<Outflow> {
    let (states, moves) = (component.states(), component.moves.nnz().max(1));
    let (bytes, most_steps) = match method {
        Method::Sweeps => (0, SWEEP_WORK_LIMIT / moves),
        // Without rounding, it would be done in as many steps as there are states.
        Method::Krylov => (krylov::BYTES_PER_STATE, (SWEEP_WORK_LIMIT / moves / krylov::PASSES).min(2 * states)),
    };
    let system = Sweeps::new(component, &budget.less((certificate::BYTES_PER_STATE + bytes) * states)).ok()?;
    let limit = if let Effort::Trial(steps) = effort { steps } else { most_steps };
    let mut gave_up = false;
    certify(component, |entering| {
        let (visits, settled) = (!gave_up).then(|| match method {
            Method::Sweeps => system.visits(entering, limit, budget),
            Method::Krylov => krylov::visits(&system, entering, limit, budget),
        })?;
        gave_up = !settled;
        (settled || effort == Effort::Full).then_some(visits)
    })
}

impl Component<Probability> {
    fn inflow(&self) -> Wide {
        self.entering.iter().fold(Wide::ZERO, |sum, mass| sum + mass.lower())
    }

    /// Each row is off by the roundings of its worst entry, and its exits are summed first.
    fn row_roundings(&self) -> u64 {
        let of_row = |state| {
            let entries = row(&self.moves, state).chain(row(&self.exits, state));
            let worst = entries.map(|(_, part)| part.roundings()).max().unwrap_or(0);
            u64::from(worst) + row(&self.exits, state).count() as u64
        };
        (0..self.states()).map(of_row).sum()
    }

    /// The factor by which what enters can exceed its lower bounds.
    fn entering_error(&self) -> Probability {
        Probability::new(Wide::ONE, self.entering.iter().map(|mass| mass.roundings()).max().unwrap_or(0).into())
    }

    /// What these visits send along each way out.
    fn leaving(&self, visits: &[Wide]) -> Vec<Probability> {
        let mut leaving = vec![Probability::ZERO; self.exits.cols()];
        for (state, &visits) in visits.iter().enumerate() {
            // Visits may be too many for a `Probability`, but what leaves is not.
            for (exit, part) in row(&self.exits, state) {
                leaving[exit] += Probability::new(visits * part.lower(), u64::from(part.roundings()) + 1);
            }
        }
        leaving
    }
}
