//! The check of a program on several processes. All of them search and analyse, and the first reports.

use std::time::{Duration, Instant};

use super::assess;
use super::audit::Claim;
use super::clock::Phase;
use super::membership::Membership;
use super::plan::Plan;
use super::progress::Progress;
use super::questions::Resolved;
use super::reporting::{Analysed, CheckOutcome, SearchRecord};
use super::sample::Estimator;
use super::split_findings::SplitAnalysis;
use super::traces::Narration;
use super::{Check, Error, Session};
use crate::analysis::{Finding, Limitation, SearchHints};
use crate::pts::Interval;
use crate::report::{ClusterSummary, Report, SearchSummary};
use crate::search::StopReason;
use crate::search::cluster::{self, ClusterError, Cutoff, Gathered, Link, Process, RunEnd, Searched, Split, Terms};

/// Probability goes round the cycles of a split chain for this many exchanges if the chain could be gathered instead.
const BRIEF_EXCHANGES: u64 = 2000;
/// Without `--time`, it goes round for at most as long as the search took, or this if that is more.
const LEAST_PATIENCE: Duration = Duration::from_secs(60);

impl From<ClusterError> for Error {
    fn from(error: ClusterError) -> Self {
        Self::new(error)
    }
}

impl Check {
    pub(super) fn cooperate(
        &self,
        Membership { hosts, secret, patience }: Membership,
        mut plan: Plan,
        session: &mut Session,
    ) -> Result<CheckOutcome, Error> {
        let alone = |what| Error::new(format!("a cluster cannot search with {what}")).remedy("leave out --hosts");
        if plan.search_options.depth.is_some() {
            return Err(alone("a depth limit"));
        } else if !plan.launch.application.labellers.is_empty() {
            return Err(alone("jpf-label's labellers, whose labels each process would number for itself"));
        }
        let stop = session.stop.clone();
        let terms =
            Terms { program: plan.options.storage.identity.clone(), options: shared_facts(self, &plan), secret };
        let mut link = Link::open(hosts, terms, patience, session.clock.interrupt_flag())?;

        let started = Instant::now();
        self.start_clock(&mut plan, started);
        let mut estimator = Estimator::new(self.sampling, &plan);
        let mut progress = Progress::new(self, &plan, (link.me() == Process::FIRST).then_some(&mut estimator), session);
        let Searched { part, stopped_by, unsaved } =
            cluster::explore(&mut link, &plan.prepared.program, &plan.options, &stop, &mut progress)?;
        let mut record = SearchRecord::new(progress, stopped_by, started);
        record.reductions = link.share(&record.reductions)?.into_iter().flatten().collect();
        session.faults.extend(unsaved.map(Error::new));
        // Processes stop only between two rounds, and the first of them to stop waits for the last.
        plan.clock.excuse_delay();

        let mut summary = ClusterSummary {
            processes: link.hosts.count(),
            bytes_sent: link.share(&link.bytes_sent())?.iter().sum(),
            gathered: false,
        };
        let outcome = self.analyse_split(&mut part.split(&mut link)?, &plan, &record, session)?;
        drop(part);
        crate::search::return_free_pages();
        let analysed = match outcome {
            SplitOutcome::InPlace(found) => found.map(|found| {
                found.map(|(report, claims)| Analysed {
                    report,
                    claims,
                    searched_lower: Vec::new(),
                    pts: None,
                    plan,
                    record,
                })
            }),
            SplitOutcome::Gathered(whole) => {
                summary.gathered = true;
                whole.map(|pts| self.analyse(pts.into(), &[], plan, record, session)).transpose()
            }
        };
        let report =
            analysed.and_then(|analysed| analysed.map(|it| self.verify(it, &mut estimator, session)).transpose());

        // The report counts only if every process is still there to hear of it.
        let mut report = link.agree(report)??;
        let verdict = link.announce(report.as_ref().map(Report::verdict))?;
        link.close()?;
        report.iter_mut().for_each(|report| report.search.cluster = Some(summary));
        Ok(CheckOutcome { verdict, report: report.map(|report| self.publish(report, session)) })
    }

