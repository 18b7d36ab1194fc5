//! The audit: plain runs, which take none of the search's shortcuts, test what a search has found.
//!
//! Every path that a verdict rests on is run plainly, and some random runs are compared with the stored system. The
//! audit's budgets are counts of calls and loop iterations, so its result does not depend on the speed of the machine.

mod budget;
mod confirm;
mod cross_check;
mod surroundings;
#[cfg(test)]
mod tests;

pub use self::confirm::Claim;
pub use self::surroundings::Dependence;
use std::sync::Arc;

use super::Error;
use super::clock::{Clock, Phase};
use super::plan::Plan;
use crate::analysis::{Comparer, Judge, Judgement};
use crate::jvm::comparisons::Recording;
use crate::jvm::{Notice, Surroundings};
use crate::program::{Chooser, Limits, PlainMachine, RunEnd, SIGNAL_PREFIX};
use crate::pts::{AtomId, Pts};
use crate::report::Report;
use crate::search::ModelError;
use crate::support::meter::Spent;

/// The search's memory has been freed, so a plain run's objects may take this fraction of what is left of the budget.
const HEAP_FRACTION: u64 = 10;

/// One run of the program, which `surely run` can repeat.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub choices: Arc<[u64]>,
    pub surroundings: Surroundings,
    /// About the ticks that it takes, or 0 if that is not known.
    pub work: u64,
}

/// A plain run that contradicts the search.
pub struct Disagreement {
    pub run: Run,
    /// What the run shows, as a clause.
    pub what: String,
}

/// What the audit of one search has found.
#[derive(Default)]
pub struct Audit {
    pub disagreement: Option<Disagreement>,
    /// For each property, a plain run that violates it.
    pub violations: Vec<Option<Run>>,
    pub dependence: Dependence,
    /// The number of draws in the first random run, and whether that run was followed to its end.
    pub first_run: Option<(u64, bool)>,
    /// The properties whose paths were not run before a budget ran out.
    pub unconfirmed: Vec<usize>,
}

/// The one plain machine of a check's main thread.
pub struct Auditor {
    pub machine: PlainMachine,
    judge: Judge,
    /// How many plain runs have been compared with a search.
    pub runs: u64,
    /// The budget that has cut an audit short, if one has.
    pub cut_short: Option<Spent>,
    clock: Clock,
    /// The machine has yet to start JUnit, and the memory has no room for that.
    cannot_start: bool,
    /// The budget that has ended the last run, if one has.
    halted: Option<Spent>,
    /// The runs of the current audit that have read their surroundings.
    readers: surroundings::Readers,
}

impl Auditor {
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::recording(plan, Recording::Path)
    }

    /// One for making long runs, which is faster because it records no branches, and so cannot audit.
    pub fn for_long_runs(plan: &Plan) -> Result<Self, Error> {
        Self::recording(plan, Recording::Nothing)
    }

    fn recording(plan: &Plan, recording: Recording) -> Result<Self, Error> {
        let program = &plan.prepared.program;
        let room = plan.options.budget.memory.saturating_sub(crate::search::resident());
        let heap_bytes = program.spec.settings.heap_bytes.max(room as u64 / HEAP_FRACTION);
        let machine = program.plain_machine(recording, plan.clock.halt_flag(), heap_bytes).map_err(Error::new)?;
        let (judge, clock) = (plan.prepared.judge(), plan.clock.clone());
        let cannot_start =
            plan.launch.test.is_some() && machine.vm().start_ticks() == 0 && !plan.has_room_for_machine();
        Ok(Self {
            machine,
            judge,
            runs: 0,
            cut_short: None,
            clock,
            cannot_start,
            halted: None,
            readers: Default::default(),
        })
    }

    /// Tests a search's report, and its system if that is in this process.
    pub fn audit(&mut self, plan: &Plan, report: &Report, claims: &[Claim], pts: Option<&Pts>) -> Result<Audit, Error> {
        let mut audit = Audit { violations: vec![None; report.properties.len()], ..Audit::default() };
        self.machine.surroundings = plan.prepared.program.spec.settings.surroundings;
        if plan.search_options.skips_audit {
            return Ok(audit);
        }
        self.readers = Default::default();
        for claim in claims {
            if self.audit_step(|auditor| auditor.confirm(claim, plan, report, &mut audit))?.is_none() {
                audit.unconfirmed.push(claim.property);
            }
        }
        self.audit_step(|auditor| auditor.confirm_examples(plan, report, pts, &mut audit))?;
        self.audit_step(|auditor| auditor.cross_check(plan, report, pts, &mut audit))?;
        if audit.disagreement.is_none() && self.machine.surroundings == Surroundings::default() {
            audit.dependence = self.vary_surroundings(plan, report)?;
        }
        Ok(audit)
    }

    /// Makes a plain run, and judges it for each property.
    pub fn run(&mut self, chooser: &mut impl Chooser, limits: &Limits) -> Result<(RunEnd, Vec<Judgement>), Error> {
        self.halted = None;
        let end = self.machine.run(chooser, limits).map_err(|error| self.fault(error))?;
        let judgements = self.clock.within(Phase::Confirmation, || self.judge.judge(&self.machine.word).to_vec());
        Ok((end, judgements.map_err(|_| self.fault(ModelError::Interrupted))?))
    }

    /// What the plain runs have noticed that the report should say.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.machine.vm().notices().iter().cloned()
    }
}

impl Audit {
    fn disagree(&mut self, run: &Run, what: impl FnOnce() -> String) {
        self.disagreement.get_or_insert_with(|| Disagreement { run: run.clone(), what: what() });
    }

    fn note_violations(&mut self, run: &Run, judgements: &[Judgement]) {
        for (known, _) in self.violations.iter_mut().zip(judgements).filter(|(_, it)| it.is_violated()) {
            known.get_or_insert_with(|| run.clone());
        }
    }
}

/// Compares labels without the signals of timed properties, which a search raises only where it stores a state.
fn comparing<T>(plan: &Plan, work: impl FnOnce(&Comparer) -> T) -> T {
    let (atoms, has_records) = (&plan.prepared.atoms(), plan.prepared.program.watches.has_records());
    let is_hidden = |atom: AtomId| atoms.get(atom.0 as usize).is_some_and(|it| it.name.starts_with(SIGNAL_PREFIX));
    let renumbers_threads = plan.prepared.program.renumbers_threads();
    work(&Comparer { atoms, is_hidden: &is_hidden, has_records, renumbers_threads })
}
