//! Rebuilds a state's snapshot by taking again the outcomes that first led to it.
//!
//! A model's shared data may have changed since, so the new snapshot need only be equivalent: the labels must agree
//! along the way. Slices may then fall elsewhere, so they are passed over, and a slice is found again by its
//! fingerprint. A nearby slice would not do: its successor could be the slice that is being rebuilt, which would close
//! a false cycle. If no slice has the fingerprint, the last one before the next other state stands in: slices have one
//! outcome each, so that state is the one which the lost slice leads to. The labels must not change on the way.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::table::{Fingerprint, Tail};
use super::{Model, ModelError, Reached, SharedPart, Snapshot};
use crate::pts::{LabelSet, StateId};

/// The number of states whose snapshots a replayer can remember, and the most memory they take.
const REMEMBERED: usize = 512;
const REMEMBERED_BYTES: usize = 2 << 20;
/// Only the end of a route is remembered, since that is where the next route is likely to branch off.
const REMEMBERED_LEGS: usize = 48;

/// A snapshot that outlives the model's next step.
#[derive(Clone, Default)]
pub struct OwnedSnapshot {
    pub words: Vec<u32>,
    pub shared: Option<Arc<SharedPart>>,
}

impl OwnedSnapshot {
    pub fn view(&self) -> Snapshot<'_> {
        Snapshot { words: &self.words, shared: self.shared.as_ref() }
    }

    pub fn set(&mut self, snapshot: Snapshot<'_>) {
        self.words.clear();
        self.words.extend_from_slice(snapshot.words);
        self.set_shared(snapshot.shared);
    }

    #[inline]
    pub fn set_shared(&mut self, part: Option<&Arc<SharedPart>>) {
        if self.shared.as_ref().map(Arc::as_ptr) != part.map(Arc::as_ptr) {
            self.shared = part.cloned();
        }
    }
}

/// One state on a route, and the outcome of the state before that leads to it.
#[derive(Clone, Copy)]
pub struct Hop {
    pub state: StateId,
    pub outcome: u32,
    pub labels: LabelDigest,
    pub slice: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LabelDigest(pub u64);

impl LabelDigest {
    pub fn of(labels: &LabelSet) -> Self {
        Self(FxBuildHasher.hash_one(labels))
    }
}

/// An outcome, and then as many slices as it takes to reach a state.
struct Leg {
    state: StateId,
    outcome: u32,
    labels: LabelDigest,
    slices: u32,
}

/// The outcomes that lead to a state, collected backward from the state.
#[derive(Default)]
pub struct Route {
    /// A state that the replayer remembers. Without one the route begins with [`Model::initial`].
    pub start: Option<StateId>,
    /// The legs in reverse order, from the destination to the start.
    legs: Vec<Leg>,
    /// The fingerprint of the destination, if that is a slice.
    slice: Option<Tail>,
}

impl Route {
    /// The way to `destination` from the nearest of its `ancestors` that is `remembered`.
    pub fn back_from(
        destination: Hop,
        fingerprint: Tail,
        ancestors: impl Iterator<Item = Hop>,
        remembered: impl Fn(StateId) -> bool,
    ) -> Self {
        let mut route = Self { slice: destination.slice.then_some(fingerprint), ..Self::default() };
        route.prepend(destination);
        for ancestor in ancestors {
            if remembered(ancestor.state) {
                route.start = Some(ancestor.state);
                break;
            }
            route.prepend(ancestor);
        }
        route
    }

