//! From a finished search to a report that plain runs stand behind.
//!
//! If the audit contradicts the search, its numbers are void, and the program is searched again with fewer shortcuts. If
//! runs differ between surroundings, a number stands only if searches in those surroundings give it too.

use super::audit::{Audit, Auditor, Dependence, Disagreement};
use super::clock::{self, Phase};
use super::plan::Plan;
use super::reporting::Analysed;
use super::sample::Estimator;
use super::{Check, Error, Session, stall, warnings};
use crate::analysis::Limitation;
use crate::jvm::{Entropy, Notice, Reductions, Settings, Shortcut, Shortcuts, Surroundings};
use crate::report::{AuditSummary, Bounds, Distribution, Holds, MeasureReport, PropertyReport, Report, Verdict};
use crate::search::{self, StopReason, Storage};

/// A search without shortcuts may not close where the first one did. It gets so many times the states of that one.
const STATES_FACTOR: usize = 16;
const LEAST_STATES: usize = 100_000;
/// A search with concrete draws, for CTL, stores at most this many states.
const CONCRETE_STATES: usize = 1_000_000;
/// A search is repeated in other surroundings only if it has at most this many transitions.
const MOST_REPEATED_TRANSITIONS: usize = 2_000_000;

/// A search, its analysis and its audit.
struct Audited {
    analysed: Analysed,
    audit: Audit,
}

impl Check {
    /// Audits a search, adds what plain runs show, and writes the files that hold its system.
    pub(super) fn verify(
        &self,
        mut analysed: Analysed,
        estimator: &mut Estimator,
        session: &mut Session,
    ) -> Result<Report, Error> {
        self.settle_least(&mut analysed, session)?;
        if self.search_options.skips_audit && analysed.report.search.complete {
            let notices = analysed.plan.prepared.program.notices();
            warnings::add(&mut analysed, &notices, None, session);
            return Ok(self.write_system(analysed, session));
        }
        search::return_free_pages();
        let mut auditor = Auditor::new(&analysed.plan)?;
        let mut first = Audited::of(analysed, &mut auditor)?;
        if first.audit.disagreement.is_none() && !self.search_options.skips_audit {
            first.audit.disagreement = estimator.contradiction(&first.analysed.report);
        }
        let (Audited { mut analysed, audit }, disagreements) =
            self.resolve_disagreements(first, &mut auditor, estimator, session)?;
        let is_void = audit.disagreement.is_some();
        if is_void {
            analysed.report.void();
            analysed.pts = None;
            for (index, run) in
                audit.violations.iter().enumerate().filter_map(|(index, run)| Some((index, run.as_ref()?)))
            {
                self.add_violation((&mut analysed.report, index), run, &analysed.plan, &mut auditor)?;
            }
        }
        self.reorder_counterexamples(&mut analysed, &mut auditor)?;
        self.resolve_lazy_branching(&mut analysed, &mut auditor, session)?;
        self.add_samples(&mut analysed, estimator, &mut auditor, session)?;
        session.clock.clone().sampling(|| self.estimate_measures(&mut analysed, estimator.is_automatic, session))?;
        if !audit.dependence.cause.is_empty() {
            self.weigh_surroundings(&mut analysed, &audit.dependence, &mut auditor, session)?;
        }
        if !is_void && !self.search_options.skips_audit {
            warnings::add_unvaried(&analysed, &audit.dependence.varied, session);
        }
        _ = auditor.unless_halted(|auditor| stall::diagnose(&mut analysed, auditor))?;
        if let Some(spent) = auditor.cut_short {
            session.warn(format!("the audit was cut short, because {}", clock::cause(spent)));
        }
        let cut_short = auditor.cut_short.is_some();
        let notices =
            analysed.plan.prepared.program.notices().into_iter().chain(auditor.notices()).chain(estimator.notices());
        warnings::add(&mut analysed, &notices.collect(), audit.first_run, session);
        analysed.report.search.audit =
            (!self.search_options.skips_audit).then_some(AuditSummary { runs: auditor.runs, disagreements, cut_short });
        drop(auditor);
        Ok(self.write_system(analysed, session))
    }

