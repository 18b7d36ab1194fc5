//! Tests of reachability, against closed forms and against exact elimination.

use std::sync::atomic::AtomicBool;

use dashu_int::UBig;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::pts::testing::{assert_contains, assert_pins, chain_of, fraction, uniform};
use crate::pts::{Pts, Weights};

const BAD: Goal = Goal(0);
const EXIT: Goal = Goal(1);

fn goals(is_bad: impl Fn(usize) -> bool) -> Goals<impl Fn(StateId) -> Option<Goal>, impl Fn(StateId) -> Goal> {
    Goals { stop: move |state: StateId| is_bad(state.index()).then_some(BAD), exit: |_| EXIT }
}

fn bounds(pts: &Pts, is_bad: impl Fn(usize) -> bool) -> Interval {
    reach(pts, &goals(is_bad), &Budget::UNLIMITED).of(|goal| goal == BAD)
}

fn one_in(base: u8, power: usize) -> RBig {
    RBig::from_parts(1.into(), UBig::from(base).pow(power))
}

/// State `length` is reached by outcome 0 of `length` choices in a row. Any other outcome ends the run.
fn streak(length: usize, outcomes: usize) -> Pts {
    let next = |state: usize, outcome| if outcome == 0 && state < length { state + 1 } else { length + 1 };
    chain_of(length + 2, |state| uniform((0..outcomes).map(|outcome| next(state, outcome))))
}

/// Picks a side, 7 to 3, and starts again unless `length` coins all fall heads. The first side ends in state 1.
fn slow_mixing(length: usize) -> Pts {
    chain_of(3 + 2 * length, |state| match state {
        0 => Some((Weights::Counts([7, 3].into()), vec![1 + 2 * length, 2 + 2 * length])),
        1 | 2 => uniform([state]),
        _ => uniform([state - 2, 0]),
    })
}

/// A walk from the centre of a cube, which leaves by each face alike, and a test for one face.
fn walk(side: usize, dimensions: u32) -> (Pts, impl Fn(usize) -> bool) {
    let strides: Vec<_> = (0..dimensions).map(|axis| (side + 1).pow(axis)).collect();
    let mut pts = chain_of((side + 1).pow(dimensions), |state| {
        let is_inside = strides.iter().all(|stride| (1..side).contains(&(state / stride % (side + 1))));
        if is_inside { uniform(strides.iter().flat_map(|stride| [state + stride, state - stride])) } else { None }
    });
    pts.set_initial(StateId((side / 2 * strides.iter().sum::<usize>()) as u32));
    (pts, move |state| state % (side + 1) == side)
}

#[test]
fn rare_events_keep_their_digits() {
    let power = 0.5_f64.powi(100);
    assert_eq!(bounds(&streak(100, 2), |state| state == 100), Interval { lower: power, upper: power });
    assert_pins(bounds(&streak(600, 3), |state| state == 600), &one_in(3, 600));
}

#[test]
fn what_underflows_is_still_positive() {
    let found = reach(&streak(2000, 2), &goals(|state| state == 2000), &Budget::UNLIMITED);
    assert_eq!(found.of(|goal| goal == BAD), Interval { lower: 0.0, upper: 0.0_f64.next_up() });
    assert_eq!(found.except(|goal| goal == BAD), Interval { lower: 1.0_f64.next_down(), upper: 1.0 });
}

#[test]
fn zero_and_one_come_from_the_graph() {
    let (pts, _) = walk(30, 2);
    let found = reach(&pts, &goals(|_| false), &Budget { memory: 0, ..Budget::UNLIMITED });
    assert_eq!((found.of(|goal| goal == BAD), found.of(|goal| goal == EXIT)), (Interval::ZERO, Interval::ONE));
}

#[test]
fn slow_mixing_is_no_harder() {
    for length in [1, 100, 5000] {
        assert_pins(bounds(&slow_mixing(length), |state| state == 1), &fraction("7/10"));
    }
    let exact = reach_exactly(&slow_mixing(100), &goals(|state| state == 1), &Budget::UNLIMITED).unwrap();
    assert_eq!(exact.of_one(BAD), fraction("7/10"));
}

#[test]
fn walks_leave_by_each_face_alike() {
    for (side, dimensions) in [(2, 1), (3000, 1), (4, 2), (20, 2), (100, 2), (16, 3), (4, 7)] {
        let (pts, is_east) = walk(side, dimensions);
        assert_pins(bounds(&pts, is_east), &(RBig::ONE / RBig::from(2 * dimensions)));
    }
    for side in [4, 12, 40] {
        let (pts, is_east) = walk(side, 2);
        assert_eq!(reach_exactly(&pts, &goals(is_east), &Budget::UNLIMITED).unwrap().of_one(BAD), fraction("1/4"));
    }
}

