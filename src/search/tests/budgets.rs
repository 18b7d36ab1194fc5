//! How a search ends early. Memory budgets concern a whole process, so the command's tests cover them.

use std::sync::atomic::Ordering;

use super::*;
use crate::search::frontier::{Frontier, Packed, WaitKind};
use crate::search::mass::Mass;
use crate::search::{Status, StopReason};

#[test]
fn the_state_budget_is_never_exceeded_and_nearly_used() {
    for states in [1, 2, 50, 777, 20_000] {
        let explored = run(&Toy::balls(30, 6), &up_to(states));
        assert_eq!(explored.stopped_by, StopReason::States);
        assert!((states.saturating_sub(5)..=states).contains(&explored.pts.states()), "{}", explored.pts.states());
    }
    assert_eq!(run(&Toy::walk(3, 10), &up_to(11)).stopped_by, StopReason::Exhausted);
}

#[test]
fn a_depth_limit_leaves_deeper_states_unexplored() {
    let options = Options { budget: Budget { depth: Some(4), ..options().budget }, ..options() };
    let explored = run(&Toy::history(10), &options);
    assert_eq!((explored.stopped_by, explored.pts.states()), (StopReason::Exhausted, 31));
}

#[test]
fn time_ends_an_endless_search_and_the_flag_is_lowered_again() {
    let stop = AtomicBool::new(false);
    let options = Options { budget: Budget { time: Some(Duration::from_millis(30)), ..options().budget }, ..options() };
    let explored = explore(&&Toy::history(1000), &options, &stop, &mut Unobserved).unwrap();
    assert_eq!((explored.stopped_by, stop.into_inner()), (StopReason::Time, false));
}

struct Watcher<F>(F);

impl<F: FnMut(&Pts, &Status) -> Option<StopReason> + Send> Observer for Watcher<F> {
    fn observe(&mut self, pts: &Pts, status: &Status) -> Option<StopReason> {
        self.0(pts, status)
    }

    fn reserve(&self, _: &Pts) -> usize {
        0
    }
}

#[test]
fn a_signal_interrupts_and_stays_raised() {
    let stop = AtomicBool::new(false);
    let mut signal = Watcher(|_: &Pts, _: &Status| {
        stop.store(true, Ordering::Relaxed);
        None
    });
    let explored = explore(&&Toy::history(1000), &options(), &stop, &mut signal).unwrap();
    assert_eq!((explored.stopped_by, stop.into_inner()), (StopReason::Interrupt, true));
}

#[test]
fn the_observer_sees_doubling_sizes_and_can_stop_the_search() {
    let mut sizes = Vec::new();
    let mut watcher = Watcher(|pts: &Pts, status: &Status| {
        sizes.push(pts.states());
        assert!((status.waiting_probability - failure_and_exit(pts, 30).1).abs() < 1e-4);
        (pts.states() > 5000).then_some(StopReason::Precision)
    });
    let explored = explore(&&Toy::history(16), &options(), &AtomicBool::new(false), &mut watcher).unwrap();
    assert_eq!(explored.stopped_by, StopReason::Precision);
    assert!(sizes.len() < 20 && sizes.windows(2).all(|pair| pair[1] < 3 * pair[0]), "{sizes:?}");
}

#[test]
fn a_budget_too_small_for_anything_still_gives_a_result() {
    let explored = run(&Toy::history(10), &Options { budget: Budget { memory: 1, ..options().budget }, ..options() });
    assert_eq!((explored.stopped_by, failure_and_exit(&explored.pts, 11).0), (StopReason::Memory, 0.0));
}

#[test]
fn shedding_keeps_the_most_probable_snapshots_and_every_state() {
    let mut frontier = Frontier::new(Strategy::BreadthFirst, 0).unwrap();
    frontier.reserve(100, 80_000).unwrap();
    for state in 0..100 {
        let snapshot = Packed { bytes: &[state as u8; 800], shared: None };
        frontier.add(StateId(state), Mass::power_of_two(-i64::from(state % 10)), WaitKind::Ordinary, Some(snapshot));
    }
    frontier.shed(75 * 800);
    for state in 0..100 {
        let kept = state % 10 < 2 || state % 10 == 2 && state < 50;
        let bytes = frontier.snapshot(StateId(state)).map(|snapshot| snapshot.bytes.to_vec());
        assert_eq!(bytes, kept.then(|| vec![state as u8; 800]), "{state}");
    }
    assert_eq!(frontier.ready(), 100);
}
