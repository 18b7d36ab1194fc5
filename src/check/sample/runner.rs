//! One thread's share of the sampled runs.

use std::ops::Range;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::bundle::{Bundle, ViolatingRun, Word};
use super::{Sampler, Tally};
use crate::analysis::{Budget, FrontierPaths, SearchHints, Trace};
use crate::pts::{Distribution, Graph, LabelSet, Probability, StateId, Weights};
use crate::search::{Ending, Model, ModelError, RunObserver, Simulator};

/// Runs are judged once they have this many states between them.
const BUNDLE_STATES: usize = 1 << 15;

pub struct Runner<'a, M> {
    sampler: &'a Sampler<'a>,
    paths: &'a FrontierPaths<'a>,
    simulator: Simulator<M>,
    /// The last path through the stored system.
    states: Vec<StateId>,
    outcomes: Vec<u32>,
}

impl<'a, M: Model> Runner<'a, M> {
    pub fn new(sampler: &'a Sampler<'a>, paths: &'a FrontierPaths<'a>, model: M) -> Self {
        Self { sampler, paths, simulator: Simulator::new(model), states: Vec::new(), outcomes: Vec::new() }
    }

    /// A run depends on the seed and its number alone. Gives nothing if it could not be made.
    fn run(&mut self, number: u64, witness: &mut impl RunObserver) -> Result<Option<Ending>, ModelError> {
        let Sampler { pts, seed, plan, .. } = self.sampler;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(xxh3_64_with_seed(&number.to_le_bytes(), *seed));
        if !self.paths.draw(&mut random, &mut self.states, &mut self.outcomes) {
            return Ok(None);
        }
        let choices = self.states.iter().zip(&self.outcomes).filter(|&(&state, _)| pts.successors(state).len() > 1);
        let given: Vec<_> = choices.map(|(_, &outcome)| outcome).collect();
        match self.simulator.run(&given, plan.steps.saturating_add(self.outcomes.len()), &random, witness) {
            Err(ModelError::Stale | ModelError::Interrupted) => Ok(None),
            ending => ending.map(Some),
        }
    }

    /// Makes these runs while the budget lasts, and gives how many it made.
    pub fn sample(&mut self, numbers: Range<u64>, tallies: &mut [Tally], budget: &Budget) -> Result<u64, ModelError> {
        let (pts, first) = (self.sampler.pts, numbers.start);
        let mut numbers = numbers.take_while(|_| budget.check().is_ok()).peekable();
        let mut made = 0;
        while numbers.peek().is_some() {
            let (mut wholes, mut prefixes) = (Bundle::new(), Bundle::new());
            let mut word = Word { states: Vec::new(), ending: Ending::Open };
            while wholes.states() + prefixes.states() < BUNDLE_STATES
                && let Some(number) = numbers.next()
            {
                made = number + 1 - first;
                let mut reader = Reader { bundle: &mut wholes, word: &mut word, hints: self.sampler.hints };
                let Some(ending) = self.run(number, &mut reader)?.filter(|_| !word.states.is_empty()) else { continue };
                word.ending = ending;
                wholes.add(&word, number);
                let seen = |&state: &StateId| (prefixes.labels(pts.labels(state)), pts.successors(state).len() > 1);
                let prefix = Word { states: self.states.iter().map(seen).collect(), ending: Ending::Open };
                prefixes.add(&prefix, number);
            }
            if wholes.states() > 0 {
                // Runs that were made are judged even if the time is up.
                let budget = Budget { memory: budget.memory, ..Budget::UNLIMITED };
                let judge = |bundle: Bundle| bundle.judge((self.sampler.atoms)(), self.sampler.properties, &budget);
                for ((tally, whole), prefix) in tallies.iter_mut().zip(judge(wholes)).zip(judge(prefixes)) {
                    whole.zip(prefix).into_iter().for_each(|(whole, (prefix, _))| tally.count(whole, prefix));
                }
            }
        }
        Ok(made)
    }

    /// Makes a violating run again, and gives it with a lower bound on its probability.
    pub fn trace(
        &mut self,
        ViolatingRun { run, steps, loop_start }: ViolatingRun,
    ) -> Result<Option<Trace>, ModelError> {
        let mut tracer = Tracer { steps, outcomes: Vec::new(), probability: Probability::ONE };
        let Some(ending) = self.run(run, &mut tracer)? else { return Ok(None) };
        // The analysis may go round a loop more often than the run did.
        let is_whole = matches!(ending, Ending::Loop(_)) || tracer.outcomes.len() == steps;
        tracer.outcomes.resize(steps, 0);
        let probability = tracer.probability.interval().lower;
        Ok(is_whole.then_some(Trace { states: Vec::new(), outcomes: tracer.outcomes, loop_start, probability }))
    }
}

/// Notes what the properties see of a run, until all are decided.
struct Reader<'a> {
    bundle: &'a mut Bundle,
    word: &'a mut Word,
    hints: &'a SearchHints,
}

impl RunObserver for Reader<'_> {
    fn begin(&mut self) {
        self.word.states.clear();
    }

    fn state(&mut self, labels: &LabelSet) -> bool {
        self.word.states.push((self.bundle.labels(labels), false));
        !self.hints.is_decided(labels)
    }

    fn outcome(&mut self, weights: &Weights, _: usize) {
        if let Some((_, is_choice)) = self.word.states.last_mut() {
            *is_choice = weights.outcomes() > 1;
        }
    }
}

/// Notes the first outcomes of a run.
struct Tracer {
    steps: usize,
    outcomes: Vec<u32>,
    probability: Probability,
}

impl RunObserver for Tracer {
    fn begin(&mut self) {
        (self.outcomes, self.probability) = (Vec::new(), Probability::ONE);
    }

    fn state(&mut self, _: &LabelSet) -> bool {
        self.outcomes.len() < self.steps
    }

    fn outcome(&mut self, weights: &Weights, outcome: usize) {
        self.outcomes.push(outcome as u32);
        self.probability = self.probability * Distribution::new(weights.clone()).probability(outcome);
    }
}
