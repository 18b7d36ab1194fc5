//! Draws a small chain from left to right, with one column for each distance from the initial state.
//!
//! It relies on the states of a [`Diagram`] being in breadth-first order.

use std::fmt::{self, Formatter};

use super::text;
use crate::report::{Diagram, DiagramState, number};

const RADIUS: f64 = 15.0;
const COLUMN: f64 = 140.0;
const ROW: f64 = 72.0;
const MARGIN: f64 = 70.0;

/// With more edges than this, probabilities are shown only on hover.
const LABELLED_EDGES: usize = 80;
const CAPTION_LENGTH: usize = 22;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn toward(self, other: Self, distance: f64) -> Self {
        self.between(other, distance / self.distance(other))
    }

    fn between(self, other: Self, share: f64) -> Self {
        Self { x: self.x + (other.x - self.x) * share, y: self.y + (other.y - self.y) * share }
    }

    fn distance(self, other: Self) -> f64 {
        (other.x - self.x).hypot(other.y - self.y)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{:.1} {:.1}", self.x, self.y)
    }
}

/// The centre of each state, and the far corner of the drawing. Breadth-first order keeps siblings together.
fn lay_out(diagram: &Diagram) -> (Vec<Point>, Point) {
    let mut columns = vec![usize::MAX; diagram.states.len()];
    let mut heights = vec![0; diagram.states.len()];
    let mut rows = Vec::new();
    for (index, state) in diagram.states.iter().enumerate() {
        let column = if index == 0 { 0 } else { columns[index] };
        columns[index] = column;
        rows.push(heights[column]);
        heights[column] += 1;
        for &(target, _) in &state.successors {
            columns[target] = columns[target].min(column + 1);
        }
    }
    let tallest = heights.iter().copied().max().unwrap_or(1);
    let centres: Vec<_> = (columns.iter().zip(rows))
        .map(|(&column, row)| Point {
            x: MARGIN + COLUMN * column as f64,
            y: MARGIN + ROW * (f64::from(row) + f64::from(tallest - heights[column]) / 2.0),
        })
        .collect();
    let right = centres.last().map_or(0.0, |last| last.x);
    (centres, Point { x: right + MARGIN * 1.3, y: 2.0 * MARGIN + ROW * f64::from(tallest - 1) })
}

pub fn draw(out: &mut Formatter<'_>, diagram: &Diagram) -> fmt::Result {
    let (centres, corner) = lay_out(diagram);
    writeln!(
        out,
        r#"<figure class="chain"><div class="scroll"><svg role="img" aria-label="The states and their transitions" width="{}" height="{}">
<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
<path class="edge" d="M{} {}h24"/>"#,
        corner.x,
        corner.y,
        MARGIN - RADIUS - 24.0,
        corner.y / 2.0
    )?;
    let labelled = diagram.states.iter().map(|state| state.successors.len()).sum::<usize>() <= LABELLED_EDGES;
    for (index, state) in diagram.states.iter().enumerate().filter(|(_, state)| !state.is_final) {
        for &(target, probability) in &state.successors {
            let (path, label) =
                if target == index { self_loop(centres[index]) } else { arc(centres[index], centres[target]) };
            let shown = number::roughly(probability, 3);
            writeln!(out, r#"<path class="edge" d="{path}"><title>{shown}</title></path>"#)?;
            if labelled && probability < 1.0 {
                writeln!(out, r#"<text class="weight" transform="translate({label})" dy="3">{shown}</text>"#)?;
            }
        }
    }
    diagram.states.iter().zip(centres).try_for_each(|(state, centre)| node(out, state, centre))?;
    let key = "A double ring is a final state. A dashed ring has successors that are unexplored.";
    writeln!(out, "</svg></div><figcaption>{key}</figcaption></figure>")
}

/// A path, and where its label goes. Edges that do not go right are bent, to pass the states in between.
fn arc(from: Point, to: Point) -> (String, Point) {
    let length = from.distance(to);
    let bend = if to.x > from.x { 0.0 } else { (36.0 + length / 8.0).min(1.8 * MARGIN) / length };
    let middle = from.between(to, 0.5);
    let control = Point { x: middle.x - (to.y - from.y) * bend, y: middle.y + (to.x - from.x) * bend };
    let (start, end) = (from.toward(control, RADIUS), to.toward(control, RADIUS + 1.0));
    let label = start.between(control, 0.4).between(control.between(end, 0.4), 0.4);
    (format!("M{start}Q{control} {end}"), label)
}

fn self_loop(centre: Point) -> (String, Point) {
    let start = Point { x: centre.x - 7.0, y: centre.y - RADIUS + 1.0 };
    (format!("M{start}c-14 -26 28 -26 14 0"), Point { x: centre.x + 26.0, y: centre.y - RADIUS - 12.0 })
}

fn node(out: &mut Formatter<'_>, state: &DiagramState, centre: Point) -> fmt::Result {
    let labels = state.labels.join(", ");
    let mut caption: String = labels.chars().take(CAPTION_LENGTH).collect();
    if caption.len() < labels.len() {
        caption.push('…');
    }
    let class = if state.has_exit { "state open" } else { "state" };
    write!(
        out,
        r#"<g class="{class}" transform="translate({centre})"><title>{}</title><circle r="{RADIUS}"/>"#,
        text(&labels)
    )?;
    if state.is_final {
        write!(out, r#"<circle r="{}"/>"#, RADIUS - 3.0)?;
    }
    writeln!(out, r#"<text dy="4">{}</text><text class="caption" dy="29">{}</text></g>"#, state.number, text(&caption))
}
