//! A check as a value: what the command line fills in, and what Rust programs build.

use std::path::PathBuf;

use std::time::Duration;

use super::{Cluster, Error, Invocation, Outputs, Questions, Sampling, SearchOptions, Written, threshold};
use crate::logic::Logic;

use crate::search::Storage;

/// The check of one Java program, with the defaults of `surely check`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Check {
    pub(crate) invocation: Invocation,
    pub(crate) questions: Questions,
    pub(crate) search_options: SearchOptions,
    pub(crate) outputs: Outputs,
    /// Where the search is saved and resumed from. The facts that identify it are filled in once the program is found.
    pub(crate) storage: Storage,
    pub(crate) sampling: Sampling,
    pub(crate) cluster: Option<Cluster>,
}

impl Check {
    /// `target` is a class, `Class#method`, or a `.java`, `.class`, `.jar` or `.jpf` file.
    pub fn new(target: impl Into<String>) -> Self {
        Self { invocation: Invocation { target: target.into(), ..Invocation::default() }, ..Self::default() }
    }

    /// Adds a folder or a jar to the class path.
    pub fn class_path(mut self, entry: impl Into<PathBuf>) -> Self {
        self.invocation.lookup.class_path.push(entry.into());
        self
    }

    /// Adds an argument for the program.
    pub fn argument(mut self, argument: impl Into<String>) -> Self {
        self.invocation.arguments.push(argument.into());
        self
    }

    /// Adds an LTL property.
    pub fn property(mut self, formula: &str) -> Self {
        self.questions.properties.push(Written::given(formula, Logic::Ltl));
        self
    }

    /// Adds a CTL property.
    pub fn ctl(mut self, formula: &str) -> Self {
        self.questions.properties.push(Written::given(formula, Logic::Ctl));
        self
    }

    /// Adds a measure, such as `mean(retries) <= 4`.
    pub fn measure(mut self, measure: &str) -> Self {
        self.questions.measures.push(Written::measure(measure));
        self
    }

    /// Sets the threshold of every property that has none, from text such as `1e-9` or `1/6`, which is read exactly.
    ///
    /// # Errors
    /// If the text is no probability.
    pub fn max_violation(mut self, probability: &str) -> Result<Self, Error> {
        let fault = |remedy| Error::new(format!("`{probability}` is no probability")).remedy(remedy);
        self.questions.threshold = Some(threshold(probability).map_err(fault)?);
        Ok(self)
    }

    /// Asks for fractions too.
    pub fn exact(mut self) -> Self {
        self.questions.exact = true;
        self
    }

    /// Stops the search at this many states.
    pub fn max_states(mut self, states: u64) -> Self {
        self.search_options.states = Some(states);
        self
    }

    /// Stops the search after this long.
    pub fn time(mut self, time: Duration) -> Self {
        self.search_options.time = Some(time.min(Duration::from_secs(u32::MAX.into())));
        self
    }

    /// Keeps the resident size of the whole process within this many bytes.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.search_options.memory = Some(bytes);
        self
    }
}
