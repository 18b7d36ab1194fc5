//! The data behind the charts, source excerpts and diagrams of the HTML report.
//!
//! None of it is in the JSON form, and no verdict depends on it.

use std::collections::BTreeMap;

use super::Bounds;

#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// The bounds as they tightened, the final ones last.
    pub history: Vec<Sample>,
    /// The text of each source file that a position names, by that name.
    pub sources: BTreeMap<String, String>,
    pub diagram: Option<Diagram>,
}

/// A running search at one moment.
#[derive(Clone, Debug)]
pub struct Sample {
    pub seconds: f64,
    pub states: usize,
    /// Bytes of memory.
    pub resident: usize,
    /// One for each property, or none at all if the search was not analysed at this moment.
    pub violations: Vec<Option<Bounds>>,
}

/// A small chain. The first state is the initial one, and the others follow in breadth-first order.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub states: Vec<DiagramState>,
}

impl Diagram {
    /// More states than this make a drawing that nobody can read.
    pub const STATE_LIMIT: usize = 60;
}

#[derive(Clone, Debug, Default)]
pub struct DiagramState {
    /// The number that the rest of the report uses for it.
    pub number: i64,
    pub labels: Vec<String>,
    pub is_final: bool,
    /// Some of what follows it is unexplored.
    pub has_exit: bool,
    /// It is no state of its own, but the draw that follows a decision.
    pub is_action: bool,
    /// The scheduler picks its successor, so the probabilities mean nothing.
    pub is_scheduled: bool,
    /// Indexes into [`Diagram::states`], each once, with their probabilities.
    pub successors: Vec<(usize, f64)>,
}
