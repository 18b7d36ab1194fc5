//! Splits the unexplored probability of a search between the frontier and each reason for a lost step.
//!
//! An exit is the probability that a state's row lacks of 1. Every figure is an interval that contains the true value.
//! In a decision process each figure is the greatest under any scheduler, so the parts may sum to more than the total.

use super::backward::{Bounded, Value};
use super::budget::Budget;
use super::mdp::{self, Optimum};
use super::reach::{Goal, Goals, reach};
use crate::pts::{Graph, Interval, LossId, Pts, StateKind};

#[derive(Clone, Debug, PartialEq)]
pub struct Unexplored {
    /// The probability of taking any exit.
    pub total: Interval,
    /// The part of `total` that further search could explore.
    pub frontier: Interval,
    /// The part of `total` that each of [`Pts::losses`] accounts for.
    pub losses: Vec<Interval>,
}

impl Unexplored {
    /// What holds of any system.
    pub const UNKNOWN: Self = Self { total: ANY, frontier: ANY, losses: Vec::new() };
    /// That of a complete system.
    pub const NONE: Self = Self { total: Interval::ZERO, frontier: Interval::ZERO, losses: Vec::new() };
}

const ANY: Interval = Interval { lower: 0.0, upper: 1.0 };

pub fn unexplored(pts: &Pts, budget: &Budget) -> Unexplored {
    if pts.is_complete() {
        return Unexplored::NONE;
    } else if pts.has_scheduling_points() {
        return under_worst_scheduler(pts, budget);
    }
    let of_loss = |LossId(loss)| Goal(loss + 1);
    let exit = |state| if let StateKind::Lost(loss) = pts.kind(state) { of_loss(loss) } else { Goal(0) };
    let reach = reach(pts, &Goals { stop: |_| None, exit }, budget);
    let losses = (0..pts.losses().len() as u32).map(|loss| reach.of_these(&[of_loss(LossId(loss))])).collect();
    Unexplored { total: reach.of(|_| true), frontier: reach.of_these(&[Goal(0)]), losses }
}

/// Each loss takes a pass over the system. Once the passes have visited this many states, or the time is up, the
/// remaining losses get the bound of the total.
const MOST_VISITS: usize = 100_000_000;

fn under_worst_scheduler(pts: &Pts, budget: &Budget) -> Unexplored {
    let greatest = |exit: Bounded, counts: &dyn Fn(LossId) -> bool| {
        let stop = |state| match pts.kind(state) {
            StateKind::Lost(loss) => Some(if counts(loss) { Bounded::ONE } else { Bounded::ZERO }),
            _ => None,
        };
        mdp::initial_value(pts, stop, [exit, Bounded::ZERO], Optimum::Greatest, budget)
            .unwrap_or(Bounded::PROBABILITY)
            .interval()
    };
    let total = greatest(Bounded::ONE, &|_| true);
    let frontier = if pts.losses().is_empty() { total } else { greatest(Bounded::ONE, &|_| false) };
    let mut poller = budget.poller();
    let mut has_time = true;
    let losses = (0..pts.losses().len()).map(|index| {
        has_time = has_time && index * pts.states() < MOST_VISITS && poller.spend(100 * pts.states()).is_ok();
        match has_time {
            true => greatest(Bounded::ZERO, &|loss| loss == LossId(index as u32)),
            false => Interval { lower: 0.0, ..total },
        }
    });
    Unexplored { total, frontier, losses: losses.collect() }
}