    /// Searches again with fewer and fewer shortcuts while the audit disagrees. Also counts the disagreements.
    fn resolve_disagreements(
        &self,
        mut audited: Audited,
        auditor: &mut Auditor,
        estimator: &Estimator,
        session: &mut Session,
    ) -> Result<(Audited, u64), Error> {
        let states = LEAST_STATES.max(STATES_FACTOR * audited.analysed.report.search.states);
        let (mut disagreements, mut first) = (0, None);
        let without_reuse = audited.analysed.plan.prepared.program.spec.settings.shortcuts.without(Shortcut::HashReuse);
        while let Some(Disagreement { run, what }) = &audited.audit.disagreement {
            let Analysed { plan, record, .. } = &audited.analysed;
            let program = &plan.prepared.program;
            disagreements += 1;
            let evidence = format!("{what}: {}", self.replay_of(run, program));
            let fewer = fewer_shortcuts(
                program.spec.settings.shortcuts,
                program.notices().contains(&Notice::Read(Entropy::IdentityHash)),
                program.watches.counters(program.spec.settings.shortcuts).next().is_some(),
                !record.reductions.is_empty(),
            );
            let numbered =
                program.renumbers_threads().then(|| program.spec.settings.shortcuts.without(Shortcut::ThreadSymmetry));
            let fewer = numbered.or(fewer);
            let Some(shortcuts) = fewer.filter(|_| record.stopped_by != StopReason::Interrupt) else {
                let saved = if self.storage.save.is_some() { " and so is the saved search" } else { "" };
                session.warn(format!(
                    "the checker disagrees with itself, so the search's numbers are void{saved}; the report has only what plain runs show. \
                     Please report this fault of surely: {evidence}"
                ));
                return Ok((audited, disagreements));
            };
            first.get_or_insert(evidence);
            let mut plan = plan.again(Settings { shortcuts, ..program.spec.settings.clone() }, states);
            plan.options.storage = self.storage_without(shortcuts, &audited.analysed.plan);
            let violations = std::mem::take(&mut audited.audit.violations);
            drop(audited);
            audited = Audited::of(self.search_and_analyse(plan, None, session)?, auditor)?;
            audited.audit.disagreement =
                audited.audit.disagreement.or_else(|| estimator.contradiction(&audited.analysed.report));
            // A violation that a plain run has shown stands, whatever the new search has got to.
            for (index, run) in violations.into_iter().enumerate().filter_map(|(index, run)| Some((index, run?))) {
                let Analysed { report, plan, .. } = &mut audited.analysed;
                match report.properties[index].holds {
                    Holds::No => {}
                    Holds::Unknown => _ = self.add_violation((report, index), &run, plan, auditor)?,
                    Holds::Surely | Holds::AlmostSurely => {
                        let what = format!("a plain run violates `{}`", report.properties[index].name);
                        audited.audit.disagreement.get_or_insert(Disagreement { run: run.clone(), what });
                    }
                }
                audited.audit.violations[index].get_or_insert(run);
            }
        }
        if let Some(evidence) = first {
            let shortcuts = audited.analysed.plan.prepared.program.spec.settings.shortcuts;
            // Other identity hashes are no fault, and they rightly lead a program elsewhere if it depends on them.
            if disagreements == 1 && shortcuts == without_reuse && !audited.audit.dependence.cause.is_empty() {
                return Ok((audited, 0));
            }
            session.warn(format!(
                "the checker disagreed with itself, so the report is of a new search with {}; {evidence}",
                shortcuts.flags()
            ));
        }
        Ok((audited, disagreements))
    }

    /// Decides the CTL properties that lazy draws have left open, if a small search with concrete draws can.
    fn resolve_lazy_branching(
        &self,
        analysed: &mut Analysed,
        auditor: &mut Auditor,
        session: &mut Session,
    ) -> Result<(), Error> {
        let Analysed { report, plan, record, .. } = analysed;
        let is_open = |property: &PropertyReport| property.limitation == Some(Limitation::LazyDraws.to_string());
        if !report.properties.iter().any(is_open) || record.stopped_by == StopReason::Interrupt {
            return Ok(());
        }
        let settings = &plan.prepared.program.spec.settings;
        let settings = Settings { shortcuts: settings.shortcuts.without(Shortcut::LazyDraws), ..settings.clone() };
        let plan = plan.again(settings, CONCRETE_STATES);
        let concrete =
            session.quietly(|session| Audited::of(self.search_and_analyse(plan, None, session)?, auditor))?;
        for (property, decided) in report.properties.iter_mut().zip(concrete.analysed.report.properties) {
            if is_open(property) && decided.verdict != Verdict::Unknown && concrete.audit.disagreement.is_none() {
                *property = decided;
            }
        }
        Ok(())
    }

