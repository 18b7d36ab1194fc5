//! The start and the end of threads, what threads can ask about each other, and the initialisation of classes.
//!
//! Starting and ending only let other threads go on, so they are scheduling points only in a program that can tell their
//! moments: see [`Point::Lifecycle`].

use super::narration::object_name;
use super::{Activity, Awakening, Discovery, JavaThread, Location, Point, Section, ThreadNumber};
use crate::jvm::class::{Class, Status as ClassStatus};
use crate::jvm::heap::Ref;
use crate::jvm::thread::Status;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// The class whose frame is at the bottom of every thread but the main one.
pub const THREADS: &str = "surely/vm/Threads";

impl Vm {
    /// Adds a thread that will run `thread.run()`.
    pub(in crate::jvm) fn start_thread(&mut self, thread: Ref) -> Result<()> {
        if self.is_nested() || self.heap.is_in_base() {
            return Err(Trap::unsupported(
                "starting a thread from a property or from one of the library's initialisers",
            ));
        } else if !self.interleaving().expects_threads {
            self.discover(Discovery::Threads);
            return Err(Trap::unsupported("starting a thread"));
        }
        let run = self.method(THREADS, "run", "(Ljava/lang/Thread;)V")?;
        self.initialize(run.class)?;
        self.point_for(Point::Lifecycle, "")?;
        let is_first = !self.has_threads();
        if is_first {
            self.forgo_shared_start();
            self.state.threads.all.push(JavaThread { object: self.current_thread(), ..JavaThread::default() });
            self.state.threads.turn.running = Some(ThreadNumber::MAIN);
            self.renew_patience();
            self.share_roots();
        }
        self.share(thread);
        self.set_field(thread, "eetop", 1)?;
        self.set_thread_status(thread, Status::Runnable)?;
        let is_daemon = self.field(self.thread_fields(thread), "daemon")? != 0;
        let peer = self.peer_body(thread).map(|body| self.add_peer(thread, body)).transpose()?;
        let (thread, leader) = peer.unwrap_or((thread, Ref::NULL));
        let parked = self.new_stack(run, thread)?;
        if is_daemon {
            self.expect_early_end();
        }

        let threads = &mut self.state.threads;
        let number = (1..).map(ThreadNumber).find(|&it| threads.position(it).is_none()).unwrap_or_default();
        let is_free = |number: &ThreadNumber| threads.all.iter().all(|other| other.plain_number() != *number);
        let alias = self.log.trace.as_ref().and_then(|_| (1..).map(ThreadNumber).find(is_free));
        let new = JavaThread {
            number,
            alias,
            object: thread,
            leader,
            is_daemon,
            activity: Activity::Starting,
            parked,
            ..JavaThread::default()
        };
        threads.all.insert(threads.all.partition_point(|other| other.number < number), new);
        threads.order.start(threads.turn.running.unwrap_or_default(), number);
        if threads.turn.patience == 0 {
            self.renew_patience();
        }
        if self.log.trace.is_some() {
            self.narrate_start(is_first, thread, alias.unwrap_or(number));
        }
        Ok(())
    }

    /// Ends the running thread, unless it is the last that is not a daemon. That one goes on to end the program.
    pub(in crate::jvm) fn end_thread(&mut self) -> Result<()> {
        let threads = &self.state.threads;
        let Some(&JavaThread { number, object, leader, is_daemon, .. }) = threads.running() else { return Ok(()) };
        let is_last = threads.all.iter().all(|other| other.is_daemon || other.number == number);
        let shutdown = Location::shutdown(self.thread.object);
        // Daemons run until the last of the other threads has ended, whichever that is.
        if self.activity() == Activity::Entering(object) || !is_last && self.holder(object).is_some() {
            // As on HotSpot, it takes its own monitor in order to notify those that wait on it.
            self.block(Activity::Entering(object), None, |_| "ends".to_owned())?;
        } else if is_last || self.interleaving().has(Point::Lifecycle) {
            self.point(|_| "ends".to_owned())?;
        }
        if is_last {
            self.acquire(shutdown);
            return Ok(());
        }
        self.release(Location::end(object));
        if !leader.is_null() {
            self.end_peer(leader);
        }
        if !is_daemon {
            self.release(shutdown);
        }
        self.mark_as_ended(object)?;
        self.release(Location::monitor(object));
        self.wake(object, |_| true);
        self.thread.clear();
        let threads = &mut self.state.threads;
        threads.all.retain(|other| other.number != number);
        threads.order.end(number);
        threads.turn.running = None;
        if self.renumbers_threads() && !self.is_plain() {
            self.renumber(None);
        }
        Err(Trap::Yield)
    }

