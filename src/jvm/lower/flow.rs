//! The forward pass: finds the operand stack's shape at the start of each block, and rejects code that confuses the
//! kinds of its values, leaves its frame or falls off its end.

use smallvec::{SmallVec, smallvec};

use super::LowerError;
use crate::jvm::class::{Method, kind_of};
use crate::jvm::classfile::{Access, Arithmetic, Code, Constant, Dispatch, Insn, InsnId, Kind, Signature};

#[derive(Clone, PartialEq)]
pub struct Types {
    /// `None` where a local is unusable, which includes the second half of a long or a double.
    pub locals: Vec<Option<Kind>>,
    pub stack: Vec<Kind>,
}

pub struct Flow {
    /// Whether each instruction can be jumped to.
    pub targets: Vec<bool>,
    /// The types at the first instruction and at each target that is reachable.
    pub entries: Vec<Option<Types>>,
}

/// What an instruction pops, deepest first, and pushes.
pub struct StackEffect {
    pub pops: SmallVec<[Kind; 8]>,
    pub push: Option<Kind>,
}

pub fn constant_kind(constant: &Constant) -> Option<Kind> {
    match constant {
        Constant::Int(_) => Some(Kind::Int),
        Constant::Long(_) => Some(Kind::Long),
        Constant::Float(_) => Some(Kind::Float),
        Constant::Double(_) => Some(Kind::Double),
        Constant::Dynamic(dynamic) => kind_of(&dynamic.descriptor),
        _ => Some(Kind::Ref),
    }
}

/// The effect of any instruction but the stack shuffles. `None` if it has a malformed descriptor.
pub fn stack_effect(insn: &Insn) -> Option<StackEffect> {
    use Kind::{Int, Ref};
    let (pops, push) = match insn {
        Insn::Nop | Insn::Increment(..) | Insn::Goto(_) | Insn::Pop(_) | Insn::Dup { .. } | Insn::Swap => {
            (smallvec![], None)
        }
        Insn::Const(constant) => (smallvec![], Some(constant_kind(constant)?)),
        Insn::Load(kind, _) => (smallvec![], Some(*kind)),
        Insn::Store(kind, _) | Insn::IfZero(_, kind, _) => (smallvec![*kind], None),
        Insn::ArrayLoad(storage) => (smallvec![Ref, Int], Some(storage.kind())),
        Insn::ArrayStore(storage) => (smallvec![Ref, Int, storage.kind()], None),
        Insn::ArrayLength | Insn::InstanceOf(_) => (smallvec![Ref], Some(Int)),
        Insn::Arithmetic(Arithmetic::Shl | Arithmetic::Shr | Arithmetic::Ushr, kind) => {
            (smallvec![*kind, Int], Some(*kind))
        }
        Insn::Arithmetic(_, kind) => (smallvec![*kind, *kind], Some(*kind)),
        Insn::Negate(kind) => (smallvec![*kind], Some(*kind)),
        Insn::Convert(from, to) => (smallvec![*from], Some(to.kind())),
        Insn::Compare { kind, .. } => (smallvec![*kind, *kind], Some(Int)),
        Insn::If(_, kind, _) => (smallvec![*kind, *kind], None),
        Insn::Switch { .. } => (smallvec![Int], None),
        Insn::Return(kind) => (kind.iter().copied().collect(), None),
        Insn::Field(access, field) => {
            let kind = kind_of(&field.descriptor)?;
            match access {
                Access::GetField => (smallvec![Ref], Some(kind)),
                Access::PutField => (smallvec![Ref, kind], None),
                Access::GetStatic => (smallvec![], Some(kind)),
                Access::PutStatic => (smallvec![kind], None),
            }
        }
        Insn::Invoke(dispatch, method) => call_effect(*dispatch != Dispatch::Static, &method.descriptor)?,
        Insn::InvokeDynamic(site) => call_effect(false, &site.descriptor)?,
        Insn::New(_) => (smallvec![], Some(Ref)),
        Insn::NewArray(_, lengths) => (smallvec![Int; usize::from(*lengths).max(1)], Some(Ref)),
        Insn::CheckCast(_) => (smallvec![Ref], Some(Ref)),
        Insn::Throw | Insn::MonitorEnter | Insn::MonitorExit => (smallvec![Ref], None),
    };
    Some(StackEffect { pops, push })
}

fn call_effect(has_receiver: bool, descriptor: &str) -> Option<(SmallVec<[Kind; 8]>, Option<Kind>)> {
    let signature = Signature::parse(descriptor)?;
    let declared = signature.params.iter().filter_map(|param| kind_of(param));
    Some((has_receiver.then_some(Kind::Ref).into_iter().chain(declared).collect(), kind_of(&signature.result)))
}

/// How many of these values, from the top down, fill exactly `words` words.
pub fn values_in(words: u8, top_down: impl Iterator<Item = Kind>) -> Option<usize> {
    let filled = top_down.scan(0, |total, kind| {
        *total += width(kind);
        Some(*total)
    });
    std::iter::once(0).chain(filled).take(3).position(|total| total == u16::from(words))
}

/// How many slots a value takes.
pub fn width(kind: Kind) -> u16 {
    if matches!(kind, Kind::Long | Kind::Double) { 2 } else { 1 }
}

pub fn branch_targets(insn: &Insn) -> SmallVec<[InsnId; 2]> {
    match insn {
        Insn::IfZero(_, _, target) | Insn::If(_, _, target) | Insn::Goto(target) => smallvec![*target],
        Insn::Switch { cases, default } => cases.iter().map(|case| case.1).chain([*default]).collect(),
        _ => smallvec![],
    }
}

