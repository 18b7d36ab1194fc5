//! Verifies that the program's code uses each reference as a class that it belongs to. The forward pass in `flow.rs`
//! has already checked the kinds of values and the shape of the stack.
//!
//! A value is the set of classes that it may have been declared as, so no stack map is needed, and a class is loaded
//! only when it is used as another.

use smallvec::{SmallVec, smallvec};

use super::LowerError;
use super::flow::{branch_targets, falls_through, stack_effect};
use crate::jvm::class::{Method, kind_of};
use crate::jvm::classfile::{Access, Code, Constant, Dispatch, Insn, InsnId, Kind, Name, Signature, Storage};

const OBJECT: &str = "java/lang/Object";
const THROWABLE: &str = "java/lang/Throwable";

/// Internal names. Null and primitive values have none.
type Value = SmallVec<[Name; 1]>;

/// One value for each word.
#[derive(Clone)]
struct Frame {
    locals: Vec<Value>,
    stack: Vec<Value>,
}

struct Verifier<'a> {
    method: &'a Method,
    /// Tells whether an instance of the first class may be used as the second, which is neither the same nor an array.
    accepts: &'a mut dyn FnMut(&str, &str) -> bool,
    entries: Vec<Option<Frame>>,
    pending: Vec<InsnId>,
}

/// The class that a field descriptor names, unless it is primitive.
fn class_name(descriptor: &str) -> Option<&str> {
    descriptor
        .strip_prefix('L')
        .and_then(|rest| rest.strip_suffix(';'))
        .or(descriptor.starts_with('[').then_some(descriptor))
}

impl Frame {
    fn push(&mut self, descriptor: &str) {
        self.stack.extend(
            (0..kind_of(descriptor).map_or(0, Kind::slots))
                .map(|_| class_name(descriptor).into_iter().map(Name::from).collect()),
        );
    }

    fn push_class(&mut self, name: &str) {
        self.stack.push(smallvec![name.into()]);
    }

    /// Gives the deepest of the words.
    fn pop(&mut self, words: u16) -> Value {
        self.stack.drain(self.stack.len().saturating_sub(words.into())..).next().unwrap_or_default()
    }
}

pub fn verify(method: &Method, code: &Code, accepts: &mut dyn FnMut(&str, &str) -> bool) -> Result<(), LowerError> {
    let mut frame = Frame { locals: Vec::new(), stack: Vec::new() };
    if !method.is_static() {
        frame.push_class(method.class.name());
    }
    method.signature().ok_or(LowerError::Descriptor)?.params.iter().for_each(|param| frame.push(param));
    frame.locals = std::mem::take(&mut frame.stack);
    frame.locals.resize(code.max_locals.into(), Value::new());
    let mut verifier = Verifier { method, accepts, entries: vec![None; code.insns.len()], pending: Vec::new() };
    verifier.merge(InsnId(0), &frame.locals, &[]);
    while let Some(start) = verifier.pending.pop() {
        verifier.block(code, start)?;
    }
    Ok(())
}

