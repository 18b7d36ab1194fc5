//! A worker process: checks the tests of one batch, one after another, on machines that stay warm.
//!
//! It reads a [`Setup`] and then one [`Test`] to a line, and answers each test with a [`Reply`]. All are JSON.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::batches::{Environment, Test};
use crate::check::launch::{Launch, on_large_stack};
use crate::check::prepare::Prepared;
use crate::check::session::Silent;
use crate::check::{Check, Error, Session, Target, assess, limits};
use crate::jvm::HostFiles;
use crate::jvm::classpath::{ClassPath, Jdk};
use crate::program::SharedMachines;
use crate::report::{Report, TestReport};
use crate::search;

/// Loaded classes are never freed. A worker is replaced once it holds this fraction of its memory between two tests, or
/// so many bytes.
const WORN_FRACTION: u64 = 3;
const WORN_BYTES: u64 = 768 << 20;

/// A worker's part of the budgets.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Share {
    pub memory: u64,
    pub threads: NonZeroUsize,
}

#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub environment: Environment,
    pub share: Share,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub report: TestReport,
    /// The next test should get a new worker.
    pub is_worn: bool,
}

struct Worker {
    check: Check,
    environment: Environment,
    classes: Arc<ClassPath>,
    stdin: Arc<Vec<u8>>,
    files: Arc<HostFiles>,
    machines: SharedMachines,
    /// What was last prepared for a test without annotations of ours, after the test's class.
    prepared: Option<(String, Prepared)>,
}

pub fn serve(check: Check) -> Result<(), Error> {
    let stop = Arc::new(AtomicBool::new(false));
    let (sender, lines) = mpsc::channel();
    let at_end = Arc::clone(&stop);
    thread::spawn(move || {
        _ = io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        at_end.store(true, Ordering::SeqCst);
    });
    // Machines stay warm only within one thread.
    on_large_stack(move || {
        let Ok(first) = lines.recv() else { return Ok(()) };
        let Setup { environment, share } = parse(&first)?;
        let mut worker = Worker::new(check, environment, share)?;
        for line in lines {
            let report = worker.report_on(&parse(&line)?, &stop);
            let is_worn = search::resident() as u64 > WORN_BYTES.min(share.memory / WORN_FRACTION);
            let reply = serde_json::to_string(&Reply { report, is_worn }).map_err(Error::new)? + "\n";
            if io::stdout().write_all(reply.as_bytes()).is_err() {
                break;
            }
        }
        Ok(())
    })?
}

fn parse<T: DeserializeOwned>(line: &str) -> Result<T, Error> {
    let remedy = "--worker is for `surely test` itself, so leave it out";
    serde_json::from_str(line)
        .map_err(|cause| Error::new(format!("a worker cannot read its input: {cause}")).remedy(remedy))
}

impl Worker {
    fn new(mut check: Check, mut environment: Environment, share: Share) -> Result<Self, Error> {
        (check.search_options.memory, check.search_options.workers) = (Some(share.memory), Some(share.threads));
        check.invocation.lookup.class_path.clone_from(&environment.replay_class_path);
        // A replay with a class path of its own does not ask the build, so it must spell out what the build gives.
        if let Some(build) = environment.test_settings.take_if(|_| !environment.replay_class_path.is_empty()) {
            check.invocation.take_over(build);
        }
        let jdk = Jdk::locate(check.invocation.lookup.jdk.as_deref()).map_err(Error::new)?;
        let classes = Arc::new(ClassPath::new(jdk, &environment.class_path).map_err(Error::new)?);
        let stdin = check.invocation.read_stdin(limits::size(share.memory))?;
        let files = Arc::new(check.invocation.host_files(environment.test_settings.as_ref())?);
        Ok(Self { check, environment, classes, stdin, files, machines: SharedMachines::default(), prepared: None })
    }

    fn report_on(&mut self, test: &Test, stop: &Arc<AtomicBool>) -> TestReport {
        let (name, mut console) = (test.method.name(), Silent);
        let mut session = Session::new(&mut console, Arc::clone(stop));
        let (mut report, error) = match self.check(test, &mut session) {
            Ok(report) => (TestReport::new(name, &report, self.check.outputs.has_figures()), session.faults.pop()),
            Err(error) => {
                let cause = error.to_string().lines().next().unwrap_or_default().to_owned();
                (TestReport::unknown(name, cause), Some(error))
            }
        };
        report.error = error.as_ref().map(Error::to_string);
        report
    }

    fn check(&mut self, Test { method, target }: &Test, session: &mut Session) -> Result<Report, Error> {
        self.check.invocation.target.clone_from(target);
        let mut target = Target::of_test(Arc::clone(&self.classes), method, self.environment.source_roots.clone());
        target.test_settings.clone_from(&self.environment.test_settings);
        let launch = Launch {
            target,
            arguments: Vec::new(),
            stdin: Arc::clone(&self.stdin),
            files: Arc::clone(&self.files),
            application: Default::default(),
            test: Some(method.clone()),
            machines: Some(self.machines.clone()),
        };
        let sibling = self.prepared.as_ref().filter(|(class, _)| *class == method.class && !method.is_annotated);
        let mut plan = self.check.plan_launch(launch, sibling.map(|(_, prepared)| prepared), session)?;
        if sibling.is_none() {
            plan.prepared.program.warm_up();
        }
        if !method.is_annotated {
            self.prepared = Some((method.class.clone(), plan.prepared.clone()));
        }
        self.check.start_clock(&mut plan, Instant::now());
        let report = self.check.carry_out(plan, session)?;
        session.await_files(|_| false);
        Ok(assess::conclude(report, session))
    }
}
