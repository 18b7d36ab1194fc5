//! Finds the ways in which a run from each node of the product can end, from the graph alone.
//!
//! Where a budget runs out, a node counts as open or as at risk, which can only widen the bounds.

use std::ops::BitOr;

use super::bottom;
use super::paths::Paths;
use super::product::ResidualChain;
use crate::analysis::closure::is_cycle;
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation};
use crate::logic::buchi::{Emptiness, Residual, Residuals};
use crate::pts::{Chain, Graph, StateId};
use crate::support::scc::label_components;

/// A set of ways to end, each of which has a positive probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EndSet(u8);

impl EndSet {
    const NONE: Self = Self(0);
    pub const VIOLATED: Self = Self(1);
    /// At an exit with an undecided residual.
    pub const OPEN: Self = Self(2);
    /// At a node from which no path violates the formula.
    pub const SAFE: Self = Self(4);
    /// In a bottom component where almost every path satisfies the formula, but not every one.
    const UNHARMED: Self = Self(8);
    const ENDINGS: u8 = 15;
    /// Not an ending: some path from the node may violate the formula.
    const AT_RISK: Self = Self(16);
    /// Not an ending: the node is in a bottom component.
    const BOTTOM: Self = Self(32);

    fn has(self, part: Self) -> bool {
        self.0 & part.0 == part.0
    }
}

impl BitOr for EndSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) struct Qualitative {
    /// Empty for a safety formula, where the residuals say all that is needed.
    qualitative: Vec<EndSet>,
    /// Why some sets of ends are less definite than they could be.
    pub limitation: Option<Limitation>,
}

impl Qualitative {
    pub fn of(view: &View, product: &impl ResidualChain, residuals: &mut Residuals, budget: &Budget) -> Self {
        if residuals.is_safety(residuals.initial()) {
            return Self { qualitative: Vec::new(), limitation: None };
        }
        let chain = product.chain();
        let mut qualitative = vec![EndSet::NONE; chain.states()];
        let budget = budget.less(crate::analysis::closure::BYTES_PER_NODE * chain.states());
        let paths = Paths::new(view, residuals, &budget);
        let mut judge = Classifier { view, paths, emptiness: Some(Emptiness::default()), limitation: None, budget };
        let successors = |node| if product.residual(node).is_decided() { &[] } else { chain.successors(node) };
        label_components(chain.states(), [chain.initial()], successors, |members, marks| {
            let ends = match product.residual(members[0]) {
                Residual::VIOLATED => EndSet::VIOLATED | EndSet::AT_RISK,
                Residual::SATISFIED => EndSet::SAFE,
                _ => {
                    let of_member = |&member: &StateId| {
                        let exit = if chain.distribution(member).has_exit() {
                            EndSet::OPEN | EndSet::AT_RISK
                        } else {
                            EndSet::NONE
                        };
                        chain.successors(member).iter().fold(exit, |all, target| all | qualitative[target.index()])
                    };
                    let onward = members.iter().map(of_member).fold(EndSet::NONE, BitOr::bitor);
                    judge.component(product, members, EndSet(onward.0 & !EndSet::BOTTOM.0))
                }
            };
            for &member in members {
                marks.set(member, 0);
                qualitative[member.index()] = ends;
            }
        });
        Self { qualitative, limitation: judge.limitation }
    }

    pub fn bytes(&self) -> usize {
        self.qualitative.len()
    }

    /// The only way in which a run from this node can end, if that is known.
    #[inline]
    pub fn settled(&self, product: &impl ResidualChain, node: StateId) -> Option<EndSet> {
        match self.qualitative.get(node.index()) {
            Some(ends) => Some(EndSet(ends.0 & EndSet::ENDINGS)).filter(|endings| endings.0.is_power_of_two()),
            None => match product.residual(node) {
                Residual::VIOLATED => Some(EndSet::VIOLATED),
                Residual::SATISFIED => Some(EndSet::SAFE),
                _ => None,
            },
        }
    }

    /// Whether no path violates the formula from a node where almost none does.
    pub fn is_safe(&self, node: StateId) -> bool {
        self.qualitative.get(node.index()).is_none_or(|ends| !ends.has(EndSet::AT_RISK))
    }

    pub fn may_violate(&self, node: StateId) -> bool {
        self.qualitative.get(node.index()).is_none_or(|ends| ends.has(EndSet::VIOLATED))
    }

    pub fn is_violating_bottom(&self, node: StateId) -> bool {
        self.qualitative.get(node.index()).is_some_and(|ends| ends.has(EndSet::VIOLATED | EndSet::BOTTOM))
    }
}

struct Classifier<'a, 'r> {
    view: &'a View<'a>,
    paths: Paths<'a, 'r>,
    /// The memory of the search for violating cycles. It is dropped after an error, and every later node counts as at
    /// risk.
    emptiness: Option<Emptiness>,
    limitation: Option<Limitation>,
    budget: Budget<'a>,
}

impl Classifier<'_, '_> {
    /// The ends of a component, given the ends `onward` of the transitions and exits that leave it.
    #[inline]
    fn component(&mut self, product: &impl ResidualChain, members: &[StateId], onward: EndSet) -> EndSet {
        if onward == EndSet::NONE {
            self.bottom(product, members) | EndSet::BOTTOM
        } else if !onward.has(EndSet::AT_RISK)
            && is_cycle(product.chain(), members)
            && self.is_at_risk(product, members[0])
        {
            onward | EndSet::AT_RISK
        } else {
            onward
        }
    }

    fn bottom(&mut self, product: &impl ResidualChain, members: &[StateId]) -> EndSet {
        let residual = product.residual(members[0]);
        if self.paths.residuals.is_safety(residual) {
            return EndSet::SAFE;
        }
        let states = members.iter().map(|&member| product.state(member));
        let budget = self.budget.less(self.paths.bytes());
        match bottom::judge(self.view, self.paths.residuals, residual, states, &budget) {
            Ok(bottom::Holds::Surely) => EndSet::SAFE,
            Ok(bottom::Holds::AlmostSurely) if self.is_at_risk(product, members[0]) => {
                EndSet::UNHARMED | EndSet::AT_RISK
            }
            Ok(bottom::Holds::AlmostSurely) => EndSet::SAFE,
            Ok(bottom::Holds::AlmostNever) => EndSet::VIOLATED | EndSet::AT_RISK,
            Err(reason) => {
                self.limitation.get_or_insert(reason.into());
                EndSet::OPEN | EndSet::AT_RISK
            }
        }
    }

    /// Whether some infinite path from a node may violate its residual, given that no prefix does.
    fn is_at_risk(&mut self, product: &impl ResidualChain, node: StateId) -> bool {
        let residual = product.residual(node);
        if self.paths.residuals.is_safety(residual) {
            return false;
        }
        let Some(emptiness) = &mut self.emptiness else { return true };
        self.paths.can_violate(emptiness, product.state(node), residual).unwrap_or_else(|limitation| {
            (self.emptiness, self.limitation) = (None, self.limitation.or(Some(limitation)));
            true
        })
    }
}
