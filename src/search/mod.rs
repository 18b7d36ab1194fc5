//! Explores a [`Model`] within budgets and stores what it finds as a transition system.

mod memory;
mod model;
mod observer;
mod options;

pub use model::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};
pub use observer::{Observer, Status};
pub use options::{Budget, Matching, Options, StopReason, Strategy};
