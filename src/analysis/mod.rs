//! Computes bounds, progress and counterexamples from a stored transition system.
//!
//! The true probability lies within every interval that this module gives, however incomplete the system and however
//! small the budget. `property.rs` is the entry, `ltl/` and `ctl/` handle the logics, `reach/` computes the
//! probability of reaching goals, `solver/` solves the cyclic components, and `mdp/` optimises over schedulers.

mod backward;
mod binomial;
mod budget;
mod closure;
mod components;
mod conformance;
mod ctl;
mod exits;
mod finding;
mod judge;
mod ltl;
mod mdp;
pub mod measure;
mod observed;
mod path;
mod pctl;
mod product;
mod property;
mod reach;
mod sample_paths;
mod simple;
mod solver;
mod splits;
#[cfg(test)]
mod tests;
mod trace;
mod values;
mod view;

pub use binomial::least_proportion;
pub use budget::{Budget, OverBudget};
pub use conformance::{Comparer, Drawn, word_along};
pub use exits::{Unexplored, unexplored};
pub use finding::{Bounds, Finding, Holds, Least, Limitation, Options, Property, Verdict};
pub use judge::{Extent, Judge, Judgement};
pub use mdp::{Runs, has_scheduled_cycle};
pub use property::{SearchHints, analyse};
pub use sample_paths::{FrontierPaths, draws_to_frontier};
pub use simple::Simple;
pub use trace::Trace;
pub use values::{BYTES_PER_VALUE, FinalValues, Quantity, final_values};
