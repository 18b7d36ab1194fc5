//! The acceptance condition of the Büchi automaton, kept as the set of until formulas that each edge leaves pending.
//!
//! An edge leaves `p U q` pending if it postpones `q`. Each until formula defines one accepting set: the edges that do
//! not leave it pending. So a cycle accepts exactly when the pending sets of its edges have nothing in common.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::NodeId;

/// A handle to a set of untils.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PendingUntils(u32);

impl PendingUntils {
    pub const NONE: Self = Self(0);
    /// The set of a step that reads no letter. It leaves everything pending, so such steps alone never make an
    /// accepting cycle.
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

    /// The handle of a set. `untils` must be in ascending order.
    pub(super) fn intern(&mut self, untils: &[NodeId]) -> PendingUntils {
        if let Some(&known) = self.handles.get(untils) {
            return known;
        }
        let (handle, set) = (PendingUntils(self.sets.len() as u32), Rc::from(untils));
        self.sets.push(Rc::clone(&set));
        self.handles.insert(set, handle);
        handle
    }

    /// The untils of a set, in ascending order. [`PendingUntils::ALL`] lists none.
    pub fn listed(&self, set: PendingUntils) -> &[NodeId] {
        self.sets.get(set.0 as usize).map_or(&[], |untils| untils)
    }

    /// Whether an edge with this set leaves `until` pending.
    pub fn leaves(&self, set: PendingUntils, until: NodeId) -> bool {
        set == PendingUntils::ALL || self.listed(set).binary_search(&until).is_ok()
    }

    /// The intersection of two sets.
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
