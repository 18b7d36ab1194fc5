//! What the library asks about the machine that it runs on.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::trap::Trap;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    for (method, field) in [("setIn0", "in"), ("setOut0", "out"), ("setErr0", "err")] {
        let set = move |vm: &mut Vm, stream: Ref| vm.set_static("java/lang/System", field, stream.into());
        registry.class("java/lang/System").add(method, set);
    }
    registry
        .class("java/lang/Runtime")
        .constant("availableProcessors", 1)
        .constant("maxMemory totalMemory", 1 << 30)
        .constant("freeMemory", 1 << 29)
        .ignore("runFinalization");
    // The zones count as a cache, so a search would not tell a state with more of them from one without.
    registry.class("java/time/zone/ZoneRulesProvider").add("registerProvider", |vm: &mut Vm| {
        let is_state = vm.shares_states() && !vm.heap.is_in_base();
        Err::<(), _>(if is_state { Trap::unsupported("adding time zones") } else { vm.run_original() })
    });
    registry.class("java/lang/Terminator").ignore("setup");
    registry.class("jdk/internal/misc/VM").ignore("initialize initializeOSEnvironment");
    registry.class("jdk/internal/misc/CDS").ignore(
        "isDumpingClassList0 isDumpingArchive0 isSharingEnabled0 getCDSConfigStatus initializeFromArchive \
         needsClassInitBarrier0",
    );
    // This fixes the order of `Set.of` and `Map.of`.
    registry.class("jdk/internal/misc/CDS").constant("getRandomSeedForDumping", 0x5EED);
    registry.class("java/security/AccessController").ignore(
        "getStackAccessControlContext getInheritedAccessControlContext getProtectionDomain \
         ensureMaterializedForStackWalk",
    );
    registry.class("java/io/FileDescriptor").constant("getHandle", u64::MAX).ignore("getAppend");
    registry.class("java/util/concurrent/atomic/AtomicLong").constant("VMSupportsCS8", 1);
}
