//! `surely check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::flags::{BudgetFlags, OutputFlags, ProgramFlags, QuestionFlags};
use super::values;
use crate::check::{Check, Cluster, Error, Invocation, Order, Sampling, SearchOptions};
use crate::jvm::{Reductions, Scheduler, Shortcut, Shortcuts, Timing};
use crate::search::Storage;
use crate::search::cluster::Link;

const EXAMPLES: &str = "\
Examples:
  surely check Die.java                                     How likely is an uncaught exception?
  surely check Bank.java -p 'G balance >= 0' -- 10          An invariant, and an argument for main
  surely check Deal.java --distribution stdout --exact      Is the shuffle uniform?
  surely check -cp build/classes app.Main#simulate          A static method of compiled classes
  surely check Big.java --time 5m --max-violation 1e-9      Bound a program that is too large to finish
  surely check App.jpf +target.args=6                       An application file of JPF

Exit codes: 0 every property passes, 1 some property fails, 2 unusable input, 3 some property is unknown.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    flags: CheckFlags,
}

/// All that is not about the program, which `surely test` takes too.
#[derive(clap::Args)]
pub struct CheckFlags {
    #[command(flatten)]
    questions: QuestionFlags,
    #[command(flatten)]
    budget: BudgetFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
struct SearchFlags {
    /// Stop at this many states
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Budgets")]
    max_states: Option<u64>,
    /// Do not search past this many steps from the start
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Budgets")]
    max_depth: Option<u64>,
    /// Stop once every interval is narrower; 0 never stops [default: 1e-12 from a million states on, 1e-300 before]
    #[arg(long, value_name = "W", value_parser = values::fraction, help_heading = "Budgets")]
    precision: Option<f64>,
    /// Stop once the exit code is known
    #[arg(long, help_heading = "Budgets")]
    fail_fast: bool,
    /// The order in which states are explored [default: probability-first]
    #[arg(long, value_name = "NAME")]
    search: Option<Order>,
    /// How often epsilon-greedy draws a state instead of taking the most probable [default: 0.1]
    #[arg(long, value_name = "P", value_parser = values::fraction)]
    epsilon: Option<f64>,
    /// The temperature of softmax [default: 0.5]
    #[arg(long, value_name = "T", value_parser = values::positive)]
    temperature: Option<f64>,
    /// Seeds the random strategies and the random runs
    #[arg(long, value_name = "N", value_parser = values::seed, default_value = "0", allow_negative_numbers = true)]
    seed: u64,
    /// Recognise a state by a 128-bit fingerprint, or compare whole states
    #[arg(long = "match", value_name = "HOW", default_value = "fingerprint")]
    matching: Matching,
    /// Turn these shortcuts off, which costs states or time and changes no probability
    #[arg(long, value_name = "SHORTCUTS", value_delimiter = ',')]
    without: Vec<Shortcut>,
    /// The reductions to use: all, none, or some of slicing, symmetry, order and merging
    #[arg(long, value_name = "LIST", default_value = "all")]
    reductions: Reductions,

    /// How threads are scheduled
    #[arg(long, value_name = "HOW", default_value = "worst", help_heading = "Threads")]
    scheduler: Scheduler,
    /// What sleeps and timeouts mean among threads
    #[arg(long, value_name = "HOW", default_value = "loose", help_heading = "Threads")]
    timing: Timing,
    /// Whether a data race is a failure
    #[arg(long, value_name = "WHAT", default_value = "fail", help_heading = "Threads")]
    races: Races,

    /// Do not test the search against plain runs
    #[arg(long)]
    no_audit: bool,

    /// Threads to search with [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::workers)]
    workers: Option<NonZeroUsize>,
    /// Store the search in a .pts file: now and then, on Ctrl-C, and at the end
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    save: Option<PathBuf>,
    /// Continue a stored search of the same program and propositions
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    resume: Option<PathBuf>,
    /// The time between the checkpoints of --save [default: 60s]
    #[arg(long, value_name = "DURATION", value_parser = values::duration, requires = "save")]
    checkpoint_every: Option<Duration>,
    /// Estimate the unexplored part from this many runs; 0 makes none [default: runs share the time with a long search]
    #[arg(long, value_name = "N", value_parser = values::count_or_zero)]
    sample: Option<u64>,
    /// The confidence of an estimate [default: 0.999]
    #[arg(long, value_name = "C", value_parser = values::confidence)]
    confidence: Option<f64>,
    /// Cut a sampled run off this many steps beyond the frontier [default: 10000, or more as needed without --sample]
    #[arg(long, value_name = "N", value_parser = values::count)]
    sample_steps: Option<u64>,
    /// Search on a cluster: a file with one host:port for each process
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "process", help_heading = "Cluster")]
    hosts: Option<PathBuf>,
    /// This process's position in that file, from 0. Process 0 prints the report
    #[arg(long, value_name = "I", requires = "hosts", help_heading = "Cluster")]
    process: Option<usize>,
    /// A file with the secret that authenticates and encrypts the cluster's links [default: SURELY_SECRET, else none]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "hosts", help_heading = "Cluster")]
    secret_file: Option<PathBuf>,
    /// How long to wait for a peer to arrive, or to give a sign of life [default: 30s]
    #[arg(long, value_name = "DURATION", value_parser = values::duration, requires = "hosts", help_heading = "Cluster")]
    peer_timeout: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Matching {
    Fingerprint,
    Exact,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Races {
    /// A program with threads gets the property "no data race"
    Fail,
    /// Races are followed as if memory were sequentially consistent
    Allow,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let (check, output) = self.flags.into_check(self.program.invocation()?);
        output.present(|session| check.run_in(session))
    }
}

impl CheckFlags {
    pub fn into_check(self, invocation: Invocation) -> (Check, OutputFlags) {
        let Self { questions, budget, search, output } = self;
        let search_options = SearchOptions {
            order: search.search,
            epsilon: search.epsilon,
            temperature: search.temperature,
            seed: search.seed,
            matches_exactly: search.matching == Matching::Exact,
            workers: search.workers,
            memory: budget.memory,
            time: budget.time,
            states: search.max_states,
            depth: search.max_depth,
            precision: search.precision,
            fail_fast: search.fail_fast,
            skips_audit: search.no_audit,
            scheduler: search.scheduler,
            timing: search.timing,
            allows_races: search.races == Races::Allow,
            shortcuts: search
                .without
                .into_iter()
                .fold(Shortcuts::default(), Shortcuts::without)
                .reducing_only(search.reductions),
        };
        let every = search.checkpoint_every.unwrap_or(Storage::DEFAULT_INTERVAL);
        let storage = Storage { save: search.save, resume: search.resume, every, ..Storage::default() };
        let sampling = Sampling { runs: search.sample, confidence: search.confidence, steps: search.sample_steps };
        let patience = search.peer_timeout.unwrap_or(Link::DEFAULT_PATIENCE);
        let secret_file = search.secret_file;
        let cluster =
            search.hosts.zip(search.process).map(|(hosts, process)| Cluster { hosts, process, secret_file, patience });
        let check = Check {
            sampling,
            cluster,
            invocation,
            questions: questions.into(),
            search_options,
            storage,
            outputs: output.files(),
        };
        (check, output)
    }
}
