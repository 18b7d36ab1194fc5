//! Puts paths of a search in the program's terms, by running them again.
//!
//! Every path that is told is kept, so that the audit can confirm it.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::audit::Claim;
use super::clock::Phase;
use super::plan::Plan;
use super::{Error, Invocation};
use crate::analysis;
use crate::jvm::{Interleaving, KEPT_LINES, Surroundings, shown_position};
use crate::logic::Formula;
use crate::program::{Explanation, Narrator, Program};
use crate::pts::{AtomId, Chain, Graph, Pts, StateId, StateKind};
use crate::report::{Place, Report, Step, Trace};
use crate::search::{self, ModelError};
use crate::support::cancel;
use crate::support::meter::Spent;

/// For finding the source lines of the frontier, which is a courtesy.
const FRONTIER_TIME: Duration = Duration::from_millis(200);

/// The audit follows the loop of a lasso this many times.
const TURNS: usize = 3;

pub struct Narration<'a> {
    program: &'a Program,
    plan: &'a Plan,
    invocation: &'a Invocation,
    /// Booted when it is first needed.
    narrator: Option<Narrator>,
    /// The system that the paths are in, unless it is split between processes.
    pts: Option<&'a Pts>,
    /// The paths that have been told so far, each with the ticks that following it took.
    paths: Vec<(analysis::Trace, u64)>,
}

impl<'a> Narration<'a> {
    pub fn new(plan: &'a Plan, invocation: &'a Invocation, pts: Option<&'a Pts>) -> Self {
        Self { program: &plan.prepared.program, plan, invocation, narrator: None, pts, paths: Vec::new() }
    }

    fn narrator(&mut self) -> Result<&mut Narrator, Error> {
        let narrator = match self.narrator.take() {
            Some(narrator) => narrator,
            None => self.program.narrator(self.plan.clock.halt_flag()).map_err(Error::new)?,
        };
        Ok(self.narrator.insert(narrator))
    }

    /// Gives the budget that ran out, if one did.
    fn explain(&mut self, outcomes: &[u32], loop_start: Option<usize>) -> Result<Result<Explanation, Spent>, Error> {
        match self.narrator()?.explain(outcomes, loop_start) {
            Err(ModelError::Interrupted) => {
                self.narrator()?.forget();
                search::return_free_pages();
                Ok(Err(self.plan.clock.blame(Phase::Confirmation)))
            }
            outcome => outcome.map(Ok).map_err(Error::new),
        }
    }

    /// The steps mention only the conditions and events of `formula`. The trace is untold if a budget runs out.
    pub fn trace(&mut self, path: &analysis::Trace, formula: &Formula<AtomId>) -> Result<Trace, Error> {
        if self.plan.clock.is_over(Phase::Confirmation) {
            return Ok(Trace { untold: Some(self.plan.clock.lateness()), ..Trace::default() });
        }
        self.narrator()?.focus(formula.atoms().copied());
        let explanation = match self.explain(&path.outcomes, path.loop_start)? {
            Ok(explanation) => explanation,
            Err(spent) => return Ok(Trace { untold: Some(spent), ..Trace::default() }),
        };
        self.paths.push((path.clone(), explanation.ticks));
        let trace = describe_run(explanation, (self.invocation, self.program), self.program.spec.settings.surroundings);
        Ok(Trace { probability: path.probability, ..trace })
    }

