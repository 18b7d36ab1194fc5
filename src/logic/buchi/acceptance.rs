//! Acceptance, kept as the untils that an edge puts off.
//!
//! Each until is one accepting set: the edges that do not put it off. So a cycle accepts exactly when no until is put
//! off by all of its edges, which is when their sets have nothing in common.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::NodeId;

/// A handle to a set of untils.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PendingUntils(u32);

impl PendingUntils {
    pub const NONE: Self = Self(0);
    /// Of a step that reads no letter. It puts off everything, so such steps alone never make an accepting cycle.
    pub const ALL: Self = Self(u32::MAX);
}

pub struct PendingUntilSets {
    sets: Vec<Rc<[NodeId]>>,
    handles: FxHashMap<Rc<[NodeId]>, PendingUntils>,
}

impl PendingUntilSets {
    pub(super) fn new() -> Self {
        let mut sets = Self { sets: Vec::new(), handles: FxHashMap::default() };
        sets.intern(&[]);
        sets
    }

    /// `untils` ascend.
    pub(super) fn intern(&mut self, untils: &[NodeId]) -> PendingUntils {
        if let Some(&known) = self.handles.get(untils) {
            return known;
        }
        let (handle, set) = (PendingUntils(self.sets.len() as u32), Rc::from(untils));
        self.sets.push(Rc::clone(&set));
        self.handles.insert(set, handle);
        handle
    }

    #[inline]
    pub fn common(&mut self, one: PendingUntils, other: PendingUntils) -> PendingUntils {
        match (one, other) {
            (PendingUntils::ALL, only) | (only, PendingUntils::ALL) => only,
            _ if one == other => one,
            _ => self.intersect(one, other),
        }
    }

    fn intersect(&mut self, one: PendingUntils, other: PendingUntils) -> PendingUntils {
        let (one, other) = (&self.sets[one.0 as usize], &self.sets[other.0 as usize]);
        let common: Vec<_> = one.iter().copied().filter(|until| other.binary_search(until).is_ok()).collect();
        self.intern(&common)
    }
}
