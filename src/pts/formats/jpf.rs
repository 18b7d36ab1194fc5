//! Writes the files that the listeners of jpf-probabilistic and jpf-label would write.
//!
//! The initial state is -1, each outcome has its own transition, and a row that has exits sums to less than 1.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Files;
use super::dot::escaped;
use super::error::FormatError;
use super::explicit::write_state_labels;
use super::view::{Node, Rows, View};
use crate::pts::{AtomId, Pts};
use crate::support::decimal::to_decimal;

/// A listener whose files can be written. Each variant has the name of JPF's class, less its prefix `State`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listener {
    /// Writes `.tra`.
    SpaceText,
    /// Writes `.dot` with probabilities to this many places. Labels may colour the states, and those that are fully
    /// explored may get a second ring.
    SpaceDot { precision: usize, coloured: bool, ringed: bool },
    /// Writes `.lab`.
    LabelText,
    /// Writes `.dot` with coloured states and no probabilities.
    LabelDot,
}

/// Writes the files of a listener, whose names start with `base`. Only the atoms in `labels` are shown.
pub fn write_listener(pts: &Pts, listener: Listener, base: &Path, labels: &[AtomId]) -> Result<(), FormatError> {
    let view = View::new(pts, &[]);
    let is_coloured = !matches!(listener, Listener::SpaceDot { coloured: false, .. });
    let labels = Labels::new(&view, if is_coloured { labels } else { &[] });
    let path = |suffix| {
        let mut name = base.as_os_str().to_owned();
        name.push(suffix);
        PathBuf::from(name)
    };
    let mut files = Files::default();
    let (precision, ringed) = match listener {
        Listener::SpaceText if view.has_choices => return Err(FormatError::Scheduled(path(".tra"))),
        Listener::SpaceDot { .. } if view.has_choices => return Err(FormatError::Scheduled(path(".dot"))),
        Listener::SpaceText => {
            return files.write(&path(".tra"), |out| write_transitions(&view, out)).and_then(|()| files.publish());
        }
        Listener::LabelText => {
            return files.write(&path(".lab"), |out| labels.write(out)).and_then(|()| files.publish());
        }
        Listener::SpaceDot { precision, ringed, .. } => (Some(precision), ringed),
        Listener::LabelDot => (None, false),
    };
    if is_coloured {
        files.write(&path("_legend.dot"), |out| labels.write_legend(out))?;
    }
    files.write(&path(".dot"), |out| write_diagram(&labels, precision, ringed, out))?;
    files.publish()
}

fn jpf_number(number: u32) -> i64 {
    i64::from(number) - 1
}

fn write_transitions(view: &View, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::partial(view, as_java_prints);
    writeln!(out, "{} {}", view.known_nodes().count().max(1), rows.count())?;
    view.known_nodes().try_for_each(|node| {
        rows.for_each(node.row(), |target, text| {
            writeln!(out, "{} {} {text}", jpf_number(node.number), jpf_number(target))
        })
    })
}

fn write_diagram(labels: &Labels, precision: Option<usize>, ringed: bool, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph statespace {{")?;
    if precision.is_none() || !labels.names.is_empty() {
        writeln!(out, "node [colorscheme=\"set312\" style=wedged]")?;
    }
    let attributes = |probability: &RBig| {
        precision.map_or(String::new(), |places| format!(" [ label=\"{}\" ];", fixed_point(probability, places)))
    };
    let mut rows = Rows::partial(labels.view, attributes);
    for node in labels.view.known_nodes() {
        let source = jpf_number(node.number);
        match &labels.of(node)[..] {
            [] => {}
            &[only @ ..SCHEME_COLOURS] => writeln!(out, "{source} [style=filled fillcolor={}]", colour(only))?,
            &[only] => writeln!(out, "{source} [style=filled fillcolor=\"{}\"]", colour(only))?,
            several => {
                let colours: Vec<_> = several.iter().copied().map(colour).collect();
                writeln!(out, "{source} [fillcolor=\"{}\"]", colours.join(":"))?;
            }
        }
        rows.for_each(node.row(), |target, attributes| {
            writeln!(out, "{source} -> {}{attributes}", jpf_number(target))
        })?;
        if ringed && !rows.has_exit() {
            writeln!(out, "{source} [peripheries=2]")?;
        }
    }
    writeln!(out, "}}")
}

/// `1.0`, `0.25` or `1.0E-4`.
fn as_java_prints(probability: &RBig) -> String {
    let decimal = to_decimal(probability).replace('e', "E");
    let (digits, exponent) = decimal.split_at(decimal.find('E').unwrap_or(decimal.len()));
    format!("{digits}{}{exponent}", if digits.contains('.') { "" } else { ".0" })
}

/// Rounds halves up, as Java's `%f` does.
fn fixed_point(probability: &RBig, places: usize) -> String {
    const MOST_PLACES: usize = 400;
    let places = places.min(MOST_PLACES);
    let digits =
        format!("{:0>1$}", (probability * RBig::from(10).pow(places as isize)).round().to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    if places == 0 { digits } else { format!("{whole}.{fraction}") }
}

/// The number of colours in Graphviz's scheme `set312`.
const SCHEME_COLOURS: usize = 12;

fn colour(label: usize) -> String {
    if label < SCHEME_COLOURS {
        return (label + 1).to_string();
    }
    // Multiples of 2^24 over the golden ratio spread evenly, and the mask keeps the colours light.
    format!("#{:06x}", label.wrapping_mul(0x9E_3779) & 0xFF_FFFF | 0x60_6060)
}

/// The labels that some state has, numbered in the order in which they first appear.
struct Labels<'a> {
    view: &'a View<'a>,
    names: Vec<&'a str>,
    numbers: FxHashMap<AtomId, usize>,
}

impl<'a> Labels<'a> {
    fn new(view: &'a View, shown: &[AtomId]) -> Self {
        let mut waiting: FxHashSet<_> = shown.iter().copied().collect();
        let mut labels = Self { view, names: Vec::new(), numbers: FxHashMap::default() };
        let atoms = view.known_nodes().filter_map(|node| node.state).flat_map(|state| &view.pts.labels(state).atoms);
        for &atom in atoms.filter(|atom| waiting.remove(atom)) {
            labels.numbers.insert(atom, labels.names.len());
            labels.names.push(view.pts.atoms().get(atom.0 as usize).map_or("", |atom| atom.name.trim_matches('"')));
        }
        labels
    }

    fn of(&self, node: Node) -> Vec<usize> {
        let atoms = node.state.iter().flat_map(|&state| &self.view.pts.labels(state).atoms);
        let mut labels: Vec<_> = atoms.filter_map(|atom| self.numbers.get(atom).copied()).collect();
        labels.sort_unstable();
        labels
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.names.iter().enumerate().try_for_each(|(label, name)| write!(out, "{label}=\"{name}\" "))?;
        writeln!(out)?;
        self.view.known_nodes().try_for_each(|node| write_state_labels(out, jpf_number(node.number), &self.of(node)))
    }

    fn write_legend(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph legend {{\nnode [colorscheme=\"set312\" shape=box style=filled]")?;
        for (label, name) in self.names.iter().enumerate() {
            writeln!(out, "{label} [fillcolor=\"{}\" label=\"{}\"]", colour(label), escaped(name))?;
        }
        writeln!(out, "}}")
    }
}
