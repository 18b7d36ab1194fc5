//! What `java.lang.Class` needs before any reflection on members.

use super::Registry;
use crate::jvm::class::{Class, Shape};
use crate::jvm::heap::Ref;
use crate::jvm::vm::Vm;

type Type = &'static Class;

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Class")
        .add("getPrimitiveClass", |vm: &mut Vm, name: String| Ok(vm.classes.primitive(&name)))
        .add("isInstance", |vm: &mut Vm, this: Type, it: Ref| Ok(!it.is_null() && vm.class_of(it).is_subtype_of(this)))
        .add("isAssignableFrom", |_: &mut Vm, this: Type, other: Type| Ok(other.is_subtype_of(this)))
        .add("isInterface", |_: &mut Vm, this: Type| Ok(this.is_interface()))
        .add("isArray", |_: &mut Vm, this: Type| Ok(this.component().is_some()))
        .add("isPrimitive", |_: &mut Vm, this: Type| Ok(matches!(this.shape, Shape::Primitive(_))))
        .add("isHidden", |_: &mut Vm, this: Type| Ok(this.is_nameless()))
        .add("getModifiers", |_: &mut Vm, this: Type| Ok(i32::from(this.modifiers())))
        .add("getSuperclass", |_: &mut Vm, this: Type| Ok(this.parent.filter(|_| !this.is_interface())))
        .add("getInterfaces0", |vm: &mut Vm, this: Type| {
            vm.new_array_of("[Ljava/lang/Class;", this.interfaces.iter().map(|interface| interface.mirror().0))
        })
        .add("initClassName", |vm: &mut Vm, this: Type| {
            let name = vm.intern_text(&this.java_name())?;
            vm.set_field(this.mirror(), "name", name.into())?;
            Ok(name)
        })
        .add("desiredAssertionStatus", |_: &mut Vm, this: Type| Ok(this.is_user()));
    registry
        .class("jdk/internal/reflect/Reflection")
        .add("getCallerClass", |vm: &mut Vm| {
            let classes = vm.thread.stack.frames().iter().rev().skip(2).map(|frame| frame.method.class);
            Ok(classes.into_iter().find(|class| !class.is_hidden() && !is_reflective(class)))
        })
        // A caller is found past the frames of reflection, so no method needs to be told who it is.
        .ignore("isCallerSensitive")
        .add("getClassAccessFlags", |_: &mut Vm, class: Type| Ok(i32::from(class.def.flags)));
}

fn is_reflective(class: &Class) -> bool {
    class.name() == "java/lang/reflect/Method"
        || class.name().strip_prefix("jdk/internal/reflect/").is_some_and(|name| name.contains("Accessor"))
}
