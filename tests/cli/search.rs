//! Strategies, matching, workers and the memory budget, on Java programs.

use crate::support::{Background, assert_pins, command, example, surely};

#[test]
fn all_strategies_both_matchings_and_any_number_of_workers_agree() {
    let [die, spin, rare] = ["Die", "Spin", "Rare"].map(example);
    let cases: [(&[&str], _); 7] = [
        (&[&die], "1/6"),
        (&[&spin], "1/4"),
        (&[&rare], "1/1267650600228229401496703205376"),
        (&["jvm-fixtures/workloads/Walk.java", "-p", "G !leftByEast", "--", "12"], "1/4"),
        (&["jvm-fixtures/workloads/Sort.java", "-p", "G !slow", "--", "4", "5"], "1/3"),
        (&["jvm-fixtures/workloads/Balls.java", "-p", "G !overloaded", "--", "4", "1"], "151/256"),
        (&["jvm-fixtures/workloads/Gossip.java", "-p", "G !uninformed", "--", "5", "7"], "3617/4096"),
    ];
    let tactics = [
        ["probability-first", "fingerprint", "1"],
        ["breadth-first", "exact", "2"],
        ["depth-first", "fingerprint", "3"],
        ["random", "exact", "1"],
        ["epsilon-greedy", "fingerprint", "2"],
        ["softmax", "exact", "3"],
    ];
    for (arguments, truth) in cases {
        let outcomes = tactics.map(|[strategy, matching, workers]| {
            let options = ["--search", strategy, "--match", matching, "--workers", workers, "--memory", "300M"];
            let report = surely(["check", "--json"].iter().chain(&options).chain(arguments)).exits(1).json();
            let property = report["properties"].as_array().unwrap().last().unwrap();
            assert_pins(&property["violation"], truth);
            [&report["search"]["states"], &report["search"]["transitions"], &property["counterexample"]]
                .map(Clone::clone)
        });
        assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{arguments:?}: {outcomes:?}");
    }
}

#[test]
fn a_search_that_never_ends_keeps_to_its_memory() {
    let history = &example("History");
    // The compiler's memory would count too, so it runs beforehand.
    surely(["check", history, "--max-states", "2"]).exits(3);
    let search = Background::start(command().args(["check", history, "--json", "--precision", "0", "--memory", "48M"]));
    let (run, peak) = search.finish_measured();
    assert_eq!(run.json()["search"]["stopped_by"], "memory");
    assert!((32 << 20..=48 << 20).contains(&peak), "{peak}");
}
