//! Tests of reading `.tba` files and timed words.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{accepts, automaton};
use crate::logic::timed::{parse, parse_word, witness};
use crate::support::meter::Meter;
use crate::support::scanner::mutated;

const HEAD: &str = "alphabet a\nclocks x y\ninitial s\naccepting s\n";

#[test]
fn guards_have_their_usual_meaning() {
    for (guard, delays) in [
        ("x < 1.5", "0.5 1"),
        ("3/2 <= x", "1.5 2"),
        ("0.5 < x <= 1.5", "1 1.5"),
        ("x != 1 && !(x = 2)", "0.5 1.5"),
        ("x == 2 or x > 0.5 and not x > 1", "1 2"),
        ("false | x>=2", "2"),
    ] {
        let automaton = automaton(&format!("{HEAD}s -> s on a if {guard} reset x"));
        let accepted =
            ["0.5", "1", "1.5", "2"].into_iter().filter(|delay| accepts(&automaton, &format!("(a+{delay})")));
        assert_eq!(accepted.collect::<Vec<_>>().join(" "), delays, "{guard}");
    }
}

#[test]
fn a_guard_that_can_never_hold_costs_no_search() {
    let loops = (1..=5).map(|x| format!("s -> s on a if {x} <= x{x} <= {x}00 reset x{x}\n")).collect::<String>();
    // No clock is ever ahead of x0.
    let exit = "s -> t on a if x0 < 1000 && x1 > 1000\nt -> t on a";
    let automaton = automaton(&format!("alphabet a\nclocks x0 x1 x2 x3 x4 x5\ninitial s\naccepting t\n{loops}{exit}"));
    assert!(witness(&automaton, &Meter::with_steps(50_000)).unwrap().is_none());
}

#[test]
fn errors_name_their_line_and_cause() {
    for (edge, cause) in [
        ("s -> s on b", "`b` is not in the `alphabet`"),
        ("s -> s on a if z < 1", "`z` is not in the `clocks`"),
        ("s -> s on a reset", "expected a clock"),
        ("s -> s on a if x - y < 1", "one clock with a number"),
        ("s -> s on a if x < y", "one clock with a number"),
        ("s -> s on a if x < 1/0", "divides by zero"),
        ("s -> s on a if x < -1", "expected a number"),
        ("s -> s on a if x < 2ms", "`2ms` is not a number"),
        ("s -> s on a if (x < 1", "expected `)`"),
        ("s -> s a", "expected `on`"),
        ("s => s on a", "expected `->`"),
        ("accepting t", "no edge mentions"),
        ("clocks x", "declared twice"),
        ("final s", "found `final`"),
    ] {
        let complaint = parse(&format!("{HEAD}{edge}\n")).unwrap_err();
        assert!(complaint.line == 5 && complaint.cause.contains(cause), "{complaint:?} for {edge:?}");
    }
    assert!(parse("alphabet a\naccepting").unwrap_err().cause.contains("no `initial`"));
}

#[test]
fn a_word_is_printed_in_its_shortest_form() {
    let letters = ["a".to_owned(), "cache miss".to_owned()];
    let shown = |text| parse_word(text, &letters).map(|word| word.show(&letters)).map_err(|it| it.cause);
    assert_eq!(shown("a+2/6 a+1 (a+.05 a+1 a+0.050 a+1)").unwrap(), "a+1/3 (a+1 a+0.05)");
    assert_eq!(shown("(\"cache miss\"+1)").unwrap(), "(\"cache miss\"+1)");
    for (text, cause) in [("a+1", "infinite"), ("(a+0)", "strictly"), ("()", "a letter"), ("(a+1) a+1", "unexpected")] {
        assert!(shown(text).unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn a_damaged_automaton_is_decided_or_refused_with_a_line() {
    let fixtures = [
        include_str!("../../../../jvm-fixtures/timed/response.tba"),
        include_str!("../../../../jvm-fixtures/timed/squeeze.tba"),
    ];
    let (mut random, mut refused) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for text in fixtures.iter().cycle().take(2000).map(|fixture| mutated(fixture, &mut random)) {
        match parse(&text) {
            Ok(automaton) => drop(witness(&automaton, &Meter::with_steps(50_000))),
            Err(complaint) => {
                assert!((1..=text.lines().count()).contains(&complaint.line), "{complaint:?} for\n{text}");
                refused += 1;
            }
        }
    }
    assert!((500..2000).contains(&refused), "{refused}");
}
