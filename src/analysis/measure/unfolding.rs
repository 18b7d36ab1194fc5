//! Finds the law of a reward, by pairing each node with the total that has been earned on the way to it.
//!
//! Pairs are expanded in the order of their totals. So wherever the unfolding stops, the probability of each smaller
//! total is known, and every run that is cut off has earned at least as much.

use std::collections::BTreeMap;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::enclosure::Extended;
use super::law::Ending;
use super::units::{Total, Units};
use super::variable::Outcome;
use crate::analysis::components::for_each_bottom;
use crate::analysis::ltl::Conditioned;
use crate::analysis::reach::Goal;
use crate::pts::{Chain, Distribution, Graph, Rewards, StateId, WeightsId};
use crate::support::cancel;
use crate::support::numbering::Numbering;

/// What a pair takes here, in the solver and in the law, apart from its transitions.
pub(super) const BYTES_PER_PAIR: usize = 400;

/// The total of a run that never stops earning.
const INFINITE: Total = Total::MAX;

pub(super) struct Unfolding<'a> {
    runs: &'a Conditioned<'a>,
    rewards: &'a Rewards,
    units: Units,
    /// The nodes of bottom components, and the nodes of those among them that earn something.
    bottom: BitVec,
    earning: BitVec,
    pairs: Vec<Pair>,
    numbers: FxHashMap<(StateId, Total), StateId>,
    targets: Vec<StateId>,
    waiting: BTreeMap<Total, Vec<StateId>>,
}

struct Pair {
    node: StateId,
    /// With the reward of the node's own state.
    total: Total,
    /// Where its targets start, once it has been expanded.
    row: Option<u32>,
}

impl<'a> Unfolding<'a> {
    /// `None` if the amounts have no common unit of a workable size.
    pub fn new(runs: &'a Conditioned<'a>, rewards: &'a Rewards) -> Option<Self> {
        let units = Units::new(rewards)?;
        let mut bottom = BitVec::repeat(false, runs.states());
        let mut earning = bottom.clone();
        for_each_bottom(runs, |members| {
            let earns = members.iter().any(|&member| rewards.pays(runs.pts, runs.state(member)));
            for member in members {
                bottom.set(member.index(), true);
                earning.set(member.index(), earns && !runs.is_final(*member));
            }
        });
        let (pairs, numbers, targets, waiting) = Default::default();
        let mut unfolding = Self { runs, rewards, units, bottom, earning, pairs, numbers, targets, waiting };
        unfolding.enter(runs.initial(), 0);
        Some(unfolding)
    }

    fn enter(&mut self, node: StateId, before: Total) -> StateId {
        cancel::point(100);
        let total = match self.runs.is_rejected(node) {
            true => 0,
            false if self.earning[node.index()] => INFINITE,
            false => before + self.units.of(self.rewards.of_state(self.runs.state(node))),
        };
        *self.numbers.entry((node, total)).or_insert_with(|| {
            let pair = StateId(self.pairs.len() as u32);
            self.pairs.push(Pair { node, total, row: None });
            if !self.runs.is_rejected(node) && !self.bottom[node.index()] {
                self.waiting.entry(total).or_default().push(pair);
            }
            pair
        })
    }

    /// Expands pairs until they and their transitions take about this many bytes.
    pub fn grow(&mut self, bytes: usize) {
        while self.bytes() < bytes
            && let Some(mut least) = self.waiting.first_entry()
        {
            let Some(pair) = least.get_mut().pop() else {
                least.remove();
                continue;
            };
            let (runs, Pair { node, total, .. }) = (self.runs, &self.pairs[pair.index()]);
            let (node, total) = (*node, *total);
            self.pairs[pair.index()].row = Some(self.targets.len() as u32);
            let earned = self.rewards.of_outcomes(runs.pts, runs.state(node));
            for (outcome, &target) in runs.successors(node).iter().enumerate() {
                let target = self.enter(target, total + earned.get(outcome).map_or(0, |&it| self.units.of(it)));
                self.targets.push(target);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.pairs.len() * BYTES_PER_PAIR + size_of_val(&*self.targets)
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.values().all(Vec::is_empty)
    }

    /// The least total that a run which is cut off has earned.
    pub fn horizon(&self) -> Extended {
        let least = self.waiting.iter().find(|(_, pairs)| !pairs.is_empty());
        self.number(least.map_or(INFINITE, |(&total, _)| total))
    }

    fn number(&self, total: Total) -> Extended {
        match total {
            INFINITE => Extended::Infinity,
            total => Extended::Finite(self.units.number(total)),
        }
    }

    /// For each pair the goal of the runs that stop or exit there, and what each goal stands for. Unless the reward
    /// `only_grows`, a run that takes an exit may end with any value.
    pub fn goals(&self, only_grows: bool) -> (Vec<Goal>, Vec<Ending>) {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Key {
            Rejected,
            Known(Total),
            Open { least: Option<Total>, accepted: bool, is_cut_off: bool },
        }
        let mut keys = Numbering::default();
        keys.number(Key::Rejected);
        let may_fall = !only_grows && !self.runs.pts.is_complete();
        let goals = self.pairs.iter().map(|&Pair { node, total, row }| {
            let key = if self.runs.is_rejected(node) {
                Key::Rejected
            } else if self.bottom[node.index()] {
                Key::Known(total)
            } else if row.is_none() || self.runs.distribution(node).has_exit() {
                let (least, accepted) = ((!may_fall).then_some(total), self.runs.is_accepted(node));
                Key::Open { least, accepted, is_cut_off: row.is_none() }
            } else {
                // No run ends here, so any goal will do.
                Key::Rejected
            };
            Goal(keys.number(key) as u32)
        });
        let goals = goals.collect();
        let ending = |key| match key {
            Key::Rejected => Ending::Rejected,
            Key::Known(total) => Ending::Known(Outcome::of_number(self.number(total))),
            Key::Open { least, accepted, is_cut_off } => {
                let least = least.map_or(Extended::NegativeInfinity, |it| self.number(it));
                Ending::Open { least, accepted, is_cut_off }
            }
        };
        (goals, keys.into_values().into_iter().map(ending).collect())
    }
}

impl Graph for Unfolding<'_> {
    fn states(&self) -> usize {
        self.pairs.len()
    }

    fn successors(&self, pair: StateId) -> &[StateId] {
        let Pair { node, row, .. } = self.pairs[pair.index()];
        row.map_or(&[], |start| &self.targets[start as usize..][..self.runs.successors(node).len()])
    }
}

/// A pair without a row is all exit.
impl Chain for Unfolding<'_> {
    fn initial(&self) -> StateId {
        StateId(0)
    }

    fn distribution(&self, pair: StateId) -> &Distribution {
        match self.pairs[pair.index()] {
            Pair { node, row: Some(_), .. } => self.runs.distribution(node),
            _ => &self.runs.pts.distributions()[WeightsId::NONE.0 as usize],
        }
    }
}
