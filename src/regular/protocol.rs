//! A parameterised protocol: its initial and bad configurations, and the steps between configurations.
//!
//! A step only relabels nodes, so it keeps the size and the shape of a configuration.

use super::automaton::Symbol;
use super::{Alphabet, Automaton, Letter, Pair};
use crate::support::meter::{Meter, Spent};

pub struct Protocol {
    pub alphabet: Alphabet,
    pub initial: Automaton<Letter>,
    pub bad: Automaton<Letter>,
    /// Any of them may be taken.
    pub steps: Vec<Step>,
}

pub struct Step {
    pub name: String,
    pub transducer: Automaton<Pair>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Line,
    /// The first process is the right neighbour of the last.
    Ring,
}

/// What becomes of some neighbours, from left to right.
pub type Move = Vec<Pair>;

impl Protocol {
    /// The union of the steps.
    pub fn transducer(&self) -> Automaton<Pair> {
        self.steps.iter().fold(Automaton::nothing(), |all, step| all.union(&step.transducer))
    }

    /// Warnings about empty sets and steps that change nothing. Such a part is probably a mistake, and makes a proof
    /// worth little.
    pub fn doubts(&self) -> Vec<String> {
        let sets = [("initial", &self.initial), ("bad", &self.bad)].into_iter().filter(|(_, set)| set.is_empty());
        let idle = |step: &&Step| step.transducer.trimmed().rules.iter().all(|rule| rule.symbol.copies());
        let steps =
            self.steps.iter().filter(idle).map(|step| format!("the step `{}` never changes anything", step.name));
        sets.map(|(name, _)| format!("no configuration is {name}")).chain(steps).collect()
    }
}

impl Step {
    /// Makes one of `moves` anywhere, and leaves the other processes as they are.
    pub fn local(
        name: String,
        moves: &[Move],
        topology: Topology,
        alphabet: &Alphabet,
        meter: &Meter,
    ) -> Result<Self, Spent> {
        let others = Automaton::anything(alphabet);
        let word = |pairs: &[Pair]| Automaton::word(pairs.iter().copied());
        let any_move = moves.iter().fold(Automaton::nothing(), |all, pairs| all.union(&word(pairs))).minimal(meter)?;
        let mut transducer = others.clone().followed_by(&any_move, meter)?.followed_by(&others, meter)?;
        if topology == Topology::Ring {
            for (last, first) in moves.iter().flat_map(|pairs| (1..pairs.len()).map(|seam| pairs.split_at(seam))) {
                transducer =
                    transducer.union(&word(first).followed_by(&others, meter)?.followed_by(&word(last), meter)?);
            }
        }
        Ok(Self { name, transducer })
    }
}

/// A protocol with one transducer and small automata, as the methods want it.
#[derive(Clone)]
pub(super) struct System {
    pub initial: Automaton<Letter>,
    pub bad: Automaton<Letter>,
    pub step: Automaton<Pair>,
}

impl System {
    pub fn new(protocol: &Protocol, meter: &Meter) -> Result<Self, Spent> {
        // The automata only get faster by being minimal, so one whose minimal form is huge stays as it is.
        fn smaller<S: Symbol>(automaton: &Automaton<S>, meter: &Meter) -> Result<Automaton<S>, Spent> {
            let effort = 100_000 + 200 * automaton.rules.len() as u64;
            Ok(meter.ration(effort, || automaton.minimal(meter))?.unwrap_or_else(|| automaton.trimmed()))
        }
        let step = smaller(&protocol.transducer(), meter)?;
        Ok(Self { initial: smaller(&protocol.initial, meter)?, bad: smaller(&protocol.bad, meter)?, step })
    }

    /// Runs from the bad configurations to the initial ones. It is safe exactly if this system is.
    pub fn reversed(&self) -> Self {
        Self { initial: self.bad.clone(), bad: self.initial.clone(), step: self.step.inverse() }
    }
}

impl Automaton<Pair> {
    /// The members of `set` and what they can become, as a minimal automaton.
    pub(super) fn grow(&self, set: &Automaton<Letter>, meter: &Meter) -> Result<Automaton<Letter>, Spent> {
        self.image(set, meter)?.union(set).minimal(meter)
    }
}
