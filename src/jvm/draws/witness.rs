//! Gives each lazy draw of a counterexample a value that leads along the same path, to show and to replay.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::node::{Node, NodeId};
use crate::jvm::range::{Law, Range};
use crate::jvm::vm::Vm;

pub struct Witness {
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
        if let Some(trace_lines) = &self.log.trace {
            self.state.draws.witnessed.push((self.lazy.witnesses.len() as u32, draw));
            let point =
                self.lazy.witness_source.as_mut().map_or_else(|| range.typical_point(), |it| range.random_point(it));
            self.lazy.witnesses.push(Witness { range, point, trace_line: trace_lines.len() - 1 });
        }
    }

    pub(super) fn update_witnesses(&mut self) {
        let (graph, random) = (&self.state.draws.graph, &mut self.lazy.witness_source);
        for &(index, draw) in &self.state.draws.witnessed {
            let Some(witness) = self.lazy.witnesses.get_mut(index as usize) else { continue };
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
        let witnesses = std::mem::take(&mut self.lazy.witnesses);
        for &Witness { range, point, trace_line } in &witnesses {
            if let Some(trace_line) = self.log.trace.as_mut().and_then(|trace_lines| trace_lines.get_mut(trace_line)) {
                trace_line.text += &shown(range.law, point);
            }
        }
        witnesses.iter().map(|witness| witness.range.answer(witness.point)).collect()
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
