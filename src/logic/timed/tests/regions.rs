//! Oracles that share nothing with zones: Alur and Dill's region automaton, and running an automaton on one word.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;

use crate::logic::timed::automaton::{Automaton, Edge};
use crate::logic::timed::guard::Guard;
use crate::logic::timed::word::Word;

/// No constant of the automata is larger.
pub const LARGEST: i64 = 2;

fn holds(guard: &Guard, clocks: &[RBig]) -> bool {
    match guard {
        Guard::Below(clock, cut) => clocks[clock.0] < cut.at || cut.is_after && clocks[clock.0] == cut.at,
        Guard::Above(clock, cut) => clocks[clock.0] > cut.at || !cut.is_after && clocks[clock.0] == cut.at,
        Guard::All(parts) => parts.iter().all(|part| holds(part, clocks)),
        Guard::Any(parts) => parts.iter().any(|part| holds(part, clocks)),
    }
}

fn take(edge: &Edge, location: usize, clocks: &[RBig]) -> Option<Vec<RBig>> {
    let mut next = (edge.from.0 == location && holds(&edge.guard, clocks)).then(|| clocks.to_vec())?;
    edge.resets.iter().for_each(|clock| next[clock.0] = RBig::ZERO);
    Some(next)
}

fn is_large(clock: &RBig) -> bool {
    *clock > RBig::from(LARGEST)
}

fn delayed(clocks: &[RBig], delay: &RBig) -> Vec<RBig> {
    clocks
        .iter()
        .map(|clock| clock + delay)
        .map(|it| if is_large(&it) { RBig::from(LARGEST + 1) } else { it })
        .collect()
}

/// One fixed member of the region: the fractional parts keep their order and become multiples of `1 / parts`.
fn representative(clocks: &[RBig], parts: usize) -> Vec<RBig> {
    let fractions: BTreeSet<_> = clocks.iter().map(RBig::fract).chain([RBig::ZERO]).collect();
    let rank = |clock: &RBig| RBig::from(fractions.range(..clock.fract()).count());
    clocks.iter().map(|clock| RBig::from(clock.floor()) + rank(clock) / RBig::from(parts)).collect()
}

/// Whether a reachable cycle has an arc with each of the `wanted` marks, which are bits.
fn has_fair_cycle<N: Ord + Clone>(roots: Vec<N>, wanted: u32, arcs: impl Fn(&N) -> Vec<(N, u32)>) -> bool {
    let mut numbers: BTreeMap<N, usize> = roots.iter().cloned().zip(0..).collect();
    let (mut nodes, mut graph) = (roots, Vec::new());
    while let Some(node) = nodes.get(graph.len()) {
        let numbered = arcs(node).into_iter().map(|(target, marks)| {
            let number = *numbers.entry(target.clone()).or_insert(nodes.len());
            nodes.extend((number == nodes.len()).then_some(target));
            (number, marks)
        });
        graph.push(numbered.collect::<BTreeSet<_>>());
    }
    let reach = |root: usize| {
        let (mut seen, mut pending) = (vec![false; graph.len()], vec![root]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                pending.extend(graph[node].iter().map(|&(target, _)| target));
            }
        }
        seen
    };
    let reaches: Vec<_> = (0..graph.len()).map(reach).collect();
    (0..graph.len()).any(|home| {
        let arcs = (0..graph.len()).filter(|&node| reaches[home][node]).flat_map(|node| &graph[node]);
        arcs.filter(|&&(target, _)| reaches[target][home]).fold(0, |all, (_, marks)| all | marks) == wanted
    })
}

/// A run must accept, and each clock must infinitely often be zero or past every constant.
pub fn is_empty(automaton: &Automaton) -> bool {
    let (count, parts) = (automaton.clocks.len(), automaton.clocks.len() + 1);
    let roots = automaton.initial.iter().map(|location| (location.0, vec![RBig::ZERO; count])).collect();
    !has_fair_cycle(roots, (2 << count) - 1, |(location, clocks)| {
        let mut arcs = Vec::new();
        for steps in 1..=2 * parts * LARGEST as usize + 1 {
            let later = delayed(clocks, &(RBig::from(steps) / RBig::from(2 * parts)));
            for edge in &automaton.edges {
                let Some(next) = take(edge, *location, &later) else { continue };
                let progress = next.iter().map(|clock| clock.is_zero() || is_large(clock));
                let marks =
                    progress.fold(u32::from(automaton.accepting[edge.to.0]), |marks, bit| 2 * marks + u32::from(bit));
                arcs.push(((edge.to.0, representative(&next, parts)), marks));
            }
        }
        arcs
    })
}

/// Delays may be zero.
pub fn accepts(automaton: &Automaton, word: &Word) -> bool {
    let ticks = [&word.prefix[..], &word.cycle].concat();
    let roots = automaton.initial.iter().map(|location| (0, location.0, vec![RBig::ZERO; automaton.clocks.len()]));
    has_fair_cycle(roots.collect(), 1, |(position, location, clocks)| {
        let ((letter, delay), next) = (&ticks[*position], Some(position + 1).filter(|&next| next < ticks.len()));
        let arc = |edge: &Edge| {
            let clocks = take(edge, *location, &delayed(clocks, delay))?;
            Some(((next.unwrap_or(word.prefix.len()), edge.to.0, clocks), u32::from(automaton.accepting[edge.to.0])))
        };
        automaton.edges.iter().filter(|edge| edge.letter == *letter).filter_map(arc).collect()
    })
}
