//! Finds the maximal end components of a decision process, and the maximal fair ones.
//!
//! An end component is a strongly connected set of states in which a run can stay forever. It is fair if each thread
//! that can run at one of its scheduling points has an outcome that stays inside. States are removed from a candidate
//! only if no end component within it can have them, and what is left is split into its components again.

use rustc_hash::FxHashMap;

use super::edges::Edges;
use super::threads;
use crate::analysis::budget::{Budget, OverBudget, Poller};
use crate::analysis::closure::{self, is_cycle};
use crate::analysis::components::for_each_component;
use crate::pts::{Chain, StateId, ThreadId};

/// The runs that must be able to stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runs {
    /// Runs of positive probability, so every outcome of a draw must stay.
    Probable,
    /// Single paths, so one outcome of a draw suffices.
    Possible,
}

/// What the search takes for each state and each transition of a candidate.
const BYTES_PER_STATE: usize = 24 + closure::BYTES_PER_NODE;
const BYTES_PER_TRANSITION: usize = 8;

pub struct EndComponents<'a, C> {
    process: &'a C,
    runs: Runs,
    /// For the states of the candidate in hand, one more than their position in it. Otherwise 0.
    positions: Vec<u32>,
    budget: Budget<'a>,
    poller: Poller<'a>,
}

impl<'a, C: Chain> EndComponents<'a, C> {
    pub fn new(process: &'a C, runs: Runs, budget: &Budget<'a>) -> Self {
        // Zeroed memory stays unmapped until it is written, so a process with few cycles pays little.
        Self { process, runs, positions: vec![0; process.states()], budget: *budget, poller: budget.poller() }
    }

    /// The maximal end components among these states.
    pub fn maximal(&mut self, within: &[StateId]) -> Result<Vec<Vec<StateId>>, OverBudget> {
        self.search(within, false)
    }

    /// The maximal fair end components among these states.
    pub fn fair(&mut self, within: &[StateId]) -> Result<Vec<Vec<StateId>>, OverBudget> {
        self.search(within, true)
    }

    /// Visits each maximal fair end component that `roots` reach, where only states that one may `enter` count.
    pub fn for_each_fair(
        &mut self,
        roots: impl IntoIterator<Item = StateId>,
        enter: impl Fn(StateId) -> bool,
        mut visit: impl FnMut(&[StateId]),
    ) -> Result<(), OverBudget> {
        let (process, mut outcome) = (self.process, Ok(()));
        for_each_component(process, roots, enter, |members| {
            if outcome.is_ok() && is_cycle(process, members) {
                outcome = self.fair(members).map(|found| found.iter().for_each(|component| visit(component)));
            }
        });
        outcome
    }

    fn search(&mut self, within: &[StateId], must_be_fair: bool) -> Result<Vec<Vec<StateId>>, OverBudget> {
        let (mut candidates, mut found) = (vec![within.to_vec()], Vec::new());
        while let Some(candidate) = candidates.pop() {
            let transitions: usize = candidate.iter().map(|&state| self.process.successors(state).len()).sum();
            self.budget.fits(candidate.len() * BYTES_PER_STATE + transitions * BYTES_PER_TRANSITION)?;
            self.poller.spend(200 + 20 * transitions)?;
            candidate.iter().zip(1..).for_each(|(state, position)| self.positions[state.index()] = position);
            let (inner, mut support) = self.inner_edges(&candidate, must_be_fair);
            candidate.iter().for_each(|state| self.positions[state.index()] = 0);

            let removed: Vec<_> = closure::nodes(&inner).filter(|node| support[node.index()] == 0).collect();
            if removed.len() == candidate.len() {
                continue;
            } else if !removed.is_empty() {
                inner.reversed().attract(&mut support, removed);
            }
            let stays = |node: StateId| support[node.index()] > 0;
            for_each_component(&inner, closure::nodes(&inner), stays, |members| {
                if is_cycle(&inner, members) {
                    let list = if members.len() == candidate.len() { &mut found } else { &mut candidates };
                    list.push(members.iter().map(|member| candidate[member.index()]).collect());
                }
            });
        }
        Ok(found)
    }

    /// The edges within the candidate, between positions. Also, for each position, how many successors it can lose
    /// before it must go itself.
    fn inner_edges(&self, candidate: &[StateId], must_be_fair: bool) -> (Edges, Vec<u32>) {
        let process = self.process;
        let position = |state: &StateId| self.positions[state.index()].checked_sub(1).map(StateId);
        let mut has_step = FxHashMap::<ThreadId, bool>::default();
        for &state in candidate.iter().filter(|_| must_be_fair) {
            for (&thread, target) in threads(process, state).unwrap_or_default().iter().zip(process.successors(state)) {
                *has_step.entry(thread).or_default() |= thread == ThreadId::NONE || position(target).is_some();
            }
        }
        let mut inner = Edges::default();
        let support = candidate.iter().map(|&state| {
            let (targets, before) = (process.successors(state), inner.len());
            inner.push_row(targets.iter().filter_map(position));
            let staying = inner.len() - before;
            match threads(process, state) {
                Some(threads) if must_be_fair && threads.iter().any(|thread| !has_step[thread]) => 0,
                None if self.runs == Runs::Probable => {
                    u32::from(staying > 0 && staying == targets.len() && !process.distribution(state).has_exit())
                }
                _ => staying as u32,
            }
        });
        let support = support.collect();
        (inner, support)
    }
}

/// Whether a fair run can pass scheduling points forever.
pub fn has_scheduled_cycle(process: &impl Chain, runs: Runs, budget: &Budget<'_>) -> Result<bool, OverBudget> {
    let mut is_found = false;
    let note = |members: &[StateId]| is_found |= members.iter().any(|&state| threads(process, state).is_some());
    EndComponents::new(process, runs, budget).for_each_fair([process.initial()], |_| true, note)?;
    Ok(is_found)
}
