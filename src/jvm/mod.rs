//! A Java virtual machine whose state can be packed, compared and restored.
//!
//! Whatever it cannot do as a real JVM would, it refuses with a stop that the program cannot catch.

mod base;
mod boot;
mod choice;
pub mod class;
pub mod classfile;
pub mod classpath;
pub mod comparisons;
mod control;
mod counters;
mod draws;
mod files;
mod fuel;
mod generate;
pub mod heap;
mod housekeeping;
mod interp;
mod junit;
mod link;
mod log;
mod lower;
mod natives;
mod objects;
pub mod probes;
mod range;
mod settings;
mod shortcuts;
pub mod stack;
mod state;
pub mod strictmath;
mod strings;
mod surroundings;
mod thread;
mod threads;
mod trace_log;
mod trap;
mod vm;
mod zlib;

pub use self::base::Journal;
pub use self::boot::BootError;
pub use self::choice::{Odds, Role};
pub use self::counters::counter_use;
pub use self::files::HostFiles;
pub use self::fuel::Tank;
pub use self::interp::NESTED_DRAW;
pub use self::junit::{TestEntry, TestEvent, is_framework};
pub use self::link::{Classes, LoadError};
pub use self::log::{Notice, TraceLine};
pub use self::lower::{INITIALIZER, TEXT, branch_targets, falls_through, stack_effect, width};
pub use self::trace_log::{KEPT_LINES, TraceLog, shown_position};

pub use self::natives::{HARNESS, SEEDS_ARE_IGNORED};
pub use self::settings::{Input, Output, Randomness, Seeded, Settings};
pub use self::shortcuts::{Reductions, Shortcut, Shortcuts};
pub use self::state::{Bulk, Image, Stale, Variable};
pub use self::surroundings::{Entropy, Surroundings};
pub use self::threads::{
    Discovery, Incidents, Interleaving, Misfit, Pending, Point, Races, Scheduler, Tag, ThreadNumber, Timing,
};
pub use self::trap::{Stop, Trap};
pub use self::vm::{Entry, Stops, Vm};
