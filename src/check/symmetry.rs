//! Makes up for what a search loses when it renumbers interchangeable threads: it cannot tell which thread has had a step.
//!
//! Its analysis therefore counts unfair schedulers too. That changes no answer unless a scheduler can go round a cycle,
//! and never the greatest probability of violating an invariant. Nor can it count the switches of a counterexample.

use super::audit::{Auditor, Run};
use super::clock::Phase;
use super::plan::Plan;
use super::reporting::Analysed;
use super::{Check, Error, Session};
use crate::analysis::{self, Runs, Simple};
use crate::jvm::{Settings, Shortcut};
use crate::pts::Pts;
use crate::report::{Bounds, Report, Trace};
use crate::support::meter::Spent;

/// A search that tells the threads apart only for the sake of the least probabilities stores at most this many states.
const MOST_STATES: usize = 200_000;

/// The answers that unfair schedulers may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    None,
    LeastProbabilities,
    All,
}

impl Check {
    /// What is in doubt if a scheduler can go round a cycle of this system.
    fn depends_on_fairness(&self, plan: &Plan, pts: &Pts) -> (Doubt, Runs) {
        let is_invariant = |simple: Simple| {
            simple.is_invariant && pts.label_sets().iter().all(|labels| simple.is_plain_in(labels, pts.atoms()))
        };
        if !plan.prepared.properties.iter().all(|it| Simple::of(&it.property).is_some_and(is_invariant)) {
            (Doubt::All, Runs::Possible)
        } else if plan.prepared.measures.is_empty() && self.questions.distribution.is_none() {
            (Doubt::LeastProbabilities, Runs::Probable)
        } else {
            (Doubt::All, Runs::Probable)
        }
    }

    /// Whether a running search should make way for one that tells the threads apart.
    pub(super) fn needs_thread_numbers(&self, plan: &Plan, pts: &Pts) -> bool {
        plan.prepared.program.renumbers_threads() && {
            let (doubt, runs) = self.depends_on_fairness(plan, pts);
            doubt == Doubt::All && can_loop(plan, pts, runs) == Ok(true)
        }
    }

    pub(super) fn doubt(&self, plan: &Plan, pts: &Pts) -> Doubt {
        if !plan.prepared.program.renumbers_threads() {
            return Doubt::None;
        }
        let (doubt, runs) = self.depends_on_fairness(plan, pts);
        if can_loop(plan, pts, runs) == Ok(false) { Doubt::None } else { doubt }
    }

    /// Finds the least probabilities that are in doubt, if a small search can.
    pub(super) fn settle_least(&self, analysed: &mut Analysed, session: &mut Session) -> Result<(), Error> {
        let Analysed { report, plan, record, .. } = analysed;
        let mut bounds = report.properties.iter().filter_map(|it| it.least.as_ref().zip(it.violation.as_ref()));
        let is_open = bounds.any(|(least, greatest)| least.lower < greatest.lower || least.exact != greatest.exact);
        if record.doubt != Doubt::LeastProbabilities || !report.search.complete || !is_open {
            return Ok(());
        }
        let plan = with_thread_numbers(plan, Some(MOST_STATES));
        let numbered = session.quietly(|session| self.search_and_analyse(plan, None, session))?.report;
        for (own, other) in report.properties.iter_mut().zip(numbered.properties).filter(|_| numbered.search.complete) {
            (own.least, own.progress) = (other.least, other.progress);
        }
        Ok(())
    }

    /// Replaces each counterexample of a search that has renumbered its threads by one with fewer switches, if plain runs
    /// find one that is as probable.
    pub(super) fn reorder_counterexamples(&self, analysed: &mut Analysed, auditor: &mut Auditor) -> Result<(), Error> {
        let Analysed { report, plan, .. } = analysed;
        for (index, property) in report.properties.iter_mut().enumerate() {
            let is_due = plan.prepared.program.renumbers_threads() && !plan.clock.is_over(Phase::Extras);
            let Some(trace) = property.counterexample.as_mut().filter(|it| is_due && !it.sampled) else { continue };
            let run = Run { choices: trace.choices[..].into(), surroundings: auditor.machine.surroundings, work: 0 };
            let found = auditor.unless_halted(|auditor| self.counterexample(index, &run, plan, auditor))?;
            if let Ok(Some(found)) = found
                && found.probability >= trace.probability * (1.0 - 1e-9)
            {
                *trace = Trace { sampled: false, probability: trace.probability, ..found };
            }
        }
        Ok(())
    }
}

fn can_loop(plan: &Plan, pts: &Pts, runs: Runs) -> Result<bool, Spent> {
    let deadline = plan.clock.part_of(Phase::Analysis, 0.25);
    plan.clock.analyse(deadline, |budget| analysis::has_scheduled_cycle(pts, runs, budget))?.map_err(|_| Spent::Time)
}

/// The same search without renumbering, in the time that is left.
pub fn with_thread_numbers(plan: &Plan, most_states: Option<usize>) -> Plan {
    let settings = &plan.prepared.program.spec.settings;
    let settings = Settings { shortcuts: settings.shortcuts.without(Shortcut::ThreadSymmetry), ..settings.clone() };
    let mut numbered = plan.again(settings, most_states.unwrap_or(usize::MAX));
    if most_states.is_none() {
        numbered.options.budget.states = plan.options.budget.states;
    }
    numbered
}

/// A fair scheduler may be unable to keep a violation as rare as an unfair one does.
pub fn widen_least(report: &mut Report) {
    for property in &mut report.properties {
        if let Some((least, greatest)) = property.least.as_mut().zip(property.violation.as_ref())
            && least != greatest
        {
            *least = Bounds::new(least.lower, greatest.upper);
        }
    }
}