    /// Where a search without some shortcuts is saved. It replaces the void one, and continues none.
    fn storage_without(&self, shortcuts: Shortcuts, first: &Plan) -> Storage {
        let mut storage = Storage { resume: None, keeps_old: false, ..first.options.storage.clone() };
        storage.identity.retain(|(name, _)| name != "--without");
        storage.identity.push(("--without".to_owned(), shortcuts.to_string()));
        if self.cluster.is_some() { Storage::default() } else { storage }
    }

    /// Takes back each number that does not hold in other surroundings, and warns of what depends on them.
    fn weigh_surroundings(
        &self,
        analysed: &mut Analysed,
        dependence: &Dependence,
        auditor: &mut Auditor,
        session: &mut Session,
    ) -> Result<(), Error> {
        let Dependence { cause, branch, properties, value_suspects, .. } = dependence;
        let mut others: Vec<(Surroundings, Option<Report>)> = Vec::new();
        let mut is_any_void = false;
        for (index, property) in properties.iter().enumerate() {
            let own = analysed.report.properties[index].clone();
            let mut differs = property.violation.is_some() && own.holds != Holds::No && own.holds != Holds::Unknown;
            let mut refutation = None;
            for &surroundings in &property.suspects {
                if differs {
                    break;
                } else if others.iter().all(|other| other.0 != surroundings) {
                    others.push((surroundings, self.search_in(surroundings, analysed, auditor, session)?));
                }
                let other = others.iter().find(|other| other.0 == surroundings).and_then(|other| other.1.as_ref());
                let other = other.map(|report| &report.properties[index]);
                differs =
                    other.map_or(property.is_certain || own.violation.is_none(), |other| !is_same_answer(&own, other));
                refutation = other.filter(|other| other.verdict == Verdict::Fail).cloned();
            }
            if differs {
                is_any_void = true;
                session.warn(format!(
                    "`{}` depends on {cause}, which a real JVM changes at each start; the search's bounds do not hold",
                    own.name
                ));
                let allows_none = self.questions.every_path || own.max_violation == 0.0 || own.violation.is_none();
                let failed =
                    Some(own).filter(|own| own.verdict == Verdict::Fail).or(refutation).filter(|_| allows_none);
                let voided = &mut analysed.report.properties[index];
                voided.void();
                if let Some(PropertyReport { holds, counterexample, .. }) = failed {
                    (voided.verdict, voided.holds, voided.counterexample) = (Verdict::Fail, holds, counterexample);
                }
            }
            if let Some(run) =
                property.violation.as_ref().filter(|_| analysed.report.properties[index].holds != Holds::No)
            {
                self.add_violation((&mut analysed.report, index), run, &analysed.plan, auditor)?;
            }
        }
        let has_measures = !analysed.report.measures.is_empty();
        for &surroundings in dependence.measure_suspects.iter().filter(|_| has_measures) {
            if others.iter().all(|other| other.0 != surroundings) {
                others.push((surroundings, self.search_in(surroundings, analysed, auditor, session)?));
            }
            let other = others.iter().find(|other| other.0 == surroundings).and_then(|other| other.1.as_ref());
            for (index, own) in analysed.report.measures.iter_mut().enumerate() {
                let other = other.map(|report| &report.measures[index]);
                if !other.is_some_and(|other| is_same_measure(own, other)) {
                    is_any_void = true;
                    session.warn(format!("`{}` depends on {cause}, which a real JVM changes at each start; the search's bounds do not hold", own.name));
                    own.void();
                }
            }
        }
        for &surroundings in value_suspects.iter().filter(|_| self.questions.distribution.is_some()) {
            let other = match others.iter().position(|other| other.0 == surroundings) {
                Some(known) => others.swap_remove(known).1,
                None => self.search_in(surroundings, analysed, auditor, session)?,
            };
            let Some(own) = &mut analysed.report.distribution else { break };
            if !other.and_then(|other| other.distribution).is_some_and(|other| is_same_distribution(own, &other)) {
                is_any_void = true;
                session.warn(format!(
                    "the distribution of `{}` depends on {cause}, which a real JVM changes at each start; the search's \
                     bounds do not hold",
                    own.of
                ));
                own.void();
                break;
            }
        }
        if !is_any_void {
            let difference =
                branch.as_ref().map_or("behave differently".to_owned(), |at| format!("branch differently at {at}"));
            session.warn(format!("runs with the same draws {difference}, depending on {cause}; the result is for one fixed choice of that"));
        }
        Ok(())
    }

