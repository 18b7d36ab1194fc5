//! Writes a word automaton as a regular expression, by eliminating its states.
//!
//! The expression is only for display, and none is given if it would be long.

use std::collections::BTreeMap;

use super::{Alphabet, Automaton, Label};

/// Beyond this many states, or `LENGTH_LIMIT` bytes of text, the automaton is easier to read than the expression.
const STATE_LIMIT: usize = 40;
const LENGTH_LIMIT: usize = 400;

/// Alternatives, each a sequence of factors that need no brackets around them.
#[derive(Clone, Default, PartialEq)]
struct Expression(Vec<Vec<String>>);

impl Expression {
    fn empty_word() -> Self {
        Self(vec![Vec::new()])
    }

    fn text(&self) -> String {
        let sequence = |factors: &Vec<String>| if factors.is_empty() { "()".into() } else { factors.join(" ") };
        self.0.iter().map(sequence).collect::<Vec<_>>().join(" | ")
    }

    /// The expression as something that a `*` or a `?` can follow.
    fn operand(&self) -> String {
        match self.0.as_slice() {
            [factors] if factors.len() == 1 && !factors[0].ends_with(['*', '?']) => self.text(),
            _ => format!("({})", self.text()),
        }
    }

    fn factors(&self) -> Vec<String> {
        let others = Self(self.0.iter().filter(|factors| !factors.is_empty()).cloned().collect());
        match self.0.as_slice() {
            [factors] => factors.clone(),
            _ if others != *self => vec![others.operand() + "?"],
            _ => vec![self.operand()],
        }
    }
}

/// An expression in the syntax of model files, if the automaton reads words and a short one is found.
pub fn expression<L: Label>(automaton: &Automaton<L>, alphabet: &Alphabet) -> Option<String> {
    if alphabet.is_ranked() || automaton.states() > STATE_LIMIT {
        return None;
    }
    let (start, end) = (automaton.states(), automaton.states() + 1);
    let mut labels: BTreeMap<(usize, usize), Vec<L>> = BTreeMap::new();
    for rule in automaton.rules.iter().filter(|rule| rule.symbol != L::START) {
        labels.entry((rule.children[0].index(), rule.target.index())).or_default().push(rule.symbol);
    }
    let mut edges: BTreeMap<_, _> = labels.into_iter().map(|(ends, labels)| (ends, one_of(labels, alphabet))).collect();
    edges.extend(automaton.starts().map(|state| ((start, state.index()), Expression::empty_word())));
    edges.extend(automaton.accepting_states().map(|state| ((state.index(), end), Expression::empty_word())));
    let mut remaining: Vec<_> = (0..automaton.states()).collect();
    while !remaining.is_empty() {
        let detours = |&state: &usize| {
            let others = || edges.keys().filter(|(from, to)| from != to);
            others().filter(|edge| edge.0 == state).count() * others().filter(|edge| edge.1 == state).count()
        };
        remaining.sort_by_cached_key(|state| std::cmp::Reverse(detours(state)));
        eliminate(&mut edges, remaining.pop()?);
        if edges.values().any(|expression| expression.text().len() > LENGTH_LIMIT) {
            return None;
        }
    }
    edges.get(&(start, end)).map(Expression::text)
}

fn one_of<L: Label>(mut labels: Vec<L>, alphabet: &Alphabet) -> Expression {
    let copies: Vec<_> = alphabet.letters().map(L::copying).collect();
    let mut alternatives = Vec::new();
    if copies.len() > 1 && copies.iter().all(|copy| labels.contains(copy)) {
        labels.retain(|label| !copies.contains(label));
        alternatives.push(vec![".".to_owned()]);
    }
    alternatives.extend(labels.iter().map(|label| vec![label.show(alphabet)]));
    Expression(alternatives)
}

fn eliminate(edges: &mut BTreeMap<(usize, usize), Expression>, state: usize) {
    let repeat = edges.remove(&(state, state)).map(|cycle| cycle.operand() + "*");
    let entries: Vec<_> = edges.extract_if(.., |&(_, to), _| to == state).collect();
    let exits: Vec<_> = edges.extract_if(.., |&(from, _), _| from == state).collect();
    for ((from, _), entry) in &entries {
        for ((_, to), exit) in &exits {
            let factors = entry.factors().into_iter().chain(repeat.clone()).chain(exit.factors()).collect();
            let alternatives = &mut edges.entry((*from, *to)).or_default().0;
            if !alternatives.contains(&factors) {
                alternatives.push(factors);
            }
        }
    }
}
