//! A snapshot changes nothing that the program can see, and the answer is the same without each of packing's shortcuts.

use std::fs;

use serde_json::Value;

use crate::jdks::{Jdk, installed};
use crate::support::{Run, Scratch, assert_pins, root};

const SHORTCUTS: [&str; 4] = ["memos", "caches", "segments", "memos,caches,segments,background"];
/// Each method's loop closes soon only because the shortcut hides what changes in each round.
const LOOPS: [(&str, &str); 5] = [
    ("rangeInALoop", "memos"),
    ("forgottenMemos", "memos"),
    ("forgottenMemos", "caches"),
    ("heldCachesInALoop", "memos"),
    ("heldCachesInALoop", "caches"),
];

/// A class of `jvm-fixtures/soundness`, compiled by one JDK.
struct Fixture {
    jdk: Jdk,
    class: &'static str,
    source: String,
    classes: Scratch,
}

impl Fixture {
    fn on_each_jdk(class: &'static str) -> impl Iterator<Item = Self> {
        installed().into_iter().map(move |jdk| {
            let (classes, source) = (Scratch::new(), format!("jvm-fixtures/soundness/{class}.java"));
            jdk.compile(classes.dir(), [&source]);
            Self { jdk, class, source, classes }
        })
    }

    /// `Background`, with its dependency in a jar.
    fn with_dependency(jdk: Jdk) -> Self {
        let (classes, folder) = (Scratch::new(), "jvm-fixtures/soundness/background");
        let source = format!("{folder}/Background.java");
        jdk.compile(classes.dir(), [&source, &format!("{folder}/store/Store.java")]);
        Run::of(jdk.tool("jar").args(["cf", &classes.path("store.jar"), "-C", &classes.path(""), "store"])).exits(0);
        Self { jdk, class: "Background", source, classes }
    }

    fn class_path(&self) -> String {
        format!("{}:{}", self.classes.path("store.jar"), self.classes.path(""))
    }

    /// The public methods without parameters, after HotSpot has shown that their assertions hold.
    fn holding_methods(&self) -> Vec<String> {
        let source = fs::read_to_string(root().join(&self.source)).unwrap();
        let name = |line: &str| Some(line.strip_prefix("    public static void ")?.split_once("()")?.0.to_owned());
        let methods: Vec<_> = source.lines().filter_map(name).collect();
        assert!(!methods.is_empty());
        Run::of(self.jdk.java().args(["-cp", &self.class_path(), self.class]).args(&methods)).exits(0);
        methods
    }

    fn check(&self, method: &str, options: &[&str]) -> Value {
        let mut check = self.jdk.surely("check");
        check.arg(format!("{}#{method}", self.class)).args(["-cp", &self.class_path()]);
        Run::of(check.args(["--json", "--max-states", "100"]).args(options)).json()
    }

    /// Asserts that a complete search finds this probability of a violation, and gives the number of its states.
    fn assert_violation(&self, method: &str, options: &[&str], truth: &str) -> u64 {
        let report = self.check(method, options);
        let verdict = if truth == "0" { "pass" } else { "fail" };
        let found = (&report["search"]["complete"], &report["properties"][0]["verdict"]);
        assert_eq!(found, (&true.into(), &verdict.into()), "{method} {options:?} on JDK {}", self.jdk.release);
        assert_eq!(report["search"]["audit"]["disagreements"], 0, "{method} {options:?}");
        assert_pins(&report["properties"][0]["violation"], truth);
        report["search"]["states"].as_u64().unwrap()
    }
}

#[test]
fn memos_counts_caches_and_segments_are_invisible() {
    for (index, fixture) in Fixture::on_each_jdk("Packing").enumerate() {
        let holding = fixture.holding_methods();
        for (method, truth) in holding.iter().map(|method| (method.as_str(), "0")).chain([("drawnBundle", "1/2")]) {
            let states = fixture.assert_violation(method, &[], truth);
            for without in SHORTCUTS.into_iter().filter(|_| index == 0) {
                if LOOPS.iter().any(|&(name, shortcut)| name == method && without.contains(shortcut)) {
                    let report = fixture.check(method, &["--without", without]);
                    assert_ne!(report["properties"][0]["verdict"], "fail", "{method} without {without}");
                    assert!(report["search"]["states"].as_u64().unwrap() >= states, "{method} without {without}");
                } else {
                    fixture.assert_violation(method, &["--without", without], truth);
                }
            }
        }
        let states = |options| fixture.check("forgottenMemos", options)["search"]["states"].as_u64().unwrap();
        assert!(states(&[]) < states(&["--without", "memos"]).min(states(&["--without", "caches"])));
    }
}

#[test]
fn a_background_is_invisible_and_costs_no_states() {
    let fixture = Fixture::with_dependency(installed().pop().unwrap());
    for method in fixture.holding_methods() {
        let without = fixture.assert_violation(&method, &["--without", "background"], "0");
        assert_eq!(fixture.assert_violation(&method, &[], "0"), without, "{method}");
    }
    for method in ["modifications", "staleIterators"] {
        fixture.assert_violation(method, &[], "0");
    }
    let saved = fixture.classes.path("saved.pts");
    let mut first = fixture.jdk.surely("check");
    Run::of(first.args(["Background#exits", "-cp", &fixture.class_path(), "--max-states", "20", "--save", &saved]))
        .exits(3);
    assert_eq!(
        fixture.assert_violation("exits", &["--resume", &saved], "0"),
        fixture.assert_violation("exits", &[], "0")
    );
}

#[test]
fn a_condition_reads_a_count_of_modifications_only_if_snapshots_keep_it() {
    let fixture = Fixture::on_each_jdk("Packing").next().unwrap();
    let property = ["-p", "G !(Watched.list.modCount == 2)"];
    let report = fixture.check("modifiesTwice", &property);
    assert!(report["unsupported"][0]["what"].as_str().unwrap().contains("--without memos"), "{report}");
    let report = fixture.check("modifiesTwice", &[&property[..], &["--without", "memos"]].concat());
    assert_pins(&report["properties"][1]["violation"], "1");
}

#[test]
fn a_string_is_interned_in_the_run_that_interns_it() {
    for fixture in Fixture::on_each_jdk("Interning") {
        for method in fixture.holding_methods() {
            fixture.assert_violation(&method, &[], "0");
        }
        fixture.assert_violation("onlyInOneBranch", &[], "1/2");
        fixture.assert_violation("main", &["--", "inALoop"], "0");
    }
}

#[test]
fn state_beside_the_caches_of_the_library_is_kept_or_refused() {
    let fixture = Fixture::on_each_jdk("LibraryState").next().unwrap();
    for method in ["sharedPosition", "printsNull", "enablesAssertions"] {
        fixture.assert_violation(method, &[], "1/2");
    }
    for (method, reason) in
        [("disablesAssertions", "turning assertions off"), ("listsPackages", "listing the packages")]
    {
        let report = fixture.check(method, &[]);
        assert!(report["unsupported"][0]["what"].as_str().unwrap().contains(reason), "{report}");
    }
    let report = fixture.check("printsHalves", &["--distribution", "stdout"]);
    assert_eq!(report["distribution"]["values"][0]["value"], "\u{1F3B2}?\n");
    assert_pins(&report["distribution"]["values"][0], "1");
}
