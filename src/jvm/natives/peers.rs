//! The methods by which a program could tell [peers](crate::jvm::threads) apart, other than those that make the starts and
//! ends of threads scheduling points. Each notes that, and then does what it always does.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::threads::{Discovery, Section, THREADS};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Thread")
        .add("getName getId threadId toString", read_identity)
        .add("setUncaughtExceptionHandler", use_handle);
    registry
        .class("java/util/concurrent/locks/LockSupport")
        .add("getThreadId", read_identity)
        .add("getBlocker", use_handle);
    for lock in ["java/util/concurrent/locks/ReentrantLock", "java/util/concurrent/locks/ReentrantReadWriteLock"] {
        registry.class(lock).add("getOwner", |vm: &mut Vm| tell_apart_if(vm, true));
    }
    for synchronizer in [
        "java/util/concurrent/locks/AbstractQueuedSynchronizer",
        "java/util/concurrent/locks/AbstractQueuedLongSynchronizer",
    ] {
        registry
            .class(synchronizer)
            .add(
                "isQueued getQueuedThreads getExclusiveQueuedThreads getSharedQueuedThreads getWaitingThreads",
                |vm: &mut Vm| tell_apart_if(vm, true),
            )
            .add("getFirstQueuedThread", |vm: &mut Vm| tell_apart_if(vm, !vm.is_caller_discreet()));
    }
    registry.class(THREADS).add("run()", |vm: &mut Vm| {
        vm.discover(Discovery::Asymmetry);
        Ok(())
    });
    registry.class("surely/vm/Startup").add("showToHandler", |vm: &mut Vm, thread: Ref| {
        if vm.is_stand_in(thread) {
            vm.discover(Discovery::Asymmetry);
        }
        Ok(())
    });
}

fn tell_apart_if(vm: &mut Vm, can_tell: bool) -> Result<()> {
    if can_tell && vm.interleaving().has_peers() {
        vm.discover(Discovery::Asymmetry);
    }
    Err(vm.run_original())
}

/// A run that is shown may print the name of a peer that has died of an exception.
fn read_identity(vm: &mut Vm, thread: Ref) -> Result<()> {
    let is_only_shown = || {
        vm.state.threads.turn.section == Section::Unobserved
            && vm.reference_field(thread, "name").is_ok_and(|name| !name.is_null())
    };
    let can_tell = !thread.is_null() && vm.is_stand_in(thread) && !is_only_shown();
    tell_apart_if(vm, can_tell)
}

fn use_handle(vm: &mut Vm, thread: Ref) -> Result<()> {
    tell_apart_if(vm, vm.is_handle(thread))
}
