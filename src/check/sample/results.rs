//! Puts what sampling found into a report.

use dashu_ratio::RBig;

use super::{Sampler, Sampling};
use crate::analysis::{Budget, SearchHints, Trace};
use crate::check::prepare::Prepared;
use crate::check::{Error, Session};
use crate::logic::{Formula, Logic};
use crate::pts::{AtomId, Interval, Pts};
use crate::report::{self, Holds, Report, Verdict};
use crate::search;

impl Sampling {
    /// Gives each LTL property an estimate, and a counterexample if the search found none and a run did.
    pub(in crate::check) fn add_to(
        self,
        report: &mut Report,
        (prepared, options, pts, every_path): (&Prepared, &search::Options, &Pts, bool),
        budget: &Budget,
        session: &mut Session,
        mut narrate: impl FnMut(&Trace, &Formula<AtomId>) -> Result<report::Trace, Error>,
    ) -> Result<(), Error> {
        let all: Vec<_> = prepared.properties.iter().map(|resolved| resolved.property.clone()).collect();
        let (properties, reports): (Vec<_>, Vec<_>) =
            all.iter().zip(&mut report.properties).filter(|(property, _)| property.logic == Logic::Ltl).unzip();
        let (hints, atoms) = (&SearchHints::new(&all), &|| prepared.atoms());
        let sampler = Sampler { plan: self, seed: options.seed, pts, properties: &properties, hints, atoms };
        let results = sampler.sample(&prepared.program, options.workers.get(), budget).map_err(Error::new)?;

        for ((property, report), sampled) in properties.iter().zip(reports).zip(results) {
            let Some(bounds) = &mut report.violation else { continue };
            if sampled.frontier > 0.0 && sampled.plan.runs < self.runs {
                session.warn(format!("sampling was stopped after {} of {} runs", sampled.plan.runs, self.runs));
            }
            let mut estimate = sampled.estimate(Interval { lower: bounds.lower, upper: bounds.upper });
            // A violating run is a proof, not a statistic: the property is violated with at least its probability.
            if let Some(trace) = sampled.violation.filter(|_| report.holds != Holds::No) {
                bounds.lower = bounds.lower.max(trace.probability);
                (estimate.lower, estimate.upper) = (estimate.lower.max(bounds.lower), estimate.upper.max(bounds.lower));
                let is_above = RBig::try_from(bounds.lower).is_ok_and(|lower| lower > property.threshold);
                if is_above || every_path || property.threshold.is_zero() {
                    report.verdict = Verdict::Fail;
                }
                report.holds = Holds::No;
                report.counterexample = Some(report::Trace { sampled: true, ..narrate(&trace, &property.formula)? });
            }
            report.estimate = Some(estimate);
        }
        Ok(())
    }
}
