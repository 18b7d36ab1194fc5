//! A model checker for randomized Java programs.

mod analysis;
mod check;
mod cli;
mod jvm;
mod logic;
mod meter;
mod numbering;
mod program;
mod pts;
mod regular;
mod report;
mod scanner;
mod search;
mod text;

pub use cli::command_line;
