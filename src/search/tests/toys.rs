//! Small models whose answers are known in closed form.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::pts::{AtomId, LabelSet, Weights};
use crate::search::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};

/// Holds in the states that [`Next::Marked`] leads to.
pub const MARK: AtomId = AtomId::FIRST_FREE;

pub enum Next {
    State,
    Marked,
    Slice,
    End { failed: bool },
    Lost,
}

type Odds = dyn Fn(&[u32]) -> Weights + Sync;
type Step = dyn Fn(&mut Vec<u32>, usize) -> Next + Sync;

/// A system whose state is some words, which a step changes in place.
pub struct Toy {
    pub initial: Vec<u32>,
    pub weights: Box<Odds>,
    pub step: Box<Step>,
    /// Each state shares a part made from its first word.
    pub shares: bool,
    /// A snapshot ends with the epoch that it was made in, and is stale in a later one.
    pub epoch: AtomicU32,
    /// The epoch advances whenever this many more steps have been taken, up to five times.
    pub steps_per_epoch: usize,
    pub steps: AtomicUsize,
    pub journal: Mutex<Vec<Vec<u8>>>,
}

impl Toy {
    pub fn new(
        initial: &[u32],
        weights: impl Fn(&[u32]) -> Weights + Sync + 'static,
        step: impl Fn(&mut Vec<u32>, usize) -> Next + Sync + 'static,
    ) -> Self {
        Self {
            initial: initial.to_vec(),
            weights: Box::new(weights),
            step: Box::new(step),
            shares: false,
            epoch: AtomicU32::new(0),
            steps_per_epoch: usize::MAX,
            steps: AtomicUsize::new(0),
            journal: Mutex::default(),
        }
    }

    /// Throws balls into bins, and fails if the first bin stays empty: with probability (1 - 1/bins)^balls.
    pub fn balls(balls: u32, bins: u32) -> Self {
        let step = move |loads: &mut Vec<u32>, bin: usize| {
            loads[bin] += 1;
            if loads.iter().sum::<u32>() < balls { Next::State } else { Next::End { failed: loads[0] == 0 } }
        };
        Self::new(&vec![0; bins as usize], move |_| Weights::Uniform(bins), step)
    }

    /// A fair walk from `start` that fails at `goal` and ends well at 0: it fails with probability start / goal.
    pub fn walk(start: u32, goal: u32) -> Self {
        let step = move |place: &mut Vec<u32>, outcome: usize| {
            place[0] = place[0] + 2 * outcome as u32 - 1;
            if place[0].is_multiple_of(goal) { Next::End { failed: place[0] == goal } } else { Next::State }
        };
        Self::new(&[start], |_| Weights::Uniform(2), step)
    }

    /// Remembers each flip of a coin with odds 3:1, and fails if the last is the rare side: with probability 1/4.
    pub fn history(flips: usize) -> Self {
        let step = move |history: &mut Vec<u32>, flip: usize| {
            history.push(flip as u32);
            if history.len() <= flips { Next::State } else { Next::End { failed: flip == 1 } }
        };
        Self::new(&[0], |_| Weights::Counts([3, 1].into()), step)
    }
}

pub struct ToyModel<'a> {
    toy: &'a Toy,
    selected: Vec<u32>,
    weights: Weights,
    words: Vec<u32>,
    shared: Option<Arc<SharedPart>>,
    labels: LabelSet,
    loss: Loss,
}

impl<'a> ModelFactory for &'a Toy {
    type Model = ToyModel<'a>;

    fn model(&self) -> Result<ToyModel<'a>, ModelError> {
        Ok(ToyModel {
            toy: self,
            selected: Vec::new(),
            weights: Weights::Uniform(1),
            words: Vec::new(),
            shared: None,
            labels: LabelSet::default(),
            loss: Loss { what: "a toy's trapdoor".into(), at: Some("Toy.java:1".into()) },
        })
    }

    fn journal(&self, from: usize) -> Vec<Vec<u8>> {
        self.journal.lock().unwrap()[from..].to_vec()
    }

    fn learn(&self, entries: &[Vec<u8>]) {
        let mut journal = self.journal.lock().unwrap();
        for entry in entries {
            if !journal.contains(entry) {
                journal.push(entry.clone());
            }
        }
    }
}

impl ToyModel<'_> {
    fn reached(&mut self, next: Next) -> Reached<'_> {
        let atoms: &[AtomId] = match next {
            Next::State | Next::Lost => &[],
            Next::Marked => &[MARK],
            Next::Slice => &[AtomId::QUIET],
            Next::End { failed: false } => &[AtomId::END],
            Next::End { failed: true } => &[AtomId::END, AtomId::UNCAUGHT],
        };
        self.labels.atoms = atoms.into();
        let identity = self.words.len();
        self.words.push(self.toy.epoch.load(Ordering::Relaxed));
        self.shared = self.toy.shares.then(|| part_for(self.words[0]));
        let snapshot = Snapshot { words: &self.words, shared: self.shared.as_ref() };
        match next {
            Next::End { .. } => Reached::Final(&self.labels),
            Next::Lost => Reached::Lost(&self.loss),
            _ => Reached::State { labels: &self.labels, snapshot, identity, slice: matches!(next, Next::Slice) },
        }
    }
}

fn part_for(word: u32) -> Arc<SharedPart> {
    Arc::new(SharedPart { id: word.into(), words: vec![word; 100].into() })
}

impl Model for ToyModel<'_> {
    fn initial(&mut self) -> Result<Reached<'_>, ModelError> {
        self.words.clone_from(&self.toy.initial);
        Ok(self.reached(Next::State))
    }

    fn select(&mut self, snapshot: Snapshot<'_>) -> Result<&Weights, ModelError> {
        let (&epoch, words) = snapshot.words.split_last().unwrap();
        let expected = self.toy.shares.then(|| part_for(words[0]));
        assert_eq!(snapshot.shared.map(|part| &part.words), expected.as_ref().map(|part| &part.words));
        if epoch < self.toy.epoch.load(Ordering::Relaxed) {
            return Err(ModelError::Stale);
        }
        words.clone_into(&mut self.selected);
        self.weights = (self.toy.weights)(words);
        Ok(&self.weights)
    }

    fn successor(&mut self, outcome: usize) -> Result<Reached<'_>, ModelError> {
        let steps = self.toy.steps.fetch_add(1, Ordering::Relaxed) + 1;
        if steps.is_multiple_of(self.toy.steps_per_epoch) && steps / self.toy.steps_per_epoch <= 5 {
            self.toy.epoch.fetch_add(1, Ordering::Relaxed);
            return Err(ModelError::Stale);
        }
        self.words.clone_from(&self.selected);
        let next = (self.toy.step)(&mut self.words, outcome);
        Ok(self.reached(next))
    }
}
