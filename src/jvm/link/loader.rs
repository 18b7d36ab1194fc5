//! Finds, defines and remembers classes. On the class path a name means one class. A class that is defined at
//! run time has no entry by name here, and is found by the key of its [`blueprint`](super::blueprint).

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::blueprint::Definition;
use super::home::Home;
use super::layout::place_fields;
use crate::jvm::class::{
    Class, ClassId, Field, Key, Method, PRIMITIVES, Primitive, Shape, Side, Status, is_api, java_name,
};
use crate::jvm::classfile::{Body, ClassDef, Constant, Insn, MethodDef, Name, Storage, flags};
use crate::jvm::classpath::{ClassPath, Origin};
use crate::jvm::generate;
use crate::jvm::heap::{CLASS_WORD, HOLDER, Heap, Ref};
use crate::jvm::junit::is_framework;
use crate::jvm::lower::{Op, retries_caller};
use crate::jvm::natives::{self, Generator};

/// Hierarchies and array types deeper than this are refused, which bounds the loader's recursion.
const MAX_NESTING: usize = 300;

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("class {} is not on the class path", java_name(.0))]
    Missing(Name),
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    Invalid(String),
}

pub(super) struct Supertypes {
    pub parent: Option<&'static Class>,
    pub interfaces: Vec<&'static Class>,
}

pub struct Classes {
    pub path: Arc<ClassPath>,
    /// The classes that the user has named as generators.
    pub(in crate::jvm) named_generators: Vec<String>,
    home: Home,
    by_id: Vec<&'static Class>,
    by_name: FxHashMap<Name, &'static Class>,
    /// The classes that have blueprints, and about how much memory they take.
    pub(super) defined: FxHashMap<Key, &'static Class>,
    pub(super) defined_bytes: u64,
    /// Whether a class has been loaded whose draws only make up names for the classes that it defines.
    pub(in crate::jvm) has_name_makers: bool,
    primitives: Vec<&'static Class>,
    /// The classes whose supertypes are being loaded.
    loading: Vec<Name>,
    /// `java.lang.Class`, once it is loaded.
    mirror_class: Option<&'static Class>,
}

impl Classes {
    pub fn new(path: Arc<ClassPath>, heap: &mut Heap) -> Result<Self, LoadError> {
        let mut classes = Self {
            path,
            named_generators: Vec::new(),
            home: Home::Nowhere,
            by_id: Vec::new(),
            by_name: FxHashMap::default(),
            defined: FxHashMap::default(),
            defined_bytes: 0,
            has_name_makers: false,
            primitives: Vec::new(),
            loading: Vec::new(),
            mirror_class: None,
        };
        classes.load("java/lang/Object", heap)?;
        classes.mirror_class = Some(classes.load("java/lang/Class", heap)?);
        for class in classes.by_id.clone() {
            classes.give_mirror(class, heap)?;
        }
        for primitive in &PRIMITIVES {
            let def = generate::empty_class(primitive.name, None, flags::PUBLIC | flags::FINAL | flags::ABSTRACT);
            let shape = Shape::Primitive(Storage::of(primitive.descriptor));
            let class = classes.define(def, Origin::Jdk, Some("java.base".into()), shape, heap)?;
            classes.primitives.push(class);
        }
        Ok(classes)
    }

    pub fn all(&self) -> &[&'static Class] {
        &self.by_id
    }

