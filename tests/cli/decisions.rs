//! Measures and nested probabilities on decision processes from files and from threads, against closed forms.

use serde_json::Value;

use crate::support::{Scratch, assert_contains, surely};

/// In state 0 the scheduler picks a coin. The fair one costs 1 and wins or loses. The bent one costs 2, wins with 3/8,
/// loses with 1/8 and otherwise comes back. A run that has won may be charged 1 more, or not.
const COINS: [(&str, &str); 4] = [
    (
        "m.tra",
        "4 6 9\n0 0 1 0.5 fair\n0 0 2 0.5 fair\n0 1 0 0.5 bent\n0 1 1 0.375 bent\n0 1 2 0.125 bent\n\
         1 0 3 1 charge\n1 1 3 1\n2 0 2 1\n3 0 3 1\n",
    ),
    ("m.lab", "0=\"init\" 1=\"won\" 2=\"lost\"\n0: 0\n1: 1\n2: 2\n"),
    ("m.trew", "4 6 6\n0 0 1 1\n0 0 2 1\n0 1 0 2\n0 1 1 2\n0 1 2 2\n1 0 3 1\n"),
    ("m.sta", "(x,over)\n0:(0,false)\n1:(1,false)\n2:(2,true)\n3:(1,true)\n"),
];

/// Thread 0 spins in state 0, through a state labelled `spin`, until thread 1 tosses a coin for `won`.
const SPIN: &str = "@type: MDP\n@model\nstate 0 init fair_choice\naction thread_0\n1 : 1\naction thread_1\n2 : 1/3\n3 : 2/3\n\
    state 1 spin\naction 0\n0 : 1\nstate 2 won done\naction 0\n2 : 1\nstate 3 done\naction 0\n3 : 1\n";

fn coins(scratch: &Scratch) -> String {
    COINS.map(|(name, text)| scratch.write(name, text))[0].clone()
}

fn measured(command: [&str; 2], measures: &[&str]) -> Value {
    let options = measures.iter().flat_map(|measure| ["--measure", measure]);
    surely(command.into_iter().chain(["--json", "--exact"]).chain(options)).exits(0).json()
}

#[track_caller]
fn assert_extremes(file: &str, cases: &[(&str, &str, &str)]) {
    assert_extremes_of(["analyze", file], cases);
}

#[track_caller]
fn assert_extremes_of(command: [&str; 2], cases: &[(&str, &str, &str)]) {
    let report = measured(command, &cases.iter().map(|case| case.0).collect::<Vec<_>>());
    for (found, (measure, least, greatest)) in report["measures"].as_array().unwrap().iter().zip(cases) {
        assert_eq!([&found["least"]["exact"], &found["greatest"]["exact"]], [least, greatest], "{measure}: {found:#}");
    }
}

#[test]
fn measures_have_both_extremes() {
    let scratch = Scratch::new();
    let cases = [
        ("P(F won)", "1/2", "3/4"),
        ("P(X won)", "3/8", "1/2"),
        ("P(X won given F won)", "1/2", "1"),
        ("mean(reward)", "1", "19/4"),
        ("mean(count(\"init\"))", "1", "2"),
        ("R=? [ F won | lost ]", "1", "4"),
        ("R=? [ F won ]", "infinity", "infinity"),
        ("mean(reward given X won)", "1", "3"),
        // The bent coin is tossed at most three times with probability 7/8, and the charge adds 1.
        ("quantile(reward, 7/8)", "1", "7"),
        ("quantile(reward, 1)", "1", "infinity"),
        ("bias(count(\"won\"), 2)", "0", "1/4"),
    ];
    assert_extremes(&coins(&scratch), &cases);
}

#[test]
fn one_end_can_be_asked_for() {
    let scratch = Scratch::new();
    let measures = ["Pmin=? [ F won ]", "Pmax(F won)", "R{\"reward\"}max=? [ C ]", "Rmin=? [ F won | lost ]"];
    let report = measured(["analyze", &coins(&scratch)], &measures);
    assert_eq!([0, 1, 2, 3].map(|at| &report["measures"][at]["value"]["exact"]), ["1/2", "3/4", "19/4", "1"]);
    assert_eq!([&report["search"]["states"], &report["search"]["transitions"]], [4, 9]);
}

#[test]
fn a_comparison_must_hold_under_every_scheduler() {
    let scratch = Scratch::new();
    let check = |flag, text| surely(["analyze", &coins(&scratch), flag, text]);
    check("--measure", "P(F won) >= 1/2").exits(0).says("over all schedulers, the least probability is 0.5");
    check("--measure", "P(F won) == 1/2").exits(1).says("{init} x=0, over=false, then choice 0 (fair)");
    check("--measure", "quantile(reward, 7/8) < 7").exits(1).says("a run from the tail");
    for (formula, code) in [("P>=1/2 [F won]", 0), ("P>1/2 [F won]", 1), ("P<=1/2 [F won]", 1), ("P<=1/2 [X won]", 0)] {
        check("--ctl", formula).exits(code);
    }
    scratch.write("m.sta", "(x)\n0:(1,2)\n");
    surely(["analyze", &scratch.path("m.tra"), "-p", "G !won"]).exits(1).says("show no variables").says("m.sta:2");
}

