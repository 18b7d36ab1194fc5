//! Estimates from plain runs, for the measures that a search has left wide.
//!
//! An estimate lies within the proven bounds, and never decides a verdict. It can only take back bounds that rest on an
//! assumption about the unexplored runs.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::analysis::measure::Samples;
use crate::check::clock::Phase;
use crate::check::limits::OBSERVATION_BYTES;
use crate::check::reporting::Analysed;
use crate::check::{Check, Error, Sampling, Session};
use crate::jvm::Scheduler;
use crate::jvm::comparisons::Recording;
use crate::program::{Limits, Rest, Script};
use crate::pts::Interval;
use crate::report::{Bounds, Estimate, Method};
use crate::search::{self, ModelError, StopReason};

/// Without `--sample`, at most so many runs are made, for a quarter as long as the search took within this range.
const MOST_RUNS: u64 = 100_000;
const TIME: std::ops::RangeInclusive<Duration> = Duration::from_millis(500)..=Duration::from_secs(10);
/// Without `--sample-steps`, a run is cut off after this many draws.
const STEPS: u64 = 1 << 20;
/// A step stands for this many calls and loop iterations.
const STEP_TICKS: u64 = 10_000;

impl Check {
    /// Runs are made if they were asked for, or if they share the time with the search because that `is_automatic`.
    pub(in crate::check) fn estimate_measures(
        &self,
        Analysed { report, plan, record, .. }: &mut Analysed,
        is_automatic: bool,
        session: &mut Session,
    ) -> Result<(), Error> {
        let is_wide = |it: &Bounds| {
            !it.is_infinite() && it.upper - it.lower > 1e-6 * it.lower.abs().min(it.upper.abs()).clamp(1e-6, f64::MAX)
        };
        let measures = plan.prepared.measures();
        let open = report.measures.iter_mut().zip(&measures).filter(|(it, _)| it.error.is_none() && is_wide(&it.value));
        let mut open: Vec<_> =
            open.map(|(it, named)| (it, Samples::new(&named.measure, plan.prepared.atoms()))).collect();
        let is_wanted = self.sampling.is_requested() || is_automatic && record.stopped_by != StopReason::Interrupt;
        // Runs follow one scheduler, and say nothing of the others.
        let rules = plan.prepared.program.interleaving();
        let has_other_schedulers = rules.scheduler != Scheduler::Uniform;
        let is_wanted = is_wanted && !(has_other_schedulers && rules.expects_threads);
        if open.is_empty() || !is_wanted || plan.clock.is_over(Phase::Extras) || !plan.has_room_for_machine() {
            return Ok(());
        }
        let time = match plan.search_options.time {
            Some(time) => Some(time / 8).min(plan.clock.left(Phase::Extras).map(|left| left / 2)),
            None => is_automatic.then(|| (record.searched / 4).clamp(*TIME.start(), *TIME.end())),
        };
        let mut machine = plan.prepared.sampling_machine(Recording::Nothing).map_err(Error::new)?;
        let (began, steps) = (Instant::now(), self.sampling.steps.unwrap_or(STEPS));
        let room = plan.options.budget.memory.saturating_sub(search::resident());
        let ticks = steps.saturating_mul(STEP_TICKS);
        let limits = Limits {
            draws: steps,
            observations: (steps as usize).min(room / OBSERVATION_BYTES),
            program_ticks: ticks,
            library_ticks: ticks,
            deadline: time.map(|time| began + 2 * time),
            ..Limits::NONE
        };
        let mut runs = 0;
        while runs < self.sampling.runs.unwrap_or(MOST_RUNS)
            && (runs == 0 || time.is_none_or(|time| began.elapsed() < time))
            && !session.stop.load(Ordering::Relaxed)
        {
            let seed = xxh3_64_with_seed(&[&runs.to_le_bytes()[..], b"measure"].concat(), plan.options.seed);
            match machine.run(&mut Script::new(&[], Rest::Random(seed)), &limits) {
                Ok(_) if has_other_schedulers && machine.vm().has_threads() => return Ok(()),
                Ok(_) => open.iter_mut().for_each(|(_, samples)| samples.add(&machine.word)),
                Err(ModelError::Unusable(cause)) => return Err(Error::new(cause)),
                Err(_) => break,
            }
            runs += 1;
        }
        let confidence = self.sampling.confidence.unwrap_or(Sampling::DEFAULT_CONFIDENCE);
        for (measure, samples) in open {
            measure.estimate = samples.estimate(1.0 - confidence).map(|(value, interval)| {
                let proven = Interval { lower: measure.value.lower, upper: measure.value.upper };
                if measure.assumption.is_some() && samples.contradict(proven, 1.0 - confidence) {
                    let name = &measure.name;
                    session.warn(format!(
                        "random runs contradict what the bounds on `{name}` assume, so those are taken back"
                    ));
                    measure.void();
                }
                let proven = &measure.value;
                let [value, lower, upper] =
                    [value, interval.lower, interval.upper].map(|it| it.clamp(proven.lower, proven.upper));
                Estimate { value, lower, upper, confidence, runs, method: Method::Sampling, sampled_upper: None }
            });
        }
        Ok(())
    }
}
