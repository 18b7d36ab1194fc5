//! Lets Mockito run where it would use its inline mock maker, the default since version 5.
//!
//! That maker rewrites loaded classes through an agent, which the machine cannot do. Mockito's other maker generates a
//! subclass, and a mock of either kind answers alike if the subclass can override every method. So Mockito is given
//! the subclass maker, and whatever only the inline maker can do is refused.

use super::Registry;
use crate::jvm::class::{Class, ClassId, Method};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const INLINE: &str = "org/mockito/internal/creation/bytebuddy/InlineByteBuddyMockMaker";
const BY_SUBCLASS: &str = "org/mockito/internal/creation/bytebuddy/ByteBuddyMockMaker";
/// The Java class whose field says whether the current state has been given the stand-in.
const LOADERS: &str = "surely/vm/Loaders";
const FLAG: &str = "replacesInlineMocks";

pub fn register(registry: &mut Registry) {
    registry.class(BY_SUBCLASS).add("isTypeMockable", |vm: &mut Vm, _: Ref, class: Ref| {
        let class = vm.classes.of_mirror(&vm.heap, class);
        refuse_if_replaced(vm, obstacle(class).map(|obstacle| format!("mocking {obstacle}")))
    });
    registry
        .class("org/mockito/plugins/MockMaker")
        .add("createStaticMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("mocking static methods".into())))
        .add("createConstructionMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("mocking constructors".into())))
        .add("createSingletonMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("mocking a singleton".into())));
    for agent in ["net/bytebuddy/agent/ByteBuddyAgent", "com/sun/tools/attach/VirtualMachine"] {
        registry.class(agent).refuse("install attach", "attaching an agent, which rewrites loaded classes");
    }
}

/// The name of the class to load in place of the one that the program asks a loader for.
pub fn stand_in<'a>(vm: &mut Vm, name: &'a str) -> Result<&'a str> {
    let is_mockitos = |class: &Class| class.name().starts_with("org/mockito/internal/");
    let caller = || vm.thread.stack.frames().iter().rev().map(|frame| frame.method.class).find(|it| it.is_user());
    if name != INLINE || !caller().is_some_and(is_mockitos) || vm.heap.is_in_base() {
        return Ok(name);
    }
    vm.assume(
        "Mockito makes its mocks by subclassing in place of inlining: a mock's class is a subclass of the mocked one, \
         and clearing inline mocks does nothing.",
    );
    vm.set_static(LOADERS, FLAG, 1)?;
    Ok(BY_SUBCLASS)
}

/// Goes on with Mockito's own method, unless the subclass maker is standing in and cannot do what is asked.
fn refuse_if_replaced(vm: &mut Vm, asked: Option<String>) -> Result<()> {
    let is_replaced = vm.class(LOADERS)?.field(FLAG).is_some_and(|flag| vm.read_field(Ref::NULL, flag) != 0);
    Err(match asked.filter(|_| is_replaced) {
        Some(asked) => Trap::unsupported(format!(
            "{asked}, which needs the agent of Mockito's inline mock maker (mock an interface, or a class with nothing final)"
        )),
        None => vm.run_original(),
    })
}

/// What keeps a subclass from answering for all of a class's methods.
fn obstacle(class: &'static Class) -> Option<String> {
    if class.def.flags & flags::FINAL != 0 || class.def.details.permitted_subclasses().is_some() {
        return Some(format!("the final or sealed class {}", class.java_name()));
    }
    // Neither maker intercepts a package-private method of the JDK.
    let is_out_of_reach = |method: &&Method| {
        let is_visible = method.has(flags::PUBLIC | flags::PROTECTED);
        let is_mocked = !method.has(flags::STATIC | flags::PRIVATE | flags::SYNTHETIC)
            && method.name() != "<init>"
            && (is_visible || method.class.module.is_none());
        is_mocked && (method.has(flags::FINAL) || !is_visible && method.class.package() != class.package())
    };
    let mut methods = class.ancestry().filter(|it| it.id != ClassId::OBJECT).flat_map(Class::methods);
    methods.find(is_out_of_reach).map(|method| format!("a class whose method {method} cannot be overridden"))
}
