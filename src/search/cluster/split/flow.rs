//! Computes proven bounds on the probability of each way in which the runs of a split chain can end.
//!
//! Probability flows forward from the initial state. Without cycles, each state passes on all it will ever get in one
//! turn. With cycles, the states that can never come to an end are found first. Then probability goes round until so
//! little is left that it does not matter, and what is left widens every upper bound.

use std::collections::{BTreeMap, VecDeque};

use bitvec::vec::BitVec;
use serde::{Deserialize, Serialize};

use super::Split;
use super::propagate::{Cutoff, Propagation};
use crate::pts::{Chain, Graph, Interval, LabelSet, Loss, Probability, Pts, StateId, StateKind, Wide};
use crate::search::cluster::ClusterError;
use crate::search::wire::{WireLoss, require};

/// Probability circulates until what is left is this many binary places below the least probable ending.
const NEGLIGIBLE: i64 = 48;
/// In each pass, a state gets a turn if it holds more than 2^-STRIDE times the probability of the fullest state.
const STRIDE: i64 = 8;
/// A process announces at most this many states at a time.
const MOST_ANNOUNCED: usize = 1 << 14;

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RunEnd {
    /// In a state with the labels that were looked for.
    Found,
    /// It can reach neither such a state nor an exit.
    Missed,
    /// In a state that was not expanded, or through the exit of a row that sums to less than 1.
    Frontier,
    /// In a step that the model could not follow.
    Lost,
}

/// What a state does with the probability that reaches it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Unreached,
    Passes,
    Ends(RunEnd),
}

/// The probabilities of the ways in which a run can end. All fields but `roles` are the same in every process.
pub struct Endings {
    /// The probability that has arrived at each kind of end. Only kinds that some run has are listed.
    ends: BTreeMap<RunEnd, Probability>,
    losses: Vec<(Loss, Probability)>,
    /// The probability that was not followed to its end.
    unplaced: Probability,
    /// Whether it is unknown if any run is [`RunEnd::Missed`].
    may_miss: bool,
    /// Whether a run can go round a cycle before it ends.
    pub has_cycles: bool,
    /// The role of each of this process's states.
    pub(super) roles: Vec<Role>,
}

impl Endings {
    /// The probability that a run ends in one of the `chosen` ways. The upper bound is 0 only if the probability is.
    pub fn of(&self, chosen: &[RunEnd]) -> Interval {
        let is_possible =
            |run_end: &RunEnd| self.ends.contains_key(run_end) || (self.may_miss && *run_end == RunEnd::Missed);
        let mut others = [RunEnd::Found, RunEnd::Missed, RunEnd::Frontier, RunEnd::Lost]
            .into_iter()
            .filter(|run_end| !chosen.contains(run_end));
        if !chosen.iter().any(is_possible) {
            Interval::ZERO
        } else if !others.any(|run_end| is_possible(&run_end)) {
            Interval::ONE
        } else {
            self.bounds(chosen.iter().filter_map(|run_end| self.ends.get(run_end).copied()).sum())
        }
    }

    /// Keeps only which endings are possible, since that is the same under all schedulers taken together.
    pub fn without_probabilities(mut self) -> Self {
        self.ends
            .values_mut()
            .chain(self.losses.iter_mut().map(|(_, mass)| mass))
            .for_each(|it| *it = Probability::ZERO);
        Self { unplaced: Probability::ONE, ..self }
    }

    /// Whether some run is known to end in this way.
    pub fn has(&self, run_end: RunEnd) -> bool {
        self.ends.contains_key(&run_end)
    }

    pub fn losses(&self) -> impl Iterator<Item = (&Loss, Interval)> {
        self.losses.iter().map(|(loss, mass)| (loss, self.bounds(*mass)))
    }

    /// Whether all probability was followed as far as it matters.
    pub fn is_tight(&self) -> bool {
        if !self.may_miss && self.ends.len() == 1 && self.losses.is_empty() {
            return true;
        }
        let least = self.ends.values().map(|mass| mass.lower()).min().unwrap_or(Wide::ZERO);
        self.unplaced.lower() <= least.scaled(-NEGLIGIBLE)
    }

    fn bounds(&self, mass: Probability) -> Interval {
        Interval { lower: mass.interval().lower, upper: (mass + self.unplaced).interval().upper.max(0.0_f64.next_up()) }
    }
}

