//! Turns estimated visits into proven bounds on what leaves a component. Nothing here trusts the estimates.
//!
//! Let `y` be an estimate and `r` its residual: what flows into each state less what flows out. The true visits are
//! `y` plus the visits that `r` would cause, which gives two bounds.
//!
//! - No exit is off by more than the sum of the residual, since probability is neither made nor lost.
//! - If `w` is any vector whose outflow exceeds its inflow by at least `|r| / e` in every state, the true visits lie
//!   between `y - e * w` and `y + e * w`. The visits caused by `y` itself are such a vector, and as they are small where
//!   `y` is, this bound is relative.

use super::Outflow;
use super::component::{Component, row};
use crate::pts::{Probability, Wide};
use crate::support::cancel;

/// The memory that [`certify`] takes for each state.
pub(super) const BYTES_PER_STATE: usize = 128;
/// Estimates below this may have underflowed.
pub(super) const FLOOR: f64 = 1e-300;

/// The relative width that refinement aims for, in truncations: 7e-12.
const WANTED: u64 = 1 << 26;
/// Exits with a relative width above this, 1e-10, get an absolute bound.
const ACCEPTED: u64 = 1 << 30;
const REFINEMENTS: usize = 3;

/// `estimate` gives the visits for what enters each state, or gives up.
pub(super) fn certify(
    component: &Component<Probability>,
    mut estimate: impl FnMut(&[f64]) -> Option<Vec<f64>>,
) -> Option<Outflow> {
    // Scaling keeps a component that is rarely entered within the range of `f64`.
    let mut solve = |entering: &[Wide]| {
        let Some(&largest) = entering.iter().max().filter(|largest| !largest.is_zero()) else {
            return Some(entering.to_vec());
        };
        let scaled: Vec<_> = entering.iter().map(|mass| mass.scaled(-largest.magnitude()).floor()).collect();
        Some(estimate(&scaled)?.into_iter().map(|visits| Wide::from_f64(visits).scaled(largest.magnitude())).collect())
    };
    let balance = Balance::new(component);
    let mut visits: Vec<Wide> = solve(&balance.entering)?;
    let supersolution =
        solve(&balance.turnover(&visits)).and_then(|weights: Vec<_>| Supersolution::new(&balance, &weights));
    let (mut best, mut width) = balance.bound(&visits, supersolution.as_ref());
    for _ in 0..REFINEMENTS {
        if width <= WANTED {
            break;
        }
        let (surplus, deficit): (Vec<_>, Vec<_>) = balance.flows(&visits, true).map(Flows::residual).unzip();
        let Some((more, less)) = solve(&surplus).zip(solve(&deficit)) else { break };
        for ((visits, more), less) in visits.iter_mut().zip(more).zip(less) {
            *visits = (*visits + more).saturating_sub(less);
        }
        let (refined, refined_width) = balance.bound(&visits, supersolution.as_ref());
        if (refined.unplaced, refined_width) >= (best.unplaced, width) {
            break;
        }
        (best, width) = (refined, refined_width);
    }
    Some(best)
}

/// The equations of a component, with what enters taken at its lower bounds.
struct Balance<'c> {
    component: &'c Component<Probability>,
    entering: Vec<Wide>,
    /// How far the truth can be above those lower bounds.
    entering_error: Probability,
}

/// The two sides of one state's equation.
#[derive(Clone, Copy)]
struct Flows {
    inflow: Probability,
    outflow: Probability,
}

impl Flows {
    /// The estimated residual, as its positive and its negative part.
    fn residual(self) -> (Wide, Wide) {
        let (inflow, outflow) = (self.inflow.lower(), self.outflow.lower());
        (inflow.saturating_sub(outflow), outflow.saturating_sub(inflow))
    }

    /// At least the residual.
    fn surplus(self) -> Wide {
        self.inflow.upper().saturating_sub(self.outflow.lower()).inflated(1)
    }

    /// At least the negated residual.
    fn deficit(self) -> Wide {
        self.outflow.upper().saturating_sub(self.inflow.lower()).inflated(1)
    }
}

