//! Explores a [`Model`] within budgets and stores what it finds as a transition system.

mod address;
mod allowance;
mod batch;
pub mod cluster;
mod crew;
mod exact;
mod expander;
mod explore;
mod frontier;
mod halt;
mod identity;
mod mass;
mod memory;
mod model;
mod observer;
mod options;
mod packing;
mod pages;
mod replay;
mod saved;
mod schedule;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod walker;
mod wire;

pub use crew::STACK_BYTES;
pub use explore::{Explored, explore};
pub use memory::{resident, return_free_pages};
pub use model::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};
pub use observer::{Observer, Status};
pub use options::{Budget, Matching, Options, StopReason, Strategy};
pub use saved::{FileError, Saved, Storage, open};
pub use walker::{Ending, Walker, Witness};
