//! A model checker for randomized Java programs.
//!
//! A [`Check`] follows every random choice of a program, and its [`Report`] bounds the probability that each property
//! is violated. The true probability lies within those [`Bounds`], however early the search was stopped.
//!
//! ```
//! use surely::{Check, Verdict};
//!
//! // A die made of coin flips, with an assertion that it never shows a six.
//! let report = Check::new("jvm-fixtures/examples/Die.java").property("F end").exact().run()?;
//!
//! let [no_exception, ends] = &report.properties[..] else { unreachable!() };
//! assert_eq!(no_exception.verdict, Verdict::Fail);
//! assert_eq!(no_exception.violation.as_ref().and_then(|bounds| bounds.exact.as_deref()), Some("1/6"));
//! assert_eq!(ends.verdict, Verdict::Pass);
//! println!("{report}");
//! # Ok::<(), surely::Error>(())
//! ```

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
mod support;

pub use check::{Check, Error};
pub use cli::command_line;
pub use report::{Bounds, MeasureReport, PropertyReport, Report, SearchSummary, Verdict};
