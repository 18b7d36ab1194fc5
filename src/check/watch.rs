//! Follows a running search: shows its bounds as they tighten, and ends it once they are good enough.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cluster::Inquiry;
use super::notes::Notes;
use super::prepare::Prepared;
use super::questions::Resolved;
use super::tactics::Tactics;
use super::{Check, Session, limits};
use crate::analysis::{self, Finding, Outlook, Verdict};
use crate::pts::{Atom, Graph, LabelSet, Pts};
use crate::report::{Bounds, Sample};
use crate::search::cluster::{ClusterError, Fate, Patience, Split, Surveyor};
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

    /// Whether the bounds are worth computing now.
    fn is_curious(&self, states: usize, status: &Status) -> bool {
        self.is_shown || self.tactics.fail_fast || status.waiting_probability < self.tactics.precision_at(states)
    }

    /// Shows the findings, and tells whether they are good enough. `frontier` bounds the frontier's probability.
    fn judge(
        &mut self,
        (states, status): (usize, &Status),
        findings: &[Finding],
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

        let verdicts = || findings.iter().map(|finding| finding.verdict);
        let is_settled = verdicts().any(|it| it == Verdict::Fail) || verdicts().all(|it| it == Verdict::Pass);
        if self.tactics.fail_fast && is_settled {
            return Some(StopReason::Verdict);
        }
        let precision = self.tactics.precision_at(states);
        let width = intervals.flatten().map(|interval| interval.upper - interval.lower).fold(0.0, f64::max);
        let is_precise =
            status.waiting_probability < precision && (width < precision || frontier() < precision / FUTILITY);
        is_precise.then_some(StopReason::Precision)
    }
}

impl Surveyor for Watch<'_, '_> {
    fn survey(&mut self, split: &mut Split<'_>, status: &Status) -> Result<Option<StopReason>, ClusterError> {
        let (states, stop) = (split.states(), Arc::clone(&self.session.stop));
        if !split.link.any(self.is_curious(states, status))? {
            return Ok(None);
        }
        let patience = Patience::until(Instant::now() + status.elapsed.max(LEAST_TIME), Some(&stop));
        let inquiry = Inquiry { options: self.options, patience, cycle_exchanges: u64::MAX };
        let finding = |resolved: &Resolved| Ok(inquiry.finding(split, &resolved.property)?.0);
        let findings = self.prepared.properties.iter().map(finding).collect::<Result<Vec<_>, ClusterError>>()?;
        let may_be_precise = status.waiting_probability < self.tactics.precision_at(states);
        let exits = may_be_precise.then(|| inquiry.exits(split)).transpose()?.flatten();
        Ok(self.judge((states, status), &findings, || exits.map_or(0.0, |exits| exits.of(&[Fate::Frontier]).upper)))
    }
}

impl Observer for Watch<'_, '_> {
    fn observe(&mut self, pts: &Pts, status: &Status) -> Option<StopReason> {
        if !self.is_curious(pts.states(), status) {
            return None;
        }
        let stop = Arc::clone(&self.session.stop);
        let deadline = Instant::now() + status.elapsed.max(LEAST_TIME);
        let budget = limits::for_analysis(self.memory, Some(deadline), Some(&stop));
        let analyse = |resolved: &Resolved| analysis::analyse(pts, &resolved.property, self.options, &budget);
        let findings: Vec<_> = self.prepared.properties.iter().map(analyse).collect();
        self.judge((pts.states(), status), &findings, || analysis::unexplored(pts, &budget).frontier.upper)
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

    fn take_notes(&mut self, notes: &str) {
        self.notes.assume(serde_json::from_str::<Notes>(notes).unwrap_or_default().assumptions);
    }

    fn take_atoms(&mut self, saved: &[Atom]) {
        self.prepared.program.watches.resume_atoms(saved);
    }

    fn warn(&mut self, warning: String) {
        self.session.warn(warning);
    }
}
