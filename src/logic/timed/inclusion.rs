//! Decides whether one timed automaton accepts every word of another.
//!
//! Inclusion is claimed only if the including automaton is deterministic, or the included one is empty.

use super::automaton::Automaton;
use super::emptiness::{Undecided, Witness, witness};
use super::membership::shared;
use super::refute::refute;
use crate::support::meter::Meter;

/// A run of `inner` on a word that `outer` rejects, or `None` if there is none.
///
/// That is undecidable unless `outer` is deterministic. For a nondeterministic `outer` the search ends only with a word
/// or with the budget, unless `inner` accepts nothing at all.
pub fn outsider(inner: &Automaton, outer: &Automaton, meter: &Meter) -> Result<Option<Witness>, Undecided> {
    let outer = outer.over(&inner.letters);
    if outer.overlap(meter)?.is_none() {
        return shared(inner, &outer.complement(), meter);
    }
    witness(inner, meter)?.map(|any| refute(inner, &outer, any.word, meter)).transpose()
}
