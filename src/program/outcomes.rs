//! Turns the machine's odds into exact weights.
//!
//! The weights of a choice are positive and sum to exactly 1.

use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::jvm::{Odds, Role, Vm};
use crate::pts::{Distribution, Probability, ThreadId, Weights};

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

    /// Makes them those of the choice at which a machine has stopped.
    #[inline]
    pub fn set_choice(&mut self, vm: &Vm) {
        self.set(&vm.choice().odds);
        if let Odds::Threads(threads) = &vm.choice().odds
            && vm.interleaving().has_adversary()
        {
            // Fairness cannot be owed to a number that passes from thread to thread.
            let is_owed = vm.choice().role == Role::Schedule && !vm.renumbers_threads();
            let owed = |number| if is_owed { ThreadId(number) } else { ThreadId::NONE };
            self.weights = Weights::Schedule(threads.iter().map(|thread| owed(thread.0)).collect());
        }
    }

    #[inline]
    pub fn set(&mut self, odds: &Odds) {
        self.answers.clear();
        self.weights = match odds {
            Odds::Threads(threads) => {
                self.answers.extend(threads.iter().map(|thread| thread.0 as usize));
                Weights::Uniform(threads.len() as u32)
            }
            Odds::Uniform(outcomes) => Weights::Uniform(*outcomes),
            Odds::Counts(counts) => Weights::Counts(counts[..].into()),
            Odds::Masses(masses) => {
                let sum: UBig = masses.iter().sum();
                Weights::Fractions(
                    masses.iter().map(|mass| RBig::from_parts(mass.clone().into(), sum.clone())).collect(),
                )
            }
            // Only a plain run has such a draw, and it needs no weights.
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
}

/// How likely an answer to a draw of a plain run is. That of a continuous distribution is rounded down to 0. The worst
/// scheduler can give any answer for certain.
pub fn probability(vm: &Vm, answer: u64) -> Probability {
    let odds = &vm.choice().odds;
    let of = |weights, outcome| Distribution::new(weights).probability(outcome);
    let (outcome, outcomes) = position(odds, answer);
    match odds {
        Odds::Threads(_) if vm.interleaving().has_adversary() => Probability::ONE,
        Odds::Weights(weights) => of(fractions(weights), outcome as usize),
        Odds::Value(range) if !range.law.is_uniform() => Probability::ZERO,
        Odds::Value(range) => Probability::from_ratio(&UBig::ONE, &(UBig::from(range.width()) + UBig::ONE)),
        _ => Probability::from_ratio(&UBig::ONE, &outcomes.into()),
    }
}

/// The position of an answer among those that a draw of a plain run can give, and their number, or 0 if that is vast.
pub fn position(odds: &Odds, answer: u64) -> (u64, u64) {
    let possible = |weights: &[f64]| weights.iter().filter(|&&weight| weight > 0.0).count() as u64;
    match odds {
        Odds::Uniform(outcomes) => (answer, (*outcomes).into()),
        Odds::Weights(weights) => (possible(&weights[..answer as usize]), possible(weights)),
        Odds::Threads(threads) => (threads.partition_point(|it| u64::from(it.0) < answer) as u64, threads.len() as u64),
        Odds::Value(range) if range.law.is_uniform() => (answer, range.width().wrapping_add(1)),
        Odds::Value(_) | Odds::Counts(_) | Odds::Masses(_) => (answer, 0),
    }
}

/// Reads each positive weight as the simplest fraction that rounds to it, and normalises them.
fn fractions(weights: &[f64]) -> Weights {
    let positive = weights.iter().filter(|&&weight| weight > 0.0);
    let fractions: Vec<RBig> = positive.filter_map(|&weight| RBig::simplest_from_f64(weight)).collect();
    let sum = fractions.iter().fold(RBig::ZERO, |sum, fraction| sum + fraction);
    Weights::Fractions(fractions.into_iter().map(|fraction| fraction / &sum).collect())
}
