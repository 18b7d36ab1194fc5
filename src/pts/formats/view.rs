//! Presents a store as files show it.
//!
//! The initial state is number 0, and all exits and lost states lead to one sink, which has the last number. The states
//! that stand for the actions of a file are actions again.

use std::io;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::names::{action_of, identifier};
use crate::pts::{AtomId, Chain, Graph, Pts, Rewards, StateId, StateKind, Weights, WeightsId};

/// A state of the file.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub number: u32,
    /// `None` in the sink, which comes last and takes all exits.
    pub state: Option<StateId>,
}

impl Node {
    pub fn row(self) -> Row {
        self.state.map_or(Row::Sink, Row::Of)
    }
}

/// A distribution over the nodes.
#[derive(Clone, Copy)]
pub(super) enum Row {
    Of(StateId),
    /// An outcome of a scheduling point, which leads to this state for certain.
    To(StateId),
    /// The loop of the sink.
    Sink,
}

/// One of a node's choices. A node that is no scheduling point has one, without a name.
pub(super) struct Action {
    pub name: Option<String>,
    pub row: Row,
}

pub(super) struct View<'a> {
    pub pts: &'a Pts,
    /// Whether the system is a decision process.
    pub has_choices: bool,
    /// Each state's number in the file. A lost state has the sink's, and the states that only lead to `first` have 0.
    numbers: Vec<u32>,
    /// `None` if the very first step was lost.
    first: Option<StateId>,
    pub sink: u32,
}

impl<'a> View<'a> {
    /// It will be written with these `rewards`.
    pub fn new(pts: &'a Pts, rewards: &[&Rewards]) -> Self {
        const OPEN: u32 = u32::MAX;
        let is_lost = |state| matches!(pts.kind(state), StateKind::Lost(_));
        let mut numbers = vec![OPEN; pts.states()];
        let mut first = Some(pts.initial()).filter(|&state| state.index() < pts.states() && !is_lost(state));
        // Steps before `main` that choose nothing are left out.
        while let Some(state) = first {
            numbers[state.index()] = 0;
            let is_idle = pts.labels(state).contains(AtomId::EARLY) && pts.weights_id(state) == WeightsId::CERTAIN;
            match *pts.successors(state) {
                [next] if is_idle && !is_lost(next) && numbers[next.index()] == OPEN => first = Some(next),
                _ => break,
            }
        }
        // The first node earns for those steps, which a run that comes back to it must not earn again.
        let is_left_out = |state: &StateId| numbers[state.index()] == 0 && Some(*state) != first;
        let pays = |state| rewards.iter().any(|it| it.pays(pts, state));
        let comes_back = |state| pts.successors(state).iter().any(|target| numbers[target.index()] == 0);
        if pts.state_ids().filter(is_left_out).any(pays)
            && pts.state_ids().filter(|it| !is_left_out(it)).any(comes_back)
        {
            numbers.fill(OPEN);
            (first, numbers[pts.initial().index()]) = (Some(pts.initial()), 0);
        }
        let mut sink = u32::from(first.is_some());
        for (_, number) in pts
            .state_ids()
            .zip(&mut numbers)
            .filter(|(state, number)| **number == OPEN && !is_lost(*state) && !pts.is_action(*state))
        {
            *number = sink;
            sink += 1;
        }
        numbers.iter_mut().for_each(|number| *number = sink.min(*number));
        Self { pts, has_choices: pts.has_scheduling_points(), numbers, first, sink }
    }

    pub fn number(&self, state: StateId) -> u32 {
        self.numbers[state.index()]
    }

    /// What a node earns. A final state, which loops, earns nothing, and the first node also earns for the states that were
    /// left out before it.
    pub fn reward(&self, rewards: &Rewards, node: Node) -> RBig {
        let amount = |state| &rewards.amounts[rewards.of_state(state).index()];
        match node.state.filter(|&state| self.pts.kind(state) != StateKind::Final) {
            Some(_) if node.number == 0 => {
                self.pts.state_ids().filter(|&it| self.number(it) == 0).fold(RBig::ZERO, |sum, it| sum + amount(it))
            }
            state => state.map(amount).cloned().unwrap_or_default(),
        }
    }

    pub fn actions(&self, node: Node) -> SmallVec<[Action; 2]> {
        let pts = self.pts;
        let Some((state, Weights::Schedule(threads))) = node.state.map(|it| (it, pts.distribution(it).weights()))
        else {
            return [Action { name: None, row: node.row() }].into_iter().collect();
        };
        let action = |(&thread, &target)| match pts.is_action(target) {
            true => Action { name: pts.labels(target).value.as_deref().map(identifier), row: Row::Of(target) },
            false => Action { name: action_of(thread), row: Row::To(target) },
        };
        threads.iter().zip(pts.successors(state)).map(action).collect()
    }

