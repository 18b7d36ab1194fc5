//! The runs that go with a search by default: failures, estimates, their coverage, splitting, and advice.
//!
//! No test waits for a time to pass. Each ends when a run fails, or has a fixed number of runs.

use serde_json::Value;

use crate::support::{assert_contains, replay, surely};

/// Far more than any of these checks needs.
const TIMEOUT: [&str; 2] = ["--time", "10m"];

fn check(target: &str, options: &[&str]) -> Value {
    let (class, method) = target.split_once('#').unwrap();
    let target = format!("jvm-fixtures/sampling/{class}.java#{method}");
    surely(["check", &target, "--json", "--memory", "1G"].iter().chain(options)).json()
}

fn first_failure(target: &str, options: &[&str]) -> Value {
    check(target, &[&TIMEOUT[..], &["--fail-fast"], options].concat())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_likely_failure_is_found_by_default_and_replays() {
    for method in ["Wide#password", "Wide#digit", "Wide#longRun"] {
        let property = &first_failure(method, &[])["properties"][0];
        assert!(property["verdict"] == "fail" && property["counterexample"]["sampled"] == true, "{property}");
        replay(&property["counterexample"]).exits(1).says("AssertionError");
    }
}

#[test]
fn a_failure_is_found_in_runs_that_are_slow_or_never_end() {
    assert_eq!(first_failure("Wide#walk", &["-p", "G position < 45"])["properties"][1]["verdict"], "fail");
    assert_eq!(first_failure("Wide#slow", &[])["properties"][0]["verdict"], "fail");
}

#[test]
fn a_sampled_counterexample_is_not_counted_twice() {
    let property = &check("Wide#threeHeads", &["--max-depth", "2", "--sample", "4000"])["properties"][0];
    assert!(
        property["counterexample"]["sampled"] == true && number(&property["violation"]["lower"]) > 0.12,
        "{property}"
    );
    assert_contains(&property["estimate"], "1/8");
    assert!(number(&property["estimate"]["upper"]) < 0.15, "{property}");
}

#[test]
fn a_partial_search_and_sample_0_make_no_runs() {
    for options in [["--max-states", "300"], ["--max-depth", "2"], ["--sample", "0"]] {
        let method = if options[0] == "--sample" { "Wide#digit" } else { "Wide#password" };
        let property = &check(method, &options)["properties"][0];
        assert!(property["verdict"] == "unknown" && property["estimate"].is_null(), "{property}");
    }
}

#[test]
fn a_sampled_counterexample_is_shrunk_to_the_simplest_one() {
    let report = check("Wide#oneBadValue", &["--max-states", "5", "--sample", "20"]);
    assert_eq!(report["properties"][0]["counterexample"]["choices"], serde_json::json!([0, 0, 0, 0, 0, 700]));
    let report = check("Wide#collision", &["--max-states", "1", "--sample", "200"]);
    assert_eq!(report["properties"][0]["counterexample"]["choices"], serde_json::json!([0, 0]));
}

#[test]
fn a_long_replay_reads_its_choices_from_a_file() {
    let report = check("Wide#longRun", &["--max-states", "1", "--sample", "50"]);
    let counterexample = &report["properties"][0]["counterexample"];
    assert!(counterexample["replay"].as_str().unwrap().contains("--choices @"));
    replay(counterexample).exits(1).says("AssertionError");
    surely(["run", "jvm-fixtures/sampling/Wide.java#longRun", "--choices", "@absent"]).exits(2).says("absent");
}

/// `SURELY_SEEDS` sets the number of seeds for each program.
#[test]
fn estimates_miss_the_truth_no_more_often_than_their_confidence_allows() {
    const RISK: f64 = 0.25;
    let collision = 1.0 - (1..10).map(|seen| 1.0 - f64::from(seen) / 400.0).product::<f64>();
    let programs = [
        ("Wide#password", 0.9f64.powi(20), "50"),
        ("Wide#digit", 0.1, "50"),
        ("Wide#digitInARange", 0.0125, "50"),
        ("Wide#gaussianTail", 0.022_750_131_948_179_2, "50"),
        ("Wide#collision", collision, "500"),
        ("Wide#ruin", 1.0 / 3.0, "400"),
    ];
    let seeds: u32 = std::env::var("SURELY_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    let mut misses = 0;
    for (method, truth, states) in programs {
        let mut sum = 0.0;
        for seed in 0..seeds {
            let (seed, confidence) = (seed.to_string(), (1.0 - RISK).to_string());
            let options = ["--max-states", states, "--sample", "400", "--seed", &seed, "--confidence", &confidence];
            let report = check(method, &options);
            let estimate = &report["properties"][0]["estimate"];
            assert!(
                estimate["method"] == "sampling" && number(&estimate["upper"]) - number(&estimate["lower"]) < 0.07,
                "{report}"
            );
            misses += u32::from(!(number(&estimate["lower"])..=number(&estimate["upper"])).contains(&truth));
            sum += number(&estimate["value"]);
        }
        // Four standard deviations of the mean of all runs from the start. Runs from the frontier vary less.
        let slack = 4.0 * (truth * (1.0 - truth) / f64::from(400 * seeds)).sqrt();
        assert!((sum / f64::from(seeds) - truth).abs() < slack, "{method}: {}", sum / f64::from(seeds));
    }
    let trials = f64::from(seeds) * programs.len() as f64;
    println!("{misses} of {trials} estimates miss the truth");
    assert!(f64::from(misses) <= RISK * trials + 2.0 * (RISK * (1.0 - RISK) * trials).sqrt());
}

/// These checks stop when a run has failed, so the number of runs depends on what the runs show.
#[test]
fn estimates_hold_although_the_number_of_runs_is_not_fixed() {
    let programs =
        [("Wide#digit", 0.1), ("Wide#digitInARange", 0.0125), ("Wide#gaussianTail", 0.022_750_131_948_179_2)];
    let mut misses = 0;
    for (method, truth) in programs {
        for seed in 0..10 {
            let report = first_failure(method, &["--confidence", "0.75", "--seed", &seed.to_string()]);
            let property = &report["properties"][0];
            let interval = if property["estimate"].is_null() { &property["violation"] } else { &property["estimate"] };
            misses += u32::from(!(number(&interval["lower"])..=number(&interval["upper"])).contains(&truth));
        }
    }
    assert!(misses <= 30 / 4, "{misses}");
}

#[test]
fn splitting_finds_a_rare_failure_that_replays() {
    for (method, size, exception) in [
        ("Rare#queue", "30", "overflow"),
        ("Rare#sum", "13", "IllegalStateException"),
        ("Rare#retries", "10", "gave up"),
        ("Rare#divide", "40", "ArithmeticException"),
        ("Rare#buffer", "31", "ArrayIndexOutOfBoundsException"),
    ] {
        let property = &first_failure(method, &["--", size])["properties"][0];
        assert_eq!(property["verdict"], "fail", "{property}");
        replay(&property["counterexample"]).exits(1).says(exception);
    }
    assert_eq!(first_failure("Rare#dice", &["-p", "G sixes < 32"])["properties"][1]["verdict"], "fail");
}

#[test]
fn a_stalled_search_names_the_draws_and_the_variables_that_multiply_its_states() {
    let report = check("Wide#password", &["--max-states", "20000"]);
    assert_contains(&report["properties"][0]["violation"], "12157665459056928801/100000000000000000000");
    let advice = report["properties"][0]["advice"].to_string();
    assert!(advice.contains("Wide.java:10 (100 values") && advice.contains("`password` at Wide.java:9"), "{advice}");
}
