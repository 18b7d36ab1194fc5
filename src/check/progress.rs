//! Follows a running search: shows its bounds as they tighten, and ends it once they are good enough.
//!
//! It never changes the stored system, so ending a search only widens its bounds.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::clock::Phase;
use super::notes::Notes;
use super::plan::Plan;
use super::prepare::Prepared;
use super::questions::Resolved;
use super::reserve::Reserve;
use super::sample::Estimator;
use super::search_options::SearchOptions;
use super::split_findings::SplitAnalysis;
use super::{Check, Session, measures};
use crate::analysis::{self, Finding, SearchHints, Verdict};
use crate::pts::{Atom, Graph, LabelSet, Pts};
use crate::report::{Bounds, Sample};
use crate::search::cluster::{ClusterError, Cutoff, RunEnd, Split, SplitObserver};
use crate::search::{Observer, Status, StopReason};
use crate::support::meter::Spent;

/// What cannot be followed keeps an interval wide for good. The search then stops when the frontier is this much less
/// probable than the precision.
const FUTILITY: f64 = 16.0;

/// A live analysis may take as long as the search has, and at least this long.
const LEAST_TIME: Duration = Duration::from_millis(500);

/// A failure that a random run has shown is announced once the search has taken this long.
const ANNOUNCE_AFTER: Duration = Duration::from_secs(2);
/// A search with no budget ends after this long if every property has failed and it has no hope of finishing.
const HOPELESS_AFTER: Duration = Duration::from_secs(10);
/// A hopeless search leaves the time after this share to runs, if its frontier is less probable than the second number.
const SEARCH_SHARE: f64 = 0.85;
const SMALL_FRONTIER: f64 = 0.25;

pub struct Progress<'a, 'b> {
    check: &'a Check,
    plan: &'a Plan,
    session: &'a mut Session<'b>,
    prepared: &'a Prepared,
    hints: SearchHints,
    options: analysis::Options,
    search_options: SearchOptions,
    reserve: Reserve<'a>,
    /// The memory to keep for each distinct set of labels, which may hold a value that the report lists.
    label_bytes: usize,
    /// A report will show the bounds over time, so they are computed at every look.
    has_figures: bool,
    /// Present if runs may share the time with the search.
    estimator: Option<&'a mut Estimator>,
    /// The user has said how long to search, or wants the search itself.
    is_bounded: bool,
    /// For each property, whether the user has been told that a run fails it.
    announced: Vec<bool>,
    /// The search will be repeated if it meets a use of a counter, so it may end there.
    can_repeat: bool,
    notes: Notes,
    pub history: Vec<Sample>,
}

impl<'a, 'b> Progress<'a, 'b> {
    pub fn new(
        check: &'a Check,
        plan: &'a Plan,
        estimator: Option<&'a mut Estimator>,
        session: &'a mut Session<'b>,
    ) -> Self {
        let (prepared, search_options) =
            (&plan.prepared, SearchOptions { time: plan.options.budget.time, ..plan.search_options });
        let lists_values = check.questions.distribution.is_some() || !prepared.measures.is_empty();
        let SearchOptions { time, precision, .. } = search_options;
        let keeps_system = check.storage.save.is_some() || !check.outputs.exports.is_empty();
        let asks_more =
            check.questions.exact || check.questions.distribution.is_some() || !prepared.measures.is_empty();
        let every_path = check.questions.every_path;
        Self {
            check,
            plan,
            has_figures: check.outputs.has_figures(),
            can_repeat: estimator.is_some() && check.can_repeat_search(),
            estimator,
            is_bounded: time.is_some()
                || precision.is_some()
                || search_options.memory.is_some()
                || keeps_system
                || asks_more,
            announced: vec![false; prepared.properties.len()],
            session,
            prepared,
            hints: SearchHints::new(&prepared.formulas()).with_measures(!prepared.measures.is_empty()),
            options: analysis::Options { exact: false, every_path, program: true, brief: true },
            search_options,
            reserve: Reserve::new(check, plan),
            label_bytes: if lists_values { analysis::BYTES_PER_VALUE } else { 0 },
            notes: Notes::new(&check.questions, prepared),
            history: Vec::new(),
        }
    }

    /// The notes of this search, and of the one that it continues.
    pub fn current_notes(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.assume(self.prepared.program.assumptions());
        notes.reductions.extend(self.prepared.program.reductions());
        notes
    }

