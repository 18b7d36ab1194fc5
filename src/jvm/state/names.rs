//! The table by which a snapshot names late classes and objects. Each key has the index of its first use.

use rustc_hash::FxHashMap;

use crate::jvm::class::Key;

/// The keys that a snapshot refers to by index.
#[derive(Default)]
pub struct NameTable {
    keys: Vec<Key>,
    /// The indexes of all but the first few, which are searched in turn.
    indexes: FxHashMap<Key, u32>,
    written: usize,
}

impl NameTable {
    const SEARCHED: usize = 8;

    pub fn index(&mut self, key: Key) -> u32 {
        if let Some(index) = self.keys.iter().take(Self::SEARCHED).position(|&other| other == key) {
            return index as u32;
        }
        let next = self.keys.len() as u32;
        let index = if self.keys.len() < Self::SEARCHED { next } else { *self.indexes.entry(key).or_insert(next) };
        if index == next {
            self.keys.push(key);
        }
        index
    }

    /// Writes the keys that have been added since the last call, then their number.
    pub fn write(&mut self, out: &mut Vec<u32>) {
        let added = &self.keys[self.written..];
        added.iter().for_each(|key| out.extend_from_slice(&key.to_words()));
        out.push(added.len() as u32);
        self.written = self.keys.len();
    }

    pub fn clear(&mut self) {
        if self.keys.len() > Self::SEARCHED {
            self.indexes.clear();
        }
        self.keys.clear();
        self.written = 0;
    }
}
