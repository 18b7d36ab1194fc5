//! Tests of LTL, CTL and the other findings on decision processes, against enumeration and against chains.

use dashu_ratio::RBig;

use super::processes::{Process, members};
use super::samples::{ATOMS, Dice, State, System, letters, truth, word};
use super::{BUDGET, EXACT, exact_violation, finding, formula};
use crate::analysis::{Finding, Holds, Options, Verdict, final_values, unexplored};
use crate::logic::Formula;
use crate::logic::Logic::{Ctl, Ltl};
use crate::pts::testing::{assert_contains, assert_pins, fraction};
use crate::pts::{AtomId, Interval, LabelSet, Loss, Pts, StateId, ThreadId, Weights};

/// The automaton's state, and whether `a` and `b` hold.
type Seen = (u8, bool, bool);
/// A formula, the steps of a deterministic automaton for it, and whether it accepts what is seen infinitely often.
type Automaton = (&'static str, fn(Seen) -> u8, fn(&[Seen]) -> bool);

const AUTOMATA: [Automaton; 11] = [
    ("G (a || b)", |(q, a, b)| q | u8::from(!a && !b), |all| all[0].0 == 0),
    ("F (a && b)", |(q, a, b)| q | u8::from(a && b), |all| all[0].0 == 1),
    (
        "a U b",
        |(q, a, b)| {
            if q != 0 {
                q
            } else if b {
                1
            } else {
                2 * u8::from(!a)
            }
        },
        |all| all[0].0 == 1,
    ),
    ("G F a", |_| 0, |all| all.iter().any(|it| it.1)),
    ("F G a", |_| 0, |all| all.iter().all(|it| it.1)),
    ("G F a -> G F b", |_| 0, |all| !all.iter().any(|it| it.1) || all.iter().any(|it| it.2)),
    ("F G a || F G b", |_| 0, |all| all.iter().all(|it| it.1) || all.iter().all(|it| it.2)),
    ("G F a <-> G F (b && !a)", |_| 0, |all| all.iter().any(|it| it.1) == all.iter().any(|it| it.2 && !it.1)),
    ("G (a -> F b)", |(q, a, b)| u8::from(!b && (a || q == 1)), |all| all.iter().any(|it| it.0 == 0)),
    ("F G (a || X b)", |(q, a, b)| u8::from(!a) | u8::from(q & 1 == 1 && !b) << 1, |all| all.iter().all(|it| it.0 < 2)),
    ("F (a && X G b)", |(q, a, b)| if q > 0 && b { 2 } else { u8::from(a) }, |all| all.iter().all(|it| it.0 == 2)),
];

fn least(found: &Finding) -> [RBig; 2] {
    found.least.clone().unwrap().exact.unwrap()
}

#[test]
fn the_optima_are_those_of_the_product_with_a_deterministic_automaton() {
    let (mut differing, mut unlikely) = (0, 0);
    for seed in 0..2200 {
        let (process, (text, step, accepts)) = (Dice::new(seed).process(), AUTOMATA[seed as usize % AUTOMATA.len()]);
        let seen = |tag, atoms: &[AtomId]| (tag, atoms.contains(&ATOMS[0]), atoms.contains(&ATOMS[1]));
        let (product, tags) = process.product(|tag, atoms| step(seen(tag, atoms)));
        if product.len() > 9 {
            continue;
        }
        let union = |is_probable, wanted: bool| {
            let shown = |set| members(set).map(|it| seen(tags[it], &product.system.0[it].atoms)).collect::<Vec<_>>();
            product
                .fair_sets(is_probable)
                .into_iter()
                .filter(|&set| accepts(&shown(set)) == wanted)
                .fold(0, |all, set| all | set)
        };
        let greatest = product.greatest_reach(union(true, false));
        let lowest = RBig::ONE - product.greatest_reach(union(true, true));
        let (pts, formula) = (process.pts(), formula(text, Ltl));
        let found = finding(&pts, &formula, Ltl, EXACT);
        assert_eq!((&found.exact.as_ref().unwrap()[1], &least(&found)[0]), (&greatest, &lowest), "seed {seed}");

        let (found, risky) = (finding(&pts, &formula, Ltl, Options::default()), union(false, false));
        assert_pins(found.bounds.unwrap().violation, &greatest);
        assert_pins(found.least.unwrap().bounds, &lowest);
        let holds = if risky == 0 { Holds::Surely } else { Holds::AlmostSurely };
        assert_eq!(found.holds, if greatest.is_zero() { holds } else { Holds::No }, "seed {seed}");
        let is_at_risk = |set: &u32| members(*set).all(|node| product.after(node, !0) & risky != 0);
        let never_safe = product.fair_sets(true).into_iter().filter(is_at_risk).fold(0, |all, set| all | set);
        let progress = RBig::ONE - product.greatest_reach(never_safe);
        assert!((found.bounds.unwrap().progress - progress.to_f64_fast()).abs() < 1e-12, "seed {seed}");
        differing += usize::from(greatest != lowest);
        unlikely += usize::from(found.holds == Holds::AlmostSurely);
    }
    assert!(differing > 100 && unlikely > 50, "{differing} {unlikely}");
}

#[test]
fn without_a_choice_every_formula_has_the_probability_of_the_chain() {
    for seed in 0..1500 {
        let mut dice = Dice::new(seed);
        let (system, formula) = (dice.system(), dice.formula(Ltl));
        let system = system.partial(&dice.order(&system)[..system.0.len() - dice.below(2).min(system.0.len() - 1)]);
        let expected = finding(&system.pts(), &formula, Ltl, EXACT);
        let process = Process { threads: vec![Vec::new(); system.0.len()], system };
        let found = finding(&process.pts(), &formula, Ltl, EXACT);
        assert_eq!((&found.exact, found.holds), (&expected.exact, expected.holds), "seed {seed}");
        assert_eq!(Some(least(&found)), expected.exact, "seed {seed}");
        assert!((found.bounds.unwrap().progress - expected.bounds.unwrap().progress).abs() < 1e-12, "seed {seed}");
    }
}

#[test]
fn any_fair_scheduler_lies_between_the_optima_and_negation_swaps_them() {
    for seed in 0..1000 {
        let mut dice = Dice::new(seed);
        let (process, formula) = (dice.process(), dice.formula(Ltl));
        let found = finding(&process.pts(), &formula, Ltl, EXACT);
        let ([lowest, _], [greatest, _]) = (least(&found), found.exact.unwrap());
        let [random, _] = exact_violation(&process.system.pts(), &formula);
        assert!(lowest <= random && random <= greatest, "seed {seed}");
        assert_eq!(
            &exact_violation(&process.pts(), &Formula::Not(formula.into()))[0] + lowest,
            RBig::ONE,
            "seed {seed}"
        );
    }
}

#[test]
fn the_bounds_of_a_partial_search_contain_the_complete_answer() {
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let (process, formula, tree) = (dice.process(), dice.formula(Ltl), dice.formula(Ctl));
        let (whole, order) = (finding(&process.pts(), &formula, Ltl, EXACT), dice.order(&process.system));
        let verdict = finding(&process.pts(), &tree, Ctl, EXACT).verdict;
        for size in 0..order.len() {
            let pts = Process { system: process.system.partial(&order[..size]), ..process.clone() }.pts();
            let (exact, bounded) =
                (finding(&pts, &formula, Ltl, EXACT), finding(&pts, &formula, Ltl, Options::default()));
            let greatest =
                (exact.exact.clone().unwrap(), whole.exact.clone().unwrap(), bounded.bounds.unwrap().violation);
            for (ends, [truth, _], bounds) in [greatest, (least(&exact), least(&whole), bounded.least.unwrap().bounds)]
            {
                assert!(ends[0] <= truth && truth <= ends[1], "seed {seed}");
                assert_pins(Interval { upper: bounds.lower * (1.0 + 1e-10), ..bounds }, &ends[0]);
                assert_pins(Interval { lower: bounds.upper * (1.0 - 1e-10), ..bounds }, &ends[1]);
            }
            assert!(bounded.bounds.unwrap().progress <= whole.bounds.unwrap().progress + 1e-12, "seed {seed}");
            assert!([Verdict::Unknown, verdict].contains(&finding(&pts, &tree, Ctl, EXACT).verdict), "seed {seed}");
        }
    }
}

