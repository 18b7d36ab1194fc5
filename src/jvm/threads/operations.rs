//! Methods of the concurrent library that other threads can only see as one step, or as one step for each wait.
//!
//! The library's own code still runs, but its only scheduling points are at its entry and where it parks. Each method
//! here takes effect at one fixed instruction, so a scheduler learns and gains nothing by stopping it elsewhere: it is
//! strongly linearizable (Golab, Higham and Woelfel, STOC 2011). Code of the program that it calls has its usual points.

use super::callers::Code;
use super::{Location, Point};
use crate::jvm::class::{Class, Method};
use crate::jvm::heap::Ref;
use crate::jvm::housekeeping::Role;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const LOCK: &[&str] = &["lock", "lockInterruptibly", "tryLock", "unlock"];
const QUEUE: &[&str] = &["offer", "put", "poll", "take", "peek"];

/// Classes of `java.util.concurrent`, each with the names of such methods.
const OPERATIONS: &[(&str, &[&str])] = &[
    ("locks/ReentrantLock", LOCK),
    ("locks/ReentrantReadWriteLock$WriteLock", LOCK),
    (
        "locks/AbstractQueuedSynchronizer",
        &[
            "acquireInterruptibly",
            "tryAcquireNanos",
            "release",
            "acquireShared",
            "acquireSharedInterruptibly",
            "tryAcquireSharedNanos",
            "releaseShared",
        ],
    ),
    (
        "locks/AbstractQueuedSynchronizer$ConditionObject",
        &["await", "awaitNanos", "awaitUninterruptibly", "awaitUntil", "signal", "signalAll"],
    ),
    ("ConcurrentHashMap", &["get", "putVal", "replaceNode", "initTable", "addCount"]),
    ("FutureTask", &["get", "set", "setException"]),
    ("Semaphore", &["tryAcquire"]),
    // What these change, a program can read only under the pool's lock, or as the one word of its state.
    ("ThreadPoolExecutor", &["interruptIdleWorkers", "processWorkerExit", "tryTerminate"]),
    ("ThreadPoolExecutor$Worker", LOCK),
    ("ArrayBlockingQueue", QUEUE),
    ("LinkedBlockingQueue", QUEUE),
    ("LinkedBlockingDeque", QUEUE),
    ("ScheduledThreadPoolExecutor$DelayedWorkQueue", QUEUE),
];

/// Methods that such a method calls last, and whose effect other threads can see apart from its own.
const SECOND_STEPS: [&str; 3] = ["addCount", "done", "tryTerminate"];

/// Whether a method is one of them.
pub fn is_operation(method: &Method) -> bool {
    let class = method.class.name().strip_prefix("java/util/concurrent/").filter(|_| !method.class.is_user());
    class.is_some_and(|class| OPERATIONS.iter().any(|entry| entry.0 == class && entry.1.contains(&method.name())))
}

/// Whether a class fills caches or seeds the library's own generators, and calls nothing else on behalf of the program.
fn is_housekeeping(class: &Class) -> bool {
    class.statics.role > Role::State && !class.name().starts_with("java/lang/invoke/")
        || class.name() == "java/util/concurrent/ThreadLocalRandom"
}

impl Vm {
    /// The scheduling point at the entry of such a method.
    #[inline(never)]
    pub(in crate::jvm) fn begin_operation(&mut self) -> Result<()> {
        let receiver = Ref(self.operand(0) as u32);
        if self.interleaving().has(Point::Access) || !self.is_shared(receiver) {
            return Ok(());
        }
        self.point_at(Location::monitor(receiver), |_| String::new())
    }

    /// Whether the running code works for such a method, whose entry was a scheduling point, or for the library's
    /// housekeeping, which one machine does and another may leave out.
    pub(super) fn is_inside_operation(&mut self) -> bool {
        for frame in self.thread.stack.frames().iter().rev() {
            let class = frame.method.class;
            if self.places.code(class) == Code::Library && is_housekeeping(class) {
                return true;
            }
            let has_begun = frame.position().is_some_and(|(lowered, op)| lowered.operation.is_some_and(|it| op > it));
            if has_begun && self.is_shared(Ref(self.thread.stack.slot(frame, 0) as u32)) {
                return !self.interleaving().has(Point::Access);
            } else if self.places.code(frame.method.class) == Code::Program
                || SECOND_STEPS.contains(&frame.method.name())
            {
                break;
            }
        }
        false
    }
}
