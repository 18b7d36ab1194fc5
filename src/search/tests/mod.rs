//! The search on toy models.

mod budgets;
mod cluster;
mod order;
mod saving;
mod toys;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use toys::Toy;

use super::{Budget, Explored, Matching, Observer, Options, Storage, Strategy, explore};
use crate::pts::{AtomId, Chain, Graph, LabelSet, Pts, StateId, Weights};

const STRATEGIES: [Strategy; 6] = [
    Strategy::ProbabilityFirst,
    Strategy::BreadthFirst,
    Strategy::DepthFirst,
    Strategy::Random,
    Strategy::EpsilonGreedy { epsilon: Strategy::DEFAULT_EPSILON },
    Strategy::Softmax { temperature: Strategy::DEFAULT_TEMPERATURE },
];

struct Unobserved;

impl Observer for Unobserved {
    fn reserve(&self, _: &Pts) -> usize {
        0
    }
}

/// One worker, and limits that only a runaway search meets. A memory budget would count the other tests too.
fn options() -> Options {
    let budget = Budget { memory: 1 << 40, time: Some(Duration::from_secs(120)), states: Some(1 << 20), depth: None };
    Options {
        strategy: Strategy::ProbabilityFirst,
        seed: 0,
        matching: Matching::Fingerprint,
        workers: NonZeroUsize::MIN,
        budget,
        storage: Storage::default(),
    }
}

fn up_to(states: usize) -> Options {
    Options { budget: Budget { states: Some(states), ..options().budget }, ..options() }
}

fn run(toy: &Toy, options: &Options) -> Explored {
    let mut explored = explore(&toy, options, &AtomicBool::new(false), &mut Unobserved).unwrap();
    explored.saving.take().into_iter().for_each(|saving| saving.save().unwrap());
    explored
}

/// The probability of failing within this many steps, and of being at a state without a row by then.
fn failure_and_exit(pts: &Pts, steps: usize) -> (f64, f64) {
    let mut masses = HashMap::from([(pts.initial(), 1.0)]);
    let mut exit = 0.0;
    for _ in 0..=steps {
        let mut next = HashMap::new();
        for (state, mass) in masses {
            exit += mass * pts.distribution(state).exit().approximate();
            for (outcome, &target) in pts.successors(state).iter().enumerate() {
                *next.entry(target).or_insert(0.0) += mass * pts.distribution(state).probability(outcome).approximate();
            }
        }
        masses = next;
    }
    let failed = masses.into_iter().filter(|(state, _)| pts.labels(*state).contains(AtomId::UNCAUGHT));
    (failed.map(|(_, mass)| mass).sum(), exit)
}

#[track_caller]
fn assert_fails_with(pts: &Pts, steps: usize, probability: f64) {
    let (failure, exit) = failure_and_exit(pts, steps);
    assert!(pts.is_complete() && exit == 0.0 && (failure - probability).abs() < 1e-9, "{failure}, exit {exit}");
}

/// The rows with the states numbered breadth-first, which are equal for equal chains.
fn canonical(pts: &Pts) -> Vec<(LabelSet, Weights, Vec<usize>)> {
    let mut order = vec![pts.initial()];
    let mut numbers = HashMap::from([(pts.initial(), 0)]);
    let mut rows = Vec::new();
    while let Some(&state) = order.get(rows.len()) {
        let number = |&target: &StateId| {
            *numbers.entry(target).or_insert_with(|| {
                order.push(target);
                order.len() - 1
            })
        };
        let targets = pts.successors(state).iter().map(number).collect();
        rows.push((pts.labels(state).clone(), pts.distribution(state).weights().clone(), targets));
    }
    rows
}
