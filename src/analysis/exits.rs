//! Splits the unexplored probability of a search between the frontier and each reason for a lost step.
//!
//! An exit is the probability that a state's row lacks of 1. Every figure is an interval that contains the true value.

use super::budget::Budget;
use super::reach::{Goal, Goals, reach};
use crate::pts::{Interval, LossId, Pts, StateKind};

#[derive(Clone, Debug, PartialEq)]
pub struct Unexplored {
    /// The probability of taking any exit.
    pub total: Interval,
    /// The part of `total` that further search could explore.
    pub frontier: Interval,
    /// The part of `total` that each of [`Pts::losses`] accounts for.
    pub losses: Vec<Interval>,
}

pub fn unexplored(pts: &Pts, budget: &Budget) -> Unexplored {
    if pts.is_complete() {
        return Unexplored { total: Interval::ZERO, frontier: Interval::ZERO, losses: Vec::new() };
    }
    let of_loss = |LossId(loss)| Goal(loss + 1);
    let exit = |state| if let StateKind::Lost(loss) = pts.kind(state) { of_loss(loss) } else { Goal(0) };
    let reach = reach(pts, &Goals { stop: |_| None, exit }, budget);
    let losses = (0..pts.losses().len() as u32).map(|loss| reach.of_these(&[of_loss(LossId(loss))])).collect();
    Unexplored { total: reach.of(|_| true), frontier: reach.of_these(&[Goal(0)]), losses }
}
