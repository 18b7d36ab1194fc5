//! Counts judged runs, and gives confidence bounds that hold whenever the counting stops.
//!
//! Runs are numbered, and only an unbroken first part of them is counted, so short runs are not favoured. Bounds are
//! taken only at checkpoints that are fixed in advance, each with an equal share of the risk. By the union bound they
//! then hold at all checkpoints at once, whichever turns out to be the last.

use crate::analysis::least_proportion;

/// There are fewer checkpoints than this below 2^40 runs.
const CHECKPOINTS: f64 = 128.0;
/// If a number of runs was asked for, it is a checkpoint with this share of the risk.
const PLANNED_SHARE: f64 = 0.98;

/// How many runs violate a property, and how many satisfy it. The other runs did not decide it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub violating: u64,
    pub satisfying: u64,
}

impl Counts {
    pub fn decided(self) -> u64 {
        self.violating + self.satisfying
    }
}

#[derive(Clone, Debug)]
pub struct Tally {
    pub runs: u64,
    /// For each property.
    pub counts: Vec<Counts>,
    /// The runs and the counts at the last checkpoint.
    checked: (u64, Vec<Counts>),
    planned: Option<u64>,
}

/// The first checkpoint after this many runs. Each is a quarter further than the one before.
pub fn next_checkpoint(runs: u64) -> u64 {
    std::iter::successors(Some(1u64), |&point| point.checked_add((point / 4).max(1)))
        .find(|&point| point > runs)
        .unwrap_or(u64::MAX)
}

impl Tally {
    pub fn new(properties: usize, planned: Option<u64>) -> Self {
        let counts = vec![Counts::default(); properties];
        Self { runs: 0, checked: (0, counts.clone()), counts, planned }
    }

    /// Adds the runs that follow those counted so far. No checkpoint may lie among them, but for the last.
    pub fn add(&mut self, runs: u64, counts: &[Counts]) {
        let checkpoint = next_checkpoint(self.runs);
        self.runs += runs;
        for (total, counts) in self.counts.iter_mut().zip(counts) {
            total.violating += counts.violating;
            total.satisfying += counts.satisfying;
        }
        if self.runs == checkpoint || Some(self.runs) == self.planned {
            self.checked = (self.runs, self.counts.clone());
        }
    }

    /// The number of runs that [`Self::least_shares`] rests on.
    pub fn checked_runs(&self) -> u64 {
        self.checked.0
    }

    /// Lower bounds on the probabilities that a run violates a property, and that it satisfies it. The chance that
    /// either is ever too high is at most `risk`.
    pub fn least_shares(&self, property: usize, risk: f64) -> [f64; 2] {
        let (runs, counts) = (self.checked.0, self.checked.1[property]);
        let share = match self.planned {
            Some(planned) if planned == runs => PLANNED_SHARE,
            Some(_) => (1.0 - PLANNED_SHARE) / CHECKPOINTS,
            None => 1.0 / CHECKPOINTS,
        };
        [counts.violating, counts.satisfying].map(|count| least_proportion(count, runs, risk * share / 2.0))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn the_risk_is_shared_among_enough_checkpoints() {
        let points = std::iter::successors(Some(next_checkpoint(0)), |&runs| Some(next_checkpoint(runs)));
        assert!((points.take_while(|&runs| runs < 1 << 40).count() as f64) < CHECKPOINTS);
    }

    /// The adversary stops as soon as the bounds are wrong. With fixed-size bounds it would win most of the time.
    #[test]
    fn the_bounds_hold_against_one_who_stops_at_the_worst_moment() {
        const RISK: f64 = 0.2;
        const TRIALS: u64 = 200;
        let is_ever_wrong = |&seed: &u64| {
            let (truth, mut random) =
                ([0.5, 0.1, 0.01, 0.9][seed as usize % 4], Xoshiro256PlusPlus::seed_from_u64(seed));
            let mut tally = Tally::new(1, None);
            while tally.runs < 2_000 {
                let runs = next_checkpoint(tally.runs) - tally.runs;
                let violating = (0..runs).filter(|_| random.random_bool(truth)).count() as u64;
                tally.add(runs, &[Counts { violating, satisfying: runs - violating }]);
                let [violating, satisfying] = tally.least_shares(0, RISK);
                if violating > truth || satisfying > 1.0 - truth {
                    return true;
                }
            }
            false
        };
        assert!((0..TRIALS).filter(is_ever_wrong).count() as f64 <= RISK * TRIALS as f64);
    }
}
