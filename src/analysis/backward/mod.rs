//! Computes a value for every state: what a run from there can expect to earn.
//!
//! A probability is the special case in which only the end of a run pays. Components are solved in reverse topological
//! order, so all that a component leads to is known when its turn comes. Nothing is subtracted, and 0, 1 and infinity
//! come from the graph alone.

mod value;

pub use self::value::{Bounded, Value};
use super::budget::{Budget, OverBudget};
use super::solver::{Component, ComponentBuilder};
use crate::pts::{Chain, Graph, StateId};
use crate::support::scc::{Marks, label_components};

/// What runs earn. No amount is negative.
pub struct Earnings<V, Stop, Reward> {
    /// The value of a state at which runs stop.
    pub stop: Stop,
    /// What one step from a state earns on average.
    pub reward: Reward,
    /// The value of taking what a row lacks of 1.
    pub exit: V,
    /// The value of going on forever without earning anything.
    pub endless: V,
}

/// The value of each state that `roots` reach, by [`StateId`]. Other states get zero. [`Bounded`] values only get wider
/// if the time runs out.
pub fn values<V: Value>(
    chain: &impl Chain,
    roots: impl IntoIterator<Item = StateId>,
    earnings: &Earnings<V, impl Fn(StateId) -> Option<V>, impl Fn(StateId) -> V>,
    budget: &Budget,
) -> Result<Vec<V>, OverBudget> {
    let bytes = chain.states() * (size_of::<V>() + size_of::<u32>());
    budget.fits(bytes)?;
    let mut pass = Pass { chain, earnings, values: vec![V::ZERO; chain.states()] };
    let is_stop = |state| (earnings.stop)(state).is_some();
    solve_components(chain, roots, is_stop, &budget.less(bytes), |members, marks, budget| {
        pass.solve(members, marks, budget).map(|()| heap_bytes(&pass.values, members))
    })?;
    Ok(pass.values)
}

/// The mark of a solved state. While a component is solved, each member's mark is its position plus 1.
pub const SOLVED: u32 = 0;

/// Hands each component that `roots` reach to `solve`, after all that it leads to. A stop leads nowhere. `solve` gives
/// the [`heap_bytes`] of the new values, which are taken from the budget.
#[inline]
pub fn solve_components(
    graph: &impl Graph,
    roots: impl IntoIterator<Item = StateId>,
    is_stop: impl Fn(StateId) -> bool,
    budget: &Budget,
    mut solve: impl FnMut(&[StateId], &mut Marks, &Budget) -> Result<usize, OverBudget>,
) -> Result<(), OverBudget> {
    let (mut outcome, mut poller, mut budget) = (Ok(()), budget.poller(), *budget);
    let successors = |state| if is_stop(state) { &[] } else { graph.successors(state) };
    label_components(graph.states(), roots, successors, |members, marks| {
        outcome = outcome.and_then(|()| {
            let digits = solve(members, marks, &budget)?;
            if digits > 0 {
                budget.fits(digits)?;
                poller.spend(digits * (10 + digits / 64))?;
                budget = budget.less(digits);
            }
            Ok(())
        });
        members.iter().for_each(|&member| marks.set(member, SOLVED));
    });
    outcome
}

/// What the digits of these states' values take.
#[inline]
pub fn heap_bytes<V: Value>(values: &[V], states: &[StateId]) -> usize {
    states.iter().map(|state| values[state.index()].heap_bytes()).sum()
}

struct Pass<'a, C, V, Stop, Reward> {
    chain: &'a C,
    earnings: &'a Earnings<V, Stop, Reward>,
    values: Vec<V>,
}

