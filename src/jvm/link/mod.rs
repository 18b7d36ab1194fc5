//! Loading, resolution, initialisation and the linking of instructions. All of it happens on first use.
//!
//! An instruction is linked once for all states, so nothing that is linked may depend on the current state. The one
//! exception is a name that means a class defined at run time, whose link is provisional: see [`namespaces`].

mod blueprint;
mod constraints;
mod home;
mod initialize;
mod layout;
mod loader;
mod namespaces;
mod resolve;
mod selections;
mod sites;

pub use self::blueprint::{Blueprint, Definition, LoaderId, Source};
pub use self::home::Home;
pub use self::namespaces::{Links, malformed};
pub use self::selections::Selections;
pub use loader::{Classes, LoadError, base_is_full};
