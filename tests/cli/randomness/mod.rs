//! Sources of randomness, and draws that stay lazy.

mod expressions;
mod idioms;

use serde_json::Value;

use crate::jdks;
use crate::support::{Run, Scratch, assert_contains, assert_pins, surely};

const WATCHED: &str = "jvm-fixtures/randomness/Watched.java";

fn watched(case: &str, options: &[&str]) -> Run {
    surely([&["check", WATCHED, "--json", "--memory", "300M"], options, &["--", case]].concat())
}

/// The choices of the first property's counterexample, as `--choices` takes them.
fn choices(report: &Value) -> String {
    let choices = report["properties"][0]["counterexample"]["choices"].as_array().unwrap();
    choices.iter().map(Value::to_string).collect::<Vec<_>>().join(",")
}

#[test]
fn properties_split_the_draws_that_they_read() {
    let properties = [
        ("G level < 0.75", 0.25),
        ("G level * 8 + 1 <= 8", 0.125),
        ("G (ticket & 3) != 3", 0.25),
        ("G samples[1] < 0.5", 0.5),
        ("G !\"high\"", 0.4375),
        ("G !(returned(measure) >= 0.875)", 0.125),
    ];
    let options: Vec<_> = properties.iter().flat_map(|property| ["-p", property.0]).collect();
    let report = watched("stored", &options).exits(1).json();
    for (index, (_, truth)) in properties.iter().enumerate() {
        idioms::assert_near(&report["properties"][index + 1]["violation"], *truth, 1e-15);
    }
}

#[test]
fn a_draw_is_one_step_however_often_it_is_split() {
    let report = watched("steps", &["-p", "X coin == 0", "-p", "X X coin == 2"]).exits(1).json();
    assert_pins(&report["properties"][1]["violation"], "0");
    assert_pins(&report["properties"][2]["violation"], "1/8");
}

#[test]
fn final_values_and_outputs_are_worked_out() {
    for (case, value, count) in [("stored", "(int) (level * 4)", 4), ("printed", "stdout", 2)] {
        let report = watched(case, &["--distribution", value]).exits(0).json();
        let values = report["distribution"]["values"].as_array().unwrap();
        assert_eq!(values.len(), count, "{report}");
        values.iter().for_each(|value| assert_pins(value, &format!("1/{count}")));
    }
}

#[test]
fn a_use_that_cannot_be_followed_is_reported_with_its_line() {
    let report = watched("hashed", &[]).exits(3).json();
    assert_eq!(report["unsupported"][0]["at"], "Watched.java:34");
    assert_eq!(report["unsupported"][0]["probability"], 0.25);
}

#[test]
fn other_uses_of_a_wide_integer_are_enumerated_within_the_budget() {
    let report = watched("scrambled", &["--max-states", "300"]).json();
    assert_eq!(report["search"]["stopped_by"], "states");
    // 32 choose 2 of the 2^32 values.
    assert_contains(&report["properties"][0]["violation"], "496/4294967296");
}

#[test]
fn a_replay_prints_the_value_that_the_counterexample_shows() {
    let report = watched("shown", &[]).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/8");
    let step = report["properties"][0]["counterexample"]["steps"][0]["text"].as_str().unwrap();
    let value = step.strip_prefix("Math.random() -> ").unwrap();
    surely(["run", WATCHED, "--choices", &choices(&report), "--", "shown"])
        .exits(1)
        .says(&format!("x = {value}\n"))
        .says(&format!("AssertionError: {value}\n"));
    surely(["run", WATCHED, "--choices", "9007199254740992", "--", "shown"]).exits(2).says("cannot give");
}

#[test]
fn seeds_count_in_a_run_and_on_request() {
    let (jdk, scratch) = (jdks::installed().remove(0), Scratch::new());
    surely(["jar", &scratch.path("api.jar")]).exits(0);
    jdk.compile(scratch.dir(), ["-cp", &scratch.path("api.jar"), WATCHED]);
    let real = Run::of(jdk.java().arg("-cp").arg(scratch.dir()).args(["Watched", "seeded"])).exits(0).stdout;
    assert_eq!(surely(["run", WATCHED, "--", "seeded"]).exits(0).stdout, real);
    let report = watched("seeded", &["--seeded", "concrete", "--distribution", "stdout"]).exits(0).json();
    assert_eq!(report["distribution"]["values"][0]["value"], real);
    watched("seeded", &[]).exits(0).says("--seeded concrete");
}
