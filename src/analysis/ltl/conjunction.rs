//! Keeps a conjunction from making the product exponentially large.
//!
//! The residuals of a conjunction are the combinations of the residuals of its conjuncts. So when the product grows
//! large, each conjunct is analysed alone. Conjuncts that cannot affect the result are left out. In any case the
//! probability of a violation is at least the greatest among the conjuncts, and at most their sum.

use super::{Question, fractions, stream};
use crate::analysis::{Bounds, Finding, Holds, Least, Limitation, Options, OverBudget, Verdict, product};
use crate::logic::Formula;
use crate::pts::{Graph, Interval};

/// The whole formula is tried first, with a product this many times the size of the system.
const TRIAL_COPIES: usize = 4;
/// The trial always gets this many bytes, so that small systems are never analysed conjunct by conjunct.
const LEAST_TRIAL: usize = 8 << 20;

pub(super) fn analyse(question: &Question, formula: &Formula<usize>) -> Finding {
    let parts = conjuncts(formula);
    if parts.len() < 2 {
        return question.answer(formula);
    }
    on_trial(question, formula).unwrap_or_else(|| by_parts(question, &parts))
}

fn conjuncts(formula: &Formula<usize>) -> Vec<Formula<usize>> {
    match formula {
        Formula::And(operands) => operands.iter().flat_map(conjuncts).collect(),
        Formula::Always(inner) => conjuncts(inner).into_iter().map(|part| Formula::Always(part.into())).collect(),
        _ => vec![formula.clone()],
    }
}

/// The answer, if a small product gives it.
fn on_trial(question: &Question, formula: &Formula<usize>) -> Option<Finding> {
    let pts = question.view.pts;
    let trial = (TRIAL_COPIES * product::bytes_for(pts.states(), pts.transitions())).max(LEAST_TRIAL);
    let is_cramped = |why| matches!(why, Limitation::Automaton | Limitation::Budget(OverBudget::Memory));
    question.answer_within(formula, Some(trial)).ok().filter(|finding| !finding.limitation.is_some_and(is_cramped))
}

/// The answer for a formula whose product is large. It may lack a counterexample.
fn at_large(question: &Question, formula: &Formula<usize>) -> Finding {
    if question.view.has_scheduling_points {
        return question.answer(formula);
    }
    let streamed = question.with_automata(formula, |residuals, quota| {
        Ok(stream::follow(question.view, residuals, &question.budget.less(quota.left())))
    });
    let Ok(Some(stream::Streamed { bounds, is_violated, is_tight })) = streamed else {
        return question.answer(formula);
    };
    let holds = if is_violated { Holds::No } else { Holds::Unknown };
    let verdict = question.verdict(&fractions(bounds.violation), holds);
    let needs_fractions = question.options.exact || (verdict == Verdict::Unknown && question.view.pts.is_complete());
    if is_tight && !needs_fractions {
        return Finding::new(verdict, holds, Some(bounds));
    }
    let mut finding = question.answer(formula);
    finding.bounds = Some(both(self::bounds(&finding), bounds));
    finding.holds = if is_violated { Holds::No } else { finding.holds };
    finding
}

fn by_parts(question: &Question, parts: &[Formula<usize>]) -> Finding {
    let mut findings: Vec<Finding> = Vec::new();
    for part in parts {
        let shows_lasso = question.shows_lasso && findings.iter().all(|finding| finding.counterexample.is_none());
        findings.push(
            Question { options: Options { exact: false, ..question.options }, shows_lasso, ..*question }.answer(part),
        );
    }
    // A prefix is safe for the whole exactly when it is safe for each part.
    let never_safe = findings.iter().any(|finding| bounds(finding).progress == 0.0 && finding.limitation.is_none());
    let matters = |it: &Finding| it.holds > Holds::AlmostSurely || !(never_safe || bounds(it).progress == 1.0);
    let kept: Vec<_> =
        parts.iter().zip(&findings).filter(|(_, it)| matters(it)).map(|(part, _)| part.clone()).collect();
    let (is_smaller, kept) = (kept.len() < parts.len(), Formula::And(kept));
    let mut whole =
        is_smaller.then(|| on_trial(question, &kept)).flatten().unwrap_or_else(|| at_large(question, &kept));

    let each = || findings.iter().map(|finding| bounds(finding).violation);
    let sum = each().map(|part| part.upper).filter(|&upper| upper > 0.0).reduce(|sum, upper| (sum + upper).next_up());
    let violation = Interval { lower: each().map(|part| part.lower).fold(0.0, f64::max), upper: sum.unwrap_or(0.0) };
    let Bounds { violation, progress } = both(bounds(&whole), Bounds { violation, progress: 0.0 });
    whole.bounds = Some(Bounds { violation, progress: if never_safe { 0.0 } else { progress } });
    if let Some(Least { bounds: least, .. }) = &mut whole.least {
        let parts = findings.iter().filter_map(|finding| finding.least.as_ref());
        least.lower = parts.map(|part| part.bounds.lower).fold(least.lower, f64::max);
        least.upper = least.upper.min(violation.upper);
    }
    if whole.holds != Holds::No {
        whole.holds = findings.iter().map(|finding| finding.holds).fold(Holds::Surely, Ord::max);
    }
    if findings.iter().any(|finding| finding.verdict == Verdict::Fail) {
        whole.verdict = Verdict::Fail;
    } else if whole.verdict == Verdict::Unknown || (whole.verdict == Verdict::Pass && question.options.every_path) {
        whole.verdict = question.verdict(&fractions(violation), whole.holds);
    }
    if whole.holds <= Holds::AlmostSurely && (never_safe || whole.holds == Holds::Surely) {
        whole.limitation = None;
    }
    if whole.holds != Holds::No || whole.counterexample.is_none() {
        let shows_it =
            |it: &Finding| it.holds == whole.holds || (question.options.every_path && whole.holds != Holds::No);
        let paths = findings.into_iter().filter(shows_it).filter_map(|finding| finding.counterexample);
        whole.counterexample = paths.rev().max_by(|one, other| one.probability.total_cmp(&other.probability));
    }
    whole
}

fn bounds(finding: &Finding) -> Bounds {
    finding.bounds.unwrap_or(Bounds::UNKNOWN)
}

/// What follows from two sound answers.
fn both(one: Bounds, other: Bounds) -> Bounds {
    let [first, second] = [one.violation, other.violation];
    let violation = Interval { lower: first.lower.max(second.lower), upper: first.upper.min(second.upper) };
    Bounds { violation, progress: one.progress.max(other.progress) }
}
