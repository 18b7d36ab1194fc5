//! Computes for every state the least or the greatest that a run from there can expect to earn under a fair scheduler.
//!
//! This is [`backward::values`](crate::analysis::backward::values) for decision processes, with the same [`Earnings`].
//! Fairness matters in one place: a run can earn the value of going on forever only in a fair end component. Any other
//! scheduler can be made fair after as many steps as one likes, so it cannot do better than all fair ones.
//!
//! Components are solved in reverse topological order. Without rewards, a value is exactly 0 or exactly 1 whenever the
//! true value is, because those come from the graph alone.

mod collapse;

use dashu_ratio::RBig;

use self::collapse::{Built, Collapsed};
use super::end_components::{EndComponents, Runs};
use super::number::{Comparable, Optimum};
use super::policy::{Problem, likely_policy};
use super::quotient::SINK;
use super::{certificate, threads};
use crate::analysis::backward::{Bounded, Earnings, SOLVED, heap_bytes, solve_components};
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::closure;
use crate::pts::{Chain, StateId};
use crate::support::scc::Marks;

/// What bounded values take for each state, and what they do with the longest stack of the search for components.
pub const LEAST_BYTES_PER_STATE: usize = size_of::<Bounded>() + 2 * size_of::<u32>();
pub const BYTES_PER_STATE: usize = LEAST_BYTES_PER_STATE + closure::BYTES_PER_NODE;

/// What a cyclic component takes in addition, apart from the solver for chains.
pub fn bytes_for_component(states: usize, transitions: usize) -> usize {
    360 * states + 20 * transitions
}

/// The values in which a decision process can be solved.
pub trait Solvable: Comparable {
    /// The optimal value of each node. All lie in the `range` between two values, which has no top if runs earn rewards.
    fn optimise(problem: &Problem<Self>, range: &Range<Self>, budget: &Budget) -> Result<Vec<Self>, OverBudget>;
    /// What can be said of a value in this range when the budget has run out.
    fn give_up(range: &Range<Self>, reason: OverBudget) -> Result<Self, OverBudget>;
}

pub struct Range<V> {
    bottom: V,
    top: Option<V>,
}

impl Range<Bounded> {
    fn hull(&self) -> Bounded {
        Bounded::from_ends([self.bottom.ends()[0], self.top.unwrap_or_else(Bounded::infinite).ends()[1]])
    }
}

impl Solvable for Bounded {
    fn optimise(problem: &Problem<Self>, range: &Range<Self>, budget: &Budget) -> Result<Vec<Self>, OverBudget> {
        Ok(certificate::bound(problem, range.hull(), budget))
    }

    fn give_up(range: &Range<Self>, _: OverBudget) -> Result<Self, OverBudget> {
        Ok(range.hull())
    }
}

/// A fraction cannot be infinite. A state whose least value is infinite must be a stop, with a value above all finite
/// ones.
impl Solvable for RBig {
    fn optimise(problem: &Problem<Self>, _: &Range<Self>, budget: &Budget) -> Result<Vec<Self>, OverBudget> {
        problem.solve(likely_policy(problem, budget), budget)
    }

    fn give_up(_: &Range<Self>, reason: OverBudget) -> Result<Self, OverBudget> {
        Err(reason)
    }
}

/// The optimal value of each state that `roots` reach, by [`StateId`]. Other states get zero. A scheduling point earns
/// its reward whichever outcome is picked. [`Bounded`] values only get wider if the time runs out.
pub fn optimal_values<V: Solvable>(
    process: &impl Chain,
    roots: impl IntoIterator<Item = StateId>,
    earnings: &Earnings<V, impl Fn(StateId) -> Option<V>, impl Fn(StateId) -> V>,
    optimum: Optimum,
    budget: &Budget,
) -> Result<Vec<V>, OverBudget> {
    let bytes = process.states() * (size_of::<V>() + 2 * size_of::<u32>());
    budget.fits(bytes)?;
    let budget = budget.less(bytes);
    let end_components = EndComponents::new(process, Runs::Probable, &budget);
    let mut pass = Pass { process, earnings, optimum, end_components, values: vec![V::ZERO; process.states()] };
    let is_stop = |state| (earnings.stop)(state).is_some();
    solve_components(process, roots, is_stop, &budget, |members, marks, budget| {
        pass.solve(members, marks, budget).map(|()| heap_bytes(&pass.values, members))
    })?;
    Ok(pass.values)
}

/// The optimal value of the initial state, where runs earn only when they stop, take an `exit` or are `endless`.
pub fn initial_value<V: Solvable>(
    process: &impl Chain,
    stop: impl Fn(StateId) -> Option<V>,
    [exit, endless]: [V; 2],
    optimum: Optimum,
    budget: &Budget,
) -> Result<V, OverBudget> {
    let initial = process.initial();
    if let Some(value) = stop(initial) {
        return Ok(value);
    }
    let earnings = Earnings { stop, reward: |_| V::ZERO, exit, endless };
    Ok(optimal_values(process, [initial], &earnings, optimum, budget)?.swap_remove(initial.index()))
}

