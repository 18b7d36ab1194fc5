//! A quota of bytes that keeps the construction of an automaton for an LTL formula within its time and memory.
//!
//! Unlike [`crate::support::meter::Meter`], which counts abstract steps, the quota counts allocated bytes, and callers
//! read what is left of it to share memory with the solvers. What is charged is never refunded.

use std::cell::Cell;

/// The automaton has outgrown its quota, or the analysis has run out of time or been interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Counts every byte that is allocated, even if it is freed again, so the quota bounds time as well as memory.
pub struct ByteQuota<'a> {
    spent: Cell<usize>,
    limit: Cell<usize>,
    go_on: &'a dyn Fn() -> bool,
}

impl<'a> ByteQuota<'a> {
    /// `go_on` is asked once for this many bytes.
    const POLL_BYTES: usize = 1 << 16;

    pub fn new(limit: usize, go_on: &'a dyn Fn() -> bool) -> Self {
        Self { spent: Cell::new(0), limit: Cell::new(limit), go_on }
    }

    pub fn spent(&self) -> usize {
        self.spent.get()
    }

    pub fn left(&self) -> usize {
        self.limit.get().saturating_sub(self.spent.get())
    }

    pub(super) fn charge(&self, bytes: usize) -> Result<(), Exhausted> {
        let before = self.spent.replace(self.spent.get().saturating_add(bytes));
        let due = before / Self::POLL_BYTES != self.spent.get() / Self::POLL_BYTES;
        if due && !(self.go_on)() {
            self.limit.set(0);
        }
        if self.spent.get() > self.limit.get() { Err(Exhausted) } else { Ok(()) }
    }

    /// Does `work` with at most `bytes` of the quota, so that later work can go on even if `work` uses them up.
    pub(super) fn within<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        let held_back = self.left().saturating_sub(bytes);
        self.limit.set(self.limit.get() - held_back);
        let result = work();
        self.limit.set(self.limit.get() + held_back);
        result
    }
}
