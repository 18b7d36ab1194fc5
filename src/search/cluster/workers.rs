//! The worker threads of one process in a cluster. The first worker is the thread that also talks to the other
//! processes.
//!
//! The workers run only during [`WorkerPool::work`], so the store does not change while processes exchange messages.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use super::expand::{SharedLock, Worker};
use crate::search::workers::STACK_BYTES;
use crate::search::{ModelError, ModelFactory};

/// Whether a worker keeps states for the next expansion phase.
type Report = Result<bool, ModelError>;

pub struct WorkerPool<'scope, 'env, F: ModelFactory> {
    pub scope: &'scope Scope<'scope, 'env>,
    pub factory: &'env F,
    pub shared: &'env SharedLock,
    pub stop: &'env AtomicBool,
    pub first: Worker<F::Model>,
    /// For each further worker, the channel that starts a phase and the channel of its reports. A worker ends when the
    /// sender is dropped.
    pub others: Vec<(Sender<()>, Receiver<Report>)>,
}

impl<F: ModelFactory> WorkerPool<'_, '_, F> {
    pub fn size(&self) -> usize {
        1 + self.others.len()
    }

    pub fn spawn_worker(&mut self) {
        let (Self { factory, shared, stop, .. }, (start, starts), (report, reports)) = (&*self, channel(), channel());
        let (factory, shared, stop) = (*factory, *shared, *stop);
        let work = move || match factory.model().map(Worker::new) {
            Ok(mut worker) => starts.iter().for_each(|()| _ = report.send(worker.work(shared, stop))),
            Err(error) => _ = report.send(Err(error)),
        };
        if thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(self.scope, work).is_ok() {
            self.others.push((start, reports));
        }
    }

    /// Has every worker run one expansion phase. Tells whether any keeps states for the next phase.
    pub fn work(&mut self) -> Report {
        self.others.iter().for_each(|(start, _)| _ = start.send(()));
        let own = self.first.work(self.shared, self.stop);
        let others = self.others.iter().map(|(_, reports)| reports.recv().unwrap_or(Err(ModelError::Interrupted)));
        others.fold(own, |all, report| Ok(all? | report?))
    }
}
