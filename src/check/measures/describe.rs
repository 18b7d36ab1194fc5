//! From what the analysis knows of a measure to its part of the report.
//!
//! Bounds are rounded outward, and are never narrowed here.

use super::{Named, ResolvedMeasure};
use crate::analysis::measure::{
    Enclosure, Evaluation, Extended, Measure, Measured, Outcome, Overflow, Source, Undefined,
};
use crate::analysis::{self, Budget, Options};
use crate::check::Error;
use crate::check::anytime::Anytime;
use crate::check::assess::Subject;
use crate::logic::{Formula, Statistic};
use crate::pts::{AtomId, Interval, Pts};
use crate::report::{self, Bar, Bounds, Example, FinalValue, MeasureKind, MeasureReport, Verdict};

/// Evaluates every measure. `narrate` puts a path in the user's terms.
pub fn assess(
    subject: &Subject,
    anytime: &mut Anytime,
    mut narrate: impl FnMut(&analysis::Trace, &Formula<AtomId>) -> Result<report::Trace, Error>,
) -> Result<Vec<MeasureReport>, Error> {
    let options = subject.questions.options(subject.is_program);
    let mut reports = Vec::new();
    for named in subject.measures {
        let (pts, measure) = (subject.pts, &named.measure);
        let (wants_values, has_root) = (subject.has_figures, subject.has_root);
        let measured = anytime.answer(Ok(Measured::unknown(measure)), |it| {
            Evaluation { pts: it.pts, measure, options: subject.options(&it), wants_values, has_root }.run(it.budget)
        });
        let mut report = describe(named, measured.as_ref(), options.exact);
        report.is_scheduled = pts.has_scheduling_points();
        if let Ok(Measured { example: Some((trace, value)), .. }) = &measured {
            let counted =
                measure.quantity().and_then(|it| if let Source::Count(atom) = it.source { Some(atom) } else { None });
            let atoms = measure.formulas().flat_map(Formula::atoms).copied().chain(counted);
            let trace = narrate(trace, &Formula::And(atoms.map(Formula::Atom).collect()))?;
            report.example = Some(Example { value: value.as_ref().map(Outcome::text), trace });
        }
        let is_never_true = |atom: &&AtomId| !pts.label_sets().iter().any(|labels| labels.contains(**atom));
        let atoms = measure.formulas().flat_map(Formula::atoms).filter(|&&atom| atom >= AtomId::FIRST_FREE);
        let names = atoms.filter(is_never_true).filter_map(|atom| Some(pts.atoms().get(atom.0 as usize)?.name.clone()));
        report.never_true = names.filter(|name| !name.starts_with(crate::program::SIGNAL_PREFIX)).collect();
        reports.push(report);
    }
    Ok(reports)
}

/// What a running search shows of each measure. One that is only reported is never settled before the search ends.
pub fn verdicts(pts: &Pts, measures: &[ResolvedMeasure], options: Options, budget: &Budget) -> Vec<analysis::Verdict> {
    let verdict = |Named { measure, .. }: &ResolvedMeasure| {
        let threshold = measure.threshold.as_ref()?;
        let evaluation = Evaluation { pts, measure, options, wants_values: false, has_root: false };
        Some(evaluation.run(budget).ok()?.verdict(threshold))
    };
    measures.iter().map(|named| verdict(named).unwrap_or(analysis::Verdict::Unknown)).collect()
}

/// The report on a measure of which nothing is known, for this reason.
pub fn unknown(named: &ResolvedMeasure, limitation: Option<analysis::Limitation>) -> MeasureReport {
    describe(named, Ok(&Measured { limitation, ..Measured::unknown(&named.measure) }), false)
}

