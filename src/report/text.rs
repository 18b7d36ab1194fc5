//! The report for a terminal. The answer comes first, in words.
//!
//! A list that is cut says so, and the JSON form has it whole.

use std::fmt::{self, Display, Formatter};

use super::number::{self, counted};
use super::outline::{self, Line};
use super::{Distribution, MeasureReport, PropertyReport, Report, SearchSummary, Trace, Verdict, escape, words};

/// Longer lists are cut here; the JSON form has them whole.
const STEP_LIMIT: usize = 40;
const VALUE_LIMIT: usize = 60;
const PLACE_LIMIT: usize = 10;

/// The length of the bar of the most probable value.
const BAR: f64 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Off,
    On,
}

pub(super) const BOLD: &str = "1";
pub(super) const FAINT: &str = "2";

impl Verdict {
    pub(super) fn style(self) -> &'static str {
        match self {
            Self::Pass => "1;32",
            Self::Unknown => "1;33",
            Self::Fail => "1;31",
        }
    }
}

impl Colour {
    pub(super) fn paint(self, style: &str, text: impl Display) -> String {
        match self {
            Self::Off => text.to_string(),
            Self::On => format!("\x1b[{style}m{text}\x1b[0m"),
        }
    }
}

impl Report {
    pub(crate) fn to_text(&self, colour: Colour) -> String {
        fmt::from_fn(|out| Page { out, colour, margin: 0 }.report(self)).to_string()
    }

    /// One measure's part of the text.
    pub(super) fn measure_text(&self, measure: &MeasureReport) -> String {
        let margin = word(measure.verdict).len() + 2;
        fmt::from_fn(|out| Page { out, colour: Colour::Off, margin }.measure(measure, &self.search)).to_string()
    }

    /// The text without the assumptions and the last line, as a suite shows it.
    pub(super) fn findings_text(&self) -> String {
        fmt::from_fn(|out| Page { out, colour: Colour::Off, margin: 0 }.findings(self)).to_string()
    }

    /// One property's part of the text.
    pub(super) fn property_text(&self, property: &PropertyReport) -> String {
        let margin = property.verdict.word().len() + 2;
        fmt::from_fn(|out| Page { out, colour: Colour::Off, margin }.property(property, &self.search)).to_string()
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_text(Colour::Off))
    }
}

struct Page<'a, 'b> {
    out: &'a mut Formatter<'b>,
    colour: Colour,
    /// The column where text starts, to the right of the verdicts.
    margin: usize,
}

impl Page<'_, '_> {
    fn findings(&mut self, report: &Report) -> fmt::Result {
        let verdicts = report.verdicts().map(Some).chain(report.measures.iter().map(|measure| measure.verdict));
        self.margin = verdicts.map(|verdict| word(verdict).len() + 2).max().unwrap_or(0);
        for property in &report.properties {
            self.property(property, &report.search)?;
            writeln!(self.out)?;
        }
        for measure in &report.measures {
            self.measure(measure, &report.search)?;
            writeln!(self.out)?;
        }
        self.margin = 0;
        if let Some(distribution) = &report.distribution {
            self.distribution(distribution, &report.search)?;
        }
        self.unexplored(report)
    }

    fn report(&mut self, report: &Report) -> fmt::Result {
        self.findings(report)?;
        if !report.assumptions.is_empty() {
            self.heading("assumptions")?;
            report.assumptions.iter().try_for_each(|assumption| self.line(&format!("  {assumption}")))?;
            writeln!(self.out)?;
        }
        if !report.search.reductions.is_empty() {
            let names: Vec<_> = report.search.reductions.iter().map(String::as_str).collect();
            self.line(&format!("reductions: {}", names.join(", ")))?;
        }
        let risk = report
            .search
            .collision_risk
            .map(|risk| format!("; fingerprint collision risk {}", number::roughly(risk, 1)));
        let effort = self.colour.paint(FAINT, format!("({}{})", report.search.effort(), risk.unwrap_or_default()));
        writeln!(self.out, "{} {effort}", self.colour.paint(BOLD, report.tally()))
    }

    fn line(&mut self, text: &str) -> fmt::Result {
        writeln!(self.out, "{:margin$}{}", "", escape::line(text), margin = self.margin)
    }

    fn heading(&mut self, text: &str) -> fmt::Result {
        writeln!(self.out, "{}", self.colour.paint(BOLD, escape::line(text)))
    }

    /// The line with a verdict and a name.
    fn title(&mut self, verdict: Option<Verdict>, name: &str) -> fmt::Result {
        let style = verdict.map_or(BOLD, Verdict::style);
        let verdict = format!("{:margin$}", word(verdict).to_uppercase(), margin = self.margin);
        write!(self.out, "{}", self.colour.paint(style, verdict))?;
        self.heading(name)
    }

