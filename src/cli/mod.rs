//! The command line: flags in, an exit code out. Each command has a file of its own.
//!
//! This layer only translates: all that a check does is decided in `check`.

mod analyze;
mod answer;
mod check;
mod flags;
mod jar;
mod regular;
mod run;
mod signals;
mod spelling;
mod terminal;
mod test;
mod timed;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::check::Error;
use crate::report::Verdict;

/// The exit code for unusable input. The others come from [`Verdict::exit_code`].
const UNUSABLE: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  surely test                                    How flaky is each test of this project?
  surely check Die.java                          How likely is an uncaught exception?
  surely check Bank.java -p 'G balance >= 0'     How likely is it that an invariant breaks?
  surely check Deal.java --distribution stdout   How likely is each output?
  surely run Die.java --choices 1,0,1            Replay a counterexample
  surely analyze chain.tra -p 'F \"done\"'         Check a stored Markov chain

Exit codes: 0 every property passes, 1 some property fails, 2 unusable input, 3 some property is unknown.";

/// A model checker for randomized Java programs
#[derive(Parser)]
#[command(name = "surely", bin_name = "surely", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Explore a program and bound the probability that each property is violated
    Check(Box<check::Args>),
    /// Find out how likely each JUnit test is to fail
    Test(Box<test::Args>),
    /// Analyse a stored chain (.pts, .tra with .lab, or .drn); needs no JDK
    Analyze(Box<analyze::Args>),
    /// Execute a program once, or replay a counterexample
    Run(Box<run::Args>),
    /// Write surely.jar, the Java API, for your own builds
    Jar(jar::Args),
    /// Decide questions about timed Büchi automata
    Timed(Box<timed::Args>),
    /// Prove a protocol safe for every number of processes
    Regular(Box<regular::Args>),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  surely completions bash > ~/.local/share/bash-completion/completions/surely")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn execute(self) -> Result<u8, Error> {
        match self {
            Self::Check(args) => args.execute(),
            Self::Test(args) => args.execute(),
            Self::Analyze(args) => args.execute(),
            Self::Run(args) => args.execute(),
            Self::Jar(args) => args.execute(),
            Self::Timed(args) => args.execute(),
            Self::Regular(args) => args.execute(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "surely", &mut script);
                terminal::print(&String::from_utf8_lossy(&script))?;
                Ok(0)
            }
        }
    }
}

/// Prints the faults that did not cost the report, and gives the command's exit code.
fn exit_code(verdict: Verdict, faults: &[Error]) -> u8 {
    faults.iter().for_each(terminal::error);
    if faults.is_empty() { verdict.exit_code() } else { UNUSABLE }
}

/// Runs the `surely` command on this process's arguments.
pub fn command_line() -> ExitCode {
    crate::support::size_limit::fail_writes_instead_of_dying();
    let cli = Cli::parse_from(spelling::as_in_java(std::env::args_os()));
    ExitCode::from(cli.command.execute().unwrap_or_else(|error| {
        terminal::error(&error);
        UNUSABLE
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_tree_is_consistent() {
        Cli::command().debug_assert();
    }
}
