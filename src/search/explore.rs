//! One search from start to end.

use std::io;
use std::sync::atomic::AtomicBool;

use super::store::Store;
use super::{ModelFactory, Observer, Options, StopReason, crew, memory};
use crate::pts::{AtomId, Graph, LabelSet, Pts, StateId};

const MOST_WAITING: usize = 200;

/// What a search leaves behind. Its models, table and snapshots have gone back to the operating system.
pub struct Explored {
    /// Has at least an initial state.
    pub pts: Pts,
    pub stopped_by: StopReason,
    /// The most probable frontier states, in order, each with roughly the probability that reaches it.
    pub waiting: Vec<(StateId, f64)>,
}

#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    /// The model's own words, which name the cause and the remedy.
    #[error("{0}")]
    Unusable(String),
    #[error("the system has no memory for a search: {0}")]
    NoMemory(#[from] io::Error),
}

/// Searches until nothing is left, a budget runs out, the observer has seen enough, or `stop` is raised.
///
/// The models must poll `stop`. The search raises it to end their steps, and then lowers it again before it returns.
pub fn explore<F: ModelFactory>(
    factory: &F,
    options: &Options,
    stop: &AtomicBool,
    observer: &mut dyn Observer,
) -> Result<Explored, SearchError> {
    let mut store = Store::new(options)?;
    let stopped_by = crew::search(factory, options, stop, &mut store, observer, None).map_err(SearchError::Unusable)?;
    let waiting = store.frontier.most_probable(MOST_WAITING);
    Ok(Explored { pts: keep_only_pts(store), stopped_by, waiting })
}

fn keep_only_pts(mut store: Store) -> Pts {
    let mut pts = std::mem::take(&mut store.pts);
    drop(store);
    memory::return_free_pages();
    if pts.states() == 0 {
        // The search stopped before the model had a first state, so nothing at all has been observed.
        let labels = pts.intern_labels(&LabelSet { atoms: [AtomId::EARLY, AtomId::QUIET][..].into(), value: None });
        pts.add_state(labels);
    }
    pts
}
