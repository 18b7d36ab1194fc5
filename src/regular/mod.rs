//! Regular model checking: safety of a protocol for every number of processes.
//!
//! Everything works on bottom-up tree automata. A word is a tree whose letters have one child each, above a leaf that
//! marks its start, so each algorithm exists once and serves both. No method is trusted: a proof is an invariant that
//! [`invariant`] has checked, and a failure is a run that [`sizes`] has found.

mod abstraction;
mod alphabet;
mod automaton;
mod closure;
mod expression;
mod invariant;
mod listing;
mod minimal;
mod product;
mod protocol;
mod sizes;
mod syntax;
#[cfg(test)]
mod tests;
mod verify;
mod widening;
mod words;

pub use alphabet::{Alphabet, Label, Letter, Pair};
pub use automaton::Automaton;
pub use closure::{Domain, widest_closure};
pub use expression::expression;
pub use listing::listing;
pub use protocol::{Protocol, Step, Topology};
pub use sizes::Counterexample;
pub use syntax::{parse, parse_set};
pub use verify::{Method, Outcome, verify};
