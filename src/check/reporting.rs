//! What follows the search of a program: the analysis, the report, and the files that were asked for.
//!
//! A file that cannot be written does not cost the report.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::assess::{self, Subject};
use super::audit::Claim;
use super::clock::{self, Phase};
use super::launch::Launch;
use super::notes::Notes;
use super::plan::Plan;
use super::progress::Progress;
use super::sample::Estimator;
use super::symmetry::{self, Doubt};
use super::traces::Narration;
use super::writing::Remarks;
use super::{Check, Error, Session, diagram};
use crate::pts::{self, Graph, Pts, StateId};
use crate::report::{Bounds, Report, Sample, Verdict};
use crate::search::{self, Explored, Observer, Saving, SearchError, StopReason};

/// Without `--time`, the analysis of a search that ran out of memory gets this many times as long as the search took, and
/// at least the given time. With so little memory, solving a large cycle to the last digit can take hours.
const PATIENCE_FACTOR: u32 = 3;
const LEAST_PATIENCE: Duration = Duration::from_secs(20);

/// While a search is being saved, the rest of the check goes on only if this much memory is free for its machines, beside
/// twice what its analysis needs at least.
const ROOM_FOR_MACHINES: usize = 64 << 20;

/// How a check ends in one process.
pub struct CheckOutcome {
    pub verdict: Verdict,
    /// Only the first process has one.
    pub report: Option<Report>,
}

impl From<Report> for CheckOutcome {
    fn from(report: Report) -> Self {
        Self { verdict: report.verdict(), report: Some(report) }
    }
}

/// A search and its analysis, before the audit.
pub struct Analysed {
    pub report: Report,
    /// The paths that the report's verdicts rest on.
    pub claims: Vec<Claim>,
    /// For each property, the search's own lower bound. It is needed only with the system.
    pub searched_lower: Vec<f64>,
    /// The system, unless it is split between processes or void.
    pub pts: Option<Arc<Pts>>,
    pub plan: Plan,
    pub record: SearchRecord,
}

/// How a search went.
pub struct SearchRecord {
    pub stopped_by: StopReason,
    pub assumptions: Vec<String>,
    /// The reductions that took effect.
    pub reductions: BTreeSet<String>,
    history: Vec<Sample>,
    pub searched: Duration,
    pub doubt: Doubt,
}

impl SearchRecord {
    pub fn new(progress: Progress<'_, '_>, stopped_by: StopReason, started: Instant) -> Self {
        let Notes { assumptions, reductions, .. } = progress.current_notes();
        Self {
            stopped_by,
            assumptions,
            reductions,
            history: progress.history,
            searched: started.elapsed(),
            doubt: Doubt::None,
        }
    }

    /// Narrows the bounds of the properties whose analysis was cut short to the best that the search has shown.
    fn keep_best_bounds(&self, report: &mut Report) {
        for (index, property) in report.properties.iter_mut().enumerate().filter(|(_, it)| it.limitation.is_some()) {
            let shown = self.history.iter().filter_map(|sample| sample.violations.get(index)?.as_ref());
            let upper = shown.map(|bounds| bounds.upper).fold(1.0, f64::min);
            if let Some(bounds) = property.violation.as_mut().filter(|it| (it.lower..it.upper).contains(&upper)) {
                *bounds = Bounds::new(bounds.lower, upper);
            }
        }
    }
}

impl Check {
    /// Searches in this process alone, and analyses what was found. Runs share the time if there is an estimator.
    pub(super) fn search_and_analyse(
        &self,
        plan: Plan,
        mut estimator: Option<&mut Estimator>,
        session: &mut Session,
    ) -> Result<Analysed, Error> {
        if plan.options.storage.save.is_some() {
            // An earlier search of this check may still be writing the same file.
            session.await_files(|_| false);
        }
        let (stop, started) = (Arc::clone(&session.stop), Instant::now());
        let mut progress = Progress::new(self, &plan, estimator.as_deref_mut(), session);
        let explored = search::explore(&plan.prepared.program, &plan.options, &stop, &mut progress);
        let Explored { pts, stopped_by, waiting, saving } = explored.map_err(|error| match error {
            SearchError::Unread(spent, file) => clock::unread(spent, &file),
            error => Error::new(error),
        })?;
        plan.clock.keep_back(self.export_time(&pts));
        let needed = progress.reserve(&pts);
        let record =
            SearchRecord { doubt: self.doubt(&plan, &pts), ..SearchRecord::new(progress, stopped_by, started) };
        if record.doubt == Doubt::All {
            drop(pts);
            return self.search_and_analyse(symmetry::with_thread_numbers(&plan, None), estimator, session);
        }
        saving.into_iter().for_each(|saving| save(saving, needed, session));
        if let Some(estimator) = estimator.filter(|_| pts.is_complete()) {
            estimator.dismiss_threads();
            search::return_free_pages();
        }
        self.analyse(pts, &waiting, plan, record, session)
    }

