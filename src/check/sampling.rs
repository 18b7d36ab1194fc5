//! The runs that follow a search, and what they add to its report.
//!
//! Runs may raise a lower bound and fail a property. They never lower an upper bound, or pass one.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::audit::Auditor;
use super::clock::Phase;
use super::reporting::Analysed;
use super::sample::Estimator;
use super::{Check, Error, Session};
use crate::analysis::{FrontierPaths, SearchHints};
use crate::pts::Interval;
use crate::report::{Bounds, Holds, Sample};
use crate::search::{self, StopReason};

/// Runs start from the frontier if that is at most this probable. Otherwise the way there costs more than it saves.
const MOST_FRONTIER: f64 = 0.75;
/// Without `--time`, runs go on for a quarter as long as the search took, within this range.
const UNTIMED: std::ops::RangeInclusive<Duration> = Duration::from_secs(2)..=Duration::from_secs(30);
/// The first round is this long. Later ones grow with the time so far, up to the second length.
const ROUNDS: std::ops::RangeInclusive<Duration> = Duration::from_millis(10)..=Duration::from_millis(250);
/// An interval narrower than this needs no estimate, unless a number of runs was given.
const NARROW: f64 = 1e-12;

impl Check {
    /// Makes the runs that follow a search, and adds to the report what all runs have shown.
    pub(super) fn add_samples(
        &self,
        analysed: &mut Analysed,
        estimator: &mut Estimator,
        auditor: &mut Auditor,
        session: &mut Session,
    ) -> Result<(), Error> {
        estimator.check()?;
        if analysed.report.search.complete || (!estimator.is_automatic && !self.sampling.is_requested()) {
            return Ok(());
        }
        let is_wide = |bounds: &Bounds| bounds.upper - bounds.lower > NARROW || self.sampling.runs.is_some();
        let wide: Vec<_> =
            analysed.report.properties.iter().map(|it| it.violation.as_ref().is_some_and(is_wide)).collect();
        estimator.end_search(|index| wide[index]);
        let is_ended_by_user = match analysed.record.stopped_by {
            StopReason::Interrupt => true,
            StopReason::Verdict => estimator.is_automatic,
            StopReason::Precision => estimator.is_automatic && analysed.report.unsupported.is_empty(),
            _ => false,
        };
        let has_room = !estimator.is_automatic || estimator.has_threads() || analysed.plan.has_room_for_machine();
        if wide.contains(&true) && !is_ended_by_user && has_room {
            analysed.plan.clock.sampling(|| self.sample_after_search(analysed, estimator, session));
            estimator.check()?;
        }
        estimator.dismiss_threads();
        search::return_free_pages();

        let Analysed { report, plan, searched_lower, .. } = analysed;
        for (index, &is_wide) in wide.iter().enumerate() {
            if let Some(run) = estimator.violation(index).filter(|_| report.properties[index].holds != Holds::No) {
                auditor.runs += 1;
                if !self.add_violation((report, index), run, plan, auditor)? {
                    let replay = self.replay_of(run, &plan.prepared.program);
                    session.warn(format!(
                        "a random run violated `{}`, but not when it was repeated: {replay}",
                        report.properties[index].name
                    ));
                }
            }
            let property = &mut report.properties[index];
            let Some(&Bounds { lower, upper, .. }) = property.violation.as_ref().filter(|_| is_wide) else {
                continue;
            };
            let searched = Interval { lower: searched_lower.get(index).copied().unwrap_or(0.0), upper };
            property.estimate = estimator.estimate(index, searched, Interval { lower, upper });
        }
        Ok(())
    }

    fn sample_after_search(&self, analysed: &Analysed, estimator: &mut Estimator, session: &mut Session) {
        let (Analysed { report, plan, record, pts, .. }, stop) = (analysed, Arc::clone(&session.stop));
        let began = Instant::now();
        // The estimates of measures come after these runs, and take an eighth of `--time`.
        let for_measures = plan.search_options.time.filter(|_| !report.measures.is_empty()).unwrap_or_default() / 8;
        let left = plan.clock.left(Phase::Search).unwrap_or_default().saturating_sub(for_measures);
        let deadline = match (plan.search_options.time, estimator.is_automatic) {
            (Some(time), _) => Some(began + left.max(time / 32)).min(plan.clock.part_of(Phase::Extras, 0.9)),
            (None, true) => Some(began + (record.searched / 4).clamp(*UNTIMED.start(), *UNTIMED.end())),
            (None, false) => None,
        };
        if let Some(pts) = pts.as_ref().filter(|_| report.search.unexplored <= MOST_FRONTIER && !estimator.only_hunts())
        {
            let hints = SearchHints::new(&plan.prepared.formulas());
            // Without these paths, runs start from the beginning.
            let half = deadline.map(|deadline| began + deadline.saturating_duration_since(began) / 2);
            let paths = plan.clock.analyse(half, |budget| FrontierPaths::new(pts, |it| !hints.is_decided(it), budget));
            if let Some(paths) = paths.ok().filter(|paths| paths.probability > 0.0) {
                estimator.start_from_frontier(paths, &plan.prepared.program);
            }
        }
        let must_fail =
            |index: usize| self.questions.every_path || plan.prepared.properties[index].property.threshold.is_zero();
        loop {
            let left = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            let length =
                (began.elapsed() / 2).clamp(*ROUNDS.start(), *ROUNDS.end()).max(estimator.share.least_round).min(left);
            // A run may take as long as all the rounds before it, so that one which never ends leaves time for others.
            let cut_off = if estimator.is_automatic {
                deadline.min(Some(Instant::now() + began.elapsed() + 16 * length))
            } else {
                deadline
            };
            let is_over = left.is_zero() || stop.load(Ordering::Relaxed) || !estimator.round(length, cut_off);
            let has_failed =
                || (0..report.properties.len()).any(|index| must_fail(index) && estimator.violation(index).is_some());
            let is_enough = || {
                estimator.is_precise()
                    || estimator.is_futile(report.search.unexplored)
                    || (plan.search_options.fail_fast && has_failed())
            };
            if is_over || (estimator.is_automatic && is_enough()) {
                break;
            }
            let violations = report.properties.iter().map(|property| property.violation.clone()).collect();
            let seconds = session.elapsed().as_secs_f64();
            session.console.progress(&Sample {
                seconds,
                states: report.search.states,
                resident: search::resident(),
                violations,
            });
        }
        let (Some(wanted), (made, cut_off)) = (self.sampling.runs, estimator.runs()) else { return };
        if made < wanted {
            session.warn(format!("sampling was stopped after {made} of {wanted} runs"));
        }
        if 2 * cut_off > made {
            session
                .warn(format!("{cut_off} of {made} sampled runs were cut off; --sample-steps lets runs go on longer"));
        }
    }
}
