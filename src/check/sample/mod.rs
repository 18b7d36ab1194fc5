//! Estimates from random plain runs, for what a search has not proven.
//!
//! Runs share the time with a search that does not finish soon, and go on after it from its frontier. A run that violates
//! a property is a proof. Anything else that runs show is an estimate, which never decides a verdict.

mod estimate;
mod pool;
mod series;
mod share;
mod splitting;
mod tally;
mod worker;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use self::pool::Pool;
use self::series::Series;
use self::share::TimeShare;
use self::splitting::Splitting;
use self::worker::{Source, Worker};
use super::audit::Run;
use super::limits::OBSERVATION_BYTES;
use super::plan::Plan;
use super::prepare::Prepared;
use super::{Error, Sampling, SearchOptions};
use crate::analysis::FrontierPaths;
use crate::jvm::Notice;
use crate::logic::Logic;
use crate::program::{Limits, Program};
use crate::pts::{Graph, Pts};
use crate::search::{self, ModelError};

/// What a sampling thread is taken to need besides its program's objects.
const THREAD_BYTES: usize = 24 << 20;
/// A step stands for this many calls and loop iterations of the program, and for 32 times as many of the library.
const STEP_TICKS: u64 = 10_000;
/// A run's steps are limited so that a counterexample of them fits: each is taken to need this many bytes.
const STEP_BYTES: usize = 256;
/// A collection can take this many times the memory of the objects that it keeps.
const COLLECTION_FACTOR: usize = 10;
const LEAST_HEAP: usize = 1 << 20;
const LEAST_OBSERVATIONS: usize = 1 << 12;
const MOST_OBSERVATIONS: u64 = 1 << 17;
/// A property is rare while fewer runs than this have violated it, once there have been so many runs.
const FEW_VIOLATIONS: u64 = 10;
const RUNS_BEFORE_SPLITTING: u64 = 2_000;

pub struct Estimator {
    plan: Sampling,
    /// Runs share the time with the search, since no number of them was given.
    pub is_automatic: bool,
    prepared: Arc<Prepared>,
    seed: u64,
    workers: usize,
    memory: usize,
    pool: Pool<Worker>,
    /// Runs from the start of the program, and runs from the frontier of the finished search.
    from_start: Series,
    from_frontier: Option<Series>,
    splitting: Splitting,
    /// A run is cut off after this many steps.
    steps: u64,
    /// Whether the last round has raised that number, or the length of rounds.
    has_raised_limits: bool,
    /// For each property, whether runs can still tell something about it.
    open: Vec<bool>,
    /// The time that independent runs have had, and the time that splitting has.
    spent: [Duration; 2],
    pub share: TimeShare,
    /// Whether further runs would tell much more, as of the last round.
    wants_more: bool,
    is_search_over: bool,
    /// What the runs of threads that are gone have noticed.
    notices: BTreeSet<Notice>,
    failure: Option<Error>,
}

impl Estimator {
    pub fn new(sampling: Sampling, plan: &Plan) -> Self {
        let SearchOptions { states, depth, .. } = plan.search_options;
        let (properties, seed) = (&plan.prepared.properties, plan.options.seed);
        Self {
            plan: sampling,
            is_automatic: sampling.runs.is_none() && states.is_none() && depth.is_none(),
            prepared: Arc::new(plan.prepared.clone()),
            seed,
            workers: plan.options.workers.get(),
            memory: plan.options.budget.memory,
            pool: Pool::new(),
            from_start: Series::new(Source { seed, frontier: None }, properties.len(), sampling.runs),
            from_frontier: None,
            splitting: Splitting::new(properties.len()),
            steps: sampling.steps.unwrap_or(Sampling::DEFAULT_STEPS),
            has_raised_limits: false,
            open: properties.iter().map(|resolved| resolved.property.logic == Logic::Ltl).collect(),
            spent: [Duration::ZERO; 2],
            share: TimeShare::default(),
            wants_more: true,
            is_search_over: false,
            notices: BTreeSet::new(),
            failure: None,
        }
    }

    /// Makes a round of runs if a search that began `elapsed` ago owes one, and tells whether it did. `time` is the
    /// search's budget, and `pts` its system unless that is split between processes.
    pub fn interlude(
        &mut self,
        (pts, states): (Option<&Pts>, usize),
        elapsed: Duration,
        time: Option<Duration>,
    ) -> bool {
        if !self.is_automatic || self.failure.is_some() {
            return false;
        }
        let is_first = self.pool.size() == 0;
        let Some(length) = self.share.due(elapsed, states, self.wants_more) else { return false };
        let began = Instant::now();
        self.round(length.min(time.map_or(length, |time| time.saturating_sub(elapsed))), None);
        self.wants_more = !self.is_precise();
        if let Some(pts) = pts.filter(|pts| pts.states() > 0) {
            let by_memory = self.memory as f64 / search::resident() as f64;
            let reach = time.map_or(by_memory, |time| time.div_duration_f64(elapsed).min(by_memory));
            self.share.forecast(pts, self.from_start.longest, reach);
        }
        // Booting the machines is paid once, and must not keep later rounds from coming.
        self.share.spend(if is_first { began.elapsed().min(2 * length) } else { began.elapsed() });
        true
    }

    /// Later runs follow these paths into the unexplored part of a search of `program`.
    pub fn start_from_frontier(&mut self, paths: FrontierPaths, program: &Program) {
        let source = Source { seed: !self.seed, frontier: Some((paths, program.clone())) };
        self.from_frontier = Some(Series::new(source, self.open.len(), self.plan.runs));
    }

