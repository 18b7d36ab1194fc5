//! Writes large files on threads of their own, so that a report which is due need not wait for them.
//!
//! A file that has been begun is always finished: whoever drops [`Writing`] waits for it.

use std::panic;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

use super::Error;
use crate::support::cancel;

/// What there is to say about files once they have been written.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<String>,
    pub faults: Vec<Error>,
}

/// The files that are being written. Each job has the names of its files.
#[derive(Default)]
pub struct Writing(Vec<(String, JoinHandle<Remarks>)>);

impl Writing {
    /// If the system has no thread to spare, the job is done at once, and its remarks are given.
    pub(super) fn begin<J: FnOnce() -> Remarks + Send + 'static>(&mut self, files: String, job: J) -> Remarks {
        let (sender, receiver) = mpsc::channel::<J>();
        match thread::Builder::new().spawn(move || receiver.recv().map(|job| job()).unwrap_or_default()) {
            Ok(thread) => {
                self.0.push((files, thread));
                sender.send(job).map_or_else(|unsent| unsent.0(), |()| Remarks::default())
            }
            Err(_) => job(),
        }
    }

    /// Waits until all files are written or `is_late`, and gives the remarks on those that are.
    pub fn wait(&mut self, is_late: impl Fn() -> bool) -> Remarks {
        while self.0.iter().any(|(_, thread)| !thread.is_finished()) && !is_late() {
            thread::sleep(cancel::NAP);
        }
        let mut all = Remarks::default();
        for (_, thread) in self.0.extract_if(.., |(_, thread)| thread.is_finished()) {
            let Remarks { warnings, faults } = thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            all.warnings.extend(warnings);
            all.faults.extend(faults);
        }
        all
    }

    /// The names of the files that are not whole yet.
    pub fn unfinished(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(_, thread)| !thread.is_finished()).map(|(files, _)| files.as_str())
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|(_, thread)| _ = thread.join());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_caller_goes_on_and_gets_the_remarks_afterwards() {
        let (mut writing, (go, gate)) = (Writing::default(), mpsc::channel());
        writing.begin("big.pts".to_owned(), move || Remarks { warnings: vec![gate.recv().unwrap()], faults: vec![] });
        assert!(writing.wait(|| true).warnings.is_empty());
        assert_eq!(Vec::from_iter(writing.unfinished()), ["big.pts"]);
        go.send("done".to_owned()).unwrap();
        assert_eq!(writing.wait(|| false).warnings, ["done"]);
        assert_eq!(writing.unfinished().count(), 0);
    }
}
