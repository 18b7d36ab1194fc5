//! Measures of programs, against closed forms.

use serde_json::Value;

use crate::support::{Run, Scratch, assert_contains, assert_pins, replay, surely};

const GAMES: &str = "jvm-fixtures/measures/Games.java";
const COUNTERS: &str = "jvm-fixtures/measures/Counters.java";

fn check(file: &str, method: &str, measures: &[&str], flags: &[&str]) -> Run {
    let target = format!("{file}#{method}");
    let measures = measures.iter().flat_map(|measure| ["--measure", measure]);
    surely(["check", &target].into_iter().chain(measures).chain(flags.iter().copied()))
}

/// Asserts that each measure has exactly its value, and that the audit agrees. Gives the report.
#[track_caller]
fn assert_values(file: &str, method: &str, cases: &[(&str, &str)], flags: &[&str]) -> Value {
    let measures: Vec<_> = cases.iter().map(|case| case.0).collect();
    let report = check(file, method, &measures, &[flags, &["--json", "--exact"]].concat()).exits(0).json();
    for (index, (measure, truth)) in cases.iter().enumerate() {
        assert_eq!(report["measures"][index]["value"]["exact"], *truth, "{method}: {measure}\n{report:#}");
        assert_contains(&report["measures"][index]["value"], truth);
    }
    assert_eq!(report["search"]["audit"]["disagreements"], 0, "{method}\n{report:#}");
    report
}

#[test]
fn counters_events_and_time_are_rewards_of_a_closed_loop() {
    // (5/6)^25 is above 0.01, and (5/6)^26 below.
    let cases = [
        ("mean(rolls)", "6"),
        ("mean(count(called(roll)))", "6"),
        ("mean(count(\"miss\"))", "5"),
        ("mean(elapsed)", "100"),
        ("quantile(rolls, 0.99)", "26"),
        ("quantile(elapsed, 0.99)", "500"),
        ("quantile(rolls, 11/36)", "2"),
        ("P(F[<=20ms] end)", "11/36"),
        ("mean(rolls given F \"miss\")", "7"),
        ("quantile(rolls given G !\"miss\", 1)", "1"),
    ];
    assert_eq!(assert_values(GAMES, "untilSix", &cases, &["--workers", "2"])["search"]["complete"], true);
    assert_values(GAMES, "jitter", &[("mean(elapsed)", "50"), ("quantile(elapsed, 0.5)", "0")], &[]);
}

#[test]
fn conditions_weigh_whole_runs() {
    let cases =
        [("mean(rolls given F G won)", "3/2"), ("P(F G won)", "1/4"), ("quantile(rolls given F G won, 2/3)", "1")];
    assert_values(GAMES, "evenRolls", &cases, &[]);
    // A walk from k that is won at n takes (n² - k²) / 3 steps.
    let cases = [
        ("mean(rolls)", "6"),
        ("mean(rolls given F won)", "7"),
        ("mean(purse)", "2"),
        ("P(F won given F purse == 1)", "1/5"),
        ("P=? [ F purse == 4 & !won ]", "1/2"),
        ("P=? [ purse > 1 U won ]", "1/4"),
    ];
    assert_values(GAMES, "ruin", &cases, &[]);
}

#[test]
fn final_values_have_means_quantiles_and_biases() {
    let cases = [
        ("bias(face, 3)", "1/12"),
        ("bias(stdout, 4)", "1/4"),
        ("bias(word, 2)", "1/4"),
        ("bias(face given G face != 2, 2)", "0"),
        ("mean(prize)", "-5/4"),
        ("mean(share)", "7/32"),
        ("mean(modulo::value)", "7/8"),
        ("quantile(prize, 3/8)", "-10"),
        ("quantile(prize, 0.376)", "0"),
        ("quantile(prize, 1)", "10"),
    ];
    let report = assert_values(GAMES, "modulo", &cases, &["--distribution", "word"]);
    assert_eq!(report["distribution"]["values"][2]["value"], "two");
    assert_pins(&report["distribution"]["values"][2], "1/4");
}

