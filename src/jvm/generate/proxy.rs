//! Generates the class of a dynamic proxy (`java.lang.reflect.Proxy`).
//!
//! The class's name lists its interfaces, so any machine can make the class again from the name alone.

use rustc_hash::FxHashSet;

use super::assembler::{Assembler, OBJECT_TYPE};
use super::empty_class;
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::{ClassDef, Dispatch, Insn, Kind, MethodDef, flags};

const PREFIX: &str = "jdk/proxy1/$Proxy.";
const PROXY: &str = "java/lang/reflect/Proxy";

pub fn name_for(interfaces: &[&Class]) -> String {
    let names: Vec<String> = interfaces.iter().map(|interface| interface.java_name()).collect();
    format!("{PREFIX}{}", names.join(";"))
}

/// The names of the interfaces, if this is a proxy's name.
pub fn interfaces_of(name: &str) -> Option<impl Iterator<Item = String>> {
    Some(name.strip_prefix(PREFIX)?.split_terminator(';').map(java_name))
}

pub fn define(name: &str, object: &'static Class, interfaces: &[&'static Class]) -> Option<ClassDef> {
    let mut def = empty_class(name, Some(PROXY), flags::PUBLIC | flags::FINAL | flags::SYNTHETIC);
    def.interfaces = interfaces.iter().map(|interface| interface.def.name.clone()).collect();
    let nearest_first =
        |&interface: &&'static Class| [interface].into_iter().chain(interface.all_interfaces().into_iter().rev());
    let classes = [object].into_iter().chain(interfaces.iter().flat_map(nearest_first));
    let mut seen = FxHashSet::default();
    for method in classes.flat_map(|class| &class.methods()[..class.def.methods.len()]) {
        let is_overridable = method.has(flags::PUBLIC) && !method.has(flags::STATIC | flags::FINAL);
        if is_overridable && method.name() != "<init>" && seen.insert((method.name(), &method.def.descriptor)) {
            def.methods.push(dispatching(method)?);
        }
    }
    def.methods.push(constructor()?);
    Some(def)
}

fn dispatching(method: &Method) -> Option<MethodDef> {
    let mut code = Assembler::new(method.name(), &method.def.descriptor, flags::PUBLIC | flags::FINAL)?;
    code.push(Insn::Load(Kind::Ref, 0));
    code.class(&method.class.descriptor());
    code.int(method.index as i32);
    code.array(OBJECT_TYPE, code.signature.params.len(), |code, index| {
        code.load(index).and_then(|param| code.convert(&param, OBJECT_TYPE))
    })?;
    let descriptor = format!("({OBJECT_TYPE}Ljava/lang/Class;I[{OBJECT_TYPE}){OBJECT_TYPE}");
    code.invoke(Dispatch::Static, "surely/vm/Proxies", "dispatch", &descriptor);
    let result = code.signature.result.clone();
    code.convert(OBJECT_TYPE, &result)?;
    Some(code.finish())
}

fn constructor() -> Option<MethodDef> {
    const DESCRIPTOR: &str = "(Ljava/lang/reflect/InvocationHandler;)V";
    let mut code = Assembler::new("<init>", DESCRIPTOR, flags::PUBLIC)?;
    code.push(Insn::Load(Kind::Ref, 0));
    code.load(0)?;
    code.invoke(Dispatch::Special, PROXY, "<init>", DESCRIPTOR);
    Some(code.finish())
}
