//! Gives the draws of a state values that agree with each other: they satisfy all facts, the forgotten ones too, and lie
//! below their bounds.
//!
//! A draw gets its value when that is first needed, from its distribution given the values so far.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use rand::RngCore;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use super::interval::{Span, of_node};
use super::node::{Node, NodeId};
use super::order::{Facts, GENEROUS, Marginal};
use super::table::Draws;
use crate::jvm::range::{Law, Range};

pub struct Solution<'a> {
    draws: &'a Draws,
    /// Without it, each draw gets a typical value.
    random: Option<&'a mut Xoshiro256PlusPlus>,
    /// The position of the retired facts that constrain a draw.
    retired: FxHashMap<NodeId, usize>,
    /// Each holds one value.
    values: FxHashMap<NodeId, Span>,
}

impl<'a> Solution<'a> {
    pub fn new(draws: &'a Draws, random: Option<&'a mut Xoshiro256PlusPlus>) -> Self {
        let retired =
            draws.retired.iter().enumerate().flat_map(|(index, it)| it.draws.iter().map(move |&it| (it, index)));
        Self { draws, random, retired: retired.collect(), values: FxHashMap::default() }
    }

    /// The value of a node that was a draw of this law.
    pub fn point(&mut self, node: NodeId, law: Law) -> i64 {
        match self.value(node) {
            Span::Whole(value, _) => value as i64,
            Span::Real(reals) => law.point(reals.low),
        }
    }

    fn value(&mut self, node: NodeId) -> Span {
        if let Some(&value) = self.values.get(&node) {
            return value;
        }
        let draws = self.draws;
        let value = match draws.graph[node] {
            Node::Draw(range) => match self.retired.get(&node).map(|&index| &draws.retired[index]) {
                Some(retired) => self.related(node, range, &retired.facts, |it| retired.draws.contains(&it)),
                None if draws.facts.mention(node) => self.related(node, range, &draws.facts, |_| true),
                None => self.free(range),
            }
            .into(),
            Node::Below(origin, bound) => {
                let last = self.point(bound, Law::Whole).saturating_sub(1);
                self.free(Range::whole(origin, last.max(origin))).into()
            }
            ref other => of_node(other, |operand| self.value(operand), &mut |_, _, _| f64::NAN),
        };
        self.values.insert(node, value);
        value
    }

    fn free(&mut self, range: Range) -> Range {
        range.at(self.random.as_mut().map_or_else(|| range.typical_point(), |it| range.random_point(it)))
    }

    /// The nodes that are not open get their values first, and elsewhere.
    fn related(&mut self, draw: NodeId, range: Range, facts: &Facts, is_open: impl Fn(NodeId) -> bool) -> Range {
        let nodes = facts.connected(&[draw]);
        let range_of = |&node: &NodeId| match self.draws.graph.range(node) {
            Some(range) if is_open(node) && !self.values.contains_key(&node) => range,
            _ => range.at(self.point(node, range.law)),
        };
        let marginal = Marginal::new(&facts.system(&nodes, nodes.iter().map(range_of).collect()), 0);
        // If counting fails, the plain run of the counterexample shows that its values are wrong.
        self.quantile(&marginal, range).unwrap_or_else(|| self.free(range))
    }

    /// The point of a random solution, or of the middle one.
    fn quantile(&mut self, marginal: &Marginal, mut range: Range) -> Option<Range> {
        let total = marginal.up_to(range.high, &mut { GENEROUS })?.unsigned_abs();
        let index: IBig = match &mut self.random {
            _ if total.is_zero() => return None,
            None => ((total - UBig::ONE) / 2u8).into(),
            Some(random) => {
                let mut bytes = vec![0; total.bit_len() / 8 + 16];
                random.fill_bytes(&mut bytes);
                (UBig::from_le_bytes(&bytes) % total).into()
            }
        };
        while range.width() > 0 {
            let [lower, upper] = range.halves();
            range = if index < marginal.up_to(lower.high, &mut { GENEROUS })? { lower } else { upper };
        }
        Some(range)
    }
}
