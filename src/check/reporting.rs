//! What follows the search of a program: the analysis, the report, and the files that were asked for.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::assess::{self, Subject};
use super::launch::Launch;
use super::plan::Plan;
use super::progress::Progress;
use super::traces::Narration;
use super::{Check, Error, Session, diagram, limits};
use crate::analysis::Budget;
use crate::jvm::Notice;
use crate::pts::{self, Graph, Pts, StateId};
use crate::report::{Report, Sample, Verdict};
use crate::search::{self, StopReason};

/// After a search that was short of time, the analysis gets half as long as the search had, and at least this.
const LEAST_ANALYSIS_TIME: Duration = Duration::from_secs(10);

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

/// How a search went.
pub struct SearchRecord {
    pub stopped_by: StopReason,
    pub assumptions: Vec<String>,
    history: Vec<Sample>,
    started: Instant,
    pub searched: Duration,
}

impl SearchRecord {
    pub fn new(progress: Progress<'_, '_>, stopped_by: StopReason, started: Instant) -> Self {
        Self {
            stopped_by,
            assumptions: progress.assumptions(),
            history: progress.history,
            started,
            searched: started.elapsed(),
        }
    }

    /// What the analysis may use. The signal that ended the search must not end its analysis too.
    pub fn budget<'a>(&self, plan: &Plan, stop: &'a AtomicBool) -> Budget<'a> {
        let was_interrupted = self.stopped_by == StopReason::Interrupt;
        let allowed = plan.search_options.time.or(was_interrupted.then_some(self.searched));
        let end = |time: Duration| (self.started + time).max(Instant::now()) + LEAST_ANALYSIS_TIME.max(time / 2);
        limits::for_analysis(plan.options.budget.memory, allowed.map(end), (!was_interrupted).then_some(stop))
    }
}

impl Check {
    /// Analyses a whole system, in which the `waiting` states are the most probable of the frontier, and exports it.
    pub(super) fn report_on(
        &self,
        pts: &Pts,
        waiting: &[(StateId, f64)],
        plan: &Plan,
        record: SearchRecord,
        session: &mut Session,
    ) -> Result<Report, Error> {
        let (Plan { launch, prepared, options, search_options }, stop) = (plan, Arc::clone(&session.stop));
        let subject = Subject {
            target: &self.invocation.target,
            pts,
            stopped_by: assess::stopped_by(record.stopped_by),
            is_program: true,
            questions: &self.questions,
            properties: &prepared.properties,
        };
        let mut narration = Narration::new(&prepared.program, &self.invocation);
        let mut report =
            subject.assess(&record.budget(plan, &stop), session, |trace, formula| narration.trace(trace, formula))?;
        report.frontier = narration.frontier(pts, waiting, &report, record.searched);
        report.assumptions = record.assumptions;
        if let Some(sampling) = self.sampling.filter(|_| !report.search.complete) {
            let deadline = search_options.time.map(|time| (record.started + time).max(Instant::now() + time / 4));
            let budget = limits::for_analysis(options.budget.memory, deadline, Some(&stop));
            let subject = (prepared, options, pts, self.questions.every_path);
            sampling
                .add_to(&mut report, subject, &budget, session, |trace, formula| narration.trace(trace, formula))?;
            let news = prepared.program.assumptions().into_iter().filter(|new| !report.assumptions.contains(new));
            report.assumptions.extend(news.collect::<Vec<_>>());
        }
        drop(narration);
        for notice in prepared.program.notices() {
            if let Notice::Warning(text) = notice {
                session.warn(text);
            }
        }
        report.search.collision_risk = assess::collision_risk(options.matching, pts.states());
        if self.outputs.has_figures() {
            add_figures(&mut report, record.history, pts, launch, session);
        }

        self.outputs.export(pts, session);
        for &listener in &launch.application.listeners {
            let name = launch.target.class_name();
            let written = pts::write_listener(pts, listener, Path::new(&name), &prepared.labeller_atoms());
            session.faults.extend(written.err().map(Error::new));
        }
        Ok(report)
    }

    pub(super) fn publish(&self, report: Report, session: &mut Session) -> Report {
        let report = assess::conclude(report, session);
        self.outputs.write_reports(&report, session);
        report
    }
}

fn add_figures(report: &mut Report, mut history: Vec<Sample>, pts: &Pts, launch: &Launch, session: &Session) {
    history.push(Sample {
        seconds: session.elapsed().as_secs_f64(),
        states: pts.states(),
        resident: search::resident(),
        violations: report.properties.iter().map(|property| property.violation.clone()).collect(),
    });
    let traces = report.properties.iter().flat_map(|property| property.counterexample.iter().chain(&property.witness));
    let positions = traces.flat_map(|trace| &trace.steps).map(|step| &step.at);
    let positions = positions.chain(report.unsupported.iter().flat_map(|unsupported| &unsupported.at));
    let positions = positions.chain(report.frontier.iter().map(|place| &place.at));
    let names = positions.filter_map(|at| Some(at.rsplit_once(':')?.0)).collect();
    report.figures.sources = launch.target.sources(&names);
    report.figures.history = history;
    report.figures.diagram = diagram::of(pts, |state| state.0.into());
}
