//! Tests of the built `surely` binary, with one module for each area.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking, also in its helpers")]

mod jdks;
mod measures;
mod properties;
mod support;

mod analyze;
mod budgets;
mod check;
mod class_files;
mod class_path;
mod cluster;
mod deadlines;
mod decisions;
mod differential;
mod estimates;
mod files;
mod gallery;
mod jpf;
mod junit;
mod library;
mod loaders;
mod manual;
mod peers;
mod projects;
mod randomness;
mod regular;
mod reports;
mod sampling;
mod saving;
mod search;
mod soundness;
mod states;
mod targets;
mod threads;
mod timed;
mod usage;
