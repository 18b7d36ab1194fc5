//! Multilevel splitting: finds violations that are too rare to sample, and estimates their probability.
//!
//! It needs no help from the user. Its importance function is the distance between the operands of a comparison that no
//! sampled run has decided the other way. A run that it finds is a proof, but its estimate is only approximate: it misses
//! violations that no such comparison leads to, and its interval rests on a normal approximation.

mod particle;
mod replica;

use std::sync::Arc;
use std::time::Instant;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use self::replica::{MOST_PROPERTIES, Outcome, Replica, Simulator, Survey};
use super::pool::Pool;
use crate::check::audit::Run;
use crate::check::prepare::Prepared;
use crate::jvm::comparisons::{Recording, Side};
use crate::program::{Limits, PlainMachine};
use crate::pts::Interval;
use crate::search::ModelError;

/// The runs that show which sides are worth aiming at.
const SURVEY_RUNS: usize = 256;
/// The population of the first replicas. It grows by half with each pass, up to the second number.
const SIZES: std::ops::RangeInclusive<usize> = 64..=1024;
/// A population's variates may take about this many words.
const POPULATION_WORDS: usize = 1 << 20;
/// At most this many sides are tried in a pass.
const MOST_CANDIDATES: usize = 12;
/// The interval spans this many standard deviations to each side.
const DEVIATIONS: f64 = 3.3;
/// An estimate is precise if its relative standard deviation is below this.
const PRECISE: f64 = 0.03;
/// There is no estimate if more than this share of the runs was cut off or could not be followed.
const MOST_CUT_OFF: f64 = 0.01;

/// One estimate for each property: the sum of one replica for each side that leads to violations.
#[derive(Clone)]
struct Pass {
    size: usize,
    outcome: Outcome,
}

/// One thread's splitting, which goes on from round to round.
pub struct Splitter {
    simulator: Simulator,
    size: usize,
    /// The longest run of the last survey.
    longest: usize,
    /// Present while the sides to try are being chosen.
    survey: Option<Survey>,
    /// The sides that this pass has yet to try, the next one last, and those that have led to violations.
    untried: Vec<Side>,
    fruitful: Vec<Side>,
    replica: Option<(Side, Replica)>,
    pass: Outcome,
}

impl Splitter {
    fn new(machine: PlainMachine, prepared: &Prepared, seed: u64) -> Self {
        let (properties, random) = (prepared.properties.len(), Xoshiro256PlusPlus::seed_from_u64(seed));
        let (judge, limits, violations) = (prepared.judge(), Limits::NONE, vec![None; properties]);
        Self {
            simulator: Simulator { machine, judge, random, limits, wanted: 0, violations, runs: 0, cut_off: 0 },
            size: *SIZES.start(),
            longest: 1,
            survey: Some(Survey::default()),
            untried: Vec::new(),
            fruitful: Vec::new(),
            replica: None,
            pass: Outcome { probabilities: vec![0.0; properties], relative_variance: 0.0 },
        }
    }

    /// Makes a few runs. Gives a pass when one is over.
    fn step(&mut self) -> Result<Option<Pass>, ModelError> {
        if let Some(survey) = &mut self.survey {
            self.longest = self.longest.max(self.simulator.run(&[], &[], false)?.variates.len());
            let comparisons = self.simulator.machine.vm().comparisons();
            survey.add(comparisons);
            if survey.runs >= SURVEY_RUNS.max(2 * self.size) {
                self.untried = survey.candidates(comparisons).into_iter().take(MOST_CANDIDATES).rev().collect();
                self.survey = None;
            }
        } else if let Some((side, replica)) = &mut self.replica {
            if let Some(outcome) = replica.step(&mut self.simulator)? {
                let side = *side;
                self.finish_replica(side, &outcome);
            }
        } else if let Some(side) = self.untried.pop() {
            self.replica = Some((side, Replica::new(side, self.size, self.fruitful.clone())));
        } else {
            return Ok(Some(self.finish_pass()));
        }
        Ok(None)
    }

    fn finish_replica(&mut self, side: Side, outcome: &Outcome) {
        self.replica = None;
        if outcome.probabilities.iter().any(|&probability| probability > 0.0) {
            self.fruitful.push(side);
            self.pass.probabilities.iter_mut().zip(&outcome.probabilities).for_each(|(sum, part)| *sum += part);
            self.pass.relative_variance = self.pass.relative_variance.max(outcome.relative_variance);
            // Sides that are no guards mostly lead to the same violations by a longer way.
            if self.size == *SIZES.start() || self.untried.len() >= MOST_CANDIDATES / 2 {
                let comparisons = self.simulator.machine.vm().comparisons();
                self.untried.retain(|&other| comparisons.is_guard(other));
            }
        }
    }

