//! The reduction `order` gives the fractions of mathematics, and those of a search without it.

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::support::{Scratch, assert_contains, javac, replay, setting, surely};

const PROGRAM: &str = "jvm-fixtures/reductions/Order.java";

fn check(target: &str, options: &[&str]) -> Value {
    surely([&["check", target, "--json", "--exact", "--workers", "1", "--max-states", "50000"], options].concat())
        .json()
}

fn whole(number: u128) -> RBig {
    number.into()
}

fn choose(all: u128, some: u128) -> RBig {
    (0..some).map(|index| whole(all - index) / whole(index + 1)).fold(RBig::ONE, |product, it| product * it)
}

fn sum(terms: impl Iterator<Item = RBig>) -> RBig {
    terms.fold(RBig::ZERO, |sum, term| sum + term)
}

/// The probability that the first of two draws with so many values is less than the second.
fn less(values: u128) -> RBig {
    whole(values - 1) / whole(2 * values)
}

fn truths() -> Vec<(&'static str, RBig)> {
    const N: u128 = 1 << 20;
    let inverse = |number: u128| RBig::ONE / whole(number);
    let repeats = |count| RBig::ONE - (0..count).fold(RBig::ONE, |product, it| product * whole(N - it) / whole(N));
    // The sum of the fifteenth powers below N, by its expansion in binomial coefficients.
    let onto = |size: u128| {
        sum((0..=size).map(|it| choose(size, it) * whole(it.pow(15)) * RBig::from(1 - 2 * ((size - it) % 2) as i8)))
    };
    let powers = sum((1..=15).map(|size| onto(size) * choose(N, size + 1)));
    let floats = (0..64).map(|it| ((it + (1 << 25)) as f32).to_bits()).collect::<Vec<_>>();
    let same_floats = floats.chunk_by(|one, other| one == other).map(|it| whole(it.len() as u128).pow(2));
    vec![
        ("collision", inverse(1 << 32)),
        ("longs", less(1 << 64)),
        ("floats", inverse(1 << 24)),
        ("boxed", inverse(1 << 53)),
        ("ranges", sum((500..2500).map(|it| whole(2999 - it))) / whole(2000 * 3000)),
        ("sum", RBig::ONE - less(N)),
        ("absolute", whole(4 * ((1 << 31) - 1) + 2) / whole(1 << 64)),
        ("scaled", RBig::ONE - less(1 << 53)),
        ("divided", less(1_000_000)),
        ("rounded", sum(same_floats) / whole(1 << 50)),
        ("extremes", inverse(1 << 106)),
        ("uuids", inverse(1 << 122)),
        ("ordered-uuids", less(1 << 122)),
        ("median", whole(5) / whole(32)),
        ("tree", repeats(4)),
        ("same-box", whole(128) / whole(N * N)),
        ("shared-box", inverse(1 << 64)),
        ("new-box", whole(5) / whole(N)),
        ("exchanged", inverse(N)),
        ("identity", inverse(N)),
        ("queue", whole(11) / whole(16)),
        ("distinct", repeats(12)),
        ("records", choose(N, 12) / whole(N).pow(12)),
        ("last-is-least", powers / whole(N).pow(16)),
        ("parity", sum((0..2048).step_by(2).map(|it| whole(2 * it + 1))) / whole(1 << 22)),
        ("retry", inverse(2)),
        ("neighbours", inverse(N + 1)),
        ("buffer", inverse(1 << 64)),
        ("little-endian", inverse(1 << 32)),
        ("shifts", whole((1 << 48) / 1000) / whole(1 << 48)),
        ("unsigned", less(1 << 64)),
        ("digit", inverse(1 << 16)),
        ("big", whole(1_000_000_000) / whole(1 << 32)),
        ("jitter", RBig::ZERO),
        ("below", inverse(2)),
        ("looked-at", sum((1..=4).map(inverse)) / whole(5000)),
        ("different", whole(999) / whole(2000)),
    ]
}

