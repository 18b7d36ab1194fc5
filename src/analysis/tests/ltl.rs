//! Tests of the LTL analysis, against the definition of LTL and known probabilities.

use dashu_ratio::RBig;

use super::samples::{ATOMS, Dice, State, System, letters, truth, word};
use super::{BUDGET, EXACT, exact_violation, finding, formula, property};
use crate::analysis::{Holds, Options, Property, SearchHints, Verdict, analyse, unexplored};
use crate::logic::Formula;
use crate::logic::Logic::Ltl;
use crate::pts::testing::{assert_contains, assert_pins, fraction};
use crate::pts::{AtomId, LabelSet};

const EVERY_PATH: Options = Options { every_path: true, exact: false, ..EXACT };

/// Endless flips of a coin, whose heads are `a`.
fn flips() -> System {
    System([vec![], vec![ATOMS[0]]].map(|atoms| State { atoms, row: vec![(1, 0), (1, 1)] }).into())
}

#[test]
fn the_automata_agree_with_the_meaning_of_ltl_on_lasso_words() {
    for seed in 0..3000 {
        let mut dice = Dice::new(seed);
        let (formula, length) = (dice.formula(Ltl), 1 + dice.below(7));
        let word = word((0..length).map(|_| dice.atoms()).collect(), dice.below(length));
        let expected = if truth(&word, &formula)[0] { Holds::Surely } else { Holds::No };
        assert_eq!(finding(&word.pts(), &formula, Ltl, EXACT).holds, expected, "seed {seed}");

        // Once every state can be left, only the Büchi automaton can find the word.
        let mut leaky = word.clone();
        leaky.0.iter_mut().for_each(|state| state.row.push((1, length)));
        leaky.0.push(State::default());
        let prefix_free = Formula::Always(Formula::Eventually(formula.clone().into()).into());
        let verdict = finding(&leaky.pts(), &prefix_free, Ltl, EVERY_PATH).verdict;
        assert_eq!(verdict == Verdict::Fail, !truth(&word, &prefix_free)[0], "seed {seed}");
    }
}

#[test]
fn a_formula_and_its_negation_sum_to_one() {
    for seed in 0..2000 {
        let mut dice = Dice::new(seed);
        let (pts, formula) = (dice.system().pts(), dice.formula(Ltl));
        let [lower, upper] = exact_violation(&pts, &formula);
        assert_eq!(lower, upper);
        assert_pins(finding(&pts, &formula, Ltl, Options::default()).bounds.unwrap().violation, &lower);
        assert_eq!(&exact_violation(&pts, &Formula::Not(formula.into()))[0] + lower, RBig::ONE, "seed {seed}");
    }
}

#[test]
fn the_interval_holds_the_truth_and_never_widens_as_the_search_grows() {
    for seed in 0..600 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.formula(Ltl));
        let ([truth, _], order) = (exact_violation(&system.pts(), &formula), dice.order(&system));
        let (mut before, mut progress_before) = ([RBig::ZERO, RBig::ONE], 0.0);
        for size in 0..=order.len() {
            let pts = system.partial(&order[..size]).pts();
            let bounds = finding(&pts, &formula, Ltl, Options::default()).bounds.unwrap();
            let now = exact_violation(&pts, &formula);
            assert!(before[0] <= now[0] && now[0] <= truth && truth <= now[1] && now[1] <= before[1], "seed {seed}");
            now.iter().for_each(|end| assert_contains(bounds.violation, end));
            assert!(RBig::try_from(bounds.progress).unwrap() + &now[1] <= RBig::ONE, "seed {seed}");
            assert!(bounds.progress >= progress_before - 1e-12, "seed {seed}");
            (before, progress_before) = (now, bounds.progress);
        }
    }
}

#[test]
fn without_negation_progress_is_the_probability_in_the_chain_with_a_sink() {
    let mut compared = 0;
    for seed in 0..4000 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.negation_free());
        let partial = system.partial(&dice.order(&system)[..1 + dice.below(system.0.len())]);
        let found = finding(&partial.pts(), &formula, Ltl, EVERY_PATH);
        if found.verdict == Verdict::Fail {
            continue;
        }
        let (mut closed, sink) = (partial.clone(), partial.0.len());
        closed.0.push(State::default());
        closed.0.iter_mut().filter(|state| state.row.is_empty()).for_each(|state| state.row.push((1, sink)));
        let progress = found.bounds.unwrap().progress;
        let in_closed = RBig::ONE - &exact_violation(&closed.pts(), &formula)[0];
        assert!((progress - in_closed.to_f64_fast()).abs() < 1e-12, "seed {seed}");
        assert!(1.0 - unexplored(&partial.pts(), &BUDGET).total.upper <= progress + 1e-12, "seed {seed}");
        compared += usize::from(0.0 < progress && progress < 1.0);
    }
    assert!(compared > 50, "{compared}");
}

