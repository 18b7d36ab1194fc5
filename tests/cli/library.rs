//! What the class library means for a search: housekeeping, visible changes, and the limits of what is supported.

use serde_json::Value;

use crate::jdks::{Jdk, installed};
use crate::support::{Run, Scratch, assert_contains, assert_pins};

const PROGRAMS: [&str; 4] = ["Warming", "Visible", "Outside", "Greedy"];

fn check(jdk: &Jdk, scratch: &Scratch, arguments: &[&str]) -> (Option<i32>, Value) {
    let classes = scratch.path("classes");
    if !scratch.dir().join("classes").exists() {
        jdk.compile(&classes, PROGRAMS.map(|name| format!("jvm-fixtures/library/{name}.java")));
    }
    let run = Run::of(jdk.surely("check").args(["--json", "--max-states", "3000", "-cp", &classes]).args(arguments));
    (run.code, run.json())
}

#[test]
fn a_search_counts_what_the_program_can_see_and_nothing_else() {
    for jdk in installed() {
        let scratch = Scratch::new();
        let states = |arguments: &[&str]| {
            let (code, report) = check(&jdk, &scratch, arguments);
            assert_eq!(code, Some(0), "{jdk:?}: {report}");
            report["search"]["states"].as_u64().unwrap()
        };
        assert_eq!(states(&["Warming", "--", "warm"]), states(&["Warming"]), "{jdk:?}");

        let (_, report) = check(&jdk, &scratch, &["Visible"]);
        assert_pins(&report["properties"][0]["violation"], "1/32");
    }
}

#[test]
fn reaching_outside_is_unexplored_and_says_where() {
    for jdk in installed() {
        let scratch = Scratch::new();
        let (code, report) = check(&jdk, &scratch, &["Outside", "--", &scratch.path("file")]);
        assert_eq!(code, Some(3), "{report}");
        let losses = report["unsupported"].as_array().unwrap();
        assert_eq!(losses.len(), 11, "{report}");
        for loss in losses {
            assert!(loss["at"].as_str().unwrap().starts_with("Outside.java:"), "{loss}");
            assert!(!loss["what"].as_str().unwrap().contains("native method"), "{loss}");
        }
        assert_contains(&report["properties"][0]["violation"], "0");
        assert_contains(&report["properties"][0]["violation"], "1");
        assert!(!scratch.dir().join("file").exists());

        let (code, report) = check(&jdk, &scratch, &["Greedy"]);
        assert_eq!((code, &report["unsupported"][0]["probability"]), (Some(3), &0.5.into()), "{report}");
    }
}