impl Verifier<'_> {
    fn merge(&mut self, target: InsnId, locals: &[Value], stack: &[Value]) {
        let Some(entry) = self.entries.get_mut(target.0 as usize) else { return };
        let mut changed = entry.is_none();
        let frame = entry.get_or_insert_with(|| Frame { locals: locals.to_vec(), stack: stack.to_vec() });
        for (known, new) in frame.locals.iter_mut().zip(locals).chain(frame.stack.iter_mut().zip(stack)) {
            for name in new {
                if !known.contains(name) {
                    known.push(name.clone());
                    changed = true;
                }
            }
        }
        if changed && !self.pending.contains(&target) {
            self.pending.push(target);
        }
    }

    fn block(&mut self, code: &Code, start: InsnId) -> Result<(), LowerError> {
        let Some(mut frame) = self.entries[start.0 as usize].clone() else { return Ok(()) };
        for (at, insn) in (start.0..).map(InsnId).zip(&code.insns[start.0 as usize..]) {
            if at != start && self.entries[at.0 as usize].is_some() {
                self.merge(at, &frame.locals, &frame.stack);
                break;
            }
            for handler in code.handlers.iter().filter(|handler| (handler.start..handler.end).contains(&at)) {
                let caught = handler.catches.clone().unwrap_or_else(|| THROWABLE.into());
                self.merge(handler.target, &frame.locals, &[smallvec![caught]]);
            }
            self.instruction(&mut frame, insn)?;
            for target in branch_targets(insn) {
                self.merge(target, &frame.locals, &frame.stack);
            }
            if !falls_through(insn) {
                break;
            }
        }
        Ok(())
    }

    fn instruction(&mut self, frame: &mut Frame, insn: &Insn) -> Result<(), LowerError> {
        let top = frame.stack.len();
        match insn {
            Insn::Const(Constant::String(_)) => frame.push_class("java/lang/String"),
            Insn::Const(Constant::Class(_)) => frame.push_class("java/lang/Class"),
            Insn::Const(Constant::MethodType(_)) => frame.push_class("java/lang/invoke/MethodType"),
            Insn::Const(Constant::MethodHandle(_)) => frame.push_class("java/lang/invoke/MethodHandle"),
            Insn::Const(Constant::Dynamic(constant)) => frame.push(&constant.descriptor),
            &Insn::Load(Kind::Ref, local) => frame.stack.push(frame.locals[usize::from(local)].clone()),
            &Insn::Store(kind, local) => frame.locals[usize::from(local)] = frame.pop(kind.slots()),
            &Insn::Pop(words) => _ = frame.pop(words.into()),
            &Insn::Dup { words, under } => {
                let copies = frame.stack[top - usize::from(words)..].to_vec();
                let place = top - usize::from(words + under);
                frame.stack.splice(place..place, copies);
            }
            Insn::Swap => frame.stack.swap(top - 1, top - 2),
            &Insn::ArrayLoad(storage) => {
                let elements = elements(&frame.pop(2), Some(storage))?;
                frame.stack.extend(std::iter::repeat_n(elements, storage.kind().slots().into()));
            }
            &Insn::ArrayStore(storage) => _ = elements(&frame.pop(2 + storage.kind().slots()), Some(storage))?,
            Insn::ArrayLength => {
                elements(&frame.pop(1), None)?;
                frame.push("I");
            }
            Insn::Return(Some(_)) => {
                let result = self.method.signature().ok_or(LowerError::Descriptor)?.result.clone();
                self.pop_as(frame, &result)?;
            }
            Insn::Field(access, field) => {
                if matches!(access, Access::PutField | Access::PutStatic) {
                    self.pop_as(frame, &field.descriptor)?;
                }
                if matches!(access, Access::GetField | Access::PutField) {
                    self.expect(&frame.pop(1), &field.class)?;
                }
                if matches!(access, Access::GetField | Access::GetStatic) {
                    frame.push(&field.descriptor);
                }
            }
            Insn::Invoke(Dispatch::Static, method) => self.call(frame, None, &method.descriptor)?,
            Insn::Invoke(_, method) => self.call(frame, Some(&method.class), &method.descriptor)?,
            Insn::InvokeDynamic(site) => self.call(frame, None, &site.descriptor)?,
            Insn::New(name) => frame.push_class(name),
            Insn::NewArray(name, lengths) => {
                frame.pop((*lengths).into());
                frame.push_class(name);
            }
            Insn::CheckCast(name) => {
                frame.pop(1);
                frame.push_class(name);
            }
            Insn::Throw => self.expect(&frame.pop(1), THROWABLE)?,
            _ => {
                let effect = stack_effect(insn).ok_or(LowerError::Descriptor)?;
                frame.pop(effect.pops.iter().map(|kind| kind.slots()).sum());
                frame.stack.extend(std::iter::repeat_n(Value::new(), effect.push.map_or(0, Kind::slots).into()));
            }
        }
        Ok(())
    }

    fn call(&mut self, frame: &mut Frame, receiver: Option<&str>, descriptor: &str) -> Result<(), LowerError> {
        let Signature { params, result } = Signature::parse(descriptor).ok_or(LowerError::Descriptor)?;
        params.iter().rev().try_for_each(|param| self.pop_as(frame, param))?;
        receiver.map_or(Ok(()), |class| self.expect(&frame.pop(1), class))?;
        frame.push(&result);
        Ok(())
    }

    fn pop_as(&mut self, frame: &mut Frame, descriptor: &str) -> Result<(), LowerError> {
        let value = frame.pop(kind_of(descriptor).map_or(0, Kind::slots));
        class_name(descriptor).map_or(Ok(()), |class| self.expect(&value, class))
    }

    fn expect(&mut self, value: &Value, class: &str) -> Result<(), LowerError> {
        let wrong = value.iter().find(|name| !self.is_assignable(name, class));
        wrong.map_or(Ok(()), |name| Err(LowerError::WrongClass(name.replace('/', "."), class.replace('/', "."))))
    }

    fn is_assignable(&mut self, from: &str, to: &str) -> bool {
        if from == to || to == OBJECT {
            return true;
        }
        if let Some(to) = to.strip_prefix('[') {
            let from = from.strip_prefix('[').and_then(class_name);
            return from.zip(class_name(to)).is_some_and(|(from, to)| self.is_assignable(from, to));
        }
        (self.accepts)(from, to)
    }
}

/// What the elements of an array may be, if it is an array of this storage or of any.
fn elements(array: &Value, storage: Option<Storage>) -> Result<Value, LowerError> {
    let mut elements = Value::new();
    for name in array {
        let component = name.strip_prefix('[').unwrap_or_default();
        let actual =
            Storage::of(component).map(|actual| if actual == Storage::Boolean { Storage::Byte } else { actual });
        if actual.is_none() || storage.is_some() && storage != actual {
            return Err(LowerError::WrongClass(name.replace('/', "."), "another kind of array".to_owned()));
        }
        elements.extend(class_name(component).map(Name::from));
    }
    Ok(elements)
}
