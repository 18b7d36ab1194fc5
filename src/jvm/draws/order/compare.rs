//! Turns a comparison of two values into one of two draws, where the two have the same result at every point.
//!
//! `None` means that it is no such comparison. The caller then halves ranges, as it does without this reduction.

use super::facts::Fact;
use super::system::Signs;
use crate::jvm::draws::function::Function;
use crate::jvm::draws::node::{Form, Graph, Node, NodeId};
use crate::jvm::draws::table::Wanted;
use crate::jvm::range::{Law, Range};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// Minima and maxima are taken apart in a question of at most this many nodes.
const MOST_NODES: usize = 1 << 9;

/// The results for less, equal and greater.
type Answers = [i8; 3];

fn flipped_if(is_flipped: bool, [less, equal, greater]: Answers) -> Answers {
    if is_flipped { [greater, equal, less] } else { [less, equal, greater] }
}

/// Whether a question compares minima and maxima of uniform draws and constants, among which equal numbers are identical.
fn has_only_extremes(question: &Graph) -> bool {
    let is_extreme = |node: &Node| matches!(node, Node::Apply(Function::Min | Function::Max, _));
    let is_plain = |node: &Node| match *node {
        Node::Draw(range) => range.law.is_uniform(),
        Node::Real(bits) => !f64::from_bits(bits).is_nan() && bits != (-0f64).to_bits(),
        _ => matches!(node, Node::Apply(Function::Order(_), _)),
    };
    question.0.len() <= MOST_NODES
        && question.0.iter().any(is_extreme)
        && question.0.iter().all(|node| is_extreme(node) || is_plain(node))
}

impl Vm {
    /// Answers a comparison that the ranges of its draws leave open. `question` is a copy of all that it depends on.
    pub(in crate::jvm::draws) fn relate(&mut self, node: NodeId, question: &Graph, draws: usize) -> Result<Option<i8>> {
        let Node::Apply(Function::Order(all @ [less, equal, greater, _]), sides) = self.state.draws.graph[node] else {
            return Ok(None);
        };
        // One draw is cut exactly where it meets a constant, but not where it meets itself.
        let has_constant = || question.0.iter().any(|node| matches!(node, Node::Real(_)));
        if has_only_extremes(question) && (draws > 1 || !has_constant()) {
            self.note_reduction(Shortcut::Order);
            let [left, right] = [self.extreme(sides[0])?, self.extreme(sides[1])?];
            return self.order(all, left, right).map(Some);
        }
        if draws < 2 {
            return Ok(None);
        }
        if self.span(sides[0])?.0.is_whole() {
            return self.relate_integers([less, equal, greater], sides);
        }
        let Some(function) = self.monotone(sides, 0)? else { return Ok(None) };
        let answers = flipped_if(!function.is_rising, [less, equal, greater]);
        match self.state.draws.graph.range(function.arguments[0]) {
            Some(range) if range.law != Law::Whole => self.relate_draws(answers, function.arguments),
            _ => self.relate_integers(answers, function.arguments),
        }
    }

    /// The draw or constant that a minimum or a maximum is.
    fn extreme(&mut self, node: NodeId) -> Result<NodeId> {
        let node = self.state.draws.graph.resolved(node);
        let Node::Apply(function, [one, other]) = self.state.draws.graph[node] else { return Ok(node) };
        let [one, other] = [self.extreme(one)?, self.extreme(other)?];
        let answers = if function == Function::Min { [1, 1, 0, 0] } else { [0, 1, 1, 0] };
        let chosen = if self.order(answers, one, other)? == 1 { one } else { other };
        self.state.draws.graph.replace(node, Node::Same(chosen));
        Ok(chosen)
    }

