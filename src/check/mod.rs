//! The pipeline that joins the parts: from a target and its properties to a report.

pub mod automata;
mod error;

pub use error::Error;