impl<C: Chain, V: Value, Stop: Fn(StateId) -> Option<V>, Reward: Fn(StateId) -> V> Pass<'_, C, V, Stop, Reward> {
    #[inline]
    fn solve(&mut self, members: &[StateId], marks: &mut Marks, budget: &Budget) -> Result<(), OverBudget> {
        let first = members[0];
        if let Some(value) = (self.earnings.stop)(first) {
            self.values[first.index()] = value;
            return Ok(());
        }
        members.iter().zip(1..).for_each(|(&member, mark)| marks.set(member, mark));
        let is_outside = |state: StateId| marks.get(state) == Some(SOLVED);
        if let Some(value) = self.common_value(members, is_outside) {
            members.iter().for_each(|member| self.values[member.index()] = value.clone());
        } else if members.len() == 1 {
            self.values[first.index()] = self.step(first, is_outside).over(&self.leaving(first));
        } else {
            let values = self.component(members, marks, budget)?;
            members.iter().zip(values).for_each(|(member, value)| self.values[member.index()] = value);
        }
        Ok(())
    }

    /// The value of all members, if they cannot leave, or if they earn nothing and all ways out have one value.
    #[inline]
    fn common_value(&self, members: &[StateId], is_outside: impl Fn(StateId) -> bool) -> Option<V> {
        let mut common = None;
        for &member in members {
            let exit = self.chain.distribution(member).has_exit().then_some(&self.earnings.exit);
            let onward = self.chain.successors(member).iter().filter(|&&target| is_outside(target));
            if onward.map(|it| &self.values[it.index()]).chain(exit).any(|it| *common.get_or_insert(it) != it) {
                return None;
            }
        }
        let mut rewards = members.iter().map(|&member| (self.earnings.reward)(member));
        match common {
            Some(value) => rewards.all(|reward| reward == V::ZERO).then(|| value.clone()),
            None => Some(rewards.fold(self.earnings.endless.clone(), |sum, reward| sum.plus(&reward.forever()))),
        }
    }

    /// What one step from a state earns, with the values of its exit and of the chosen successors.
    #[inline]
    fn step(&self, state: StateId, chosen: impl Fn(StateId) -> bool) -> V {
        let distribution = self.chain.distribution(state);
        let targets = self.chain.successors(state).iter().enumerate().filter(|(_, target)| chosen(**target));
        let onward = targets.map(|(outcome, target)| (outcome, &self.values[target.index()]));
        let exit = distribution.has_exit().then_some(&self.earnings.exit);
        V::expectation(distribution, onward, exit).plus(&(self.earnings.reward)(state))
    }

    /// The probability that a step does not lead from a state to itself.
    #[inline]
    fn leaving(&self, state: StateId) -> V {
        let (distribution, targets, one) = (self.chain.distribution(state), self.chain.successors(state), V::ONE);
        if !targets.contains(&state) {
            return one;
        }
        let away = (0..targets.len()).filter(|&outcome| targets[outcome] != state).map(|outcome| (outcome, &one));
        V::expectation(distribution, away, distribution.has_exit().then_some(&one))
    }

    fn component(&self, members: &[StateId], marks: &Marks, budget: &Budget) -> Result<Vec<V>, OverBudget> {
        let position = |state| marks.get(state).and_then(|mark| mark.checked_sub(1));
        let earned: Vec<_> = members.iter().map(|&it| self.step(it, |target| position(target).is_none())).collect();
        let transitions = members.iter().map(|&member| self.chain.successors(member).len()).sum();
        let bytes = Component::<V::Mass>::bytes_for(members.len(), transitions) + 2 * size_of_val(&*earned);
        budget.fits(bytes)?;
        let mut builder = ComponentBuilder::new(members.len(), transitions);
        for &member in members {
            use super::reach::Mass;
            let (distribution, targets) = (self.chain.distribution(member), self.chain.successors(member));
            V::Mass::ONE.split(distribution, |outcome, share| match position(targets[outcome]) {
                _ if targets[outcome] == member => {}
                Some(position) => builder.add_move(position, share),
                None => builder.add_exit(0, share),
            });
            if distribution.has_exit() {
                builder.add_exit(0, V::Mass::ONE.exit_share(distribution));
            }
            builder.finish_state(V::Mass::default());
        }
        V::solve(&builder.finish().0, &earned, &budget.less(bytes))
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::pts::testing::{assert_contains, assert_pins, chain_of, uniform};
    use crate::pts::{Pts, Weights};

    /// The expected steps until a run comes to state 0 or to a state without a row.
    fn steps<V: Value>(pts: &Pts, budget: &Budget) -> Vec<V> {
        let stop = |state: StateId| (state.0 == 0).then_some(V::ZERO);
        let earnings = Earnings { stop, reward: |_| V::ONE, exit: V::ZERO, endless: V::ZERO };
        values(pts, pts.state_ids(), &earnings, budget).unwrap()
    }

    #[test]
    fn a_walk_on_a_ring_takes_the_product_of_its_distances() {
        for length in [3, 40, 3000] {
            let pts = chain_of(length, |at| uniform([(at + 1) % length, (at + length - 1) % length]));
            let (bounded, exact) =
                (steps::<Bounded>(&pts, &Budget::UNLIMITED), steps::<RBig>(&pts, &Budget::UNLIMITED));
            for at in 0..length {
                assert_eq!(exact[at], RBig::from(at * (length - at)));
                assert_pins(bounded[at].interval(), &exact[at]);
            }
        }
    }

    #[test]
    fn a_component_that_is_rarely_left_keeps_its_digits() {
        let rare = |at: usize| Some((Weights::Counts([1, (1 << 100) - 1].into()), vec![0, 1 + at % 7]));
        let bounded = steps::<Bounded>(&chain_of(8, rare), &Budget::UNLIMITED);
        assert_pins(bounded[3].interval(), &RBig::from(1_u128 << 100));
    }

    /// Each step flips one of 13 bits. By Kac's lemma a run from 0 is back after 2^13 steps on average.
    #[test]
    fn a_component_that_elimination_would_fill_is_certified() {
        let pts = chain_of(1 << 13, |at| uniform((0..13).map(|bit| at ^ 1 << bit)));
        let truth = RBig::from((1 << 13) - 1);
        assert_pins(steps::<Bounded>(&pts, &Budget::UNLIMITED)[1].interval(), &truth);
        let late = Budget { deadline: Some(std::time::Instant::now()), ..Budget::UNLIMITED };
        let hurried = steps::<Bounded>(&pts, &late)[1].interval();
        assert_contains(crate::pts::Interval { upper: hurried.upper.min(f64::MAX), ..hurried }, &truth);
    }

    /// On a torus too, a run is back after as many steps as there are states.
    #[test]
    fn a_walk_in_the_plane_is_certified() {
        let side = 90;
        let moves = [(1, 0), (0, 1), (side - 1, 0), (0, side - 1)];
        let pts =
            chain_of(side * side, |at| uniform(moves.map(|(x, y)| (at / side + x) % side * side + (at + y) % side)));
        assert_pins(steps::<Bounded>(&pts, &Budget::UNLIMITED)[1].interval(), &RBig::from(side * side - 1));
    }
}
