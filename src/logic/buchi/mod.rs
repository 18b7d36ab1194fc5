//! Automata for LTL, built only as far as they are asked.
//!
//! One formula gives two automata. [`Residuals`] is deterministic: its state is what remains to be satisfied after a
//! prefix. [`Buchi`] is a generalised Büchi automaton that can start from any residual or its negation, and so answers
//! whether some word, or some path of a system, satisfies or violates it.

mod acceptance;
mod bdd;
mod emptiness;
mod normal;
mod quota;
mod residual;
mod tableau;

pub use acceptance::{PendingUntilSets, PendingUntils};
pub use emptiness::{Arc, Emptiness, Runs};
pub use normal::{Node, NodeId, NormalForm};
pub use quota::{ByteQuota, Exhausted};
pub use residual::{Residual, Residuals};
pub use tableau::{Buchi, BuchiState};

use bitvec::vec::BitVec;

/// An index into an [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(pub u32);

/// The combinations of a formula's atoms that occur in a system: for each, one bit an atom.
pub type Alphabet = [BitVec];