pub fn describe(named: &ResolvedMeasure, measured: Result<&Measured, &Undefined>, exact: bool) -> MeasureReport {
    let Named { name, text, measure } = named;
    let kind = match measure.statistic {
        Statistic::Probability(_) => MeasureKind::Probability,
        Statistic::Mean(_) | Statistic::RewardUntil(..) => MeasureKind::Mean,
        Statistic::Quantile(..) => MeasureKind::Quantile,
        Statistic::Bias(..) => MeasureKind::Bias,
    };
    let mut report = MeasureReport::new(name.clone(), text.clone(), kind, measure.threshold.is_some());
    report.threshold = measure.threshold.as_ref().map(|threshold| threshold.value.to_f64().value());
    let measured = match measured {
        Ok(measured) => measured,
        Err(reason) => {
            (report.verdict, report.error) = (Some(Verdict::Unknown), Some(undefined(measure, reason)));
            return report;
        }
    };
    report.verdict = measure.threshold.as_ref().map(|threshold| match measured.verdict(threshold) {
        analysis::Verdict::Pass => Verdict::Pass,
        analysis::Verdict::Unknown => Verdict::Unknown,
        analysis::Verdict::Fail => Verdict::Fail,
    });
    report.value = bounds(&measured.value, exact, measured.is_exact);
    if measured.overflow == Overflow::Negligible && kind == MeasureKind::Mean && !report.value.is_infinite() {
        (report.value.lower, report.value.upper) = (report.value.lower.next_down(), report.value.upper.next_up());
    }
    [report.least, report.greatest] =
        [0, 1].map(|end| measured.extremes.as_ref().map(|both| bounds(&both[end], exact, measured.is_exact)));
    report.may_overflow = measured.overflow == Overflow::Possible;
    report.limitation = measured.limitation.map(|limitation| limitation.to_string());
    report.assumption = assumption(measure, measured);
    report.unit = measure
        .quantity()
        .filter(|it| matches!(it.source, Source::Elapsed(_)) && kind != MeasureKind::Bias)
        .map(|_| "ms");
    let row = |(outcome, Interval { lower, upper }): &(Outcome, Interval)| FinalValue {
        value: outcome.text(),
        probability: Bounds::new(*lower, *upper),
    };
    if let Statistic::Bias(_, values) = measure.statistic {
        let order = |one: &&(Outcome, Interval), other: &&(Outcome, Interval)| one.1.lower.total_cmp(&other.1.lower);
        report.fairness = measured.values.iter().rev().max_by(order).zip(measured.values.iter().min_by(order)).map(
            |(most, least)| report::Fairness {
                values,
                values_found: measured.values.len(),
                most_probable: row(most),
                least_probable: row(least),
            },
        );
    }
    let bar = |it: &(Outcome, Interval)| Bar { number: it.0.number().map(|it| it.interval().lower), row: row(it) };
    report.bars = measured.values.iter().map(bar).collect();
    report
}

fn bounds(value: &Enclosure, wants_exact: bool, is_exact: bool) -> Bounds {
    let Interval { lower, upper } = value.interval();
    let mut bounds = Bounds::new(lower, upper);
    match (&value.lower, &value.upper) {
        (Extended::Infinity, _) => return Bounds::infinite(),
        (Extended::Finite(lower), Extended::Finite(upper)) if wants_exact && lower == upper => {
            bounds.exact = Some(lower.to_string());
        }
        (Extended::Finite(lower), Extended::Finite(upper)) if wants_exact && is_exact => {
            bounds.exact_bounds = Some([lower.to_string(), upper.to_string()]);
        }
        _ => {}
    }
    bounds
}

/// What the bounds rely on.
fn assumption(measure: &Measure, measured: &Measured) -> Option<String> {
    let variable = measure.quantity().filter(|_| measured.value != Measured::unknown(measure).value)?;
    let name = &variable.name;
    match variable.source {
        Source::Counter { .. } if !measured.is_closed => {
            Some(format!("In the runs that were not explored, the counter `{name}` only grows and does not overflow."))
        }
        Source::Counter { .. } if measured.overflow == Overflow::Negligible => Some(format!(
            "The counter `{name}` does not overflow. The runs that overflow it and then stop have a probability below 1e-700."
        )),
        Source::Final(..) if !measured.is_closed => {
            Some(format!("The runs that were not explored end, and `{name}` then has a value."))
        }
        _ => None,
    }
}

/// The cause and the remedy.
fn undefined(measure: &Measure, reason: &Undefined) -> [String; 2] {
    let name = measure.quantity().map_or("", |variable| &variable.name);
    match reason {
        Undefined::Impossible => [
            "its condition has probability 0".to_owned(),
            "give a condition that some runs satisfy; `given F x` means that x holds at some point".to_owned(),
        ],
        Undefined::NotANumber(value) => [
            format!("`{name}` can end as {:?}, which is not a number", value.chars().take(60).collect::<String>()),
            "measure a number, or leave those runs out with `given`".to_owned(),
        ],
        Undefined::Endless(probability) => [
            format!(
                "runs of probability about {} go on forever or deadlock, so `{name}` has no final value in them",
                report::roughly(*probability, 3)
            ),
            "leave those runs out with `given F end`".to_owned(),
        ],
    }
}
