//! What is explored first, and that the order makes no difference in the end.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};
use std::thread;

use super::toys::{MARK, Next, Toy};
use super::*;
use crate::search::StopReason;

#[test]
fn all_strategies_and_both_matchings_give_one_chain() {
    let cases = [
        (Toy { shares: true, ..Toy::balls(9, 5) }, 9, 0.8f64.powi(9), 1287 + 2),
        (Toy::walk(3, 10), 2000, 0.3, 9 + 2),
        (Toy::history(10), 10, 0.25, 1023 + 2),
    ];
    for (toy, steps, probability, states) in cases {
        let reference = run(&toy, &options()).pts;
        assert_fails_with(&reference, steps, probability);
        assert_eq!(reference.states(), states);
        for strategy in STRATEGIES {
            for matching in [Matching::Fingerprint, Matching::Exact] {
                let explored = run(&toy, &Options { strategy, matching, ..options() });
                assert_eq!(explored.stopped_by, StopReason::Exhausted);
                assert!(canonical(&explored.pts) == canonical(&reference), "{strategy:?} {matching:?}");
            }
        }
    }
}

#[test]
fn several_workers_give_the_chain_of_one() {
    let threads = Arc::new(Mutex::new(std::collections::HashSet::new()));
    let (seen, Toy { initial, weights, step, .. }) = (Arc::clone(&threads), Toy::balls(16, 6));
    let toy = Toy::new(&initial, weights, move |loads, bin| {
        // The search is slow until three workers have joined it.
        if bin == 0 && { seen.lock().map(|mut seen| (seen.insert(thread::current().id()), seen.len()).1).unwrap() } < 3
        {
            thread::sleep(Duration::from_millis(1));
        }
        step(loads, bin)
    });
    let together = run(&toy, &Options { workers: NonZeroUsize::new(3).unwrap(), ..options() });
    assert_eq!(threads.lock().unwrap().len(), 3);
    assert!(canonical(&together.pts) == canonical(&run(&Toy::balls(16, 6), &options()).pts));
}

/// The outcomes of the first choice, in the order in which the states after them are expanded.
fn order_of_expansion(counts: &'static [u128], options: &Options) -> Vec<u32> {
    let order = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&order);
    let weights =
        move |words: &[u32]| if words.len() == 1 { Weights::Counts(counts.into()) } else { Weights::Uniform(1) };
    let toy = Toy::new(&[0], weights, move |words, outcome| {
        words.push(outcome as u32);
        log.lock().unwrap().extend(words.get(1).filter(|_| words.len() == 3));
        if words.len() == 2 { Next::State } else { Next::End { failed: false } }
    });
    run(&toy, options);
    order.lock().unwrap().clone()
}

#[test]
fn the_deterministic_strategies_keep_their_order() {
    let order = |strategy| order_of_expansion(&[3, 1, 4, 2], &Options { strategy, ..options() });
    assert_eq!(order(Strategy::ProbabilityFirst), [2, 0, 3, 1]);
    assert_eq!(order(Strategy::BreadthFirst), [0, 1, 2, 3]);
    assert_eq!(order(Strategy::DepthFirst), [3, 2, 1, 0]);
}

#[test]
fn the_seeded_strategies_draw_with_their_weights() {
    let softmax = |temperature: f64| 1.0 / (1.0 + (0.5 / temperature).exp());
    let cases = [
        (Strategy::Random, 0.25),
        (Strategy::EpsilonGreedy { epsilon: 0.4 }, 0.1),
        (Strategy::Softmax { temperature: 2.0 }, softmax(2.0)),
        (Strategy::Softmax { temperature: 1e-9 }, 0.0),
    ];
    for (strategy, rare_first) in cases {
        let first = |seed| order_of_expansion(&[3, 1], &Options { strategy, seed, ..options() })[0];
        let share = f64::from((0..600).map(first).sum::<u32>()) / 600.0;
        assert!((share - rare_first).abs() < 0.06, "{strategy:?}: {share}");
    }
}

#[test]
fn equal_seeds_give_equal_partial_searches() {
    let search =
        |seed| canonical(&run(&Toy::history(40), &Options { strategy: Strategy::Random, seed, ..up_to(3000) }).pts);
    assert!(search(1) == search(1) && search(1) != search(2));
}

#[test]
fn probability_is_summed_over_paths() {
    // Three of five outcomes meet in one state, which then outweighs the state after the heaviest outcome.
    let weights =
        |words: &[u32]| if words == [0] { Weights::Counts([2, 2, 2, 3, 1].into()) } else { Weights::Uniform(1) };
    let toy = Toy::new(&[0], weights, |words, outcome| {
        words[0] = if words[0] == 0 { outcome.max(2) as u32 } else { words[0] + 10 };
        if words[0] == 12 { Next::End { failed: true } } else { Next::State }
    });
    let explored = run(&toy, &up_to(5));
    assert!((failure_and_exit(&explored.pts, 2).0 - 0.6).abs() < 1e-12);
    let waiting: Vec<_> = explored.waiting.iter().map(|(_, probability)| (probability * 10.0).round()).collect();
    assert_eq!(waiting, [3.0, 1.0]);
}

