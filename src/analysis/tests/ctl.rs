//! Tests of the CTL analysis, against the definition of CTL by fixed points.

use super::samples::{ATOMS, Dice, State, System, letters, truth, word};
use super::{finding, formula};
use crate::analysis::{Options, Verdict};
use crate::logic::Logic::Ctl;
use crate::logic::{Formula, Quantifier};
use crate::pts::AtomId;

#[test]
fn a_complete_search_agrees_with_fixed_points_and_a_partial_one_never_contradicts_it() {
    let mut decided_early = 0;
    for seed in 0..1500 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.formula(Ctl));
        let expected = if truth(&system, &formula)[0] { Verdict::Pass } else { Verdict::Fail };
        let (order, mut known) = (dice.order(&system), false);
        for size in 0..=order.len() {
            let verdict = finding(&system.partial(&order[..size]).pts(), &formula, Ctl, Options::default()).verdict;
            assert!(verdict == expected || (verdict == Verdict::Unknown && !known), "seed {seed}");
            known = verdict == expected;
            decided_early += usize::from(known && size == 1 && order.len() > 3);
        }
        assert!(known, "seed {seed}");
    }
    assert!(decided_early > 100, "{decided_early}");
}

#[test]
fn a_witness_shows_its_path_formula_and_a_counterexample_refutes_it() {
    for seed in 0..4000 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.formula(Ctl));
        let Formula::Quantified(quantifier, path) = &formula else { continue };
        let pts = system.pts();
        let found = finding(&pts, &formula, Ctl, Options::default());
        let exists = *quantifier == Quantifier::Exists;
        let trace = if exists { found.witness } else { found.counterexample };
        assert_eq!(trace.is_some(), (found.verdict == Verdict::Pass) == exists, "seed {seed}");
        let Some(trace) = trace else { continue };
        // The operands become atoms, which hold where the system says they do.
        let operands: Vec<_> = path.operands().into_iter().map(|operand| truth(&system, operand)).collect();
        let shown = trace.states[..letters(&pts, &trace).len()].iter();
        let letter = |state: usize| (0..operands.len()).filter(|&at| operands[at][state]).map(|at| ATOMS[at]).collect();
        let mut letters: Vec<Vec<AtomId>> = shown.map(|state| letter(state.index())).collect();
        let loop_start = trace.loop_start.unwrap_or(letters.len());
        if trace.loop_start.is_none() {
            letters.push(dice.atoms());
        }
        let text = match **path {
            Formula::Next(_) => "AX a",
            Formula::Eventually(_) => "AF a",
            Formula::Always(_) => "AG a",
            Formula::Until(..) => "A(a U b)",
            Formula::Release(..) => "A(a R b)",
            _ => "A(a W b)",
        };
        assert_eq!(truth(&word(letters, loop_start), &self::formula(text, Ctl))[0], exists, "seed {seed}");
    }
}

#[test]
fn a_counterexample_goes_on_into_the_operand_that_fails() {
    let state = |atoms: &[AtomId], row: &[(u128, usize)]| State { atoms: atoms.to_vec(), row: row.to_vec() };
    let states = vec![
        state(&[], &[(1, 0), (1, 1)]),
        state(&ATOMS[..1], &[(1, 3), (1, 2)]),
        state(&[], &[(1, 2)]),
        state(&ATOMS[1..2], &[(1, 0)]),
    ];
    let found = finding(&System(states).pts(), &formula("AG (a -> AF b)", Ctl), Ctl, Options::default());
    let trace = found.counterexample.unwrap();
    assert_eq!((trace.outcomes, trace.loop_start), (vec![1, 1, 0], Some(2)));
}

#[test]
fn constants_are_known_behind_an_exit() {
    let pts = System(vec![State::default()]).pts();
    for (text, verdict) in [
        ("AG true", Verdict::Pass),
        ("EF false", Verdict::Fail),
        ("EX true", Verdict::Pass),
        ("EF a", Verdict::Unknown),
    ] {
        assert_eq!(finding(&pts, &formula(text, Ctl), Ctl, Options::default()).verdict, verdict, "{text}");
    }
}
