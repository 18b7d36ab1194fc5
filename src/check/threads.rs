//! Finds the rules by which a program's threads must be interleaved, and searches until they suffice.
//!
//! A search whose rules turn out too narrow is sound: each step that shows that is unexplored. Wider rules only make it
//! more complete. They grow with each repeat and are finite, so the repeats end.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::notes::Notes;
use super::plan::Plan;
use super::reporting::Analysed;
use super::sample::Estimator;
use super::{Check, Error, Session};
use crate::jvm::comparisons::Recording;
use crate::jvm::{Discovery, Interleaving, Races, Scheduler};
use crate::program::{Limits, Rest, Script};
use crate::search::{self, ModelError, StopReason};

/// Random runs look for discoveries until this many in a row have made none, or have taken so many ticks.
const QUIET_RUNS: u64 = 32;
const QUIET_TICKS: u64 = 1 << 21;
const SCOUTING_LIMITS: Limits =
    Limits { draws: 1 << 14, observations: 1 << 14, program_ticks: 1 << 21, library_ticks: 1 << 23, ..Limits::NONE };
/// Wide draws are cut finer in at most this many repeats. Comparing two of them with each other would need endless ones.
const MOST_CUTTING_REPEATS: usize = 8;
const MOST_CUTS: usize = 1 << 12;

impl Check {
    /// Searches and analyses, again and again while that discovers something about threads and there is time.
    pub(super) fn search_with_threads(
        &self,
        plan: Plan,
        session: &mut Session,
    ) -> Result<(Analysed, Estimator), Error> {
        let (started, time, mut cutting_repeats) = (Instant::now(), plan.options.budget.time, 0);
        let mut plan = self.with_saved_rules(plan, session)?;
        loop {
            let mut estimator = Estimator::new(self.sampling, &plan);
            let analysed = self.search_with_counters(plan, &mut estimator, session)?;
            let program = &analysed.plan.prepared.program;
            let (mut rules, discoveries) = (program.interleaving().clone(), program.discoveries());
            let is_wider = discoveries.iter().filter(|it| rules.learn(it)).count() > 0;
            let left = time.map(|time| time.saturating_sub(started.elapsed()));
            let is_over =
                analysed.record.stopped_by == StopReason::Interrupt || left.is_some_and(|left| left.is_zero());
            if !is_wider || is_over {
                return Ok((analysed, estimator));
            }
            cutting_repeats +=
                usize::from(discoveries.iter().any(|it| matches!(it, Discovery::Cuts(..) | Discovery::Digits(..))));
            rules.has_last_cuts =
                cutting_repeats >= MOST_CUTTING_REPEATS || rules.cuts.values().any(|it| it.len() > MOST_CUTS);
            let last = analysed.plan.clone();
            rules.seeks_peers = !program.interleaving().expects_threads && self.may_have_peers(&last);
            drop((analysed, estimator));
            plan = self.with_rules(last, rules, session)?;
            if let Some(file) = plan.options.storage.start_afresh() {
                session.warn(format!(
                    "the threads must be interleaved more finely than in {}, so the search starts afresh",
                    file.display()
                ));
            }
            scout(&mut plan, time.map(|time| started + time))?;
            plan.limit_time(time.map(|time| time.saturating_sub(started.elapsed())));
        }
    }

    /// Interchangeable threads are stored once only where the search can start again and is not kept for other
    /// questions. The uniform scheduler could tell that a group's joins are one wait.
    fn may_have_peers(&self, plan: &Plan) -> bool {
        let settings = &plan.prepared.program.spec.settings;
        settings.shortcuts.exchanges_threads()
            && settings.interleaving.scheduler == Scheduler::Worst
            && self.can_repeat_search()
            && self.outputs.exports.is_empty()
            && plan.launch.application.listeners.is_empty()
    }

