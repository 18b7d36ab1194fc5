//! Timers and trackers on random runs, against the meaning of formulas and automata.

use std::time::Duration;

use dashu_ratio::RBig;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{automaton, meter, random, regions};
use crate::logic::timed::word::Tick;
use crate::logic::timed::{Refusal, Signal, Timers, Tracker, Verdict};
use crate::logic::{Deadline, Formula, Logic, parse};

/// Whether `formula` holds at `now` of a run whose last state repeats forever. Times are milliseconds.
fn holds<A>(formula: &Formula<A>, times: &[u64], now: usize, atom: &impl Fn(&A, usize) -> bool) -> bool {
    let at = |formula: &Formula<A>, position| holds(formula, times, position, atom);
    let within = |deadline: Deadline| {
        let age = |later: usize| Duration::from_millis(times[later] - times[now]);
        (now..times.len())
            .filter(move |&later| age(later) < deadline.limit || !deadline.strict && age(later) == deadline.limit)
    };
    let until = |p, q| (now..times.len()).find(|&later| at(q, later) || !at(p, later)).map(|later| at(q, later));
    match formula {
        Formula::Constant(value) => *value,
        Formula::Atom(name) => atom(name, now),
        Formula::Not(p) => !at(p, now),
        Formula::And(all) => all.iter().all(|p| at(p, now)),
        Formula::Or(any) => any.iter().any(|p| at(p, now)),
        Formula::Implies(p, q) => !at(p, now) || at(q, now),
        Formula::Iff(p, q) => at(p, now) == at(q, now),
        Formula::Eventually(p) => (now..times.len()).any(|later| at(p, later)),
        Formula::Always(p) => (now..times.len()).all(|later| at(p, later)),
        Formula::Until(p, q) => until(p, q).unwrap_or(false),
        Formula::WeakUntil(p, q) => until(p, q).unwrap_or(true),
        Formula::EventuallyWithin(deadline, p) => within(*deadline).any(|later| at(p, later)),
        Formula::AlwaysWithin(deadline, p) => within(*deadline).all(|later| at(p, later)),
        _ => panic!("the tests use no such operator"),
    }
}

/// The atoms `a`, `b` and `c` are the bits of a state.
fn formula(text: &str) -> Formula<u8> {
    parse(text, Logic::Ltl).unwrap().formula.map(|atom| 1 << (atom.to_string().as_bytes()[0] - b'a'))
}

#[test]
fn timers_keep_the_meaning_of_deadlines() {
    let mut random = Random::seed_from_u64(1);
    for text in [
        "F[<=2ms] a",
        "G[<2ms] (a || b)",
        "F[<0ms] a || G[<=0ms] b",
        "F[<=3ms] G a",
        "G (a -> F[<=2ms] b)",
        "G (a && c -> F[<0ms] b)",
        "G (a && c -> G[<=1ms] b)",
        "G (a && c -> G[<2ms] F b)",
        "G (a -> (c || (F[<2ms] b) && G[<=0ms] !c))",
        "G (a -> G[<=1ms] (b -> F[<=1ms] c))",
        "G (a -> G (b -> F[<=1ms] c))",
        "G[<=2ms] F[<=1ms] a",
        "F[<=2ms] G[<=2ms] a",
        "F (a && F[<=1ms] (b && !a))",
        "F (a && G[<=3ms] b)",
        "G !(a && F[<2ms] (b && c))",
        "G (a -> (b <-> F[<=1ms] c))",
        "(F[<=1ms] a) <-> !G (b -> F[<=1ms] c)",
    ] {
        let (formula, mut satisfied) = (formula(text), 0);
        let (timers, plain) = Timers::compile(&formula).unwrap();
        assert!(!plain.has_deadline());
        for _ in 0..400 {
            let states: Vec<u8> = (0..random.random_range(1..7)).map(|_| random.random()).collect();
            let (mut times, mut left, mut history) = (Vec::new(), timers.start(), Vec::new());
            for state in &states {
                let delay = if times.is_empty() { 0 } else { random.random_range(0..3) };
                times.push(times.last().unwrap_or(&0) + delay);
                timers.elapse(&mut left, delay * 1_000_000);
                timers.observe(&mut left, |bit| state & bit != 0);
                history.push(left.clone());
            }
            let expected = holds(&formula, &times, 0, &|bit, now| states[now] & bit != 0);
            let found = holds(&plain, &times, 0, &|signal, now| match signal {
                Signal::Atom(bit) => states[now] & bit != 0,
                Signal::Timer(timer) => timers.signals(&history[now], *timer),
            });
            assert_eq!(found, expected, "{text} on {states:?} at {times:?}");
            satisfied += usize::from(found);
        }
        assert!((5..395).contains(&satisfied), "{text} held {satisfied} times");
    }
}

