//! The time and memory that an analysis may use.
//!
//! A [`Budget`] is a plain value: each algorithm asks whether its arrays fit before it allocates them, and passes what
//! is left on. A [`Poller`] only spaces out the looks at the clock. Unlike [`crate::support::meter::Meter`] it sets no
//! limit on work, and it never stops a small problem, which therefore gets its answer even after the deadline.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::support::cancel;
use crate::support::meter::Spent;

#[derive(Clone, Copy, Debug)]
pub struct Budget<'a> {
    /// Bytes beyond what is already allocated.
    pub memory: usize,
    pub deadline: Option<Instant>,
    pub interrupt: Option<&'a AtomicBool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OverBudget {
    #[error("the analysis ran out of time")]
    Time,
    #[error("the analysis ran out of memory")]
    Memory,
    #[error("the analysis was interrupted")]
    Interrupt,
}

impl From<Spent> for OverBudget {
    fn from(spent: Spent) -> Self {
        match spent {
            Spent::Time | Spent::Steps => Self::Time,
            Spent::Memory | Spent::States => Self::Memory,
            Spent::Interrupt => Self::Interrupt,
        }
    }
}

impl<'a> Budget<'a> {
    pub const UNLIMITED: Self = Self { memory: usize::MAX, deadline: None, interrupt: None };

    /// What is always allowed, so that a small problem gets its answer even after the budget is spent.
    const SMALL_MEMORY: usize = 1 << 20;

    pub fn check(&self) -> Result<(), OverBudget> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(OverBudget::Interrupt)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(OverBudget::Time)
        } else {
            Ok(())
        }
    }

    pub fn fits(&self, bytes: usize) -> Result<(), OverBudget> {
        if bytes <= self.memory.max(Self::SMALL_MEMORY) { Ok(()) } else { Err(OverBudget::Memory) }
    }

    /// What is left once `bytes` are in use.
    pub fn less(&self, bytes: usize) -> Self {
        Self { memory: self.memory.saturating_sub(bytes), ..*self }
    }

    /// With a deadline that leaves a fifth of the time for checking what has been found by then.
    pub(super) fn hurried(&self) -> Self {
        let spare = |deadline: Instant| deadline.saturating_duration_since(Instant::now()) / 5;
        Self { deadline: self.deadline.map(|deadline| deadline - spare(deadline)), ..*self }
    }

    /// Does `work`, and abandons it at the deadline, so that the caller can go on with what it had before.
    pub fn attempt<T>(&self, work: impl FnOnce() -> T) -> Result<T, OverBudget> {
        let deadline = self.deadline;
        Ok(cancel::scope(move || deadline.is_some_and(|it| Instant::now() >= it).then_some(Spent::Time), work)?)
    }

    pub(super) fn poller(&self) -> Poller<'a> {
        Poller { budget: *self, unchecked: 0 }
    }
}

/// Checks the deadline and the interrupt flag after each `STRIDE` units of work, and not before the first such stride.
pub(super) struct Poller<'a> {
    budget: Budget<'a>,
    unchecked: usize,
}

impl Poller<'_> {
    /// A unit of work is about a nanosecond.
    const STRIDE: usize = 1 << 22;

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), OverBudget> {
        cancel::point(work);
        self.unchecked += work;
        if self.unchecked < Self::STRIDE {
            return Ok(());
        }
        self.unchecked = 0;
        self.budget.check()
    }
}
