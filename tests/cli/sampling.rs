//! `--sample`.

use serde_json::Value;

use crate::support::{Scratch, assert_contains, example, surely};

fn width(interval: &Value) -> f64 {
    interval["upper"].as_f64().unwrap() - interval["lower"].as_f64().unwrap()
}

fn sampled(target: &str, options: &[&str]) -> Value {
    surely(["check", target, "--json", "--memory", "200M"].iter().chain(options)).json()
}

/// One run in 2^40 gets to the die, which ten coins hide from a small search.
const HIDDEN: &str = "public class Hidden {
    static int roll, coins;
    static boolean flicker;
    public static void main(String[] args) {
        java.util.Random random = new java.util.Random();
        for (int gate = 0; gate < 10; gate++) if (random.nextInt(16) != 0) return;
        for (int coin = 0; coin < 10; coin++) coins = 2 * coins + random.nextInt(2);
        roll = 1 + random.nextInt(4);
        assert roll != 1;
        while (roll == 2 && args.length == 0) flicker = !flicker;
        for (long count = 0; roll == 3 && args.length > 0; count++) coins += random.nextInt(2);
    }
}";

#[test]
fn the_estimate_is_narrow_holds_the_truth_and_depends_on_the_seed_alone() {
    // At least 4 of 40 flips with odds 1:31.
    let truth = "57336301381071638273414074050101622205138225575258540490675/\
                 1606938044258990275541962092341162602522202993782792835301376";
    let with = |seed, workers| {
        let options = ["--max-states", "50", "--sample", "3000", "--seed", seed, "--workers", workers];
        sampled(&example("History"), &options)["properties"][0].clone()
    };
    let property = with("1", "1");
    assert_contains(&property["estimate"], truth);
    assert!(width(&property["estimate"]) < 0.03 && width(&property["violation"]) > 0.5);
    assert!(property == with("1", "2") && property["estimate"] != with("2", "1")["estimate"]);
}

#[test]
fn runs_start_in_the_frontier_however_improbable_and_their_violations_replay() {
    let scratch = Scratch::new();
    let source = &scratch.write("Hidden.java", HIDDEN);
    let report =
        sampled(source, &["-p", "F G !flicker", "-p", "F G roll != 4", "--max-states", "40", "--sample", "600"]);
    for property in report["properties"].as_array().unwrap() {
        assert_contains(&property["estimate"], "1/4398046511104");
        assert!(width(&property["estimate"]) < 0.2 * 2f64.powi(-40), "{property}");
        assert!(property["verdict"] == "fail" && property["counterexample"]["sampled"] == true);
    }
    assert!(report["properties"][1]["counterexample"]["loop_start"].is_number());
    let choices = report["properties"][0]["counterexample"]["choices"].as_array().unwrap();
    let choices: Vec<_> = choices.iter().map(Value::to_string).collect();
    surely(["run", source, "--choices", &choices.join(",")]).exits(1).says("AssertionError");
}

#[test]
fn a_run_that_is_cut_off_counts_against_both_ends() {
    let scratch = Scratch::new();
    let options = ["--max-states", "40", "--sample", "2000", "--sample-steps", "50", "--", "endless"];
    let report = sampled(&scratch.write("Hidden.java", HIDDEN), &options);
    for (end, share) in [("lower", 0.25), ("upper", 0.5)] {
        let end = report["properties"][0]["estimate"][end].as_f64().unwrap() / 2f64.powi(-40);
        assert!((end - share).abs() < 0.08, "{end}");
    }
}

#[test]
fn an_estimate_never_makes_a_property_pass() {
    let report = sampled(&example("Retry"), &["--max-states", "4", "--sample", "2000", "--max-violation", "0.01"]);
    let property = &report["properties"][0];
    assert!(property["estimate"]["upper"].as_f64().unwrap() < 0.01);
    assert_eq!(property["verdict"], "unknown");
}
