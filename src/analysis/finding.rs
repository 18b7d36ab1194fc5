//! The input and the output of the analysis: a [`Property`] with its [`Options`], and a [`Finding`].
//!
//! A finding is sound even if it has a [`Limitation`]: its bounds contain the true probability.

use dashu_ratio::RBig;

use super::{OverBudget, Trace};
use crate::logic::{Formula, Logic};
use crate::pts::{AtomId, Interval};

#[derive(Clone, Debug)]
pub struct Property {
    /// The formula, without deadline operators. [`Pts::atoms`](crate::pts::Pts::atoms) says which of its atoms are
    /// events.
    pub formula: Formula<AtomId>,
    pub logic: Logic,
    /// The greatest violation probability that passes. CTL has no use for it.
    pub threshold: RBig,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Also compute the bounds as fractions.
    pub exact: bool,
    /// A violating path fails an LTL property even if its probability is 0.
    pub every_path: bool,
    /// The system is a program's, now or saved, so its states sit before their draws. Other chains are taken literally.
    pub program: bool,
    /// Only the verdict and the bounds are wanted: no paths, no fractions unless they decide, and no vacuity.
    pub brief: bool,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: Verdict,
    pub holds: Holds,
    /// Bounds on the probability of a violation, which in a decision process is the greatest under any fair scheduler. A
    /// CTL property has none.
    pub bounds: Option<Bounds>,
    /// The lower and the upper bound on the violation probability, if they were asked for and the budget allowed.
    pub exact: Option<[RBig; 2]>,
    /// In a decision process, the least probability of a violation under any fair scheduler.
    pub least: Option<Least>,
    /// The most probable path that violates an LTL property, or a path that refutes a CTL property. A property that holds
    /// almost surely has a lasso of probability 0.
    pub counterexample: Option<Trace>,
    /// A path that shows why a CTL property holds.
    pub witness: Option<Trace>,
    /// The property's atoms that hold in no stored state, which may make it vacuous. Never lists `uncaught`.
    pub never_true: Vec<AtomId>,
    /// Why the finding says less than the stored system would allow. It is sound all the same.
    pub limitation: Option<Limitation>,
}

impl Finding {
    /// What holds of any property.
    pub fn unknown(logic: Logic) -> Self {
        Self::new(Verdict::Unknown, Holds::Unknown, (logic == Logic::Ltl).then_some(Bounds::UNKNOWN))
    }

    /// For a decision process. A finding that was cut short, or is that of a prefix with no scheduling point, has no
    /// least probability of its own.
    pub fn over_schedulers(self) -> Self {
        Self { least: self.least.or(self.bounds.map(|bounds| Least::below(bounds.violation))), ..self }
    }

    pub(super) fn new(verdict: Verdict, holds: Holds, bounds: Option<Bounds>) -> Self {
        let (exact, least, counterexample, witness, never_true, limitation) = Default::default();
        Self { verdict, holds, bounds, exact, least, counterexample, witness, never_true, limitation }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub violation: Interval,
    /// The probability of passing through a prefix that no path can extend to a violation, rounded down.
    pub progress: f64,
}

impl Bounds {
    pub const UNKNOWN: Self = Self { violation: Interval { lower: 0.0, upper: 1.0 }, progress: 0.0 };
}

#[derive(Clone, Debug, PartialEq)]
pub struct Least {
    pub bounds: Interval,
    /// The lower and the upper bound, if they were asked for and the budget allowed.
    pub exact: Option<[RBig; 2]>,
}

impl Least {
    /// What follows from the bounds on the greatest probability alone.
    pub(super) fn below(greatest: Interval) -> Self {
        Self { bounds: Interval { lower: 0.0, ..greatest }, exact: None }
    }
}

/// In order of severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Pass,
    Unknown,
    Fail,
}

/// Whether a property holds, whatever its threshold. In order of severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holds {
    /// On every path.
    Surely,
    /// With probability 1, though perhaps not on every path.
    AlmostSurely,
    Unknown,
    No,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limitation {
    #[error("the analysis of this property was cut short: {0}")]
    Budget(#[from] OverBudget),
    #[error("the automaton for this formula is too large; split the formula into several properties")]
    Automaton,
    #[error(
        "the verdict depends on the moment at which the value of a wide draw is fixed; check with --without lazy-draws, \
         which follows draws of up to 65,536 values"
    )]
    LazyDraws,
    #[error("the exact fraction was not computed: {0}")]
    Exact(OverBudget),
    #[error(
        "the chain stayed split between the processes, because gathering it takes --memory {mebibytes}M in process 0"
    )]
    Split { mebibytes: usize },
    #[error("the bounds stayed wide, because a scheduler can keep runs going for very long; try --exact")]
    Slow,
    #[error("the counter may overflow, so it must be part of the state; check with --without counters")]
    Overflow,
    #[error("its least and its greatest value over the schedulers could only be enclosed")]
    Schedulers,
    #[error("the rewards have no common unit that is coarse enough to list their totals; round them to fewer digits")]
    Amounts,
}
