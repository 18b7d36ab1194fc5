//! A run as a point that can be moved: the uniform variates behind its draws.
//!
//! The variates of a run are the start of an endless sequence of independent ones. Every move keeps that distribution and
//! is as likely as its reverse. So taking a move only if the run still meets some levels keeps the distribution of the
//! runs that meet them (Metropolis; Au and Beck's subset simulation).

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::jvm::Vm;
use crate::jvm::comparisons::Side;
use crate::program::{Chooser, quantile};

/// A run meets a level if it comes within this distance of taking this side of a comparison.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub side: Side,
    pub distance: f64,
}

impl Level {
    pub fn is_met(self, vm: &Vm) -> bool {
        vm.comparisons().distances()[self.side.index()] <= self.distance
    }
}

#[derive(Clone, Debug, Default)]
pub struct Particle {
    pub variates: Vec<u64>,
    /// How many of them it takes to meet the levels that the run was made under.
    pub needed: usize,
    /// How near it came to the side that is aimed at.
    pub distance: f64,
    /// One bit for each property that it violates.
    pub violated: u64,
    /// It takes a side whose violations are counted by another estimate.
    pub is_counted_elsewhere: bool,
}

/// Answers draws from a parent's variates, and then from fresh ones.
pub struct Follower<'a> {
    parent: &'a [u64],
    levels: &'a [Level],
    /// Whether the parent is left once the levels are met, as opposed to being followed to its end.
    is_freed: bool,
    seed: u64,
    random: Xoshiro256PlusPlus,
    pub variates: Vec<u64>,
    /// The draws after which the levels were met.
    pub needed: Option<usize>,
}

impl<'a> Follower<'a> {
    pub fn new(parent: &'a [u64], (levels, is_freed): (&'a [Level], bool), seed: u64) -> Self {
        let variates = Vec::with_capacity(parent.len());
        Self { parent, levels, is_freed, seed, random: Xoshiro256PlusPlus::seed_from_u64(seed), variates, needed: None }
    }
}

impl Chooser for Follower<'_> {
    fn begin(&mut self) {
        self.variates.clear();
        (self.random, self.needed) = (Xoshiro256PlusPlus::seed_from_u64(self.seed), None);
    }

    fn choose(&mut self, vm: &Vm) -> Option<u64> {
        if self.needed.is_none() && self.levels.iter().all(|level| level.is_met(vm)) {
            self.needed = Some(self.variates.len());
        }
        let inherited = self.parent.get(self.variates.len()).filter(|_| !self.is_freed || self.needed.is_none());
        let variate = inherited.copied().unwrap_or_else(|| self.random.random());
        self.variates.push(variate);
        Some(quantile(&vm.choice().odds, variate))
    }
}

/// Changes some of the first `span` variates. The span must not depend on the particle.
pub fn perturb(variates: &mut Vec<u64>, span: usize, random: &mut impl Rng) {
    let span = span.max(1);
    while variates.len() <= span {
        variates.push(random.random());
    }
    // Programs differ in how much change they bear, so the number of changes is spread over all scales.
    let changes = (1.0 + span as f64 / 4.0).powf(random.random()) as usize;
    let kind = random.random_range(0..10);
    for _ in 0..if kind < 8 { changes } else { 1 } {
        let at = random.random_range(0..span);
        match kind {
            0..5 => variates[at] = random.random(),
            5..7 => {
                let step = random.random::<i64>() >> random.random_range(0..if kind == 5 { 6 } else { 48 });
                variates[at] = variates[at].wrapping_add_signed(step);
            }
            7 => variates.swap(at, random.random_range(0..span)),
            8 => variates.insert(at, random.random()),
            _ => _ = variates.remove(at),
        }
    }
}