#[test]
fn a_thread_cannot_be_starved_but_can_be_kept_waiting() {
    let scratch = Scratch::new();
    let spins = "count(\"spin\")";
    let cases = [
        ("P(F done)", "1", "1"),
        ("P(F won given F spin)", "1/3", "1/3"),
        (&*format!("mean({spins})"), "0", "infinity"),
        (&*format!("quantile({spins}, 0.5)"), "0", "infinity"),
        ("mean(count(\"init\") given G !spin)", "1", "1"),
    ];
    let fair = scratch.write("fair.drn", SPIN);
    assert_extremes(&fair, &cases);
    surely(["analyze", &fair, "--ctl", "P>=1 [F done]"]).exits(0);
    let unfair = scratch.write("unfair.drn", SPIN.replace(" fair_choice", ""));
    assert_extremes(&unfair, &[("P(F done)", "0", "1"), ("P(G F spin given G !won)", "0", "1")]);
    surely(["analyze", &unfair, "--ctl", "P>0 [F done]"]).exits(1);
}

#[test]
fn the_initial_state_is_one_more_choice() {
    let scratch = Scratch::new();
    let file = coins(&scratch);
    scratch.write("m.lab", COINS[1].1.replace("2: 2", "2: 0 2"));
    assert_extremes(&file, &[("P(F won)", "0", "3/4"), ("R=? [ F won | lost ]", "0", "4")]);
    let report = surely(["analyze", &file, "-p", "G !won", "--json"]).exits(1).json();
    assert_contains(&report["properties"][0]["violation"], "3/4");
    assert_eq!([&report["search"]["states"], &report["search"]["initial_states"]], [4, 2]);
    assert_eq!(report["properties"][0]["counterexample"]["probability"], 0.5);
}

pub const WORKERS: &str = "jvm-fixtures/measures/Workers.java";

#[test]
fn measures_of_threads_hold_under_every_fair_scheduler() {
    // The least of two rolls from 1 to 3 is 14/9 on average, and the greatest 22/9. Both threads need at most three tosses
    // together with probability 1/2.
    let programs: [(&str, &[_]); 4] = [
        (
            "lastRoll",
            &[("mean(last)", "14/9", "22/9"), ("bias(last, 3)", "0", "2/9"), ("quantile(last, 1/2)", "1", "3")],
        ),
        ("tosses", &[("mean(count(\"toss\"))", "4", "4"), ("quantile(count(\"toss\"), 1/2)", "3", "3")]),
        ("lostUpdate", &[("mean(visits)", "1", "2")]),
        ("spin", &[("mean(count(\"spin\"))", "0", "infinity"), ("P(F end)", "1", "1")]),
    ];
    for (method, cases) in programs {
        assert_extremes_of(["check", &format!("{WORKERS}#{method}")], cases);
    }
}

#[test]
fn a_final_value_is_taken_wherever_the_other_threads_are() {
    // The best scheduler lets the daemon draw, and ends the program before it can write 0.
    let programs = [
        ("abandoned", "mean(last)", "5/2"),
        ("exits", "mean(last)", "2"),
        ("returnsEarly", "mean(returnsEarly::box[0])", "2"),
    ];
    for (method, measure, greatest) in programs {
        assert_extremes_of(["check", &format!("{WORKERS}#{method}")], &[(measure, "0", greatest)]);
    }
    surely(["check", &format!("{WORKERS}#isCutOff"), "--measure", "mean(isCutOff::stage)"]).exits(2).says("undefined");
}

#[test]
fn totals_are_followed_as_far_as_that_shows_something() {
    assert_extremes_of(["check", &format!("{WORKERS}#longWalk")], &[("bias(count(\"step\"), 3)", "1/3", "1/3")]);
    // No number of spins is the greatest, and it is enough to see that they can exceed the threshold.
    let (scratch, measure) = (Scratch::new(), "quantile(count(\"spin\") given F won, 1/2) <= 300");
    let report = surely(["analyze", &scratch.write("spin.drn", SPIN), "--json", "--measure", measure]).exits(1).json();
    let found = &report["measures"][0];
    assert_eq!(found["least"]["upper"], 0.0);
    assert!((300.0..3000.0).contains(&found["greatest"]["lower"].as_f64().unwrap()), "{found:#}");
}

#[test]
fn an_export_keeps_the_threads_and_their_fairness() {
    let scratch = Scratch::new();
    let [drn, tra] = ["spin.drn", "spin.tra"].map(|name| scratch.path(name));
    let options = ["--measure", "mean(count(\"spin\"))", "--export", &drn, "--export", &tra];
    surely(["check", &format!("{WORKERS}#spin")].into_iter().chain(options)).exits(0);
    for file in [drn, tra] {
        assert_extremes(&file, &[("P(F end)", "1", "1"), ("mean(count_spin)", "0", "infinity")]);
    }
}

#[test]
fn only_the_uniform_scheduler_has_estimates() {
    let target = format!("{WORKERS}#lastRoll");
    for (scheduler, has_estimate) in [("worst", false), ("uniform", true)] {
        let options = ["--measure", "P(F last == 3)", "--max-states", "12", "--sample", "50", "--scheduler", scheduler];
        let report = surely(["check", &target, "--json"].into_iter().chain(options)).exits(3).json();
        assert_eq!(report["measures"][0]["estimate"].is_object(), has_estimate, "{report:#}");
    }
}
