//! Keeps one worker process busy, and replaces it when it is worn, has died or does not answer.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::batches::{Batch, Test};
use super::queue::{Position, Queue};
use super::worker::{Reply, Setup, Share};
use crate::report::TestReport;

/// Starting JUnit comes before a check's time. A worker is given up after so many times that time, and this long.
const PATIENCE_FACTOR: u32 = 4;
const LEAST_PATIENCE: Duration = Duration::from_secs(60);
/// A worker that has been told to stop gets this long to report.
const LAST_WORDS: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Supervisor<'a> {
    pub batches: &'a [Batch],
    /// Those that make this executable a worker.
    pub arguments: &'a [OsString],
    pub share: Share,
    /// The budget of one test.
    pub time: Duration,
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
}

/// A worker, which is killed when this is dropped.
struct Process {
    batch: usize,
    child: Child,
    replies: Receiver<String>,
}

#[derive(Debug, thiserror::Error)]
enum Loss {
    #[error("its worker process could not be started or reached: {0}")]
    Unreachable(#[from] io::Error),
    #[error("its worker process ended with {0}; if the system did not kill it, please report this fault of surely")]
    Died(std::process::ExitStatus),
    #[error("its check went far past --time, and was ended")]
    Overran,
    #[error("its check was interrupted")]
    Interrupted,
}

impl Supervisor<'_> {
    /// Checks tests until none is left or the suite is stopped.
    pub fn work(&self, queue: &Mutex<Queue>, mut deliver: impl FnMut(Position, TestReport)) {
        let (mut process, mut class) = (None, None);
        let next = |class| queue.lock().unwrap_or_else(PoisonError::into_inner).next(class);
        while !(self.is_stopped)()
            && let Some((index, position)) = next(class)
        {
            class = Some(index);
            let test = &self.batches[position.batch].tests[position.test];
            let reply = self.check(&mut process, position.batch, test);
            if !reply.as_ref().is_ok_and(|reply| !reply.is_worn) {
                process = None;
            }
            let lost = |loss: Loss| TestReport::unknown(test.method.name(), loss.to_string());
            deliver(position, reply.map_or_else(lost, |reply| reply.report));
        }
    }

    fn check(&self, process: &mut Option<Process>, batch: usize, test: &Test) -> Result<Reply, Loss> {
        let worker = match process.take().filter(|worker| worker.batch == batch) {
            Some(worker) => worker,
            None => self.start(batch)?,
        };
        let worker = process.insert(worker);
        worker.send(test)?;
        let mut deadline = Instant::now() + self.time.saturating_mul(PATIENCE_FACTOR) + LEAST_PATIENCE;
        loop {
            match worker.replies.recv_timeout(POLL_INTERVAL) {
                Ok(line) => return Ok(serde_json::from_str(&line).map_err(io::Error::from)?),
                Err(RecvTimeoutError::Disconnected) => return Err(Loss::Died(worker.child.wait()?)),
                Err(RecvTimeoutError::Timeout) => {}
            }
            // The end of its input tells a worker to stop.
            if (self.is_stopped)() && worker.child.stdin.take().is_some() {
                deadline = Instant::now() + LAST_WORDS;
            } else if Instant::now() > deadline {
                return Err(if (self.is_stopped)() { Loss::Interrupted } else { Loss::Overran });
            }
        }
    }

    fn start(&self, batch: usize) -> io::Result<Process> {
        let mut command = Command::new(std::env::current_exe()?);
        // In a group of its own, a worker does not get the terminal's Ctrl-C.
        command.args(self.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).process_group(0);
        let (sender, replies) = mpsc::channel();
        let mut process = Process { batch, child: command.spawn()?, replies };
        let lines = process.child.stdout.take().map(|output| BufReader::new(output).lines());
        thread::Builder::new()
            .spawn(move || lines.into_iter().flatten().map_while(Result::ok).try_for_each(|line| sender.send(line)))?;
        process.send(&Setup { environment: self.batches[batch].environment.clone(), share: self.share })?;
        Ok(process)
    }
}

impl Process {
    fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let line = serde_json::to_string(message)? + "\n";
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(line.as_bytes())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
