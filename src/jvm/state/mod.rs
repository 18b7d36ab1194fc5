//! A state as words: packing, restoring, rewinding, and collecting garbage by doing both.
//!
//! A snapshot has two sections. The first is the state's identity: frames, monitors, the program's statics, changes to
//! the base and to the frozen segment, and the objects that those reach, in the order in which they are reached. The
//! second holds what only the library's caches reach. Each section ends with the keys that it added to the table of
//! names, and the snapshot ends with the length of the first section, or with 0 if there is no second.
//!
//! What many states have in common is packed apart, as their [`Bulk`]. A snapshot names it by fingerprints.

mod background;
mod bulk;
mod caches;
mod changes;
mod collect;
mod draws;
mod graph;
mod hashes;
mod image;
mod inspect;
mod interned;
mod memos;
mod names;
mod pack;
mod roots;
mod segment;
mod sites;
mod threads;
mod unpack;
mod variables;
mod weak;

pub use self::bulk::Bulk;
pub use self::hashes::Hashes;
pub use self::image::Image;
pub use self::interned::OwnStrings;
pub(super) use self::sites::count_copy;
pub use self::unpack::Stale;
pub use self::variables::Variable;
use super::class::{Class, Status};
use super::draws::Draws;
use super::heap::YOUNG;
use super::junit::TestPhase;
use super::natives::Seeds;
use super::threads::Threads;
use super::vm::Vm;

/// What a state holds besides its frames and its heap.
#[derive(Default)]
pub struct State {
    /// The program's classes whose initialisation has begun, ascending by key, except those of the background.
    pub classes: Vec<&'static Class>,

    pub hashes: Hashes,
    /// Standard output, if it is kept.
    pub output: Vec<u8>,
    pub scalars: Scalars,
    pub draws: Draws,
    pub(super) threads: Threads,
    /// Not packed: it is known only while the machine stays on one path.
    pub seeds: Seeds,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Scalars {
    /// Whether an exception has left the entry method.
    pub died: bool,
    /// How much of standard input has been read.
    pub input_position: u32,
    /// The nanoseconds since the program first read the clock.
    pub clock: Option<u64>,
    /// How often the program has read the clock, and may have been waiting for it, since it last slept.
    pub clock_readings: u32,
    /// The position in the sequence of values that pinned draws take.
    pub pinned_draws: u64,
    /// The greatest number behind an identity hash that the program can have seen.
    pub last_seen_hash: u32,
    pub test_phase: TestPhase,
    /// The nanoseconds until a test's timeout interrupts the thread. It stays 0 once that has happened.
    pub alarm: Option<u64>,
    /// Under loose timing, the clock as the concurrent library reads it, once it has.
    pub library_clock: Option<u64>,
}

impl Scalars {
    /// Gives the program's clock, which starts where the concurrent library's stands.
    pub fn start_clock(&mut self) -> u64 {
        *self.clock.get_or_insert(self.library_clock.unwrap_or(0))
    }

    /// The thread's permit is packed with them.
    fn pack(self, has_permit: bool, out: &mut Vec<u32>) {
        let flags = u32::from(self.died) | u32::from(has_permit) << 1 | u32::from(self.clock.is_some()) << 2;
        let has_counts = self.clock_readings != 0 || self.pinned_draws != 0;
        let of_test = u32::from(self.alarm.is_some()) << 16 | (self.test_phase as u32) << 17;
        out.extend([
            flags | u32::from(has_counts) << 3 | u32::from(self.library_clock.is_some()) << 4 | of_test,
            self.input_position,
            self.last_seen_hash,
        ]);
        out.extend(
            self.clock
                .iter()
                .chain(&self.alarm)
                .chain(&self.library_clock)
                .flat_map(|&time| [time as u32, (time >> 32) as u32]),
        );
        if has_counts {
            out.extend([self.clock_readings, self.pinned_draws as u32, (self.pinned_draws >> 32) as u32]);
        }
    }

