//! Decides how long before the end of `--time` a search must stop, for all that follows it to fit.
//!
//! The analysis is timed once, on a prefix of the system, and only by a search that has used a good part of its time. An error in
//! these estimates can widen the bounds, and nothing else.

use std::time::{Duration, Instant};

use super::Check;
use super::clock::Phase;
use super::plan::Plan;
use crate::analysis::measure::Evaluation;
use crate::analysis::{self, Budget};
use crate::pts::Pts;
use crate::search;

/// A search keeps at least this part of its time, since it may finish, and a complete system is often quick to analyse.
const LEAST_SHARE: f64 = 0.55;
/// The same for a search that has no hope of finishing.
const HOPELESS_SHARE: f64 = 0.3;
/// The transitions of the prefixes that are timed, until one takes the given part of the search's time.
const PREFIXES: [usize; 3] = [1 << 13, 1 << 16, 1 << 19];
const TELLING: f64 = 0.004;
/// The timing is given up after this part of the search's time.
const MOST_TIMING: f64 = 0.04;
/// The time of an analysis is taken to grow with this power of the size, and its prefixes to take half as long again.
const EXPONENT: f64 = 1.1;
const WITH_PREFIXES: f64 = 1.5;
/// The audit takes about this part of the search's time.
const AUDIT: f64 = 1.0 / 32.0;
/// The seconds that it takes to free a byte of the search's memory, to save one, and to export a transition.
const FREEING: f64 = 2e-10;
const SAVING: f64 = 4e-9;
const EXPORTING: f64 = 2e-7;

pub struct Reserve<'a> {
    check: &'a Check,
    plan: &'a Plan,
    /// How long the search took to its first states. The machines that explain and audit each take as long again.
    start_up: Option<Duration>,
    /// The transitions of the prefix that was timed, and the seconds that it took.
    timed: Option<(usize, f64)>,
    next_look: Duration,
}

impl<'a> Reserve<'a> {
    pub fn new(check: &'a Check, plan: &'a Plan) -> Self {
        Self { check, plan, start_up: None, timed: None, next_look: Duration::ZERO }
    }

    /// Whether a search that began `elapsed` ago should stop now. It is quick, except once.
    pub fn is_reached(&mut self, pts: &Pts, elapsed: Duration, is_hopeless: bool) -> bool {
        let start_up = *self.start_up.get_or_insert(elapsed);
        let Some(time) = self.plan.options.budget.time else { return false };
        let share = if is_hopeless { HOPELESS_SHARE } else { LEAST_SHARE };
        // Runs that were asked for have half of the time, and share it with the analysis.
        if elapsed < time.mul_f64(share).max(self.next_look) || self.check.sampling.is_requested() {
            return false;
        }
        self.next_look = elapsed + time / 256;
        let (size, seconds) = self.timed.unwrap_or_else(|| self.time_analysis(pts, time));
        self.timed = Some((size, seconds));
        let analysis = WITH_PREFIXES * seconds * (pts.transitions() as f64 / size as f64).powf(EXPONENT);
        let per_byte = FREEING + if self.plan.options.storage.save.is_some() { SAVING } else { 0.0 };
        let runs = AUDIT * elapsed.as_secs_f64() + 2.0 * start_up.as_secs_f64();
        let files = per_byte * search::resident() as f64 + self.check.export_time(pts).as_secs_f64();
        self.plan.clock.left(Phase::Analysis).is_some_and(|left| left.as_secs_f64() <= analysis + runs + files)
    }

    fn time_analysis(&self, pts: &Pts, time: Duration) -> (usize, f64) {
        let (clock, deadline) = (&self.plan.clock, Instant::now() + time.mul_f64(MOST_TIMING));
        let mut timed = (1, 0.0);
        for size in PREFIXES.into_iter().filter(|&size| pts.has_prefix(size)) {
            let began = Instant::now();
            // The search stops if the process comes near its budget.
            let work = |budget: &Budget| self.analyse(&pts.prefix(size), &budget.less(budget.memory / 2));
            if search::resident() + size * 256 > clock.memory() - clock.memory() / 8 {
                break;
            }
            let is_finished = clock.analyse(Some(deadline), work).is_ok();
            timed = (size, began.elapsed().as_secs_f64());
            if !is_finished || timed.1 >= TELLING * time.as_secs_f64() {
                break;
            }
        }
        timed
    }

    /// Does the work of a report, and drops the results.
    fn analyse(&self, pts: &Pts, budget: &Budget) {
        let (prepared, questions) = (&self.plan.prepared, &self.check.questions);
        let options = analysis::Options { exact: false, ..questions.options(true) };
        analysis::unexplored(pts, budget);
        for resolved in &prepared.properties {
            analysis::analyse(pts, &resolved.property, options, budget);
        }
        for named in prepared.measures() {
            _ = Evaluation { pts, measure: &named.measure, options, wants_values: false, has_root: false }.run(budget);
        }
        if questions.distribution.is_some() {
            analysis::final_values(pts, prepared.program.watches.has_records(), false, budget);
        }
    }
}

impl Check {
    /// About how long the exports of a system take. They are always written whole.
    pub(super) fn export_time(&self, pts: &Pts) -> Duration {
        Duration::from_secs_f64(EXPORTING * (self.outputs.exports.len() * pts.transitions()) as f64)
    }
}
