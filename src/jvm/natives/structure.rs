//! Reflection on what a class file says about its class: nesting, signatures and annotations.

use super::Registry;
use super::members::{ANNOTATIONS, TYPE_ANNOTATIONS};
use crate::jvm::class::Class;
use crate::jvm::classfile::{Constant, InnerClass, Name};
use crate::jvm::generate::Recipe;
use crate::jvm::heap::Ref;
use crate::jvm::link::Source;
use crate::jvm::lower::constant_bits;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

type Type = &'static Class;

const POOL: &str = "jdk/internal/reflect/ConstantPool";

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Class")
        .add("getGenericSignature0", |vm: &mut Vm, this: Type| vm.intern_optional(this.def.details.signature()))
        .add("getRawAnnotations", |vm: &mut Vm, this: Type| vm.attribute_bytes(&this.def.details, ANNOTATIONS))
        .add("getRawTypeAnnotations", |vm: &mut Vm, this: Type| vm.attribute_bytes(&this.def.details, TYPE_ANNOTATIONS))
        .add("getConstantPool", |vm: &mut Vm, this: Ref| {
            let pool = vm.construct(POOL, "()V", &[])?;
            vm.set_field(pool, "constantPoolOop", this.into()).map(|()| pool)
        })
        .add("getSimpleBinaryName0", |vm: &mut Vm, this: Type| {
            vm.intern_optional(own_entry(this).and_then(|entry| entry.simple_name))
        })
        .add("getDeclaringClass0", |vm: &mut Vm, this: Type| {
            own_entry(this).and_then(|entry| entry.outer).map(|outer| vm.resolve(this, &outer)).transpose()
        })
        .add("getDeclaredClasses0", |vm: &mut Vm, this: Type| {
            let entries = this.def.details.inner_classes().into_iter();
            let members = entries.filter(|entry| entry.outer.as_ref() == Some(&this.def.name));
            vm.mirrors(this, &members.map(|entry| entry.inner).collect::<Vec<_>>())
        })
        .add("getEnclosingMethod0", enclosing_method)
        .add("getNestHost0", nest_host)
        .add("getNestMembers0", |vm: &mut Vm, this: Type| {
            let host = nest_host(vm, this)?;
            let mut names = vec![host.def.name.clone()];
            names.extend(host.def.details.nest_members());
            loadable_mirrors(vm, host, names)
        })
        .add("getPermittedSubclasses0", |vm: &mut Vm, this: Type| {
            this.def.details.permitted_subclasses().map(|names| loadable_mirrors(vm, this, names)).transpose()
        })
        .add("isRecord0", |_: &mut Vm, this: Type| Ok(this.is_record()))
        .add("getClassFileVersion0", |vm: &mut Vm, this: Type| {
            let version = if this.def.version.0 == 0 { vm.known.string.def.version } else { this.def.version };
            Ok(i32::from(version.0))
        })
        .add("getClassAccessFlagsRaw0", |_: &mut Vm, this: Type| Ok(i32::from(this.def.flags)))
        .ignore("getSigners");
    registry
        .class("jdk/internal/reflect/Reflection")
        .add("areNestMates", |vm: &mut Vm, a: Type, b: Type| Ok(nest_host(vm, a)? == nest_host(vm, b)?));
    registry.class(POOL).add("getUTF8At getIntAt getLongAt getFloatAt getDoubleAt", pool_constant);
    registry
        .class("java/io/ObjectStreamClass")
        .ignore("initNative")
        .add("hasStaticInitializer", |_: &mut Vm, class: Type| Ok(class.initializer().is_some()));
}

/// What a nested class says about itself.
fn own_entry(class: &Class) -> Option<InnerClass> {
    class.def.details.inner_classes().into_iter().find(|entry| entry.inner == class.def.name)
}

fn nest_host(vm: &mut Vm, class: Type) -> Result<Type> {
    let member = match class.definition.as_deref().map(|definition| (definition.source, definition.host)) {
        Some((Source::HiddenClassFile, nest)) => return Ok(nest.unwrap_or(class)),
        Some((Source::Recipe, Some(host))) => return nest_host(vm, host),
        Some(_) => class,
        None => Recipe::parse(class.name()).and_then(|it| vm.classes.load(it.host, &mut vm.heap).ok()).unwrap_or(class),
    };
    let Some(name) = member.def.details.nest_host() else { return Ok(member) };
    // A class that another loader has defined again is no member of the original's nest.
    Ok(vm.resolve_if_present(member, &name)?.filter(|host| host.loader() == member.loader()).unwrap_or(member))
}

fn loadable_mirrors(vm: &mut Vm, from: Type, names: Vec<Name>) -> Result<Ref> {
    let classes = names.iter().map(|name| vm.resolve_if_present(from, name)).collect::<Result<Vec<_>>>()?;
    vm.new_object_array("[Ljava/lang/Class;", classes.into_iter().flatten(), |_, class| Ok(class.mirror()))
}

fn enclosing_method(vm: &mut Vm, this: Type) -> Result<Option<Ref>> {
    let Some((class, method)) = this.def.details.enclosing_method() else { return Ok(None) };
    let (name, descriptor) = method.unzip();
    let parts = [vm.resolve(this, &class)?.mirror(), vm.intern_optional(name)?, vm.intern_optional(descriptor)?];
    vm.new_array_of("[Ljava/lang/Object;", parts.map(|part| part.0).into_iter()).map(Some)
}

fn pool_constant(vm: &mut Vm, pool: Ref, index: i32) -> Result<u64> {
    let class = vm.classes.of_mirror(&vm.heap, vm.reference_field(pool, "constantPoolOop")?);
    let wants_text = vm.thread.stack.frames().last().is_some_and(|frame| frame.method.name() == "getUTF8At");
    let value = match u16::try_from(index).ok().and_then(|index| class.def.details.pool_constant(index)) {
        Some(Constant::String(text)) if wants_text => Some(vm.intern(&text)?.into()),
        constant => constant.as_ref().filter(|_| !wants_text).and_then(constant_bits),
    };
    value.ok_or_else(|| vm.exception("java/lang/IllegalArgumentException", "Wrong type at constant pool index"))
}
