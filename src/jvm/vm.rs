//! The machine and its parts.
//!
//! Its fields are private to `jvm`. Other layers drive it through the methods in [`control`](super::control).

use std::borrow::Cow;

use super::base::Base;
use super::class::{Class, Method, java_name};
use super::draws::Lazy;
use super::fuel::Fuel;
use super::heap::{Heap, Ref};
use super::junit::{SharedStart, TestEntry};
use super::link::{Classes, Links, LoadError, Selections};
use super::log::{Log, Notice};
use super::probes::Watcher;
use super::settings::Settings;
use super::state::{Packing, State};
use super::thread::Thread;
use super::threads::Places;
use super::trap::{Result, Trap};

/// A Java program over its own heap and classes.
pub struct Vm {
    // The current state, which a snapshot holds.
    pub(super) thread: Thread,
    pub(super) heap: Heap,
    pub(super) state: State,

    // What every state shares.
    pub(super) classes: Classes,
    pub(super) selections: Selections,
    pub(super) known: Known,
    pub(super) base: Base,
    pub(super) shared_start: SharedStart,

    // What the caller asks for, and what it is told.
    pub(super) settings: Settings,
    pub(super) entry: Option<Entry>,
    pub(super) stops: Stops,
    pub(super) log: Log,

    // Work space.
    pub(super) fuel: Fuel,
    pub(super) links: Links,
    pub(super) lazy: Lazy,
    pub(super) packing: Packing,
    pub(super) places: Places,
}

/// Where the machine stops for its caller, besides choices, the ends of slices and the end of the program.
#[derive(Default)]
pub struct Stops {
    /// Decides which instructions stop it with [`Stop::Probe`](super::Stop::Probe).
    pub watcher: Option<Box<dyn Watcher>>,
    /// Whether every exception stops it with [`Stop::Thrown`](super::Stop::Thrown).
    pub at_throws: bool,
    /// Whether every sleep stops it with [`Stop::Slept`](super::Stop::Slept).
    pub at_sleeps: bool,
    /// Whether the caller adds up the time that passes, which must then be exact.
    pub measures_time: bool,
    /// Whether a probe may stop it while the library fills a memo or a cache. Those then count as state.
    pub in_housekeeping: bool,
    /// The class and the name of each static field that the caller empties, and that reflection must not reach.
    pub counters: Vec<(String, String)>,
}

/// What the machine itself needs of the library.
pub(super) struct Known {
    pub initialize: &'static Method,
    pub string: &'static Class,
    pub bytes: &'static Class,
    pub ints: &'static Class,
    pub objects: &'static Class,
    /// Offsets of `String`'s fields.
    pub string_value: u32,
    pub string_coder: u32,
    pub string_hash: u32,
}

/// Where a program starts.
pub struct Entry {
    /// These are initialised in this order before the method is entered. The last is the main class.
    pub classes: Vec<&'static Class>,
    /// It takes a `String[]` or nothing. If it is not static, the main class is instantiated for it.
    pub method: &'static Method,
    pub arguments: Vec<String>,
    /// Present if the method is the test harness, which initialises the classes itself. There is then no main class.
    pub test: Option<TestEntry>,
}

impl Vm {
    /// Loads a class by its internal name, or throws `NoClassDefFoundError`.
    pub fn class(&mut self, name: &str) -> Result<&'static Class> {
        self.classes.load(name, &mut self.heap).map_err(|error| self.load_failure(error))
    }

    /// Loads the type with this field descriptor, or `void`.
    pub fn class_with_descriptor(&mut self, descriptor: &str) -> Result<&'static Class> {
        self.classes.load_type(descriptor, &mut self.heap).map_err(|error| self.load_failure(error))
    }

    pub fn array_of(&mut self, component: &'static Class) -> Result<&'static Class> {
        self.classes.array_of(component, &mut self.heap).map_err(|error| self.load_failure(error))
    }

    pub fn load_failure(&mut self, error: LoadError) -> Trap {
        match error {
            LoadError::Missing(name) => self.exception("java/lang/NoClassDefFoundError", &name),
            LoadError::Unsupported(what) => Trap::unsupported(what),
            LoadError::Invalid(message) => Trap::invalid(message),
        }
    }

    #[inline]
    pub fn class_of(&self, object: Ref) -> &'static Class {
        self.classes.of(&self.heap, object)
    }

    /// A library method that the machine relies on.
    pub fn method(&mut self, class: &str, name: &str, descriptor: &str) -> Result<&'static Method> {
        let missing = || Trap::unsupported(format!("a JDK that lacks {}.{name}{descriptor}", java_name(class)));
        self.class(class)?.resolve_method(name, descriptor).ok_or_else(missing)
    }

    /// The innermost position in the program's own source, such as `Die.java:13`.
    pub fn source_position(&self) -> Option<String> {
        let frame = self.thread.stack.frames().iter().rev().find(|frame| frame.method.class.is_program())?;
        Some(frame.method.source_position(frame.line()))
    }

    /// Notes something that a result relies on.
    pub fn assume(&mut self, assumption: impl Into<Cow<'static, str>>) {
        self.notice(Notice::Assumption(assumption.into()));
    }

    /// Notes that a reduction has taken effect.
    pub fn note_reduction(&mut self, reduction: super::Shortcut) {
        self.notice(Notice::Reduced(reduction));
    }

    /// Notes something for the report, unless it happens in one of the library's initialisers that all states share.
    pub fn notice(&mut self, notice: Notice) {
        if !self.heap.is_in_base() {
            self.shared_start.note(&notice);
            self.log.notices.insert(notice);
        }
    }
}
