//! Finds the paths of a decision process that are shown to the user.
//!
//! Scheduling costs no probability. Of the most probable paths, the one with the fewest switches between threads is
//! taken, and of those the first that a breadth-first search finds.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::threads;
use crate::analysis::path::Path;
use crate::pts::{Chain, Probability, StateId, ThreadId};
use crate::support::cancel;

/// Costs are whole numbers of this many parts of a bit, so that a sum does not depend on the order of its terms.
const PARTS: f64 = (1_u64 << 28) as f64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// The negated logarithm of the probability.
    draws: u64,
    switches: u32,
}

/// The end of a path that the search has found.
#[derive(Clone, Copy)]
struct Visit {
    state: StateId,
    /// The thread that was scheduled last.
    running: ThreadId,
    previous: u32,
    outcome: u32,
}

/// The least cost of the paths found to a state, as the complements of its parts, and one bit for each thread that
/// runs at the end of such a path. All zero for a state that is not reached.
type Reached = (u64, u32, u32);

/// The best path from `from` to a goal on which all earlier states may be passed `through`.
pub fn best_path(
    process: &impl Chain,
    from: StateId,
    goal: impl Fn(StateId) -> bool,
    through: impl Fn(StateId) -> bool,
) -> Option<Path> {
    // Zeroed memory stays unmapped until it is written, so a short search in a large process is cheap.
    let mut reached: Vec<Reached> = vec![(0, 0, 0); process.states()];
    let mut visits = vec![Visit { state: from, running: ThreadId::NONE, previous: 0, outcome: 0 }];
    let mut queues = BTreeMap::from([(Cost { draws: 0, switches: 0 }, VecDeque::from([0]))]);
    reached[from.index()] = (!0, !0, 0);
    let mut last_cost = (Probability::ONE, 0);
    while let Some((cost, mut queue)) = queues.pop_first() {
        while let Some(index) = queue.pop_front() {
            let Visit { state, running, .. } = visits[index as usize];
            let (draws, switches, _) = reached[state.index()];
            if goal(state) {
                return Some(trace(process, &visits, index));
            } else if (!draws, !switches) != (cost.draws, cost.switches) || !through(state) {
                continue;
            }
            cancel::point(20 * (1 + process.successors(state).len()));
            let (distribution, threads) = (process.distribution(state), threads(process, state));
            for (outcome, &target) in process.successors(state).iter().enumerate() {
                let (mut next, mut thread) = (cost, running);
                match threads.map(|threads| threads[outcome]) {
                    Some(ThreadId::NONE) => {}
                    Some(scheduled) => {
                        next.switches += u32::from(scheduled != running && running != ThreadId::NONE);
                        thread = scheduled;
                    }
                    None => {
                        let probability = distribution.probability(outcome);
                        if probability != last_cost.0 {
                            last_cost = (probability, (probability.cost() * PARTS).round() as u64);
                        }
                        next.draws = next.draws.saturating_add(last_cost.1).min(u64::MAX - 1);
                    }
                }
                // A path with more switches is never needed, since one more switch turns any thread into any other.
                let (known, bit) = (&mut reached[target.index()], 1 << (thread.0 % u32::BITS));
                match (!next.draws, !next.switches).cmp(&(known.0, known.1)) {
                    std::cmp::Ordering::Greater => *known = (!next.draws, !next.switches, bit),
                    std::cmp::Ordering::Equal if known.2 & bit == 0 => known.2 |= bit,
                    _ => continue,
                }
                let waiting = if next == cost { &mut queue } else { queues.entry(next).or_default() };
                waiting.push_back(u32::try_from(visits.len()).ok()?);
                visits.push(Visit { state: target, running: thread, previous: index, outcome: outcome as u32 });
            }
        }
    }
    None
}

fn trace(process: &impl Chain, visits: &[Visit], last: u32) -> Path {
    let back = |&index: &u32| (index != 0).then(|| visits[index as usize].previous);
    let mut way: Vec<_> = std::iter::successors(Some(last), back).map(|index| visits[index as usize]).collect();
    way.reverse();
    let states = way.iter().map(|visit| visit.state).collect();
    path_of(process, states, way[1..].iter().map(|visit| visit.outcome).collect())
}

fn path_of(process: &impl Chain, states: Vec<StateId>, outcomes: Vec<u32>) -> Path {
    Path { probability: probability_of_draws(process, &states, &outcomes), states, outcomes }
}

/// The probability that the draws among these states have these outcomes.
pub fn probability_of_draws(process: &impl Chain, states: &[StateId], outcomes: &[u32]) -> Probability {
    let draws = states.iter().zip(outcomes).filter(|&(&state, _)| threads(process, state).is_none());
    let parts = draws.map(|(&state, &outcome)| process.distribution(state).probability(outcome as usize));
    parts.fold(Probability::ONE, |product, part| product * part)
}

/// A fair cycle from `knot` within a fair `component`: every thread that can run on it has a step on it. It passes a
/// state for which `meets` holds with each of the numbers below `duties`.
pub fn fair_cycle(
    process: &impl Chain,
    component: &[StateId],
    knot: StateId,
    duties: usize,
    meets: impl Fn(usize, StateId) -> bool,
) -> Option<Path> {
    let inside: FxHashSet<_> = component.iter().copied().collect();
    let (mut states, mut outcomes) = (vec![knot], Vec::new());
    let mut unmet: Vec<_> = (0..duties).collect();
    // For each thread that can run on the cycle so far, whether it has.
    let mut has_run = FxHashMap::from_iter([(ThreadId::NONE, true)]);
    loop {
        let (here, done) = (states[outcomes.len()], outcomes.len());
        let is_owed = !unmet.is_empty() || has_run.values().any(|has_run| !has_run);
        if !is_owed && here == knot && done > 0 {
            return Some(path_of(process, states, outcomes));
        }
        let helps = |from: StateId, outcome: usize, to: StateId| match is_owed {
            true => {
                unmet.iter().any(|&duty| meets(duty, to))
                    || threads(process, from).is_some_and(|threads| has_run.get(&threads[outcome]) == Some(&false))
            }
            false => to == knot,
        };
        for (outcome, state) in shortest(process, here, &inside, helps)? {
            outcomes.push(outcome);
            states.push(state);
        }
        for at in done..outcomes.len() {
            unmet.retain(|&duty| !meets(duty, states[at + 1]));
            for (outcome, &thread) in (0..).zip(threads(process, states[at]).unwrap_or_default()) {
                *has_run.entry(thread).or_default() |= outcome == outcomes[at];
            }
        }
    }
}

/// The fewest steps from `from` that stay `inside` and end with one that `helps`, each as its outcome and its target.
fn shortest(
    process: &impl Chain,
    from: StateId,
    inside: &FxHashSet<StateId>,
    helps: impl Fn(StateId, usize, StateId) -> bool,
) -> Option<Vec<(u32, StateId)>> {
    let (mut ways_in, mut queue) = (FxHashMap::default(), VecDeque::from([from]));
    while let Some(mut state) = queue.pop_front() {
        cancel::point(40 * (1 + process.successors(state).len()));
        for (outcome, &target) in process.successors(state).iter().enumerate().filter(|(_, it)| inside.contains(it)) {
            if helps(state, outcome, target) {
                let mut steps = vec![(outcome as u32, target)];
                while let Some(&(previous, outcome)) = ways_in.get(&state) {
                    steps.push((outcome, state));
                    state = previous;
                }
                steps.reverse();
                return Some(steps);
            } else if target != from && !ways_in.contains_key(&target) {
                ways_in.insert(target, (state, outcome as u32));
                queue.push_back(target);
            }
        }
    }
    None
}
