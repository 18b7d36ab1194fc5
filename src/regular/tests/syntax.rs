//! Tests of reading `.rmc` files.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{FIXTURES, model, oracle};
use crate::regular::{Alphabet, Label, Letter, Method, Pair, Step, Topology, parse, parse_set, verify};
use crate::support::meter::Meter;
use crate::support::scanner::mutated;

fn two_letters() -> Alphabet {
    Alphabet::of_words(vec!["a".into(), "b".into()])
}

fn word(text: &str) -> Vec<Letter> {
    [Letter::START].into_iter().chain(text.bytes().map(|byte| Letter((byte - b'a').into()))).collect()
}

#[test]
fn operators_have_their_usual_meaning() {
    let alphabet = two_letters();
    for (expression, members) in [
        ("a b? | ()", "() a ab"),
        ("a{2,} | b{1,2}", "aa aaa b bb"),
        (". . & !(a .*)", "ba bb"),
        ("[^a]+ a", "ba bba"),
        ("(a | b b)* & .{3}", "aaa abb bba"),
    ] {
        let set = parse_set(expression, &alphabet).unwrap();
        let words = (1..=4).flat_map(|nodes| oracle::shapes(&alphabet, nodes)).flatten();
        let accepted = words.filter(|word| oracle::contains(&set, word, &alphabet));
        let mut found: Vec<_> = accepted.map(|word| alphabet.show(&word).replace(' ', "")).collect();
        found.sort();
        assert_eq!(found.join(" "), members, "{expression}");
    }
}

#[test]
fn a_semicolon_composes_steps() {
    let protocol = model("alphabet a b\nlet move = .* b/a a/b .*\ninitial b a*\nstep move ; move\nbad a*");
    let steps_to = |to| oracle::relates(&protocol.transducer(), &word("baa"), &word(to), &protocol.alphabet);
    assert!(steps_to("aab") && !steps_to("aba"));
}

#[test]
fn only_a_ring_lets_a_move_cross_the_seam() {
    let (alphabet, [a, b]) = (two_letters(), [Letter(0), Letter(1)]);
    let moves = [vec![Pair { input: b, output: a }, Pair::copy(a), Pair { input: a, output: b }]];
    for topology in [Topology::Line, Topology::Ring] {
        let step = Step::local("jump".into(), &moves, topology, &alphabet, &Meter::with_steps(u64::MAX)).unwrap();
        let relates = |from, to| oracle::relates(&step.transducer, &word(from), &word(to), &alphabet);
        assert!(relates("abaa", "aaab") && !relates("ba", "ab"));
        assert_eq!([relates("aaba", "baaa"), relates("aaab", "abaa")], [topology == Topology::Ring; 2]);
    }
}

#[test]
fn errors_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("", 1, "no `alphabet`"),
        ("alphabet a a", 1, "declared twice"),
        ("alphabet a\n\ninitial a x", 3, "`x` is not in the alphabet"),
        ("alphabet a\ninitial (a\nbad a", 2, "expected `)`"),
        ("alphabet a\ninitial a/a", 2, "cannot rewrite"),
        ("alphabet a\ninitial a\nstep a", 3, "no `bad`"),
        ("alphabet a\nstart a", 2, "found `start`"),
        ("alphabet l:0 n:2\ninitial final q\n  l -> q\n  n(q) -> q", 4, "has arity 2"),
        ("alphabet l:0 n:2\ninitial final q\n  l -> q\n  n(q, p) -> q", 4, "state `p`"),
        ("alphabet n:2", 1, "no letter has arity 0"),
    ] {
        let complaint = parse(text).err().unwrap();
        assert!(complaint.line == line && complaint.cause.contains(cause), "{complaint:?} for {text:?}");
    }
}

#[test]
fn a_damaged_model_is_checked_or_refused_with_a_line() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut refused = 0;
    for fixture in FIXTURES.iter().cycle().take(1200) {
        let text = mutated(&mutated(fixture, &mut random), &mut random);
        match parse(&text) {
            Ok(protocol) => drop(verify(&protocol, &[Method::Forward], &Meter::with_steps(5_000))),
            Err(complaint) => {
                assert!((1..=text.lines().count()).contains(&complaint.line), "{complaint:?} for\n{text}");
                refused += 1;
            }
        }
    }
    assert!((300..1200).contains(&refused), "{refused}");
}
