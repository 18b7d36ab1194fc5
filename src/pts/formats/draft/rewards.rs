//! The rewards of a chain that is being read, under the file's state numbers.
//!
//! A state that is labelled `end` and only loops pays nothing, since the run is over there.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{Choice, Draft, ENTRY_BYTES, Number};
use crate::pts::formats::Imported;
use crate::pts::formats::error::Fault;
use crate::pts::{AmountId, Chain, Graph, Rewards, StateId, StateKind, Weights, digit_bytes, parse_number};
use crate::support::numbering::Numbering;

pub(in crate::pts::formats) struct DraftRewards {
    pub name: String,
    amounts: Numbering<RBig>,
    /// The amount that each text spells.
    known: FxHashMap<Box<str>, AmountId>,
    /// Indexed by [`Number::index`], as far as any state has a reward.
    of_states: Vec<AmountId>,
    /// Only those of a decision process.
    of_actions: FxHashMap<Choice, AmountId>,
    of_transitions: FxHashMap<(Choice, Number), AmountId>,
}

/// What earns a reward.
#[derive(Clone, Copy)]
pub(in crate::pts::formats) enum Earner {
    State(Number),
    /// The reward of a state's only action adds to the state's.
    Action(Choice),
    Transition(Choice, Number),
}

impl Draft {
    /// Adds a reward that nothing earns yet, and gives its position.
    pub fn declare_rewards(&mut self, name: &str) -> Result<usize, Fault> {
        self.spend(4 * ENTRY_BYTES + name.len() + self.declared.unwrap_or(self.extent) * 2 * size_of::<AmountId>())?;
        let (mut amounts, known, of_states, of_actions, of_transitions): (Numbering<RBig>, _, _, _, _) =
            Default::default();
        amounts.number(RBig::ZERO);
        self.rewards.push(DraftRewards { name: name.into(), amounts, known, of_states, of_actions, of_transitions });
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
            Earner::Action(choice) if !self.actions.is_empty() => {
                rewards.of_actions.insert(choice, amount);
                self.spend(ENTRY_BYTES / 2)?;
            }
            Earner::State(state) | Earner::Action(Choice { state, .. }) => {
                rewards.of_states.resize(rewards.of_states.len().max(state.index() + 1), AmountId::ZERO);
                let own = &mut rewards.of_states[state.index()];
                if *own != AmountId::ZERO && matches!(earner, Earner::State(_)) {
                    return Err(Fault::Repeated("the reward of state", state.0.to_string().as_str().into()));
                }
                *own = sum(&mut rewards.amounts, *own, amount);
            }
            Earner::Transition(source, target) => {
                let name = || format!("{} {}", source.state.0, target.0);
                let row = &self.edges[self.edges.partition_point(|edge| edge.source < source)..];
                if !row.iter().take_while(|edge| edge.source == source).any(|edge| edge.target == target) {
                    return Err(Fault::NoSuchTransition(source.state.0, target.0));
                } else if rewards.of_transitions.insert((source, target), amount).is_some() {
                    return Err(Fault::Repeated("the reward of transition", name().as_str().into()));
                }
                self.spend(ENTRY_BYTES / 2)?;
            }
        }
        Ok(())
    }
}

fn sum(amounts: &mut Numbering<RBig>, one: AmountId, other: AmountId) -> AmountId {
    match (one, other) {
        (AmountId::ZERO, only) | (only, AmountId::ZERO) => only,
        _ => AmountId(amounts.number(&amounts[one.index()] + &amounts[other.index()]) as u32),
    }
}

impl DraftRewards {
    /// The same rewards under the numbers of the store.
    pub(super) fn finish(mut self, Imported { pts, numbers, .. }: &Imported) -> Rewards {
        let number = |state: StateId| Number(numbers[state.index()]);
        let mut of_states = vec![AmountId::ZERO; pts.states()];
        let mut of_transitions =
            vec![AmountId::ZERO; if self.of_transitions.is_empty() { 0 } else { pts.transitions() }];
        for state in pts.state_ids().filter(|&state| pts.kind(state) != StateKind::Final && !pts.is_action(state)) {
            of_states[state.index()] = self.of_states.get(number(state).index()).copied().unwrap_or_default();
            let drawing = match pts.distribution(state).weights() {
                Weights::Schedule(_) => pts.successors(state),
                _ => &[state],
            };
            for (&node, position) in drawing.iter().zip(0..) {
                let choice = Choice { state: number(state), position };
                if let Some(&amount) = self.of_actions.get(&choice) {
                    of_states[node.index()] = sum(&mut self.amounts, of_states[node.index()], amount);
                }
                let amounts = of_transitions.get_mut(pts.transitions_of(node)).unwrap_or_default();
                for (amount, &target) in amounts.iter_mut().zip(pts.successors(node)) {
                    *amount = self.of_transitions.get(&(choice, number(target))).copied().unwrap_or_default();
                }
            }
        }
        Rewards { name: self.name, amounts: self.amounts.into_values(), of_states, of_transitions }
    }
}
