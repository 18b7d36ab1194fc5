//! How a running search shares its time with random runs.
//!
//! A search that may finish gives a tenth of its time. Its bounds often stay wide until its last moment, so their width
//! does not tell whether it will. Its depth does: if the depth grows too slowly to reach the length of the sampled runs
//! within the budget, runs narrow the answer faster than the search can, and get most of the time.

use std::time::Duration;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::analysis::draws_to_frontier;
use crate::pts::{Graph, Pts};

/// A search that ends within this time makes no random runs.
const SOON: Duration = Duration::from_millis(200);
/// Nor does one that is still this small, for at most the longer time: it is busy loading classes.
const FEW_STATES: usize = 2_000;
const START_UP: Duration = Duration::from_secs(1);
const SMALL_SHARE: f64 = 0.09;
const LARGE_SHARE: f64 = 0.7;
const SHORTEST_ROUND: Duration = Duration::from_millis(15);
const LONGEST_ROUND: Duration = Duration::from_millis(500);
/// The depth is that of this many random paths, which have at most so many steps between them.
const WALKS: usize = 256;
const WALK_STEPS: usize = 1 << 17;
/// The growth of the depth is judged once the search has had this many times as long as at the first measurement.
const BASELINE: f64 = 3.0;
/// A search that has no baseline after this many seconds is slow.
const SLOW_START: f64 = 1.0;
/// A search is hopeless if it seems to need this many times its budget.
const MARGIN: f64 = 30.0;
/// The depth is taken to grow at least with this power of the time.
const SLOWEST_GROWTH: f64 = 0.03;

#[derive(Default)]
pub struct TimeShare {
    /// The seconds that runs are owed, as of `updated`.
    credit: f64,
    updated: Duration,
    /// The time that runs have had.
    spent: Duration,
    /// The seconds that the search had had, and its depth, when that was first measured.
    first: Option<(f64, f64)>,
    /// A round waits until it can be this long, since shorter ones have cut runs off.
    pub least_round: Duration,
    pub is_hopeless: bool,
    /// About how likely a path is to come to the frontier.
    pub frontier: f64,
}

impl TimeShare {
    /// The length of the round of runs that is due `elapsed` after the search began, if one is. With `wants_more`, further
    /// runs would still narrow the answer.
    pub fn due(&mut self, elapsed: Duration, states: usize, wants_more: bool) -> Option<Duration> {
        let share = if self.is_hopeless && wants_more { LARGE_SHARE } else { SMALL_SHARE };
        self.credit += share * elapsed.saturating_sub(std::mem::replace(&mut self.updated, elapsed)).as_secs_f64();
        let least = (elapsed / 32).clamp(SHORTEST_ROUND, LONGEST_ROUND).max(self.least_round);
        let has_begun = elapsed >= if states < FEW_STATES { START_UP } else { SOON };
        (has_begun && self.credit >= least.as_secs_f64())
            .then(|| Duration::from_secs_f64(self.credit).min(least.max(2 * LONGEST_ROUND)))
    }

    pub fn spend(&mut self, time: Duration) {
        self.spent += time;
        self.credit -= time.as_secs_f64();
    }

    /// Judges whether the search can get as deep as the `longest` run, if it may go on for `reach` times as long.
    pub fn forecast(&mut self, pts: &Pts, longest: u64, reach: f64) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(pts.states() as u64);
        let steps = (4 * longest as usize + 256).min(WALK_STEPS / 8);
        let walks = WALKS.min(WALK_STEPS / steps);
        let depths: Vec<_> = (0..walks).filter_map(|_| draws_to_frontier(pts, &mut random, steps)).collect();
        self.frontier = depths.len() as f64 / walks as f64;
        if depths.is_empty() {
            self.is_hopeless = false;
            return;
        }
        let depth = (depths.iter().sum::<u64>() as f64 / depths.len() as f64).max(1.0);
        let searched = self.updated.saturating_sub(self.spent).as_secs_f64();
        let first = *self.first.get_or_insert((searched, depth));
        // Until there is a baseline, a slow search is compared with its first state.
        let growth = match searched >= BASELINE * first.0 {
            true => Some(first),
            false => (searched >= SLOW_START).then(|| (searched / pts.states() as f64, 1.0)),
        };
        self.is_hopeless =
            growth.is_some_and(|then| time_factor(then, (searched, depth), longest as f64) > MARGIN * reach);
    }
}

/// How many times as long a search needs to get to the depth `goal`, if its depth is a power of its time. That is too
/// hopeful for a search that grows exponentially, and errs on the side of the proof.
fn time_factor((time_then, depth_then): (f64, f64), (time, depth): (f64, f64), goal: f64) -> f64 {
    let power = ((depth / depth_then).ln() / (time / time_then).ln()).max(SLOWEST_GROWTH);
    (goal / depth).max(1.0).powf(power.recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomial_growth_is_extrapolated_exactly_and_exponential_growth_is_hopeless() {
        let cubic = |depth: f64| (depth.powi(3), depth);
        assert!((time_factor(cubic(10.0), cubic(20.0), 100.0) - 125.0).abs() < 1e-9);
        let doubling = |depth: f64| (depth.exp2(), depth);
        assert!(time_factor(doubling(18.0), doubling(20.0), 50.0) > 1e4);
    }

    #[test]
    fn a_search_that_may_finish_gives_less_than_a_tenth_of_its_time() {
        let (mut share, mut elapsed) = (TimeShare::default(), Duration::ZERO);
        while elapsed < Duration::from_secs(100) {
            elapsed += Duration::from_millis(1);
            if let Some(round) = share.due(elapsed, FEW_STATES, true) {
                assert!(elapsed >= SOON);
                share.spend(round);
                elapsed += round;
            }
            assert!(share.spent <= elapsed / 10);
        }
        assert!(share.spent >= elapsed / 12);
    }
}
