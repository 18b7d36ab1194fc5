//! Amounts that a run earns in the states that it visits and on the transitions that it takes.
//!
//! No amount is negative. A final state pays once, although it loops forever.

use dashu_ratio::RBig;

use super::{LabelSet, Pts, StateId};
use crate::support::numbering::Numbering;

/// An index into [`Rewards::amounts`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AmountId(pub u32);

impl AmountId {
    pub const ZERO: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The rewards of one system.
#[derive(Clone, Debug)]
pub struct Rewards {
    pub name: String,
    /// The first is 0, and no other is.
    pub amounts: Vec<RBig>,
    /// Indexed by [`StateId`].
    pub of_states: Vec<AmountId>,
    /// Indexed as [`Pts::transitions_of`] says, or empty if no transition has a reward.
    pub of_transitions: Vec<AmountId>,
}

impl Rewards {
    /// Rewards that each state's labels determine. An action only repeats the labels of its state, and earns nothing.
    pub fn of_labels(name: &str, pts: &Pts, amount: impl Fn(&LabelSet) -> RBig) -> Self {
        let mut amounts = Numbering::default();
        amounts.number(RBig::ZERO);
        let ids: Vec<_> = pts.label_sets().iter().map(|it| AmountId(amounts.number(amount(it)) as u32)).collect();
        let of_state = |state| if pts.is_action(state) { AmountId::ZERO } else { ids[pts.label_id(state).0 as usize] };
        let of_states = pts.state_ids().map(of_state).collect();
        Self { name: name.to_owned(), amounts: amounts.into_values(), of_states, of_transitions: Vec::new() }
    }

    #[inline]
    pub fn of_state(&self, state: StateId) -> AmountId {
        self.of_states[state.index()]
    }

    /// Whether the state or one of its outcomes has a reward.
    pub fn pays(&self, pts: &Pts, state: StateId) -> bool {
        self.of_state(state) != AmountId::ZERO || self.of_outcomes(pts, state).iter().any(|&it| it != AmountId::ZERO)
    }

    /// The reward of each of a state's outcomes, or none at all if no transition has one.
    #[inline]
    pub fn of_outcomes(&self, pts: &Pts, state: StateId) -> &[AmountId] {
        if self.of_transitions.is_empty() { &[] } else { &self.of_transitions[pts.transitions_of(state)] }
    }
}
