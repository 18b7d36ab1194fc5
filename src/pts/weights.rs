//! The probabilities of a state's outcomes: exact, and rounded once for the solvers.
//!
//! Every outcome has a positive probability, and the outcomes of a state sum to at most 1. The outcomes of a scheduling
//! point have no probabilities of their own. They are given those of the uniform scheduler, so code that reads a
//! decision process as a chain sees one of its fair schedulers.

use std::borrow::Borrow;

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::Probability;

/// Whose step an outcome of a scheduling point is. A thread keeps its number for as long as it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u32);

impl ThreadId {
    /// Stands at a decision in which the scheduler owes nobody a turn, such as which thread `notify` wakes.
    pub const NONE: Self = Self(u32::MAX);
}

/// One positive probability for each outcome of a choice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Weights {
    /// This many equally likely outcomes. A deterministic step is `Uniform(1)`.
    Uniform(u32),
    /// Each count over the sum of the counts.
    Counts(Box<[u128]>),
    /// Fractions that sum to at most 1. What they lack is the state's exit.
    Fractions(Box<[RBig]>),
    /// A scheduling point: the scheduler picks the outcome. Each is a step of the thread at its position, and a thread
    /// may have several.
    Schedule(Box<[ThreadId]>),
}

impl Weights {
    pub fn outcomes(&self) -> usize {
        match self {
            Self::Uniform(outcomes) => *outcomes as usize,
            Self::Counts(counts) => counts.len(),
            Self::Fractions(fractions) => fractions.len(),
            Self::Schedule(threads) => threads.len(),
        }
    }

    /// The probability of each outcome.
    pub fn fractions(&self) -> Vec<RBig> {
        match self {
            Self::Uniform(outcomes) => (0..*outcomes).map(|_| RBig::from_parts(1.into(), (*outcomes).into())).collect(),
            Self::Counts(counts) => {
                let total = total(counts);
                counts.iter().map(|&count| RBig::from_parts(count.into(), total.clone())).collect()
            }
            Self::Fractions(fractions) => fractions.to_vec(),
            Self::Schedule(threads) => Self::Uniform(threads.len() as u32).fractions(),
        }
    }

    /// What the outcomes lack of 1.
    pub fn exit(&self) -> RBig {
        match self {
            Self::Fractions(fractions) => fractions.iter().fold(RBig::ONE, |rest, fraction| rest - fraction),
            _ if self.outcomes() == 0 => RBig::ONE,
            _ => RBig::ZERO,
        }
    }

    fn heap_bytes(&self) -> usize {
        match self {
            Self::Uniform(_) => 0,
            Self::Counts(counts) => size_of_val(&**counts),
            Self::Schedule(threads) => size_of_val(&**threads),
            Self::Fractions(all) => size_of_val(&**all) + all.iter().map(digit_bytes).sum::<usize>(),
        }
    }
}

/// The memory that a fraction's digits take on the heap. Numbers of two words are stored inline.
pub fn digit_bytes(fraction: &RBig) -> usize {
    let parts = [fraction.numerator().as_sign_words().1, fraction.denominator().as_words()];
    parts.iter().filter(|words| words.len() > 2).map(|words| size_of_val(*words) * 9 / 8 + 32).sum()
}

fn total(counts: &[u128]) -> UBig {
    counts.iter().fold(UBig::ZERO, |total, &count| total + count)
}

/// [`Weights`] with their rounded values. A state without a row has no outcomes and an exit of 1.
#[derive(Debug)]
pub struct Distribution {
    weights: Weights,
    /// One for each outcome, or one for all if the weights are uniform.
    rounded: Box<[Probability]>,
    exit: Probability,
}

/// Lets the store look a distribution up by its weights, without rounding them first.
impl Borrow<Weights> for Distribution {
    fn borrow(&self) -> &Weights {
        &self.weights
    }
}

impl Distribution {
    pub fn new(weights: Weights) -> Self {
        let rounded = match &weights {
            Weights::Uniform(0) => Box::default(),
            Weights::Uniform(outcomes) => Box::from([Probability::from_ratio(&UBig::ONE, &(*outcomes).into())]),
            Weights::Schedule(threads) => Self::new(Weights::Uniform(threads.len() as u32)).rounded,
            Weights::Counts(counts) => {
                let total = total(counts);
                counts.iter().map(|&count| Probability::from_ratio(&count.into(), &total)).collect()
            }
            Weights::Fractions(fractions) => fractions.iter().map(Probability::from_fraction).collect(),
        };
        Self { exit: Probability::from_fraction(&weights.exit()), rounded, weights }
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    #[inline]
    pub fn probability(&self, outcome: usize) -> Probability {
        self.uniform().unwrap_or_else(|| self.rounded[outcome])
    }

    /// The probability that all outcomes share, if they are known to.
    #[inline]
    pub fn uniform(&self) -> Option<Probability> {
        if let [shared] = *self.rounded { Some(shared) } else { None }
    }

    /// What the outcomes lack of 1.
    #[inline]
    pub fn exit(&self) -> Probability {
        self.exit
    }

    #[inline]
    pub fn has_exit(&self) -> bool {
        !self.exit.is_zero()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.rounded) + self.weights.heap_bytes()
    }
}
