//! A graph that is written row by row, for the parts of a decision process that are worked on apart from it.
//!
//! The row that is being written belongs to the node numbered [`Graph::states`].

use crate::pts::{Graph, StateId};
use crate::support::cancel;

pub struct Edges {
    /// Where each row starts in `targets`, and where the last one ends.
    starts: Vec<u32>,
    targets: Vec<StateId>,
}

impl Default for Edges {
    fn default() -> Self {
        Self { starts: vec![0], targets: Vec::new() }
    }
}

impl Edges {
    #[inline]
    pub fn push_row(&mut self, targets: impl IntoIterator<Item = StateId>) {
        cancel::point(20);
        self.targets.extend(targets);
        self.starts.push(self.targets.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.targets.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.targets)
    }

    /// The predecessors of each node, once for each edge.
    pub fn reversed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.targets.iter().for_each(|target| starts[target.index()] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut targets = vec![StateId(0); self.targets.len()];
        for source in (0..self.states() as u32).rev().map(StateId) {
            for target in self.successors(source) {
                starts[target.index()] -= 1;
                targets[starts[target.index()] as usize] = source;
            }
        }
        Self { starts, targets }
    }

    /// Removes nodes from a graph of which these are the reversed edges. `support` tells for each node how many of its
    /// successors must go before it goes too, and is 0 for a node that is gone. `removed` have just gone.
    pub fn attract(&self, support: &mut [u32], mut removed: Vec<StateId>) {
        while let Some(node) = removed.pop() {
            cancel::point(20);
            for &source in self.successors(node) {
                let left = &mut support[source.index()];
                if *left == 1 {
                    removed.push(source);
                }
                *left = left.saturating_sub(1);
            }
        }
    }
}

impl Graph for Edges {
    #[inline]
    fn states(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn successors(&self, node: StateId) -> &[StateId] {
        &self.targets[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}
