//! Finds what fair schedulers can bring about from each node of the product of a decision process, from the graph alone.
//!
//! Almost every run of a fair scheduler comes to a decided residual, takes an exit, or ends in a maximal fair end
//! component. If a scheduler can violate the residual with positive probability while it stays in such a component, then
//! by Lévy's zero-one law it can with a probability as near to 1 as one likes from some node of it, and so from all. The
//! same holds for satisfying the residual. Where a budget runs out a component counts as an exit, which only widens bounds.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxHashMap;

use super::product::ResidualChain;
use super::staying::{Aim, Staying};
use crate::analysis::closure::{self, is_cycle};
use crate::analysis::mdp::{EndComponents, Runs};
use crate::analysis::{Budget, Limitation};
use crate::logic::buchi::Residual;
use crate::pts::{Chain, Graph, StateId};
use crate::support::scc::label_components;

/// A set of facts about a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Facts(u8);

impl Facts {
    /// Some scheduler violates the formula with positive probability.
    pub const MAY_VIOLATE: Self = Self(1);
    /// An exit can be reached with an undecided residual.
    pub const OPEN: Self = Self(2);
    /// Some fair path may violate the formula.
    pub const AT_RISK: Self = Self(4);
    /// The facts that a node has whenever a successor does.
    const INHERITED: u8 = 7;
    /// The residual is violated, or the node is in a fair end component in which a scheduler can violate it.
    pub const VIOLATING: Self = Self(8);
    /// The node is in a fair end component in which a scheduler can satisfy the residual.
    pub const SATISFYING: Self = Self(16);
    /// The node may be in a fair end component, of which nothing is known.
    pub const UNSURE: Self = Self(32);

    #[inline]
    pub fn has_any(self, facts: Self) -> bool {
        self.0 & facts.0 != 0
    }
}

impl BitOr for Facts {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Facts {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

pub(super) struct Prospects {
    facts: Vec<Facts>,
    /// A fair scheduler can keep a run at risk forever in a component where it cannot violate the formula.
    pub lingers: bool,
    /// Every component at risk that is [`Facts::SATISFYING`] is marked so, or as unsure.
    pub is_satisfying_complete: bool,
    /// Why some facts are less definite than they could be.
    pub limitation: Option<Limitation>,
}

impl Prospects {
    pub fn of<'a, P: ResidualChain>(
        product: &'a P,
        staying: &mut Staying<'a, '_, P>,
        wants_satisfying: bool,
        budget: &Budget<'a>,
    ) -> Self {
        let chain = product.chain();
        let mut classifier = Classifier {
            prospects: Self {
                facts: vec![Facts::default(); chain.states()],
                lingers: false,
                is_satisfying_complete: wants_satisfying,
                limitation: None,
            },
            probable: EndComponents::new(chain, Runs::Probable, budget),
            possible: EndComponents::new(chain, Runs::Possible, budget),
        };
        // Most invariants hold, which a look at each node shows much sooner than a search does.
        let is_harmless = |node| match product.residual(node) {
            Residual::VIOLATED => false,
            residual => residual.is_decided() || !chain.distribution(node).has_exit(),
        };
        if staying.residuals.is_safety(staying.residuals.initial()) && closure::nodes(chain).all(is_harmless) {
            return classifier.prospects;
        }
        let mut is_safety = FxHashMap::default();
        let successors = |node| if product.residual(node).is_decided() { &[] } else { chain.successors(node) };
        label_components(chain.states(), [chain.initial()], successors, |members, marks| {
            let (residual, mut shared) = (product.residual(members[0]), Facts::default());
            if residual == Residual::VIOLATED {
                shared = Facts::VIOLATING | Facts::MAY_VIOLATE | Facts::AT_RISK;
            } else if !residual.is_decided() {
                for &member in members {
                    let onward = chain.successors(member).iter().map(|&it| classifier.prospects.at(it));
                    shared |= Facts(onward.fold(Facts::default(), BitOr::bitor).0 & Facts::INHERITED);
                    if chain.distribution(member).has_exit() {
                        shared |= Facts::OPEN | Facts::AT_RISK;
                    }
                }
                if is_cycle(chain, members) {
                    let is_safety = *is_safety.entry(residual).or_insert_with(|| staying.residuals.is_safety(residual));
                    classifier.cycle(staying, members, is_safety, &mut shared);
                }
            }
            for &member in members {
                marks.set(member, 0);
                classifier.prospects.facts[member.index()] |= shared;
            }
        });
        classifier.prospects
    }

    #[inline]
    pub fn at(&self, node: StateId) -> Facts {
        self.facts[node.index()]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.facts)
    }

    fn add(&mut self, nodes: &[StateId], facts: Facts) {
        nodes.iter().for_each(|node| self.facts[node.index()] |= facts);
    }
}

struct Classifier<'a, C> {
    prospects: Prospects,
    probable: EndComponents<'a, C>,
    possible: EndComponents<'a, C>,
}

impl<C: Chain> Classifier<'_, C> {
    /// Marks the fair end components within a cyclic component, and adds to the facts that its members share. A run that
    /// never comes to a decided residual satisfies a safety formula.
    fn cycle(
        &mut self,
        staying: &mut Staying<impl ResidualChain>,
        members: &[StateId],
        is_safety: bool,
        shared: &mut Facts,
    ) {
        if is_safety && !shared.has_any(Facts::AT_RISK) {
            return;
        }
        if let Err(reason) = self.classify(staying, members, is_safety, shared) {
            self.prospects.limitation.get_or_insert(reason);
            self.prospects.lingers = true;
            if is_safety {
                self.prospects.is_satisfying_complete = false;
            } else {
                self.prospects.add(members, Facts::UNSURE);
                *shared |= Facts::OPEN | Facts::AT_RISK;
            }
        }
    }

    fn classify(
        &mut self,
        staying: &mut Staying<impl ResidualChain>,
        members: &[StateId],
        is_safety: bool,
        shared: &mut Facts,
    ) -> Result<(), Limitation> {
        let mut has_harmless = false;
        for component in self.probable.fair(members)? {
            let violates = !is_safety && staying.can(Aim::Violate, Runs::Probable, &component)?;
            if violates {
                self.prospects.add(&component, Facts::VIOLATING);
                *shared |= Facts::MAY_VIOLATE | Facts::AT_RISK;
            }
            if !violates
                || (self.prospects.is_satisfying_complete && staying.can(Aim::Satisfy, Runs::Probable, &component)?)
            {
                self.prospects.add(&component, Facts::SATISFYING);
            }
            has_harmless |= !violates;
        }
        if !shared.has_any(Facts::AT_RISK) {
            for component in self.possible.fair(members)? {
                if staying.can(Aim::Violate, Runs::Possible, &component)? {
                    *shared |= Facts::AT_RISK;
                    break;
                }
            }
        }
        self.prospects.lingers |= has_harmless && shared.has_any(Facts::AT_RISK);
        Ok(())
    }
}
