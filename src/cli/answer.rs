//! What `surely regular` and `surely timed` share: their budgets, and how they print an answer.

use std::time::Duration;

use super::{signals, terminal, values};
use crate::check::Error;
use crate::check::Limits;
use crate::report::Answer;
use crate::search::Budget;

#[derive(clap::Args)]
pub struct AnswerFlags {
    /// Print the report as JSON, and nothing else on standard output
    #[arg(long)]
    json: bool,
    /// Give up after this long
    #[arg(long, value_name = "DURATION", value_parser = values::duration, default_value = "10s", help_heading = "Budgets")]
    time: Duration,
    /// Peak resident memory, such as 512M [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, help_heading = "Budgets")]
    memory: Option<u64>,
    /// Give up when an automaton or a graph has more states than this
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Budgets")]
    max_states: Option<u64>,
}

impl AnswerFlags {
    pub fn limits(&self) -> Limits {
        let size = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        Limits {
            time: self.time,
            memory: self.memory.map_or_else(|| Budget::default().memory, size),
            states: self.max_states.map_or(usize::MAX, size),
            stop: signals::stop_flag(),
        }
    }

    /// Prints the answer, and gives its exit code.
    pub fn print(&self, answer: &impl Answer) -> Result<u8, Error> {
        terminal::print(&if self.json { answer.to_json() } else { answer.to_text(terminal::colour()) })?;
        Ok(answer.verdict().exit_code())
    }
}
