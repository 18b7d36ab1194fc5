//! `--save`, `--resume` and `analyze` on a saved search.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::decisions::WORKERS;
use crate::support::{
    Background, Run, Scratch, assert_contains, assert_pins, command, example, limit_file_size, root, surely,
};

/// The probability that some of 8 bins gets more than 3 of 12 balls.
pub const OVERLOADED: &str = "428033299/1073741824";

/// Checks 12 balls in 8 bins, which is some 76,000 states.
pub fn balls(options: &[&str]) -> Command {
    let mut command = command();
    command.args(["check", "jvm-fixtures/workloads/Balls.java", "-p", "G !overloaded", "--json", "--memory", "200M"]);
    command.args(options).args(["--", "12", "3"]);
    command
}

#[test]
fn a_search_that_is_killed_again_and_again_ends_with_the_answer_of_one_go() {
    let scratch = Scratch::new();
    let file = &scratch.path("balls.pts");
    let whole = Run::of(&mut balls(&[])).exits(1).json();
    Run::of(&mut balls(&["--max-states", "100", "--save", file])).exits(3);

    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    for _ in 0..5 {
        let before = fs::read(file).unwrap();
        let mut search =
            Background::start(&mut balls(&["--resume", file, "--save", file, "--checkpoint-every", "1ms"]));
        search.run_until(|| fs::read(file).unwrap() != before);
        std::thread::sleep(Duration::from_micros(random.random_range(0..30_000)));
        search.signal(libc::SIGKILL);
        search.finish();
    }
    let resumed = Run::of(&mut balls(&["--resume", file])).exits(1).json();
    assert_pins(&resumed["properties"][1]["violation"], OVERLOADED);
    assert_eq!(resumed["properties"][1]["counterexample"], whole["properties"][1]["counterexample"]);
    for count in ["states", "transitions"] {
        assert_eq!(resumed["search"][count], whole["search"][count]);
    }
}

#[test]
fn a_signal_saves_and_reports() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let scratch = Scratch::new();
        let (file, export) = (&scratch.path("history.pts"), &scratch.path("history.drn"));
        let options = ["--json", "--memory", "200M", "--save", file, "--checkpoint-every", "20ms", "--export", export];
        let mut search = Background::start(command().args(["check", &example("History")]).args(options));
        search.run_until(|| Path::new(file).exists());
        search.signal(signal);
        let (report, saved) = (search.finish().json(), surely(["analyze", file, "--json"]).json());
        assert_eq!(report["search"]["stopped_by"], "interrupt");
        assert_eq!(report["search"]["states"], saved["search"]["states"]);
        surely(["analyze", export, "-p", "F true"]).exits(0);
        assert_eq!(fs::read_dir(scratch.dir()).unwrap().count(), 2);
    }
}

#[test]
fn a_full_disk_loses_neither_the_report_nor_the_last_checkpoint() {
    let scratch = Scratch::new();
    let file = &scratch.path("balls.pts");
    Run::of(&mut balls(&["--max-states", "100", "--save", file])).exits(3);
    let checkpoint = fs::read(file).unwrap();

    let mut search = balls(&["--resume", file, "--save", file]);
    let report =
        Run::of(limit_file_size(&mut search, 100_000)).says("cannot save the search").says("free some space").json();
    assert_pins(&report["properties"][1]["violation"], OVERLOADED);
    assert!(fs::read(file).unwrap() == checkpoint && fs::read_dir(scratch.dir()).unwrap().count() == 1);
}

#[test]
fn saving_over_another_search_keeps_it() {
    let scratch = Scratch::new();
    let file = &scratch.write("a.pts", "notes");
    let save = |name| surely(["check", &example(name), "--save", file]).exits(1);
    save("Die").says("a.old.pts, because it holds no search");
    let die = fs::read(file).unwrap();
    surely(["check", &example("Spin"), "--resume", file, "--save", file]).exits(2).says("cannot be resumed");
    save("Spin").says("a.old2.pts, because it holds another search").says("entry: Die#main then");
    assert_eq!(save("Spin").stderr, "");
    assert!(scratch.read("a.old.pts") == "notes" && fs::read(scratch.path("a.old2.pts")).unwrap() == die);
    assert_eq!(fs::read_dir(scratch.dir()).unwrap().count(), 3);
}

#[test]
fn resuming_something_else_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    let file = &scratch.path("coin.pts");
    let write = |bound: u32| {
        let body = format!(
            "static int n; public static void main(String[] a) {{ n = new java.util.Random().nextInt({bound}); }}"
        );
        scratch.write("Coin.java", format!("public class Coin {{ {body} }}"))
    };
    let source = &write(2);
    surely(["check", source, "-p", "G n < 2", "--save", file, "--", "a"]).exits(0);
    let resume = |formula, argument| surely(["check", source, "-p", formula, "--resume", file, "--", argument]);
    resume("F n < 2", "a").exits(0);
    resume("G n < 2", "b").exits(2).says(r#"arguments: ["a"] then, but ["b"] now"#);
    resume("G n < 3", "a").exits(2).says("propositions: n < 2 then, but n < 3 now");
    write(3);
    resume("G n < 2", "a").exits(2).says("classes: digest");

    let bytes = fs::read(file).unwrap();
    fs::write(file, &bytes[..bytes.len() - 1]).unwrap();
    surely(["analyze", file]).exits(2).says("coin.pts: the saved search is truncated");
}

