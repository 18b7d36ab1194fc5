//! Monitors: entering, leaving, waiting and notifying.
//!
//! No object records its owner. A thread holds the monitors that it has entered and those of its synchronized frames, but
//! for the one that it waits on.

use smallvec::SmallVec;

use super::narration::object_name;
use super::{Activity, JavaThread, Location, Point, Section, ThreadNumber};
use crate::jvm::choice::Role;
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::housekeeping;
use crate::jvm::stack::Frame;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const NO_SPURIOUS_WAKEUPS: &str = "No thread wakes from a wait or from parking without a cause.";

/// Why a wait has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awakening {
    Normal,
    Interrupted,
}

impl Vm {
    /// The monitor that a frame of a synchronized method holds, once it is past its lock.
    #[inline]
    pub(in crate::jvm) fn monitor_of(&self, frame: &Frame) -> Option<Ref> {
        if !frame.method.has(flags::SYNCHRONIZED) {
            return None;
        }
        let (lowered, op) = frame.position()?;
        (op > lowered.lock?).then(|| self.lock_of(frame))
    }

    /// The object that the running method locks, which must be synchronized.
    pub(in crate::jvm) fn running_lock(&self) -> Ref {
        self.thread.stack.frames().last().map_or(Ref::NULL, |frame| self.lock_of(frame))
    }

    fn lock_of(&self, frame: &Frame) -> Ref {
        if frame.method.is_static() {
            frame.method.class.mirror()
        } else {
            Ref(self.thread.stack.slot(frame, 0) as u32)
        }
    }

    /// Whether the frames on the machine's stack have entered a monitor.
    pub(in crate::jvm) fn holds_lock(&self, object: Ref) -> bool {
        self.thread.monitors.contains(&object)
            || self.thread.stack.frames().iter().any(|frame| self.monitor_of(frame) == Some(object))
    }

    /// The thread that holds a monitor.
    pub(super) fn holder(&self, object: Ref) -> Option<&JavaThread> {
        let threads = &self.state.threads;
        threads.all.iter().find(|thread| {
            let is_running = threads.turn.running == Some(thread.number);
            (if is_running { self.holds_lock(object) } else { thread.parked.monitors.contains(&object) })
                && !matches!(thread.activity, Activity::Waiting(it) | Activity::Notified(it) if it == object)
        })
    }

    /// Whether the order in which threads enter a monitor can matter. The library also locks its caches, and exceptions
    /// and the standard streams for the sake of printing, which only some machines do.
    fn is_contested(&mut self, object: Ref) -> bool {
        let Some(locker) = self.thread.stack.frames().last().map(|frame| frame.method.class) else { return false };
        match self.is_running_program() {
            _ if self.state.threads.turn.section != Section::None => false,
            true => self.is_shared(object) || self.interleaving().has(Point::Access),
            false => {
                let class = self.class_of(object);
                self.is_shared(object)
                    && !(self.classes.is_mirror_class(class) && locker.statics.role > housekeeping::Role::State)
                    && !matches!(class.name(), "surely/vm/Console")
                    && locker.name() != "java/lang/Throwable"
            }
        }
    }

    /// Comes before the running thread enters a monitor.
    #[inline(never)]
    pub(in crate::jvm) fn enter_monitor(&mut self, object: Ref) -> Result<()> {
        let is_contested = self.is_contested(object);
        let is_free = self.state.threads.all.iter().all(|thread| !thread.parked.monitors.contains(&object));
        if self.activity() == Activity::Running && (!is_contested && is_free || self.holds_lock(object)) {
            return Ok(());
        }
        let is_part_of_a_step = self.activity() == Activity::Running && is_free && self.is_inside_operation();
        if !is_part_of_a_step {
            // A thread cannot end while another holds its monitor, and one that has ended might not have yet.
            if self.is_running_program() && self.is_thread(object) {
                self.require_points(Point::Lifecycle);
            }
            self.begin_waiting()?;
            self.block(Activity::Entering(object), None, |vm| format!("locks {}", object_name(vm, object)))?;
        }
        self.acquire(Location::monitor(object));
        Ok(())
    }

