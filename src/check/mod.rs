//! The pipeline that joins the parts: from a target and its properties to a report.

mod assess;
pub mod automata;
mod cluster;
mod diagram;
mod error;
mod execution;
mod facade;
mod identity;
mod jpf;
mod launch;
mod limits;
mod narration;
mod notes;
mod output;
mod prepare;
mod program;
mod questions;
mod sample;
mod session;
mod stored;
mod tactics;
mod target;
mod watch;

pub use cluster::{Cluster, Conclusion};
pub use error::Error;
pub use execution::Execution;
pub use facade::Check;
pub use launch::Invocation;
pub use output::{Outputs, write_api_jar};
pub use questions::{Questions, Written, threshold};
pub use sample::Sampling;
pub use session::{Console, Session};
pub use stored::Analysis;
pub use tactics::{Order, Tactics};
pub use target::{Lookup, Target};
