//! Entropy from outside `java.util.Random`: named generators, pinned code, repeated seeds, and waiting for the clock.

use serde_json::Value;

use crate::support::{Run, Scratch, assert_pins, surely};

const LIBRARY: [&str; 2] = ["--pin", "OwnGenerators.Library"];
const ONES: [&str; 2] = ["--generator", "OwnGenerators$Ones"];

fn on(command: &str, file: &str, method: &str, flags: &[&str]) -> Run {
    surely([command, &format!("jvm-fixtures/soundness/{file}.java#{method}")].iter().chain(flags))
}

fn check(method: &str, flags: &[&str]) -> Run {
    on("check", "OwnGenerators", method, flags)
}

#[track_caller]
fn fails_with(truth: &str, method: &str, flags: &[&str]) -> Value {
    let report = check(method, &[flags, &["--json"]].concat()).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], truth);
    report
}

#[test]
fn a_named_generator_is_ideal() {
    check("plain", &[]).exits(0);
    for (method, truth) in [("plain", "1/6"), ("inclusive", "1/6"), ("scaled", "1/8"), ("emptyRange", "1/6")] {
        let report = fails_with(truth, method, &ONES);
        assert!(report["assumptions"].to_string().contains("OwnGenerators$Ones is taken to be an ideal"), "{report}");
    }
    fails_with("1/6", "implemented", &["--generator", "OwnGenerators.Source"]);
}

#[test]
fn an_annotated_generator_is_ideal_whatever_it_inherits_and_however_it_is_seeded() {
    for seeded in ["ideal", "concrete"] {
        fails_with("1/6", "inherited", &["--seeded", seeded]);
        fails_with("1/30", "builtOn", &["--seeded", seeded]);
        fails_with("1/6", "serialized", &["--seeded", seeded]);
    }
}

#[test]
fn pinned_code_gets_through_a_rejection_loop_and_leaves_other_draws_alone() {
    let report = fails_with("1/12", "pinned", &LIBRARY);
    assert!(report["assumptions"].to_string().contains("OwnGenerators.Library makes take fixed"), "{report}");
    check("pinnedInALoop", &[&LIBRARY[..], &["-p", "F end", "--max-states", "5000"]].concat()).exits(0);

    let printed = |seed| on("run", "OwnGenerators", "pinned", &[&LIBRARY[..], &["--seed", seed]].concat()).stdout;
    assert!(!printed("1").is_empty());
    assert_eq!(printed("1"), printed("2"));
}

#[test]
fn replays_and_saved_searches_carry_the_names() {
    check("plain", &ONES).says("--generator 'OwnGenerators$Ones' --choices 0");
    check("pinned", &LIBRARY).says("--pin OwnGenerators.Library --choices 0,0");
    on("run", "OwnGenerators", "plain", &[&ONES[..], &["--choices", "0"]].concat()).exits(1).says("AssertionError");

    let scratch = Scratch::new();
    let saved = scratch.path("search.pts");
    check("plain", &[&ONES[..], &["--save", &saved]].concat()).exits(1);
    check("plain", &["--resume", &saved]).exits(2).says("named generators");
    check("plain", &[&ONES[..], &LIBRARY, &["--resume", &saved]].concat()).exits(2).says("pinned code");
    check("plain", &["--generator", "OwnGenerators.Ones", "--resume", &saved]).exits(1);
}

#[test]
fn a_wrong_name_is_an_error() {
    for (flag, name, complaint) in [
        ("--generator", "Absent", "no such class"),
        ("--generator", "OwnGenerators.Library", "has no method that --generator can make a draw"),
        ("--generator", "java.util.Scanner", "part of the JDK"),
        ("--pin", "org.absent", "no such package or class"),
        ("--pin", "", "no such package or class"),
        ("--pin", "java.util", "part of the JDK"),
    ] {
        for command in ["check", "run"] {
            on(command, "OwnGenerators", "plain", &[flag, name]).exits(2).says(complaint);
        }
    }
}

#[test]
fn a_seed_that_one_run_uses_twice_gives_a_warning() {
    let source = include_str!("../../../jvm-fixtures/soundness/OwnGenerators.java");
    let line = source.lines().position(|line| line.contains("Random first =")).unwrap() + 1;
    let places = format!("same seed twice, at OwnGenerators.java:{line} and at OwnGenerators.java:{}", line + 1);
    check("sameSeed", &[]).exits(0).says(&places);
    check("sameMillisecond", &[]).exits(0).says("same seed twice, both times at");
    check("seedAgain", &[]).exits(0).says("same seed twice");
    for run in [check("differentSeeds", &[]), check("sameSeed", &["--seeded", "concrete"])] {
        let run = run.exits(0);
        assert!(!(run.stdout + &run.stderr).contains("same seed"));
    }
}

#[test]
fn a_loop_that_waits_for_the_clock_ends() {
    on("run", "ClockLoops", "waits", &[]).exits(1).says("through");
    on("check", "ClockLoops", "waits", &[]).exits(1).says("through").says("is taken to wait for it");
    let report = on("check", "ClockLoops", "drawsMeanwhile", &["--json"]).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/6");
}

#[test]
fn waiting_for_the_clock_counts_for_deadlines() {
    for (deadline, code) in [("4ms", 1), ("6ms", 0)] {
        let property = format!(r#"G ("request" -> F[<={deadline}] "answer")"#);
        on("check", "ClockLoops", "answersLate", &["-p", &property]).exits(code);
    }
}

#[test]
fn a_loop_that_only_records_the_time_closes() {
    on("check", "ClockLoops", "onlyRecords", &["-p", "F end", "--max-states", "50"]).exits(0);
}
