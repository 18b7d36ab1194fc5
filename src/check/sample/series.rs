//! A series of independent runs from one source, made in rounds on all threads, and what it says of each property.
//!
//! Only an unbroken first part of the numbered runs is counted, whichever threads made them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::pool::Pool;
use super::tally::{Tally, next_checkpoint};
use super::worker::{Block, Source, Worker};
use crate::check::audit::Run;
use crate::check::prepare::Prepared;
use crate::program::Limits;
use crate::pts::Interval;
use crate::search::ModelError;

/// A thread takes more runs at a time while that many take less than this.
const BLOCK_TIME: Duration = Duration::from_millis(1);

pub struct Series {
    source: Arc<Source>,
    planned: Option<u64>,
    pub tally: Tally,
    /// The tallies of the same runs under smaller limits.
    earlier: Vec<Tally>,
    /// How many of the runs in the tally were cut off.
    pub cut_off: u64,
    /// For each property, the first run that violates it.
    pub violations: Vec<Option<Run>>,
    /// The most draws that a run has made.
    pub longest: u64,
}

/// How many runs a round has added, and how many of them were cut off by their steps and by the time.
#[derive(Clone, Copy, Default)]
pub struct Round {
    pub runs: u64,
    pub cut_off: u64,
    pub late: u64,
}

impl Series {
    /// It ends after the `planned` runs, if there is such a number.
    pub fn new(source: Source, properties: usize, planned: Option<u64>) -> Self {
        let (tally, violations) = (Tally::new(properties, planned), vec![None; properties]);
        Self { source: Arc::new(source), planned, tally, violations, earlier: Vec::new(), cut_off: 0, longest: 0 }
    }

    /// The probability of the runs that the series draws from.
    pub fn weight(&self) -> f64 {
        self.source.frontier.as_ref().map_or(1.0, |(paths, _)| paths.probability)
    }

    /// Starts runs until `pause`, and waits for their ends.
    pub fn round(
        &mut self,
        pool: &Pool<Worker>,
        prepared: &Arc<Prepared>,
        pause: Instant,
        limits: Limits,
    ) -> Result<Round, ModelError> {
        let (source, prepared, end) =
            (Arc::clone(&self.source), Arc::clone(prepared), self.planned.unwrap_or(u64::MAX));
        let (next, wanted) =
            (Mutex::new(self.tally.runs), self.violations.iter().map(Option::is_none).collect::<Vec<_>>());
        let results = pool.run(move |worker, _| {
            let (mut blocks, mut wanted, mut size) = (Vec::<Block>::new(), wanted.clone(), 1);
            let mut work = || loop {
                let (sampler, began) = (worker.sampler(&prepared)?, Instant::now());
                let runs = {
                    let mut next = next.lock().unwrap_or_else(PoisonError::into_inner);
                    let last = (*next + size).min(next_checkpoint(*next)).min(end);
                    std::mem::replace(&mut *next, last)..last
                };
                if runs.is_empty() {
                    return Ok(());
                }
                let block = blocks.push_mut(sampler.sample(&source, runs, &limits, &wanted)?);
                wanted.iter_mut().zip(&block.violations).for_each(|(wanted, found)| *wanted &= found.is_none());
                let now = Instant::now();
                size = if now - began < BLOCK_TIME { (2 * size).min(1 << 16) } else { size.div_ceil(2) };
                if now >= pause {
                    return Ok(());
                }
            };
            let outcome: Result<(), ModelError> = work();
            (blocks, outcome)
        });
        let (blocks, outcomes): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        let mut blocks: Vec<_> = blocks.into_iter().flatten().collect();
        blocks.sort_by_key(|block| block.runs.start);
        let mut round = Round::default();
        for block in blocks {
            for (known, found) in self.violations.iter_mut().zip(block.violations) {
                *known = known.take().or(found);
            }
            // The runs after a block that was interrupted are made again.
            if block.runs.start == self.tally.runs {
                self.tally.add(block.runs.end - block.runs.start, &block.counts);
                round = Round {
                    runs: round.runs + (block.runs.end - block.runs.start),
                    cut_off: round.cut_off + block.cut_off,
                    late: round.late + block.late,
                };
                self.longest = self.longest.max(block.longest);
                self.cut_off += block.cut_off + block.late;
            }
        }
        outcomes.into_iter().collect::<Result<(), _>>().map(|()| round)
    }

    /// Makes the same runs again from the first, if many of them were cut off. That adds no risk: under any limits, a run
    /// that violates or satisfies a property does so without limits too.
    pub fn restart_if_cut_off(&mut self) {
        if 8 * self.cut_off > self.tally.runs {
            let fresh = Tally::new(self.violations.len(), self.planned);
            self.earlier.push(std::mem::replace(&mut self.tally, fresh));
            self.cut_off = 0;
        }
    }

    fn tallies(&self) -> impl Iterator<Item = &Tally> {
        self.earlier.iter().chain([&self.tally])
    }

    /// The number of runs that [`Self::interval`] rests on.
    pub fn checked_runs(&self) -> u64 {
        self.tallies().map(Tally::checked_runs).max().unwrap_or(0)
    }

    pub fn is_finished(&self) -> bool {
        Some(self.tally.runs) == self.planned
    }

    /// An interval that misses the violation probability with at most this `risk`. It may lie outside the `proven` one.
    ///
    /// Runs from the frontier add to the proven bounds: the share of them that violates the property is missing from the
    /// lower bound, and the share that satisfies it is too much in the upper one. Undecided runs help neither end.
    pub fn interval(&self, property: usize, proven: Interval, risk: f64) -> Interval {
        let shares = self.tallies().map(|tally| tally.least_shares(property, risk));
        let shares = shares.fold([0.0; 2], |best: [f64; 2], shares| [best[0].max(shares[0]), best[1].max(shares[1])]);
        let [violating, satisfying] = shares.map(|share| self.weight() * share);
        let Interval { lower, upper } = self.open_part(proven);
        Interval { lower: (lower + violating).next_down().max(0.0), upper: (upper - satisfying).next_up().min(1.0) }
    }

    /// The likeliest violation probability, if undecided runs are like the others. There is none if no run has decided.
    pub fn value(&self, property: usize, proven: Interval) -> Option<f64> {
        let counts = self.tallies().map(|tally| tally.counts[property]).max_by_key(|counts| counts.decided())?;
        let Interval { lower, upper } = self.open_part(proven);
        (counts.decided() > 0).then(|| lower + (upper - lower) * counts.violating as f64 / counts.decided() as f64)
    }

    /// The bounds before any run of this series.
    fn open_part(&self, proven: Interval) -> Interval {
        if self.source.frontier.is_some() { proven } else { Interval { lower: 0.0, upper: 1.0 } }
    }
}
