//! Runs a counterexample or a witness plainly, to see that the program really does what the search says.
//!
//! A path that no plain run shows is a disagreement, and never a counterexample.

use std::sync::Arc;

use super::{Audit, Auditor, Run, comparing};
use crate::analysis::Judgement;
use crate::check::Error;
use crate::check::plan::Plan;
use crate::program::{Limits, Rest, RunEnd, Script};
use crate::pts::LabelSet;
use crate::report::Report;

/// A plain run gets twice the ticks that the search took for the path, and these. It may do work that the search
/// deferred, or found in the library's caches.
const SPARE_PROGRAM_TICKS: u64 = 1 << 16;
const SPARE_LIBRARY_TICKS: u64 = 1 << 24;
/// A run that is cut off before it shows the path is tried once more, with so many times the ticks.
const RETRY_FACTOR: u64 = 64;
/// A run may show this many observations beyond the path.
const SPARE_OBSERVATIONS: usize = 1 << 10;

/// A path of a search that a verdict rests on. A loop is unrolled a few times.
pub struct Claim {
    /// The position of the property in the report.
    pub property: usize,
    pub choices: Arc<[u64]>,
    /// The labels of the path's states. An LTL counterexample that is finite needs none, since a run can be judged.
    pub labels: Option<Vec<LabelSet>>,
    /// The path ends in a loop with no draw, so a run must neither end nor draw again.
    pub ends_in_silence: bool,
    /// The steps of the path, and the calls and loop iterations that the search took for them.
    pub steps: usize,
    pub ticks: u64,
}

impl Auditor {
    pub(super) fn confirm(
        &mut self,
        claim: &Claim,
        plan: &Plan,
        report: &Report,
        audit: &mut Audit,
    ) -> Result<(), Error> {
        let run = Run { choices: claim.choices.clone(), surroundings: self.machine.surroundings, work: claim.ticks };
        self.runs += 1;
        for factor in [1, RETRY_FACTOR] {
            let ticks = |spare: u64| (2 * claim.ticks + spare).saturating_mul(factor);
            let limits = Limits {
                observations: claim.steps.max(claim.labels.as_ref().map_or(0, Vec::len))
                    + claim.choices.len()
                    + SPARE_OBSERVATIONS,
                program_ticks: ticks(SPARE_PROGRAM_TICKS),
                library_ticks: ticks(SPARE_LIBRARY_TICKS),
                ..Limits::NONE
            };
            let mut script = Script::new(&claim.choices, Rest::Stop);
            let (end, judgements) = self.run(&mut script, &limits)?;
            audit.note_violations(&run, &judgements);
            let follows = || script.position == claim.choices.len() && self.shows_path(claim, plan, &end);
            let is_confirmed = match judgements[claim.property] {
                Judgement::Violated(_) => true,
                Judgement::Satisfied => false,
                Judgement::Undecided => follows(),
            };
            if is_confirmed {
                self.note_reader(&claim.choices, Rest::Stop, limits, judgements);
                return Ok(());
            } else if end != RunEnd::CutOff {
                break;
            }
        }
        let name = &report.properties[claim.property].name;
        audit.disagree(&run, || format!("a plain run does not show the path that the search gives for `{name}`"));
        Ok(())
    }

    /// Whether the last run has shown the labels of the claimed path.
    fn shows_path(&self, claim: &Claim, plan: &Plan, end: &RunEnd) -> bool {
        let Some(labels) = &claim.labels else { return false };
        let shown = self.machine.word.observations.iter().map(|observation| &observation.labels);
        let (expected, shown) = comparing(plan, |it| (it.changes(labels.iter()), it.changes(shown)));
        match end {
            RunEnd::Loops if claim.ends_in_silence => shown.starts_with(&expected) || expected.starts_with(&shown),
            RunEnd::CutOff => shown.starts_with(&expected),
            _ => !claim.ends_in_silence && shown.starts_with(&expected),
        }
    }
}