#[test]
fn counterexamples_are_fair_and_violate() {
    let mut lassos = 0;
    for seed in 0..2000 {
        let mut dice = Dice::new(seed);
        let (process, formula) = (dice.process(), dice.formula(Ltl));
        let pts = process.pts();
        let found = finding(&pts, &formula, Ltl, Options { every_path: true, ..Options::default() });
        assert_eq!(found.counterexample.is_none(), found.holds == Holds::Surely, "seed {seed}");
        let Some(trace) = found.counterexample else { continue };
        let shown = letters(&pts, &trace);
        let start = trace.loop_start.unwrap_or(shown.len() - 1);
        assert!(process.is_fair(&trace) && !truth(&word(shown, start), &formula)[0], "seed {seed}");
        lassos += usize::from(trace.loop_start.is_some());
    }
    assert!(lassos > 150, "{lassos}");
}

#[test]
fn ctl_ranges_over_fair_paths() {
    let mut mattered = 0;
    for seed in 0..1500 {
        let process = Dice::new(seed).process();
        let has_a = |state: &usize| process.system.0[*state].atoms.contains(&ATOMS[0]);
        let within = (0..process.len()).filter(has_a).fold(0, |set, state| set | 1 << state);
        let reached = if has_a(&0) { process.after(0, within) } else { 0 };
        let expected = process.fair_sets(false).iter().any(|set| set & reached == *set);
        let (pts, always) = (process.pts(), formula("EG a", Ctl));
        let found = finding(&pts, &always, Ctl, EXACT);
        assert_eq!((found.verdict == Verdict::Pass, found.witness.is_some()), (expected, expected), "seed {seed}");
        if let Some(trace) = found.witness {
            assert!(trace.loop_start.is_some() && process.is_fair(&trace), "seed {seed}");
            assert!(letters(&pts, &trace).iter().all(|atoms| atoms.contains(&ATOMS[0])), "seed {seed}");
        }
        mattered += usize::from(expected != truth(&process.system, &always)[0]);
    }
    assert!(mattered > 10, "{mattered}");
}

