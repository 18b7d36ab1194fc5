//! Loaded classes and their members.
//!
//! They are allocated once and never freed, so that instructions can point at them without counting references.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::rc::Rc;

use bitvec::vec::BitVec;

use super::classfile::{ClassDef, FieldDef, Kind, MethodDef, Name, Signature, Storage, flags};
use super::classpath::Origin;
use super::heap::{FIRST_ELEMENT, Ref};
use super::housekeeping::{CountCopy, Role};
use super::junit::is_framework;
use super::link::{Definition, LoaderId, Source};
use super::lower::{Lowered, Op};
use super::natives::{Generator, Native};

/// A class's index in its own machine. It depends on the order of loading, unlike its [`Key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClassId(pub u32);

impl ClassId {
    pub const OBJECT: Self = Self(0);
}

/// Names a class or a base object in every machine that runs the same program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u64);

impl Key {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64(bytes))
    }

    /// The key of something that belongs to this one.
    pub fn derive(self, bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64_with_seed(bytes, self.0))
    }

    pub fn to_words(self) -> [u32; 2] {
        [self.0 as u32, (self.0 >> 32) as u32]
    }

    pub fn from_words([low, high]: [u32; 2]) -> Self {
        Self(u64::from(low) | u64::from(high) << 32)
    }
}

#[derive(Clone, Copy)]
pub enum Shape {
    Instance,
    Array {
        storage: Storage,
        component: &'static Class,
    },
    /// A primitive type, or `void`.
    Primitive(Option<Storage>),
}

/// How far a class's initialisation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Done,
    New,
    Failed,
    /// The class's initialiser did something unsupported, so every use of the class is unsupported too.
    Blocked,
}

/// Whose class it is, as far as a state's background is concerned. That decides costs, and never what a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Jdk,
    /// It comes from a jar, and from another package than the program. Writes to its static fields are logged.
    Dependency,
    Program,
}

/// The word offsets and the size of a class's instances, or of its block of static fields.
#[derive(Clone, Default)]
pub struct Layout {
    /// The size, with the header.
    pub words: u32,
    pub references: Vec<u32>,
    /// Numbers that only remember a value computed from the other fields, so packing leaves them out.
    pub memos: Vec<u32>,
    /// References that do the same. Packing leaves one out unless the program could recognise its object.
    pub object_memos: Vec<u32>,
    /// A library collection's count of modifications, which matters only while something has a copy of it.
    pub modification_count: Option<u32>,
    pub count_copy: Option<CountCopy>,
    /// Of statics: whether they, and the objects that the class's initialiser makes, are caches.
    pub role: Role,
}

pub struct Class {
    pub id: ClassId,
    pub key: Key,
    pub def: ClassDef,
    pub origin: Origin,
    /// The JDK module that it comes from.
    pub module: Option<Name>,
    pub shape: Shape,
    pub parent: Option<&'static Class>,
    pub interfaces: Vec<&'static Class>,
    /// A bit for each [`ClassId`], set for this class and all that it extends or implements.
    pub(super) supertypes: BitVec,
    pub instance: Layout,
    pub statics: Layout,
    /// The block of the base that holds the static fields.
    pub holder: Ref,
    pub(super) fields: OnceCell<Box<[Field]>>,
    pub(super) methods: OnceCell<Box<[Method]>>,
    pub(super) mirror: Cell<Ref>,
    pub(super) array: Cell<Option<&'static Class>>,
    pub status: Cell<Status>,
    /// Whether each state has its own status and statics, as the program's classes do.
    pub per_state: bool,
    /// It does not change once the machine is sealed.
    pub(super) side: Cell<Side>,
    /// Present if it is a generator from outside the JDK, whose drawing methods are natives.
    pub(super) generator: Option<Generator>,
    /// Present if it has been defined at run time, or is an array or a generated class that depends on such a class.
    pub(super) definition: Option<Box<Definition>>,
}

impl Class {
    pub fn name(&self) -> &str {
        &self.def.name
    }

    /// The name that `Class.getName` gives. A generated class has a dot in its name, which Java shows as a slash.
    pub fn java_name(&self) -> String {
        match self.definition.as_deref() {
            Some(Definition { source: Source::HiddenClassFile, loader, serial, .. }) => {
                format!("{}/0x{:08x}{serial:08x}", java_name(self.name()), loader.0)
            }
            _ => java_name(self.name()),
        }
    }

    /// The loader that resolves the names in its code.
    pub(super) fn loader(&self) -> LoaderId {
        self.definition.as_ref().map_or(LoaderId::APPLICATION, |definition| definition.loader)
    }

    /// Whether no name leads to it, as `Class.isHidden` tells.
    pub(super) fn is_nameless(&self) -> bool {
        self.component().is_none() && self.name().contains('.')
            || self.definition.as_ref().is_some_and(|definition| definition.source == Source::HiddenClassFile)
    }

    pub fn descriptor(&self) -> String {
        match self.shape {
            Shape::Instance => format!("L{};", self.name()),
            Shape::Array { .. } => self.name().to_owned(),
            Shape::Primitive(_) => {
                PRIMITIVES.iter().filter(|primitive| primitive.name == self.name()).map(|p| p.descriptor).collect()
            }
        }
    }

