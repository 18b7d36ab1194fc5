//! What differs between two starts of a real JVM, although the program draws nothing: the clock's origin, identity
//! hashes, the process id, and the salt that orders `Set.of` and `Map.of`.
//!
//! One number picks them all. Whatever the library computes while it is initialised in the base is the same in all
//! surroundings, so a machine can change them between two runs.

use super::class::{Field, Key};
use super::heap::Ref;
use super::log::Notice;
use super::vm::Vm;

/// The clock starts within this many nanoseconds, about eleven years, after its origin in surroundings 0.
const CLOCK_SPREAD: u64 = 4_000 * 86_400 * 1_000_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Surroundings(pub u64);

/// The two clocks of a JVM, whose origins are unrelated.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    Date,
    NanoTime,
}

/// A part of the surroundings that a program can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entropy {
    Clock,
    IdentityHash,
    SetOrder,
    ProcessId,
}

impl Entropy {
    /// A noun phrase for the report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clock => "the clock's origin",
            Self::IdentityHash => "an identity hash",
            Self::SetOrder => "the order of Set.of or Map.of",
            Self::ProcessId => "the process id",
        }
    }

    /// What a result relies on once the program has read this.
    pub fn assumption(self) -> &'static str {
        match self {
            Self::Clock => "The clock starts at a fixed moment.",
            Self::IdentityHash => {
                "Identity hash codes are fixed, and so is the order of collections that depend on them."
            }
            Self::SetOrder => "Set.of and Map.of have a fixed order, which Java changes at each start.",
            Self::ProcessId => "The process id is fixed.",
        }
    }
}

impl Surroundings {
    /// Well-mixed bits for one use. Surroundings 0 change nothing, and so have none.
    pub(super) fn bits(self, purpose: &[u8]) -> Option<u64> {
        (self.0 != 0).then(|| Key(self.0).derive(purpose).0)
    }

    /// The nanoseconds by which a clock starts later than in surroundings 0.
    pub(super) fn clock_offset(self, clock: Clock) -> u64 {
        let offset = |purpose: &[u8]| self.bits(purpose).map_or(0, |bits| bits % CLOCK_SPREAD);
        match clock {
            Clock::NanoTime => offset(b"nanoTime"),
            // A wait until some millisecond then takes as long in all surroundings.
            Clock::Date => offset(b"date") / 1_000_000 * 1_000_000,
        }
    }
}

impl Vm {
    /// Notes that the running code depends on its surroundings, with the first line at which this run did.
    pub(super) fn read_entropy(&mut self, entropy: Entropy) {
        if self.is_starting_test() && !self.heap.is_in_base() {
            self.forgo_shared_start();
        }
        if !self.heap.is_in_base() && self.log.reads.iter().all(|read| read.0 != entropy) {
            self.log.reads.push((entropy, self.source_position()));
            self.notice(Notice::Read(entropy));
        }
    }

    /// The value of a static field, if it is one of the two that order the library's immutable collections. The salt
    /// moves no element, and only sets where an iteration starts and which way it goes.
    pub(super) fn read_salt(&mut self, field: &Field) -> Option<u64> {
        let name = &*field.def.name;
        if field.class.name() != "java/util/ImmutableCollections" || !matches!(name, "SALT32L" | "REVERSE") {
            return None;
        } else if self.is_reading_open_options() {
            return Some(self.read_field(Ref::NULL, field));
        }
        self.read_entropy(Entropy::SetOrder);
        let salt = self.settings.surroundings.bits(b"salt").filter(|_| !self.heap.is_in_base());
        Some(match salt {
            None => self.read_field(Ref::NULL, field),
            Some(salt) if name == "REVERSE" => !salt & 1,
            Some(salt) => salt & u64::from(u32::MAX),
        })
    }

    /// The library turns the options of a file into flags, which come out the same in any order.
    fn is_reading_open_options(&self) -> bool {
        let mut classes = self.thread.stack.frames().iter().rev().map(|frame| frame.method.class.name());
        classes.find(|class| !class.starts_with("java/util/ImmutableCollections"))
            == Some("sun/nio/fs/UnixChannelFactory$Flags")
    }
}
