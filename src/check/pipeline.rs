//! The check of a program: find it, search it, analyse what was found, and write what was asked for.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::assess::{self, Subject};
use super::launch::{Launch, on_large_stack};
use super::prepare::Prepared;
use super::progress::Progress;
use super::traces::Narration;
use super::{Check, CheckOutcome, Error, SearchOptions, Session, diagram};
use super::{compatibility, limits, output};
use crate::analysis::Budget;
use crate::jvm::{Input, Output, Settings};
use crate::pts::{self, Graph, Pts, StateId};
use crate::report::{Report, Sample};
use crate::search::{self, Explored, StopReason, Storage};

/// After a search that was short of time, the analysis gets half as long as the search had, and at least this.
const LEAST_ANALYSIS_TIME: Duration = Duration::from_secs(10);
/// A state's objects may take this fraction of the budget, since a step can need several copies of them.
const HEAP_FRACTION: usize = 12;
/// Workers share that fraction, but each may have this much of it.
const LEAST_HEAP: usize = 64 << 20;

/// A program that has been found, and how it will be searched.
pub struct Plan {
    pub launch: Launch,
    pub search_options: SearchOptions,
    pub options: search::Options,
    pub prepared: Prepared,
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
    pub(crate) fn run_in(&self, session: &mut Session) -> Result<CheckOutcome, Error> {
        on_large_stack(|| self.pipeline(session))?
    }

    fn pipeline(&self, session: &mut Session) -> Result<CheckOutcome, Error> {
        self.outputs.verify()?;
        self.storage.save.iter().try_for_each(|file| output::verify("--save", file, &["pts"]))?;
        let cluster =
            self.cluster.as_ref().map(|cluster| Ok::<_, Error>((cluster.hosts()?, cluster.patience))).transpose()?;
        let plan = &self.plan(session)?;
        if let Some(cluster) = cluster.filter(|(hosts, _)| hosts.count() > 1) {
            return self.cooperate(cluster, plan, session);
        }

        let (stop, started) = (Arc::clone(&session.stop), Instant::now());
        let mut progress =
            Progress::new(self, &plan.prepared, plan.search_options, plan.options.budget.memory, session);
        let Explored { pts, stopped_by, waiting, unsaved } =
            search::explore(&plan.prepared.program, &plan.options, &stop, &mut progress).map_err(Error::new)?;
        let record = SearchRecord::new(progress, stopped_by, started);
        session.faults.extend(unsaved.map(Error::new));
        let report = self.report_on(&pts, &waiting, plan, record, session)?;
        Ok(self.publish(report, session).into())
    }

    fn plan(&self, session: &mut Session) -> Result<Plan, Error> {
        let launch = self.invocation.launch(session)?;
        let search_options = self.search_options.or(launch.application.search_options);
        let mut options = search_options.resolve();
        if self.sampling.is_some() {
            options.budget.time = search_options.time.map(|time| time / 2);
        }
        let prepared = self.prepare(&launch, &options, session)?;
        if self.storage.save.is_some() || self.storage.resume.is_some() || self.cluster.is_some() {
            options.storage =
                Storage { identity: compatibility::of(self, &launch, &prepared)?, ..self.storage.clone() };
        }
        Ok(Plan { launch, search_options, options, prepared })
    }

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
            let subject = (plan, pts, self.questions.every_path);
            sampling
                .add_to(&mut report, subject, &budget, session, |trace, formula| narration.trace(trace, formula))?;
            let news = prepared.program.assumptions().into_iter().filter(|new| !report.assumptions.contains(new));
            report.assumptions.extend(news.collect::<Vec<_>>());
        }
        drop(narration);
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

    fn prepare(&self, launch: &Launch, options: &search::Options, session: &mut Session) -> Result<Prepared, Error> {
        let keeps_output = self.questions.distribution.as_deref() == Some("stdout");
        let heap = options.budget.memory / HEAP_FRACTION;
        let settings = Settings {
            stop: Arc::clone(&session.stop),
            properties: self.invocation.system_properties.clone(),
            input: Input::Bytes(Arc::clone(&launch.stdin)),
            output: if keeps_output { Output::Keep } else { Output::Discard },
            seeded: self.invocation.seeded.unwrap_or_default(),
            heap_bytes: heap.min(LEAST_HEAP).max(heap / options.workers) as u64,
        };
        let is_stored = self.storage.save.is_some() || self.storage.resume.is_some();
        let keeps_all_labels =
            is_stored || !self.outputs.exports.is_empty() || !launch.application.listeners.is_empty();
        Prepared::new(launch.spec(settings), &self.questions, &launch.application.labellers, keeps_all_labels, session)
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
