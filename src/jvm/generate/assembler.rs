//! Writes the instructions of a generated method.
//!
//! Types are given as field descriptors. A malformed descriptor gives `None`, which the caller reports as a malformed
//! class.

use std::rc::Rc;

use crate::jvm::class::{PRIMITIVES, Primitive, kind_of};
use crate::jvm::classfile::{
    Access, Code, Constant, Dispatch, Handle, HandleKind, Insn, InsnId, Kind, Member, MethodDef, Name, Relation,
    Signature, Storage, flags,
};

pub const OBJECT_TYPE: &str = "Ljava/lang/Object;";
pub const STRING_TYPE: &str = "Ljava/lang/String;";
const BUILDER: &str = "java/lang/StringBuilder";

pub fn member(class: &str, name: &str, descriptor: &str) -> Member {
    Member { class: class.into(), name: name.into(), descriptor: descriptor.into() }
}

pub fn type_of(class: &str) -> Name {
    if class.starts_with('[') { class.into() } else { format!("L{class};").into() }
}

/// The class that a reference type names.
pub fn class_of(descriptor: &str) -> &str {
    descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';')).unwrap_or(descriptor)
}

/// What a handle takes, its receiver first, and what it gives.
pub fn handle_signature(handle: &Handle) -> Option<Signature> {
    let (owner, descriptor) = (type_of(&handle.member.class), handle.member.descriptor.clone());
    let (params, result) = match handle.kind {
        HandleKind::Field(Access::GetField) => (vec![owner], descriptor),
        HandleKind::Field(Access::GetStatic) => (vec![], descriptor),
        HandleKind::Field(Access::PutField) => (vec![owner, descriptor], "V".into()),
        HandleKind::Field(Access::PutStatic) => (vec![descriptor], "V".into()),
        HandleKind::Construct => (Signature::parse(&descriptor)?.params, owner),
        HandleKind::Invoke(dispatch) => {
            let Signature { params, result } = Signature::parse(&descriptor)?;
            ((dispatch != Dispatch::Static).then_some(owner).into_iter().chain(params).collect(), result)
        }
    };
    Some(Signature { params, result })
}

/// A forward branch whose target has yet to be written.
#[must_use]
pub struct Pending(usize);

pub struct Assembler {
    def: MethodDef,
    pub signature: Signature,
    insns: Vec<Insn>,
    /// The local of each parameter, then the first free one.
    locals: Vec<u16>,
}

impl Assembler {
    pub fn new(name: &str, descriptor: &str, access: u16) -> Option<Self> {
        let signature = Signature::parse(descriptor)?;
        let mut locals = vec![u16::from(access & flags::STATIC == 0)];
        for param in &signature.params {
            locals.push(locals.last()? + kind_of(param)?.slots());
        }
        let def = MethodDef { name: name.into(), descriptor: descriptor.into(), flags: access, ..MethodDef::default() };
        Some(Self { def, signature, insns: Vec::new(), locals })
    }

    /// Starts the method that does a site's work.
    pub fn for_site(descriptor: &str) -> Option<Self> {
        Self::new(super::CALL, descriptor, flags::STATIC | flags::SYNTHETIC)
    }

    /// Returns the value on the stack, and ends the method.
    pub fn finish(mut self) -> MethodDef {
        self.return_value();
        let max_locals = self.locals.last().copied().unwrap_or(0);
        MethodDef { body: Some(Code { max_locals, insns: self.insns, ..Code::default() }.into()), ..self.def }
    }

    pub fn return_value(&mut self) {
        self.push(Insn::Return(kind_of(&self.signature.result)));
    }

    pub fn push(&mut self, insn: Insn) {
        self.insns.push(insn);
    }

    pub fn int(&mut self, value: i32) {
        self.push(Insn::Const(Constant::Int(value)));
    }

    pub fn text(&mut self, text: &str) {
        self.push(Insn::Const(Constant::String(text.encode_utf16().collect())));
    }

    /// Pushes the `Class` of a type.
    pub fn class(&mut self, descriptor: &str) {
        match Primitive::with_descriptor(descriptor) {
            Some(primitive) => self.field(Access::GetStatic, member(primitive.wrapper, "TYPE", "Ljava/lang/Class;")),
            None => self.push(Insn::Const(Constant::Class(class_of(descriptor).into()))),
        }
    }

    pub fn duplicate(&mut self) {
        self.push(Insn::Dup { words: 1, under: 0 });
    }

    /// Pushes a parameter and gives its type.
    pub fn load(&mut self, index: usize) -> Option<Name> {
        let descriptor = self.signature.params.get(index)?.clone();
        self.push(Insn::Load(kind_of(&descriptor)?, self.locals[index]));
        Some(descriptor)
    }

