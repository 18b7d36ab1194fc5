//! The errors of reading and writing a chain's file. Each message gives the cause, then the remedy.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::pts::{Pts, StateId};
use crate::support::decimal::DIGIT_LIMIT;
use crate::support::text::{self, TextError};

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("{}:{line}: {fault}", path.display())]
    Malformed { path: PathBuf, line: usize, fault: Fault },
    #[error("{} is missing; put the chain's labels there, or an empty file if it has none", .0.display())]
    NoLabels(PathBuf),
    #[error("cannot tell what kind of chain {} is; give a .pts, .tra or .drn file, the last two perhaps with .gz", .0.display())]
    NotRead(PathBuf),
    #[error("cannot tell which format to write to {}; end the name with .tra, .drn or .dot", .0.display())]
    NotWritten(PathBuf),
    #[error("JPF's layout of {} cannot hold the choices of a scheduler; use --export, or --scheduler uniform", .0.display())]
    Scheduled(PathBuf),
    #[error("cannot write {}: {cause}; check that its folder exists, can be written and has room", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("expected {0}, but found {1}")]
    Expected(&'static str, Excerpt),
    #[error("the file ends before {0}; check that it was copied whole")]
    Ends(&'static str),
    #[error(
        "{0} is not a probability; write a number from 0 to 1 such as 0.25, 2.5e-1 or 1/4, in at most {DIGIT_LIMIT} digits"
    )]
    Probability(Excerpt),
    #[error("this is {0}; export the model as a DTMC or an MDP without parameters")]
    ModelType(String),
    #[error("this state has several actions, which a Markov chain cannot have; write `@type: MDP` at the top")]
    SeveralActions,
    #[error("state {state} has no choice {missing}, but a later one; number each state's choices from 0 without gaps")]
    ChoiceGap { state: i32, missing: u32 },
    #[error("there is no state {state} among the {declared} that are declared; correct the state or the count")]
    NoSuchState { state: i64, declared: usize },
    #[error("the file declares {declared} {what} but has {found}; check that it is whole, or correct the count")]
    Count { what: &'static str, declared: usize, found: usize },
    #[error("the probabilities of leaving state {state} sum to {sum}; a row may exceed 1 by 1e-9 at most")]
    RowAboveOne { state: i32, sum: f64 },
    #[error("the probabilities of leaving state {0} have too large a common denominator; write them as decimals")]
    Denominator(i32),
    #[error("label {0} is not declared; add it to the declarations at the top of the file")]
    UndeclaredLabel(Excerpt),
    #[error("{0} {1} is given twice; remove one")]
    Repeated(&'static str, Excerpt),
    #[error("{0} is not a reward; write a number that is not negative, such as 2, 0.5 or 1/3")]
    Reward(Excerpt),
    #[error("the chain has no transition from {0} to {1}; check that the rewards are this chain's")]
    NoSuchTransition(i32, i32),
    #[error("these rewards are for {0} states, and the chain has {1}; export both from the same model")]
    OtherChain(usize, usize),
    #[error(
        "a chain may have at most {} states and {} transitions; check the number",
        StateId::LIMIT,
        Pts::TRANSITION_LIMIT
    )]
    TooLarge,
    #[error("a chain of this size does not fit in the {} MiB of memory that are left; raise --memory", .0 >> 20)]
    Memory(usize),
}

impl Fault {
    pub(super) fn expected(what: &'static str, found: &str) -> Self {
        Self::Expected(what, found.into())
    }

    pub(super) fn at(self, path: &Path, line: usize) -> FormatError {
        FormatError::Malformed { path: path.into(), line, fault: self }
    }
}

/// The start of a piece of the file, fit to print.
#[derive(Debug)]
pub struct Excerpt(String);

impl From<&str> for Excerpt {
    fn from(text: &str) -> Self {
        let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
        let start: String = characters.by_ref().take(40).collect();
        Self(if characters.next().is_some() { start + "..." } else { start })
    }
}

impl Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("nothing") } else { write!(f, "`{}`", self.0) }
    }
}

/// Gives each line that is not blank to `parse`, trimmed, and adds the place to its faults. Returns the last line's number.
pub(super) fn parse_lines(
    path: &Path,
    mut parse: impl FnMut(usize, &str) -> Result<(), Fault>,
) -> Result<usize, FormatError> {
    let mut last = 1;
    text::for_each_line(path, text::Comments::Lines(&["#", "//"]), |number, line| {
        last = number;
        match line.trim() {
            "" => Ok(()),
            line => parse(number, line).map_err(|fault| fault.at(path, number)),
        }
    })?;
    Ok(last)
}
