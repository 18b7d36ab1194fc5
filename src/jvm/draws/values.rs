//! Reads and makes the contents of slots, each of which is a plain value or a handle.

use super::FEW;
use super::function::Function;
use super::integers::reduced;
use super::node::{Form, Node, NodeId};
use super::table::handle;
use crate::jvm::classfile::{Arithmetic, Kind, Storage};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

/// The width of an int or a long.
pub fn bits_of(kind: Kind) -> u32 {
    if kind == Kind::Long { 64 } else { 32 }
}

/// A slot that holds an integer, or the double with these bits.
pub fn plain(kind: Kind, value: i128) -> u64 {
    match kind {
        Kind::Float => (f64::from_bits(value as u64) as f32).to_bits().into(),
        Kind::Long | Kind::Double => value as u64,
        Kind::Int | Kind::Ref => (value as u32).into(),
    }
}

pub fn is_real(kind: Kind) -> bool {
    matches!(kind, Kind::Float | Kind::Double)
}

impl Vm {
    pub(super) fn integer(&mut self, kind: Kind, slot: u64) -> Result<Form> {
        let draws = &self.state.draws;
        let form = draws.node(slot).map_or_else(|| i128::from(slot).into(), |node| draws.graph.form(node));
        self.expanded(reduced(&form, bits_of(kind)))
    }

    fn integers(&mut self, kind: Kind, slots: [u64; 2]) -> Result<[Form; 2]> {
        Ok([self.integer(kind, slots[0])?, self.integer(kind, slots[1])?])
    }

    pub(super) fn real(&mut self, kind: Kind, slot: u64) -> NodeId {
        let bits = if kind == Kind::Float { f64::from(f32::from_bits(slot as u32)).to_bits() } else { slot };
        self.state.draws.node(slot).unwrap_or_else(|| self.state.draws.graph.add(Node::Real(bits)))
    }

    pub(super) fn integer_slot(&mut self, kind: Kind, form: &Form) -> Result<u64> {
        let form = self.simplified(reduced(form, bits_of(kind)))?;
        Ok(form.as_constant().map_or_else(|| handle(self.sum(form)), |value| plain(kind, value)))
    }

    /// The plain value of a slot, which may take many choices.
    pub fn settle(&mut self, kind: Kind, slot: u64) -> Result<u64> {
        let value = match self.state.draws.node(slot) {
            None => return Ok(slot),
            Some(node) if is_real(kind) => self.ask(node)?,
            Some(_) => self.integer(kind, slot).and_then(|form| self.value_of(&form))?,
        };
        Ok(plain(kind, value))
    }

    /// Applies a function of floats or of doubles. `result` is the kind of its value.
    pub(super) fn apply(&mut self, function: Function, kind: Kind, slots: [u64; 2], result: Kind) -> Result<u64> {
        let left = self.real(kind, slots[0]);
        let arguments = [left, if slots[0] == slots[1] { left } else { self.real(kind, slots[1]) }];
        let graph = &mut self.state.draws.graph;
        let mut is_settled = arguments.iter().all(|&argument| matches!(graph[argument], Node::Real(_)));
        let mut node = graph.add(Node::Apply(function, arguments));
        if !is_real(result) {
            return self.integer_slot(result, &node.into());
        }
        if matches!(function, Function::Floor | Function::Ceil | Function::Rint | Function::Signum) {
            let (span, draws) = self.span(node)?;
            is_settled |= draws <= 1 && span.width() < FEW as f64;
        } else if result == Kind::Float && !matches!(function, Function::ToFloat | Function::Min | Function::Max) {
            // A double has so many more digits that rounding to it first changes nothing.
            node = graph.add(Node::Apply(Function::ToFloat, [node; 2]));
        }
        if is_settled { Ok(plain(result, self.ask(node)?)) } else { Ok(handle(node)) }
    }

