//! `--sample`: narrows the proven bounds statistically, with runs that go on from the frontier.
//!
//! The frontier has probability f. A run through it that violates a property, although its explored prefix left that
//! open, is not in the proven lower bound. So f times the share of such runs adds to that bound, and f times the share
//! of runs that satisfy the property comes off the upper one. Undecided runs help neither end.

mod bundle;
mod results;
mod runner;

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use self::bundle::{Counts, ViolatingRun};
use self::runner::Runner;
use crate::analysis::{Budget, FrontierPaths, Property, SearchHints, Trace, least_proportion};
use crate::pts::{Atom, Interval, Pts};
use crate::report::Estimate;
use crate::search::{ModelError, ModelFactory, STACK_BYTES};

/// A thread takes this many runs at a time.
const SHARE: u64 = 256;
/// What a further thread is taken to need.
const THREAD_BYTES: usize = 48 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub runs: u64,
    pub confidence: f64,
    /// A run is cut off this many steps beyond the frontier.
    pub steps: usize,
}

impl Sampling {
    pub const DEFAULT_CONFIDENCE: f64 = 0.999;
    pub const DEFAULT_STEPS: usize = 10_000;
}

pub struct Sampler<'a> {
    pub plan: Sampling,
    pub seed: u64,
    pub pts: &'a Pts,
    /// In LTL.
    pub properties: &'a [&'a Property],
    pub hints: &'a SearchHints,
    pub atoms: &'a (dyn Fn() -> Vec<Atom> + Sync),
}

/// What the runs showed of one property that their explored prefixes had not.
#[derive(Clone, Copy, Default)]
struct Tally {
    counts: Counts,
    violating_run: Option<ViolatingRun>,
}

impl Tally {
    fn count(&mut self, (whole, violating_run): (Counts, Option<ViolatingRun>), prefix: Counts) {
        self.counts.violating += whole.violating.saturating_sub(prefix.violating);
        self.counts.satisfying += whole.satisfying.saturating_sub(prefix.satisfying);
        self.violating_run = self.violating_run.into_iter().chain(violating_run).min();
    }
}

/// The result for one property.
pub struct Sampled {
    plan: Sampling,
    frontier: f64,
    counts: Counts,
    pub violation: Option<Trace>,
}

impl Sampled {
    pub fn estimate(&self, proven: Interval) -> Estimate {
        let Sampling { runs, confidence, .. } = self.plan;
        let share = |count| self.frontier * least_proportion(count, runs, (1.0 - confidence) / 2.0);
        let lower = (proven.lower + share(self.counts.violating)).next_down().clamp(proven.lower, proven.upper);
        let upper = (proven.upper - share(self.counts.satisfying)).next_up().clamp(lower, proven.upper);
        Estimate { lower, upper, confidence, runs }
    }
}

impl Sampler<'_> {
    /// One result for each property. There are no runs if nothing waits in the frontier, and fewer if the budget ends.
    pub fn sample<F: ModelFactory>(
        &self,
        factory: &F,
        workers: usize,
        budget: &Budget,
    ) -> Result<Vec<Sampled>, ModelError> {
        let paths = FrontierPaths::new(self.pts, |labels| !self.hints.is_decided(labels), budget);
        let wanted = if paths.probability > 0.0 { self.plan.runs } else { 0 };
        let next = AtomicU64::new(0);
        let workers = workers.min(1 + budget.memory / 2 / THREAD_BYTES).min(wanted.div_ceil(SHARE) as usize);
        let work = || {
            let mut runner = Runner::new(self, &paths, factory.model()?);
            let (mut tallies, mut runs) = (vec![Tally::default(); self.properties.len()], 0);
            while let first = next.fetch_add(SHARE, Ordering::Relaxed)
                && first < wanted
                && budget.check().is_ok()
            {
                runs += runner.sample(first..wanted.min(first + SHARE), &mut tallies, budget)?;
            }
            let traces =
                tallies.iter().map(|tally| Ok(tally.violating_run.map(|run| runner.trace(run)).transpose()?.flatten()));
            let traces: Vec<_> = traces.collect::<Result<_, ModelError>>()?;
            Ok::<_, ModelError>((runs, tallies, traces))
        };
        let shares = thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..workers).filter_map(spawn).collect();
            let own = (workers > 0).then(work);
            let joined =
                others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            own.into_iter().chain(joined).collect::<Result<Vec<_>, _>>()
        })?;

        let plan = Sampling { runs: shares.iter().map(|(runs, ..)| runs).sum(), ..self.plan };
        let result = |property: usize| {
            let mut total = Tally::default();
            shares.iter().for_each(|(_, tallies, _)| {
                total.count((tallies[property].counts, tallies[property].violating_run), Counts::default())
            });
            let first = shares.iter().find(|(_, tallies, _)| tallies[property].violating_run == total.violating_run);
            let violation = first.and_then(|(.., traces)| traces[property].clone());
            Sampled { plan, frontier: paths.probability, counts: total.counts, violation }
        };
        Ok((0..self.properties.len()).map(result).collect())
    }
}
