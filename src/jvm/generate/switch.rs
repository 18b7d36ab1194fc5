//! Generates the method for a pattern switch (`SwitchBootstraps`).
//!
//! The method gives the index of the first label, from a given index on, that the value matches. It gives -1 for null,
//! and the number of labels if none matches.

use super::assembler::{Assembler, OBJECT_TYPE};
use super::dynamic::push_constant;
use crate::jvm::classfile::{Arithmetic, Constant, Dispatch, Dynamic, Insn, Kind, MethodDef, Relation};

const LINKAGE: &str = "surely/vm/Linkage";

pub fn method(site: &Dynamic, on_enum: bool) -> Option<MethodDef> {
    let mut code = Assembler::for_site(&site.descriptor)?;
    let load_value = |code: &mut Assembler| code.load(0).and_then(|descriptor| code.convert(&descriptor, OBJECT_TYPE));
    load_value(&mut code)?;
    let mut misses = vec![code.branch(Relation::Ne, Kind::Ref)];
    code.int(-1);
    for (index, label) in (0..).zip(&site.arguments) {
        code.return_value();
        code.land(misses.drain(..));
        code.load(1)?;
        code.int(index);
        code.push(Insn::Arithmetic(Arithmetic::Sub, Kind::Int));
        misses.push(code.branch(Relation::Gt, Kind::Int));
        load_value(&mut code)?;
        if let Constant::Class(class) = label {
            code.push(Insn::InstanceOf(class.clone()));
        } else {
            let descriptor = push_constant(&mut code, label);
            code.convert(&descriptor, OBJECT_TYPE)?;
            let test = if on_enum { "matchesName" } else { "matches" };
            code.invoke(Dispatch::Static, LINKAGE, test, "(Ljava/lang/Object;Ljava/lang/Object;)Z");
        }
        misses.push(code.branch(Relation::Eq, Kind::Int));
        code.int(index);
    }
    code.return_value();
    code.land(misses);
    code.int(site.arguments.len() as i32);
    Some(code.finish())
}
