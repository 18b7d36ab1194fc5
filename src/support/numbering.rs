//! Numbers the states of an automaton under construction in the order they are found.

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

    pub fn len(&self) -> usize {
        self.values.len()
    }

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
