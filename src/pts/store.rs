//! The transition system that a search has found so far: 4 bytes a transition and 12 a state.
//!
//! States are only added, and a state gets its row at most once. The large arrays grow by `realloc`, which remaps
//! pages instead of copying them, and their spare capacity is never touched, so growth does not raise resident memory.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::{Atom, AtomId, Chain, Distribution, Graph, LabelSet, Loss, StateId, Weights};
use crate::support::cancel;
use crate::support::numbering::Numbering;

/// An index into [`Pts::label_sets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LabelId(pub u32);

/// An index into [`Pts::distributions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WeightsId(pub u32);

impl WeightsId {
    /// No outcomes: the weights of a state without a row.
    pub const NONE: Self = Self(0);
    /// One outcome, of probability 1.
    pub const CERTAIN: Self = Self(1);
}

/// An index into [`Pts::losses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LossId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateKind {
    /// Has labels, and no row yet.
    Frontier,
    /// Has a row, which may sum to less than 1.
    Expanded,
    /// Loops forever.
    Final,
    /// Stands for a step that could not be followed. It has no labels and no row, and is not observed.
    Lost(LossId),
}

/// Where a state's transitions are. A row is found by its start and not by its neighbours, so rows can be added in any
/// order.
#[derive(Clone, Copy)]
struct Row {
    /// Where the targets start. In a lost state, the [`LossId`].
    start: u32,
    weights: WeightsId,
}

/// A probabilistic transition system. The first state added is the initial one, unless another is set.
pub struct Pts {
    rows: Vec<Row>,
    labels: Vec<LabelId>,
    targets: Vec<StateId>,
    finals: BitVec,
    lost: BitVec,
    actions: BitVec,
    frontier: usize,
    has_scheduling_points: bool,
    initial: StateId,
    /// The number of outcomes of each distribution, kept apart because every walk over the graph reads it.
    outcomes: Vec<u32>,
    distributions: Numbering<Distribution>,
    label_sets: Numbering<LabelSet>,
    losses: Numbering<Loss>,
    interned_bytes: usize,
    atoms: Vec<Atom>,
}

impl Default for Pts {
    fn default() -> Self {
        Self::new()
    }
}

impl Pts {
    /// The most transitions that can be stored.
    pub const TRANSITION_LIMIT: usize = u32::MAX as usize;

    pub fn new() -> Self {
        let mut pts = Self {
            rows: Vec::new(),
            labels: Vec::new(),
            targets: Vec::new(),
            finals: BitVec::new(),
            lost: BitVec::new(),
            actions: BitVec::new(),
            frontier: 0,
            has_scheduling_points: false,
            initial: StateId(0),
            outcomes: Vec::new(),
            distributions: Numbering::default(),
            label_sets: Numbering::default(),
            losses: Numbering::default(),
            interned_bytes: 0,
            atoms: Atom::built_in(),
        };
        pts.intern_weights(&Weights::Uniform(0));
        pts.intern_weights(&Weights::Uniform(1));
        pts
    }

    pub fn intern_labels(&mut self, labels: &LabelSet) -> LabelId {
        LabelId(self.label_sets.number_with(labels, || {
            let spilled = if labels.atoms.spilled() { size_of_val(&*labels.atoms) } else { 0 };
            self.interned_bytes += size_of::<LabelSet>() + spilled + labels.value.as_deref().map_or(0, str::len);
            labels.clone()
        }))
    }

    pub fn intern_weights(&mut self, weights: &Weights) -> WeightsId {
        WeightsId(self.distributions.number_with(weights, || {
            let distribution = Distribution::new(weights.clone());
            self.has_scheduling_points |= matches!(weights, Weights::Schedule(_));
            self.outcomes.push(weights.outcomes() as u32);
            self.interned_bytes += distribution.bytes() + size_of::<u32>();
            distribution
        }))
    }

    /// Whether this many more states and transitions can be numbered. Callers check before they add.
    pub fn has_room(&self, states: usize, transitions: usize) -> bool {
        self.rows.len() + states <= StateId::LIMIT && self.targets.len() + transitions <= Self::TRANSITION_LIMIT
    }

    /// Adds a frontier state.
    #[inline]
    pub fn add_state(&mut self, labels: LabelId) -> StateId {
        let state = StateId(self.rows.len() as u32);
        self.rows.push(Row { start: 0, weights: WeightsId::NONE });
        self.labels.push(labels);
        self.frontier += 1;
        state
    }

