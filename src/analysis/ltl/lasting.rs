//! Follows several formulas at once, and tells what a scheduler can make of one in runs that stay in an end component.
//!
//! What it can bring about there with positive probability, it can bring about almost surely by trying again.

use super::AUTOMATON_BYTES;
use super::product::ResidualChain;
use super::staying::{Aim, Staying};
use crate::analysis::mdp::Runs;
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation};
use crate::logic::Formula;
use crate::logic::buchi::{ByteQuota, Residual, Residuals};
use crate::pts::{Chain, StateId};

/// Does `work` with an automaton for each formula.
pub(in crate::analysis) fn with_residuals<T>(
    view: &View,
    formulas: &[&Formula<usize>],
    budget: &Budget,
    work: impl FnOnce(&mut [Residuals]) -> Result<T, Limitation>,
) -> Result<T, Limitation> {
    let go_on = || budget.check().is_ok();
    let quota = ByteQuota::new((budget.memory / 4).clamp(*AUTOMATON_BYTES.start(), *AUTOMATON_BYTES.end()), &go_on);
    let automata = formulas.iter().map(|formula| Residuals::new(formula, view.alphabet(), &quota));
    work(&mut automata.collect::<Result<Vec<_>, _>>()?)
}

/// A product in which one residual of each node is looked at.
struct Projection<'a, C, Parts> {
    product: &'a C,
    parts: Parts,
}

impl<C: Chain, Parts: Fn(StateId) -> (StateId, Residual)> ResidualChain for Projection<'_, C, Parts> {
    fn chain(&self) -> &impl Chain {
        self.product
    }

    fn state(&self, node: StateId) -> StateId {
        (self.parts)(node).0
    }

    fn residual(&self, node: StateId) -> Residual {
        (self.parts)(node).1
    }
}

/// Whether a fair scheduler can keep runs among the `members` of a fair end component, and give the formula this `truth`
/// in almost all of them. `parts` gives the state and the residual of a node.
pub(in crate::analysis) fn can_stay_with(
    truth: bool,
    (view, automaton): (&View, &mut Residuals),
    (product, members): (&impl Chain, &[StateId]),
    parts: impl Fn(StateId) -> (StateId, Residual),
    budget: &Budget,
) -> Result<bool, Limitation> {
    match parts(members[0]).1 {
        residual if residual.is_decided() => Ok((residual == Residual::SATISFIED) == truth),
        _ => {
            let aim = if truth { Aim::Satisfy } else { Aim::Violate };
            Staying::new(view, &Projection { product, parts }, automaton, budget).can(aim, Runs::Probable, members)
        }
    }
}
