//! Writes a chain as a Graphviz diagram.
//!
//! Names and values are escaped, so text from the program cannot change the diagram's structure.

use std::io::{self, Write};

use dashu_ratio::RBig;

use super::names::Names;
use super::view::{Rows, View};
use crate::pts::{AtomId, StateKind};
use crate::support::decimal::to_decimal;

pub(super) fn write(view: &View, names: &Names, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph chain {{\n  node [shape=box style=rounded];")?;
    let mut rows = Rows::closed(view, short_probability);
    for node in view.nodes() {
        write!(out, "  {0} [label=\"{0}", node.number)?;
        let value = node.state.and_then(|state| view.pts.labels(state).value.as_deref());
        for line in names.of(view, node).iter().map(|&label| names.all[label].as_str()).chain(value) {
            write!(out, "\\n{}", escaped(line))?;
        }
        let style = match node.state {
            None => " style=\"rounded,dashed\"",
            Some(state) if view.pts.labels(state).contains(AtomId::UNCAUGHT) => " peripheries=2 color=red",
            Some(state) if view.pts.kind(state) == StateKind::Final => " peripheries=2",
            Some(_) => "",
        };
        writeln!(out, "\"{style}];")?;
        rows.for_each(node, |target, text| writeln!(out, "  {} -> {target} [label=\"{text}\"];", node.number))?;
    }
    writeln!(out, "}}")
}

fn short_probability(probability: &RBig) -> String {
    if *probability.denominator() < 1_000_000_u32.into() { probability.to_string() } else { to_decimal(probability) }
}

/// Text that stays text in a label between quotes, where Graphviz expands entities and backslashes.
pub(super) fn escaped(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => result.push_str("&amp;"),
            '<' => result.push_str("&lt;"),
            '>' => result.push_str("&gt;"),
            '"' => result.push_str("&quot;"),
            '\\' => result.push_str("\\\\"),
            _ if character.is_control() => result.extend(character.escape_default().flat_map(char::escape_default)),
            _ => result.push(character),
        }
    }
    result
}
