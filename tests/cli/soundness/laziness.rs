//! A lazy draw, and text that shows one, must give the answers that concrete draws give.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::jdks;
use crate::support::{Run, Scratch, assert_pins, surely};

const TEXTS: &str = "jvm-fixtures/soundness/DeferredText.java";
/// The number of values of each draw in that file.
const VALUES: usize = 1025;
const CONCRETE: [&str; 2] = ["--without", "lazy-draws"];

fn check(entry: &str, options: &[&str]) -> Run {
    let target = format!("jvm-fixtures/soundness/Laziness.java#{entry}");
    surely([&["check", &target, "--json", "--memory", "300M"], options].concat())
}

/// Asserts the violation probability of each formula, with lazy draws and without.
#[track_caller]
fn assert_violations(entry: &str, formulas: &[(&str, &str)]) {
    let options: Vec<_> = formulas.iter().flat_map(|formula| ["-p", formula.0]).collect();
    for shortcuts in [&[][..], &CONCRETE] {
        let report = check(entry, &[&options, shortcuts].concat()).json();
        for (index, (_, truth)) in formulas.iter().enumerate() {
            assert_pins(&report["properties"][index + 1]["violation"], truth);
        }
    }
}

fn ctl_options<'a>(formulas: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    formulas.into_iter().flat_map(|formula| ["--ctl", formula]).collect()
}

/// The verdicts of the report's CTL properties.
fn verdicts(report: &Value) -> Vec<&str> {
    let properties = report["properties"].as_array().unwrap().iter().filter(|property| property["kind"] == "ctl");
    properties.map(|property| property["verdict"].as_str().unwrap()).collect()
}

#[test]
fn deferred_text_gives_the_results_that_hotspot_gives() {
    for jdk in jdks::installed() {
        let classes = Scratch::new();
        jdk.compile(classes.dir(), [TEXTS]);
        let census = Run::of(jdk.java().arg("-cp").arg(classes.dir()).arg("DeferredText$Census")).exits(0).stdout;
        let lines: Vec<_> = census.lines().collect();
        assert!(!lines.is_empty() && lines.len() % VALUES == 0, "{census}");
        for (case, results) in lines.chunks(VALUES).enumerate() {
            let mut counts = BTreeMap::new();
            results.iter().for_each(|result| *counts.entry(result.replace("\\n", "\n")).or_insert(0) += 1);
            let mut command = jdk.surely("check");
            command.args(["DeferredText", "--json", "--distribution", "result", "-cp"]).arg(classes.dir());
            let report = Run::of(command.args(["--", &case.to_string()])).exits(0).json();
            assert_eq!(report["search"]["audit"]["disagreements"], 0, "case {case} on {jdk:?}");
            let values = report["distribution"]["values"].as_array().unwrap();
            let found: BTreeMap<_, _> =
                values.iter().map(|it| (it["value"].as_str().unwrap().to_owned(), it)).collect();
            assert!(found.keys().eq(counts.keys()), "case {case} on {jdk:?}: {found:?} against {counts:?}");
            counts.iter().for_each(|(result, count)| assert_pins(found[result], &format!("{count}/{VALUES}")));
        }
    }
}

#[test]
fn a_condition_may_read_deferred_text() {
    let formulas = [
        ("G name.length() < 5", "1/2"),
        ("G name != \"v7\"", "1/2000"),
        ("G String.valueOf(ticket()) != \"12\"", "1/2000"),
    ];
    assert_violations("named", &formulas);
}

#[test]
fn thrown_sees_only_the_exceptions_of_the_program() {
    assert_violations("character", &[("G !thrown(RuntimeException)", "0")]);
    let once = "G (thrown(RuntimeException) -> X G !thrown(RuntimeException))";
    let report = check("mismatch", &["-p", "F thrown(RuntimeException)", "-p", once, "-p", "F won"]);
    report.exits(0);
}

#[test]
fn called_sees_the_library_calls_where_the_program_makes_them() {
    let formulas =
        [("phase == 0 U called(Integer.toString)", "0"), ("G (phase == 1 -> !called(Integer.toString))", "0")];
    assert_violations("written", &formulas);
}

#[test]
fn a_message_or_a_log_that_holds_a_double_costs_no_probability() {
    for entry in ["message", "logged"] {
        assert_pins(&check(entry, &[]).exits(1).json()["properties"][0]["violation"], "1/4");
    }
    assert_pins(&check("loggedAndRead", &[]).exits(1).json()["properties"][0]["violation"], "25/1025");
}

#[test]
fn working_out_deeply_nested_text_does_not_overflow_the_stack() {
    check("deeplyNested", &[]).exits(0);
}

