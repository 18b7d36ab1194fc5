//! Random choices. An operation that needs one stops the machine, and runs again when it has been given an answer.

use std::rc::Rc;

use dashu_int::UBig;

use super::range::Range;
use super::threads::ThreadNumber;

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
    /// The scheduler picks the thread that runs next. Properties do not observe the step.
    Schedule,
    /// The scheduler picks the thread that `notify` wakes. Properties do not observe the step.
    Wake,
}

impl Role {
    /// Whether the program draws, which is a step for every property.
    #[inline]
    pub fn is_draw(self) -> bool {
        matches!(self, Self::Draw | Self::Lazy)
    }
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
    /// The scheduler decides among these threads, ascending. The answer is a thread's number.
    Threads(Rc<[ThreadNumber]>),
}
