//! How to search and when to stop. Each choice may be left open, for an application file or a default to fill.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::limits;
use crate::jvm::{Interleaving, Races, Scheduler, Shortcuts, Timing};
use crate::search::{self, Matching, Strategy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Order {
    ProbabilityFirst,
    BreadthFirst,
    DepthFirst,
    Random,
    EpsilonGreedy,
    Softmax,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SearchOptions {
    pub order: Option<Order>,
    pub epsilon: Option<f64>,
    pub temperature: Option<f64>,
    pub seed: u64,
    pub matches_exactly: bool,
    pub workers: Option<NonZeroUsize>,
    pub memory: Option<u64>,
    pub time: Option<Duration>,
    pub states: Option<u64>,
    pub depth: Option<u64>,
    pub precision: Option<f64>,
    pub fail_fast: bool,
    pub shortcuts: Shortcuts,
    pub skips_audit: bool,
    pub scheduler: Scheduler,
    pub timing: Timing,
    pub allows_races: bool,
}

impl SearchOptions {
    /// Fills what is open from an application file's choices.
    pub(super) fn or(self, file: Self) -> Self {
        Self {
            order: self.order.or(file.order),
            epsilon: self.epsilon.or(file.epsilon),
            temperature: self.temperature.or(file.temperature),
            time: self.time.or(file.time),
            states: self.states.or(file.states),
            depth: self.depth.or(file.depth),
            ..self
        }
    }

    /// The rules for threads before anything is known of the program.
    pub(super) fn interleaving(&self) -> Interleaving {
        Interleaving::new(self.scheduler, self.timing, if self.allows_races { Races::Allowed } else { Races::First })
    }

    /// The search stops once every interval is narrower than this.
    pub(super) fn precision_at(&self, states: usize) -> f64 {
        self.precision.unwrap_or(if states < 1_000_000 { 1e-300 } else { 1e-12 })
    }

    pub(super) fn resolve(&self) -> search::Options {
        let strategy = match self.order.unwrap_or(Order::ProbabilityFirst) {
            Order::ProbabilityFirst => Strategy::ProbabilityFirst,
            Order::BreadthFirst => Strategy::BreadthFirst,
            Order::DepthFirst => Strategy::DepthFirst,
            Order::Random => Strategy::Random,
            Order::EpsilonGreedy => {
                Strategy::EpsilonGreedy { epsilon: self.epsilon.unwrap_or(Strategy::DEFAULT_EPSILON) }
            }
            Order::Softmax => {
                Strategy::Softmax { temperature: self.temperature.unwrap_or(Strategy::DEFAULT_TEMPERATURE) }
            }
        };
        let defaults = search::Options::default();
        search::Options {
            strategy,
            storage: defaults.storage,
            seed: self.seed,
            matching: if self.matches_exactly { Matching::Exact } else { Matching::Fingerprint },
            workers: self.workers.unwrap_or(defaults.workers),
            budget: search::Budget {
                memory: self.memory.map_or(defaults.budget.memory, limits::size),
                time: self.time,
                states: self.states.map(limits::size),
                depth: self.depth.map(|depth| u32::try_from(depth).unwrap_or(u32::MAX)),
            },
        }
    }
}

/// This process's place in a cluster.
#[derive(Clone, Debug)]
pub struct Cluster {
    pub hosts: PathBuf,
    pub process: usize,
    pub secret_file: Option<PathBuf>,
    /// How long to wait for a peer to arrive, or to give a sign of life.
    pub patience: Duration,
}

/// How random runs estimate what a search has not proven.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sampling {
    /// The runs that follow the search. If this is open, runs share the time with the search instead.
    pub runs: Option<u64>,
    pub confidence: Option<f64>,
    /// A run is cut off this many steps beyond the frontier.
    pub steps: Option<u64>,
}

impl Sampling {
    pub const DEFAULT_CONFIDENCE: f64 = 0.999;
    pub const DEFAULT_STEPS: u64 = 10_000;

    /// Whether some runs were asked for, which need the whole stored system and half of the time.
    pub fn is_requested(self) -> bool {
        self.runs.is_some_and(|runs| runs > 0)
    }
}