    /// When an analysis that starts during the search must end. It leaves half of `--time`'s remainder.
    fn live_deadline(&self, status: &Status) -> Instant {
        let deadline = Instant::now() + status.elapsed.max(LEAST_TIME);
        self.session.clock.part_of(Phase::Search, 0.5).map_or(deadline, |half| half.min(deadline))
    }

    /// Whether the bounds are worth computing now.
    fn wants_bounds(&self, states: usize, status: &Status) -> bool {
        self.has_figures
            || self.session.console.wants_progress(self.session.elapsed())
            || self.search_options.fail_fast
            || status.waiting_probability < self.search_options.precision_at(states)
    }

    /// Lets runs have their share of the time, and tells whether they make the rest of the search needless.
    fn sample(&mut self, system: (Option<&Pts>, usize), elapsed: Duration) -> Option<StopReason> {
        let (estimator, time) = (self.estimator.as_deref_mut()?, self.search_options.time);
        if !estimator.interlude(system, elapsed, time) {
            return None;
        }
        if time.is_none_or(|time| elapsed < time / 2) {
            self.prepared.program.adopt_discoveries(estimator.notices());
        }
        let must_hold = |resolved: &Resolved| self.options.every_path || resolved.property.threshold.is_zero();
        let properties = self.prepared.properties.iter().enumerate();
        let failed: Vec<_> =
            properties.filter(|(index, it)| must_hold(it) && estimator.violation(*index).is_some()).collect();
        let is_hopeless = estimator.share.is_hopeless && estimator.share.frontier > 0.5 && elapsed >= HOPELESS_AFTER;
        if (self.search_options.fail_fast && !failed.is_empty())
            || (failed.len() == self.announced.len() && is_hopeless && !self.is_bounded)
        {
            return Some(StopReason::Verdict);
        }
        for (index, Resolved { name, .. }) in failed.into_iter().filter(|_| elapsed >= ANNOUNCE_AFTER) {
            if !std::mem::replace(&mut self.announced[index], true) {
                self.session.console.note(&format!("a random run fails `{name}`; the search goes on to bound its probability, and Ctrl-C or --fail-fast ends it with the report"));
            }
        }
        // The last runs start from the frontier, which pays if that is improbable.
        let is_late = time.is_some_and(|time| elapsed >= time.mul_f64(SEARCH_SHARE));
        (is_late && estimator.share.is_hopeless && estimator.share.frontier < SMALL_FRONTIER)
            .then_some(StopReason::Time)
    }

    /// Shows the findings, and tells whether they are good enough. `frontier` bounds the frontier's probability.
    fn judge(
        &mut self,
        (states, status): (usize, &Status),
        (findings, of_measures): (&[Finding], &[Verdict]),
        frontier: impl FnOnce() -> f64,
    ) -> Option<StopReason> {
        let intervals = findings.iter().map(|finding| finding.bounds.map(|bounds| bounds.violation));
        let sample = Sample {
            seconds: self.session.elapsed().as_secs_f64(),
            states,
            resident: status.resident,
            violations: intervals.clone().map(|known| known.map(|it| Bounds::new(it.lower, it.upper))).collect(),
        };
        self.session.console.progress(&sample);
        self.history.push(sample);

        let verdicts = || findings.iter().map(|finding| finding.verdict).chain(of_measures.iter().copied());
        let is_settled = verdicts().any(|it| it == Verdict::Fail)
            || verdicts().all(|it| it == Verdict::Pass) && of_measures.len() == self.prepared.measures.len();
        if self.search_options.fail_fast && is_settled {
            return Some(StopReason::Verdict);
        }
        let precision = self.search_options.precision_at(states);
        let width = intervals.flatten().map(|interval| interval.upper - interval.lower).fold(0.0, f64::max);
        // The widths of measures are not followed while the search runs, so with them only the frontier can say that it is done.
        let width = if self.prepared.measures.is_empty() { width } else { 1.0 };
        let is_precise =
            status.waiting_probability < precision && (width < precision || frontier() < precision / FUTILITY);
        is_precise.then_some(StopReason::Precision)
    }
}

