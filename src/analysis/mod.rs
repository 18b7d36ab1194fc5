//! Bounds, progress and counterexamples, computed from a stored transition system.

mod budget;
mod components;
mod cycle;
mod exits;
mod path;
mod reach;
mod values;

pub use budget::{Budget, OverBudget};
pub use exits::{Unexplored, heaviest_exits, unexplored};
pub use values::{FinalValues, Quantity, final_values};

/// The memory that bounding an invariant and finding its counterexample take, apart from what large components take if
/// the budget has it.
pub fn memory_needed(pts: &crate::pts::Pts) -> usize {
    reach::BYTES_PER_STATE * crate::pts::Graph::states(pts)
}
