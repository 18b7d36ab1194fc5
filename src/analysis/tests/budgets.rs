//! Tests of the analysis on large formulas and under tight budgets.

use std::sync::atomic::AtomicBool;

use super::samples::{ATOMS, Dice, State, System};
use super::{BUDGET, EXACT, finding, formula, property};
use crate::analysis::{Budget, Holds, Limitation, Options, OverBudget, Verdict, analyse};
use crate::logic::Formula;
use crate::logic::Logic::{Ctl, Ltl};
use crate::pts::testing::assert_contains;
use crate::pts::{AtomId, Pts};

/// Steps go a little way onward. Each of 16 atoms holds in a tenth of the states.
fn corridor(states: usize, ending: &[State]) -> Pts {
    let mut dice = Dice::new(1);
    let mut state = |index: usize| State {
        atoms: (0..16).filter(|_| dice.below(10) == 0).map(|atom| AtomId(ATOMS[0].0 + atom)).collect(),
        row: [1, 2 + dice.below(5)].map(|ahead| (1, (index + ahead).min(states))).into(),
    };
    System((0..states).map(&mut state).chain(ending.iter().cloned()).collect()).pts()
}

fn responses() -> Formula<AtomId> {
    let text =
        ["ab", "de", "fg", "hi", "jk", "lm", "no", "pc"].map(|pair| format!("G ({} -> F {})", &pair[..1], &pair[1..]));
    formula(&text.join(" && "), Ltl)
}

#[test]
fn eight_responses_on_a_ring_need_no_product_of_all_eight() {
    let ring = corridor(20_000, &[State { atoms: Vec::new(), row: vec![(1, 0)] }]);
    let found = analyse(&ring, &property(&responses(), Ltl), EXACT, &Budget { memory: 24 << 20, ..BUDGET });
    assert_eq!((found.verdict, found.holds, found.limitation), (Verdict::Pass, Holds::Surely, None));
}

#[test]
fn a_large_conjunction_gets_the_same_bounds_without_storing_its_product() {
    let stop = |atoms: &[AtomId]| State { atoms: atoms.to_vec(), row: Vec::new() };
    let retry = State { atoms: Vec::new(), row: vec![(1, 4000), (1, 4001), (1, 4002)] };
    // The final state answers all requests but the last.
    let answers = [1, 4, 6, 8, 10, 12, 14].map(|letter| AtomId(ATOMS[0].0 + letter));
    let pts = corridor(4000, &[retry, stop(&[&answers[..], &[AtomId::END]].concat()), stop(&ATOMS[1..2])]);
    // The double negation hides the conjunction.
    let whole = finding(&pts, &Formula::Not(Formula::Not(responses().into()).into()), Ltl, Options::default());
    let streamed =
        analyse(&pts, &property(&responses(), Ltl), Options::default(), &Budget { memory: 24 << 20, ..BUDGET });
    assert_eq!((streamed.verdict, streamed.holds, streamed.limitation), (Verdict::Fail, Holds::No, None));
    let [one, other] = [&whole, &streamed]
        .map(|it| it.bounds.map(|it| [it.violation.lower, it.violation.upper, it.progress]).unwrap());
    assert!(one.iter().zip(other).all(|(one, other)| (one - other).abs() < 1e-12 && other > 0.0), "{one:?} {other:?}");
    assert!(streamed.counterexample.is_some());
}

#[test]
fn a_product_that_does_not_fit_gives_wider_bounds_and_says_so() {
    let pts = corridor(4000, &[State { atoms: vec![AtomId::END], row: Vec::new() }]);
    let negation = Formula::Not(responses().into());
    let whole = finding(&pts, &negation, Ltl, Options::default()).bounds.unwrap().violation;
    let cramped = analyse(&pts, &property(&negation, Ltl), Options::default(), &Budget { memory: 2 << 20, ..BUDGET });
    assert!(cramped.limitation.is_some());
    assert_contains(cramped.bounds.unwrap().violation, &whole.lower.try_into().unwrap());
}

#[test]
fn an_automaton_that_outgrows_its_budget_leaves_the_verdict_unknown() {
    // The residual remembers the last 40 letters.
    let text = format!("G (a -> {}b)", "X ".repeat(40));
    let flips = [vec![ATOMS[1]], ATOMS.to_vec()].map(|atoms| State { atoms, row: vec![(1, 0), (1, 1)] });
    let budget = Budget { memory: 16 << 20, ..BUDGET };
    let found = analyse(&System(flips.into()).pts(), &property(&formula(&text, Ltl), Ltl), Options::default(), &budget);
    assert_eq!((found.verdict, found.limitation), (Verdict::Unknown, Some(Limitation::Automaton)));
}

#[test]
fn an_interrupt_ends_a_large_analysis() {
    let pts = corridor(200_000, &[State { atoms: vec![AtomId::END], row: Vec::new() }]);
    let budget = Budget { interrupt: Some(&AtomicBool::new(true)), ..BUDGET };
    for (text, logic) in [("G (a -> F end)", Ltl), ("AG EF end", Ctl)] {
        let found = analyse(&pts, &property(&formula(text, logic), logic), Options::default(), &budget);
        assert_eq!((found.verdict, found.limitation), (Verdict::Unknown, Some(OverBudget::Interrupt.into())), "{text}");
    }
}
