//! Propositions about Java programs, annotations, distributions and jpf-label's labels.

use serde_json::Value;

use crate::support::{Run, Scratch, assert_pins, surely};

const WATCHED: &str = "jvm-fixtures/properties/Watched.java";
const LIMITS: [&str; 6] = ["--memory", "300M", "--time", "60s", "--workers", "1"];

fn check(target: &str, flags: &[&str], arguments: &[&str]) -> Run {
    surely([&["check", target], &LIMITS[..], flags, &["--"], arguments].concat())
}

/// Checks all the formulas in one search. Each comes with its violation probability.
#[track_caller]
fn violations(target: &str, scene: &str, expected: &[(&str, &str)]) {
    let flags: Vec<_> =
        expected.iter().flat_map(|&(formula, _)| ["-p", formula]).chain(["--exact", "--json"]).collect();
    let report = check(target, &flags, &[scene]).json();
    let exact = |property: &Value| property["violation"]["exact"].as_str().unwrap_or("open").to_owned();
    let found = report["properties"].as_array().unwrap()[1..].iter().map(exact);
    let wrong: Vec<_> = expected.iter().zip(found).filter(|((_, truth), found)| found != truth).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn conditions_follow_fields_elements_and_library_writes() {
    violations(
        WATCHED,
        "heap",
        &[
            ("G !(head.size == 3)", "1/4"),
            ("head.size == 0", "1"),
            ("G !(head.next.size == 0 || board[3] > 0 || 1 / count == 0)", "0"),
            ("G board[0] != 9", "1/3"),
            ("G !(board[0] == 7 && board[2] == 3)", "1/5"),
            ("G sorted()", "1/3"),
            ("G total() == 6", "7/15"),
            ("F name == \"some\"", "1/2"),
            ("F name == null", "1/2"),
            ("F name.length() == 4 && F phase == Phase.BUSY", "0"),
            ("G (phase.ordinal() == 1 -> G phase != Watched.Phase.IDLE)", "0"),
        ],
    );
    violations(WATCHED, "reflection", &[("G count == 0", "1/2")]);
}

#[test]
fn operators_are_javas() {
    let truths = [
        "big >>> 38 == 4 && (int) big == 0 && 1 << 33 == 2 && 1 << 33L == 2",
        "Integer.MAX_VALUE + 1 < 0 && Integer.MIN_VALUE / -1 < 0 && -7 % 3 == -1",
        "ratio * 3 == 1.5 && (int) (ratio * 3) == 1 && 7 / 2 == 3 && 7 / 2f == 3.5",
        "0.0 / 0 != 0.0 / 0 && (long) (1 / 0.0) == Long.MAX_VALUE && (byte) 200 == -56",
        "letter + 1 == 'b' && (char) -1 == 65535 && (~letter & 1) == 0",
        "Math.max(count, ratio) == 0.5 && Math.abs(-big) == big && Integer.bitCount(board[2]) == 2",
        "(count > 0 ? 1 : ratio) == 0.5 && (name + count + letter + ratio) == \"none0a0.5\"",
    ];
    violations(WATCHED, "steps", &truths.map(|formula| (formula, "0")));
}

#[test]
fn a_collection_is_seen_between_its_operations() {
    violations(
        WATCHED,
        "collections",
        &[
            ("G list.size() < 3", "1/8"),
            ("G !list.contains(1)", "1/2"),
            ("G !(list.get(0) == 2)", "1/8"),
            ("G (map.containsKey(\"kept\") -> G map.get(\"kept\") == 1)", "0"),
            ("F stack.peek().size == 2", "2/3"),
        ],
    );
}

#[test]
fn locals_are_those_of_the_innermost_call_while_they_are_in_scope() {
    violations(
        WATCHED,
        "locals",
        &[
            ("F (locals::i == 3 && locals::sum == 3)", "0"),
            ("G locals::i < 5", "1"),
            ("G !(locals::unused == 1)", "7/8"),
            ("F (locals::i == 3 && X !(locals::i >= 0))", "0"),
            ("F (factorial::n == 0 && F factorial::n == 3)", "2/3"),
            ("G (called(factorial) -> factorial::n <= 2)", "1/3"),
            ("G (returned(factorial) == 2 -> factorial::n == 2)", "0"),
            ("G !(returned(factorial) > factorial::n + 1)", "1/3"),
            ("F fail::depth == 7 && G (count == 10 -> !(fail::depth == 7))", "0"),
            ("F thrown(RuntimeException) && G (thrown(IllegalStateException) -> X G !thrown(Throwable))", "0"),
        ],
    );
}

#[test]
fn events_hold_for_one_state() {
    violations(
        WATCHED,
        "events",
        &[
            ("X \"start\"", "0"),
            ("F \"area 4\"", "1/2"),
            ("F returned(Shape.area) == 1", "1/2"),
            ("F called(Square.new) && F called(area)", "0"),
            ("G (returned(Coin.flip) == 1 -> F \"area 4\") && F called(Coin.flip)", "0"),
            ("F G !\"area 1\"", "0"),
            ("G F phase == Phase.BUSY && G F phase == Phase.IDLE", "0"),
        ],
    );
}

#[test]
fn next_counts_the_same_states_whatever_else_is_checked() {
    let alone = [("X count == 0", "0"), ("X X count == 0", "1/2"), ("X X end", "0")];
    alone.iter().for_each(|one| violations(WATCHED, "steps", &[*one]));
    violations(
        WATCHED,
        "steps",
        &[&alone[..], &[("G (returned(main) || called(main) || main::args != null)", "1")]].concat(),
    );
}

#[test]
fn annotations_come_in_order_with_their_own_thresholds_and_classes() {
    let report = check("jvm-fixtures/properties/Bank.java", &["--json", "-p", "G true"], &[]).exits(0).json();
    let names: Vec<_> =
        report["properties"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
    let annotated = ["usually open", "G \"solvent\"", "ends", "G balance <= 10", "EF \"closed\""];
    assert_eq!(names, [&["no uncaught exception"], &annotated[..], &["G true"]].concat());
    assert_pins(&report["properties"][1]["violation"], "1/10");
}

#[test]
fn a_condition_may_not_change_anything_or_draw() {
    for (formula, complaint) in [
        ("G counts()", "side effect: it changes the field Watched.count"),
        ("G grows()", "has a side effect"),
        ("G flips()", "draws a random number"),
        ("F stack.peek().sise == 1", "has no field `sise`"),
    ] {
        check(WATCHED, &["-p", formula], &["collections"]).exits(2).says(complaint);
    }
}

#[test]
fn an_error_points_at_the_name_and_suggests_another() {
    for (formula, advice) in [
        ("G cuont < 3", "did you mean `count`?"),
        ("G sorted", "write `sorted()`"),
        ("G head.sise > 0", "did you mean `size`?"),
        ("G called(factorail)", "did you mean `factorial`?"),
        ("G locals::summ > 0", "did you mean `sum`?"),
        ("G sum > 0", "write `locals::sum`"),
        ("G secret > 0", "did you mean `Watched.Late.secret`?"),
        ("G Lat.secret > 0", "did you mean `Late`?"),
        ("G count", "as in `count > 0`"),
        ("G name < 3", "does not apply to the types String and int"),
        ("G factorial(ratio) > 0", "there is `factorial(int)`"),
        ("G !thrown(Node)", "cannot be thrown"),
        ("G returned(heap) == 1", "returns no value"),
    ] {
        check(WATCHED, &["-p", formula], &["steps"]).exits(2).says(advice).says("^");
    }
    check("jvm-fixtures/properties/Bank.java", &["-p", "G \"solvnet\""], &[])
        .exits(2)
        .says("did you mean \"solvent\"?");
}

#[test]
fn a_proposition_that_never_holds_draws_a_warning() {
    let report = check(WATCHED, &["-p", "G (count == 99 -> F end)", "--json"], &["steps"]).exits(0).json();
    assert!(report["warnings"].to_string().contains("count == 99"), "{report}");
}

#[test]
fn a_counterexample_shows_its_own_conditions_and_stops_at_the_violation() {
    let flags = ["-p", "G (big > 0 && !(head.size > 2))", "-p", "G count > 0", "-p", "G head == null", "--json"];
    let report = check(WATCHED, &flags, &["heap"]).json();
    let texts = |property: usize| -> Vec<_> {
        let steps = report["properties"][property]["counterexample"]["steps"].as_array().unwrap();
        steps.iter().map(|step| step["text"].as_str().unwrap()).collect()
    };
    assert_eq!(texts(1), ["nextInt(4) -> 3", "head.size > 2 becomes true (head.size is 3)"]);
    assert_eq!(texts(2), ["count > 0 starts out false (count is 0)"]);
}

#[test]
fn a_counterexample_replays_when_a_property_initialises_a_class_early() {
    let report = check(WATCHED, &["-p", "G Late.secret >= 0", "--json"], &["late"]).exits(1).json();
    let counterexample = &report["properties"][0]["counterexample"];
    assert_eq!(counterexample["choices"].to_string(), "[2,1]");
    surely(counterexample["replay"].as_str().unwrap().split(' ').skip(1).map(|word| word.trim_matches('\'')))
        .exits(1)
        .says("AssertionError");
}

#[test]
fn a_distribution_may_be_of_locals_arrays_and_text() {
    for (expression, expected) in [
        ("main::pair", &[("[0, 1]", "1/2"), ("[1, 1]", "1/2")][..]),
        ("Late.secret / 2.0", &[("0.0", "1/3"), ("0.5", "1/3"), ("1.0", "1/3")]),
        ("phase + \":\" + main::pair[0]", &[("IDLE:0", "1/2"), ("IDLE:1", "1/2")]),
        ("board[Late.secret + 1]", &[("2", "1/3"), ("3", "1/3"), ("undefined", "1/3")]),
    ] {
        let report = check(WATCHED, &["--distribution", expression, "--json"], &["late"]).json();
        let values = report["distribution"]["values"].as_array().unwrap();
        assert_eq!(values.len(), expected.len(), "{values:?}");
        for (found, (value, probability)) in values.iter().zip(expected) {
            assert_eq!(found["value"], *value);
            assert_pins(found, probability);
        }
    }
    check(WATCHED, &["--distribution", "locals::sum"], &["locals"]).exits(2).says("are gone when the program ends");
}

#[test]
fn the_labels_of_jpf_label_keep_their_names() {
    const FILE: &str = "jvm-fixtures/properties/labelled.jpf";
    let labels = [
        ("init", "0"),
        ("end", "0"),
        ("true__Labelled_done", "1/2"),
        ("minus3__Labelled_count", "1/2"),
        ("false__Labelled_main___3Ljava_lang_String_2__V__low", "1/2"),
        ("minus3__Labelled_main___3Ljava_lang_String_2__V__value", "1/2"),
        ("invoked__Labelled_setValue__I__V", "0"),
        ("returned__Labelled_setValue__I__V", "0"),
        ("locked__Labelled_setValue__I__V", "0"),
        ("unlocked__Labelled_setValue__I__V", "0"),
        ("true__Labelled_isLow___3I__Z", "1/2"),
        ("1__Labelled_flip__D__I", "1/2"),
        ("java_io_IOException", "1/2"),
    ];
    let formulas = labels.map(|(label, _)| format!("F \"{label}\""));
    violations(
        FILE,
        "",
        &formulas.iter().zip(labels).map(|(formula, (_, truth))| (&**formula, truth)).collect::<Vec<_>>(),
    );

    // A saved search has every label, though no formula named any.
    let scratch = Scratch::new();
    check(FILE, &["--save", &scratch.path("all.pts")], &[]).exits(0).says("ignores `Labelled.missing`");
    for (formula, (_, truth)) in formulas.iter().zip(labels) {
        let report = surely(["analyze", &scratch.path("all.pts"), "-p", formula, "--json"]).json();
        assert_pins(&report["properties"][0]["violation"], truth);
    }
}
