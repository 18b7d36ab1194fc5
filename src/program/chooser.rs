//! Where a plain run gets the answers to its draws.
//!
//! A chooser gives only answers that the draw can have, and the same ones if the run begins again.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::schedules::RandomSchedule;
use crate::jvm::{Interleaving, Odds, Role, Vm};

pub trait Chooser {
    /// The run begins. It may begin again, and must then get the same answers.
    fn begin(&mut self);

    /// An answer that the draw at which `vm` has stopped can give. With none, the run ends there.
    fn choose(&mut self, vm: &Vm) -> Option<u64>;
}

/// What a run does when its given answers are used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    Stop,
    /// It draws, from a generator with this seed.
    Random(u64),
    /// It draws likewise, but often takes improbable answers: those at the ends of a range, and those of small weight.
    Skewed(u64),
    /// It takes the first possible answers. So it does in place of a given answer that is impossible.
    First,
}

/// Some answers, and a rule for the draws that follow them. A given answer that is impossible ends the run.
pub struct Script<'a> {
    given: &'a [u64],
    rest: Rest,
    random: Xoshiro256PlusPlus,
    /// The schedule of a random run under the worst scheduler, from its first decision on.
    schedule: Option<RandomSchedule>,
    /// How many draws have been answered.
    pub position: usize,
}

impl<'a> Script<'a> {
    /// The rules for threads that a report's choices begin with are skipped: the machine must have them already.
    pub fn new(mut given: &'a [u64], rest: Rest) -> Self {
        Interleaving::take_from(&mut given);
        Self { given, rest, random: Xoshiro256PlusPlus::from_seed([1; 32]), schedule: None, position: 0 }
    }
}

impl Chooser for Script<'_> {
    fn begin(&mut self) {
        (self.position, self.schedule) = (0, None);
        if let Rest::Random(seed) | Rest::Skewed(seed) = self.rest {
            self.random = Xoshiro256PlusPlus::seed_from_u64(seed);
        }
    }

    #[inline]
    fn choose(&mut self, vm: &Vm) -> Option<u64> {
        let odds = &vm.choice().odds;
        let answer = match (self.given.get(self.position), self.rest) {
            (Some(&answer), _) if is_possible(odds, answer) => answer,
            (_, Rest::First) => first_answer(odds, None)?,
            (None, Rest::Random(seed) | Rest::Skewed(seed))
                if let Odds::Threads(threads) = odds
                    && vm.choice().role == Role::Schedule
                    && vm.interleaving().has_adversary() =>
            {
                self.schedule.get_or_insert_with(|| RandomSchedule::new(seed)).pick(threads, vm).0.into()
            }
            (None, Rest::Skewed(_)) => draw_skewed(odds, &mut self.random),
            (None, Rest::Random(_)) => draw(odds, &mut self.random),
            (Some(_), _) | (None, Rest::Stop) => return None,
        };
        self.position += 1;
        Some(answer)
    }
}

/// Keeps what `note` makes of each draw of a run and its answer.
pub struct Noting<C, T> {
    pub chooser: C,
    note: fn(&Vm, u64) -> T,
    pub notes: Vec<T>,
}

impl<C, T> Noting<C, T> {
    pub fn new(chooser: C, note: fn(&Vm, u64) -> T) -> Self {
        Self { chooser, note, notes: Vec::new() }
    }
}

impl<C> Noting<C, u64> {
    pub fn answers(chooser: C) -> Self {
        Self::new(chooser, |_, answer| answer)
    }
}

impl<C: Chooser, T> Chooser for Noting<C, T> {
    fn begin(&mut self) {
        self.notes.clear();
        self.chooser.begin();
    }

    #[inline]
    fn choose(&mut self, vm: &Vm) -> Option<u64> {
        let answer = self.chooser.choose(vm)?;
        self.notes.push((self.note)(vm, answer));
        Some(answer)
    }
}

/// The `wanted` answer if it is possible, and otherwise the least that is.
pub fn first_answer(odds: &Odds, wanted: Option<u64>) -> Option<u64> {
    wanted.into_iter().chain(0..).find(|&answer| is_possible(odds, answer))
}

fn is_possible(odds: &Odds, answer: u64) -> bool {
    match odds {
        Odds::Uniform(outcomes) => answer < u64::from(*outcomes),
        Odds::Value(range) => range.point(answer).is_some(),
        Odds::Threads(threads) => threads.iter().any(|thread| u64::from(thread.0) == answer),
        Odds::Weights(weights) => weights.get(answer as usize).is_some_and(|&weight| weight > 0.0),
        // Only a search has lazy draws to split.
        Odds::Counts(_) | Odds::Masses(_) => answer == 0,
    }
}

#[inline]
pub(super) fn draw(odds: &Odds, random: &mut impl Rng) -> u64 {
    match odds {
        Odds::Uniform(outcomes) => random.random_range(0..*outcomes).into(),
        Odds::Value(range) => range.sample(random),
        Odds::Threads(threads) => threads[random.random_range(0..threads.len())].0.into(),
        Odds::Counts(_) | Odds::Masses(_) => 0,
        Odds::Weights(weights) => {
            rand::distr::weighted::WeightedIndex::new(weights).map_or(0, |index| random.sample(index) as u64)
        }
    }
}

fn draw_skewed(odds: &Odds, random: &mut impl Rng) -> u64 {
    let answer = match odds {
        Odds::Value(_) if random.random() => {
            let near_end = random.random::<u64>() >> random.random_range(0..64);
            quantile(odds, if random.random() { near_end } else { !near_end })
        }
        Odds::Weights(weights) => random.random_range(0..weights.len() as u64),
        _ => draw(odds, random),
    };
    if is_possible(odds, answer) { answer } else { draw(odds, random) }
}

/// The answer below which `fraction` / 2^64 of a draw's probability lies.
pub fn quantile(odds: &Odds, fraction: u64) -> u64 {
    match odds {
        Odds::Uniform(outcomes) => ((u128::from(fraction) * u128::from(*outcomes)) >> 64) as u64,
        Odds::Value(range) => range.quantile(fraction),
        Odds::Threads(threads) => threads[quantile(&Odds::Uniform(threads.len() as u32), fraction) as usize].0.into(),
        Odds::Counts(_) | Odds::Masses(_) => 0,
        Odds::Weights(weights) => {
            let mut rest = fraction as f64 / 2f64.powi(64);
            let passes = |&weight: &f64| {
                rest -= weight;
                rest < 0.0
            };
            weights.iter().position(passes).or(weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0) as u64
        }
    }
}
