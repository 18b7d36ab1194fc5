//! Intervals of fractions whose ends may be infinite.
//!
//! Arithmetic on them is exact, so rounding enters only where the solvers' results do.

use dashu_ratio::RBig;

use super::FRACTION_WORK;
use crate::analysis::Verdict;
use crate::logic::Threshold;
use crate::pts::Interval;
use crate::support::cancel;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extended {
    NegativeInfinity,
    Finite(RBig),
    Infinity,
}

impl Extended {
    pub const ZERO: Self = Self::Finite(RBig::ZERO);
    pub const ONE: Self = Self::Finite(RBig::ONE);
    /// Indexed by a truth value.
    pub(super) const BITS: [Self; 2] = [Self::ZERO, Self::ONE];

    pub fn finite(&self) -> Option<&RBig> {
        if let Self::Finite(fraction) = self { Some(fraction) } else { None }
    }

    /// The tightest bounds in `f64`.
    pub fn interval(&self) -> Interval {
        match self {
            Self::NegativeInfinity => Interval { lower: f64::NEG_INFINITY, upper: f64::NEG_INFINITY },
            Self::Finite(fraction) => Interval::around(fraction),
            Self::Infinity => Interval { lower: f64::INFINITY, upper: f64::INFINITY },
        }
    }
}

impl From<f64> for Extended {
    fn from(number: f64) -> Self {
        RBig::try_from(number).map_or(if number < 0.0 { Self::NegativeInfinity } else { Self::Infinity }, Self::Finite)
    }
}

/// Bounds that contain a true value. An infinite lower end says that the value is infinite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enclosure {
    pub lower: Extended,
    pub upper: Extended,
}

impl Enclosure {
    pub const ANYTHING: Self = Self { lower: Extended::NegativeInfinity, upper: Extended::Infinity };
    pub const NOT_NEGATIVE: Self = Self { lower: Extended::Finite(RBig::ZERO), upper: Extended::Infinity };
    pub const INFINITE: Self = Self { lower: Extended::Infinity, upper: Extended::Infinity };
    pub const PROBABILITY: Self = Self::between(RBig::ZERO, RBig::ONE);

    pub const fn between(lower: RBig, upper: RBig) -> Self {
        Self { lower: Extended::Finite(lower), upper: Extended::Finite(upper) }
    }

    pub fn interval(&self) -> Interval {
        Interval { lower: self.lower.interval().lower, upper: self.upper.interval().upper }
    }

    pub fn verdict(&self, Threshold { relation, value }: &Threshold) -> Verdict {
        let value = Extended::Finite(value.clone());
        match relation.decide(self.lower.cmp(&value), self.upper.cmp(&value)) {
            Some(true) => Verdict::Pass,
            Some(false) => Verdict::Fail,
            None => Verdict::Unknown,
        }
    }

    /// Whether the ends agree in their first ten digits.
    pub fn is_tight(&self) -> bool {
        let Interval { lower, upper } = self.interval();
        lower == upper || upper - lower <= 1e-10 * lower.abs().min(upper.abs())
    }

    /// Whether an end is so near a number that rounding may have carried it to the other side.
    pub(super) fn ends_near(&self, number: &RBig) -> bool {
        let (Interval { lower, upper }, number) = (self.interval(), number.to_f64().value());
        [lower, upper].iter().any(|end| (end - number).abs() <= 1e-9 * number.abs() + 1e-300)
    }
}

impl From<Interval> for Enclosure {
    fn from(Interval { lower, upper }: Interval) -> Self {
        Self { lower: lower.into(), upper: upper.into() }
    }
}

/// Bounds on a probability.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Share {
    pub lower: RBig,
    pub upper: RBig,
}

impl Share {
    pub fn exactly(probability: RBig) -> Self {
        Self { lower: probability.clone(), upper: probability }
    }

    pub fn sum<'a>(shares: impl IntoIterator<Item = &'a Self>) -> Self {
        shares.into_iter().fold(Self::default(), |sum, share| sum.plus(share))
    }

    pub fn plus(self, other: &Self) -> Self {
        cancel::point(FRACTION_WORK);
        Self { lower: self.lower + &other.lower, upper: self.upper + &other.upper }
    }

    /// What is left of a sum without one of its terms.
    pub fn without(self, term: &Self) -> Self {
        Self { lower: self.lower - &term.lower, upper: self.upper - &term.upper }
    }

    /// This probability over its sum with that of a disjoint event.
    pub fn against(&self, rest: &Self) -> Self {
        cancel::point(4 * FRACTION_WORK);
        let part = |own: &RBig, rest: &RBig| Some(own + rest).filter(|sum| !sum.is_zero()).map(|sum| own / sum);
        let lower = part(&self.lower, &rest.upper).unwrap_or(RBig::ZERO);
        Self { lower, upper: part(&self.upper, &rest.lower).unwrap_or(RBig::ONE) }
    }
}

impl From<Interval> for Share {
    fn from(Interval { lower, upper }: Interval) -> Self {
        Self { lower: RBig::try_from(lower).unwrap_or(RBig::ZERO), upper: RBig::try_from(upper).unwrap_or(RBig::ONE) }
    }
}

impl From<Share> for Enclosure {
    fn from(Share { lower, upper }: Share) -> Self {
        Self::between(lower, upper)
    }
}
