//! The stored probabilistic transition system and its file formats.

mod chain;
mod interner;
mod labels;
mod probability;
mod store;
mod weights;
mod wide;

pub use chain::{Chain, Graph, StateId};
pub use labels::{Atom, AtomId, AtomKind, LabelSet, Loss};
pub use probability::{Interval, Probability};
pub use store::{LabelId, LossId, Pts, StateKind, WeightsId};
pub use weights::{Distribution, Weights};
pub use wide::Wide;
