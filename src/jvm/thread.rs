//! Everything that belongs to one Java thread. A machine has exactly one.
//!
//! The frames, the monitors and the permit are part of a snapshot. The other fields matter only between two stops.

use std::io;

use super::choice::{Choice, Odds, Role};
use super::heap::Ref;
use super::stack::Stack;

pub(super) struct Thread {
    pub stack: Stack,
    /// Its `java.lang.Thread`.
    pub object: Ref,
    /// The objects that it has locked, once for each time.
    pub monitors: Vec<Ref>,
    /// Whether its next `park` returns at once.
    pub has_permit: bool,
    /// The choice that it last stopped at.
    pub choice: Choice,
    /// The answer that its next choice takes.
    pub answer: Option<usize>,
    /// The exception that has been reported to the caller and has yet to find its handler.
    pub unwinding: Option<Ref>,
    /// The number of calls from Rust into Java that are under way.
    pub nesting: u32,
    /// The status that it has ended the program with.
    pub exit_status: Option<i32>,
}

impl Thread {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            stack: Stack::new()?,
            object: Ref::NULL,
            monitors: Vec::new(),
            has_permit: false,
            choice: Choice { role: Role::Draw, odds: Odds::Uniform(1) },
            answer: None,
            unwinding: None,
            nesting: 0,
            exit_status: None,
        })
    }

    /// Leaves it with no frames, no locks and nothing pending.
    #[inline]
    pub fn clear(&mut self) {
        self.stack.frames.clear();
        self.monitors.clear();
        (self.has_permit, self.unwinding, self.answer) = (false, None, None);
    }
}
