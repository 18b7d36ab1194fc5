//! Finds the member that a symbolic reference means, and the method that a virtual call selects.
//!
//! The rules are those of sections 5.4.3 and 5.4.6 of the JVM specification, without access checks.

use crate::jvm::class::{Class, Field, Method};
use crate::jvm::classfile::flags;

impl Class {
    pub fn resolve_field(&'static self, name: &str, descriptor: &str) -> Option<&'static Field> {
        let declared =
            self.fields().iter().find(|field| &*field.def.name == name && &*field.def.descriptor == descriptor);
        declared.or_else(|| {
            self.interfaces.iter().chain(&self.parent).find_map(|class| class.resolve_field(name, descriptor))
        })
    }

    pub fn resolve_method(&'static self, name: &str, descriptor: &str) -> Option<&'static Method> {
        self.ancestry().find_map(|class| class.declared_method(name, descriptor)).or_else(|| {
            let candidates = self.most_specific(name, descriptor);
            candidates.iter().find(|method| !method.has(flags::ABSTRACT)).or(candidates.first()).copied()
        })
    }

    /// The method that an instance of this class runs for `resolved`. `None` if several defaults conflict.
    pub fn select(&'static self, resolved: &'static Method) -> Option<&'static Method> {
        if resolved.has(flags::PRIVATE) {
            return Some(resolved);
        }
        let (name, descriptor) = (resolved.name(), &*resolved.def.descriptor);
        let declared: Vec<&Method> = self
            .ancestry()
            .filter_map(|class| class.declared_method(name, descriptor))
            .filter(|method| !method.has(flags::PRIVATE | flags::STATIC))
            .collect();
        if let Some(method) =
            declared.iter().enumerate().find(|&(at, method)| overrides(method, resolved, &declared[at + 1..]))
        {
            return Some(method.1);
        }
        let mut defaults = self.most_specific(name, descriptor);
        defaults.retain(|method| !method.has(flags::ABSTRACT));
        (defaults.len() <= 1).then(|| defaults.pop().unwrap_or(resolved))
    }

    /// Every interface that it implements, directly or not, each after the ones that it extends.
    pub fn all_interfaces(&'static self) -> Vec<&'static Class> {
        let mut found = Vec::new();
        for class in self.ancestry() {
            class.collect_interfaces(&mut found);
        }
        found
    }

    /// Adds the interfaces that it names itself, and those that they extend.
    pub(super) fn collect_interfaces(&self, found: &mut Vec<&'static Class>) {
        for interface in &self.interfaces {
            if !found.contains(interface) {
                interface.collect_interfaces(found);
                found.push(interface);
            }
        }
    }

    /// The interface methods of this name that no other one overrides.
    fn most_specific(&'static self, name: &str, descriptor: &str) -> Vec<&'static Method> {
        let declared = self.all_interfaces().into_iter().filter_map(|class| class.declared_method(name, descriptor));
        let all: Vec<_> = declared.filter(|method| !method.has(flags::PRIVATE | flags::STATIC)).collect();
        let is_overridden = |method: &Method| {
            all.iter().any(|other| other.class != method.class && other.class.is_subtype_of(method.class))
        };
        all.iter().copied().filter(|method| !is_overridden(method)).collect()
    }
}

/// A package-private method is overridden only from its package, or by way of a method there that is more visible.
fn overrides(method: &Method, resolved: &Method, above: &[&Method]) -> bool {
    let is_visible = |method: &Method| method.has(flags::PUBLIC | flags::PROTECTED);
    let is_neighbour = |method: &Method| {
        method.class.package() == resolved.class.package() && method.class.loader() == resolved.class.loader()
    };
    is_visible(resolved)
        || is_neighbour(method)
        || above
            .iter()
            .any(|other| is_visible(other) && is_neighbour(other) && other.class.is_subtype_of(resolved.class))
}
