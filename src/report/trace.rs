//! A counterexample or a witness in the report value. Its fields are those of the JSON form.

use serde::Serialize;

use crate::support::meter::Spent;

/// One run, or a lasso: a run that ends by repeating a loop forever.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Trace {
    /// The probability of taking these steps once.
    pub probability: f64,
    /// What `surely run --choices` takes. For a stored chain, the position of each step in its state's row.
    pub choices: Vec<u64>,
    /// The index of the first of the `choices` that repeat.
    pub loop_start: Option<usize>,
    /// The index of the first of the `steps` that repeat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loop_step: Option<usize>,
    pub steps: Vec<Step>,
    /// How many steps of a very long run are left out. One of the `steps` stands for them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omitted_steps: Option<usize>,
    /// The index of that step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omitted_at: Option<usize>,
    /// Why the run could not be put into words. Such a trace is empty, and never gets into a finished report.
    #[serde(skip)]
    pub untold: Option<Spent>,
    /// A command that repeats the run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    /// Sampling found it, so there may be more probable ones.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub sampled: bool,
    /// What `surely run --surroundings` takes, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surroundings: Option<u64>,
}

impl Trace {
    /// Makes the step at `index` stand for `count` steps, if there are any.
    pub(crate) fn leaving_out(mut self, index: usize, count: usize) -> Self {
        if let Some(step) = self.steps.get_mut(index).filter(|_| count > 0) {
            *step = Step::remark(format!("… {} left out", super::number::counted(count, "step")));
            (self.omitted_steps, self.omitted_at) = (Some(count), Some(index));
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    /// A source position such as `Die.java:13`, or a state of a stored chain.
    pub at: String,
    pub text: String,
    /// The virtual clock, in the trace of a timed property.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_ms: Option<f64>,
    /// The name of the thread that takes the step, in a program with several. Threads with the same name count as one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread: Option<String>,
}

impl Step {
    /// A line that is about the trace, and no step of the run.
    pub(crate) fn remark(text: String) -> Self {
        Self { at: String::new(), text, time_ms: None, thread: None }
    }
}
