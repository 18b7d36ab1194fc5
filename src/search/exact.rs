//! Stores the whole identity of every state, for matching that does not trust fingerprints (`--match exact`).
//!
//! A state's identity is the words of its snapshot that determine its behaviour. There is one entry for each state, in
//! order.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::SharedPart;
use crate::pts::StateId;

#[derive(Default)]
pub struct Identities {
    /// Where each state's packed identity ends in `packed`.
    ends: Vec<usize>,
    packed: Vec<u8>,
    /// An identity names its shared part by a fingerprint, so each part is kept to be compared too.
    parts: FxHashMap<u128, Arc<SharedPart>>,
    part_bytes: usize,
}

impl Identities {
    /// Adds the identity of the next state. That of a final or lost state is empty.
    pub fn push(&mut self, packed: &[u8]) {
        self.packed.extend_from_slice(packed);
        self.ends.push(self.packed.len());
    }

    pub fn of(&self, state: StateId) -> &[u8] {
        let start = state.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.packed[start..self.ends[state.index()]]
    }

    /// Whether every shared part seen so far with the fingerprint of `part` has the same words as `part`.
    pub fn vouch_for(&mut self, part: &Arc<SharedPart>) -> bool {
        let known = self.parts.entry(part.id).or_insert_with(|| {
            self.part_bytes += size_of_val(&*part.words);
            Arc::clone(part)
        });
        let same = Arc::ptr_eq(&known.words, &part.words) || known.words == part.words;
        if same {
            // The next state probably holds this copy too, and then comparing addresses is enough.
            *known = Arc::clone(part);
        }
        same
    }

    pub fn parts(&self) -> impl Iterator<Item = &Arc<SharedPart>> {
        self.parts.values()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ends) + self.packed.len() + self.part_bytes
    }
}