/// Each row has atoms, targets and threads. A row without threads is a fair draw.
fn process(rows: &[(&[AtomId], &[usize], &[u32])]) -> Process {
    let state = |&(atoms, targets, _): &(&[AtomId], &[usize], _)| State {
        atoms: atoms.into(),
        row: targets.iter().map(|&target| (1, target)).collect(),
    };
    let threads = rows.iter().map(|(.., threads)| threads.iter().copied().map(ThreadId).collect());
    Process { system: System(rows.iter().map(state).collect()), threads: threads.collect() }
}

const PROGRAM: Options = Options { program: true, ..EXACT };
const QUIET: AtomId = AtomId::QUIET;

#[test]
fn a_counterexample_is_most_probable_and_then_switches_least() {
    let pts = process(&[
        (&[], &[1, 2, 3], &[0, 1, 2]),
        (&[], &[6, 7], &[]),
        (&[], &[4], &[2]),
        (&[], &[5], &[2]),
        (&[], &[6], &[1]),
        (&[], &[4, 8], &[2, 2]),
        (&[ATOMS[0], AtomId::END], &[], &[]),
        (&[AtomId::END], &[], &[]),
        (&[], &[6], &[2]),
    ])
    .pts();
    let trace = finding(&pts, &formula("G !a", Ltl), Ltl, EXACT).counterexample.unwrap();
    assert_eq!((trace.outcomes, trace.probability), (vec![2, 0, 1, 0], 1.0));
}

