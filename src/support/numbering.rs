//! An interner: it stores each distinct value once, and numbers the values in the order in which they are first seen.
//!
//! A number never changes, because values are only added.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Distinct values, numbered from 0. Walking the numbers while values are added is a breadth-first search.
pub struct Numbering<T> {
    values: Vec<T>,
    index: HashTable<u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { values: Vec::new(), index: HashTable::new() }
    }
}

impl<T: Hash + Eq> Numbering<T> {
    /// The number of `value`, which is the next free one if the value is new.
    pub fn number(&mut self, value: T) -> usize {
        let Self { values, index } = self;
        let entry = index.entry(
            FxBuildHasher.hash_one(&value),
            |&known| values[known as usize] == value,
            |&known| FxBuildHasher.hash_one(&values[known as usize]),
        );
        let fresh = values.len();
        let number = *entry.or_insert(fresh as u32).get() as usize;
        if number == fresh {
            values.push(value);
        }
        number
    }

    pub fn find(&self, value: &T) -> Option<usize> {
        let found = self.index.find(FxBuildHasher.hash_one(value), |&known| self.values[known as usize] == *value);
        found.map(|&number| number as usize)
    }
}

impl<T> Numbering<T> {
    /// The number of the value whose key is `key`. If there is none, `make` is called and must return one with that
    /// key.
    ///
    /// All look-ups in one `Numbering` must use the same type of key, since the index is hashed by it.
    #[inline]
    pub fn number_with<K: Hash + Eq + ?Sized>(&mut self, key: &K, make: impl FnOnce() -> T) -> u32
    where
        T: Borrow<K>,
    {
        let Self { values, index } = self;
        let hash = FxBuildHasher.hash_one(key);
        if let Some(&known) = index.find(hash, |&known| values[known as usize].borrow() == key) {
            return known;
        }
        let fresh = values.len() as u32;
        values.push(make());
        index.insert_unique(hash, fresh, |&known| FxBuildHasher.hash_one::<&K>(values[known as usize].borrow()));
        fresh
    }

    /// The memory of the hash index, without the values.
    pub fn index_bytes(&self) -> usize {
        self.index.allocation_size()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn into_values(self) -> Vec<T> {
        self.values
    }
}

impl<T> Index<usize> for Numbering<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.values[number]
    }
}
