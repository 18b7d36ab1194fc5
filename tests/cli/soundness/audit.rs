//! What plain runs add to a search: other surroundings, and warnings.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Run, assert_contains, assert_pins, example, replay, surely};

fn target(method: &str) -> String {
    format!("jvm-fixtures/soundness/Surroundings.java#{method}")
}

fn check(method: &str) -> Run {
    surely(["check", &target(method), "--json"])
}

fn warnings(report: &Value) -> String {
    report["warnings"].to_string()
}

#[test]
fn a_verdict_that_depends_on_the_surroundings_is_a_failure_that_replays_and_has_no_bounds() {
    for method in ["notOnSundays", "evenNanos", "setOrder", "mapOrder", "objectOrder", "libraryEnumOrder", "classOrder"]
    {
        let report = check(method).exits(1).json();
        let property = &report["properties"][0];
        assert_contains(&property["violation"], "1/1000");
        assert_contains(&property["violation"], "999/1000");
        assert!(
            warnings(&report).contains("depends on") && warnings(&report).contains("read at Surroundings.java:"),
            "{report}"
        );
        assert_eq!(report["search"]["audit"]["disagreements"], 0, "{method}");
        replay(&property["counterexample"]).exits(1).says("AssertionError");
    }
}

#[test]
fn a_dependence_on_a_branch_that_few_runs_take_is_found() {
    replay(&check("seldom").exits(1).json()["properties"][0]["counterexample"]).exits(1).says("AssertionError");
}

#[test]
fn a_pass_warns_of_a_reading_that_the_audit_has_not_reached() {
    assert!(warnings(&check("almostNever").exits(0).json()).contains("no run of the audit got there"));
}

#[test]
fn an_order_that_reused_hashes_change_is_no_fault_of_the_checker() {
    let report = surely(["check", &target("pickFromNewTables"), "-p", "G id != 1", "--json"]).exits(1).json();
    assert_pins(&report["properties"][1]["violation"], "19/27");
    assert_eq!(report["search"]["audit"]["disagreements"], 0, "{report}");
}

#[test]
fn a_skip_list_has_its_levels_without_the_shortcut() {
    surely(["check", &target("skipList"), "-p", "G id < 700", "--without", "memos"]).exits(0).says("levels are fixed");
}

#[test]
fn a_distribution_stands_only_if_other_surroundings_give_it_too() {
    let of = |method| surely(["check", &target(method), "--distribution", "picked", "--json"]).json();
    assert_pins(&of("fairPick")["distribution"]["values"][0], "1/3");
    let unfair = of("unfairPick");
    assert_contains(&unfair["distribution"]["values"][0], "1/3");
    assert!(warnings(&unfair).contains("the distribution of `picked` depends on"), "{unfair}");
}

#[test]
fn a_threshold_is_not_decided_where_the_surroundings_matter() {
    surely(["check", &target("setOrder"), "--max-violation", "0.5"]).exits(3).says("independent of its surroundings");
}

#[test]
fn a_probability_that_is_the_same_in_other_surroundings_stands() {
    for method in ["symmetricPick", "onlyBranches"] {
        let report = check(method).exits(1).json();
        assert_pins(&report["properties"][0]["violation"], "1/4");
        assert!(warnings(&report).contains("branch differently at Surroundings.java:"), "{report}");
    }
}

#[test]
fn a_pass_that_has_read_its_surroundings_says_what_it_assumes() {
    let report = check("readsButIgnores").exits(0).json();
    assert!(report["assumptions"].to_string().contains("starts at a fixed moment") && report["warnings"].is_null());
}

#[test]
fn a_loop_over_tables_of_new_objects_closes_with_the_shortcut_only() {
    let report = check("endlessTables").exits(0).json();
    assert!(warnings(&report).contains("no run ends") && report["search"]["audit"]["disagreements"] == 0);
    surely(["check", &target("endlessTables"), "--without", "hash-reuse", "--max-states", "100"]).exits(3);
}

#[test]
fn the_seed_of_a_run_picks_its_surroundings_unless_they_are_given() {
    let shown = |options: &[&str]| surely(["run", &target("show")].iter().chain(options)).exits(0).stdout;
    let runs: Vec<_> = ["1", "2", "3", "4", "5", "6"].map(|seed| shown(&["--seed", seed])).into();
    for part in 0..3 {
        assert!(runs.iter().map(|line| line.splitn(3, ' ').nth(part)).collect::<BTreeSet<_>>().len() > 1);
    }
    assert_eq!(shown(&["--seed", "1"]), runs[0]);
    assert_eq!(shown(&["--seed", "1", "--surroundings", "5"]), shown(&["--choices", "", "--surroundings", "5"]));
    assert!(shown(&["--surroundings", "0"]).starts_with("1704067200000 "));
}

#[test]
fn the_report_says_when_nothing_is_random_and_when_runs_exit_with_a_status() {
    check("noChoice").exits(0).says("no random choice was made");
    check("exits").exits(0).says("exit with status 1, 2");
    let report = surely(["check", &example("Die"), "--json"]).exits(1).json();
    assert!(report["warnings"].is_null() && report["search"]["audit"]["runs"].as_u64().unwrap() > 1);
}
