//! Decides when to analyse or save a running search.
//!
//! After each such pause the search runs for at least ten times as long as the pause took, unless it has doubled in
//! size.

use std::time::{Duration, Instant};

/// The default precision changes at this number of states, so the search is always analysed there.
const LANDMARK: usize = 1_000_000;
/// As good as never, and short enough to add to any instant.
const LONGEST_INTERVAL: Duration = Duration::from_secs(1 << 30);

pub struct Backoff {
    next_size: usize,
    next_time: Instant,
    interval: Duration,
}

impl Backoff {
    /// Due at doubling sizes, and at about this interval.
    pub fn by_size_and_time(interval: Duration) -> Self {
        Self { next_size: 32, ..Self::by_time(interval) }
    }

    pub fn by_time(interval: Duration) -> Self {
        Self { next_size: usize::MAX, next_time: Instant::now() + interval.min(LONGEST_INTERVAL), interval }
    }

    pub fn is_due(&self, states: usize, now: Instant) -> bool {
        states >= self.next_size || now >= self.next_time
    }

    /// Notes a look at this many states, which took from `began` until now.
    pub fn done(&mut self, states: usize, began: Instant) {
        if states >= self.next_size {
            self.next_size = if states < LANDMARK { LANDMARK.min(2 * states) } else { 2 * states };
        }
        self.next_time = Instant::now() + self.interval.min(LONGEST_INTERVAL).max(10 * began.elapsed());
    }
}
