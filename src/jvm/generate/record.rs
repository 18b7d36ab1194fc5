//! Generates a record's `toString`, `hashCode` and `equals` (`ObjectMethods`).
//!
//! Each method goes through the record's components in the order of their declaration.

use super::assembler::{Assembler, STRING_TYPE, handle_signature};
use crate::jvm::class::{Class, Primitive};
use crate::jvm::classfile::{Arithmetic, Constant, Dispatch, Dynamic, Handle, Insn, Kind, MethodDef, Name, Relation};

const OBJECTS: &str = "java/util/Objects";

pub fn method(host: &Class, site: &Dynamic) -> Option<MethodDef> {
    let [Constant::Class(class), Constant::String(names), getters @ ..] = site.arguments.as_slice() else {
        return None;
    };
    let getters = getters.iter().map(|getter| match getter {
        Constant::MethodHandle(handle) => Some(&**handle),
        _ => None,
    });
    let getters: Vec<&Handle> = getters.collect::<Option<_>>()?;
    let mut code = Assembler::for_site(&site.descriptor)?;
    match &*site.name {
        "toString" => describe(&mut code, &simple_name(host), &String::from_utf16_lossy(names), &getters)?,
        "hashCode" => hash(&mut code, &getters)?,
        "equals" => compare(&mut code, class, &getters)?,
        _ => return None,
    }
    Some(code.finish())
}

fn simple_name(class: &Class) -> String {
    let nested = class.def.details.inner_classes().into_iter().find(|inner| inner.inner == class.def.name);
    let name = nested.and_then(|inner| inner.simple_name);
    name.as_deref().or_else(|| class.name().rsplit('/').next()).unwrap_or_default().to_owned()
}

/// Pushes a component of the record in a parameter, and gives its type.
fn component(code: &mut Assembler, parameter: usize, getter: &Handle) -> Option<Name> {
    let signature = handle_signature(getter)?;
    code.apply(getter, |code| {
        code.load(parameter).and_then(|declared| code.convert(&declared, signature.params.first()?))
    })?;
    Some(signature.result)
}

fn describe(code: &mut Assembler, class: &str, names: &str, getters: &[&Handle]) -> Option<()> {
    let mut text = format!("{class}[");
    code.start_string();
    for (name, getter) in names.split(';').zip(getters) {
        code.text(&format!("{text}{name}="));
        code.append(STRING_TYPE);
        let descriptor = component(code, 0, getter)?;
        code.append(&descriptor);
        text = ", ".to_owned();
    }
    code.text(&if getters.is_empty() { text + "]" } else { "]".to_owned() });
    code.append(STRING_TYPE);
    code.end_string();
    Some(())
}

fn hash(code: &mut Assembler, getters: &[&Handle]) -> Option<()> {
    code.int(0);
    for getter in getters {
        code.int(31);
        code.push(Insn::Arithmetic(Arithmetic::Mul, Kind::Int));
        let descriptor = component(code, 0, getter)?;
        match Primitive::with_descriptor(&descriptor) {
            Some(primitive) => {
                code.invoke(Dispatch::Static, primitive.wrapper, "hashCode", &format!("({descriptor})I"))
            }
            None => code.invoke(Dispatch::Static, OBJECTS, "hashCode", "(Ljava/lang/Object;)I"),
        }
        code.push(Insn::Arithmetic(Arithmetic::Add, Kind::Int));
    }
    Some(())
}

fn compare(code: &mut Assembler, class: &Name, getters: &[&Handle]) -> Option<()> {
    code.load(0)?;
    code.load(1)?;
    code.invoke(Dispatch::Static, "surely/vm/Linkage", "same", "(Ljava/lang/Object;Ljava/lang/Object;)Z");
    let distinct = code.branch(Relation::Eq, Kind::Int);
    code.int(1);
    code.return_value();
    code.land([distinct]);
    code.load(1)?;
    code.push(Insn::InstanceOf(class.clone()));
    let mut differences = vec![code.branch(Relation::Eq, Kind::Int)];
    for getter in getters {
        component(code, 0, getter)?;
        let descriptor = component(code, 1, getter)?;
        differences.push(if let Some(primitive) = Primitive::with_descriptor(&descriptor) {
            code.invoke(Dispatch::Static, primitive.wrapper, "compare", &format!("({descriptor}{descriptor})I"));
            code.branch(Relation::Ne, Kind::Int)
        } else {
            code.invoke(Dispatch::Static, OBJECTS, "equals", "(Ljava/lang/Object;Ljava/lang/Object;)Z");
            code.branch(Relation::Eq, Kind::Int)
        });
    }
    code.int(1);
    code.return_value();
    code.land(differences);
    code.int(0);
    Some(())
}
