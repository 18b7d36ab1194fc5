//! Joins the bytes of `nextBytes` into wide draws, as part of the reduction `order`.
//!
//! Two independent uniform digits are the quotient and the remainder of one uniform draw. So the joined number becomes a
//! new draw, and each digit an expression in it, which costs nothing unless the program looks at the digit again.
//! `Draws::bytes` lists the draws that may be joined. None of them has a fact.

use super::function::Function;
use super::integers::reduced;
use super::node::{Form, Node, NodeId};
use super::semantics::ELEMENTS;
use super::table::handle;
use crate::jvm::class::Method;
use crate::jvm::classfile::Storage;
use crate::jvm::range::Range;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

/// A byte that has been narrowed to fewer points than this is tried value by value, as any small number is.
const FEWEST_POINTS: u64 = 64;

impl Vm {
    /// The range of a draw that may be joined. A property joins nothing, since it must give the same result twice.
    fn joinable(&self, node: NodeId) -> Option<Range> {
        let draws = &self.state.draws;
        draws.graph.range(node).filter(|_| !self.lazy.is_observing && draws.bytes.contains(&node))
    }

    fn add_joinable(&mut self, range: Range) -> NodeId {
        self.note_reduction(Shortcut::Order);
        let draws = &mut self.state.draws;
        *draws.bytes.push_mut(draws.graph.add(Node::Draw(range)))
    }

    fn quotient(&mut self, dividend: Form, divisor: i128) -> Form {
        let arguments = [self.sum(dividend), self.sum(divisor.into())];
        self.state.draws.graph.add(Node::Apply(Function::FloorQuotient, arguments)).into()
    }

    /// If a form is a byte that nothing has looked at, its value without a sign.
    pub(super) fn unsigned_byte(&mut self, form: &Form) -> Option<Form> {
        let (0, &[(1, byte)]) = (form.constant, &form.terms[..]) else { return None };
        self.joinable(byte).filter(|&range| range == Range::BYTE)?;
        let unsigned = Form::from(self.add_joinable(Range::whole(0, 255)));
        let sign = self.quotient(unsigned.clone().plus(1, &128.into()), 256);
        self.state.draws.graph.replace(byte, Node::Sum(unsigned.clone().plus(-256, &sign)));
        Some(unsigned)
    }

    /// If a form has two draws that are adjacent digits, the same number with one draw.
    fn joined(&mut self, form: &Form) -> Option<Form> {
        let [one, other] = form.terms[..] else { return None };
        let [(factor, lower), (upper_factor, upper)] =
            if one.0.abs() < other.0.abs() { [one, other] } else { [other, one] };
        let (low, high) = (self.joinable(lower)?, self.joinable(upper)?);
        let base = i128::from(low.width()) + 1;
        if factor.checked_mul(base) != Some(upper_factor) {
            return None;
        }
        let points = i128::from(high.width()) + 1;
        // The new draw is `base * (upper - shift) + (lower - low.low)`. Only a range that would not fit is shifted.
        let (shift, range) = [0, i128::from(high.low) + points / 2].into_iter().find_map(|shift| {
            let least = base.checked_mul(i128::from(high.low) - shift)?;
            let most = least.checked_add(base.checked_mul(points)? - 1)?;
            Some((shift, Range::whole(least.try_into().ok()?, most.try_into().ok()?)))
        })?;
        let whole = Form::from(self.add_joinable(range));
        let quotient = self.quotient(whole.clone(), base);
        let graph = &mut self.state.draws.graph;
        graph.replace(lower, Node::Sum(Form::from(i128::from(low.low)).plus(1, &whole).plus(-base, &quotient)));
        graph.replace(upper, Node::Sum(quotient.plus(1, &shift.into())));
        Some(Form::from(form.constant + factor * i128::from(low.low) + upper_factor * shift).plus(factor, &whole))
    }

    /// A form that stays lazy however few values it has, because it is made of bytes or may yet be joined with some.
    pub(super) fn kept_as_bytes(&mut self, form: &Form) -> Option<Form> {
        let [(_, byte)] = form.terms[..] else { return self.joined(form) };
        self.joinable(byte).filter(|range| range.width() >= FEWEST_POINTS - 1)?;
        self.note_reduction(Shortcut::Order);
        Some(form.clone())
    }

    /// Looks at the bytes in a sum that does not join them, so that equal sums meet. A difference may be a comparison.
    pub(super) fn without_bytes(&mut self, form: Form) -> Result<Form> {
        if matches!(form.terms[..], [(1, _), (-1, _)] | [(-1, _), (1, _)]) {
            return Ok(form);
        }
        let mut rest = form.clone();
        for (factor, node) in form.terms {
            if self.joinable(node).is_some_and(|range| range.width() <= Range::BYTE.width()) {
                self.note_reduction(Shortcut::Order);
                rest = rest.plus(-factor, &node.into()).plus(factor, &self.ask(node)?.into());
            }
        }
        Ok(rest)
    }

    /// The result of one of `Unsafe`'s reads of several bytes, which buffers use, if the lazy ones can be joined.
    pub(super) fn read_bytes(&mut self, method: &Method) -> Option<u64> {
        let (size, is_signed): (u32, _) = match method.name() {
            "getCharUnaligned" => (2, false),
            "getShortUnaligned" => (2, true),
            "getIntUnaligned" => (4, true),
            "getLongUnaligned" => (8, true),
            _ => return None,
        };
        // Among threads the read can be a scheduling point or a race.
        let array = self.object(1).non_null().filter(|_| !self.has_threads())?;
        let start = u32::try_from(self.operand(2)).ok()?;
        let end = start.checked_add(size)?;
        if self.class_of(array).element_storage() != Some(Storage::Byte)
            || start < ELEMENTS
            || end - ELEMENTS > self.heap.length(array)
        {
            return None;
        }
        let mut bytes = Vec::new();
        for offset in start..end {
            let draws = &self.state.draws;
            bytes.push(match draws.at((array, offset)).and_then(|slot| draws.node(slot)) {
                Some(node) => self.joinable(node).filter(|&range| range == Range::BYTE).map(|_| Form::from(node))?,
                None => i128::from(self.heap.word(array, offset / 4).to_le_bytes()[offset as usize % 4] as i8).into(),
            });
        }
        if bytes.iter().all(|byte| byte.terms.is_empty()) {
            return None;
        }
        let is_big_endian = method.def.descriptor.contains('Z') && self.operand(4) as u32 != 0;
        if !is_big_endian {
            bytes.reverse();
        }
        let mut number = Form::default();
        for (index, byte) in bytes.into_iter().enumerate() {
            let is_top = index == 0 && is_signed;
            let digit = if is_top { byte } else { self.unsigned_byte(&byte).unwrap_or((byte.constant & 0xff).into()) };
            number = digit.plus(256, &number);
            number = self.joined(&number).unwrap_or(number);
        }
        self.note_reduction(Shortcut::Order);
        Some(handle(self.sum(reduced(&number, if size == 8 { 64 } else { 32 }))))
    }
}
