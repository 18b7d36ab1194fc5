//! Turns a draft into a store: keeps what can be reached, scales rows and makes exits of what is `unexplored`.
//!
//! A row whose sum is within 1e-9 of 1 is scaled to exactly 1. A row with a smaller sum keeps its exit. A state with
//! several actions becomes a scheduling point, which leads to one unobserved state for each action.

use std::collections::VecDeque;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{Action, Draft, ENTRY_BYTES, Edge, Number, ValueId};
use crate::pts::formats::Imported;
use crate::pts::formats::error::Fault;
use crate::pts::formats::names::{FAIR_CHOICE, UNEXPLORED, thread_of};
use crate::pts::{AtomId, Graph, LabelSet, Loss, Pts, StateId, ThreadId, Weights, WeightsId, digit_bytes};
use crate::support::cancel;

/// In [`Builder::ids`]. Tables start as zeros, so the numbers that a file skips take no memory.
const UNSEEN: u32 = 0;
/// In [`Builder::ids`]: the state has no label but `unexplored`, so a transition to it is an exit.
const SINK: u32 = u32::MAX;

/// A fault with the number of the last line of its row.
type Located = (usize, Fault);

fn in_row(row: &[Edge]) -> impl Fn(Fault) -> Located {
    |fault| (row.last().map_or(1, |edge| edge.line as usize), fault)
}

/// Numbers states in breadth-first order, and adds them to the store in that order.
pub(super) struct Builder<'a> {
    draft: &'a Draft,
    pts: Pts,
    numbers: Vec<i32>,
    normalised: usize,
    /// For each state of the file, one more than its [`StateId`].
    ids: Vec<u32>,
    /// For each state of the file, where its row starts if it has one.
    starts: Vec<u32>,
    unexplored: Option<AtomId>,
    fair_choice: Option<AtomId>,
    /// The actions that have a number in the store, and are yet to be added.
    waiting: VecDeque<(StateId, &'a Action)>,
    /// The weights of each kind of row so far, and whether they were scaled. A key tells values and exits.
    known: FxHashMap<Vec<(ValueId, bool)>, (WeightsId, bool)>,
    known_bytes: usize,
    key: Vec<(ValueId, bool)>,
    targets: Vec<StateId>,
}

impl<'a> Builder<'a> {
    pub fn new(draft: &'a Draft) -> Self {
        let unexplored = draft.atom_ids.get(UNEXPLORED).copied();
        let (mut ids, mut starts) = (vec![UNSEEN; draft.extent], vec![0; draft.extent]);
        draft.edges.chunk_by(|one, other| one.source.state == other.source.state).fold(0, |start, row| {
            starts[row[0].source.state.index()] = start;
            start + row.len() as u32
        });
        for marks in draft.marks.chunk_by(|one, other| one.0 == other.0) {
            let mut own = marks.iter().filter(|mark| mark.1 != AtomId::INIT).map(|mark| mark.1);
            if unexplored.is_some() && (own.next(), own.next()) == (unexplored, None) {
                ids[marks[0].0.index()] = SINK;
            }
        }
        let fair_choice = draft.atom_ids.get(FAIR_CHOICE).copied();
        let (pts, numbers, normalised, waiting, known, known_bytes, key, targets) = Default::default();
        Self {
            draft,
            pts,
            numbers,
            normalised,
            ids,
            starts,
            unexplored,
            fair_choice,
            waiting,
            known,
            known_bytes,
            key,
            targets,
        }
    }

    pub fn build(mut self, initial: &[Number]) -> Result<Imported, Located> {
        if let [initial] = initial
            && self.ids[initial.index()] == SINK
        {
            self.pts.add_lost(&Loss { what: "the initial state is labelled `unexplored`".into(), at: None });
            self.numbers.push(initial.0);
        } else {
            for &state in initial {
                self.ids[state.index()] = UNSEEN;
                self.reach(state);
            }
        }
        while let Some(&number) = self.numbers.get(self.pts.states()) {
            cancel::point(200);
            match self.waiting.front().copied().filter(|(id, _)| id.index() == self.pts.states()) {
                Some((_, action)) => self.add_action(action)?,
                None => self.add(Number(number))?,
            }
        }
        for row in self.draft.rows().filter(|row| matches!(self.ids[row[0].source.state.index()], UNSEEN | SINK)) {
            self.draft.sum(row).map_err(in_row(row))?;
        }
        Ok(Imported {
            pts: self.pts,
            numbers: self.numbers,
            normalised: self.normalised,
            initial_states: initial.len(),
            rewards: Vec::new(),
        })
    }

    fn reach(&mut self, state: Number) -> StateId {
        let id = &mut self.ids[state.index()];
        if *id == UNSEEN {
            self.numbers.push(state.0);
            *id = self.numbers.len() as u32;
        }
        StateId(*id - 1)
    }

