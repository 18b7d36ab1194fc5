//! Explores a [`Model`] within budgets and stores what it finds as a transition system.
//!
//! The search knows nothing of Java. Every state that it stores is expanded, final, lost or in the frontier, so no
//! probability is dropped. `explore.rs` is the entry, `workers.rs` the loop, `frontier/` the order, and `store.rs` the
//! data.

mod address;
mod backoff;
mod batch;
pub mod cluster;
mod compatibility;
mod exact;
mod expander;
mod explore;
mod frontier;
mod mass;
mod memory;
mod memory_budget;
mod model;
mod observer;
mod options;
mod pages;
mod replay;
mod saved;

mod stop;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod varint;
mod wire;
mod workers;

pub use explore::{Explored, SearchError, explore};
pub use memory::{resident, return_free_pages};
pub use model::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};
pub use observer::{Observer, Status};
pub use options::{Budget, Matching, Options, StopReason, Strategy};
pub use saved::{FileError, Saved, Saving, Storage, notes_in, open, part_path};

pub use stop::safe_nap;
pub use workers::STACK_BYTES;
