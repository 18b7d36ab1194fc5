//! Classes that are defined at run time, shutdown hooks and management beans in a search.

use std::fs;

use serde_json::Value;

use crate::jdks::{Jdk, installed};
use crate::support::{Run, Scratch, assert_contains, assert_pins, root};

const SOURCE: &str = "jvm-fixtures/loaders/Branches.java";

struct Branches<'a> {
    jdk: &'a Jdk,
    scratch: Scratch,
}

impl<'a> Branches<'a> {
    fn compile(jdk: &'a Jdk) -> Self {
        let scratch = Scratch::new();
        jdk.compile(scratch.path("classes"), [SOURCE]);
        fs::remove_file(scratch.path("classes/Latecomer0.class")).unwrap();
        Self { jdk, scratch }
    }

    fn command(&self, command: &str, method: &str, options: &[&str]) -> Run {
        let (target, classes) = (format!("Branches#{method}"), self.scratch.path("classes"));
        Run::of(self.jdk.surely(command).args([&target, "-cp", &classes]).args(options))
    }

    fn check(&self, method: &str, options: &[&str]) -> Value {
        self.command("check", method, &[&["--json"], options].concat()).json()
    }
}

fn mentions(list: &Value, text: &str) -> bool {
    list.as_array().unwrap().iter().any(|entry| entry.to_string().contains(text))
}

#[test]
fn what_one_branch_defines_or_registers_no_other_sees() {
    let source = fs::read_to_string(root().join(SOURCE)).unwrap();
    let methods = source.split("static void ").skip(1).filter_map(|rest| rest.split_once('(')).map(|(name, _)| name);
    let cases: Vec<_> = methods.filter_map(|name| Some((name, name.split_once('_')?.1.replace('_', "/")))).collect();
    assert_eq!(cases.len(), 10);
    for (index, jdk) in installed().iter().enumerate() {
        let branches = Branches::compile(jdk);
        for (method, truth) in &cases {
            // The audit's plain runs take most of the time, so few searches have them.
            let audits = index == 0 && ["loaderDraws_1_4", "hook_1_6"].contains(method);
            let report = branches.check(method, &["--workers", "3", "--no-audit"][..if audits { 2 } else { 3 }]);
            assert_pins(&report["properties"][0]["violation"], truth);
            assert!(!audits || report["search"]["audit"]["disagreements"] == 0, "{method}: {report}");
        }
    }
}

#[test]
fn a_saved_search_makes_its_defined_classes_again() {
    let jdks = installed();
    let branches = Branches::compile(&jdks[0]);
    let saved = branches.scratch.path("search.pts");
    let report = branches.check("loaderDraws_1_4", &["--no-audit", "--max-states", "4", "--save", &saved]);
    assert_ne!(report["properties"][0]["violation"]["lower"], report["properties"][0]["violation"]["upper"]);
    let report = branches.check("loaderDraws_1_4", &["--no-audit", "--resume", &saved]);
    assert_pins(&report["properties"][0]["violation"], "1/4");
}

#[test]
fn what_cannot_be_followed_is_unexplored_and_never_an_exception() {
    let jdks = installed();
    let branches = Branches::compile(&jdks[0]);
    let report = branches.check("unfollowed", &["--no-audit"]);
    for reason in ["is malformed", "different classes of that name", "replacing the class", "waits forever"] {
        assert!(mentions(&report["unsupported"], reason), "{reason}: {report}");
    }
    assert_contains(&report["properties"][0]["violation"], "0");
    assert_contains(&report["properties"][0]["violation"], "1");
}

#[test]
fn a_damaged_class_file_is_refused_or_unexplored() {
    let jdks = installed();
    let branches = Branches::compile(&jdks[0]);
    for bits in ["1", "16", "255"] {
        let report = branches.command("check", "main", &["--json", "--no-audit", "--", bits]).exits(3).json();
        assert!(mentions(&report["unsupported"], "malformed"), "{report}");
        assert_contains(&report["properties"][0]["violation"], "0");
    }
}

#[test]
fn a_hook_that_fails_is_a_violation_and_leaves_the_exit_code_and_the_other_hooks_alone() {
    let jdks = installed();
    let branches = Branches::compile(&jdks[0]);
    let run = branches.command("run", "twoHooks", &[]).exits(0);
    assert_eq!(run.stdout, "second\n");
    assert!(run.stderr.starts_with("Exception in thread \"Thread-0\" java.lang.IllegalStateException: first"));
    let report = branches.check("twoHooks", &[]);
    assert_pins(&report["properties"][0]["violation"], "1");
    assert!(mentions(&report["assumptions"], "in the order in which they were added"), "{report}");
}

#[test]
fn a_result_that_depends_on_the_process_id_is_no_pass() {
    let jdks = installed();
    let report = Branches::compile(&jdks[0]).check("evenProcessId", &[]);
    assert_eq!(report["properties"][0]["verdict"], "fail", "{report}");
    assert_contains(&report["properties"][0]["violation"], "1/2");
}
