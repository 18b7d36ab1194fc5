//! Runs one search in one process: resumes it, runs the workers, and makes its checkpoints.
//!
//! However early the search stops, the result is a transition system with an initial state.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::address::Process;
use super::backoff::Backoff;
use super::saved::{Checkpointer, Saving};
use super::store::Store;
use super::workers::Periodic;
use super::{Budget, FileError, ModelFactory, Observer, Options, StopReason, memory, workers};
use crate::pts::{AtomId, Graph, LabelSet, Pts, StateId};
use crate::support::cancel;
use crate::support::meter::Spent;

/// How many frontier states [`Explored::waiting`] lists.
const MOST_WAITING: usize = 200;

/// What a search leaves behind. Its table and snapshots have gone back to the operating system, unless it is `saving`.
pub struct Explored {
    /// Has at least an initial state.
    pub pts: Arc<Pts>,
    pub stopped_by: StopReason,
    /// The most probable frontier states, in order, each with roughly the probability that reaches it.
    pub waiting: Vec<(StateId, f64)>,
    /// Present if the search is to be saved, which is left to the caller.
    pub saving: Option<Saving>,
}

#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    /// The model's own words, which name the cause and the remedy.
    #[error("{0}")]
    Unusable(String),
    #[error("the system has no memory for a search: {0}")]
    NoMemory(#[from] io::Error),
    #[error("{} was not read to its end", .1.display())]
    Unread(Spent, PathBuf),
    #[error(transparent)]
    File(#[from] FileError),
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
    let (checkpointer, storage) = (Checkpointer { factory, options, part: (Process::FIRST, 1) }, &options.storage);
    let began = Instant::now();
    if let Some(path) = &storage.resume {
        let read = cancel::scope(observer.reading_watch(), || checkpointer.resume(path, &mut store, observer));
        read.map_err(|spent| SearchError::Unread(spent, path.clone()))??;
    }
    let time = options.budget.time.map(|time| time.saturating_sub(began.elapsed()));
    let options = &Options { budget: Budget { time, ..options.budget }, ..options.clone() };
    if let Some(path) = &storage.save {
        checkpointer.set_aside_other(path, observer, Ok::<_, SearchError>)??;
        Checkpointer::<F>::try_saving(path)?;
    }

    let mut has_warned = false;
    let action = &mut |store: &Store, observer: &mut dyn Observer| {
        let Some(path) = &storage.save else { return };
        // A checkpoint is given up when the search must end, since the search is then saved anyway.
        let saved = cancel::scope(observer.checkpoint_watch(), || checkpointer.save(path, store, observer.notes()));
        if let Ok(Err(error)) = saved
            && !std::mem::replace(&mut has_warned, true)
        {
            observer.warn(format!("a checkpoint was skipped: {error}"));
        }
    };
    let checkpoints = storage.save.is_some().then(|| Periodic { backoff: Backoff::by_time(storage.every), action });
    let stopped_by =
        workers::search(factory, options, stop, &mut store, observer, checkpoints).map_err(SearchError::Unusable)?;
    store.pts.set_atoms(observer.atoms());

    let waiting = store.frontier.most_probable(MOST_WAITING);
    let stored = Arc::new(std::mem::take(&mut store.pts));
    let pts = if stored.states() > 0 {
        Arc::clone(&stored)
    } else {
        let mut empty = Pts::new();
        empty.set_atoms(observer.atoms());
        Arc::new(with_initial_state(empty))
    };
    let search = (stored, store);
    let saving = storage.save.as_ref().map(move |path| checkpointer.saving(path, search, stopped_by, observer.notes()));
    memory::return_free_pages();
    Ok(Explored { pts, stopped_by, waiting, saving })
}

/// A search that stopped before the model had a first state gets one in which nothing at all is observed.
pub fn with_initial_state(mut pts: Pts) -> Pts {
    if pts.states() == 0 {
        let labels = pts.intern_labels(&LabelSet { atoms: [AtomId::EARLY, AtomId::QUIET][..].into(), value: None });
        pts.add_state(labels);
    }
    pts
}