    /// The class of an object. A null or forged reference counts as an `Object`.
    #[inline]
    pub fn of(&self, heap: &Heap, object: Ref) -> &'static Class {
        self.with_id(ClassId(heap.word(object, CLASS_WORD)))
    }

    #[inline]
    pub fn with_id(&self, id: ClassId) -> &'static Class {
        self.by_id.get(id.0 as usize).unwrap_or_else(|| &self.by_id[0])
    }

    /// The class that a `java.lang.Class` object stands for. Its id lies just past the object's fields.
    pub fn of_mirror(&self, heap: &Heap, mirror: Ref) -> &'static Class {
        self.with_id(ClassId(heap.word(mirror, self.mirror_class.map_or(0, |class| class.instance.words))))
    }

    pub fn is_mirror_class(&self, class: &Class) -> bool {
        self.mirror_class.is_some_and(|mirror_class| mirror_class == class)
    }

    pub fn loaded(&self, name: &str) -> Option<&'static Class> {
        self.by_name.get(name).copied()
    }

    pub fn primitive(&self, name: &str) -> Option<&'static Class> {
        self.primitives.iter().copied().find(|class| class.name() == name)
    }

    /// Loads the class with this internal name, which may be an array's or a generated one.
    pub fn load(&mut self, name: &str, heap: &mut Heap) -> Result<&'static Class, LoadError> {
        if let Some(class) = self.loaded(name) {
            return Ok(class);
        }
        if self.loading.iter().any(|loading| &**loading == name) {
            return Err(invalid(name, "it is its own superclass"));
        }
        if self.loading.len() > MAX_NESTING {
            return Err(invalid(name, "its hierarchy is too deep"));
        }
        self.loading.push(name.into());
        let class = self.load_new(name, heap);
        self.loading.pop();
        let class = class?;
        self.by_name.insert(name.into(), class);
        Ok(class)
    }

    /// Loads the type with this field descriptor, or `void`.
    pub fn load_type(&mut self, descriptor: &str, heap: &mut Heap) -> Result<&'static Class, LoadError> {
        if let Some(class) = Primitive::with_descriptor(descriptor).and_then(|primitive| self.primitive(primitive.name))
        {
            return Ok(class);
        }
        match descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';')) {
            Some(name) => self.load(name, heap),
            None if descriptor.starts_with('[') => self.load(descriptor, heap),
            None => Err(LoadError::Missing(descriptor.into())),
        }
    }

    pub fn array_of(&mut self, component: &'static Class, heap: &mut Heap) -> Result<&'static Class, LoadError> {
        match component.array.get() {
            Some(array) => Ok(array),
            None if component.definition.is_some() => self.build_array(component, heap),
            None => self.load(&format!("[{}", component.descriptor()), heap),
        }
    }

    fn load_new(&mut self, name: &str, heap: &mut Heap) -> Result<&'static Class, LoadError> {
        if let Some(descriptor) = name.strip_prefix('[') {
            let component = self.load_type(descriptor, heap)?;
            let (def, shape) = array_class(component)?;
            return self.define(def, Origin::Jdk, component.module.clone(), shape, heap);
        }
        if let Some(names) = generate::proxy::interfaces_of(name) {
            let interfaces = names.map(|name| self.load(&name, heap)).collect::<Result<Vec<_>, _>>()?;
            let def = generate::proxy::define(name, self.with_id(ClassId::OBJECT), &interfaces);
            let def = def.ok_or_else(|| invalid(name, "a method's descriptor is malformed"))?;
            return self.define(def, Origin::Jdk, None, Shape::Instance, heap);
        }
        if let Some(recipe) = generate::Recipe::parse(name) {
            let host = self.load(recipe.host, heap)?;
            let def = recipe.define(name, host)?;
            return self.define(def, Origin::Jdk, host.module.clone(), Shape::Instance, heap);
        }
        let found = self.path.define(name).map_err(|error| LoadError::Invalid(error.to_string()))?;
        let found = found.ok_or_else(|| LoadError::Missing(name.into()))?;
        let class = self.define(found.def, found.origin, found.module.map(Name::from), Shape::Instance, heap)?;
        if found.is_in_jar && !self.home.holds(class) {
            class.side.set(Side::Dependency);
        }
        Ok(class)
    }

    /// Says which of the classes in jars are the program's own. None of their code may have run.
    pub fn set_home(&mut self, home: Home) {
        let own = self.by_id.iter().filter(|class| class.side.get() == Side::Dependency && home.holds(class));
        own.for_each(|class| class.side.set(Side::Program));
        self.home = home;
    }

    fn define(
        &mut self,
        def: ClassDef,
        origin: Origin,
        module: Option<Name>,
        shape: Shape,
        heap: &mut Heap,
    ) -> Result<&'static Class, LoadError> {
        let parent = def.super_name.as_ref().map(|name| self.load(name, heap)).transpose()?;
        let interfaces = def.interfaces.iter().map(|name| self.load(name, heap)).collect::<Result<Vec<_>, _>>()?;
        self.create(def, (origin, module), shape, Supertypes { parent, interfaces }, None, heap)
    }

    /// Lays a class out and gives it its id. One that is defined at run time brings its own key.
    pub(super) fn create(
        &mut self,
        def: ClassDef,
        (origin, module): (Origin, Option<Name>),
        shape: Shape,
        Supertypes { parent, interfaces }: Supertypes,
        definition: Option<(Key, Definition)>,
        heap: &mut Heap,
    ) -> Result<&'static Class, LoadError> {
        if origin == Origin::User
            && parent.is_none_or(|parent| parent.def.flags & (flags::INTERFACE | flags::FINAL) != 0)
        {
            return Err(invalid(&def.name, "its superclass is missing, final or an interface"));
        }
        if let Some(class) = interfaces.iter().find(|interface| !interface.is_interface()) {
            return Err(invalid(&def.name, &format!("it implements {}, which is not an interface", class.java_name())));
        }
        let placement = place_fields(&def, origin, parent.map(|parent| &parent.instance))
            .ok_or_else(|| invalid(&def.name, "a field's descriptor is malformed"))?;

        let id = ClassId(self.by_id.len() as u32);
        let mut supertypes = BitVec::repeat(false, self.by_id.len() + 1);
        supertypes.set(id.0 as usize, true);
        for supertype in parent.iter().chain(&interfaces) {
            supertypes[..supertype.supertypes.len()] |= &supertype.supertypes;
        }
        let host = generate::Recipe::parse(&def.name).and_then(|recipe| self.loaded(recipe.host));
        let per_state = (origin == Origin::User || host.is_some_and(Class::is_user)) && has_state(&def)
            || parent.iter().chain(&interfaces).any(|class| class.per_state)
            // Each state verifies a defined class when it initialises it.
            || definition.is_some() && matches!(shape, Shape::Instance);
        let side = match (shape, host) {
            _ if origin == Origin::User || definition.is_some() => Side::Program,
            (Shape::Array { component: other, .. }, _) | (_, Some(other)) => other.side.get(),
            _ => Side::Jdk,
        };
        self.has_name_makers |= module.is_none() && natives::makes_names(&def.name);
        let generator = if module.is_none() {
            let supertypes: Vec<_> = parent.iter().chain(&interfaces).copied().collect();
            Generator::of(&def, &supertypes, &self.named_generators).map_err(LoadError::Invalid)?
        } else {
            None
        };
        let key = definition.as_ref().map_or_else(|| Key::of(def.name.as_bytes()), |(key, _)| *key);
        let class: &'static Class = Box::leak(Box::new(Class {
            id,
            // A class may be called `int`.
            key: if matches!(shape, Shape::Primitive(_)) { key.derive(b"primitive") } else { key },
            def,
            origin,
            module,
            shape,
            parent,
            interfaces,
            supertypes,
            holder: heap.allocate_in_base(HOLDER | id.0, placement.statics.words).ok_or_else(base_is_full)?,
            instance: placement.instance,
            statics: placement.statics,
            fields: OnceCell::new(),
            methods: OnceCell::new(),
            mirror: Cell::new(Ref::NULL),
            array: Cell::new(None),
            status: Cell::new(if matches!(shape, Shape::Instance) { Status::New } else { Status::Done }),
            per_state,
            side: Cell::new(side),
            generator,
            definition: definition.map(|(_, definition)| Box::new(definition)),
        }));
        let fields = class.def.fields.iter().zip(placement.fields);
        class
            .fields
            .get_or_init(|| fields.map(|(def, (storage, offset))| Field { class, def, storage, offset }).collect());
        class.methods.get_or_init(|| methods_of(class));
        self.by_id.push(class);
        class.component().inspect(|component| component.array.set(Some(class)));
        self.give_mirror(class, heap)?;
        Ok(class)
    }

    fn give_mirror(&self, class: &'static Class, heap: &mut Heap) -> Result<(), LoadError> {
        let Some(mirror_class) = self.mirror_class else { return Ok(()) };
        let words = mirror_class.instance.words;
        let mirror = heap.allocate_in_base(mirror_class.id.0, words + 1).ok_or_else(base_is_full)?;
        heap.set_unlogged(mirror, words, class.id.0);
        for field in mirror_class.fields().iter().filter(|field| !field.is_static()) {
            let value = match &*field.def.name {
                "componentType" => class.component().map_or(0, |component| component.mirror().0),
                "modifiers" => class.modifiers().into(),
                "primitive" => matches!(class.shape, Shape::Primitive(_)).into(),
                _ => continue,
            };
            heap.set_unlogged(mirror, field.offset, value);
        }
        class.mirror.set(mirror);
        Ok(())
    }
}

