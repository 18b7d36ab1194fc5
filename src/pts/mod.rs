//! The stored probabilistic transition system and its file formats.

mod labels;
mod weights;

pub use labels::{AtomId, LabelSet};
pub use weights::Weights;