    /// Java's arithmetic. `None` for a division by zero.
    pub fn combine(&mut self, operator: Arithmetic, kind: Kind, mut slots: [u64; 2]) -> Result<Option<u64>> {
        if is_real(kind) {
            let function = match operator {
                Arithmetic::Add => Function::Add,
                Arithmetic::Sub => Function::Subtract,
                Arithmetic::Mul => Function::Multiply,
                Arithmetic::Div => Function::Divide,
                _ => Function::Remainder,
            };
            return self.apply(function, kind, slots, kind).map(Some);
        }
        let operands = self.integers(kind, slots)?;
        let mut form = self.calculate(operator, operands, bits_of(kind))?;
        if form.is_none() {
            slots[1] = self.settle(kind, slots[1])?;
            let operands = self.integers(kind, slots)?;
            form = self.calculate(operator, operands, bits_of(kind))?;
        }
        form.map(|form| self.integer_slot(kind, &form)).transpose()
    }

    pub fn negate(&mut self, kind: Kind, slot: u64) -> Result<u64> {
        match is_real(kind) {
            true => self.apply(Function::Negate, kind, [slot; 2], kind),
            false => self.integer(kind, slot).and_then(|form| self.integer_slot(kind, &form.times(-1))),
        }
    }

    pub fn convert(&mut self, from: Kind, to: Storage, slot: u64) -> Result<u64> {
        let kind = to.kind();
        if is_real(from) {
            let function = match to {
                Storage::Double if from == Kind::Float => return Ok(handle(self.real(from, slot))),
                Storage::Double => return Ok(slot),
                Storage::Float => Function::ToFloat,
                Storage::Long => Function::ToLong,
                Storage::Int => Function::ToInt,
                _ => return self.convert(from, Storage::Int, slot).and_then(|int| self.convert(Kind::Int, to, int)),
            };
            return self.apply(function, from, [slot; 2], kind);
        }
        let form = self.integer(from, slot)?;
        let form = match to {
            Storage::Int => form,
            Storage::Char => self.unsigned(&form, 16)?,
            Storage::Boolean | Storage::Byte | Storage::Short => self.signed(&form, 8 * to.bytes() as u32)?,
            _ => self.signed(&form, bits_of(from))?,
        };
        if !is_real(kind) {
            return self.integer_slot(kind, &form);
        }
        let function = if kind == Kind::Float { Function::WholeToFloat } else { Function::WholeToDouble };
        let is_constant = form.terms.is_empty();
        let argument = self.sum(form);
        let node = self.state.draws.graph.add(Node::Apply(function, [argument; 2]));
        if is_constant { Ok(plain(kind, self.ask(node)?)) } else { Ok(handle(node)) }
    }

    /// `answers` are those for less, equal, greater and not comparable. Only differences between them split a draw.
    pub fn compare(&mut self, answers: [i8; 4], kind: Kind, slots: [u64; 2]) -> Result<i8> {
        if is_real(kind) {
            let [left, right] = slots.map(|slot| self.real(kind, slot));
            return self.compare_reals(answers, left, right, 0);
        }
        let operands = self.integers(kind, slots)?;
        self.compare_integers([answers[0], answers[1], answers[2]], operands, bits_of(kind))
    }

    /// A maximum or a minimum is compared argument by argument, which keeps their draws apart.
    fn compare_reals(&mut self, answers: [i8; 4], left: NodeId, right: NodeId, depth: u32) -> Result<i8> {
        const DEEPEST: u32 = 256;
        let [less, equal, greater, unordered] = answers;
        let graph = &self.state.draws.graph;
        let extreme = |node: NodeId| match graph[graph.resolved(node)] {
            Node::Apply(function @ (Function::Min | Function::Max), arguments) => Some((function, arguments)),
            _ => None,
        };
        match (extreme(left), extreme(right)) {
            _ if depth >= DEEPEST || left == right || equal != less && equal != greater => {}
            (None, Some(_)) => return self.compare_reals([greater, equal, less, unordered], right, left, depth),
            (Some((function, [one, other])), None) if less != greater && !self.span(left)?.0.reals().nan => {
                let decisive = if function == Function::Max { greater } else { less };
                let answer = self.compare_reals(answers, one, right, depth + 1)?;
                return if answer == decisive {
                    Ok(answer)
                } else {
                    self.compare_reals(answers, other, right, depth + 1)
                };
            }
            _ => {}
        }
        self.order(answers, left, right)
    }
}