#[test]
fn a_lazy_draw_is_one_step_also_just_before_the_end() {
    assert_violations("endsAfterASplit", &[("X !end", "0"), ("X X end", "0"), ("X X uncaught", "1/4")]);
    assert_violations("endsAfterADraw", &[("X !end", "0"), ("X X end", "0")]);
}

#[test]
fn without_lazy_draws_a_draw_is_enumerated_or_unexplored() {
    let report = check("bytes", &CONCRETE).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/256");
    // A choice is the distance from the lowest value, which is -128.
    assert_eq!(report["properties"][0]["counterexample"]["choices"][0], 228);
    let report = check("mismatch", &[&CONCRETE[..], &["--max-states", "100"]].concat()).exits(3).json();
    assert!(report["unsupported"][0]["what"].as_str().unwrap().contains("--without lazy-draws"), "{report}");
}

#[test]
fn ctl_sees_that_a_draw_is_fixed_before_it_is_looked_at() {
    let formulas = [
        ("AG (phase == 1 -> EF won)", "fail"),
        ("EF (phase == 1 && AF won)", "pass"),
        ("EX (EF won && EG !won)", "fail"),
        ("AX (AF won || AG !won)", "pass"),
        ("EF won", "pass"),
    ];
    let (options, expected) = (ctl_options(formulas.map(|it| it.0)), formulas.map(|it| it.1));
    let scratch = Scratch::new();
    let saved = scratch.path("sealed.pts");
    let report = check("sealed", &[&options[..], &["--save", &saved]].concat()).json();
    assert_eq!(verdicts(&report), expected);
    assert!(report["properties"][1]["counterexample"]["choices"][0].as_u64().unwrap() >= 500, "{report}");
    assert_eq!(verdicts(&check("sealed", &[&options[..], &CONCRETE].concat()).json()), expected);
    assert_eq!(verdicts(&surely([&["analyze", &saved, "--json"], &options[..]].concat()).json()), expected);
}

#[test]
fn ctl_decides_a_loop_whose_draws_do_not_outlive_their_rounds() {
    let report =
        check("rounds", &ctl_options(["AG EF won", "AG EF !won", "EF AG won", "AG (!won -> EX EG !won || AF won)"]));
    assert_eq!(verdicts(&report.json()), ["pass", "pass", "fail", "pass"]);
}

#[test]
fn ctl_needs_concrete_draws_where_another_draw_comes_before_the_split() {
    let scratch = Scratch::new();
    let saved = scratch.path("search.pts");
    let formulas = ["EF won", "AG (phase == 1 -> AF phase == 2)", "AG !won", "EX AG !won"];
    // A ticket of 500 or more can never win.
    let report = check("interleaved", &[&ctl_options(formulas)[..], &["--save", &saved]].concat()).json();
    assert_eq!(verdicts(&report), ["pass", "pass", "fail", "pass"]);
    let report = surely(["analyze", &saved, "--json"]).json();
    assert_eq!(verdicts(&report), ["pass", "pass", "fail", "unknown"]);
    assert!(report["properties"][4]["limitation"].as_str().unwrap().contains("--without lazy-draws"), "{report}");
}

/// Every fifth formula of two shapes with three temporal operators, against the search that enumerates the draws.
#[test]
fn ctl_verdicts_are_those_of_concrete_draws_or_unknown() {
    const OPERATORS: [&str; 6] = ["EX", "AX", "EF", "AF", "EG", "AG"];
    let mut formulas = Vec::new();
    for outer in OPERATORS {
        for left in OPERATORS {
            formulas.extend(OPERATORS.map(|right| format!("{outer} ({left} won || !{right} (won || phase == 0))")));
            formulas.extend(OPERATORS.map(|inner| format!("{outer} {left} (phase == 1 && {inner} !won)")));
        }
    }
    let formulas: Vec<_> = formulas.iter().map(String::as_str).step_by(5).collect();
    let options = ctl_options(formulas.iter().copied());
    for (entry, is_decided) in
        [("sealed", true), ("rounds", true), ("interleaved", false), ("fated", false), ("crossed", false)]
    {
        let [lazy, concrete] =
            [&[][..], &CONCRETE].map(|shortcuts| check(entry, &[&options, shortcuts].concat()).json());
        for ((formula, lazy), concrete) in formulas.iter().zip(verdicts(&lazy)).zip(verdicts(&concrete)) {
            assert_ne!(concrete, "unknown", "{entry}: {formula}");
            assert!(lazy == concrete || lazy == "unknown" && !is_decided, "{entry}: {formula} is {lazy}");
        }
    }
}