    /// The transitions of all the state's choices.
    fn edges(&self, state: Number) -> &'a [Edge] {
        let onward = &self.draft.edges[self.starts[state.index()] as usize..];
        &onward[..onward.iter().take_while(|edge| edge.source.state == state).count()]
    }

    fn row(&self, action: &Action) -> &'a [Edge] {
        let onward = &self.draft.edges[self.draft.edges.partition_point(|edge| edge.source < action.choice)..];
        &onward[..onward.iter().take_while(|edge| edge.source == action.choice).count()]
    }

    fn labels(&self, state: Number) -> LabelSet {
        let marks = &self.draft.marks[self.draft.marks.partition_point(|mark| mark.0 < state)..];
        LabelSet { atoms: marks.iter().take_while(|mark| mark.0 == state).map(|mark| mark.1).collect(), value: None }
    }

    fn add(&mut self, state: Number) -> Result<(), Located> {
        let (draft, edges, mut labels) = (self.draft, self.edges(state), self.labels(state));
        let [is_frontier, is_fair] =
            [self.unexplored, self.fair_choice].map(|atom| atom.is_some_and(|atom| labels.contains(atom)));
        let actions = draft.actions_of(state);
        let is_fair = is_fair && !actions.is_empty();
        labels.atoms.retain(|atom| Some(*atom) != self.unexplored && !(is_fair && Some(*atom) == self.fair_choice));
        let label_id = self.pts.intern_labels(&labels);
        let rows = || edges.chunk_by(|one, other| one.source == other.source);
        let loops = |row: &[Edge]| row.len() == 1 && row[0].target == state && draft.sum(row).is_ok_and(|sum| sum.1);
        if is_frontier {
            rows().try_for_each(|row| draft.sum(row).map(drop).map_err(in_row(row)))?;
            self.pts.add_state(label_id);
        } else if labels.contains(AtomId::END) && rows().count() == actions.len().max(1) && rows().all(loops) {
            rows().try_for_each(|row| self.weights(row).map(drop).map_err(in_row(row)))?;
            self.pts.add_final(label_id);
        } else if actions.len() > 1 || is_fair {
            let id = self.pts.add_state(label_id);
            self.schedule(id, actions, is_fair);
        } else {
            let id = self.pts.add_state(label_id);
            self.expand(id, edges)?;
        }
        draft.fits(self.known_bytes + self.pts.table_bytes()).map_err(in_row(edges))
    }

    /// The names of actions stand for threads only in a state that `is_fair`.
    fn schedule(&mut self, id: StateId, actions: &'a [Action], is_fair: bool) {
        let thread = |action| self.draft.name_of(action).filter(|_| is_fair).and_then(thread_of);
        let threads = actions.iter().map(|action| thread(action).unwrap_or(ThreadId::NONE)).collect();
        let weights = self.pts.intern_weights(&Weights::Schedule(threads));
        self.targets.clear();
        for action in actions {
            let target = StateId(self.numbers.len() as u32);
            self.numbers.push(action.choice.state.0);
            self.waiting.push_back((target, action));
            self.targets.push(target);
        }
        self.pts.set_row(id, weights, &self.targets);
    }

    fn add_action(&mut self, action: &Action) -> Result<(), Located> {
        self.waiting.pop_front();
        let (mut labels, row) = (self.labels(action.choice.state), self.row(action));
        labels.atoms.retain(|atom| *atom != AtomId::INIT && Some(*atom) != self.fair_choice);
        labels.atoms.insert(labels.atoms.partition_point(|&atom| atom < AtomId::QUIET), AtomId::QUIET);
        labels.value = self.draft.name_of(action).map(Box::from);
        let label_id = self.pts.intern_labels(&labels);
        let id = self.pts.add_action(label_id);
        self.expand(id, row)?;
        self.draft.fits(self.known_bytes + self.pts.table_bytes()).map_err(in_row(row))
    }

    fn expand(&mut self, id: StateId, row: &[Edge]) -> Result<(), Located> {
        let weights = self.weights(row).map_err(in_row(row))?;
        self.targets.clear();
        for edge in row {
            if self.ids[edge.target.index()] != SINK {
                let target = self.reach(edge.target);
                self.targets.push(target);
            }
        }
        self.pts.set_row(id, weights, &self.targets);
        Ok(())
    }

    fn weights(&mut self, row: &[Edge]) -> Result<WeightsId, Fault> {
        self.key.clear();
        self.key.extend(row.iter().map(|edge| (edge.value, self.ids[edge.target.index()] == SINK)));
        let (weights, scaled) = match self.known.get(&self.key) {
            Some(&known) => known,
            None => {
                let new = self.new_weights(row)?;
                self.known_bytes += ENTRY_BYTES + size_of_val(&*self.key);
                self.known.insert(self.key.clone(), new);
                new
            }
        };
        self.normalised += usize::from(scaled);
        Ok(weights)
    }

    fn new_weights(&mut self, row: &[Edge]) -> Result<(WeightsId, bool), Fault> {
        let (sum, is_whole) = self.draft.sum(row)?;
        let kept = row.iter().filter(|edge| self.ids[edge.target.index()] != SINK).map(|edge| self.draft.value(edge));
        let outcomes = kept.clone().count();
        let is_uniform =
            is_whole && outcomes == row.len() && kept.clone().all(|value| value == self.draft.value(&row[0]));
        let weights = if is_uniform || outcomes == 0 {
            Weights::Uniform(outcomes as u32)
        } else {
            // The fractions exist twice for a moment, and scaling adds the sum's digits to each.
            let bytes = kept.clone().map(|value| size_of::<RBig>() + digit_bytes(value) + digit_bytes(&sum));
            self.draft.fits(self.known_bytes + self.pts.table_bytes() + 2 * bytes.sum::<usize>())?;
            Weights::Fractions(kept.map(|value| if is_whole { value / &sum } else { value.clone() }).collect())
        };
        Ok((self.pts.intern_weights(&weights), is_whole && !sum.is_one()))
    }
}
