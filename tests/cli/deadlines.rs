//! The virtual clock, deadlines, and timed automata as properties of programs.

use serde_json::Value;

use crate::support::{Run, Scratch, assert_pins, surely};

const BACKOFF: &str = "jvm-fixtures/examples/Backoff.java";
const IN_TIME: &str = r#"G ("request" -> F[<=350ms] "answer")"#;

fn check(target: &str, flags: &[&str]) -> Run {
    surely([&["check", target, "--memory", "300M", "--time", "20s"], flags].concat())
}

fn waits(method: &str) -> String {
    format!("jvm-fixtures/timed/Waits.java#{method}")
}

/// Checks the properties together, and compares the violation probabilities of a complete search.
#[track_caller]
fn assert_violations(target: &str, properties: &[(&str, &str, &str)]) -> Value {
    let flags: Vec<_> = properties.iter().flat_map(|&(flag, property, _)| [flag, property]).chain(["--json"]).collect();
    let report = check(target, &flags).json();
    assert_eq!(report["search"]["complete"], true, "{report}");
    for (index, (.., truth)) in (1..).zip(properties) {
        assert_pins(&report["properties"][index]["violation"], truth);
    }
    report
}

#[test]
fn each_way_to_wait_advances_the_clock() {
    let expected = "sleep 3000000\nunit 1500000\npark 500000\nuntil 2000000\npoll 2000000000\nwait 4000000\n\
                    negative 0 IllegalArgumentException\npermit 0\ninterrupted 0 InterruptedException\n2011 PT2.011S\n";
    assert_eq!(surely(["run", "jvm-fixtures/timed/Clocks.java"]).exits(0).stdout, expected);
}

/// The answer comes at 0 with probability 1/2, at 100 or 150 with 1/4, and at 300, 350, 350 or 400 with 1/8.
#[test]
fn an_endless_retry_loop_closes_under_each_kind_of_timed_property() {
    let report = assert_violations(
        BACKOFF,
        &[
            ("-p", IN_TIME, "5/32"),
            ("-p", r#"F[<350ms] "answer""#, "7/32"),
            ("-p", "G[<=0.1s] !end", "5/8"),
            ("-p", r#"G ("request" -> G[<100ms] !"answer")"#, "1/2"),
            ("-p", r#"(F[<=0ms] end) || G[<=150ms] !end"#, "1/4"),
            ("--timed", "jvm-fixtures/timed/prompt.tba", "5/32"),
            ("--timed-bad", "jvm-fixtures/timed/late.tba", "5/32"),
        ],
    );
    assert!(report["warnings"].as_array().is_none_or(Vec::is_empty), "{}", report["warnings"]);
}

#[test]
fn a_counterexample_shows_times() {
    let report = check(BACKOFF, &["-p", IN_TIME, "--json"]).exits(1).json();
    assert_eq!(report["properties"][1]["kind"], "timed");
    let last = report["properties"][1]["counterexample"]["steps"].as_array().unwrap().last().unwrap();
    assert!(last["text"] == "the deadline has passed" && last["time_ms"].as_f64().unwrap() > 350.0, "{last}");
}

#[test]
fn time_that_nothing_observes_is_no_part_of_the_state() {
    assert_violations(&waits("seeded"), &[]);
}

#[test]
fn a_sleep_may_last_for_a_lazy_draw() {
    assert_violations(&waits("lazy"), &[("-p", "F[<25ms] end", "3/4")]);
}

#[test]
fn a_run_that_never_answers_misses_its_deadline() {
    assert_violations(&waits("stuck"), &[("-p", IN_TIME, "2/3"), ("--timed", "jvm-fixtures/timed/prompt.tba", "2/3")]);
}

#[test]
fn a_deadline_is_missed_as_soon_as_it_passes() {
    let flags = ["-p", IN_TIME, "-p", r#"F[<=350ms] "answer""#, "--timed", "jvm-fixtures/timed/prompt.tba", "--json"];
    let report = check(&waits("lost"), &flags).exits(1).json();
    (1..=3).for_each(|index| assert_pins(&report["properties"][index]["violation"], "1/2"));
}

#[test]
fn a_condition_counts_from_the_moment_it_changes() {
    assert_violations(&waits("door"), &[("-p", "F[<=30ms] open", "1/4"), ("-p", "G (open -> F[<1s] end)", "1")]);
    assert_violations(&waits("stopwatch"), &[("-p", "G elapsed() < 15", "1/2")]);
}

#[test]
fn automata_judge_infinite_runs() {
    let scratch = Scratch::new();
    let automaton =
        |name, edges| scratch.write(name, format!("alphabet beat\nclocks x\ninitial s\naccepting t\n{edges}"));
    let steady =
        automaton("steady.tba", "s -> s on beat reset x\ns -> t on beat reset x\nt -> t on beat if x < 20 reset x");
    let gaps = ["s", "t"]
        .map(|from| format!("{from} -> t on beat if x > 20 reset x\n{from} -> s on beat if x <= 20 reset x\n"));
    let often_late = automaton("often-late.tba", &gaps.concat());
    assert_violations(&waits("heart"), &[("--timed", &often_late, "3/4"), ("--timed-bad", &steady, "3/4")]);
}

#[test]
fn a_letter_may_be_any_event() {
    let text = r#"alphabet "called(pause)" typo end
        clocks x
        initial s
        accepting t
        s -> t on "called(pause)" if x < 25
        t -> t on end"#;
    let scratch = Scratch::new();
    let file = scratch.write("pause.tba", text);
    let report = assert_violations(&waits("door"), &[("--timed", &file, "1/2")]);
    assert!(report["warnings"][0].as_str().unwrap().contains("no label or event \"typo\""), "{}", report["warnings"]);
}

#[test]
fn a_saved_search_keeps_its_timed_properties() {
    let scratch = Scratch::new();
    let saved = scratch.path("backoff.pts");
    check(BACKOFF, &["-p", IN_TIME, "--timed", "jvm-fixtures/timed/prompt.tba", "--save", &saved]).exits(1);
    let report = surely(["analyze", &saved, "--json"]).exits(1).json();
    [1, 2].into_iter().for_each(|index| assert_pins(&report["properties"][index]["violation"], "5/32"));
    let later = IN_TIME.replace("350", "400");
    check(BACKOFF, &["-p", &later, "--timed", "jvm-fixtures/timed/prompt.tba", "--resume", &saved]).exits(2);
}

#[test]
fn what_cannot_be_checked_is_refused_with_the_reason() {
    check(BACKOFF, &["--timed", "jvm-fixtures/timed/late.tba"]).exits(2).says("undecidable").says("--timed-bad");
    check(BACKOFF, &["-p", r#""request" U F[<=1s] end"#]).exits(2).says("cannot stand under");
}