/// Each state has six targets, so elimination fills the matrix. The first choice enters it in several places.
#[test]
fn dense_components_are_solved_exactly() {
    const PRIME: u128 = (1 << 61) - 1;
    for seed in 0..12 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let states = random.random_range(30..45);
        let mut row = |state| {
            let mut counts: Box<[u128]> = (0..6).map(|_| random.random_range(1..2 << (seed % 4 * 6))).collect();
            if seed == 0 {
                // The prime of the p-adic solver divides every rate.
                counts[0] = PRIME - 5;
            }
            let targets = (0..6).map(|_| if state < 4 { state } else { random.random_range(1..states) });
            let targets = targets.collect::<Vec<_>>();
            (Weights::Counts(counts), if state == 0 { (4..10).collect() } else { targets })
        };
        let rows: Vec<Row> = (0..states).map(&mut row).collect();
        let pts = chain_of(states, |state| Some(rows[state].clone()));
        let stop = |state: StateId| (1..3).contains(&state.0).then_some(Goal(state.0));
        let found = reach_exactly(&pts, &Goals { stop, exit: |_| EXIT }, &Budget::UNLIMITED).unwrap();
        for goal in 1..3 {
            let truth = by_linear_algebra(&rows, &(0..states).map(|state| state == goal).collect::<Vec<_>>());
            assert_eq!(found.of_one(Goal(goal as u32)), truth, "{seed}");
        }
    }
}

/// A walk on a ring of columns that drifts down, 2 to 1, and starts one step up. Its height is a gambler's ruin.
#[test]
fn a_large_component_gives_tiny_results_their_digits() {
    for (height, width) in [(300, 30), (1200, 24)] {
        let mut pts = chain_of((height + 1) * width, |state| {
            let beside = |step| state / width * width + (state + step) % width;
            (1..height).contains(&(state / width)).then_some(())?;
            uniform([state + width, state - width, state - width, beside(1), beside(width - 1)])
        });
        pts.set_initial(StateId(width as u32));
        let truth = RBig::ONE / (RBig::ONE / one_in(2, height) - RBig::ONE);
        let found = bounds(&pts, |state| state / width == height);
        assert_contains(found, &truth);
        assert!(found.upper - found.lower <= 1e-9 * found.upper + 1e-285, "{found:?}");
    }
}

/// Every state leaves for the two ends in the ratio 1 to 2, however the walk among them goes.
#[test]
fn a_dense_component_that_is_rarely_left_is_iterated() {
    let (states, mut random) = (20_000, Xoshiro256PlusPlus::seed_from_u64(1));
    let pts = chain_of(states + 2, |state| {
        let onward = [(state + 1) % states, random.random_range(0..states), random.random_range(0..states)];
        let counts = [100_000, 300_000, 200_000, 1, 2];
        (state < states).then(|| (Weights::Counts(counts.into()), [&onward[..], &[states, states + 1]].concat()))
    });
    let budget = Budget { memory: 16 << 20, ..Budget::UNLIMITED };
    assert_pins(reach(&pts, &goals(|state| state == states), &budget).of(|goal| goal == BAD), &fraction("1/3"));
}

#[test]
fn a_slow_component_is_solved_without_room_for_its_factors() {
    for (side, dimensions) in [(24, 3), (120, 2)] {
        let (pts, is_east) = walk(side, dimensions);
        let found = reach(&pts, &goals(is_east), &Budget { memory: 9 << 20, ..Budget::UNLIMITED });
        assert_pins(found.of(|goal| goal == BAD), &(RBig::ONE / RBig::from(2 * dimensions)));
    }
}

/// Each round draws again unless `size - 1` coins fall heads, and then goes on with probability 999/1000.
#[test]
fn thousands_of_small_loops_in_a_row_stay_tight() {
    const ROUNDS: usize = 5000;
    for size in 2..=6 {
        let (last, failed) = (ROUNDS * size, ROUNDS * size + 1);
        let pts = chain_of(last + 2, |state| match state % size {
            _ if state >= last => uniform([state]),
            at if at + 1 == size => Some((Weights::Counts([999, 1, 7].into()), vec![state + 1, failed, state - at])),
            at => uniform([state + 1, state - at]),
        });
        assert_pins(bounds(&pts, |state| state == last), &fraction("999/1000").pow(ROUNDS as isize));
    }
}

#[test]
fn a_spent_budget_only_widens_the_bounds() {
    let (pts, is_east) = walk(150, 2);
    let interrupt = AtomicBool::new(true);
    for memory in [0, 8 << 20, usize::MAX] {
        let budget = Budget { memory, deadline: None, interrupt: Some(&interrupt) };
        let found = reach(&pts, &goals(&is_east), &budget);
        assert_contains(found.of(|goal| goal == BAD), &fraction("1/4"));
        assert_contains(found.except(|goal| goal == BAD), &fraction("3/4"));
        assert!(reach_exactly(&pts, &goals(&is_east), &budget).is_err());
    }
}

