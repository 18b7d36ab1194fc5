//! Loading, resolution, initialisation and the linking of instructions. All of it happens on first use.

mod initialize;
mod layout;
mod loader;
mod resolve;
mod selections;
mod sites;

pub use self::selections::Selections;
pub use loader::{Classes, LoadError, base_is_full};
