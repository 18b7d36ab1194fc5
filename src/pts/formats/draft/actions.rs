//! The actions of a decision process that is being read.
//!
//! Once they are sorted, the actions of each state are numbered from 0 without gaps. A chain has none.

use std::path::Path;

use super::{Draft, ENTRY_BYTES, Number, STATE_BYTES};
use crate::pts::StateId;
use crate::pts::formats::error::{Fault, FormatError};

/// One of a state's distributions. In a chain, each state has only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::pts::formats) struct Choice {
    pub state: Number,
    pub position: u32,
}

impl Choice {
    pub fn first(state: Number) -> Self {
        Self { state, position: 0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Action {
    pub choice: Choice,
    /// An index into [`Draft::action_names`].
    name: Option<u32>,
    line: u32,
}

impl Draft {
    /// Takes note that a choice exists. It may be mentioned any number of times.
    pub fn add_action(&mut self, choice: Choice, name: Option<&str>, line: usize) -> Result<(), Fault> {
        if self.actions.last().is_some_and(|last| last.choice == choice) {
            return Ok(());
        } else if self.actions.len() + self.declared.unwrap_or(self.extent) >= StateId::LIMIT {
            return Err(Fault::TooLarge);
        }
        let known = self.action_names.len();
        let id = name.map(|name| self.action_names.number_with(name, || name.to_owned()));
        self.actions.push(Action { choice, name: id, line: u32::try_from(line).unwrap_or(u32::MAX) });
        let of_name = name.filter(|_| self.action_names.len() > known).map_or(0, |name| ENTRY_BYTES + name.len());
        self.spend(size_of::<Action>() + STATE_BYTES + of_name)
    }

    /// Sorts and checks the actions, whose lines are in `path`. `declared` is the line and the value of their count.
    pub fn close_actions(&mut self, path: &Path, declared: Option<(usize, usize)>) -> Result<(), FormatError> {
        self.actions.sort_unstable_by_key(|action| (action.choice, action.line));
        self.actions.dedup_by_key(|action| action.choice);
        let of_states = self.actions.chunk_by(|one, other| one.choice.state == other.choice.state);
        let gap = of_states.flat_map(|all| all.iter().zip(0..)).find(|(action, at)| action.choice.position != *at);
        match (gap, declared, self.actions.len()) {
            (Some((action, missing)), ..) => {
                Err(Fault::ChoiceGap { state: action.choice.state.0, missing }.at(path, action.line as usize))
            }
            (_, Some((line, declared)), found) if declared != found => {
                Err(Fault::Count { what: "choices", declared, found }.at(path, line))
            }
            _ => Ok(()),
        }
    }

    /// The choice with this number in the state with this number.
    pub fn choice(&mut self, state: &str, position: &str) -> Result<Choice, Fault> {
        let state = self.state(state)?;
        Ok(Choice { state, position: position.parse().map_err(|_| Fault::expected("a choice's number", position))? })
    }

    pub(super) fn actions_of(&self, state: Number) -> &[Action] {
        let onward = &self.actions[self.actions.partition_point(|action| action.choice.state < state)..];
        &onward[..onward.iter().take_while(|action| action.choice.state == state).count()]
    }

    pub(super) fn name_of(&self, action: &Action) -> Option<&str> {
        action.name.map(|id| self.action_names[id as usize].as_str())
    }
}
