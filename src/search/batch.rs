//! The successors of several states, on their way from a model to the store.
//!
//! Working in batches lets table slots load while others are compared, and takes the store's lock once for many states.
//!
//! A batch belongs to one worker and changes nothing shared until it is committed.

use std::ops::Range;
use std::sync::Arc;

use super::frontier::Packed;
use super::table::{Fingerprint, Table};
use super::varint::pack;
use super::{Loss, Reached, SharedPart};
use crate::pts::{LabelId, LabelSet, StateId, Weights, WeightsId};

/// A batch is full at this size, which leaves it in the processor's own cache.
const FULL_BYTES: usize = 384 << 10;
/// How many lookups are in flight at once.
const LOOKAHEAD: usize = 12;

/// A state to expand.
#[derive(Clone, Copy)]
pub struct Job {
    pub state: StateId,
    /// How many slices in a row led to the state, or 0 if it is no slice. See [`Reached::State`].
    pub slices: u32,
}

/// Consecutive outcomes of one state. Only a row that is too large for a batch has more than one piece.
pub struct Piece {
    pub job: Job,
    pub weights: LocalId,
    pub first_outcome: usize,
    pub steps: Range<usize>,
    pub ends_row: bool,
}

/// Where an outcome leads.
#[derive(Clone, Copy)]
pub enum Step {
    Known(StateId),
    /// It was not in the table when it was looked up.
    Unknown(Candidate),
    Final(LocalId),
    Lost(LocalId),
}

/// A successor that may be a new state. Its spans point into the batch's [`Snapshots`].
#[derive(Clone, Copy)]
pub struct Candidate {
    pub fingerprint: Fingerprint,
    pub labels: LocalId,
    pub slice: bool,
    shared: Option<LocalId>,
    words: Span,
    /// How many of the snapshot's first words identify the state.
    identity: u32,
    packed: Span,
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    fn of<T>(self, items: &[T]) -> &[T] {
        &items[self.start as usize..self.end as usize]
    }
}

#[derive(Default)]
pub struct Batch {
    pub pieces: Vec<Piece>,
    pub steps: Vec<Step>,
    pub labels: RecentValues<LabelSet, LabelId>,
    pub weights: RecentValues<Weights, WeightsId>,
    pub losses: RecentValues<Loss, StateId>,
    pub snapshots: Snapshots,
    /// The targets that earlier batches gave to the row in progress.
    pub row: Vec<StateId>,
    /// Whether a step ended in a slice, and so took long.
    has_slice: bool,
}

/// The snapshots of a batch's candidates, as words and, after [`Batch::pack`], as bytes.
#[derive(Default)]
pub struct Snapshots {
    words: Vec<u32>,
    packed: Vec<u8>,
    parts: Vec<Arc<SharedPart>>,
    part_bytes: usize,
}

impl Batch {
    #[inline]
    pub fn push(&mut self, reached: Reached<'_>) {
        let step = match reached {
            Reached::State { labels, snapshot, identity, slice } => {
                let start = self.snapshots.words.len();
                self.snapshots.words.extend_from_slice(snapshot.words);
                self.has_slice |= slice;
                Step::Unknown(Candidate {
                    fingerprint: Fingerprint::of(&snapshot.words[..identity]),
                    labels: self.labels.local_id(labels),
                    slice,
                    shared: snapshot.shared.map(|part| self.snapshots.hold(part)),
                    words: Span::new(start, self.snapshots.words.len()),
                    identity: identity as u32,
                    packed: Span::default(),
                })
            }
            Reached::Final(labels) => Step::Final(self.labels.local_id(labels)),
            Reached::Lost(loss) => Step::Lost(self.losses.local_id(loss)),
        };
        self.steps.push(step);
    }

    #[inline]
    fn bytes(&self) -> usize {
        size_of_val(&*self.steps) + size_of_val(&*self.snapshots.words) + self.snapshots.part_bytes
    }

    /// Whether no further row should be begun.
    pub fn is_full(&self) -> bool {
        self.has_slice || self.bytes() >= FULL_BYTES
    }

    /// Whether even the row in progress should wait for the next batch.
    #[inline]
    pub fn overflows(&self) -> bool {
        self.bytes() >= 4 * FULL_BYTES
    }

