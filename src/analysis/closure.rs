//! The graph searches behind the CTL operators `EX`, `EU` and `EG`.
//!
//! Each takes linear time, and none needs the predecessors of a node.

use bitvec::vec::BitVec;

use crate::pts::{Graph, StateId};
use crate::support::cancel;
use crate::support::scc::label_components;

/// The most memory that one search takes for each node.
pub(super) const BYTES_PER_NODE: usize = 21;

pub(super) fn nodes(graph: &impl Graph) -> impl Iterator<Item = StateId> {
    (0..graph.states() as u32).map(StateId)
}

pub(super) fn is_cycle(graph: &impl Graph, component: &[StateId]) -> bool {
    component.len() > 1 || graph.successors(component[0]).contains(&component[0])
}

/// The nodes with a successor in `goal`.
pub(super) fn before(graph: &impl Graph, goal: &BitVec) -> BitVec {
    nodes(graph).map(|node| graph.successors(node).iter().any(|target| goal[target.index()])).collect()
}

/// The nodes that a path of at least one step leads to from `sources`.
pub(super) fn after(graph: &impl Graph, sources: &BitVec) -> BitVec {
    let mut found: BitVec = BitVec::repeat(false, graph.states());
    let mut pending: Vec<_> = nodes(graph).filter(|node| sources[node.index()]).collect();
    while let Some(node) = pending.pop() {
        cancel::point(30);
        for &target in graph.successors(node) {
            if !found.replace(target.index(), true) && !sources[target.index()] {
                pending.push(target);
            }
        }
    }
    found
}

/// The nodes from which a path stays in `through` until it gets to `goal` or, if `or_forever`, stays there forever.
pub(super) fn until(graph: &impl Graph, through: &BitVec, goal: &BitVec, or_forever: bool) -> BitVec {
    let passes = |node: StateId| through[node.index()] && !goal[node.index()];
    let successors = |node| if passes(node) { graph.successors(node) } else { &[] };
    let mut found = goal.clone();
    label_components(graph.states(), nodes(graph).filter(|&node| passes(node)), successors, |members, marks| {
        let leads_there = |&member: &StateId| graph.successors(member).iter().any(|target| found[target.index()]);
        if passes(members[0]) && ((or_forever && is_cycle(graph, members)) || members.iter().any(leads_there)) {
            members.iter().for_each(|member| found.set(member.index(), true));
        }
        members.iter().for_each(|&member| marks.set(member, 0));
    });
    found
}
