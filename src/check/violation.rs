//! Makes a plain run that violates a property into the report's counterexample. Such a run is a proof: the property is
//! violated with at least the probability of that run.

use std::time::Instant;

use dashu_ratio::RBig;

use super::audit::{Auditor, Run};
use super::clock::{self, Phase};
use super::plan::Plan;
use super::shrink::{Shrunk, shrink};
use super::traces::describe_run;
use super::{Check, Error};

use crate::program::{Explanation, Limits, Noting, Program, Rest, Script, probability};
use crate::pts::Probability;
use crate::report::{Holds, Report, Step, Trace, Verdict};

/// A run of more ticks than this is worth booting a faster machine for.
const LONG_RUN: u64 = 1 << 20;
/// Shrinking may take this fraction of `--time`.
const SHRINKING_FRACTION: u32 = 16;

impl Check {
    /// Adds a run that violates the property at `index` to the report, in a shorter and simpler form if there is one.
    /// Tells whether the run does violate it.
    pub(super) fn add_violation(
        &self,
        (report, index): (&mut Report, usize),
        run: &Run,
        plan: &Plan,
        auditor: &mut Auditor,
    ) -> Result<bool, Error> {
        let mut faster = (run.work > LONG_RUN && !plan.clock.is_over(Phase::Extras) && plan.has_room_for_machine())
            .then(|| Auditor::for_long_runs(plan))
            .transpose()?;
        let auditor = faster.as_mut().unwrap_or(auditor);
        let surroundings = std::mem::replace(&mut auditor.machine.surroundings, run.surroundings);
        let trace = auditor.unless_halted(|auditor| self.counterexample(index, run, plan, auditor));
        auditor.machine.surroundings = surroundings;
        // The run was a plain one, so it is a proof even if there is no time to tell its steps.
        let bare = |spent| {
            let steps = vec![Step::remark(format!("the steps are not shown, because {}", clock::cause(spent)))];
            let rules = plan.prepared.program.interleaving().as_choices([]);
            let explanation = Explanation { choices: run.choices.to_vec(), rules, ..Explanation::default() };
            let trace = describe_run(explanation, (&self.invocation, &plan.prepared.program), run.surroundings);
            Some(Trace { steps, sampled: true, ..trace })
        };
        let Some(trace) = trace?.unwrap_or_else(bare) else { return Ok(false) };

        let (property, threshold) =
            (&mut report.properties[index], &plan.prepared.properties[index].property.threshold);
        // Nothing is known of how likely other surroundings are.
        if let Some(bounds) = property.violation.as_mut().filter(|_| run.surroundings == surroundings) {
            bounds.lower = bounds.lower.max(trace.probability).min(bounds.upper);
        }
        let is_above = property.violation.iter().any(|it| RBig::try_from(it.lower).is_ok_and(|it| it > *threshold));
        if is_above || self.questions.every_path || threshold.is_zero() {
            property.verdict = Verdict::Fail;
        }
        if std::mem::take(&mut property.is_unconfirmed) {
            property.limitation = None;
        }
        (property.holds, property.counterexample) = (Holds::No, Some(trace));
        Ok(true)
    }

    /// The command that repeats a run which has not been explained, for a warning.
    pub(super) fn replay_of(&self, run: &Run, program: &Program) -> String {
        let choices = [program.interleaving().as_choices([]), run.choices.to_vec()].concat();
        self.invocation.replay(&choices, &program.watches.early_classes, run.surroundings)
    }

    /// A run in its simplest form, unless it does not violate the property.
    pub(super) fn counterexample(
        &self,
        property: usize,
        run: &Run,
        plan: &Plan,
        auditor: &mut Auditor,
    ) -> Result<Option<Trace>, Error> {
        let deadline = plan.search_options.time.map(|time| Instant::now() + time / SHRINKING_FRACTION);
        let deadline = deadline.into_iter().chain(plan.clock.part_of(Phase::Confirmation, 0.25)).min();
        let Some(Shrunk { choices, extent, limits }) = shrink(auditor, property, run, deadline)? else {
            return Ok(None);
        };
        let mut chooser = Noting::new(Script::new(&choices, Rest::Stop), probability);
        let shown = (extent.observations, extent.draws);
        let focus = plan.prepared.properties[property].property.formula.atoms().copied();
        // Only the last lines of a long run are kept, so it must not go on far beyond the violation.
        let limits = Limits { observations: if extent.loops { limits.observations } else { shown.0 + 1 }, ..limits };
        let explanation = auditor.machine.explain(&mut chooser, &limits, focus, shown);
        let mut explanation = explanation.map_err(|error| auditor.fault(error))?;
        explanation.loop_start = explanation.loop_start.filter(|_| extent.loops);
        let probability = chooser.notes.into_iter().fold(Probability::ONE, |product, part| product * part);
        explanation.choices = choices;
        let trace = describe_run(explanation, (&self.invocation, &plan.prepared.program), run.surroundings);
        Ok(Some(Trace { probability: probability.interval().lower, sampled: true, ..trace }))
    }
}