impl Split<'_> {
    /// Follows every run until it is in a state whose labels are `looked_for`, or ends otherwise. Cycles get at most
    /// `cycle_exchanges`.
    pub fn endings(
        &mut self,
        looked_for: impl Fn(&LabelSet) -> bool,
        cutoff: Cutoff<'_>,
        cycle_exchanges: u64,
    ) -> Result<Endings, ClusterError> {
        let pts = self.pts;
        let looked_for: Vec<_> = pts.label_sets().iter().map(looked_for).collect();
        let mut in_degrees =
            InDegrees { pts, looked_for, roles: vec![Role::Unreached; pts.states()], entries: vec![0; pts.states()] };
        let first: VecDeque<_> =
            self.own_initial().filter(|&initial| in_degrees.receive(initial, ())).into_iter().collect();
        self.spread(&mut in_degrees, first, None)?;

        let InDegrees { roles, entries, .. } = in_degrees;
        let masses = vec![Probability::ZERO; pts.states()];
        let mut flow = Flow { pts, roles, entries, masses, exits: None, threshold: None };
        let first = self.own_initial().filter(|&initial| flow.receive(initial, Probability::ONE)).into_iter().collect();
        self.spread(&mut flow, first, None)?;

        let has_cycles = self.link.any(flow.waiting().next().is_some())?;
        let cutoff = Cutoff { last_exchange: self.link.exchanges.saturating_add(cycle_exchanges), ..cutoff };
        let may_miss = has_cycles && !self.find_missed(&mut flow, cutoff)?;
        let mut is_in_time = !may_miss;
        loop {
            let endings = Endings { may_miss, has_cycles, ..self.tally(&flow)? };
            if !has_cycles || endings.is_tight() || !is_in_time {
                return Ok(Endings { roles: flow.roles, ..endings });
            }
            let fullest = flow.waiting().map(|state| flow.masses[state.index()]).max_by_key(|mass| mass.lower());
            let fullest = self.link.share(&fullest)?.into_iter().flatten().map(Probability::lower).max();
            let threshold = fullest.unwrap_or(Wide::ONE).scaled(-STRIDE);
            flow.threshold = Some(threshold);
            let turns = flow.waiting().filter(|state| flow.masses[state.index()].lower() > threshold).collect();
            is_in_time = self.spread(&mut flow, turns, Some(cutoff))?;
        }
    }

    /// Ends the runs in the waiting states from which no other end can be reached. Tells whether it finished before the
    /// cutoff.
    ///
    /// Rows only point forward. So each process keeps a bit for every state of the chain, and sweeps its own states
    /// until no process finds another that leads to an end.
    fn find_missed(&mut self, flow: &mut Flow<'_>, cutoff: Cutoff<'_>) -> Result<bool, ClusterError> {
        let (pts, owners, me) = (self.pts, self.owners, self.link.me());
        let mut leads_out: Vec<BitVec> = self.parts.iter().map(|part| BitVec::repeat(false, part.states)).collect();
        let is_end = |state: &StateId| {
            !matches!(flow.roles[state.index()], Role::Unreached | Role::Passes | Role::Ends(RunEnd::Missed))
        };
        let mut news: Vec<_> = pts.state_ids().filter(is_end).map(|state| state.0).collect();
        let mut doubtful: Vec<_> = flow.waiting().collect();
        loop {
            let announced = news.split_off(news.len().saturating_sub(MOST_ANNOUNCED));
            let is_over = cutoff.is_over(self.link);
            let all = self.link.share(&(announced, !news.is_empty(), is_over))?;
            for (bits, (states, ..)) in leads_out.iter_mut().zip(&all) {
                require(states.iter().all(|&state| (state as usize) < bits.len()))?;
                states.iter().for_each(|&state| bits.set(state as usize, true));
            }
            if all.iter().any(|&(.., is_over)| is_over) {
                return Ok(false);
            } else if all.iter().any(|&(_, has_more, _)| has_more) {
                continue;
            }
            doubtful.reverse();
            doubtful.retain(|&state| {
                let is_known = owners.successors(pts, state).any(|to| leads_out[to.owner.index()][to.state().index()]);
                let does = is_known || pts.distribution(state).has_exit();
                leads_out[me.index()].set(state.index(), does);
                news.extend(does.then_some(state.0));
                !does
            });
            if !self.link.any(!news.is_empty())? {
                doubtful.iter().for_each(|state| flow.roles[state.index()] = Role::Ends(RunEnd::Missed));
                return Ok(true);
            }
        }
    }

    /// Sums, over all processes, the probability that has arrived at each kind of end.
    fn tally(&mut self, flow: &Flow<'_>) -> Result<Endings, ClusterError> {
        let mut ends: BTreeMap<_, _> = flow.exits.map(|mass| (RunEnd::Frontier, mass)).into_iter().collect();
        let (mut losses, mut unplaced) = (Vec::new(), Probability::ZERO);
        for ((state, &role), &mass) in self.pts.state_ids().zip(&flow.roles).zip(&flow.masses) {
            match (role, self.pts.kind(state)) {
                (Role::Unreached, _) => {}
                (Role::Passes, _) => {
                    unplaced += mass;
                    if self.pts.distribution(state).has_exit() {
                        ends.entry(RunEnd::Frontier).or_default();
                    }
                }
                (Role::Ends(run_end), kind) => {
                    *ends.entry(run_end).or_default() += mass;
                    if let StateKind::Lost(loss) = kind {
                        losses.push((WireLoss::from(&self.pts.losses()[loss.0 as usize]), mass));
                    }
                }
            }
        }
        let mut all = Endings {
            ends: BTreeMap::new(),
            losses: Vec::new(),
            unplaced: Probability::ZERO,
            may_miss: false,
            has_cycles: false,
            roles: Vec::new(),
        };
        for (ends, losses, unplaced) in self.link.share(&(Vec::from_iter(ends), losses, unplaced))? {
            ends.into_iter().for_each(|(run_end, mass)| *all.ends.entry(run_end).or_default() += mass);
            all.losses.extend(losses.into_iter().map(|(loss, mass)| (loss.into(), mass)));
            all.unplaced += unplaced;
        }
        if self.states() == 0 {
            all.ends.insert(RunEnd::Frontier, Probability::ONE);
        }
        Ok(all)
    }
}

