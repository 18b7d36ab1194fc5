//! Keeps a conjunction from multiplying the arena.
//!
//! The residuals of a conjunction are the combinations of those of its parts. So when the arena grows large, each part
//! is analysed alone. Those that cannot affect the result are left out, and the others bound it if all else fails.

use super::{Question, fractions};
use crate::analysis::{Bounds, Finding, Holds, Limitation, Options, OverBudget, Verdict, product};
use crate::logic::Formula;
use crate::pts::{Graph, Interval};

/// The whole formula is tried first, with an arena this many times the size of the system.
const TRIAL_COPIES: usize = 4;
/// The trial always gets this many bytes, so that small systems never take the detour.
const LEAST_TRIAL: usize = 8 << 20;

pub(super) fn analyse(question: &Question, formula: &Formula<usize>) -> Finding {
    let parts = conjuncts(formula);
    if parts.len() < 2 {
        return question.answer(formula);
    }
    let pts = question.view.pts;
    let trial = (TRIAL_COPIES * product::bytes_for(pts.states(), pts.transitions())).max(LEAST_TRIAL);
    let is_cramped = |why| matches!(why, Limitation::Automaton | Limitation::Budget(OverBudget::Memory));
    let whole = question.answer_within(formula, Some(trial)).ok();
    whole.filter(|whole| !whole.limitation.is_some_and(is_cramped)).unwrap_or_else(|| by_parts(question, parts))
}

fn conjuncts(formula: &Formula<usize>) -> Vec<Formula<usize>> {
    match formula {
        Formula::And(operands) => operands.iter().flat_map(conjuncts).collect(),
        Formula::Always(inner) => conjuncts(inner).into_iter().map(|part| Formula::Always(part.into())).collect(),
        _ => vec![formula.clone()],
    }
}

fn by_parts(question: &Question, parts: Vec<Formula<usize>>) -> Finding {
    let briefly = Question { options: Options { brief: true, ..question.options }, ..*question };
    let findings: Vec<_> = parts.iter().map(|part| briefly.answer(part)).collect();
    // A prefix is safe for the whole exactly when it is safe for each part.
    let never_safe = findings.iter().any(|finding| bounds(finding).progress == 0.0 && finding.limitation.is_none());
    let matters =
        |finding: &Finding| finding.holds > Holds::AlmostSurely || !(never_safe || bounds(finding).progress == 1.0);
    let kept = parts.iter().zip(&findings).filter(|(_, finding)| matters(finding)).map(|(part, _)| part.clone());
    let mut whole = question.answer(&Formula::And(kept.collect()));

    let Bounds { violation, progress } = bounds(&whole);
    let each = || findings.iter().map(|finding| bounds(finding).violation);
    let sum =
        each().filter(|part| part.upper > 0.0).map(|part| part.upper).reduce(|sum, upper| (sum + upper).next_up());
    let lower = each().map(|part| part.lower).fold(violation.lower, f64::max);
    let violation = Interval { lower, upper: violation.upper.min(sum.unwrap_or(0.0)) };
    whole.bounds = Some(Bounds { violation, progress: if never_safe { 0.0 } else { progress } });

    let worst = findings.iter().zip(&parts).max_by(|(one, _), (other, _)| {
        let severity =
            |finding: &Finding| (finding.verdict == Verdict::Fail, finding.holds, bounds(finding).violation.lower);
        severity(one).partial_cmp(&severity(other)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let Some((worst, part)) = worst else { return whole };
    whole.holds = if whole.holds == Holds::No {
        Holds::No
    } else {
        findings.iter().map(|one| one.holds).fold(Holds::Surely, Ord::max)
    };
    whole.verdict = match (whole.verdict, worst.verdict) {
        (Verdict::Fail, _) | (_, Verdict::Fail) => Verdict::Fail,
        (Verdict::Pass, _) if !question.options.every_path => Verdict::Pass,
        _ => question.verdict(&fractions(violation), whole.holds),
    };
    let has_path = worst.verdict == Verdict::Fail || matches!(whole.holds, Holds::AlmostSurely | Holds::No);
    if whole.counterexample.is_none() && has_path && !question.options.brief {
        whole.counterexample = question.answer(part).counterexample;
    }
    if whole.holds <= Holds::AlmostSurely && (never_safe || whole.holds == Holds::Surely) {
        whole.limitation = None;
    }
    whole
}

fn bounds(finding: &Finding) -> Bounds {
    finding.bounds.unwrap_or(Bounds::UNKNOWN)
}