impl SplitObserver for Progress<'_, '_> {
    fn observe_split(&mut self, split: &mut Split<'_>, status: &Status) -> Result<Option<StopReason>, ClusterError> {
        let (states, stop) = (split.states(), Arc::clone(&self.session.stop));
        // Only the first process samples, and the others wait for it.
        if split.link.any(self.sample((None, states), status.elapsed).is_some())? {
            return Ok(Some(StopReason::Verdict));
        }
        if !split.link.any(self.wants_bounds(states, status))? {
            return Ok(None);
        }
        let patience = Cutoff::until(self.live_deadline(status), Some(&stop));
        let split_analysis = SplitAnalysis { options: self.options, patience, cycle_exchanges: u64::MAX };
        let finding = |resolved: &Resolved| Ok(split_analysis.finding(split, &resolved.property)?.0);
        let findings = self.prepared.properties.iter().map(finding).collect::<Result<Vec<_>, ClusterError>>()?;
        let may_be_precise = status.waiting_probability < self.search_options.precision_at(states);
        let exits = may_be_precise.then(|| split_analysis.exits(split)).transpose()?.flatten();
        Ok(self.judge((states, status), (&findings, &[]), || {
            exits.map_or(0.0, |exits| exits.of(&[RunEnd::Frontier]).upper)
        }))
    }
}

impl Observer for Progress<'_, '_> {
    fn observe(&mut self, pts: &Pts, status: &Status) -> Option<StopReason> {
        let program = &self.prepared.program;
        if self.can_repeat
            && program.watches.counters(program.spec.settings.shortcuts).any(|it| it.use_in(pts.losses()).is_some())
        {
            return Some(StopReason::Verdict);
        }
        if self.check.needs_thread_numbers(self.plan, pts) {
            return Some(StopReason::Verdict);
        }
        let (clock, deadline) = (self.session.clock.clone(), Some(self.live_deadline(status)));
        let frontier =
            || clock.analyse(deadline, |budget| analysis::unexplored(pts, budget).frontier.upper).unwrap_or(1.0);
        let mut status = *status;
        // The search weighs its frontier as the uniform scheduler would, and another may make it far more probable.
        if pts.has_scheduling_points() && status.waiting_probability < self.search_options.precision_at(pts.states()) {
            status.waiting_probability = frontier();
        }
        if !self.wants_bounds(pts.states(), &status) {
            return None;
        }
        let followed = if self.search_options.fail_fast { self.prepared.measures() } else { Vec::new() };
        let analysed = clock.analyse(deadline, |budget| {
            let analyse = |resolved: &Resolved| analysis::analyse(pts, &resolved.property, self.options, budget);
            let findings: Vec<_> = self.prepared.properties.iter().map(analyse).collect();
            (findings, measures::verdicts(pts, &followed, self.options, budget))
        });
        let (findings, of_measures) = analysed.ok()?;
        self.judge((pts.states(), &status), (&findings, &of_measures), frontier)
    }

    fn interlude(&mut self, pts: &Pts, elapsed: Duration) -> Option<StopReason> {
        // The search will start again with wider rules for its threads.
        if self.prepared.program.has_discoveries() && self.estimator.is_some() {
            return Some(StopReason::Verdict);
        }
        let is_hopeless = self.estimator.as_ref().is_some_and(|estimator| estimator.share.is_hopeless);
        if self.reserve.is_reached(pts, elapsed, is_hopeless) {
            return Some(StopReason::Time);
        }
        self.sample((Some(pts), pts.states()), elapsed)
    }

    fn is_decided(&self, labels: &LabelSet) -> bool {
        self.prepared.measures.is_empty() && self.hints.is_decided(labels)
    }

    fn reserve(&self, pts: &Pts) -> usize {
        self.hints.memory_needed(pts) + self.label_bytes * pts.label_sets().len()
    }

    fn atoms(&self) -> Vec<Atom> {
        self.prepared.atoms()
    }

    fn notes(&self) -> String {
        self.current_notes().to_json()
    }

    fn take_notes(&mut self, notes: &str) {
        let saved: Notes = serde_json::from_str(notes).unwrap_or_default();
        self.notes.assume(saved.assumptions);
        self.notes.reductions.extend(saved.reductions);
    }

    fn take_atoms(&mut self, saved: &[Atom]) {
        self.prepared.program.watches.resume_atoms(saved);
    }

    fn reading_watch(&self) -> Box<dyn Fn() -> Option<Spent>> {
        Box::new(self.session.clock.watch(Phase::Analysis))
    }

    fn checkpoint_watch(&self) -> Box<dyn Fn() -> Option<Spent>> {
        let clock = self.session.clock.clone();
        Box::new(move || clock.is_over(Phase::Search).then(|| clock.lateness()))
    }

    fn warn(&mut self, warning: String) {
        self.session.warn(warning);
    }
}