/// Finds the states that runs reach, and counts the transitions into each.
struct InDegrees<'a> {
    pts: &'a Pts,
    /// For each set of labels, whether it is looked for.
    looked_for: Vec<bool>,
    roles: Vec<Role>,
    entries: Vec<u32>,
}

impl Propagation for InDegrees<'_> {
    type Value = ();

    fn send(&mut self, state: StateId, values: &mut Vec<()>) {
        values.resize(self.pts.successors(state).len(), ());
    }

    fn receive(&mut self, state: StateId, (): ()) -> bool {
        // A count that overflows never runs out, so its state is treated like one in a cycle.
        self.entries[state.index()] = self.entries[state.index()].saturating_add(1);
        if self.roles[state.index()] != Role::Unreached {
            return false;
        }
        self.roles[state.index()] = match self.pts.kind(state) {
            StateKind::Lost(_) => Role::Ends(RunEnd::Lost),
            _ if self.looked_for[self.pts.label_id(state).0 as usize] => Role::Ends(RunEnd::Found),
            StateKind::Frontier => Role::Ends(RunEnd::Frontier),
            StateKind::Final => Role::Ends(RunEnd::Missed),
            StateKind::Expanded => Role::Passes,
        };
        self.roles[state.index()] == Role::Passes
    }
}

/// Moves probability forward along the transitions, in topological order as far as there is one.
struct Flow<'a> {
    pts: &'a Pts,
    roles: Vec<Role>,
    /// The transitions into each state that have yet to bring their probability.
    entries: Vec<u32>,
    masses: Vec<Probability>,
    /// What has left through rows that sum to less than 1.
    exits: Option<Probability>,
    /// In cycles, a state gets a turn when it comes to hold more than this.
    threshold: Option<Wide>,
}

impl Flow<'_> {
    /// The states in cycles or after them.
    fn waiting(&self) -> impl Iterator<Item = StateId> {
        self.pts
            .state_ids()
            .filter(|state| self.roles[state.index()] == Role::Passes && self.entries[state.index()] > 0)
    }
}

impl Propagation for Flow<'_> {
    type Value = Probability;

    fn send(&mut self, state: StateId, values: &mut Vec<Probability>) {
        let (mass, distribution) = (std::mem::take(&mut self.masses[state.index()]), self.pts.distribution(state));
        values.extend((0..self.pts.successors(state).len()).map(|outcome| mass * distribution.probability(outcome)));
        if distribution.has_exit() {
            *self.exits.get_or_insert_default() += mass * distribution.exit();
        }
    }

    fn receive(&mut self, state: StateId, share: Probability) -> bool {
        let (mass, entries) = (&mut self.masses[state.index()], &mut self.entries[state.index()]);
        let before = std::mem::replace(mass, *mass + share);
        let is_due = match self.threshold {
            Some(threshold) => before.lower() <= threshold && mass.lower() > threshold,
            None => {
                *entries -= u32::from(*entries != u32::MAX);
                *entries == 0
            }
        };
        is_due && self.roles[state.index()] == Role::Passes
    }
}
