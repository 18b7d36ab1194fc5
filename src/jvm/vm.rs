//! The machine and its parts.

use std::collections::BTreeSet;

use super::base::Base;
use super::choice::{Choice, TraceLine};
use super::class::{Class, Method, java_name};
use super::draws::Lazy;
use super::fuel::Fuel;
use super::heap::{Heap, Ref};
use super::interp::Selections;
use super::link::{Classes, LoadError};
use super::natives::Transcript;
use super::probes::Watcher;
use super::settings::Settings;
use super::stack::Stack;
use super::state::{Packing, State};
use super::trap::{Result, Trap};

/// One thread of Java over its own heap and classes.
pub struct Vm {
    pub heap: Heap,
    pub stack: Stack,
    pub classes: Classes,
    pub state: State,
    pub settings: Settings,
    pub fuel: Fuel,
    /// The choice that the machine last stopped at.
    pub choice: Choice,
    /// The outcome that the next choice takes.
    pub answer: Option<usize>,
    /// If present, natives describe here what a counterexample should show.
    pub narration: Option<Vec<TraceLine>>,
    /// The nanoseconds slept since a watcher last took them. It is no part of the state.
    pub slept: u64,
    /// What the runs so far have relied on, as sentences for the report.
    pub assumptions: BTreeSet<&'static str>,
    /// Whether writes to the program's static fields are logged like those to the base.
    pub logs_statics: bool,
    /// Whether every exception stops the machine with [`Stop::Thrown`](super::Stop::Thrown).
    pub reports_throws: bool,
    /// Whether every sleep stops the machine with [`Stop::Slept`](super::Stop::Slept).
    pub reports_sleeps: bool,
    pub lazy: Lazy,
    pub(super) base: Base,
    pub(super) packing: Packing,
    pub(super) selections: Selections,
    pub(super) transcript: Transcript,
    pub(super) known: Known,
    pub(super) entry: Option<Entry>,
    pub(super) watcher: Option<Box<dyn Watcher>>,
    /// The exception that has been reported and has yet to find its handler.
    pub(super) unwinding: Option<Ref>,
    /// The number of calls from Rust that are under way.
    pub(super) nesting: u32,
    /// Grows whenever a raw copy of a state stops being valid: another is restored, or the base changes.
    pub(super) epoch: u64,
}

/// What the machine itself needs of the library.
pub(super) struct Known {
    pub initialize: &'static Method,
    pub string: &'static Class,
    pub bytes: &'static Class,
    /// Offsets of `String`'s fields.
    pub string_value: u32,
    pub string_coder: u32,
    pub string_hash: u32,
    pub thread: Ref,
}

/// Where a program starts.
#[derive(Clone)]
pub struct Entry {
    /// These are initialised in this order before the method is entered. The last is the main class.
    pub classes: Vec<&'static Class>,
    /// It takes a `String[]` or nothing. If it is not static, the main class is instantiated for it.
    pub method: &'static Method,
    pub arguments: Vec<String>,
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
        let frame = self.stack.frames().iter().rev().find(|frame| frame.method.class.is_program())?;
        Some(frame.method.source_position(frame.line()))
    }

    /// Notes something that a result relies on.
    pub fn assume(&mut self, assumption: &'static str) {
        if !self.heap.is_in_base() {
            self.assumptions.insert(assumption);
        }
    }
}
