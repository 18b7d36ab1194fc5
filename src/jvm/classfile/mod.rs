//! Class files, read into definitions whose names and instructions are symbolic.
//!
//! Reading a class visits its constant pool and its members' headers. Code and other attributes stay as bytes until
//! they are asked for, because a program runs few of the methods that it loads.

mod annotation;
mod class;
mod code;
mod decode;
mod descriptor;
mod details;
mod error;
pub mod flags;
mod module;
mod source;
mod subroutines;

pub use annotation::{Annotation, Element};
pub use class::{Body, ClassDef, FieldDef, MethodDef, Version, parse, parse_overlay, parse_static};
pub use code::*;
pub use descriptor::Signature;
pub use details::{Details, InnerClass, RecordComponent};
pub use error::ParseError;
pub use module::ModuleInfo;
