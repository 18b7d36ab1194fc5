//! Turns a draft into a store: keeps what can be reached, scales rows and makes exits of what is `unexplored`.
//!
//! A row whose sum is within 1e-9 of 1 is scaled to exactly 1. A row with a smaller sum keeps its exit.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{Draft, ENTRY_BYTES, Edge, Number, ValueId};
use crate::pts::formats::Imported;
use crate::pts::formats::error::Fault;
use crate::pts::formats::names::UNEXPLORED;
use crate::pts::{AtomId, Graph, LabelSet, Loss, Pts, StateId, Weights, WeightsId, digit_bytes};

/// In [`Builder::ids`]. Tables start as zeros, so the numbers that a file skips take no memory.
const UNSEEN: u32 = 0;
/// In [`Builder::ids`]: the state has no label but `unexplored`, so a transition to it is an exit.
const SINK: u32 = u32::MAX;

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
        draft.rows().fold(0, |start, row| {
            starts[row[0].source.index()] = start;
            start + row.len() as u32
        });
        for marks in draft.marks.chunk_by(|one, other| one.0 == other.0) {
            let mut own = marks.iter().filter(|mark| mark.1 != AtomId::INIT).map(|mark| mark.1);
            if unexplored.is_some() && (own.next(), own.next()) == (unexplored, None) {
                ids[marks[0].0.index()] = SINK;
            }
        }
        let (pts, numbers, known, key, targets) = Default::default();
        Self { draft, pts, numbers, normalised: 0, ids, starts, unexplored, known, known_bytes: 0, key, targets }
    }

    /// Builds the store. A fault comes with the number of the last line of its row.
    pub fn build(mut self, initial: &[Number]) -> Result<Imported, (usize, Fault)> {
        let line = |row: &[Edge]| row.last().map_or(1, |edge| edge.line as usize);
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
            let row = self.row(Number(number));
            self.add(Number(number), row).map_err(|fault| (line(row), fault))?;
        }
        for row in self.draft.rows().filter(|row| matches!(self.ids[row[0].source.index()], UNSEEN | SINK)) {
            self.draft.sum(row).map_err(|fault| (line(row), fault))?;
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

    fn row(&self, state: Number) -> &'a [Edge] {
        let onward = &self.draft.edges[self.starts[state.index()] as usize..];
        &onward[..onward.iter().take_while(|edge| edge.source == state).count()]
    }

    fn add(&mut self, state: Number, row: &[Edge]) -> Result<(), Fault> {
        let marks = &self.draft.marks[self.draft.marks.partition_point(|mark| mark.0 < state)..];
        let atoms = marks.iter().take_while(|mark| mark.0 == state).map(|mark| mark.1);
        let mut labels = LabelSet { atoms: atoms.collect(), value: None };
        let is_frontier = self.unexplored.is_some_and(|unexplored| labels.contains(unexplored));
        labels.atoms.retain(|atom| Some(*atom) != self.unexplored);
        let row = if is_frontier { self.draft.sum(row).map(|_| &[][..])? } else { row };
        let weights = self.weights(row)?;
        let label_id = self.pts.intern_labels(&labels);
        if weights == WeightsId::CERTAIN && row[0].target == state && labels.contains(AtomId::END) {
            self.pts.add_final(label_id);
        } else {
            let id = self.pts.add_state(label_id);
            self.targets.clear();
            for edge in row {
                if self.ids[edge.target.index()] != SINK {
                    let target = self.reach(edge.target);
                    self.targets.push(target);
                }
            }
            self.pts.set_row(id, weights, &self.targets);
        }
        self.draft.fits(self.known_bytes + self.pts.table_bytes())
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
