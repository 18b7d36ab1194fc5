//! The report of `surely regular`, as text and as JSON.
//!
//! The serialised fields are the JSON form, so renaming one changes that form.

use serde::Serialize;

use super::answer::{Answer, block, stop_notice};
use crate::report::Verdict;
use crate::report::number::counted;
use crate::support::meter::Spent;

#[derive(Serialize)]
pub struct Report {
    pub target: String,
    pub verdict: Verdict,
    /// What a size counts: `processes` of a word, or `nodes` of a tree.
    pub size_counts: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invariant: Option<Listing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// Every size up to this one is safe. A proof has no such limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub safe_up_to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<Spent>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub closure: Option<Closure>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
    pub seconds: f64,
}

/// A minimal deterministic automaton.
#[derive(Serialize)]
pub struct Listing {
    pub states: usize,
    /// The same language, if it is one of words and has a short regular expression.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expression: Option<String>,
    pub rules: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Closure {
    Found {
        #[serde(flatten)]
        listing: Listing,
        /// The whole closure did not converge, and this is its part that starts in the invariant.
        within_invariant: bool,
    },
    Diverged {
        stopped_by: Spent,
    },
}

#[derive(Serialize)]
pub struct Counterexample {
    pub size: usize,
    /// False if the budget ran out before all smaller sizes were searched.
    pub smallest: bool,
    pub initial: String,
    pub steps: Vec<Step>,
}

#[derive(Serialize)]
pub struct Step {
    pub rule: String,
    pub configuration: String,
}

impl Answer for Report {
    fn verdict(&self) -> Verdict {
        self.verdict
    }

    fn headline(&self) -> (&'static str, String) {
        match (self.verdict, &self.counterexample) {
            (Verdict::Pass, _) => ("PASS", "no bad configuration is reachable at any size".into()),
            (_, Some(Counterexample { size, .. })) => {
                ("FAIL", format!("a bad configuration is reachable with {}", self.sized(*size)))
            }
            (_, None) => ("UNKNOWN", "neither a proof nor a failure was found".into()),
        }
    }

    fn details(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.stopped_by.map(|spent| stop_notice(spent).to_owned()));
        if let Some(size) = self.safe_up_to.filter(|&size| size > 0) {
            lines.push(format!("every size up to {} is safe", self.sized(size)));
        }
        lines.extend(self.assumptions.iter().map(|assumption| format!("assumed: {assumption}")));
        if let (Some(method), Some(invariant)) = (self.method, &self.invariant) {
            lines.extend([format!("found by {method}, and checked independently"), String::new()]);
            lines.extend(invariant.lines("inductive invariant", block));
        }
        if let Some(counterexample) = &self.counterexample {
            lines.push(String::new());
            lines.extend(counterexample.lines());
        }
        lines.extend(self.closure.iter().map(|_| String::new()));
        match &self.closure {
            Some(Closure::Found { listing, within_invariant }) => {
                let whole = |rules: Vec<String>| rules.iter().map(|rule| format!("  {rule}")).collect();
                let scope = if *within_invariant { " within the invariant" } else { "" };
                lines.extend(listing.lines(&format!("transitive closure{scope}"), whole));
            }
            Some(Closure::Diverged { stopped_by }) => {
                lines.push(format!("the transitive closure did not converge: {}", stop_notice(*stopped_by)));
            }
            None => {}
        }
        lines
    }
}

impl Report {
    fn sized(&self, size: usize) -> String {
        match (size, self.size_counts) {
            (1, "processes") => "1 process".into(),
            (1, _) => "1 node".into(),
            (_, plural) => format!("{size} {plural}"),
        }
    }
}

impl Listing {
    fn lines(&self, title: &str, layout: impl Fn(Vec<String>) -> Vec<String>) -> Vec<String> {
        let body = self.expression.clone().map_or_else(|| self.rules.clone(), |expression| vec![expression]);
        [vec![format!("{title} ({})", counted(self.states, "state"))], layout(body)].concat()
    }
}

impl Counterexample {
    fn lines(&self) -> Vec<String> {
        let kind = if self.smallest { "smallest counterexample" } else { "counterexample, perhaps not the smallest" };
        let steps = self.steps.iter().map(|step| (step.rule.as_str(), &step.configuration));
        let rows: Vec<_> = [("initial", &self.initial)].into_iter().chain(steps).collect();
        let width = rows.iter().map(|(rule, _)| rule.chars().count()).max().unwrap_or(0);
        let rows = block(rows.iter().map(|(rule, configuration)| format!("{rule:width$}  {configuration}")));
        [vec![format!("{kind} ({})", counted(self.steps.len(), "step"))], rows].concat()
    }
}
