//! Makes a plain run that violates a property into the report's counterexample. Such a run is a proof: the property is
//! violated with at least the probability of that run.

use std::time::Instant;

use dashu_ratio::RBig;

use super::audit::{Auditor, Run};
use super::plan::Plan;
use super::shrink::{Shrunk, shrink};
use super::traces::describe_run;
use super::{Check, Error};

use crate::program::{Noting, Rest, Script, probability};
use crate::pts::Probability;
use crate::report::{Holds, Report, Trace, Verdict};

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
        let mut faster = (run.work > LONG_RUN).then(|| Auditor::for_long_runs(plan)).transpose()?;
        let auditor = faster.as_mut().unwrap_or(auditor);
        let surroundings = std::mem::replace(&mut auditor.machine.surroundings, run.surroundings);
        let trace = self.counterexample(index, run, plan, auditor);
        auditor.machine.surroundings = surroundings;
        let Some(trace) = trace? else { return Ok(false) };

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
        (property.holds, property.counterexample) = (Holds::No, Some(trace));
        Ok(true)
    }

    fn counterexample(
        &self,
        property: usize,
        run: &Run,
        plan: &Plan,
        auditor: &mut Auditor,
    ) -> Result<Option<Trace>, Error> {
        let deadline = plan.search_options.time.map(|time| Instant::now() + time / SHRINKING_FRACTION);
        let Some(Shrunk { choices, extent, limits }) = shrink(auditor, property, run, deadline)? else {
            return Ok(None);
        };
        let mut chooser = Noting::new(Script::new(&choices, Rest::Stop), probability);
        let shown = (extent.observations, extent.draws);
        let focus = plan.prepared.properties[property].property.formula.atoms().copied();
        let mut explanation = auditor.machine.explain(&mut chooser, &limits, focus, shown).map_err(Error::new)?;
        explanation.loop_start = explanation.loop_start.filter(|_| extent.loops);
        let probability = chooser.notes.into_iter().fold(Probability::ONE, |product, part| product * part);
        explanation.choices = choices;
        let trace = describe_run(explanation, (&self.invocation, &plan.prepared.program), run.surroundings);
        Ok(Some(Trace { probability: probability.interval().lower, sampled: true, ..trace }))
    }
}