#[test]
fn counterexamples_violate_and_sure_properties_have_none() {
    let mut unlikely_lassos = 0;
    for seed in 0..3000 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.formula(Ltl));
        let (pts, mut path) = (system.pts(), vec![0]);
        let found = finding(&pts, &formula, Ltl, EVERY_PATH);
        assert_eq!(found.counterexample.is_none(), found.holds == Holds::Surely, "seed {seed}");
        assert_eq!(found.verdict == Verdict::Pass, found.holds == Holds::Surely);
        unlikely_lassos += usize::from(found.holds == Holds::AlmostSurely);
        let Some(trace) = found.counterexample else {
            for _ in 0..20 {
                let row = &system.0[path[path.len() - 1]].row;
                let next = row[dice.below(row.len())].1;
                if let Some(loop_start) = path.iter().position(|&state| state == next) {
                    let letters = path.iter().map(|&state| system.0[state].atoms.clone()).collect();
                    assert!(truth(&word(letters, loop_start), &formula)[0], "seed {seed}");
                }
                path.push(next);
            }
            continue;
        };
        let mut letters = letters(&pts, &trace);
        let loop_start = trace.loop_start.unwrap_or(letters.len());
        if trace.loop_start.is_none() {
            letters.extend([dice.atoms(), dice.atoms()]);
        }
        assert!(!truth(&word(letters, loop_start), &formula)[0], "seed {seed}");
    }
    assert!(unlikely_lassos > 50, "{unlikely_lassos}");
}

#[test]
fn endless_flips_show_every_pattern_but_no_prefix_is_safe() {
    for (text, violation, holds, progress) in [
        ("G F a", "0", Holds::AlmostSurely, 0.0),
        ("G F (a && X (a && X !a))", "0", Holds::AlmostSurely, 0.0),
        ("F G (a -> X a)", "1", Holds::No, 0.0),
        ("F a", "0", Holds::AlmostSurely, 1.0),
        ("X (a U (!a && X a))", "1/2", Holds::No, 0.5),
        ("X X a || X X X a", "1/4", Holds::No, 0.75),
        ("G (a || !a) && (F a || G !a)", "0", Holds::Surely, 1.0),
    ] {
        let found = finding(&flips().pts(), &formula(text, Ltl), Ltl, EXACT);
        assert_eq!((&found.exact.unwrap()[0], found.holds), (&fraction(violation), holds), "{text}");
        assert!((found.bounds.unwrap().progress - progress).abs() < 1e-15, "{text}");
    }
}

#[test]
fn the_counterexample_is_the_most_probable_way_to_a_violation() {
    let end = |atoms: &[AtomId]| State { atoms: [atoms, &[AtomId::END]].concat(), row: Vec::new() };
    let pass = |atoms: &[AtomId], row: &[(u128, usize)]| State { atoms: atoms.to_vec(), row: row.to_vec() };
    let system = System(vec![
        pass(&[], &[(1, 2), (9, 1)]),
        pass(&ATOMS[..1], &[(1, 3), (2, 4)]),
        end(&ATOMS[..1]),
        end(&ATOMS[1..2]),
        end(&[]),
    ]);
    let found = finding(&system.pts(), &formula("G (a -> F b) && G !d", Ltl), Ltl, EXACT);
    assert_eq!(found.exact.unwrap()[0], fraction("7/10"));
    assert_eq!(found.never_true, [AtomId(8)]);
    let trace = found.counterexample.unwrap();
    assert_eq!((trace.outcomes, trace.loop_start), (vec![1, 1], None));
    assert!((trace.probability - 0.6).abs() < 1e-15);
}

#[test]
fn exact_arithmetic_decides_at_the_threshold() {
    let stay = |atoms: &[AtomId], index| State { atoms: atoms.to_vec(), row: vec![(1, index)] };
    let pts = System(vec![State { atoms: Vec::new(), row: vec![(1, 1), (2, 2)] }, stay(&ATOMS, 1), stay(&[], 2)]).pts();
    let just_below = fraction("1/3") - fraction("1/1000000000000000000000000000000");
    for (threshold, verdict) in [(fraction("1/3"), Verdict::Pass), (just_below, Verdict::Fail)] {
        let property = Property { threshold, ..property(&formula("G !a", Ltl), Ltl) };
        assert_eq!(analyse(&pts, &property, Options::default(), &BUDGET).verdict, verdict);
    }
}

#[test]
fn a_violation_too_rare_for_a_float_still_fails() {
    let mut states: Vec<_> =
        (0..2000).map(|index| State { atoms: Vec::new(), row: vec![(1, index + 1), (1, 2001)] }).collect();
    states.extend([vec![ATOMS[0], AtomId::END], vec![AtomId::END]].map(|atoms| State { atoms, row: Vec::new() }));
    let found = finding(&System(states).pts(), &formula("G !a", Ltl), Ltl, Options::default());
    assert_eq!((found.verdict, found.bounds.unwrap().violation.lower), (Verdict::Fail, 0.0));
}

#[test]
fn a_state_is_decided_when_it_settles_every_property() {
    let hints = |texts: &[&str]| {
        SearchHints::new(&texts.iter().map(|text| property(&formula(text, Ltl), Ltl)).collect::<Vec<_>>())
    };
    let labels = |atoms: &[AtomId]| LabelSet { atoms: atoms.into(), value: None };
    assert!(hints(&["G !a", "F b"]).is_decided(&labels(&ATOMS)));
    assert!(!hints(&["G !a", "F b"]).is_decided(&labels(&ATOMS[..1])));
    assert!(!hints(&["G !a", "G F b"]).is_decided(&labels(&ATOMS)));
    assert!(!hints(&["G a"]).is_decided(&labels(&[AtomId::EARLY])));
}