    /// The plan for a cluster, whose processes cannot start again. They all make the same random runs beforehand, and so
    /// come to the same rules.
    pub(super) fn with_scouted_rules(&self, mut plan: Plan, session: &mut Session) -> Result<Plan, Error> {
        if plan.options.storage.resume.is_some() {
            return self.with_saved_rules(plan, session);
        }
        let mut rules = plan.prepared.program.interleaving().clone();
        rules.learn(&Discovery::Threads);
        if scout(&mut plan.clone(), None)? {
            plan = self.with_rules(plan, rules, session)?;
            scout(&mut plan, None)?;
        }
        Ok(plan)
    }

    /// A search that is continued keeps the rules that it began with. A file that cannot be read fails later.
    fn with_saved_rules(&self, mut plan: Plan, session: &mut Session) -> Result<Plan, Error> {
        let saved = plan.options.storage.resume.clone().and_then(|file| {
            let (notes, is_same_build) = search::notes_in(&file).ok()?;
            Some((Notes::read(&notes, &file).ok()?.interleaving?, is_same_build, file))
        });
        let Some((rules, is_same_build, file)) = saved else { return Ok(plan) };
        // A replay is checked only by its labels, which do not show where another build has put its scheduling points.
        if !is_same_build {
            session.warn(format!(
                "{} has threads and was saved by another build of surely, so the search starts afresh; `surely analyze` reads it as it is",
                file.display()
            ));
            plan.options.storage.start_afresh();
            return Ok(plan);
        }
        self.with_rules(plan, rules, session)
    }

    /// A program that starts threads has more properties, and its probes have scheduling points.
    fn with_rules(&self, mut plan: Plan, rules: Interleaving, session: &mut Session) -> Result<Plan, Error> {
        if plan.prepared.program.interleaving().expects_threads {
            plan.prepared.program = plan.prepared.program.with_interleaving(Arc::new(rules));
        } else {
            plan.prepared =
                self.prepare(&plan.launch, None, (&plan.options, plan.search_options.shortcuts, rules), session)?;
        }
        Ok(plan)
    }
}

/// What the user has chosen to rely on in a program with threads.
pub fn assumptions(rules: &Interleaving) -> Vec<String> {
    let all = [
        (rules.scheduler == Scheduler::Uniform, "Each thread that can run is equally likely at each scheduling point."),
        (
            rules.races == Races::Allowed,
            "Memory is sequentially consistent, which Java does not promise to a program with a data race.",
        ),
    ];
    all.into_iter().filter(|it| it.0 && rules.expects_threads).map(|it| it.1.to_owned()).collect()
}

/// Widens a plan's rules by what random runs discover, which is far cheaper than a search for each discovery. Tells
/// whether the program starts a thread. If the plan does not expect that, the runs end there.
fn scout(plan: &mut Plan, deadline: Option<Instant>) -> Result<bool, Error> {
    let program = &plan.prepared.program;
    let mut rules = program.interleaving().clone();
    let mut machine = plan.prepared.sampling_machine(Recording::Nothing).map_err(Error::new)?;
    let (mut quiet_runs, mut quiet_ticks) = (0, 0);
    for number in 0u64.. {
        let seed = xxh3_64_with_seed(&[&number.to_le_bytes()[..], b"scout"].concat(), plan.options.seed);
        match machine.run(&mut Script::new(&[], Rest::Random(seed)), &Limits { deadline, ..SCOUTING_LIMITS }) {
            Err(ModelError::Unusable(cause)) => return Err(Error::new(cause)),
            _ => (quiet_runs, quiet_ticks) = (quiet_runs + 1, quiet_ticks + machine.work()),
        }
        if machine.discoveries().filter(|it| rules.learn(it)).count() > 0 {
            if !program.interleaving().expects_threads {
                return Ok(true);
            }
            machine.set_interleaving(Arc::new(rules.clone()));
            (quiet_runs, quiet_ticks) = (0, 0);
        }
        let is_stopped =
            program.spec.settings.stop.load(Ordering::Relaxed) || deadline.is_some_and(|it| Instant::now() >= it);
        if quiet_runs >= QUIET_RUNS || quiet_ticks >= QUIET_TICKS || is_stopped {
            break;
        }
    }
    let expects_threads = rules.expects_threads;
    rules.seeks_peers = false;
    plan.prepared.program = program.with_interleaving(Arc::new(rules));
    Ok(expects_threads)
}
