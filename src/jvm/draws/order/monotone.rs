//! Proves that two floating-point values are the same strictly monotone function of two draws.
//!
//! Rounding can give two points one value, which would be a tie that the draws do not have. So each step must be exact, or
//! leave more room between neighbouring values than a rounding can close.

use crate::jvm::draws::function::Function;
use crate::jvm::draws::node::{Node, NodeId};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const DEEPEST: u32 = 16;
/// Covers the rounding of a gap itself.
const SAFETY: f64 = 1.0 - 1e-9;
/// Gaps and values stay between this and its inverse, far from overflow and underflow, also as floats.
const LARGEST: f64 = 1e30;

/// The function so far, over all points from the least to the greatest of both arguments.
#[derive(Clone, Copy)]
pub struct Monotone {
    /// Two floating-point draws of one law, or two integers.
    pub arguments: [NodeId; 2],
    pub is_rising: bool,
    /// Its values at the two ends.
    ends: [f64; 2],
    /// At most the distance between two of its values.
    gap: f64,
    /// A power of two that divides all its values, or 0.
    unit: f64,
}

/// The greatest power of two that divides a number which is neither zero nor tiny.
fn unit_of(number: f64) -> f64 {
    let bits = number.abs().to_bits();
    if bits.trailing_zeros() >= 52 { number.abs() } else { number.abs() - f64::from_bits(bits & (bits - 1)) }
}

impl Monotone {
    /// Applies an operation whose other operand is `constant`. `is_first` tells whether the function's value comes first.
    fn then(self, function: Function, constant: f64, is_first: bool) -> Option<Self> {
        let Self { is_rising, gap, unit, .. } = self;
        let of_sum = if constant == 0.0 { unit } else { unit.min(unit_of(constant)) };
        let (size, keeps_direction) = (constant.abs(), constant > 0.0);
        let (rises, gap, unit) = match function {
            Function::ToFloat => (true, gap, unit),
            Function::Negate => (false, gap, unit),
            Function::Add => (true, gap, of_sum),
            Function::Subtract => (is_first, gap, of_sum),
            Function::Multiply => (keeps_direction, gap * size * SAFETY, unit * unit_of(constant)),
            Function::Divide if is_first => {
                (keeps_direction, gap / size * SAFETY, if unit_of(constant) == size { unit / size } else { 0.0 })
            }
            _ => return None,
        };
        let ends = self.ends.map(|end| {
            let (x, y) = if is_first { (end, constant) } else { (constant, end) };
            function.real(x, y, &mut |_, _, _| f64::NAN)
        });
        if !(ends.iter().all(|end| end.abs() < LARGEST) && (1.0 / LARGEST..LARGEST).contains(&gap)) {
            return None;
        }
        let most = ends[0].abs().max(ends[1].abs());
        let (digits, spacing) = match function {
            Function::ToFloat => (24, f64::from((most as f32).next_up()) - most),
            _ => (53, most.next_up() - most),
        };
        // A value at the limit itself may have been rounded down to it, unless it is the constant, as in `1 - 0`.
        let limit = unit * 2f64.powi(digits);
        let fits = |(old, new): (f64, f64)| {
            new.abs() < limit
                || new.abs() == limit && if function == Function::ToFloat { old == new } else { old == 0.0 }
        };
        let is_exact = unit > 1.0 / LARGEST && self.ends.into_iter().zip(ends).all(fits);
        let (gap, unit) = if is_exact { (gap.max(unit), unit) } else { ((gap - spacing) * SAFETY, 0.0) };
        (gap > 0.0).then_some(Self { is_rising: is_rising == rises, ends, gap, unit, ..self })
    }
}

impl Vm {
    pub(super) fn monotone(&mut self, sides: [NodeId; 2], depth: u32) -> Result<Option<Monotone>> {
        let graph = &self.state.draws.graph;
        let arguments = sides.map(|side| graph.resolved(side));
        let (function, [one, other]) = match arguments.map(|argument| &graph[argument]) {
            [Node::Draw(one), Node::Draw(other)] if one.law == other.law && one.law.is_uniform() => {
                let ends = [one.low.min(other.low), one.high.max(other.high)].map(|point| one.law.number(point));
                let unit = one.law.number(1);
                return Ok(Some(Monotone { arguments, is_rising: true, ends, gap: unit, unit }));
            }
            [&Node::Apply(function, one), &Node::Apply(same, other)] if function == same && depth < DEEPEST => {
                (function, [one, other])
            }
            _ => return Ok(None),
        };
        let constant = |index: usize| match [one, other].map(|side| &graph[graph.resolved(side[index])]) {
            [Node::Real(bits), Node::Real(same)] if bits == same => Some(f64::from_bits(*bits)),
            _ => None,
        };
        let (index, constant) = match (function, constant(0), constant(1)) {
            (Function::WholeToDouble, ..) => return self.whole_as_real([one[0], other[0]], 53),
            (Function::WholeToFloat, ..) => return self.whole_as_real([one[0], other[0]], 24),
            (Function::Negate | Function::ToFloat, ..) => (0, 0.0),
            (_, _, Some(constant)) => (0, constant),
            (_, Some(constant), _) => (1, constant),
            _ => return Ok(None),
        };
        let inner = self.monotone([one[index], other[index]], depth + 1)?;
        Ok(inner.and_then(|inner| inner.then(function, constant, index == 0)))
    }

    /// The conversion of two integers, if that many binary digits hold all their values.
    fn whole_as_real(&mut self, arguments: [NodeId; 2], digits: u32) -> Result<Option<Monotone>> {
        let [one, other] = [self.span(arguments[0])?.0.integers(), self.span(arguments[1])?.0.integers()];
        let ends = [one.0.min(other.0), one.1.max(other.1)];
        let is_exact = ends.iter().all(|end| end.abs() <= 1 << digits);
        let ends = ends.map(|end| end as f64);
        Ok(is_exact.then_some(Monotone { arguments, is_rising: true, ends, gap: 1.0, unit: 1.0 }))
    }
}
