//! The interpreter. Java calls do not recurse in Rust, so a state can be packed in the middle of any of them.

mod calls;
mod driver;
mod exceptions;
mod execute;

pub use self::calls::NESTED_DRAW;

use super::class::{Class, ClassId, Method};
use super::heap::Ref;
use super::lower::{Slot, Slots};
use super::probes::ProbeId;
use super::trap::Trap;
use crate::jvm::fuel::Tank;

/// Why the inner loop hands over to the driver.
pub(super) enum Event {
    /// One operation has run, which is all that was asked for.
    Stepped,
    /// The frame above the floor returned.
    Returned(u64),
    Trap(Trap),
    /// A native wants to draw. This is the commonest trap, and a variant of its own is quicker to pass on.
    Choice,
    Probe(ProbeId, u64),
    Poll(Tank),
    /// The running thread has looped for long enough, and another may have a turn.
    Preempt,

    Lower,
    Link(Slots),
    /// A literal that the state may have its own string for, and whether the state notes its use.
    Literal(Ref, bool),
    Initialize(&'static Class),
    Select(ClassId, &'static Method),
    New(&'static Class),
    /// The array's class, the slot of its first length, and the number of lengths.
    NewArray(&'static Class, Slot, u16),

    Throw(Ref),
    Null,
    OutOfBounds(Ref, i32),
    DivisionByZero,
    ArrayStore(Ref),
    Cast(Ref, &'static Class),
    NotLocked,
    StackOverflow,
}

impl Event {
    /// Whether the operation is about to throw, and has had no effect.
    fn throws(&self) -> bool {
        use Event::{ArrayStore, Cast, DivisionByZero, NotLocked, Null, OutOfBounds, Throw};
        matches!(self, Throw(_) | Null | OutOfBounds(..) | DivisionByZero | ArrayStore(_) | Cast(..) | NotLocked)
    }
}