/// A vector whose outflow provably exceeds its inflow everywhere.
struct Supersolution {
    margins: Vec<Wide>,
    leaving: Vec<Probability>,
}

impl Supersolution {
    fn new(balance: &Balance, weights: &[Wide]) -> Option<Self> {
        let margin = |flows: Flows| flows.outflow.lower().saturating_sub(flows.inflow.upper());
        let margins: Vec<_> = balance.flows(weights, false).map(margin).collect();
        (!margins.contains(&Wide::ZERO)).then(|| Self { margins, leaving: balance.component.leaving(weights) })
    }
}

impl<'c> Balance<'c> {
    fn new(component: &'c Component<Probability>) -> Self {
        let entering = component.entering.iter().map(|mass| mass.lower()).collect();
        Self { component, entering, entering_error: component.entering_error() }
    }

    fn rate(&self, state: usize) -> Probability {
        row(&self.component.moves, state).chain(row(&self.component.exits, state)).map(|(_, &part)| part).sum()
    }

    /// What flows out of each state, but no less than what underflow can hide.
    fn turnover(&self, visits: &[Wide]) -> Vec<Wide> {
        let floor = visits.iter().copied().max().unwrap_or(Wide::ZERO) * Wide::from_f64(FLOOR);
        visits.iter().enumerate().map(|(state, &visits)| visits * self.rate(state).lower() + floor).collect()
    }

    fn flows(&self, visits: &[Wide], entered: bool) -> impl Iterator<Item = Flows> {
        let from_outside = |&mass: &Wide| if entered { mass.into() } else { Probability::ZERO };
        let mut inflows: Vec<_> = self.entering.iter().map(from_outside).collect();
        for (state, &visits) in visits.iter().enumerate() {
            cancel::point(100);
            row(&self.component.moves, state).for_each(|(to, &part)| inflows[to] += part * visits.into());
        }
        let sides = inflows.into_iter().zip(visits).enumerate();
        sides.map(|(state, (inflow, &visits))| Flows { inflow, outflow: self.rate(state) * visits.into() })
    }

    /// The bounds that an estimate proves, and the largest relative width among them that is not absolute.
    fn bound(&self, visits: &[Wide], supersolution: Option<&Supersolution>) -> (Outflow, u64) {
        let (mut total_error, mut stretch) = (Probability::ZERO, Wide::ZERO);
        for (state, flows) in self.flows(visits, true).enumerate() {
            let error = flows.surplus().max(flows.deficit());
            total_error += error.into();
            if let Some(margin) = supersolution.map(|supersolution| supersolution.margins[state])
                && error > stretch * margin
            {
                stretch = stretch.max((error / margin).inflated(1));
            }
        }
        let (mut leaving, mut unplaced, mut widest) = (Vec::new(), Probability::ZERO, 0);
        for (exit, estimate) in self.component.leaving(visits).into_iter().enumerate() {
            let relative = supersolution.map(|supersolution| (supersolution.leaving[exit] * stretch.into()).upper());
            let error = relative.map_or(total_error.upper(), |relative| relative.min(total_error.upper()));
            let (lower, upper) = (estimate.lower().saturating_sub(error), (estimate + error.into()).upper());
            let gap = upper.saturating_sub(lower).inflated(1);
            let mut width = if lower.is_zero() { u64::MAX } else { (gap / lower).scaled(63).ceil() as u64 };
            width = width.saturating_add(2);
            if width > ACCEPTED {
                unplaced += gap.into();
                width = 0;
            }
            widest = widest.max(width);
            leaving.push(Probability::new(lower, width) * self.entering_error);
        }
        let inflow: Probability = self.component.entering.iter().copied().sum();
        let placed = leaving.iter().fold(Wide::ZERO, |placed, mass| placed + mass.lower());
        let unplaced = (unplaced * self.entering_error).upper().min(inflow.upper().saturating_sub(placed).inflated(1));
        let outflow = Outflow { leaving, unplaced };
        let width = if outflow.is_tight(self.component) { widest } else { u64::MAX };
        (outflow, width)
    }
}
