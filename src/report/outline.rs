//! The lines in which a trace is shown, in a terminal and in HTML alike.
//!
//! Every step is on a line, or is counted on the one line that stands for the middle of a long trace.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::{Step, Trace, number};

/// A trace of at most this many steps has a line for each, even if they repeat.
const SHORT: usize = 40;

pub enum Line<'a> {
    Steps(Run<'a>),
    Remark(Remark),
}

/// A step, and the equal ones that follow it.
pub struct Run<'a> {
    pub step: &'a Step,
    /// Its position in the trace, from 1.
    pub number: usize,
    times: usize,
}

pub enum Remark {
    Loop,
    SilentLoop,
    /// This many steps are not shown, and the JSON form has them all unless the trace is abridged.
    Gap {
        steps: usize,
        is_abridged: bool,
    },
}

impl<'a> Line<'a> {
    pub fn run(&self) -> Option<&Run<'a>> {
        if let Self::Steps(run) = self { Some(run) } else { None }
    }
}

impl Run<'_> {
    /// `(3 times)`, unless the step is alone.
    pub fn repeats(&self) -> Option<String> {
        (self.times > 1).then(|| format!("({} times)", number::grouped(self.times)))
    }
}

impl Display for Remark {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Loop => out.write_str("then, again and again:"),
            Self::SilentLoop => out.write_str("then it runs forever with no further choice"),
            Self::Gap { steps, is_abridged } => {
                write!(
                    out,
                    "… {} more (--json has {})",
                    number::grouped(steps),
                    if is_abridged { "some" } else { "them" }
                )
            }
        }
    }
}

/// At most `limit` lines of steps, from both ends of the trace, and the remarks between them.
pub fn of(trace: &Trace, limit: usize) -> Vec<Line<'_>> {
    let runs = runs(trace);
    let hidden = limit / 2..runs.len().saturating_sub(limit / 2);
    let (mut lines, is_abridged) = (Vec::new(), trace.omitted_steps.is_some());
    // The position in the whole run of the step with this index.
    let position = |index| match trace.omitted_at.zip(trace.omitted_steps) {
        Some((at, omitted)) if index > at => index + omitted - 1,
        _ => index,
    };
    for (index, run) in runs.iter().enumerate() {
        lines.extend((trace.loop_step == Some(run.start)).then_some(Line::Remark(Remark::Loop)));
        let length = position(run.end) - position(run.start);
        if !hidden.contains(&index) {
            lines.push(Line::Steps(Run {
                step: &trace.steps[run.start],
                number: position(run.start) + 1,
                times: run.len(),
            }));
        } else if let Some(Line::Remark(Remark::Gap { steps, .. })) = lines.last_mut() {
            *steps += length;
        } else {
            lines.push(Line::Remark(Remark::Gap { steps: length, is_abridged }));
        }
    }
    lines.extend((trace.loop_step == Some(trace.steps.len())).then_some(Line::Remark(Remark::SilentLoop)));
    lines
}

/// The steps that share a line.
fn runs(trace: &Trace) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (index, step) in trace.steps.iter().enumerate() {
        let may_join = trace.steps.len() > SHORT && trace.loop_step != Some(index);
        match runs.last_mut().filter(|run| may_join && trace.steps[run.start] == *step) {
            Some(run) => run.end += 1,
            None => runs.push(index..index + 1),
        }
    }
    runs
}