#[test]
fn ties_are_decided_exactly_and_verdicts_set_the_exit_code() {
    let measures = ["mean(rolls) <= 6", "mean(rolls) < 6", "mean(rolls) == 6", "P>=0.4 [ F won ]", "P(F won) > 2/5"];
    let report = check(GAMES, "ruin", &measures, &["--json"]).exits(1).json();
    let verdicts: Vec<_> = report["measures"].as_array().unwrap().iter().map(|it| &it["verdict"]).collect();
    assert_eq!(verdicts, ["pass", "fail", "pass", "pass", "fail"]);
}

#[test]
fn annotations_give_measures() {
    let report = check(GAMES, "annotated", &[], &["--json"]).exits(0).json();
    assert_eq!(
        (&report["measures"][0]["name"], &report["measures"][0]["verdict"]),
        (&"few rolls".into(), &"pass".into())
    );
    assert_pins(&report["measures"][1]["value"], "1/4");
    assert!(report["measures"][1].get("verdict").is_none());
}

#[test]
fn new_words_yield_to_the_programs_names() {
    let scratch = Scratch::new();
    crate::support::javac(["-d", &scratch.path(""), "-sourcepath", "src/program/api", GAMES]);
    let cases = [
        ("mean(elapsed)", "4"),
        ("mean(count(\"abc\"))", "3"),
        ("mean(elapsed given F given)", "7"),
        ("P(F P == 1)", "1"),
    ];
    assert_values("Words", "play", &cases, &["-cp", &scratch.path(""), "--ctl", "AF P >= 1"]);
}

#[test]
fn an_infinite_mean_is_reported_as_such() {
    let measures = ["mean(rolls) < 1e9", "mean(rolls given F end)", "quantile(rolls, 0.5)", "quantile(rolls, 0.6)"];
    let report = check(GAMES, "endless", &measures, &["--json"]).exits(1).json();
    for index in [0, 3] {
        let value = &report["measures"][index]["value"];
        assert_eq!((&value["exact"], &value["upper"]), (&"infinity".into(), &Value::Null));
    }
    assert_pins(&report["measures"][1]["value"], "3");
    assert_pins(&report["measures"][2]["value"], "3");
    check(GAMES, "endless", &measures[..1], &[]).says("the mean is infinite");
    check(GAMES, "untilSix", &["quantile(rolls, 1) < 1e9"], &[]).exits(1).says("the quantile is infinite");
}

#[test]
fn a_counter_that_is_only_added_to_closes_its_loop() {
    let cases = [
        ("drawnAmount", "count", "7"),
        ("spellings", "count", "4"),
        ("wide", "total", "6000000000"),
        ("lazyAmount", "count", "999/2"),
        ("inLambda", "count", "2"),
        ("twice", "Other.unused", "5"),
    ];
    for (method, counter, truth) in cases {
        let mut cases = vec![(format!("mean({counter})"), truth)];
        cases.extend((method == "wide").then(|| ("mean(head)".to_owned(), "12")));
        let cases: Vec<_> = cases.iter().map(|(measure, truth)| (measure.as_str(), *truth)).collect();
        assert_eq!(assert_values(COUNTERS, method, &cases, &[])["search"]["complete"], true, "{method}");
    }
    let locals = [("mean(locals::tries)", "3"), ("mean(locals::spent)", "7"), ("mean(locals::used)", "3/2")];
    assert_eq!(assert_values(COUNTERS, "locals", &locals, &[])["search"]["complete"], true);
    assert_values(COUNTERS, "hooked", &[("mean(hooked::tries)", "2"), ("mean(hooked::face)", "7/2")], &[]);
    let kept = check(COUNTERS, "inLambda", &["mean(count)"], &["--json", "--without", "counters"]).exits(3).json();
    assert_eq!(kept["search"]["complete"], false);
    assert_pins(&kept["measures"][0]["value"], "2");
}

#[test]
fn a_counter_that_is_used_otherwise_stays_in_the_state() {
    let cases = [
        ("read", "7/4"),
        ("readByReflection", "7/4"),
        ("readByHandle", "7/4"),
        ("readWhileAdding", "7/4"),
        ("reset", "3/2"),
        ("resetInExpression", "3/2"),
        ("doubled", "3"),
        ("lowered", "-1/2"),
        ("overwritten", "1/2"),
        ("overflows", "852516352"),
    ];
    for (method, truth) in cases {
        assert_values(COUNTERS, method, &[("mean(count)", truth)], &[]);
    }
    for other in ["P(F count == 2)", "P(F peek() == 2)", "mean(count - 1)"] {
        assert_values(COUNTERS, "twice", &[("mean(count)", "3/2"), (other, "1/2")], &[]);
    }
    let report =
        check(COUNTERS, "printed", &["mean(count) < 2.001"], &["--json", "--max-violation", "1e-9"]).exits(0).json();
    assert_pins(&report["measures"][0]["value"], "2");
}

