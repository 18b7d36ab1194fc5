//! Advises what to try next when a verdict is unknown.
//!
//! Every unknown property gets at least one piece of advice.

use super::{Growth, PropertyReport, Report, SearchSummary, StoppedBy, Verdict, number};

/// A failed property whose interval is wider than this is told what keeps it so.
const WIDE: f64 = 0.01;
pub(super) const INDEPENDENCE: &str =
    "make the program independent of its surroundings: pass it a clock, and use ordered collections";

impl Report {
    /// Gives each unknown property at least one piece of advice, the most promising first.
    pub(crate) fn advise(&mut self) {
        self.advise_on_measures();
        for index in 0..self.properties.len() {
            if self.properties[index].verdict == Verdict::Unknown {
                self.properties[index].advice = self.advice(&self.properties[index]);
            } else if self.properties[index].violation.iter().any(|it| it.upper - it.lower > WIDE)
                && self.properties[index].verdict == Verdict::Fail
            {
                self.properties[index].narrowing = self.growth.iter().flat_map(Growth::advice).collect();
            }
        }
    }

    fn advice(&self, property: &PropertyReport) -> Vec<String> {
        let mut advice = Vec::new();
        if self.search.is_void {
            return vec!["report the warning above as a fault of surely".to_owned()];
        }
        if property.is_unconfirmed {
            return vec!["give the check more --time or --memory, and do not interrupt it".to_owned()];
        }
        if self.search.complete
            && property.limitation.is_none()
            && self.warnings.iter().any(|it| it.contains(&format!("`{}` depends on", property.name)))
        {
            return vec![INDEPENDENCE.to_owned()];
        }
        let lost: f64 = self.unsupported.iter().map(|unsupported| unsupported.probability).sum();
        if let Some(worst) = self.unsupported.first().filter(|_| lost > property.max_violation) {
            let place = worst.at.as_ref().map_or(String::new(), |at| format!(" at {at}"));
            advice.push(format!(
                "avoid or stub out what cannot be followed{place}; searching longer does not get past it"
            ));
        }
        let small = property.violation.as_ref().map(|violation| violation.upper).filter(|&upper| upper <= 1e-3);
        if let Some(upper) = small {
            let threshold = 10f64.powi(upper.max(1e-300).log10().floor() as i32 + 1);
            advice
                .push(format!("accept a small risk: it passes with --max-violation {}", number::roughly(threshold, 1)));
        }
        let search = &self.search;
        let further = search.further();
        advice.extend(self.growth.iter().flat_map(Growth::advice));
        advice.extend(further.map(str::to_owned));
        let has_frontier = !search.stored && search.stopped_by != StoppedBy::Exhausted;
        if has_frontier && small.is_none() && property.violation.is_some() && property.estimate.is_none() {
            let aim = if search.has_schedulers { "try more random schedules" } else { "estimate the unexplored part" };
            advice.push(format!("{aim} with --sample 100000"));
        }
        if advice.is_empty() {
            advice.push("remove what keeps the search from completing, such as a depth limit".to_owned());
        }
        advice
    }
}

impl SearchSummary {
    /// What would let the search or its analysis go further.
    pub(super) fn further(&self) -> Option<&'static str> {
        match self.stopped_by {
            StoppedBy::Exhausted if self.complete => Some("give the analysis more --memory or --time"),
            _ if self.stored && !self.complete => {
                Some("explore further: `surely check --resume` continues a saved search")
            }
            StoppedBy::Exhausted => None,
            StoppedBy::Memory => Some("raise --memory, or check a smaller instance"),
            StoppedBy::Time => Some("raise --time; with --save and --resume no work is lost"),
            StoppedBy::States => Some("raise --max-states"),
            StoppedBy::Precision => Some("search on with a smaller --precision; 0 never stops"),
            StoppedBy::Verdict => Some("leave out --fail-fast"),
            StoppedBy::Interrupt => Some("let it run longer; with --save and --resume no work is lost"),
        }
    }
}

impl Growth {
    fn advice(&self) -> Vec<String> {
        let draws = self.draws.iter().map(|draw| {
            let values =
                if draw.values > 1 << 32 { "too many".to_owned() } else { number::grouped(draw.values as usize) };
            format!("{} ({values} values, {})", draw.at, number::counted(draw.times as usize, "time"))
        });
        let variables = self.variables.iter().map(|variable| {
            let at = variable.at.as_ref().map_or(String::new(), |at| format!(" at {at}"));
            format!(
                "`{}`{at} ({} values in {})",
                variable.name,
                variable.values,
                number::counted(self.runs as usize, "run")
            )
        });
        let sentence = |start: &str, items: Vec<String>, end: &str| {
            (!items.is_empty()).then(|| format!("{start} {}; {end}", items.join(", ")))
        };
        let draws = sentence(
            "the draws that multiply the states are at",
            draws.collect(),
            "make fewer or smaller ones, or fix them with --pin",
        );
        let variables = sentence(
            "the states differ most in",
            variables.collect(),
            "keep only what later code needs, such as a count in place of a history",
        );
        draws.into_iter().chain(variables).collect()
    }
}
