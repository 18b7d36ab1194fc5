//! The exact behaviour of programs, from a run on HotSpot for every sequence of draws.

use std::collections::HashMap;
use std::path::Path;

use dashu_ratio::RBig;

use crate::jdks::Jdk;
use crate::soundness::truth::Truth;
use crate::support::Run;

/// Runs `Oracle.java` once for all of the programs, which are compiled with it into `classes`.
pub fn enumerate(jdk: &Jdk, classes: &Path, programs: &[String]) -> HashMap<String, Truth> {
    let run = Run::of(jdk.java().arg("-cp").arg(classes).arg("Oracle").args(programs)).exits(0);
    let mut truths = HashMap::<String, Truth>::new();
    for line in run.stdout.lines() {
        let [program, probability, threw, output] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (truth, probability) =
            (truths.entry(program.to_owned()).or_default(), probability.parse::<RBig>().unwrap());
        if threw == "true" {
            truth.uncaught += &probability;
        }
        let bytes = (0..output.len()).step_by(2).map(|at| u8::from_str_radix(&output[at..at + 2], 16).unwrap());
        *truth.outputs.entry(String::from_utf8(bytes.collect()).unwrap()).or_default() += probability;
    }
    for truth in truths.values() {
        assert_eq!(truth.outputs.values().fold(RBig::ZERO, |sum, probability| sum + probability), RBig::ONE);
    }
    truths
}
