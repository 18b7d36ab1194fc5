//! The order in which frontier states are expanded. Every search strategy is implemented here, on one set of buckets.
//!
//! A strategy gives each mass a key, and picks among the buckets of equal keys. When a state's key grows it is simply
//! entered again. An entry counts only while its state is queued and has the bucket's key.

use std::collections::{BTreeMap, VecDeque};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::records::Records;
use crate::pts::StateId;
use crate::search::Strategy;
use crate::search::mass::Mass;

/// States that are taken together differ by at most this many ranks, or else a successor of the first should probably
/// go before the last.
const BATCH_RANKS: u64 = Mass::RANKS_PER_DOUBLING / 2;
/// A state this far below the most probable one is never drawn in proportion to its probability.
const DRAWN_RANKS: u64 = 64 * Mass::RANKS_PER_DOUBLING;
/// Softmax cannot tell smaller masses apart.
const SOFTMAX_FLOOR: u64 = Mass::power_of_two(-40).rank();
/// The size of the cache in front of the map from keys to buckets.
const SHORTCUTS: usize = 256;

type Key = u64;

pub struct Queue {
    strategy: Strategy,
    random: Xoshiro256PlusPlus,
    /// The bucket of each key that has entries.
    keys: BTreeMap<Key, usize>,
    /// A cache of recently used entries of `keys`, indexed by the low bits of the key.
    shortcuts: Box<[Option<(Key, usize)>; SHORTCUTS]>,
    buckets: Vec<VecDeque<StateId>>,
    vacant: Vec<usize>,
    entries: usize,
    weighted: WeightedBuckets,
}

/// The buckets and their weights when a series of random draws began.
#[derive(Default)]
struct WeightedBuckets {
    buckets: Vec<WeightedBucket>,
    /// The weight of the entries that have been drawn since.
    drawn: f64,
}

#[derive(Clone, Copy)]
struct WeightedBucket {
    key: Key,
    entries: usize,
    entry_weight: f64,
    /// The weight of this bucket and of all buckets before it.
    running_weight: f64,
}

