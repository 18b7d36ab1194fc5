//! The product of a decision process with an automaton that may have several edges for a letter.
//!
//! A node either has the outcomes of its state, in the same order, or is a choice of the automaton. Unlike a
//! [`Product`](crate::analysis::product::Product) it is built whole or not at all.

use super::quotient::CERTAIN;
use super::table::Table;
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::closure;
use crate::analysis::product::{Pair, Pairs};
use crate::pts::{Distribution, Graph, Pts, StateId};

pub struct Unfolding<'a> {
    pairs: Pairs,
    /// A choice of the automaton has the distribution of a certain step, so each of its edges costs no probability.
    pub chain: Table<'a>,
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
        let mut graph = Self { pairs, chain: Table::default() };
        let (mut row, mut poller) = (Vec::new(), budget.poller());
        for start in starts {
            graph.pairs.number(start);
        }
        while graph.chain.states() < graph.pairs.len() {
            let distribution = expand(graph.pairs.get(graph.chain.states() as u32), &mut row)?;
            let is_numbered = graph.pairs.len() + row.len() < StateId::LIMIT
                && graph.chain.transitions() + row.len() < Pts::TRANSITION_LIMIT;
            budget.fits(if is_numbered { graph.bytes() } else { usize::MAX })?;
            poller.spend(40 * (1 + row.len()))?;
            let targets = row.drain(..).map(|pair| StateId(graph.pairs.number(pair)));
            graph.chain.push_row(distribution.unwrap_or(&CERTAIN), targets);
        }
        Ok(graph)
    }

    #[inline]
    pub fn pair(&self, node: StateId) -> Pair {
        self.pairs.get(node.0)
    }

    /// With the room for one search of the graph.
    pub fn bytes(&self) -> usize {
        self.pairs.bytes() + self.chain.bytes() + self.pairs.len() * closure::BYTES_PER_NODE
    }
}
