//! Java's threads. One stack runs, and the others are parked in the heap.
//!
//! A state has no table of threads until the program starts one, and runs as if there were no such thing. From then on
//! the running thread offers the scheduler a turn before each operation that another thread could tell from its
//! reordering: a *scheduling point*. The operation has no effect before that, and runs again when the thread has its turn.
//! `docs/threads.md` lists the points, and `docs/soundness.md` says why they are enough.

mod access;
mod callers;
mod clock;
mod lifecycle;
mod monitors;
mod narration;
mod operations;
mod order;
mod peers;
mod places;
mod renumber;
mod rules;
mod scheduler;
mod sharing;
mod stacks;

use smallvec::SmallVec;

pub(super) use self::access::Mode;
pub(super) use self::lifecycle::THREADS;
pub(super) use self::monitors::Awakening;
pub(super) use self::narration::Narration;
pub(super) use self::operations::is_operation;
pub(super) use self::order::{Access, Epoch, Location, Order};
pub(super) use self::peers::Group;
pub(super) use self::places::Places;
pub use self::rules::{Discovery, Interleaving, Point, Races, Scheduler, Tag, Timing};
pub use self::scheduler::Pending;
pub(super) use self::scheduler::TASKS;
pub(super) use self::sharing::SHARED;
use super::heap::Ref;
use super::vm::Vm;

const THREAD: &str = "java/lang/Thread";

/// Names a thread for as long as it lives, unless a search renumbers peers. A new thread gets the lowest number that is free, and never the main thread's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadNumber(pub u32);

impl ThreadNumber {
    pub const MAIN: Self = Self(0);
}

/// What a thread is waiting for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Activity {
    /// Nothing but its turn.
    #[default]
    Running,
    /// It has yet to come to its first scheduling point.
    Starting,
    /// The monitor of this object, which it is about to enter.
    Entering(Ref),
    /// A notification on this object, whose monitor it has released.
    Waiting(Ref),
    /// The monitor of this object, after a notification.
    Notified(Ref),
    /// Its permit.
    Parked,
    /// The end of this `java.lang.Thread`, or of all the peers of which it is the leader.
    Joining(Ref),
    Sleeping,
    /// The end of another thread's initialisation of the class with this mirror.
    Initializing(Ref),
}

#[derive(Clone, Default)]
pub(super) struct JavaThread {
    pub number: ThreadNumber,
    /// While a path is being explained: the number that it has in a plain run, if that may be another.
    pub alias: Option<ThreadNumber>,
    /// Its `java.lang.Thread`.
    pub object: Ref,
    /// If it is a peer, the leader of its group.
    pub leader: Ref,
    pub is_daemon: bool,
    pub activity: Activity,
    /// The nanoseconds until its sleep or its timed wait is over.
    pub timeout: Option<u64>,
    /// Whether its next `park` returns at once. That of the running thread is in the machine's [`super::thread::Thread`].
    pub has_permit: bool,
    /// How often it has been preempted since its last scheduling point.
    pub preemptions: u8,
    /// Empty while it runs.
    pub parked: ParkedStack,
}

/// The frames of a thread that is not running, as two arrays of the heap.
#[derive(Clone, Default)]
pub(super) struct ParkedStack {
    /// An `int[]` with the positions of the frames and their numbers.
    pub numbers: Ref,
    /// An `Object[]` with the classes of the frames and their references.
    pub references: Ref,
    /// The monitors that it has entered by instructions, and then those of its synchronized methods.
    pub monitors: SmallVec<[Ref; 2]>,
    /// How many of the monitors it has entered by instructions.
    pub entered: u32,
    /// Whether a frame may have a copy of a collection's count of modifications.
    pub has_count_copy: bool,
    /// Whether a frame may be halfway through an update of one of the library's caches.
    pub is_in_cache: bool,
}

/// A stretch of the machine's own Java code that has no scheduling points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Section {
    #[default]
    None,
    /// One access of a variable handle. What it reads and writes counts as volatile.
    Atomic,
    /// Work that only some machines do, such as printing an exception.
    Unobserved,
}

/// The threads of one state.
#[derive(Clone, Default)]
pub(super) struct Threads {
    /// Those that are alive, ascending by number. Empty until the program starts one.
    pub all: Vec<JavaThread>,
    pub turn: Turn,
    pub order: Order,
    pub groups: Vec<Group>,
}

/// Whose turn it is, and what the scheduler remembers of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    /// The thread whose frames are on the machine's stack.
    pub running: Option<ThreadNumber>,
    /// Whether the scheduler has to decide before anything runs.
    pub is_over: bool,
    /// Whether the running thread has been given the turn for an operation that it has yet to make.
    pub is_unused: bool,
    pub section: Section,
    /// The draws since the last scheduling point, while another thread could have run.
    pub draws: u8,
    /// The iterations of the program's loops until the running thread is preempted. 0 stands for no limit.
    pub patience: u32,
    /// Whether a thread other than the main one has died of an exception.
    pub has_casualty: bool,
    /// Whether a data race has happened, if only the first matters.
    pub has_raced: bool,
}