/// These files stay as they are. A change to the format needs a new version, and must still read them.
#[test]
fn files_of_format_version_1_open() {
    let die = surely(["analyze", "jvm-fixtures/saved/die-v1.pts", "--json", "--exact"]).exits(1).json();
    assert_eq!(die["properties"][0]["violation"]["exact"], "1/6");
    let asked = surely(["analyze", "jvm-fixtures/saved/die-v1.pts", "-p", "F \"face == 2\"", "--json"]).exits(1).json();
    assert_pins(&asked["properties"][0]["violation"], "5/6");

    // Two processes saved this one before they were done.
    let rare = surely(["analyze", "jvm-fixtures/saved/rare-v1.pts", "--json"]).exits(3).json();
    assert_contains(&rare["properties"][0]["violation"], "1/1267650600228229401496703205376");
    assert!(rare["search"]["unexplored"].as_f64().unwrap() < 1e-6);
}

/// The scheduler sees two rolls from 1 to 3, and picks the one that counts.
pub fn last_roll(options: &[&str]) -> Command {
    let mut command = command();
    command.args(["check", &format!("{WORKERS}#lastRoll"), "-p", "F G last < 3", "--measure", "mean(last)"]);
    command.args(["--json", "--exact", "--memory", "200M"]).args(options);
    command
}

#[track_caller]
pub fn assert_last_roll(report: &Value) {
    let property = report["properties"].as_array().unwrap().iter().find(|it| it["name"] == "F G last < 3").unwrap();
    assert_eq!([&property["least"]["exact"], &property["violation"]["exact"]], ["1/9", "5/9"], "{report:#}");
    let mean = &report["measures"][0];
    assert_eq!([&mean["least"]["exact"], &mean["greatest"]["exact"]], ["14/9", "22/9"], "{report:#}");
}

#[test]
fn a_search_with_threads_resumes_to_the_answer_of_one_go() {
    let scratch = Scratch::new();
    let file = &scratch.path("threads.pts");
    let part = Run::of(&mut last_roll(&["--max-states", "40", "--save", file])).json();
    assert_eq!(part["search"]["complete"], false);
    assert_eq!(fs::read(file).unwrap()[12..16], 2_u32.to_le_bytes());
    assert_last_roll(&Run::of(&mut last_roll(&["--resume", file, "--save", file])).exits(1).json());
    assert_last_roll(&surely(["analyze", file, "--json", "--exact"]).exits(1).json());
}

#[test]
fn a_search_that_starts_afresh_keeps_the_file_that_it_was_to_continue() {
    let (scratch, earlier) = (Scratch::new(), fs::read(root().join("jvm-fixtures/saved/workers-v2.pts")).unwrap());
    let file = &scratch.write("a.pts", &earlier);
    Run::of(&mut last_roll(&["--resume", file, "--save", file])).exits(1).says("starts afresh").says("a.old.pts");
    assert!(fs::read(scratch.path("a.old.pts")).unwrap() == earlier);
    assert_eq!(fs::read_dir(scratch.dir()).unwrap().count(), 2);
}

/// This file stays as it is, as those of version 1 do.
#[test]
fn a_file_of_format_version_2_opens() {
    let file = "jvm-fixtures/saved/workers-v2.pts";
    assert_eq!(fs::read(root().join(file)).unwrap()[12..16], 2_u32.to_le_bytes());
    assert_last_roll(&surely(["analyze", file, "--json", "--exact"]).exits(1).json());
}

#[test]
fn a_search_is_resumed_with_the_reductions_that_it_began_with() {
    let scratch = Scratch::new();
    let [plain, reduced] = ["plain.pts", "reduced.pts"].map(|name| scratch.path(name));
    Run::of(&mut balls(&["--max-states", "100", "--save", &plain, "--reductions", "none"])).exits(3);
    let resumed = Run::of(&mut balls(&["--max-states", "200", "--resume", &plain, "--save", &plain])).exits(3).json();
    assert_eq!(resumed["search"]["reductions"], serde_json::json!([]));
    Run::of(&mut balls(&["--max-states", "300", "--resume", &plain, "--reductions", "none"])).exits(3);

    Run::of(&mut balls(&["--max-states", "100", "--save", &reduced, "--reductions", "order,slicing"])).exits(3);
    Run::of(&mut balls(&["--resume", &reduced, "--reductions", "order"])).exits(2).says("--reductions slicing,order");
    Run::of(&mut balls(&["--reductions", "order,all"])).exits(2).says("some of slicing,symmetry,order,merging");
}
