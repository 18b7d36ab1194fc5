//! The reasons why execution stops.
//!
//! Only [`Trap::Throw`] is visible to the program. Whatever the machine cannot follow is a [`Stop`], which no handler
//! can catch.

use super::heap::Ref;
use super::probes::ProbeId;

/// Anything that keeps an operation from simply giving its result.
#[derive(Debug)]
pub enum Trap {
    /// A Java exception, which the program may catch.
    Throw(Ref),
    /// The frames have been rearranged, and execution goes on at the top one.
    Resume,
    /// The running thread has come to a scheduling point. Its operation runs again when it has the turn.
    Yield,
    /// Nothing in the program can see or catch this.
    Stop(Stop),
}

/// What [`Vm::resume`](super::Vm::resume) returns to its caller.
#[derive(Debug)]
pub enum Stop {
    /// The program is about to draw, or the scheduler to decide. The operation runs again once it has an answer.
    Choice,
    /// The program has computed for a while, and can be packed here.
    Slice,
    /// A watched place has been reached. `operand` is the top of the operand stack.
    Probe { probe: ProbeId, operand: u64 },
    /// An exception is about to look for its handler. The state cannot be packed here.
    Thrown(Ref),
    /// Time has passed. The state cannot be packed here.
    Slept,
    /// Something has happened among the threads that properties observe. The state cannot be packed here.
    Incident,
    /// JUnit has prepared a test class, and is about to be told which of its tests to run.
    Prepared,
    /// The entry method is about to be called.
    Started,
    /// The program is over, with this exit status.
    Exit(i32),
    /// The program did something that cannot be followed, described as a noun phrase.
    Unsupported(Box<str>),
    /// The input is unusable. The text names the cause and the remedy.
    Invalid(Box<str>),
    /// The base changed under this state's own changes to it. The run must start again from a snapshot or the start.
    Stale,
    /// The stop flag is set.
    Interrupted,
}

impl Trap {
    pub fn unsupported(what: impl Into<Box<str>>) -> Self {
        Self::Stop(Stop::Unsupported(what.into()))
    }

    pub fn invalid(message: impl Into<Box<str>>) -> Self {
        Self::Stop(Stop::Invalid(message.into()))
    }
}

impl From<Stop> for Trap {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub type Result<T, E = Trap> = std::result::Result<T, E>;
