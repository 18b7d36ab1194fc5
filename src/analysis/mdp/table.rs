//! A chain or a decision process that is written row by row, from distributions that are stored elsewhere.
//!
//! It starts at its first node.

use super::edges::Edges;
use crate::pts::{Chain, Distribution, Graph, StateId};

#[derive(Default)]
pub struct Table<'a> {
    edges: Edges,
    distributions: Vec<&'a Distribution>,
}

impl<'a> Table<'a> {
    /// Adds the node numbered [`Graph::states`].
    #[inline]
    pub fn push_row(&mut self, distribution: &'a Distribution, targets: impl IntoIterator<Item = StateId>) {
        self.distributions.push(distribution);
        self.edges.push_row(targets);
    }

    pub fn transitions(&self) -> usize {
        self.edges.len()
    }

    pub fn bytes(&self) -> usize {
        self.edges.bytes() + size_of_val(&*self.distributions)
    }
}

impl Graph for Table<'_> {
    #[inline]
    fn states(&self) -> usize {
        self.edges.states()
    }

    #[inline]
    fn successors(&self, node: StateId) -> &[StateId] {
        self.edges.successors(node)
    }
}

impl Chain for Table<'_> {
    fn initial(&self) -> StateId {
        StateId(0)
    }

    #[inline]
    fn distribution(&self, node: StateId) -> &Distribution {
        self.distributions[node.index()]
    }
}
