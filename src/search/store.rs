//! Everything that a search knows: the transition system, the match table, the frontier and how each state was found.
//!
//! Each state without a row is in the frontier or lost. Between two commits the store is consistent and can be saved.

use std::io;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::{FxHashMap, FxHashSet};

use super::address::Owners;
use super::batch::{Batch, Candidate, Step};
use super::exact::Identities;
use super::frontier::{Frontier, Packed, WaitKind};
use super::mass::Mass;
use super::replay::{Hop, LabelDigest, Route};
use super::table::{Fingerprint, Table};
use super::varint::pack;
use super::{Loss, Matching, Options};
use crate::pts::{Graph, LabelId, LabelSet, Pts, StateId};

/// How many steps ahead of a commit the frontier's records are loaded.
const LOOKAHEAD: usize = 12;

/// The table, which workers read while another holds the store. Only growing it shuts them out.
#[derive(Clone)]
pub struct SharedTable(Arc<RwLock<Table>>);

impl SharedTable {
    pub fn read(&self) -> RwLockReadGuard<'_, Table> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, Table> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The step by which a state was first reached.
#[derive(Clone, Copy)]
pub struct Origin {
    pub parent: u32,
    /// The top bit tells that the step ended in a slice.
    pub outcome: u32,
}

impl Origin {
    /// The origin of the initial state, and of final and lost states, which are never rebuilt.
    pub const NONE: Self = Self { parent: u32::MAX, outcome: 0 };
    const SLICE: u32 = 1 << 31;

    pub fn new(parent: StateId, outcome: usize) -> Self {
        Self { parent: parent.0, outcome: outcome as u32 }
    }

    pub fn parent(self) -> Option<StateId> {
        (self.parent != Self::NONE.parent).then_some(StateId(self.parent))
    }

    pub fn is_slice(self) -> bool {
        self.outcome & Self::SLICE != 0
    }
}

/// A step into a state with successors, which may be new.
pub struct Arrival<'a> {
    pub fingerprint: Fingerprint,
    pub labels: LabelId,
    pub snapshot: Packed<'a>,
    /// Only exact matching reads it.
    pub identity: &'a [u32],
    /// How many slices in a row led to the state, or 0 if it is no slice.
    pub slices: u32,
    pub origin: Origin,
    pub mass: Mass,
}

/// Tells whether a state with these labels needs no expansion.
pub type Decided<'a> = &'a dyn Fn(&LabelSet) -> bool;

/// The next row would have made more states than are allowed.
pub struct TooManyStates;

/// The limit of `--max-depth`, and the depth at which each state was first reached.
struct Depths {
    limit: u32,
    of_states: Vec<u32>,
}

pub struct Store {
    pub pts: Pts,
    pub table: SharedTable,
    pub frontier: Frontier,
    pub origins: Vec<Origin>,
    /// Present if matching is exact.
    pub identities: Option<Identities>,
    /// Present if this is one part of a search that several processes share.
    pub owners: Option<Owners>,
    pub finals: FxHashMap<LabelId, StateId>,
    pub lost: FxHashMap<Loss, StateId>,
    depths: Option<Depths>,
    /// For each label set that has been asked about, whether its states need no expansion.
    decided: Vec<bool>,
    packed_identity: Vec<u8>,
}

impl Store {
    pub fn new(options: &Options) -> io::Result<Self> {
        Ok(Self {
            pts: Pts::new(),
            table: SharedTable(Arc::new(RwLock::new(Table::new()?))),
            frontier: Frontier::new(options.strategy, options.seed)?,
            origins: Vec::new(),
            identities: (options.matching == Matching::Exact).then(Identities::default),
            owners: None,
            finals: FxHashMap::default(),
            lost: FxHashMap::default(),
            depths: options.budget.depth.map(|limit| Depths { limit, of_states: Vec::new() }),
            decided: Vec::new(),
            packed_identity: Vec::new(),
        })
    }

    /// The memory that is freed when the search ends.
    pub fn working_bytes(&self) -> usize {
        let identities = self.identities.as_ref().map_or(0, Identities::bytes);
        let depths = self.depths.as_ref().map_or(0, |depths| size_of_val(&*depths.of_states));
        let parents = self.owners.as_ref().map_or(0, |owners| owners.of_parents.len());
        let columns = size_of_val(&*self.origins) + identities + depths + parents;
        self.table.read().bytes(self.pts.states()) + self.frontier.bytes() + columns
    }

