//! Abstraction refinement on the reachable set, after Bouajjani, Habermehl and Vojnar (CAV 2004).
//!
//! The states of some predicate automata tell the states of a set apart: two are merged if their trees reach the same
//! predicate states. That only adds configurations, leaves finitely many automata, and never makes a set meet a
//! predicate that it avoided. So when the merging invents a bad run, the invented part becomes a predicate.

use super::Letter;
use super::automaton::{Automaton, State};
use super::protocol::System;
use super::verify::Finding;
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

type Set = Automaton<Letter>;

/// One step of the abstract search.
struct Stage {
    reached: Set,
    widened: Set,
}

/// A refinement loop. It keeps what it has learnt when its turn ends.
pub(super) struct Abstraction {
    system: System,
    predicates: Set,
    stages: Vec<Stage>,
}

impl Abstraction {
    pub fn new(system: System) -> Self {
        Self { predicates: system.bad.clone(), system, stages: Vec::new() }
    }

    pub fn run(&mut self, meter: &Meter) -> Result<Finding, Spent> {
        loop {
            let reached = match self.stages.last() {
                None => self.system.initial.minimal(meter)?,
                Some(Stage { widened, .. }) => {
                    let reached = self.system.step.grow(widened, meter)?;
                    if reached.is_same_as(widened, meter)? {
                        return Ok(Finding::Invariant(reached));
                    }
                    reached
                }
            };
            let bad = reached.intersection(&self.system.bad, meter)?;
            if bad.is_empty() {
                let widened = self.widen(&reached, meter)?;
                self.stages.push(Stage { reached, widened });
            } else if let Some(nodes) = self.trace_back(bad, meter)? {
                return Ok(Finding::Fails { nodes });
            }
        }
    }

    fn widen(&self, set: &Set, meter: &Meter) -> Result<Set, Spent> {
        let mut met = vec![Vec::new(); set.states()];
        for (state, predicate) in set.beside(&self.predicates, meter)?.pairs {
            met[state.index()].push(predicate);
        }
        let mut kinds = Numbering::default();
        let class = |mut predicates: Vec<State>| {
            predicates.sort_unstable();
            State::new(kinds.number(predicates))
        };
        let classes: Vec<_> = met.into_iter().map(class).collect();
        set.quotient(|state| Some(classes[state.index()])).minimal(meter)
    }

    /// Follows bad configurations back through the stages. If they lead to initial ones, gives the fewest nodes of such
    /// an initial configuration. Otherwise learns a predicate and starts afresh.
    fn trace_back(&mut self, mut leading_to_bad: Set, meter: &Meter) -> Result<Option<usize>, Spent> {
        let back = self.system.step.inverse();
        for Stage { reached, widened } in self.stages.iter().rev() {
            let sources =
                back.grow(&leading_to_bad.minimal(meter)?, meter)?.intersection(widened, meter)?.minimal(meter)?;
            leading_to_bad = sources.intersection(reached, meter)?;
            if leading_to_bad.is_empty() {
                self.predicates = sources.union(&self.predicates);
                self.stages.clear();
                return Ok(None);
            }
        }
        Ok(leading_to_bad.fewest_nodes())
    }
}
