//! `surely test`, and `check` and `run` on a test method.
//!
//! The tests that need JUnit are ignored unless asked for. `.ci/checks/junit.sh` runs them, with its jars in
//! `JUNIT_CLASS_PATH`.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::support::{Background, Run, Scratch, assert_pins, command, javac, replay, root, surely};

/// Enough for an unoptimised build on a busy machine. No fixture with a known answer comes near it.
const TIME: &str = "--time=300s";

pub fn junit() -> String {
    std::env::var("JUNIT_CLASS_PATH").expect("JUNIT_CLASS_PATH must name the jars of JUnit 4 and 5")
}

fn fixture(name: &str) -> String {
    format!("jvm-fixtures/junit/{name}")
}

fn test(target: &str, options: &[&str]) -> Run {
    Run::of(command().args(["test", target, "-cp", &junit()]).args(options))
}

/// The tests of a JSON report, by the names of their methods.
fn by_method(run: &Run) -> BTreeMap<String, Value> {
    let tests = run.json()["tests"].as_array().unwrap().clone();
    tests.into_iter().map(|test| (test["name"].as_str().unwrap().split_once('#').unwrap().1.to_owned(), test)).collect()
}

/// Compares each test of a fixture with the comment after its name.
fn assert_as_commented(file: &str, run: &Run) {
    let (source, tests) = (fs::read_to_string(root().join(file)).unwrap(), by_method(run));
    let commented: Vec<_> = source.lines().filter_map(|line| line.split_once("{ // ")).collect();
    assert_eq!(commented.len(), tests.len(), "{:?}", tests.keys());
    for (head, expected) in commented {
        let test = &tests[head.split('(').next().unwrap().rsplit(' ').next().unwrap()];
        let outcome = match expected {
            "0" => "passes",
            "1" => "always-fails",
            "skipped" | "unknown" => expected,
            _ => "flaky",
        };
        assert_eq!(test["outcome"], outcome, "{test:#}");
        assert_eq!(test["report"]["search"]["audit"]["disagreements"], 0, "{test:#}");
        if expected.starts_with(|it: char| it.is_ascii_digit()) {
            assert_pins(&test["report"]["properties"][0]["violation"], expected);
        }
    }
}

#[test]
#[ignore = "needs JUnit"]
fn the_features_of_junit_5_give_their_probabilities_and_replay() {
    let file = fixture("JupiterTest.java");
    let run = test(&file, &[TIME, "--json"]).exits(1);
    assert_as_commented(&file, &run);
    let tests = by_method(&run);
    assert_eq!(tests["isNested"]["name"], "JupiterTest$Twice#isNested");
    assert_eq!((&tests["makesNoChoice"]["random"], &tests["startsAfresh"]["random"]), (&false.into(), &true.into()));
    for (method, message) in [
        ("takesParameters", "The test fails in [1] 1, one"),
        ("isNestedInTheBase", "AssertionFailedError"),
        ("retriesInTime", "timed out after 250 milliseconds"),
        ("drawsBeforeItIsChosen", "AssertionFailedError"),
    ] {
        replay(&tests[method]["report"]["properties"][0]["counterexample"]).exits(1).says(message);
    }
}

#[test]
#[ignore = "needs JUnit"]
fn the_features_of_junit_4_give_their_probabilities_with_a_shared_start_and_without() {
    let file = fixture("ClassicTest.java");
    assert_as_commented(&file, &test(&file, &[TIME, "--json"]).exits(1));
    assert_as_commented(&file, &test(&file, &[TIME, "--json", "--without", "shared-start"]).exits(1));
}

#[test]
#[ignore = "needs JUnit"]
fn the_frames_of_junit_in_a_background_change_no_probability() {
    let file = fixture("WalksTest.java");
    assert_as_commented(&file, &test(&file, &[TIME, "--json"]).exits(1));
    assert_as_commented(&file, &test(&file, &[TIME, "--json", "--without", "background"]).exits(1));
}

#[test]
#[ignore = "needs JUnit"]
fn a_junit_5_test_has_the_same_answer_alone_and_without_a_shared_start() {
    for (method, truth) in [("repeats", "37/64"), ("drawsAnewForEachTest", "2/3")] {
        let target = format!("{}#{method}", fixture("JupiterTest.java"));
        let check = surely(["check", &target, "-cp", &junit(), "--without", "shared-start", "--json"]).exits(1).json();
        assert_eq!(check["properties"][0]["name"], "the test passes");
        assert_pins(&check["properties"][0]["violation"], truth);
    }
}

#[test]
#[ignore = "needs JUnit"]
fn annotations_hold_for_their_own_test_and_surroundings_are_varied() {
    let tests = by_method(&test(&fixture("ClaimsTest.java"), &[TIME, "--json"]).exits(1));
    assert_pins(&tests["overdraws"]["report"]["properties"][1]["violation"], "1/8");
    assert_pins(&tests["retries"]["report"]["measures"][0]["value"], "4");
    assert_pins(&tests["isUnfair"]["report"]["measures"][0]["value"], "1/6");
    let verdicts = ["overdraws", "retries", "isUnfair", "isOverloaded", "hasNoClaim"]
        .map(|method| tests[method]["verdict"].clone());
    assert_eq!(verdicts, ["fail", "pass", "fail", "fail", "pass"]);
    for method in ["isNotOnSundays", "keepsAnOrder", "getsItsParametersInOrder", "hashesItsOwnClass"] {
        assert_eq!(tests[method]["outcome"], "flaky", "{:#}", tests[method]);
        replay(&tests[method]["report"]["properties"][0]["counterexample"]).exits(1);
    }
}

