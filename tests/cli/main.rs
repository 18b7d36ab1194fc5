//! Tests of the built `surely` binary, with one module for each area.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking, also in its helpers")]

mod support;

mod regular;
mod timed;
mod usage;