    pub fn field(&mut self, access: Access, field: Member) {
        self.push(Insn::Field(access, Rc::new(field)));
    }

    pub fn invoke(&mut self, dispatch: Dispatch, class: &str, name: &str, descriptor: &str) {
        self.push(Insn::Invoke(dispatch, Rc::new(member(class, name, descriptor))));
    }

    /// Does what a handle does, on the arguments that `arguments` pushes.
    pub fn apply(&mut self, handle: &Handle, arguments: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        if handle.kind == HandleKind::Construct {
            self.push(Insn::New(handle.member.class.clone()));
            self.duplicate();
        }
        arguments(self)?;
        let target = Rc::new(handle.member.clone());
        self.push(match handle.kind {
            HandleKind::Field(access) => Insn::Field(access, target),
            HandleKind::Invoke(dispatch) => Insn::Invoke(dispatch, target),
            HandleKind::Construct => Insn::Invoke(Dispatch::Special, target),
        });
        Some(())
    }

    /// Pushes an array of references, whose elements `element` pushes.
    pub fn array(
        &mut self,
        of: &str,
        length: usize,
        mut element: impl FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
        self.int(length as i32);
        self.push(Insn::NewArray(format!("[{of}").into(), 1));
        for index in 0..length {
            self.duplicate();
            self.int(index as i32);
            element(self, index)?;
            self.push(Insn::ArrayStore(Storage::Ref));
        }
        Some(())
    }

    /// Converts the value on the stack by casting, boxing, unboxing or widening. Either type may be `V`.
    pub fn convert(&mut self, from: &str, to: &str) -> Option<()> {
        match (Primitive::with_descriptor(from), Primitive::with_descriptor(to)) {
            _ if from == to => {}
            _ if to == "V" => self.push(Insn::Pop(kind_of(from)?.slots() as u8)),
            _ if from == "V" => return None,
            (None, None) if to == OBJECT_TYPE => {}
            (None, None) => self.push(Insn::CheckCast(class_of(to).into())),
            (Some(from), None) => {
                let descriptor = format!("({})L{};", from.descriptor, from.wrapper);
                self.invoke(Dispatch::Static, from.wrapper, "valueOf", &descriptor);
                self.convert(&type_of(from.wrapper), to)?;
            }
            (None, Some(target)) => {
                let boxed = PRIMITIVES.iter().find(|primitive| primitive.wrapper == class_of(from));
                let primitive = boxed.unwrap_or(target);
                let is_number = boxed.is_none() && !matches!(to, "Z" | "C");
                let class = if is_number { "java/lang/Number" } else { primitive.wrapper };
                self.convert(from, &type_of(class))?;
                let (name, descriptor) = (format!("{}Value", primitive.name), format!("(){}", primitive.descriptor));
                self.invoke(Dispatch::Virtual, class, &name, &descriptor);
                self.convert(primitive.descriptor, to)?;
            }
            (Some(_), Some(_)) if kind_of(from) == kind_of(to) => {}
            (Some(_), Some(_)) => self.push(Insn::Convert(kind_of(from)?, Storage::of(to)?)),
        }
        Some(())
    }

    /// Pops an int or a reference, and branches if it stands in this relation to zero.
    pub fn branch(&mut self, relation: Relation, kind: Kind) -> Pending {
        self.push(Insn::IfZero(relation, kind, InsnId(0)));
        Pending(self.insns.len() - 1)
    }

    /// Makes the next instruction the target of these branches.
    pub fn land(&mut self, branches: impl IntoIterator<Item = Pending>) {
        let here = InsnId(self.insns.len() as u32);
        for Pending(index) in branches {
            if let Insn::IfZero(_, _, target) = &mut self.insns[index] {
                *target = here;
            }
        }
    }

    pub fn start_string(&mut self) {
        self.push(Insn::New(BUILDER.into()));
        self.duplicate();
        self.invoke(Dispatch::Special, BUILDER, "<init>", "()V");
    }

    /// Appends the value on the stack to the string that has been started.
    pub fn append(&mut self, descriptor: &str) {
        let param = match descriptor {
            "B" | "S" => "I",
            "Z" | "C" | "I" | "J" | "F" | "D" | STRING_TYPE => descriptor,
            _ => OBJECT_TYPE,
        };
        self.invoke(Dispatch::Virtual, BUILDER, "append", &format!("({param})L{BUILDER};"));
    }

    pub fn end_string(&mut self) {
        self.invoke(Dispatch::Virtual, BUILDER, "toString", "()Ljava/lang/String;");
    }
}
