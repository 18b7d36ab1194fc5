//! One check's link to whoever waits for it: warnings and progress go out, and a request to stop comes in.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Error;
use super::clock::Clock;
use super::writing::{Remarks, Writing};
use crate::report::Sample;

/// Where a check speaks while it runs.
pub trait Console: Send {
    fn warn(&mut self, _text: &str) {}

    /// Tells of something that the report will have too, while the check goes on.
    fn note(&mut self, _text: &str) {}

    /// Whether [`progress`](Self::progress) would show anything this long after the start. Bounds are not computed
    /// otherwise.
    fn wants_progress(&self, _elapsed: Duration) -> bool {
        false
    }

    fn progress(&mut self, _sample: &Sample) {}

    /// Tells how far a suite of tests has come.
    fn suite_progress(&mut self, _elapsed: Duration, _text: &str) {}
}

/// Says nothing. The report has the warnings all the same.
pub struct Silent;

impl Console for Silent {}

pub struct Session<'a> {
    pub console: &'a mut dyn Console,
    pub stop: Arc<AtomicBool>,
    /// Files that could not be written once the work was done. The report is worth having without them.
    pub faults: Vec<Error>,
    /// Files that may still be unfinished when the report is ready.
    pub writing: Writing,
    pub(super) warnings: Vec<String>,
    pub(super) clock: Clock,
    pub(super) started: Instant,
}

impl<'a> Session<'a> {
    /// Raising `interrupt` ends the check, with a report.
    pub fn new(console: &'a mut dyn Console, interrupt: Arc<AtomicBool>) -> Self {
        Self::with_clock(console, Clock::new(interrupt))
    }

    fn with_clock(console: &'a mut dyn Console, clock: Clock) -> Self {
        let (stop, started) = (clock.stop_flag(), Instant::now());
        Self { console, stop, faults: Vec::new(), writing: Writing::default(), warnings: Vec::new(), clock, started }
    }

    /// Says it now, since the search may be long, and keeps it for the report.
    pub fn warn(&mut self, text: String) {
        if !self.warnings.contains(&text) {
            self.console.warn(&text);
            self.warnings.push(text);
        }
    }

    /// Begins to write some `files` beside the rest of the check.
    pub(super) fn write_aside(&mut self, files: String, job: impl FnOnce() -> Remarks + Send + 'static) {
        let remarks = self.writing.begin(files, job);
        self.take_remarks(remarks);
    }

    /// Waits until the files are written, or `is_late`.
    pub(super) fn await_files(&mut self, is_late: impl Fn(&Clock) -> bool) {
        let remarks = self.writing.wait(|| is_late(&self.clock));
        self.take_remarks(remarks);
    }

    pub(super) fn take_remarks(&mut self, Remarks { warnings, faults }: Remarks) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
        self.faults.extend(faults);
    }

    /// Does `work` with a session that can be stopped like this one, and whose warnings are dropped.
    pub(super) fn quietly<T>(&self, work: impl FnOnce(&mut Session) -> T) -> T {
        work(&mut Session::with_clock(&mut Silent, self.clock.clone()))
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}
