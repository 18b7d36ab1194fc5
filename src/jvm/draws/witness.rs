//! Gives each lazy draw of a counterexample a value that leads along the same path, to show and to replay.

use std::cell::OnceCell;
use std::rc::Rc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxHashMap, FxHashSet};

use super::node::NodeId;
use super::solution::Solution;
use super::table::Draws;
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
    /// If present, it has the witness in place of `point`.
    unsolved: Option<Rc<Unsolved>>,
}

/// A copy of draws with facts. Solving those is slow, so it is left until a witness is settled.
struct Unsolved {
    draws: Draws,
    /// The index of each witness, with its draw and its law.
    witnessed: Vec<(u32, NodeId, Law)>,
    seed: Option<u64>,
    points: OnceCell<FxHashMap<u32, i64>>,
}

impl Unsolved {
    fn point(&self, index: u32) -> Option<i64> {
        let solve = || {
            let mut random = self.seed.map(Xoshiro256PlusPlus::seed_from_u64);
            let mut solution = Solution::new(&self.draws, random.as_mut());
            // Forgotten draws depend on later ones, so this order keeps the recursion shallow.
            self.witnessed.iter().rev().map(|&(index, draw, law)| (index, solution.point(draw, law))).collect()
        };
        self.points.get_or_init(solve).get(&index).copied()
    }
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
        self.lazy.witnesses.open.push(Witness { index, range, point, trace_line, unsolved: None });
    }

    /// Adds the values of the chosen witnesses to their lines of the trace, and keeps only their answers.
    fn settle_witnesses(&mut self, chosen: impl Fn(u32) -> bool) {
        let Witnesses { answers, open } = &mut self.lazy.witnesses;
        for Witness { index, range, point, trace_line, unsolved } in
            open.extract_if(.., |witness| chosen(witness.index))
        {
            let point = unsolved.and_then(|it| it.point(index)).unwrap_or(point);
            answers[index as usize] = range.answer(point);
            if let Some(trace_line) = self.log.trace.as_mut().and_then(|trace_lines| trace_lines.get_mut(trace_line)) {
                trace_line.text += &shown(range.law, point);
            }
        }
    }

    pub(super) fn update_witnesses(&mut self) {
        let (draws, random, open) = (&self.state.draws, &mut self.lazy.witness_source, &mut self.lazy.witnesses.open);
        if draws.witnessed.is_empty() {
            return;
        }
        let position =
            |&(index, draw): &(u32, NodeId)| Some((open.binary_search_by_key(&index, |it| it.index).ok()?, draw));
        let witnessed: Vec<_> = draws.witnessed.iter().filter_map(position).collect();
        if draws.facts.0.is_empty() && draws.retired.is_empty() {
            let mut solution = Solution::new(draws, random.as_mut());
            for (at, draw) in witnessed {
                (open[at].point, open[at].unsolved) = (solution.point(draw, open[at].range.law), None);
            }
            return;
        }
        let unsolved = Rc::new(Unsolved {
            draws: draws.clone(),
            witnessed: witnessed.iter().map(|&(at, draw)| (open[at].index, draw, open[at].range.law)).collect(),
            seed: random.as_mut().map(Rng::random),
            points: OnceCell::new(),
        });
        witnessed.into_iter().for_each(|(at, _)| open[at].unsolved = Some(Rc::clone(&unsolved)));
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
