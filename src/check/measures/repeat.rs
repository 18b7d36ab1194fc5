//! Searches again when a counter turns out to be more than a reward.
//!
//! Each repeat keeps at least one more counter in the state, so there are only as many as there are counters.

use crate::analysis::measure::Source;
use crate::check::plan::Plan;
use crate::check::reporting::Analysed;
use crate::check::sample::Estimator;
use crate::check::{Check, Error, Session};
use crate::search::StopReason;

impl Check {
    /// A search that is saved, resumed or shared must keep the states that it began with.
    pub(in crate::check) fn can_repeat_search(&self) -> bool {
        self.storage.save.is_none() && self.storage.resume.is_none() && self.cluster.is_none()
    }

    /// As [`Self::search_and_analyse`], until no counter that is kept out of the state is used or can overflow.
    pub(in crate::check) fn search_with_counters(
        &self,
        mut plan: Plan,
        estimator: &mut Estimator,
        session: &mut Session,
    ) -> Result<Analysed, Error> {
        loop {
            let analysed = self.search_and_analyse(plan, Some(estimator), session)?;
            let Analysed { plan: last, report, pts, record, .. } = &analysed;
            let (program, measures) = (&last.prepared.program, last.prepared.measures());
            let may_overflow = |field| {
                let suspects = measures.iter().zip(&report.measures).filter(|(_, report)| report.may_overflow);
                let mut sources = suspects.filter_map(|(named, _)| Some(&named.measure.quantity()?.source));
                sources.any(|source| matches!(source, Source::Counter { field: own, .. } if *own == field))
            };
            let losses = pts.as_ref().map_or(&[][..], |pts| pts.losses());
            let counters = program.watches.counters(program.spec.settings.shortcuts);
            let unfit: Vec<_> = counters.filter(|it| it.is_used_in(losses) || may_overflow(it.field)).collect();
            if unfit.is_empty() || !self.can_repeat_search() || record.stopped_by == StopReason::Interrupt {
                return Ok(analysed);
            }
            unfit.into_iter().for_each(|counter| counter.keep());
            plan = last.again(program.spec.settings.clone(), usize::MAX);
            plan.options.budget.states = last.options.budget.states;
        }
    }
}
