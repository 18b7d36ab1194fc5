//! Whether one run violates an LTL property.
//!
//! The run's word becomes a chain with a single path, which the ordinary analysis then decides. So a run is judged by
//! the same rules of observation as a search is.

use rustc_hash::FxHashMap;

use super::{Budget, Holds, Options, Property, analyse};
use crate::logic::{Formula, Logic};
use crate::pts::{Atom, AtomId, Ending, Graph, LabelSet, Pts, StateId, WeightsId, Word};
use crate::support::cancel;

/// Judgements are remembered until their words have this many observations between them.
const REMEMBERED: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    Violated(Extent),
    Satisfied,
    /// The word ends too early to tell, or the property is not about single runs.
    Undecided,
}

impl Judgement {
    pub fn is_violated(self) -> bool {
        matches!(self, Self::Violated(_))
    }
}

/// The part of a word that shows a violation: some observations, and some of the draws that follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub observations: usize,
    pub draws: u32,
    /// The violation needs the loop that the word ends in.
    pub loops: bool,
}

pub struct Judge {
    properties: Vec<Property>,
    atoms: Vec<Atom>,
    /// No formula can tell this many draws in a row from more (Kučera and Strejček's stuttering principle).
    most_draws: u32,
    known: FxHashMap<Word, Box<[Judgement]>>,
    known_observations: usize,
    /// The word that is being judged, without what no formula can see.
    shortened: Word,
    /// The judgements of the last word that was too long to copy and to remember.
    of_long_word: Vec<Judgement>,
}

impl Judge {
    pub fn new(properties: Vec<Property>, atoms: Vec<Atom>) -> Self {
        let nexts = |it: &Property| it.formula.subformulas().filter(|it| matches!(it, Formula::Next(_))).count();
        let most_draws = 1 + properties.iter().map(nexts).max().unwrap_or(0) as u32;
        let (known, known_observations, shortened, of_long_word) = Default::default();
        Self { properties, atoms, most_draws, known, known_observations, shortened, of_long_word }
    }

    /// One judgement for each property.
    pub fn judge(&mut self, word: &Word) -> &[Judgement] {
        if word.observations.len() > REMEMBERED {
            let path = Path::of(word, &self.atoms, self.most_draws);
            self.of_long_word = self.properties.iter().map(|property| path.judge(property)).collect();
            return &self.of_long_word;
        }
        let shortened = &mut self.shortened;
        shortened.observations.clone_from(&word.observations);
        for observation in &mut shortened.observations {
            (observation.draws, observation.labels.value) = (observation.draws.min(self.most_draws), None);
        }
        (shortened.draws, shortened.ending) = (word.draws.min(self.most_draws), word.ending);
        if !self.known.contains_key(shortened) {
            if self.known_observations > REMEMBERED {
                (self.known, self.known_observations) = Default::default();
            }
            self.known_observations += 1 + shortened.observations.len();
            let path = Path::of(shortened, &self.atoms, self.most_draws);
            self.known.insert(shortened.clone(), self.properties.iter().map(|property| path.judge(property)).collect());
        }
        &self.known[&self.shortened]
    }
}

/// A word as a chain.
struct Path {
    pts: Pts,
    /// For each state, the part of the word that has been seen there.
    extents: Vec<Extent>,
}

impl Path {
    fn of(word: &Word, atoms: &[Atom], most_draws: u32) -> Self {
        let quiet = |labels: &LabelSet| {
            let mut labels = labels.clone();
            labels.atoms.insert(labels.atoms.partition_point(|&atom| atom < AtomId::QUIET), AtomId::QUIET);
            labels
        };
        let mut path = Self { pts: Pts::new(), extents: Vec::new() };
        path.pts.set_atoms(atoms.to_vec());
        path.add(&LabelSet { atoms: [AtomId::EARLY, AtomId::QUIET][..].into(), value: None }, 0, 0);
        let (mut conditions, mut loop_start) = (None, None);
        for (index, observation) in word.observations.iter().enumerate() {
            path.add_draws(conditions.as_ref(), index, observation.draws.min(most_draws));
            let is_always_observed = index == 0 || observation.labels.contains(AtomId::END);
            let labels = if is_always_observed { observation.labels.clone() } else { quiet(&observation.labels) };
            let state = path.add(&labels, index + 1, 0);
            loop_start = loop_start.or((word.ending == Ending::Loop(index)).then_some(state));
            conditions = Some(observation.labels.conditions(atoms));
        }
        let last_draws = word.draws.min(most_draws);
        path.add_draws(conditions.as_ref(), word.observations.len(), last_draws);
        if let (Ending::Loop(_), Some(conditions)) = (word.ending, conditions) {
            let start =
                loop_start.unwrap_or_else(|| path.add(&quiet(&conditions), word.observations.len(), last_draws));
            path.pts.set_row(StateId(path.pts.states() as u32 - 1), WeightsId::CERTAIN, &[start]);
        }
        path
    }

    fn add_draws(&mut self, conditions: Option<&LabelSet>, observations: usize, draws: u32) {
        if let Some(conditions) = conditions {
            (1..=draws).for_each(|draw| _ = self.add(conditions, observations, draw));
        }
    }

    /// Appends a state to the path.
    fn add(&mut self, labels: &LabelSet, observations: usize, draws: u32) -> StateId {
        cancel::point(100);
        let id = self.pts.intern_labels(labels);
        let state = if labels.contains(AtomId::END) { self.pts.add_final(id) } else { self.pts.add_state(id) };
        if let Some(before) = state.0.checked_sub(1) {
            self.pts.set_row(StateId(before), WeightsId::CERTAIN, &[state]);
        }
        self.extents.push(Extent { observations, draws, loops: false });
        state
    }

    fn judge(&self, property: &Property) -> Judgement {
        if property.logic != Logic::Ltl {
            return Judgement::Undecided;
        }
        let options = Options { program: true, ..Options::default() };
        let finding = analyse(&self.pts, property, options, &Budget::UNLIMITED);
        match (finding.holds, finding.counterexample) {
            (Holds::No, Some(trace)) => {
                let last = trace.states.iter().max().map_or(0, |state| state.index());
                Judgement::Violated(Extent { loops: trace.loop_start.is_some(), ..self.extents[last] })
            }
            (Holds::Surely | Holds::AlmostSurely, _) => Judgement::Satisfied,
            _ => Judgement::Undecided,
        }
    }
}