    /// Adds the state that the only step of a packed batch leads to. Room must have been made.
    pub fn commit_initial(&mut self, batch: &mut Batch, decided: Decided<'_>) -> StateId {
        let table = self.table.clone();
        self.follow(&table.read(), batch, 0, (Origin::NONE, 0), Mass::ONE, decided)
    }

    /// Adds the rows of a packed batch, for which room must have been made.
    pub fn commit(&mut self, batch: &mut Batch, most_states: usize, decided: Decided<'_>) -> Result<(), TooManyStates> {
        let table = self.table.clone();
        let table = table.read();
        for index in 0..batch.pieces.len() {
            let piece = &batch.pieces[index];
            let (job, steps, ends_row) = (piece.job, piece.steps.clone(), piece.ends_row);
            let weights = batch.weights.id(piece.weights, |weights| self.pts.intern_weights(weights));
            batch.row.truncate(piece.first_outcome);
            let room = most_states.saturating_sub(self.pts.states());
            if steps.len() > room && self.count_new(&table, batch, steps.clone()) > room {
                return Err(TooManyStates);
            }

            let mass = self.frontier.mass(job.state);
            let uniform = self.pts.distributions()[weights.0 as usize].uniform().map(|share| mass * share.into());
            for step in steps {
                let known = |ahead| match batch.steps.get(step + ahead) {
                    Some(&Step::Known(state)) => state,
                    _ => job.state,
                };
                self.frontier.prefetch(known(LOOKAHEAD), known(2 * LOOKAHEAD));
                let outcome = batch.row.len();
                let share = uniform
                    .unwrap_or_else(|| mass * self.pts.distributions()[weights.0 as usize].probability(outcome).into());
                let target =
                    self.follow(&table, batch, step, (Origin::new(job.state, outcome), job.slices), share, decided);
                batch.row.push(target);
            }
            if ends_row {
                self.pts.set_row(job.state, weights, &batch.row);
                self.frontier.finish(job.state);
            }
        }
        Ok(())
    }

    /// The target of a step, which comes from this origin after this many slices in a row.
    #[inline]
    pub fn follow(
        &mut self,
        table: &Table,
        batch: &mut Batch,
        step: usize,
        (origin, slices): (Origin, u32),
        mass: Mass,
        decided: Decided<'_>,
    ) -> StateId {
        match &batch.steps[step] {
            &Step::Known(state) => {
                self.frontier.credit(state, mass);
                state
            }
            Step::Unknown(candidate @ Candidate { fingerprint, labels, slice, .. }) => {
                let arrival = Arrival {
                    fingerprint: *fingerprint,
                    labels: batch.labels.id(*labels, |labels| self.pts.intern_labels(labels)),
                    snapshot: batch.snapshots.packed(candidate),
                    identity: batch.snapshots.identity(candidate),
                    slices: if *slice { slices.saturating_add(1) } else { 0 },
                    origin,
                    mass,
                };
                self.arrive(table, &arrival, decided)
            }
            &Step::Final(labels) => {
                let labels = batch.labels.id(labels, |labels| self.pts.intern_labels(labels));
                self.final_state(labels)
            }
            &Step::Lost(loss) => batch.losses.id(loss, |loss| self.lost_state(loss)),
        }
    }

    /// The state that a step leads to: a known state, which is credited with the step's mass, or a new frontier state.
    #[inline]
    pub fn arrive(&mut self, table: &Table, arrival: &Arrival<'_>, decided: Decided<'_>) -> StateId {
        if let Some(identities) = &mut self.identities
            && arrival.snapshot.shared.is_some_and(|part| !identities.vouch_for(part))
        {
            return self.lost_state(&Loss { what: "two different states with one fingerprint".into(), at: None });
        }
        if let Some(state) = self.find(table, arrival.fingerprint, arrival.identity) {
            self.frontier.credit(state, arrival.mass);
            return state;
        }
        let state = self.pts.add_state(arrival.labels);
        table.insert(arrival.fingerprint, state);
        let slice = if arrival.slices > 0 { Origin::SLICE } else { 0 };
        self.push_origin(Origin { outcome: arrival.origin.outcome | slice, ..arrival.origin });
        if let Some(identities) = &mut self.identities {
            identities.push(&self.packed_identity);
        }
        let wait_kind = self.wait_kind(state, arrival.slices, decided);
        self.frontier.add(state, arrival.mass, wait_kind, Some(arrival.snapshot));
        state
    }

