//! The rewards of a chain that is being read, under the file's state numbers.
//!
//! A state that is labelled `end` and only loops pays nothing, since the run is over there.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{Draft, ENTRY_BYTES, Number};
use crate::pts::formats::Imported;
use crate::pts::formats::error::Fault;
use crate::pts::{AmountId, Graph, Rewards, StateId, StateKind, digit_bytes, parse_number};
use crate::support::numbering::Numbering;

pub(in crate::pts::formats) struct DraftRewards {
    pub name: String,
    amounts: Numbering<RBig>,
    /// The amount that each text spells.
    known: FxHashMap<Box<str>, AmountId>,
    /// Indexed by [`Number::index`], as far as any state has a reward.
    of_states: Vec<AmountId>,
    of_transitions: FxHashMap<(Number, Number), AmountId>,
}

/// What earns a reward.
#[derive(Clone, Copy)]
pub(in crate::pts::formats) enum Earner {
    State(Number),
    /// The one action of a state, whose reward adds to the state's.
    Action(Number),
    Transition(Number, Number),
}

impl Draft {
    /// Adds a reward that nothing earns yet, and gives its position.
    pub fn declare_rewards(&mut self, name: &str) -> Result<usize, Fault> {
        self.spend(4 * ENTRY_BYTES + name.len() + self.declared.unwrap_or(self.extent) * 2 * size_of::<AmountId>())?;
        let (mut amounts, known, of_states, of_transitions): (Numbering<RBig>, _, _, _) = Default::default();
        amounts.number(RBig::ZERO);
        self.rewards.push(DraftRewards { name: name.into(), amounts, known, of_states, of_transitions });
        Ok(self.rewards.len() - 1)
    }

    pub fn add_reward(&mut self, position: usize, earner: Earner, word: &str) -> Result<(), Fault> {
        let amount = match self.rewards[position].known.get(word) {
            Some(&known) => known,
            None => {
                let amount =
                    parse_number(word).filter(|it| *it >= RBig::ZERO).ok_or_else(|| Fault::Reward(word.into()))?;
                self.spend(2 * ENTRY_BYTES + word.len() + digit_bytes(&amount))?;
                let rewards = &mut self.rewards[position];
                let id = AmountId(rewards.amounts.number(amount) as u32);
                *rewards.known.entry(word.into()).or_insert(id)
            }
        };
        let rewards = &mut self.rewards[position];
        match earner {
            _ if amount == AmountId::ZERO => {}
            Earner::State(state) | Earner::Action(state) => {
                rewards.of_states.resize(rewards.of_states.len().max(state.index() + 1), AmountId::ZERO);
                let own = &mut rewards.of_states[state.index()];
                if *own != AmountId::ZERO && matches!(earner, Earner::State(_)) {
                    return Err(Fault::Repeated("the reward of state", state.0.to_string().as_str().into()));
                }
                let sum = |amounts: &Numbering<RBig>| &amounts[own.index()] + &amounts[amount.index()];
                *own = if *own == AmountId::ZERO {
                    amount
                } else {
                    AmountId(rewards.amounts.number(sum(&rewards.amounts)) as u32)
                };
            }
            Earner::Transition(source, target) => {
                let name = || format!("{} {}", source.0, target.0);
                let row = &self.edges[self.edges.partition_point(|edge| edge.source < source)..];
                if !row.iter().take_while(|edge| edge.source == source).any(|edge| edge.target == target) {
                    return Err(Fault::NoSuchTransition(source.0, target.0));
                } else if rewards.of_transitions.insert((source, target), amount).is_some() {
                    return Err(Fault::Repeated("the reward of transition", name().as_str().into()));
                }
                self.spend(ENTRY_BYTES / 2)?;
            }
        }
        Ok(())
    }
}

impl DraftRewards {
    /// The same rewards under the numbers of the store.
    pub(super) fn finish(self, Imported { pts, numbers, .. }: &Imported) -> Rewards {
        let number = |state: StateId| Number(numbers[state.index()]);
        let paying = |state| Some(number(state)).filter(|_| pts.kind(state) != StateKind::Final);
        let of_state = |state| paying(state).and_then(|it| self.of_states.get(it.index()).copied()).unwrap_or_default();
        let mut of_transitions = Vec::new();
        if !self.of_transitions.is_empty() {
            of_transitions.resize(pts.transitions(), AmountId::ZERO);
            for (state, source) in pts.state_ids().filter_map(|state| Some((state, paying(state)?))) {
                for (position, &target) in pts.transitions_of(state).zip(pts.successors(state)) {
                    of_transitions[position] =
                        self.of_transitions.get(&(source, number(target))).copied().unwrap_or_default();
                }
            }
        }
        let of_states = pts.state_ids().map(of_state).collect();
        Rewards { name: self.name, amounts: self.amounts.into_values(), of_states, of_transitions }
    }
}
