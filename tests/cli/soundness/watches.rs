//! A watch sees all that it should, and changes nothing.

use crate::support::{Run, root, surely};

const FILE: &str = "jvm-fixtures/soundness/Watches.java";

fn check(method: &str, flags: &[&str]) -> Run {
    surely([&["check", &format!("{FILE}#{method}"), "--time", "60s", "--workers", "1"], flags].concat())
}

/// Checks all the formulas in one search, with and without sparse probes. Each comes with its violation probability.
#[track_caller]
fn violations(method: &str, expected: &[(&str, &str)]) {
    let formulas = expected.iter().flat_map(|&(formula, _)| ["-p", formula]);
    let flags: Vec<_> = formulas.chain(["--exact", "--json"]).collect();
    for without in [&[][..], &["--without", "probes"]] {
        let report = check(method, &[&flags, without].concat()).json();
        let properties = &report["properties"].as_array().unwrap()[1..];
        let found = properties.iter().map(|it| it["violation"]["exact"].as_str().unwrap_or("open"));
        assert_eq!(expected.iter().map(|it| it.0).zip(found).collect::<Vec<_>>(), expected, "{without:?}");
    }
}

#[test]
fn an_inherited_method_implements_an_interface_only_for_the_heir() {
    violations(
        "inherited",
        &[
            ("G !called(Sender.send)", "1/4"),
            ("G !(returned(Sender.send) == 1)", "1/8"),
            ("G !called(Sink.take)", "1/4"),
            ("G !returned(Sized.size)", "1/4"),
        ],
    );
}

#[test]
fn a_built_in_method_is_seen_however_it_is_called() {
    violations(
        "builtIns",
        &[
            ("G !uncaught", "0"),
            ("G !called(Random.nextInt)", "5/8"),
            ("G !called(java.util.random.RandomGenerator.nextInt)", "5/8"),
            ("G !returned(Random.nextInt)", "1/2"),
            ("G !(returned(Random.nextInt) == 3)", "1/8"),
            ("G (called(Random.nextInt) -> X G !called(Random.nextInt))", "0"),
            ("G !called(Thread.sleep)", "1/8"),
            ("G !returned(Thread.sleep)", "1/8"),
            ("G !(returned(Math.random) < 0.25)", "1/32"),
        ],
    );
}

#[test]
fn a_call_with_a_lazy_argument_is_seen_once() {
    violations(
        "lazyArguments",
        &[
            ("F called(Math.max)", "0"),
            ("G !(returned(Math.max) >= 0.75)", "1/4"),
            ("F called(Math.sqrt) && F returned(Math.sqrt)", "0"),
            ("F returned(StringBuilder.append) && F n == 1", "0"),
            ("G (called(StringBuilder.append) -> X G !called(StringBuilder.append))", "0"),
        ],
    );
}

#[test]
fn handles_reflection_and_atomics_hide_no_change() {
    violations(
        "handles",
        &[
            ("G !locked()", "1/2"),
            ("G state == 0", "1/2"),
            ("G CELL.level == 0", "1/6"),
            ("G COUNTER.value == 0", "1/6"),
            ("G ROW[1] == 0", "1/6"),
        ],
    );
}

#[test]
fn a_local_ends_when_the_library_catches_an_exception() {
    violations("libraryCatches", &[("F job::step == 1 && F G !(job::step == 1)", "0")]);
}

#[test]
fn only_the_source_throws_an_exception_again() {
    violations(
        "resources",
        &[("F thrown(Throwable)", "1/4"), ("G (thrown(Throwable) -> X G !thrown(Throwable))", "1/4")],
    );
}

#[test]
fn naming_a_class_does_not_initialise_it() {
    violations(
        "classes",
        &[
            ("G !uncaught", "0"),
            ("G loads == 0", "1/2"),
            ("G Table.size == 0", "1/2"),
            ("G (Table.size == 0 || Table.size == 8)", "0"),
            ("G (n == 4 -> Table.size == 2 * n)", "0"),
            ("G Counted.limit == 3", "0"),
            ("G Limits.most == 3", "0"),
            ("G Broken.x == 1", "0"),
            ("G Dice.face >= 1", "0"),
            ("G Dice.face < 6", "1/6"),
            ("G !(Loaded.face == 3)", "1/8"),
        ],
    );
    check("classes", &["-p", "G Loaded.face >= 0"]).exits(0).says("only once the program has initialised it");
}

#[test]
fn the_time_before_a_late_draw_decides_no_formula() {
    violations(
        "lateDraw",
        &[
            ("G Announced.face >= 1", "0"),
            ("G Announced.face < 6", "1/6"),
            ("F Announced.face == 2", "5/6"),
            ("F !(Announced.face <= 4)", "2/3"),
            ("Announced.face != 3 U end", "1/6"),
            ("G (Announced.face > 3 -> F n > 4)", "1/6"),
        ],
    );
    check("lateDraw", &["-p", "G Announced.face > 1", "-p", "F Announced.face > 1"])
        .says("no value suits all its uses");
}

#[test]
fn an_event_sees_the_library_fill_a_memo_or_a_cache_only_once() {
    let formulas = ["G (n == 1 -> !called(Object.new))", "G (n == 2 -> !called(Class.getDeclaredFields0))"];
    let flags = ["-p", formulas[0], "-p", formulas[1], "--no-audit", "--exact", "--json"];
    let report = check("housekeeping", &flags).json();
    assert_eq!([1, 2].map(|index| &report["properties"][index]["violation"]["exact"]), ["0", "1/2"]);
    violations("endlessList", &[("G F called(java.util.List.add)", "0")]);
}

#[test]
fn a_class_draws_early_only_if_no_other_property_can_tell() {
    let flags = ["-p", "G !(Dice.face == 6)", "--ctl", "EF n == 1", "--exact", "--json"];
    let report = check("classes", &flags).json();
    assert_eq!(report["properties"][1]["violation"]["exact"], "1/12");
    assert_eq!(report["properties"][2]["verdict"], "pass");
}

#[test]
fn a_write_is_blamed_on_its_own_line() {
    let source = std::fs::read_to_string(root().join(FILE)).unwrap();
    let line = 1 + source.lines().position(|line| line.trim() == "n = RANDOM.nextInt(2);").unwrap();
    let report = check("line", &["-p", "G n == 0", "--json"]).exits(1).json();
    let step = report["properties"][1]["counterexample"]["steps"].as_array().unwrap().last().unwrap();
    assert_eq!(step["at"], format!("Watches.java:{line}"), "{step}");
}

#[test]
fn the_exit_status_is_known_in_the_final_state() {
    violations(
        "exits",
        &[
            ("G !(exited != 0)", "1/2"),
            ("F exited == 3", "3/4"),
            ("G (uncaught <-> exited == 1)", "0"),
            ("G (end <-> 0 <= exited)", "0"),
        ],
    );
    surely(["check", "jvm-fixtures/soundness/OwnExited.java", "-p", "G exited == 7"]).exits(0);
}

#[test]
fn a_formula_without_a_temporal_operator_draws_a_warning() {
    check("line", &["-p", "n == 0", "--ctl", "n == 0 || n == 1"])
        .exits(0)
        .says("speaks only of the first state")
        .says("`G n == 0`")
        .says("`AG (n == 0 || n == 1)`");
    let report = check("line", &["-p", "init -> n == 0", "-p", "G n < 2", "--json"]).exits(0).json();
    assert!(!report["warnings"].to_string().contains("first state"), "{report}");
}