    fn prepend(&mut self, Hop { state, outcome, labels, slice }: Hop) {
        match self.legs.last_mut() {
            Some(leg) if slice => (leg.outcome, leg.slices) = (outcome, leg.slices.saturating_add(1)),
            _ => self.legs.push(Leg { state, outcome, labels, slices: 0 }),
        }
    }
}

pub enum ReplayError {
    Model(ModelError),
    /// The model did not go where it went before.
    Diverged,
}

impl From<ModelError> for ReplayError {
    fn from(error: ModelError) -> Self {
        Self::Model(error)
    }
}

/// Replays routes, and remembers recent snapshots so that the next route can start near its destination.
#[derive(Default)]
pub struct Replayer {
    /// Indexed by the low bits of the state. Empty until the first replay.
    remembered: Vec<(Option<StateId>, OwnedSnapshot)>,
    bytes: usize,
    /// The shared part that was last counted in `bytes`.
    counted_part: Option<u128>,
}

impl Replayer {
    pub fn remembers(&self, state: StateId) -> bool {
        self.remembered.get(state.index() % REMEMBERED).is_some_and(|(known, _)| *known == Some(state))
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }

    /// Leaves the destination's snapshot in `current`.
    pub fn replay(
        &mut self,
        model: &mut impl Model,
        route: &Route,
        current: &mut OwnedSnapshot,
    ) -> Result<(), ReplayError> {
        if let Some(start) = route.start {
            current.set(self.remembered[start.index() % REMEMBERED].1.view());
        }
        for (left, leg) in route.legs.iter().enumerate().rev() {
            let first = left + 1 == route.legs.len() && route.start.is_none();
            let outcome = (!first).then_some(leg.outcome as usize);
            let slice = route.slice.filter(|_| left == 0);
            if travel(model, outcome, leg.slices, slice, current)? != leg.labels {
                return Err(ReplayError::Diverged);
            }
            if first || left < REMEMBERED_LEGS {
                self.remember(leg.state, current);
            }
        }
        Ok(())
    }

    fn remember(&mut self, state: StateId, snapshot: &OwnedSnapshot) {
        if self.bytes > REMEMBERED_BYTES {
            self.forget();
        }
        self.remembered.resize_with(REMEMBERED, Default::default);
        let (known, slot) = &mut self.remembered[state.index() % REMEMBERED];
        let capacity = slot.words.capacity();
        *known = Some(state);
        slot.set(snapshot.view());
        self.bytes += (slot.words.capacity() - capacity) * size_of::<u32>();
        if let Some(part) = &snapshot.shared
            && self.counted_part.replace(part.id).is_some_and(|counted| counted != part.id)
        {
            self.bytes += size_of_val(&*part.words);
        }
    }
}

/// Takes `outcome` from `current`, or else starts the model, and goes on to the slice with this fingerprint, or else to
/// the first state that is no slice. `slices` is the number of slices on this leg when it was first taken.
fn travel(
    model: &mut impl Model,
    mut outcome: Option<usize>,
    slices: u32,
    destination: Option<Tail>,
    current: &mut OwnedSnapshot,
) -> Result<LabelDigest, ReplayError> {
    // The labels of the slice in `current`, once that is one of this leg.
    let mut last_slice = None;
    // A slice may show a change of labels, which a stand-in must not skip.
    let mut may_stand_in = true;
    for count in 0..2 * u64::from(slices) + 64 {
        let reached = match outcome {
            None => model.initial()?,
            Some(outcome) if outcome < model.select(current.view())?.outcomes() => model.successor(outcome)?,
            Some(_) => break,
        };
        if destination.is_some() && !matches!(reached, Reached::State { slice: true, .. }) {
            return last_slice.filter(|_| may_stand_in).ok_or(ReplayError::Diverged);
        }
        let Reached::State { labels, snapshot, identity, slice } = reached else { break };
        current.set(snapshot);
        let earlier = last_slice.replace(LabelDigest::of(labels));
        may_stand_in &= count < 2 || earlier == last_slice;
        match destination {
            Some(tail) if Fingerprint::of(&snapshot.words[..identity]).tail == tail => {
                return Ok(LabelDigest::of(labels));
            }
            _ if slice => outcome = Some(0),
            _ => return Ok(LabelDigest::of(labels)),
        }
    }
    Err(ReplayError::Diverged)
}
