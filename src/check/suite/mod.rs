//! `surely test`: one check for each test method of some classes, or of a project.
//!
//! The checks run in worker processes. A worker keeps JUnit warm from one test to the next, and is replaced when it has
//! grown or has died, so no test can cost another its budget.

mod batches;
mod queue;
mod supervisor;
mod worker;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use self::batches::Batch;
use self::queue::Queue;
use self::supervisor::Supervisor;
use self::worker::Share;
use super::{Check, Error, Session, output};
use crate::report::{SuiteReport, TestReport, Verdict};
use crate::search;

const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// A further worker is started only if each can have this much memory.
const LEAST_SHARE: usize = 256 << 20;

pub struct Suite {
    /// What each test is checked with. Its target is left empty.
    check: Check,
    /// If there are none, the project in the current folder is meant.
    targets: Vec<String>,
}

impl Suite {
    pub fn new(mut check: Check, targets: Vec<String>) -> Self {
        check.search_options.time.get_or_insert(DEFAULT_TIME);
        Self { check, targets }
    }

    /// `worker_arguments` make this executable build the same suite and call [`Self::serve`].
    pub fn run(&self, worker_arguments: &[OsString], session: &mut Session) -> Result<SuiteReport, Error> {
        self.check.outputs.verify()?;
        self.check.storage.save.iter().try_for_each(|file| output::verify("--save", file, &["pts"]))?;
        let batches = batches::find(&self.targets, &self.check.invocation, session)?;
        let count = batches.iter().map(|batch| batch.tests.len()).sum();
        self.refuse_unfit_options(count)?;

        let tests = self.check_all(&batches, count, worker_arguments, session);
        let title = if self.targets.is_empty() { "the project's tests".to_owned() } else { self.targets.join(" ") };
        for error in tests.iter().filter_map(|test| test.error.as_ref()).map(Error::new) {
            if !session.faults.contains(&error) {
                session.faults.push(error);
            }
        }
        let report = SuiteReport { title, tests, seconds: session.elapsed().as_secs_f64() };
        self.check.outputs.write_forms(|| report.to_junit(), || report.to_html(), session);
        Ok(report)
    }

    /// Checks the tests that the process above sends, until it sends no more.
    pub fn serve(self) -> Result<(), Error> {
        worker::serve(self.check)
    }

    fn refuse_unfit_options(&self, tests: usize) -> Result<(), Error> {
        let Check { invocation, storage, outputs, cluster, .. } = &self.check;
        let for_one_search = [
            ("--hosts", cluster.is_some()),
            ("--save", tests > 1 && storage.save.is_some()),
            ("--resume", tests > 1 && storage.resume.is_some()),
            ("--export", tests > 1 && !outputs.exports.is_empty()),
        ];
        if let Some((flag, _)) = for_one_search.into_iter().find(|&(_, is_given)| is_given) {
            let error = Error::new(format!("{flag} is for one search, and each test has its own"));
            return Err(error.remedy(format!("give it to the check of one test: surely check Class#method {flag} …")));
        } else if invocation.stdin.as_deref().is_some_and(|file| file == "-") {
            return Err(Error::new("the tests cannot share this command's input").remedy("give --stdin a file"));
        }
        // Each worker would find these faults too.
        invocation.read_stdin(usize::MAX).and(invocation.host_files(None)).map(drop)
    }

    /// The number of workers, and what each of them gets.
    fn shares(&self, tests: usize) -> (usize, Share) {
        let options = self.check.search_options.resolve();
        let memory = options.budget.memory.saturating_sub(search::resident());
        let workers = options.workers.get().min(tests).min(memory / LEAST_SHARE).max(1);
        let threads = NonZeroUsize::new(options.workers.get() / workers).unwrap_or(NonZeroUsize::MIN);
        (workers, Share { memory: (memory / workers) as u64, threads })
    }

    /// Gives a report for each test, in the order of the batches.
    fn check_all(
        &self,
        batches: &[Batch],
        count: usize,
        arguments: &[OsString],
        session: &mut Session,
    ) -> Vec<TestReport> {
        let (workers, share) = self.shares(count);
        let (queue, has_verdict) = (Mutex::new(Queue::new(batches)), AtomicBool::new(false));
        let (stop, time) = (session.stop.clone(), self.check.search_options.time.unwrap_or(DEFAULT_TIME));
        let is_stopped = || stop.load(Ordering::Relaxed) || has_verdict.load(Ordering::Relaxed);
        let mut reports: Vec<Vec<_>> = batches.iter().map(|batch| vec![None; batch.tests.len()]).collect();
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for _ in 0..workers {
                let supervisor = Supervisor { batches, arguments, share, time, is_stopped: &is_stopped };
                let (queue, sender) = (&queue, sender.clone());
                scope.spawn(move || supervisor.work(queue, |position, report| _ = sender.send((position, report))));
            }
            drop(sender);
            let mut failed = 0;
            for (done, (position, report)) in (1..).zip(results) {
                failed += usize::from(report.verdict() == Verdict::Fail);
                has_verdict.store(failed > 0 && self.check.search_options.fail_fast, Ordering::Relaxed);
                let elapsed = session.elapsed();
                session.console.suite_progress(elapsed, &format!("{done} of {count} tests checked, {failed} failed"));
                reports[position.batch][position.test] = Some(report);
            }
        });
        let why = if has_verdict.into_inner() { "--fail-fast ended the suite" } else { "the suite was interrupted" };
        let tests = batches.iter().flat_map(|batch| &batch.tests).zip(reports.into_iter().flatten());
        let unchecked = |name| TestReport::unknown(name, format!("not checked, because {why}"));
        tests.map(|(test, report)| report.unwrap_or_else(|| unchecked(test.method.name()))).collect()
    }
}
