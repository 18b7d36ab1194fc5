//! Explores a [`Model`] within budgets and stores what it finds as a transition system.

mod allowance;
mod batch;
mod crew;
mod exact;
mod expander;
mod explore;
mod frontier;
mod halt;
mod mass;
mod memory;
mod model;
mod observer;
mod options;
mod packing;
mod pages;
mod replay;
mod schedule;
mod store;
mod table;
#[cfg(test)]
mod tests;

pub use explore::{Explored, SearchError, explore};
pub use memory::resident;
pub use model::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};
pub use observer::{Observer, Status};
pub use options::{Budget, Matching, Options, StopReason, Strategy};
