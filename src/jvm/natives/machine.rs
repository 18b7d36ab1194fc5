//! What the machine's own Java code asks of it, whatever the area.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::trap::Trap;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class("surely/vm/Machine")
        .add("unsupported", |_: &mut Vm, what: String| Err::<(), _>(Trap::unsupported(what)))
        .add("assume", |vm: &mut Vm, assumption: String| {
            vm.assume(assumption);
            Ok(())
        })
        .add("get", |vm: &mut Vm, object: Ref, field: String| vm.reference_field(object, &field))
        .add("set", |vm: &mut Vm, object: Ref, field: String, value: Ref| vm.set_field(object, &field, value.into()))
        .add("initialize", Vm::initialize)
        .add("allocate", Vm::instantiate);
}
