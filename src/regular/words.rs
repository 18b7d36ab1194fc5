//! The operations of regular expressions, for automata that read words.
//!
//! A word is a tree whose only leaf is [`Label::START`], and whose letters have one child each.

use super::automaton::{Automaton, State};
use super::{Alphabet, Label};
use crate::support::meter::{Meter, Spent};

impl<L: Label> Automaton<L> {
    pub(super) fn word(labels: impl IntoIterator<Item = L>) -> Self {
        Self::only([L::START].into_iter().chain(labels), |label| usize::from(label != L::START))
    }

    /// The words of one label out of `labels`.
    pub(super) fn one_of(labels: impl IntoIterator<Item = L>) -> Self {
        let mut automaton = Self::nothing();
        let (start, end) = (automaton.add_state(false), automaton.add_state(true));
        automaton.add_rule(L::START, &[], start);
        labels.into_iter().for_each(|label| automaton.add_rule(label, &[start], end));
        automaton
    }

    /// Every word, unchanged.
    pub(super) fn anything(alphabet: &Alphabet) -> Self {
        let mut automaton = Self::word([]);
        alphabet.letters().for_each(|letter| automaton.add_rule(L::copying(letter), &[State(0)], State(0)));
        automaton
    }

    pub(super) fn followed_by(self, next: &Self, meter: &Meter) -> Result<Self, Spent> {
        let (ends, offset): (Vec<_>, _) = (self.accepting_states().collect(), self.states());
        let mut joined = self.union(next);
        joined.rules.retain(|rule| !rule.children.is_empty() || rule.target.index() < offset);
        if !next.starts().any(|start| next.accepting[start.index()]) {
            joined.accepting[..offset].fill(false);
        }
        let entries = next.first_moves().map(|(label, target)| (label, State::new(target.index() + offset)));
        joined.linked(&ends, entries, meter)
    }

    /// Once or more.
    pub(super) fn repeated(&self, meter: &Meter) -> Result<Self, Spent> {
        self.clone().linked(&Vec::from_iter(self.accepting_states()), self.first_moves(), meter)
    }

    pub(super) fn optional(self) -> Self {
        self.union(&Self::word([]))
    }

    /// The states before the first letter.
    pub fn starts(&self) -> impl Iterator<Item = State> {
        self.rules.iter().filter(|rule| rule.symbol == L::START).map(|rule| rule.target)
    }

    fn first_moves(&self) -> impl Iterator<Item = (L, State)> {
        let mut is_start = vec![false; self.states()];
        self.starts().for_each(|start| is_start[start.index()] = true);
        let first = self.rules.iter().filter(move |rule| rule.children.iter().any(|child| is_start[child.index()]));
        first.map(|rule| (rule.symbol, rule.target))
    }

    fn linked(
        mut self,
        ends: &[State],
        entries: impl Iterator<Item = (L, State)>,
        meter: &Meter,
    ) -> Result<Self, Spent> {
        for (label, target) in entries {
            meter.tick(ends.len())?;
            ends.iter().for_each(|&end| self.add_rule(label, &[end], target));
        }
        meter.tick(self.rules.len())?;
        Ok(self.trimmed())
    }
}
