//! Decides whether the runs in a bottom component of the product satisfy their residual.
//!
//! The probability of satisfying the residual is the same in all nodes of the component, being harmonic there, and by
//! Lévy's zero-one law it is 0 or 1. Almost every run shows every letter of the component again and again, which
//! decides most formulas. Any other formula goes to [`refinement`].

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::refinement;
use crate::analysis::view::View;
use crate::analysis::{Budget, OverBudget};
use crate::logic::buchi::{Letter, Node, NodeId, NormalForm, Residual, Residuals};
use crate::pts::{Graph, StateId};

pub(super) enum Holds {
    Surely,
    /// With probability 1, and perhaps on every path.
    AlmostSurely,
    AlmostNever,
}

/// Judges the bottom component with these `states`, among which a state may repeat. `residual` belongs to the first
/// state.
pub(super) fn judge(
    view: &View,
    residuals: &Residuals,
    residual: Residual,
    states: impl ExactSizeIterator<Item = StateId> + Clone,
    budget: &Budget,
) -> Result<Holds, OverBudget> {
    let mut shown: BitVec = BitVec::repeat(false, view.alphabet().len());
    for state in states.clone() {
        if view.skips_or_adds() {
            let steps = view.pts.successors(state).iter().map(|&target| view.step(state, target));
            steps.flat_map(|step| step.letters()).for_each(|letter| shown.set(letter.0 as usize, true));
        } else {
            shown.set(view.observation(state).letter.0 as usize, true);
        }
    }
    let letters: Vec<_> = shown.iter_ones().map(|letter| Letter(letter as u32)).collect();
    if letters.len() <= 1 {
        // A run that never starts shows no letter, and is taken to show the blank one.
        let holds = residuals.holds_on_repeated(residual, letters.first().copied().unwrap_or(View::BLANK));
        return Ok(if holds { Holds::Surely } else { Holds::AlmostNever });
    }
    let mut by_letters = ByLetters { form: residuals.form(), letters, known: FxHashMap::default() };
    let constants: FxHashMap<_, _> = residuals.subformulas(residual).map(|id| (id, by_letters.constant(id))).collect();
    // A residual is monotone in its subformulas.
    let assuming = |unknown| residuals.evaluate(residual, |id| constants[&id].unwrap_or(unknown));
    let holds = match states.clone().next() {
        Some(start) if assuming(false) != assuming(true) => {
            refinement::holds(view, residuals, residual, start, states.len(), budget)?
        }
        _ => assuming(false),
    };
    Ok(if holds { Holds::AlmostSurely } else { Holds::AlmostNever })
}

/// Finds the subformulas whose truth at a position is, almost surely, a function of the letter there.
struct ByLetters<'a> {
    form: &'a NormalForm<'a>,
    letters: Vec<Letter>,
    known: FxHashMap<NodeId, Option<BitVec>>,
}

impl ByLetters<'_> {
    fn constant(&mut self, formula: NodeId) -> Option<bool> {
        self.truth(formula).filter(|truth| truth.all() || truth.not_any()).map(|truth| truth.all())
    }

    /// One bit for each of `letters`.
    fn truth(&mut self, formula: NodeId) -> Option<BitVec> {
        if let Some(known) = self.known.get(&formula) {
            return known.clone();
        }
        let truth = self.derive(formula);
        self.known.insert(formula, truth.clone());
        truth
    }

    fn derive(&mut self, formula: NodeId) -> Option<BitVec> {
        let (form, count) = (self.form, self.letters.len());
        match *form.node(formula) {
            Node::Guard(guard) => Some(self.letters.iter().map(|&letter| form.admits(guard, letter)).collect()),
            Node::And(ref operands) if operands.iter().any(|&operand| self.constant(operand) == Some(false)) => {
                Some(BitVec::repeat(false, count))
            }
            Node::And(ref operands) => {
                operands.iter().try_fold(BitVec::repeat(true, count), |all, &operand| Some(all & self.truth(operand)?))
            }
            Node::Or(_) | Node::Release(..) => self.truth(formula.negated()).map(|truth| !truth),
            Node::Next(operand) => self.constant(operand).map(|value| BitVec::repeat(value, count)),
            Node::Until(left, right) => {
                let right = self.truth(right)?;
                if right.all() || right.not_any() {
                    return Some(right);
                }
                let either = self.truth(left)? | &right;
                (either.all() || either == right).then_some(either)
            }
        }
    }
}
