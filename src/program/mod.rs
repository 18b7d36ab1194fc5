//! A Java program as a model for the search.

mod entry;
mod explain;
mod factory;
mod model;
mod odds;
mod record;
pub mod rules;
mod run;
mod trials;

pub use self::explain::{Explanation, Narrator};
pub use self::factory::{Program, ProgramSpec};
pub use self::run::{RunError, run};
