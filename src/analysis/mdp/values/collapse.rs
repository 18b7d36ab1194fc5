//! Builds the [`Quotient`] of a cyclic component, once the values of all that it leads to are known.
//!
//! Members that share a node have the same optimal value: those of one collapsed end component, and a certain step with
//! the state that it leads to.

use super::{Pass, Solvable};
use crate::analysis::mdp::edges::Edges;
use crate::analysis::mdp::quotient::{CERTAIN, Kind, Quotient, SINK};
use crate::analysis::mdp::threads;
use crate::pts::{Chain, StateId};
use crate::support::scc::Marks;

/// A maximal end component among the states that earn nothing.
pub struct Collapsed {
    pub states: Vec<StateId>,
    /// A fair scheduler can keep a run in it, and that may be worth it.
    pub can_stay: bool,
}

enum Added<V> {
    Offer(V),
    Choice(Vec<StateId>),
}

struct Rows<'a, V> {
    kinds: Vec<Kind<'a>>,
    edges: Edges,
    earned: Vec<V>,
    spoilers: Vec<bool>,
}

impl<'a, V> Rows<'a, V> {
    fn push(&mut self, kind: Kind<'a>, targets: impl IntoIterator<Item = StateId>, earned: V, spoils: bool) {
        self.kinds.push(kind);
        self.edges.push_row(targets);
        self.earned.push(earned);
        self.spoilers.push(spoils);
    }
}

pub struct Built<'a, V> {
    pub quotient: Quotient<'a>,
    pub earned: Vec<V>,
    /// The nodes at which a run may get something else than the best value in the component's range.
    pub spoilers: Vec<bool>,
    /// The node of each member.
    pub nodes: Vec<StateId>,
}

impl<'a, C: Chain, V: Solvable, Stop: Fn(StateId) -> Option<V>, Reward: Fn(StateId) -> V> Pass<'a, C, V, Stop, Reward> {
    /// The node of each member, and for each node after the sink the position of one member that it stands for.
    fn number(&self, members: &[StateId], marks: &Marks, collapsed: &[Collapsed]) -> (Vec<StateId>, Vec<usize>) {
        let position = |state| marks.get(state).and_then(|mark| mark.checked_sub(1));
        let stands_in = |(&member, own): (&StateId, u32)| match *self.process.successors(member) {
            [next] if !self.process.distribution(member).has_exit() && (self.earnings.reward)(member) == V::ZERO => {
                position(next).unwrap_or(own)
            }
            _ => own,
        };
        let mut leaders: Vec<_> = members.iter().zip(0..).map(stands_in).collect();
        for Collapsed { states, .. } in collapsed {
            let positions = || states.iter().filter_map(|&state| position(state));
            let first = positions().next().unwrap_or(0);
            positions().for_each(|position| leaders[position as usize] = first);
        }
        let own: Vec<_> = (0..members.len()).filter(|&at| leaders[at] as usize == at).collect();
        let mut nodes = vec![SINK; members.len()];
        own.iter().zip(1..).for_each(|(&at, node)| nodes[at] = StateId(node));
        // A cycle of certain steps is an end component, so following them comes to a member that has a node.
        let mut passed = Vec::new();
        for mut at in 0..members.len() {
            while nodes[at] == SINK {
                passed.push(at);
                at = leaders[at] as usize;
            }
            passed.drain(..).for_each(|earlier| nodes[earlier] = nodes[at]);
        }
        (nodes, own)
    }

    /// A node spoils if a run can get something else than the `ideal` value there.
    pub fn quotient(
        &self,
        members: &[StateId],
        marks: &Marks,
        collapsed: &[Collapsed],
        ideal: Option<&V>,
    ) -> Built<'a, V> {
        let (process, (nodes, own)) = (self.process, self.number(members, marks, collapsed));
        let node_of = |state| marks.get(state).and_then(|mark| mark.checked_sub(1)).map(|at| nodes[at as usize]);
        let is_outside = |state| node_of(state).is_none();
        let mut groups = vec![None; own.len() + 1];
        for group in collapsed {
            groups[node_of(group.states[0]).unwrap_or(SINK).index()] = Some(group);
        }
        let mut rows = Rows { kinds: Vec::new(), edges: Edges::default(), earned: Vec::new(), spoilers: Vec::new() };
        rows.push(Kind::Stop, [], V::ZERO, false);
        // Offers, and the choices that follow a reward, are numbered after the members.
        let (mut added, mut options) = (Vec::new(), Vec::new());
        let mut add = |node: Added<V>| {
            added.push(node);
            StateId((own.len() + added.len()) as u32)
        };
        for (&at, node) in own.iter().zip((1..).map(StateId)) {
            let (member, group) = (members[at], groups[node.index()]);
            let reward = (self.earnings.reward)(member);
            let is_rewarded = reward != V::ZERO;
            if group.is_none() && threads(process, member).is_none() {
                let spoils = is_rewarded || self.onward(member, is_outside).any(|value| Some(value) != ideal);
                let targets = process.successors(member).iter().map(|&target| node_of(target).unwrap_or(SINK));
                let earned = self.expectation(member, is_outside).plus(&reward);
                rows.push(Kind::Draw(process.distribution(member)), targets, earned, spoils);
                continue;
            }
            let (states, can_stay) = group.map_or((&members[at..=at], false), |it| (&it.states[..], it.can_stay));
            let targets = states.iter().flat_map(|&state| process.successors(state)).filter_map(|&it| node_of(it));
            options.extend(targets.filter(|&target| is_rewarded || target != node));
            options.extend(self.offer(states, can_stay, marks).map(|offer| add(Added::Offer(offer))));
            options.sort_unstable();
            options.dedup();
            if is_rewarded {
                rows.push(Kind::Draw(&CERTAIN), [add(Added::Choice(std::mem::take(&mut options)))], reward, true);
            } else {
                rows.push(Kind::Choice, options.drain(..), V::ZERO, false);
            }
        }
        for node in added {
            match node {
                Added::Offer(offer) => {
                    let spoils = Some(&offer) != ideal;
                    rows.push(Kind::Stop, [], offer, spoils);
                }
                Added::Choice(options) => rows.push(Kind::Choice, options, V::ZERO, false),
            }
        }
        Built { quotient: Quotient::new(rows.kinds, rows.edges), earned: rows.earned, spoilers: rows.spoilers, nodes }
    }
}