    /// What taking a row earns, whatever its outcome.
    pub fn action_reward(&self, rewards: &Rewards, row: Row) -> RBig {
        match row {
            Row::Of(state) if self.pts.is_action(state) => rewards.amounts[rewards.of_state(state).index()].clone(),
            _ => RBig::ZERO,
        }
    }

    /// The number of actions of all nodes.
    pub fn choices(&self) -> usize {
        self.nodes().map(|node| self.actions(node).len()).sum()
    }

    pub fn starts_early(&self) -> bool {
        self.first.is_some_and(|state| self.pts.labels(state).contains(AtomId::EARLY))
    }

    /// The nodes other than the sink, in order.
    pub fn known_nodes(&self) -> impl Iterator<Item = Node> {
        let others = self.pts.state_ids().filter(|state| (1..self.sink).contains(&self.numbers[state.index()]));
        self.first
            .into_iter()
            .chain(others)
            .map(|state| Node { number: self.numbers[state.index()], state: Some(state) })
    }

    /// All nodes in order, with the sink if there is an exit.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        let has_sink = self.sink == 0 || !self.pts.is_complete();
        self.known_nodes().chain(has_sink.then_some(Node { number: self.sink, state: None }))
    }
}

/// The outcomes that make up a transition. The one after the last stands for the exit.
type Outcomes = SmallVec<[u32; 4]>;

/// Lists transitions with their probabilities as text.
pub(super) struct Rows<'a, Spell> {
    view: &'a View<'a>,
    is_closed: bool,
    spell: Spell,
    /// The target and the outcome of each step of the current row.
    steps: Vec<(u32, u32)>,
    has_exit: bool,
    spelled: FxHashMap<(WeightsId, Outcomes), String>,
}

impl<'a, Spell: Fn(&RBig) -> String> Rows<'a, Spell> {
    const CACHE_ENTRIES: usize = 1 << 12;

    /// Rows that sum to 1, with one transition for each target, in ascending order.
    pub fn closed(view: &'a View, spell: Spell) -> Self {
        Self { view, is_closed: true, spell, steps: Vec::new(), has_exit: false, spelled: FxHashMap::default() }
    }

    /// Rows without their exits, with one transition for each outcome, in order.
    pub fn partial(view: &'a View, spell: Spell) -> Self {
        Self { is_closed: false, ..Self::closed(view, spell) }
    }

    /// The number of transitions.
    pub fn count(&mut self) -> usize {
        let (view, merged) = (self.view, self.is_closed);
        let of_action = |action: Action| {
            self.load(action.row);
            self.steps.chunk_by(|one, other| merged && one.0 == other.0).count()
        };
        view.nodes().flat_map(|node| view.actions(node)).map(of_action).sum()
    }

    pub fn for_each(&mut self, row: Row, mut write: impl FnMut(u32, &str) -> io::Result<()>) -> io::Result<()> {
        self.load(row);
        if self.spelled.len() > Self::CACHE_ENTRIES {
            self.spelled.clear();
        }
        let id = match row {
            Row::Of(state) => self.view.pts.weights_id(state),
            Row::To(_) => WeightsId::CERTAIN,
            Row::Sink => WeightsId::NONE,
        };
        let weights = self.view.pts.distributions()[id.0 as usize].weights();
        let mut fractions = None;
        for steps in self.steps.chunk_by(|one, other| self.is_closed && one.0 == other.0) {
            let text = self.spelled.entry((id, steps.iter().map(|step| step.1).collect())).or_insert_with(|| {
                let fractions = fractions.get_or_insert_with(|| [weights.fractions(), vec![weights.exit()]].concat());
                (self.spell)(&steps.iter().fold(RBig::ZERO, |sum, step| sum + &fractions[step.1 as usize]))
            });
            write(steps[0].0, text)?;
        }
        Ok(())
    }

    /// Whether the last row that was listed has an exit.
    pub fn has_exit(&self) -> bool {
        self.has_exit
    }

    fn load(&mut self, row: Row) {
        let View { pts, numbers, sink, .. } = self.view;
        self.steps.clear();
        let (targets, has_exit) = match &row {
            &Row::Of(state) => (pts.successors(state), pts.distribution(state).has_exit()),
            Row::To(target) => (std::slice::from_ref(target), false),
            Row::Sink => (&[][..], true),
        };
        self.steps.extend(targets.iter().map(|target| numbers[target.index()]).zip(0..));
        if has_exit {
            self.steps.push((*sink, targets.len() as u32));
        }
        self.has_exit = self.steps.iter().any(|step| step.0 == *sink);
        if self.is_closed {
            self.steps.sort_unstable();
        } else {
            self.steps.retain(|step| step.0 != *sink);
        }
    }
}
