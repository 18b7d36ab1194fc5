//! Random choices. An operation that needs one stops the machine, and runs again when it has been given an answer.

use std::rc::Rc;

use dashu_int::UBig;

use super::draws::Range;
use super::trap::{Result, Stop};
use super::vm::Vm;

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub role: Role,
    pub odds: Odds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The program draws a value. Properties observe the step.
    Draw,
    /// The program draws a value that stays a range. Properties observe the step, which has one outcome.
    Lazy,
    /// The range of an earlier draw is looked at. Properties do not observe the step.
    Split,
}

/// How likely each outcome is.
#[derive(Clone, Debug, PartialEq)]
pub enum Odds {
    Uniform(u32),
    /// As the program gave them: not negative, and with a sum close to 1.
    Weights(Box<[f64]>),
    /// The number of points in each part of a range.
    Counts(Rc<[u128]>),
    /// The parts of a continuous distribution, in a unit of their own.
    Masses(Rc<[UBig]>),
    /// One value of a wide range, in a run that follows a single path.
    Value(Range),
}

/// A line of a counterexample.
pub struct TraceLine {
    /// A position in the program's source.
    pub at: Option<String>,
    pub text: String,
    /// The nanoseconds that it takes.
    pub sleep: u64,
}

impl Vm {
    /// The outcome of a choice. The first call stops the machine, so the operation must have had no effect yet.
    #[inline(always)]
    pub fn choose(&mut self, role: Role, odds: Odds) -> Result<usize> {
        if !self.is_nested()
            && let Some(answer) = self.answer.take()
        {
            return Ok(answer);
        }
        self.choice = Choice { role, odds };
        Err(Stop::Choice.into())
    }

    /// `call` names the draw in a counterexample.
    #[inline]
    pub(super) fn draw_boolean(&mut self, call: &str) -> Result<bool> {
        let value = self.choose(Role::Draw, Odds::Uniform(2))? == 1;
        self.narrate(|| format!("{call} -> {value}"));
        Ok(value)
    }

    /// Adds a line to the counterexample that is being explained, if there is one.
    #[inline]
    pub fn narrate(&mut self, text: impl FnOnce() -> String) {
        if self.narration.is_some() {
            self.narrate_at(self.source_position(), text());
        }
    }

    pub fn narrate_at(&mut self, at: Option<String>, text: String) {
        if let Some(trace_lines) = &mut self.narration {
            trace_lines.push(TraceLine { at, text, sleep: 0 });
        }
    }
}
