//! The two kinds of value that states get: bounds, which may be infinite, and exact fractions.
//!
//! Both offer the same operations and no subtraction, so one algorithm serves both.

use dashu_ratio::RBig;

use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::reach::Mass;
use crate::analysis::solver::{self, Component};
use crate::pts::{Distribution, Interval, Probability, Weights, Wide, digit_bytes};

/// A number that is not negative.
pub trait Value: Clone + PartialEq {
    /// The numbers in which the probabilities of a component are held.
    type Mass: Mass;

    const ZERO: Self;
    const ONE: Self;

    fn of(fraction: &RBig) -> Self;
    fn plus(self, term: &Self) -> Self;
    fn times(&self, factor: &Self) -> Self;
    /// The divisor is not zero.
    fn over(self, divisor: &Self) -> Self;
    /// The total of earning this again and again.
    fn forever(self) -> Self;
    /// The sum of the values of some outcomes and of the exit, each times its probability.
    fn expectation<'a>(
        distribution: &Distribution,
        outcomes: impl Iterator<Item = (usize, &'a Self)>,
        exit: Option<&Self>,
    ) -> Self
    where
        Self: 'a;
    /// The values of a component's states, given what one step from each earns.
    fn solve(component: &Component<Self::Mass>, earned: &[Self], budget: &Budget) -> Result<Vec<Self>, OverBudget>;

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Bounds that contain a true value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounded {
    lower: Wide,
    upper: Wide,
}

/// A number of this binary magnitude or more stands for infinity. No probability of a path brings [`infinity`] below it.
const INFINITE_FROM: i64 = 1 << 56;

fn infinity() -> Wide {
    Wide::ONE.scaled(2 * INFINITE_FROM)
}

fn is_infinite(number: Wide) -> bool {
    number.magnitude() >= INFINITE_FROM
}

impl Bounded {
    pub const PROBABILITY: Self = Self { lower: Wide::ZERO, upper: Wide::ONE };

    pub fn infinite() -> Self {
        Self { lower: infinity(), upper: infinity() }
    }

    pub fn unknown() -> Self {
        Self { lower: Wide::ZERO, upper: infinity() }
    }

    /// Rounded outward. The lower end is infinite only if the value is.
    pub fn interval(self) -> Interval {
        let lower = if is_infinite(self.lower) { f64::INFINITY } else { self.lower.floor() };
        Interval { lower, upper: self.upper.ceil() }
    }

    /// The lower and the upper bound.
    #[inline]
    pub fn ends(self) -> [Wide; 2] {
        [self.lower, self.upper]
    }

    #[inline]
    pub fn from_ends([lower, upper]: [Wide; 2]) -> Self {
        Self { lower, upper }
    }

    /// Whether the value is known to be infinite.
    pub fn is_infinite(self) -> bool {
        is_infinite(self.lower)
    }

    fn between(probability: Probability) -> Self {
        Self { lower: probability.lower(), upper: probability.upper() }
    }

    /// One of the bounds on each value of a component, for earnings that may be infinite.
    fn solve_end(component: &Component<Probability>, earned: &[Wide], budget: &Budget) -> Vec<[Wide; 2]> {
        if earned.iter().any(|&it| is_infinite(it)) {
            return vec![[infinity(); 2]; earned.len()];
        }
        // A state earns at least what its first step does.
        let unsolved = || earned.iter().map(|&it| [it, infinity()]).collect();
        solver::bound_values(component, earned, budget).unwrap_or_else(unsolved)
    }
}

impl Value for Bounded {
    type Mass = Probability;

    const ZERO: Self = Self { lower: Wide::ZERO, upper: Wide::ZERO };
    const ONE: Self = Self { lower: Wide::ONE, upper: Wide::ONE };

    fn of(fraction: &RBig) -> Self {
        Self::between(Probability::from_fraction(fraction))
    }

    #[inline]
    fn plus(self, term: &Self) -> Self {
        match (self.upper.is_zero(), term.upper.is_zero()) {
            (_, true) => self,
            (true, _) => *term,
            _ => Self { lower: self.lower + term.lower, upper: (self.upper + term.upper).inflated(1) },
        }
    }