    /// Comes before the running thread leaves a monitor. That only lets others go on, so it is no scheduling point.
    #[inline(never)]
    pub(in crate::jvm) fn leave_monitor(&mut self, object: Ref) {
        let threads = &self.state.threads;
        if (threads.turn.patience == 0 || !threads.order.epochs.is_empty()) && self.is_contested(object) {
            self.let_others_on(Location::monitor(object));
        }
    }

    /// `Object.wait` among threads, once the monitor is known to be held.
    pub(in crate::jvm) fn wait_on(&mut self, object: Ref, timeout: Option<u64>) -> Result<Awakening> {
        let (activity, monitor) = (self.activity(), Location::monitor(object));
        if activity == Activity::Running {
            self.point_for(Point::Lifecycle, "")?;
            if self.take_interrupt() {
                return Ok(Awakening::Interrupted);
            }
            self.assume_waiting(Activity::Waiting(object), timeout);
            self.release(monitor);
            if self.log.trace.is_some() {
                self.narrate_step(format!("waits on {}", object_name(self, object)));
            }
        }
        self.block(Activity::Waiting(object), timeout, |_| "wakes up".to_owned())?;
        self.acquire(monitor);
        // A thread that has been notified returns, even if it has been interrupted too.
        let is_interrupted = activity == Activity::Waiting(object) && self.take_interrupt();
        Ok(if is_interrupted { Awakening::Interrupted } else { Awakening::Normal })
    }

    pub(in crate::jvm) fn assume_waiting(&mut self, activity: Activity, timeout: Option<u64>) {
        self.assume(NO_SPURIOUS_WAKEUPS);
        if timeout.is_some() {
            self.assume_timing(activity);
        }
    }

    /// `Object.notify` or `notifyAll`, once the monitor is known to be held.
    pub(in crate::jvm) fn notify(&mut self, object: Ref, wakes_all: bool) -> Result<()> {
        let waiting = self.state.threads.all.iter().filter(|thread| thread.activity == Activity::Waiting(object));
        let is_leaving = |thread: &JavaThread| thread.timeout == Some(0) || self.is_interrupted(thread.object);
        let may_miss = waiting.clone().all(is_leaving);
        let mut woken: SmallVec<[ThreadNumber; 8]> = waiting.map(|thread| thread.number).collect();
        if woken.is_empty() {
            return Ok(());
        } else if self.is_nested() {
            return Err(Trap::unsupported("notifying a thread from a property or a native method"));
        } else if self.interleaving().has(Point::Lifecycle) && !self.state.threads.turn.is_unused {
            return self.point(|_| String::new());
        }
        // The running thread stands for waking nobody, since those that are about to stop waiting may have done so.
        if may_miss && !wakes_all {
            woken.extend(self.state.threads.turn.running);
            woken.sort_unstable();
        }
        if woken.len() > 1 && !wakes_all {
            woken = [self.ask_scheduler(Role::Wake, &woken)?].into_iter().collect();
        }
        self.state.threads.turn.is_unused = false;
        self.wake(object, |thread| woken.contains(&thread));
        Ok(())
    }

    /// Takes the chosen threads out of an object's wait set.
    pub(super) fn wake(&mut self, object: Ref, is_chosen: impl Fn(ThreadNumber) -> bool) {
        for index in 0..self.state.threads.all.len() {
            let thread = &mut self.state.threads.all[index];
            if thread.activity == Activity::Waiting(object) && is_chosen(thread.number) {
                (thread.activity, thread.timeout) = (Activity::Notified(object), None);
                if self.log.trace.is_some() {
                    self.narrate_step(format!("notifies {}", self.thread_name(&self.state.threads.all[index])));
                }
            }
        }
    }
}
