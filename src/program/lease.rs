//! Keeps machines between the tests of a suite, so that JUnit's classes are loaded, lowered and initialised once.
//!
//! A machine cannot move between threads, so each thread has idle machines of its own. Only machines without probes are
//! kept, since probes are built into lowered code.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::model::JavaModel;
use crate::jvm::comparisons::Recording;
use crate::jvm::{Journal, Vm};
use crate::pts::Weights;
use crate::search::{Model, ModelError, Reached, Snapshot};

thread_local! {
    static IDLE: RefCell<Vec<(Slot, Vm)>> = const { RefCell::new(Vec::new()) };
}

/// Names the machines that the tests of one suite share. They must have one class path and the same settings.
#[derive(Clone, Default)]
pub struct SharedMachines {
    /// The journal of those that search.
    pub(super) journal: Arc<Journal>,
}

/// The machines that can stand in for each other.
pub(super) struct Slot {
    pub suite: SharedMachines,
    /// What a machine for plain runs records. `None` for one that searches.
    pub recording: Option<Recording>,
}

impl Slot {
    pub fn take_idle(&self) -> Option<Vm> {
        let fits = |(other, _): &(Self, Vm)| {
            other.recording == self.recording && Arc::ptr_eq(&other.suite.journal, &self.suite.journal)
        };
        IDLE.with_borrow_mut(|idle| Some(idle.swap_remove(idle.iter().position(fits)?).1))
    }
}

/// A model whose machine goes back to its slot afterwards, if it has one.
pub struct Lease {
    /// Present until the lease is dropped.
    model: Option<JavaModel>,
    slot: Option<Slot>,
}

impl Lease {
    pub(super) fn new(model: JavaModel, slot: Option<Slot>) -> Self {
        Self { model: Some(model), slot }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let (Some(vm), Some(slot)) = (self.model.take().map(JavaModel::finish), self.slot.take()) {
            // A thread that is ending has no further use for the machine.
            _ = IDLE.try_with(|idle| idle.borrow_mut().push((slot, vm)));
        }
    }
}

impl Deref for Lease {
    type Target = JavaModel;

    #[inline]
    fn deref(&self) -> &JavaModel {
        self.model.as_ref().expect("a lease has its model until it is dropped")
    }
}

impl DerefMut for Lease {
    #[inline]
    fn deref_mut(&mut self) -> &mut JavaModel {
        self.model.as_mut().expect("a lease has its model until it is dropped")
    }
}

impl Model for Lease {
    fn initial(&mut self) -> Result<Reached<'_>, ModelError> {
        (**self).initial()
    }

    #[inline]
    fn select(&mut self, snapshot: Snapshot<'_>) -> Result<&Weights, ModelError> {
        (**self).select(snapshot)
    }

    #[inline]
    fn successor(&mut self, outcome: usize) -> Result<Reached<'_>, ModelError> {
        (**self).successor(outcome)
    }
}
