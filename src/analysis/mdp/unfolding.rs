//! The product of a decision process with an automaton that may have several edges for a letter.
//!
//! A node either has the outcomes of its state, in the same order, or is a choice of the automaton. Unlike a
//! [`Product`](crate::analysis::product::Product) it is built whole or not at all.

use super::edges::Edges;
use super::quotient::CERTAIN;
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::closure;
use crate::analysis::product::{Pair, Pairs};
use crate::pts::{Chain, Distribution, Graph, Pts, StateId};

pub struct Unfolding<'a> {
    pairs: Pairs,
    edges: Edges,
    /// A choice of the automaton has the distribution of a certain step, so each of its edges costs no probability.
    distributions: Vec<&'a Distribution>,
}

impl<'a> Unfolding<'a> {
    /// Explores breadth first, and numbers the `starts` first. `expand` lists the successors of a node, and gives their
    /// distribution unless the automaton chooses among them.
    pub fn explore<E: From<OverBudget>>(
        pairs: Pairs,
        starts: impl IntoIterator<Item = Pair>,
        budget: &Budget,
        mut expand: impl FnMut(Pair, &mut Vec<Pair>) -> Result<Option<&'a Distribution>, E>,
    ) -> Result<Self, E> {
        let mut graph = Self { pairs, edges: Edges::default(), distributions: Vec::new() };
        let (mut row, mut poller) = (Vec::new(), budget.poller());
        for start in starts {
            graph.pairs.number(start);
        }
        while graph.states() < graph.pairs.len() {
            let distribution = expand(graph.pairs.get(graph.states() as u32), &mut row)?;
            let is_numbered =
                graph.pairs.len() + row.len() < StateId::LIMIT && graph.edges.len() + row.len() < Pts::TRANSITION_LIMIT;
            budget.fits(if is_numbered { graph.bytes() } else { usize::MAX })?;
            poller.spend(40 * (1 + row.len()))?;
            graph.distributions.push(distribution.unwrap_or(&CERTAIN));
            graph.edges.push_row(row.drain(..).map(|pair| StateId(graph.pairs.number(pair))));
        }
        Ok(graph)
    }

    #[inline]
    pub fn pair(&self, node: StateId) -> Pair {
        self.pairs.get(node.0)
    }

    /// With the room for one search of the graph.
    pub fn bytes(&self) -> usize {
        self.pairs.bytes() + self.edges.bytes() + self.pairs.len() * (size_of::<usize>() + closure::BYTES_PER_NODE)
    }
}

impl Graph for Unfolding<'_> {
    #[inline]
    fn states(&self) -> usize {
        self.edges.states()
    }

    #[inline]
    fn successors(&self, node: StateId) -> &[StateId] {
        self.edges.successors(node)
    }
}

impl Chain for Unfolding<'_> {
    fn initial(&self) -> StateId {
        StateId(0)
    }

    #[inline]
    fn distribution(&self, node: StateId) -> &Distribution {
        self.distributions[node.index()]
    }
}
