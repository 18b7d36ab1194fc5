//! Where a program's stored system branches later than the program does.
//!
//! A lazy draw is a step with one outcome, and the system branches only when the program looks at the value, at a
//! *split*. A state in between stands for several states of the program, whose futures differ. It is called *mixed*.
//! Every path of the system is a path of the program and the reverse, so only CTL can tell.
//!
//! All of this is read off the stored system, so it holds for a saved search too. Where that leaves a doubt, more states
//! count as mixed, which can only turn a verdict into unknown.

use bitvec::vec::BitVec;

use super::observed::Observed;
use super::view::View;
use super::{closure, mdp};
use crate::pts::{Chain, Graph, StateId, Weights};

impl View<'_> {
    /// A choice is a draw only if the state after it is marked as following one, and so is not quiet.
    fn is_split(&self, state: StateId) -> bool {
        let targets = self.pts.successors(state);
        let is_chance = targets.len() > 1 && mdp::threads(self.pts, state).is_none();
        is_chance && targets.iter().any(|&target| !self.is_lost(target) && self.observation(target).quiet)
    }

    /// Also true of a draw from one value, and of any step with one outcome before the entry method.
    fn may_draw_lazily(&self, state: StateId) -> bool {
        let &[target] = self.pts.successors(state) else { return false };
        let next = self.observation(target);
        self.observation(state).early || !next.quiet && !self.is_last(target)
    }

    /// Whether the state makes a lazy draw while it holds no lazy value, so that no later split concerns an earlier draw.
    /// The machine gives the one outcome of such a draw a count for its weight.
    fn draws_afresh(&self, state: StateId) -> bool {
        matches!(self.pts.distribution(state).weights(), Weights::Counts(counts) if counts.len() == 1)
    }

    /// The splits, and the states from which the program comes to a split without a draw.
    pub fn states_before_splits(&self) -> BitVec {
        let states = || self.pts.state_ids();
        let is_determined = |state| self.pts.successors(state).len() == 1 && !self.may_draw_lazily(state);
        let splits = states().map(|state| self.is_split(state)).collect();
        closure::until(self.pts, &states().map(is_determined).collect(), &splits, false)
    }
}

/// The mixed nodes of an [`Observed`] system. Any other node stands for states of the program that no formula tells apart.
pub(super) struct Mixed {
    pub nodes: BitVec,
    splits: BitVec,
    /// The edges that leave mixed nodes, each as its target and its source, in ascending order.
    edges: Vec<(StateId, StateId)>,
}

impl Mixed {
    /// `None` if no node is mixed.
    pub fn find(view: &View, observed: &Observed) -> Option<Self> {
        if !view.is_program || !view.pts.state_ids().any(|state| view.is_split(state)) {
            return None;
        }
        let chain = &observed.chain;
        let splits = observed.nodes_leaving(|state| view.is_split(state));
        let before_split =
            closure::until(chain, &!observed.nodes_leaving(|state| view.draws_afresh(state)), &splits, false);
        let nodes = before_split & closure::after(chain, &observed.nodes_leaving(|state| view.may_draw_lazily(state)));
        let sources = nodes.iter_ones().map(|node| StateId(node as u32));
        let mut edges: Vec<_> =
            sources.flat_map(|source| chain.successors(source).iter().map(move |&target| (target, source))).collect();
        edges.sort_unstable();
        nodes.any().then_some(Self { nodes, splits, edges })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.edges) + self.nodes.len() / 4
    }

    /// The mixed nodes from which every state that they stand for can step into `goal`. At a split that takes all
    /// successors, since the state has no say in which of them it goes to.
    pub fn before(&self, graph: &impl Graph, goal: &BitVec) -> BitVec {
        let leads_there = |node: StateId| {
            let mut targets = graph.successors(node).iter().map(|target| goal[target.index()]);
            if self.splits[node.index()] { targets.all(|is_in| is_in) } else { targets.any(|is_in| is_in) }
        };
        closure::nodes(graph).map(|node| self.nodes[node.index()] && leads_there(node)).collect()
    }

    /// `goal`, and the mixed nodes from which every state that they stand for has a path within `through` that gets to
    /// `goal` or, if `or_forever`, never leaves `through` and the mixed nodes.
    pub fn until(&self, graph: &impl Graph, through: &BitVec, goal: BitVec, or_forever: bool) -> BitVec {
        if !or_forever {
            return self.attract(graph, through, goal, true);
        }
        let undecided = through.clone() & &self.nodes & !goal.clone();
        !self.attract(graph, &undecided, !(goal | &undecided), false)
    }

    /// Adds to `found` the mixed nodes of `through` that are drawn into it. Either a split needs all its successors there
    /// and any other node one of them, or the reverse.
    fn attract(&self, graph: &impl Graph, through: &BitVec, mut found: BitVec, splits_need_all: bool) -> BitVec {
        let needed = |node: StateId| match self.splits[node.index()] == splits_need_all {
            true => graph.successors(node).len() as u32,
            false => 1,
        };
        let mut missing: Vec<u32> = closure::nodes(graph).map(needed).collect();
        let mut pending: Vec<_> = found.iter_ones().map(|node| StateId(node as u32)).collect();
        while let Some(target) = pending.pop() {
            let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < target)..];
            for &(_, source) in edges.iter().take_while(|edge| edge.0 == target) {
                if through[source.index()] && !found[source.index()] {
                    missing[source.index()] -= 1;
                    if missing[source.index()] == 0 {
                        found.set(source.index(), true);
                        pending.push(source);
                    }
                }
            }
        }
        found
    }
}
