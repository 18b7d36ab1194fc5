//! Stops a search, and watches the time and memory budgets, which can run out in the middle of a step.
//!
//! The first reason to stop is the one that is reported.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{StopReason, memory};

/// No process touches new memory faster than this many bytes a millisecond.
const FASTEST_GROWTH: usize = 4 << 20;
const LONGEST_NAP: Duration = Duration::from_millis(20);

/// How long a watch may sleep while the process has `room` bytes left.
pub fn safe_nap(room: usize) -> Duration {
    Duration::from_millis(1 + (room / FASTEST_GROWTH) as u64).min(LONGEST_NAP)
}

/// The flag that models poll, with the reason why it was raised. A signal from outside raises the same flag, so it is
/// lowered again only if [`request`](Self::request) raised it.
pub struct StopSignal<'a> {
    pub flag: &'a AtomicBool,
    cause: Mutex<Option<Cause>>,
    stop_requested: Condvar,
}

#[derive(Clone, Copy)]
struct Cause {
    reason: StopReason,
    raised_here: bool,
}

impl<'a> StopSignal<'a> {
    pub fn new(flag: &'a AtomicBool) -> Self {
        Self { flag, cause: Mutex::new(None), stop_requested: Condvar::new() }
    }

    fn cause(&self) -> MutexGuard<'_, Option<Cause>> {
        self.cause.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops the search. If it is stopping already, the earlier reason stands.
    pub fn request(&self, reason: StopReason) {
        self.cause().get_or_insert_with(|| {
            let raised_here = !self.flag.swap(true, Ordering::SeqCst);
            let interrupted = !raised_here && reason != StopReason::Exhausted;
            Cause { reason: if interrupted { StopReason::Interrupt } else { reason }, raised_here }
        });
        self.stop_requested.notify_all();
    }

    /// A guard that stops the search when it is dropped, so also when its thread panics.
    pub fn on_leaving(&self) -> impl Drop {
        struct Leaving<'a>(&'a StopSignal<'a>);
        impl Drop for Leaving<'_> {
            fn drop(&mut self) {
                self.0.request(StopReason::Interrupt);
            }
        }
        Leaving(self)
    }

    /// Why the search is stopping, if it is.
    pub fn reason(&self) -> Option<StopReason> {
        let cause = self.cause();
        cause.map(|cause| cause.reason).or(self.is_requested().then_some(StopReason::Interrupt))
    }

    pub fn is_requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// Checks the deadline and the memory until the search stops, and calls `tick` after each check.
    pub fn watch(&self, deadline: Option<Instant>, most_resident: usize, mut tick: impl FnMut()) {
        while !self.is_requested() {
            let room = most_resident.saturating_sub(memory::resident());
            let left = deadline.map_or(LONGEST_NAP, |deadline| deadline.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                return self.request(StopReason::Time);
            } else if room == 0 {
                return self.request(StopReason::Memory);
            }
            tick();
            let nap = safe_nap(room).min(left);
            drop(self.stop_requested.wait_timeout_while(self.cause(), nap, |cause| cause.is_none()));
        }
    }

    /// Gives the reason, once nothing polls the flag any more.
    pub fn finish(self) -> StopReason {
        let Some(Cause { reason, raised_here }) = *self.cause() else { return StopReason::Interrupt };
        if raised_here {
            self.flag.store(false, Ordering::SeqCst);
        }
        reason
    }
}