    fn unpack(mut next: impl FnMut() -> Option<u32>) -> Option<(Self, bool)> {
        let (flags, input_position, last_seen_hash) = (next()?, next()?, next()?);
        let mut time = |flag: u32| {
            Some(if flags & flag == 0 { None } else { Some(u64::from(next()?) | u64::from(next()?) << 32) })
        };
        let (clock, alarm, library_clock) = (time(4)?, time(1 << 16)?, time(1 << 4)?);
        let test_phase = *[TestPhase::Outside, TestPhase::Starting, TestPhase::Running].get(flags as usize >> 17)?;
        let (clock_readings, pinned_draws) =
            if flags & 8 == 0 { (0, 0) } else { (next()?, u64::from(next()?) | u64::from(next()?) << 32) };
        Some((
            Self {
                died: flags & 1 != 0,
                input_position,
                clock,
                clock_readings,
                pinned_draws,
                last_seen_hash,
                test_phase,
                alarm,
                library_clock,
            },
            flags & 2 != 0,
        ))
    }
}

impl State {
    fn forget_classes(&mut self) {
        self.classes.drain(..).for_each(|class| class.status.set(Status::New));
    }
}

/// Work space that packing and restoring keep between calls.
#[derive(Default)]
pub struct Packing {
    scratch: Option<Box<pack::Scratch>>,
    segments: segment::Segments,
    background: background::Background,
    bulks: bulk::Bulks,
    /// Whether the restored state waits at a choice, and has changed more than the caches of its background.
    has_left_background: bool,
    /// The highest address of the young region that may be resident.
    high_water: u32,
    /// The words that the last collection or restoration left in the young region.
    survivors: u64,
    /// Grows whenever an [`Image`] stops being valid: another state is restored, or the base changes.
    pub(super) epoch: u64,
    /// Whether writes to the program's static fields are logged like those to the base.
    pub(super) logs_statics: bool,
    /// The numbers and the references of a stack that is being parked.
    pub(super) parked_words: [Vec<u32>; 2],
}

/// Set in a snapshot's last word if the caches, in its second section and in its background, are part of the identity too,
/// and so must never be dropped.
const CACHES_COUNT: u32 = 1 << 31;

/// A reference's two lowest bits say what its other bits are.
mod tag {
    pub const BITS: u32 = 2;
    /// A sealed address, an address in the background, or null.
    pub const DIRECT: u32 = 0;
    /// An offset in the young region.
    pub const YOUNG: u32 = 1;
    /// An offset in the frozen segment.
    pub const FROZEN: u32 = 2;
    /// An index in the table of names.
    pub const NAMED: u32 = 3;
}

/// Bits of a first section's word that says which of its rarer parts are present.
mod part {
    pub const MONITORS: u32 = 1;
    pub const SCALARS: u32 = 2;
    pub const OUTPUT: u32 = 4;
    pub const CHANGES: u32 = 8;
    pub const THREADS: u32 = 16;
    /// The fingerprint of the background's first section, or of all of it.
    pub const BACKGROUND: u32 = 32;
    /// It has no words: see `Packing::has_left_background`.
    pub const HAS_LEFT_BACKGROUND: u32 = 64;
}

impl Vm {
    /// Drops the current state, which leaves only the base and the background.
    #[inline]
    fn clear(&mut self) {
        self.heap.undo();
        self.links.undo_provisional();
        self.log.incidents = Default::default();
        self.clear_own();
    }

    /// Drops all of the current state but its changes to shared objects.
    #[inline]
    fn clear_own(&mut self) {
        self.thread.clear();
        self.state.forget_classes();

        self.state.output.clear();
        self.state.draws.clear();
        self.state.threads.clear();
        self.state.seeds.clear();
        self.state.scalars = Scalars::default();

        self.packing.high_water = self.packing.high_water.max(self.heap.top);
        self.heap.top = YOUNG.start;
    }
}
