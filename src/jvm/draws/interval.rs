//! Interval arithmetic: what a value can be while each draw stays in its range. On single points it is exact.
//!
//! Java's arithmetic rounds monotonically, and it requires the same of `log`, `exp`, `pow`, `hypot` and the trigonometric
//! functions. So wherever the mathematical function is monotone in each argument, the corners give its extremes.

use std::cmp::{max_by, min_by};

use smallvec::SmallVec;

use super::function::{Function, Library};
use super::node::{Graph, Node, NodeId};
use crate::jvm::range::{Law, Range};
use crate::jvm::strictmath;

const LEAST: f64 = f64::from_bits(1);
/// Twice the error, in units of the last place, that Java allows the functions that it does not require to be monotone.
const SLACK: usize = 6;
/// A stretch shorter than this holds at most one zero of a sine.
const SHORT: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub enum Span {
    Whole(i128, i128),
    Real(Reals),
}

/// The doubles from `low` to `high`, where -0 lies below 0, and perhaps NaN.
#[derive(Clone, Copy, Debug)]
pub struct Reals {
    pub low: f64,
    pub high: f64,
    pub nan: bool,
}

type Piece = [f64; 2];

impl Reals {
    const NONE: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, nan: false };

    fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut reals = Self::NONE;
        values.into_iter().for_each(|value| reals.include(value));
        reals
    }

    #[inline]
    fn include(&mut self, value: f64) {
        if value.is_nan() {
            self.nan = true;
        } else {
            self.low = min_by(self.low, value, f64::total_cmp);
            self.high = max_by(self.high, value, f64::total_cmp);
        }
    }

    fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    /// Parts of one sign, with each zero, each infinity and NaN by itself. `at_one` also sets 1 and -1 apart.
    #[inline]
    fn pieces(self, at_one: bool) -> SmallVec<[Piece; 4]> {
        const INFINITY: Piece = [f64::INFINITY; 2];
        const PLAIN: &[Piece] = &[[0.0; 2], [LEAST, f64::MAX], INFINITY];
        const FINE: &[Piece] = &[[0.0; 2], [LEAST, 1f64.next_down()], [1.0; 2], [1f64.next_up(), f64::MAX], INFINITY];
        let mut pieces = SmallVec::new();
        if self.low.to_bits() == self.high.to_bits() || !at_one && self.low > 0.0 && self.high.is_finite() {
            pieces.extend(self.has_numbers().then_some([self.low, self.high]));
        } else {
            for &[least, most] in if at_one { FINE } else { PLAIN } {
                for [least, most] in [[least, most], [-most, -least]] {
                    let piece = [max_by(least, self.low, f64::total_cmp), min_by(most, self.high, f64::total_cmp)];
                    pieces.extend(piece[0].total_cmp(&piece[1]).is_le().then_some(piece));
                }
            }
        }
        pieces.extend(self.nan.then_some([f64::NAN; 2]));
        pieces
    }
}

impl From<Range> for Span {
    fn from(Range { law, low, high }: Range) -> Self {
        match law {
            Law::Whole => Self::Whole(low.into(), high.into()),
            _ => Self::Real(Reals { low: law.number(low), high: law.number(high), nan: false }),
        }
    }
}

impl Span {
    /// The one value that it holds: an integer, or the bits of a double.
    pub fn single(self) -> Option<i128> {
        match self {
            Self::Whole(low, high) => (low == high).then_some(low),
            Self::Real(reals) if reals.nan => (!reals.has_numbers()).then_some(f64::NAN.to_bits().into()),
            Self::Real(Reals { low, high, .. }) => (low.to_bits() == high.to_bits()).then_some(low.to_bits().into()),
        }
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Whole(..))
    }

    pub fn integers(self) -> (i128, i128) {
        match self {
            Self::Whole(low, high) => (low, high),
            Self::Real(_) => (0, 0),
        }
    }

    pub fn reals(self) -> Reals {
        match self {
            Self::Whole(low, high) => Reals { low: low as f64, high: high as f64, nan: false },
            Self::Real(reals) => reals,
        }
    }

    pub fn width(self) -> f64 {
        match self {
            Self::Whole(low, high) => high.abs_diff(low) as f64,
            Self::Real(Reals { low, high, .. }) => (high - low).max(0.0),
        }
    }
}

/// Fills `spans` with that of each node of a graph whose operands come first, and gives the last.
pub fn evaluate(graph: &Graph, spans: &mut Vec<Span>, library: Library<'_>) -> Span {
    spans.clear();
    for node in &graph.0 {
        let span = of_node(node, |operand| spans[operand.0 as usize], library);
        spans.push(span);
    }
    spans.last().copied().unwrap_or(Span::Whole(0, 0))
}

/// The span of a node, given those of its operands.
#[inline]
pub fn of_node(node: &Node, mut span: impl FnMut(NodeId) -> Span, library: Library<'_>) -> Span {
    match *node {
        Node::Draw(range) => range.into(),
        Node::Below(origin, bound) => Span::Whole(origin.into(), span(bound).integers().1 - 1),
        Node::Same(other) => span(other),
        Node::Real(bits) => Span::Real(Reals::of([f64::from_bits(bits)])),
        Node::Sum(ref form) => {
            let (mut low, mut high) = (form.constant, form.constant);
            for &(factor, term) in &form.terms {
                let (least, most) = span(term).integers();
                low += (factor * least).min(factor * most);
                high += (factor * least).max(factor * most);
            }
            Span::Whole(low, high)
        }
        Node::Apply(function, [x, y]) => apply(function, span(x), span(y), x == y, library),
    }
}

