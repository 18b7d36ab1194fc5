//! From a stored transition system to the report on it.
//!
//! Bounds are copied from the analysis as they are, and are never narrowed here.

use std::cmp::Reverse;
use std::time::Instant;

use dashu_ratio::RBig;

use super::anytime::{Anytime, Attempt};
use super::measures::{self, ResolvedMeasure};
use super::questions::{Questions, Resolved};
use super::{Error, Session};
use crate::analysis::{self, FinalValues, Finding, Quantity, Unexplored};
use crate::logic::{Formula, Logic};
use crate::program::{DEADLOCK, RACE, SIGNAL_PREFIX};
use crate::pts::{Atom, AtomId, Graph, Interval, Loss, Pts, parse_decimal};
use crate::report::{
    self, Bounds, Distribution, FinalValue, Holds, PropertyKind, PropertyReport, Report, SearchSummary, StoppedBy,
    Unsupported, Verdict,
};
use crate::search::{Matching, StopReason};

/// A system that has been searched or read.
pub struct Subject<'a> {
    pub target: &'a str,
    pub pts: &'a Pts,
    pub stopped_by: StoppedBy,
    /// It is a program's, now or saved, rather than a chain to be taken literally.
    pub is_program: bool,
    pub questions: &'a Questions,
    pub properties: &'a [Resolved],
    pub measures: &'a [ResolvedMeasure],
    /// Its states hold records, and not just the value whose distribution is asked for.
    pub has_records: bool,
    /// A report will draw histograms.
    pub has_figures: bool,
    /// It starts in an added root, which leads to its several initial states.
    pub has_root: bool,
}

impl Subject<'_> {
    /// Analyses every property, until `patience` ends if the session's clock allows so long. `narrate`
    /// puts a path in the user's terms.
    pub fn assess(
        &self,
        patience: Option<Instant>,
        session: &mut Session,
        mut narrate: impl FnMut(&analysis::Trace, &Formula<AtomId>) -> Result<report::Trace, Error>,
    ) -> Result<Report, Error> {
        let pts = self.pts;
        let questions =
            self.properties.len() + self.measures.len() + usize::from(self.questions.distribution.is_some());
        let (clock, questions_left) = (&session.clock.clone(), questions * if self.has_root { 2 } else { 1 });
        let questions_left = questions_left + usize::from(!pts.is_complete() && self.bounds_exits().is_none());
        let anytime = &mut Anytime { pts, clock, patience, questions_left };
        let mut findings = Vec::new();
        for Resolved { property, .. } in self.properties {
            let analyse = |it: Attempt| analysis::analyse(it.pts, property, self.options(&it), it.budget);
            let finding = anytime.answer(Finding::unknown(property.logic), analyse);
            findings.push(if pts.has_scheduling_points() { finding.over_schedulers() } else { finding });
        }
        let unexplored = self.unexplored_from(&findings);
        let unexplored = unexplored
            .unwrap_or_else(|| anytime.answer(Unexplored::UNKNOWN, |it| analysis::unexplored(it.pts, it.budget)));
        let distribution = self.questions.distribution.as_ref().map(|of| self.distribution(of, anytime, session));

        let mut properties = Vec::new();
        for (resolved, finding) in self.properties.iter().zip(&findings) {
            properties.push(describe(resolved, finding, pts.atoms(), &mut narrate)?);
        }
        let size = (pts.states(), pts.transitions(), pts.bytes());
        let mut search = SearchSummary::new(size, unexplored.total.upper, self.stopped_by);
        search.has_schedulers = pts.has_scheduling_points();
        let mut report = Report::new(self.target.to_owned(), search, properties);
        report.distribution = distribution;
        report.measures = measures::assess(self, anytime, narrate)?;
        report.unsupported = unsupported(pts.losses().iter().zip(unexplored.losses));
        if self.has_root {
            measures::take_worst_start(&mut report, self, anytime);
        }
        Ok(report)
    }

    /// A property whose upper bound is the unexplored probability, which then needs no analysis of its own: `G !uncaught`,
    /// if no state violates it, so that every exit counts against it and nothing else does.
    fn bounds_exits(&self) -> Option<usize> {
        let never_uncaught = Formula::Always(Formula::Not(Formula::Atom(AtomId::UNCAUGHT).into()).into());
        let is_violated = self.pts.label_sets().iter().any(|labels| labels.contains(AtomId::UNCAUGHT));
        let position = self.properties.iter().position(|it| it.property.formula == never_uncaught);
        position.filter(|_| !is_violated && self.pts.losses().is_empty() && !self.pts.is_complete())
    }

    /// The unexplored probability, if it takes no analysis. No prefix of a complete system may stand in for it.
    fn unexplored_from(&self, findings: &[Finding]) -> Option<Unexplored> {
        if self.pts.is_complete() {
            return Some(Unexplored::NONE);
        }
        let total = findings[self.bounds_exits()?].bounds?.violation;
        Some(Unexplored { total, frontier: total, losses: Vec::new() })
    }

    pub(super) fn options(&self, attempt: &Attempt) -> analysis::Options {
        let options = self.questions.options(self.is_program);
        analysis::Options { exact: options.exact && attempt.is_whole, ..options }
    }

    fn distribution(&self, of: &str, anytime: &mut Anytime, session: &mut Session) -> Distribution {
        let solve = |it: Attempt| analysis::final_values(it.pts, self.has_records, self.options(&it).exact, it.budget);
        let found = anytime.answer(FinalValues::default(), solve);
        if let Some(cause) = found.cut_short {
            session.warn(format!("the distribution is that of a part of the search: {cause}"));
        }
        if let Some(cause) = found.inexact {
            session.warn(format!("the distribution has no exact fractions: {cause}"));
        }
        let values = found.values.into_iter().map(|(value, part)| FinalValue { value, probability: quantity(&part) });
        Distribution { of: of.to_owned(), values: values.collect(), mean: found.mean.as_ref().map(quantity) }
    }
}

