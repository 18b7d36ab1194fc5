//! The interface between the search and the system that it explores: snapshots, their choices and their successors.
//!
//! A model must be deterministic: one outcome of one snapshot always leads to an equivalent state.

use std::sync::Arc;

pub use crate::pts::Loss;
use crate::pts::{LabelSet, Weights};

/// Makes one model for each worker. A snapshot from any of them can be expanded by any other.
pub trait ModelFactory: Sync {
    type Model: Model;

    /// Called on the worker's own thread, since models need not be `Send`.
    fn model(&self) -> Result<Self::Model, ModelError>;

    /// The entries of the journal from index `from` on. The journal only grows, and holds what another process must
    /// [`learn`](Self::learn) before it can expand the snapshots made here so far.
    fn journal(&self, from: usize) -> Vec<Vec<u8>>;

    /// Takes in journal entries of a saved search or of a peer. Entries that are already known are ignored.
    fn learn(&self, entries: &[Vec<u8>]);

    /// What the models have read from outside so far, from index `from` on: the name of each input, such as a file, and
    /// a summary of its value. The list only grows. The states found so far hold only where these values are the same.
    fn inputs(&self, _from: usize) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Reads an input as a model would, and gives the summary of its value. `None` if the name is not that of an input.
    fn read_input(&self, _name: &str) -> Option<String> {
        None
    }
}

/// A system whose only nondeterminism is random choice.
pub trait Model {
    fn initial(&mut self) -> Result<Reached<'_>, ModelError>;

    /// Makes `snapshot` the state whose successors are asked for next, and gives the probabilities of its outcomes.
    fn select(&mut self, snapshot: Snapshot<'_>) -> Result<&Weights, ModelError>;

    /// The state that follows an outcome of the selected state. Outcomes may be asked for in any order.
    fn successor(&mut self, outcome: usize) -> Result<Reached<'_>, ModelError>;
}

/// Where a step ends.
pub enum Reached<'a> {
    /// A state with successors. Two are the same state if `snapshot.words[..identity]` are equal; those words determine
    /// the labels and the shared part, and the later words hold caches that change no behaviour.
    State {
        labels: &'a LabelSet,
        snapshot: Snapshot<'a>,
        identity: usize,
        /// The model only paused a long computation here, so other states should get their turn. The state has one
        /// outcome, and would not be a state at all had the pause come elsewhere.
        slice: bool,
    },
    /// A state that repeats forever. Final states differ only in their labels.
    Final(&'a LabelSet),
    /// The model cannot follow this step: its probability is unexplored.
    Lost(&'a Loss),
}

/// A packed state. Most words are small numbers.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    pub words: &'a [u32],
    pub shared: Option<&'a Arc<SharedPart>>,
}

/// A large part that many snapshots have in common.
#[derive(Debug)]
pub struct SharedPart {
    /// A fingerprint of `words`.
    pub id: u128,
    pub words: Arc<[u32]>,
}

#[derive(Debug, thiserror::Error)]
pub enum ModelError {
    /// The selected snapshot no longer fits the model's shared data. Replaying the outcomes that led to it, from
    /// [`Model::initial`], gives an equivalent snapshot that does. This happens a bounded number of times.
    #[error("a stored state must be rebuilt by replay")]
    Stale,
    /// The search is being stopped and the step was abandoned. The selected state stays unexplored.
    #[error("the step was interrupted")]
    Interrupted,
    /// The input is unusable. The text names the cause and the remedy.
    #[error("{0}")]
    Unusable(String),
}