    /// Looks a state up. With exact matching, leaves its packed identity in `packed_identity`.
    #[inline]
    fn find(&mut self, table: &Table, fingerprint: Fingerprint, identity: &[u32]) -> Option<StateId> {
        let Some(identities) = &self.identities else { return table.find(fingerprint, |_| true) };
        self.packed_identity.clear();
        pack(identity, &mut self.packed_identity);
        table.find(fingerprint, |state| identities.of(state) == self.packed_identity)
    }

    #[inline]
    pub fn push_origin(&mut self, origin: Origin) {
        self.origins.push(origin);
        if let Some(Depths { of_states, .. }) = &mut self.depths {
            let step = u32::from(!origin.is_slice());
            of_states.push(origin.parent().map_or(0, |parent| of_states[parent.index()] + step));
        }
    }

    /// How a frontier state waits for its expansion.
    #[inline]
    pub fn wait_kind(&mut self, state: StateId, slices: u32, decided: Decided<'_>) -> WaitKind {
        let labels = self.pts.label_id(state);
        while self.decided.len() <= labels.0 as usize {
            self.decided.push(decided(&self.pts.label_sets()[self.decided.len()]));
        }
        let too_deep = self.depths.as_ref().is_some_and(|depths| depths.of_states[state.index()] >= depths.limit);
        match slices {
            _ if too_deep || self.decided[labels.0 as usize] => WaitKind::Decided,
            0 => WaitKind::Ordinary,
            _ => WaitKind::Paused(slices),
        }
    }

    pub fn final_state(&mut self, labels: LabelId) -> StateId {
        self.finals.get(&labels).copied().unwrap_or_else(|| {
            let state = self.pts.add_final(labels);
            self.finals.insert(labels, state);
            self.note_unmatched();
            state
        })
    }

    pub fn lost_state(&mut self, loss: &Loss) -> StateId {
        self.lost.get(loss).copied().unwrap_or_else(|| {
            let state = self.pts.add_lost(loss);
            self.lost.insert(loss.clone(), state);
            self.note_unmatched();
            state
        })
    }

    /// Extends the per-state vectors for a new final or lost state, which is in neither the table nor the frontier.
    fn note_unmatched(&mut self) {
        self.push_origin(Origin::NONE);
        if let Some(identities) = &mut self.identities {
            identities.push(&[]);
        }
    }

    /// The number of states that following these steps would add.
    #[cold]
    fn count_new(&mut self, table: &Table, batch: &Batch, steps: std::ops::Range<usize>) -> usize {
        let (mut states, mut finals, mut losses) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        for step in &batch.steps[steps] {
            match *step {
                Step::Known(_) => {}
                Step::Unknown(candidate) => {
                    if self.find(table, candidate.fingerprint, batch.snapshots.identity(&candidate)).is_none() {
                        states.insert(candidate.fingerprint);
                    }
                }
                Step::Final(labels) => {
                    let labels = self.pts.intern_labels(batch.labels.value(labels));
                    finals.extend((!self.finals.contains_key(&labels)).then_some(labels));
                }
                Step::Lost(loss) => {
                    losses.extend(Some(batch.losses.value(loss)).filter(|loss| !self.lost.contains_key(loss)));
                }
            }
        }
        states.len() + finals.len() + losses.len()
    }

    pub fn hop(&self, state: StateId) -> Hop {
        let origin = self.origins[state.index()];
        let labels = LabelDigest::of(self.pts.labels(state));
        Hop { state, outcome: origin.outcome & !Origin::SLICE, labels, slice: origin.is_slice() }
    }

    /// The way to `destination` from its nearest ancestor that is `remembered`.
    pub fn route(&self, destination: StateId, remembered: impl Fn(StateId) -> bool) -> Route {
        let parent = |state: &StateId| self.origins[state.index()].parent();
        let ancestors = std::iter::successors(parent(&destination), parent).map(|state| self.hop(state));
        Route::back_from(self.hop(destination), self.table.read().tail(destination), ancestors, remembered)
    }
}