    #[inline]
    fn times(&self, factor: &Self) -> Self {
        Self { lower: self.lower * factor.lower, upper: (self.upper * factor.upper).inflated(1) }
    }

    #[inline]
    fn over(self, divisor: &Self) -> Self {
        if *divisor == Self::ONE {
            return self;
        }
        let upper = if divisor.lower.is_zero() { infinity() } else { (self.upper / divisor.lower).inflated(1) };
        Self { lower: self.lower / divisor.upper.min(Wide::ONE), upper }
    }

    fn forever(self) -> Self {
        let [lower, upper] = [self.lower, self.upper].map(|end| if end.is_zero() { end } else { infinity() });
        Self { lower, upper }
    }

    #[inline]
    fn expectation<'a>(
        distribution: &Distribution,
        outcomes: impl Iterator<Item = (usize, &'a Self)>,
        exit: Option<&Self>,
    ) -> Self {
        let sum = match distribution.uniform() {
            Some(each) => {
                let (mut sum, mut terms) = (Self::ZERO, 0);
                for (_, value) in outcomes {
                    (sum.lower, sum.upper, terms) = (sum.lower + value.lower, sum.upper + value.upper, terms + 1);
                }
                Self { upper: sum.upper.inflated(terms), ..sum }.times(&Self::between(each))
            }
            None => outcomes.fold(Self::ZERO, |sum, (outcome, value)| {
                sum.plus(&value.times(&Self::between(distribution.probability(outcome))))
            }),
        };
        exit.map_or(sum, |exit| sum.plus(&exit.times(&Self::between(distribution.exit()))))
    }

    fn solve(component: &Component<Probability>, earned: &[Self], budget: &Budget) -> Result<Vec<Self>, OverBudget> {
        let ends = |end: fn(&Self) -> Wide| earned.iter().map(end).collect::<Vec<_>>();
        let lowest = Self::solve_end(component, &ends(|it| it.lower), budget);
        // Values are linear in the earnings, so narrow bounds on those need no second solution.
        let ratio = |it: &Self| match it.lower.is_zero() {
            true if it.upper.is_zero() => Wide::ONE,
            true => infinity(),
            false => (it.upper / it.lower).inflated(1),
        };
        let stretch = earned.iter().map(ratio).max().unwrap_or(Wide::ONE);
        if stretch <= Wide::from_f64(1.0 + 1e-9) {
            let stretched = |[lower, upper]: [Wide; 2]| Self { lower, upper: (upper * stretch).inflated(1) };
            return Ok(lowest.into_iter().map(stretched).collect());
        }
        let highest = Self::solve_end(component, &ends(|it| it.upper), budget);
        Ok(lowest.into_iter().zip(highest).map(|([lower, _], [_, upper])| Self { lower, upper }).collect())
    }
}

/// A fraction cannot be infinite, so [`Bounded`] values must first have shown that no value is.
impl Value for RBig {
    type Mass = Self;

    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(fraction: &RBig) -> Self {
        fraction.clone()
    }

    fn plus(self, term: &Self) -> Self {
        self + term
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn over(self, divisor: &Self) -> Self {
        self / divisor
    }

    fn forever(self) -> Self {
        debug_assert!(self.is_zero(), "an infinite value has no fraction");
        self
    }

    fn expectation<'a>(
        distribution: &Distribution,
        outcomes: impl Iterator<Item = (usize, &'a Self)>,
        exit: Option<&Self>,
    ) -> Self {
        let sum = match distribution.weights() {
            &Weights::Uniform(count) => outcomes.fold(Self::ZERO, |sum, (_, it)| sum + it) / Self::from(count.max(1)),
            weights => {
                let parts = weights.fractions();
                outcomes.fold(Self::ZERO, |sum, (outcome, value)| sum + value * &parts[outcome])
            }
        };
        sum + exit.map_or(Self::ZERO, |exit| exit * distribution.weights().exit())
    }

    fn solve(component: &Component<Self>, earned: &[Self], budget: &Budget) -> Result<Vec<Self>, OverBudget> {
        solver::exact_values(component, earned, budget)
    }

    fn heap_bytes(&self) -> usize {
        digit_bytes(self)
    }
}