    /// Analyses a whole system, in which the `waiting` states are the most probable of the frontier.
    pub(super) fn analyse(
        &self,
        pts: Arc<Pts>,
        waiting: &[(StateId, f64)],
        plan: Plan,
        record: SearchRecord,
        session: &mut Session,
    ) -> Result<Analysed, Error> {
        let prepared = &plan.prepared;
        let subject = Subject {
            target: &self.invocation.target,
            pts: &pts,
            stopped_by: assess::stopped_by(record.stopped_by),
            is_program: true,
            questions: &self.questions,
            properties: &prepared.properties,
            measures: &prepared.measures(),
            has_records: prepared.program.watches.has_records(),
            has_figures: self.outputs.has_figures(),
            has_root: false,
        };
        let mut narration = Narration::new(&plan, &self.invocation, Some(&pts));
        let patience = self.patience(&plan, &record);
        let mut report = subject.assess(patience, session, |trace, formula| narration.trace(trace, formula))?;
        record.keep_best_bounds(&mut report);
        if record.doubt == Doubt::LeastProbabilities {
            symmetry::widen_least(&mut report);
        }
        let claims = narration.claims(&mut report)?;
        report.frontier = narration.frontier(&pts, waiting, &report, record.searched);
        report.assumptions.clone_from(&record.assumptions);
        report.search.reductions.clone_from(&record.reductions);
        report.search.collision_risk = assess::collision_risk(plan.options.matching, pts.states());
        let searched_lower =
            report.properties.iter().map(|it| it.violation.as_ref().map_or(0.0, |it| it.lower)).collect();
        Ok(Analysed { report, claims, searched_lower, pts: Some(pts), plan, record })
    }

    /// When the analysis should end, if that is sooner than the clock demands.
    fn patience(&self, plan: &Plan, record: &SearchRecord) -> Option<Instant> {
        if plan.search_options.time.is_some() {
            return plan.clock.part_of(Phase::Search, 0.5).filter(|_| self.sampling.is_requested());
        }
        let is_cramped = record.stopped_by == StopReason::Memory && !self.questions.exact;
        is_cramped.then(|| Instant::now() + LEAST_PATIENCE.max(PATIENCE_FACTOR * record.searched))
    }

    /// Writes the files that hold the system, and gives the report with its figures.
    pub(super) fn write_system(&self, analysed: Analysed, session: &mut Session) -> Report {
        let Analysed { mut report, pts, plan: Plan { launch, prepared, .. }, record, .. } = analysed;
        if self.outputs.has_figures() {
            add_figures(&mut report, record.history, pts.as_deref(), &launch, session);
        }
        let Some(pts) = pts else { return report };
        // Plain runs may have met labels that no stored state has.
        let mut labels = prepared.labeller_atoms();
        labels.retain(|atom| (atom.0 as usize) < pts.atoms().len());
        for &listener in &launch.application.listeners {
            let written = pts::write_listener(&pts, listener, Path::new(&launch.target.class_name()), &labels);
            session.faults.extend(written.err().map(Error::new));
        }
        let variables = prepared.measures().iter().filter_map(|it| it.measure.quantity().cloned()).collect();
        self.outputs.export_aside(&pts, variables, session);
        report
    }

    pub(super) fn publish(&self, report: Report, session: &mut Session) -> Report {
        let report = assess::conclude(report, session);
        self.outputs.write_reports(&report, session);
        report
    }
}

/// Saves a search that is over. Its working memory is held until then, so the check goes on meanwhile only if it has a
/// deadline to meet, and room for an analysis that takes `needed` bytes.
fn save(saving: Saving, needed: usize, session: &mut Session) {
    let file = saving.path.display().to_string();
    session.write_aside(file, || Remarks {
        faults: Vec::from_iter(saving.save().err().map(Error::new)),
        ..Remarks::default()
    });
    let has_room = search::resident() + 2 * needed + ROOM_FOR_MACHINES < session.clock.most_resident(Phase::Analysis);
    session.await_files(|clock| has_room && clock.deadline(Phase::Search).is_some());
    if !has_room {
        session.clock.excuse_delay();
    }
}

fn add_figures(report: &mut Report, mut history: Vec<Sample>, pts: Option<&Pts>, launch: &Launch, session: &Session) {
    if pts.is_none() {
        history.clear();
    }
    history.push(Sample {
        seconds: session.elapsed().as_secs_f64(),
        states: report.search.states,
        resident: search::resident(),
        violations: report.properties.iter().map(|property| property.violation.clone()).collect(),
    });
    let traces = report.properties.iter().flat_map(|property| property.counterexample.iter().chain(&property.witness));
    let traces = traces.chain(report.measures.iter().filter_map(|measure| Some(&measure.example.as_ref()?.trace)));
    let positions = traces.flat_map(|trace| &trace.steps).map(|step| &step.at);
    let positions = positions.chain(report.unsupported.iter().flat_map(|unsupported| &unsupported.at));
    let positions = positions.chain(report.frontier.iter().map(|place| &place.at));
    let names = positions.filter_map(|at| Some(at.rsplit_once(':')?.0)).collect();
    report.figures.sources = launch.target.sources(&names);
    report.figures.history = history;
    report.figures.diagram = pts.and_then(|pts| diagram::of(pts, |state| state.0.into()));
}
