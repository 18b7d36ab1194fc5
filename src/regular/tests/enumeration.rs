//! The closure and the verdicts on random protocols, against explicit enumeration.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{model, oracle};
use crate::regular::closure::closure;
use crate::regular::invariant::proves_safety;
use crate::regular::{Counterexample, Method, Outcome, Protocol, expression, parse_set, verify};
use crate::support::meter::Meter;

const NODES: usize = 5;
const EFFORT: u64 = 150_000;

fn words(random: &mut Random) -> String {
    let mut pick = |options: &[&'static str]| *options.choose(random).unwrap();
    let (letters, gaps) = (["a", "b", "c"], [".*", ".*", ".*", "a*", "[a b]*", "(. .)*", "()", "(a/b)*", "[^a]*"]);
    let mut text =
        format!("alphabet a b c\ninitial {}\n", pick(&["b a*", "a+", "a* b a*", "(a b)+", "a a+ b", "b+ a+"]));
    for _ in 0..2 {
        let [from, to, next_from, next_to] = [(); 4].map(|()| pick(&letters));
        let middle = pick(&["", "", "", ".*", "a*"]);
        text += &format!("step {} {from}/{to} {middle} {next_from}/{next_to} {}\n", pick(&gaps), pick(&gaps));
    }
    text + "bad " + pick(&[".* c .* c .*", ".* b b .* c", ". . c .*", "c+", ".* b .* b .* b .*", ".* c a b .*"])
}

fn trees(random: &mut Random) -> String {
    let mut text = "alphabet a:0 b:0 A:2 B:2 u:1\ninitial final q\n a -> q\n A(q, q) -> q\n u(q) -> q\n".to_owned();
    text += "step final done\n . -> same\n .(same, same) -> same\n u(same) -> same\n a/b -> sent\n";
    text += " .(done, same) -> done\n .(same, done) -> done\n u(done) -> done\n";
    for _ in 0..random.random_range(2..5) {
        let mut pick = |options: &[&'static str]| *options.choose(random).unwrap();
        let (node, leaf, target) = (["A", "B"], ["a", "b"], pick(&["sent", "done", "done"]));
        let [left, right] = [(); 2].map(|()| pick(&["same", "sent"]));
        text += &match pick(&["leaf", "node", "node", "node"]) {
            "leaf" => format!(" {}/{} -> {target}\n", pick(&leaf), pick(&leaf)),
            _ => format!(" {}/{}({left}, {right}) -> {target}\n", pick(&node), pick(&node)),
        };
    }
    let roots = ["B(marked, marked)", "A(marked, marked)", "B(marked, plain)", "B(plain, plain)", "u(marked)"];
    text += "bad final bad\n a -> plain\n A(plain, plain) -> plain\n b -> marked\n B(plain, plain) -> marked\n";
    text + &format!(" {} -> bad\n", roots.choose(random).unwrap())
}

fn protocols(generate: fn(&mut Random) -> String, count: u64) -> impl Iterator<Item = (String, Protocol)> {
    (0..count).map(move |seed| generate(&mut Random::seed_from_u64(seed))).map(|text| (text.clone(), model(&text)))
}

/// Gives the number of closures that converged.
fn compare_closures(generate: fn(&mut Random) -> String, count: u64) -> usize {
    let converges = |(text, protocol): &(String, Protocol)| {
        let Ok(closure) = closure(&protocol.transducer(), &Meter::with_steps(EFFORT)) else { return false };
        for shape in (1..=NODES).flat_map(|nodes| oracle::shapes(&protocol.alphabet, nodes)) {
            for (from, row) in shape.iter().zip(oracle::reachability(protocol, &shape)) {
                for (to, reaches) in shape.iter().zip(row) {
                    let related = oracle::relates(&closure, from, to, &protocol.alphabet);
                    assert_eq!(related, reaches, "{from:?} to {to:?} in\n{text}");
                }
            }
        }
        true
    };
    protocols(generate, count).filter(converges).count()
}

#[test]
fn closures_of_words_agree_with_enumeration() {
    assert!(compare_closures(words, 40) >= 20);
}

#[test]
fn closures_of_trees_agree_with_enumeration() {
    assert!(compare_closures(trees, 40) >= 20);
}

fn assert_is_a_run(run: &Counterexample, protocol: &Protocol, text: &str) {
    let (alphabet, mut current) = (&protocol.alphabet, &run.initial);
    assert!(oracle::contains(&protocol.initial, current, alphabet), "{text}");
    for (step, next) in &run.steps {
        assert!(oracle::relates(&protocol.steps[*step].transducer, current, next, alphabet), "{text}");
        current = next;
    }
    assert!(oracle::contains(&protocol.bad, current, alphabet), "{text}");
}

/// Gives the numbers of proofs and of failures.
fn compare_verdicts(generate: fn(&mut Random) -> String, count: u64) -> (usize, usize) {
    let (mut proofs, mut failures) = (0, 0);
    for (text, protocol) in protocols(generate, count) {
        let smallest = (1..=NODES).find(|&nodes| oracle::fails(&protocol, nodes));
        for method in [Method::Closure, Method::Widening, Method::Forward, Method::Backward] {
            match verify(&protocol, &[method], &Meter::with_steps(EFFORT)).0 {
                Outcome::Unsafe { counterexample, .. } => {
                    assert_is_a_run(&counterexample, &protocol, &text);
                    assert_eq!(Some(counterexample.initial.len()).filter(|&nodes| nodes <= NODES), smallest, "{text}");
                    failures += 1;
                }
                outcome => {
                    assert_eq!(smallest, None, "{text}");
                    proofs += usize::from(matches!(outcome, Outcome::Safe { .. }));
                }
            }
        }
    }
    (proofs, failures)
}

#[test]
fn verdicts_on_words_agree_with_enumeration() {
    let (proofs, failures) = compare_verdicts(words, 100);
    assert!(proofs >= 100 && failures >= 20, "{proofs} proofs, {failures} failures");
}

#[test]
fn verdicts_on_trees_agree_with_enumeration() {
    let (proofs, failures) = compare_verdicts(trees, 60);
    assert!(proofs >= 20 && failures >= 20, "{proofs} proofs, {failures} failures");
}

#[test]
fn a_printed_expression_has_the_language_of_its_automaton() {
    let meter = Meter::with_steps(u64::MAX);
    for (text, protocol) in protocols(words, 40) {
        let set = protocol.transducer().grow(&protocol.bad, &meter).unwrap();
        let Some(printed) = expression(&set, &protocol.alphabet) else { continue };
        let read = parse_set(&printed, &protocol.alphabet).unwrap().minimal(&meter).unwrap();
        assert!(read.is_same_as(&set, &meter).unwrap(), "{printed} for\n{text}");
    }
}

#[test]
fn the_checker_refuses_each_kind_of_false_invariant() {
    let protocol = model("alphabet t n\ninitial t n*\nstep .* t/n n/t .*\nbad .* t .* t .*");
    let meter = Meter::with_steps(u64::MAX);
    let proves = |text| {
        let set = parse_set(text, &protocol.alphabet).unwrap().minimal(&meter).unwrap();
        proves_safety(&set, &protocol, &meter).unwrap()
    };
    assert!(proves("n* t n*"));
    assert!(!proves("n+ t n*"), "it lacks the initial configurations");
    assert!(!proves("n{0,9} t n*"), "a step leaves it");
    assert!(!proves("n* t n* | t t"), "it holds a bad configuration");
}
