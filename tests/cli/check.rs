//! `surely check` on programs whose answers are known in closed form, and each way in which a search ends.

#![allow(unsafe_code, reason = "libc interrupts a child")]

use std::process::Stdio;
use std::time::Duration;

use crate::support::{Run, Scratch, assert_contains, assert_pins, command, example, surely};

#[test]
fn a_fair_die_throws_a_six_one_time_in_six() {
    let report = surely(["check", &example("Die"), "--json"]).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "1/6");
    assert_eq!(report["properties"][0]["formula"], "G !uncaught");
    assert_eq!(report["properties"][0]["counterexample"]["probability"], 0.125);
    assert_eq!(report["search"]["stopped_by"], "exhausted");
    surely(["check", &example("Die"), "--max-violation", "1/6"]).exits(0);
}

#[test]
fn the_printed_replay_command_repeats_the_counterexample() {
    let report = surely(["check", &example("NaiveShuffle"), "--json"]).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], "4/27");
    let trace = &report["properties"][0]["counterexample"];
    assert_eq!(trace["steps"].as_array().unwrap().last().unwrap()["at"], "NaiveShuffle.java:16");
    let replay = surely(trace["replay"].as_str().unwrap().split(' ').skip(1)).exits(1).says("deck unchanged");
    assert_eq!(replay.stdout, "[1, 2, 3]\n");
}

#[test]
fn an_invariant_sees_a_momentary_violation() {
    let report = surely(["check", &example("Overdraft"), "-p", "G balance >= 0", "--json"]).exits(1).json();
    assert_pins(&report["properties"][1]["violation"], "1/4");
    assert_eq!(report["properties"][0]["holds"], "surely");
}

#[test]
fn a_distribution_has_every_value_and_the_mean() {
    let report = surely(["check", &example("Sender"), "--distribution", "delivered", "--json"]).exits(0).json();
    for (index, truth) in ["1/1000000", "1998/1000000", "998001/1000000"].into_iter().enumerate() {
        assert_eq!(report["distribution"]["values"][index]["value"], index.to_string());
        assert_pins(&report["distribution"]["values"][index], truth);
    }
    assert_pins(&report["distribution"]["mean"], "1998/1000");
}

#[test]
fn what_cannot_be_followed_is_unknown_and_has_no_effect() {
    let scratch = Scratch::new();
    let report = surely(["check", &example("Escape"), "--json", "--", &scratch.path("written")]).exits(3).json();
    assert_eq!(report["properties"][0]["violation"]["upper"], 0.5);
    assert_eq!(report["unsupported"][0]["probability"], 0.5);
    assert!(report["properties"][0]["advice"][0].as_str().unwrap().contains("Escape.java:"));
    assert_eq!(scratch.dir().read_dir().unwrap().count(), 0);
}

/// The probability that at least 4 of 40 flips come up, each with probability 1/32.
const HISTORY: &str = "57336301381071638273414074050101622205138225575258540490675/\
                       1606938044258990275541962092341162602522202993782792835301376";

#[test]
fn every_way_to_stop_gives_a_full_report_with_sound_bounds() {
    let ways: [(&[&str], &str); 5] = [
        (&["--max-states", "500"], "states"),
        (&["--time", "300ms"], "time"),
        (&["--precision", "0.2"], "precision"),
        (&["--fail-fast", "--max-violation", "0.2"], "verdict"),
        (&["--memory", "64M"], "memory"),
    ];
    for (flags, reason) in ways {
        let report = Run::of(command().args(["check", &example("History"), "--json"]).args(flags)).json();
        assert_eq!(report["search"]["stopped_by"], reason);
        let property = &report["properties"][0];
        assert_contains(&property["violation"], HISTORY);
        assert_eq!(property["verdict"] == "unknown", property["advice"].is_array());
        if ["precision", "verdict"].contains(&reason) {
            assert!(property["violation"]["upper"].as_f64().unwrap() <= 0.2);
        }
    }
}

#[test]
fn an_endless_search_stops_by_itself_even_beside_a_lost_branch() {
    let scratch = Scratch::new();
    let source = "class Both { public static void main(String[] a) throws Exception {
        var random = new java.util.Random();
        if (random.nextBoolean()) new java.io.FileOutputStream(a[0]);
        int tries = 0;
        while (random.nextBoolean()) tries++;
        assert tries >= 0;
    } }";
    let file = scratch.write("Both.java", source);
    let report = surely(["check", &file, "--json", "--time", "30s", "--", &scratch.path("out")]).exits(3).json();
    assert_eq!(report["search"]["stopped_by"], "precision");
}

#[test]
fn ctrl_c_ends_in_a_report() {
    // The first run fills the cache, so the signal cannot arrive while `javac` runs.
    surely(["check", &example("History"), "--max-states", "1"]).exits(3);
    let arguments = ["check", &example("History"), "--json", "--memory", "300M", "--workers", "1"];
    let child = command().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(500));
    // SAFETY: the child has not been waited for, so the number is still its own.
    unsafe { libc::kill(child.id().cast_signed(), libc::SIGINT) };
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.json()["search"]["stopped_by"], "interrupt");
    assert_contains(&run.json()["properties"][0]["violation"], HISTORY);
    assert_eq!(run.stderr, "", "off a terminal there is no live line");
}

#[test]
fn an_export_of_a_partial_search_gives_the_same_bounds() {
    let scratch = Scratch::new();
    let files = ["new/m.tra", "new/m.drn"].map(|name| scratch.path(name));
    let arguments =
        ["check", &example("Die"), "--max-states", "7", "--json", "--export", &files[0], "--export", &files[1]];
    let searched = surely(arguments).json()["properties"][0]["violation"].take();
    assert!(searched["lower"] != searched["upper"]);
    for file in files {
        let read =
            surely(["analyze", &file, "-p", "G !uncaught", "--json"]).json()["properties"][0]["violation"].take();
        for end in ["lower", "upper"] {
            assert!((read[end].as_f64().unwrap() - searched[end].as_f64().unwrap()).abs() < 1e-12, "{read} {searched}");
        }
    }
}
