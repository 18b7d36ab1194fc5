//! The happens-before order, as far as later accesses can still race with earlier ones.
//!
//! Vector clocks grow without bound, and would keep loops from closing. Here each access belongs to an *epoch*, which
//! lists the threads that the access happens before and the synchronisation variables that pass that on, as the locksets
//! of Goldilocks do (Elmas, Qadeer and Tasiran, PLDI 2007). An access is forgotten once it happens before every thread.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ThreadNumber;
use crate::jvm::heap::Ref;

/// There may be this many epochs more than twice those that were last in use.
const SPARE_EPOCHS: usize = 32;

/// An object or a block of statics, with the word offset of a field, the index of an element, or one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub Ref, pub u32);

impl Location {
    pub fn monitor(object: Ref) -> Self {
        Self(object, u32::MAX)
    }

    /// The end of a thread, or of the initialisation of the class with this mirror.
    pub fn end(object: Ref) -> Self {
        Self(object, u32::MAX - 1)
    }

    /// The end of any thread that is not a daemon. It is given the main thread's object.
    pub fn shutdown(main: Ref) -> Self {
        Self(main, u32::MAX - 2)
    }

    /// The handing over of a task to a pool.
    pub fn submission(task: Ref) -> Self {
        Self(task, u32::MAX - 3)
    }
}

/// Both lists are ascending.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Epoch {
    pub threads: SmallVec<[ThreadNumber; 4]>,
    pub carriers: SmallVec<[Location; 2]>,
}

#[derive(Clone, Copy)]
pub struct Access {
    /// An index of [`Order::epochs`].
    pub epoch: u32,
    pub is_write: bool,
    /// While a path is being explained, the number under which the narration knows the access. Otherwise 0.
    pub remark: u32,
}

#[derive(Clone, Default)]
pub struct Order {
    pub epochs: Vec<Epoch>,
    /// For each location, the accesses that no later one stands for.
    pub accesses: FxHashMap<Location, SmallVec<[Access; 2]>>,
    /// How many epochs were in use when they were last counted.
    kept: usize,
}

fn insert<T: Ord, Items: smallvec::Array<Item = T>>(ascending: &mut SmallVec<Items>, item: T) {
    if let Err(position) = ascending.binary_search(&item) {
        ascending.insert(position, item);
    }
}

impl Epoch {
    fn precedes(&self, thread: ThreadNumber) -> bool {
        self.threads.binary_search(&thread).is_ok()
    }
}

impl Order {
    pub fn clear(&mut self) {
        self.epochs.clear();
        self.accesses.clear();
        self.kept = 0;
    }

    pub fn copy_from(&mut self, other: &Self) {
        if !(self.epochs.is_empty() && other.epochs.is_empty()) {
            self.epochs.clone_from(&other.epochs);
            self.accesses.clone_from(&other.accesses);
            self.kept = other.kept;
        }
    }

    /// What happens before `thread` now will happen before whichever thread acquires `carrier` later.
    #[inline]
    pub fn release(&mut self, thread: ThreadNumber, carrier: Location) {
        self.epochs.iter_mut().filter(|it| it.precedes(thread)).for_each(|it| insert(&mut it.carriers, carrier));
    }

    #[inline]
    pub fn acquire(&mut self, thread: ThreadNumber, carrier: Location) {
        let carried = self.epochs.iter_mut().filter(|it| it.carriers.binary_search(&carrier).is_ok());
        carried.for_each(|it| insert(&mut it.threads, thread));
    }

    pub fn start(&mut self, parent: ThreadNumber, child: ThreadNumber) {
        self.epochs.iter_mut().filter(|it| it.precedes(parent)).for_each(|it| insert(&mut it.threads, child));
    }

    /// Frees the number of a thread that has ended.
    pub fn end(&mut self, thread: ThreadNumber) {
        self.epochs.iter_mut().for_each(|it| it.threads.retain(|other| *other != thread));
    }

    /// Gives threads other numbers. Each pair is an old and a new one.
    pub fn renumber(&mut self, moves: &[(ThreadNumber, ThreadNumber)]) {
        for epoch in self.epochs.iter_mut().filter(|_| !moves.is_empty()) {
            for thread in &mut epoch.threads {
                *thread = moves.iter().find(|pair| pair.0 == *thread).map_or(*thread, |pair| pair.1);
            }
            epoch.threads.sort_unstable();
        }
    }