#[test]
fn a_partial_search_proves_what_it_can_and_estimates_the_rest() {
    let measures = ["mean(rolls) <= 7", "quantile(rolls, 0.9)", "P(F won)", "bias(purse, 2)"];
    let report = check(GAMES, "ruin", &measures, &["--json", "--max-states", "6", "--sample", "4000"]).exits(3).json();
    let mean = &report["measures"][0];
    assert_eq!((&mean["verdict"], &mean["value"]["upper"]), (&"unknown".into(), &Value::Null));
    assert!((0.5..6.0).contains(&mean["value"]["lower"].as_f64().unwrap()), "{mean}");
    for (index, truth) in [(0, "6"), (2, "2/5"), (3, "1/10")] {
        let estimate = &report["measures"][index]["estimate"];
        assert_contains(estimate, truth);
        assert!(estimate["upper"].as_f64().unwrap() - estimate["lower"].as_f64().unwrap() < 1.0, "{estimate}");
    }
    assert_contains(&report["measures"][2]["value"], "2/5");
    assert_contains(&report["measures"][3]["value"], "1/10");
}

#[test]
fn failed_measures_explain_themselves_in_every_form() {
    let scratch = Scratch::new();
    let flags = ["--report", &scratch.path("r.html"), "--report", &scratch.path("r.xml")];
    let run = check(GAMES, "modulo", &["bias(face, 3) == 0", "mean(prize) >= 0"], &flags).exits(1);
    run.says("most probable:  0, with 0.375").says("least probable: 2, with 0.25");
    assert!(scratch.read("r.xml").contains(r#"tests="3" failures="2""#));
    let page = scratch.read("r.html");
    assert!(page.contains("<title>-10: probability 0.375</title>") && page.contains("threshold 0</span>"), "{page}");

    let report = check(GAMES, "untilSix", &["quantile(rolls, 0.5) <= 3"], &["--json"]).exits(1).json();
    let example = &report["measures"][0]["example"];
    assert_eq!((&example["value"], example["choices"].as_array().unwrap().len()), (&"4".into(), 4));
    replay(example).exits(0);
}

#[test]
fn unusable_measures_say_why() {
    let cases = [
        ("mean(rolls", "--measure:1:5"),
        ("quantile(rolls, 99)", "--measure:1:17"),
        ("average(rolls)", "write `mean(x)`"),
        ("P(F won) <= 2", "no probability"),
        ("mean(won)", "not a number"),
        ("mean(word)", "\"two\", which is not a number"),
        ("mean(count(won))", "only events can be counted"),
        ("P(F won given F face == 9)", "probability 0"),
        ("mean(face given F face == 9)", "probability 0"),
        ("P=? [ F<=10 won ]", "F[<=10ms]"),
        ("P(always won)", "write `G`"),
        ("P(F not (won))", "write `!`"),
    ];
    for (measure, message) in cases {
        check(GAMES, "modulo", &[measure], &[]).exits(2).says(message);
    }
    check(GAMES, "endless", &["mean(face)", "mean(rolls)"], &[]).exits(2).says("given F end");
    check(GAMES, "modulo", &[], &["--ltl", "F won"]).exits(2).says("-p or --property");
}

#[test]
fn other_surroundings_take_a_measure_back() {
    let report = check(GAMES, "weekly", &["mean(rolls) < 1", "P(F end) == 1"], &["--json"]).exits(3).json();
    assert_eq!(report["measures"][0]["value"]["upper"], Value::Null);
    assert_eq!(report["measures"][1]["verdict"], "pass");
}

#[test]
fn a_saved_search_resumes_and_is_analysed_with_its_measures() {
    let scratch = Scratch::new();
    let (file, measures) = (scratch.path("ruin.pts"), ["mean(rolls) == 6", "mean(purse given F won)"]);
    check(GAMES, "ruin", &measures, &["--max-states", "5", "--save", &file]).exits(3);
    check(GAMES, "ruin", &measures[..1], &["--resume", &file]).exits(2);
    check(GAMES, "ruin", &measures, &["--resume", &file, "--save", &file]).exits(0);
    assert_pins(&surely(["analyze", &file, "--json"]).exits(0).json()["measures"][1]["value"], "5");
    let asked = surely(["analyze", &file, "--json", "--measure", "mean(rolls given F won)"]).exits(0).json();
    assert_pins(&asked["measures"][0]["value"], "7");
}

#[test]
fn probabilities_nest_in_ctl() {
    let verdicts = |method: &str, formulas: &[&str], flags: &[&str]| {
        let formulas: Vec<_> = formulas.iter().flat_map(|formula| ["--ctl", formula]).collect();
        let report = check(GAMES, method, &[], &[&formulas, flags, &["--json"]].concat()).json();
        let properties = report["properties"].as_array().unwrap()[1..].iter();
        properties.map(|it| it["verdict"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let flags = ["--measure", "mean(rolls)"];
    let formulas = [
        "AG (purse == 4 -> P>=4/5 [F won])",
        "EF (purse == 4 && P>0.8 [F won])",
        "P<=0.6 [G !won]",
        "P>=0.25 [purse > 1 U won]",
    ];
    assert_eq!(verdicts("ruin", &formulas, &flags), ["pass", "fail", "pass", "pass"]);
    let formulas = ["P>=0.4 [F won]", "P>=0.5 [F purse == 3]", "P<0.5 [F purse == 3]"];
    assert_eq!(verdicts("ruin", &formulas, &["--max-states", "5"]), ["unknown", "pass", "fail"]);
    // Once the wide draw is made, the game is won or lost for certain.
    let formulas =
        ["AG (face > 0 -> P>=1 [F won] || P<=0 [F won])", "EF (face > 0 && P==1/4 [F won])", "P==1/4 [F won]"];
    assert_eq!(verdicts("late", &formulas, &[]), ["pass", "fail", "pass"]);
}

/// A walk on 0 to 3 that ends at 3, where it loops. From 0, 1 and 2 it takes 9, 8 and 5 steps on average.
const WALK: &str = "4 6\n0 1 1\n1 0 0.5\n1 2 0.5\n2 1 0.5\n2 3 0.5\n3 3 1\n";
const STEPS: &str = "# Reward structure \"steps\"\n# State rewards\n4 4\n0 1\n1 1\n2 1\n3 1\n";
/// Each step down earns 1/2. There are three on average.
const FALLS: &str = "4 2\n1 0 0.5\n2 1 0.5\n";

fn analyze(file: &str, measures: &[&str], flags: &[&str]) -> Run {
    let measures = measures.iter().flat_map(|measure| ["--measure", measure]);
    surely(["analyze", file, "--exact", "--json"].into_iter().chain(measures).chain(flags.iter().copied()))
}

fn exact_values(report: &Value, key: &str) -> Vec<String> {
    report["measures"].as_array().unwrap().iter().map(|it| it[key]["exact"].as_str().unwrap().to_owned()).collect()
}

fn walk(scratch: &Scratch, labels: &str) -> String {
    scratch.write("walk.lab", format!("0=\"init\" 1=\"top\"\n{labels}3: 1\n"));
    scratch.write("walk1.srew", STEPS);
    scratch.write("walk2.trew", FALLS);
    scratch.write("walk.tra", WALK)
}

#[test]
fn rewards_are_read_and_survive_conversion() {
    let scratch = Scratch::new();
    let measures =
        ["R{\"steps\"}=? [ F \"top\" ]", "mean(steps)", "mean(reward2)", "R=? [ F false ]", "mean(count(\"init\"))"];
    let (drn, tra) = (scratch.path("out.drn"), scratch.path("out.tra"));
    for file in [walk(&scratch, "0: 0\n"), drn.clone(), tra.clone()] {
        let exports = if file.contains("walk.tra") { vec!["--export", &drn, "--export", &tra] } else { Vec::new() };
        let report = analyze(&file, &measures, &exports).exits(0).json();
        assert_eq!(exact_values(&report, "value"), ["9", "infinity", "3/2", "infinity", "3"], "{file}");
    }
    // No step goes down with probability 1/4, and one does with probability 3/16.
    let report =
        analyze(&tra, &["quantile(reward2, 1/4)", "quantile(reward2, 7/16)", "quantile(reward2, 0.44)"], &[]).json();
    assert_eq!(exact_values(&report, "value"), ["0", "1/2", "1"]);
    analyze(&tra, &["mean(step)"], &[]).exits(2).says("did you mean `steps`?");

    for (contents, message) in
        [("4 1\n0 3 1\n", "no transition from 0 to 3"), ("4 1\n0 1 -1\n", "is not a reward"), ("5 0\n", "for 5 states")]
    {
        scratch.write("walk2.trew", contents);
        analyze(&scratch.path("walk.tra"), &["mean(steps)"], &[]).exits(2).says("walk2.trew:").says(message);
    }
    analyze(&scratch.path("walk.tra"), &[], &["-p", "F \"top\""]).exits(0);
}

#[test]
fn exports_carry_the_rewards_of_a_program() {
    let scratch = Scratch::new();
    let (drn, tra) = (scratch.path("six.drn"), scratch.path("six.tra"));
    check(
        GAMES,
        "untilSix",
        &["mean(rolls)", "mean(elapsed)", "mean(count(\"miss\"))"],
        &["--export", &drn, "--export", &tra],
    )
    .exits(0);
    let report = analyze(&drn, &["R{\"rolls\"}=? [ F end ]", "quantile(elapsed, 0.99)", "mean(count_miss)"], &[])
        .exits(0)
        .json();
    assert_eq!(exact_values(&report, "value"), ["6", "500", "5"]);
    assert_pins(&analyze(&tra, &["mean(elapsed)"], &[]).exits(0).json()["measures"][0]["value"], "100");
}

#[test]
fn compressed_chains_are_read() {
    use std::io::Write;
    let scratch = Scratch::new();
    let compressed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    scratch.write("walk.lab", "0=\"top\"\n3: 0\n");
    scratch.write("walk.srew.gz", compressed(STEPS));
    let file = scratch.write("walk.tra.gz", compressed(WALK));
    assert_eq!(exact_values(&analyze(&file, &["R=? [ F \"top\" ]"], &[]).exits(0).json(), "value"), ["9"]);
    scratch.write("walk.tra.gz", &compressed(WALK)[..30]);
    analyze(&file, &["R=? [ F \"top\" ]"], &[]).exits(2).says("cannot decompress");
}

#[test]
fn several_initial_states_give_the_least_and_the_greatest_value() {
    let scratch = Scratch::new();
    let file = walk(&scratch, "0: 0\n2: 0\n");
    let measures = ["R<=9 [ F \"top\" ]", "R<9 [ F \"top\" ]", "P(X \"top\")", "quantile(reward2, 1/2)"];
    let flags = ["-p", "X !\"top\"", "--max-violation", "0.4", "--ctl", "P>=1 [F \"top\"]", "--ctl", "EX \"top\""];
    let report = analyze(&file, &measures, &flags).exits(1).json();
    assert_eq!(exact_values(&report, "least"), ["5", "5", "0", "0"]);
    assert_eq!(exact_values(&report, "greatest"), ["9", "9", "1/2", "1"]);
    let verdicts = ["/measures/0", "/measures/1", "/properties/0", "/properties/1", "/properties/2"];
    assert_eq!(verdicts.map(|it| &report.pointer(it).unwrap()["verdict"]), ["pass", "fail", "fail", "pass", "fail"]);
    let property = &report["properties"][0];
    assert_eq!([&property["least"]["exact"], &property["violation"]["exact"]], ["0", "1/2"]);
    assert_eq!(property["counterexample"]["steps"][0]["at"], "state 2");
    assert_eq!(report["search"]["states"], 4);
}

const EDGES: &str = "jvm-fixtures/measures/Edges.java";

#[test]
fn a_bias_can_be_large_when_there_are_more_values_than_fair_ones() {
    assert_values(EDGES, "digit", &[("bias(value, 2)", "4/5"), ("bias(value, 1)", "9/10")], &[]);
    check(EDGES, "digit", &["bias(value, 2) <= 0.6"], &["--max-states=3", "--sample=0"]).exits(3);
}

#[test]
fn the_first_value_of_a_local_counter_counts_however_it_is_chosen() {
    assert_values(EDGES, "spins", &[("mean(spins::count)", "5")], &[]);
    assert_values(EDGES, "startsLate", &[("mean(startsLate::score)", "-97/2")], &[]);
    let partial = ["--max-states=5", "--sample=0", "--json"];
    let report = check(EDGES, "startsLate", &["mean(startsLate::score) >= 0"], &partial).exits(3).json();
    assert_eq!(report["measures"][0]["verdict"], "unknown");
}

#[test]
fn a_counter_that_wraps_around_gets_no_false_bounds_and_no_rewards_in_an_export() {
    let scratch = Scratch::new();
    let (saved, export) = (scratch.path("search.pts"), scratch.path("chain.drn"));
    let run = check(EDGES, "wraps", &["mean(total) >= 0"], &["--save", &saved, "--export", &export]);
    run.exits(3).says("the export has no rewards for `total`");
    let partial = ["--max-states=5", "--sample=100", "--json"];
    let report = check(EDGES, "wraps", &["mean(total) >= 0"], &partial).exits(3).json();
    assert_eq!(report["measures"][0]["verdict"], "unknown");
    assert_eq!(report["measures"][0]["estimate"]["value"], -294_967_296.0);
}

#[test]
fn a_sleep_that_is_too_long_to_add_up_is_unexplored() {
    check(EDGES, "hibernates", &["mean(elapsed)"], &[]).exits(3).says("more than 584 years");
}

#[test]
fn fail_fast_ends_a_search_whose_measures_are_settled() {
    // Without its reward, the loop that rolls until a six never closes.
    let flags = ["--without", "counters", "--fail-fast", "--max-states", "200000", "--json"];
    let report = check(GAMES, "untilSix", &["quantile(rolls, 0.5) <= 2"], &flags).exits(1).json();
    assert_eq!(report["search"]["stopped_by"], "verdict");
}

#[test]
fn a_quantile_of_drawn_amounts_is_as_tight_as_the_search_allows() {
    let report = check(EDGES, "sums", &["quantile(sum, 0.5) == 30"], &["--json", "--sample=0"]).json();
    assert_eq!(report["search"]["complete"], false);
    assert_eq!(report["measures"][0]["verdict"], "pass", "{report:#}");
}

#[test]
fn runs_that_miss_a_rare_value_take_no_bounds_back() {
    let flags = ["--max-states=200", "--sample=200", "--json"];
    let report = check(EDGES, "jackpot", &["mean(jackpots) < 10"], &flags).exits(1).json();
    assert_eq!(report["measures"][0]["verdict"], "fail");
}

#[test]
fn an_incomplete_search_says_why_a_counter_is_part_of_the_state() {
    let run = check(COUNTERS, "printed", &["mean(count)"], &["--max-states=50", "--sample=0"]);
    run.says("the counter `count` is part of the state").says("lowers it at Counters.java:");
}

#[test]
fn an_export_names_the_rewards_that_an_earlier_one_has_left() {
    let scratch = Scratch::new();
    let export =
        |measures: &[&str]| check(GAMES, "untilSix", measures, &["--export", &scratch.path("six.tra"), "--json"]);
    assert_eq!(export(&["mean(rolls)"]).json()["warnings"], Value::Null);
    let warnings = export(&["mean(rolls)", "mean(elapsed)"]).json()["warnings"].take();
    assert_eq!(warnings.as_array().unwrap().len(), 1, "{warnings}");
    assert!(warnings[0].as_str().unwrap().contains("six.srew is older"), "{warnings}");
}

#[test]
fn an_export_earns_the_first_value_of_a_counter_once() {
    let scratch = Scratch::new();
    let [drn, tra] = ["primed.drn", "primed.tra"].map(|name| scratch.path(name));
    check(EDGES, "primed", &["mean(Primed.count)"], &["--export", &drn]).exits(0);
    for (file, flags) in [(&drn, &["--export", &tra][..]), (&tra, &[])] {
        assert_eq!(exact_values(&analyze(file, &["R=? [ C ]"], flags).exits(0).json(), "value"), ["5"], "{file}");
    }
}
