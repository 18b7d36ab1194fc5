//! Draws paths through a stored system, on condition that they end in its frontier.
//!
//! Each state gets a weight that is at least the mean weight of its successors. A walk takes each outcome in proportion
//! to its probability times its target's weight, and starts again with the probability that is left over. The walks
//! that arrive then have exactly the conditional distribution, however rough the weights and however rare the frontier.

use rand::Rng;

use super::budget::Budget;
use super::components::for_each_component;
use super::reach::{Goal, Goals, reach};
use crate::pts::{Chain, Graph, LabelSet, Pts, StateId, StateKind};

/// The weights in cycles are lowered until they change by less than this share, or all cycles have had this much work.
const SETTLED: f64 = 1e-6;
const MOST_WORK: usize = 1 << 27;
/// A draw is given up after this many steps.
const MOST_STEPS: usize = 1 << 21;

pub struct FrontierPaths<'a> {
    pts: &'a Pts,
    weights: Vec<f64>,
    /// A lower bound on the probability of ending in a wanted frontier state.
    pub probability: f64,
}

impl<'a> FrontierPaths<'a> {
    /// The paths that end in a frontier state whose labels are `wanted`.
    pub fn new(pts: &'a Pts, wanted: impl Fn(&LabelSet) -> bool, budget: &Budget) -> Self {
        let wanted: Vec<_> = pts.label_sets().iter().map(wanted).collect();
        let is_goal = |state| pts.kind(state) == StateKind::Frontier && wanted[pts.label_id(state).0 as usize];
        let goals = Goals { stop: |_| None, exit: |state| Goal(is_goal(state).into()) };
        let probability = reach(pts, &goals, budget).of_these(&[Goal(1)]).lower;

        let mut paths = Self { pts, weights: vec![0.0; pts.states()], probability };
        let mut work = 0;
        let weigh = |members: &[StateId]| match *members {
            [state] if is_goal(state) => paths.weights[state.index()] = 1.0,
            [state] if !pts.successors(state).contains(&state) => paths.weights[state.index()] = paths.mean(state),
            _ => paths.weigh_cycle(members, &mut work),
        };
        for_each_component(pts, [pts.initial()], |_| true, weigh);
        paths
    }

    fn shares(&self, state: StateId) -> impl Iterator<Item = f64> {
        let distribution = self.pts.distribution(state);
        let targets = self.pts.successors(state).iter().enumerate();
        targets.map(|(outcome, target)| distribution.probability(outcome).approximate() * self.weights[target.index()])
    }

    fn mean(&self, state: StateId) -> f64 {
        self.shares(state).sum()
    }

    /// Starts from the greatest weight outside the component, and comes down.
    fn weigh_cycle(&mut self, members: &[StateId], work: &mut usize) {
        let targets = members.iter().flat_map(|&member| self.pts.successors(member));
        let greatest = targets.map(|target| self.weights[target.index()]).fold(0.0, f64::max);
        members.iter().for_each(|member| self.weights[member.index()] = greatest);
        let mut is_settled = false;
        while !is_settled && *work < MOST_WORK {
            is_settled = true;
            for &member in members {
                let mean = self.mean(member);
                is_settled &= mean >= std::mem::replace(&mut self.weights[member.index()], mean) * (1.0 - SETTLED);
                *work += self.pts.successors(member).len();
            }
        }
    }

    /// Leaves a path's states in `states`, and in `outcomes` the one taken in each but the last. Tells whether it found one.
    pub fn draw(&self, random: &mut impl Rng, states: &mut Vec<StateId>, outcomes: &mut Vec<u32>) -> bool {
        let mut next = None;
        for _ in 0..MOST_STEPS {
            let state = next.unwrap_or_else(|| {
                states.clear();
                outcomes.clear();
                self.pts.initial()
            });
            states.push(state);
            if self.pts.successors(state).is_empty() {
                return self.weights[state.index()] > 0.0;
            }
            let mut point = random.random::<f64>() * self.weights[state.index()];
            let outcome = self.shares(state).position(|share| {
                point -= share;
                point < 0.0
            });
            outcomes.extend(outcome.map(|outcome| outcome as u32));
            next = outcome.map(|outcome| self.pts.successors(state)[outcome]);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::pts::Weights;
    use crate::pts::testing::{chain_of, uniform};

    #[test]
    fn a_rare_frontier_behind_a_cycle_is_drawn_in_proportion() {
        // From state 0, a = r/2 + b/2 and b = a/2 for state 3, and a = b/2 and b = a/2 + 3r/2 for state 4.
        let pts = chain_of(7, |state| match state {
            0 => uniform([1, 2]),
            1 => Some((Weights::Counts([1, (1 << 100) - 1].into()), vec![3, 6])),
            2 => uniform([0, 5]),
            5 => Some((Weights::Counts([3, (1 << 100) - 3].into()), vec![4, 6])),
            6 => uniform([6]),
            _ => None,
        });
        let paths = FrontierPaths::new(&pts, |_| true, &Budget::UNLIMITED);
        assert!((paths.probability / 2f64.powi(-100) - (2.0 / 3.0 + 1.0)).abs() < 1e-12);
        let (mut random, mut states, mut outcomes) = (Xoshiro256PlusPlus::seed_from_u64(0), Vec::new(), Vec::new());
        let (mut in_third, mut straight) = (0.0, 0.0);
        for _ in 0..20_000 {
            assert!(paths.draw(&mut random, &mut states, &mut outcomes));
            in_third += f64::from(states.last() == Some(&StateId(3))) / 20_000.0;
            straight += f64::from(outcomes == [0, 0]) / 20_000.0;
        }
        assert!((in_third - 0.4).abs() < 0.015 && (straight - 0.3).abs() < 0.015, "{in_third} {straight}");
    }
}