fn hull(values: impl IntoIterator<Item = i128>) -> Span {
    let (low, high) = values.into_iter().fold((i128::MAX, i128::MIN), |(low, high), it| (low.min(it), high.max(it)));
    Span::Whole(low, high)
}

/// `same` says that the two arguments are always equal.
fn apply(function: Function, left: Span, right: Span, same: bool, library: Library<'_>) -> Span {
    let ((a, b), (c, d)) = (left.integers(), right.integers());
    match function {
        Function::Order(answers) => {
            let possible = answers.into_iter().zip(orders(left, right, same));
            hull(possible.filter_map(|(answer, is_possible)| is_possible.then_some(answer.into())))
        }
        Function::Product if same => hull([a * a, b * b, 0.clamp(a, b).pow(2)]),
        Function::Product => hull([a * c, a * d, b * c, b * d]),
        Function::FloorQuotient => Span::Whole(a.div_euclid(c), b.div_euclid(c)),
        Function::Least => Span::Whole(a.min(c), b.min(d)),
        Function::Greatest => Span::Whole(a.max(c), b.max(d)),
        Function::WholeToDouble => Span::Real(left.reals()),
        Function::WholeToFloat => Span::Real(Reals::of([a, b].map(|end| (end as f32).into()))),
        _ if function.whole(0.0).is_some() => {
            hull(left.reals().pieces(false).into_iter().flatten().filter_map(|end| function.whole(end)).map(i128::from))
        }
        _ => Span::Real(real(function, left.reals(), right.reals(), same, library)),
    }
}

/// Whether the first can be less, equal, greater, and not comparable.
fn orders(left: Span, right: Span, same: bool) -> [bool; 4] {
    if let (Span::Whole(a, b), Span::Whole(c, d)) = (left, right) {
        return [!same && a < d, a <= d && c <= b, !same && b > c, false];
    }
    let (x, y) = (left.reals(), right.reals());
    let ordered = x.has_numbers() && y.has_numbers();
    let differ = ordered && !same;
    [differ && x.low < y.high, ordered && x.low <= y.high && y.low <= x.high, differ && x.high > y.low, x.nan || y.nan]
}

fn real(function: Function, left: Reals, right: Reals, same: bool, library: Library<'_>) -> Reals {
    let at_one = matches!(function, Function::Pow | Function::Log1p | Function::Asin | Function::Acos);
    let is_diagonal = same && !matches!(function, Function::Pow | Function::Atan2);
    let (mut result, rights) = (Reals::NONE, if is_diagonal { SmallVec::new() } else { right.pieces(false) });
    let ends = |piece: Piece| piece.into_iter().take(1 + usize::from(piece[0] < piece[1]));
    for x in left.pieces(at_one) {
        if is_diagonal {
            let values = Reals::of(ends(x).map(|end| function.real(end, end, library)));
            result.nan |= values.nan;
            if values.has_numbers() {
                widened(function, x, values).into_iter().for_each(|end| result.include(end));
            }
        }
        for &y in &rights {
            ends(x).for_each(|x| ends(y).for_each(|y| result.include(function.real(x, y, library))));
            between_corners(function, x, y).iter().for_each(|&value| result.include(value));
        }
    }
    result
}

/// The extremes of a function of one argument, given its values at the ends of a piece.
fn widened(function: Function, [from, to]: Piece, Reals { low, high, .. }: Reals) -> Piece {
    let crosses_zero = |wave: fn(f64) -> f64| (wave(from) < 0.0) != (wave(to) < 0.0);
    let turning = |slope: fn(f64) -> f64| match (to - from < SHORT, crosses_zero(slope)) {
        (false, _) => [-1.0, 1.0],
        (true, false) => [low, high],
        (true, true) if slope(from) < 0.0 => [-1.0, high],
        (true, true) => [low, 1.0],
    };
    let slackened = |least: f64, most: f64| {
        let (low, high) = (0..SLACK).fold((low, high), |(low, high), _| (low.next_down(), high.next_up()));
        [low.max(least), high.min(most)]
    };
    match function {
        _ if from >= to => [low, high],
        Function::Sin => turning(strictmath::cos),
        Function::Cos => turning(|x| -strictmath::sin(x)),
        Function::Tan if to - from >= SHORT || crosses_zero(strictmath::cos) => [-f64::MAX, f64::MAX],
        Function::Cbrt | Function::Sinh => slackened(f64::NEG_INFINITY, f64::INFINITY),
        Function::Cosh => slackened(1.0, f64::INFINITY),
        Function::Tanh => slackened(-1.0, 1.0),
        _ => [low, high],
    }
}

/// What a function of two arguments can reach on two pieces besides the values at their corners.
fn between_corners(function: Function, x: Piece, y: Piece) -> SmallVec<[f64; 3]> {
    let is_wide = |piece: Piece| piece[0] < piece[1];
    match function {
        Function::Pow if x[0].is_sign_negative() && is_wide(y) => [f64::NEG_INFINITY, f64::INFINITY, f64::NAN].into(),
        Function::Remainder if x[0].is_finite() && x[0] != 0.0 && y[0].is_finite() && y[0] != 0.0 => {
            let [near, far] = if x[0] < 0.0 { [-x[1], -x[0]] } else { x };
            let [small, large] = if y[0] < 0.0 { [-y[1], -y[0]] } else { y };
            // A quotient that is rounded down to the same integer at both extremes is that integer throughout.
            let stays = match is_wide(y) {
                true => far < small || (near / large).next_down().floor() == (far / small).floor(),
                false => far - near < small && near % small <= far % small,
            };
            let most = far.min(large.next_down());
            [0f64, most].into_iter().filter(|_| !stays).map(|end| end.copysign(x[0])).collect()
        }
        _ => SmallVec::new(),
    }
}
