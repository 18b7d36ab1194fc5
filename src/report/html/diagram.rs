//! Draws a small chain or decision process from left to right, where `layout.rs` puts its states and edges.
//!
//! It relies on the states of a [`Diagram`] being in breadth-first order.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Formatter, Write};

use super::layout::{Edge, Extent, Layout};
use super::text;
use crate::report::{Diagram, DiagramState, escape, number};

/// More edges than this make a drawing that nobody can read.
const EDGE_LIMIT: usize = 300;
/// A state shows this many of its labels, and this much of each. Hovering shows them all.
const CAPTION_LINES: usize = 3;
const CAPTION_LENGTH: usize = 28;

/// The size of a character in the diagram's monospaced font.
const CHARACTER: f64 = 6.7;
const LINE: f64 = 13.0;
const RADIUS: f64 = 14.0;
/// The size of an action.
const DOT: f64 = 10.0;
/// The distance between two edges on one side of a state.
const PORT: f64 = 7.0;
/// The height of an edge from a state to itself.
const LOOP: f64 = 17.0;
const MARGIN: f64 = 6.0;
const ENTRY: f64 = 22.0;

pub fn draw(out: &mut Formatter<'_>, diagram: &Diagram) -> fmt::Result {
    let has_scheduler = diagram.states.iter().any(|state| state.is_scheduled);
    writeln!(out, "<section><h2>The {}</h2>", if has_scheduler { "decision process" } else { "chain" })?;
    let arrows = Arrow::all(diagram);
    if arrows.len() > EDGE_LIMIT {
        let count = number::grouped(arrows.len());
        return writeln!(out, "<p>Its {count} transitions are too many to draw.</p></section>");
    }
    let (loops, arrows): (Vec<_>, Vec<_>) = arrows.into_iter().partition(|arrow| arrow.from == arrow.to);
    let shapes: Vec<_> = (0..diagram.states.len()).map(|index| Shape::new(diagram, index, &arrows, &loops)).collect();
    let edges: Vec<_> = arrows.iter().map(|it| Edge { from: it.from, to: it.to, label: it.label_extent() }).collect();
    let layout = Layout::new(&shapes.iter().map(Shape::extent).collect::<Vec<_>>(), &edges);
    let drawing = Drawing { ports: ports(&layout, &shapes), layout, shapes };

    let left = ENTRY + MARGIN;
    let width = (left + drawing.layout.columns.last().map_or(0.0, |[_, right]| *right) + MARGIN).ceil();
    let height = (drawing.layout.height + 2.0 * MARGIN).ceil();
    // It shrinks a little to fit the page, and is scrolled beyond that.
    writeln!(
        out,
        r#"<figure class="chain"><div class="scroll"><svg role="img" aria-label="The states and their transitions" viewBox="-{left} -{MARGIN} {width} {height}" style="max-width:{width}px;min-width:{:.0}px">
<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
<path class="edge tipped" d="M-{ENTRY} {:.1}H{:.1}"/>"#,
        0.8 * width,
        drawing.centre(0).1,
        drawing.centre(0).0 - drawing.shapes[0].width / 2.0
    )?;
    let mut drawn = HashSet::new();
    arrows
        .iter()
        .zip(&drawing.layout.routes)
        .try_for_each(|(arrow, route)| drawing.edge(out, arrow, route, &mut drawn))?;
    (0..diagram.states.len()).try_for_each(|index| drawing.state(out, index))?;

    let any = |has: fn(&DiagramState) -> bool| diagram.states.iter().any(has);
    let keys = [
        (any(|state| state.is_final), "A double outline is a final state."),
        (any(|state| state.has_exit), "A dashed outline has successors that are unexplored."),
        (any(|state| state.is_action), "A dot is an action."),
        (has_scheduler, "The scheduler picks among dashed edges."),
        (drawing.layout.routes.iter().any(|route| drawing.leads_back(route)), "Coloured edges lead back to the left."),
    ];
    let keys: Vec<_> = keys.into_iter().filter_map(|(is_needed, key)| is_needed.then_some(key)).collect();
    writeln!(out, "</svg></div><figcaption>{}</figcaption></figure></section>", keys.join(" "))
}

/// A transition, as it is shown.
struct Arrow {
    from: usize,
    to: usize,
    is_scheduled: bool,
    /// Its probability, unless that is 1 or the scheduler decides.
    label: Option<String>,
}

impl Arrow {
    fn all(diagram: &Diagram) -> Vec<Self> {
        let sources = diagram.states.iter().enumerate().filter(|(_, state)| !state.is_final);
        let arrows = sources.flat_map(|(from, DiagramState { successors, is_scheduled, has_exit, .. })| {
            let has_label = !is_scheduled && (successors.len() > 1 || *has_exit);
            successors.iter().map(move |&(to, probability)| Self {
                from,
                to,
                is_scheduled: *is_scheduled,
                label: has_label.then(|| short_probability(probability)),
            })
        });
        arrows.collect()
    }

