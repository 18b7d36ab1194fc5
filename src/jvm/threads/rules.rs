//! Where the threads of a program are interleaved: what the user has asked for, and what has been discovered so far.
//!
//! The rules are fixed for one search, and its plain runs follow the same ones, so both have the same scheduling points.
//! A machine that finds the rules too narrow notes a [`Discovery`], and the search starts again with wider ones.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// A list of choices that starts with this number goes on with rules. A draw gives it with probability 2^-64 at most.
const RULES_FOLLOW: u64 = 7_104_114_101_097_100_115;
/// Set in the flags that follow it if the rules end with a list of peers.
const PEERS_FOLLOW: u64 = 1 << 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub enum Scheduler {
    /// The greatest and the least probability over all fair schedulers
    #[default]
    Worst,
    /// Each thread that can run is equally likely at each scheduling point
    Uniform,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub enum Timing {
    /// A sleep orders nothing, and a timed wait expires only when no thread can run
    #[default]
    Loose,
    /// Computing takes no time: the clock moves only when no thread can run
    Exact,
}

/// Which data races the caller is told of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Races {
    /// None, and no new ones are looked for.
    #[default]
    Unwatched,
    /// None, but new ones are discovered.
    Allowed,
    /// The first of each run.
    First,
    All,
}

/// Names a field, a type of array or a place in the code alike in every machine. Two that share a tag are treated alike,
/// which can only add scheduling points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Tag(pub u32);

impl Tag {
    pub fn of(parts: &[&str]) -> Self {
        Self(parts.iter().fold(0, |seed, part| xxhash_rust::xxh3::xxh3_64_with_seed(part.as_bytes(), seed)) as u32)
    }

    /// Stands for a write to any field of this name, or to any array of elements that are stored in this way.
    pub fn of_write(name: &str) -> Self {
        Self::of(&["write", name])
    }
}

/// A kind of operation that is a scheduling point only if something can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Point {
    /// Every access of the program to a field or an array, and of the concurrent library to a shared one.
    Access,
    Draw,
    Throw,
    /// A write to standard output.
    Print,
    /// Every write of the program to a shared object, and every call of a shared collection.
    Write,
    /// Making and starting a thread, its end, `wait` and `notify`. Only a thread that interrupts another, asks whether
    /// it is alive or makes threads itself can tell their moments.
    Lifecycle,
    /// The arrival at a monitor, a sleep or any other wait, which `Thread.getState` shows, and a thread's leaving its
    /// group just before it ends.
    States,
    /// An access to a volatile field that is not known to be written.
    Volatile,
}

impl Point {
    pub const ALL: [Self; 8] = [
        Self::Access,
        Self::Draw,
        Self::Throw,
        Self::Print,
        Self::Write,
        Self::Lifecycle,
        Self::States,
        Self::Volatile,
    ];
}

/// Something that a run has shown, and that the rules have to allow for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Discovery {
    Threads,
    /// The program can tell when this kind of operation happens.
    Point(Point),
    /// The place is written while it is shared.
    Written(Tag),
    /// Two accesses to the place race, or a write to it races with the reading of a final value.
    Racy(Tag),
    /// The program tells the values of the wide draws at this site apart after each of these points, and a scheduler may
    /// have acted on that before.
    Cuts(Tag, Vec<i64>),
    /// Likewise, it divides them by this number.
    Digits(Tag, u64),
    /// The main thread starts several threads with this kind of body. The rules need not allow for that, but gain by it.
    Peers(Tag),
    /// The program can tell its peers apart.
    Asymmetry,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Interleaving {
    /// Whether the program may start threads. If not, doing so is a discovery, and cannot be followed.
    pub expects_threads: bool,
    pub scheduler: Scheduler,
    pub timing: Timing,
    pub races: Races,
    /// One bit for each [`Point`].
    points: u8,
    /// The places whose accesses are checked for races or, if they are volatile, are scheduling points.
    pub written: BTreeSet<Tag>,
    /// The places whose accesses are scheduling points, and the writes that properties observe.
    pub scheduled: BTreeSet<Tag>,
    /// The places in the code that are scheduling points because a property observes them. Only a replay needs this
    /// list, since it has no properties.
    pub sites: BTreeSet<Tag>,
    /// For the wide draws at a site, the points after which they are split before the scheduler decides.
    pub cuts: BTreeMap<Tag, BTreeSet<i64>>,
    /// Likewise, the numbers by which they are taken apart into a quotient and a remainder.
    pub digits: BTreeMap<Tag, BTreeSet<u64>>,
    /// Whether no further cuts are made, so that a draw which needs one cannot be followed.
    pub has_last_cuts: bool,
    /// What final values need beyond these rules, once the program can end while a thread is under way.
    #[serde(skip)]
    pub at_early_end: Vec<Discovery>,
    /// The kinds of bodies whose threads are taken to be interchangeable.
    pub peers: BTreeSet<Tag>,
    /// Whether more may be added. Only the random runs before a search add any.
    pub seeks_peers: bool,
}

