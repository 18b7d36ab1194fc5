//! The transitive closure of a transducer, by columns.
//!
//! A column is the sequence of the transducer's states at one node, one for each step of a run. A state of the closure
//! is a regular set of columns, saturated by the copying states: those whose accepting contexts only copy, which on
//! trees are called idempotent. Saturation keeps the relation, and often leaves finitely many sets.

use std::collections::BTreeMap;

use super::automaton::{Automaton, Children, Rule, State, for_each_tuple};
use super::{Letter, Pair};
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

const FIRST_TURN: u64 = 1_000_000;

/// Reads a column as a word. `None` marks its start.
type ColumnAutomaton = Automaton<Option<State>>;

/// A set of columns as a minimal automaton that starts in state 0. Equal sets have equal tables.
#[derive(PartialEq, Eq, Hash)]
struct Columns {
    /// For each state, its successors by the transducer state that is read, in ascending order.
    next: Vec<Vec<(State, State)>>,
    accepting: Vec<bool>,
}

impl Columns {
    fn new(minimal: ColumnAutomaton) -> Self {
        let mut next = vec![Vec::new(); minimal.states()];
        for rule in &minimal.rules {
            if let Some(read) = rule.symbol {
                next[rule.children[0].index()].push((read, rule.target));
            }
        }
        Self { next, accepting: minimal.accepting }
    }

    fn step(&self, from: State, read: State) -> Option<State> {
        let moves = &self.next[from.index()];
        moves.binary_search_by_key(&read, |&(read, _)| read).ok().map(|found| moves[found].1)
    }

    /// Whether some column consists of `allowed` states only.
    fn has_column_of(&self, allowed: &[bool]) -> bool {
        let (mut seen, mut pending) = (vec![false; self.next.len()], vec![0]);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                pending.extend(
                    self.next[state].iter().filter(|(read, _)| allowed[read.index()]).map(|(_, to)| to.index()),
                );
            }
        }
        seen.iter().zip(&self.accepting).any(|(&seen, &accepting)| seen && accepting)
    }
}

/// The minimal transducer for one or more steps of `transducer`. The construction need not end.
pub fn closure(transducer: &Automaton<Pair>, meter: &Meter) -> Result<Automaton<Pair>, Spent> {
    let transducer = transducer.minimal(meter)?;
    let mut by_input: BTreeMap<Letter, Vec<&Rule<Pair>>> = BTreeMap::new();
    transducer.rules.iter().for_each(|rule| by_input.entry(rule.symbol.input).or_default().push(rule));
    let copying = copying_states(&transducer);
    let mut builder = Builder { by_input: &by_input, copying, meter, sets: Numbering::default(), rules: Vec::new() };
    // Each round adds the rules whose youngest child is the set `known - 1`. The first adds the leaves.
    let mut known = 0;
    while known <= builder.sets.len() {
        for (&input, rules) in &by_input {
            let arity = rules[0].children.len();
            for_each_tuple(arity, known, |children| {
                let is_new = children.iter().map(|child| child.index() + 1).max().unwrap_or(0) == known;
                if is_new { builder.add_rules(input, children) } else { meter.tick(1) }
            })?;
        }
        meter.hold(known)?;
        known += 1;
    }
    let accepting = builder.sets.values().iter().map(|set| set.has_column_of(&transducer.accepting)).collect();
    let saturated = Automaton { rules: builder.rules, accepting }.minimal(meter)?;
    // Saturating two siblings can leave a run with no real step, so `saturated` may also hold identical pairs.
    transducer.then(&saturated, meter)?.union(&transducer).minimal(meter)
}

/// What a closure starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Everything,
    Invariant,
}

/// The closure, or else its part that starts in `invariant`, which is regular far more often. The two take turns.
pub fn widest_closure(
    transducer: &Automaton<Pair>,
    invariant: Option<&Automaton<Letter>>,
    meter: &Meter,
) -> Result<(Automaton<Pair>, Domain), Spent> {
    let Some(invariant) = invariant else { return Ok((closure(transducer, meter)?, Domain::Everything)) };
    let restricted = invariant.map(Pair::copy).then(transducer, meter)?;
    let mut turn = FIRST_TURN;
    loop {
        for (steps, domain) in [(transducer, Domain::Everything), (&restricted, Domain::Invariant)] {
            if let Some(closure) = meter.ration(turn, || closure(steps, meter))? {
                return Ok((closure, domain));
            }
        }
        turn = turn.saturating_mul(2);
    }
}

