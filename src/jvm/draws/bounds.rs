//! Draws whose bound is itself lazy, as part of the reduction `order`.
//!
//! Such a draw is uniform below its bound, whatever that is, and nothing else is ever known about it. A question that its
//! whole range does not decide first looks at the bound, which makes it an ordinary draw.

use super::function::Function;
use super::node::{Form, Graph, Node, NodeId, Subgraph};
use super::values::bits_of;
use crate::jvm::classfile::Kind;
use crate::jvm::range::Range;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// A bound may depend on this many such draws. A longer row of them is cut by looking, so that a loop can close.
const LONGEST_ROW: usize = 64;
/// A bound that is at most this far from the origin is looked at at once. Trying each is affordable, and states then
/// meet, which they seldom do if the bound has to be looked at later.
const NARROW_BOUND: i128 = 1 << 12;
/// How many draws in a row are replaced by their bounds to decide a comparison.
const SUBSTITUTIONS: u32 = 4;
/// Only forms with this many terms and with such small factors are tried, so that nothing overflows.
const MOST_TERMS: usize = 4;
const LARGEST_FACTOR: i128 = 1 << 16;

pub fn is_bounded(node: &Node) -> bool {
    matches!(node, Node::Below(..))
}

impl Vm {
    pub(super) fn has_lazy_bound(&self, node: NodeId) -> bool {
        Subgraph::of(&self.state.draws.graph, node).graph.0.iter().any(is_bounded)
    }

    /// Serves a native that draws from `origin` up to the lazy number in its operand `slot`. If the draw cannot be made at
    /// once, the number is made plain. Either way the result is [`Trap::Resume`] or a stop.
    pub(in crate::jvm) fn draw_below(&mut self, kind: Kind, origin: i64, slot: u16, may_defer: bool) -> Result<u64> {
        let bound = self.operand(slot);
        let may_defer = may_defer && self.orders_freely();
        if may_defer {
            self.note_reduction(Shortcut::Order);
        }
        if may_defer && self.compare([0, 0, 1, 0], kind, [bound, origin as u64])? == 1 {
            let form = self.integer(kind, bound)?;
            let form = self.signed(&form, bits_of(kind))?;
            let node = self.sum(form);
            let Graph(nodes) = Subgraph::of(&self.state.draws.graph, node).graph;
            // A witness is computed without the library.
            let needs_library =
                |it: &Node| matches!(it, Node::Apply(Function::Pow | Function::Hypot | Function::Cbrt, _));
            let (low, high) = self.span(node)?.0.integers();
            if low < high
                && high - i128::from(origin) > NARROW_BOUND
                && nodes.iter().filter(|it| is_bounded(it)).count() < LONGEST_ROW
                && !nodes.iter().any(needs_library)
            {
                let name = if kind == Kind::Int { "nextInt" } else { "nextLong" };
                let call = || match origin {
                    0 => format!("{name}(a drawn bound)"),
                    _ => format!("{name}({origin}, a drawn bound)"),
                };
                return self.add_draw(Node::Below(origin, node), Range::whole(origin, (high - 1) as i64), call);
            }
        }
        let plain = self.settle(kind, bound)?;
        self.set_operand(slot, plain);
        Err(Trap::Resume)
    }

    /// `Math.min` or `Math.max` of integers as an expression, if a comparison might have to look at a bound.
    pub(super) fn bounded_extreme(&mut self, function: Function, kind: Kind, slots: [u64; 2]) -> Result<Option<u64>> {
        if !slots.iter().filter_map(|&slot| self.state.draws.node(slot)).any(|node| self.has_lazy_bound(node)) {
            return Ok(None);
        }
        let mut arguments = [NodeId(0); 2];
        for (argument, slot) in arguments.iter_mut().zip(slots) {
            let form = self.integer(kind, slot)?;
            let form = self.signed(&form, bits_of(kind))?;
            *argument = self.sum(form);
        }
        for answers in [[1, 1, 0], [1, 0, 0]] {
            if let Some(is_less) = self.decided_by_bounds(answers, arguments)? {
                return Ok(Some(slots[usize::from((is_less == 1) != (function == Function::Least))]));
            }
        }
        let extreme = self.state.draws.graph.add(Node::Apply(function, arguments));
        self.integer_slot(kind, &extreme.into()).map(Some)
    }

    /// Answers a question that depends on a draw with a lazy bound, or else looks at the oldest such bound.
    pub(super) fn ask_bounded(&mut self, node: NodeId, oldest: NodeId) -> Result<i128> {
        if let Some(value) = self.span(node)?.0.single() {
            return Ok(value);
        }
        if let Node::Apply(Function::Order([less, equal, greater, _]), sides) = self.state.draws.graph[node]
            && self.span(sides[0])?.0.is_whole()
            && let Some(answer) = self.decided_by_bounds([less, equal, greater], sides)?
        {
            return Ok(answer.into());
        }
        if let Node::Below(origin, bound) = self.state.draws.graph[oldest] {
            let bound = self.expanded(self.state.draws.graph.form(bound))?;
            let last = (self.value_of(&bound)? - 1) as i64;
            self.state.draws.graph.replace(oldest, Node::within(Range::whole(origin, last)));
        }
        Err(Trap::Resume)
    }

    /// The one of `answers`, for less, equal and greater, that two integers have at every point.
    fn decided_by_bounds(&mut self, answers: [i8; 3], [left, right]: [NodeId; 2]) -> Result<Option<i8>> {
        let graph = &self.state.draws.graph;
        let difference = graph.form(left).plus(-1, &graph.form(right));
        let (least, most) = (-self.most(&difference.times(-1), SUBSTITUTIONS)?, self.most(&difference, SUBSTITUTIONS)?);
        let is_possible = [least < 0, least <= 0 && 0 <= most, most > 0];
        let mut results = answers.into_iter().zip(is_possible).filter(|it| it.1).map(|it| it.0);
        let first = results.next();
        Ok(first.filter(|&first| results.all(|result| result == first)))
    }

    /// At least the greatest value of a form. A draw is less than its bound, and a minimum at most each of its arguments.
    fn most(&mut self, form: &Form, substitutions: u32) -> Result<i128> {
        let mut most = self.bounds(form)?.1;
        if substitutions == 0
            || form.terms.len() > MOST_TERMS
            || form.terms.iter().any(|it| it.0.abs() > LARGEST_FACTOR)
        {
            return Ok(most);
        }
        for &(factor, node) in &form.terms {
            let graph = &self.state.draws.graph;
            let substitutes = match graph[node] {
                Node::Below(_, bound) if factor > 0 => vec![graph.form(bound).plus(-1, &1.into())],
                Node::Apply(Function::Least, arguments) if factor > 0 => arguments.map(|it| graph.form(it)).into(),
                Node::Apply(Function::Greatest, arguments) if factor < 0 => arguments.map(|it| graph.form(it)).into(),
                _ => Vec::new(),
            };
            for substitute in substitutes {
                let wider = form.clone().plus(-factor, &node.into()).plus(factor, &substitute);
                most = most.min(self.most(&wider, substitutions - 1)?);
            }
        }
        Ok(most)
    }
}
