//! `surely run`.

use std::sync::Arc;

use super::flags::ProgramFlags;
use super::{terminal, values};
use crate::check::{Error, Execution, Session};

const EXAMPLES: &str = "\
Examples:
  surely run Die.java --seed 7              One execution that can be repeated
  surely run Die.java --choices 1,0,1       A counterexample

The exit code is the program's, or 2 if the program cannot be run to its end.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Seeds the draws [default: a new seed each time]
    #[arg(long, value_name = "N", value_parser = values::seed, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// The outcomes of the first draws, as a counterexample lists them
    #[arg(long, value_name = "N,N,…", value_parser = choices)]
    choices: Option<Choices>,
    /// Initialises a class before `main`, as a check does if a property names it; may repeat
    #[arg(long = "initialize", value_name = "CLASS")]
    early_classes: Vec<String>,
    /// The memory for the program's objects and their collection [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = values::memory)]
    memory: Option<u64>,
    #[command(flatten)]
    program: ProgramFlags,
}

#[derive(Clone)]
struct Choices(Vec<u64>);

/// Also takes the list as the JSON report has it.
fn choices(text: &str) -> Result<Choices, String> {
    let words = text.split([',', ' ', '\n', '\t', '\r', '[', ']']).filter(|word| !word.is_empty());
    let choices =
        words.map(|word| word.parse().map_err(|_| format!("`{word}` is no outcome; write a list such as 0,5,1")));
    choices.collect::<Result<_, _>>().map(Choices)
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let Self { seed, choices, early_classes, memory, program } = self;
        let execution = Execution {
            invocation: program.invocation()?,
            seed,
            choices: choices.map(|it| it.0),
            early_classes,
            memory,
        };
        let status = execution.run(&mut Session::new(&mut terminal::Screen::default(), Arc::default()))?;
        // The system keeps the low byte, as it does for `java`.
        Ok(status as u8)
    }
}
