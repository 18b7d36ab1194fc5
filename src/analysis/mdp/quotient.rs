//! A cyclic component of a decision process in the form that policy iteration needs.
//!
//! Each end component that earns nothing is one node, which may take any way out of it, and certain steps are skipped.
//! So no scheduler can stay forever without earning, and the optimality equations have only one solution.
//!
//! A node is a *choice*, a *draw* or a *stop*. A choice earns nothing and has the value of its best option. A draw earns
//! something, which includes the values of its outcomes that leave the component, and those outcomes lead to [`SINK`]. A
//! stop earns something and ends the run.

use std::sync::LazyLock;

use bitvec::vec::BitVec;

use super::edges::Edges;
use super::number::{Comparable, Optimum};
use crate::analysis::closure;
use crate::pts::{Distribution, Graph, StateId, Weights};
use crate::support::cancel;
use crate::support::scc::label_components;

/// The stop that earns nothing.
pub const SINK: StateId = StateId(0);

pub static CERTAIN: LazyLock<Distribution> = LazyLock::new(|| Distribution::new(Weights::Uniform(1)));

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Choice,
    Draw(&'a Distribution),
    Stop,
}

pub struct Quotient<'a> {
    pub kinds: Vec<Kind<'a>>,
    pub edges: Edges,
    /// Each choice comes after the choices among its options.
    pub choices: Vec<StateId>,
}

/// For each choice, the option that it takes. The entries of other nodes mean nothing.
pub type Policy = Vec<StateId>;

impl<'a> Quotient<'a> {
    /// No cycle may consist of choices alone.
    pub fn new(kinds: Vec<Kind<'a>>, edges: Edges) -> Self {
        let is_choice = |node: StateId| matches!(kinds[node.index()], Kind::Choice);
        let mut choices = Vec::new();
        let options = |node| if is_choice(node) { edges.successors(node) } else { &[] };
        label_components(kinds.len(), closure::nodes(&edges).filter(|&it| is_choice(it)), options, |members, marks| {
            members.iter().for_each(|&member| marks.set(member, 0));
            choices.extend(members.iter().filter(|&&member| is_choice(member)));
        });
        Self { kinds, edges, choices }
    }

    /// The same with stops in place of the nodes that `stop`, and with only those options that a choice `keeps`.
    pub fn restricted(&self, stops: impl Fn(StateId) -> bool, keeps: impl Fn(StateId, StateId) -> bool) -> Self {
        let mut edges = Edges::default();
        let kinds = closure::nodes(&self.edges).zip(&self.kinds).map(|(node, &kind)| {
            let kind = if stops(node) { Kind::Stop } else { kind };
            edges.push_row(self.edges.successors(node).iter().copied().filter(|&target| match kind {
                Kind::Choice => keeps(node, target),
                Kind::Draw(_) => true,
                Kind::Stop => false,
            }));
            kind
        });
        let kinds = kinds.collect();
        Self { kinds, edges, choices: self.choices.iter().copied().filter(|&choice| !stops(choice)).collect() }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.kinds.len() as u32).map(StateId)
    }

    pub fn is_choice(&self, node: StateId) -> bool {
        matches!(self.kinds[node.index()], Kind::Choice)
    }

    /// The right side of a node's optimality equation.
    #[inline]
    pub fn step<V: Comparable>(&self, node: StateId, earned: &[V], values: &[V], optimum: Optimum) -> V {
        let mut onward = self.edges.successors(node).iter().map(|target| &values[target.index()]);
        match self.kinds[node.index()] {
            Kind::Choice => {
                let first = onward.next().cloned().unwrap_or(V::ZERO);
                onward.fold(first, |best, value| best.best(value, optimum))
            }
            Kind::Draw(distribution) => {
                V::expectation(distribution, onward.enumerate(), None).plus(&earned[node.index()])
            }
            Kind::Stop => earned[node.index()].clone(),
        }
    }

    /// Gives each choice the value of its best option.
    pub fn choose<V: Comparable>(&self, values: &mut [V], optimum: Optimum) {
        for &choice in &self.choices {
            values[choice.index()] = self.step(choice, &[], values, optimum);
        }
    }

    /// The nodes from which some policy ends almost every run without coming to a node that it `avoids`, and one policy
    /// that does so from all of them.
    pub fn ending_without(&self, avoids: impl Fn(StateId) -> bool) -> (BitVec, Policy) {
        let predecessors = self.edges.reversed();
        let options = |node| if self.is_choice(node) { self.edges.successors(node).len() as u32 } else { 1 };
        let mut support: Vec<_> = self.nodes().map(options).collect();
        let mut policy: Policy =
            self.nodes().map(|it| self.edges.successors(it).first().copied().unwrap_or(it)).collect();
        let mut removed: Vec<_> = self.nodes().filter(|&node| avoids(node)).collect();
        loop {
            removed.iter().for_each(|node| support[node.index()] = 0);
            predecessors.attract(&mut support, removed);
            let ends = |node: &StateId| match self.kinds[node.index()] {
                Kind::Choice => false,
                Kind::Draw(distribution) => distribution.has_exit(),
                Kind::Stop => true,
            };
            let mut queue: Vec<_> = self.nodes().filter(|node| support[node.index()] > 0 && ends(node)).collect();
            let mut can_end: BitVec = BitVec::repeat(false, support.len());
            queue.iter().for_each(|node| can_end.set(node.index(), true));
            let mut done = 0;
            while let Some(&node) = queue.get(done) {
                cancel::point(20);
                done += 1;
                for &source in predecessors.successors(node) {
                    if support[source.index()] > 0 && !can_end.replace(source.index(), true) {
                        policy[source.index()] = node;
                        queue.push(source);
                    }
                }
            }
            removed = self.nodes().filter(|node| support[node.index()] > 0 && !can_end[node.index()]).collect();
            if removed.is_empty() {
                return (can_end, policy);
            }
        }
    }
}
