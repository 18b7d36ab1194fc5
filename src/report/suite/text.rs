//! The report of a suite for a terminal: the failures one by one, and then the summary, which ends the output.

use std::fmt::{self, Formatter};

use super::{Outcome, SuiteReport, TestReport};
use crate::report::text::{BOLD, FAINT, column_width};
use crate::report::{Colour, Verdict, escape, number};

/// Longer lists are cut here; the other forms have them whole.
const DETAIL_LIMIT: usize = 20;
const ROW_LIMIT: usize = 40;
const NOTE_LIMIT: usize = 12;
const SUMMARY_LENGTH: usize = 200;

impl SuiteReport {
    pub fn to_text(&self, colour: Colour) -> String {
        fmt::from_fn(|out| self.write_text(out, colour)).to_string()
    }

    fn write_text(&self, out: &mut Formatter<'_>, colour: Colour) -> fmt::Result {
        let ranked = self.ranked();
        let is_alone = ranked.len() == 1;
        let detailed = ranked.iter().filter(|test| test.has_details || is_alone && test.outcome == Outcome::Unknown);
        for test in detailed.take(DETAIL_LIMIT) {
            writeln!(out, "{}", colour.paint(BOLD, escape::line(&test.name)))?;
            test.text.lines().try_for_each(|line| writeln!(out, "{}", format!("  {line}").trim_end()))?;
        }
        list(out, colour.paint(BOLD, "assumptions"), self.notes(|test| &test.assumptions), NOTE_LIMIT)?;
        list(out, colour.paint(BOLD, "warnings"), self.notes(|test| &test.warnings), NOTE_LIMIT)?;
        // The worst come last, where the reader's eye is.
        for group in ranked.chunk_by(|one, other| one.outcome == other.outcome).rev() {
            let outcome = group[0].outcome;
            let limit = if outcome.verdict() == Verdict::Fail { usize::MAX } else { ROW_LIMIT };
            if outcome.verdict() != Verdict::Pass {
                list(out, colour.paint(outcome.verdict().style(), outcome.heading()), rows(group), limit)?;
            }
        }
        self.hints().iter().try_for_each(|hint| writeln!(out, "note: {hint}"))?;
        let time = colour.paint(FAINT, format!("({})", number::seconds(self.seconds)));
        writeln!(out, "{} {time}", colour.paint(BOLD, self.tally()))
    }
}

fn rows(tests: &[&TestReport]) -> Vec<String> {
    let width = column_width(tests.iter().map(|test| &test.name));
    let row = |test: &&TestReport| {
        let summary: String = test.summary.chars().take(SUMMARY_LENGTH).take_while(|&it| it != '\n').collect();
        format!("{:width$}  {summary}{}", test.name, if summary.len() < test.summary.len() { "…" } else { "" })
    };
    tests.iter().map(row).collect()
}

fn list(out: &mut Formatter<'_>, heading: String, lines: Vec<String>, limit: usize) -> fmt::Result {
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(out, "{heading}")?;
    lines.iter().take(limit).try_for_each(|line| writeln!(out, "  {}", escape::lines(line).replace('\n', "\n  ")))?;
    if lines.len() > limit {
        writeln!(out, "  … {} more (--json and --report have them)", number::grouped(lines.len() - limit))?;
    }
    writeln!(out)
}