#[test]
#[ignore = "needs JUnit"]
fn a_test_that_explodes_costs_only_its_own_budget() {
    let options = ["--json", TIME, "--max-states=300", "--memory=400M", "--workers=1"];
    let tests = by_method(&test(&fixture("BudgetTest.java"), &options).exits(1));
    let verdicts = ["comesFirst", "explodes", "hoards", "comesLast"].map(|method| tests[method]["verdict"].clone());
    assert_eq!(verdicts, ["pass", "unknown", "unknown", "fail"]);
    assert_pins(&tests["comesLast"]["report"]["properties"][0]["violation"], "1/6");
}

#[test]
#[ignore = "needs JUnit"]
fn a_signal_ends_a_suite_with_a_report_of_every_test() {
    let target = fixture("BudgetTest.java");
    let mut suite =
        Background::start(command().args(["test", &target, "-cp", &junit(), TIME, "--workers=1", "--json"]));
    // Only a suite that has begun has a worker.
    let children = format!("/proc/{}/task", suite.id());
    suite.run_until(|| {
        let tasks = fs::read_dir(&children).unwrap().flatten();
        let ids: String = tasks.filter_map(|task| fs::read_to_string(task.path().join("children")).ok()).collect();
        ids.split_whitespace()
            .any(|id| fs::read_to_string(format!("/proc/{id}/cmdline")).is_ok_and(|it| it.contains("--worker")))
    });
    suite.signal(libc::SIGTERM);
    let tests = by_method(&suite.finish().exits(3));
    assert_eq!(tests.len(), 4);
    assert_eq!(tests["comesLast"]["summary"], "not checked, because the suite was interrupted");
}

#[test]
#[ignore = "needs JUnit"]
fn a_folder_a_jar_and_a_class_name_the_same_tests_and_give_one_report_of_each_form() {
    let scratch = Scratch::new();
    let (classes, xml, html) = (scratch.path("classes"), scratch.path("tests.xml"), scratch.path("tests.html"));
    javac(["-cp", &junit(), "-d", &classes, &fixture("DiceTest.java")]);
    let jar = scratch.path("tests.jar");
    Run::of(std::process::Command::new("jar").args(["cf", &jar, "-C", &classes, "."])).exits(0);
    let summary = "2 tests: 1 flaky, 1 passed; 0 make no random choice";
    test(&classes, &[TIME, "--report", &xml, "--report", &html]).exits(1).says(summary).says("(1 run in 6)");
    assert!(scratch.read("tests.xml").contains(r#"<testsuite name="DiceTest" tests="2" failures="1" errors="0""#));
    assert!(scratch.read("tests.html").contains("DiceTest#twoRollsDiffer"));
    let tests = by_method(&test(&jar, &[TIME, "--json"]).exits(1));
    replay(&tests["twoRollsDiffer"]["report"]["properties"][0]["counterexample"]).exits(1);
    test("DiceTest#staysInRange", &[TIME, "-cp", &classes]).exits(0).says("1 test: 1 passed");
    test("DiceTest#staysInRang", &["-cp", &classes]).exits(2).says("did you mean staysInRange?");
    test(&classes, &["--save", &scratch.path("all.pts")]).exits(2).says("--save is for one search");
    surely(["test", &classes]).exits(2).says("the class path lacks junit-jupiter-api");
}

#[test]
#[ignore = "needs JUnit"]
fn junits_own_runner_does_not_pass_a_failing_test() {
    let scratch = Scratch::new();
    let source =
        "public class Coin { @org.junit.Test public void heads() { assert new java.util.Random().nextBoolean(); } }";
    javac(["-cp", &junit(), "-d", &scratch.path("classes"), &scratch.write("Coin.java", source)]);
    let path = format!("{}:{}", scratch.path("classes"), junit());
    let report = surely(["check", "org.junit.runner.JUnitCore", "-cp", &path, "--json", "--", "Coin"]).exits(1).json();
    assert_pins(&report["properties"][1]["violation"], "1/2");
}

#[test]
fn a_missing_junit_or_a_target_without_tests_is_refused_with_the_remedy() {
    surely(["test", &fixture("DiceTest.java")]).exits(2).says("add JUnit's jars with -cp");
    surely(["test", "jvm-fixtures/examples/NaiveShuffle.java"]).exits(2).says("has no tests").says("`surely check`");
    surely(["test", "jvm-fixtures/junit"]).exits(2).says("has no compiled tests").says("name its .java files");
    Run::of(command().arg("test").current_dir(Scratch::new().dir())).exits(2).says("Maven or Gradle");
}

#[test]
fn a_package_is_open_to_reflection_only_if_it_is_named() {
    let scratch = Scratch::new();
    let body = r#"String.class.getDeclaredField("coder").setAccessible(true);"#;
    let file = scratch.write(
        "Peek.java",
        format!("class Peek {{ public static void main(String[] a) throws Exception {{ {body} }} }}"),
    );
    surely(["check", &file, "--add-opens", "java.base/java.util"]).exits(1).says("InaccessibleObjectException");
    surely(["check", &file, "--add-opens", "java.base/java.lang=ALL-UNNAMED"]).exits(0);
    surely(["check", &file, "--add-opens", "java.lang"]).exits(2).says("java.base/java.lang");
}

#[test]
#[ignore = "needs JUnit"]
fn counters_of_tests_are_rewards() {
    let tests = by_method(&test("jvm-fixtures/measures/RetryTest.java", &[TIME, "--json"]).exits(1));
    for (method, mean, verdict) in [("inAField", "14", "pass"), ("inALocal", "4", "fail")] {
        let report = &tests[method]["report"];
        assert_pins(&report["measures"][0]["value"], mean);
        assert_eq!(tests[method]["verdict"], verdict);
        assert!(report["search"]["complete"] == true && report["search"]["audit"]["disagreements"] == 0, "{report:#}");
    }
}
