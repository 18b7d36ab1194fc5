//! What can become of a run from each node of an arena, found on the graph alone.

use std::ops::BitOr;

use super::arena::Arena;
use super::bottom;
use super::paths::Paths;
use crate::analysis::closure::is_cycle;
use crate::analysis::components::label_components;
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation};
use crate::logic::automaton::{Emptiness, Residual, Residuals};
use crate::pts::{Chain, Graph, StateId};

/// A set of ways to end, each of which has a positive probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fate(u8);

impl Fate {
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

impl BitOr for Fate {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) struct Fates {
    /// Empty for a safety formula, where the residuals say all that is needed.
    fates: Vec<Fate>,
    /// Why some fates are less definite than they could be.
    pub limitation: Option<Limitation>,
}

impl Fates {
    pub fn of(view: &View, arena: &impl Arena, residuals: &mut Residuals, budget: &Budget) -> Self {
        if residuals.is_safety(residuals.initial()) {
            return Self { fates: Vec::new(), limitation: None };
        }
        let chain = arena.chain();
        let mut fates = vec![Fate::NONE; chain.states()];
        let budget = budget.less(crate::analysis::closure::BYTES_PER_NODE * chain.states());
        let paths = Paths::new(view, residuals, &budget);
        let mut judge = Judge { view, paths, emptiness: Some(Emptiness::default()), limitation: None, budget };
        let successors = |node| if arena.residual(node).is_decided() { &[] } else { chain.successors(node) };
        label_components(chain.states(), [chain.initial()], successors, |members, marks| {
            let fate = match arena.residual(members[0]) {
                Residual::VIOLATED => Fate::VIOLATED | Fate::AT_RISK,
                Residual::SATISFIED => Fate::SAFE,
                _ => {
                    let of_member = |&member: &StateId| {
                        let exit =
                            if chain.distribution(member).has_exit() { Fate::OPEN | Fate::AT_RISK } else { Fate::NONE };
                        chain.successors(member).iter().fold(exit, |all, target| all | fates[target.index()])
                    };
                    let onward = members.iter().map(of_member).fold(Fate::NONE, BitOr::bitor);
                    judge.component(arena, members, Fate(onward.0 & !Fate::BOTTOM.0))
                }
            };
            for &member in members {
                marks.set(member, 0);
                fates[member.index()] = fate;
            }
        });
        Self { fates, limitation: judge.limitation }
    }

    pub fn bytes(&self) -> usize {
        self.fates.len()
    }

    /// The only way in which a run from this node can end, if that is known.
    #[inline]
    pub fn settled(&self, arena: &impl Arena, node: StateId) -> Option<Fate> {
        match self.fates.get(node.index()) {
            Some(fate) => Some(Fate(fate.0 & Fate::ENDINGS)).filter(|endings| endings.0.is_power_of_two()),
            None => match arena.residual(node) {
                Residual::VIOLATED => Some(Fate::VIOLATED),
                Residual::SATISFIED => Some(Fate::SAFE),
                _ => None,
            },
        }
    }

    /// Whether no path violates the formula from a node where almost none does.
    pub fn is_safe(&self, node: StateId) -> bool {
        self.fates.get(node.index()).is_none_or(|fate| !fate.has(Fate::AT_RISK))
    }

    pub fn may_violate(&self, node: StateId) -> bool {
        self.fates.get(node.index()).is_none_or(|fate| fate.has(Fate::VIOLATED))
    }

    pub fn is_violating_bottom(&self, node: StateId) -> bool {
        self.fates.get(node.index()).is_some_and(|fate| fate.has(Fate::VIOLATED | Fate::BOTTOM))
    }
}

struct Judge<'a, 'r> {
    view: &'a View<'a>,
    paths: Paths<'a, 'r>,
    /// Dropped when it fails.
    emptiness: Option<Emptiness>,
    limitation: Option<Limitation>,
    budget: Budget<'a>,
}

impl Judge<'_, '_> {
    /// The fate of a component whose ways out have the fate `onward`.
    #[inline]
    fn component(&mut self, arena: &impl Arena, members: &[StateId], onward: Fate) -> Fate {
        if onward == Fate::NONE {
            self.bottom(arena, members) | Fate::BOTTOM
        } else if !onward.has(Fate::AT_RISK) && is_cycle(arena.chain(), members) && self.is_at_risk(arena, members[0]) {
            onward | Fate::AT_RISK
        } else {
            onward
        }
    }

    fn bottom(&mut self, arena: &impl Arena, members: &[StateId]) -> Fate {
        let residual = arena.residual(members[0]);
        if self.paths.residuals.is_safety(residual) {
            return Fate::SAFE;
        }
        let states = members.iter().map(|&member| arena.state(member));
        let budget = self.budget.less(self.paths.bytes());
        match bottom::judge(self.view, self.paths.residuals, residual, states, &budget) {
            Ok(bottom::Holds::Surely) => Fate::SAFE,
            Ok(bottom::Holds::AlmostSurely) if self.is_at_risk(arena, members[0]) => Fate::UNHARMED | Fate::AT_RISK,
            Ok(bottom::Holds::AlmostSurely) => Fate::SAFE,
            Ok(bottom::Holds::AlmostNever) => Fate::VIOLATED | Fate::AT_RISK,
            Err(reason) => {
                self.limitation.get_or_insert(reason.into());
                Fate::OPEN | Fate::AT_RISK
            }
        }
    }

    /// Whether some infinite path from a node may violate its residual, given that no prefix does.
    fn is_at_risk(&mut self, arena: &impl Arena, node: StateId) -> bool {
        let residual = arena.residual(node);
        if self.paths.residuals.is_safety(residual) {
            return false;
        }
        let Some(emptiness) = &mut self.emptiness else { return true };
        self.paths.can_violate(emptiness, arena.state(node), residual).unwrap_or_else(|limitation| {
            (self.emptiness, self.limitation) = (None, self.limitation.or(Some(limitation)));
            true
        })
    }
}
