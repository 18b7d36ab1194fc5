//! Probabilities that carry a bound on their own rounding error.
//!
//! The true value always lies between [`Probability::lower`] and [`Probability::upper`].

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul};

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;

use super::Wide;

/// Bounds that contain a true value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ZERO: Self = Self { lower: 0.0, upper: 0.0 };
    pub const ONE: Self = Self { lower: 1.0, upper: 1.0 };

    /// The tightest bounds on a fraction.
    pub fn around(exact: &RBig) -> Self {
        let size = Probability::from_ratio(&exact.numerator().unsigned_abs(), exact.denominator());
        let (lower, next) = (size.lower().floor(), size.lower().floor().next_up());
        let upper = if size.roundings == 0 { size.lower().ceil() } else { next };
        if *exact < RBig::ZERO { Self { lower: -upper, upper: -lower } } else { Self { lower, upper } }
    }
}

/// A [`Wide`] number that counts its truncations: the true value is at least the stored one, and at most that times
/// `(1 + 2^-63)^roundings`. It is zero only if the true value is. A count of `u32::MAX` means no upper bound is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Probability {
    mantissa: u64,
    exponent: i32,
    roundings: u32,
}

impl Probability {
    pub const ZERO: Self = Self { mantissa: 0, exponent: i32::MIN, roundings: 0 };
    pub const ONE: Self = Self { mantissa: 1 << 63, exponent: -63, roundings: 0 };

    /// Exponents stop here, a billion binary places below anything that can be printed.
    const EXPONENT_LIMIT: i64 = 1 << 30;

    /// A value between `lower` and `lower * (1 + 2^-63)^roundings`.
    #[inline]
    pub fn new(lower: Wide, roundings: u64) -> Self {
        if lower.is_zero() {
            return Self::ZERO;
        }
        let exponent = lower.exponent.clamp(-Self::EXPONENT_LIMIT, Self::EXPONENT_LIMIT) as i32;
        Self { mantissa: lower.mantissa, exponent, roundings: u32::try_from(roundings).unwrap_or(u32::MAX) }
    }

    pub fn from_ratio(numerator: &UBig, denominator: &UBig) -> Self {
        let (value, inexact) = Wide::from_ratio(numerator, denominator);
        Self::new(value, inexact.into())
    }

    /// The sign is ignored.
    pub fn from_fraction(fraction: &RBig) -> Self {
        Self::from_ratio(&fraction.numerator().unsigned_abs(), fraction.denominator())
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn roundings(self) -> u32 {
        self.roundings
    }

    #[inline]
    pub fn lower(self) -> Wide {
        if self.is_zero() { Wide::ZERO } else { self.stored() }
    }

    pub fn upper(self) -> Wide {
        match self.roundings {
            u32::MAX => Wide::ONE.scaled(2 * Self::EXPONENT_LIMIT),
            roundings => self.lower().inflated(roundings),
        }
    }

    /// Rounded outward. The upper bound is positive whenever the true value is.
    pub fn interval(self) -> Interval {
        Interval { lower: self.lower().floor(), upper: self.upper().ceil().min(1.0) }
    }

    /// The value to within rounding, for display.
    pub fn approximate(self) -> f64 {
        self.lower().floor()
    }

    /// The negated binary logarithm, by which paths are compared.
    pub fn cost(self) -> f64 {
        let magnitude = self.lower().magnitude();
        (-magnitude as f64 - self.lower().scaled(-magnitude).floor().log2()).abs()
    }

    #[inline]
    fn stored(self) -> Wide {
        Wide { exponent: self.exponent.into(), mantissa: self.mantissa }
    }
}

impl Default for Probability {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<Wide> for Probability {
    #[inline]
    fn from(exact: Wide) -> Self {
        Self::new(exact, 0)
    }
}

impl Add for Probability {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (sum, inexact) = self.stored().sum(other.stored());
        let roundings = self.roundings.max(other.roundings).saturating_add(inexact.into());
        Self { mantissa: sum.mantissa, exponent: sum.exponent as i32, roundings }
    }
}

impl AddAssign for Probability {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Probability {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Mul for Probability {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (product, inexact) = self.stored().product(other.stored());
        Self::new(product, u64::from(self.roundings) + u64::from(other.roundings) + u64::from(inexact))
    }
}

impl Div for Probability {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        let quotient = self.lower() / divisor.upper();
        let is_exact = quotient.product(divisor.lower()) == (self.lower(), false);
        // The divisor's upper bound is at most `2 * roundings + 5` units in the last place above its lower one.
        let divisor_roundings = if divisor.roundings == 0 { 0 } else { 2 * u64::from(divisor.roundings) + 5 };
        Self::new(quotient, u64::from(self.roundings) + divisor_roundings + u64::from(!is_exact))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn exactly(value: Wide) -> RBig {
        if value.is_zero() {
            return RBig::ZERO;
        }
        let power = RBig::from(UBig::ONE << value.exponent.unsigned_abs() as usize);
        if value.exponent < 0 { RBig::from(value.mantissa) / power } else { RBig::from(value.mantissa) * power }
    }

    fn random_fraction(random: &mut impl Rng) -> RBig {
        let mut integer = || UBig::from((random.random::<u128>() >> random.random_range(0..128)).max(1));
        let fraction = RBig::from_parts(integer().into(), integer());
        if random.random_bool(0.2) {
            fraction / RBig::from(UBig::ONE << random.random_range(0..1200))
        } else {
            fraction
        }
    }

    #[test]
    fn every_operation_keeps_the_truth_between_its_bounds() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..1500 {
            let (mut bounded, mut truth) = (Probability::ZERO, RBig::ZERO);
            for _ in 0..6 {
                let exact = random_fraction(&mut random);
                let operand = Probability::from_fraction(&exact);
                let difference = (exactly(bounded.lower()) - exactly(operand.lower())).max(RBig::ZERO);
                let truncated = bounded.lower().saturating_sub(operand.lower());
                assert!(exactly(truncated) <= difference && difference <= exactly(truncated.inflated(1)));
                (bounded, truth) = match random.random_range(0..3) {
                    0 => (bounded + operand, truth + exact),
                    1 => (bounded * operand, truth * exact),
                    _ => (bounded / operand, truth / exact),
                };
                assert!(exactly(bounded.lower()) <= truth && truth <= exactly(bounded.upper()));
                assert!(bounded.roundings() < 60 && (bounded.roundings() > 0 || exactly(bounded.lower()) == truth));
            }
        }
    }

    #[test]
    fn fractions_are_rounded_to_the_neighbouring_floats() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for sign in [1, -1].repeat(2000) {
            let truth = random_fraction(&mut random) * RBig::from(sign);
            let Interval { lower, upper } = Interval::around(&truth);
            let [least, most] = [lower, upper].map(|bound| RBig::try_from(bound).unwrap());
            assert!((least == truth && most == truth) || (least < truth && truth < most && upper == lower.next_up()));
            assert_eq!(Wide::from_f64(lower.abs()).floor(), lower.abs());
        }
    }
}
