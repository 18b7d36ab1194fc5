//! Reflection on fields, methods and constructors. A member's slot is its index in its class.

use super::Registry;
use crate::jvm::class::{Class, Field, Method, Primitive};
use crate::jvm::classfile::{Details, Kind, Name, RecordComponent, Signature, flags};
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::threads::{Location, Mode};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

type Type = &'static Class;

const MEMBERS: &str = "surely/vm/Members";
const CLASS: &str = "Ljava/lang/Class;";
const STRING: &str = "Ljava/lang/String;";
pub const ANNOTATIONS: &str = "RuntimeVisibleAnnotations";
pub const TYPE_ANNOTATIONS: &str = "RuntimeVisibleTypeAnnotations";

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Class")
        .add("getDeclaredFields0", |vm: &mut Vm, class: Type, only_public: bool| {
            let shown = class.fields().iter().filter(|field| is_listed(class, field.def.flags, only_public));
            vm.new_object_array("[Ljava/lang/reflect/Field;", shown, reflect_field)
        })
        .add("getDeclaredMethods0", |vm: &mut Vm, class: Type, only_public: bool| {
            let shown = declared(class, only_public).filter(|method| !method.name().starts_with('<'));
            vm.new_object_array("[Ljava/lang/reflect/Method;", shown, reflect_executable)
        })
        .add("getDeclaredConstructors0", |vm: &mut Vm, class: Type, only_public: bool| {
            let shown = declared(class, only_public).filter(|method| method.name() == "<init>");
            vm.new_object_array("[Ljava/lang/reflect/Constructor;", shown, reflect_executable)
        })
        .add("getRecordComponents0", |vm: &mut Vm, class: Type| {
            let reflect = |vm: &mut Vm, component| reflect_component(vm, class, &component);
            let components = class.def.details.record_components();
            components.map(|all| vm.new_object_array("[Ljava/lang/reflect/RecordComponent;", all, reflect)).transpose()
        });
    registry.class("java/lang/reflect/Executable").add("getParameters0", parameters).add(
        "getTypeAnnotationBytes0",
        |vm: &mut Vm, this: Ref| {
            let (class, slot) = locate(vm, this)?;
            vm.attribute_bytes(&method_at(class, slot)?.def.details, TYPE_ANNOTATIONS)
        },
    );
    registry.class("java/lang/reflect/Field").add("getTypeAnnotationBytes0", |vm: &mut Vm, this: Ref| {
        let (class, slot) = locate(vm, this)?;
        vm.attribute_bytes(&field_at(class, slot)?.def.details, TYPE_ANNOTATIONS)
    });
    registry
        .class(MEMBERS)
        .add("resolve", |vm: &mut Vm, class: Type, name: String, descriptor: String| {
            if descriptor.starts_with('(') {
                return class.resolve_method(&name, &descriptor).map(|it| reflect_executable(vm, it)).transpose();
            }
            class.resolve_field(&name, &descriptor).map(|field| reflect_field(vm, field)).transpose()
        })
        .add("executable", |vm: &mut Vm, class: Type, slot: i32| reflect_executable(vm, method_at(class, slot)?))
        .add("slot", |vm: &mut Vm, member: Ref| vm.field(member, "slot"))
        .add("runVoid runReference runInt runLong runFloat runDouble", run);
    for class in [
        "jdk/internal/reflect/NativeMethodAccessorImpl",
        "jdk/internal/reflect/NativeConstructorAccessorImpl",
        "jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor",
        "jdk/internal/reflect/DirectConstructorHandleAccessor$NativeAccessor",
    ] {
        registry.class(class).forward("invoke0 newInstance0", MEMBERS);
    }
    registry
        .class("jdk/internal/reflect/ReflectionFactory")
        .constant("useNativeAccessorOnly", 1)
        .forward("generateConstructor", MEMBERS);
    registry.class("java/lang/reflect/Array").forward(
        "get getBoolean getByte getChar getShort getInt getLong getFloat getDouble \
         set setBoolean setByte setChar setShort setInt setLong setFloat setDouble",
        "surely/vm/Elements",
    );
    registry.class("surely/vm/Values").add("letter", |_: &mut Vm, class: Type| {
        let primitive = Primitive::of(class);
        Ok(i32::from(primitive.map_or(b'L', |primitive| primitive.descriptor.as_bytes()[0])))
    });
}