#[test]
fn idioms_get_their_exact_probabilities_and_counterexamples_that_replay() {
    for (name, truth) in truths() {
        let report = check(PROGRAM, &["--", name]);
        let property = &report["properties"][0];
        assert_eq!(property["violation"]["exact"], truth.to_string(), "{name}: {report:#}");
        assert_eq!(report["search"]["audit"]["disagreements"], 0, "{name}: {report:#}");
        let reductions = report["search"]["reductions"].as_array().unwrap();
        assert_eq!(reductions.contains(&json!("order")), name != "rounded", "{name}");
        if ["collision", "queue", "digit"].contains(&name) {
            replay(&property["counterexample"]).exits(1);
        }
    }
}

#[test]
fn a_narrow_bound_is_looked_at_so_that_states_meet() {
    // Each of three turns has at most a few states for each bound.
    let report = check(&format!("{PROGRAM}#shrinking"), &[]);
    assert!(
        report["search"]["complete"] == true && report["search"]["states"].as_u64().unwrap() < 5 * 1030,
        "{report:#}"
    );
}

#[test]
fn a_property_compares_draws_too() {
    let report = check(&format!("{PROGRAM}#watched"), &["-p", "G (phase == 1 -> low >= high)"]);
    assert_eq!(report["properties"][1]["violation"]["exact"], less(1 << 20).to_string(), "{report:#}");
}

#[test]
fn the_worst_scheduler_knows_how_draws_compare() {
    let report = check(&format!("{PROGRAM}#guessed"), &[]);
    assert_contains(&report["properties"][0]["violation"], "1");
    let report = check(&format!("{PROGRAM}#comparedFirst"), &[]);
    assert_eq!(report["properties"][0]["violation"]["exact"], less(1 << 20).to_string(), "{report:#}");
}

/// Writes methods whose draws are lazy, and yet so narrow that a search without reductions ends.
struct Generator {
    random: Xoshiro256PlusPlus,
    is_real: bool,
    /// All draws have one range.
    is_alike: bool,
}

impl Generator {
    fn pick(&mut self, texts: &[&str]) -> String {
        texts.choose(&mut self.random).unwrap().to_string()
    }

    /// Fills in a template: `@` is a variable, `#` a constant, `~` a comparison, `$` a fresh draw and `!` a condition.
    fn fill(&mut self, template: &str) -> String {
        let mut text = String::new();
        for character in template.chars() {
            text += &match character {
                '@' => self.pick(&["a", "b", "c"]),
                '~' => self.pick(&["<", "<=", "==", "!=", ">", ">="]),
                '#' if self.is_real => format!("{} * UNIT", self.random.random_range(0..7)),
                '#' => self.random.random_range(0..7).to_string(),
                '$' => {
                    let low = if self.is_alike { 0 } else { self.random.random_range(0..3) };
                    let high = low + if self.is_alike { 6 } else { self.random.random_range(2..6) };
                    format!("{}({low}, {high})", if self.is_real { "real" } else { "whole" })
                }
                '!' => self.condition(),
                other => other.to_string(),
            };
        }
        text
    }

    fn condition(&mut self) -> String {
        const ANY: [&str; 11] = [
            "a ~ b",
            "b ~ c",
            "c ~ a",
            "@ ~ $",
            "@ ~ $",
            "@ ~ #",
            "Math.min(@, @) ~ Math.max(@, @)",
            "-@ ~ -@",
            "Double.compare(@, @) ~ 0",
            "@ + @ ~ @",
            "Double.valueOf(@).equals((double) @)",
        ];
        // Some of these keep the order of their draws, and some only seem to.
        const REAL: [&str; 6] = [
            "1 - @ ~ 1 - @",
            "@ + 1 ~ @ + 1",
            "@ * 3 ~ @ * 3",
            "(float) (@ + 0.5) ~ (float) (@ + 0.5)",
            "@ / -7 ~ @ / -7",
            "0.75 + @ * 0.5 ~ 0.75 + @ * 0.5",
        ];
        const WHOLE: [&str; 7] = [
            "@ + 1 ~ @",
            "@ + @ ~ #",
            "@ % 2 == 0",
            "@ / 2 ~ @ / 2",
            "@ + Integer.MAX_VALUE ~ @",
            "random.nextInt(@ + 1) ~ @",
            "Math.min(3, random.nextInt(2 * @ + 1)) ~ #",
        ];
        let templates = match self.random.random_range(0..3) {
            0 if self.is_real => &REAL[..],
            0 => &WHOLE,
            _ => &ANY,
        };
        let template = self.pick(templates);
        self.fill(&template)
    }

