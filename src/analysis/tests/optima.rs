//! Tests of end components and optimal values, against enumeration and known probabilities.

use dashu_ratio::RBig;

use super::processes::{Process, members, shared_coin};
use super::samples::{Dice, State, System};
use super::{BUDGET, EXACT, finding, formula};
use crate::analysis::backward::{self, Bounded, Earnings, Value};
use crate::analysis::mdp::{EndComponents, Optimum, Runs, Solvable, optimal_values};
use crate::analysis::{Budget, Options};
use crate::logic::Logic::Ltl;
use crate::pts::testing::{assert_contains, assert_pins, fraction};
use crate::pts::{Interval, Pts, StateId, ThreadId};

#[test]
fn the_fair_components_are_the_largest_sets_in_which_a_fair_run_can_stay() {
    for (seed, runs) in (0..1200).zip([Runs::Probable, Runs::Possible].into_iter().cycle()) {
        let process = Dice::new(seed).process();
        let (pts, all) = (process.pts(), process.fair_sets(runs == Runs::Probable));
        let is_largest = |set: &u32| all.iter().all(|other| other == set || other & set != *set);
        let mut found = Vec::new();
        let collect = |states: &[StateId]| found.push(states.iter().fold(0, |set, state| set | 1 << state.0));
        EndComponents::new(&pts, runs, &BUDGET).for_each_fair(pts.state_ids(), |_| true, collect).unwrap();
        found.sort_unstable();
        assert_eq!(found, all.iter().copied().filter(is_largest).collect::<Vec<_>>(), "seed {seed}");
    }
}

/// Runs stop with the value of a state that has one, and earn 0 by going on forever.
fn earnings<V: Value>(
    stops: &[Option<RBig>],
    rewards: &[u8],
) -> Earnings<V, impl Fn(StateId) -> Option<V>, impl Fn(StateId) -> V> {
    Earnings {
        stop: |state: StateId| stops[state.index()].as_ref().map(V::of),
        reward: |state: StateId| V::of(&rewards[state.index()].into()),
        exit: V::ZERO,
        endless: V::ZERO,
    }
}

fn optima<V: Solvable>(pts: &Pts, stops: &[Option<RBig>], rewards: &[u8], optimum: Optimum) -> Vec<V> {
    optimal_values(pts, pts.state_ids(), &earnings(stops, rewards), optimum, &BUDGET).unwrap()
}

/// The optimum of each state over memoryless policies, and `None` for infinity. A policy that aims low must stop, or come
/// to a fair set in which nothing is earned. One that aims high may stay anywhere, since it loses nothing by leaving.
fn by_enumeration(process: &Process, stops: &[Option<RBig>], rewards: &[u8], optimum: Optimum) -> Vec<Option<RBig>> {
    let (mut stops, is_least) = (stops.to_vec(), optimum == Optimum::Least);
    let is_free = |set: &u32| members(*set).all(|state| stops[state].is_none() && rewards[state] == 0);
    let free = process.fair_sets(true).into_iter().filter(is_free).fold(0, |all, set| all | set);
    members(free).filter(|_| is_least).for_each(|state| stops[state] = Some(RBig::ZERO));
    let values = |chain: &System| -> Vec<Option<RBig>> {
        let pts = chain.pts();
        let endless = if is_least { Bounded::infinite() } else { Bounded::ZERO };
        let bounded = Earnings { endless, ..earnings(&stops, rewards) };
        let bounded = backward::values(&pts, pts.state_ids(), &bounded, &BUDGET).unwrap();
        let finite = pts.state_ids().filter(|state| !bounded[state.index()].is_infinite());
        let exact = backward::values::<RBig>(&pts, finite, &earnings(&stops, rewards), &BUDGET).unwrap();
        exact.into_iter().zip(bounded).map(|(exact, bounded)| (!bounded.is_infinite()).then_some(exact)).collect()
    };
    let all: Vec<_> = process.chains().iter().map(values).collect();
    let best = |state: usize| {
        let values = all.iter().map(|values| (values[state].is_none(), &values[state]));
        if is_least { values.min() } else { values.max() }.unwrap().1.clone()
    };
    (0..process.len()).map(best).collect()
}

