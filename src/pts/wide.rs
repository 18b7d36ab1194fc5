//! Non-negative floating-point numbers with a 64-bit mantissa and an exponent that does not underflow.
//!
//! Every operation truncates: the exact result is at least the computed one, and below it times `1 + 2^-63`.

use std::ops::{Add, Div, Mul};

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

/// `mantissa * 2^exponent`, with the mantissa's top bit set unless the number is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wide {
    pub(super) exponent: i64,
    pub(super) mantissa: u64,
}

/// A result, and whether anything was cut off it.
pub(super) type Truncated = (Wide, bool);

impl Wide {
    pub const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0 };
    pub const ONE: Self = Self { exponent: -63, mantissa: 1 << 63 };

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// The `e` with `2^e <= self < 2^(e+1)`.
    pub fn magnitude(self) -> i64 {
        self.exponent + 63
    }

    /// Multiplies by `2^power`, exactly.
    pub fn scaled(self, power: i64) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent + power, ..self } }
    }

    /// Exact for finite positive numbers. Anything else gives zero.
    pub fn from_f64(value: f64) -> Self {
        if !(value > 0.0 && value.is_finite()) {
            return Self::ZERO;
        }
        let (field, fraction) = ((value.to_bits() >> 52) as i64, value.to_bits() & ((1 << 52) - 1));
        let integer = if field == 0 { fraction } else { fraction | 1 << 52 };
        Self::from_parts(integer.into(), field.max(1) - 1075).0
    }

    /// The greatest `f64` that is not above this number.
    pub fn floor(self) -> f64 {
        self.truncated_f64().0
    }

    /// The least `f64` that is not below this number.
    pub fn ceil(self) -> f64 {
        let (value, inexact) = self.truncated_f64();
        if inexact { value.next_up() } else { value }
    }

    /// A number no less than `self * (1 + 2^-63)^roundings`.
    pub fn inflated(self, roundings: u32) -> Self {
        if roundings == 0 || self.is_zero() {
            return self;
        }
        // For r < 2^32 the factor is below 1 + (r + 2) / 2^63, and the mantissa is below 2^64.
        // The last unit makes up for the truncation after a carry.
        Self::from_parts(u128::from(self.mantissa) + 2 * (u128::from(roundings) + 2) + 1, self.exponent).0
    }

    /// `self - other`, truncated, or zero if that is negative.
    pub fn saturating_sub(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        let (whole, part) = (u128::from(self.mantissa) << 64, u128::from(other.mantissa) << 64);
        let gap = (self.exponent - other.exponent).min(127) as u32;
        let rounded_up = (part >> gap) + u128::from(gap > 64 && !other.is_zero());
        Self::from_parts(whole - rounded_up, self.exponent - 64).0
    }

    fn truncated_f64(self) -> (f64, bool) {
        let (mantissa, magnitude) = (self.mantissa, self.magnitude());
        match magnitude {
            1024.. => (f64::MAX, true),
            -1022.. => (f64::from_bits((((magnitude + 1022) as u64) << 52) + (mantissa >> 11)), mantissa << 53 != 0),
            -1074.. => {
                let kept = (magnitude + 1075) as u32;
                (f64::from_bits(mantissa >> (64 - kept)), mantissa << kept != 0)
            }
            _ => (0.0, mantissa != 0),
        }
    }

    fn from_parts(integer: u128, exponent: i64) -> Truncated {
        if integer == 0 {
            return (Self::ZERO, false);
        }
        let shift = integer.leading_zeros();
        let normal = integer << shift;
        (Self { exponent: exponent + 64 - i64::from(shift), mantissa: (normal >> 64) as u64 }, normal as u64 != 0)
    }

    pub(super) fn from_ratio(numerator: &UBig, denominator: &UBig) -> Truncated {
        // The shift leaves the quotient with 65 or 66 bits.
        let shift = 65 + denominator.bit_len() as i64 - numerator.bit_len() as i64;
        let (quotient, remainder) = match usize::try_from(shift) {
            Ok(shift) => (numerator << shift).div_rem(denominator),
            Err(_) => numerator.div_rem(denominator << shift.unsigned_abs() as usize),
        };
        let (value, inexact) = Self::from_parts(u128::try_from(quotient).unwrap_or(0), -shift);
        (value, inexact || !remainder.is_zero())
    }

    #[inline]
    pub(super) fn sum(self, other: Self) -> Truncated {
        let ordered = self.exponent >= other.exponent;
        let (large, small) = std::hint::select_unpredictable(ordered, (self, other), (other, self));
        let gap = (large.exponent - small.exponent).min(64) as u32;
        let aligned = (u128::from(small.mantissa) << 64) >> gap;
        let (sum, carry) = large.mantissa.overflowing_add((aligned >> 64) as u64);
        let carry = u64::from(carry);
        let value = Self { exponent: large.exponent + carry as i64, mantissa: sum >> carry | carry << 63 };
        (value, (aligned as u64 | (sum & carry)) != 0)
    }

    #[inline]
    pub(super) fn product(self, other: Self) -> Truncated {
        let product = u128::from(self.mantissa) * u128::from(other.mantissa);
        if product == 0 {
            return (Self::ZERO, false);
        }
        let shift = (!product >> 127) as u32;
        let normal = product << shift;
        let exponent = self.exponent + other.exponent + 64 - i64::from(shift);
        (Self { exponent, mantissa: (normal >> 64) as u64 }, normal as u64 != 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.sum(other).0
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        self.product(other).0
    }
}

impl Div for Wide {
    type Output = Self;

    /// Division by zero gives zero.
    fn div(self, other: Self) -> Self {
        let quotient = (u128::from(self.mantissa) << 64).checked_div(other.mantissa.into()).unwrap_or(0);
        Self::from_parts(quotient, self.exponent - other.exponent - 64).0
    }
}
