//! Algorithms for Markov decision processes: chains in which a scheduler picks the outcome of some rows.
//!
//! Only fair schedulers count. With probability 1, the states and outcomes that a run takes infinitely often form an end
//! component, and under a fair scheduler a fair one: each thread that can run somewhere in it has a step in it.
//! `end_components.rs` finds these. `values/` gives every state the least or the greatest that a run can expect to
//! earn, and leaves its cyclic components to `quotient.rs`, `policy.rs` and `certificate.rs`. `path.rs` finds the paths
//! that are shown.

mod certificate;
mod edges;
mod end_components;
mod number;
mod path;
mod policy;
mod quotient;
mod table;
mod unfolding;
mod values;

pub use self::end_components::{EndComponents, Runs, has_scheduled_cycle};
pub use self::number::Optimum;
pub use self::path::{best_path, fair_cycle, probability_of_draws};
pub use self::table::Table;
pub use self::unfolding::Unfolding;
pub use self::values::{
    BYTES_PER_STATE, LEAST_BYTES_PER_STATE, Solvable, bytes_for_component, initial_value, optimal_values,
};
use crate::pts::{Chain, StateId, ThreadId, Weights};

/// The thread of each outcome, if the state is a scheduling point.
#[inline]
pub fn threads(process: &impl Chain, state: StateId) -> Option<&[ThreadId]> {
    match process.distribution(state).weights() {
        Weights::Schedule(threads) if !threads.is_empty() => Some(threads),
        _ => None,
    }
}
