//! A Java program as a model for the search.
//!
//! The same answers to its choices always lead a program through the same labels, in a search and in a plain run.

mod chooser;
mod encoding;
mod entry;
mod factory;
mod junit;
mod label_writer;
mod lease;
mod model;
mod outcomes;
mod plain;
mod rule_runner;
pub mod rules;
mod run;
mod schedules;
#[cfg(test)]
mod snapshot_tests;
mod term;
mod trace;
mod watch;

pub use self::chooser::{Chooser, Noting, Rest, Script, first_answer, quantile};
pub use self::factory::{Program, ProgramSpec, TestSpec};
pub use self::junit::{TestFinder, TestMethod};
pub use self::lease::SharedMachines;
pub use self::outcomes::{position, probability};
pub use self::plain::{Limits, PlainMachine, RunEnd};
pub use self::run::run;
pub use self::trace::{Explanation, Narrator};
pub use self::watch::{Annotated, Counter, DEADLOCK, RACE, Recorded, SIGNAL_PREFIX, Watches, Watchlist};