/// The states of a trimmed transducer outside whose subtree nothing changes in any accepting run.
fn copying_states(transducer: &Automaton<Pair>) -> Vec<State> {
    let (mut changes_below, mut changes_around) = (vec![false; transducer.states()], vec![false; transducer.states()]);
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for Rule { symbol, children, target } in &transducer.rules {
            let mut raise = |flag: &mut bool, value: bool| {
                if value && !*flag {
                    (*flag, is_stable) = (true, false);
                }
            };
            let changing = children.iter().filter(|child| changes_below[child.index()]).count();
            for child in children {
                let in_sibling = changing > usize::from(changes_below[child.index()]);
                let around = !symbol.copies() || in_sibling || changes_around[target.index()];
                raise(&mut changes_around[child.index()], around);
            }
            raise(&mut changes_below[target.index()], !symbol.copies() || changing > 0);
        }
    }
    (0..transducer.states()).filter(|&state| !changes_around[state]).map(State::new).collect()
}

struct Builder<'a> {
    by_input: &'a BTreeMap<Letter, Vec<&'a Rule<Pair>>>,
    copying: Vec<State>,
    meter: &'a Meter<'a>,
    sets: Numbering<Columns>,
    rules: Vec<Rule<Pair>>,
}

impl Builder<'_> {
    /// Adds the closure's rules for a node that holds `input` at first, with these sets of columns at its children.
    fn add_rules(&mut self, input: Letter, children: &[State]) -> Result<(), Spent> {
        let (mut columns, outputs) = self.columns_above(input, children)?;
        let mut letters: Vec<_> = outputs.iter().flatten().copied().collect();
        letters.sort_unstable();
        letters.dedup();
        for output in letters {
            columns.accepting = outputs.iter().map(|&last| last == Some(output)).collect();
            let saturated = self.saturate(columns.minimal(self.meter)?)?.minimal(self.meter)?;
            let target = State::new(self.sets.number(Columns::new(saturated)));
            self.rules.push(Rule { symbol: Pair { input, output }, children: Children::from_slice(children), target });
        }
        Ok(())
    }

    /// The columns that the node can have. For each state in which one ends, also the letter that it leaves there.
    fn columns_above(
        &self,
        input: Letter,
        children: &[State],
    ) -> Result<(ColumnAutomaton, Vec<Option<Letter>>), Spent> {
        let sets: Vec<_> = children.iter().map(|child| &self.sets[child.index()]).collect();
        let mut columns = ColumnAutomaton::nothing();
        columns.add_rule(None, &[], State(0));
        // A state is the node's letter (`None` before the first step) and how far each child's column has been read.
        let mut states: Numbering<(Option<Letter>, Children)> = Numbering::default();
        states.number((None, sets.iter().map(|_| State(0)).collect()));
        let mut outputs = Vec::new();
        while let Some((letter, places)) = states.values().get(outputs.len()).cloned() {
            let from = columns.add_state(false);
            outputs.push(letter.filter(|_| sets.iter().zip(&places).all(|(set, place)| set.accepting[place.index()])));
            let rules = self.by_input.get(&letter.unwrap_or(input)).map_or(&[][..], Vec::as_slice);
            self.meter.tick(1 + rules.len())?;
            for rule in rules {
                let moved =
                    sets.iter().zip(&places).zip(&rule.children).map(|((set, &place), &read)| set.step(place, read));
                if let Some(places) = moved.collect() {
                    let to = states.number((Some(rule.symbol.output), places));
                    columns.add_rule(Some(rule.target), &[from], State::new(to));
                }
            }
        }
        Ok((columns, outputs))
    }

    /// For each copying `q`, adds `x q y` to a deterministic set that has `x y` or `x q q y`.
    fn saturate(&self, mut columns: ColumnAutomaton) -> Result<ColumnAutomaton, Spent> {
        for &copying in &self.copying {
            let mut next = vec![None; columns.states()];
            for rule in columns.rules.iter().filter(|rule| rule.symbol == Some(copying)) {
                next[rule.children[0].index()] = Some(rule.target);
            }
            let mut last_seen_from = vec![None; columns.states()];
            for from in (0..columns.states()).map(State::new) {
                for to in std::iter::successors(Some(from), |state| next[state.index()]) {
                    if last_seen_from[to.index()].replace(from) == Some(from) {
                        break;
                    }
                    self.meter.tick(1)?;
                    columns.add_rule(Some(copying), &[from], to);
                }
            }
        }
        Ok(columns)
    }
}