#[test]
fn a_wait_that_must_end_is_not_observed_and_a_livelock_is() {
    // Thread 0 spins until thread 1 has set `a`.
    let waits = process(&[
        (&[ATOMS[2]], &[1], &[]),
        (&[QUIET], &[1, 2], &[0, 1]),
        (&[QUIET, ATOMS[0]], &[3], &[]),
        (&[AtomId::END, ATOMS[0]], &[], &[]),
    ]);
    for (text, logic) in [("X a", Ltl), ("F end", Ltl), ("AF end", Ctl), ("AX a", Ctl)] {
        assert_eq!(finding(&waits.pts(), &formula(text, logic), logic, PROGRAM).holds, Holds::Surely, "{text}");
    }
    // Both threads can go on forever without a change, or thread 1 can toggle `a`.
    let livelock =
        process(&[(&[ATOMS[2]], &[1], &[]), (&[QUIET], &[1, 1, 2], &[0, 1, 1]), (&[QUIET, ATOMS[0]], &[1], &[1])]);
    for text in ["G F a", "c -> X a", "X F c || G F a"] {
        let found = finding(&livelock.pts(), &formula(text, Ltl), Ltl, PROGRAM);
        assert_eq!(found.exact, Some([RBig::ONE; 2]), "{text}");
    }
}

#[test]
fn a_deadlock_is_no_end_and_follows_no_draw() {
    let mut pts = process(&[(&[], &[1], &[0]), (&[QUIET], &[2], &[])]).pts();
    let deadlocked = pts.intern_labels(&LabelSet { atoms: [ATOMS[0]][..].into(), value: None });
    pts.add_final(deadlocked);
    assert_eq!(finding(&pts, &formula("X G a", Ltl), Ltl, PROGRAM).holds, Holds::Surely);
    let found = finding(&pts, &formula("F end", Ltl), Ltl, PROGRAM);
    assert_eq!((least(&found), found.counterexample.unwrap().loop_start), ([RBig::ONE; 2], None));
}

/// The scheduler picks one of two draws, each among three of these endings.
fn two_draws(add: impl Fn(&mut Pts, usize) -> StateId, draws: [[usize; 3]; 2]) -> Pts {
    let mut pts = process(&[(&[], &[1, 2], &[0, 1]), (&[], &[], &[]), (&[], &[], &[])]).pts();
    let endings = [0, 1, 2].map(|index| add(&mut pts, index));
    let weights = pts.intern_weights(&Weights::Uniform(3));
    (1..).zip(draws).for_each(|(state, draw)| pts.set_row(StateId(state), weights, &draw.map(|it| endings[it])));
    pts
}

#[test]
fn what_is_unexplored_is_the_most_that_a_scheduler_can_get() {
    let add = |pts: &mut Pts, index| {
        let plain = pts.intern_labels(&LabelSet::default());
        match index {
            0 => pts.add_final(plain),
            1 => pts.add_state(plain),
            _ => pts.add_lost(&Loss { what: String::new(), at: None }),
        }
    };
    let found = unexplored(&two_draws(add, [[0, 0, 1], [0, 2, 2]]), &BUDGET);
    for (bounds, truth) in [(found.total, "2/3"), (found.frontier, "1/3"), (found.losses[0], "2/3")] {
        assert_pins(bounds, &fraction(truth));
    }
}

#[test]
fn a_final_value_has_bounds_from_the_best_scheduler_to_the_worst() {
    let add = |pts: &mut Pts, index: usize| {
        let labels =
            pts.intern_labels(&LabelSet { value: Some(["-3", "0", "6"][index].into()), ..LabelSet::default() });
        pts.add_final(labels)
    };
    for exact in [false, true] {
        let found = final_values(&two_draws(add, [[0, 1, 0], [2, 1, 2]]), false, exact, &BUDGET);
        let quantities = found.values.iter().map(|(_, it)| it).chain(&found.mean);
        let expected = [["0", "2/3"], ["1/3", "1/3"], ["0", "2/3"], ["-2", "4"]].map(|ends| ends.map(fraction));
        assert_eq!(quantities.clone().count(), expected.len());
        for (quantity, [lowest, greatest]) in quantities.zip(expected) {
            [&lowest, &greatest].into_iter().for_each(|end| assert_contains(quantity.bounds, end));
            assert!(quantity.bounds.upper - quantity.bounds.lower < (&greatest - &lowest).to_f64_fast() + 1e-12);
            assert_eq!(quantity.exact.as_ref(), (exact && lowest == greatest).then_some(&lowest));
            assert_eq!(quantity.exact_range, (exact && lowest != greatest).then_some([lowest, greatest]));
        }
    }
}
