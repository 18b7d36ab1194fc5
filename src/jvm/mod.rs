//! A Java virtual machine whose state can be packed, compared and restored.

mod base;
mod boot;
mod choice;
pub mod class;
pub mod classfile;
pub mod classpath;
mod draws;
mod fuel;
mod generate;
pub mod heap;
mod housekeeping;
mod interp;
mod link;
mod lower;
mod natives;
mod objects;
pub mod probes;
mod settings;
pub mod stack;
mod state;
pub mod strictmath;
mod strings;
mod trap;
mod vm;

pub use self::base::Journal;
pub use self::boot::BootError;
pub use self::choice::{Odds, Role, TraceLine};
pub use self::interp::NESTED_DRAW;
pub use self::link::{Classes, LoadError};
pub use self::lower::branch_targets;
pub use self::settings::{Input, Output, Seeded, Settings};
pub use self::state::{Image, Segment, Stale};
pub use self::trap::{Stop, Trap};
pub use self::vm::{Entry, Vm};