#[test]
fn optimal_values_are_those_of_the_best_memoryless_policy() {
    let (mut infinite, mut fractional) = (0, 0);
    for seed in 0..2400 {
        let mut dice = Dice::new(seed);
        let (process, optimum) = (dice.process(), [Optimum::Least, Optimum::Greatest][dice.below(2)]);
        let stop = |dice: &mut Dice| ["0", "1", "1/3"].get(dice.below(11)).map(|it| fraction(it));
        let mut stops: Vec<_> = (0..process.len()).map(|_| stop(&mut dice)).collect();
        let rewards: Vec<_> = (0..process.len()).map(|_| [1, 3, 0, 0, 0][dice.below(5)] * (seed % 2) as u8).collect();
        let (pts, expected) = (process.pts(), by_enumeration(&process, &stops, &rewards, optimum));
        for (bounded, expected) in optima::<Bounded>(&pts, &stops, &rewards, optimum).into_iter().zip(&expected) {
            assert_eq!(bounded.is_infinite(), expected.is_none(), "seed {seed}");
            infinite += usize::from(expected.is_none());
            let Some(expected) = expected else { continue };
            assert_pins(bounded.interval(), expected);
            assert_eq!(bounded == Bounded::ZERO, expected.is_zero(), "seed {seed}");
            assert!(seed % 2 == 1 || (bounded == Bounded::ONE) == expected.is_one(), "seed {seed}");
            fractional += usize::from(*expected.denominator() > 3_u8.into());
        }
        let beyond = RBig::from(1_u64 << 60);
        stops
            .iter_mut()
            .zip(&expected)
            .filter(|(_, it)| it.is_none())
            .for_each(|(stop, _)| *stop = Some(beyond.clone()));
        let expected: Vec<_> = expected.into_iter().map(|it| it.unwrap_or(beyond.clone())).collect();
        assert_eq!(optima::<RBig>(&pts, &stops, &rewards, optimum), expected, "seed {seed}");
    }
    assert!(infinite > 500 && fractional > 300, "{infinite} {fractional}");
}

/// A ring of scheduling points, each with two draws that rarely leave it. States 0 and 1 are the ways out.
fn ring(length: usize, rarity: u128) -> Process {
    let (mut states, mut threads) = (vec![State::default(); 2], vec![Vec::new(); 2]);
    for at in 0..length {
        let (own, next) = (2 + 3 * at, 2 + 3 * ((at + 1) % length));
        let draw = |ones, zeros| vec![(rarity - 4, next), (ones, 1), (zeros, 0)];
        let rows = [vec![(1, own + 1), (1, own + 2)], draw(1, 3), draw(3, 1)];
        states.extend(rows.map(|row| State { atoms: Vec::new(), row }));
        threads.extend([vec![ThreadId(0), ThreadId(1)], Vec::new(), Vec::new()]);
    }
    Process { system: System(states), threads }
}

fn on_ring(process: &Process, optimum: Optimum, budget: &Budget) -> Interval {
    let (mut stops, rewards) = (vec![None; process.len()], vec![0; process.len()]);
    (stops[0], stops[1]) = (Some(RBig::ZERO), Some(RBig::ONE));
    optimal_values::<Bounded>(&process.pts(), [StateId(2)], &earnings(&stops, &rewards), optimum, budget).unwrap()[2]
        .interval()
}

#[test]
fn a_component_that_is_rarely_left_keeps_its_digits() {
    for (length, rarity) in [(3, 1 << 100), (40, 1 << 40), (3000, 10_000)] {
        let process = ring(length, rarity);
        assert_pins(on_ring(&process, Optimum::Least, &BUDGET), &fraction("1/4"));
        assert_pins(on_ring(&process, Optimum::Greatest, &BUDGET), &fraction("3/4"));
    }
}

#[test]
fn a_spent_budget_only_widens_the_bounds() {
    let process = ring(10_000, 1000);
    let late = Budget { deadline: Some(std::time::Instant::now()), ..BUDGET };
    assert_contains(on_ring(&process, Optimum::Least, &late), &fraction("1/4"));
    assert_contains(on_ring(&process, Optimum::Greatest, &late), &fraction("3/4"));
    // Without memory for the component, sweeps do as well on a ring that is soon left.
    let (process, cramped) = (ring(2000, 10), Budget { memory: 0, ..BUDGET });
    assert_pins(on_ring(&process, Optimum::Least, &cramped), &fraction("1/4"));
    assert_pins(on_ring(&process, Optimum::Greatest, &cramped), &fraction("3/4"));
}

/// The fractions are Storm's.
#[test]
fn the_shared_coin_disagrees_as_often_as_is_known() {
    let (agrees, pts) = (formula("G !a", Ltl), shared_coin(2, 2).pts());
    let found = finding(&pts, &agrees, Ltl, EXACT);
    assert_eq!(found.exact, Some(["13/120"; 2].map(fraction)));
    assert_eq!(found.least.unwrap().exact, Some([RBig::ZERO; 2]));
    assert_eq!(finding(&pts, &formula("F end", Ltl), Ltl, EXACT).exact, Some([RBig::ZERO; 2]));
    let found = finding(&shared_coin(4, 2).pts(), &agrees, Ltl, Options::default());
    assert_pins(found.bounds.unwrap().violation, &fraction("170112531/577765376"));
}
