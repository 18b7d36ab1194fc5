//! The exact probabilities of a state's outcomes.

use dashu_ratio::RBig;

/// One positive probability for each outcome of a choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Weights {
    /// This many equally likely outcomes. A deterministic step is `Uniform(1)`.
    Uniform(u32),
    /// Each count over the sum of the counts.
    Counts(Box<[u128]>),
    /// Fractions that sum to at most 1. What they lack is the state's exit.
    Fractions(Box<[RBig]>),
}

impl Weights {
    pub fn outcomes(&self) -> usize {
        match self {
            Self::Uniform(outcomes) => *outcomes as usize,
            Self::Counts(counts) => counts.len(),
            Self::Fractions(fractions) => fractions.len(),
        }
    }
}
