//! Decides how to split the draws that a value depends on, so that the value becomes known.
//!
//! One draw is cut exactly where the value changes. Of several, the one that matters most is halved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::function::{Function, Library};
use super::interval::{Span, evaluate};
use super::mass::Integrals;
use super::node::{Graph, Node, NodeId};
use crate::jvm::choice::Odds;
use crate::jvm::range::{Law, Range};

/// The most parts with a known value in one split. What is left over is halved a few times, and split on demand.
const KNOWN_PARTS: usize = super::FEW as usize;
const HALVINGS: usize = 4;
/// The most nodes that one split evaluates, and the most evaluations that it spends on one part.
const WORK: usize = 1 << 20;
const EVALUATIONS_PER_PART: usize = 1 << 12;
/// A floating-point draw is not enumerated into more values than this.
const REAL_VALUES: f64 = (1 << 24) as f64;
/// With more draws than this, their influence is not measured.
const MEASURED_DRAWS: usize = 16;
/// The most nodes and parts in remembered plans.
const REMEMBERED: usize = 1 << 14;

pub enum Plan {
    Known(i128),
    Split(Split),
    /// No search could try enough of the values.
    Hopeless,
}

pub struct Split {
    /// The position of the draw among those of the question.
    pub draw: usize,
    /// Ascending, each with the value there if it is known.
    pub parts: Vec<(Range, Option<i128>)>,
    pub odds: Odds,
}

#[derive(Default)]
pub struct Planner {
    plans: FxHashMap<Graph, Rc<Plan>>,
    remembered: usize,
    pub integrals: Integrals,
}

/// A question whose draws are being tried in other ranges.
struct Trial<'a> {
    graph: Graph,
    spans: Vec<Span>,
    library: Library<'a>,
}

impl Planner {
    pub fn recall(&self, question: &Graph) -> Option<Rc<Plan>> {
        self.plans.get(question).cloned()
    }

    pub fn remember(&mut self, question: Graph, plan: Rc<Plan>) {
        if self.remembered > REMEMBERED {
            self.plans.clear();
            self.remembered = 0;
        }
        self.remembered += question.0.len() + if let Plan::Split(split) = &*plan { split.parts.len() / 4 } else { 0 };
        self.plans.insert(question, plan);
    }

    /// The question is the graph's last node.
    pub fn plan(&mut self, question: &Graph, library: Library<'_>) -> Plan {
        let mut trial = Trial { graph: question.clone(), spans: Vec::new(), library };
        let span = trial.evaluate();
        if let Some(value) = span.single() {
            return Plan::Known(value);
        }
        let draws = (0..).map(NodeId).zip(&question.0).filter_map(|(id, node)| match *node {
            Node::Draw(range) => Some((id, range)),
            _ => None,
        });
        let draws: Vec<_> = draws.collect();
        if is_hopeless(question, &draws, span) {
            return Plan::Hopeless;
        }
        let (draw, parts) = match draws[..] {
            [] => return Plan::Hopeless,
            [(id, range)] => (0, trial.scan(id, range)),
            _ => {
                let draw = trial.most_influential(&draws);
                (draw, draws[draw].1.halves().map(|half| (half, None)).into())
            }
        };
        if let [(_, Some(value))] = parts[..] {
            return Plan::Known(value);
        }
        let ranges: Vec<Range> = parts.iter().map(|part| part.0).collect();
        Plan::Split(Split { draw, parts, odds: self.integrals.odds(&ranges) })
    }
}

fn is_hopeless(question: &Graph, draws: &[(NodeId, Range)], span: Span) -> bool {
    let reals = draws.iter().filter(|draw| draw.1.law != Law::Whole);
    let is_integer = matches!(
        (span, question.0.last()),
        (Span::Whole(..), _)
            | (_, Some(Node::Apply(Function::Floor | Function::Ceil | Function::Rint | Function::Signum, _)))
    );
    let values = if is_integer { span.width() } else { f64::INFINITY };
    values.min(reals.map(|draw| draw.1.width() as f64 + 1.0).product()) > REAL_VALUES
}

impl Trial<'_> {
    fn evaluate(&mut self) -> Span {
        evaluate(&self.graph, &mut self.spans, self.library)
    }

    /// Cuts the range from the left into the longest parts on which the value is constant.
    fn scan(&mut self, draw: NodeId, range: Range) -> Vec<(Range, Option<i128>)> {
        let mut parts: Vec<(Range, Option<i128>)> = Vec::new();
        let mut pending = vec![range];
        let (mut in_all, mut for_part) = ((WORK / self.graph.0.len()).max(256), EVALUATIONS_PER_PART);
        while let Some(piece) = pending.pop() {
            self.graph.replace(draw, Node::Draw(piece));
            let value = self.evaluate().single();
            let continues = value.is_some() && parts.last().is_some_and(|last| last.1 == value);
            if in_all == 0 || for_part == 0 || value.is_some() && !continues && parts.len() == KNOWN_PARTS {
                let mut rest = vec![Range { high: range.high, ..piece }];
                for _ in 0..HALVINGS {
                    let halve = |it: Range| if it.width() == 0 { vec![it] } else { it.halves().into() };
                    rest = rest.into_iter().flat_map(halve).collect();
                }
                parts.extend(rest.into_iter().map(|part| (part, None)));
                break;
            }
            (in_all, for_part) = (in_all - 1, for_part - 1);
            match parts.last_mut() {
                Some(last) if continues => last.0.high = piece.high,
                _ if value.is_some() || piece.width() == 0 => {
                    parts.push((piece, value));
                    for_part = EVALUATIONS_PER_PART;
                }
                _ => pending.extend(piece.cut_after(piece.middle_point()).into_iter().rev()),
            }
        }
        parts
    }

    /// How far the question is from being decided.
    fn uncertainty(&mut self) -> f64 {
        self.evaluate();
        let width = |node: NodeId| self.spans[node.0 as usize].width();
        match self.graph.0.last() {
            Some(&Node::Apply(_, [left, right])) => width(left) + width(right),
            _ => width(NodeId(self.graph.0.len() as u32 - 1)),
        }
    }

    /// The draw whose value would tell most or, if none would tell much, the widest.
    fn most_influential(&mut self, draws: &[(NodeId, Range)]) -> usize {
        let greatest = |scores: Vec<f64>| {
            let best = scores.into_iter().enumerate().rev().max_by(|one, other| one.1.total_cmp(&other.1));
            best.unwrap_or_default()
        };
        let before = self.uncertainty();
        if draws.len() <= MEASURED_DRAWS && before.is_finite() {
            let gain = |&(id, range): &(NodeId, Range)| {
                let middle = range.halves()[0].high;
                self.graph.replace(id, Node::Draw(Range { low: middle, high: middle, ..range }));
                let after = self.uncertainty();
                self.graph.replace(id, Node::Draw(range));
                before - after
            };
            let (draw, gain) = greatest(draws.iter().map(gain).collect());
            if gain > before / (4 * draws.len()) as f64 {
                return draw;
            }
        }
        let size = |range: Range| Span::from(range).width() / if range.law == Law::Whole { 2f64.powi(32) } else { 1.0 };
        greatest(draws.iter().map(|draw| size(draw.1)).collect()).0
    }
}
