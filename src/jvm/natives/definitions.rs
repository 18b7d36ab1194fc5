//! Defining classes at run time. `surely.vm.Definitions` runs the loaders, and these natives make the classes.

use super::{Registry, Table};
use crate::jvm::class::{Class, Status, java_name};
use crate::jvm::classfile::{self, ClassDef, ParseError, Signature, Storage, Version};
use crate::jvm::heap::Ref;
use crate::jvm::link::{Blueprint, LoaderId, Source};
use crate::jvm::lower::NAMESPACE;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

type Type = &'static Class;

const DEFINITIONS: &str = "surely/vm/Definitions";
const STRINGS: &str = "[Ljava/lang/String;";

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/ClassLoader")
        .forward("defineClass1 defineClass2", DEFINITIONS)
        .refuse("defineClass0", "defining a class through the JDK's internals")
        .add("findLoadedClass0", |vm: &mut Vm| {
            Err::<(), _>(vm.method(NAMESPACE, "findLoaded", FIND_LOADED).map(|it| vm.tail_call(it, &[]))?)
        });
    registry.class("jdk/internal/misc/Unsafe").forward("defineClass0", DEFINITIONS);
    registry
        .class("java/lang/invoke/MethodHandles$Lookup")
        .forward("defineClass defineHiddenClass defineHiddenClassWithClassData", DEFINITIONS);
    // The JDK defines a class only to call through it, so that the caller has no privileges.
    registry.class("sun/reflect/misc/MethodUtil").ignore("<clinit>").forward("invoke", DEFINITIONS);

    registry
        .class(DEFINITIONS)
        .add("namesIn", |vm: &mut Vm, bytes: Ref| {
            let def = parse(vm, bytes)?;
            let names = [&def.name].into_iter().chain(&def.super_name).chain(&def.interfaces);
            vm.new_object_array(STRINGS, names, |vm, name| vm.new_string(&java_name(name)))
        })
        .add("build", build)
        .add("buildProxy", |vm: &mut Vm, loader: i32, interfaces: Ref| {
            let supertypes = [vec![vm.class("java/lang/reflect/Proxy")?], classes_in(vm, interfaces)].concat();
            let loader = LoaderId(loader as u32);
            vm.build(&Blueprint { source: Source::Proxy, loader, serial: 0, host: None, supertypes, contents: &[] })
        })
        .add("adopt", adopt)
        .add("assignments", |vm: &mut Vm, class: Type| {
            let names = vm.required_assignments(class)?.as_flattened();
            vm.new_object_array(STRINGS, names, |vm, name| vm.new_string(&java_name(name)))
        })
        .add("constrainOverrides", Vm::constrain_overrides)
        .add("knownIn", |vm: &mut Vm, from: Type, name: String| vm.known_class(from, &java_name(&name)));
    registry
        .class(NAMESPACE)
        .add("numberOf", |_: &mut Vm, class: Type| Ok(class.loader().0 as i32))
        .add("recorded", |vm: &mut Vm, loader: i32, name: String| {
            Ok(vm.recorded(LoaderId(loader as u32), &java_name(&name)))
        })
        .add("known", |vm: &mut Vm, loader: i32, name: String| vm.known_to(LoaderId(loader as u32), &java_name(&name)))
        .add("position", |vm: &mut Vm, table: Ref, class: Type| {
            Ok(vm.position_in(vm.elements(table), class.name()).unwrap_or_else(|position| position) as i32)
        });
}

const FIND_LOADED: &str = "(Ljava/lang/ClassLoader;Ljava/lang/String;)Ljava/lang/Class;";

fn classes_in(vm: &Vm, mirrors: Ref) -> Vec<Type> {
    vm.elements(mirrors).iter().map(|&mirror| vm.classes.of_mirror(&vm.heap, Ref(mirror))).collect()
}

