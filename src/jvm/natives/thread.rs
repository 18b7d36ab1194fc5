//! `Thread`, thread groups, and the parts of the concurrent library that the machine must know of.

use super::Registry;
use super::time::{INTERRUPTED, MILLISECOND};
use crate::jvm::heap::Ref;
use crate::jvm::stack::Frame;
use crate::jvm::thread::Status;
use crate::jvm::threads::{Awakening, Location, Point, Section, TASKS, THREADS};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// Above the main thread's on every JDK.
const FIRST_THREAD_ID: u64 = 21;

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Thread")
        .add("currentThread currentCarrierThread", |vm: &mut Vm| {
            vm.show_current_thread();
            Ok(vm.current_thread())
        })
        .add("holdsLock", |vm: &mut Vm, object: Ref| vm.non_null(object).map(|object| vm.holds_lock(object)))
        .add("getThreads", all)
        .add("start0", start)
        .add("join(J)", join)
        .add("isAlive", |vm: &mut Vm, thread: Ref| match vm.has_threads() {
            true => vm.observed_status(thread).map(|status| status != 0 && status != Status::Terminated as u64),
            false => Err(vm.run_original()),
        })
        .add("getState", state)
        // A thread lets go of these as it ends, which `toString` and `setPriority` show too.
        .add("getThreadGroup getUncaughtExceptionHandler", |vm: &mut Vm, thread: Ref| {
            let is_asked_by_program =
                vm.thread.stack.frames().iter().rev().nth(1).is_some_and(|it| it.method.class.is_program());
            if vm.is_shared(thread)
                && thread != vm.current_thread()
                && (is_asked_by_program || vm.thread_status(thread)? != 0)
            {
                vm.require_points(Point::States);
                vm.inspect_threads()?;
            }
            Err::<(), _>(vm.run_original())
        })
        .add("interrupt0", |vm: &mut Vm, thread: Ref| {
            if thread != vm.current_thread() {
                vm.require_points(Point::Lifecycle);
            }
            Ok(())
        })
        .add("nextThreadNum", |vm: &mut Vm| count(vm, "threadsNamed"))
        .add("nextThreadID", |vm: &mut Vm| count(vm, "threadsMade").map(|made| made + 1))
        .ignore("yield yield0 setPriority0 clearInterruptEvent setNativeName")
        .ignore("findScopedValueBindings scopedValueCache setScopedValueCache ensureMaterializedForStackWalk");
    registry.class("java/lang/Thread$ThreadNumbering").add("next", |vm: &mut Vm| count(vm, "threadsNamed"));
    registry
        .class("java/lang/Thread$ThreadIdentifiers")
        .ignore("<clinit>")
        .add("next", |vm: &mut Vm| count(vm, "threadsMade").map(|made| made + FIRST_THREAD_ID));
    registry
        .class("java/lang/ThreadGroup")
        .ignore("add(Ljava/lang/Thread;) addUnstarted threadStartFailed threadTerminated")
        .forward("activeCount enumerate([Ljava/lang/Thread; interrupt", THREADS);
    registry
        .class(THREADS)
        .add("all", all)
        .add("tidyUp", |vm: &mut Vm, thread: Ref| {
            vm.point_for(Point::States, "")?;
            let exit = vm.method("java/lang/Thread", "exit", "()V")?;
            Err::<(), _>(vm.tail_call(exit, &[thread.into()]))
        })
        .add("end", |vm: &mut Vm| Err::<(), _>(super::hooks::end_program(vm)));
    registry
        .class("surely/vm/Machine")
        .add("isOnMainThread", |vm: &mut Vm| Ok(vm.current_thread() == vm.thread.object))
        .add("beginAtomic", |vm: &mut Vm, target: Ref| {
            if vm.is_interleaved() {
                if vm.is_shared(target) {
                    vm.point(|_| "uses a VarHandle".to_owned())?;
                }
                vm.state.threads.turn.section = Section::Atomic;
            }
            Ok(())
        })
        .add("beginUnobserved", |vm: &mut Vm| enter(vm, Section::Unobserved))
        .add("endSection", |vm: &mut Vm| enter(vm, Section::None));
    // Only a tool reads what a parked thread waits for, so the write needs no scheduling point.
    registry
        .class("java/util/concurrent/locks/LockSupport")
        .add("setBlocker", set_blocker)
        .add("setCurrentBlocker", |vm: &mut Vm, blocker: Ref| set_blocker(vm, vm.current_thread(), blocker));
    register_tasks(registry);
    registry.class("jdk/internal/vm/ContinuationSupport").ignore("isSupported0");
    registry.class("java/lang/ScopedValue$Cache").ignore("put");
    registry.class("java/lang/VirtualThread").refuse("<clinit>", "a virtual thread with a scheduler of its own");
}

