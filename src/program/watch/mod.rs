//! Turns propositions about a Java program into atoms, and keeps those atoms up to date while it runs.
//!
//! A [`Watchlist`] resolves propositions before the search, into [`Watches`] that all workers share. From those, each
//! machine gets probes in the few instructions that matter, and a [`LabelTracker`] that says what a probe means.

mod additions;
mod annotations;
mod atoms;
mod callee;
mod changes;
mod counters;
mod evaluation;
mod events;
mod finals;
mod initialization;
mod jpf;
mod list;
mod monitor;
mod probes;
mod quantities;
mod rethrow;
mod threads;
mod tracker;

use std::collections::BTreeSet;
use std::sync::Mutex;

pub use self::annotations::Annotated;
use self::atoms::Atoms;
use self::callee::Callee;
pub use self::counters::Counter;
pub use self::list::Watchlist;
use self::monitor::Monitor;
pub use self::monitor::{Clocks, SIGNAL_PREFIX};
pub use self::quantities::Recorded;
pub use self::threads::{DEADLOCK, RACE, ThreadAtoms};
pub use self::tracker::LabelTracker;
use super::term::Reads;
use crate::logic::{BinaryOp, Expr};
use crate::pts::AtomId;

/// All that is watched in a program. Classes and members go by name, since each machine loads its own.
#[derive(Default)]
pub struct Watches {
    conditions: Vec<Condition>,
    events: Vec<Event>,
    /// What final states hold, by [`FieldId`](crate::pts::FieldId).
    finals: Vec<FinalValue>,
    counters: Vec<Counter>,
    /// One for each timed property.
    monitors: Vec<Monitor>,
    /// The locals that results are compared with, as in [`Reads::locals`].
    kept_locals: BTreeSet<[String; 3]>,
    /// The classes that are initialised before the entry method, in order and with dots.
    pub early_classes: Vec<String>,
    /// The classes that the program mentions, by which simple names are resolved.
    mentioned: Vec<String>,
    /// The internal name of the main class.
    main: String,
    atoms: Mutex<Atoms>,
    pub threads: ThreadAtoms,
}

impl Watches {
    /// Whether nothing is watched but the end of a run, so that a machine needs no probes and no further stops.
    pub fn is_idle(&self) -> bool {
        self.conditions.is_empty() && self.events.is_empty() && self.finals.is_empty() && self.monitors.is_empty()
    }
}

/// What is evaluated.
#[derive(Clone)]
enum Source {
    /// With the classes in which bare names are looked up.
    Expression(Expr, Vec<String>),
    Field {
        class: String,
        name: String,
    },
    Method(MethodName),
    Local(MethodName, String),
}

#[derive(Clone, PartialEq, Eq)]
struct MethodName {
    class: String,
    name: String,
    descriptor: String,
}

/// How a value becomes an atom.
#[derive(Clone)]
enum Naming {
    /// This atom holds if the value is true.
    Atom(AtomId),
    /// Each value has its own atom, whose name is the value followed by this.
    Suffix(String),
}

struct Condition {
    /// As messages and counterexamples show it.
    text: String,
    source: Source,
    naming: Naming,
    reads: Reads,
    /// Whether it counts as true while it needs a class whose initialiser draws and has yet to run.
    is_presumed: bool,
}

struct Event {
    trigger: Trigger,
    naming: Naming,
    test: Option<ResultTest>,
}

/// What the result of a method must satisfy.
#[derive(Clone)]
struct ResultTest {
    comparison: BinaryOp,
    value: Expr,
    /// The classes in which bare names are looked up.
    homes: Vec<String>,
    reads: Reads,
}

#[derive(Clone, PartialEq, Eq)]
enum Trigger {
    Called(Callee),
    Returned(Callee),
    Thrown {
        class: String,
        or_subclass: bool,
    },
    /// `Surely.event` with this name.
    Announced(String),
}

enum FinalValue {
    /// Stands in for the value whose distribution nobody has asked for.
    Absent,
    /// The nanoseconds that have passed since the entry method was called.
    Elapsed,
    Output,
    Of {
        text: String,
        source: Source,
        reads: Box<Reads>,
    },
}
