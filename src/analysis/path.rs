//! The most probable path to a set of states, by Dijkstra's algorithm.
//!
//! States of equal cost wait in one queue, first in, first out. So a chain with uniform choices costs no more than a
//! breadth-first search, and ties go by outcome order, never by how the states happen to be numbered.

use std::collections::{BTreeMap, VecDeque};

use crate::pts::{Chain, Probability, StateId};
use crate::support::cancel;

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// From the first state to the last, both included.
    pub states: Vec<StateId>,
    /// The outcome taken in each state but the last.
    pub outcomes: Vec<u32>,
    pub probability: Probability,
}

/// The most probable path from `from` to a goal on which all earlier states may be passed `through`.
pub fn most_probable_path(
    chain: &impl Chain,
    from: StateId,
    goal: impl Fn(StateId) -> bool,
    through: impl Fn(StateId) -> bool,
) -> Option<Path> {
    // Zeroed memory stays unmapped until it is written, so a short search in a large chain is cheap.
    let mut costs = vec![PathCost::UNREACHED.0; chain.states()];
    let mut parents = vec![0_u32; chain.states()];
    let mut queues = BTreeMap::from([(PathCost::of(0.0), VecDeque::from([from]))]);
    costs[from.index()] = PathCost::of(0.0).0;
    let mut last_cost = (Probability::ONE, 0.0);
    let mut best_goal = (PathCost::UNREACHED, from);
    if goal(from) {
        return Some(trace(chain, from, from, &parents));
    }
    while let Some((cost, mut queue)) = queues.pop_last() {
        while let Some(state) = queue.pop_front() {
            if cost <= best_goal.0 {
                return Some(trace(chain, from, best_goal.1, &parents));
            }
            if costs[state.index()] != cost.0 || !through(state) {
                continue;
            }
            let distribution = chain.distribution(state);
            cancel::point(20 * (1 + chain.successors(state).len()));
            for (outcome, &target) in chain.successors(state).iter().enumerate() {
                let probability = distribution.probability(outcome);
                if probability != last_cost.0 {
                    last_cost = (probability, probability.cost());
                }
                let reached = PathCost::of(cost.cost() + last_cost.1);
                if reached.0 <= costs[target.index()] || reached <= best_goal.0 {
                    continue;
                }
                (costs[target.index()], parents[target.index()]) = (reached.0, state.0);
                if goal(target) {
                    best_goal = (reached, target);
                } else if reached == cost {
                    queue.push_back(target);
                } else {
                    queues.entry(reached).or_default().push_back(target);
                }
            }
        }
    }
    (best_goal.0 != PathCost::UNREACHED).then(|| trace(chain, from, best_goal.1, &parents))
}

/// Orders paths as their probabilities do: a greater value is a more probable path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PathCost(u64);

impl PathCost {
    const UNREACHED: Self = Self(0);

    fn of(cost: f64) -> Self {
        Self(!cost.to_bits())
    }

    fn cost(self) -> f64 {
        f64::from_bits(!self.0)
    }
}

fn trace(chain: &impl Chain, from: StateId, to: StateId, parents: &[u32]) -> Path {
    let back = |&state: &StateId| (state != from).then(|| StateId(parents[state.index()]));
    let mut states: Vec<_> = std::iter::successors(Some(to), back).collect();
    states.reverse();
    let mut probability = Probability::ONE;
    let mut outcomes = Vec::with_capacity(states.len() - 1);
    for &[state, next] in states.array_windows() {
        let distribution = chain.distribution(state);
        cancel::point(20);
        let leading_there = chain.successors(state).iter().enumerate().filter(|&(_, &target)| target == next);
        // Of equal maxima `max_by_key` takes the last, hence the reversal.
        let best = leading_there.rev().max_by_key(|&(outcome, _)| distribution.probability(outcome).lower());
        let outcome = best.map_or(0, |(outcome, _)| outcome);
        probability = probability * distribution.probability(outcome);
        outcomes.push(outcome as u32);
    }
    Path { states, outcomes, probability }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::pts::testing::{assert_pins, chain_of, uniform};
    use crate::pts::{Graph, Weights};

    #[test]
    fn a_long_likely_path_beats_a_short_rare_one_unless_it_is_barred() {
        let pts = chain_of(4, |state| match state {
            0 => Some((Weights::Counts([1, 9].into()), vec![3, 1])),
            1 => uniform([0, 2, 2]),
            _ => uniform([3]),
        });
        let to_last = |barred| most_probable_path(&pts, StateId(0), |state| state.0 == 3, |state| state.0 != barred);
        assert_eq!(to_last(3).unwrap().outcomes, [1, 1, 0]);
        assert_eq!(to_last(2).unwrap().outcomes, [0]);
        assert_eq!(to_last(0), None);
    }

    #[test]
    fn the_path_is_the_most_probable_and_does_not_depend_on_numbering() {
        const STATES: usize = 12;
        for seed in 0..200 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut row = |_| [(); 3].map(|()| (random.random_range(1..4), random.random_range(0..STATES)));
            let rows: Vec<_> = (0..STATES).map(&mut row).collect();
            let weights = |state: usize| Weights::Counts(rows[state].map(|(count, _)| count).into());
            // Bellman and Ford, exactly.
            let mut best = vec![RBig::ZERO; STATES];
            best[0] = RBig::ONE;
            for state in (0..STATES).cycle().take(STATES * STATES) {
                for ((_, target), part) in rows[state].into_iter().zip(weights(state).fractions()) {
                    best[target] = (part * &best[state]).max(best[target].clone());
                }
            }
            let [one, other] = [(); 2].map(|()| {
                let mut original: Vec<_> = (0..STATES).collect();
                original.shuffle(&mut random);
                let renamed = |state| original.iter().position(|&other| other == state).unwrap();
                let targets = |state: usize| rows[state].map(|(_, target)| renamed(target)).into();
                let pts = chain_of(STATES, |state| Some((weights(original[state]), targets(original[state]))));
                let goal = |state: StateId| original[state.index()] >= STATES - 2;
                let path = most_probable_path(&pts, StateId(renamed(0) as u32), goal, |_| true)?;
                for (step, &outcome) in path.states.windows(2).zip(&path.outcomes) {
                    assert_eq!(pts.successors(step[0])[outcome as usize], step[1]);
                }
                Some((path.outcomes, path.probability))
            });
            assert_eq!(one, other);
            let found = one.map_or(Probability::ZERO, |(_, probability)| probability);
            assert_pins(found.interval(), best[STATES - 2..].iter().max().unwrap());
        }
    }
}
