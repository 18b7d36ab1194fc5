//! A counterexample in the HTML report: a list of steps, or a table with the threads side by side.
//!
//! Steps keep their numbers in the whole trace, and the source is marked with those numbers.

use std::cmp::Reverse;
use std::fmt;

use super::source::Marks;
use super::{Page, text};
use crate::report::number::counted;
use crate::report::outline::{self, Line, Run};
use crate::report::{Step, Trace};

/// A longer trace is cut in the middle; the JSON form has more of it.
const LINE_LIMIT: usize = 400;
/// More columns than this are too narrow to read.
const COLUMN_LIMIT: usize = 6;
/// Where threads must share a column, one with no more lines than this never has its own.
const FEW_LINES: usize = 2;

impl Page<'_, '_> {
    pub(super) fn trace(&mut self, id: &str, trace: &Trace) -> fmt::Result {
        let lines = outline::of(trace, LINE_LIMIT);
        let mut marks = Marks::new(id, &self.report.figures.sources);
        let columns = Columns::of(&lines);
        if columns.count() == 0 {
            writeln!(self.out, r#"<div class="beside">"#)?;
            self.list_of_steps(&lines, &mut marks)?;
        } else {
            writeln!(self.out, "<div>")?;
            self.table_of_threads(&lines, &columns, &mut marks)?;
        }
        marks.listings(self.out)?;
        writeln!(self.out, "</div>")?;
        trace.replay.iter().try_for_each(|replay| {
            writeln!(self.out, r#"<p>Replay: <code class="command">{}</code></p>"#, text(replay))
        })
    }

    fn list_of_steps(&mut self, lines: &[Line], marks: &mut Marks) -> fmt::Result {
        let last = lines.iter().rev().find_map(Line::run).map_or(0, |run| run.number);
        writeln!(self.out, r#"<ol class="steps" style="--digits:{}">"#, last.to_string().len())?;
        for line in lines {
            match line {
                Line::Steps(run) => writeln!(self.out, r#"<li value="{}">{}</li>"#, run.number, describe(run, marks))?,
                Line::Remark(remark) => writeln!(self.out, r#"<li class="remark">{remark}</li>"#)?,
            }
        }
        writeln!(self.out, "</ol>")
    }

    fn table_of_threads(&mut self, lines: &[Line], columns: &Columns, marks: &mut Marks) -> fmt::Result {
        let count = columns.count();
        write!(self.out, r#"<div class="threads"><table style="--columns:{count}"><tr><th>Step</th>"#)?;
        columns.own.iter().try_for_each(|thread| write!(self.out, "<th>{}</th>", text(thread)))?;
        if columns.sharing > 0 {
            let noun = if columns.own.is_empty() { "thread" } else { "other thread" };
            write!(self.out, "<th>{}</th>", counted(columns.sharing, noun))?;
        }
        writeln!(self.out, "</tr>")?;
        for line in lines {
            match line {
                Line::Remark(remark) => {
                    write!(self.out, r#"<tr><td></td><td class="remark" colspan="{count}">{remark}</td>"#)?
                }
                Line::Steps(run @ Run { step: Step { thread: None, .. }, number, .. }) => {
                    write!(self.out, r#"<tr><td>{number}</td><td colspan="{count}">{}</td>"#, describe(run, marks))?;
                }
                Line::Steps(run @ Run { step: Step { thread: Some(thread), .. }, number, .. }) => {
                    let own = columns.own.iter().position(|name| name == thread);
                    let name = if own.is_none() { format!("<b>{}</b> ", text(thread)) } else { String::new() };
                    let position = own.unwrap_or(count - 1);
                    let [before, after] = [position, count - 1 - position].map(|cells| "<td></td>".repeat(cells));
                    let step = describe(run, marks);
                    write!(self.out, r#"<tr><td>{number}</td>{before}<td class="step">{name}{step}</td>{after}"#)?;
                }
            }
            writeln!(self.out, "</tr>")?;
        }
        writeln!(self.out, "</table></div>")
    }
}

fn describe(run: &Run, marks: &mut Marks) -> String {
    let (at, what) = (marks.link(&run.step.at, run.number.to_string()), text(&run.step.timed_text()));
    let times = run.repeats().map(|times| format!(r#" <span class="faint">{times}</span>"#));
    format!("{at} <code>{what}</code>{}", times.unwrap_or_default())
}

/// Each thread has a column. If they are too many, the busiest have, and the others share the last one.
struct Columns<'a> {
    /// In the order of their first steps.
    own: Vec<&'a str>,
    sharing: usize,
}

impl<'a> Columns<'a> {
    fn of(lines: &[Line<'a>]) -> Self {
        let mut threads: Vec<(&str, usize)> = Vec::new();
        for thread in lines.iter().filter_map(|line| line.run()?.step.thread.as_deref()) {
            match threads.iter_mut().find(|(name, _)| *name == thread) {
                Some((_, lines)) => *lines += 1,
                None => threads.push((thread, 1)),
            }
        }
        let mut busiest = threads.clone();
        if threads.len() > COLUMN_LIMIT {
            busiest.retain(|&(_, lines)| lines > FEW_LINES);
            busiest.sort_by_key(|&(_, lines)| Reverse(lines));
            busiest.truncate(COLUMN_LIMIT - 1);
        }
        let own: Vec<_> = threads.iter().filter(|thread| busiest.contains(thread)).map(|&(name, _)| name).collect();
        Self { sharing: threads.len() - own.len(), own }
    }

    fn count(&self) -> usize {
        self.own.len() + usize::from(self.sharing > 0)
    }
}
