//! The product of the stored system with the automaton of residuals: a chain whose nodes know their residual.
//!
//! A node's outcomes are those of its state, in the same order, so a path in the product is a path in the system.

use crate::analysis::product::{Pair, Pairs, Product};
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation};
use crate::logic::buchi::{ByteQuota, Exhausted, Residual, Residuals};
use crate::pts::{Chain, Graph, StateId, StateKind, WeightsId};

pub(super) trait ResidualChain {
    fn chain(&self) -> &impl Chain;

    /// What must hold of the observations that follow the node. A node with a decided residual has no meaningful row.
    fn residual(&self, node: StateId) -> Residual;

    /// The state of a node whose residual is not decided.
    fn state(&self, node: StateId) -> StateId;

    fn initial(&self) -> StateId {
        self.chain().initial()
    }
}

/// The stored system itself, for a formula that asks the same until it is decided: `G p`, `p U q`, `G F p` and others.
pub(super) struct Direct<'v> {
    view: &'v View<'v>,
    waiting: Residual,
    /// The residual after a state with each set of labels.
    residuals: Vec<Residual>,
}

impl<'v> Direct<'v> {
    pub fn new(view: &'v View<'v>, automaton: &mut Residuals) -> Result<Option<Self>, Exhausted> {
        let waiting = automaton.initial();
        let mut residuals = Vec::with_capacity(view.observations().len());
        let (has_calm_steps, mut is_direct) = (view.skips_or_adds(), true);
        for observation in view.observations() {
            let next = if observation.early { waiting } else { automaton.step(waiting, observation.letter)? };
            // Steps that are skipped or added show the calm letter, and must make no difference.
            let calm_matters =
                has_calm_steps && !observation.early && automaton.step(waiting, observation.calm)? != waiting;
            is_direct = next.is_decided() || (next == waiting && !calm_matters);
            if !is_direct {
                break;
            }
            residuals.push(next);
        }
        Ok(is_direct.then_some(Self { view, waiting, residuals }))
    }
}

impl ResidualChain for Direct<'_> {
    fn chain(&self) -> &impl Chain {
        self.view.pts
    }

    #[inline]
    fn residual(&self, node: StateId) -> Residual {
        match self.residuals[self.view.pts.label_id(node).0 as usize] {
            residual if residual == self.waiting || self.view.is_lost(node) => self.waiting,
            decided => decided,
        }
    }

    fn state(&self, node: StateId) -> StateId {
        node
    }
}

/// The product with the automaton of residuals. All nodes with the same decided residual are one.
pub(super) struct Tracked<'v>(Product<'v>);

impl<'v> Tracked<'v> {
    /// Builds the product as far as the budgets allow. Also tells why some nodes were left as exits, if any were.
    pub fn new(
        view: &'v View<'v>,
        automaton: &mut Residuals,
        quota: &ByteQuota,
        budget: &Budget,
    ) -> Result<(Self, Option<Limitation>), Exhausted> {
        let (pts, start) = (view.pts, view.pts.initial());
        let first =
            view.entry(start).map_or(Ok(automaton.initial()), |letter| automaton.step(automaton.initial(), letter))?;
        let mut exhausted = false;
        // The automaton grows along with the product.
        let budget = budget.less(quota.left().min(budget.memory / 4));
        let pairs = Pairs::new(pts.states(), budget.memory);
        let product =
            Product::build(pts, pairs, Pair { state: start, tag: first.0 }, &budget, |Pair { state, tag }, row| {
                if Residual(tag).is_decided() {
                    return Some(WeightsId::NONE);
                }
                for &target in pts.successors(state) {
                    let next = view
                        .step(state, target)
                        .letters()
                        .try_fold(Residual(tag), |now, letter| automaton.step(now, letter));
                    exhausted = next.is_err();
                    let mut next = next.ok()?;
                    if !next.is_decided() && pts.kind(target) == StateKind::Final && !view.observation(target).early {
                        let holds = automaton.holds_on_repeated(next, view.observation(target).letter);
                        next = if holds { Residual::SATISFIED } else { Residual::VIOLATED };
                    }
                    if next.is_decided() { row.add_sink(next.0) } else { row.add(target, next.0) }
                }
                Some(pts.weights_id(state))
            });
        let limitation = if exhausted { Some(Limitation::Automaton) } else { product.cut_short.map(Into::into) };
        Ok((Self(product), limitation))
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl ResidualChain for Tracked<'_> {
    fn chain(&self) -> &impl Chain {
        &self.0
    }

    #[inline]
    fn residual(&self, node: StateId) -> Residual {
        Residual(self.0.pair(node).tag)
    }

    fn state(&self, node: StateId) -> StateId {
        self.0.pair(node).state
    }
}
