//! `surely run`.

use std::path::Path;
use std::sync::Arc;

use super::flags::ProgramFlags;
use super::{terminal, values};
use crate::check::{Error, Execution, Session};
use crate::jvm::Timing;
use crate::support::text;

const EXAMPLES: &str = "\
Examples:
  surely run Die.java --seed 7              One execution that can be repeated
  surely run Die.java --choices 1,0,1       A counterexample

The exit code is the program's, or 2 if the program cannot be run to its end.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Seeds the draws, the schedule and, without --choices, the surroundings [default: a new seed each time]
    #[arg(long, value_name = "N", value_parser = values::seed, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The outcomes of the first draws and decisions of the scheduler, as a counterexample lists them; @FILE reads them from a file
    #[arg(long, value_name = "N,N,…", value_parser = choices)]
    choices: Option<Choices>,

    /// Picks the clock's origin, identity hashes and the order of Set.of [default: by --seed; 0 with --choices]
    #[arg(long, value_name = "N", value_parser = values::seed, allow_negative_numbers = true)]
    surroundings: Option<u64>,
    /// Initialises a class before `main`, as a check does if a property names it; may repeat
    #[arg(long = "initialize", value_name = "CLASS")]
    early_classes: Vec<String>,
    /// What sleeps and timeouts mean among threads; the choices of a counterexample bring their own
    #[arg(long, value_name = "HOW", default_value = "exact")]
    timing: Timing,
    /// The memory for the program's objects and their collection [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = values::memory)]
    memory: Option<u64>,
    #[command(flatten)]
    program: ProgramFlags,
}

#[derive(Clone)]
struct Choices(Vec<u64>);

/// Also takes the list as the JSON report has it, and `@FILE` for a list in a file.
fn choices(text: &str) -> Result<Choices, String> {
    let read = text
        .strip_prefix('@')
        .map(|file| text::read(Path::new(file), text::Comments::None))
        .transpose()
        .map_err(|fault| fault.to_string())?;
    let text = read.as_deref().unwrap_or(text);
    let words = text.split([',', ' ', '\n', '\t', '\r', '[', ']']).filter(|word| !word.is_empty());
    let choices =
        words.map(|word| word.parse().map_err(|_| format!("`{word}` is no outcome; write a list such as 0,5,1")));
    choices.collect::<Result<_, _>>().map(Choices)
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let Self { seed, choices, surroundings, early_classes, timing, memory, program } = self;
        let execution = Execution {
            invocation: program.invocation()?,
            seed,
            choices: choices.map(|it| it.0),
            surroundings,
            early_classes,
            timing,
            memory,
        };
        let status = execution.run(&mut Session::new(&mut terminal::Screen::default(), Arc::default()))?;
        // The system keeps the low byte, as it does for `java`.
        Ok(status as u8)
    }
}
