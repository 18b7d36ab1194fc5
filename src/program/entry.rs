//! Finds the method that a program starts in.
//!
//! A class or a method that cannot start a program is an error that names the remedy.

use super::{ProgramSpec, TestSpec};
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Heap;
use crate::jvm::{Classes, Entry, HARNESS, LoadError, TestEntry, Vm};

/// In order of preference.
const PARAMETERS: [&str; 2] = ["([Ljava/lang/String;)", "()"];

/// The main class is initialised first, as always, and then the early ones.
pub fn of(vm: &mut Vm, spec: &ProgramSpec) -> Result<Entry, String> {
    let (classes, heap) = vm.loader();
    let early = |classes: &mut Classes, heap: &mut Heap| -> Result<Vec<_>, String> {
        spec.early_classes.iter().map(|name| load(classes, heap, name)).collect()
    };
    // The class of a test is left to JUnit, so that machines boot alike for all tests.
    if let Some(TestSpec { method: test, shares_start, .. }) = &spec.test {
        let harness = load(classes, heap, HARNESS)?;
        return Ok(Entry {
            classes: early(classes, heap)?,
            method: method_of(harness, Some("launch")).ok_or("the test harness lacks its entry method")?,
            arguments: vec![format!("{:?}", test.framework), test.outermost.clone()],
            test: Some(TestEntry { name: test.name(), shares_start: *shares_start }),
        });
    }
    let (main, method) = find(classes, heap, spec)?;
    let classes = [vec![main], early(classes, heap)?, vec![main]].concat();
    Ok(Entry { classes, method, arguments: spec.arguments.clone(), test: None })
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
    let test = spec.test.as_ref().and_then(|test| class.resolve_method(&test.method.method, &test.method.descriptor));
    let method = test.or_else(|| method_of(class, spec.entry.as_deref())).ok_or_else(|| match &spec.entry {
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
