//! Logarithms. An argument is written as 2^k (1 + f), with 1 + f between √2/2 and √2.
//!
//! The results must equal fdlibm's bit for bit, so the order of the operations must not change.

use std::f64::consts::LOG10_E;

use super::{LN2_HIGH, LN2_LOW, horner, magnitude, scaled, with_high};

const SERIES: [f64; 7] = [
    0.6666666666666735,
    0.3999999999940942,
    0.2857142874366239,
    0.22222198432149784,
    0.1818357216161805,
    0.15313837699209373,
    0.14798198605116586,
];
const LOG10_2_HIGH: f64 = 0.30102999566361177;
const LOG10_2_LOW: f64 = 3.694239077158931e-13;
const FRACTION: u32 = 0x000f_ffff;

/// The exponent of a positive finite number, and its significand from 1 to 2.
fn decompose(x: f64) -> (i32, f64) {
    let (x, shift) = if x.is_normal() { (x, 0) } else { (x * scaled(1.0, 54), 54) };
    let exponent = (magnitude(x) >> 20) as i32 - 1023;
    (exponent - shift, scaled(x, -exponent))
}

/// The logarithm of what is not positive and finite.
fn special(x: f64) -> Option<f64> {
    if x == 0.0 {
        Some(f64::NEG_INFINITY)
    } else if x < 0.0 {
        Some(f64::NAN)
    } else {
        (!x.is_finite()).then_some(x)
    }
}

pub fn log(x: f64) -> f64 {
    if let Some(result) = special(x) {
        return result;
    }
    let (exponent, significand) = decompose(x);
    let fraction = magnitude(significand) & FRACTION;
    let halved = i32::from(fraction >= 0x6_a09c);
    let (k, f) = (f64::from(exponent + halved), scaled(significand, -halved) - 1.0);
    if (fraction + 2) & FRACTION < 3 {
        return k * LN2_HIGH - ((f * f * (0.5 - f * (1.0 / 3.0)) - k * LN2_LOW) - f);
    }
    let s = f / (2.0 + f);
    let (z, w) = (s * s, (s * s) * (s * s));
    let [c1, c2, c3, c4, c5, c6, c7] = SERIES;
    let r = z * horner(w, &[c1, c3, c5, c7]) + w * horner(w, &[c2, c4, c6]);
    let half_square = 0.5 * f * f;
    if (0x6_147a..=0x6_b851).contains(&fraction) {
        k * LN2_HIGH - ((half_square - (s * (half_square + r) + k * LN2_LOW)) - f)
    } else {
        k * LN2_HIGH - ((s * (f - r) - k * LN2_LOW) - f)
    }
}

pub fn log10(x: f64) -> f64 {
    special(x).unwrap_or_else(|| {
        let (exponent, significand) = decompose(x);
        let halved = i32::from(exponent < 0);
        let k = f64::from(exponent + halved);
        (k * LOG10_2_LOW + LOG10_E * log(scaled(significand, -halved))) + k * LOG10_2_HIGH
    })
}

pub fn log1p(x: f64) -> f64 {
    if let Some(result) = special(1.0 + x) {
        return result;
    }
    let (k, f, correction, is_near_power) = match magnitude(x) {
        ..0x3c90_0000 => return x,
        0x3c90_0000..0x3e20_0000 => return x - x * x * 0.5,
        high if high <= if x > 0.0 { 0x3fda_8279 } else { 0x3fd2_bec3 } => (0.0, x, 0.0, false),
        high => {
            let u = if high < 0x4340_0000 { 1.0 + x } else { x };
            let (exponent, _) = decompose(u);
            let lost = if exponent > 0 { 1.0 - (u - x) } else { x - (u - 1.0) };
            let correction = if high < 0x4340_0000 { lost / u } else { 0.0 };
            let fraction = magnitude(u) & FRACTION;
            let halved = fraction >= 0x6_a09e;
            let f = with_high(u, fraction | if halved { 0x3fe0_0000 } else { 0x3ff0_0000 }) - 1.0;
            (f64::from(exponent + i32::from(halved)), f, correction, fraction == 0 || fraction > FRACTION - 3)
        }
    };
    let half_square = 0.5 * f * f;
    let low = if k == 0.0 { 0.0 } else { k * LN2_LOW + correction };
    if is_near_power {
        return k * LN2_HIGH - ((half_square * (1.0 - f * (2.0 / 3.0)) - low) - f);
    }
    let s = f / (2.0 + f);
    let r = s * s * horner(s * s, &SERIES);
    k * LN2_HIGH - ((half_square - (s * (half_square + r) + low)) - f)
}
