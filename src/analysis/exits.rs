//! Where the unexplored probability of a search sits.

use super::budget::Budget;
use super::reach::{self, Goal, Goals, reach};
use crate::pts::{Graph, Interval, LossId, Pts, StateId, StateKind};

#[derive(Clone, Debug, PartialEq)]
pub struct Unexplored {
    /// The probability of taking any exit.
    pub total: Interval,
    /// The part of it that further search could explore.
    pub frontier: Interval,
    /// The part of it that each of [`Pts::losses`] accounts for.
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

/// At most `count` states whose exits are the most probable, heaviest first, with lower bounds on those probabilities.
/// There are none if the budget has no room for a goal in every state.
pub fn heaviest_exits(pts: &Pts, count: usize, budget: &Budget) -> Vec<(StateId, f64)> {
    let goal_bytes = 8 * pts.states() + 40 * pts.frontier_states();
    if pts.is_complete() || budget.fits(reach::BYTES_PER_STATE * pts.states() + goal_bytes).is_err() {
        return Vec::new();
    }
    let goals = Goals { stop: |_| None, exit: |state: StateId| Goal(state.0) };
    let reach = reach(pts, &goals, &budget.less(goal_bytes));
    let mut exits: Vec<_> = reach.lower_bounds().map(|(Goal(state), lower)| (StateId(state), lower)).collect();
    exits.sort_unstable_by(|one, other| other.1.total_cmp(&one.1));
    exits.truncate(count);
    exits
}
