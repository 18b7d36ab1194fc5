//! A state's mass: a rough sum of the probability that has reached it so far.
//!
//! Masses only order the search. They never enter a bound.

use std::ops::{Add, Mul};

use crate::pts::Probability;

/// A positive floating-point number with a 40-bit exponent, so that it cannot underflow. The bits order like the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mass(pub u64);

const FRACTION_BITS: u32 = 24;
const UNIT: u64 = 1 << FRACTION_BITS;
const BIAS: i64 = 1 << 39;
const RANK_SHIFT: u32 = FRACTION_BITS - Mass::RANKS_PER_DOUBLING.ilog2();

impl Mass {
    pub const ONE: Self = Self::power_of_two(0);
    pub const RANKS_PER_DOUBLING: u64 = 8;

    pub const fn power_of_two(power: i64) -> Self {
        Self(((power + BIAS) as u64) << FRACTION_BITS)
    }

    /// The mass on a logarithmic scale with `RANKS_PER_DOUBLING` steps to a factor of 2. Masses of one rank differ by
    /// at most an eighth.
    pub const fn rank(self) -> u64 {
        self.0 >> RANK_SHIFT
    }

    pub fn least_of_rank(rank: u64) -> Self {
        Self(rank << RANK_SHIFT)
    }

    /// `self / other`, which is 0 where an `f64` would underflow.
    pub fn relative_to(self, other: Self) -> f64 {
        let power = self.exponent() - other.exponent();
        let scale = f64::from_bits(((power + 1023).clamp(0, 2046) as u64) << 52);
        self.mantissa() as f64 / other.mantissa() as f64 * scale
    }

    fn exponent(self) -> i64 {
        (self.0 >> FRACTION_BITS) as i64
    }

    fn mantissa(self) -> u64 {
        UNIT | (self.0 % UNIT)
    }

    /// `mantissa` is at least 1 and less than 4, in units of `UNIT`.
    fn normalised(exponent: i64, mantissa: u64) -> Self {
        let carry = mantissa >> (FRACTION_BITS + 1);
        Self(((exponent.max(0) as u64 + carry) << FRACTION_BITS) | ((mantissa >> carry) % UNIT))
    }
}

impl From<Probability> for Mass {
    fn from(probability: Probability) -> Self {
        let value = probability.lower();
        let mantissa = value.scaled(i64::from(FRACTION_BITS) - value.magnitude()).floor();
        Self::normalised(value.magnitude() + BIAS, mantissa as u64)
    }
}

impl Add for Mass {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        let gap = (large.exponent() - small.exponent()).min(63);
        Self::normalised(large.exponent(), large.mantissa() + (small.mantissa() >> gap))
    }
}

impl Mul for Mass {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let mantissa = (self.mantissa() * other.mantissa()) >> FRACTION_BITS;
        Self::normalised(self.exponent() + other.exponent() - BIAS, mantissa)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mass(numerator: u32, denominator: u32) -> Mass {
        Probability::from_ratio(&numerator.into(), &denominator.into()).into()
    }

    #[test]
    fn arithmetic_is_close_to_exact() {
        let value = (mass(1, 3) * mass(3, 7) + mass(5, 7)).relative_to(Mass::ONE);
        assert!((value - 6.0 / 7.0).abs() < 1e-6, "{value}");
    }

    #[test]
    fn a_million_halvings_keep_their_order() {
        let tiny = (0..1_000_000).fold(Mass::ONE, |product, _| product * mass(1, 2));
        assert_eq!(tiny, Mass::power_of_two(-1_000_000));
        assert_eq!((tiny + tiny).rank() - tiny.rank(), Mass::RANKS_PER_DOUBLING);
        assert_eq!(tiny.relative_to(Mass::ONE), 0.0);
    }
}
