//! The interface through which the caller follows a running search and ends it early.
//!
//! An observer only sees the store between two commits, when it is consistent.

use std::time::Duration;

use super::StopReason;
use crate::pts::{Atom, LabelSet, Pts};
use crate::support::meter::Spent;

/// Follows a search. Its methods are called on any worker's thread, one at a time, while no worker can commit.
pub trait Observer: Send {
    /// Sees the search at geometrically growing sizes, at a million states, and now and then by time, as long as the
    /// memory budget has room for an analysis. A reason ends the search.
    fn observe(&mut self, _pts: &Pts, _status: &Status) -> Option<StopReason> {
        None
    }

    /// Lets the caller use the cores for work of its own. It is called between any two batches, `elapsed` after the
    /// search began, so it must be quick when it has nothing to do. A reason ends the search.
    fn interlude(&mut self, _pts: &Pts, _elapsed: Duration) -> Option<StopReason> {
        None
    }

    /// Whether every property is decided on each path that enters a state with these labels. Such a state is stored
    /// but not expanded. Asked once for each label set.
    fn is_decided(&self, _labels: &LabelSet) -> bool {
        false
    }

    /// The bytes that analysing `pts` takes, beyond `pts` itself. Asked often.
    fn reserve(&self, pts: &Pts) -> usize;

    /// The atoms that labels refer to so far. Every transition system that is observed, saved or returned has them.
    fn atoms(&self) -> Vec<Atom> {
        Atom::built_in()
    }

    /// Text to keep in a saved search, asked for at each checkpoint.
    fn notes(&self) -> String {
        String::new()
    }

    /// Sees the notes of the search that is being continued, or of another process in this one.
    fn take_notes(&mut self, _notes: &str) {}

    /// Sees the atoms of the search that is being continued. Afterwards [`atoms`](Self::atoms) must begin with them.
    fn take_atoms(&mut self, _saved: &[Atom]) {}

    /// Objects once a saved search that is being read is no longer worth waiting for.
    fn reading_watch(&self) -> Box<dyn Fn() -> Option<Spent>> {
        Box::new(|| None)
    }

    /// Objects once the search must end, so that a checkpoint is no longer worth finishing.
    fn checkpoint_watch(&self) -> Box<dyn Fn() -> Option<Spent>> {
        Box::new(|| None)
    }

    /// Hears of something that the user should know, and that does not end the search.
    fn warn(&mut self, _warning: String) {}
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub elapsed: Duration,
    /// The resident size of the process in bytes.
    pub resident: usize,
    /// The probability of reaching a waiting state is at least about this much. It costs nothing, so an observer can
    /// skip the analysis while this is far above the precision it waits for.
    pub waiting_probability: f64,
}