pub(super) fn array_class(component: &'static Class) -> Result<(ClassDef, Shape), LoadError> {
    let name = format!("[{}", component.descriptor());
    let storage = component.storage().ok_or_else(|| LoadError::Missing(name.as_str().into()))?;
    let access = component.def.flags & flags::PUBLIC | flags::FINAL | flags::ABSTRACT;
    let mut def = generate::empty_class(&name, Some("java/lang/Object"), access);
    def.interfaces = vec!["java/lang/Cloneable".into(), "java/io/Serializable".into()];
    Ok((def, Shape::Array { storage, component }))
}

/// Whether a class of the program has static fields that can change, or an initialiser that does more than find out
/// that assertions are on.
fn has_state(def: &ClassDef) -> bool {
    let is_about_assertions = |insn: &Insn| match insn {
        Insn::Invoke(_, member) => &*member.class == "java/lang/Class" && &*member.name == "desiredAssertionStatus",
        Insn::Field(_, member) => member.class == def.name && &*member.name == "$assertionsDisabled",
        Insn::IfZero(..) | Insn::Goto(_) | Insn::Const(Constant::Class(_) | Constant::Int(_)) | Insn::Return(None) => {
            true
        }
        _ => false,
    };
    let is_trivial = |body: &Body| {
        let asks = |insns: &[Insn]| matches!(insns, [_, Insn::Invoke(..), .., Insn::Field(..), Insn::Return(None)]);
        body.decode().is_ok_and(|code| asks(&code.insns) && code.insns.iter().all(is_about_assertions))
    };
    let initializer = def.methods.iter().find(|method| &*method.name == "<clinit>");
    !is_api(&def.name)
        && !is_framework(&def.name)
        && (initializer.is_some_and(|method| !method.body.as_ref().is_some_and(is_trivial))
            || def.fields.iter().any(|field| field.flags & (flags::STATIC | flags::FINAL) == flags::STATIC))
}