    fn finish_pass(&mut self) -> Pass {
        let empty = Outcome { probabilities: vec![0.0; self.pass.probabilities.len()], relative_variance: 0.0 };
        let pass = Pass { size: self.size, outcome: std::mem::replace(&mut self.pass, empty) };
        self.size = (self.size * 3 / 2).min(*SIZES.end()).min(POPULATION_WORDS / self.longest).max(*SIZES.start() + 1);
        self.survey = self.fruitful.is_empty().then(Survey::default);
        self.untried = self.fruitful.drain(..).rev().collect();
        pass
    }
}

/// What splitting has found on all threads.
pub struct Splitting {
    passes: Vec<Pass>,
    /// For each property, a run that violates it.
    pub violations: Vec<Option<Run>>,
    pub runs: u64,
    cut_off: u64,
}

impl Splitting {
    pub fn new(properties: usize) -> Self {
        Self { passes: Vec::new(), violations: vec![None; properties], runs: 0, cut_off: 0 }
    }

    /// Goes on until `pause` on each thread of the pool, aiming at the `rare` properties.
    pub fn round<W: Default + AsMut<Option<Splitter>> + 'static>(
        &mut self,
        pool: &Pool<W>,
        (prepared, seed): (&Arc<Prepared>, u64),
        rare: &[bool],
        pause: Instant,
        limits: Limits,
    ) -> Result<(), ModelError> {
        let wanted = rare
            .iter()
            .take(MOST_PROPERTIES)
            .enumerate()
            .fold(0, |bits, (index, &is_rare)| bits | u64::from(is_rare) << index);
        let prepared = Arc::clone(prepared);
        let results = pool.run(move |worker, number| {
            let splitter = match worker.as_mut().take() {
                Some(splitter) => splitter,
                None => Splitter::new(
                    prepared.sampling_machine(Recording::Distances)?,
                    &prepared,
                    seed ^ (number as u64 + 1) << 56,
                ),
            };
            let (splitter, mut passes) = (worker.as_mut().insert(splitter), Vec::new());
            (splitter.simulator.wanted, splitter.simulator.limits) = (wanted, limits);
            while Instant::now() < pause {
                match splitter.step() {
                    Err(ModelError::Interrupted) => break,
                    pass => passes.extend(pass?),
                }
            }
            let Simulator { violations, runs, cut_off, .. } = &mut splitter.simulator;
            Ok::<_, ModelError>((passes, violations.clone(), std::mem::take(runs), std::mem::take(cut_off)))
        });
        results.into_iter().try_for_each(|result| {
            let (passes, violations, runs, cut_off) = result?;
            self.passes.extend(passes);
            self.violations.iter_mut().zip(violations).for_each(|(known, found)| *known = known.take().or(found));
            (self.runs, self.cut_off) = (self.runs + runs, self.cut_off + cut_off);
            Ok(())
        })
    }

    pub fn has_begun(&self) -> bool {
        self.runs > 0
    }

    /// Whether several passes have ended, and none has found a violation.
    pub fn is_fruitless(&self) -> bool {
        self.passes.len() >= 4 && self.violations.iter().all(Option::is_none)
    }

    /// How many times as long as independent runs splitting should go on.
    pub fn worth(&self) -> f64 {
        if self.is_fruitless() { 0.5 } else { 6.0 }
    }

    /// The mean over the passes, weighted by their sizes, and its relative standard deviation.
    fn mean(&self, property: usize) -> Option<(f64, f64)> {
        // A pass that finds nothing has aimed at the wrong sides, or has been stuck on a plateau.
        let passes: Vec<_> = self.passes.iter().filter(|pass| pass.outcome.probabilities[property] > 0.0).collect();
        let weight: f64 = passes.iter().map(|pass| pass.size as f64).sum();
        let sum =
            |term: &dyn Fn(&Pass) -> f64| passes.iter().map(|pass| pass.size as f64 / weight * term(pass)).sum::<f64>();
        let mean = sum(&|pass| pass.outcome.probabilities[property]);
        let predicted = sum(&|pass| pass.size as f64 / weight * pass.outcome.relative_variance);
        let observed = sum(&|pass| (pass.outcome.probabilities[property] / mean - 1.0).powi(2))
            / (passes.len() as f64 - 1.0).max(1.0);
        let is_whole = self.cut_off as f64 <= MOST_CUT_OFF * self.runs as f64;
        (mean > 0.0 && is_whole).then(|| (mean, predicted.max(observed).sqrt()))
    }

    /// The estimate of a property's violation probability, and an approximate interval around it.
    pub fn estimate(&self, property: usize) -> Option<(f64, Interval)> {
        let (mean, deviation) = self.mean(property)?;
        let factor = (DEVIATIONS * deviation).exp();
        Some((mean, Interval { lower: mean / factor, upper: (mean * factor).min(1.0) }))
    }

    pub fn is_precise(&self, property: usize) -> bool {
        self.mean(property).is_some_and(|(_, deviation)| deviation < PRECISE)
    }
}
