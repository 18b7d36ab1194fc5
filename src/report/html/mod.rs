//! The report as one HTML file with no script and no link to anything outside it.

mod chart;
mod diagram;
mod histogram;
mod layout;
mod measure;
mod source;
mod trace;

use std::fmt::{self, Formatter};

use super::escape::{line, markup};
use super::number::{self, counted};
use super::{Distribution, PropertyReport, Report, words};
use source::Marks;

const STYLE: &str = include_str!("style.css");

/// Longer lists are cut here; the JSON form has them whole.
const VALUE_LIMIT: usize = 500;
const PLACE_LIMIT: usize = 50;

/// Escapes text from the checked program or from a file, as one line of HTML.
pub(super) fn text(text: &str) -> String {
    markup(&line(text))
}

impl Report {
    /// The report as a page that works offline, as `--report FILE.html` writes it.
    pub fn to_html(&self) -> String {
        fmt::from_fn(|out| Page { out, report: self, prefix: "" }.document()).to_string()
    }

    /// The findings as sections of another page, whose ids all start with `prefix`.
    pub(super) fn html_sections(&self, prefix: &str) -> String {
        fmt::from_fn(|out| Page { out, report: self, prefix }.findings()).to_string()
    }
}

struct Page<'a, 'b> {
    out: &'a mut Formatter<'b>,
    report: &'a Report,
    /// What every id starts with.
    prefix: &'a str,
}

impl Page<'_, '_> {
    fn document(&mut self) -> fmt::Result {
        let report = self.report;
        begin(self.out, &report.target, &report.tally(), &report.search.effort())?;
        self.overview()?;
        list(self.out, "Warnings", &report.warnings)?;
        self.findings()?;
        report.figures.diagram.iter().try_for_each(|chain| diagram::draw(self.out, chain))?;
        list(self.out, "Assumptions", &report.assumptions)?;
        let risk = report
            .search
            .collision_risk
            .map(|risk| format!("The risk that two states shared a fingerprint is below {}.", number::at_most(risk)));
        end(self.out, &risk.unwrap_or_default())
    }

    fn findings(&mut self) -> fmt::Result {
        let report = self.report;
        report.properties.iter().enumerate().try_for_each(|(index, property)| self.property(index, property))?;
        report.measures.iter().enumerate().try_for_each(|(index, measure)| self.measure(index, measure))?;
        report.distribution.iter().try_for_each(|distribution| self.distribution(distribution))?;
        self.unexplored()
    }

