//! Generates the method for a string concatenation site (`StringConcatFactory`).
//!
//! The method appends the pieces to a `StringBuilder` from left to right.

use super::assembler::{Assembler, STRING_TYPE};
use super::dynamic::push_constant;
use crate::jvm::classfile::{Constant, Dynamic, Insn, MethodDef};

/// What stands in a recipe for the next argument and for the next constant.
const ARGUMENT: u16 = 1;
const CONSTANT: u16 = 2;

pub fn method(site: &Dynamic) -> Option<MethodDef> {
    let mut code = Assembler::for_site(&site.descriptor)?;
    let recipe = match site.arguments.first() {
        Some(Constant::String(recipe)) => recipe.to_vec(),
        _ => vec![ARGUMENT; code.signature.params.len()],
    };
    let (mut arguments, mut constants) = (0.., site.arguments.iter().skip(1));
    code.start_string();
    for piece in recipe.chunk_by(|left, right| [left, right].iter().all(|unit| ![ARGUMENT, CONSTANT].contains(unit))) {
        let descriptor = match piece {
            [ARGUMENT] => code.load(arguments.next()?)?,
            [CONSTANT] => push_constant(&mut code, constants.next()?),
            text => {
                code.push(Insn::Const(Constant::String(text.into())));
                STRING_TYPE.into()
            }
        };
        code.append(&descriptor);
    }
    code.end_string();
    Some(code.finish())
}
