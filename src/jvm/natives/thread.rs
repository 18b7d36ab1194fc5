//! The one thread.

use super::Registry;
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::stack::Frame;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Thread")
        .add("currentThread currentCarrierThread", |vm: &mut Vm| Ok(vm.current_thread()))
        .add("holdsLock", |vm: &mut Vm, object: Ref| vm.non_null(object).map(|object| vm.holds_lock(object)))
        .add("getThreads", |vm: &mut Vm| vm.new_array_of("[Ljava/lang/Thread;", [vm.current_thread().0].into_iter()))
        .add("start0", start)
        .ignore("yield yield0 setPriority0 interrupt0 clearInterruptEvent setNativeName")
        .ignore("findScopedValueBindings scopedValueCache setScopedValueCache ensureMaterializedForStackWalk");
    registry.class("java/lang/Thread$ThreadIdentifiers").ignore("<clinit>").add("next", |vm: &mut Vm| {
        let counter = vm.field(vm.current_thread(), "eetop")? + 1;
        vm.set_field(vm.current_thread(), "eetop", counter)?;
        Ok(counter + FIRST_THREAD_ID)
    });
    registry.class("java/util/concurrent/ForkJoinTask").forward("fork", TASKS);
    registry.class("java/util/concurrent/ForkJoinPool").forward("invoke", TASKS);
    registry.class(TASKS).add("assumeOneOrder", |vm: &mut Vm| {
        vm.assume("Parallel streams and other forked tasks run one after another, in one order.");
        Ok(())
    });
    registry.class("jdk/internal/vm/ContinuationSupport").ignore("isSupported0");
    registry.class("java/lang/ScopedValue$Cache").ignore("put");
    registry.class("java/lang/VirtualThread").refuse("<clinit>", STARTING);
}

const TASKS: &str = "surely/vm/Tasks";
const STARTING: &str = "starting a thread";
/// Above the main thread's on every JDK.
const FIRST_THREAD_ID: u64 = 20;

/// The library's own threads only tidy up after the collector, which leaves them nothing to do.
fn start(vm: &mut Vm, thread: Ref) -> Result<()> {
    let name = vm.class_of(thread).name();
    let cleans = |frame: &Frame| frame.method.class.name() == "jdk/internal/ref/CleanerImpl";
    if name.starts_with("java/lang/ref/") || vm.thread.stack.frames().iter().any(cleans) {
        return Ok(());
    }
    Err(Trap::unsupported(STARTING))
}

impl Vm {
    /// A synchronized method does not lock anything: its frame stands for the lock.
    pub(super) fn holds_lock(&self, object: Ref) -> bool {
        let locks = |frame: &Frame| match frame.method {
            method if !method.has(flags::SYNCHRONIZED) => false,
            method if method.is_static() => method.class.mirror() == object,
            _ => self.thread.stack.slot(frame, 0) as u32 == object.0,
        };
        self.thread.monitors.contains(&object) || self.thread.stack.frames().iter().any(locks)
    }
}
