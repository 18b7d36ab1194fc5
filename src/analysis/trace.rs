//! Counterexamples and witnesses, as paths of the stored system.
//!
//! A trace starts in the initial state, and each of its outcomes leads to the next of its states.

use super::mdp;
use crate::pts::{Chain, Graph, Pts, StateId, StateKind};

/// A path from the initial state, or a lasso.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The states of the stored system, one more than there are outcomes.
    pub states: Vec<StateId>,
    /// The outcome taken in each state, also where there is only one.
    pub outcomes: Vec<u32>,
    /// The outcomes from this index on repeat forever: they lead back to `states[loop_start]`. A path that ends in a
    /// final state has no loop.
    pub loop_start: Option<usize>,
    /// The probability that the draws have these outcomes once, to within rounding. Scheduling costs no probability.
    pub probability: f64,
}

impl Trace {
    /// The path that takes the outcomes of `stem` and then, unless it is empty, those of `cycle` forever.
    pub(super) fn along(pts: &Pts, stem: Vec<u32>, cycle: &[u32]) -> Self {
        let mut loop_start = (!cycle.is_empty()).then_some(stem.len());
        let mut outcomes = stem;
        outcomes.extend(cycle);
        let mut states = vec![pts.initial()];
        for &outcome in &outcomes {
            let state = states[states.len() - 1];
            if pts.kind(state) == StateKind::Final {
                loop_start = None;
                break;
            }
            states.push(pts.successors(state)[outcome as usize]);
        }
        outcomes.truncate(states.len() - 1);
        let mut trace = Self { states, outcomes, loop_start, probability: 1.0 };
        trace.tighten_loop();
        trace.probability = mdp::probability_of_draws(pts, &trace.states, &trace.outcomes).approximate();
        trace
    }

    /// The same infinite path, with a loop that goes round once and starts as early as it can.
    fn tighten_loop(&mut self) {
        let Some(mut start) = self.loop_start else { return };
        let step = |index: usize| (self.states[index], self.outcomes[index]);
        let length = self.outcomes.len() - start;
        let repeats = |&period: &usize| (start + period..start + length).all(|at| step(at) == step(at - period));
        let period = (1..length).filter(|&period| length.is_multiple_of(period)).find(repeats).unwrap_or(length);
        while start > 0 && step(start - 1) == step(start - 1 + period) {
            start -= 1;
        }
        self.outcomes.truncate(start + period);
        self.states.truncate(start + period + 1);
        self.loop_start = Some(start);
    }
}