#[test]
fn other_nestings_are_refused() {
    for (text, refusal) in [
        ("a U F[<=1s] b", Refusal::Operator),
        ("G F F[<=1s] b", Refusal::Operator),
        ("G (a -> F[<=1s] G b)", Refusal::Operand),
        ("G ((F[<=1s] a) || F[<=2s] b)", Refusal::Alternative),
    ] {
        assert_eq!(Timers::compile(&formula(text)).err(), Some(refusal), "{text}");
    }
}

/// Whether the tracker's verdicts show that `prefix` and then `cycle` forever is accepted. `None` if it gave up.
fn tracks(tracker: &Tracker, prefix: &[Tick], cycle: &[Tick]) -> Option<bool> {
    let mut runs = tracker.start();
    let mut read = |ticks: &[Tick]| {
        let mut verdicts = Vec::new();
        for (letter, delay) in ticks {
            tracker.elapse(&mut runs, (delay * RBig::from(1_000_000)).floor().try_into().unwrap());
            verdicts.extend(tracker.read(&mut runs, *letter)?.into_iter().chain(runs.verdict()));
            assert_eq!(tracker.runs(&runs.numbers()), runs);
        }
        Some(verdicts)
    };
    read(prefix)?;
    (0..40).try_for_each(|_| read(cycle).map(drop))?;
    let often = (0..40).map(|_| read(cycle)).collect::<Option<Vec<_>>>()?.concat();
    let lasts = |node| often.contains(&Verdict::Flashed(node)) && !often.contains(&Verdict::Removed(node));
    Some(often.contains(&Verdict::Accepted) || (0..4).any(lasts))
}

#[test]
fn a_tracker_accepts_what_its_automaton_does() {
    let (mut source, mut answers) = (Random::seed_from_u64(2), Vec::new());
    for round in 0..300 {
        let automaton =
            if round % 3 == 0 { random::deterministic(&mut source) } else { random::any(&mut source, &["x"], 6) };
        let tracker = Tracker::new(&automaton, &meter()).unwrap();
        for word in (0..5).map(|_| random::word(&mut source, 0)) {
            let answer = tracks(&tracker, &word.prefix, &word.cycle);
            assert!(
                answer.map_or(round % 3 != 0, |it| it == regions::accepts(&automaton, &word)),
                "{word:?}\n{automaton}"
            );
            answers.push(answer);
        }
    }
    let count = |answer| answers.iter().filter(|&&it| it == answer).count();
    assert!(count(Some(true)) >= 300 && count(Some(false)) >= 300 && count(None) < 100, "{}", count(None));
}

#[test]
fn the_end_repeats_while_time_passes() {
    for (edges, verdict) in [
        ("s -> t on end if x < 5\nt -> t on end if x > 100", Verdict::Accepted),
        ("s -> s on end if x < 5\ns -> t on end if x >= 5\nt -> s on end", Verdict::Accepted),
        ("s -> t on end\nt -> t on end if x < 5", Verdict::Rejected),
        ("s -> t on end\nt -> u on end\nu -> u on end", Verdict::Rejected),
    ] {
        let automaton = automaton(&format!("alphabet end\nclocks x\ninitial s\naccepting t\n{edges}"));
        let tracker = Tracker::new(&automaton, &meter()).unwrap();
        let mut runs = tracker.start();
        tracker.finish(&mut runs);
        assert_eq!(runs.verdict(), Some(verdict), "{edges}");
    }
}
