//! Gives each lazy draw of a counterexample a value that leads along the same path, to show and to replay.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::node::{Node, NodeId};
use crate::jvm::range::{Law, Range};
use crate::jvm::vm::Vm;

/// Witnesses that can no longer change are reduced to their answers once there are this many more of them.
const SETTLE_AFTER: usize = 1 << 10;

/// The lazy draws of the path so far.
#[derive(Default)]
pub struct Witnesses {
    /// The choice that replays each draw, once its witness is settled.
    answers: Vec<u64>,
    /// The other witnesses, in the order of their draws.
    open: Vec<Witness>,
}

struct Witness {
    /// The position of its draw among the lazy ones.
    index: u32,
    /// The range that was drawn from.
    range: Range,
    point: i64,
    /// The index of the line of the trace that tells of the draw.
    trace_line: usize,
}

impl Vm {
    /// With a seed, later witnesses are drawn from their ranges as the program would draw them. Otherwise they are typical.
    pub fn draw_witnesses(&mut self, seed: Option<u64>) {
        self.lazy.witness_source = seed.map(Xoshiro256PlusPlus::seed_from_u64);
    }
    /// Follows a new draw if a path is being explained. The last line of the trace must be the draw's.
    pub(super) fn witness(&mut self, draw: NodeId, range: Range) {
        let Some(trace_line) = self.log.trace.as_ref().map(|lines| lines.len() - 1) else { return };
        if self.lazy.witnesses.open.len() >= 2 * self.state.draws.witnessed.len() + SETTLE_AFTER {
            let can_change: FxHashSet<_> = self.state.draws.witnessed.iter().map(|&(index, _)| index).collect();
            self.settle_witnesses(|index| !can_change.contains(&index));
        }
        let index = self.lazy.witnesses.answers.len() as u32;
        self.state.draws.witnessed.push((index, draw));
        let point =
            self.lazy.witness_source.as_mut().map_or_else(|| range.typical_point(), |it| range.random_point(it));
        self.lazy.witnesses.answers.push(0);
        self.lazy.witnesses.open.push(Witness { index, range, point, trace_line });
    }

    /// Adds the values of the chosen witnesses to their lines of the trace, and keeps only their answers.
    fn settle_witnesses(&mut self, chosen: impl Fn(u32) -> bool) {
        let Witnesses { answers, open } = &mut self.lazy.witnesses;
        for Witness { index, range, point, trace_line } in open.extract_if(.., |witness| chosen(witness.index)) {
            answers[index as usize] = range.answer(point);
            if let Some(trace_line) = self.log.trace.as_mut().and_then(|trace_lines| trace_lines.get_mut(trace_line)) {
                trace_line.text += &shown(range.law, point);
            }
        }
    }

    pub(super) fn update_witnesses(&mut self) {
        let (graph, random) = (&self.state.draws.graph, &mut self.lazy.witness_source);
        for &(index, draw) in &self.state.draws.witnessed {
            let open = &mut self.lazy.witnesses.open;
            let Ok(witness) = open.binary_search_by_key(&index, |it| it.index).map(|at| &mut open[at]) else {
                continue;
            };
            let mut point = |node: NodeId| match graph[node] {
                Node::Draw(range) => random.as_mut().map_or_else(|| range.typical_point(), |it| range.random_point(it)),
                Node::Real(bits) => witness.range.law.point(f64::from_bits(bits)),
                _ => 0,
            };
            let form = graph.form(draw);
            let terms = form.terms.iter().map(|&(factor, node)| factor * i128::from(point(node)));
            witness.point = (form.constant + terms.sum::<i128>()) as i64;
        }
    }

    /// Adds its value to the trace's line for each lazy draw so far, and gives the choice that replays each.
    pub fn take_witnesses(&mut self) -> Vec<u64> {
        self.settle_witnesses(|_| true);
        std::mem::take(&mut self.lazy.witnesses).answers
    }
}

/// What follows the name of a call in a line of the trace.
pub fn shown(law: Law, point: i64) -> String {
    match law {
        Law::Whole => format!(" -> {point}"),
        Law::Float => format!(" -> {:?}", law.number(point) as f32),
        _ => format!(" -> {:?}", law.number(point)),
    }
}
