//! Checks LTL on every path, in the product of the stored system with a Büchi automaton for the violations.
//!
//! The product is built on the fly. Only stored transitions are followed, so every lasso that is found is a real one.

use smallvec::SmallVec;

use crate::analysis::budget::Poller;
use crate::analysis::product::{Pair, Pairs};
use crate::analysis::view::{Step, View};
use crate::analysis::{Budget, Limitation};
use crate::logic::buchi::{Arc, BuchiState, Emptiness, PendingUntilSets, PendingUntils, Residual, Residuals, Runs};
use crate::pts::{Graph, StateId};

/// What the search for a cycle keeps for each node, at most: its place, its root, its visit and two waiting arcs.
const SEARCH_BYTES: usize = 60;

/// The outcomes that lead to a cycle, and those that go round it.
type Outcomes = (Vec<u32>, Vec<u32>);

pub(super) struct Paths<'a, 'r> {
    view: &'a View<'a>,
    pub residuals: &'a mut Residuals<'r>,
    pairs: Pairs,
    /// Whether a run that never gets to its first observation violates the formula.
    must_start: bool,
    budget: Budget<'a>,
    poller: Poller<'a>,
}

impl<'a, 'r> Paths<'a, 'r> {
    pub fn new(view: &'a View<'a>, residuals: &'a mut Residuals<'r>, budget: &Budget<'a>) -> Self {
        let whole = residuals.initial();
        let must_start = !residuals.is_safety(whole) && !residuals.holds_on_repeated(whole, View::BLANK);
        let pairs = Pairs::new(view.pts.states(), budget.memory);
        Self { view, residuals, pairs, must_start, budget: *budget, poller: budget.poller() }
    }

    pub fn bytes(&self) -> usize {
        self.pairs.bytes() + SEARCH_BYTES * self.pairs.len()
    }

    /// Whether some infinite path that goes on from `state` violates `residual`. Exits lead nowhere.
    pub fn can_violate(
        &mut self,
        memory: &mut Emptiness,
        state: StateId,
        residual: Residual,
    ) -> Result<bool, Limitation> {
        let start = self.start(state, residual);
        memory.accepts(self, start)
    }

    pub fn lasso(&mut self, state: StateId, residual: Residual) -> Result<Option<Outcomes>, Limitation> {
        let start = self.start(state, residual);
        Ok(Emptiness::lasso(self, start)?.map(|lasso| (lasso.stem, lasso.cycle)))
    }

    fn start(&mut self, state: StateId, residual: Residual) -> u32 {
        let BuchiState(tag) = self.residuals.violations(residual);
        self.pairs.number(Pair { state, tag })
    }
}

impl Runs for Paths<'_, '_> {
    type Error = Limitation;

    fn arcs(&mut self, node: u32, arcs: &mut Vec<Arc>) -> Result<(), Limitation> {
        let Pair { state: from, tag } = self.pairs.get(node);
        let targets = self.view.pts.successors(from);
        self.poller.spend(40 * (1 + targets.len()))?;
        let is_numbered = self.pairs.len() < StateId::LIMIT;
        self.budget.fits(if is_numbered { self.bytes() + size_of_val(&**arcs) } else { usize::MAX })?;
        let buchi = self.residuals.buchi();
        for (choice, &state) in (0..).zip(targets) {
            let mut add =
                |tag, promises| arcs.push(Arc { target: self.pairs.number(Pair { state, tag }), promises, choice });
            match self.view.step(from, state) {
                Step::Unobserved if self.must_start && self.view.observation(state).early => {
                    add(tag, PendingUntils::NONE)
                }
                Step::Unobserved => add(tag, PendingUntils::ALL),
                Step::One(letter) => {
                    buchi
                        .edges(BuchiState(tag), Some(letter))?
                        .iter()
                        .for_each(|edge| add(edge.target.0, edge.promises));
                }
                Step::Two(first, second) => {
                    for halfway in SmallVec::<[_; 4]>::from_slice(buchi.edges(BuchiState(tag), Some(first))?) {
                        for edge in SmallVec::<[_; 4]>::from_slice(buchi.edges(halfway.target, Some(second))?) {
                            add(edge.target.0, buchi.promise_sets().common(halfway.promises, edge.promises));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn promise_sets(&mut self) -> &mut PendingUntilSets {
        self.residuals.buchi().promise_sets()
    }
}
