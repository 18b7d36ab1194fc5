//! Finds the method that a program starts in.

use super::ProgramSpec;
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::flags;
use crate::jvm::{Entry, LoadError, Vm};

/// In order of preference.
const PARAMETERS: [&str; 2] = ["([Ljava/lang/String;)", "()"];

pub fn find(vm: &mut Vm, spec: &ProgramSpec) -> Result<Entry, String> {
    let name = &spec.main_class;
    let class = vm.classes.load(&name.replace('.', "/"), &mut vm.heap).map_err(|error| match error {
        LoadError::Missing(missing) if java_name(&missing) != *name => {
            format!("class {name} needs {}, which is not on the class path; add it with -cp", java_name(&missing))
        }
        LoadError::Missing(_) => format!("class {name} is not on the class path; add its folder or jar with -cp"),
        error => error.to_string(),
    })?;
    let method = method_of(class, spec.entry.as_deref()).ok_or_else(|| match &spec.entry {
        Some(method) => {
            format!("class {name} has no method {method} that takes a String[] or nothing; name one that does")
        }
        None => format!(
            "class {name} has no main method; add `public static void main(String[] args)`, or name a static method \
             as {name}#method"
        ),
    })?;
    Ok(Entry { classes: vec![class], method, arguments: spec.arguments.clone() })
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
