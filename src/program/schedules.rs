//! Random schedules that find deep bugs, for plain runs under the worst scheduler.
//!
//! Picking a thread uniformly at each point keeps all threads abreast, and almost never holds one back for long. Each
//! strategy here runs whatever has the highest random priority instead. All of them change priorities now and then, so
//! that a spin loop cannot keep the turn: they are fair with probability 1.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use crate::jvm::{Pending, ThreadNumber, Vm};

/// Priorities change about once in so many decisions. A run picks one of these powers of two, as a guess at its length.
const PERIODS: std::ops::RangeInclusive<u32> = 2..=10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    Uniform,
    /// Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010): threads have priorities, and the running
    /// thread drops to the lowest at a few random points.
    Pct,
    /// Partial-order sampling (Yuan, Yang and Gu, CAV 2018): each operation has a priority, which is drawn again when
    /// another thread makes one on the same location.
    Pos,
    /// Places in the code have priorities, so that any number of threads can be held at one place together.
    Sites,
}

pub struct RandomSchedule {
    strategy: Strategy,
    period: u32,
    random: Xoshiro256PlusPlus,
    /// By the number of a thread, or by a site.
    priorities: FxHashMap<u64, i64>,
    /// The priority that was last given to something that had to be the lowest.
    lowest: i64,
}

impl RandomSchedule {
    pub fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let strategies = [
            Strategy::Uniform,
            Strategy::Pct,
            Strategy::Pct,
            Strategy::Pos,
            Strategy::Pos,
            Strategy::Sites,
            Strategy::Sites,
        ];
        let (strategy, period) =
            (strategies[random.random_range(0..strategies.len())], 1 << random.random_range(PERIODS));
        Self { strategy, period, random, priorities: FxHashMap::default(), lowest: 0 }
    }

    /// One of the threads that can run. There must be some.
    pub fn pick(&mut self, threads: &[ThreadNumber], vm: &Vm) -> ThreadNumber {
        let Self { strategy, period, random, priorities, lowest } = self;
        let key =
            |thread: ThreadNumber| if *strategy == Strategy::Sites { vm.pending(thread).site } else { thread.0.into() };
        // Threads that tie are taken from a random one on.
        let (before, after) = threads.split_at(random.random_range(0..threads.len()));
        let priority =
            |&thread: &ThreadNumber| *priorities.entry(key(thread)).or_insert_with(|| random.random_range(0..i64::MAX));
        let best = after.iter().chain(before).copied().max_by_key(priority).unwrap_or_default();
        match strategy {
            Strategy::Uniform => return after[0],
            Strategy::Pos => {
                let Pending { target, .. } = vm.pending(best);
                let rivals = threads.iter().filter(|&&it| it == best || target != 0 && vm.pending(it).target == target);
                rivals.for_each(|&thread| _ = priorities.remove(&key(thread)));
            }
            Strategy::Pct | Strategy::Sites if random.random_range(0..*period) == 0 => {
                *lowest -= 1;
                priorities.insert(key(best), *lowest);
            }
            Strategy::Pct | Strategy::Sites => {}
        }
        best
    }
}
