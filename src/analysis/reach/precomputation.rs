//! Finds, from the graph alone, the states that can end in one goal only, and a topological order for all other states.
//!
//! Probability is kept in slots. Each goal has one, which all the states that are bound for it share. Every other
//! state has its own, and moves only to lower slots or within its component, whose slots are adjacent.

use std::ops::Range;

use super::{Goal, Goals};
use crate::pts::{Chain, StateId};
use crate::support::scc::{Marks, label_components};

pub(super) struct Layout<'g> {
    marks: Marks,
    slots: Slots,
    exit: &'g dyn Fn(StateId) -> Goal,
}

/// A slot, with the low bit set if it is a goal's.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place(u32);

impl Place {
    fn is_goal(self) -> bool {
        self.0 & 1 == 1
    }

    fn slot(self) -> usize {
        (self.0 >> 1) as usize
    }
}

#[derive(Default)]
struct Slots {
    /// The state in each slot, or [`Self::NO_STATE`] in a goal's.
    states: Vec<StateId>,
    /// The slots of each unsettled component of several states.
    cycles: Vec<Range<u32>>,
    /// The places of no goal, goal 0, goal 1 and so on, as far as they can be reached.
    goals: Vec<Option<Place>>,
}

impl Slots {
    const NO_STATE: StateId = StateId(u32::MAX);

    fn push(&mut self, state: StateId) -> Place {
        self.states.push(state);
        Place((self.states.len() as u32 - 1) << 1 | u32::from(state == Self::NO_STATE))
    }

    fn of_goal(&mut self, goal: Option<Goal>) -> Place {
        let index = goal.map_or(0, |goal| goal.0 as usize + 1);
        if self.goals.len() <= index {
            self.goals.resize(index + 1, None);
        }
        let place = self.goals[index].unwrap_or_else(|| self.push(Self::NO_STATE));
        self.goals[index] = Some(place);
        place
    }

    /// The one goal that all ways out of a component lead to, if there is one.
    fn only_goal(
        &mut self,
        chain: &impl Chain,
        members: &[StateId],
        marks: &Marks,
        exit: impl Fn(StateId) -> Goal,
    ) -> Option<Place> {
        let (mut first, mut mixed) = (None, false);
        for &member in members {
            let exit = chain.distribution(member).has_exit().then(|| self.of_goal(Some(exit(member))));
            let onward = chain.successors(member).iter().filter_map(|&target| marks.get(target)).map(Place);
            mixed = mixed || onward.chain(exit).any(|place| !place.is_goal() || *first.get_or_insert(place) != place);
        }
        (!mixed).then(|| first.unwrap_or_else(|| self.of_goal(None)))
    }
}

impl<'g> Layout<'g> {
    pub fn of(
        chain: &impl Chain,
        goals: &'g Goals<impl Fn(StateId) -> Option<Goal>, impl Fn(StateId) -> Goal>,
    ) -> Self {
        let mut slots = Slots::default();
        let successors = |state| if (goals.stop)(state).is_some() { &[] } else { chain.successors(state) };
        let marks = label_components(chain.states(), [chain.initial()], successors, |members, marks| {
            let only_goal = match (goals.stop)(members[0]) {
                Some(goal) => Some(slots.of_goal(Some(goal))),
                None => slots.only_goal(chain, members, marks, &goals.exit),
            };
            let start = slots.states.len() as u32;
            for &member in members {
                marks.set(member, only_goal.unwrap_or_else(|| slots.push(member)).0);
            }
            if only_goal.is_none() && members.len() > 1 {
                slots.cycles.push(start..slots.states.len() as u32);
            }
        });
        Self { marks, slots, exit: &goals.exit }
    }

    pub fn slots(&self) -> usize {
        self.slots.states.len()
    }

    /// The slot of a state that can be reached.
    #[inline]
    pub fn slot(&self, state: StateId) -> usize {
        self.marks.get(state).map_or(0, |label| Place(label).slot())
    }

    /// The slot for what the row of an unsettled state lacks.
    pub fn exit_slot(&self, state: StateId) -> usize {
        self.slots.goals[(self.exit)(state).0 as usize + 1].map_or(0, Place::slot)
    }

    /// The state in a slot that is not a goal's.
    #[inline]
    pub fn state(&self, slot: usize) -> Option<StateId> {
        Some(self.slots.states[slot]).filter(|&state| state != Slots::NO_STATE)
    }

    /// The slots of each component, and of each goal, in an order in which probability only flows onward.
    pub fn components(&self) -> impl Iterator<Item = Range<usize>> {
        let mut cycles = self.slots.cycles.iter().rev().peekable();
        let mut end = self.slots();
        std::iter::from_fn(move || {
            let last = end.checked_sub(1)?;
            end = cycles.next_if(|cycle| cycle.end as usize == end).map_or(last, |cycle| cycle.start as usize);
            Some(end..last + 1)
        })
    }

    /// The goals that can be reached, in order, with their slots.
    pub fn goals(&self) -> impl Iterator<Item = (Option<Goal>, usize)> {
        let places = (0_u32..).zip(&self.slots.goals);
        places.filter_map(|(index, &place)| Some((index.checked_sub(1).map(Goal), place?.slot())))
    }

    pub fn bytes(&self, chain: &impl Chain) -> usize {
        size_of::<u32>() * chain.states() + size_of_val(&*self.slots.states) + size_of_val(&*self.slots.cycles)
    }
}