    /// Notes that the search is over, and which properties it has left open.
    pub fn end_search(&mut self, is_open: impl Fn(usize) -> bool) {
        self.is_search_over = true;
        self.open.iter_mut().enumerate().for_each(|(index, open)| *open &= is_open(index));
    }

    fn series(&self) -> impl Iterator<Item = &Series> {
        std::iter::once(&self.from_start).chain(&self.from_frontier)
    }

    /// The series that runs are now added to.
    fn current(&self) -> &Series {
        self.from_frontier.as_ref().unwrap_or(&self.from_start)
    }

    /// Whether so few runs violate an open property that splitting may tell more.
    fn is_rare(&self, property: usize) -> bool {
        let is_seen = |series: &Series| series.tally.counts[property].violating >= FEW_VIOLATIONS;
        self.open[property] && !self.series().any(is_seen)
    }

    pub fn has_threads(&self) -> bool {
        self.pool.size() > 0
    }

    /// Frees the threads and their machines. A later round starts new ones.
    pub fn dismiss_threads(&mut self) {
        self.notices = self.notices();
        self.pool = Pool::new();
    }

    /// Makes runs for about this long, and tells whether more can be made. A run that is under way at `deadline`, or by
    /// default a further `length` later, is cut off.
    pub fn round(&mut self, length: Duration, deadline: Option<Instant>) -> bool {
        let room = self.memory.saturating_sub(search::resident()) / 2;
        // A running search comes first: when its memory gets short, the threads give theirs back.
        if !self.is_search_over && room < self.pool.size() * THREAD_BYTES / 3 {
            self.dismiss_threads();
        }
        // Afterwards one thread is worth most of what is left, and runs that were asked for get one in any case.
        let least = usize::from(self.is_search_over && (3 * room >= THREAD_BYTES || !self.is_automatic));
        self.pool.grow(
            self.workers.min(self.pool.size() + room / THREAD_BYTES).min(1 + self.memory / 8 / THREAD_BYTES).max(least),
        );
        let began = Instant::now();
        let fitting_observations = 2 * room / OBSERVATION_BYTES / self.pool.size().max(1);
        let limits = Limits {
            draws: self.steps,
            observations: (self.steps.min(MOST_OBSERVATIONS) as usize)
                .min(fitting_observations.max(LEAST_OBSERVATIONS)),
            probes: u64::MAX,
            heap_bytes: (2 * room / COLLECTION_FACTOR / self.pool.size().max(1)).max(LEAST_HEAP) as u64,
            program_ticks: self.steps.saturating_mul(STEP_TICKS),
            library_ticks: self.steps.saturating_mul(32 * STEP_TICKS),
            deadline: deadline.or(self.is_automatic.then(|| began + 2 * length)),
        };
        let rare: Vec<_> = (0..self.open.len()).map(|property| self.is_rare(property)).collect();
        let has_room =
            room >= self.pool.size() * if self.splitting.has_begun() { THREAD_BYTES / 2 } else { THREAD_BYTES };
        let may_split = self.is_automatic
            && !self.only_hunts()
            && has_room
            && rare.contains(&true)
            && self.series().any(|it| it.tally.runs >= RUNS_BEFORE_SPLITTING);
        let splits = may_split && self.spent[1] < self.spent[0].mul_f64(self.splitting.worth());
        let outcome = if splits {
            self.splitting.round(&self.pool, (&self.prepared, self.seed), &rare, began + length, limits)
        } else {
            let series = self.from_frontier.as_mut().unwrap_or(&mut self.from_start);
            series
                .round(&self.pool, &self.prepared, began + length, limits)
                .map(|round| self.raise_limits(round, length))
        };
        self.spent[usize::from(splits)] += began.elapsed();
        if let Err(ModelError::Unusable(cause)) = &outcome {
            self.failure = Some(Error::new(cause));
        }
        outcome.is_ok() && self.pool.size() > 0 && !self.current().is_finished()
    }

    /// Lets runs go on longer if those that are cut off widen the estimate more than chance does. Any limit is sound,
    /// since a run that is cut off counts against both ends.
    fn raise_limits(&mut self, series::Round { runs, cut_off, late }: series::Round, length: Duration) {
        let (most, series) =
            ((self.memory / STEP_BYTES) as u64, self.from_frontier.as_mut().unwrap_or(&mut self.from_start));
        let chance = (series.tally.runs as f64).sqrt().recip().min(0.2);
        let dominates = |count: u64| self.is_automatic && count as f64 / runs as f64 > chance;
        let raises_steps = dominates(cut_off) && self.plan.steps.is_none() && self.steps < most;
        self.has_raised_limits = raises_steps || dominates(late);
        if raises_steps {
            self.steps = most.min(16 * self.steps);
        }
        if dominates(late) {
            self.share.least_round = 3 * length;
        }
        if self.has_raised_limits {
            series.restart_if_cut_off();
        }
    }

    /// The choices of a run that violates a property.
    pub fn violation(&self, property: usize) -> Option<&Run> {
        let sampled = self.series().find_map(|series| series.violations[property].as_ref());
        sampled.or(self.splitting.violations[property].as_ref())
    }

    /// Fails if a run has shown the input to be unusable.
    pub fn check(&mut self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// What the runs have noticed that the report should say.
    pub fn notices(&self) -> BTreeSet<Notice> {
        self.pool.run(|worker, _| worker.notices()).into_iter().flatten().chain(self.notices.clone()).collect()
    }
}
