//! Unfolds the stored system so that each observation is a node of its own, for the algorithms that label nodes.
//!
//! Each node shows at most one letter, and the paths have the same probabilities as in the stored system.

use bitvec::vec::BitVec;

use super::budget::Budget;
use super::path::Path;
use super::product::{Pair, Pairs, Product};
use super::view::{Step, View};
use crate::logic::buchi::Letter;
use crate::pts::{Graph, StateId, WeightsId};

/// The tag of a state that was observed.
const SEEN: u32 = 0;
/// The tag of a state that was passed without being observed.
const PASSED: u32 = 1;
/// This plus a letter is the tag of the moment between a draw and a state.
const DRAWN: u32 = 2;

pub(super) struct Observed<'v> {
    view: &'v View<'v>,
    pub chain: Product<'v>,
}

impl<'v> Observed<'v> {
    /// What can be reached from `start`, which is observed if it `is_seen`. About `states` states are expected.
    pub fn new(view: &'v View<'v>, start: StateId, is_seen: bool, states: usize, budget: &Budget) -> Self {
        let pts = view.pts;
        let pairs = Pairs::new(pts.states(), budget.memory.min(states.saturating_mul(256)));
        let initial = Pair { state: start, tag: if is_seen { SEEN } else { PASSED } };
        let chain = Product::build(pts, pairs, initial, budget, |Pair { state, tag }, row| {
            if tag >= DRAWN {
                row.add(state, SEEN);
                return Some(WeightsId::CERTAIN);
            }
            for &target in pts.successors(state) {
                let tag = match view.step(state, target) {
                    Step::Unobserved => PASSED,
                    Step::One(_) => SEEN,
                    Step::Two(Letter(first), _) => DRAWN + first,
                };
                row.add(target, tag);
            }
            Some(pts.weights_id(state))
        });
        Self { view, chain }
    }

    /// What a node shows, if it is observed.
    #[inline]
    pub fn letter(&self, node: StateId) -> Option<Letter> {
        match self.chain.pair(node) {
            Pair { state, tag: SEEN } => Some(self.view.observation(state).letter),
            Pair { tag, .. } => tag.checked_sub(DRAWN).map(Letter),
        }
    }

    /// The nodes whose letter, or lack of one, is chosen.
    pub fn nodes(&self, chosen: impl Fn(Option<Letter>) -> bool) -> BitVec {
        (0..self.chain.states() as u32).map(|node| chosen(self.letter(StateId(node)))).collect()
    }

    /// The outcomes of the stored system that a path of nodes takes.
    pub fn outcomes(&self, path: &Path) -> impl Iterator<Item = u32> {
        let steps = path.states.iter().zip(&path.outcomes);
        steps.filter(|&(&node, _)| self.chain.pair(node).tag < DRAWN).map(|(_, &outcome)| outcome)
    }
}
