//! `surely timed`.

use std::path::PathBuf;

use super::answer::AnswerFlags;
use super::terminal;
use crate::check::Error;
use crate::check::timed;

const EXAMPLES: &str = "\
Examples:
  surely timed empty response.tba
  surely timed accepts response.tba 'a+1 b+5 (a+3 b+1.5)'
  surely timed included protocol.tba specification.tba

Exit codes: 0 yes, 1 no, 2 unusable input, 3 undecided.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    question: Question,
}

#[derive(clap::Subcommand)]
enum Question {
    /// Does the automaton accept no timed word?
    Empty(One),
    /// Does the automaton accept this word?
    Accepts {
        #[command(flatten)]
        one: One,
        /// Letters with their delays, and in brackets those that repeat forever: 'a+1 b+5 (a+3 b+1.5)'
        word: String,
    },
    /// Does the second automaton accept every word of the first?
    Included {
        #[command(flatten)]
        two: Two,
        #[command(flatten)]
        answer: AnswerFlags,
    },
    /// Does the automaton accept every timed word over its alphabet?
    Universal(One),
    /// Print an automaton for the words that either accepts
    Union(Two),
    /// Print an automaton for the words that both accept
    Intersection(Two),
}

#[derive(clap::Args)]
struct One {
    /// A .tba file
    automaton: PathBuf,
    #[command(flatten)]
    answer: AnswerFlags,
}

#[derive(clap::Args)]
struct Two {
    /// A .tba file
    first: PathBuf,
    /// Another .tba file
    second: PathBuf,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        match self.question {
            Question::Empty(One { automaton, answer }) => answer.print(&timed::empty(automaton, &answer.limits())?),
            Question::Accepts { one: One { automaton, answer }, word } => {
                answer.print(&timed::accepts(automaton, &word, &answer.limits())?)
            }
            Question::Included { two, answer } => {
                answer.print(&timed::included([two.first, two.second], &answer.limits())?)
            }
            Question::Universal(One { automaton, answer }) => {
                answer.print(&timed::universal(automaton, &answer.limits())?)
            }
            Question::Union(two) => terminal::print(&timed::union(&two.first, &two.second)?).map(|()| 0),
            Question::Intersection(two) => terminal::print(&timed::intersection(&two.first, &two.second)?).map(|()| 0),
        }
    }
}
