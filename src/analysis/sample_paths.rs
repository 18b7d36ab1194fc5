//! Draws paths through a stored system, on condition that they end in its frontier.
//!
//! Each state gets a weight that is at least the mean weight of its successors. A walk takes each outcome in proportion
//! to its probability times its target's weight, and starts again with the probability that is left over. The walks
//! that arrive then have exactly the conditional distribution, however rough the weights and however rare the frontier.

use std::sync::Arc;

use rand::Rng;

use super::budget::Budget;
use super::components::for_each_component;
use super::reach::{Goal, Goals, reach};
use crate::pts::{AtomId, Chain, Graph, LabelSet, Pts, StateId, StateKind};
use crate::support::cancel;

/// The weights in cycles are lowered until they change by less than this share, or all cycles have had this much work.
const SETTLED: f64 = 1e-6;
const MOST_WORK: usize = 1 << 27;
/// A draw is given up after this many steps.
const MOST_STEPS: usize = 1 << 21;

pub struct FrontierPaths {
    pub pts: Arc<Pts>,
    weights: Vec<f64>,
    /// A lower bound on the probability of ending in such a state.
    pub probability: f64,
}

impl FrontierPaths {
    /// The paths that end in a lost state, or in a frontier state whose labels are `wanted`.
    pub fn new(shared: &Arc<Pts>, wanted: impl Fn(&LabelSet) -> bool, budget: &Budget) -> Self {
        let pts = &**shared;
        let wanted: Vec<_> = pts.label_sets().iter().map(wanted).collect();
        let is_goal = |state| match pts.kind(state) {
            StateKind::Frontier => wanted[pts.label_id(state).0 as usize],
            kind => matches!(kind, StateKind::Lost(_)),
        };
        let goals = Goals { stop: |_| None, exit: |state| Goal(is_goal(state).into()) };
        let probability = reach(pts, &goals, budget).of_these(&[Goal(1)]).lower;

        let mut paths = Self { pts: Arc::clone(shared), weights: vec![0.0; pts.states()], probability };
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
                cancel::point(40);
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

/// The number of draws after which a random path of a program's system comes to the frontier, if it does so soon.
pub fn draws_to_frontier(pts: &Pts, random: &mut impl Rng, most_steps: usize) -> Option<u64> {
    let (mut state, mut draws) = (pts.initial(), 0);
    for _ in 0..most_steps {
        let row = match pts.kind(state) {
            StateKind::Frontier => return Some(draws),
            StateKind::Expanded => pts.successors(state),
            StateKind::Final | StateKind::Lost(_) => return None,
        };
        let (distribution, mut point) = (pts.distribution(state), random.random::<f64>());
        let passes = |&outcome: &usize| {
            point -= distribution.probability(outcome).approximate();
            point < 0.0
        };
        let even = distribution.uniform().map(|_| random.random_range(0..row.len()));
        state = row[even.or_else(|| (0..row.len()).find(passes))?];
        draws += u64::from(!pts.labels(state).contains(AtomId::QUIET));
    }
    None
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
        let paths = FrontierPaths::new(&Arc::new(pts), |_| true, &Budget::UNLIMITED);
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
