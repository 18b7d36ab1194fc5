//! Every question on small random automata, against the oracles.

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{automaton, meter, regions};
use crate::logic::timed::automaton::Letter;
use crate::logic::timed::word::Word;
use crate::logic::timed::{Automaton, Undecided, accepting_run, outsider, witness};
use crate::support::meter::Meter;

fn guard(random: &mut Random, clocks: &[&str], depth: usize) -> String {
    match random.random_range(0..if depth == 0 { 3 } else { 7 }) {
        0..3 => {
            let sign = ["<", "<=", "==", "!=", ">=", ">"].choose(random).unwrap();
            let constant = random.random_range(0..=2 * regions::LARGEST).min(regions::LARGEST + 1);
            format!(
                "{} {sign} {}",
                clocks.choose(random).unwrap(),
                if constant > regions::LARGEST { 1 } else { constant }
            )
        }
        3 => format!("!({})", guard(random, clocks, depth - 1)),
        4 => format!("({} || {})", guard(random, clocks, depth - 1), guard(random, clocks, depth - 1)),
        _ => format!("({} && {})", guard(random, clocks, depth - 1), guard(random, clocks, depth - 1)),
    }
}

fn resets(random: &mut Random, clocks: &[&str]) -> String {
    let reset: Vec<_> = clocks.iter().copied().filter(|_| random.random_bool(0.4)).collect();
    if reset.is_empty() { String::new() } else { format!(" reset {}", reset.join(" ")) }
}

/// Three locations, the letters `a` and `b`, and `edges` edges beside a ring.
pub fn any(random: &mut Random, clocks: &[&str], edges: usize) -> Automaton {
    let mut text = format!("alphabet a b\nclocks {}\ninitial 0\naccepting 2\n", clocks.join(" "));
    for edge in 0..3 + edges {
        let (from, to) =
            if edge < 3 { (edge, (edge + 1) % 3) } else { (random.random_range(0..3), random.random_range(0..3)) };
        let letter = ["a", "b", "a, b"].choose(random).unwrap();
        text += &format!("{from} -> {to} on {letter} if {}{}\n", guard(random, clocks, 2), resets(random, clocks));
    }
    automaton(&text)
}

pub fn deterministic(random: &mut Random) -> Automaton {
    let mut text = "alphabet a b\nclocks x\ninitial 0\naccepting 0 1\n".to_owned();
    for (from, letter) in (0..3).flat_map(|from| [(from, "a"), (from, "b")]) {
        let test = guard(random, &["x"], 1);
        for negation in ["", "!"].iter().take(if random.random_bool(0.9) { 2 } else { 1 }) {
            let to = random.random_range(0..3);
            text += &format!("{from} -> {to} on {letter} if {negation}({test}){}\n", resets(random, &["x"]));
        }
    }
    automaton(&text)
}

/// Each delay is at least `least` halves.
pub fn word(random: &mut Random, least: u8) -> Word {
    let mut ticks = |lengths| {
        let length = random.random_range::<usize, std::ops::Range<_>>(lengths);
        let tick = |_| (Letter(random.random_range(0..2)), RBig::from(random.random_range(least..5)) / RBig::from(2));
        (0..length).map(tick).collect()
    };
    Word::new(ticks(0..3), ticks(1..4))
}

#[test]
fn emptiness_on_zones_agrees_with_regions() {
    let (mut random, mut empty, mut periodic) = (Random::seed_from_u64(1), 0, 0);
    for round in 0..900 {
        let automaton = any(&mut random, &["x", "y", "z"][..if round % 15 == 0 { 3 } else { 2 }], round % 4);
        let found = witness(&automaton, &meter()).unwrap();
        assert_eq!(found.is_none(), regions::is_empty(&automaton), "{automaton}");
        empty += usize::from(found.is_none());
        if let Some(word) = found.map(|found| found.word).filter(|word| !word.cycle.is_empty()) {
            assert!(regions::accepts(&automaton, &word), "{}\n{automaton}", word.show(&automaton.letters));
            periodic += 1;
        }
    }
    assert!(empty >= 200 && periodic >= 200, "{empty} empty, {periodic} with a word");
}

#[test]
fn unions_and_intersections_accept_what_their_parts_do() {
    let (mut random, mut in_both) = (Random::seed_from_u64(2), 0);
    for _ in 0..300 {
        let (left, right) = (any(&mut random, &["x", "y"], 6), any(&mut random, &["y"], 6));
        let combined = [left.union(&right), left.intersection(&right, &meter()).unwrap()];
        let [union, intersection] = combined.map(|it| automaton(&it.to_string()));
        for word in (0..6).map(|_| word(&mut random, 1)) {
            let accepts = |automaton| accepting_run(automaton, &word, &meter()).unwrap().is_some();
            let (in_left, in_right) = (regions::accepts(&left, &word), regions::accepts(&right, &word));
            let found = [&left, &union, &intersection].map(accepts);
            assert_eq!(found, [in_left, in_left || in_right, in_left && in_right], "{word:?}\n{left}\n{right}");
            in_both += usize::from(in_left && in_right);
        }
    }
    assert!(in_both >= 30, "{in_both}");
}

/// Gives how often the answer was yes and no.
fn compare_inclusions(outer: fn(&mut Random) -> Automaton) -> (usize, usize) {
    let (mut random, mut yes, mut no) = (Random::seed_from_u64(3), 0, 0);
    for _ in 0..100 {
        let (inner, outer) = (any(&mut random, &["x"], 2), outer(&mut random));
        let refutes = |word: &Word| regions::accepts(&inner, word) && !regions::accepts(&outer, word);
        match outsider(&inner, &outer, &Meter::with_steps(2_000_000)) {
            Ok(Some(found)) => {
                assert!(found.word.cycle.is_empty() || refutes(&found.word), "{found:?}\n{inner}\n{outer}");
                no += 1;
            }
            answer => {
                assert!(!(0..30).any(|_| refutes(&word(&mut random, 1))), "{answer:?}\n{inner}\n{outer}");
                assert!(!matches!(answer, Err(Undecided::Range)));
                yes += usize::from(answer.is_ok());
            }
        }
    }
    (yes, no)
}

#[test]
fn inclusion_in_a_deterministic_automaton_is_decided() {
    let (yes, no) = compare_inclusions(deterministic);
    assert!(yes + no == 100 && yes >= 20 && no >= 20, "{yes} yes, {no} no");
    let mut random = Random::seed_from_u64(4);
    for automaton in (0..30).map(|_| deterministic(&mut random)) {
        assert!(outsider(&automaton, &automaton, &meter()).unwrap().is_none(), "{automaton}");
    }
}

#[test]
fn inclusion_in_another_is_refuted_by_a_true_word() {
    let (_, no) = compare_inclusions(|random| any(random, &["x"], 12));
    assert!(no >= 20, "{no}");
}
