//! A Java program as a model for the search.

mod entry;
mod explain;
mod factory;
mod model;
mod odds;
mod passage;
mod record;
#[cfg(test)]
mod restoring;
pub mod rules;
mod run;
mod term;
mod trials;
mod watch;

pub use self::explain::{Explanation, Narrator};
pub use self::factory::{Program, ProgramSpec};
pub use self::run::run;
pub use self::watch::{Annotated, SIGNAL_PREFIX, Watches, Watchlist};