    fn label_extent(&self) -> Option<Extent> {
        self.label.as_deref().map(|label| Extent { width: width_of(label) + CHARACTER, above: LINE - 2.0, below: 0.0 })
    }

    fn class(&self) -> &'static str {
        if self.is_scheduled { "edge picked" } else { "edge" }
    }
}

/// Three digits, or as many as it takes to tell the probability from 1.
fn short_probability(probability: f64) -> String {
    let mut spellings = (3..10).map(|digits| number::roughly(probability, digits));
    spellings.find(|spelling| spelling != "1").unwrap_or_else(|| "≈1".to_owned())
}

/// Letters outside the alphabetic scripts take two cells.
fn width_of(text: &str) -> f64 {
    CHARACTER * text.chars().map(|letter| if letter < '\u{2e80}' { 1.0 } else { 2.0 }).sum::<f64>()
}

/// A state's rounded box, with its number and its labels inside and any edge to itself on top.
struct Shape<'a> {
    state: &'a DiagramState,
    captions: Vec<String>,
    own_loop: Option<&'a Arrow>,
    width: f64,
    height: f64,
    radius: f64,
}

impl<'a> Shape<'a> {
    fn new(diagram: &'a Diagram, index: usize, arrows: &[Arrow], loops: &'a [Arrow]) -> Self {
        let state = &diagram.states[index];
        let cut = |label: &String| {
            let label = escape::line(label);
            let is_long = label.chars().count() > CAPTION_LENGTH;
            if is_long { label.chars().take(CAPTION_LENGTH - 1).chain(['…']).collect() } else { label }
        };
        let mut captions: Vec<String> = state.labels.iter().map(cut).collect();
        if captions.len() > CAPTION_LINES {
            captions.splice(CAPTION_LINES - 1.., [format!("+{} more", state.labels.len() + 1 - CAPTION_LINES)]);
        }
        let text_width = captions.iter().map(|it| width_of(it)).fold(width_of(&state.number.to_string()), f64::max);
        let ends = [|arrow: &Arrow| arrow.from, |arrow: &Arrow| arrow.to];
        let ports = ends.map(|end| arrows.iter().filter(|arrow| end(arrow) == index).count()).into_iter().max();
        let [width, height] = match state.is_action {
            true => [DOT; 2],
            false => [(text_width + RADIUS).max(2.0 * RADIUS), 2.0 * RADIUS + LINE * captions.len() as f64],
        };
        let height = height.max(PORT * ports.unwrap_or(0) as f64);
        let own_loop = loops.iter().find(|arrow| arrow.from == index);
        Self { state, captions, own_loop, width, height, radius: RADIUS.min(width / 2.0) }
    }

    fn extent(&self) -> Extent {
        let label = self.own_loop.and_then(Arrow::label_extent).unwrap_or_default();
        let above = self.height / 2.0 + self.own_loop.map_or(0.0, |_| LOOP + label.above);
        Extent { width: self.width.max(label.width), above, below: self.height / 2.0 }
    }

    /// How far the outline is from the middle, at this height above or below it.
    fn reach(&self, height: f64) -> f64 {
        let radius = self.radius;
        let into_corner = (height.abs() - (self.height / 2.0 - radius)).clamp(0.0, radius);
        self.width / 2.0 - radius + (radius * radius - into_corner * into_corner).sqrt()
    }
}

/// For a state and a slot next to it, how far below the state's middle their edge meets it.
fn ports(Layout { slots, routes, .. }: &Layout, shapes: &[Shape]) -> HashMap<[usize; 2], f64> {
    let mut ends: Vec<_> =
        routes.iter().flat_map(|it| [[it[0], it[1]], [it[it.len() - 1], it[it.len() - 2]]]).collect();
    let side = |&[state, next]: &[usize; 2]| (state, slots[next].column);
    ends.sort_by(|one, other| side(one).cmp(&side(other)).then(slots[one[1]].y.total_cmp(&slots[other[1]].y)));
    ends.dedup();
    let spread = |ends: &[[usize; 2]]| {
        let (count, room) = (ends.len() as f64, shapes[ends[0][0]].height - PORT);
        let offset = |index: usize| (index as f64 - (count - 1.0) / 2.0) * (room / count).min(1.4 * PORT);
        ends.iter().enumerate().map(|(index, &end)| (end, offset(index))).collect::<Vec<_>>()
    };
    ends.chunk_by(|one, other| side(one) == side(other)).flat_map(spread).collect()
}