    /// What the first process was asked for that takes the whole chain.
    fn needs_whole(&self, plan: &Plan) -> Vec<&'static str> {
        let wishes = [
            ("--exact", self.questions.exact),
            ("--distribution", self.questions.distribution.is_some()),
            ("measures", !plan.prepared.measures.is_empty()),
            ("--sample", self.sampling.is_requested()),
            ("--export", !self.outputs.exports.is_empty()),
            ("the diagram of --report", self.outputs.has_figures()),
            ("JPF's listeners", !plan.launch.application.listeners.is_empty()),
        ];
        wishes.into_iter().filter(|&(_, is_wished)| is_wished).map(|(wish, _)| wish).collect()
    }

    /// Analyses the chain where it is, unless gathering it is possible and tells more.
    fn analyse_split(
        &self,
        split: &mut Split<'_>,
        plan: &Plan,
        record: &SearchRecord,
        session: &mut Session,
    ) -> Result<SplitOutcome, ClusterError> {
        let (properties, stop) = (&plan.prepared.properties, session.stop.clone());
        let hints = SearchHints::new(&plan.prepared.formulas());
        let reserve = hints.memory_for(split.states(), split.transitions());
        let lack = split.lacks_room(plan.options.budget.memory, reserve)?;
        // Half of the time is kept for the analysis after gathering. The signal that ended the search must not end this too.
        let deadline = plan.clock.part_of(Phase::Analysis, if lack.is_none() { 0.5 } else { 1.0 });
        let deadline = deadline.unwrap_or_else(|| Instant::now() + LEAST_PATIENCE.max(record.searched));
        let patience = Cutoff::until(deadline, (record.stopped_by != StopReason::Interrupt).then_some(&stop));
        let cycle_exchanges = if lack.is_none() { BRIEF_EXCHANGES } else { u64::MAX };
        let split_analysis = SplitAnalysis { options: self.questions.options(true), patience, cycle_exchanges };

        let wishes = self.needs_whole(plan);
        let mut wants_whole = split.link.any(split.link.me() == Process::FIRST && !wishes.is_empty())?;
        wants_whole |= split.has_scheduling_points()?;
        let mut findings = Vec::new();
        for resolved in properties {
            if wants_whole && lack.is_none() {
                break;
            }
            let (finding, is_all) = split_analysis.finding(split, &resolved.property)?;
            wants_whole |= !is_all;
            findings.push((finding, is_all));
        }
        let exits = if wants_whole && lack.is_none() { None } else { split_analysis.exits(split)? };
        if (wants_whole || exits.as_ref().is_some_and(|exits| !exits.is_tight())) && lack.is_none() {
            let whole =
                if let Gathered::Here(pts) = split.gather(plan.options.budget.memory)? { Some(*pts) } else { None };
            return Ok(SplitOutcome::Gathered(whole));
        }
        if split.link.me() != Process::FIRST {
            return Ok(SplitOutcome::InPlace(Ok(None)));
        }

        let limitation = Limitation::Split { mebibytes: lack.unwrap_or(0).div_ceil(1 << 20) };
        if !wishes.is_empty() {
            session.warn(format!("there is no result for {}: {limitation}", wishes.join(" or ")));
        }
        let unexplored = exits.as_ref().map_or(Interval::ZERO, |exits| exits.of(&[RunEnd::Frontier, RunEnd::Lost]));

        let mut narration = Narration::new(plan, &self.invocation, None);
        let describe = |(resolved, (finding, is_all)): (_, (Finding, bool))| {
            let finding = Finding { limitation: (!is_all).then_some(limitation), ..finding };

            assess::describe(resolved, &finding, split.pts.atoms(), |trace, formula| narration.trace(trace, formula))
        };
        let report = properties.iter().zip(findings).map(describe).collect::<Result<_, _>>().map(|properties| {
            let size = (split.states(), split.transitions(), split.bytes);
            let search = SearchSummary::new(size, unexplored.upper, assess::stopped_by(record.stopped_by));
            let mut report = Report::new(self.invocation.target.clone(), search, properties);
            report.unsupported = assess::unsupported(exits.iter().flat_map(|exits| exits.losses()));
            report.search.collision_risk = assess::collision_risk(plan.options.matching, split.states());
            report.assumptions.clone_from(&record.assumptions);
            report.search.reductions.clone_from(&record.reductions);
            report.measures =
                plan.prepared.measures().iter().map(|it| super::measures::unknown(it, Some(limitation))).collect();
            report
        });
        Ok(SplitOutcome::InPlace(
            report.and_then(|mut report| narration.claims(&mut report).map(|claims| Some((report, claims)))),
        ))
    }
}

/// Beyond its states, all that the processes of one search must agree on. Memory, workers and outputs are their own.
fn shared_facts(check: &Check, Plan { options, search_options, prepared, .. }: &Plan) -> Vec<(String, String)> {
    let given = |is_given: bool| is_given.then(|| "given".to_owned());
    let property = |it: &Resolved| format!("`{}` with threshold {}", it.text, it.property.threshold);
    let facts = [
        ("properties", Some(prepared.properties.iter().map(property).collect::<Vec<_>>().join(", "))),
        ("--every-path", given(check.questions.every_path)),
        ("--exact", given(check.questions.exact)),
        ("--search", Some(options.strategy.to_string())),
        ("--reductions", Some(search_options.shortcuts.reductions().to_string())),
        ("--seed", Some(options.seed.to_string())),
        ("--match", Some(options.matching.name().to_owned())),
        ("--max-states", search_options.states.map(|states| states.to_string())),
        ("--time", search_options.time.map(|time| format!("{time:?}"))),
        ("--precision", search_options.precision.map(|precision| format!("{precision:e}"))),
        ("--fail-fast", given(search_options.fail_fast)),
        ("--sample", check.sampling.runs.map(|runs| runs.to_string())),
        ("--save", given(options.storage.save.is_some())),
        ("--resume", given(options.storage.resume.is_some())),
    ];
    facts.map(|(name, value)| (name.to_owned(), value.unwrap_or_default())).into()
}

/// What only the first process has is missing in the others.
#[expect(clippy::large_enum_variant, reason = "a check makes one")]
enum SplitOutcome {
    InPlace(Result<Option<(Report, Vec<Claim>)>, Error>),
    Gathered(Option<crate::pts::Pts>),
}
