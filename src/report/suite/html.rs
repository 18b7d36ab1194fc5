//! The report of a suite as one HTML file: a list for each outcome, in which a test opens to show its own report.

use std::fmt::{self, Formatter};

use super::{Outcome, SuiteReport, TestReport};
use crate::report::html::{self, text};
use crate::report::number;

/// Failures are open from the start if there are at most this many. More would push the list out of sight.
const OPEN_FAILURES: usize = 2;

impl SuiteReport {
    pub fn to_html(&self) -> String {
        fmt::from_fn(|out| self.write_html(out)).to_string()
    }

    fn write_html(&self, out: &mut Formatter<'_>) -> fmt::Result {
        html::begin(out, &self.title, &self.tally(), &number::seconds(self.seconds))?;
        let ranked = self.ranked();
        let has_few_failures = ranked.iter().filter(|test| test.outcome < Outcome::Unknown).count() <= OPEN_FAILURES;
        for group in ranked.chunk_by(|one, other| one.outcome == other.outcome) {
            let outcome = group[0].outcome;
            let open = if outcome < Outcome::Skipped || group.len() == ranked.len() { " open" } else { "" };
            let (heading, count) = (outcome.heading(), number::grouped(group.len()));
            writeln!(
                out,
                r#"<section><details class="tests"{open}><summary><h2 class="sentence">{heading} ({count})</h2></summary>"#
            )?;
            for test in group {
                row(out, test, has_few_failures && outcome < Outcome::Unknown)?;
            }
            writeln!(out, "</details></section>")?;
        }
        html::list(out, "Notes", &self.hints())?;
        html::list(out, "Warnings", &self.notes(|test| &test.warnings))?;
        html::list(out, "Assumptions", &self.notes(|test| &test.assumptions))?;
        html::end(out, "")
    }
}

fn row(out: &mut Formatter<'_>, test: &TestReport, is_open: bool) -> fmt::Result {
    let (badge, name, summary) = (html::badge(test.outcome.word()), text(&test.name), text(&test.summary));
    let line = format!(r#"{badge}<code>{name}</code> <span class="faint">{summary}</span>"#);
    if test.html.is_empty() {
        return writeln!(out, r#"<p class="test">{line}</p>"#);
    }
    let open = if is_open { " open" } else { "" };
    writeln!(out, "<details class=\"test\"{open}><summary>{line}</summary>\n{}</details>", test.html)
}
