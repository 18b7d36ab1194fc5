//! Builds the product of the stored system with a small automaton, whose state is called a tag.
//!
//! A node that the budget leaves without a row is an exit, so a partial product still gives sound bounds.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, OverBudget};
use super::reach;
use crate::pts::{Chain, Distribution, Graph, Pts, StateId, WeightsId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub state: StateId,
    pub tag: u32,
}

/// Numbers pairs in the order they are first seen. The first few tags get an array over all states.
pub(super) struct Pairs {
    pairs: Vec<Pair>,
    /// By tag and state, one more than the pair's number. Empty for the tags that use `others`.
    arrays: Vec<Option<Vec<u32>>>,
    arrays_left: usize,
    array_bytes: usize,
    states: usize,
    others: HashTable<u32>,
}

impl Pairs {
    const MOST_ARRAYS: usize = 8;

    /// Arrays get at most a quarter of `memory`.
    pub fn new(states: usize, memory: usize) -> Self {
        let arrays_left = (memory / 4 / (size_of::<u32>() * states.max(1))).min(Self::MOST_ARRAYS);
        Self { pairs: Vec::new(), arrays: Vec::new(), arrays_left, array_bytes: 0, states, others: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> Pair {
        self.pairs[number as usize]
    }

    /// Counts the table as it will be while it next grows.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.pairs) + self.array_bytes + size_of_val(&*self.arrays) + 3 * self.others.allocation_size()
    }

    #[inline]
    pub fn number(&mut self, pair: Pair) -> u32 {
        let Some(Some(array)) = self.arrays.get_mut(pair.tag as usize) else { return self.number_with_new_tag(pair) };
        let Some(slot) = array.get_mut(pair.state.index()) else { return self.number_by_hash(pair) };
        if *slot == 0 {
            self.pairs.push(pair);
            *slot = self.pairs.len() as u32;
        }
        *slot - 1
    }

    #[cold]
    fn number_with_new_tag(&mut self, pair: Pair) -> u32 {
        let length = if self.arrays_left > 0 { self.states } else { 0 };
        self.arrays_left = self.arrays_left.saturating_sub(1);
        self.array_bytes += length * size_of::<u32>();
        self.arrays.resize(self.arrays.len().max(pair.tag as usize + 1), None);
        self.arrays[pair.tag as usize] = Some(vec![0; length]);
        self.number(pair)
    }

    fn number_by_hash(&mut self, pair: Pair) -> u32 {
        let pairs = &mut self.pairs;
        let hash = |&number: &u32| FxBuildHasher.hash_one(pairs[number as usize]);
        let entry = self.others.entry(FxBuildHasher.hash_one(pair), |&number| pairs[number as usize] == pair, hash);
        let number = *entry.or_insert(pairs.len() as u32).get();
        if number as usize == pairs.len() {
            pairs.push(pair);
        }
        number
    }
}

/// A chain of pairs. A node that the budget left without a row is an exit like any other.
pub(super) struct Product<'p> {
    pts: &'p Pts,
    pairs: Vec<Pair>,
    /// Where each row starts in `targets`, and where the last one ends.
    starts: Vec<u32>,
    weights: Vec<WeightsId>,
    targets: Vec<StateId>,
    initial: StateId,
    /// Why some nodes were left without a row.
    pub cut_short: Option<OverBudget>,
}

/// What a product of this size takes, with the room to solve it.
pub(super) fn bytes_for(nodes: usize, transitions: usize) -> usize {
    nodes * (NODE_BYTES + reach::BYTES_PER_STATE + 1) + transitions * size_of::<StateId>()
}

const NODE_BYTES: usize = size_of::<Pair>() + size_of::<u32>() + size_of::<WeightsId>();

/// The row that is being written.
pub(super) struct Row<'a> {
    pairs: &'a mut Pairs,
    targets: &'a mut Vec<StateId>,
}

impl Row<'_> {
    #[inline]
    pub fn add(&mut self, state: StateId, tag: u32) {
        self.targets.push(StateId(self.pairs.number(Pair { state, tag })));
    }

    /// Adds the one node with this tag, whose state means nothing.
    #[inline]
    pub fn add_sink(&mut self, tag: u32) {
        self.targets.push(StateId(self.pairs.number_by_hash(Pair { state: StateId(0), tag })));
    }
}

impl<'p> Product<'p> {
    /// Explores breadth first from `initial`. `expand` writes a node's row and gives its weights, or `None` to stop.
    pub fn build(
        pts: &'p Pts,
        mut pairs: Pairs,
        initial: Pair,
        budget: &Budget,
        mut expand: impl FnMut(Pair, &mut Row) -> Option<WeightsId>,
    ) -> Self {
        let initial = StateId(pairs.number(initial));
        let (mut starts, mut weights, mut targets) = (vec![0], Vec::new(), Vec::new());
        let (mut poller, mut cut_short) = (budget.poller(), None);
        while weights.len() < pairs.len() {
            let pair = pairs.get(weights.len() as u32);
            let outcomes = pts.successors(pair.state).len();
            let (nodes, transitions) = (pairs.len() + outcomes, targets.len() + outcomes);
            // The index is freed before the solver needs its room.
            let building = pairs.bytes() + size_of_val(&*targets) + 2 * size_of_val(&*starts);
            let numbered = nodes < StateId::LIMIT && transitions < Pts::TRANSITION_LIMIT;
            let bytes = if numbered { building.max(bytes_for(nodes, transitions)) } else { usize::MAX };
            cut_short = budget.fits(bytes).and_then(|()| poller.spend(20 + 10 * outcomes)).err();
            let row = &mut Row { pairs: &mut pairs, targets: &mut targets };
            let Some(row) = cut_short.is_none().then(|| expand(pair, row)).flatten() else { break };
            weights.push(row);
            starts.push(targets.len() as u32);
        }
        let Pairs { pairs, .. } = pairs;
        starts.resize(pairs.len() + 1, starts[weights.len()]);
        weights.resize(pairs.len(), WeightsId::NONE);
        Self { pts, pairs, starts, weights, targets, initial, cut_short }
    }

    #[inline]
    pub fn pair(&self, node: StateId) -> Pair {
        self.pairs[node.index()]
    }

    pub fn bytes(&self) -> usize {
        self.pairs.len() * NODE_BYTES + size_of_val(&*self.targets)
    }
}

impl Graph for Product<'_> {
    #[inline]
    fn states(&self) -> usize {
        self.pairs.len()
    }

    #[inline]
    fn successors(&self, node: StateId) -> &[StateId] {
        &self.targets[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}

impl Chain for Product<'_> {
    fn initial(&self) -> StateId {
        self.initial
    }

    #[inline]
    fn distribution(&self, node: StateId) -> &Distribution {
        &self.pts.distributions()[self.weights[node.index()].0 as usize]
    }
}
