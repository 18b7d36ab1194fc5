//! Explicit enumeration of small configurations. It uses no operation on automata but running one on a tree.

use std::collections::{BTreeMap, BTreeSet};

use crate::regular::alphabet::Configuration;
use crate::regular::automaton::{State, Symbol};
use crate::regular::{Alphabet, Automaton, Letter, Pair, Protocol};

fn accepts<S: Symbol>(automaton: &Automaton<S>, nodes: impl Iterator<Item = (S, usize)>) -> bool {
    let mut stack: Vec<BTreeSet<State>> = Vec::new();
    for (symbol, arity) in nodes {
        let below = stack.split_off(stack.len() - arity);
        let rules = automaton.rules.iter().filter(|rule| rule.symbol == symbol);
        let fitting =
            rules.filter(|rule| rule.children.iter().zip(&below).all(|(child, states)| states.contains(child)));
        stack.push(fitting.map(|rule| rule.target).collect());
    }
    stack[0].iter().any(|state| automaton.accepting[state.index()])
}

pub fn contains(set: &Automaton<Letter>, configuration: &[Letter], alphabet: &Alphabet) -> bool {
    accepts(set, configuration.iter().map(|&letter| (letter, alphabet.arity(letter))))
}

pub fn relates(transducer: &Automaton<Pair>, from: &[Letter], to: &[Letter], alphabet: &Alphabet) -> bool {
    accepts(transducer, from.iter().zip(to).map(|(&input, &output)| (Pair { input, output }, alphabet.arity(input))))
}

/// All configurations with this many nodes, grouped by their shape.
pub fn shapes(alphabet: &Alphabet, nodes: usize) -> Vec<Vec<Configuration>> {
    let mut forests = vec![(Configuration::new(), 0)];
    for _ in 0..nodes {
        let grow = |(letters, roots): &(Configuration, usize)| {
            let fitting = alphabet.ranked().into_iter().filter(|&(_, arity)| arity <= *roots);
            fitting.map(|(letter, arity)| ([letters, &[letter][..]].concat(), roots - arity + 1)).collect::<Vec<_>>()
        };
        forests = forests.iter().flat_map(grow).collect();
    }
    let mut shapes: BTreeMap<Vec<usize>, Vec<Configuration>> = BTreeMap::new();
    for (tree, _) in forests.into_iter().filter(|&(_, roots)| roots == 1) {
        shapes.entry(tree.iter().map(|&letter| alphabet.arity(letter)).collect()).or_default().push(tree);
    }
    shapes.into_values().collect()
}

/// Whether one or more steps lead from the i-th configuration of a shape to the j-th, by Warshall's algorithm.
pub fn reachability(protocol: &Protocol, shape: &[Configuration]) -> Vec<Vec<bool>> {
    let steps = |from, to| protocol.steps.iter().any(|step| relates(&step.transducer, from, to, &protocol.alphabet));
    let mut reaches: Vec<Vec<_>> = shape.iter().map(|from| shape.iter().map(|to| steps(from, to)).collect()).collect();
    for via in 0..shape.len() {
        let onward = reaches[via].clone();
        for row in reaches.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(cell, &onward)| *cell |= onward);
        }
    }
    reaches
}

/// Whether a bad configuration with this many nodes is reachable.
pub fn fails(protocol: &Protocol, nodes: usize) -> bool {
    shapes(&protocol.alphabet, nodes).iter().any(|shape| {
        let reaches = reachability(protocol, shape);
        let members = |set| (0..shape.len()).filter(move |&index| contains(set, &shape[index], &protocol.alphabet));
        members(&protocol.initial).any(|from| members(&protocol.bad).any(|to| from == to || reaches[from][to]))
    })
}
