//! Timed Büchi automata, after Alur and Dill (1994).
//!
//! On their own they read words in dense time, where [`witness`] decides emptiness and the other questions reduce to it.
//! On programs time is whole nanoseconds. There a [`Tracker`] follows an automaton and [`Timers`] follow the deadlines
//! of a formula. Both are deterministic and give signals, over which the property is plain LTL.

mod automaton;
mod combine;
mod cycles;
mod deadlines;
mod discrete;
mod emptiness;
mod guard;
mod inclusion;
mod membership;
mod plain;
mod prune;
mod refute;
mod syntax;
#[cfg(test)]
mod tests;
mod timing;
mod tracker;
mod word;
mod zone;

pub use automaton::{Automaton, Letter, Overlap};
pub use deadlines::{Refusal, Signal, Timers};
pub use emptiness::{Undecided, Witness, witness};
pub use inclusion::outsider;
pub use membership::accepting_run;
pub use syntax::{parse, parse_word};
pub use tracker::{Tracker, Verdict};
