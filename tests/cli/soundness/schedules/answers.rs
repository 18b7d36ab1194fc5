//! The least and the greatest probabilities that a check or an enumeration gives, and whether two such answers agree.

use std::collections::BTreeMap;
use std::process::Command;

use dashu_ratio::RBig;
use serde_json::Value;

use crate::support::{Run, ends};

pub const DEADLOCK: &str = "no deadlock";
pub const RACE: &str = "no data race";

/// The least and the greatest probability of something, each between two bounds.
type Extremes = [[RBig; 2]; 2];

#[derive(Default)]
pub struct Answers {
    /// By the name of the property.
    violations: BTreeMap<String, Extremes>,
    /// The least and the greatest probability of each result. With a limitation, they only enclose the true ones.
    pub results: BTreeMap<u64, [RBig; 2]>,
    /// Why some answers are only intervals, if they are.
    pub limitation: Option<String>,
}

impl Answers {
    /// Runs `check`, which already names its program. It is an error if there is no report or the audit disagrees.
    pub fn of(check: &mut Command) -> Result<Self, String> {
        check.args(["--json", "--exact", "--distribution", "Base.result", "--precision", "0", "--workers", "1"]);
        let output = check.args(["--sample", "0"]).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout)
            .map_err(|_| format!("there is no report: {}\n  {check:?}", String::from_utf8_lossy(&output.stderr)))?;
        let (search, mut answers) = (&report["search"], Self::default());
        if search["audit"]["disagreements"].as_u64().is_some_and(|count| count > 0) {
            return Err(format!("the audit disagrees: {}\n  {check:?}", report["warnings"]));
        }
        assert!(matches!(Run::from(output).code, Some(0 | 1 | 3)), "{check:?}");
        if search["complete"] != true {
            answers.limitation = Some(format!("stopped by {}, {}", search["stopped_by"], report["unsupported"]));
        }
        for property in report["properties"].as_array().unwrap() {
            let (name, greatest) = (property["name"].as_str().unwrap(), &property["violation"]);
            let extremes = [property.get("least").unwrap_or(greatest), greatest].map(bounds);
            if extremes.iter().any(|[lower, upper]| lower != upper) {
                answers.limitation.get_or_insert_with(|| format!("{name} has no fraction: {}", property["limitation"]));
            }
            answers.violations.insert(name.to_owned(), extremes);
        }
        for value in report["distribution"]["values"].as_array().into_iter().flatten() {
            // A run that deadlocks leaves the result at -1.
            if let Ok(result) = value["value"].as_str().unwrap().parse() {
                answers.results.insert(result, bounds(value));
            }
        }
        Ok(answers)
    }

    pub fn set_violation(&mut self, property: &str, extremes: [RBig; 2]) {
        self.violations.insert(property.to_owned(), extremes.map(|value| [value.clone(), value]));
    }

    pub fn may_violate(&self, property: &str) -> bool {
        !self.violations[property][1][1].is_zero()
    }

    /// `other` must answer at least the same questions. Fractions must be equal, and intervals must overlap.
    pub fn compare(&self, other: &Self) -> Result<(), String> {
        for (name, extremes) in &self.violations {
            let theirs = other.violations.get(name).ok_or_else(|| format!("only one has {name}"))?;
            for (end, (one, other)) in ["least", "greatest"].iter().zip(extremes.iter().zip(theirs)) {
                if one[1] < other[0] || other[1] < one[0] {
                    return Err(format!("the {end} violation of {name} is {} against {}", text(one), text(other)));
                }
            }
        }
        if self.limitation.is_some() || other.limitation.is_some() {
            let complete = [self, other].into_iter().find(|answers| answers.limitation.is_none());
            let found = self.results.iter().chain(&other.results).filter(|(_, ends)| !ends[0].is_zero());
            let extra = complete.and_then(|all| found.into_iter().find(|it| !all.results.contains_key(it.0)));
            return extra.map_or(Ok(()), |(result, _)| Err(format!("the complete answer lacks the result {result}")));
        }
        for result in self.results.keys().chain(other.results.keys()) {
            match [self, other].map(|answers| answers.results.get(result)) {
                [Some(one), Some(other)] if one == other => {}
                both => return Err(format!("the result {result} has {:?}", both.map(|ends| ends.map(text)))),
            }
        }
        Ok(())
    }
}

/// The ends of a JSON interval, from its fractions if it has them.
fn bounds(interval: &Value) -> [RBig; 2] {
    let fraction = |end: usize| interval["exact"].as_str().or(interval["exact_bounds"][end].as_str())?.parse().ok();
    fraction(0).zip(fraction(1)).map_or_else(|| ends(interval), Into::into)
}

fn text([lower, upper]: &[RBig; 2]) -> String {
    if lower == upper { lower.to_string() } else { format!("[{lower}, {upper}]") }
}