/// A fair walk from 1 gets to 0 before `n` with probability `1 - 1/n`, and a few rounds move little of that.
#[test]
fn the_core_of_a_component_is_solved_when_the_whole_is_too_much() {
    const STATES: usize = 200_000;
    let mut pts =
        chain_of(STATES + 1, |state| (1..STATES).contains(&state).then(|| uniform([state - 1, state + 1]))?);
    pts.set_initial(StateId(1));
    let (interrupt, late) = (AtomicBool::new(true), Some(std::time::Instant::now()));
    let budgets = [
        Budget { memory: 7 << 20, ..Budget::UNLIMITED },
        Budget { memory: 12 << 20, deadline: late, interrupt: None },
        Budget { memory: 12 << 20, deadline: None, interrupt: Some(&interrupt) },
    ];
    for budget in budgets {
        let found = reach(&pts, &goals(|state| state == 0), &budget).of(|goal| goal == BAD);
        assert_contains(found, &(RBig::ONE - RBig::ONE / RBig::from(STATES)));
        assert!(found.lower > 0.999, "{found:?}");
    }
}

#[test]
fn a_component_is_solved_frugally_when_no_solver_has_room() {
    let (pts, is_east) = walk(150, 2);
    let found = reach(&pts, &goals(&is_east), &Budget { memory: 5 << 20, ..Budget::UNLIMITED }).of(|goal| goal == BAD);
    assert_contains(found, &fraction("1/4"));
    assert!(found.upper - found.lower < 1e-9, "{found:?}");
}

#[test]
fn a_component_is_drained_in_place_when_memory_is_short() {
    let states = 30_000;
    let pts = chain_of(states + 2, |state| {
        (state < states).then(|| uniform([(state + 1) % states, state / 2, states, states + 1, states + 1]))?
    });
    let found = reach(&pts, &goals(|state| state == states), &Budget { memory: 0, ..Budget::UNLIMITED });
    assert_pins(found.of(|goal| goal == BAD), &fraction("1/3"));
}

type Row = (Weights, Vec<usize>);

fn random_row(state: usize, states: usize, random: &mut impl Rng) -> Row {
    let outcomes = random.random_range(1..=4);
    let forward_only = random.random_bool(0.3);
    let targets = (0..outcomes).map(|_| random.random_range(if forward_only { state } else { 0 }..states)).collect();
    let weights = match random.random_range(0..3) {
        0 => Weights::Uniform(outcomes),
        1 => Weights::Counts((0..outcomes).map(|_| random.random_range(1..10)).collect()),
        _ => Weights::Counts((0..outcomes).map(|_| 1 << random.random_range(0..60)).collect()),
    };
    (weights, targets)
}

/// The probability of a bad state by textbook Gauss-Jordan elimination, which shares nothing with the solvers.
fn by_linear_algebra(rows: &[Row], bad: &[bool]) -> RBig {
    let states = rows.len();
    let mut can_fail = bad.to_vec();
    for state in (0..states).cycle().take(states * states) {
        can_fail[state] |= rows[state].1.iter().any(|&target| can_fail[target]);
    }
    let mut matrix = vec![vec![RBig::ZERO; states + 1]; states];
    for (state, (weights, targets)) in rows.iter().enumerate() {
        matrix[state][state] = RBig::ONE;
        if bad[state] {
            matrix[state][states] = RBig::ONE;
        } else if can_fail[state] {
            targets.iter().zip(weights.fractions()).for_each(|(&target, part)| matrix[state][target] -= part);
        }
    }
    for pivot in (1..states).rev() {
        let pivot_row = matrix[pivot].clone();
        for row in matrix[..pivot].iter_mut().filter(|row| !row[pivot].is_zero()) {
            let factor = &row[pivot] / &pivot_row[pivot];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, term)| *entry -= &factor * term);
        }
    }
    &matrix[0][states] / &matrix[0][0]
}

/// The search adds one transition at a time, in any order.
#[test]
fn every_partial_search_contains_the_answer_and_none_widens() {
    for seed in 0..150 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let states = random.random_range(1..=30);
        let rows: Vec<_> = (0..states).map(|state| random_row(state, states, &mut random)).collect();
        let bad: Vec<_> = (0..states).map(|state| state > 0 && random.random_bool(0.08)).collect();
        let truth = by_linear_algebra(&rows, &bad);
        let mut steps: Vec<_> = (0..states).flat_map(|state| vec![state; rows[state].1.len()]).collect();
        steps.shuffle(&mut random);
        let mut explored = vec![0; states];
        let mut previous = Interval { lower: 0.0, upper: 1.0 };
        for (done, &step) in (1..).zip(&steps) {
            explored[step] += 1;
            let pts = chain_of(states, |state| {
                let ((weights, targets), known) = (&rows[state], explored[state]);
                (known > 0).then(|| (Weights::Fractions(weights.fractions()[..known].into()), targets[..known].into()))
            });
            let goals = goals(|state| bad[state]);
            let found = reach(&pts, &goals, &Budget::UNLIMITED);
            let bounds = Interval { lower: found.of(|goal| goal == BAD).lower, upper: found.of(|_| true).upper };
            assert_contains(bounds, &truth);
            let rounding = 1.0 + 1e-14;
            assert!(previous.lower <= bounds.lower * rounding && bounds.upper <= previous.upper * rounding, "{seed}");
            previous = bounds;
            if done == steps.len() {
                assert_pins(bounds, &truth);
                assert_eq!(reach_exactly(&pts, &goals, &Budget::UNLIMITED).unwrap().of_one(BAD), truth, "{seed}");
            }
        }
    }
}