    /// `Thread.join` among threads.
    pub(in crate::jvm) fn join_thread(&mut self, thread: Ref, timeout: Option<u64>) -> Result<Awakening> {
        if self.join_peer(thread, timeout.is_some())? {
            return Ok(Awakening::Normal);
        }
        // Whether another thread has started it by now is a matter of the schedule.
        if self.activity() == Activity::Running && self.thread_status(thread)? == 0 {
            self.inspect_threads()?;
        }
        if timeout.is_some() {
            self.assume_timing(Activity::Joining(thread));
        }
        // No step of another thread can change anything about a thread that has ended.
        if self.activity() != Activity::Running || self.state.threads.with_object(thread).is_some() {
            self.begin_waiting()?;
            self.block(Activity::Joining(thread), timeout, |vm| format!("has joined {}", object_name(vm, thread)))?;
        }
        if self.state.threads.with_object(thread).is_none() {
            self.acquire(Location::end(thread));
        } else if self.take_interrupt() {
            return Ok(Awakening::Interrupted);
        }
        Ok(Awakening::Normal)
    }

    /// Comes before the running thread does something that shows how far other threads have come.
    pub(in crate::jvm) fn inspect_threads(&mut self) -> Result<()> {
        self.require_points(Point::Lifecycle);
        self.point_for(Point::Lifecycle, "")
    }

    /// Notes that the program can tell when its threads do this kind of thing.
    pub(in crate::jvm) fn require_points(&mut self, kind: Point) {
        if self.has_threads() && !self.interleaving().has(kind) {
            self.discover(Discovery::Point(kind));
        }
    }

    /// Notes that the program may end between any two writes of a thread, which a final value can tell.
    pub(in crate::jvm) fn expect_early_end(&mut self) {
        if self.has_threads() {
            self.interleaving().at_early_end.clone().into_iter().for_each(|needed| self.discover(needed));
        }
    }

    /// The value that `Thread.threadStatus` would have on a real JVM.
    pub(in crate::jvm) fn observed_status(&mut self, object: Ref) -> Result<u64> {
        if self.is_shared(object) && object != self.current_thread() {
            self.inspect_threads()?;
        }
        let Some(thread) = self.state.threads.with_object(object) else {
            self.acquire(Location::end(object));
            return self.thread_status(object);
        };
        let status = match thread.activity {
            Activity::Running | Activity::Starting | Activity::Initializing(_) => Status::Runnable,
            Activity::Entering(_) | Activity::Notified(_) if self.is_unblocked(thread) => Status::Runnable,
            Activity::Entering(_) | Activity::Notified(_) => Status::Blocked,
            _ if self.is_unblocked(thread) => Status::Runnable,
            _ if thread.timeout.is_some() => Status::TimedWaiting,
            _ => Status::Waiting,
        };
        Ok(status as u64)
    }

    /// The `java.lang.Thread` of each live thread.
    pub(in crate::jvm) fn live_threads(&mut self) -> Result<Vec<Ref>> {
        self.inspect_threads()?;
        let threads = self.state.threads.all.iter().map(|thread| thread.object);
        Ok(if self.has_threads() { threads.collect() } else { vec![self.current_thread()] })
    }

    /// Whether the running thread can use a class without initialising it or waiting for that.
    #[inline]
    pub(in crate::jvm) fn may_use(&mut self, class: &Class) -> bool {
        match class.status.get() {
            ClassStatus::Done
                if self.state.threads.turn.is_unused && self.activity() == Activity::Initializing(class.mirror()) =>
            {
                false
            }
            ClassStatus::Done => {
                if class.per_state {
                    self.acquire(Location::end(class.mirror()));
                }
                true
            }
            ClassStatus::Running => self.is_initializing(class),
            _ => false,
        }
    }

    fn is_initializing(&self, class: &Class) -> bool {
        let stack = &self.thread.stack;
        let initializers = stack.frames().iter().filter(|frame| std::ptr::eq(frame.method, self.known.initialize));
        initializers.into_iter().any(|frame| stack.slot(frame, 0) as u32 == class.mirror().0)
    }

    /// Comes before the running thread uses or initialises a class. Which thread runs an initialiser is the scheduler's
    /// choice, and the others wait for it.
    pub(in crate::jvm) fn await_initialization(&mut self, class: &'static Class) -> Result<()> {
        let (activity, may_yield) =
            (Activity::Initializing(class.mirror()), self.state.threads.turn.section == Section::None);
        let must_wait = match class.status.get() {
            _ if self.activity() == activity => true,
            ClassStatus::New => may_yield && class.per_state && class.initializer().is_some(),
            ClassStatus::Running => !self.is_initializing(class),
            _ => false,
        };
        if must_wait {
            let is_new = class.status.get() == ClassStatus::New;
            self.block(activity, None, |_| {
                if is_new { format!("initialises {}", class.java_name()) } else { String::new() }
            })?;
        }
        if class.per_state {
            self.acquire(Location::end(class.mirror()));
        }
        Ok(())
    }
}