struct Pass<'a, C, V, Stop, Reward> {
    process: &'a C,
    earnings: &'a Earnings<V, Stop, Reward>,
    optimum: Optimum,
    end_components: EndComponents<'a, C>,
    values: Vec<V>,
}

/// The least and the greatest of some values.
fn extremes<'v, V: Comparable + 'v>(mut values: impl Iterator<Item = &'v V>) -> Option<(V, V)> {
    let first = values.next()?;
    let widen = |(least, most): (V, V), value| (least.best(value, Optimum::Least), most.best(value, Optimum::Greatest));
    Some(values.fold((first.clone(), first.clone()), widen))
}

impl<V: Comparable> Range<V> {
    /// Takes off what rounding has added to bounds beyond the range.
    fn clamp(&self, value: V) -> V {
        self.top.iter().fold(value.best(&self.bottom, Optimum::Greatest), |value, top| value.best(top, Optimum::Least))
    }
}

impl<'a, C: Chain, V: Solvable, Stop: Fn(StateId) -> Option<V>, Reward: Fn(StateId) -> V> Pass<'a, C, V, Stop, Reward> {
    #[inline]
    fn solve(&mut self, members: &[StateId], marks: &mut Marks, budget: &Budget) -> Result<(), OverBudget> {
        let first = members[0];
        if let Some(value) = (self.earnings.stop)(first) {
            self.values[first.index()] = value;
        } else if members.len() == 1 && !self.process.successors(first).contains(&first) {
            self.values[first.index()] = self.step(first);
        } else {
            members.iter().zip(1..).for_each(|(&member, mark)| marks.set(member, mark));
            self.cycle(members, marks, budget)?;
        }
        Ok(())
    }

    /// The values of a state's exit and of those of its successors that are `chosen`.
    #[inline]
    fn onward(&self, state: StateId, chosen: impl Fn(StateId) -> bool) -> impl Iterator<Item = &V> {
        let exit = self.process.distribution(state).has_exit().then_some(&self.earnings.exit);
        let targets = self.process.successors(state).iter().filter(move |&&target| chosen(target));
        targets.map(|target| &self.values[target.index()]).chain(exit)
    }

    /// The sum of the values of a draw's exit and of its `chosen` successors, each times its probability.
    #[inline]
    fn expectation(&self, state: StateId, chosen: impl Fn(StateId) -> bool) -> V {
        let distribution = self.process.distribution(state);
        let targets = self.process.successors(state).iter().enumerate().filter(|(_, target)| chosen(**target));
        let onward = targets.map(|(outcome, target)| (outcome, &self.values[target.index()]));
        V::expectation(distribution, onward, distribution.has_exit().then_some(&self.earnings.exit))
    }

    /// The value of a state, given those of its successors.
    #[inline]
    fn step(&self, state: StateId) -> V {
        let (bottom, top) = extremes(self.onward(state, |_| true)).unwrap_or((V::ZERO, V::ZERO));
        let onward = match (threads(self.process, state), self.optimum) {
            _ if bottom == top => top,
            (Some(_), Optimum::Least) => bottom,
            (Some(_), Optimum::Greatest) => top,
            (None, _) => Range { bottom, top: Some(top) }.clamp(self.expectation(state, |_| true)),
        };
        onward.plus(&(self.earnings.reward)(state))
    }

    fn cycle(&mut self, members: &[StateId], marks: &Marks, budget: &Budget) -> Result<(), OverBudget> {
        let Earnings { reward, endless, .. } = self.earnings;
        let is_outside = |state: StateId| marks.get(state) == Some(SOLVED);
        let has_rewards = members.iter().any(|&member| reward(member) != V::ZERO);
        let ways_out = extremes(members.iter().flat_map(|&member| self.onward(member, is_outside)));
        let (bottom, top) = ways_out.clone().unwrap_or_else(|| (endless.clone(), endless.clone()));
        // Staying forever is of no use if it is no better than any way out.
        let worst = if self.optimum == Optimum::Least { &top } else { &bottom };
        let is_tempting = has_rewards || worst.clone().best(endless, self.optimum) != *worst;
        let unrewarded = || members.iter().copied().filter(|&member| reward(member) == V::ZERO).collect::<Vec<_>>();
        let may_stay = ways_out.is_none()
            || (is_tempting && !self.end_components.fair(&unrewarded()).is_ok_and(|fair| fair.is_empty()));
        let (bottom, top) = match may_stay {
            true => (bottom.best(endless, Optimum::Least), top.best(endless, Optimum::Greatest)),
            false => (bottom, top),
        };
        let range = Range { bottom, top: (!has_rewards).then_some(top) };
        let solved = match range.top.as_ref() == Some(&range.bottom) {
            true => Ok(Solution::Common(range.bottom.clone())),
            false => self.optimise(members, marks, (may_stay, &range), budget),
        };
        match solved {
            Ok(Solution::Common(value)) => members.iter().for_each(|it| self.values[it.index()] = value.clone()),
            Ok(Solution::Each(values)) => {
                members.iter().zip(values).for_each(|(it, value)| self.values[it.index()] = value)
            }
            Err(reason) => self.narrow_in_place(members, V::give_up(&range, reason)?, &range, budget),
        }
        Ok(())
    }