    fn relate_integers(&mut self, answers: Answers, [left, right]: [NodeId; 2]) -> Result<Option<i8>> {
        let graph = &self.state.draws.graph;
        let difference = graph.form(left).plus(-1, &graph.form(right));
        let Form { constant, ref terms } = difference;
        let [(factor, x), (other_factor, y)] = terms[..] else { return self.relate_digits(answers, difference) };
        if factor.abs() != other_factor.abs() {
            return Ok(None);
        }
        // The difference has the sign of `sign * x + offset - y`, or the opposite one. A remainder turns a tie into greater.
        let [less, equal, greater] = answers;
        let answers = [less, if constant % factor == 0 { equal } else { greater }, greater];
        let direction = -other_factor.signum();
        let (sign, offset) = (direction * factor.signum(), direction * constant.div_euclid(factor.abs()));
        let answers = flipped_if(direction < 0, answers);
        match [&graph[x], &graph[y]] {
            [Node::Draw(_), Node::Draw(_)] if (sign, offset) == (1, 0) => self.relate_draws(answers, [x, y]),
            [Node::Draw(_), Node::Draw(_)] => {
                let draws = &self.state.draws;
                if draws.is_seen(x) || draws.is_seen(y) || draws.facts.connected(&[x]).contains(&y) {
                    return Ok(None);
                }
                let mut ways = [(x, offset), (y, -sign * offset)];
                ways.sort_by_key(|way| draws.facts.mention(way.0));
                if ways.into_iter().any(|(draw, offset)| self.shift(draw, sign, offset)) {
                    return Err(Trap::Resume);
                }
                Ok(None)
            }
            [
                &Node::Apply(function @ (Function::DoubleBits | Function::FloatBits), [x, _]),
                &Node::Apply(same, [y, _]),
            ] if function == same && (sign, offset) == (1, 0) => {
                // The bits of numbers without a sign ascend with them.
                let spans = [self.span(x)?.0.reals(), self.span(y)?.0.reals()];
                if spans.iter().any(|span| span.nan || span.low.is_sign_negative()) {
                    return Ok(None);
                }
                self.order([answers[0], answers[1], answers[2], 0], x, y).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Compares numbers of several digits, such as the halves of UUIDs, by their leading digits. If those are equal, they
    /// become one draw and cancel.
    fn relate_digits(&mut self, [less, _, greater]: Answers, difference: Form) -> Result<Option<i8>> {
        const TIE: i8 = i8::MAX;
        let weight = difference.terms.iter().map(|term| term.0.abs()).max().unwrap_or(0);
        let graph = &self.state.draws.graph;
        let digit = |factor| difference.terms.iter().find(|it| it.0 == factor && graph.range(it.1).is_some());
        let (Some(&(_, x)), Some(&(_, y))) = (digit(weight), digit(-weight)) else { return Ok(None) };
        let (least, most) = self.bounds(&difference.plus(-weight, &x.into()).plus(weight, &y.into()))?;
        if least <= -weight || most >= weight {
            return Ok(None);
        }
        Ok(self.relate_draws([less, TIE, greater], [x, y])?.filter(|&answer| answer != TIE))
    }

    /// Rewrites an integer draw `d`, and each that facts connect it with, in terms of a new draw `sign * d + offset`.
    /// Tells whether the new ranges fit.
    fn shift(&mut self, draw: NodeId, sign: i128, offset: i128) -> bool {
        let component = self.state.draws.component_of(draw);
        let shifted = |range: &Range| {
            let [one, other] = [range.low, range.high].map(|end| i64::try_from(sign * i128::from(end) + offset).ok());
            Some(Range::whole(one?.min(other?), one?.max(other?)))
        };
        let Some(ranges) = component.system.ranges.iter().map(shifted).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let draws = &mut self.state.draws;
        for (&old, range) in component.nodes.iter().zip(ranges) {
            let new = draws.graph.add(Node::Draw(range));
            draws.graph.replace(old, Node::Sum(Form::from(-sign * offset).plus(sign, &new.into())));
            draws.pass_origin(old, new, &format!("{sign} {offset}"));
            for Fact { left, right, signs } in &mut draws.facts.0 {
                if *left == old {
                    (*left, *signs) = (new, if sign < 0 { signs.flipped() } else { *signs });
                } else if *right == old {
                    *right = new;
                }
            }
        }
        true
    }

    fn relate_draws(&mut self, answers: Answers, [x, y]: [NodeId; 2]) -> Result<Option<i8>> {
        let draws = &self.state.draws;
        let component = draws.component_of(x);
        let possible = match (component.nodes.iter().position(|&node| node == y), draws.graph.range(y)) {
            (Some(0), _) => Signs::EQUAL,
            (Some(other), _) => component.system.possible(&component.system.closure(), 0, other),
            (None, range) => range.map_or(Signs::ANY, |range| Signs::between(component.system.ranges[0], range)),
        };
        let mut results = Signs::EACH.into_iter().zip(answers).filter(|it| possible.allows(it.0)).map(|it| it.1);
        let first = results.next();
        if results.all(|result| Some(result) == first) {
            return Ok(first);
        }
        // The worst scheduler knows the values, and so the result, before this choice would be made.
        if draws.is_seen(x) || draws.is_seen(y) {
            return Ok(None);
        }
        Err(self.want(Wanted::Relation([x, y], answers)))
    }
}