/// Adds what is known only at the very end.
pub fn conclude(mut report: Report, session: &mut Session) -> Report {
    let extent = if report.search.complete { "" } else { " in the explored part" };
    // A sampled run has gone beyond the explored part.
    // That a test passes is never vacuous.
    let properties = report.properties.iter().skip(report.test.is_some().into());
    for property in properties.filter(|it| it.counterexample.as_ref().is_none_or(|it| !it.sampled)) {
        for atom in &property.never_true {
            session.warn(format!("`{atom}` is never true{extent}, so `{}` may be vacuous", property.name));
        }
    }
    for measure in &report.measures {
        for atom in &measure.never_true {
            session.warn(format!("`{atom}` in `{}` is never true{extent}", measure.name));
        }
        if let Some([cause, remedy]) = &measure.error {
            session.faults.push(Error::new(format!("`{}` has no value: {cause}", measure.name)).remedy(remedy));
        }
        report.assumptions.extend(measure.assumption.clone().filter(|text| !report.assumptions.contains(text)));
    }
    report.search.seconds = session.elapsed().as_secs_f64();
    report.warnings.clone_from(&session.warnings);
    report.advise();
    report
}

pub fn stopped_by(reason: StopReason) -> StoppedBy {
    match reason {
        StopReason::Exhausted => StoppedBy::Exhausted,
        StopReason::Memory => StoppedBy::Memory,
        StopReason::Time => StoppedBy::Time,
        StopReason::States => StoppedBy::States,
        StopReason::Precision => StoppedBy::Precision,
        StopReason::Verdict => StoppedBy::Verdict,
        StopReason::Interrupt => StoppedBy::Interrupt,
    }
}

pub fn collision_risk(matching: Matching, states: usize) -> Option<f64> {
    (matching == Matching::Fingerprint).then(|| matching.collision_risk(states))
}

