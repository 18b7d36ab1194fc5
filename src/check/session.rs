//! One check's link to whoever waits for it: warnings and progress go out, and a request to stop comes in.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Error;
use crate::report::Sample;

/// Where a check speaks while it runs.
pub trait Console: Send {
    fn warn(&mut self, _text: &str) {}

    /// Whether [`progress`](Self::progress) shows anything. Bounds are not computed for a console that does not.
    fn is_live(&self) -> bool {
        false
    }

    fn progress(&mut self, _sample: &Sample) {}
}

/// Says nothing. The report has the warnings all the same.
pub struct Silent;

impl Console for Silent {}

pub struct Session<'a> {
    pub console: &'a mut dyn Console,
    pub stop: Arc<AtomicBool>,
    /// Files that could not be written once the work was done. The report is worth having without them.
    pub faults: Vec<Error>,
    pub(super) warnings: Vec<String>,
    started: Instant,
}

impl<'a> Session<'a> {
    pub fn new(console: &'a mut dyn Console, stop: Arc<AtomicBool>) -> Self {
        Self { console, stop, faults: Vec::new(), warnings: Vec::new(), started: Instant::now() }
    }

    /// Says it now, since the search may be long, and keeps it for the report.
    pub fn warn(&mut self, text: String) {
        if !self.warnings.contains(&text) {
            self.console.warn(&text);
            self.warnings.push(text);
        }
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}
