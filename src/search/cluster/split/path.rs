//! The most probable path of a split chain to a state where runs end in a given way, after Bellman and Ford.
//!
//! The path is a real one even if the search is cut off, though it may then not be the most probable.

use bitvec::vec::BitVec;

use super::flow::Role;
use super::propagate::{Cutoff, Propagation};
use super::{Endings, RunEnd, Split};
use crate::pts::{Chain, Graph, Probability, Pts, StateId, StateKind};
use crate::search::address::{Address, Process};
use crate::search::cluster::ClusterError;
use crate::search::wire::Malformed;

/// A path replaces another only if it costs less by more than rounding would explain.
const TOLERANCE: f64 = 1e-9;

pub struct Path {
    pub outcomes: Vec<u32>,
    pub probability: Probability,
    /// Whether it ends in a final state.
    pub is_whole: bool,
}

struct Relaxation<'a> {
    pts: &'a Pts,
    me: Process,
    roles: &'a [Role],
    /// The negated binary logarithm of the probability of the best path to each state, and the state before on it.
    costs: Vec<f64>,
    parents: Vec<Address>,
    has_turn: BitVec,
}

impl Propagation for Relaxation<'_> {
    type Value = (f64, Address);

    fn send(&mut self, state: StateId, values: &mut Vec<Self::Value>) {
        self.has_turn.set(state.index(), false);
        let cost = |outcome| self.costs[state.index()] + self.pts.distribution(state).probability(outcome).cost();
        values
            .extend((0..self.pts.successors(state).len()).map(|outcome| (cost(outcome), Address::new(self.me, state))));
    }

    fn receive(&mut self, state: StateId, (cost, parent): Self::Value) -> bool {
        if cost + TOLERANCE >= self.costs[state.index()] {
            return false;
        }
        (self.costs[state.index()], self.parents[state.index()]) = (cost, parent);
        self.roles[state.index()] == Role::Passes && !self.has_turn.replace(state.index(), true)
    }
}

impl Split<'_> {
    /// The most probable path of a run that ends in the given way. At the cutoff, gives the best path found so far.
    pub fn path(
        &mut self,
        endings: &Endings,
        run_end: RunEnd,
        cutoff: Cutoff<'_>,
    ) -> Result<Option<Path>, ClusterError> {
        // A run that has missed its goal shows so only at its end, if it has one.
        if run_end == RunEnd::Missed {
            let onward = |state: StateId| match endings.roles[state.index()] {
                Role::Ends(RunEnd::Missed) if self.pts.kind(state) != StateKind::Final => Role::Passes,
                role => role,
            };
            let roles: Vec<_> = self.pts.state_ids().map(onward).collect();
            if let Some(path) = self.path_by(&roles, run_end, cutoff)? {
                return Ok(Some(path));
            }
        }
        self.path_by(&endings.roles, run_end, cutoff)
    }

    fn path_by(&mut self, roles: &[Role], run_end: RunEnd, cutoff: Cutoff<'_>) -> Result<Option<Path>, ClusterError> {
        let (pts, me, states) = (self.pts, self.link.me(), self.pts.states());
        let (costs, parents) = (vec![f64::INFINITY; states], vec![self.initial; states]);
        let mut best = Relaxation { pts, me, roles, costs, parents, has_turn: BitVec::repeat(false, states) };
        let first =
            self.own_initial().filter(|&initial| best.receive(initial, (0.0, self.initial))).into_iter().collect();
        self.spread(&mut best, first, Some(cutoff))?;

        let ends = pts.state_ids().filter(|state| roles[state.index()] == Role::Ends(run_end));
        let ends = ends.map(|end| (best.costs[end.index()], Address::new(me, end), pts.kind(end) == StateKind::Final));
        let cheapest = |ends: &mut dyn Iterator<Item = (f64, Address, bool)>| {
            ends.filter(|end| end.0.is_finite()).min_by(|one, other| one.0.total_cmp(&other.0))
        };
        let own = cheapest(&mut { ends });
        let Some((_, mut state, is_whole)) = cheapest(&mut self.link.share(&own)?.into_iter().flatten()) else {
            return Ok(None);
        };

        let mut path = Path { outcomes: Vec::new(), probability: Probability::ONE, is_whole };
        while state != self.initial {
            let parent = self.link.announce((state.owner == me).then(|| best.parents[state.state().index()]))?;
            let step = (parent.owner == me).then(|| self.best_step(parent.state(), state));
            let (outcome, probability) = self.link.announce(step)?.ok_or(Malformed)?;
            path.outcomes.push(outcome);
            path.probability = path.probability * probability;
            state = parent;
        }
        path.outcomes.reverse();
        Ok(Some(path))
    }

    /// The first of the most probable outcomes that lead from `state` to `target`.
    fn best_step(&self, state: StateId, target: Address) -> Option<(u32, Probability)> {
        let leading_there = (0..).zip(self.owners.successors(self.pts, state)).filter(|&(_, other)| other == target);
        let steps =
            leading_there.map(|(outcome, _)| (outcome, self.pts.distribution(state).probability(outcome as usize)));
        steps.min_by_key(|&(_, probability)| std::cmp::Reverse(probability.lower()))
    }
}
