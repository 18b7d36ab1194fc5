//! Chooses the facts that a snapshot keeps, and numbers the dead draws in them.
//!
//! A dead draw is forgotten only if that changes no live draw's weight: no fact connects it with a live draw, or it has
//! the same number of values whatever the others are.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::facts::{Component, Fact, Facts, Retired};
use super::system::{Set, has, members};
use crate::jvm::draws::node::Subgraph;
use crate::jvm::draws::table::Draws;

/// Dead draws are told apart by the facts within this distance. Beyond it, equal states may fail to match.
const ROUNDS: usize = 4;

/// For each variable, a hash of its place among the facts that does not depend on the order of the dead draws.
fn signatures(Component { system, .. }: &Component, numbers: &[Option<u32>]) -> Vec<u64> {
    let mut hashes: Vec<_> = system.ranges.iter().zip(numbers).map(|it| FxBuildHasher.hash_one(it)).collect();
    for _ in 0..ROUNDS {
        let refined = |variable: usize| {
            let mut facts: Vec<_> =
                members(system.neighbours(variable)).map(|it| (system.fact(variable, it), hashes[it])).collect();
            facts.sort_unstable();
            FxBuildHasher.hash_one((hashes[variable], facts))
        };
        hashes = (0..hashes.len()).map(refined).collect();
    }
    hashes
}

impl Draws {
    /// Adds the dead draws that still matter to an excerpt that has the live ones. Gives the facts that are kept, in the
    /// excerpt's numbers and in a fixed order, and those that are forgotten.
    pub(in crate::jvm::draws) fn sift_facts(&self, excerpt: &mut Subgraph) -> (Facts, Vec<Retired>) {
        let (mut met, mut kept, mut retired) = (FxHashSet::default(), Vec::new(), Vec::new());
        for fact in &self.facts.0 {
            if met.contains(&fact.left) {
                continue;
            }
            let mut component = self.component_of(fact.left);
            met.extend(component.nodes.iter().copied());
            let numbers: Vec<_> = component.nodes.iter().map(|&node| excerpt.copy_of(node).map(|it| it.0)).collect();
            let Some(first) = numbers.iter().flatten().min().copied() else {
                retired.push(Retired { facts: component.facts(), draws: component.nodes });
                continue;
            };
            let dead = members(component.system.present).filter(|&it| numbers[it].is_none());
            let dead = dead.fold(0, |dead: Set, it| dead | 1 << it);
            let closure = component.system.closure();
            while let Some((variable, _)) = component.system.detachable(&closure, dead) {
                let facts = members(component.system.neighbours(variable)).map(|it| component.fact(variable, it));
                retired.push(Retired { draws: vec![component.nodes[variable]], facts: Facts(facts.collect()) });
                component.system.remove(variable);
            }
            kept.push((first, component, numbers, dead));
        }
        kept.sort_unstable_by_key(|entry| entry.0);
        let mut facts = Vec::new();
        for (_, component, numbers, dead) in kept {
            if component.system.present & dead != 0 {
                self.number_dead(&component, &numbers, dead, excerpt);
            }
            for Fact { left, right, signs } in component.facts().0 {
                let [left, right] = [left, right].map(|node| excerpt.copy(&self.graph, node));
                facts.push(Fact { left, right, signs }.min(Fact { left: right, right: left, signs: signs.flipped() }));
            }
        }
        facts.sort_unstable();
        (Facts(facts), retired)
    }

    /// Copies the dead draws in the order in which a depth-first walk from the live ones meets them.
    fn number_dead(&self, component: &Component, numbers: &[Option<u32>], mut dead: Set, excerpt: &mut Subgraph) {
        let (system, signatures) = (&component.system, signatures(component, numbers));
        let mut pending: Vec<_> = members(system.present).filter(|&it| !has(dead, it)).collect();
        pending.sort_unstable_by_key(|&it| numbers[it]);
        while let Some(variable) = pending.pop() {
            excerpt.copy(&self.graph, component.nodes[variable]);
            let mut next: Vec<_> = members(system.neighbours(variable) & dead).collect();
            next.sort_unstable_by_key(|&it| (system.fact(variable, it), signatures[it]));
            dead &= !system.neighbours(variable);
            pending.extend(next);
        }
    }
}
