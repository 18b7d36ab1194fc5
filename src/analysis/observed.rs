//! Unfolds the stored system so that each observation is a node of its own, for the algorithms that label nodes.
//!
//! Each node shows at most one letter, and the paths have the same probabilities as in the stored system.

use bitvec::vec::BitVec;
use smallvec::SmallVec;

use super::budget::Budget;
use super::path::Path;
use super::product::{Pair, Pairs, Product};
use super::view::{Step, View};
use crate::logic::buchi::Letter;
use crate::pts::{Graph, StateId, WeightsId};
use crate::support::numbering::Numbering;

/// Where a node stands in relation to its state. The tag of a node is the number of its stage.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Stage {
    /// At the state, which is observed.
    Seen,
    /// At the state, which is not observed. These letters have been held back, and are shown later.
    Passed(Letters),
    /// On the way to the state, showing the first of these letters. The state itself is then observed if `is_seen`.
    Showing { letters: Letters, is_seen: bool },
    /// At the state, showing the draw that it is about to make.
    Drawing,
}

type Letters = SmallVec<[Letter; 2]>;

/// The numbers of the first two stages.
const SEEN: u32 = 0;
const PASSED: u32 = 1;

/// The most letters that are held back on one path, and the most stages that holding letters back may make.
const MOST_HELD: usize = 256;
const MOST_STAGES: usize = 1 << 16;

pub(super) struct Observed<'v> {
    view: &'v View<'v>,
    stages: Vec<Stage>,
    pub chain: Product<'v>,
}

impl<'v> Observed<'v> {
    /// What can be reached from `start`, which is observed if it `is_seen`. About `states` states are expected.
    pub fn new(view: &'v View<'v>, start: StateId, is_seen: bool, states: usize, budget: &Budget) -> Self {
        Self::holding_back(view, (start, is_seen), states, budget, |_| false)
    }

    /// As [`Self::new`], but a letter is not shown while the path is in a state that `holds_back`. The paths keep their
    /// words, and branch at such states before the letters and not after them.
    pub fn holding_back(
        view: &'v View<'v>,
        (start, is_seen): (StateId, bool),
        states: usize,
        budget: &Budget,
        holds_back: impl Fn(StateId) -> bool,
    ) -> Self {
        let pts = view.pts;
        let pairs = Pairs::new(pts.states(), budget.memory.min(states.saturating_mul(256)));
        let mut stages = Numbering::default();
        stages.number(Stage::Seen);
        stages.number(Stage::Passed(Letters::new()));
        let initial = Pair { state: start, tag: if is_seen { SEEN } else { PASSED } };
        let chain = Product::build(pts, pairs, initial, budget, |Pair { state, tag }, row| {
            let is_drawing = stages[tag as usize] == Stage::Drawing;
            let held = match &stages[tag as usize] {
                Stage::Seen | Stage::Passed(_) if view.is_shown_first(state) => {
                    let tag = match &stages[tag as usize] {
                        Stage::Passed(held) if !held.is_empty() => {
                            Stage::Showing { letters: held.clone(), is_seen: false }
                        }
                        _ => Stage::Drawing,
                    };
                    row.add(state, stages.number(tag) as u32);
                    return Some(WeightsId::CERTAIN);
                }
                Stage::Seen | Stage::Drawing => Letters::new(),
                Stage::Passed(held) => held.clone(),
                &Stage::Showing { ref letters, is_seen } => {
                    let tag = match letters[1..] {
                        [] if is_seen => SEEN,
                        [] => PASSED,
                        _ => stages.number(Stage::Showing { letters: letters[1..].into(), is_seen }) as u32,
                    };
                    row.add(state, tag);
                    return Some(WeightsId::CERTAIN);
                }
            };
            for &target in pts.successors(state) {
                let step = if is_drawing { view.step_after_draw(state, target) } else { view.step(state, target) };
                let holds = holds_back(target) && held.len() < MOST_HELD && stages.len() < MOST_STAGES;
                let tag = match step {
                    Step::Unobserved if held.is_empty() => PASSED,
                    Step::One(_) if held.is_empty() && !holds => SEEN,
                    _ => {
                        let mut letters: Letters = held.iter().copied().chain(step.letters()).collect();
                        let is_seen = !holds && step != Step::Unobserved;
                        letters.truncate(letters.len() - usize::from(is_seen));
                        stages.number(if holds { Stage::Passed(letters) } else { Stage::Showing { letters, is_seen } })
                            as u32
                    }
                };
                row.add(target, tag);
            }
            Some(pts.weights_id(state))
        });
        Self { view, stages: stages.into_values(), chain }
    }

    /// The node's state, if the node's edges are that state's transitions.
    fn state_left(&self, node: StateId) -> Option<StateId> {
        let Pair { state, tag } = self.chain.pair(node);
        match self.stages[tag as usize] {
            Stage::Showing { .. } => None,
            Stage::Drawing => Some(state),
            Stage::Seen | Stage::Passed(_) => (!self.view.is_shown_first(state)).then_some(state),
        }
    }

    /// The nodes whose edges are the transitions of a chosen state.
    pub fn nodes_leaving(&self, chosen: impl Fn(StateId) -> bool) -> BitVec {
        let leaves = |node| !self.chain.successors(node).is_empty() && self.state_left(node).is_some_and(&chosen);
        (0..self.chain.states() as u32).map(StateId).map(leaves).collect()
    }

    /// What a node shows, if it is observed.
    #[inline]
    pub fn letter(&self, node: StateId) -> Option<Letter> {
        let Pair { state, tag } = self.chain.pair(node);
        match &self.stages[tag as usize] {
            Stage::Seen => Some(self.view.observation(state).letter),
            Stage::Drawing => Some(self.view.observation(state).calm),
            Stage::Passed(_) => None,
            Stage::Showing { letters, .. } => letters.first().copied(),
        }
    }

    /// The nodes whose letter, or lack of one, is chosen.
    pub fn nodes(&self, chosen: impl Fn(Option<Letter>) -> bool) -> BitVec {
        (0..self.chain.states() as u32).map(|node| chosen(self.letter(StateId(node)))).collect()
    }

    /// The outcomes of the stored system that a path of nodes takes.
    pub fn outcomes(&self, path: &Path) -> impl Iterator<Item = u32> {
        let steps = path.states.iter().zip(&path.outcomes);
        steps.filter(|&(&node, _)| self.state_left(node).is_some()).map(|(_, &outcome)| outcome)
    }
}