/// What an overlay adds to a class is private and synthetic, and the library's own such members are of no use either.
fn is_listed(class: &Class, access: u16, only_public: bool) -> bool {
    let hidden = flags::PRIVATE | flags::SYNTHETIC;
    (!only_public || access & flags::PUBLIC != 0) && (class.module.is_none() || access & hidden != hidden)
}

fn declared(class: Type, only_public: bool) -> impl Iterator<Item = &'static Method> {
    // The only static method of a lambda's class is our own factory.
    let is_factory =
        move |method: &Method| class.is_hidden() && class.name().contains("$$Lambda.") && method.is_static();
    let methods = class.methods()[..class.def.methods.len()].iter();
    methods.filter(move |it| is_listed(class, it.def.flags, only_public) && !is_factory(it))
}

fn locate(vm: &Vm, member: Ref) -> Result<(Type, i32)> {
    Ok((vm.classes.of_mirror(&vm.heap, vm.reference_field(member, "clazz")?), vm.field(member, "slot")? as i32))
}

fn forged() -> Trap {
    Trap::unsupported("a reflected member that its class does not have")
}

fn method_at(class: Type, slot: i32) -> Result<&'static Method> {
    class.methods().get(slot as usize).ok_or_else(forged)
}

fn field_at(class: Type, slot: i32) -> Result<&'static Field> {
    class.fields().get(slot as usize).ok_or_else(forged)
}

fn reflect_field(vm: &mut Vm, field: &'static Field) -> Result<Ref> {
    let (class, def) = (field.class, field.def);
    let slot = class.fields().iter().position(|other| std::ptr::eq(other, field)).unwrap_or(0);
    let is_frozen = field.is_static() || class.is_nameless() || class.is_record();
    let arguments = [
        class.mirror().into(),
        vm.intern_text(&def.name)?.into(),
        vm.resolve_type(class, &def.descriptor)?.mirror().into(),
        def.flags.into(),
        (def.flags & flags::FINAL != 0 && is_frozen).into(),
        slot as u64,
        vm.intern_optional(def.details.signature())?.into(),
        vm.attribute_bytes(&def.details, ANNOTATIONS)?.into(),
    ];
    vm.construct("java/lang/reflect/Field", &format!("({CLASS}{STRING}{CLASS}IZI{STRING}[B)V"), &arguments)
}

fn reflect_executable(vm: &mut Vm, method: &'static Method) -> Result<Ref> {
    let malformed = || Trap::invalid(format!("the descriptor of {method} is malformed; recompile its class"));
    let Signature { params, result } = method.signature().ok_or_else(malformed)?;
    let (owner, details) = (method.class.mirror().into(), &method.def.details);
    let mirror = |vm: &mut Vm, descriptor: &Name| Ok(vm.resolve_type(method.class, descriptor)?.mirror());
    let params = vm.new_object_array("[Ljava/lang/Class;", params, mirror)?.into();
    let common = [
        vm.mirrors(method.class, &details.exceptions())?.into(),
        method.def.flags.into(),
        method.index.into(),
        vm.intern_optional(details.signature())?.into(),
        vm.attribute_bytes(details, ANNOTATIONS)?.into(),
        vm.attribute_bytes(details, "RuntimeVisibleParameterAnnotations")?.into(),
    ];
    if method.name() == "<init>" {
        let descriptor = format!("({CLASS}[{CLASS}[{CLASS}II{STRING}[B[B)V");
        return vm.construct("java/lang/reflect/Constructor", &descriptor, &[&[owner, params], &common[..]].concat());
    }
    let head = [owner, vm.intern_text(method.name())?.into(), params, mirror(vm, result)?.into()];
    let default = [vm.attribute_bytes(details, "AnnotationDefault")?.into()];
    let descriptor = format!("({CLASS}{STRING}[{CLASS}{CLASS}[{CLASS}II{STRING}[B[B[B)V");
    vm.construct("java/lang/reflect/Method", &descriptor, &[&head[..], &common, &default].concat())
}

fn reflect_component(vm: &mut Vm, class: Type, component: &RecordComponent) -> Result<Ref> {
    let RecordComponent { name, descriptor, details } = component;
    let accessor = class.declared_method(name, &format!("(){descriptor}"));
    let fields = [
        ("clazz", class.mirror()),
        ("name", vm.intern_text(name)?),
        ("type", vm.resolve_type(class, descriptor)?.mirror()),
        ("accessor", accessor.map_or(Ok(Ref::NULL), |accessor| reflect_executable(vm, accessor))?),
        ("signature", vm.intern_optional(details.signature())?),
        ("annotations", vm.attribute_bytes(details, ANNOTATIONS)?),
        ("typeAnnotations", vm.attribute_bytes(details, TYPE_ANNOTATIONS)?),
    ];
    let object = vm.construct("java/lang/reflect/RecordComponent", "()V", &[])?;
    fields.into_iter().try_for_each(|(field, value)| vm.set_field(object, field, value.into()))?;
    Ok(object)
}