pub fn falls_through(insn: &Insn) -> bool {
    !matches!(insn, Insn::Goto(_) | Insn::Switch { .. } | Insn::Return(_) | Insn::Throw)
}

pub fn analyse(method: &Method, code: &Code) -> Result<Flow, LowerError> {
    let count = code.insns.len();
    let mut flow = Flow { targets: vec![false; count], entries: vec![None; count] };
    for target in code.insns.iter().flat_map(branch_targets).chain(code.handlers.iter().map(|handler| handler.target)) {
        *flow.targets.get_mut(target.0 as usize).ok_or(LowerError::LeavesCode)? = true;
    }

    let mut types = Types { locals: vec![None; code.max_locals.into()], stack: Vec::new() };
    let mut slot = 0;
    for kind in method.argument_kinds() {
        types.store(kind, slot)?;
        slot += width(kind);
    }
    let mut pending = Vec::new();
    flow.merge(InsnId(0), &types.locals, &[], &mut pending)?;
    while let Some(start) = pending.pop() {
        flow.walk(method, code, start, &mut pending)?;
    }
    Ok(flow)
}

impl Flow {
    /// Follows the code from `start` to the next target or the end of the path.
    fn walk(
        &mut self,
        method: &Method,
        code: &Code,
        start: InsnId,
        pending: &mut Vec<InsnId>,
    ) -> Result<(), LowerError> {
        let Some(mut types) = self.entries[start.0 as usize].clone() else { return Ok(()) };
        let mut at = start;
        loop {
            let insn = code.insns.get(at.0 as usize).ok_or(LowerError::LeavesCode)?;
            for handler in code.handlers.iter().filter(|handler| (handler.start..handler.end).contains(&at)) {
                self.merge(handler.target, &types.locals, &[Kind::Ref], pending)?;
            }
            if matches!(insn, Insn::Return(kind) if *kind != method.result_kind()) {
                return Err(LowerError::WrongKind);
            }
            types.apply(insn)?;
            for target in branch_targets(insn) {
                self.merge(target, &types.locals, &types.stack, pending)?;
            }
            at.0 += 1;
            if !falls_through(insn) {
                return Ok(());
            }
            if self.targets.get(at.0 as usize) == Some(&true) {
                return self.merge(at, &types.locals, &types.stack, pending);
            }
        }
    }

    fn merge(
        &mut self,
        target: InsnId,
        locals: &[Option<Kind>],
        stack: &[Kind],
        pending: &mut Vec<InsnId>,
    ) -> Result<(), LowerError> {
        let mut changed = false;
        match self.entries.get_mut(target.0 as usize).ok_or(LowerError::LeavesCode)? {
            Some(known) if known.stack != stack => return Err(LowerError::StacksDiffer),
            Some(known) => {
                for (known, arriving) in known.locals.iter_mut().zip(locals) {
                    if known.is_some() && known != arriving {
                        *known = None;
                        changed = true;
                    }
                }
            }
            unseen => {
                *unseen = Some(Types { locals: locals.to_vec(), stack: stack.to_vec() });
                changed = true;
            }
        }
        if changed && !pending.contains(&target) {
            pending.push(target);
        }
        Ok(())
    }
}

impl Types {
    pub fn store(&mut self, kind: Kind, slot: u16) -> Result<(), LowerError> {
        let slot = usize::from(slot);
        self.locals.get_mut(slot..slot + usize::from(width(kind))).ok_or(LowerError::LeavesFrame)?.fill(None);
        self.locals[slot] = Some(kind);
        if slot > 0 && self.locals[slot - 1].is_some_and(|before| width(before) == 2) {
            self.locals[slot - 1] = None;
        }
        Ok(())
    }

    fn expect_local(&self, kind: Kind, slot: u16) -> Result<(), LowerError> {
        let found = self.locals.get(usize::from(slot)).ok_or(LowerError::LeavesFrame)?;
        if *found == Some(kind) { Ok(()) } else { Err(LowerError::WrongKind) }
    }

    /// The position of the values that fill `words` words below position `top`.
    fn below(&self, top: usize, words: u8) -> Result<usize, LowerError> {
        Ok(top - values_in(words, self.stack[..top].iter().rev().copied()).ok_or(LowerError::WrongKind)?)
    }

    fn apply(&mut self, insn: &Insn) -> Result<(), LowerError> {
        let top = self.stack.len();
        match *insn {
            Insn::Load(kind, slot) => self.expect_local(kind, slot)?,
            Insn::Increment(slot, _) => self.expect_local(Kind::Int, slot)?,
            Insn::Store(kind, slot) => self.store(kind, slot)?,
            Insn::Pop(words) => self.stack.truncate(self.below(top, words)?),
            Insn::Dup { words, under } => {
                let copied = self.below(top, words)?;
                let place = self.below(copied, under)?;
                let copies = self.stack[copied..].to_vec();
                self.stack.splice(place..place, copies);
            }
            Insn::Swap => {
                let lower = self.below(self.below(top, 1)?, 1)?;
                self.stack.swap(lower, lower + 1);
            }
            _ => {}
        }
        let effect = stack_effect(insn).ok_or(LowerError::Descriptor)?;
        if !self.stack.ends_with(&effect.pops) {
            return Err(LowerError::WrongKind);
        }
        self.stack.truncate(self.stack.len() - effect.pops.len());
        self.stack.extend(effect.push);
        // The slack leaves room for the copies that a shuffle makes.
        if self.locals.len() + 2 * self.stack.len() + 8 > usize::from(u16::MAX) {
            return Err(LowerError::TooLarge);
        }
        Ok(())
    }
}
