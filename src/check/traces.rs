//! Puts paths of a search in the program's terms, by running them again.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use super::{Error, Invocation};
use crate::analysis;
use crate::logic::Formula;
use crate::program::{Explanation, Narrator, Program};
use crate::pts::{AtomId, Chain, Graph, Pts, StateId};
use crate::report::{Place, Report, Step, Trace};

/// For finding the source lines of the frontier, which is a courtesy.
const FRONTIER_TIME: Duration = Duration::from_millis(200);

pub struct Narration<'a> {
    program: &'a Program,
    invocation: &'a Invocation,
    /// Booted when it is first needed.
    narrator: Option<Narrator>,
}

impl<'a> Narration<'a> {
    pub fn new(program: &'a Program, invocation: &'a Invocation) -> Self {
        Self { program, invocation, narrator: None }
    }

    fn narrator(&mut self) -> Result<&mut Narrator, Error> {
        let narrator = match self.narrator.take() {
            Some(narrator) => narrator,
            None => self.program.narrator().map_err(Error::new)?,
        };
        Ok(self.narrator.insert(narrator))
    }

    fn explain(&mut self, outcomes: &[u32], loop_start: Option<usize>) -> Result<Explanation, Error> {
        self.narrator()?.explain(outcomes, loop_start).map_err(Error::new)
    }

    /// The steps mention only the conditions and events of `formula`.
    pub fn trace(&mut self, path: &analysis::Trace, formula: &Formula<AtomId>) -> Result<Trace, Error> {
        self.narrator()?.focus(formula.atoms().copied());
        let Explanation { choices, steps, loop_start, .. } = self.explain(&path.outcomes, path.loop_start)?;
        let has_clock = steps.iter().any(|step| step.sleep > 0);
        let mut nanoseconds = 0.0;
        let steps = steps.into_iter().map(|step| {
            nanoseconds += step.sleep as f64;
            Step { at: step.at.unwrap_or_default(), text: step.text, time_ms: has_clock.then_some(nanoseconds / 1e6) }
        });
        Ok(Trace {
            probability: path.probability,
            replay: Some(self.invocation.replay(&choices, &self.program.watches.early_classes)),
            choices,
            loop_start: loop_start.map(|(choice, _)| choice),
            loop_step: loop_start.map(|(_, step)| step),
            steps: steps.collect(),
            sampled: false,
        })
    }

    /// Shares the frontier's probability among source lines as the `waiting` states do, which are its most probable.
    pub fn frontier(
        &mut self,
        pts: &Pts,
        waiting: &[(StateId, f64)],
        report: &Report,
        searched: Duration,
    ) -> Vec<Place> {
        if waiting.is_empty() {
            return Vec::new();
        }
        let parents = parents(pts);
        let step_time = searched.div_f64(pts.transitions().max(1) as f64);
        let mut deadline = None;
        let (mut lines, mut seen) = (BTreeMap::<String, f64>::new(), 0.0);
        for &(state, probability) in waiting {
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
            seen += probability;
            let outcomes = outcomes_to(pts, &parents, state);
            // A replay cannot be interrupted, and one long computation may have taken most of the search's time.
            if step_time.mul_f64(outcomes.len() as f64) <= FRONTIER_TIME {
                let position = self.explain(&outcomes, None).ok().and_then(|explanation| explanation.position);
                position.into_iter().for_each(|at| *lines.entry(at).or_default() += probability);
            }
            deadline.get_or_insert_with(|| Instant::now() + FRONTIER_TIME);
        }
        let lost: f64 = report.unsupported.iter().map(|unsupported| unsupported.probability).sum();
        // The difference has no digits left if nearly all that is unexplored is lost.
        let total = if report.search.unexplored > lost * 1.001 { report.search.unexplored - lost } else { seen };
        let places = lines.into_iter().map(|(at, part)| Place { at, probability: part / seen * total });
        let mut places: Vec<_> = places.filter(|place| place.probability > 0.0).collect();
        places.sort_by(|one, other| other.probability.total_cmp(&one.probability));
        places
    }
}

const NO_PARENT: StateId = StateId(u32::MAX);

/// The tree of shortest paths from the initial state.
fn parents(pts: &Pts) -> Vec<StateId> {
    let mut parents = vec![NO_PARENT; pts.states()];
    let mut queue = VecDeque::from([pts.initial()]);
    while let Some(state) = queue.pop_front() {
        for &target in pts.successors(state) {
            if parents[target.index()] == NO_PARENT && target != pts.initial() {
                parents[target.index()] = state;
                queue.push_back(target);
            }
        }
    }
    parents
}

fn outcomes_to(pts: &Pts, parents: &[StateId], mut state: StateId) -> Vec<u32> {
    let mut outcomes = Vec::new();
    while let parent = parents[state.index()]
        && parent != NO_PARENT
    {
        outcomes.extend(pts.successors(parent).iter().position(|&target| target == state).map(|index| index as u32));
        state = parent;
    }
    outcomes.reverse();
    outcomes
}
