//! Tests of timed automata, and the helpers that they share.

mod counter_machine;
mod monitors;
mod random;
mod regions;
mod syntax;

use super::{Automaton, accepting_run, parse, parse_word};
use crate::support::meter::Meter;

#[track_caller]
fn automaton(text: &str) -> Automaton {
    parse(text).unwrap_or_else(|complaint| panic!("{complaint:?} in\n{text}"))
}

fn meter() -> Meter<'static> {
    Meter::with_steps(50_000_000)
}

#[track_caller]
fn accepts(automaton: &Automaton, word: &str) -> bool {
    accepting_run(automaton, &parse_word(word, &automaton.letters).unwrap(), &meter()).unwrap().is_some()
}
