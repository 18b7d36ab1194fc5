//! Finds fields and methods by their names in source code.

use super::value::{Type, boxed_in, primitive, widens};
use crate::jvm::Classes;
use crate::jvm::class::{Class, Field, Method};
use crate::jvm::classfile::{Storage, flags};

/// A class and all that it extends or implements, nearest first.
pub fn supertypes(class: &'static Class) -> impl Iterator<Item = &'static Class> {
    class.ancestry().chain(class.all_interfaces().into_iter().rev())
}

pub fn fields(class: &'static Class) -> impl Iterator<Item = &'static Field> {
    supertypes(class).flat_map(Class::fields)
}

pub fn field(class: &'static Class, name: &str) -> Option<&'static Field> {
    fields(class).find(|field| &*field.def.name == name)
}

/// The methods that the source declares, without those that the compiler adds.
pub fn methods(class: &'static Class) -> impl Iterator<Item = &'static Method> {
    supertypes(class).flat_map(Class::methods).filter(|method| !method.has(flags::SYNTHETIC | flags::BRIDGE))
}

/// The methods of this name, without those that are overridden.
pub fn overloads(class: &'static Class, name: &str) -> Vec<&'static Method> {
    let parameters = |method: &'static Method| method.def.descriptor.split(')').next();
    let mut found: Vec<&Method> = Vec::new();
    for method in methods(class).filter(|method| method.name() == name && (name != "<init>" || method.class == class)) {
        if found.iter().all(|&nearer| parameters(nearer) != parameters(method)) {
            found.push(method);
        }
    }
    found
}

/// The overload that Java would call: one that needs no boxing if there is any, and of those the most specific.
pub fn choose(classes: &Classes, overloads: &[&'static Method], arguments: &[Type]) -> Option<&'static Method> {
    let parameters = |method: &'static Method| method.signature().map_or(&[][..], |signature| &signature.params);
    let takes = |method, arguments: &[Type], boxing| {
        let mut pairs = arguments.iter().zip(parameters(method));
        parameters(method).len() == arguments.len()
            && pairs.all(|(&given, wanted)| fits(classes, given, wanted, boxing))
    };
    let declared = |descriptor: &str| match Storage::of(descriptor) {
        Some(Storage::Ref) | None => loaded(classes, descriptor).map_or(Type::Null, Type::Class),
        Some(storage) => Type::Primitive(storage),
    };
    [false, true].into_iter().find_map(|boxing| {
        let applicable: Vec<_> = overloads.iter().copied().filter(|method| takes(method, arguments, boxing)).collect();
        applicable.iter().copied().rev().max_by_key(|&method| {
            let own: Vec<_> = parameters(method).iter().map(|descriptor| declared(descriptor)).collect();
            applicable.iter().filter(|&&other| takes(other, &own, false)).count()
        })
    })
}

/// A class that is not loaded has no instances, and no subclass that is.
fn loaded(classes: &Classes, descriptor: &str) -> Option<&'static Class> {
    classes.loaded(descriptor.strip_prefix('L').map_or(descriptor, |name| name.trim_end_matches(';')))
}

fn fits(classes: &Classes, given: Type, wanted: &str, boxing: bool) -> bool {
    let storage = Storage::of(wanted).unwrap_or(Storage::Ref);
    let is_subtype = |class: &Class| loaded(classes, wanted).is_some_and(|wanted| class.is_subtype_of(wanted));
    match (given, storage) {
        (Type::Unknown, _) => boxing || wanted == "Ljava/lang/Object;",
        (Type::Null, _) => storage == Storage::Ref,
        (Type::Class(class), Storage::Ref) => is_subtype(class),
        (Type::Class(class), _) => boxing && boxed_in(class).is_some_and(|given| widens(given, storage)),
        (Type::Primitive(given), Storage::Ref) => {
            let names = [primitive(given).wrapper, "java/lang/Object", "java/lang/Number", "java/lang/Comparable"];
            boxing && names.iter().any(|name| wanted == format!("L{name};"))
        }
        (Type::Primitive(given), _) => widens(given, storage),
    }
}
