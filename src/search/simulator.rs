//! Runs a model once from its start, with some choices given and the rest drawn.
//!
//! If the model goes stale, the run starts again with the same random numbers, so restarts do not bias it.

use rand::Rng;

use super::replay::OwnedSnapshot;
use super::table::Fingerprint;
use super::{Model, ModelError, Reached};
use crate::pts::{LabelSet, Weights};

/// A slice counts as this many steps.
const SLICE_STEPS: usize = 100;
/// A model may go stale only a bounded number of times, so a run is restarted at most this often.
const MOST_RESTARTS: usize = 10_000;

/// Sees a run.
pub trait RunObserver {
    /// The run begins, perhaps again.
    fn begin(&mut self);

    /// The run has come to a state. Tells whether to go on.
    fn state(&mut self, labels: &LabelSet) -> bool;

    /// The last state takes an outcome.
    fn outcome(&mut self, weights: &Weights, outcome: usize);
}

/// What follows the last state that a [`RunObserver`] saw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// It is final.
    Final,
    /// Its only outcome leads back to the state at this position.
    Loop(usize),
    /// Nothing is known.
    Open,
}

pub struct Simulator<M> {
    model: M,
    /// The initial state, if it has successors and is not stale.
    start: Option<(LabelSet, OwnedSnapshot)>,
    current: OwnedSnapshot,
}

impl<M: Model> Simulator<M> {
    pub fn new(model: M) -> Self {
        Self { model, start: None, current: OwnedSnapshot::default() }
    }

    /// Takes the `given` outcomes in the first states that have several, and at most `steps` steps in all.
    pub fn run(
        &mut self,
        given: &[u32],
        steps: usize,
        random: &(impl Rng + Clone),
        observer: &mut impl RunObserver,
    ) -> Result<Ending, ModelError> {
        for _ in 0..MOST_RESTARTS {
            observer.begin();
            match self.attempt(given, steps, &mut random.clone(), observer) {
                Err(ModelError::Stale) => self.start = None,
                result => return result,
            }
        }
        Err(ModelError::Stale)
    }

    fn attempt(
        &mut self,
        mut given: &[u32],
        mut steps: usize,
        random: &mut impl Rng,
        observer: &mut impl RunObserver,
    ) -> Result<Ending, ModelError> {
        let (labels, start) = match &mut self.start {
            Some(start) => start,
            unknown => match self.model.initial()? {
                Reached::State { labels, snapshot, .. } => {
                    self.current.set(snapshot);
                    unknown.insert((labels.clone(), self.current.clone()))
                }
                other => return Ok(end_at(&other, observer)),
            },
        };
        self.current.set(start.view());
        let mut goes_on = observer.state(labels);
        let mut cycle = CycleFinder::default();
        for position in 1.. {
            if !goes_on || steps == 0 {
                break;
            }
            let weights = self.model.select(self.current.view())?;
            let is_choice = weights.outcomes() > 1;
            let chosen =
                || given.split_off_first().map_or_else(|| draw(weights, random), |&given| Some(given as usize));
            let outcome = is_choice.then(chosen).unwrap_or(Some(0));
            let Some(outcome) = outcome.filter(|&outcome| outcome < weights.outcomes()) else { break };
            observer.outcome(weights, outcome);
            let reached = self.model.successor(outcome)?;
            let Reached::State { labels, snapshot, identity, slice } = reached else {
                return Ok(end_at(&reached, observer));
            };
            if is_choice {
                cycle = CycleFinder::default();
            } else if let Some(earlier) = cycle.visit(Fingerprint::of(&snapshot.words[..identity]), position) {
                return Ok(Ending::Loop(earlier));
            }
            self.current.set(snapshot);
            goes_on = observer.state(labels);
            steps = steps.saturating_sub(if slice && given.is_empty() { SLICE_STEPS } else { 1 });
        }
        Ok(Ending::Open)
    }
}

fn end_at(reached: &Reached<'_>, observer: &mut impl RunObserver) -> Ending {
    let Reached::Final(labels) = reached else { return Ending::Open };
    observer.state(labels);
    Ending::Final
}

/// Gives nothing with the probability that the weights lack of 1.
fn draw(weights: &Weights, random: &mut impl Rng) -> Option<usize> {
    fn pick(mut point: f64, mut shares: impl Iterator<Item = f64>) -> Option<usize> {
        shares.position(|share| {
            point -= share;
            point < 0.0
        })
    }
    match weights {
        Weights::Uniform(outcomes) => Some(random.random_range(0..*outcomes) as usize),
        Weights::Counts(counts) => {
            let shares = counts.iter().map(|&count| count as f64);
            pick(random.random::<f64>() * shares.clone().sum::<f64>(), shares)
        }
        Weights::Fractions(fractions) => pick(random.random(), fractions.iter().map(|share| share.to_f64_fast())),
    }
}

/// Brent's algorithm, over a stretch of steps without a choice.
#[derive(Default)]
struct CycleFinder {
    mark: Option<(Fingerprint, usize)>,
    visits: usize,
}

impl CycleFinder {
    /// The earlier position of this state, if it is the marked one.
    fn visit(&mut self, state: Fingerprint, position: usize) -> Option<usize> {
        let earlier = self.mark.filter(|&(marked, _)| marked == state).map(|(_, position)| position);
        self.visits += 1;
        if self.visits.is_power_of_two() {
            self.mark = Some((state, position));
        }
        earlier
    }
}