    /// Notes an access by one of `alive` threads, and gives an earlier one that it races with.
    pub fn access(
        &mut self,
        (thread, alive): (ThreadNumber, usize),
        at: Location,
        is_write: bool,
        remark: u32,
    ) -> Option<Access> {
        if self.epochs.len() > 2 * self.kept + SPARE_EPOCHS + self.accesses.len().isqrt() {
            self.compact(alive);
        }
        let is_current = |epoch: &Epoch| epoch.carriers.is_empty() && *epoch.threads == [thread];
        let epoch = self.epochs.iter().rposition(is_current).unwrap_or_else(|| {
            self.epochs.push(Epoch { threads: [thread].into_iter().collect(), carriers: SmallVec::new() });
            self.epochs.len() - 1
        });
        let (epochs, earlier) = (&self.epochs, self.accesses.entry(at).or_default());
        let is_ordered = |access: &Access| epochs[access.epoch as usize].precedes(thread);
        let rival = earlier.iter().copied().find(|it| (is_write || it.is_write) && !is_ordered(it));
        // Whatever races with an access that happens before this one races with this one too, if it conflicts with it.
        earlier.retain(|it| !is_ordered(it) || it.is_write && !is_write);
        earlier.push(Access { epoch: epoch as u32, is_write, remark });
        rival
    }

    /// Forgets the accesses that happen before all of the `alive` threads, and keeps each epoch that is in use once.
    pub fn compact(&mut self, alive: usize) {
        let old = std::mem::take(&mut self.epochs);
        let (mut renumbered, mut numbers) = (vec![None; old.len()], FxHashMap::default());
        self.accesses.retain(|_, accesses| {
            accesses.retain(|access| {
                let (index, epoch) = (access.epoch as usize, &old[access.epoch as usize]);
                epoch.threads.len() < alive && {
                    access.epoch = *renumbered[index].get_or_insert_with(|| {
                        *numbers.entry(epoch).or_insert_with(|| {
                            self.epochs.push(epoch.clone());
                            self.epochs.len() as u32 - 1
                        })
                    });
                    true
                }
            });
            accesses.sort_by_key(|it| (it.epoch, !it.is_write));
            accesses.dedup_by_key(|it| it.epoch);
            !accesses.is_empty()
        });
        self.kept = self.epochs.len();
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// The oracle keeps a vector clock for every access that has ever been made.
    #[test]
    fn an_access_races_exactly_if_vector_clocks_say_so() {
        const THREADS: usize = 3;
        let mut verdicts = [0; 2];
        for seed in 0..200 {
            let (mut random, mut order) = (Xoshiro256PlusPlus::seed_from_u64(seed), Order::default());
            let (mut clocks, mut locks, mut history) = ([[0; THREADS]; THREADS], [[0; THREADS]; 2], Vec::new());
            let join = |one: [u32; THREADS], other: [u32; THREADS]| std::array::from_fn(|it| one[it].max(other[it]));
            for _ in 0..300 {
                let (thread, which) = (random.random_range(0..THREADS), random.random_range(0..2));
                let (number, object) = (ThreadNumber(thread as u32), Ref(which as u32 + 1));
                clocks[thread][thread] += 1;
                match random.random_range(0..12) {
                    0..5 => {
                        order.release(number, Location::monitor(object));
                        locks[which] = join(locks[which], clocks[thread]);
                    }
                    5..10 => {
                        order.acquire(number, Location::monitor(object));
                        clocks[thread] = join(locks[which], clocks[thread]);
                    }
                    10 => order.compact(THREADS),
                    _ => {
                        let is_write = random.random();
                        let races = history.iter().any(|&(place, other, time, wrote): &(usize, usize, u32, bool)| {
                            place == which && (wrote || is_write) && clocks[thread][other] < time
                        });
                        assert_eq!(order.access((number, THREADS), Location(object, 2), is_write, 0).is_some(), races);
                        history.push((which, thread, clocks[thread][thread], is_write));
                        verdicts[usize::from(races)] += 1;
                    }
                }
            }
        }
        assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    }
}
