//! Time among threads: sleeps, timed waits, and the moments at which the clock moves.
//!
//! The clock moves to the next timeout when no thread is ready. Under loose timing a sleeping thread may also go on at any
//! moment before that. Only the program's own readings of the clock show such a sleep, so that no timed wait expires by it.

use super::{Activity, Awakening, Discovery, Location, Point, Timing};
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Stop};
use crate::jvm::vm::Vm;

const LOOSE: &str =
    "A timed wait expires only when every other thread waits or sleeps; --timing exact makes sleeps order threads too.";
const EXACT: &str = "Computing takes no time: the clock moves only when no thread can run.";

impl Vm {
    pub(in crate::jvm) fn is_interrupted(&self, thread: Ref) -> bool {
        self.heap.word(thread, self.thread.interrupted_offset) != 0
    }

    /// Clears the running thread's interrupt, and tells whether there was one.
    pub(in crate::jvm) fn take_interrupt(&mut self) -> bool {
        let (thread, offset) = (self.current_thread(), self.thread.interrupted_offset);
        let was_interrupted = self.is_interrupted(thread);
        if was_interrupted {
            self.acquire(Location(thread, offset));
            self.heap.set_word(thread, offset, 0);
        }
        was_interrupted
    }

    pub(in crate::jvm) fn sleep_among_threads(&mut self, length: u64) -> Result<Awakening> {
        self.assume_timing(Activity::Sleeping);
        self.begin_waiting()?;
        let left =
            self.block(Activity::Sleeping, Some(length), |_| format!("has slept for {} ms", length as f64 / 1e6))?;
        self.fuel.skip_quantum();
        if self.take_interrupt() {
            return Ok(Awakening::Interrupted);
        }
        self.skip_sleep(left.unwrap_or(0)).map(|()| Awakening::Normal)
    }

    /// `Unsafe.park` among threads.
    pub(in crate::jvm) fn park_thread(&mut self, timeout: Option<u64>) -> Result<()> {
        self.assume_waiting(Activity::Parked, timeout);
        self.begin_waiting()?;
        self.block(Activity::Parked, timeout, |_| String::new())?;
        self.thread.has_permit = false;
        Ok(())
    }

    /// Gives a thread its permit, if it is alive.
    pub(in crate::jvm) fn unpark_thread(&mut self, object: Ref) -> Result<()> {
        if self.is_handle(object) {
            self.discover(Discovery::Asymmetry);
        } else if self.is_interleaved() {
            self.point_at(Location::monitor(object), |_| String::new())?;
        }
        if object == self.current_thread() {
            self.thread.has_permit = true;
        } else if let Some(thread) = self.state.threads.all.iter_mut().find(|thread| thread.object == object) {
            thread.has_permit = true;
        }
        Ok(())
    }

    /// The moment at which the running thread stops being runnable, which another thread may ask about.
    pub(super) fn begin_waiting(&mut self) -> Result<()> {
        if self.activity() == Activity::Running { self.point_for(Point::States, "") } else { Ok(()) }
    }

    /// Lists what a sleep or a timed wait among threads relies on.
    pub(in crate::jvm) fn assume_timing(&mut self, activity: Activity) {
        match self.interleaving().timing {
            Timing::Exact => self.assume(EXACT),
            Timing::Loose if activity != Activity::Sleeping => self.assume(LOOSE),
            Timing::Loose => {}
        }
    }

    /// Whether the concurrent library reads a clock of its own, which early ends of sleeps do not move.
    pub(in crate::jvm) fn has_library_clock(&self) -> bool {
        self.interleaving().expects_threads && self.interleaving().timing == Timing::Loose
    }

    /// Moves the clock to the end of the next sleep or timed wait, and tells whether there is one that needs it.
    pub(super) fn pass_to_next_timeout(&mut self) -> Result<bool> {
        let (threads, scalars) = (&self.state.threads.all, &self.state.scalars);
        let timeouts = || threads.iter().filter_map(|it| Some((it.activity, it.timeout.filter(|&left| left > 0)?)));
        let alarm = scalars.alarm.filter(|&left| left > 0);
        let is_needed = self.interleaving().timing == Timing::Exact
            || alarm.is_some()
            || scalars.library_clock.is_some()
            || timeouts().any(|it| it.0 != Activity::Sleeping);
        let Some(length) = timeouts().map(|it| it.1).chain(alarm).min().filter(|_| is_needed) else { return Ok(false) };
        self.log.busy_decisions = 0;
        self.idle_for(length)?;
        if self.stops.at_sleeps { Err(Stop::Slept.into()) } else { Ok(true) }
    }

    /// Brings every sleep and timed wait nearer to its end.
    pub(in crate::jvm) fn shorten_timeouts(&mut self, length: u64) {
        let timeouts = self.state.threads.all.iter_mut().filter_map(|thread| thread.timeout.as_mut());
        timeouts.for_each(|left| *left = left.saturating_sub(length));
    }
}
