//! Names the states of a chain that is split between processes.
//!
//! Each state belongs to exactly one process, which numbers it. A state's number alone means nothing to other
//! processes.

use serde::{Deserialize, Serialize};

use crate::pts::{Graph, Pts, StateId};

/// The position of a process in the hosts file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Process(pub u8);

impl Process {
    /// The process that prints the report.
    pub const FIRST: Self = Self(0);
    pub const LIMIT: usize = 1 << u8::BITS;

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..=u8::MAX).take(count).map(Self)
    }
}

/// A state of any process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Address {
    pub owner: Process,
    number: u32,
}

impl Address {
    pub fn new(owner: Process, state: StateId) -> Self {
        Self { owner, number: state.0 }
    }

    /// The state's number in its owner's part.
    pub fn state(self) -> StateId {
        StateId(self.number)
    }
}

/// Which process each number in one part of a chain refers to.
#[derive(Default)]
pub struct Owners {
    /// For each transition, in the order in which the rows were added.
    pub of_targets: Vec<Process>,
    /// For each state, the owner of the state from which it was first reached.
    pub of_parents: Vec<Process>,
}

impl Owners {
    #[inline]
    pub fn successors<'a>(&'a self, pts: &'a Pts, state: StateId) -> impl Iterator<Item = Address> + 'a {
        let owners = &self.of_targets[pts.transitions_of(state)];
        owners.iter().zip(pts.successors(state)).map(|(&owner, &target)| Address::new(owner, target))
    }
}