    pub fn fields(&self) -> &[Field] {
        self.fields.get().map_or(&[], |fields| fields)
    }

    /// The declared methods in class-file order, then the originals of those that Rust replaces, then the natives
    /// that a generator has in place of inherited methods.
    pub fn methods(&self) -> &[Method] {
        self.methods.get().map_or(&[], |methods| methods)
    }

    /// Its `java.lang.Class` object.
    pub fn mirror(&self) -> Ref {
        self.mirror.get()
    }

    pub fn is_interface(&self) -> bool {
        self.def.flags & flags::INTERFACE != 0
    }

    /// What `Class.getModifiers` gives. A nested class's differ from the flags in its own class file.
    pub fn modifiers(&self) -> u16 {
        const VISIBILITY: u16 = flags::PUBLIC | flags::PRIVATE | flags::PROTECTED;
        if let Some(component) = self.component() {
            return component.modifiers() & VISIBILITY | flags::FINAL | flags::ABSTRACT;
        }
        let nested = if self.name().contains('$') { self.def.details.inner_classes() } else { Vec::new() };
        nested.iter().find(|inner| inner.inner == self.def.name).map_or(self.def.flags, |inner| inner.flags)
            & !flags::SUPER
    }

    pub fn is_user(&self) -> bool {
        self.origin == Origin::User
    }

    /// Whether it is the program's own, as opposed to the library's, the test framework's or an API's.
    pub fn is_program(&self) -> bool {
        self.is_user() && !is_api(self.name()) && !is_framework(self.name())
    }

    /// Whether snapshots always hold its statics whole, so that writes to them need not be logged.
    #[inline]
    pub(super) fn has_unlogged_statics(&self) -> bool {
        self.side.get() == Side::Program && self.per_state
    }

    /// Whether its code comes from the JDK or from us, and so needs no verification.
    pub fn is_trusted(&self) -> bool {
        !self.is_user() && (self.module.is_some() || !self.name().contains('.'))
    }

    pub fn is_record(&self) -> bool {
        self.parent.is_some_and(|parent| parent.name() == "java/lang/Record")
            && self.def.details.raw("Record").is_some()
    }

    pub fn is_instantiable(&self) -> bool {
        self.def.flags & (flags::ABSTRACT | flags::INTERFACE) == 0
    }

    /// Whether it is part of the machine's workings, which stack traces leave out.
    pub fn is_hidden(&self) -> bool {
        self.name().contains('.') || self.name().starts_with("surely/vm/")
    }

    pub fn package(&self) -> &str {
        self.name().rsplit_once('/').map_or("", |(package, _)| package)
    }

    pub fn component(&self) -> Option<&'static Class> {
        match self.shape {
            Shape::Array { component, .. } => Some(component),
            _ => None,
        }
    }

    pub fn element_storage(&self) -> Option<Storage> {
        match self.shape {
            Shape::Array { storage, .. } => Some(storage),
            _ => None,
        }
    }

    /// How a value of this type is stored; `None` for `void`.
    pub fn storage(&self) -> Option<Storage> {
        match self.shape {
            Shape::Primitive(storage) => storage,
            _ => Some(Storage::Ref),
        }
    }

    /// Itself, then its superclasses.
    pub fn ancestry(&'static self) -> impl Iterator<Item = &'static Class> {
        std::iter::successors(Some(self), |class| class.parent)
    }

    /// Whether a value of this class can be assigned to `other`.
    #[inline]
    pub fn is_subtype_of(&self, other: &Class) -> bool {
        self.supertypes.get(other.id.0 as usize).is_some_and(|bit| *bit) || self.is_array_subtype_of(other)
    }

    /// Whether an array of this class can hold an instance of `element`.
    #[inline]
    pub fn can_hold(&self, element: &Class) -> bool {
        self.component().is_some_and(|component| component.id == ClassId::OBJECT || element.is_subtype_of(component))
    }

    fn is_array_subtype_of(&self, other: &Class) -> bool {
        matches!((self.component(), other.component()), (Some(ours), Some(theirs)) if ours.is_subtype_of(theirs))
    }

    pub fn declared_method(&self, name: &str, descriptor: &str) -> Option<&Method> {
        self.methods().iter().find(|method| &*method.def.name == name && &*method.def.descriptor == descriptor)
    }

    /// The nearest field of this name in the class or its superclasses.
    pub fn field(&'static self, name: &str) -> Option<&'static Field> {
        self.ancestry().flat_map(Class::fields).find(|field| &*field.def.name == name)
    }
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// Whether a class belongs to the APIs whose methods the machine recognises, whichever jar it comes from.
pub fn is_api(name: &str) -> bool {
    const NAMES: [&str; 6] = [
        "probabilistic/Choice",
        "probabilistic/Coin",
        "probabilistic/Die",
        "probabilistic/UniformChoice",
        "surely/Surely",
        "gov/nasa/jpf/vm/Verify",
    ];
    NAMES.contains(&name)
}

/// Turns an internal name into Java's, or back.
pub fn java_name(name: &str) -> String {
    name.chars()
        .map(|letter| match letter {
            '/' => '.',
            '.' => '/',
            other => other,
        })
        .collect()
}

/// The size of an array, with its header.
#[inline]
pub fn array_words(storage: Storage, length: u32) -> u64 {
    u64::from(FIRST_ELEMENT) + (u64::from(length) * storage.bytes() as u64).div_ceil(4)
}

pub struct Primitive {
    pub name: &'static str,
    pub descriptor: &'static str,
    pub wrapper: &'static str,
}

pub const PRIMITIVES: [Primitive; 9] = [
    Primitive { name: "boolean", descriptor: "Z", wrapper: "java/lang/Boolean" },
    Primitive { name: "byte", descriptor: "B", wrapper: "java/lang/Byte" },
    Primitive { name: "char", descriptor: "C", wrapper: "java/lang/Character" },
    Primitive { name: "short", descriptor: "S", wrapper: "java/lang/Short" },
    Primitive { name: "int", descriptor: "I", wrapper: "java/lang/Integer" },
    Primitive { name: "long", descriptor: "J", wrapper: "java/lang/Long" },
    Primitive { name: "float", descriptor: "F", wrapper: "java/lang/Float" },
    Primitive { name: "double", descriptor: "D", wrapper: "java/lang/Double" },
    Primitive { name: "void", descriptor: "V", wrapper: "java/lang/Void" },
];

impl Primitive {
    pub fn of(class: &Class) -> Option<&'static Self> {
        let Shape::Primitive(storage) = class.shape else { return None };
        // The table is in the order of `Storage`, with `void` in the place of references.
        PRIMITIVES.get(storage.unwrap_or(Storage::Ref) as usize)
    }

    pub fn with_descriptor(descriptor: &str) -> Option<&'static Self> {
        PRIMITIVES.iter().find(|primitive| primitive.descriptor == descriptor)
    }
}