    fn overview(&mut self) -> fmt::Result {
        if self.report.properties.len() + self.report.measures.len() < 2 {
            return Ok(());
        }
        writeln!(self.out, r#"<nav aria-label="Properties"><ul>"#)?;
        for (index, property) in self.report.properties.iter().enumerate() {
            let (badge, name, answer) =
                (badge(property.verdict.word()), text(&property.name), text(&property.answer()));
            writeln!(self.out, r##"<li>{badge}<span><a href="#p{index}">{name}</a>: {answer}</span></li>"##)?;
        }
        for (index, it) in self.report.measures.iter().enumerate() {
            let (badge, name, answer) = (measure::measure_badge(it), text(&it.name), text(&it.answer()));
            writeln!(self.out, r##"<li>{badge}<span><a href="#m{index}">{name}</a>: {answer}</span></li>"##)?;
        }
        writeln!(self.out, "</ul></nav>")
    }

    fn property(&mut self, index: usize, property: &PropertyReport) -> fmt::Result {
        let search = &self.report.search;
        let id = format!("{}p{index}", self.prefix);
        writeln!(
            self.out,
            r#"<section id="{id}"><h2>{}{}</h2>"#,
            badge(property.verdict.word()),
            text(&property.name)
        )?;
        if property.formula != property.name {
            writeln!(self.out, "<p><code>{}</code></p>", text(&property.formula))?;
        }
        let answer = text(&property.answer());
        writeln!(self.out, r#"<p class="answer">{answer} <span class="faint">({})</span></p>"#, search.extent())?;
        for detail in property.details(search) {
            writeln!(self.out, r#"<p class="sentence">{}</p>"#, text(&detail))?;
        }
        for advice in property.advice.iter().chain(&property.narrowing) {
            writeln!(self.out, "<p><strong>Next:</strong> {}</p>", text(advice))?;
        }
        if let Some((heading, trace)) = property.trace() {
            writeln!(self.out, "<h3>{heading}</h3>")?;
            self.trace(&id, trace)?;
        }
        chart::draw(self.out, &self.report.figures.history, index, property.max_violation)?;
        writeln!(self.out, "</section>")
    }

    fn distribution(&mut self, distribution: &Distribution) -> fmt::Result {
        let count = counted(distribution.values.len(), "value");
        writeln!(self.out, "<section><h2>Distribution of <code>{}</code></h2>", text(&distribution.of))?;
        let mean = distribution.mean.as_ref().map(|mean| format!(", with mean {}", number::bounds(mean)));
        let spread = self.report.search.spread().map(|spread| format!("; {spread}"));
        writeln!(self.out, "<p>{count}{}{}</p>", mean.unwrap_or_default(), spread.unwrap_or_default())?;
        let numbers = distribution.values.iter().map(|row| Some((row.value.trim().parse().ok()?, &row.probability)));
        if let Some(numbers) = numbers.collect::<Option<Vec<_>>>() {
            let result = distribution.mean.as_ref().map(|mean| ("mean", mean.lower));
            histogram::draw(self.out, &numbers, histogram::Marks { result, ..Default::default() })?;
        }
        self.bars(distribution)?;
        writeln!(self.out, "</section>")
    }

    /// A table with a bar for each value.
    fn bars(&mut self, distribution: &Distribution) -> fmt::Result {
        let shown = distribution.most_probable(VALUE_LIMIT);
        let full = shown.iter().map(|row| row.probability.upper).fold(f64::MIN_POSITIVE, f64::max);
        writeln!(self.out, r#"<table class="bars"><tr><th>Value</th><td></td><th>Probability</th></tr>"#)?;
        for row in &shown {
            let bounds = &row.probability;
            let (proven, possible) = (100.0 * bounds.lower / full, 100.0 * (bounds.upper - bounds.lower) / full);
            let bar = format!(r#"<i style="width:{proven:.2}%"></i><i class="open" style="width:{possible:.2}%"></i>"#);
            let (value, probability) = (text(&words::final_value(&row.value)), number::bounds(bounds));
            writeln!(
                self.out,
                "<tr><td><code>{value}</code></td><td><div>{bar}</div></td><td>{probability}</td></tr>"
            )?;
        }
        writeln!(self.out, "</table>")?;
        if shown.len() < distribution.values.len() {
            writeln!(self.out, r#"<p class="faint">The {VALUE_LIMIT} most probable values are shown.</p>"#)?;
        }
        Ok(())
    }

    fn unexplored(&mut self) -> fmt::Result {
        let report = self.report;
        let Some(remainder) = report.search.remainder() else { return Ok(()) };
        writeln!(self.out, r#"<section><h2>What is unexplored</h2><p class="sentence">{remainder}</p>"#)?;
        let lost = report.unsupported.iter().map(|lost| (lost.at.as_deref(), lost.what.as_str(), lost.probability));
        let waiting =
            report.frontier.iter().map(|place| (Some(place.at.as_str()), "not searched yet", place.probability));
        let id = format!("{}unexplored", self.prefix);
        let mut marks = Marks::new(&id, &report.figures.sources);
        writeln!(self.out, r#"<div class="beside"><ul class="steps">"#)?;
        for (at, what, probability) in lost.take(PLACE_LIMIT).chain(waiting.take(PLACE_LIMIT)) {
            let probability = number::roughly(probability, 2);
            let at = at.map(|at| marks.link(at, probability.clone())).unwrap_or_default();
            writeln!(
                self.out,
                r#"<li>{at} {} <span class="faint">(probability about {probability})</span></li>"#,
                text(what)
            )?;
        }
        writeln!(self.out, "</ul>")?;
        marks.listings(self.out)?;
        writeln!(self.out, "</div></section>")
    }
}

/// Writes all of a page that comes before its sections.
pub(super) fn begin(out: &mut Formatter<'_>, target: &str, tally: &str, effort: &str) -> fmt::Result {
    let target = text(target);
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{target}: {tally}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{target}</h1><p><strong>{tally}</strong> <span class="faint">({effort})</span></p></header>
<main>
"#
    )
}

/// Writes all of a page that comes after its sections.
pub(super) fn end(out: &mut Formatter<'_>, footnote: &str) -> fmt::Result {
    writeln!(out, "</main>\n<footer>surely {}. {footnote}</footer>\n</body>\n</html>", env!("CARGO_PKG_VERSION"))
}

pub(super) fn list(out: &mut Formatter<'_>, heading: &str, items: &[String]) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<section><h2>{heading}</h2><ul class="notes">"#)?;
    items.iter().try_for_each(|item| writeln!(out, "<li>{}</li>", markup(item)))?;
    writeln!(out, "</ul></section>")
}

pub(super) fn badge(word: &str) -> String {
    format!(r#"<span class="badge {word}">{}</span>"#, word.to_uppercase())
}
