//! The sections of a saved search that only resuming needs: how each state was found, the frontier and the table.
//!
//! Only the build that wrote them understands fingerprints, snapshots and the journal. Any other build skips them, and
//! rebuilds frontier states by replaying their choices.

use std::io::{self, Read, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_bytes::{ByteBuf, Bytes};

use super::Fault;
use super::chain::{Size, list};
use super::frames::{Reader, Writer};
use crate::pts::{Graph, Pts, StateId, StateKind};
use crate::search::address::Process;
use crate::search::frontier::Packed;
use crate::search::mass::Mass;
use crate::search::store::{Decided, Origin, Store};
use crate::search::table::{Table, Tail};
use crate::search::wire::{Malformed, WirePart, require};
use crate::search::{SharedPart, memory};

/// The resident size is read after this many bytes of snapshots.
const MEASURE_AFTER: usize = 1 << 20;

/// The record of a frontier state in the file.
#[derive(Serialize, Deserialize)]
struct Waiting<'a> {
    state: u32,
    mass: u64,
    /// The position of its shared part in the list of them.
    part: Option<usize>,
    /// Empty if it was shed.
    #[serde(with = "serde_bytes")]
    snapshot: &'a [u8],
}

/// The memory that resuming takes beyond the chain, without any snapshot.
pub fn least_bytes(size: Size, frontier: usize) -> usize {
    Table::slot_bytes_for(size.states) + size.states * (size_of::<Tail>() + size_of::<Origin>() + 4) + 20 * frontier
}

pub fn write(file: &mut Writer<impl Write>, pts: &Pts, store: &Store, journal: &[Vec<u8>]) -> io::Result<()> {
    for (state, origin) in store.origins.iter().enumerate() {
        file.put(&(origin.parent.wrapping_add(1), origin.outcome.rotate_left(1)))?;
        store.owners.as_ref().map_or(Ok(()), |owners| file.put(&owners.of_parents[state]))?;
    }
    file.put_all(journal.len(), journal.iter().map(|entry| Bytes::new(entry)))?;

    let table = store.table.read();
    pts.state_ids().try_for_each(|state| file.put(&table.tail(state).map(u32::to_le_bytes)))?;
    file.put_all(table.heads().count(), table.heads().map(|(head, state)| (head.to_le_bytes(), state.0)))?;
    if let Some(identities) = &store.identities {
        pts.state_ids().try_for_each(|state| file.put(Bytes::new(identities.of(state))))?;
        file.put_all(identities.parts().count(), identities.parts().map(|part| WirePart::from(&**part)))?;
    }

    let positions: FxHashMap<_, _> = store.frontier.parts().map(|part| part.id).zip(0..).collect();
    file.put_all(positions.len(), store.frontier.parts().map(|part| WirePart::from(&**part)))?;
    store.frontier.records().try_for_each(|record| {
        let part = record.snapshot.and_then(|packed| positions.get(&packed.shared?.id).copied());
        let snapshot = record.snapshot.map_or(&[][..], |packed| packed.bytes);
        file.put(&Waiting { state: record.state.0, mass: record.mass.0, part, snapshot })
    })
}

/// Fills a store that has its transition system and nothing else.
pub struct Restoration<'a> {
    pub store: &'a mut Store,
    pub parts: &'a [Size],
    /// Whether the file's fingerprints and snapshots can be used.
    pub same_build: bool,
    pub decided: Decided<'a>,
    /// The resident size that must not be passed.
    pub limit: usize,
}

