//! A model checker for randomized Java programs.

mod analysis;
mod check;
mod cli;
mod jvm;
mod logic;
mod program;
mod pts;
mod regular;
mod report;
mod search;
mod text;

pub use cli::command_line;
