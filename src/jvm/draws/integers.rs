//! Integer arithmetic on draws, with linear forms. A slot's int or long is its form modulo 2^32 or 2^64.
//!
//! Everything that is not linear is a division with remainder. A uniform draw of `p * n` values is `p * q + r` for two
//! independent draws `q` and `r`, so most divisions need no choice, and what they discard leaves the state.

use super::FEW;
use super::function::Function;
use super::node::{Form, Node, NodeId};
use super::table::Wanted;
use crate::jvm::classfile::Arithmetic;
use crate::jvm::range::{Law, Range};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// No form that is kept grows beyond this, which leaves an `i128` room for the next operation.
const LARGEST: f64 = (1u128 << 100) as f64;

/// The number of the smallest magnitude that is congruent to `value`.
fn centred(value: i128, modulus: i128) -> i128 {
    (value + modulus / 2).rem_euclid(modulus) - modulus / 2
}

fn gcd(one: i128, other: i128) -> i128 {
    if other == 0 { one.abs() } else { gcd(other, one % other) }
}

/// The same form modulo 2^`bits`, with small numbers.
pub fn reduced(form: &Form, bits: u32) -> Form {
    form.map(|factor| centred(factor, 1 << bits))
}

impl Vm {
    pub(super) fn sum(&mut self, form: Form) -> NodeId {
        match (form.constant, &form.terms[..]) {
            (0, &[(1, node)]) => node,
            _ => self.state.draws.graph.add(Node::Sum(form)),
        }
    }

    pub(super) fn bounds(&mut self, form: &Form) -> Result<(i128, i128)> {
        let node = self.sum(form.clone());
        Ok(self.span(node)?.0.integers())
    }

    /// Works out the terms that only put a question off: the digits of joined bytes, and the extremes of integers whose
    /// bounds have become plain.
    pub(super) fn expanded(&mut self, form: Form) -> Result<Form> {
        for &(_, node) in &form.terms {
            let value = match self.state.draws.graph[node] {
                Node::Apply(Function::FloorQuotient, arguments) => {
                    let [dividend, divisor] = arguments.map(|it| self.state.draws.graph.form(it));
                    let dividend = self.expanded(dividend)?;
                    self.divide(&dividend, divisor.constant)?.0
                }
                Node::Apply(function @ (Function::Least | Function::Greatest), [one, other])
                    if !self.has_lazy_bound(node) =>
                {
                    let mut sides = [one, other];
                    for side in &mut sides {
                        let form = self.expanded(self.state.draws.graph.form(*side))?;
                        *side = self.sum(form);
                    }
                    let is_less = self.order([1, 1, 0, 0], sides[0], sides[1])? == 1;
                    sides[usize::from(is_less != (function == Function::Least))].into()
                }
                _ => continue,
            };
            self.state.draws.graph.replace(node, Node::Sum(value));
            return Err(Trap::Resume);
        }
        Ok(form)
    }

    /// Looks at each term in turn.
    pub(super) fn value_of(&mut self, form: &Form) -> Result<i128> {
        let add =
            |sum: i128, &(factor, node): &(i128, NodeId)| Ok(sum.wrapping_add(factor.wrapping_mul(self.ask(node)?)));
        form.terms.iter().try_fold(form.constant, add)
    }

    /// Turns a form into its value if it has only a few, so that equal states meet, or if it is too large to keep.
    pub(super) fn simplified(&mut self, mut form: Form) -> Result<Form> {
        if !self.state.draws.bytes.is_empty() {
            match self.kept_as_bytes(&form) {
                Some(kept) => return Ok(kept),
                None => form = self.without_bytes(form)?,
            }
        }
        let (mut magnitude, mut points, mut splits_exactly) = (0.0, 1.0, true);
        for &(factor, node) in &form.terms {
            let (span, draws) = self.span(node)?;
            let (low, high) = span.integers();
            magnitude += factor.abs() as f64 * low.abs().max(high.abs()) as f64;
            points *= span.width() + 1.0;
            splits_exactly &= draws <= 1 || low == high;
        }
        if splits_exactly && points <= FEW as f64 || magnitude > LARGEST {
            return Ok(i128::from(self.value_of(&form)? as i64).into());
        }
        Ok(form)
    }

    /// The quotient, rounded down, and the remainder of a division by a positive number.
    pub(super) fn divide(&mut self, form: &Form, divisor: i128) -> Result<(Form, Form)> {
        let rest = form.map(|factor| -centred(-factor, divisor));
        let quotient = form.clone().plus(-1, &rest).map(|multiple| multiple / divisor);
        let (low, high) = self.bounds(&rest)?;
        let carry = if low.div_euclid(divisor) == high.div_euclid(divisor) {
            low.div_euclid(divisor)
        } else {
            for &(factor, node) in &rest.terms {
                self.separate_digits(node, divisor / gcd(factor, divisor))?;
            }
            let arguments = [self.sum(rest.clone()), self.sum(divisor.into())];
            let question = self.state.draws.graph.add(Node::Apply(Function::FloorQuotient, arguments));
            self.ask(question)?
        };
        Ok((quotient.plus(1, &carry.into()), rest.plus(-divisor, &carry.into())))
    }

