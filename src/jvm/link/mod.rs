//! Loading, resolution, initialisation and the linking of instructions. All of it happens on first use.
//!
//! An instruction is linked once for all states, so nothing that is linked may depend on the current state.

mod initialize;
mod layout;
mod loader;
mod resolve;
mod selections;
mod sites;

pub use self::selections::Selections;
pub use loader::{Classes, LoadError, base_is_full};
