//! The options of a search: its strategy, how it matches states, its budgets, and the reasons why it can stop.
//!
//! Saved searches hold some of these enums by the position of the variant, so new variants go last.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Storage, memory};

#[derive(Clone, Debug)]
pub struct Options {
    pub strategy: Strategy,
    /// Seeds the strategies that draw. With one worker, equal seeds give equal searches.
    pub seed: u64,
    pub matching: Matching,
    /// The most threads to use. Further ones start only when the search has run a little while and memory allows.
    pub workers: NonZeroUsize,
    pub budget: Budget,
    pub storage: Storage,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::ProbabilityFirst,
            seed: 0,
            matching: Matching::Fingerprint,
            workers: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            budget: Budget::default(),
            storage: Storage::default(),
        }
    }
}

/// The order in which frontier states are expanded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    ProbabilityFirst,
    BreadthFirst,
    DepthFirst,
    /// Draws a state in proportion to its probability.
    Random,
    /// Acts like `Random` with probability `epsilon`, and otherwise like `ProbabilityFirst`.
    EpsilonGreedy {
        epsilon: f64,
    },
    /// Draws a state of probability p in proportion to exp(p / `temperature`), which must be positive.
    Softmax {
        temperature: f64,
    },
}

impl Strategy {
    pub const DEFAULT_EPSILON: f64 = 0.1;
    pub const DEFAULT_TEMPERATURE: f64 = 0.5;
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ProbabilityFirst => f.write_str("probability-first"),
            Self::BreadthFirst => f.write_str("breadth-first"),
            Self::DepthFirst => f.write_str("depth-first"),
            Self::Random => f.write_str("random"),
            Self::EpsilonGreedy { epsilon } => write!(f, "epsilon-greedy with epsilon {epsilon}"),
            Self::Softmax { temperature } => write!(f, "softmax with temperature {temperature}"),
        }
    }
}

/// How a state is recognised when it is reached again. Saved searches hold the position of the variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Matching {
    Fingerprint,
    Exact,
}

impl Matching {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fingerprint => "fingerprint",
            Self::Exact => "exact",
        }
    }

    /// A bound on the probability that two of this many different states were taken for one.
    pub fn collision_risk(self, states: usize) -> f64 {
        match self {
            Self::Fingerprint => (states as f64).powi(2) * 2f64.powi(-129),
            Self::Exact => 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The peak resident size of the whole process in bytes, the analysis that follows the search included.
    pub memory: usize,
    /// Counted from the start of the search, the reading of a saved one included.
    pub time: Option<Duration>,
    /// The most states to store.
    pub states: Option<usize>,
    /// A state that is first reached after this many steps is not expanded. Slices are not steps.
    pub depth: Option<u32>,
}

impl Default for Budget {
    /// Half of the available memory, and no other limit.
    fn default() -> Self {
        Self { memory: memory::available() / 2, time: None, states: None, depth: None }
    }
}

/// Why a search ended. Saved searches hold the position of the variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StopReason {
    /// No state is left that needs expansion. Some may still be lost or decided.
    Exhausted,
    Memory,
    Time,
    States,
    Precision,
    Verdict,
    Interrupt,
}
