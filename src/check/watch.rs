//! Follows a running search: shows its bounds as they tighten, and ends it once they are good enough.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::notes::Notes;
use super::prepare::Prepared;
use super::questions::Resolved;
use super::tactics::Tactics;
use super::{Check, Session, limits};
use crate::analysis::{self, Budget, Finding, Outlook, Verdict};
use crate::pts::{Atom, Graph, LabelSet, Pts};
use crate::report::{Bounds, Sample};
use crate::search::{Observer, Status, StopReason};

/// What cannot be followed keeps an interval wide for good. The search then stops when the frontier is this much less
/// probable than the precision.
const FUTILITY: f64 = 16.0;

/// A live analysis may take as long as the search has, and at least this long.
const LEAST_TIME: Duration = Duration::from_millis(500);

pub struct Watch<'a, 'b> {
    session: &'a mut Session<'b>,
    prepared: &'a Prepared,
    outlook: Outlook,
    options: analysis::Options,
    tactics: Tactics,
    memory: usize,
    /// Someone will see the bounds, so they are computed at every look.
    is_shown: bool,
    notes: Notes,
    pub history: Vec<Sample>,
}

impl<'a, 'b> Watch<'a, 'b> {
    pub fn new(
        check: &Check,
        prepared: &'a Prepared,
        tactics: Tactics,
        memory: usize,
        session: &'a mut Session<'b>,
    ) -> Self {
        let properties: Vec<_> = prepared.properties.iter().map(|resolved| resolved.property.clone()).collect();
        let every_path = check.questions.every_path;
        Self {
            is_shown: session.console.is_live() || check.outputs.has_figures(),
            session,
            prepared,
            outlook: Outlook::new(&properties),
            options: analysis::Options { exact: false, every_path, program: true, brief: true },
            tactics,
            memory,
            notes: Notes::new(&check.questions, &prepared.properties, &prepared.atoms()),
            history: Vec::new(),
        }
    }

    /// What this search has relied on, and the one that it continues.
    pub fn assumptions(&self) -> Vec<String> {
        self.current_notes().assumptions
    }

    fn current_notes(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.assume(self.prepared.program.assumptions());
        notes
    }

    fn findings(&self, pts: &Pts, budget: &Budget) -> Vec<Finding> {
        let analyse = |resolved: &Resolved| analysis::analyse(pts, &resolved.property, self.options, budget);
        self.prepared.properties.iter().map(analyse).collect()
    }
}

impl Observer for Watch<'_, '_> {
    fn observe(&mut self, pts: &Pts, status: &Status) -> Option<StopReason> {
        let precision = self.tactics.precision_at(pts.states());
        let may_be_precise = status.waiting_probability < precision;
        if !(self.is_shown || self.tactics.fail_fast || may_be_precise) {
            return None;
        }
        let stop = Arc::clone(&self.session.stop);
        let deadline = Instant::now() + status.elapsed.max(LEAST_TIME);
        let budget = limits::for_analysis(self.memory, Some(deadline), Some(&stop));
        let findings = self.findings(pts, &budget);

        let intervals = findings.iter().map(|finding| finding.bounds.map(|bounds| bounds.violation));
        let sample = Sample {
            seconds: self.session.elapsed().as_secs_f64(),
            states: pts.states(),
            resident: status.resident,
            violations: intervals.clone().map(|known| known.map(|it| Bounds::new(it.lower, it.upper))).collect(),
        };
        self.session.console.progress(&sample);
        self.history.push(sample);

        let verdicts = || findings.iter().map(|finding| finding.verdict);
        let is_settled = verdicts().any(|it| it == Verdict::Fail) || verdicts().all(|it| it == Verdict::Pass);
        if self.tactics.fail_fast && is_settled {
            return Some(StopReason::Verdict);
        }
        let width = intervals.flatten().map(|interval| interval.upper - interval.lower).fold(0.0, f64::max);
        let is_futile = || analysis::unexplored(pts, &budget).frontier.upper < precision / FUTILITY;
        (may_be_precise && (width < precision || is_futile())).then_some(StopReason::Precision)
    }

    fn is_decided(&self, labels: &LabelSet) -> bool {
        self.outlook.is_decided(labels)
    }

    fn reserve(&self, pts: &Pts) -> usize {
        self.outlook.memory_needed(pts)
    }

    fn atoms(&self) -> Vec<Atom> {
        self.prepared.atoms()
    }

    fn notes(&self) -> String {
        self.current_notes().to_json()
    }

    fn resumed(&mut self, notes: &str, atoms: &[Atom]) {
        self.prepared.program.watches.resume_atoms(atoms);
        self.notes.assume(serde_json::from_str::<Notes>(notes).unwrap_or_default().assumptions);
    }

    fn warn(&mut self, warning: String) {
        self.session.warn(warning);
    }
}
