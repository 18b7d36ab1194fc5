//! What `surely.vm.Text` needs to defer the text of a string or a builder.

use super::Registry;
use crate::jvm::draws::Content;
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::lower::TEXT;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry
        .class(TEXT)
        .add("isLazy", |vm: &mut Vm, value: Ref| Ok(vm.shows_draw(value)))
        .add("settle", |_: &mut Vm, value: Ref| Ok(value))
        .add("defer(", |vm: &mut Vm, target: Ref, recipe: Ref| {
            vm.state.draws.set((target, 0), Some(Content::Text));
            vm.set_field(target, "value", recipe.into())
        })
        .add("recipe", |vm: &mut Vm, target: Ref| {
            vm.state.draws.is_deferred(target).then(|| vm.reference_field(target, "value")).transpose()
        })
        .add("fill", |vm: &mut Vm, target: Ref, source: Ref| {
            let (start, end) = (4 * FIRST_FIELD as usize, 4 * vm.class_of(target).instance.words as usize);
            vm.heap.copy(source, start, target, start, end - start);
            vm.state.draws.set((target, 0), None);
            Ok(())
        });
}
