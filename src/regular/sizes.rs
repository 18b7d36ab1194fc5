//! Searches all configurations of one size exactly, for a shortest counterexample.
//!
//! Steps keep the shape of a configuration, so the search always ends.

use super::alphabet::Configuration;
use super::automaton::{Automaton, State, for_each_tuple};
use super::protocol::System;
use super::{Alphabet, Letter, Protocol};
use crate::support::meter::{Meter, Spent};

/// A run from an initial configuration to a bad one, with as few steps as its size allows.
#[derive(Debug)]
pub struct Counterexample {
    /// The length of the words, or the number of nodes of the trees.
    pub size: usize,
    pub initial: Configuration,
    /// An index into the protocol's steps, and the configuration that follows.
    pub steps: Vec<(usize, Configuration)>,
}

/// The size of a configuration with this many nodes. The leaf that starts a word is not a process.
pub(super) fn size(nodes: usize, alphabet: &Alphabet) -> Option<usize> {
    nodes.checked_sub(usize::from(!alphabet.is_ranked()))
}

/// Searches the configurations that have this many nodes.
pub(super) fn search(
    protocol: &Protocol,
    system: &System,
    nodes: usize,
    meter: &Meter,
) -> Result<Option<Counterexample>, Spent> {
    let mut reached =
        system.initial.intersection(&of_size(&protocol.alphabet, nodes, meter)?, meter)?.minimal(meter)?;
    let mut earlier = Vec::new();
    loop {
        if let Some(bad) = reached.intersection(&system.bad, meter)?.example() {
            return trace(protocol, bad, &earlier, meter).map(Some);
        }
        let next = system.step.grow(&reached, meter)?;
        if next.is_same_as(&reached, meter)? {
            return Ok(None);
        }
        earlier.push(std::mem::replace(&mut reached, next));
    }
}

/// All trees with this many nodes. State `n` has those with `n + 1`.
fn of_size(alphabet: &Alphabet, nodes: usize, meter: &Meter) -> Result<Automaton<Letter>, Spent> {
    meter.tick(nodes)?;
    let mut trees = Automaton { rules: Vec::new(), accepting: (1..=nodes).map(|count| count == nodes).collect() };
    for (letter, arity) in alphabet.ranked() {
        for_each_tuple(arity, nodes.saturating_sub(arity), |children| {
            let below: usize = children.iter().map(|child| child.index() + 1).sum();
            if below < nodes {
                trees.add_rule(letter, children, State::new(below));
            }
            meter.tick(1)
        })?;
    }
    Ok(trees)
}

/// A run to `bad`, where `earlier[k]` holds what `k` steps or fewer reach, and `bad` needs one more than the last.
fn trace(
    protocol: &Protocol,
    bad: Configuration,
    earlier: &[Automaton<Letter>],
    meter: &Meter,
) -> Result<Counterexample, Spent> {
    let inverses: Vec<_> = protocol.steps.iter().map(|step| step.transducer.inverse()).collect();
    let (mut current, mut steps) = (bad, Vec::new());
    for reached in earlier.iter().rev() {
        let target = Automaton::only(current.iter().copied(), |letter| protocol.alphabet.arity(letter));
        for (step, inverse) in inverses.iter().enumerate() {
            if let Some(source) = inverse.image(&target, meter)?.intersection(reached, meter)?.example() {
                steps.push((step, std::mem::replace(&mut current, source)));
                break;
            }
        }
    }
    steps.reverse();
    Ok(Counterexample { size: size(current.len(), &protocol.alphabet).unwrap_or(0), initial: current, steps })
}
