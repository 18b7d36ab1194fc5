//! The stored probabilistic transition system and its file formats.
//!
//! A state's row lists the targets of its outcomes. What the row's probabilities lack of 1 is the state's exit, which
//! stands for unexplored probability. Probabilities are stored exactly.

mod chain;

mod formats;
mod labels;
mod probability;
mod record;
mod rewards;
mod store;
#[cfg(test)]
pub mod testing;
mod weights;
mod wide;
mod word;

pub use crate::support::decimal::{parse_decimal, parse_number};
pub use chain::{Chain, Graph, StateId};
pub use formats::{Imported, Listener, add_root, export, read, valuations, write_listener};
pub use labels::{Atom, AtomId, AtomKind, LabelSet, Loss};
pub use probability::{Interval, Probability};
pub use record::{FieldId, read_record, write_record};
pub use rewards::{AmountId, Rewards};
pub use store::{LabelId, LossId, Pts, StateKind, WeightsId};
pub use weights::{Distribution, ThreadId, Weights, digit_bytes};
pub use wide::Wide;
pub use word::{Ending, Word};
