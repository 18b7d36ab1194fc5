//! The interfaces through which the solvers read a stored system or a product with one.
//!
//! States are numbered without gaps, and a state's successors are in the order of its outcomes.

use super::Distribution;
use crate::support::scc::Vertex;

/// A state of a [`Graph`]. States are numbered from 0 without gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct StateId(pub u32);

impl StateId {
    /// Graph algorithms keep two bits of a state's number for themselves, and a few numbers for their goals.
    pub const LIMIT: usize = 1_000_000_000;

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Vertex for StateId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

pub trait Graph {
    /// The number of states, at most [`StateId::LIMIT`].
    fn states(&self) -> usize;

    /// In a chain, the target of each outcome in order. A target may repeat.
    fn successors(&self, state: StateId) -> &[StateId];
}

/// A Markov chain whose rows may sum to less than 1.
pub trait Chain: Graph {
    fn initial(&self) -> StateId;

    /// Has one outcome for each successor of the state.
    fn distribution(&self, state: StateId) -> &Distribution;
}
