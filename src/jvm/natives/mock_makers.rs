//! Lets Mockito run where it would use an agent, as it does by default since version 5.
//!
//! The inline mock maker rewrites loaded classes, which the machine cannot do. Mockito's other maker generates a
//! subclass, and a mock of either kind answers alike if the subclass can override every method. So Mockito is given
//! the subclass maker, and whatever only the inline maker can do is refused.
//!
//! Mockito also uses the agent to open modules to itself. It is given its accessor for plain reflection instead, and
//! the machine lets that one through.

use super::Registry;
use crate::jvm::class::{Class, ClassId, Method, PRIMITIVES, Shape};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// A class of Mockito that needs the agent, and the one that is loaded in its place.
struct StandIn {
    replaced: &'static str,
    by: &'static str,
    /// The static field of [`FLAGS`] that says whether the current state has been given the stand-in.
    flag: &'static str,
}

const FLAGS: &str = "surely/vm/Loaders";
const MAKER: StandIn = StandIn {
    replaced: "org/mockito/internal/creation/bytebuddy/InlineByteBuddyMockMaker",
    by: "org/mockito/internal/creation/bytebuddy/ByteBuddyMockMaker",
    flag: "replacesMockMaker",
};
const ACCESSOR: StandIn = StandIn {
    replaced: "org/mockito/internal/util/reflection/ModuleMemberAccessor",
    by: "org/mockito/internal/util/reflection/ReflectionMemberAccessor",
    flag: "replacesMemberAccessor",
};
/// What every generated mock class implements.
const MOCK_ACCESS: &str = "org/mockito/internal/creation/bytebuddy/MockAccess";
/// Mockito and the libraries that it makes mocks with.
const PACKAGES: [&str; 3] = ["org/mockito/", "net/bytebuddy/", "org/objenesis/"];

pub fn register(registry: &mut Registry) {
    registry.class(MAKER.by).add("isTypeMockable", |vm: &mut Vm, _: Ref, class: Ref| {
        let class = vm.classes.of_mirror(&vm.heap, class);
        refuse_if_replaced(vm, obstacle(class))
    });
    registry
        .class("org/mockito/plugins/MockMaker")
        .add("createStaticMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("static methods".into())))
        .add("createConstructionMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("constructors".into())))
        .add("createSingletonMock", |vm: &mut Vm| refuse_if_replaced(vm, Some("a singleton".into())));
    registry
        .class("org/mockito/internal/creation/bytebuddy/SubclassByteBuddyMockMaker")
        .add("prettifyFailure", |vm: &mut Vm| refuse_if_replaced(vm, Some("a class that cannot be extended".into())));
    // The inline maker copies no annotations of a concrete class, and those of `java.util.Random` cannot be read.
    registry.class("org/mockito/internal/creation/settings/CreationSettings").add(
        "isStripAnnotations",
        |vm: &mut Vm, settings: Ref| {
            let mocked =
                vm.class_of(settings).field("typeToMock").map(|field| Ref(vm.read_field(settings, field) as u32));
            let is_concrete = mocked.is_some_and(|mirror| vm.classes.of_mirror(&vm.heap, mirror).is_instantiable());
            if is_concrete && MAKER.is_used(vm) { Ok(true) } else { Err(vm.run_original()) }
        },
    );
    registry.class(ACCESSOR.by).add("silentSetAccessible", |vm: &mut Vm, member: Ref, is_accessible: bool| {
        if !ACCESSOR.is_used(vm) {
            return Err(vm.run_original());
        }
        vm.set_field(member, "override", is_accessible.into())
    });
    for agent in ["net/bytebuddy/agent/ByteBuddyAgent", "com/sun/tools/attach/VirtualMachine"] {
        registry.class(agent).refuse("install attach", "attaching an agent");
    }
}

impl StandIn {
    fn is_used(&self, vm: &Vm) -> bool {
        let flag = vm.classes.loaded(FLAGS).and_then(|class| class.field(self.flag));
        flag.is_some_and(|flag| vm.read_field(Ref::NULL, flag) != 0)
    }
}

/// The class of the innermost frame outside the JDK.
fn caller(vm: &Vm) -> Option<&'static Class> {
    vm.thread.stack.frames().iter().rev().map(|frame| frame.method.class).find(|class| class.is_user())
}

fn is_mockitos(class: &Class) -> bool {
    PACKAGES.iter().any(|package| class.name().starts_with(package))
}

/// The name of the class to load in place of the one that the program asks a loader for.
pub fn stand_in<'a>(vm: &mut Vm, name: &'a str) -> Result<&'a str> {
    let found = [MAKER, ACCESSOR].into_iter().find(|stand_in| stand_in.replaced == name);
    let Some(stand_in) = found.filter(|_| caller(vm).is_some_and(is_mockitos) && !vm.heap.is_in_base()) else {
        return Ok(name);
    };
    vm.assume(
        "Mockito works without its agent: mocks are made by subclassing, which shows in stack traces, and clearing \
         inline mocks does nothing.",
    );
    vm.set_static(FLAGS, stand_in.flag, 1)?;
    Ok(stand_in.by)
}

/// What `getClass` gives for an instance of a class that is defined at run time. An inline mock is an instance of the
/// mocked class itself, unless that is abstract or the mock has further interfaces.
pub fn apparent_class(vm: &Vm, class: &'static Class) -> &'static Class {
    let is_plain_mock = matches!(&class.interfaces[..], [only] if only.name() == MOCK_ACCESS);
    let is_asked_by_program = || caller(vm).is_some_and(|caller| caller != class && !is_mockitos(caller));
    let mocked = class.parent.filter(|parent| is_plain_mock && parent.is_instantiable());
    mocked.filter(|_| MAKER.is_used(vm) && is_asked_by_program()).unwrap_or(class)
}

/// Goes on with Mockito's own method, unless the subclass maker is standing in and cannot mock what is asked for.
fn refuse_if_replaced(vm: &mut Vm, asked: Option<String>) -> Result<()> {
    let Some(asked) = asked.filter(|_| MAKER.is_used(vm)) else { return Err(vm.run_original()) };
    // The run ends here, and the report should give the line that has called Mockito.
    while !vm.is_nested() && vm.thread.stack.frames.len() > 1 && caller(vm).is_some_and(is_mockitos) {
        vm.thread.stack.frames.pop();
    }
    let remedy = "that needs Mockito's agent; mock an interface, or a class with nothing final";
    Err(Trap::unsupported(format!("mocking {asked} ({remedy})")))
}

/// What keeps a subclass from answering for all of a class's methods. `None` also if neither maker mocks the class.
fn obstacle(class: &'static Class) -> Option<String> {
    let is_wrapper = PRIMITIVES.iter().any(|primitive| primitive.wrapper == class.name());
    let is_excluded = is_wrapper || matches!(class.name(), "java/lang/String" | "java/lang/Class");
    if is_excluded || !matches!(class.shape, Shape::Instance) {
        return None;
    }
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
