//! The comparison of values, which a scheduler needs on top of what a chain does with them.
//!
//! Beside bounds and fractions there is a third kind of value here: `f64` estimates, which only guide the search for a
//! policy and never enter a result unchecked.

use dashu_ratio::RBig;

use crate::analysis::backward::{Bounded, Value};
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::solver::{self, Component};
use crate::pts::{Distribution, Probability};

/// What the scheduler aims for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Least,
    Greatest,
}

impl Optimum {
    pub fn opposite(self) -> Self {
        if self == Self::Least { Self::Greatest } else { Self::Least }
    }

    #[inline]
    pub fn prefers<T: PartialOrd>(self, one: &T, other: &T) -> bool {
        if self == Self::Least { one < other } else { one > other }
    }

    #[inline]
    fn pick<T: PartialOrd + Clone>(self, one: T, other: &T) -> T {
        if self.prefers(other, &one) { other.clone() } else { one }
    }
}

pub trait Comparable: Value {
    /// The lesser or the greater of two values.
    fn best(self, other: &Self, optimum: Optimum) -> Self;
    /// Whether a policy should give up `other` for this value.
    fn beats(&self, other: &Self, optimum: Optimum) -> bool;
}

impl Comparable for Bounded {
    #[inline]
    fn best(self, other: &Self, optimum: Optimum) -> Self {
        let ([lower, upper], others) = (self.ends(), other.ends());
        Self::from_ends([optimum.pick(lower, &others[0]), optimum.pick(upper, &others[1])])
    }

    fn beats(&self, other: &Self, optimum: Optimum) -> bool {
        let (own, others) = (self.ends(), other.ends());
        optimum.prefers(&own[0], &others[1]) && optimum.prefers(&own[1], &others[0])
    }
}

impl Comparable for RBig {
    fn best(self, other: &Self, optimum: Optimum) -> Self {
        optimum.pick(self, other)
    }

    fn beats(&self, other: &Self, optimum: Optimum) -> bool {
        optimum.prefers(self, other)
    }
}

/// Estimates that are closer than this, relative to their size, are taken to differ by rounding alone.
const NOISE: f64 = 8.0 * f64::EPSILON;

impl Comparable for f64 {
    #[inline]
    fn best(self, other: &Self, optimum: Optimum) -> Self {
        optimum.pick(self, other)
    }

    #[inline]
    fn beats(&self, other: &Self, optimum: Optimum) -> bool {
        if optimum == Optimum::Least { self * (1.0 + NOISE) < *other } else { *self > other * (1.0 + NOISE) }
    }
}

impl Value for f64 {
    type Mass = Probability;

    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn of(fraction: &RBig) -> Self {
        fraction.to_f64_fast()
    }

    #[inline]
    fn plus(self, term: &Self) -> Self {
        self + term
    }

    #[inline]
    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    #[inline]
    fn over(self, divisor: &Self) -> Self {
        self / divisor
    }

    fn forever(self) -> Self {
        if self == 0.0 { self } else { Self::INFINITY }
    }

    #[inline]
    fn expectation<'a>(
        distribution: &Distribution,
        outcomes: impl Iterator<Item = (usize, &'a Self)>,
        exit: Option<&Self>,
    ) -> Self {
        let sum: Self = match distribution.uniform() {
            Some(each) => outcomes.map(|(_, value)| value).sum::<Self>() * each.approximate(),
            None => outcomes.map(|(outcome, value)| value * distribution.probability(outcome).approximate()).sum(),
        };
        exit.map_or(sum, |exit| sum + exit * distribution.exit().approximate())
    }

    fn solve(component: &Component<Probability>, earned: &[Self], budget: &Budget) -> Result<Vec<Self>, OverBudget> {
        solver::estimate_values(component, earned, budget)
    }
}
