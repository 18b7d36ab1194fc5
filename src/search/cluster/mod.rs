//! One search on several processes, each of which keeps a part of the table, the frontier and the transition system.

mod ancestry;
mod checkpoint;
mod dataflow;
mod error;
mod hosts;
mod line;
mod link;
mod meeting;
mod offers;
mod rounds;
mod shift;
mod split;
mod team;

pub use error::ClusterError;
pub use hosts::Hosts;
pub use link::Link;
pub use rounds::{Searched, Surveyor, explore};
pub use split::{Endings, Fate, Gathered, Part, Patience, Split};

pub use super::address::Process;
