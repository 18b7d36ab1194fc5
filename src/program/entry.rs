//! Finds the method that a program starts in.
//!
//! A class or a method that cannot start a program is an error that names the remedy.

use super::ProgramSpec;
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Heap;
use crate::jvm::{Classes, Entry, LoadError, Vm};

/// In order of preference.
const PARAMETERS: [&str; 2] = ["([Ljava/lang/String;)", "()"];

/// The main class is initialised first, as always, and then the early ones.
pub fn of(vm: &mut Vm, spec: &ProgramSpec) -> Result<Entry, String> {
    let (classes, heap) = vm.loader();
    let (main, method) = find(classes, heap, spec)?;
    let mut initialized = vec![main];
    for name in &spec.early_classes {
        initialized.push(load(classes, heap, name)?);
    }
    initialized.push(main);
    Ok(Entry { classes: initialized, method, arguments: spec.arguments.clone() })
}

fn load(classes: &mut Classes, heap: &mut Heap, name: &str) -> Result<&'static Class, String> {
    classes.load(&name.replace('.', "/"), heap).map_err(|error| match error {
        LoadError::Missing(missing) if java_name(&missing) != *name => {
            format!("class {name} needs {}, which is not on the class path; add it with -cp", java_name(&missing))
        }
        LoadError::Missing(_) => format!("class {name} is not on the class path; add its folder or jar with -cp"),
        error => error.to_string(),
    })
}

/// The main class and the entry method.
pub fn find(
    classes: &mut Classes,
    heap: &mut Heap,
    spec: &ProgramSpec,
) -> Result<(&'static Class, &'static Method), String> {
    let name = &spec.main_class;
    let class = load(classes, heap, name)?;
    let method = method_of(class, spec.entry.as_deref()).ok_or_else(|| match &spec.entry {
        Some(method) => {
            format!("class {name} has no method {method} that takes a String[] or nothing; name one that does")
        }
        None => format!(
            "class {name} has no main method; add `public static void main(String[] args)`, or name a static method \
             as {name}#method"
        ),
    })?;
    Ok((class, method))
}

fn method_of(class: &'static Class, named: Option<&str>) -> Option<&'static Method> {
    let methods = || class.ancestry().chain(class.all_interfaces()).flat_map(Class::methods);
    let can_start = |method: &Method| match named {
        Some(name) => method.name() == name,
        None => method.name() == "main" && method.def.descriptor.ends_with('V') && !method.has(flags::PRIVATE),
    };
    PARAMETERS.iter().find_map(|parameters| {
        methods().find(|method| {
            can_start(method) && method.def.descriptor.starts_with(parameters) && method.def.body.is_some()
        })
    })
}
