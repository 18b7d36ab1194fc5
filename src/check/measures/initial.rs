//! The violation probabilities of LTL properties on a chain with several initial states.
//!
//! The ordinary analysis starts in an added root, and so gives an average. It still tells whether any initial state has
//! a violation, and finds one. The numbers are replaced by the greatest and the least over the initial states.

use super::Named;
use super::describe::describe;
use crate::analysis::measure::{Evaluation, Measured};
use crate::check::anytime::Anytime;
use crate::check::assess::Subject;
use crate::logic::{Formula, Logic, Measure, Relation, Statistic, Threshold};
use crate::pts::{Chain, Graph};
use crate::report::{Report, Verdict};

/// Corrects a report on a `subject` that has a root.
pub fn take_worst_start(report: &mut Report, subject: &Subject, anytime: &mut Anytime) {
    let (pts, options) = (subject.pts, subject.questions.options(false));
    let starts = pts.successors(pts.initial()).len();
    let all = report.properties.iter_mut().zip(subject.properties);
    for (described, resolved) in all.filter(|(_, it)| it.property.logic == Logic::Ltl) {
        let property = &resolved.property;
        let measure = Measure {
            statistic: Statistic::Probability(Formula::Not(property.formula.clone().into())),
            given: None,
            extreme: None,
            threshold: Some(Threshold { relation: Relation::AtMost, value: property.threshold.clone() }),
        };
        let evaluation = Evaluation { pts, measure: &measure, options, wants_values: false, has_root: true };
        let measured = anytime.answer(Ok(Measured::unknown(&measure)), |it| evaluation.run(it.budget));
        let found =
            describe(&Named { name: String::new(), text: String::new(), measure }, measured.as_ref(), options.exact);
        if !options.every_path && !property.threshold.is_zero() {
            described.verdict = found.verdict.unwrap_or(Verdict::Unknown);
        }
        // No initial state lacks more progress than all of them do together.
        let lacking = |progress: f64| ((1.0 - progress).next_up() * starts as f64).next_up();
        described.progress =
            described.progress.map(|it| if it == 1.0 { it } else { (1.0 - lacking(it)).next_down().max(0.0) });
        described.violation = Some(found.greatest.unwrap_or(found.value));
        described.least = found.least;
        described.limitation = found.limitation.or(described.limitation.take());
    }
    let search = &mut report.search;
    if !search.complete {
        search.unexplored = (search.unexplored * starts as f64).next_up().min(1.0);
    }
}