impl Queue {
    pub fn new(strategy: Strategy, seed: u64) -> Self {
        Self {
            strategy,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            keys: BTreeMap::new(),
            shortcuts: Box::new([None; SHORTCUTS]),
            buckets: Vec::new(),
            vacant: Vec::new(),
            entries: 0,
            weighted: WeightedBuckets::default(),
        }
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    pub fn top(&self) -> Option<Key> {
        self.keys.last_key_value().map(|(&key, _)| key)
    }

    /// Whether the newer of two equally probable states goes first.
    pub fn prefers_new(&self) -> bool {
        self.strategy == Strategy::DepthFirst
    }

    #[inline]
    pub fn push(&mut self, state: StateId, mass: Mass) {
        let key = key(self.strategy, mass);
        let bucket = match self.shortcuts[key as usize % SHORTCUTS] {
            Some((known, bucket)) if known == key => bucket,
            _ => self.open(key),
        };
        self.buckets[bucket].push_back(state);
        self.entries += 1;
    }

    #[inline]
    pub fn promote(&mut self, state: StateId, before: Mass, after: Mass) {
        if key(self.strategy, before) != key(self.strategy, after) {
            self.push(state, after);
        }
    }

    fn open(&mut self, key: Key) -> usize {
        let bucket = *self.keys.entry(key).or_insert_with(|| {
            self.vacant.pop().unwrap_or_else(|| {
                self.buckets.push(VecDeque::new());
                self.buckets.len() - 1
            })
        });
        self.shortcuts[key as usize % SHORTCUTS] = Some((key, bucket));
        bucket
    }

    fn close_if_empty(&mut self, key: Key, bucket: usize) {
        if self.buckets[bucket].is_empty() {
            self.keys.remove(&key);
            self.shortcuts[key as usize % SHORTCUTS] = None;
            self.buckets[bucket].shrink_to(16);
            self.vacant.push(bucket);
        }
    }

    /// Appends up to `limit` states to the empty `taken`, at least one if any is queued, and sets them aside.
    pub fn take(&mut self, limit: usize, records: &mut Records, taken: &mut Vec<StateId>) {
        let mut floor = None;
        self.weighted.buckets.clear();
        while taken.len() < limit
            && let Some((&top, &bucket)) = self.keys.last_key_value()
        {
            let draws = match self.strategy {
                Strategy::Random | Strategy::Softmax { .. } => true,
                Strategy::EpsilonGreedy { epsilon } => self.random.random::<f64>() < epsilon,
                _ => false,
            };
            let entry = if draws {
                if self.weighted.is_spent() && !taken.is_empty() {
                    break;
                }
                self.draw(top)
            } else if floor.is_some_and(|floor| top < floor) {
                break;
            } else {
                self.pop(top, bucket, records)
            };
            if let Some((key, state)) = entry
                && is_current(self.strategy, records, key, state)
            {
                floor.get_or_insert(top.saturating_sub(BATCH_RANKS));
                records.set_aside(state);
                taken.push(state);
            }
        }
    }

    #[inline]
    fn pop(&mut self, key: Key, bucket: usize, records: &Records) -> Option<(Key, StateId)> {
        let newest = self.prefers_new();
        let entries = &mut self.buckets[bucket];
        let state = if newest { entries.pop_back() } else { entries.pop_front() }?;
        if !newest {
            entries.get(16).inspect(|&&later| records.prefetch_place(later));
            entries.get(8).inspect(|&&later| records.prefetch_record(later));
        }
        self.entries -= 1;
        self.close_if_empty(key, bucket);
        Some((key, state))
    }

    /// Draws one of the entries that `weighted` counts, and gives nothing if that entry is gone.
    fn draw(&mut self, top: Key) -> Option<(Key, StateId)> {
        if self.weighted.buckets.is_empty() || self.weighted.is_spent() {
            self.weigh_buckets(top);
        }
        let buckets = &self.weighted.buckets;
        let point = self.random.random::<f64>() * buckets.last()?.running_weight;
        let chosen = *buckets.get(buckets.partition_point(|bucket| bucket.running_weight <= point))?;
        self.weighted.drawn += chosen.entry_weight;
        let bucket = *self.keys.get(&chosen.key)?;
        let state = self.buckets[bucket].swap_remove_back(self.random.random_range(0..chosen.entries))?;
        self.entries -= 1;
        self.close_if_empty(chosen.key, bucket);
        Some((chosen.key, state))
    }

    fn weigh_buckets(&mut self, top: Key) {
        let probability = |key| Mass::least_of_rank(key).relative_to(Mass::ONE);
        let mut running_weight = 0.0;
        let buckets = self.keys.range(top.saturating_sub(DRAWN_RANKS)..).map(|(&key, &bucket)| {
            let entry_weight = match self.strategy {
                Strategy::Softmax { temperature } => ((probability(key) - probability(top)) / temperature).exp(),
                _ => Mass::least_of_rank(key).relative_to(Mass::least_of_rank(top)),
            };
            let entries = self.buckets[bucket].len();
            running_weight += entries as f64 * entry_weight;
            WeightedBucket { key, entries, entry_weight, running_weight }
        });
        self.weighted.buckets.clear();
        self.weighted.buckets.extend(buckets);
        self.weighted.drawn = 0.0;
    }

    /// Drops the entries that no longer count.
    pub fn purge(&mut self, records: &Records) {
        let keys: Vec<_> = self.keys.iter().map(|(&key, &bucket)| (key, bucket)).collect();
        self.entries = 0;
        for (key, bucket) in keys {
            self.buckets[bucket].retain(|&state| is_current(self.strategy, records, key, state));
            self.buckets[bucket].shrink_to_fit();
            self.entries += self.buckets[bucket].len();
            self.close_if_empty(key, bucket);
        }
    }
}

impl WeightedBuckets {
    /// Whether so much weight was drawn that the buckets should be weighed again, with the successors of the drawn
    /// states.
    fn is_spent(&self) -> bool {
        self.buckets.last().is_some_and(|last| self.drawn > last.running_weight / 4.0)
    }
}

/// The key of the bucket for a state of this mass. Higher keys go first.
#[inline]
fn key(strategy: Strategy, mass: Mass) -> Key {
    match strategy {
        Strategy::BreadthFirst | Strategy::DepthFirst => 0,
        Strategy::Softmax { .. } => mass.rank().max(SOFTMAX_FLOOR),
        Strategy::ProbabilityFirst | Strategy::Random | Strategy::EpsilonGreedy { .. } => mass.rank(),
    }
}

/// Whether an entry of the bucket with this key still counts.
#[inline]
fn is_current(strategy: Strategy, records: &Records, bucket: Key, state: StateId) -> bool {
    records.queued_mass(state).is_some_and(|mass| key(strategy, mass) == bucket)
}
