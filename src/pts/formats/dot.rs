//! Writes a chain or a decision process as a Graphviz diagram. The edges that a scheduler picks are dashed.
//!
//! Names and values are escaped, so text from the program cannot change the diagram's structure.

use std::io::{self, Write};

use dashu_ratio::RBig;

use super::names::Names;
use super::view::{Action, Row, Rows, View};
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
        for (position, Action { name, row }) in view.actions(node).into_iter().enumerate() {
            let (mut source, picked) =
                (node.number.to_string(), format!("[label=\"{}\" style=dashed]", name.unwrap_or_default()));
            match row {
                Row::To(target) => {
                    writeln!(out, "  {source} -> {} {picked};", view.number(target))?;
                    continue;
                }
                Row::Of(state) if view.pts.is_action(state) => {
                    source = format!("a{source}_{position}");
                    writeln!(out, "  {source} [shape=point];\n  {} -> {source} {picked};", node.number)?;
                }
                _ => {}
            }
            rows.for_each(row, |target, text| writeln!(out, "  {source} -> {target} [label=\"{text}\"];"))?;
        }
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
