//! Every program of the gallery passes, and each violation probability is the one that the mathematics gives.

use crate::support::{assert_pins, root, surely};

/// After `G !uncaught`, and without the CTL properties. With threads, "no deadlock" and "no data race" come last.
const ANSWERS: [(&str, &[&str]); 13] = [
    // Doubling calls at 0, 200 and 600 ms, so it is late with (1/64 + 1/4) / 2. Jitter is a sum over all its delays.
    ("BackoffPolicies", &["17/128", "66769457061757/1125899906842624"]),
    // Storm gives these for the PRISM model of the shared coin, with two threads and K = 2.
    ("Consensus", &["0", "13/120", "79/128", "0", "0"]),
    // Five rounds, each with the bad column's bit at 0.
    ("Freivalds", &["1/32"]),
    ("Herman", &["0", "0"]),
    // All three draw the same of four numbers, three times in a row.
    ("ItaiRodeh", &["0", "1/4096"]),
    // A trial succeeds with the integral of (3t^2 - 2t^3)^2 from 0 to 1, which is 13/35. This is (22/35)^5.
    ("Karger", &["5153632/52521875", "0"]),
    ("KnuthYao", &["0", "1/6"]),
    // (16/88)^3
    ("MillerRabin", &["8/1331"]),
    ("Philosophers", &["0", "0"]),
    ("Reservoir", &["1/4", "1/4", "0"]),
    // A push and the pop can both lose only to the other push, so they have one chance to draw the same of four slots.
    ("TreiberStack", &["0", "0", "1/4", "0", "0"]),
    ("VonNeumann", &["0", "1/2", "1/2"]),
    // 10^-5 against the 9/10 of a free address.
    ("Zeroconf", &["0", "1/90001"]),
];

#[test]
fn the_gallery_has_its_known_answers() {
    assert_eq!(root().join("jvm-fixtures/gallery").read_dir().unwrap().count(), ANSWERS.len());
    for (name, truths) in ANSWERS {
        let run = surely(["check", &format!("jvm-fixtures/gallery/{name}.java"), "--json"]).exits(0);
        assert_eq!(run.stderr, "", "{name}");
        let report = run.json();
        assert_eq!(report["search"]["complete"], true, "{name}");
        let properties = report["properties"].as_array().unwrap();
        let bounded: Vec<_> = properties[1..].iter().filter_map(|property| property.get("violation")).collect();
        assert_eq!(bounded.len(), truths.len(), "{name}");
        bounded.into_iter().zip(truths).for_each(|(violation, truth)| assert_pins(violation, truth));
    }
}
