//! Follows one path again, to say what happens on it.
//!
//! The path is replayed on a machine of its own, so telling it changes nothing in the search.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::Program;
use super::lease::Lease;
use super::model::JavaModel;
use crate::jvm::{Role, ThreadNumber, TraceLog};
use crate::pts::AtomId;
use crate::search::{Model, ModelError, Reached, SharedPart, Snapshot};

/// A walk looks at the stop flag after this many steps, so a short path is told whatever the budget.
const STEPS_BETWEEN_LOOKS: usize = 256;

#[derive(Default)]
pub struct Explanation {
    /// What `surely run --choices` takes.
    pub choices: Vec<u64>,
    /// In a program with threads, the entries that must come before the choices.
    pub rules: Vec<u64>,
    pub steps: TraceLog,
    /// The first of the choices and the first of the steps that repeat.
    pub loop_start: Option<(usize, usize)>,
    /// The position of the choice that the path ends at, if it ends at one.
    pub position: Option<String>,
    /// The calls and loop iterations that following the path took.
    pub ticks: u64,
}

/// Where a walk has come to.
enum Place {
    State(Vec<u32>, Option<Arc<SharedPart>>),
    End,
}

impl From<Reached<'_>> for Place {
    fn from(reached: Reached<'_>) -> Self {
        match reached {
            Reached::State { snapshot, .. } => Self::State(snapshot.words.to_vec(), snapshot.shared.cloned()),
            Reached::Final(_) | Reached::Lost(_) => Self::End,
        }
    }
}

impl JavaModel {
    /// Follows the outcomes that `next` gives for each selected state, until it gives none or the program is over.
    fn walk(&mut self, mut next: impl FnMut(&mut Self) -> Option<usize>) -> Result<Place, ModelError> {
        let (mut place, mut steps) = (Place::from(self.initial()?), 0_usize);
        while let Place::State(words, shared) = &place {
            steps += 1;
            if steps % STEPS_BETWEEN_LOOKS == 0 && self.vm.is_stopped() {
                return Err(ModelError::Interrupted);
            }
            self.select(Snapshot { words, shared: shared.as_ref() })?;
            let Some(outcome) = next(self) else { break };
            place = self.successor(outcome)?.into();
        }
        Ok(place)
    }

    /// Repeats `attempt` until the base stops changing under it.
    fn retry_while_stale<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, ModelError>,
    ) -> Result<T, ModelError> {
        const ATTEMPTS: usize = 1_000;
        for _ in 1..ATTEMPTS {
            match attempt(self) {
                Err(ModelError::Stale) => self.vm.restart_transcript(),
                outcome => return outcome,
            }
        }
        attempt(self)
    }

    fn explain(
        &mut self,
        outcomes: impl Iterator<Item = u32>,
        loop_start: Option<usize>,
    ) -> Result<Explanation, ModelError> {
        let mut explanation = Explanation::default();
        let mut outcomes = outcomes.enumerate();
        let (mut lazy_choices, ticks) = (Vec::new(), self.ticks);
        self.vm.take_witnesses();
        self.vm.replace_trace(Some(TraceLog::default()));
        // The machine runs ahead of the states that it only passes, and so does its trace.
        let (mut passed, mut trace_lines) = (0, 0);
        let place = self.walk(|model| {
            let all = model.vm.trace().map_or(0, |lines| lines.len());
            trace_lines =
                model.label_writer.trace_lines.get(passed).copied().filter(|_| model.is_passing()).unwrap_or(all);
            passed = if model.is_passing() { passed + 1 } else { 0 };
            let Some((index, outcome)) = outcomes.next() else {
                explanation.position = model.is_at_choice().then(|| model.vm.source_position()).flatten();
                return None;
            };
            if loop_start == Some(index) {
                explanation.loop_start = Some((explanation.choices.len(), trace_lines));
            }
            match model.is_at_choice().then_some(model.vm.choice().role) {
                Some(Role::Draw) => explanation.choices.push(model.outcomes.answer(outcome as usize) as u64),
                Some(Role::Lazy) => {
                    lazy_choices.push(explanation.choices.len() as u32);
                    explanation.choices.push(0);
                }
                Some(Role::Schedule | Role::Wake) if model.outcomes.weights.outcomes() > 1 => {
                    let thread = ThreadNumber(model.outcomes.answer(outcome as usize) as u32);
                    explanation.choices.push(model.vm.plain_number(thread).0.into());
                }
                Some(Role::Split | Role::Schedule | Role::Wake) | None => {}
            }
            Some(outcome as usize)
        })?;
        for (index, witness) in lazy_choices.into_iter().zip(self.vm.take_witnesses()) {
            explanation.choices[index as usize] = witness;
        }
        explanation.steps = self.vm.replace_trace(None).unwrap_or_default();
        explanation.rules = self.vm.rules_as_choices();
        explanation.ticks = self.ticks - ticks;
        if let Place::State(..) = place {
            explanation.steps.truncate(trace_lines);
            if self.is_at_start() {
                self.tracker.opening.drain(..).for_each(|line| explanation.steps.push(line));
            }
        }
        Ok(explanation)
    }
}

/// A machine of its own for explaining paths, which has a stop flag of its own.
pub struct Narrator(Lease);

impl Program {
    pub fn narrator(&self, stop: Arc<AtomicBool>) -> Result<Narrator, ModelError> {
        let mut model = crate::search::ModelFactory::model(self)?;
        model.vm.set_stop_flag(stop);
        Ok(Narrator(model))
    }
}

impl Narrator {
    /// Leaves out of later explanations the conditions and events that are not among these.
    pub fn focus(&mut self, atoms: impl Iterator<Item = AtomId>) {
        self.0.focus(atoms);
    }

    /// Frees what an explanation that was interrupted has recorded.
    pub fn forget(&mut self) {
        self.0.vm.replace_trace(None);
        self.0.vm.take_witnesses();
    }

    /// The choices of a random run among those that take `outcomes` from the initial state. There are none
    /// if `deadline` passes first.
    pub fn random_choices(
        &mut self,
        outcomes: &[u32],
        seed: u64,
        deadline: Option<Instant>,
    ) -> Result<Option<Vec<u64>>, ModelError> {
        let is_in_time = || deadline.is_none_or(|deadline| Instant::now() < deadline);
        self.0.vm.draw_witnesses(Some(seed));
        let explanation = self
            .0
            .retry_while_stale(|model| model.explain(outcomes.iter().copied().take_while(|_| is_in_time()), None));
        self.0.vm.draw_witnesses(None);
        Ok(Some(explanation?.choices).filter(|_| is_in_time()))
    }

    /// `outcomes` lead from the initial state, and those from index `loop_start` on repeat.
    pub fn explain(&mut self, outcomes: &[u32], loop_start: Option<usize>) -> Result<Explanation, ModelError> {
        self.0.retry_while_stale(|model| model.explain(outcomes.iter().copied(), loop_start))
    }
}