impl Interleaving {
    /// The rules for a program of which nothing is known.
    pub fn new(scheduler: Scheduler, timing: Timing, races: Races) -> Self {
        Self { scheduler, timing, races, ..Self::default() }
    }

    /// The rules for a single run, which learns nothing as it goes.
    pub fn for_single_run(timing: Timing) -> Self {
        let mut rules = Self { expects_threads: true, ..Self::new(Scheduler::Uniform, timing, Races::Unwatched) };
        [Point::Volatile, Point::Lifecycle].into_iter().for_each(|point| rules.add(point));
        rules
    }

    /// Whether these are the rules of a check that has found threads, or of a replay of one.
    pub fn is_from_a_check(&self) -> bool {
        self.expects_threads && *self != Self::for_single_run(self.timing)
    }

    /// Whether the system is a decision process, in which random runs estimate nothing.
    pub fn has_adversary(&self) -> bool {
        self.expects_threads && self.scheduler == Scheduler::Worst
    }

    #[inline]
    pub fn has(&self, point: Point) -> bool {
        self.points & 1 << point as u8 != 0
    }

    pub fn add(&mut self, point: Point) {
        self.points |= 1 << point as u8;
        if point == Point::Lifecycle {
            self.learn(&Discovery::Asymmetry);
        }
    }

    #[inline]
    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    /// Widens the rules, and tells whether they have changed.
    pub fn learn(&mut self, discovery: &Discovery) -> bool {
        self.at_early_end.retain(|needed| needed != discovery);
        match discovery {
            Discovery::Threads => !std::mem::replace(&mut self.expects_threads, true),
            Discovery::Point(point) => {
                let is_new = !self.has(*point);
                self.add(*point);
                is_new
            }
            Discovery::Peers(body) => self.seeks_peers && !self.has(Point::Lifecycle) && self.peers.insert(*body),
            Discovery::Asymmetry => {
                self.seeks_peers = false;
                !std::mem::take(&mut self.peers).is_empty()
            }
            Discovery::Written(place) => self.written.insert(*place),
            Discovery::Racy(place) => self.scheduled.insert(*place),
            Discovery::Digits(site, period) => self.digits.entry(*site).or_default().insert(*period),
            Discovery::Cuts(site, points) => {
                let cuts = self.cuts.entry(*site).or_default();
                points.iter().filter(|&&point| cuts.insert(point)).count() > 0
            }
        }
    }

    /// What a replay must know in order to have the same scheduling points, as the first entries of its choices. `sites`
    /// are those that the run passes. A program without threads needs none.
    pub fn as_choices(&self, sites: impl IntoIterator<Item = Tag>) -> Vec<u64> {
        if !self.expects_threads {
            return Vec::new();
        }
        let tags = |tags: &BTreeSet<Tag>| {
            [tags.len() as u64].into_iter().chain(tags.iter().map(|tag| tag.0.into())).collect::<Vec<_>>()
        };
        let watches_races = matches!(self.races, Races::First | Races::All);
        let flags = u64::from(self.points) << 2 | u64::from(watches_races) << 1 | self.timing as u64;
        let (flags, peers) =
            if self.has_peers() { (flags | PEERS_FOLLOW, tags(&self.peers)) } else { (flags, Vec::new()) };
        let sites = tags(&sites.into_iter().collect());
        [vec![RULES_FOLLOW, flags], tags(&self.written), tags(&self.scheduled), sites, peers].concat()
    }

    /// Takes what [`Self::as_choices`] wrote off the start of a list, if it is there.
    pub fn take_from(choices: &mut &[u64]) -> Option<Self> {
        let [RULES_FOLLOW, flags, ref rest @ ..] = **choices else { return None };
        let mut rest = rest;
        let mut tags = || {
            let length = usize::try_from(*rest.split_off_first()?).ok()?;
            rest.split_off(..length)?.iter().map(|&tag| u32::try_from(tag).ok().map(Tag)).collect::<Option<_>>()
        };
        let rules = Self {
            expects_threads: true,
            timing: if flags & 1 == 0 { Timing::Loose } else { Timing::Exact },
            races: if flags & 2 == 0 { Races::Unwatched } else { Races::First },
            points: (flags >> 2) as u8,
            written: tags()?,
            scheduled: tags()?,
            sites: tags()?,
            peers: if flags & PEERS_FOLLOW == 0 { BTreeSet::new() } else { tags()? },
            ..Self::default()
        };
        *choices = rest;
        Some(rules)
    }
}
