//! Bounds, progress and counterexamples, computed from a stored transition system.

mod binomial;
mod budget;
mod closure;
mod components;
mod ctl;
mod exits;
mod finding;
mod ltl;
mod observed;
mod path;
mod product;
mod property;
mod reach;
mod sample_paths;
mod simple;
mod solver;
#[cfg(test)]
mod tests;
mod trace;
mod values;
mod view;

pub use binomial::least_proportion;
pub use budget::{Budget, OverBudget};
pub use exits::unexplored;
pub use finding::{Bounds, Finding, Holds, Limitation, Options, Property, Verdict};
pub use property::{SearchHints, analyse};
pub use sample_paths::FrontierPaths;
pub use simple::Simple;
pub use trace::Trace;
pub use values::{Quantity, final_values};