    /// If a node is a draw of more than `period` integers, makes it two draws, and has the operation run again.
    pub(super) fn separate_digits(&mut self, node: NodeId, period: i128) -> Result<()> {
        let Node::Draw(range @ Range { law: Law::Whole, .. }) = self.state.draws.graph[node] else { return Ok(()) };
        let count = i128::from(range.width()) + 1;
        if count <= period {
            return Ok(());
        }
        if self.state.draws.facts.mention(node) {
            return Err(self.want(Wanted::Release(node, period as u64)));
        }
        if count % period != 0 {
            return Err(self.split(node, &range.cut_after((i128::from(range.high) - count % period) as i64)));
        }
        let graph = &mut self.state.draws.graph;
        let [high, low] =
            [count / period, period].map(|count| graph.add(Node::Draw(Range::whole(0, (count - 1) as i64))));
        let digits = Form::from(i128::from(range.low)).plus(period, &high.into()).plus(1, &low.into());
        graph.replace(node, Node::Sum(digits));
        self.note_digits(node, period, [high, low]);
        Err(Trap::Resume)
    }

    /// The form's lowest bits as a number that is not negative.
    pub(super) fn unsigned(&mut self, form: &Form, bits: u32) -> Result<Form> {
        Ok(self.divide(form, 1 << bits)?.1)
    }

    /// The form's lowest bits in two's complement.
    pub(super) fn signed(&mut self, form: &Form, bits: u32) -> Result<Form> {
        let half = Form::from(1 << (bits - 1));
        Ok(self.unsigned(&form.clone().plus(1, &half), bits)?.plus(-1, &half))
    }

    /// `answers` are those for less, equal and greater.
    pub(super) fn compare_integers(
        &mut self,
        [less, equal, greater]: [i8; 3],
        operands: [Form; 2],
        bits: u32,
    ) -> Result<i8> {
        let (left, right) = (self.signed(&operands[0], bits)?, self.signed(&operands[1], bits)?);
        // What both sides have in common cancels.
        let difference = left.plus(-1, &right);
        let sides = [difference.map(|factor| factor.max(0)), difference.map(|factor| (-factor).max(0))];
        let [left, right] = sides.map(|side| self.sum(side));
        self.order([less, equal, greater, 0], left, right)
    }

    /// `None` if an operand must be looked at first, or the divisor is zero.
    pub(super) fn calculate(
        &mut self,
        operator: Arithmetic,
        [left, right]: [Form; 2],
        bits: u32,
    ) -> Result<Option<Form>> {
        use Arithmetic::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Ushr, Xor};
        let distance = |amount: i128| 1i128 << (amount as u32 % bits);
        Ok(Some(match (operator, left.as_constant(), right.as_constant()) {
            (Add, ..) => left.plus(1, &right),
            (Sub, ..) => left.plus(-1, &right),
            (Mul | And | Or | Xor, Some(_), None) => return self.calculate(operator, [right, left], bits),
            (Mul, _, Some(factor)) => left.times(factor),
            (Mul, ..) => return self.multiply([left, right], bits),
            (Shl, _, Some(amount)) => left.times(distance(amount)),
            (Shr | Ushr, _, Some(amount)) => {
                let value = if operator == Shr { self.signed(&left, bits)? } else { self.unsigned(&left, bits)? };
                self.divide(&value, distance(amount))?.0
            }
            (Div | Rem, _, Some(divisor)) if divisor != 0 => {
                let value = self.signed(&left, bits)?;
                let sign = i128::from(self.compare_integers([-1, 1, 1], [value.clone(), Form::default()], bits)?);
                let (quotient, remainder) = self.divide(&value.times(sign), divisor.abs())?;
                if operator == Div { quotient.times(sign * divisor.signum()) } else { remainder.times(sign) }
            }
            (And, _, Some(0xff)) if let Some(unsigned) = self.unsigned_byte(&left) => unsigned,
            (And, _, Some(mask)) => self.masked(&left, mask, bits)?,
            (Or | Xor, _, Some(mask)) => {
                let common = self.masked(&left, mask, bits)?;
                left.plus(1, &right).plus(if operator == Or { -1 } else { -2 }, &common)
            }
            (Or | Xor, ..) if self.lies_below(&left, &right)? || self.lies_below(&right, &left)? => {
                left.plus(1, &right)
            }
            _ => return Ok(None),
        }))
    }

    fn multiply(&mut self, operands: [Form; 2], bits: u32) -> Result<Option<Form>> {
        let [left, right] = [self.signed(&operands[0], bits)?, self.signed(&operands[1], bits)?];
        let arguments = [self.sum(left), self.sum(right)];
        let mut magnitude = 1.0;
        for argument in arguments {
            let (low, high) = self.span(argument)?.0.integers();
            magnitude *= low.abs().max(high.abs()) as f64;
        }
        let fits = magnitude < 2f64.powi(bits as i32);
        Ok(fits.then(|| self.state.draws.graph.add(Node::Apply(Function::Product, arguments)).into()))
    }

    /// A run of ones from bit `i` up to bit `j` keeps the remainder modulo 2^j, less that modulo 2^i.
    fn masked(&mut self, form: &Form, mask: i128, bits: u32) -> Result<Form> {
        let mask = mask & ((1 << bits) - 1);
        let mut result = Form::default();
        for bit in (1..=bits).rev() {
            match (mask >> (bit - 1) & 1) - (mask >> bit & 1) {
                0 => {}
                sign if bit == bits => result = result.plus(sign, form),
                sign => result = result.plus(sign, &self.unsigned(form, bit)?),
            }
        }
        Ok(result)
    }

    /// Whether all of one form's bits lie below all of another's.
    fn lies_below(&mut self, lower: &Form, upper: &Form) -> Result<bool> {
        let zeros = upper.terms.iter().fold(upper.constant, |bits, term| bits | term.0).trailing_zeros();
        let (low, high) = self.bounds(lower)?;
        Ok(low >= 0 && high.checked_shr(zeros).is_none_or(|rest| rest == 0))
    }
}
