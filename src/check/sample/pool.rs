//! Threads that each keep a value of their own between jobs. A machine cannot move between threads, and booting one for
//! each job would cost more than a short job does.

use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};

use crate::search::STACK_BYTES;

type Job<W> = Box<dyn FnOnce(&mut W) + Send>;

pub struct Pool<W> {
    threads: Vec<(mpsc::Sender<Job<W>>, JoinHandle<()>)>,
}

impl<W: Default + 'static> Pool<W> {
    pub fn new() -> Self {
        Self { threads: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.threads.len()
    }

    /// Starts threads until there are `size`, or the system gives no more.
    pub fn grow(&mut self, size: usize) {
        while self.threads.len() < size {
            let (sender, jobs) = mpsc::channel::<Job<W>>();
            let work = move || {
                let mut worker = W::default();
                jobs.into_iter().for_each(|job| job(&mut worker));
            };
            let Ok(thread) = thread::Builder::new().stack_size(STACK_BYTES).spawn(work) else { return };
            self.threads.push((sender, thread));
        }
    }

    /// Runs `job` once on each thread, with the thread's number, and waits for all the results.
    pub fn run<R: Send + 'static>(&self, job: impl Fn(&mut W, usize) -> R + Send + Sync + 'static) -> Vec<R> {
        let (job, (sender, results)) = (Arc::new(job), mpsc::channel());
        for (number, (jobs, _)) in self.threads.iter().enumerate() {
            let (job, sender) = (Arc::clone(&job), sender.clone());
            // A thread that has panicked gives no result. Its panic is passed on when the pool is dropped.
            _ = jobs.send(Box::new(move |worker| _ = sender.send(job(worker, number))));
        }
        drop(sender);
        results.into_iter().collect()
    }
}

impl<W> Drop for Pool<W> {
    fn drop(&mut self) {
        for (jobs, thread) in self.threads.drain(..) {
            drop(jobs);
            if let Err(panic) = thread.join()
                && !thread::panicking()
            {
                std::panic::resume_unwind(panic);
            }
        }
    }
}
