//! The strongly connected components of a transition system, in reverse topological order.
//!
//! The algorithm is in [`crate::support::scc`]. This module applies it to a [`Graph`] of which only a part may be
//! entered.

use crate::pts::{Chain, Graph, StateId};
use crate::support::scc::label_components;

/// Visits each component that `roots` reach through states for which `enter` holds. A component is visited after all
/// components that it reaches.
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

/// Visits each component that the initial state reaches and that no run leaves, not even by an exit.
pub fn for_each_bottom(chain: &impl Chain, mut visit: impl FnMut(&[StateId])) {
    label_components(
        chain.states(),
        [chain.initial()],
        |state| chain.successors(state),
        |members, marks| {
            let stays = |&member: &StateId| {
                !chain.distribution(member).has_exit()
                    && chain.successors(member).iter().all(|&it| marks.get(it).is_none())
            };
            if members.iter().all(stays) {
                visit(members);
            }
            members.iter().for_each(|&member| marks.set(member, 0));
        },
    );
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
