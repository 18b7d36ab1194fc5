//! The end of the program, and the shutdown hooks that `surely.vm.Hooks` runs before it.
//!
//! The hooks and the one that is running are fields of the main thread's object, so a snapshot holds them, and a
//! program without hooks pays for one read at its end.

use super::Registry;
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::thread::Status;
use crate::jvm::threads::Location;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

const HOOKS: &str = "surely/vm/Hooks";

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Runtime")
        .add("addShutdownHook", add)
        .forward("removeShutdownHook", HOOKS)
        .add("exit", |vm: &mut Vm, _: Ref, status: i32| Err::<(), _>(exit(vm, status)))
        .add("halt", |vm: &mut Vm, _: Ref, status: i32| Err::<(), _>(halt(vm, status)));
    registry.class("surely/vm/Startup").add("runHooks", |vm: &mut Vm| match hooks(vm).is_some() || vm.has_threads() {
        true => Err(end_program(vm)),
        false => Ok(()),
    });
    registry
        .class(HOOKS)
        .add("current", |vm: &mut Vm| Ok(hooks(vm)))
        .add("setCurrent", |vm: &mut Vm, hooks: Ref| vm.set_field(vm.thread.object, "hooks", hooks.into()))
        .add("switchTo", switch_to)
        .add("end", |vm: &mut Vm, status: i32| Err::<(), _>(halt(vm, status)))
        .add("assumeOneOrder", |vm: &mut Vm| {
            vm.assume("Shutdown hooks run one after another, in the order in which they were added.");
            Ok(())
        });
}

fn hooks(vm: &Vm) -> Option<Ref> {
    vm.heap.reference(vm.thread.object, vm.thread.hooks_offset).non_null()
}

fn add(vm: &mut Vm, runtime: Ref, hook: Ref) -> Result<()> {
    // The library's own hook only closes the handlers of its loggers.
    if vm.class_of(hook).name() == "java/util/logging/LogManager$Cleaner" {
        return Ok(());
    }
    // The hook would belong to every state, also to those that never use the class.
    if vm.heap.is_in_base() {
        return Err(Trap::unsupported("a shutdown hook that a library initialiser adds"));
    }
    let add = vm.method(HOOKS, "addShutdownHook", "(Ljava/lang/Runtime;Ljava/lang/Thread;)V")?;
    Err(vm.tail_call(add, &[runtime.into(), hook.into()]))
}

/// Ends the running thread and, if it is the last that is not a daemon, the program.
pub fn end_program(vm: &mut Vm) -> Trap {
    if let Err(trap) = vm.end_thread() {
        return trap;
    }
    let status = vm.state.scalars.died.into();
    match hooks(vm) {
        Some(hooks) => shut_down(vm, hooks, status, false),
        None => {
            vm.thread.stack.frames.clear();
            Stop::Exit(status).into()
        }
    }
}

/// Ends the program at once, whatever its other threads are doing.
pub fn halt(vm: &mut Vm, status: i32) -> Trap {
    vm.expect_early_end();
    let point = if vm.is_interleaved() { vm.point(|_| format!("exits with status {status}")) } else { Ok(()) };
    point.err().unwrap_or(Stop::Exit(status).into())
}

fn exit(vm: &mut Vm, status: i32) -> Trap {
    let Some(hooks) = hooks(vm).filter(|_| !vm.is_nested()) else { return halt(vm, status) };
    let frames = vm.thread.stack.frames();
    if !vm.thread.monitors.is_empty() || frames.iter().any(|frame| frame.method.has(flags::SYNCHRONIZED)) {
        vm.assume("No shutdown hook needs a monitor that the caller of System.exit holds.");
    }
    shut_down(vm, hooks, status, true)
}

fn shut_down(vm: &mut Vm, hooks: Ref, status: i32, main_waits: bool) -> Trap {
    match vm.method(HOOKS, "shutDown", "(IZ)V") {
        Ok(method) => vm.tail_call(method, &[hooks.into(), (status as u32).into(), main_waits.into()]),
        Err(trap) => trap,
    }
}

fn switch_to(vm: &mut Vm, hook: Ref, previous_waits: bool) -> Result<()> {
    // A thread is alive while this field is not 0.
    let previous = vm.current_thread();
    vm.set_field(hook, "eetop", 1)?;
    vm.set_thread_status(hook, Status::Runnable)?;
    if previous_waits {
        vm.set_thread_status(previous, Status::Waiting)?;
    } else {
        vm.set_field(previous, "eetop", 0)?;
        vm.set_thread_status(previous, Status::Terminated)?;
    }
    vm.thread.has_permit = false;
    if let Some(thread) = vm.state.threads.running_mut() {
        (thread.object, thread.is_daemon) = (hook, false);
    }
    if !previous_waits {
        vm.release(Location::end(previous));
    }
    vm.set_field(vm.thread.object, "runningHook", hook.into())
}
