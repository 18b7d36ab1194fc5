//! Java's operators on values that may depend on lazy draws.
//!
//! An operator gives the result that it would on concrete values, or asks for the draw to be split first.

use super::evaluate::{Evaluator, Fault};
use super::value::{Value, operand_type, promoted, unary_type};
use crate::jvm::classfile::{Arithmetic, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::{Trap, Vm};
use crate::logic::{BinaryOp, UnaryOp};

/// `None` if the types do not fit.
type Outcome = Result<Option<Value>, Fault>;

impl Evaluator<'_> {
    fn lazily<T>(&mut self, work: impl Fn(&mut Vm) -> Result<T, Trap>) -> Result<T, Fault> {
        loop {
            match self.vm.observe(&work) {
                Err(Trap::Resume) => {}
                outcome => return Ok(outcome?),
            }
        }
    }

    pub fn plain(&mut self, value: Value) -> Result<Value, Fault> {
        let Value::Lazy(storage, handle) = value else { return Ok(value) };
        Ok(Value::from_bits(storage, self.lazily(|vm| vm.settle(storage.kind(), handle))?))
    }

    pub(super) fn cast(&mut self, value: Value, to: Storage) -> Outcome {
        match value {
            Value::Lazy(from, handle) if from != to && !matches!(to, Storage::Boolean | Storage::Ref) => {
                let bits = self.lazily(|vm| vm.convert(from.kind(), to, handle))?;
                Ok(Some(self.read(to, bits)))
            }
            _ => Ok(value.cast(to)),
        }
    }

    pub(super) fn unary(&mut self, operator: UnaryOp, value: Value) -> Outcome {
        let (Value::Lazy(_, handle), Some(storage)) = (value, unary_type(operator, value.storage())) else {
            return Ok(value.unary(operator));
        };
        if operator == UnaryOp::Complement {
            return self.operate(BinaryOp::Sub, Value::Int(-1), value);
        }
        let bits = self.lazily(|vm| vm.negate(storage.kind(), handle))?;
        Ok(Some(self.read(storage, bits)))
    }

    #[inline]
    pub(super) fn operate(&mut self, operator: BinaryOp, left: Value, right: Value) -> Outcome {
        if matches!(left, Value::Lazy(..)) || matches!(right, Value::Lazy(..)) {
            return self.operate_lazily(operator, left, right);
        }
        left.binary(operator, right).map(|result| result.ok_or(Fault::Undefined)).transpose()
    }

    #[cold]
    fn operate_lazily(&mut self, operator: BinaryOp, left: Value, right: Value) -> Outcome {
        let (one, other) = (left.storage(), right.storage());
        let Some(storage) = promoted(one, other).and(operand_type(operator, one, other)) else { return Ok(None) };
        let (Some(left), Some(right)) = (self.cast(left, storage)?, self.cast(right, storage)?) else {
            return Ok(None);
        };
        let (kind, slots) = (storage.kind(), [left.bits(), right.bits()]);
        let mut compare =
            |answers| self.lazily(|vm| vm.compare(answers, kind, slots)).map(|it| Some(Value::Boolean(it == 1)));
        let arithmetic = match operator {
            BinaryOp::Lt => return compare([1, 0, 0, 0]),
            BinaryOp::Le => return compare([1, 1, 0, 0]),
            BinaryOp::Gt => return compare([0, 0, 1, 0]),
            BinaryOp::Ge => return compare([0, 1, 1, 0]),
            BinaryOp::Eq => return compare([0, 1, 0, 0]),
            BinaryOp::Ne => return compare([1, 0, 1, 1]),
            BinaryOp::Add => Arithmetic::Add,
            BinaryOp::Sub => Arithmetic::Sub,
            BinaryOp::Mul => Arithmetic::Mul,
            BinaryOp::Div => Arithmetic::Div,
            BinaryOp::Rem => Arithmetic::Rem,
            BinaryOp::Shl => Arithmetic::Shl,
            BinaryOp::Shr => Arithmetic::Shr,
            BinaryOp::Ushr => Arithmetic::Ushr,
            BinaryOp::BitAnd | BinaryOp::And => Arithmetic::And,
            BinaryOp::BitOr | BinaryOp::Or => Arithmetic::Or,
            BinaryOp::BitXor => Arithmetic::Xor,
        };
        let bits = self.lazily(|vm| vm.combine(arithmetic, kind, slots))?.ok_or(Fault::Undefined)?;
        Ok(Some(self.read(storage, bits)))
    }

    /// What a slot holds, or a place in the heap.
    #[inline]
    pub fn read(&self, storage: Storage, bits: u64) -> Value {
        if self.vm.draws().is_lazy(bits) { Value::Lazy(storage, bits) } else { Value::from_bits(storage, bits) }
    }

    /// A string's characters. If they show a draw, a nested call works them out, and all that it does is taken back.
    pub(super) fn units(&mut self, string: Ref) -> Result<Vec<u16>, Fault> {
        if !self.vm.draws().is_deferred(string) {
            return Ok(self.vm.string_units(string));
        }
        let read = |vm: &mut Vm| {
            vm.call_named("java/lang/String", "length", "()I", &[string.into()]).map(|_| vm.string_units(string))
        };
        Ok(self.vm.inspect(read).0?)
    }
}