pub struct Field {
    pub class: &'static Class,
    pub def: &'static FieldDef,
    pub storage: Storage,
    /// In words, from the start of an instance or of the class's holder. A narrow value fills its word as an int.
    pub offset: u32,
}

impl Field {
    pub fn is_static(&self) -> bool {
        self.def.flags & flags::STATIC != 0
    }
}

pub struct Method {
    /// The first operation; [`Op::Lower`] until the method has been lowered.
    pub(super) entry: Cell<*const Op>,
    pub class: &'static Class,
    pub def: &'static MethodDef,
    /// Its position in [`Class::methods`].
    pub index: u32,
    /// Whether the caller's operation runs again when this method returns.
    pub(super) retries_caller: bool,
    /// The Rust function that implements or replaces it.
    pub(super) native: Option<Native>,
    /// If Rust replaces it, the index of the method that has its Java body.
    pub(super) original: Option<u32>,
    pub(super) lowered: OnceCell<Lowered>,
    pub(super) signature: OnceCell<Option<Rc<Signature>>>,
}

impl Method {
    pub fn name(&self) -> &str {
        &self.def.name
    }

    pub fn has(&self, flag: u16) -> bool {
        self.def.flags & flag != 0
    }

    pub fn is_static(&self) -> bool {
        self.has(flags::STATIC)
    }

    /// Whether Rust implements or replaces it.
    pub fn is_built_in(&self) -> bool {
        self.native.is_some()
    }

    /// `None` if the descriptor is malformed.
    pub fn signature(&self) -> Option<&Signature> {
        self.signature.get_or_init(|| Signature::parse(&self.def.descriptor).map(Rc::new)).as_deref()
    }

    /// The kinds of its arguments, the receiver first.
    pub fn argument_kinds(&self) -> impl Iterator<Item = Kind> {
        let declared = self.signature().into_iter().flat_map(|signature| &signature.params);
        (!self.is_static()).then_some(Kind::Ref).into_iter().chain(declared.filter_map(|param| kind_of(param)))
    }

    /// Such as `Die.java:13`. Without debugging information, the method's name stands in.
    pub fn source_position(&self, line: Option<u16>) -> String {
        self.class
            .def
            .source_file
            .as_ref()
            .zip(line)
            .map_or_else(|| self.to_string(), |(file, line)| format!("{file}:{line}"))
    }

    pub fn result_kind(&self) -> Option<Kind> {
        kind_of(&self.signature()?.result)
    }
}

/// The kind of a field descriptor's values; `None` for `V`.
pub fn kind_of(descriptor: &str) -> Option<Kind> {
    Storage::of(descriptor).map(Storage::kind)
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.class.java_name(), self.name())
    }
}

/// A field descriptor as source code writes the type, such as `java.lang.String[]`.
pub fn source_name(descriptor: &str) -> String {
    let element = descriptor.trim_start_matches('[');
    let name = match Primitive::with_descriptor(element) {
        Some(primitive) => primitive.name.to_owned(),
        None => java_name(element.strip_prefix('L').unwrap_or(element).trim_end_matches(';')),
    };
    name + &"[]".repeat(descriptor.len() - element.len())
}