fn parameters(vm: &mut Vm, executable: Ref) -> Result<Option<Ref>> {
    let (class, slot) = locate(vm, executable)?;
    let Some(parameters) = method_at(class, slot)?.def.details.parameters() else { return Ok(None) };
    let descriptor = format!("({STRING}ILjava/lang/reflect/Executable;I)V");
    let reflect = |vm: &mut Vm, ((name, access), index): ((Option<Name>, u16), u64)| {
        let name = vm.intern_optional(name)?.into();
        vm.construct("java/lang/reflect/Parameter", &descriptor, &[name, access.into(), executable.into(), index])
    };
    vm.new_object_array("[Ljava/lang/reflect/Parameter;", parameters.into_iter().zip(0..), reflect).map(Some)
}

/// `kind` is a method handle's reference kind, but never that of a constructor.
fn run(vm: &mut Vm, kind: i32, class: Type, slot: i32, arguments: Ref) -> Result<u64> {
    const GET_FIELD: i32 = 1;
    const PUT_FIELD: i32 = 3;
    const PUT_STATIC: i32 = 4;
    const INVOKE_SPECIAL: i32 = 7;
    let is_static =
        if kind <= PUT_STATIC { field_at(class, slot)?.is_static() } else { method_at(class, slot)?.is_static() };
    if is_static && kind <= PUT_STATIC {
        vm.require_no_counter(field_at(class, slot)?)?;
    }
    let first = Ref(vm.elements(arguments).first().copied().unwrap_or(0));
    if is_static {
        vm.initialize(class)?;
    } else {
        vm.non_null(first)?;
    }
    match kind {
        GET_FIELD..PUT_FIELD => {
            let field = field_at(class, slot)?;
            access(vm, first, field, Mode::Read).map(|()| vm.read_field(first, field))
        }
        PUT_FIELD..=PUT_STATIC => {
            let field = field_at(class, slot)?;
            let value = unbox(vm, field.storage.kind(), vm.elements(arguments).last().copied().unwrap_or(0));
            access(vm, first, field, Mode::Write(value as u32))?;
            vm.write_field(first, field, value);
            Ok(0)
        }
        _ => {
            let mut method = method_at(class, slot)?;
            if !is_static && kind != INVOKE_SPECIAL {
                method = vm.select(vm.class_of(first), method)?;
            }
            let values = method.argument_kinds().zip(vm.elements(arguments));
            let values: Vec<u64> = values.map(|(kind, &boxed)| unbox(vm, kind, boxed)).collect();
            Err(vm.tail_call(method, &values))
        }
    }
}

/// Comes before reflection uses a field, as for an instruction. `object` is ignored for a static field.
fn access(vm: &mut Vm, object: Ref, field: &Field, mode: Mode) -> Result<()> {
    let object = if field.is_static() { field.class.holder } else { object };
    if vm.is_interleaved() { vm.access(Location(object, field.offset), mode) } else { Ok(()) }
}

/// A wrapper's value is its only field.
fn unbox(vm: &Vm, kind: Kind, boxed: u32) -> u64 {
    match kind {
        Kind::Ref => boxed.into(),
        Kind::Long | Kind::Double => vm.heap.double_word(Ref(boxed), FIRST_FIELD),
        Kind::Int | Kind::Float => vm.heap.word(Ref(boxed), FIRST_FIELD).into(),
    }
}

impl Vm {
    /// The bytes of an attribute, or null.
    pub(super) fn attribute_bytes(&mut self, details: &Details, name: &str) -> Result<Ref> {
        details.raw(name).map_or(Ok(Ref::NULL), |bytes| self.new_bytes(bytes))
    }

    /// The classes that these names mean in the code of `from`, as an array.
    pub(super) fn mirrors(&mut self, from: Type, names: &[Name]) -> Result<Ref> {
        self.new_object_array("[Ljava/lang/Class;", names, |vm, name| Ok(vm.resolve(from, name)?.mirror()))
    }
}