fn register_tasks(registry: &mut Registry) {
    registry.class(TASKS).add("assumeOneOrder", |vm: &mut Vm| {
        vm.assume("Parallel streams and other forked tasks run one after another, in one order.");
        Ok(())
    });
    registry.class("java/util/concurrent/ForkJoinPool").forward("invoke", TASKS);
    // A pool hands tasks over with fences and plain writes, which order nothing here. Its contract does.
    registry.class("java/util/concurrent/ForkJoinTask").forward("fork", TASKS).add(
        "doExec",
        |vm: &mut Vm, task: Ref| {
            vm.acquire(Location::submission(task));
            Err::<(), _>(vm.run_original())
        },
    );
    registry.class("java/util/concurrent/ForkJoinPool$WorkQueue").add(
        "push lockedPush",
        |vm: &mut Vm, _: Ref, task: Ref| {
            vm.release(Location::submission(task));
            Err::<(), _>(vm.run_original())
        },
    );
}

fn enter(vm: &mut Vm, section: Section) -> Result<()> {
    if vm.is_interleaved() {
        vm.state.threads.turn.section = section;
    }
    Ok(())
}

fn set_blocker(vm: &mut Vm, thread: Ref, blocker: Ref) -> Result<()> {
    vm.set_field(thread, "parkBlocker", blocker.into())
}

fn all(vm: &mut Vm) -> Result<Ref> {
    let threads = vm.live_threads()?;
    vm.new_array_of("[Ljava/lang/Thread;", threads.iter().map(|thread| thread.0))
}

/// Gives one of the counters that number threads, and increases it. They are fields of the main thread.
fn count(vm: &mut Vm, counter: &str) -> Result<u64> {
    if vm.is_on_main_thread() {
        vm.point_for(Point::Lifecycle, "")?
    } else {
        vm.inspect_threads()?
    }
    let count = vm.field(vm.thread.object, counter)?;
    vm.set_field(vm.thread.object, counter, count + 1).map(|()| count)
}

fn start(vm: &mut Vm, thread: Ref) -> Result<()> {
    // The library's own threads only tidy up after the collector, which leaves them nothing to do.
    let name = vm.class_of(thread).name();
    let cleans = |frame: &Frame| frame.method.class.name() == "jdk/internal/ref/CleanerImpl";
    if name.starts_with("java/lang/ref/") || vm.thread.stack.frames().iter().any(cleans) {
        return Ok(());
    }
    vm.start_thread(thread)?;
    // The interpreter's loop for one thread must not go on.
    vm.return_early(0);
    Err(Trap::Resume)
}

/// The library's own method waits on the thread's monitor, which matters only to a caller that holds it.
fn join(vm: &mut Vm, thread: Ref, millis: i64) -> Result<()> {
    if !vm.is_interleaved() || millis < 0 || vm.holds_lock(thread) {
        return Err(vm.run_original());
    }
    let timeout = (millis > 0).then(|| (millis as u64).saturating_mul(MILLISECOND as u64));
    match vm.join_thread(thread, timeout)? {
        Awakening::Normal => Ok(()),
        Awakening::Interrupted => Err(vm.exception_without_message(INTERRUPTED)),
    }
}

fn state(vm: &mut Vm, thread: Ref) -> Result<()> {
    if !vm.has_threads() {
        return Err(vm.run_original());
    }
    let translate = vm.method("jdk/internal/misc/VM", "toThreadState", "(I)Ljava/lang/Thread$State;")?;
    if vm.is_shared(thread) && thread != vm.current_thread() {
        vm.require_points(Point::States);
    }
    let status = vm.observed_status(thread)?;
    Err(vm.tail_call(translate, &[status]))
}
