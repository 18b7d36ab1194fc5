//! The functions of `StrictMath` that JDK 17 leaves to native code.
//!
//! Java specifies their results as those of fdlibm 5.3, so each follows that library's algorithm operation by
//! operation; later libraries, such as the `libm` crate, round differently. fdlibm carries this notice:
//!
//! > Copyright (C) 1993 by Sun Microsystems, Inc. All rights reserved. Developed at SunSoft, a Sun Microsystems, Inc.
//! > business. Permission to use, copy, modify, and distribute this software is freely granted, provided that this
//! > notice is preserved.

mod exponential;
mod inverse;
mod logarithm;
mod reduction;
mod remainder;
mod trigonometric;

pub use exponential::{cosh, exp, expm1, sinh, tanh};
pub use inverse::{acos, asin, atan, atan2};
pub use logarithm::{log, log1p, log10};
pub use remainder::remainder;
pub use trigonometric::{cos, sin, tan};

/// ln 2 in two parts. The first has so few bits that its small multiples are exact.
const LN2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
const LN2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);

/// The upper half of the bits of |x|, on which the algorithms pick their ranges.
fn magnitude(x: f64) -> u32 {
    (x.abs().to_bits() >> 32) as u32
}

fn from_high(high: u32) -> f64 {
    f64::from_bits(u64::from(high) << 32)
}

fn with_high(x: f64, high: u32) -> f64 {
    f64::from_bits(u64::from(high) << 32 | x.to_bits() & 0xffff_ffff)
}

/// Drops the lower half of the bits.
fn truncated(x: f64) -> f64 {
    from_high((x.to_bits() >> 32) as u32)
}

/// Adds to the exponent field, which must have room for it.
fn scaled(x: f64, exponent: i32) -> f64 {
    f64::from_bits(x.to_bits().wrapping_add_signed(i64::from(exponent) << 52))
}

/// `c[0] + x * (c[1] + x * ...)`.
fn horner(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().copied().reduce(|sum, coefficient| coefficient + x * sum).unwrap_or(0.0)
}
