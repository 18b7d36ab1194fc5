//! Java-like expressions whose names have been resolved against loaded classes.
//!
//! Types are checked as far as class files show them. Generic types are erased there, so what has the type `Object` is
//! checked when it is evaluated.

mod compile;
mod evaluate;
mod initializer;
mod lazy;
mod members;
mod names;
mod reads;
mod value;

pub use self::compile::Compiler;
pub use self::evaluate::{Calls, Evaluator, Fault};
pub use self::initializer::Initializer;
pub use self::names::Scope;
pub use self::reads::Reads;
pub use self::value::{Type, Value};
use crate::jvm::class::{Field, Method};
use crate::jvm::classfile::{Name, Storage};
use crate::logic::{BinaryOp, UnaryOp};

pub enum Term {
    Constant(Value),
    Text(String),
    Static(&'static Field),
    Local(Local),
    /// What the method of a `returned` event gives.
    Result,
    /// The status that the program has ended with.
    ExitStatus,
    Field(Box<Term>, &'static Field),
    /// A field of an object whose class is not known beforehand.
    NamedField(Box<Term>, String),
    Length(Box<Term>),
    /// The storage is known unless the array's class is not.
    Element(Box<Term>, Box<Term>, Option<Storage>),
    /// The first operand is the receiver, unless the method is static.
    Call(&'static Method, Vec<Term>),
    /// A method of the first operand, whose class is not known beforehand.
    NamedCall(String, Vec<Term>),
    Unary(UnaryOp, Box<Term>),
    Cast(Storage, Box<Term>),
    Binary(BinaryOp, Box<Term>, Box<Term>),
    Join(Box<Term>, Box<Term>),
    Conditional(Box<Term>, Box<Term>, Box<Term>),
}

/// A variable in the innermost active call of any of some methods.
#[derive(Clone)]
pub struct Local {
    pub methods: Vec<&'static Method>,
    pub name: Name,
}

impl Term {
    /// The term and all that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            match term {
                Self::Constant(_)
                | Self::Text(_)
                | Self::Static(_)
                | Self::Local(_)
                | Self::Result
                | Self::ExitStatus => {}
                Self::Field(one, _) | Self::NamedField(one, _) | Self::Length(one) => pending.push(one),
                Self::Unary(_, one) | Self::Cast(_, one) => pending.push(one),
                Self::Element(one, other, _) | Self::Binary(_, one, other) | Self::Join(one, other) => {
                    pending.extend([&**one, &**other]);
                }
                Self::Call(_, operands) | Self::NamedCall(_, operands) => pending.extend(operands),
                Self::Conditional(first, second, third) => pending.extend([&**first, &**second, &**third]),
            }
            Some(term)
        })
    }

    /// Whether evaluating it can run Java code or make objects.
    pub fn runs_code(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Call(..) | Self::NamedCall(..) | Self::Join(..)))
    }

    /// Whether it runs code, and all of that may turn out to be getters.
    pub fn may_call_only_getters(&self) -> bool {
        self.runs_code()
            && self.parts().all(|part| match part {
                Self::Call(method, operands) => !method.is_static() && operands.len() == 1,
                other => !matches!(other, Self::NamedCall(..) | Self::Join(..)),
            })
    }
}
