//! What `surely.vm.Text` needs to defer the text of a string or a builder.

use super::Registry;
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::lower::TEXT;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class(TEXT)
        .add("isLazy", |vm: &mut Vm, value: Ref| Ok(vm.shows_draw(value)))
        // The machine makes the arguments of this native plain before it runs.
        .add("settle(", |_: &mut Vm, value: Ref| Ok(value))
        .add("accepts", accepts)
        .add("defer(", |vm: &mut Vm, target: Ref, recipe: Ref| {
            vm.state.draws.defer(target)?;
            vm.set_field(target, "value", recipe.into())
        })
        .add("recipe", |vm: &mut Vm, target: Ref| {
            vm.state.draws.is_deferred(target).then(|| vm.reference_field(target, "value")).transpose()
        })
        .add("fill", |vm: &mut Vm, target: Ref, source: Ref| {
            let (start, end) = (4 * FIRST_FIELD as usize, 4 * vm.class_of(target).instance.words as usize);
            vm.heap.copy(source, start, target, start, end - start);
            vm.state.draws.copy((source, 0), (target, 0), u32::MAX);
            vm.adopt_literal(target, source);
            Ok(())
        })
        .add("parseDouble", |_: &mut Vm, text: String| Ok(text.parse::<f64>().unwrap_or_default()))
        .add("parseFloat", |_: &mut Vm, text: String| Ok(u64::from(text.parse::<f32>().unwrap_or_default().to_bits())))
        .add("parseLong", |_: &mut Vm, text: String| Ok(text.parse::<i64>().unwrap_or_default()));
}

/// A call from Rust stops at no probe and at no exception, so properties do not see this trial.
fn accepts(vm: &mut Vm, format: Ref, arguments: Ref) -> Result<bool> {
    const DESCRIPTOR: &str = "(Ljava/util/Locale;Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/String;";
    let arguments = [Ref::NULL, format, arguments].map(u64::from);
    match vm.with_spare_room(|vm| vm.call_named("java/lang/String", "format", DESCRIPTOR, &arguments)) {
        Ok(_) => Ok(true),
        Err(Trap::Throw(_)) => Ok(false),
        Err(trap) => Err(trap),
    }
}
