//! Recognises invariants and reachability properties, which ask only whether a run comes to a state with certain
//! labels.
//!
//! Such a property needs no product, so a cluster can analyse it without gathering the chain.

use super::property::decider;
use super::{Bounds, Finding, Holds, Options, Property, ltl};
use crate::logic::{Formula, Logic};
use crate::pts::{Atom, AtomId, AtomKind, LabelSet};

pub struct Simple {
    decider: Formula<AtomId>,
    /// Whether coming to such a state violates the property. If not, coming there is the only way to satisfy the
    /// property.
    pub is_invariant: bool,
}

impl Simple {
    pub fn of(property: &Property) -> Option<Self> {
        fn is_invariant(formula: &Formula<AtomId>) -> bool {
            if let Formula::Not(inner) = formula { !is_invariant(inner) } else { matches!(formula, Formula::Always(_)) }
        }
        let decider = decider(&property.formula).filter(|_| property.logic == Logic::Ltl)?;
        Some(Self { decider, is_invariant: is_invariant(&property.formula) })
    }

    pub fn is_decided_by(&self, labels: &LabelSet) -> bool {
        self.is_decided_if(labels, |_| true)
    }

    /// Whether the moment after a state, when its events are over, decides nothing that the state does not. Only where
    /// that is so of all states does it make no difference which steps are observed.
    pub fn is_plain_in(&self, labels: &LabelSet, atoms: &[Atom]) -> bool {
        let lasts = |atom: AtomId| atoms.get(atom.0 as usize).is_none_or(|atom| atom.kind == AtomKind::Condition);
        !self.is_decided_if(labels, lasts) || self.is_decided_by(labels)
    }

    fn is_decided_if(&self, labels: &LabelSet, counts: impl Fn(AtomId) -> bool) -> bool {
        let holds = |&atom: &AtomId| labels.contains(atom) && counts(atom);
        !labels.contains(AtomId::EARLY) && self.decider.evaluate(&holds) == Some(true)
    }
}

impl Finding {
    /// The finding that follows from bounds computed elsewhere. A CTL property gets an unknown verdict.
    pub fn from_bounds(property: &Property, options: Options, holds: Holds, bounds: Bounds) -> Self {
        match property.logic {
            Logic::Ltl => {
                let verdict = ltl::verdict(&property.threshold, options, &ltl::fractions(bounds.violation), holds);
                Self::new(verdict, holds, Some(bounds))
            }
            Logic::Ctl => Self::new(super::Verdict::Unknown, Holds::Unknown, None),
        }
    }
}