struct Drawing<'a> {
    layout: Layout,
    shapes: Vec<Shape<'a>>,
    ports: HashMap<[usize; 2], f64>,
}

impl Drawing<'_> {
    fn centre(&self, slot: usize) -> (f64, f64) {
        let [left, right] = self.layout.columns[self.layout.slots[slot].column];
        (left.midpoint(right), self.layout.slots[slot].y)
    }

    fn leads_back(&self, route: &[usize]) -> bool {
        self.layout.slots[route[1]].column < self.layout.slots[route[0]].column
    }

    /// Where the edge towards `next` starts in a slot, where it leaves the slot's column, and its height.
    fn exit(&self, slot: usize, next: usize) -> [f64; 3] {
        let ((x, y), column) = (self.centre(slot), self.layout.slots[slot].column);
        let [left, right] = self.layout.columns[column];
        let (side, direction) = if column < self.layout.slots[next].column { (right, 1.0) } else { (left, -1.0) };
        match self.ports.get(&[slot, next]) {
            Some(&port) => [x + direction * self.shapes[slot].reach(port), side, y + port],
            None => [x, side, y],
        }
    }

    /// An edge ends where it joins one to the same state that is `drawn` already.
    fn edge(
        &self,
        out: &mut Formatter<'_>,
        arrow: &Arrow,
        route: &[usize],
        drawn: &mut HashSet<[usize; 2]>,
    ) -> fmt::Result {
        let [x, _, y] = self.exit(route[0], route[1]);
        let (mut path, mut end) = (format!("M{x:.1} {y:.1}"), arrow.from);
        for &[slot, next] in route.array_windows().take_while(|&&hop| drawn.insert(hop)) {
            let ([_, x0, y0], [stop, mut x1, y1]) = (self.exit(slot, next), self.exit(next, slot));
            if next == arrow.to {
                // The arrowhead needs a level stretch.
                x1 -= (x1 - x0).signum() * (5.0 - (stop - x1).abs()).max(0.0);
            }
            let middle = x0.midpoint(x1);
            write!(path, "H{x0:.1}C{middle:.1} {y0:.1} {middle:.1} {y1:.1} {x1:.1} {y1:.1}H{stop:.1}")?;
            end = next;
        }
        let back = if self.leads_back(route) { " back" } else { "" };
        let tip = if end == arrow.to { " tipped" } else { "" };
        let [from, to] = [arrow.from, arrow.to].map(|state| self.shapes[state].state.number);
        write!(
            out,
            r#"<g class="transition{back}"><title>{from} → {to}</title><path class="{}{tip}" d="{path}"/>"#,
            arrow.class()
        )?;
        if let Some(label) = &arrow.label {
            let (x, y) = self.centre(route[1]);
            write!(out, r#"<text x="{x:.1}" y="{:.1}">{label}</text>"#, y - 3.0)?;
        }
        writeln!(out, "</g>")
    }

    fn state(&self, out: &mut Formatter<'_>, index: usize) -> fmt::Result {
        let (Shape { state, captions, own_loop, width, height, radius }, (x, y)) =
            (&self.shapes[index], self.centre(index));
        write!(out, r#"<g transform="translate({x:.1} {y:.1})">"#)?;
        if let Some(arrow) = own_loop {
            let (top, label) = (1.0 - height / 2.0, arrow.label.as_deref().unwrap_or_default());
            write!(out, r#"<path class="{} tipped" d="M-6 {top:.1}c-12 -21 24 -21 12 0"/>"#, arrow.class())?;
            write!(out, r#"<text y="{:.1}">{label}</text>"#, top - LOOP - 2.0)?;
        }
        let class = if state.is_action {
            "state action"
        } else if state.has_exit {
            "state open"
        } else {
            "state"
        };
        write!(out, r#"<g class="{class}"><title>{}</title>"#, text(&state.labels.join(", ")))?;
        for inset in [0.0].into_iter().chain(state.is_final.then_some(3.0)) {
            let [x, y, radius] = [inset - width / 2.0, inset - height / 2.0, radius - inset];
            let size = format!(r#"width="{:.1}" height="{:.1}""#, -2.0 * x, -2.0 * y);
            write!(out, r#"<rect x="{x:.1}" y="{y:.1}" {size} rx="{radius}"/>"#)?;
        }
        let baseline = |line: usize| 4.0 + LINE * (line as f64 - captions.len() as f64 / 2.0);
        if !state.is_action {
            write!(out, r#"<text y="{}">{}</text>"#, baseline(0), state.number)?;
        }
        for (line, caption) in captions.iter().enumerate() {
            write!(out, r#"<text class="caption" y="{}">{}</text>"#, baseline(line + 1), text(caption))?;
        }
        writeln!(out, "</g></g>")
    }
}