pub fn describe(
    resolved: &Resolved,
    finding: &Finding,
    atoms: &[Atom],
    mut narrate: impl FnMut(&analysis::Trace, &Formula<AtomId>) -> Result<report::Trace, Error>,
) -> Result<PropertyReport, Error> {
    let is_signal = |atom: &AtomId| atoms.get(atom.0 as usize).is_some_and(|atom| atom.name.starts_with(SIGNAL_PREFIX));
    let never_true = finding.never_true.iter().filter(|atom| !is_signal(atom));
    let mut narrate = |trace| narrate(trace, &resolved.property.formula);
    let threshold = &resolved.property.threshold;
    let max_violation = threshold.to_f64().value();
    let is_decimal = parse_decimal(&format!("{max_violation:e}")).as_ref() == Some(threshold);
    Ok(PropertyReport {
        name: resolved.name.clone(),
        formula: resolved.text.clone(),
        kind: match resolved.property.logic {
            Logic::Ltl if resolved.property.formula.atoms().any(is_signal) => PropertyKind::Timed,
            Logic::Ltl => PropertyKind::Ltl,
            Logic::Ctl => PropertyKind::Ctl,
        },
        verdict: match finding.verdict {
            analysis::Verdict::Pass => Verdict::Pass,
            analysis::Verdict::Fail => Verdict::Fail,
            analysis::Verdict::Unknown => Verdict::Unknown,
        },
        holds: match finding.holds {
            analysis::Holds::Surely => Holds::Surely,
            analysis::Holds::AlmostSurely => Holds::AlmostSurely,
            analysis::Holds::No => Holds::No,
            analysis::Holds::Unknown => Holds::Unknown,
        },
        max_violation,
        max_fraction: (!is_decimal).then(|| threshold.to_string()).filter(|fraction| fraction.len() <= 20),
        violation: finding.bounds.map(|bounds| with_fractions(bounds.violation, finding.exact.as_ref())),
        least: finding.least.as_ref().map(|least| with_fractions(least.bounds, least.exact.as_ref())),
        has_schedulers: finding.least.is_some(),
        progress: finding.bounds.map(|bounds| bounds.progress),
        estimate: None,
        counterexample: finding.counterexample.as_ref().map(&mut narrate).transpose()?,
        witness: finding.witness.as_ref().map(&mut narrate).transpose()?,
        limitation: finding.limitation.map(|limitation| limitation.to_string()),
        is_unconfirmed: false,
        advice: Vec::new(),
        narrowing: Vec::new(),
        never_true: never_true
            .filter_map(|atom| Some(atoms.get(atom.0 as usize)?.name.clone()))
            .filter(|name| ![DEADLOCK, RACE].contains(&name.trim_matches(['<', '>', '(', ')'])))
            .collect(),
    })
}

fn with_fractions(interval: Interval, exact: Option<&[RBig; 2]>) -> Bounds {
    let mut bounds = Bounds::new(interval.lower, interval.upper);
    match exact {
        Some([lower, upper]) if lower == upper => bounds.exact = Some(lower.to_string()),
        Some([lower, upper]) => bounds.exact_bounds = Some([lower.to_string(), upper.to_string()]),
        None => {}
    }
    bounds
}

fn quantity(quantity: &Quantity) -> Bounds {
    Bounds {
        exact: quantity.exact.as_ref().map(RBig::to_string),
        ..with_fractions(quantity.bounds, quantity.exact_range.as_ref())
    }
}

pub fn unsupported<'a>(losses: impl Iterator<Item = (&'a Loss, Interval)>) -> Vec<Unsupported> {
    let mut reached: Vec<_> = losses.filter(|(_, probability)| probability.upper > 0.0).collect();
    reached.sort_by_key(|&(loss, probability)| (Reverse(probability.upper.to_bits()), &loss.at, &loss.what));
    let listed = reached.into_iter().map(|(loss, probability)| Unsupported {
        what: loss.what.clone(),
        at: loss.at.clone(),
        probability: probability.upper,
    });
    listed.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::session::Silent;
    use crate::pts::testing::{chain_of, uniform};

    #[test]
    fn a_complete_system_is_reported_as_complete_without_any_time() {
        let subject = Subject {
            target: "ring",
            pts: &chain_of(100_000, |state| uniform([(state + 1) % 100_000])),
            stopped_by: StoppedBy::Exhausted,
            is_program: false,
            questions: &Questions::default(),
            properties: &[],
            measures: &[],
            has_records: false,
            has_figures: false,
            has_root: false,
        };
        let (console, narrate) = (&mut Silent, |_: &_, _: &_| Ok(report::Trace::default()));
        let report = subject.assess(Some(Instant::now()), &mut Session::new(console, Default::default()), narrate);
        assert!(report.unwrap().search.complete);
    }
}