    fn method(&mut self, name: &str) -> String {
        const STATEMENTS: [&str; 8] = [
            "if (!) score++;",
            "if (!) score += 2; else @ = $;",
            "if (!) @ = @;",
            "@ = Math.max(@, $);",
            "for (int i = 0; i < 3; i++) if (a ~ $) score++;",
            "for (int i = 0; i < 3; i++) { var next = $; if (next ~ b) b = next; }",
            "score += new java.util.TreeSet<>(java.util.List.of(@, @, @)).size();",
            "phase = 1; if (! && !) score++; phase = 2;",
        ];
        let mut body = self.fill("var a = $; var b = $; var c = $;\n");
        for _ in 0..3 {
            let template = self.pick(&STATEMENTS);
            body += &(self.fill(&template) + "\n");
        }
        let end = self.fill("won = !; assert won || score % 2 == 0;");
        format!("static void {name}() {{\n{body}{end}\n}}\n")
    }
}

const PRELUDE: &str = "
    static final java.util.Random random = new java.util.Random();
    static final double UNIT = 0x1p-53;
    static int score, phase;
    static boolean won;
    static int whole(int low, int high) {
        int value = random.nextInt(1025);
        if (value < low || value > high) System.exit(0);
        return value;
    }
    static double real(int low, int high) {
        double value = random.nextDouble();
        if (value < low * UNIT || value > high * UNIT) System.exit(0);
        return value;
    }
";

#[test]
fn generated_programs_get_the_fractions_of_a_search_without_reductions() {
    const QUESTIONS: [&str; 12] = [
        "-p",
        "G score < 3",
        "-p",
        "G (score == 1 -> X X score < 2)",
        "--ctl",
        "AG (phase == 1 -> AF phase == 2)",
        "--ctl",
        "EF (won && score > 1)",
        "--ctl",
        "EF (score == 1 && AX score == 1)",
        "--distribution",
        "score",
    ];
    let first = setting("SURELY_SEED", 0);
    let seeds = first..first + setting("SURELY_PROGRAMS", 8);
    let method = |seed: u64| {
        let (is_real, is_alike) = (seed % 3 == 2, seed.is_multiple_of(2));
        Generator { random: Xoshiro256PlusPlus::seed_from_u64(seed), is_real, is_alike }.method(&format!("seed{seed}"))
    };
    let scratch = Scratch::new();
    let methods: String = seeds.clone().map(method).collect();
    javac([scratch.write("Generated.java", format!("class Generated {{{PRELUDE}{methods}}}"))]);
    let mut reduced_programs = 0;
    for seed in seeds {
        let [reduced, plain] = ["order", "none"].map(|reductions| {
            let options = ["-cp", &scratch.path(""), "--reductions", reductions];
            check(&format!("Generated#seed{seed}"), &[&options[..], &QUESTIONS].concat())
        });
        let context = format!("{}\n{reduced:#}\n{plain:#}", method(seed));
        assert_eq!(reduced["search"]["audit"]["disagreements"], 0, "{context}");
        assert_eq!(plain["search"]["reductions"], json!([]));
        if [&reduced, &plain].iter().any(|report| report["search"]["stopped_by"] != "exhausted") {
            continue;
        }
        reduced_programs += usize::from(reduced["search"]["reductions"] == json!(["order"]));
        let properties = |report: &Value| report["properties"].as_array().unwrap().clone();
        for (one, other) in properties(&reduced).iter().zip(&properties(&plain)) {
            if one["kind"] == "ctl" {
                let verdicts = [&one["verdict"], &other["verdict"]];
                assert!(verdicts[0] == verdicts[1] || verdicts.contains(&&json!("unknown")), "{context}");
            } else {
                assert!(one["violation"]["exact"].is_string(), "{context}");
                assert_eq!(one["violation"]["exact"], other["violation"]["exact"], "{context}");
            }
        }
        let values = |report: &Value| -> Vec<_> {
            let values = report["distribution"]["values"].as_array().unwrap();
            values.iter().map(|it| (it["value"].to_string(), it["exact"].as_str().unwrap().to_owned())).collect()
        };
        assert_eq!(values(&reduced), values(&plain), "{context}");
    }
    assert!(reduced_programs as u64 * 2 > setting("SURELY_PROGRAMS", 8), "{reduced_programs} were compared");
}
