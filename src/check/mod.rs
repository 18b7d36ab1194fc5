//! The pipeline that joins the parts: from a target and its properties to a report.
//!
//! `pipeline` calls the other steps, and no step imports one that comes after it.

mod anytime;
mod assess;
mod audit;
mod builder;
mod cache;
mod clock;
mod cluster;
mod compatibility;
mod diagram;
mod error;
mod execution;
mod input;
mod jpf;
mod launch;
mod limits;
mod measures;
mod membership;
mod model_file;
mod notes;
mod output;
mod pipeline;
mod plan;
mod prepare;
mod progress;
mod project;
mod questions;
mod reductions;
pub mod regular;
mod reporting;
mod reserve;
mod sample;
mod sampling;
mod search_options;
mod session;
mod shell;
mod shrink;
mod split_findings;
mod stall;
mod stored;
mod suite;
mod switches;
mod target;
mod threads;
pub mod timed;
mod traces;
mod unconfirmed;
mod verify;
mod violation;
mod warnings;

pub use builder::Check;
pub use error::Error;
pub use execution::Execution;
pub use launch::Invocation;
pub use model_file::Limits;
pub use output::Outputs;
pub use questions::{Questions, TimedProperty, Written, threshold};
pub use reporting::CheckOutcome;

pub use search_options::{Cluster, Order, Sampling, SearchOptions};
pub use session::{Console, Session};
pub use stored::Analysis;
pub use suite::Suite;
pub use target::{Lookup, Target, write_api_jar};