impl Threads {
    #[inline]
    pub fn is_active(&self) -> bool {
        !self.all.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.is_active() {
            self.all.clear();
            self.turn = Turn::default();
            self.order.clear();
            self.groups.clear();
        }
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        if self.is_active() || other.is_active() {
            self.all.clone_from(&other.all);
            self.turn = other.turn;
            self.order.copy_from(&other.order);
            self.groups.clone_from(&other.groups);
        }
    }

    fn position(&self, number: ThreadNumber) -> Option<usize> {
        self.all.binary_search_by_key(&number, |thread| thread.number).ok()
    }

    pub fn running(&self) -> Option<&JavaThread> {
        self.all.get(self.position(self.turn.running?)?)
    }

    pub fn running_mut(&mut self) -> Option<&mut JavaThread> {
        let position = self.position(self.turn.running?)?;
        self.all.get_mut(position)
    }

    /// The live thread that has this `java.lang.Thread`.
    pub fn with_object(&self, object: Ref) -> Option<&JavaThread> {
        self.all.iter().find(|thread| thread.object == object)
    }

    /// A live thread that keeps a join of this object from returning.
    pub fn awaited(&self, object: Ref) -> Option<&JavaThread> {
        self.all
            .iter()
            .filter(|thread| thread.object == object || thread.leader == object)
            .min_by_key(|it| it.plain_number())
    }

    /// The references that keep objects alive.
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Ref> {
        let handles = self.groups.iter_mut().flat_map(|group| &mut group.handles).map(|handle| &mut handle.0);
        self.all.iter_mut().flat_map(JavaThread::references).chain(handles)
    }
}

impl JavaThread {
    pub fn plain_number(&self) -> ThreadNumber {
        self.alias.unwrap_or(self.number)
    }

    fn references(&mut self) -> impl Iterator<Item = &mut Ref> {
        let ParkedStack { numbers, references, monitors, .. } = &mut self.parked;
        [&mut self.object, &mut self.leader, numbers, references]
            .into_iter()
            .chain(self.activity.object_mut())
            .chain(monitors)
    }
}

impl Activity {
    pub fn object_mut(&mut self) -> Option<&mut Ref> {
        match self {
            Self::Entering(object)
            | Self::Waiting(object)
            | Self::Notified(object)
            | Self::Joining(object)
            | Self::Initializing(object) => Some(object),
            Self::Running | Self::Starting | Self::Parked | Self::Sleeping => None,
        }
    }
}

/// What has happened among the threads that properties observe, since the caller last asked.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(4))]
pub struct Incidents {
    pub race: bool,
    /// A thread has died of an exception, and the program goes on.
    pub death: bool,
    pub deadlock: bool,
    pub discovery: Misfit,
}

/// How the rules have turned out to fit a step.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Misfit {
    #[default]
    None,
    /// They leave out schedules, but the step itself is a real one.
    TooNarrow,
    /// They take threads for peers that may be none, so the step may not be one that the program can make.
    Unreal,
}

impl Vm {
    /// Whether operations must be interleaved with those of other threads. A call from Rust is one step.
    #[inline]
    pub(super) fn is_interleaved(&self) -> bool {
        self.state.threads.is_active() && !self.is_nested()
    }

    fn is_thread(&self, object: Ref) -> bool {
        self.class_of(object).ancestry().any(|class| class.name() == THREAD)
    }

    /// Whether the program has started a thread in the current state.
    #[inline]
    pub fn has_threads(&self) -> bool {
        self.state.threads.is_active()
    }

    /// Whether the frames on the stack are those of the main thread.
    #[inline]
    pub fn is_on_main_thread(&self) -> bool {
        !self.has_threads() || self.state.threads.turn.running == Some(ThreadNumber::MAIN)
    }

    /// Whether a data race has happened, if only the first matters.
    pub fn has_raced(&self) -> bool {
        self.state.threads.turn.has_raced
    }

    #[inline]
    pub fn has_incidents(&self) -> bool {
        self.log.incidents != Incidents::default()
    }

    pub fn take_incidents(&mut self) -> Incidents {
        std::mem::take(&mut self.log.incidents)
    }

    #[inline]
    pub fn interleaving(&self) -> &Interleaving {
        &self.settings.interleaving
    }

    /// Has later runs follow other rules, which must expect threads if the present ones do.
    pub fn set_interleaving(&mut self, interleaving: std::sync::Arc<Interleaving>) {
        self.settings.interleaving = interleaving;
        self.places.forget_rules();
    }
}
