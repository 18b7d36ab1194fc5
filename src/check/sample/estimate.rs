//! What all the runs so far say of each property, and whether more of them are worth making.
//!
//! An estimate always lies within the proven bounds.

use super::Estimator;
use super::series::Series;
use crate::check::Sampling;
use crate::check::audit::Disagreement;
use crate::pts::Interval;
use crate::report::{Estimate, Method, Report};

const ANYTHING: Interval = Interval { lower: 0.0, upper: 1.0 };
/// Runs contradict a search only if chance would make them do so less often than this.
const CONTRADICTION_RISK: f64 = 1e-12;
/// An estimate is precise once it is this narrow, and rests on so many violating runs.
const PRECISE_WIDTH: f64 = 1e-3;
const PRECISE_VIOLATIONS: u64 = 1_000;
/// After this many runs, and fruitless splitting, a violation is not expected any more.
const ENOUGH_RUNS: u64 = 1 << 23;
/// After this many runs it shows whether runs get further than the search did.
const TRIAL_RUNS: u64 = 64;

impl Estimator {
    /// Under the worst scheduler runs can find a violation, and say nothing of how likely it is.
    pub fn only_hunts(&self) -> bool {
        self.prepared.program.interleaving().has_adversary()
    }

    /// The estimate for a property, if runs have told anything. `searched` are the search's own bounds, which runs from
    /// the frontier add to. A violating run may have raised the `proven` ones above them.
    pub fn estimate(&self, property: usize, searched: Interval, proven: Interval) -> Option<Estimate> {
        if self.only_hunts() {
            return None;
        }
        let confidence = self.plan.confidence.unwrap_or(Sampling::DEFAULT_CONFIDENCE);
        let within = |value: f64| value.clamp(proven.lower, proven.upper);
        // Whether there is a second series depends on what the first has shown, so each has half of the risk.
        let risk = (1.0 - confidence) / if self.is_automatic { 2.0 } else { 1.0 };
        let intervals =
            self.series().filter(|it| it.checked_runs() > 0).map(|it| (it, it.interval(property, searched, risk)));
        let intervals: Vec<_> = intervals.collect();
        let lower = within(intervals.iter().map(|(_, it)| it.lower).fold(0.0, f64::max));
        let upper = within(intervals.iter().map(|(_, it)| it.upper).fold(1.0, f64::min)).max(lower);

        let by_splitting =
            self.splitting.estimate(property).filter(|(_, it)| self.is_rare(property) && it.upper >= lower);
        if let Some((value, found)) = by_splitting {
            let [value, low, high] = [value, found.lower, found.upper].map(|value| value.clamp(lower, upper));
            let (runs, method) = (self.splitting.runs, Method::Splitting);
            return Some(Estimate {
                value,
                lower: low,
                upper: high,
                confidence,
                runs,
                method,
                sampled_upper: Some(upper),
            });
        }

        let width = |it: &Interval| it.upper - it.lower;
        let (narrowest, _) = intervals.iter().min_by(|(_, one), (_, other)| width(one).total_cmp(&width(other)))?;
        let value =
            narrowest.value(property, searched).map_or(lower.midpoint(upper), |value| value.clamp(lower, upper));
        let (runs, method) = (intervals.iter().map(|(series, _)| series.checked_runs()).sum(), Method::Sampling);
        let is_news = upper - lower < 0.99 * (proven.upper - proven.lower);
        (is_news || !self.is_automatic).then_some(Estimate {
            value,
            lower,
            upper,
            confidence,
            runs,
            method,
            sampled_upper: None,
        })
    }

    /// A disagreement if the runs from the start violate a property far more often, or far less, than a report allows.
    pub fn contradiction(&self, report: &Report) -> Option<Disagreement> {
        report.properties.iter().enumerate().find_map(|(index, property)| {
            let (proven, tally) = (property.violation.as_ref()?, &self.from_start.tally);
            let Interval { lower, upper } = self.from_start.interval(index, ANYTHING, CONTRADICTION_RISK);
            let violation = self.violation(index);
            // Random schedules are some of the fair ones, and need not be the worst.
            let is_too_rare = upper < proven.lower && !self.only_hunts();
            (lower > proven.upper || is_too_rare || (violation.is_some() && proven.upper == 0.0)).then(|| {
                let (violating, name) = (tally.counts[index].violating, &property.name);
                let what = format!(
                    "{violating} of {} plain runs violate `{name}`, which the search's bounds do not allow",
                    tally.runs
                );
                Disagreement { run: violation.cloned().unwrap_or_default(), what }
            })
        })
    }

    /// Whether further runs would add little for any open property.
    pub fn is_precise(&self) -> bool {
        let Series { tally, .. } = self.current();
        (0..self.open.len()).filter(|&property| self.open[property]).all(|property| {
            let counts = tally.counts[property];
            // About the width of the interval, without the cost of computing it.
            let share = counts.violating as f64 / tally.runs as f64;
            let width = 10.0 * self.current().weight() * (share * (1.0 - share) / tally.runs as f64).sqrt();
            match self.is_rare(property) {
                _ if self.only_hunts() => counts.violating > 0 || tally.runs >= ENOUGH_RUNS,
                true if self.splitting.estimate(property).is_some() => self.splitting.is_precise(property),
                true => tally.runs >= ENOUGH_RUNS && self.splitting.is_fruitless(),
                false => {
                    tally.runs >= ENOUGH_RUNS || (counts.violating >= PRECISE_VIOLATIONS && width <= PRECISE_WIDTH)
                }
            }
        })
    }

    /// Whether runs fail to decide what the search has left open, as they do where the program cannot be followed.
    /// `unexplored` is the probability of leaving the explored part.
    pub fn is_futile(&self, unexplored: f64) -> bool {
        let (series, open) = (self.current(), (0..self.open.len()).filter(|&property| self.open[property]));
        let undecided =
            |property: usize| 1.0 - series.tally.counts[property].decided() as f64 / series.tally.runs as f64;
        let least = if self.from_frontier.is_some() { 1.0 } else { 0.9 * unexplored };
        series.tally.runs >= TRIAL_RUNS && !self.has_raised_limits && open.map(undecided).all(|share| share >= least)
    }

    /// How many of the runs that were asked for have been made, and how many of those were cut off.
    pub fn runs(&self) -> (u64, u64) {
        (self.current().tally.runs, self.current().cut_off)
    }
}
