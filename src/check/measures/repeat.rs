//! Searches again when a counter turns out to be more than a reward.
//!
//! Each repeat keeps at least one more counter in the state, so there are only as many as there are counters.

use crate::analysis::measure::Source;
use crate::check::plan::Plan;
use crate::check::reporting::Analysed;
use crate::check::sample::Estimator;
use crate::check::{Check, Error, Session};
use crate::program::Counter;
use crate::pts::Loss;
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
        let mut reasons = Vec::new();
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
            let unfit: Vec<_> = counters.filter(|it| it.use_in(losses).is_some() || may_overflow(it.field)).collect();
            if unfit.is_empty() || !self.can_repeat_search() || record.stopped_by == StopReason::Interrupt {
                // A search that has ended only in order to learn of threads says nothing yet.
                if !report.search.complete && !program.has_discoveries() {
                    reasons.into_iter().for_each(|reason| session.warn(reason));
                }
                return Ok(analysed);
            }
            for counter in unfit {
                reasons.push(why_kept(counter, counter.use_in(losses)));
                counter.keep();
            }
            plan = last.again(program.spec.settings.clone(), usize::MAX);
            plan.options.budget.states = last.options.budget.states;
        }
    }
}

/// Without a `used` place, the counter may overflow.
fn why_kept(counter: &Counter, used: Option<&Loss>) -> String {
    let cause = match used {
        Some(Loss { at: Some(at), .. }) => format!("the program reads, assigns or lowers it at {at}"),
        Some(_) => "the program reads, assigns or lowers it".to_owned(),
        None if counter.greatest < i64::MAX => "it may overflow, which a `long` would do later".to_owned(),
        None => "it may overflow".to_owned(),
    };
    format!("the counter `{}` is part of the state, so a loop that it counts may not close: {cause}", counter.name)
}
