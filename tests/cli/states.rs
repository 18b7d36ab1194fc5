//! What a stored state keeps and what it leaves out.

use crate::support::{Scratch, assert_pins, javac, surely};

#[test]
fn states_keep_what_the_program_can_see_and_close_loops() {
    let classes = Scratch::new();
    let classes = &classes.path("classes");
    javac(["-d", classes, "jvm-fixtures/library/States.java"]);
    let cases = [
        ("iterator", "19/27"),
        ("forEach", "3/4"),
        ("churn", "1/7"),
        ("identity", "1/5"),
        ("initializer", "1/3"),
        ("graph", "6/27"),
        ("rewrite", "1/16"),
        ("weak", "1/6"),
        ("interned", "1/4"),
    ];
    for (method, truth) in cases {
        let target = format!("States#{method}");
        let report = surely(["check", &target, "-cp", classes, "--json", "--max-states", "100"]).exits(1).json();
        assert_eq!(report["search"]["complete"], true, "{method}");
        assert_pins(&report["properties"][0]["violation"], truth);
    }
}