    /// What the audit must confirm of a report, whose counterexamples and witnesses have been told in their order.
    /// Those that are untold are taken out of it.
    pub fn claims(&mut self, report: &mut Report) -> Result<Vec<Claim>, Error> {
        report.drop_untold_paths(self.plan.search_options.skips_audit);
        let traces = report.properties.iter().enumerate().flat_map(|(index, property)| {
            property.counterexample.iter().chain(&property.witness).map(move |trace| (index, property, trace))
        });
        let (mut claims, mut unfollowed) = (Vec::new(), Vec::new());
        for ((index, property, trace), (mut path, mut ticks)) in traces.zip(std::mem::take(&mut self.paths)) {
            let mut given = &trace.choices[..];
            let ends_in_silence = trace.loop_start == Some(given.len());
            Interleaving::take_from(&mut given);
            let mut choices = Arc::from(given);
            if let Some(start) = path.loop_start {
                let end = path.outcomes.len();
                for _ in 1..TURNS {
                    path.outcomes.extend_from_within(start..end);
                    path.states.extend_from_within(start + 1..=end);
                }
                if !ends_in_silence {
                    match self.explain(&path.outcomes, None)? {
                        Ok(turns) => (choices, ticks) = (turns.choices.into(), turns.ticks),
                        Err(spent) => {
                            unfollowed.push((index, spent));
                            continue;
                        }
                    }
                }
            }
            let needs_labels = path.loop_start.is_some() || property.violation.is_none();
            let labels = self.pts.filter(|_| needs_labels).map(|pts| {
                let observed = path.states.iter().filter(|&&state| !matches!(pts.kind(state), StateKind::Lost(_)));
                observed.map(|&state| pts.labels(state).clone()).collect()
            });
            claims.push(Claim { property: index, choices, labels, ends_in_silence, steps: path.outcomes.len(), ticks });
        }
        for (index, spent) in unfollowed.into_iter().filter(|_| !self.plan.search_options.skips_audit) {
            report.properties[index].take_back_failure(spent);
        }
        Ok(claims)
    }

    /// Shares the frontier's probability among source lines as the `waiting` states do, which are its most probable.
    pub fn frontier(
        &mut self,
        pts: &Pts,
        waiting: &[(StateId, f64)],
        report: &Report,
        searched: Duration,
    ) -> Vec<Place> {
        // The audit comes after this, and matters more.
        let clock = &self.plan.clock;
        let time = clock.left(Phase::Extras).map_or(FRONTIER_TIME, |left| FRONTIER_TIME.min(left / 4));
        if waiting.is_empty() || time.is_zero() || self.narrator.is_none() && !self.plan.has_room_for_machine() {
            return Vec::new();
        }
        let Ok(parents) = clock.analyse(clock.part_of(Phase::Extras, 0.25), |_| parents(pts)) else {
            return Vec::new();
        };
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
            if step_time.mul_f64(outcomes.len() as f64) <= time {
                let Ok(told) = self.explain(&outcomes, None).map_or(Ok(None), |it| it.map(Some)) else { break };
                let position = told.and_then(|explanation| explanation.position);
                position.into_iter().for_each(|at| *lines.entry(at).or_default() += probability);
            }
            deadline.get_or_insert_with(|| Instant::now() + time);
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

/// A run as the report shows it, but for its probability.
pub fn describe_run(
    explanation: Explanation,
    (invocation, program): (&Invocation, &Program),
    surroundings: Surroundings,
) -> Trace {
    let Explanation { choices, rules, steps, loop_start, .. } = explanation;
    let choices = if rules.is_empty() { choices } else { [&rules[..], &choices].concat() };
    let (steps, omitted) = steps.finish();
    let has_clock = steps.iter().any(|step| step.sleep > 0);
    let mut nanoseconds = 0.0;
    let steps = steps.into_iter().map(|step| {
        nanoseconds += step.sleep as f64;
        let time_ms = has_clock.then_some(nanoseconds / 1e6);
        Step { at: step.at.unwrap_or_default(), text: step.text, time_ms, thread: step.thread }
    });
    Trace {
        replay: Some(invocation.replay(&choices, &program.watches.early_classes, surroundings)),
        choices,
        loop_start: loop_start.map(|(choice, _)| rules.len() + choice),
        loop_step: loop_start.map(|(_, step)| shown_position(step, omitted)),
        steps: steps.collect(),
        surroundings: Some(surroundings.0).filter(|&number| number != 0),
        ..Trace::default()
    }
    .leaving_out(KEPT_LINES, omitted)
}

const NO_PARENT: StateId = StateId(u32::MAX);

/// The tree of shortest paths from the initial state.
fn parents(pts: &Pts) -> Vec<StateId> {
    let mut parents = vec![NO_PARENT; pts.states()];
    let mut queue = VecDeque::from([pts.initial()]);
    while let Some(state) = queue.pop_front() {
        cancel::point(30);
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
