//! The section of the HTML report on one measure.

use std::fmt;

use super::histogram::{self, Marks};
use super::{Page, badge, text};
use crate::report::{Distribution, MeasureKind, MeasureReport};

pub fn measure_badge(measure: &MeasureReport) -> String {
    badge(measure.verdict.map_or("value", |verdict| verdict.word()))
}

impl Page<'_, '_> {
    pub(super) fn measure(&mut self, index: usize, measure: &MeasureReport) -> fmt::Result {
        let id = format!("{}m{index}", self.prefix);
        writeln!(self.out, r#"<section id="{id}"><h2>{}{}</h2>"#, measure_badge(measure), text(&measure.name))?;
        if measure.measure != measure.name {
            writeln!(self.out, "<p><code>{}</code></p>", text(&measure.measure))?;
        }
        let (answer, extent) = (text(&measure.answer()), self.report.search.extent());
        writeln!(self.out, r#"<p class="answer">{answer} <span class="faint">({extent})</span></p>"#)?;
        for detail in measure.details() {
            writeln!(self.out, r#"<p class="sentence">{}</p>"#, text(&detail))?;
        }
        for advice in &measure.advice {
            writeln!(self.out, "<p><strong>Next:</strong> {}</p>", text(advice))?;
        }
        let result = Some(measure.value.lower).filter(|&lower| measure.value.upper - lower <= 1e-3 * lower.abs());
        let marks = match measure.kind {
            MeasureKind::Bias => {
                Marks { fair: measure.fairness.as_ref().map(|it| 1.0 / it.values as f64), ..Marks::default() }
            }
            kind => {
                let name = if kind == MeasureKind::Mean { "mean" } else { "quantile" };
                Marks { threshold: measure.threshold, result: result.map(|value| (name, value)), fair: None }
            }
        };
        match measure.bars.iter().map(|bar| Some((bar.number?, &bar.row.probability))).collect::<Option<Vec<_>>>() {
            Some(numbers) => histogram::draw(self.out, &numbers, marks)?,
            None => {
                let values = measure.bars.iter().map(|bar| bar.row.clone()).collect();
                self.bars(&Distribution { of: String::new(), values, mean: None })?;
            }
        }
        if let Some((heading, trace)) = measure.trace() {
            writeln!(self.out, "<h3>{}</h3>", text(&heading))?;
            self.trace(&id, trace)?;
        }
        writeln!(self.out, "</section>")
    }
}
