//! Decides whether a timed automaton accepts a given word, by the emptiness of its product with an automaton for the
//! word.
//!
//! The run that is returned is on the automaton's own edges.

use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::cycles::Lasso;
use super::emptiness::{Undecided, Witness, witness};
use super::word::Word;
use crate::support::meter::Meter;

/// A run of `automaton` on a word that `other` accepts too.
pub(super) fn shared(automaton: &Automaton, other: &Automaton, meter: &Meter) -> Result<Option<Witness>, Undecided> {
    let product = automaton.intersection(other, meter)?;
    let Some(Witness { run, word }) = witness(&product, meter)? else { return Ok(None) };
    let edges: FxHashMap<_, _> =
        automaton.edges.iter().zip(0..).map(|(it, index)| ((it.line, it.letter), index)).collect();
    let project = |path: Vec<usize>| {
        path.into_iter().map(|edge| edges[&(product.edges[edge].line, product.edges[edge].letter)]).collect()
    };
    Ok(Some(Witness { run: Lasso::new(project(run.prefix), project(run.cycle)), word }))
}

/// An accepting run on `word`, or if that is a beginning, on some word that starts with it.
pub fn accepting_run(automaton: &Automaton, word: &Word, meter: &Meter) -> Result<Option<Witness>, Undecided> {
    shared(automaton, &word.automaton(&automaton.letters), meter)
}