/// Reads a class file. Only a fault that HotSpot is sure to find too becomes an exception.
fn parse(vm: &mut Vm, bytes: Ref) -> Result<ClassDef> {
    const FORMAT: &str = "java/lang/ClassFormatError";
    let newest = Version::of_release(vm.classes.path.jdk.version);
    let too_new = |vm: &mut Vm, version: Version| {
        let message = format!("the class was compiled for {version}, and this runtime reads only up to {newest}");
        vm.exception("java/lang/UnsupportedClassVersionError", &message)
    };
    let magic = vm.array_bytes(bytes).first_chunk().copied().map(u32::from_be_bytes);
    match (classfile::parse(vm.array_bytes(bytes)), magic) {
        (Ok(def), _) if def.version > newest => Err(too_new(vm, def.version)),
        (Err(ParseError::TooNew(version)), _) => Err(too_new(vm, version)),
        (Ok(def), _) if def.super_name.is_none() || def.name.contains(['[', ';']) => {
            Err(vm.exception(FORMAT, "Illegal class name or superclass in class file"))
        }
        (Ok(def), _) if !has_legal_descriptors(&def) => Err(vm.exception(FORMAT, "Illegal descriptor in class file")),
        (Ok(def), _) => Ok(def),
        (Err(ParseError::NotAClass), Some(magic)) => {
            Err(vm.exception(FORMAT, &format!("Incompatible magic value {magic} in class file")))
        }
        (Err(ParseError::NotAClass | ParseError::Truncated), _) => Err(vm.exception(FORMAT, "Truncated class file")),
        (Err(cause), _) => Err(Trap::unsupported(format!("a malformed class that is defined at run time ({cause})"))),
    }
}

fn has_legal_descriptors(def: &ClassDef) -> bool {
    // A dot would name one of the machine's generated classes.
    def.fields.iter().all(|it| Storage::of(&it.descriptor).is_some() && !it.descriptor.contains('.'))
        && def.methods.iter().all(|it| Signature::parse(&it.descriptor).is_some() && !it.descriptor.contains('.'))
}

/// `serial` is 0 unless the class is hidden. `nest` is the host of the nest that a hidden class joins, or null.
fn build(vm: &mut Vm, loader: i32, bytes: Ref, supertypes: Ref, serial: i32, nest: Ref) -> Result<Type> {
    let (def, loader, supertypes) = (parse(vm, bytes)?, LoaderId(loader as u32), classes_in(vm, supertypes));
    // Natives are bound by name, and those of the JDK and the machine rely on their classes' fields.
    let is_in_jdk = vm.classes.path.jdk.modules.owner_of(&def.name).is_some();
    if def.name.starts_with("surely/vm/") || is_in_jdk && Table::exists_for(&def.name) {
        return Err(Trap::unsupported(format!("defining a class with the name {}", java_name(&def.name))));
    }
    vm.check_supertypes(&def, loader, &supertypes)?;
    let source = if serial == 0 { Source::ClassFile } else { Source::HiddenClassFile };
    let host = nest.non_null().map(|nest| vm.classes.of_mirror(&vm.heap, nest));
    let contents = vm.array_bytes(bytes).to_vec();
    vm.build(&Blueprint { source, loader, serial: serial as u32, host, supertypes, contents: &contents })
}

/// Stands in for defining a class in the application's loader that the class path has too, which HotSpot allows
/// unless it has loaded that class. Gives null if the state has certainly loaded it.
fn adopt(vm: &mut Vm, class: Type, bytes: Ref) -> Result<Option<Type>> {
    let found = vm.classes.path.find_class(class.name()).ok().flatten();
    if class.per_state && class.status.get() != Status::New {
        return Ok(None);
    }
    if class.module.is_some() || found.is_none_or(|found| *found.bytes != *vm.array_bytes(bytes)) {
        return Err(Trap::unsupported(format!("replacing the class {} of the class path", class.java_name())));
    }
    vm.assume(format!("The class {} has not been loaded when the program defines it.", class.java_name()));
    Ok(Some(class))
}
