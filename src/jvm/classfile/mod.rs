//! Class files, read into definitions whose names and instructions are symbolic.

mod code;

pub use code::*;
