//! Shows excerpts of source files in the HTML report, and marks the lines that a trace or a list beside them names.
//!
//! A position becomes a link only if its line is shown.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Formatter};

use super::text;
use crate::report::escape::markup;

/// The lines shown on each side of a marked one.
const CONTEXT: usize = 4;

/// A line that a loop passes often shows only its first few marks.
const MARKS_ON_A_LINE: usize = 4;

pub struct Marks<'a> {
    /// Keeps the anchors of different lists apart.
    id: &'a str,
    sources: &'a BTreeMap<String, String>,
    /// In the order in which they were first named.
    files: Vec<Excerpt<'a>>,
}

struct Excerpt<'a> {
    name: &'a str,
    lines: Vec<&'a str>,
    /// By line number, from 1.
    marks: BTreeMap<usize, Vec<String>>,
}

impl<'a> Marks<'a> {
    pub fn new(id: &'a str, sources: &'a BTreeMap<String, String>) -> Self {
        Self { id, sources, files: Vec::new() }
    }

    /// Puts `mark` on the line that `at` names. Returns `at` in HTML, as a link if that line can be shown.
    pub fn link(&mut self, at: &str, mark: String) -> String {
        match self.mark(at, mark) {
            Some((file, line)) => format!(r##"<a class="at" href="#{}-{file}-{line}">{}</a>"##, self.id, text(at)),
            None => format!(r#"<span class="at">{}</span>"#, text(at)),
        }
    }

    fn mark(&mut self, at: &str, mark: String) -> Option<(usize, usize)> {
        let (name, line) = at.rsplit_once(':')?;
        let line: usize = line.parse().ok()?;
        let (name, source) = self.sources.get_key_value(name)?;
        let file = self.files.iter().position(|excerpt| excerpt.name == name).unwrap_or_else(|| {
            self.files.push(Excerpt { name, lines: source.lines().collect(), marks: BTreeMap::new() });
            self.files.len() - 1
        });
        let excerpt = &mut self.files[file];
        (1..=excerpt.lines.len()).contains(&line).then(|| {
            excerpt.marks.entry(line).or_default().push(mark);
            (file, line)
        })
    }

    pub fn listings(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "<div>")?;
        for (file, excerpt) in self.files.iter().enumerate().filter(|(_, excerpt)| !excerpt.marks.is_empty()) {
            excerpt.listing(out, &format!("{}-{file}", self.id))?;
        }
        writeln!(out, "</div>")
    }
}

impl Excerpt<'_> {
    fn listing(&self, out: &mut Formatter<'_>, id: &str) -> fmt::Result {
        let around = |&line: &usize| line.saturating_sub(CONTEXT).max(1)..=(line + CONTEXT).min(self.lines.len());
        let shown: BTreeSet<_> = self.marks.keys().flat_map(around).collect();
        writeln!(
            out,
            r#"<figure class="source"><figcaption>{}</figcaption><div class="scroll"><table>"#,
            text(self.name)
        )?;
        for (position, &line) in shown.iter().enumerate() {
            if position > 0 && !shown.contains(&(line - 1)) {
                writeln!(out, r#"<tr><td></td><td>⋮</td><td></td></tr>"#)?;
            }
            match self.marks.get(&line) {
                Some(marks) => {
                    let more = if marks.len() > MARKS_ON_A_LINE { " …" } else { "" };
                    let marks = marks[..marks.len().min(MARKS_ON_A_LINE)].join(" ");
                    write!(out, r#"<tr class="marked" id="{id}-{line}"><td>{marks}{more}</td>"#)?;
                }
                None => write!(out, "<tr><td></td>")?,
            }
            writeln!(out, "<td>{line}</td><td>{}</td></tr>", markup(self.lines[line - 1]))?;
        }
        writeln!(out, "</table></div></figure>")
    }
}
