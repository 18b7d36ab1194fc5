//! Results and inputs that are larger than `--memory`. `scripts/bench.py budgets` measures `--time`.

use std::fs::File;
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Background, Run, Scratch, assert_contains, command, example, replay, surely};

const LARGE: &str = "jvm-fixtures/workloads/Large.java";

fn within(mebibytes: u64, arguments: &[&str]) -> Run {
    let (subcommand, rest) = arguments.split_first().unwrap();
    let mut surely = command();
    surely.arg(subcommand).args(["--json", "--memory", &format!("{mebibytes}M")]).args(rest);
    let (run, peak) = Background::start(&mut surely).finish_measured();
    assert!(peak <= mebibytes << 20, "{} MiB", peak >> 20);
    run
}

/// Checks that the steps which are shown and those which are left out make `total`, and gives the former.
fn abridged_steps(trace: &Value, total: u64) -> &[Value] {
    let (steps, omitted) = (trace["steps"].as_array().unwrap(), trace["omitted_steps"].as_u64().unwrap());
    assert_eq!(steps.len() as u64 - 1 + omitted, total);
    assert!(steps.len() < 25_000 && steps[10_000]["text"].as_str().unwrap().ends_with("steps left out"));
    steps
}

#[test]
fn a_long_counterexample_is_abridged_and_keeps_all_its_choices() {
    let report = within(80, &["check", LARGE, "--sample", "0", "--", "100000"]).exits(1).json();
    let trace = &report["properties"][0]["counterexample"];
    assert_eq!(trace["choices"].as_array().unwrap().len(), 100_000);
    let steps = abridged_steps(trace, 100_001);
    assert_eq!(steps[0], steps[steps.len() - 2]);
    assert!(steps[steps.len() - 1]["text"].as_str().unwrap().contains("survived"));
    replay(trace).exits(1).says("survived");
}

#[test]
fn a_long_path_of_a_stored_chain_is_abridged() {
    const STATES: u64 = 300_000;
    let scratch = Scratch::new();
    let rows: String = (0..STATES).map(|state| format!("{state} {} 1\n", (state + 1).min(STATES - 1))).collect();
    scratch.write("line.lab", format!("0=\"init\" 1=\"last\"\n0: 0\n{}: 1\n", STATES - 1));
    let file = scratch.write("line.tra", format!("{STATES} {STATES}\n{rows}"));
    let report = within(48, &["analyze", &file, "-p", "G !\"last\""]).exits(1).json();
    let steps = abridged_steps(&report["properties"][0]["counterexample"], STATES);
    assert_eq!(steps[steps.len() - 1]["at"], format!("state {}", STATES - 1));
}

#[test]
fn a_distribution_lists_as_many_values_as_fit() {
    let target = format!("{LARGE}#manyValues");
    let report = within(64, &["check", &target, "--distribution", "value", "--sample", "0"]).exits(3).json();
    let values = report["distribution"]["values"].as_array().unwrap();
    assert!(values.len() > 10_000, "{}", values.len());
    values.iter().step_by(1000).for_each(|value| assert_contains(value, "1/1000000"));
}

#[test]
fn the_input_is_held_once_or_refused() {
    let (scratch, die) = (Scratch::new(), example("Die"));
    let input = scratch.path("input");
    File::create(&input).unwrap().set_len(50_000_000).unwrap();
    within(100, &["check", &die, "--stdin", &input]).exits(1);
    surely(["check", &die, "--stdin", &input, "--memory", "64M"]).exits(2).says("raise --memory");
}

#[test]
fn an_input_that_never_ends_is_given_up() {
    let mut check = command();
    check.args(["check", &example("Die"), "--stdin", "-", "--time", "100ms"]).stdin(Stdio::piped());
    Background::start(&mut check).finish().exits(2).says("--time ran out while - was being read");
}
