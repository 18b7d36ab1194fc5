//! Judges many runs at once, by making them the branches of one chain and analysing that.
//!
//! The analysis already knows what each property observes and when a prefix decides it. Its bounds on this chain are
//! the shares of the runs that violate the property, and that may.

use crate::analysis::{self, Budget, Options, Property};
use crate::pts::{Atom, AtomId, LabelId, LabelSet, Pts, StateId, Weights, WeightsId};
use crate::search::Ending;
use crate::support::numbering::Numbering;

/// All that properties see of a run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Word {
    /// The labels of each state, and whether it makes a choice.
    pub states: Vec<(LabelId, bool)>,
    pub ending: Ending,
}

/// How many runs are sure to violate a property, and how many to satisfy it.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub violating: u64,
    pub satisfying: u64,
}

/// A run that violates a property within its first `steps` steps, of which those from `loop_start` on repeat.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ViolatingRun {
    pub run: u64,
    pub steps: usize,
    pub loop_start: Option<usize>,
}

pub struct Bundle {
    pts: Pts,
    words: Numbering<Word>,
    /// For each word, how many runs showed it, and the first that did.
    runs: Vec<(u128, u64)>,
    states: usize,
}

impl Bundle {
    pub fn new() -> Self {
        Self { pts: Pts::new(), words: Numbering::default(), runs: Vec::new(), states: 0 }
    }

    pub fn labels(&mut self, labels: &LabelSet) -> LabelId {
        self.pts.intern_labels(labels)
    }

    pub fn add(&mut self, word: &Word, run: u64) {
        let number = self.words.find(word).unwrap_or_else(|| self.words.number(word.clone()));
        if number == self.runs.len() {
            self.runs.push((0, run));
            self.states += word.states.len();
        }
        self.runs[number].0 += 1;
    }

    pub fn states(&self) -> usize {
        self.states
    }

    /// The counts for each property, unless its analysis was cut short, and a run that violates it.
    pub fn judge(
        mut self,
        atoms: Vec<Atom>,
        properties: &[&Property],
        budget: &Budget,
    ) -> Vec<Option<(Counts, Option<ViolatingRun>)>> {
        self.build();
        self.pts.set_atoms(atoms);
        let total = self.runs.iter().map(|&(count, _)| count as f64).sum::<f64>();
        let judge = |property: &&Property| {
            let options = Options { exact: false, every_path: false, program: true, brief: false };
            let finding = analysis::analyse(&self.pts, property, options, budget);
            let violation = finding.bounds.filter(|_| finding.limitation.is_none())?.violation;
            let count = |share: f64| (share * total).round() as u64;
            let counts = Counts { violating: count(violation.lower), satisfying: count(1.0 - violation.upper) };
            let violating_run = finding.counterexample.and_then(|trace| {
                let (&word, steps) = trace.outcomes.split_first()?;
                let loop_start = trace.loop_start.map(|start| start - 1);
                Some(ViolatingRun { run: self.runs[word as usize].1, steps: steps.len(), loop_start })
            });
            Some((counts, violating_run))
        };
        properties.iter().map(judge).collect()
    }

    fn build(&mut self) {
        let pts = &mut self.pts;
        let unobserved = pts.intern_labels(&LabelSet { atoms: [AtomId::EARLY, AtomId::QUIET][..].into(), value: None });
        let root = pts.add_state(unobserved);
        let choice = pts.intern_weights(&Weights::Uniform(2));
        let (mut first, mut starts) = (1, Vec::new());
        for Word { states, ending } in self.words.values() {
            let at = |position: usize| StateId((first + position) as u32);
            starts.push(at(0));
            for (position, &(labels, is_choice)) in states.iter().enumerate() {
                let next = match *ending {
                    _ if position + 1 < states.len() => at(position + 1),
                    Ending::Loop(start) => at(start),
                    Ending::Final => {
                        pts.add_final(labels);
                        break;
                    }
                    Ending::Open => {
                        pts.add_state(labels);
                        break;
                    }
                };
                let state = pts.add_state(labels);
                let weights = if is_choice { choice } else { WeightsId::CERTAIN };
                pts.set_row(state, weights, &[next; 2][..1 + usize::from(is_choice)]);
            }
            first += states.len();
        }
        let weights = pts.intern_weights(&Weights::Counts(self.runs.iter().map(|&(count, _)| count).collect()));
        pts.set_row(root, weights, &starts);
    }
}
