//! Evaluates a term in the machine's current state.
//!
//! A term that Java could not evaluate, for a null or a missing variable, is undefined and throws nothing.

use smallvec::SmallVec;

use super::value::{Type, Value, boxed_in, primitive, promoted};
use super::{Local, Term, members};
use crate::jvm::class::{Class, Field, Method, Status};
use crate::jvm::classfile::{Relation, Storage};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::{Stop, Trap, Vm};
use crate::logic::BinaryOp;

pub enum Fault {
    /// Java would throw, or a variable does not exist now.
    Undefined,
    /// What was left to run time does not fit. The text completes "the expression ...".
    IllTyped(String),
    Stop(Stop),
}

impl From<Trap> for Fault {
    fn from(trap: Trap) -> Self {
        match trap {
            Trap::Stop(stop) => Self::Stop(stop),
            Trap::Throw(_) | Trap::Resume | Trap::Yield => Self::Undefined,
        }
    }
}

type Result<T> = std::result::Result<T, Fault>;

/// How an evaluator makes calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    Run,
    /// It runs no code, and reads the field that a getter would return.
    OnlyGetters,
    /// It has met a call that it could not make in that way, so its result means nothing.
    Refused,
}

/// A term that [runs code](Term::runs_code) must be evaluated within [`Vm::inspect`], unless its calls are not run.
pub struct Evaluator<'a> {
    pub vm: &'a mut Vm,
    /// How many frames, from the outermost, count as active.
    pub depth: usize,
    /// The depth of the frame that has just passed a probe, or 0.
    pub probed: usize,
    /// What the method of a `returned` event gives.
    pub result: Option<Value>,
    /// Present in the final state.
    pub exit_status: Option<i32>,
    pub calls: Calls,
}