    /// Interval iteration from bounds that are `known` of all members. It needs no memory, and narrows at least one end.
    fn narrow_in_place(&mut self, members: &[StateId], known: V, range: &Range<V>, budget: &Budget) {
        members.iter().for_each(|member| self.values[member.index()] = known.clone());
        certificate::sweep_while_useful(self.transitions(members), budget, || {
            members.iter().fold(false, |has_changed, &member| {
                let value = range.clamp(self.step(member));
                has_changed | (std::mem::replace(&mut self.values[member.index()], value.clone()) != value)
            })
        });
    }

    fn transitions(&self, members: &[StateId]) -> usize {
        members.iter().map(|&member| self.process.successors(member).len()).sum()
    }

    fn optimise(
        &mut self,
        members: &[StateId],
        marks: &Marks,
        (may_stay, range): (bool, &Range<V>),
        budget: &Budget,
    ) -> Result<Solution<V>, OverBudget> {
        let bytes = bytes_for_component(members.len(), self.transitions(members));
        budget.fits(bytes)?;
        let reward = &self.earnings.reward;
        if range.top.is_none() && self.optimum == Optimum::Greatest {
            // Every member can get to an end component, and go round it as often as it likes.
            let repeatable = self.end_components.maximal(members)?.concat();
            let total = repeatable.iter().fold(V::ZERO, |total, &member| total.plus(&reward(member).forever()));
            if total != V::ZERO {
                return Ok(Solution::Common(total));
            }
        }
        let unrewarded: Vec<_> = members.iter().copied().filter(|&member| reward(member) == V::ZERO).collect();
        let mut collapsed = Vec::new();
        for states in self.end_components.maximal(&unrewarded)? {
            let can_stay = may_stay && !self.end_components.fair(&states)?.is_empty();
            collapsed.push(Collapsed { states, can_stay });
        }
        if let [only] = &collapsed[..]
            && only.states.len() == members.len()
            && let Some(offer) = self.offer(&only.states, only.can_stay, marks)
        {
            return Ok(Solution::Common(offer));
        }
        let ideal = if self.optimum == Optimum::Least { Some(&range.bottom) } else { range.top.as_ref() };
        let Built { mut quotient, mut earned, spoilers, nodes } = self.quotient(members, marks, &collapsed, ideal);

        // Where the scheduler can make sure of the best that there is, no number need be computed.
        let is_ideal = quotient.ending_without(|node| spoilers[node.index()]).0;
        let is_ideal = |node: StateId| node != SINK && is_ideal[node.index()];
        let ideal = ideal.unwrap_or(&range.bottom);
        if nodes.iter().all(|&node| is_ideal(node)) {
            return Ok(Solution::Common(ideal.clone()));
        } else if quotient.nodes().any(is_ideal) {
            quotient = quotient.restricted(is_ideal, |_, _| true);
            quotient.nodes().filter(|&node| is_ideal(node)).for_each(|node| earned[node.index()] = ideal.clone());
        }
        let problem = Problem { quotient: &quotient, earned: &earned, optimum: self.optimum };
        let values = V::optimise(&problem, range, &budget.less(bytes))?;
        let value =
            |&node: &StateId| if is_ideal(node) { ideal.clone() } else { range.clamp(values[node.index()].clone()) };
        Ok(Solution::Each(nodes.iter().map(value).collect()))
    }

    /// The best that these states offer a scheduler that leaves the component, or that stays in them forever.
    fn offer(&self, states: &[StateId], can_stay: bool, marks: &Marks) -> Option<V> {
        let ways_out = states.iter().flat_map(|&state| self.onward(state, |it| marks.get(it) == Some(SOLVED)));
        let (least, most) = extremes(ways_out.chain(can_stay.then_some(&self.earnings.endless)))?;
        Some(if self.optimum == Optimum::Least { least } else { most })
    }
}

enum Solution<V> {
    Common(V),
    /// By position in the component.
    Each(Vec<V>),
}