    /// Turns each candidate that the table already holds into [`Step::Known`], prefetching for later candidates.
    pub fn look_up(&mut self, table: &Table) {
        let head = |steps: &[Step], index: Option<usize>| match steps.get(index?)? {
            Step::Unknown(candidate) => Some(candidate.fingerprint.head),
            _ => None,
        };
        for lead in 0..self.steps.len() + 2 * LOOKAHEAD {
            if let Some(head) = head(&self.steps, Some(lead)) {
                table.prefetch_slot(head);
            }
            if let Some(state) = head(&self.steps, lead.checked_sub(LOOKAHEAD)).and_then(|head| table.guess(head)) {
                table.prefetch_tail(state);
            }
            if let Some(step) = lead.checked_sub(2 * LOOKAHEAD).map(|index| &mut self.steps[index])
                && let Step::Unknown(candidate) = step
                && let Some(state) = table.find(candidate.fingerprint, |_| true)
            {
                *step = Step::Known(state);
            }
        }
    }

    /// Packs the snapshots of the candidates that are left, and gives the number of steps that may add a state.
    pub fn pack(&mut self) -> usize {
        let Snapshots { words, packed, .. } = &mut self.snapshots;
        let mut open = 0;
        for step in &mut self.steps {
            open += usize::from(!matches!(step, Step::Known(_)));
            if let Step::Unknown(candidate) = step {
                let start = packed.len();
                pack(candidate.words.of(words), packed);
                candidate.packed = Span::new(start, packed.len());
            }
        }
        open
    }

    pub fn clear(&mut self) {
        self.pieces.clear();
        self.steps.clear();
        self.labels.forget_old();
        self.weights.forget_old();
        self.losses.forget_old();
        self.snapshots.words.clear();
        self.snapshots.packed.clear();
        self.snapshots.parts.clear();
        self.snapshots.part_bytes = 0;
        self.has_slice = false;
    }
}

impl Snapshots {
    /// Keeps a shared part alive while the batch refers to it, and gives its index.
    #[inline]
    fn hold(&mut self, part: &Arc<SharedPart>) -> LocalId {
        match self.parts.last() {
            Some(last) if Arc::ptr_eq(last, part) => {}
            last => {
                // The first part is nearly always one that the frontier holds anyway.
                self.part_bytes += last.map_or(0, |_| size_of_val(&*part.words));
                self.parts.push(Arc::clone(part));
            }
        }
        LocalId(self.parts.len() as u32 - 1)
    }

    /// The batch must have been [packed](Batch::pack).
    #[inline]
    pub fn packed(&self, candidate: &Candidate) -> Packed<'_> {
        let shared = candidate.shared.map(|part| &self.parts[part.0 as usize]);
        Packed { bytes: candidate.packed.of(&self.packed), shared }
    }

    #[inline]
    pub fn identity(&self, candidate: &Candidate) -> &[u32] {
        &candidate.words.of(&self.words)[..candidate.identity as usize]
    }

    pub fn packed_bytes(&self) -> usize {
        self.packed.len()
    }
}

/// An index into one of a batch's short lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LocalId(u32);

/// The values that a worker has seen lately, each with its number in the store once that is known.
pub struct RecentValues<T, Id>(Vec<(T, Option<Id>)>);

impl<T, Id> Default for RecentValues<T, Id> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + PartialEq, Id: Copy> RecentValues<T, Id> {
    /// A value that was last seen further back than this is simply listed again.
    const RECENT: usize = 16;

    /// The index of `value`, which is added unless it is among the recent values.
    #[inline]
    pub fn local_id(&mut self, value: &T) -> LocalId {
        let recent = self.0.len().saturating_sub(Self::RECENT)..self.0.len();
        let index = recent.rev().find(|&index| self.0[index].0 == *value).unwrap_or_else(|| {
            self.0.push((value.clone(), None));
            self.0.len() - 1
        });
        LocalId(index as u32)
    }

    pub fn value(&self, local_id: LocalId) -> &T {
        &self.0[local_id.0 as usize].0
    }

    /// The value's number in the store. `intern` is asked for it only the first time.
    #[inline]
    pub fn id(&mut self, local_id: LocalId, intern: impl FnOnce(&T) -> Id) -> Id {
        let (value, id) = &mut self.0[local_id.0 as usize];
        *id.get_or_insert_with(|| intern(value))
    }

    /// Forgets all but the recent values, which invalidates every [`LocalId`].
    fn forget_old(&mut self) {
        self.0.drain(..self.0.len().saturating_sub(Self::RECENT));
    }
}
