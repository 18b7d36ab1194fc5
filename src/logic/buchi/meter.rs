//! Keeps the construction of an automaton within its budgets.

use std::cell::Cell;

/// The automaton has outgrown its allowance, or its owner has called a halt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Counts every byte that is allocated, even if it is freed again, so the allowance bounds time as well as memory.
pub struct Meter<'a> {
    spent: Cell<usize>,
    limit: Cell<usize>,
    go_on: &'a dyn Fn() -> bool,
}

impl<'a> Meter<'a> {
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

    /// Does `work` with an allowance of at most `bytes`, so that its failure leaves something for the rest.
    pub(super) fn within<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        let held_back = self.left().saturating_sub(bytes);
        self.limit.set(self.limit.get() - held_back);
        let result = work();
        self.limit.set(self.limit.get() + held_back);
        result
    }
}
