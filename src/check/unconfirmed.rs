//! What a report says when a budget ends before its paths have been explained and run plainly.
//!
//! A failure that rests on a path which no plain run has shown is taken back.

use super::clock::cause;
use crate::report::{Bounds, Holds, PropertyReport, Report, Trace, Verdict};
use crate::support::meter::Spent;

impl Report {
    /// Removes the paths that were not explained. Their failures stand only if the check `skips_audit`.
    pub(super) fn drop_untold_paths(&mut self, skips_audit: bool) {
        let take = |trace: &mut Option<Trace>| trace.take_if(|it| it.untold.is_some())?.untold;
        for property in &mut self.properties {
            let spent = take(&mut property.counterexample).or(take(&mut property.witness));
            match spent {
                Some(spent) if property.verdict == Verdict::Fail && !skips_audit => property.take_back_failure(spent),
                Some(spent) => property.limitation = Some(format!("its path is not shown, because {}", cause(spent))),
                None => {}
            }
        }
        for measure in &mut self.measures {
            if let Some(spent) = measure.example.take_if(|it| it.trace.untold.is_some()).and_then(|it| it.trace.untold)
            {
                measure.limitation = Some(format!("its example is not shown, because {}", cause(spent)));
            }
        }
    }
}

impl PropertyReport {
    /// Does nothing unless the property has failed.
    pub(super) fn take_back_failure(&mut self, spent: Spent) {
        if self.verdict != Verdict::Fail {
            return;
        }
        (self.verdict, self.holds, self.counterexample) = (Verdict::Unknown, Holds::Unknown, None);
        for bounds in self.violation.iter_mut().chain(&mut self.least) {
            *bounds = Bounds::new(0.0, bounds.upper);
        }
        self.is_unconfirmed = true;
        self.limitation = Some(format!(
            "the search found a violation, but {} before a plain run confirmed it; --no-audit takes the search's word",
            cause(spent)
        ));
    }
}
