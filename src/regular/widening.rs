//! Widening of the reachable set: states that look alike up to some depth are merged.
//!
//! That only adds configurations and leaves finitely many automata. If it adds a bad one, the depth grows.

use super::Letter;
use super::automaton::{Automaton, State};
use super::protocol::System;
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

type Set = Automaton<Letter>;

/// The state of the widening method, which continues where it was when its last turn ended.
#[derive(Default)]
pub(super) struct Widening {
    depth: usize,
    widened: Option<Set>,
}

impl Widening {
    /// Ends only with an invariant, or with the budget.
    pub fn run(&mut self, system: &System, meter: &Meter) -> Result<Set, Spent> {
        loop {
            let reached = system.step.grow(self.widened.as_ref().unwrap_or(&system.initial), meter)?;
            if !reached.intersection(&system.bad, meter)?.is_empty() {
                *self = Self { depth: self.depth + 1, widened: None };
            } else if self.widened.as_ref().map_or(Ok(false), |widened| reached.is_same_as(widened, meter))? {
                return Ok(reached);
            } else {
                self.widened = Some(self.merge(&reached, meter)?);
            }
        }
    }

    fn merge(&self, set: &Set, meter: &Meter) -> Result<Set, Spent> {
        let mut kinds = Numbering::default();
        let mut classes: Vec<_> = set.accepting.iter().map(|&accepts| kinds.number(accepts)).collect();
        for _ in 0..self.depth {
            meter.tick(set.rules.len())?;
            let mut moves = vec![Vec::new(); set.states()];
            for rule in &set.rules {
                let shape: Vec<_> = rule.children.iter().chain([&rule.target]).map(|it| classes[it.index()]).collect();
                for (position, child) in rule.children.iter().enumerate() {
                    moves[child.index()].push((rule.symbol, position, shape.clone()));
                }
            }
            let mut kinds = Numbering::default();
            for (class, mut moves) in classes.iter_mut().zip(moves) {
                moves.sort_unstable();
                moves.dedup();
                *class = kinds.number((*class, moves));
            }
        }
        set.quotient(|state| Some(State::new(classes[state.index()]))).minimal(meter)
    }
}