impl Evaluator<'_> {
    pub fn value(&mut self, term: &Term) -> Result<Value> {
        match term {
            Term::Constant(value) => Ok(*value),
            Term::Text(text) => Ok(Value::Object(self.vm.unpooled_string(&text.encode_utf16().collect::<Vec<_>>())?)),
            Term::Static(field) if field.class.status.get() == Status::New => {
                if field.class.per_state {
                    return Err(Fault::Undefined);
                }
                self.vm.initialize_now(field.class)?;
                self.field(Ref::NULL, field)
            }
            Term::Static(field) => self.field(Ref::NULL, field),
            Term::Local(local) => {
                self.local(local).ok_or(Fault::Undefined).map(|(storage, bits)| self.read(storage, bits))
            }
            Term::Result => self.result.ok_or(Fault::Undefined),
            Term::ExitStatus => self.exit_status.map(Value::Int).ok_or(Fault::Undefined),
            Term::Field(object, field) => {
                let object = self.object(object)?;
                self.field(object, field)
            }
            Term::NamedField(object, name) => self.named_field(object, name),
            Term::Length(array) => {
                let array = self.object(array)?;
                Ok(Value::Int(self.vm.heap().length(array) as i32))
            }
            Term::Element(array, index, _) => self.element(array, index),
            Term::Call(method, operands) if self.calls != Calls::Run => self.getter(method, &operands[0]),
            Term::Call(method, operands) => {
                let operands = self.values(operands)?;
                self.call(method, &operands)
            }
            Term::NamedCall(name, operands) => self.named_call(name, operands),
            Term::Unary(operator, operand) => {
                let operand = self.primitive(operand)?;
                self.unary(*operator, operand)?.ok_or_else(|| self.misfit(operand))
            }
            Term::Cast(to, operand) => {
                let operand = self.primitive(operand)?;
                self.cast(operand, *to)?.ok_or_else(|| self.misfit(operand))
            }
            Term::Binary(BinaryOp::And, left, right) => Ok(Value::Boolean(self.truth(left)? && self.truth(right)?)),
            Term::Binary(BinaryOp::Or, left, right) => Ok(Value::Boolean(self.truth(left)? || self.truth(right)?)),
            Term::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                if self.vm.records_distances() {
                    self.record_comparison(term, *operator, left, right);
                }
                self.binary(*operator, left, right)
            }
            Term::Join(left, right) => {
                let text = self.text(left)? + &self.text(right)?;
                Ok(Value::Object(self.vm.new_string(&text)?))
            }
            Term::Conditional(condition, then, otherwise) => {
                let chosen = if self.truth(condition)? { then } else { otherwise };
                self.value(chosen)
            }
        }
    }

    pub fn truth(&mut self, term: &Term) -> Result<bool> {
        match self.primitive(term)? {
            Value::Boolean(value) => Ok(value),
            other => Err(self.misfit(other)),
        }
    }

    /// The value as Java prints it, except that an array shows its elements. This runs code.
    pub fn text(&mut self, term: &Term) -> Result<String> {
        let value = self.value(term)?;
        let value = self.plain(value)?;
        let (class, name, parameter) = match value {
            Value::Boolean(value) => return Ok(value.to_string()),
            Value::Int(value) => return Ok(value.to_string()),
            Value::Long(value) => return Ok(value.to_string()),
            Value::Object(object) => match self.vm.class_of(object).element_storage() {
                Some(Storage::Ref) => ("java/util/Arrays", "deepToString", "[Ljava/lang/Object;"),
                Some(_) => ("java/util/Arrays", "toString", self.vm.class_of(object).name()),
                None => ("java/lang/String", "valueOf", "Ljava/lang/Object;"),
            },
            other => ("java/lang/String", "valueOf", primitive(other.storage()).descriptor),
        };
        let string = self.vm.call_named(class, name, &format!("({parameter})Ljava/lang/String;"), &[value.bits()])?;
        Ok(char::decode_utf16(self.units(Ref(string as u32))?).map(|letter| letter.unwrap_or('?')).collect())
    }

    fn field(&mut self, object: Ref, field: &Field) -> Result<Value> {
        self.vm.require_kept(field)?;
        if self.vm.draws().is_deferred(object) {
            return Err(Trap::unsupported("a condition on a private field of a text that shows a random number").into());
        }
        let lazy = self.vm.draws().at((if field.is_static() { field.class.holder } else { object }, 4 * field.offset));
        Ok(self.read(field.storage, lazy.unwrap_or_else(|| self.vm.read_field(object, field))))
    }

    fn values(&mut self, terms: &[Term]) -> Result<SmallVec<[Value; 4]>> {
        let mut values = SmallVec::new();
        for term in terms {
            values.push(self.value(term)?);
        }
        Ok(values)
    }

    fn object(&mut self, term: &Term) -> Result<Ref> {
        match self.value(term)? {
            Value::Object(object) => object.non_null().ok_or(Fault::Undefined),
            other => Err(self.misfit(other)),
        }
    }

    #[inline]
    fn primitive(&mut self, term: &Term) -> Result<Value> {
        let value = self.value(term)?;
        self.unboxed(value)
    }

    /// Other objects stay as they are.
    #[inline]
    fn unboxed(&mut self, value: Value) -> Result<Value> {
        let Value::Object(object) = value else { return Ok(value) };
        let class = self.vm.class_of(object.non_null().ok_or(Fault::Undefined)?);
        boxed_in(class).and_then(|_| class.field("value")).map_or(Ok(value), |field| self.field(object, field))
    }

    /// Tells the machine the operands of a term that compares two numbers.
    #[cold]
    fn record_comparison(&mut self, term: &Term, operator: BinaryOp, left: Value, right: Value) -> Option<()> {
        let relation = match operator {
            BinaryOp::Eq => Relation::Eq,
            BinaryOp::Ne => Relation::Ne,
            BinaryOp::Lt => Relation::Lt,
            BinaryOp::Le => Relation::Le,
            BinaryOp::Gt => Relation::Gt,
            BinaryOp::Ge => Relation::Ge,
            _ => return None,
        };
        let (left, right) = (self.unboxed(left).ok()?, self.unboxed(right).ok()?);
        let storage = promoted(left.storage(), right.storage())?;
        let operands = [left.cast(storage)?.bits(), right.cast(storage)?.bits()];
        self.vm.record_comparison(std::ptr::from_ref(term).addr(), relation, storage.kind(), operands);
        Some(())
    }

    /// Strings and boxed numbers are compared by what they hold.
    fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Result<Value> {
        let is_equality = matches!(operator, BinaryOp::Eq | BinaryOp::Ne);
        if let (Value::Object(one), Value::Object(other), true) = (left, right, is_equality) {
            if one.is_null() || other.is_null() {
                return Ok(Value::Boolean((one == other) == (operator == BinaryOp::Eq)));
            } else if self.type_of(left).is_string() && self.type_of(right).is_string() {
                let are_equal = one == other || self.units(one)? == self.units(other)?;
                return Ok(Value::Boolean(are_equal == (operator == BinaryOp::Eq)));
            }
        }
        let are_objects = left.storage() == Storage::Ref && right.storage() == Storage::Ref;
        let (left, right) = (self.unboxed(left)?, self.unboxed(right)?);
        match self.operate(operator, left, right)? {
            Some(result) => Ok(result),
            None if is_equality && are_objects => Ok(Value::Boolean(operator == BinaryOp::Ne)),
            None => {
                let (one, other) = (self.type_of(left), self.type_of(right));
                Err(Fault::IllTyped(format!("applies `{}` to the types {one} and {other}", operator.symbol())))
            }
        }
    }

    fn local(&self, Local { methods, name }: &Local) -> Option<(Storage, u64)> {
        let frames = self.vm.stack().frames().get(..self.depth)?;
        let index =
            frames.iter().rposition(|frame| methods.iter().any(|&method| std::ptr::eq(method, frame.method)))?;
        let (lowered, op) = frames[index].position()?;
        let at = lowered.effects.get(op.index().checked_sub(usize::from(index + 1 == self.probed))?)?.at;
        let variable = lowered.code.variables.iter().find(|it| (it.start..it.end).contains(&at) && it.name == *name)?;
        Some((Storage::of(&variable.descriptor)?, self.vm.stack().slot(&frames[index], variable.slot)))
    }

    fn element(&mut self, array: &Term, index: &Term) -> Result<Value> {
        let (array, index) = (self.object(array)?, self.primitive(index)?);
        let storage = self.vm.class_of(array).element_storage().ok_or_else(|| self.misfit(Value::Object(array)))?;
        let index = self.plain(index)?;
        let Some(Value::Int(index)) = index.cast(Storage::Int) else { return Err(self.misfit(index)) };
        let index = u32::try_from(index).ok().filter(|&index| index < self.vm.heap().length(array));
        let start = 4 * FIRST_ELEMENT as usize + index.ok_or(Fault::Undefined)? as usize * storage.bytes();
        let bytes = self.vm.heap().bytes(array, start..start + storage.bytes());
        let stored = || bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Ok(self.read(storage, self.vm.draws().at((array, start as u32)).unwrap_or_else(stored)))
    }

    fn named_field(&mut self, object: &Term, name: &str) -> Result<Value> {
        let object = self.object(object)?;
        let class = self.vm.class_of(object);
        match members::field(class, name) {
            Some(field) => self.field(object, field),
            None if name == "length" && class.component().is_some() => {
                Ok(Value::Int(self.vm.heap().length(object) as i32))
            }
            None => Err(lacks(class, "field", name)),
        }
    }

    fn named_call(&mut self, name: &str, operands: &[Term]) -> Result<Value> {
        let receiver = self.object(&operands[0])?;
        let (class, mut operands) = (self.vm.class_of(receiver), self.values(&operands[1..])?);
        let types: Vec<_> = operands.iter().map(|&operand| self.type_of(operand)).collect();
        let method = members::choose(self.vm.classes(), &members::overloads(class, name), &types);
        let method = method
            .filter(|method| method.result_kind().is_some())
            .ok_or_else(|| lacks(class, "suitable method", name))?;
        if !method.is_static() {
            operands.insert(0, Value::Object(receiver));
        }
        self.call(method, &operands)
    }

    fn getter(&mut self, method: &'static Method, receiver: &Term) -> Result<Value> {
        let receiver = self.object(receiver)?;
        let storage = method.signature().and_then(|signature| Storage::of(&signature.result));
        let Some((storage, bits)) = storage.zip(self.vm.call_getter(method, receiver)) else {
            self.calls = Calls::Refused;
            return Err(Fault::Undefined);
        };
        Ok(self.read(storage, bits))
    }

    fn call(&mut self, mut method: &'static Method, operands: &[Value]) -> Result<Value> {
        let signature = method.signature().ok_or(Fault::Undefined)?;
        let (receiver, arguments) = operands.split_at(usize::from(!method.is_static()));
        let mut bits = SmallVec::<[u64; 4]>::new();
        if let [Value::Object(receiver)] = *receiver {
            method = self.vm.select(self.vm.class_of(receiver.non_null().ok_or(Fault::Undefined)?), method)?;
            bits.push(receiver.into());
        } else {
            self.vm.initialize_now(method.class)?;
        }
        for (&argument, parameter) in arguments.iter().zip(&signature.params) {
            bits.push(self.passed(argument, parameter)?.bits());
        }
        let result = self.vm.call(method, &bits)?;
        Ok(self.read(Storage::of(&signature.result).ok_or(Fault::Undefined)?, result))
    }

    /// An argument as a parameter with this descriptor takes it.
    fn passed(&mut self, argument: Value, parameter: &str) -> Result<Value> {
        match (argument, Storage::of(parameter).unwrap_or(Storage::Ref)) {
            (Value::Object(object), Storage::Ref) => {
                let fits = object.is_null()
                    || self.vm.class_of(object).is_subtype_of(self.vm.class_with_descriptor(parameter)?);
                if fits { Ok(argument) } else { Err(self.misfit(argument)) }
            }
            (_, Storage::Ref) => {
                let boxed = primitive(argument.storage());
                let descriptor = format!("({})L{};", boxed.descriptor, boxed.wrapper);
                let object = self.vm.call_named(boxed.wrapper, "valueOf", &descriptor, &[argument.bits()])?;
                self.passed(Value::from_bits(Storage::Ref, object), parameter)
            }
            (_, storage) => {
                let unboxed = self.unboxed(argument)?;
                self.cast(unboxed, storage)?.ok_or_else(|| self.misfit(argument))
            }
        }
    }

    fn type_of(&self, value: Value) -> Type {
        match value {
            Value::Object(Ref::NULL) => Type::Null,
            Value::Object(object) => Type::Class(self.vm.class_of(object)),
            other => Type::Primitive(other.storage()),
        }
    }

    fn misfit(&self, value: Value) -> Fault {
        Fault::IllTyped(format!("meets a value of type {} where that does not fit", self.type_of(value)))
    }
}

fn lacks(class: &'static Class, kind: &str, name: &str) -> Fault {
    Fault::IllTyped(format!("meets an object of type {}, which has no {kind} `{name}`", Type::Class(class)))
}
