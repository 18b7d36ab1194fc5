//! Strongly connected components, by Pearce's variant of Tarjan's algorithm, without recursion.
//!
//! It takes 4 bytes a state and up to 16 more for the states on the current path.

use crate::pts::{Graph, StateId};

/// Visits each component that `roots` reach through states that may be entered. A component comes after those it
/// reaches.
pub fn for_each_component(
    graph: &impl Graph,
    roots: impl IntoIterator<Item = StateId>,
    enter: impl Fn(StateId) -> bool,
    mut visit: impl FnMut(&[StateId]),
) {
    let successors = |state| if enter(state) { graph.successors(state) } else { &[] };
    label_components(graph.states(), roots, successors, |members, marks| {
        members.iter().for_each(|&member| marks.set(member, 0));
        if enter(members[0]) {
            visit(members);
        }
    });
}

/// One word for each state: nothing, then its rank in the search, and last a label of 31 bits that the caller chose.
pub(super) struct Marks(Vec<u32>);

impl Marks {
    const UNSEEN: u32 = 0;
    /// Puts labels above all ranks, so that edges into finished components lower no rank.
    const FINISHED: u32 = 1 << 31;

    /// The label of a state in a finished component.
    #[inline]
    pub fn get(&self, state: StateId) -> Option<u32> {
        self.0[state.index()].checked_sub(Self::FINISHED)
    }

    #[inline]
    pub fn set(&mut self, state: StateId, label: u32) {
        self.0[state.index()] = label | Self::FINISHED;
    }
}

/// A state on the current path.
struct Frame {
    state: StateId,
    rank: u32,
    next_edge: u32,
}

/// Hands each component to `finish`, which must label every member. By then all other successors have their labels.
/// Members come in the order in which the search left them.
pub(super) fn label_components<'g>(
    states: usize,
    roots: impl IntoIterator<Item = StateId>,
    successors: impl Fn(StateId) -> &'g [StateId],
    mut finish: impl FnMut(&[StateId], &mut Marks),
) -> Marks {
    let mut marks = Marks(vec![Marks::UNSEEN; states]);
    let mut path = Vec::new();
    let mut waiting: Vec<StateId> = Vec::new();
    let mut rank = 0;
    let mut open = |state: StateId, marks: &mut Marks| {
        rank += 1;
        marks.0[state.index()] = rank;
        Frame { state, rank, next_edge: 0 }
    };
    for root in roots {
        if marks.0[root.index()] == Marks::UNSEEN {
            path.push(open(root, &mut marks));
        }
        while let Some(frame) = path.last_mut() {
            let edges = successors(frame.state);
            let mut lowest = marks.0[frame.state.index()];
            // The search comes back to the edge that it went down, to take in that state's rank.
            let unseen = edges[frame.next_edge as usize..].iter().position(|target| {
                let mark = marks.0[target.index()];
                lowest = if mark == Marks::UNSEEN { lowest } else { lowest.min(mark) };
                mark == Marks::UNSEEN
            });
            marks.0[frame.state.index()] = lowest;
            if let Some(offset) = unseen {
                frame.next_edge += offset as u32;
                let child = open(edges[frame.next_edge as usize], &mut marks);
                path.push(child);
                continue;
            }
            waiting.push(frame.state);
            if lowest == frame.rank {
                let first = waiting.iter().rposition(|state| marks.0[state.index()] < lowest).map_or(0, |at| at + 1);
                finish(&waiting[first..], &mut marks);
                waiting.truncate(first);
            }
            path.pop();
        }
    }
    marks
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::pts::testing::{chain_of, uniform};

    #[test]
    fn components_are_the_classes_of_mutual_reach_with_successors_first() {
        const STATES: usize = 14;
        for seed in 0..300 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let pts = chain_of(STATES, |_| {
                let outcomes = random.random_range(1..3);
                uniform((0..outcomes).map(|_| random.random_range(0..STATES)))
            });
            let enter = |state: StateId| state.0 != 5;
            let mut reaches: Vec<u32> = pts.state_ids().map(|state| 1 << state.0).collect();
            for state in (0..STATES).flat_map(|_| pts.state_ids()) {
                let onward = pts.successors(state).iter().filter(|&&target| enter(target));
                reaches[state.index()] |= onward.fold(0, |set, target| set | reaches[target.index()]);
            }
            let mut finished = 0;
            for_each_component(&pts, pts.state_ids(), enter, |members| {
                let set = members.iter().fold(0, |set, member| set | 1 << member.0);
                assert!(members.iter().all(|member| reaches[member.index()] & !finished == set), "{seed}");
                finished |= set;
            });
            assert_eq!(finished, (1 << STATES) - 1 - (1 << 5));
        }
    }

    #[test]
    fn a_long_cycle_needs_no_deep_stack() {
        let states = 300_000;
        let pts = chain_of(states, |state| uniform([(state + 1) % states]));
        let mut sizes = Vec::new();
        for_each_component(&pts, [StateId(0)], |_| true, |members| sizes.push(members.len()));
        assert_eq!(sizes, [states]);
    }
}