/// Binds the class's methods to their natives. A body that Rust replaces is kept in a further method, after the others.
fn methods_of(class: &'static Class) -> Box<[Method]> {
    let table = natives::Table::for_class(class.name());
    let method = |index: usize, def: &'static MethodDef, native| Method {
        entry: Cell::new(const { &Op::Lower }),
        class,
        def,
        index: index as u32,
        retries_caller: retries_caller(class.name(), &def.name),
        native,
        original: None,
        lowered: OnceCell::new(),
        signature: OnceCell::new(),
    };
    let native_for = |def| table.find(def).or_else(|| class.generator?.native_for(def));
    let declared = class.def.methods.iter().enumerate();
    let mut methods: Vec<Method> = declared.map(|(index, def)| method(index, def, native_for(def))).collect();
    for index in 0..methods.len() {
        if methods[index].native.is_some() && methods[index].def.body.is_some() {
            methods[index].original = Some(methods.len() as u32);
            methods.push(method(methods.len(), methods[index].def, None));
        }
    }
    for (def, native) in class.generator.iter().flat_map(|generator| generator.inherited(class)) {
        methods.push(method(methods.len(), def, Some(native)));
    }
    methods.into()
}

fn invalid(name: &str, cause: &str) -> LoadError {
    let name = java_name(name);
    LoadError::Invalid(format!(
        "class {name} is malformed: {cause}; recompile it together with the classes that it uses"
    ))
}

pub fn base_is_full() -> LoadError {
    LoadError::Unsupported("more classes and constants than the shared heap holds".into())
}