    /// Adds a state that loops forever. Its labels should include [`AtomId::END`].
    pub fn add_final(&mut self, labels: LabelId) -> StateId {
        let state = self.add_state(labels);
        self.set_row(state, WeightsId::CERTAIN, &[state]);
        raise(&mut self.finals, state);
        state
    }

    /// Adds a frontier state that stands for an action of a file's decision process, and is no state of that file. Its
    /// labels should be those of the scheduling point before it with [`AtomId::QUIET`], so that no property observes it,
    /// and their value the action's name.
    pub fn add_action(&mut self, labels: LabelId) -> StateId {
        let state = self.add_state(labels);
        raise(&mut self.actions, state);
        state
    }

    pub fn is_action(&self, state: StateId) -> bool {
        is_raised(&self.actions, state)
    }

    /// The number of states that stand for actions.
    pub fn actions(&self) -> usize {
        self.actions.count_ones()
    }

    /// Whether the system is a decision process, and not a chain.
    pub fn has_scheduling_points(&self) -> bool {
        self.has_scheduling_points
    }

    /// Adds a state for steps that were lost for this reason.
    pub fn add_lost(&mut self, loss: &Loss) -> StateId {
        let id = self.losses.number_with(loss, || {
            self.interned_bytes += size_of::<Loss>() + loss.what.len() + loss.at.as_deref().map_or(0, str::len);
            loss.clone()
        });
        let labels = self.intern_labels(&LabelSet::default());
        let state = self.add_state(labels);
        self.rows[state.index()].start = id;
        self.frontier -= 1;
        raise(&mut self.lost, state);
        state
    }

    /// Expands a frontier state, with one target for each outcome. Targets may be states that are added later.
    #[inline]
    pub fn set_row(&mut self, state: StateId, weights: WeightsId, targets: &[StateId]) {
        debug_assert_eq!(self.kind(state), StateKind::Frontier);
        debug_assert_eq!(self.outcomes[weights.0 as usize] as usize, targets.len());
        self.rows[state.index()] = Row { start: self.targets.len() as u32, weights };
        self.targets.extend_from_slice(targets);
        self.frontier -= usize::from(weights != WeightsId::NONE);
    }

    pub fn set_initial(&mut self, state: StateId) {
        self.initial = state;
    }

