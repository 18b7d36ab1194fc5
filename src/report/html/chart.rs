//! A property's bounds over time, on a logarithmic scale.
//!
//! Positions are percentages, so the plot stretches with the window while its labels keep their size.

use std::fmt::{self, Formatter, Write};

use crate::report::number::{self, counted};
use crate::report::{Bounds, Sample};

const MOST_TICKS: i32 = 6;

/// The baseline stands for 0, which no logarithmic scale has. The lowest power of ten is this far down.
const LOWEST: f64 = 88.0;

/// Maps a probability to how far down the plot it lies.
struct Scale {
    /// The powers of ten from one tick to the next.
    stride: i32,
    ticks: i32,
}

impl Scale {
    fn reaching(smallest: f64) -> Self {
        let decades = (-smallest.log10()).ceil().max(1.0) as u32;
        let stride = decades.div_ceil(MOST_TICKS as u32);
        Self { stride: stride as i32, ticks: decades.div_ceil(stride) as i32 }
    }

    fn depth(&self, probability: f64) -> f64 {
        if probability > 0.0 { LOWEST * probability.log10().abs() / f64::from(self.stride * self.ticks) } else { 100.0 }
    }
}

/// Draws nothing unless the property's bounds are known at two moments or more.
pub fn draw(out: &mut Formatter<'_>, history: &[Sample], property: usize, threshold: f64) -> fmt::Result {
    let points: Vec<(&Sample, &Bounds)> =
        history.iter().filter_map(|sample| Some((sample, sample.violations.get(property)?.as_ref()?))).collect();
    let [(first, _), .., (last, _)] = points[..] else { return Ok(()) };
    let ends = points.iter().flat_map(|(_, bounds)| [bounds.lower, bounds.upper]);
    let scale = Scale::reaching(ends.chain([threshold]).filter(|&end| end > 0.0).fold(1.0, f64::min));
    // The final bounds get a short stretch of their own at the right.
    let span = (last.seconds - first.seconds).max(1e-9);
    let across = |sample: &Sample| 96.0 * (sample.seconds - first.seconds) / span;

    writeln!(out, r#"<h3>Bounds over time</h3><figure class="chart">"#)?;
    writeln!(out, r#"<svg role="img" aria-label="Bounds on the violation probability over time, on a log scale">"#)?;
    for tick in 0..=scale.ticks {
        let label = if tick == 0 { "1".to_owned() } else { format!("1e-{}", tick * scale.stride) };
        rule(out, "grid", LOWEST * f64::from(tick) / f64::from(scale.ticks), &label)?;
    }
    rule(out, "axis", 100.0, "0")?;
    if threshold > 0.0 {
        rule(out, "threshold", scale.depth(threshold), "")?;
    }
    for (share, anchor) in [(0.0, "start"), (0.5, "middle"), (1.0, "end")] {
        let (x, label) = (96.0 * share, number::roughly(span * share, 2));
        writeln!(out, r#"<text x="{x}%" y="100%" dy="18" text-anchor="{anchor}">{label} s</text>"#)?;
    }

    // Bounds stand until the next ones are known, so both lines are staircases.
    let staircase = |end: fn(&Bounds) -> f64| {
        let starts = points.iter().map(|(sample, bounds)| (across(sample), scale.depth(end(bounds))));
        let stops = points.iter().skip(1).map(|(sample, _)| across(sample)).chain([100.0]);
        starts.zip(stops).flat_map(|((start, depth), stop)| [(start, depth), (stop, depth)]).collect::<Vec<_>>()
    };
    let (lower, upper) = (staircase(|bounds| bounds.lower), staircase(|bounds| bounds.upper));
    writeln!(out, r#"<svg viewBox="0 0 100 100" preserveAspectRatio="none">"#)?;
    writeln!(out, r#"<polygon class="band" points="{}"/>"#, coordinates(upper.iter().chain(lower.iter().rev())))?;
    writeln!(out, r#"<polyline class="lower" points="{}"/>"#, coordinates(lower.iter()))?;
    writeln!(out, r#"<polyline class="upper" points="{}"/></svg>"#, coordinates(upper.iter()))?;
    for (sample, bounds) in &points {
        let (x, y) = (across(sample), scale.depth(bounds.upper));
        let title = format!("{}: {}", counted(sample.states, "state"), number::interval(bounds.lower, bounds.upper));
        writeln!(out, r#"<circle cx="{x:.2}%" cy="{y:.2}%" r="3"><title>{title}</title></circle>"#)?;
    }
    write!(
        out,
        r#"</svg><figcaption><span class="key upper">upper bound</span> <span class="key lower">lower bound</span>"#
    )?;
    if threshold > 0.0 {
        write!(out, r#" <span class="key threshold">threshold</span>"#)?;
    }
    writeln!(out, "</figcaption></figure>")
}

pub fn rule(out: &mut Formatter<'_>, class: &str, depth: f64, label: &str) -> fmt::Result {
    write!(out, r#"<line class="{class}" x2="100%" y1="{depth:.2}%" y2="{depth:.2}%"/>"#)?;
    writeln!(out, r#"<text x="-8" y="{depth:.2}%" dy="4" text-anchor="end">{label}</text>"#)
}

fn coordinates<'a>(points: impl Iterator<Item = &'a (f64, f64)>) -> String {
    points.fold(String::new(), |mut text, (x, y)| {
        _ = write!(text, "{x:.2},{y:.2} ");
        text
    })
}
