//! The sentences that all forms of the report share.
//!
//! They are not escaped here, so each form must escape them.

use super::number::{self, counted};
use super::{
    Estimate, Holds, Method, PropertyReport, Report, SearchSummary, Step, StoppedBy, Trace, Unsupported, Verdict,
};

impl Verdict {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Unknown => "unknown",
            Self::Fail => "fail",
        }
    }
}

impl SearchSummary {
    /// `complete search, 14 states`.
    pub(super) fn extent(&self) -> String {
        let extent = match self.stopped_by {
            _ if self.is_void => "search contradicted by plain runs",
            _ if self.complete && self.stored => "complete chain",
            _ if self.complete => "complete search",
            StoppedBy::Exhausted if self.stored => "partly explored chain",
            StoppedBy::Exhausted => "partial search",
            StoppedBy::Memory => "memory budget reached",
            StoppedBy::Time => "time budget reached",
            StoppedBy::States => "state budget reached",
            StoppedBy::Precision => "precision reached",
            StoppedBy::Verdict => "stopped at the verdict",
            StoppedBy::Interrupt => "interrupted",
        };
        format!("{extent}, {}", counted(self.states, "state"))
    }

    /// `14 states, 22 transitions, 0.08 s`.
    pub(super) fn effort(&self) -> String {
        let (states, transitions) = (counted(self.states, "state"), counted(self.transitions, "transition"));
        let endless = if self.endless { "no run ends; " } else { "" };
        format!("{endless}{states}, {transitions}, {}", number::seconds(self.seconds))
    }

    /// What the intervals of a distribution span, if that is more than rounding and the unexplored part.
    pub(super) fn spread(&self) -> Option<&'static str> {
        self.has_schedulers.then_some("each interval reaches from the least under any fair scheduler to the greatest")
    }

    pub(super) fn remainder(&self) -> Option<String> {
        (!self.complete && !self.is_void).then(|| {
            let any = if self.has_schedulers { " under any scheduler" } else { "" };
            format!("runs of probability at most {} leave the explored part{any}", number::at_most(self.unexplored))
        })
    }
}

impl PropertyReport {
    /// The answer, in words.
    pub(super) fn answer(&self) -> String {
        let Some(violation) = &self.violation else {
            return match self.verdict {
                Verdict::Pass => "holds",
                Verdict::Fail => "does not hold",
                Verdict::Unknown => "the explored part does not decide it",
            }
            .to_owned();
        };
        let probability = number::bounds(violation);
        let (path, worst, every) = match self.has_schedulers {
            true => ("fair path", " under the worst fair scheduler", " under every fair scheduler"),
            false => ("path", "", ""),
        };
        let answer = match self.holds {
            Holds::Surely => return format!("holds on every {path}"),
            Holds::AlmostSurely if self.counterexample.is_some() => {
                return format!("holds with probability 1{every}, but not on every {path}");
            }
            Holds::AlmostSurely => return format!("holds with probability 1{every}"),
            Holds::No if violation.lower == 0.0 && violation.upper > 0.0 => {
                format!("violated with a positive probability, {probability}")
            }
            Holds::Unknown if self.is_unconfirmed => {
                format!("no violation confirmed; its probability is {probability}")
            }
            Holds::Unknown if self.counterexample.is_none() && violation.lower == 0.0 => {
                format!("no violation found; its probability is {probability}")
            }
            Holds::No | Holds::Unknown => format!("violated with probability {probability}"),
        };
        let answer = answer + worst;
        if self.max_violation > 0.0 {
            let allowed = self.max_fraction.clone().unwrap_or_else(|| number::as_given(self.max_violation));
            format!("{answer}; {allowed} is allowed")
        } else {
            answer
        }
    }

