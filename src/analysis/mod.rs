//! Bounds, progress and counterexamples, computed from a stored transition system.

mod budget;
mod closure;
mod components;
mod ctl;
mod cycle;
mod exits;
mod finding;
mod ltl;
mod observed;
mod path;
mod product;
mod property;
mod reach;
#[cfg(test)]
mod tests;
mod trace;
mod values;
mod view;

pub use budget::{Budget, OverBudget};
pub use exits::{Unexplored, heaviest_exits, unexplored};
pub use finding::{Bounds, Finding, Holds, Limitation, Options, Property, Verdict};
pub use property::{Outlook, analyse};
pub use trace::Trace;
pub use values::{FinalValues, Quantity, final_values};
