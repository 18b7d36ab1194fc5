//! Compares the report of `check --exact --distribution stdout` with a program's true probabilities.

use std::collections::BTreeMap;
use std::fmt;
use std::process::Command;

use dashu_ratio::RBig;
use serde_json::Value;

use crate::support::{Run, ends};

/// The probabilities of `outputs` add up to 1.
#[derive(Default)]
pub struct Truth {
    pub uncaught: RBig,
    pub outputs: BTreeMap<String, RBig>,
}

enum Agreement {
    /// Every probability is given as the true fraction.
    Exact,
    /// Every interval contains the truth. The text says why the search gave no fractions.
    Partial(String),
}

impl Truth {
    fn compare(&self, report: &Value) -> Result<Agreement, String> {
        let (search, property) = (&report["search"], &report["properties"][0]);
        if search["audit"]["disagreements"] != 0 {
            return Err(format!("the audit disagrees: {} {}", search["audit"], report["warnings"]));
        }
        if property["verdict"] == if self.uncaught.is_zero() { "fail" } else { "pass" } {
            return Err(format!("the verdict is {}, and the probability {}", property["verdict"], self.uncaught));
        }
        let mut is_exact = agrees(&property["violation"], &self.uncaught)?;
        let mut unlisted = self.outputs.clone();
        for value in report["distribution"]["values"].as_array().ok_or("there is no distribution")? {
            is_exact &= agrees(value, &unlisted.remove(value["value"].as_str().unwrap()).unwrap_or_default())?;
        }
        let missing = unlisted.values().fold(RBig::ZERO, |sum, probability| sum + probability);
        if missing > RBig::try_from(search["unexplored"].as_f64().unwrap()).unwrap() {
            return Err(format!("outputs of probability {missing} are missing, such as {:?}", unlisted.keys().next()));
        }
        if is_exact && unlisted.is_empty() {
            return Ok(Agreement::Exact);
        }
        Ok(Agreement::Partial(format!("stopped by {}, unsupported {}", search["stopped_by"], report["unsupported"])))
    }
}

/// Whether the interval comes with a fraction. It is an error if the interval or the fraction is not true.
fn agrees(interval: &Value, truth: &RBig) -> Result<bool, String> {
    let [lower, upper] = ends(interval);
    let exact = interval["exact"].as_str().map(|fraction| fraction.parse::<RBig>().unwrap());
    if *truth < lower || upper < *truth || exact.as_ref().is_some_and(|exact| exact != truth) {
        return Err(format!("{interval} should be {truth}"));
    }
    Ok(exact.is_some())
}

/// How the checks of many programs came out.
#[derive(Default)]
pub struct Tally {
    exact: usize,
    partial: usize,
    faults: Vec<String>,
}

impl Tally {
    /// Runs `check`, which already names its program, and prints a line unless the result is exact.
    pub fn check(&mut self, program: &str, check: &mut Command, truth: &Truth) {
        check.args(["--json", "--exact", "--distribution", "stdout", "--precision", "0", "--workers", "1"]);
        let run = Run::of(check.args(["--sample", "0"]));
        let report = serde_json::from_str(&run.stdout).map_err(|_| format!("there is no report: {run:?}"));
        match report.and_then(|report| truth.compare(&report)) {
            Ok(Agreement::Exact) => self.exact += 1,
            Ok(Agreement::Partial(reason)) => {
                self.partial += 1;
                println!("partial: {program}: {reason}");
            }
            Err(fault) => {
                println!("fault: {program}: {fault}\n  {check:?}");
                self.faults.push(program.to_owned());
            }
        }
    }

    /// Bounds of 0 and 1 are always true, so nine results in ten must also be exact.
    pub fn assert_sound(&self) {
        assert!(self.faults.is_empty(), "{self}: {:?}", self.faults);
        assert!(self.exact > 0 && self.exact >= 9 * self.partial, "{self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} exact, {} partial, {} wrong", self.exact, self.partial, self.faults.len())
    }
}
