//! A property's result depends on the runs of a program, and not on which other states the search stored.

use super::samples::{ATOMS, Dice, EVENT, State, System};
use super::{EXACT, finding, formula};
use crate::analysis::{Holds, Options, Verdict};
use crate::logic::{Formula, Logic};
use crate::pts::AtomId;

const PROGRAM: Options = Options { program: true, ..EXACT };

fn calm(atoms: &[AtomId]) -> Vec<AtomId> {
    atoms.iter().copied().filter(|atom| ATOMS.contains(atom) && *atom != EVENT).collect()
}

/// A program in which each step is a draw, followed at once by whatever the target shows. Gives its observations, and
/// what a search might store: the moment after a draw only sometimes, and quiet states here and there.
fn observed_and_stored(program: &System, dice: &mut Dice) -> [System; 2] {
    let (mut observed, mut stored) = (program.clone(), program.clone());
    let add = |system: &mut System, atoms: Vec<AtomId>, row| {
        system.0.push(State { atoms, row });
        system.0.len() - 1
    };
    let quiet = |atoms: &[AtomId]| [atoms, &[AtomId::QUIET]].concat();
    for (index, State { atoms, row }) in program.0.iter().enumerate() {
        let before = calm(atoms);
        let drawing = if dice.below(2) == 0 { index } else { add(&mut stored, quiet(&before), row.clone()) };
        if drawing != index {
            stored.0[index].row = vec![(1, drawing)];
        }
        for (outcome, &(_, target)) in row.iter().enumerate() {
            let State { atoms: after, .. } = &program.0[target];
            if *after == before {
                continue;
            }
            observed.0[index].row[outcome].1 = add(&mut observed, before.clone(), vec![(1, target)]);
            if dice.below(2) == 0 {
                let onward = add(&mut stored, quiet(&calm(after)), program.0[target].row.clone());
                // Its outcomes are filled in below, from the target's.
                stored.0[onward].row = vec![(0, target)];
                let change = add(&mut stored, quiet(after), vec![(1, onward)]);
                stored.0[drawing].row[outcome].1 = add(&mut stored, before.clone(), vec![(1, change)]);
            }
        }
    }
    for index in 0..stored.0.len() {
        if let [(0, target)] = stored.0[index].row[..] {
            stored.0[index].row = stored.0[target].row.clone();
        }
    }
    [observed, stored]
}

#[test]
fn quiet_states_and_unstored_moments_change_no_result() {
    let everything = formula("a || !a || b || c", Logic::Ltl);
    for seed in 0..1000 {
        let mut dice = Dice::new(seed);
        let [observed, stored] = observed_and_stored(&dice.system(), &mut dice).map(|system| system.pts());
        for logic in [Logic::Ltl, Logic::Ctl] {
            let formula = Formula::And(vec![dice.tree(logic, 3, 12), everything.clone()]);
            let [expected, found] = [(&observed, EXACT), (&stored, PROGRAM)].map(|(pts, options)| {
                let found = finding(pts, &formula, logic, options);
                (found.exact, found.holds, found.bounds.map(|bounds| bounds.progress), found.counterexample.is_some())
            });
            assert_eq!(expected, found, "seed {seed}");
        }
    }
}

fn state(atoms: &[AtomId], row: &[(u128, usize)]) -> State {
    State { atoms: atoms.to_vec(), row: row.to_vec() }
}

#[test]
fn another_propertys_change_is_not_a_step() {
    let [a, b, _] = ATOMS;
    let states = vec![
        state(&[], &[(1, 1)]),
        state(&[AtomId::QUIET, b], &[(1, 2)]),
        state(&[AtomId::QUIET, a, b], &[(1, 3)]),
        state(&[AtomId::END], &[]),
    ];
    let pts = System(states).pts();
    for text in ["X a", "X b", "X X (a && b)"] {
        assert_eq!(finding(&pts, &formula(text, Logic::Ltl), Logic::Ltl, PROGRAM).holds, Holds::Surely, "{text}");
    }
}

#[test]
fn after_an_event_a_silent_loop_shows_no_more_events() {
    let states =
        vec![state(&[EVENT], &[(1, 1)]), state(&[AtomId::QUIET], &[(1, 2)]), state(&[AtomId::QUIET], &[(1, 1)])];
    let pts = System(states).pts();
    for (text, logic, verdict) in [
        ("G c", Logic::Ltl, Verdict::Fail),
        ("c && X G !c", Logic::Ltl, Verdict::Pass),
        ("AX AG !c && EX true", Logic::Ctl, Verdict::Pass),
    ] {
        assert_eq!(finding(&pts, &formula(text, logic), logic, PROGRAM).verdict, verdict, "{text}");
    }
}

#[test]
fn early_choices_count_but_are_not_observed() {
    let [a, b, _] = ATOMS;
    let states = vec![
        state(&[AtomId::EARLY], &[(1, 0), (1, 1), (3, 2)]),
        state(&[a, b, AtomId::END], &[]),
        state(&[a, AtomId::END], &[]),
    ];
    let pts = System(states).pts();
    let ltl = |text| finding(&pts, &formula(text, Logic::Ltl), Logic::Ltl, PROGRAM);
    assert_eq!((ltl("G a").holds, ltl("F end").holds), (Holds::Surely, Holds::AlmostSurely));
    assert_eq!(ltl("b").exact.unwrap()[0].to_string(), "3/4");
    let ctl = |text| finding(&pts, &formula(text, Logic::Ctl), Logic::Ctl, PROGRAM);
    assert_eq!(ctl("AG a").verdict, Verdict::Pass);
    assert_eq!(ctl("EF b").counterexample.unwrap().outcomes, [2]);
}
