//! Numbers distinct values in the order they are first seen.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Values that are found by a key they contain.
pub(super) struct Interner<T, K = T> {
    values: Vec<T>,
    index: HashTable<u32>,
    key: fn(&T) -> &K,
}

impl<T, K: Hash + Eq> Interner<T, K> {
    pub fn new(key: fn(&T) -> &K) -> Self {
        Self { values: Vec::new(), index: HashTable::new(), key }
    }

    /// The number of the value with this key. `make` is called if there is none yet.
    #[inline]
    pub fn intern(&mut self, key: &K, make: impl FnOnce() -> T) -> u32 {
        let Self { values, index, key: key_of } = self;
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&id) = index.find(hash, |&id| key_of(&values[id as usize]) == key) {
            return id;
        }
        let id = values.len() as u32;
        values.push(make());
        index.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(key_of(&values[id as usize])));
        id
    }

    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn index_bytes(&self) -> usize {
        self.index.allocation_size()
    }
}
