//! Explores a [`Model`] within budgets and stores what it finds as a transition system.

mod model;

pub use model::{Loss, Model, ModelError, ModelFactory, Reached, SharedPart, Snapshot};
