//! Interchangeable threads are stored once, and threads that only look so are not. The values follow from the programs' text.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{assert_pins, replay, surely};

fn check(method: &str, flags: &[&str]) -> Value {
    let target = format!("jvm-fixtures/threads/Peers.java#{method}");
    let report = surely(["check", &target, "--json"].iter().chain(flags)).json();
    assert_eq!(report["search"]["audit"]["disagreements"], 0, "{method}\n{report:#}");
    report
}

/// Asserts the least and the greatest probability of an uncaught exception, of a deadlock and of a data race, and that
/// each counterexample replays.
fn assert_range(method: &str, truths: [[&str; 2]; 3]) -> Value {
    println!("{method}");
    let report = check(method, &[]);
    for (property, [least, greatest]) in report["properties"].as_array().unwrap().iter().zip(truths) {
        assert_pins(&property["least"], least);
        assert_pins(&property["violation"], greatest);
        if greatest != "0" {
            replay(&property["counterexample"]).exits(1);
        }
    }
    report
}

const NEVER: [&str; 2] = ["0", "0"];
const MAYBE: [&str; 2] = ["0", "1"];

#[test]
fn threads_with_one_body_take_fewer_states_and_give_the_same_answers() {
    for (method, truths) in [
        ("coins", [["1/16", "1/16"], NEVER, NEVER]),
        ("subclass", [["1/16", "1/16"], NEVER, NEVER]),
        ("locked", [NEVER; 3]),
        ("lostUpdate", [MAYBE, NEVER, NEVER]),
        ("lastDies", [["1/2", "1/2"], NEVER, NEVER]),
        ("oneIsWoken", [NEVER, ["1", "1"], NEVER]),
    ] {
        let states = |report: Value| report["search"]["states"].as_u64().unwrap();
        let (once, apart) = (states(assert_range(method, truths)), states(check(method, &["--reductions", "none"])));
        assert!(3 * once < 2 * apart, "{method}: {once} against {apart}");
    }
}

#[test]
fn fairness_holds_for_each_of_the_threads() {
    assert_range("spinLock", [["1/8", "1/8"], NEVER, NEVER]);
    assert_eq!(check("spinLock", &["-p", "F end"])["properties"][1]["verdict"], "pass");
    let values = &check("spinLock", &["--distribution", "plain", "--exact"])["distribution"]["values"];
    let exact: Vec<_> = values.as_array().unwrap().iter().map(|it| it["exact"].as_str().unwrap()).collect();
    assert_eq!(exact, ["1/8", "3/8", "3/8", "1/8"]);
}

#[test]
fn a_program_that_tells_its_threads_apart_gets_them_apart() {
    for (method, truths) in [
        ("opensBetweenJoins", [NEVER, MAYBE, NEVER]),
        ("joinsOnlyOne", [MAYBE, NEVER, MAYBE]),
        ("collects", [NEVER; 3]),
        ("comparesItself", [NEVER; 3]),
        ("rarelyReadsItsName", [["1/1000", "1/1000"], NEVER, NEVER]),
        ("unparksEach", [NEVER; 3]),
        ("handlerSeesIt", [["1", "1"], NEVER, NEVER]),
        ("keepsItsResult", [NEVER; 3]),
        ("lockShowsItsOwner", [NEVER; 3]),
        ("sharesAReadLock", [NEVER; 3]),
        ("startsInItsConstructor", [NEVER; 3]),
        ("dropsItsHandler", [NEVER; 3]),
        ("showsItsEnd", [MAYBE, NEVER, NEVER]),
        ("waitsForTheEnd", [MAYBE, MAYBE, NEVER]),
    ] {
        assert_range(method, truths);
    }
}

#[test]
fn what_happens_between_the_joins_waits_for_the_first() {
    let observed = check("callsBetweenJoins", &["-p", "G (called(note) -> counter.get() > 0)"]);
    assert_eq!(observed["properties"][1]["verdict"], "pass");
    assert_pins(&check("loopsBetweenJoins", &["--timing", "exact"])["properties"][1]["violation"], "1");
    assert_pins(&check("limitsAJoinInBetween", &["--measure", "mean(elapsed)"])["measures"][0]["value"], "150");
}

#[test]
fn a_lost_update_is_shown_with_the_fewest_switches() {
    let report = check("lostUpdate", &[]);
    let steps = report["properties"][0]["counterexample"]["steps"].as_array().unwrap();
    let mut threads: Vec<_> = steps.iter().map(|step| step["thread"].as_str().unwrap()).collect();
    threads.dedup();
    // Each of the three runs once, and one of them once more, between two stretches of the main thread.
    assert_eq!(threads.len(), 6, "{threads:?}");
}

#[test]
fn threads_of_one_name_keep_one_label_each() {
    let report = check("haveOneName", &[]);
    let steps = report["properties"][0]["counterexample"]["steps"].as_array().unwrap();
    let labels: BTreeSet<_> = steps.iter().map(|step| step["thread"].as_str().unwrap()).collect();
    assert_eq!(labels, ["main", "twin", "twin #2"].into());
}
