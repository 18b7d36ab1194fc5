//! The runs that satisfy a formula, as a chain on which other quantities can be measured.
//!
//! It is the product with the automaton of residuals, except that it goes on after the formula is satisfied. Almost
//! every run that neither takes an exit nor comes to a rejected node satisfies the formula. A node's outcomes are those
//! of its state, in the same order.

use std::cell::Cell;

use bitvec::vec::BitVec;

use super::{Question, bottom};
use crate::analysis::components::for_each_bottom;
use crate::analysis::product::{Pair, Pairs, Product};
use crate::analysis::property::number_atoms;
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation, Options};
use crate::logic::Formula;
use crate::logic::buchi::{Residual, Residuals};
use crate::pts::{AtomId, Chain, Distribution, Graph, Pts, StateId, StateKind, WeightsId};

pub(in crate::analysis) struct Conditioned<'p> {
    pub pts: &'p Pts,
    /// Missing without a condition, when each node is a state.
    product: Option<Product<'p>>,
    rejected: BitVec,
    /// The node at which runs start.
    start: Cell<StateId>,
}

impl<'p> Conditioned<'p> {
    pub fn all(pts: &'p Pts) -> Self {
        Self { pts, product: None, rejected: BitVec::new(), start: pts.initial().into() }
    }

    pub fn new(pts: &'p Pts, formula: &Formula<AtomId>, options: Options, budget: &Budget) -> Result<Self, Limitation> {
        let (atoms, formula) = number_atoms(formula);
        let view = &View::new(pts, &atoms, options.program);
        let question = Question { view, threshold: &Default::default(), options, shows_lasso: false, budget: *budget };
        let built = question.with_automata(&formula, |automaton, _| {
            let product = product(pts, view, automaton, budget)?;
            let nodes = (0..product.states() as u32).map(StateId);
            let residual = |node| Residual(product.pair(node).tag);
            let mut rejected: BitVec = nodes.map(|node| residual(node) == Residual::VIOLATED).collect();
            let mut outcome = Ok(());
            for_each_bottom(&product, |members| {
                if !residual(members[0]).is_decided() {
                    let states = members.iter().map(|&node| product.pair(node).state);
                    match bottom::judge(view, automaton, residual(members[0]), states, budget) {
                        Ok(bottom::Holds::AlmostNever) => members.iter().for_each(|it| rejected.set(it.index(), true)),
                        Ok(_) => {}
                        Err(reason) => outcome = Err(reason),
                    }
                }
            });
            outcome?;
            Ok(Self { pts, start: product.initial().into(), product: Some(product), rejected })
        });
        built.map_err(|limitation| question.blame(limitation))
    }

    /// Makes runs start at another node.
    pub fn start_at(&self, node: StateId) {
        self.start.set(node);
    }

    pub fn has_condition(&self) -> bool {
        self.product.is_some()
    }

    /// The state of a node that is not rejected.
    #[inline]
    pub fn state(&self, node: StateId) -> StateId {
        self.product.as_ref().map_or(node, |product| product.pair(node).state)
    }

    /// Whether almost no run that comes here satisfies the formula.
    #[inline]
    pub fn is_rejected(&self, node: StateId) -> bool {
        self.has_condition() && self.rejected[node.index()]
    }

    /// Whether every run that comes here satisfies the formula, even if it takes an exit.
    #[inline]
    pub fn is_accepted(&self, node: StateId) -> bool {
        self.product.as_ref().is_none_or(|product| Residual(product.pair(node).tag) == Residual::SATISFIED)
    }

    #[inline]
    pub fn is_final(&self, node: StateId) -> bool {
        self.pts.kind(self.state(node)) == StateKind::Final
    }

    pub fn bytes(&self) -> usize {
        self.product.as_ref().map_or(0, Product::bytes)
    }
}

fn product<'p>(
    pts: &'p Pts,
    view: &View,
    automaton: &mut Residuals,
    budget: &Budget,
) -> Result<Product<'p>, Limitation> {
    let start = pts.initial();
    let first = view.entry(start).map_or(Ok(automaton.initial()), |it| automaton.step(automaton.initial(), it))?;
    let (pairs, mut exhausted) = (Pairs::new(pts.states(), budget.memory), false);
    let product =
        Product::build(pts, pairs, Pair { state: start, tag: first.0 }, budget, |Pair { state, tag }, row| {
            if Residual(tag) == Residual::VIOLATED {
                return Some(WeightsId::NONE);
            }
            for &target in pts.successors(state) {
                let mut letters = view.step(state, target).letters();
                let step = |now: Residual, letter| if now.is_decided() { Ok(now) } else { automaton.step(now, letter) };
                let next = letters.try_fold(Residual(tag), step);
                exhausted = next.is_err();
                let mut next = next.ok()?;
                if !next.is_decided() && pts.kind(target) == StateKind::Final && !view.observation(target).early {
                    let holds = automaton.holds_on_repeated(next, view.observation(target).letter);
                    next = if holds { Residual::SATISFIED } else { Residual::VIOLATED };
                }
                if next == Residual::VIOLATED { row.add_sink(next.0) } else { row.add(target, next.0) }
            }
            Some(pts.weights_id(state))
        });
    match product.cut_short {
        _ if exhausted => Err(Limitation::Automaton),
        Some(reason) => Err(reason.into()),
        None => Ok(product),
    }
}

impl Graph for Conditioned<'_> {
    #[inline]
    fn states(&self) -> usize {
        self.product.as_ref().map_or(self.pts.states(), Graph::states)
    }

    #[inline]
    fn successors(&self, node: StateId) -> &[StateId] {
        self.product.as_ref().map_or_else(|| self.pts.successors(node), |product| product.successors(node))
    }
}

impl Chain for Conditioned<'_> {
    fn initial(&self) -> StateId {
        self.start.get()
    }

    #[inline]
    fn distribution(&self, node: StateId) -> &Distribution {
        self.product.as_ref().map_or_else(|| self.pts.distribution(node), |product| product.distribution(node))
    }
}
