//! Bounds, progress and counterexamples, computed from a stored transition system.

mod binomial;
mod budget;
mod closure;
mod components;
mod ctl;
mod cycle;
mod draw;
mod exits;
mod finding;
mod ltl;
mod observed;
mod path;
mod product;
mod property;
mod reach;
mod simple;
#[cfg(test)]
mod tests;
mod trace;
mod values;
mod view;

pub use binomial::least_proportion;
pub use budget::{Budget, OverBudget};
pub use draw::FrontierPaths;
pub use exits::unexplored;
pub use finding::{Bounds, Finding, Holds, Limitation, Options, Property, Verdict};
pub use property::{Outlook, analyse};
pub use simple::Simple;
pub use trace::Trace;
pub use values::{Quantity, final_values};