    /// The audited report of a complete search in other surroundings, unless that would take long.
    fn search_in(
        &self,
        surroundings: Surroundings,
        analysed: &Analysed,
        auditor: &mut Auditor,
        session: &mut Session,
    ) -> Result<Option<Report>, Error> {
        let Analysed { plan, report, record, .. } = analysed;
        let is_late = plan.clock.left(Phase::Search).is_some_and(|left| left < record.searched);
        if !report.search.complete || report.search.transitions > MOST_REPEATED_TRANSITIONS || is_late {
            return Ok(None);
        }
        let settings = Settings { surroundings, ..plan.prepared.program.spec.settings.clone() };
        let plan = plan.again(settings, 2 * report.search.states + LEAST_STATES / 100);
        let Audited { analysed, audit } =
            session.quietly(|session| Audited::of(self.search_and_analyse(plan, None, session)?, auditor))?;
        auditor.machine.surroundings = Surroundings::default();
        Ok(Some(analysed.report).filter(|report| report.search.complete && audit.disagreement.is_none()))
    }
}

impl Audited {
    fn of(mut analysed: Analysed, auditor: &mut Auditor) -> Result<Self, Error> {
        let audit = auditor.audit(&analysed.plan, &analysed.report, &analysed.claims, analysed.pts.as_deref())?;
        for (&index, spent) in audit.unconfirmed.iter().zip(auditor.cut_short.into_iter().cycle()) {
            analysed.report.properties[index].take_back_failure(spent);
        }
        analysed.claims = Vec::new();
        Ok(Self { analysed, audit })
    }
}

/// The next set of shortcuts to try. The ones that save the most states go last.
fn fewer_shortcuts(
    shortcuts: Shortcuts,
    has_read_hashes: bool,
    has_counters: bool,
    is_reduced: bool,
) -> Option<Shortcuts> {
    use Shortcut::{Background, Caches, Counters, HashReuse, LazyDraws, Memos, Probes, Segments, SharedStart};
    let counters: &[_] = if has_counters { &[Counters] } else { &[] };
    let steps: [&[Shortcut]; 4] =
        [&[HashReuse], &[HashReuse, Probes, Segments, Background, Caches, Memos, SharedStart], counters, &[LazyDraws]];
    let mut steps = steps.into_iter().skip(usize::from(!has_read_hashes));
    let step = steps.find(|step| step.iter().any(|&shortcut| shortcuts.has(shortcut)));
    if is_reduced && step.is_none_or(|step| step == [LazyDraws]) {
        return Some(shortcuts.reducing_only(Reductions::NONE));
    }
    Some(step?.iter().copied().fold(shortcuts, Shortcuts::without))
}

fn is_same_answer(one: &PropertyReport, other: &PropertyReport) -> bool {
    let bounds = one.violation.as_ref().zip(other.violation.as_ref());
    one.verdict == other.verdict && bounds.is_none_or(|(one, other)| overlap(one, other))
}

fn is_same_measure(one: &MeasureReport, other: &MeasureReport) -> bool {
    let mut extremes = one.least.iter().zip(&other.least).chain(one.greatest.iter().zip(&other.greatest));
    one.verdict == other.verdict
        && overlap(&one.value, &other.value)
        && extremes.all(|(one, other)| overlap(one, other))
}

fn is_same_distribution(one: &Distribution, other: &Distribution) -> bool {
    let mut pairs = one.values.iter().zip(&other.values);
    one.values.len() == other.values.len()
        && pairs.all(|(one, other)| one.value == other.value && overlap(&one.probability, &other.probability))
}

fn overlap(one: &Bounds, other: &Bounds) -> bool {
    one.lower <= other.upper && other.lower <= one.upper
}
