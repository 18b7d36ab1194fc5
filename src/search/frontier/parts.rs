//! The shared parts that the frontier's snapshots refer to.
//!
//! Each part is stored once, and is dropped when no snapshot refers to it any more.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::search::SharedPart;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PartId(pub u64);

#[derive(Default)]
pub struct Parts {
    entries: Vec<Entry>,
    vacant: Vec<PartId>,
    by_fingerprint: FxHashMap<u128, PartId>,
    bytes: usize,
}

#[derive(Default)]
struct Entry {
    part: Option<Arc<SharedPart>>,
    holders: usize,
}

impl Parts {
    pub fn hold(&mut self, part: &Arc<SharedPart>) -> PartId {
        let id = *self.by_fingerprint.entry(part.id).or_insert_with(|| {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.entries.push(Entry::default());
                PartId(self.entries.len() as u64 - 1)
            });
            self.entries[id.0 as usize].part = Some(Arc::clone(part));
            self.bytes += size_of_val(&*part.words);
            id
        });
        self.entries[id.0 as usize].holders += 1;
        id
    }

    pub fn let_go(&mut self, id: PartId) {
        let entry = &mut self.entries[id.0 as usize];
        entry.holders -= 1;
        if let Some(part) = entry.part.take_if(|_| entry.holders == 0) {
            self.bytes -= size_of_val(&*part.words);
            self.by_fingerprint.remove(&part.id);
            self.vacant.push(id);
        }
    }

    pub fn get(&self, id: PartId) -> Option<&Arc<SharedPart>> {
        self.entries[id.0 as usize].part.as_ref()
    }

    /// One holder's share of the part's bytes.
    pub fn share(&self, id: PartId) -> usize {
        self.get(id).map_or(0, |part| size_of_val(&*part.words) / self.entries[id.0 as usize].holders)
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<SharedPart>> {
        self.entries.iter().filter_map(|entry| entry.part.as_ref())
    }

    pub fn len(&self) -> usize {
        self.by_fingerprint.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
