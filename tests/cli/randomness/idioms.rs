//! Everyday random code, against its mathematical probability, against HotSpot, and replayed.

use std::f64::consts::{E, FRAC_PI_4, LN_2};

use serde_json::Value;

use super::choices;
use crate::jdks;
use crate::support::{Run, Scratch};

const RUNS: u32 = 100_000;

/// Idioms whose search completes. Rounding moves a double's probability by a few times 2^-53 from the ideal one.
const EXACT: &[(&str, f64)] = &[
    ("threshold", 0.375),
    ("strict", 0.125),
    ("tiny", f64::EPSILON / 2.0),
    ("die", 0.125),
    ("floor", 0.0625),
    ("round", 0.125),
    ("wide-cast", 1.0 / 1024.0),
    ("fraction", 0.25),
    ("ranged", 0.25),
    ("abs", 0.25),
    ("parabola", 0.5),
    ("sqrt", 0.25),
    ("pow", 0.5),
    ("exp", 1.0 - LN_2),
    ("geometric", 0.125),
    ("sine", 1.0 / 3.0),
    ("maximum", 27.0 / 64.0),
    ("static", 0.25),
    ("copied", 0.25),
    ("boxed", 0.25),
    ("table", 0.125),
    ("search", 0.25),
    ("rejection", 1.0 / 3.0),
    ("printed", 0.25),
    // The normal distribution's tails beyond 2 and 20, and its part within 1.
    ("gaussian", 0.022_750_131_948_179_2),
    ("far-tail", 2.753_624_118_606_23e-89),
    ("gaussian-cast", 0.682_689_492_137_085_9),
    ("exponential", 1.0 / (E * E)),
    ("abs-minimum", 1.0 / INTS),
    ("abs-long", 1.0 / (INTS * INTS)),
    // The numbers 1, 4, ... up to 2^31; and 7, 17, ... below it, each from two draws.
    ("remainder", 715_827_883.0 / INTS),
    ("positive", 2.0 * 214_748_365.0 / INTS),
    ("floor-mod", 18_446_743_945.0 / (INTS * INTS)),
    ("bit", 0.5),
    ("mask", 1.0 / 256.0),
    ("bits", 0.125),
    ("top", 0.125),
    ("narrowed", 0.25),
    ("bound", 7e-6),
    ("long-range", 0.25),
    ("to-double", 0.25),
    ("int-array", 0.5),
    ("atomic", 0.25),
    // 20 numbers end in 99, and 18 more have it in the two places before.
    ("digits", 38.0 / 2000.0),
    ("index", 2045.0 / 2048.0),
    ("bytes", 0.125),
    ("uuid", 0.25),
    ("big", 0.5),
    ("split", 1.0 / 9.0),
    ("splits", 0.25),
    ("strong", 0.5),
    ("family", 0.2),
    ("default", 0.25),
    ("reseeded", 0.25),
    ("counting-float", 0.25),
    ("told-seed", 0.5),
    ("own", 1.0),
    ("skip-list", 1.0 / 3.0),
    ("prime", 0.5),
    ("two-ints", 0.5 - 0.5 / INTS),
];

const INTS: f64 = (1u64 << 32) as f64;

/// Idioms in which several draws meet, or a loop counts its rejections.
const CONVERGING: &[(&str, f64)] = &[
    ("circle", FRAC_PI_4),
    ("sum", 0.125),
    ("product", 0.5 + LN_2 / 2.0),
    ("sorted", 0.75),
    ("race", 0.25),
    ("lattice", FRAC_PI_4),
    ("counting", 1.0 / 6.0),
];

fn ends(interval: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|end| interval[end].as_f64().unwrap())
}

#[track_caller]
pub fn assert_near(interval: &Value, truth: f64, tolerance: f64) {
    assert!(ends(interval).iter().all(|end| (end - truth).abs() <= tolerance), "{interval} is not {truth}");
}

/// On the newest JDK, whose generators are built differently from the oldest one's, only every third idiom is tried.
#[test]
fn idioms_have_their_probabilities_and_agree_with_hotspot() {
    let jdks = jdks::installed();
    std::thread::scope(|scope| {
        scope.spawn(|| compare(&jdks[0], 1));
        if let [_, .., newest] = &jdks[..] {
            compare(newest, 3);
        }
    });
}

fn compare(jdk: &jdks::Jdk, stride: usize) {
    let classes = Scratch::new();
    jdk.compile(classes.dir(), ["jvm-fixtures/randomness/Idioms.java"]);
    let idioms: Vec<_> = EXACT.iter().chain(CONVERGING).step_by(stride).collect();
    let mut java = jdk.java();
    java.arg("-cp").arg(classes.dir()).args(["Idioms", &RUNS.to_string()]).args(idioms.iter().map(|idiom| idiom.0));
    let counts: Vec<f64> = Run::of(&mut java).exits(0).stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(counts.len(), idioms.len());

    for (index, (&(name, truth), count)) in idioms.into_iter().zip(counts).enumerate() {
        let surely = |command: &str, options: &[&str]| {
            Run::of(jdk.surely(command).arg("-cp").arg(classes.dir()).arg("Idioms").args(options).args(["--", name]))
        };
        let is_exact = EXACT.contains(&(name, truth));
        let precision = if is_exact { "0" } else { "0.004" };
        let report = surely("check", &["--json", "--workers", "1", "--precision", precision]).exits(1).json();
        let violation = &report["properties"][0]["violation"];
        let [lower, upper] = ends(violation);
        if is_exact {
            assert_eq!(report["search"]["complete"], true, "{name}");
            assert!((lower - truth).abs().max((upper - truth).abs()) <= truth * 1e-13, "{name}: {violation}");
        } else {
            assert!(lower <= truth && truth <= upper && upper - lower <= 0.004, "{name}: {violation}");
        }
        // Six standard deviations, and a few runs for the rare idioms, make a false alarm rarer than one in a million.
        let (runs, margin) = (f64::from(RUNS), 6.0 * (f64::from(RUNS) * truth * (1.0 - truth)).sqrt() + 6.0);
        assert!(lower * runs - margin <= count && count <= upper * runs + margin, "{name}: {count}, {violation}");
        if index % 2 == 0 && name != "own" {
            surely("run", &["--choices", &choices(&report)]).exits(1).says("AssertionError");
        }
    }
}