    fn measure(&mut self, measure: &MeasureReport, search: &SearchSummary) -> fmt::Result {
        self.title(measure.verdict, &measure.name)?;
        self.line(&format!("{} ({})", measure.answer(), search.extent()))?;
        measure.details().iter().try_for_each(|detail| self.line(detail))?;
        measure.advice.iter().try_for_each(|advice| self.line(&format!("next: {advice}")))?;
        if let Some((heading, trace)) = measure.trace() {
            writeln!(self.out)?;
            self.line(&heading)?;
            self.trace(trace)?;
        }
        Ok(())
    }

    fn property(&mut self, property: &PropertyReport, search: &SearchSummary) -> fmt::Result {
        self.title(Some(property.verdict), &property.name)?;
        self.line(&format!("{} ({})", property.answer(), search.extent()))?;
        property.details(search).iter().try_for_each(|detail| self.line(detail))?;
        property
            .advice
            .iter()
            .chain(&property.narrowing)
            .try_for_each(|advice| self.line(&format!("next: {advice}")))?;
        if let Some((heading, trace)) = property.trace() {
            writeln!(self.out)?;
            self.line(&heading)?;
            self.trace(trace)?;
        }
        Ok(())
    }

    fn trace(&mut self, trace: &Trace) -> fmt::Result {
        let lines = outline::of(trace, STEP_LIMIT);
        let steps = || lines.iter().filter_map(Line::run).map(|run| run.step);
        let threads = column_width(steps().filter_map(|step| step.thread.as_deref().map(escape::line)));
        let (threads, width) = (if threads > 0 { threads + 2 } else { 0 }, column_width(steps().map(|step| &step.at)));
        for line in &lines {
            self.line(&match line {
                Line::Remark(remark) => format!("  {remark}"),
                Line::Steps(run) => {
                    let thread = run.step.thread.as_deref().map(|name| escape::line(name) + "  ").unwrap_or_default();
                    let times = run.repeats().map(|times| format!(" {times}")).unwrap_or_default();
                    format!("  {thread:threads$}{:width$}  {}{times}", run.step.at, run.step.timed_text())
                }
            })?;
        }
        trace.replay.iter().try_for_each(|replay| self.line(&format!("replay: {replay}")))
    }

    fn distribution(&mut self, distribution: &Distribution, search: &SearchSummary) -> fmt::Result {
        self.heading(&format!(
            "distribution of {} ({})",
            distribution.of,
            counted(distribution.values.len(), "value")
        ))?;
        search.spread().iter().try_for_each(|spread| self.line(&format!("  {spread}")))?;
        let shown = distribution.most_probable(VALUE_LIMIT);
        let values: Vec<_> = shown.iter().map(|row| escape::line(&words::final_value(&row.value))).collect();
        let probabilities: Vec<_> = shown.iter().map(|row| number::bounds(&row.probability)).collect();
        let (value_width, probability_width) = (column_width(&values), column_width(&probabilities));
        let largest = shown.iter().map(|row| row.probability.lower).fold(f64::MIN_POSITIVE, f64::max);
        for ((row, value), probability) in shown.iter().zip(values).zip(probabilities) {
            let bar = "█".repeat((row.probability.lower / largest * BAR).round() as usize);
            self.line(format!("  {value:value_width$}  {probability:probability_width$}  {bar}").trim_end())?;
        }
        if shown.len() < distribution.values.len() {
            let rest = number::grouped(distribution.values.len() - shown.len());
            self.line(&format!("  … {rest} more, none more probable than these (--json has them)"))?;
        }
        if let Some(mean) = &distribution.mean {
            self.line(&format!("  mean {}", number::bounds(mean)))?;
        }
        writeln!(self.out)
    }

    fn unexplored(&mut self, report: &Report) -> fmt::Result {
        let Some(remainder) = report.search.remainder() else { return Ok(()) };
        self.heading(&remainder)?;
        let lost = report.unsupported.iter().map(|lost| (lost.at.as_deref().unwrap_or_default(), lost.sentence()));
        let waiting = report.frontier.iter().take(3).map(|place| {
            (
                place.at.as_str(),
                format!("not searched yet (probability about {})", number::roughly(place.probability, 2)),
            )
        });
        let rows: Vec<_> = lost.take(PLACE_LIMIT).chain(waiting).collect();
        let width = column_width(rows.iter().map(|(at, _)| at));
        rows.iter().try_for_each(|(at, what)| self.line(&format!("  {at:width$}  {what}")))?;
        if report.unsupported.len() > PLACE_LIMIT {
            self.line(&format!("  … {} more (--json has them)", report.unsupported.len() - PLACE_LIMIT))?;
        }
        writeln!(self.out)
    }
}

/// A measure without a comparison has no verdict.
fn word(verdict: Option<Verdict>) -> &'static str {
    verdict.map_or("value", Verdict::word)
}

/// Wide enough for the cells, but one very long cell does not push all the others aside.
pub(super) fn column_width<T: AsRef<str>>(cells: impl IntoIterator<Item = T>) -> usize {
    cells.into_iter().map(|cell| cell.as_ref().chars().count()).max().unwrap_or(0).min(48)
}
