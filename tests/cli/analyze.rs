//! `surely analyze` on chain files: verdicts, thresholds, traces and mistakes.

use crate::support::{Scratch, assert_pins, surely};

/// From state 0: retry with probability 1/2, succeed with 3/8, fail with 1/8. So it fails one time in four.
pub fn retry_chain(scratch: &Scratch) -> String {
    scratch.write("m.lab", "0=\"init\" 1=\"good\" 2=\"bad\"\n0: 0\n1: 1\n2: 2\n");
    scratch.write("m.tra", "3 5\n0 0 0.5\n0 1 0.375\n0 2 0.125\n1 1 1\n2 2 1\n")
}

#[test]
fn a_violation_has_its_probability_and_its_most_probable_path() {
    let scratch = Scratch::new();
    let report = surely(["analyze", &retry_chain(&scratch), "-p", "G !\"bad\"", "--exact", "--json"]).exits(1).json();
    let property = &report["properties"][0];
    assert_pins(&property["violation"], "1/4");
    assert_eq!(property["violation"]["exact"], "1/4");
    assert_eq!(property["counterexample"]["probability"], 0.125);
    assert_eq!(property["counterexample"]["steps"][1]["at"], "state 2");
    assert_eq!(report["search"]["complete"], true);
}

#[test]
fn a_threshold_is_read_exactly() {
    let scratch = Scratch::new();
    for (threshold, code) in [("1/4", 0), ("2.5e-1", 0), ("0.24999999999999999999999", 1), ("2", 2), ("-1", 2)] {
        surely(["analyze", &retry_chain(&scratch), "-p", "G !bad", "--max-violation", threshold]).exits(code);
    }
}

#[test]
fn every_path_turns_an_almost_sure_pass_into_a_failure() {
    let scratch = Scratch::new();
    let arguments = ["analyze", &retry_chain(&scratch), "-p", "F (good || bad)"];
    surely(arguments).exits(0).says("holds with probability 1, but not on every path");
    surely([&arguments[..], &["--every-path"]].concat()).exits(1).says("again and again");
}

#[test]
fn a_partly_explored_chain_is_unknown_and_says_what_to_do() {
    let scratch = Scratch::new();
    scratch.write("m.lab", "0=\"init\" 1=\"bad\"\n0: 0\n");
    let chain = scratch.write("m.tra", "2 2\n0 1 0.75\n1 1 1\n");
    surely(["analyze", &chain, "-p", "G !bad"]).exits(3).says("at most 0.25").says("next: ").says("never true");
}

#[test]
fn mistakes_name_their_remedy() {
    let scratch = Scratch::new();
    let chain = retry_chain(&scratch);
    surely(["analyze", &chain, "-p", "F \"god\""]).exits(2).says("did you mean `good`?");
    surely(["analyze", &chain, "-p", "F (good"]).exits(2).says("F (good");
    surely(["analyze", &chain]).exits(2).says("its labels are good, bad");
    surely(["analyze", &chain, "-p", "F[<=1s] good"]).exits(2).says("no clock");
    surely(["analyze", &chain, "-p", "F good", "--report", "out.pdf"]).exits(2).says(".html");
    surely(["analyze", &scratch.path("absent.tra"), "-p", "F good"]).exits(2).says("absent.tra");
}
