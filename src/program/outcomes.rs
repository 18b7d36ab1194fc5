//! Turns the machine's odds into exact weights.

use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::jvm::Odds;
use crate::pts::Weights;

/// How many lists of weights are remembered, since finding their fractions is slow.
const REMEMBERED: usize = 1 << 10;

/// The outcomes of the selected state. An answer whose weight is zero is no outcome.
pub struct Outcomes {
    pub weights: Weights,
    /// The machine's answer for each outcome. Empty if they are the same.
    answers: Vec<usize>,
    known: FxHashMap<Box<[u64]>, Weights>,
}

impl Outcomes {
    pub fn new() -> Self {
        Self { weights: Weights::Uniform(1), answers: Vec::new(), known: FxHashMap::default() }
    }

    #[inline]
    pub fn set(&mut self, odds: &Odds) {
        self.answers.clear();
        self.weights = match odds {
            Odds::Uniform(outcomes) => Weights::Uniform(*outcomes),
            Odds::Counts(counts) => Weights::Counts(counts[..].into()),
            Odds::Masses(masses) => {
                let sum: UBig = masses.iter().sum();
                Weights::Fractions(
                    masses.iter().map(|mass| RBig::from_parts(mass.clone().into(), sum.clone())).collect(),
                )
            }
            // A replay passes the answer itself as the outcome.
            Odds::Value(_) => Weights::Uniform(1),
            Odds::Weights(weights) => {
                self.answers.extend((0..weights.len()).filter(|&answer| weights[answer] > 0.0));
                if self.known.len() >= REMEMBERED {
                    self.known.clear();
                }
                let bits = weights.iter().map(|weight| weight.to_bits()).collect();
                self.known.entry(bits).or_insert_with(|| fractions(weights)).clone()
            }
        };
    }

    #[inline]
    pub fn answer(&self, outcome: usize) -> usize {
        self.answers.get(outcome).copied().unwrap_or(outcome)
    }

    /// The outcome that gives an answer to a choice with these odds, unless it is impossible.
    pub fn with_answer(&self, odds: &Odds, answer: usize) -> Option<usize> {
        if let Odds::Value(range) = odds {
            return range.point(answer as u64).map(|_| answer);
        }
        if self.answers.is_empty() {
            return (answer < self.weights.outcomes()).then_some(answer);
        }
        self.answers.binary_search(&answer).ok()
    }
}

/// Reads each positive weight as the simplest fraction that rounds to it, and normalises them.
fn fractions(weights: &[f64]) -> Weights {
    let positive = weights.iter().filter(|&&weight| weight > 0.0);
    let fractions: Vec<RBig> = positive.filter_map(|&weight| RBig::simplest_from_f64(weight)).collect();
    let sum = fractions.iter().fold(RBig::ZERO, |sum, fraction| sum + fraction);
    Weights::Fractions(fractions.into_iter().map(|fraction| fraction / &sum).collect())
}
