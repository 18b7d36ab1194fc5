//! One search on several processes, each of which keeps a part of the table, the frontier and the transition system.
//!
//! The processes work in synchronous rounds (`rounds.rs`), and each state is stored by its owner alone (`exchange.rs`).
//! The result is analysed in place or gathered in the first process (`split/`).

mod ancestry;
mod channel;
mod checkpoint;
mod dataflow;
mod error;
mod exchange;
mod expand;
mod greeting;
mod handshake;
mod hosts;
mod link;
mod rounds;
mod secret;
mod socket;
mod split;
mod workers;

pub use error::ClusterError;
pub use greeting::Terms;
pub use hosts::Hosts;
pub use link::Link;
pub use rounds::{Searched, SplitObserver, explore};
pub use secret::Secret;
pub use split::{Cutoff, Endings, Gathered, Part, RunEnd, Split};

pub use super::address::Process;
