//! What `surely regular` and `surely timed` share: reading a model file, and the budget of the work on it.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Error;
use crate::search;
use crate::support::meter::{Meter, Spent};
use crate::support::scanner::Complaint;
use crate::support::text;

/// What a method that need not terminate may spend.
pub struct Limits {
    pub time: Duration,
    /// Peak resident bytes.
    pub memory: usize,
    /// The most states of any one automaton or graph.
    pub states: usize,
    pub stop: Arc<AtomicBool>,
}

impl Limits {
    /// Runs `work` with a meter whose time starts now.
    pub(super) fn metered<T>(&self, work: impl FnOnce(&Meter) -> T) -> T {
        let deadline = Instant::now() + self.time;
        // An automaton may be copied, or a table doubled, between two looks.
        let most_resident = search::resident().midpoint(self.memory);
        let watch = || {
            let interrupt = self.stop.load(Ordering::Relaxed).then_some(Spent::Interrupt);
            let time = || (Instant::now() >= deadline).then_some(Spent::Time);
            interrupt.or_else(time).or_else(|| (search::resident() > most_resident).then_some(Spent::Memory))
        };
        work(&Meter::watching(&watch).with_most_states(self.states))
    }
}

/// Reads and parses a model file.
pub(super) fn read<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, Complaint>) -> Result<T, Error> {
    parse(&text::read(path, text::Comments::AfterHash).map_err(Error::new)?)
        .map_err(|complaint| in_file(path, complaint))
}

pub(super) fn in_file(path: &Path, complaint: Complaint) -> Error {
    Error::in_file(path, Some(complaint.line), complaint.cause).remedy(complaint.remedy)
}
