//! A method's instructions in symbolic form, whether they were read from a class file or generated.
//!
//! Positions are instruction indexes. Subroutines (`jsr` and `ret`) are already inlined.

use std::rc::Rc;

/// An internal name (`java/lang/String`, `[I`), a member's name or a descriptor.
pub type Name = Rc<str>;

/// The index of an instruction in [`Code::insns`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InsnId(pub u32);

/// What a local or an operand holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Int,
    Long,
    Float,
    Double,
    Ref,
}

/// What a field or an array element holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    Ref,
}

#[derive(Clone, Debug, Default)]
pub struct Code {
    pub max_locals: u16,
    pub insns: Vec<Insn>,
    pub handlers: Vec<Handler>,
    /// The first instruction of each stretch of one source line, ascending.
    pub lines: Vec<(InsnId, u16)>,
    pub variables: Vec<Variable>,
}

impl Code {
    /// The source line of an instruction, if the class was compiled with line numbers.
    pub fn line(&self, at: InsnId) -> Option<u16> {
        let stretches = self.lines.partition_point(|line| line.0 <= at);
        Some(self.lines[stretches.checked_sub(1)?].1)
    }
}

/// Catches what the instructions `start..end` throw.
#[derive(Clone, Debug)]
pub struct Handler {
    pub start: InsnId,
    pub end: InsnId,
    pub target: InsnId,
    pub catches: Option<Name>,
}

/// A named local, in scope during `start..end`.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub descriptor: Name,
    pub slot: u16,
    pub start: InsnId,
    pub end: InsnId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub class: Name,
    pub name: Name,
    pub descriptor: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Null,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(Rc<[u16]>),
    Class(Name),
    MethodType(Name),
    MethodHandle(Rc<Handle>),
    Dynamic(Rc<Dynamic>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Handle {
    pub kind: HandleKind,
    pub member: Member,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HandleKind {
    Field(Access),
    Invoke(Dispatch),
    Construct,
}

/// An `invokedynamic` site or a dynamic constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Dynamic {
    /// Its index in the constant pool, which identifies it within its class.
    pub index: u16,
    pub name: Name,
    pub descriptor: Name,
    pub bootstrap: Handle,
    pub arguments: Vec<Constant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    GetField,
    PutField,
    GetStatic,
    PutStatic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dispatch {
    Static,
    Special,
    Virtual,
    Interface,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Ushr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

#[derive(Clone, Debug)]
pub enum Insn {
    Nop,
    Const(Constant),
    Load(Kind, u16),
    Store(Kind, u16),
    Increment(u16, i32),
    /// `baload` and `bastore` are [`Storage::Byte`] for boolean arrays too.
    ArrayLoad(Storage),
    ArrayStore(Storage),
    ArrayLength,
    /// Drops this many stack words, of which a long or a double has two.
    Pop(u8),
    /// Copies the top `words` words to below the `under` words that lie beneath them.
    Dup {
        words: u8,
        under: u8,
    },
    Swap,
    Arithmetic(Arithmetic, Kind),
    Negate(Kind),
    /// `i2b` is `Convert(Kind::Int, Storage::Byte)`.
    Convert(Kind, Storage),
    /// `lcmp`, `fcmpl` and their kin; `nan` is the result if an operand is NaN.
    Compare {
        kind: Kind,
        nan: i8,
    },
    /// Compares an int with zero or a reference with null.
    IfZero(Relation, Kind, InsnId),
    /// Compares two ints or two references.
    If(Relation, Kind, InsnId),
    Goto(InsnId),
    /// Cases ascend by key.
    Switch {
        cases: Rc<[(i32, InsnId)]>,
        default: InsnId,
    },
    Return(Option<Kind>),
    Field(Access, Rc<Member>),
    Invoke(Dispatch, Rc<Member>),
    InvokeDynamic(Rc<Dynamic>),
    New(Name),
    /// Names the array class itself, such as `[I` or `[[Ljava/lang/String;`, and pops this many lengths.
    NewArray(Name, u8),
    CheckCast(Name),
    InstanceOf(Name),
    Throw,
    MonitorEnter,
    MonitorExit,
}
