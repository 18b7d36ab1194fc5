//! `Object`, `String` and references.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Object")
        .add("getClass", |vm: &mut Vm, this: Ref| {
            let class = vm.class_of(this);
            Ok(if class.definition.is_none() { class } else { super::mock_makers::apparent_class(vm, class) })
        })
        .add("hashCode", |vm: &mut Vm, this: Ref| Ok(vm.identity_hash(this)))
        .add("clone", clone)
        .add("notify", |vm: &mut Vm, this: Ref| require_monitor(vm, this).and_then(|()| vm.notify(this, false)))
        .add("notifyAll", |vm: &mut Vm, this: Ref| require_monitor(vm, this).and_then(|()| vm.notify(this, true)))
        .add("wait(J)", |vm: &mut Vm, this: Ref, millis: i64| {
            if millis < 0 {
                return Err(vm.exception("java/lang/IllegalArgumentException", "timeout value is negative"));
            }
            require_monitor(vm, this)?;
            super::time::wait(vm, this, millis)
        });
    registry.class("java/lang/System").add("identityHashCode", |vm: &mut Vm, object: Ref| Ok(vm.identity_hash(object)));
    registry.class("java/lang/String").add("intern", |vm: &mut Vm, this: Ref| {
        let interned = vm.intern_string(this)?;
        if vm.has_threads() {
            vm.share(interned);
        }
        Ok(interned)
    });
    registry.class("java/lang/StringUTF16").constant("isBigEndian", cfg!(target_endian = "big").into());
    registry.class("java/lang/Runtime").add("gc", collect);
    for class in ["java/lang/ref/Reference", "java/lang/ref/PhantomReference"] {
        registry
            .class(class)
            .add("refersTo0", |vm: &mut Vm, this: Ref, other: Ref| Ok(vm.reference_field(this, "referent")? == other))
            .add("clear0", |vm: &mut Vm, this: Ref| vm.set_field(this, "referent", 0))
            .ignore("startThreads startReferenceHandlerThread hasReferencePendingList waitForReferenceProcessing");
    }
    // Its overlay needs none of the numbers that the constructor takes from a shared counter.
    registry.class("java/lang/ClassValue").ignore("<init>");
    registry.class("java/lang/ref/Finalizer").ignore("isFinalizationEnabled startFinalizerThread");
}

fn clone(vm: &mut Vm, this: Ref) -> Result<Ref> {
    let class = vm.class_of(this);
    if class.component().is_none() && !class.is_subtype_of(vm.class("java/lang/Cloneable")?) {
        return Err(vm.exception("java/lang/CloneNotSupportedException", &class.java_name()));
    }
    if vm.is_interleaved() && class.component().is_some() {
        vm.access_elements((this, 0..vm.heap.length(this)), None)?;
    } else if vm.is_interleaved() {
        vm.access_fields(this)?;
    }
    vm.clone_object(this)
}

fn collect(vm: &mut Vm) -> Result<()> {
    if vm.is_nested() {
        return Ok(());
    }
    vm.assume("Only System.gc() clears weak references. Soft ones are never cleared, and finalizers never run.");
    let enqueue = vm.method("surely/vm/Collector", "enqueue", "([Ljava/lang/Object;)V")?;
    let dying = vm.dying_references()?;
    let dying = vm.new_array_of("[Ljava/lang/Object;", dying.iter().map(|reference| reference.0))?;
    Err(vm.tail_call(enqueue, &[dying.into()]))
}

fn require_monitor(vm: &mut Vm, object: Ref) -> Result<()> {
    if vm.holds_lock(object) {
        return Ok(());
    }
    Err(vm.exception("java/lang/IllegalMonitorStateException", "current thread is not owner"))
}
