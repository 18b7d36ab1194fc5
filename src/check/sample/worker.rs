//! What one sampling thread has: its machines, and the work of making and judging numbered runs.
//!
//! A run depends on the seed and on its number alone.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::splitting::Splitter;
use super::tally::Counts;
use crate::analysis::{FrontierPaths, Judge, Judgement, word_along};
use crate::check::audit::Run;
use crate::check::prepare::Prepared;
use crate::jvm::Notice;
use crate::jvm::comparisons::Recording;
use crate::program::{Limits, Narrator, Noting, PlainMachine, Program, Rest, RunEnd, Script};
use crate::pts::Word;
use crate::search::ModelError;

/// How the runs of a series begin. A run depends on the seed and on its number alone.
pub struct Source {
    pub seed: u64,
    /// If present, each run first follows the stored system of this program into its unexplored part.
    pub frontier: Option<(FrontierPaths, Program)>,
}

/// What some consecutive runs have shown.
pub struct Block {
    pub runs: Range<u64>,
    /// For each property, the runs that decide it although the explored part of their paths does not.
    pub counts: Vec<Counts>,
    /// For each property that was asked for, the first run that violates it.
    pub violations: Vec<Option<Run>>,
    /// The runs that were cut off by their steps, and those that were by the time.
    pub cut_off: u64,
    pub late: u64,
    /// The most draws that a run made.
    pub longest: u64,
}

#[derive(Default)]
pub struct Worker {
    sampler: Option<Sampler>,
    splitter: Option<Splitter>,
}

pub struct Sampler {
    machine: PlainMachine,
    judge: Judge,
    narrator: Option<Narrator>,
    /// The answers to the draws of the last run.
    choices: Vec<u64>,
}

impl AsMut<Option<Splitter>> for Worker {
    fn as_mut(&mut self) -> &mut Option<Splitter> {
        &mut self.splitter
    }
}

impl Worker {
    pub fn sampler(&mut self, prepared: &Prepared) -> Result<&mut Sampler, ModelError> {
        let sampler = match self.sampler.take() {
            Some(sampler) => sampler,
            None => Sampler {
                machine: prepared.sampling_machine(Recording::Nothing)?,
                judge: prepared.judge(),
                narrator: None,
                choices: Vec::new(),
            },
        };
        Ok(self.sampler.insert(sampler))
    }

    pub fn notices(&self) -> BTreeSet<Notice> {
        self.sampler.as_ref().map(|sampler| sampler.machine.vm().notices().clone()).unwrap_or_default()
    }
}

impl Sampler {
    /// Makes these runs. `wanted` says for which properties a violating run is still needed.
    pub fn sample(
        &mut self,
        source: &Source,
        runs: Range<u64>,
        limits: &Limits,
        wanted: &[bool],
    ) -> Result<Block, ModelError> {
        let (counts, violations) = (vec![Counts::default(); wanted.len()], vec![None; wanted.len()]);
        let mut block = Block { runs: runs.clone(), counts, violations, cut_off: 0, late: 0, longest: 0 };
        let (mut given, mut explored) = (Vec::new(), vec![Judgement::Undecided; wanted.len()]);
        for number in runs {
            let seed = xxh3_64_with_seed(&number.to_le_bytes(), source.seed);
            if let Some(frontier) = &source.frontier
                && !self.draw_start(frontier, (seed, limits), &mut given, &mut explored)?
            {
                block.late += 1;
                continue;
            }
            let limits = Limits { draws: limits.draws.saturating_add(given.len() as u64), ..*limits };
            let mut chooser = Noting::answers(Script::new(&given, Rest::Random(seed)));
            chooser.notes = std::mem::take(&mut self.choices);
            let end = self.machine.run(&mut chooser, &limits)?;
            self.choices = chooser.notes;
            if end == RunEnd::CutOff {
                let is_late = limits.deadline.is_some_and(|deadline| Instant::now() >= deadline);
                *(if is_late { &mut block.late } else { &mut block.cut_off }) += 1;
            }
            block.longest = block.longest.max(self.choices.len() as u64);
            for (index, judgement) in self.judge.judge(&self.machine.word).iter().enumerate() {
                let counts = &mut block.counts[index];
                match judgement {
                    _ if explored[index] != Judgement::Undecided => {}
                    Judgement::Violated(_) => counts.violating += 1,
                    Judgement::Satisfied => counts.satisfying += 1,
                    Judgement::Undecided => {}
                }
                if judgement.is_violated() && wanted[index] && block.violations[index].is_none() {
                    block.violations[index] =
                        Some(Run { choices: self.choices[..].into(), work: self.machine.work(), ..Run::default() });
                }
            }
        }
        Ok(block)
    }

    /// Draws a path into the unexplored part. Leaves its choices in `given`, and in `explored` what it decides. Tells
    /// whether it found such a path within the limits.
    fn draw_start(
        &mut self,
        (paths, program): &(FrontierPaths, Program),
        (seed, limits): (u64, &Limits),
        given: &mut Vec<u64>,
        explored: &mut [Judgement],
    ) -> Result<bool, ModelError> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let (mut states, mut outcomes, mut word) = (Vec::new(), Vec::new(), Word::default());
        if !paths.draw(&mut random, &mut states, &mut outcomes)
            || !word_along(&paths.pts, &states, limits.observations, &mut word)
        {
            return Ok(false);
        }
        explored.copy_from_slice(self.judge.judge(&word));
        let narrator = match self.narrator.take() {
            Some(narrator) => narrator,
            None => program.narrator(Arc::clone(&program.spec.settings.stop))?,
        };
        let choices = self.narrator.insert(narrator).random_choices(&outcomes, random.random(), limits.deadline)?;
        Ok(choices.map(|choices| *given = choices).is_some())
    }
}
