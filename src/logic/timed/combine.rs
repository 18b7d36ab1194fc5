//! Union, intersection, and the complement of a deterministic automaton. Letters are matched by their names.

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Edge, Letter, Location};
use super::guard::{Clock, Guard};
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

/// The places of `added` in `names`, which gains those that it lacks.
fn merge(names: &mut Vec<String>, added: &[String]) -> Vec<usize> {
    let mut all = Numbering::default();
    let places: Vec<_> = names.iter().chain(added).map(|name| all.number(name.clone())).skip(names.len()).collect();
    *names = all.into_values();
    places
}

/// Adds primes to each name that an earlier one has.
fn tell_apart(names: &mut [String]) {
    let mut taken = FxHashSet::default();
    for name in names {
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
    }
}

impl Automaton {
    /// The same automaton with the letters and clocks of `host`, which gains those that it lacks.
    fn hosted_by(&self, host: &mut Self, clock_names: &[String]) -> Self {
        let letters = merge(&mut host.letters, &self.letters);
        let clocks: Vec<_> = merge(&mut host.clocks, clock_names).into_iter().map(Clock).collect();
        let rename = |edge: &Edge| {
            let mut resets: Vec<_> = edge.resets.iter().map(|clock| clocks[clock.0]).collect();
            resets.sort_unstable();
            Edge { letter: Letter(letters[edge.letter.0]), guard: edge.guard.renamed(&clocks), resets, ..*edge }
        };
        let edges = self.edges.iter().map(rename).collect();
        Self { letters: host.letters.clone(), clocks: host.clocks.clone(), edges, ..self.clone() }
    }

    /// The same automaton over an alphabet that starts with `letters`.
    pub(super) fn over(&self, letters: &[String]) -> Self {
        self.hosted_by(&mut Self { letters: letters.to_vec(), ..Self::default() }, &self.clocks)
    }

    /// The union. A run stays in one of the two automata, so they can share the clocks that have the same name.
    pub fn union(&self, other: &Self) -> Self {
        let mut both = self.clone();
        let other = other.hosted_by(&mut both, &other.clocks);
        let shift = |location: Location| Location(self.locations.len() + location.0);
        both.initial.extend(other.initial.into_iter().map(shift));
        both.edges.extend(other.edges.into_iter().map(|it| Edge { from: shift(it.from), to: shift(it.to), ..it }));
        both.accepting.extend(other.accepting);
        both.locations.extend(other.locations);
        tell_apart(&mut both.locations);
        both
    }

    /// The intersection, as a product that waits in turns for an accepting location of each automaton.
    pub fn intersection(&self, other: &Self, meter: &Meter) -> Result<Self, Spent> {
        let mut both = Self { letters: self.letters.clone(), clocks: self.clocks.clone(), ..Self::default() };
        let mut clock_names = [&self.clocks[..], &other.clocks].concat();
        tell_apart(&mut clock_names);
        let other = other.hosted_by(&mut both, &clock_names[self.clocks.len()..]);
        let (ours, theirs) = (self.leaving(), other.leaving());
        let mut states = Numbering::default();
        for &left in &self.initial {
            meter.tick(other.initial.len())?;
            both.initial.extend(other.initial.iter().map(|&right| Location(states.number((left, right, false)))));
        }
        let must_wait = self.accepting.contains(&false);
        while let Some(&(left, right, was_waiting)) = states.values().get(both.locations.len()) {
            let left_is_done = was_waiting || self.accepting[left.0];
            let is_accepting = left_is_done && other.accepting[right.0];
            let is_waiting = must_wait && left_is_done && !is_accepting;
            let from =
                both.add_location(format!("{}-{}", self.locations[left.0], other.locations[right.0]), is_accepting);
            meter.hold(states.len())?;
            for our in &ours[left.0] {
                meter.tick(1 + theirs[right.0].len())?;
                for their in theirs[right.0].iter().filter(|their| their.letter == our.letter) {
                    let to = Location(states.number((our.to, their.to, is_waiting)));
                    let (guard, resets) =
                        (our.guard.clone().and(their.guard.clone()), [&our.resets[..], &their.resets]);
                    both.edges.push(Edge { from, to, guard, resets: resets.concat(), ..**our });
                }
            }
        }
        tell_apart(&mut both.locations);
        Ok(both)
    }

    /// The words that a deterministic automaton rejects: its run is stuck, or from some point on avoids the accepting
    /// locations. The complement guesses that point, and goes on in a copy that lacks them.
    pub(super) fn complement(&self) -> Self {
        let mut result = Self { accepting: vec![false; self.locations.len()], ..self.clone() };
        let copy_of =
            |(name, &is_accepting): (&String, &bool)| (!is_accepting).then(|| result.add_location(name, true));
        let copies: Vec<_> = self.locations.iter().zip(&self.accepting).map(copy_of).collect();
        for edge in &self.edges {
            let Some(to) = copies[edge.to.0] else { continue };
            let sources = [Some(edge.from), copies[edge.from.0]].into_iter().flatten();
            result.edges.extend(sources.map(|from| Edge { from, to, ..edge.clone() }));
        }
        let stuck = result.add_location("stuck", true);
        result.add_loops(stuck);
        for (from, edges) in (0..).map(Location).zip(self.leaving()) {
            for letter in (0..self.letters.len()).map(Letter) {
                let guards = edges.iter().filter(|edge| edge.letter == letter).map(|edge| edge.guard.negated());
                let guard = Guard::All(guards.collect());
                result.edges.push(Edge { from, to: stuck, letter, guard, resets: Vec::new(), line: 0 });
            }
        }
        result
    }
}