impl Restoration<'_> {
    /// Reads the sections into the store, and gives the model's journal.
    pub fn read(&mut self, file: &mut Reader<impl Read>) -> Result<Vec<Vec<u8>>, Fault> {
        let least = least_bytes(Size::of(&self.store.pts), self.store.pts.frontier_states());
        Fault::unless_fits(memory::resident() + least, self.limit)?;
        self.origins(file)?;
        let mut journal = list(file, |file| Ok(file.take::<ByteBuf>()?.into_vec()))?;
        journal.retain(|_| self.same_build);
        self.table(file)?;
        if self.store.identities.is_some() {
            self.identities(file)?;
        }
        self.frontier(file)?;
        Ok(journal)
    }

    fn origins(&mut self, file: &mut Reader<impl Read>) -> Result<(), Fault> {
        let store = &mut *self.store;
        for state in store.pts.state_ids() {
            let (parent, outcome): (u32, u32) = file.take()?;
            let origin = Origin { parent: parent.wrapping_sub(1), outcome: outcome.rotate_right(1) };
            let mut earlier = state.index();
            if let Some(owners) = &mut store.owners {
                let owner: Process = file.take()?;
                owners.of_parents.push(owner);
                earlier = self.parts.get(owner.index()).ok_or(Malformed)?.states;
            }
            require(origin.parent().is_none_or(|parent| parent.index() < earlier))?;
            store.push_origin(origin);
            match store.pts.kind(state) {
                StateKind::Final => _ = store.finals.insert(store.pts.label_id(state), state),
                StateKind::Lost(loss) => _ = store.lost.insert(store.pts.losses()[loss.0 as usize].clone(), state),
                StateKind::Frontier | StateKind::Expanded => {}
            }
        }
        Ok(())
    }

    fn table(&mut self, file: &mut Reader<impl Read>) -> Result<(), Fault> {
        let states = self.store.pts.states();
        let mut table = self.store.table.write();
        table.grow(Table::slot_bytes_for(states)).map_err(Fault::Read)?;
        for state in self.store.pts.state_ids() {
            let tail: [[u8; 4]; 3] = file.take()?;
            if self.same_build {
                table.set_tail(state, tail.map(u32::from_le_bytes));
            }
        }
        let heads: usize = file.take()?;
        require(heads <= states)?;
        for _ in 0..heads {
            let (head, state): ([u8; 4], u32) = file.take()?;
            require((state as usize) < states)?;
            if self.same_build {
                table.set_head(StateId(state), u32::from_le_bytes(head));
            }
        }
        Ok(())
    }

    fn identities(&mut self, file: &mut Reader<impl Read>) -> Result<(), Fault> {
        let Some(identities) = &mut self.store.identities else { return Ok(()) };
        let before = memory::resident();
        for _ in 0..self.store.pts.states() {
            let identity: &Bytes = file.take()?;
            identities.push(if self.same_build { identity } else { &[] });
            Fault::unless_fits(before + identities.bytes(), self.limit)?;
        }
        for _ in 0..file.take::<usize>()? {
            let part: WirePart<'_> = file.take()?;
            if self.same_build {
                identities.vouch_for(&Arc::new(part.into()));
                Fault::unless_fits(before + identities.bytes(), self.limit)?;
            }
        }
        Ok(())
    }

    /// Reads the frontier. Snapshots are kept while they fit in memory, and later ones count as shed.
    fn frontier(&mut self, file: &mut Reader<impl Read>) -> Result<(), Fault> {
        let store = &mut *self.store;
        let states = store.pts.frontier_states();
        let (limit, mut keeps, mut unmeasured) = (self.limit.saturating_sub(24 * states), self.same_build, 0);
        let mut keep = |bytes: usize| {
            unmeasured += bytes;
            if keeps && unmeasured >= MEASURE_AFTER {
                keeps = memory::resident() + std::mem::take(&mut unmeasured) + MEASURE_AFTER <= limit;
            }
            keeps
        };
        let parts = list(file, |file| {
            let part = SharedPart::from(file.take::<WirePart<'_>>()?);
            Ok(keep(size_of_val(&*part.words)).then(|| Arc::new(part)))
        })?;
        for _ in 0..states {
            let Waiting { state, mass, part, snapshot } = file.take()?;
            let state = StateId(state);
            require(state.index() < store.pts.states() && store.pts.kind(state) == StateKind::Frontier)?;
            require(!store.frontier.holds(state))?;
            let shared = part.map(|part| parts.get(part).ok_or(Malformed)).transpose()?.and_then(Option::as_ref);
            let packed = (!snapshot.is_empty() && keep(snapshot.len())).then_some(Packed { bytes: snapshot, shared });
            store.frontier.reserve(1, snapshot.len()).map_err(Fault::Read)?;
            let wait_kind = store.wait_kind(state, store.origins[state.index()].is_slice().into(), self.decided);
            store.frontier.add(state, Mass(mass), wait_kind, packed);
        }
        Ok(())
    }
}