    /// What else is known, a sentence each.
    pub(super) fn details(&self, search: &SearchSummary) -> Vec<String> {
        let progress = self.progress.filter(|_| !search.complete && self.holds != Holds::Surely);
        let progress = progress.map(|progress| format!("progress {}", number::at_least(progress)));
        let least = self.least.as_ref().filter(|_| self.holds == Holds::No).map(number::bounds);
        let best = least.and_then(|least| match search.initial_states.map(|starts| counted(starts, "initial state")) {
            Some(starts) if self.has_schedulers => Some(format!(
                "that is from the worst of {starts}; from the best, under the best scheduler, it is {least}"
            )),
            Some(starts) => Some(format!("that is from the worst of {starts}; from the best it is {least}")),
            None => self.has_schedulers.then(|| format!("under the best fair scheduler it is {least}")),
        });
        [best, progress, self.estimate.map(Estimate::sentence), self.limitation.clone()].into_iter().flatten().collect()
    }

    /// The trace to show, under its heading.
    pub(super) fn trace(&self) -> Option<(String, &Trace)> {
        let (noun, trace) = match (&self.counterexample, &self.witness) {
            (Some(trace @ Trace { surroundings: Some(number), .. }), _) => {
                return Some((format!("counterexample in other surroundings (number {number})"), trace));
            }
            (Some(trace), _) if trace.sampled => ("counterexample found by sampling", trace),
            (Some(trace), _) if trace.loop_start.is_some() => ("counterexample that ends in a loop", trace),
            (Some(trace), _) => ("most probable counterexample", trace),
            (None, trace) => ("witness", trace.as_ref()?),
        };
        let probability = match trace.probability {
            ..1e-300 => "below 1e-300".to_owned(),
            probability => number::roughly(probability, 3),
        };
        let extent = if trace.loop_start.is_some() { " for one turn" } else { "" };
        Some((format!("{noun} (probability {probability}{extent})"), trace))
    }
}

impl Estimate {
    fn sentence(self) -> String {
        let (runs, value) = (counted(self.runs as usize, "run"), number::roughly(self.value, 3));
        let interval = number::interval(self.lower, self.upper);
        match self.method {
            Method::Sampling if self.value <= self.lower => {
                format!("estimate from {runs}, not proven: {interval} at confidence {}", self.confidence)
            }
            Method::Sampling => {
                format!("estimate from {runs}, not proven: about {value}, {interval} at confidence {}", self.confidence)
            }
            Method::Splitting => format!(
                "approximate estimate by splitting {runs}, not proven: about {value}, probably {interval}, for the ways of \
                 failing that it found; sampling gives at most {} for all",
                number::at_most(self.sampled_upper.unwrap_or(1.0))
            ),
        }
    }
}

impl Step {
    /// The text, after the time if there is one.
    pub(super) fn timed_text(&self) -> String {
        match self.time_ms {
            Some(time) => format!("[{time} ms] {}", self.text),
            None => self.text.clone(),
        }
    }
}

impl Unsupported {
    pub(super) fn sentence(&self) -> String {
        format!("{} (probability {})", self.what, number::at_most(self.probability))
    }
}

impl Report {
    /// `1 failed, 2 passed`.
    pub(super) fn tally(&self) -> String {
        let counts = [(Verdict::Fail, "failed"), (Verdict::Unknown, "unknown"), (Verdict::Pass, "passed")];
        let counts = counts.map(|(verdict, word)| (self.count(verdict), word));
        let parts: Vec<_> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}")).collect();
        let reported = self.measures.iter().filter(|measure| measure.verdict.is_none()).count();
        let parts = [parts, Vec::from_iter((reported > 0).then(|| format!("{reported} measured")))].concat();
        if parts.is_empty() { "no properties".to_owned() } else { parts.join(", ") }
    }

    pub(super) fn count(&self, verdict: Verdict) -> usize {
        self.verdicts().filter(|&it| it == verdict).count()
    }
}

/// A final value, quoted if it would otherwise be hard to see where it begins and ends.
pub fn final_value(value: &str) -> String {
    let is_bare = !value.is_empty() && value.trim() == value && !value.contains('\n');
    if is_bare { value.to_owned() } else { format!("\"{value}\"") }
}
