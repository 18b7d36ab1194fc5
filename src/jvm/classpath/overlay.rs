//! Merges an overlay into the JDK's class of the same name.
//!
//! - A method with code replaces the one of its name and descriptor, or is added as a private one. So does a static initialiser.
//! - `foo$original` reaches the replaced `foo`, and `clinit$original` the replaced static initialiser.
//! - Constructors, and native and abstract methods, only declare what the JDK's class has.
//! - A field is added unless the JDK's class has one of its name.

use crate::jvm::classfile::{ClassDef, FieldDef, MethodDef, flags};

pub fn merge(host: &mut ClassDef, overlay: ClassDef) {
    let position = |methods: &[MethodDef], name: &str, like: &MethodDef| {
        methods.iter().position(|method| &*method.name == name && method.descriptor == like.descriptor)
    };
    for alias in &overlay.methods {
        let name = alias.name.strip_suffix("$original").map(|name| if name == "clinit" { "<clinit>" } else { name });
        if let Some(index) = name.and_then(|name| position(&host.methods, name, alias)) {
            let original = host.methods[index].clone();
            let flags = added(original.flags);
            host.methods.push(MethodDef { name: alias.name.clone(), flags, ..original });
        }
    }
    for method in overlay.methods {
        if method.body.is_none() || &*method.name == "<init>" || method.name.ends_with("$original") {
            continue;
        }
        if let Some(index) = position(&host.methods, &method.name, &method) {
            let replaced = &mut host.methods[index];
            replaced.flags &= !(flags::NATIVE | flags::ABSTRACT);
            replaced.body = method.body;
        } else {
            host.methods.push(MethodDef { flags: added(method.flags), ..method });
        }
    }
    for field in overlay.fields {
        if host.fields.iter().all(|existing| existing.name != field.name) {
            host.fields.push(FieldDef { flags: added(field.flags), ..field });
        }
    }
}

/// Reflection does not list a library's members that are private and synthetic.
fn added(access: u16) -> u16 {
    access & !(flags::PUBLIC | flags::PROTECTED) | flags::PRIVATE | flags::SYNTHETIC
}