    /// Names the atoms, indexed by [`AtomId`]. The list starts with [`Atom::built_in`].
    pub fn set_atoms(&mut self, atoms: Vec<Atom>) {
        self.atoms = atoms;
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn atom_named(&self, name: &str) -> Option<AtomId> {
        self.atoms.iter().position(|atom| atom.name == name).map(|index| AtomId(index as u32))
    }

    pub fn state_ids(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        (0..self.rows.len() as u32).map(StateId)
    }

    /// The number of transitions, including the loop of each final state.
    pub fn transitions(&self) -> usize {
        self.targets.len()
    }

    /// The positions of a state's transitions among all, in the order in which the rows were added.
    #[inline]
    pub fn transitions_of(&self, state: StateId) -> std::ops::Range<usize> {
        let Row { start, weights } = self.rows[state.index()];
        match self.outcomes[weights.0 as usize] as usize {
            0 => 0..0,
            outcomes => start as usize..start as usize + outcomes,
        }
    }

    pub fn frontier_states(&self) -> usize {
        self.frontier
    }

    /// Whether no state has an exit.
    pub fn is_complete(&self) -> bool {
        self.frontier == 0
            && self.losses().is_empty()
            && !self.distributions()[WeightsId::CERTAIN.0 as usize..].iter().any(Distribution::has_exit)
    }

    #[inline]
    pub fn kind(&self, state: StateId) -> StateKind {
        let row = self.rows[state.index()];
        match row.weights {
            WeightsId::NONE if is_raised(&self.lost, state) => StateKind::Lost(LossId(row.start)),
            WeightsId::NONE => StateKind::Frontier,
            WeightsId::CERTAIN if is_raised(&self.finals, state) => StateKind::Final,
            _ => StateKind::Expanded,
        }
    }

    #[inline]
    pub fn label_id(&self, state: StateId) -> LabelId {
        self.labels[state.index()]
    }

    #[inline]
    pub fn labels(&self, state: StateId) -> &LabelSet {
        &self.label_sets()[self.label_id(state).0 as usize]
    }

    #[inline]
    pub fn weights_id(&self, state: StateId) -> WeightsId {
        self.rows[state.index()].weights
    }

    #[inline]
    pub fn label_sets(&self) -> &[LabelSet] {
        self.label_sets.values()
    }

    #[inline]
    pub fn distributions(&self) -> &[Distribution] {
        self.distributions.values()
    }

    pub fn losses(&self) -> &[Loss] {
        self.losses.values()
    }

    /// Whether the first `transitions` are not all, and include the initial state's.
    pub fn has_prefix(&self, transitions: usize) -> bool {
        transitions < self.transitions() && self.transitions_of(self.initial).end <= transitions
    }

    /// The system as it was when it had at most this many transitions. States, transitions, atoms and losses keep their
    /// numbers, and the states whose rows came later are in the frontier.
    pub fn prefix(&self, transitions: usize) -> Self {
        let targets = self.targets[..transitions].to_vec();
        let last = targets.iter().fold(self.initial, |last, &target| last.max(target));
        let mut prefix = Self { targets, initial: self.initial, atoms: self.atoms.clone(), ..Self::new() };
        self.losses().iter().for_each(|loss| _ = prefix.losses.number_with(loss, || loss.clone()));
        let (mut labels, mut weights) = (FxHashMap::default(), FxHashMap::default());
        for state in self.state_ids().take(last.index() + 1) {
            cancel::point(30);
            let own = labels.entry(self.label_id(state)).or_insert_with(|| prefix.intern_labels(self.labels(state)));
            _ = if self.is_action(state) { prefix.add_action(*own) } else { prefix.add_state(*own) };
            let (kind, Row { start, weights: id }) = (self.kind(state), self.rows[state.index()]);
            if kind == StateKind::Frontier || self.transitions_of(state).end > transitions {
                continue;
            }
            let own = weights.entry(id).or_insert_with(|| prefix.intern_weights(self.distribution(state).weights()));
            prefix.rows[state.index()] = Row { start, weights: *own };
            prefix.frontier -= 1;
            match kind {
                StateKind::Final => raise(&mut prefix.finals, state),
                StateKind::Lost(_) => raise(&mut prefix.lost, state),
                StateKind::Frontier | StateKind::Expanded => {}
            }
        }
        prefix
    }

    /// Numbers the states, and stores their rows, in this order, which lists each state once.
    pub fn renumber(&mut self, order: &[StateId]) {
        let mut numbers = vec![StateId(0); order.len()];
        order.iter().zip(self.state_ids()).for_each(|(old, new)| numbers[old.index()] = new);
        let (mut rows, mut targets) = (Vec::with_capacity(order.len()), Vec::with_capacity(self.transitions()));
        for &old in order {
            cancel::point(30);
            let (row, successors) = (self.rows[old.index()], self.successors(old));
            rows.push(if successors.is_empty() { row } else { Row { start: targets.len() as u32, ..row } });
            targets.extend(successors.iter().map(|target| numbers[target.index()]));
        }
        (self.rows, self.targets, self.initial) = (rows, targets, numbers[self.initial.index()]);
        self.labels = order.iter().map(|old| self.labels[old.index()]).collect();
        for flags in [&mut self.finals, &mut self.lost, &mut self.actions] {
            *flags = order.iter().map(|&old| is_raised(flags, old)).collect();
            flags.truncate(flags.last_one().map_or(0, |last| last + 1));
        }
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        let arrays = size_of_val(&*self.rows) + size_of_val(&*self.labels) + size_of_val(&*self.targets);
        arrays + (self.finals.len() + self.lost.len() + self.actions.len()) / 8 + self.table_bytes()
    }

    /// The memory of the interned values.
    pub(super) fn table_bytes(&self) -> usize {
        let indexes = self.distributions.index_bytes() + self.label_sets.index_bytes() + self.losses.index_bytes();
        indexes + self.interned_bytes
    }
}

impl Graph for Pts {
    #[inline]
    fn states(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn successors(&self, state: StateId) -> &[StateId] {
        let Row { start, weights } = self.rows[state.index()];
        match self.outcomes[weights.0 as usize] {
            0 => &[],
            outcomes => &self.targets[start as usize..][..outcomes as usize],
        }
    }
}

impl Chain for Pts {
    fn initial(&self) -> StateId {
        self.initial
    }

    #[inline]
    fn distribution(&self, state: StateId) -> &Distribution {
        &self.distributions()[self.weights_id(state).0 as usize]
    }
}

/// Flags are rare, so a flag vector reaches only as far as its last raised bit.
fn raise(flags: &mut BitVec, state: StateId) {
    flags.resize(state.index(), false);
    flags.push(true);
}

fn is_raised(flags: &BitVec, state: StateId) -> bool {
    flags.get(state.index()).is_some_and(|flag| *flag)
}
