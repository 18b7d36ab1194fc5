//! One report value, and its forms: text, JSON, HTML and JUnit XML.
//!
//! The forms know nothing but the value. They round bounds outward, and pass all text from the checked program or from
//! files through [`escape`].

mod advice;
mod answer;
pub mod escape;
mod figures;
mod html;
mod json;
mod junit;
pub mod live;
mod measure;
mod number;
mod outline;
pub mod regular;
mod suite;
mod text;
pub mod timed;
mod trace;
mod value;
mod verdict;
mod words;

#[cfg(test)]
mod tests;

pub use answer::Answer;
pub use figures::{Diagram, DiagramState, Figures, Sample};
pub use measure::{Bar, Example, Fairness, MeasureKind, MeasureReport};
pub(crate) use number::roughly;
pub use suite::{SuiteReport, TestFacts, TestReport};
pub use text::Colour;
pub use trace::{Step, Trace};
pub use value::{
    AuditSummary, Bounds, ClusterSummary, Distribution, Estimate, FinalValue, GrowingDraw, GrowingVariable, Growth,
    Holds, Method, Place, PropertyKind, PropertyReport, Report, SearchSummary, StoppedBy, Unsupported,
};
pub use verdict::Verdict;
