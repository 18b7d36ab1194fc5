//! Everything that belongs to the running Java thread. [`threads`](super::threads) keeps the others.
//!
//! The frames, the monitors and the permit are part of a snapshot. The other fields matter only between two stops.

use std::io;

use super::choice::{Choice, Odds, Role};
use super::heap::Ref;
use super::stack::Stack;
use super::trap::Result;
use super::vm::Vm;

/// The values of `Thread.threadStatus`.
#[derive(Clone, Copy)]
pub(super) enum Status {
    Terminated = 0x2,
    Runnable = 0x5,
    Waiting = 0x191,
    TimedWaiting = 0x1a1,
    Blocked = 0x401,
}

pub(super) struct Thread {
    pub stack: Stack,
    /// The main thread's `java.lang.Thread`, and the offsets of its fields for the shutdown hooks and the running one.
    pub object: Ref,
    pub hooks_offset: u32,
    pub running_hook_offset: u32,
    /// The offset of the field that says whether a `java.lang.Thread` has been interrupted.
    pub interrupted_offset: u32,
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
            hooks_offset: 0,
            running_hook_offset: 0,
            interrupted_offset: 0,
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

impl Vm {
    /// What `Thread.currentThread` gives. A shutdown hook runs in the place of the thread that ends the program.
    #[inline]
    pub(super) fn current_thread(&self) -> Ref {
        if let Some(thread) = self.state.threads.running() {
            return thread.object;
        }
        self.heap
            .reference(self.thread.object, self.thread.running_hook_offset)
            .non_null()
            .unwrap_or(self.thread.object)
    }

    /// The object with a thread's status and its being a daemon. Newer JDKs keep them in one of their own.
    pub(super) fn thread_fields(&self, thread: Ref) -> Ref {
        self.reference_field(thread, "holder").unwrap_or(thread)
    }

    /// It is 0 for a thread that has not been started.
    pub(super) fn thread_status(&self, thread: Ref) -> Result<u64> {
        self.field(self.thread_fields(thread), "threadStatus")
    }

    pub(super) fn set_thread_status(&mut self, thread: Ref, status: Status) -> Result<()> {
        self.set_field(self.thread_fields(thread), "threadStatus", status as u64)
    }
}