/// One branch computes for `slices` slices and then fails. The other flips coins and remembers them for ever.
fn long_and_wide(slices: u32, first: Weights) -> Toy {
    let weights = move |words: &[u32]| match words[0] {
        0 => first.clone(),
        1 => Weights::Uniform(1),
        _ => Weights::Uniform(2),
    };
    Toy::new(&[0, 0], weights, move |words, outcome| {
        words[0] = if words[0] == 0 { 1 + outcome as u32 } else { words[0] };
        words[1] += 1;
        match words[0] {
            1 if words[1] > slices => Next::End { failed: true },
            1 => Next::Slice,
            _ => {
                words.push(outcome as u32);
                if words[1] == 5 && outcome == 0 { Next::Lost } else { Next::State }
            }
        }
    })
}

#[test]
fn slices_and_other_states_do_not_starve_each_other() {
    for strategy in [Strategy::ProbabilityFirst, Strategy::BreadthFirst, Strategy::Random] {
        let endless = long_and_wide(u32::MAX, Weights::Counts([1 << 100, 1].into()));
        let pts = run(&endless, &Options { strategy, ..up_to(2000) }).pts;
        assert_eq!(pts.losses().len(), 1, "{strategy:?}");

        let improbable = long_and_wide(4, Weights::Counts([1, 1 << 100].into()));
        let pts = run(&improbable, &Options { strategy, ..up_to(40_000) }).pts;
        assert!(failure_and_exit(&pts, 6).0 > 0.0, "{strategy:?}");
    }
}

#[test]
fn decided_states_are_not_expanded() {
    struct MarkDecides;
    impl Observer for MarkDecides {
        fn is_decided(&self, labels: &LabelSet) -> bool {
            labels.contains(MARK)
        }
        fn reserve(&self, _: &Pts) -> usize {
            0
        }
    }
    let toy = Toy::new(
        &[0],
        |_| Weights::Uniform(2),
        |count, outcome| {
            count[0] += 1;
            if outcome == 0 {
                Next::End { failed: false }
            } else if count[0] == 3 {
                Next::Marked
            } else {
                Next::State
            }
        },
    );
    let explored = explore(&&toy, &options(), &AtomicBool::new(false), &mut MarkDecides).unwrap();
    assert_eq!((explored.stopped_by, failure_and_exit(&explored.pts, 4).1), (StopReason::Exhausted, 0.125));
}

#[test]
fn stale_states_are_rebuilt_by_replay() {
    for strategy in STRATEGIES {
        let toy = Toy { steps_per_epoch: 700, shares: true, ..Toy::balls(9, 5) };
        let explored = run(&toy, &Options { strategy, ..options() });
        assert_eq!(toy.epoch.into_inner(), 5);
        assert!(canonical(&explored.pts) == canonical(&run(&Toy::balls(9, 5), &options()).pts), "{strategy:?}");
    }
}

#[test]
fn a_stale_slice_is_found_again_by_its_fingerprint() {
    let toy = Toy::new(
        &[0],
        |_| Weights::Uniform(1),
        |count, _| {
            count[0] += 1;
            if count[0] == 30 {
                Next::End { failed: true }
            } else if count[0] == 10 {
                Next::Marked
            } else {
                Next::Slice
            }
        },
    );
    assert_fails_with(&run(&Toy { steps_per_epoch: 25, ..toy }, &options()).pts, 30, 1.0);
}

#[test]
fn a_stale_slice_that_no_replay_meets_again_leads_to_the_next_other_state() {
    let steps = Mutex::new(0);
    let toy = Toy::new(
        &[0, 0],
        |words| Weights::Uniform(if words[0] == 30 { 4 } else { 1 }),
        move |words, outcome| {
            // The second word differs in each replay, as words of the library do after a late initialiser.
            let mut steps = steps.lock().unwrap();
            *steps += 1;
            (words[0], words[1]) = (words[0] + 1, *steps);
            match words[0] {
                ..30 => Next::Slice,
                30 => Next::State,
                _ => Next::End { failed: outcome == 0 },
            }
        },
    );
    assert_fails_with(&run(&Toy { steps_per_epoch: 25, ..toy }, &options()).pts, 31, 0.25);
}

#[test]
fn a_replay_that_goes_elsewhere_leaves_the_state_unexplored() {
    let fickle = Mutex::new(false);
    let toy = Toy::new(
        &[0],
        |_| Weights::Uniform(1),
        move |count, _| {
            count[0] += 1;
            if count[0] == 1 && std::mem::replace(&mut *fickle.lock().unwrap(), true) {
                Next::Marked
            } else {
                Next::State
            }
        },
    );
    let pts = run(&Toy { steps_per_epoch: 4, ..toy }, &options()).pts;
    assert_eq!(failure_and_exit(&pts, 9), (0.0, 1.0));
    assert!(pts.losses()[0].what.contains("replay"));
}

#[test]
fn a_row_wider_than_a_batch_is_put_together() {
    let weights = |words: &[u32]| Weights::Uniform(if words == [0] { 100_000 } else { 1 });
    let toy = Toy::new(&[0], weights, |words, outcome| match words[0] {
        0 => {
            words[0] = 1 + outcome as u32;
            Next::State
        }
        drawn => Next::End { failed: drawn % 10 == 0 },
    });
    assert_fails_with(&run(&Toy { steps_per_epoch: 60_000, ..toy }, &options()).pts, 2, 0.1);
}
