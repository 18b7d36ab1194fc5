//! The inverse trigonometric functions.
//!
//! The results must equal fdlibm's bit for bit, so the order of the operations must not change.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::{horner, magnitude, truncated};

const FRAC_PI_2_LOW: f64 = 6.123233995736766e-17;
const PI_LOW: f64 = 2.0 * FRAC_PI_2_LOW;
const NUMERATOR: [f64; 6] = [
    0.16666666666666666,
    -0.3255658186224009,
    0.20121253213486293,
    -0.04005553450067941,
    0.0007915349942898145,
    3.479331075960212e-5,
];
const DENOMINATOR: [f64; 5] = [1.0, -2.403394911734414, 2.0209457602335057, -0.6882839716054533, 0.07703815055590194];
const ARCTANGENT_EVEN: [f64; 6] = [
    0.3333333333333293,
    0.14285714272503466,
    0.09090887133436507,
    0.06661073137387531,
    0.049768779946159324,
    0.016285820115365782,
];
const ARCTANGENT_ODD: [f64; 5] =
    [-0.19999999999876483, -0.11111110405462356, -0.0769187620504483, -0.058335701337905735, -0.036531572744216916];

/// `asin(x) / x - 1`, given the square of `x`.
fn excess(square: f64) -> f64 {
    square * horner(square, &NUMERATOR) / horner(square, &DENOMINATOR)
}

/// A square root as a head of few bits and a tail.
fn split_root(square: f64) -> (f64, f64) {
    let head = truncated(square.sqrt());
    (head, (square - head * head) / (square.sqrt() + head))
}

pub fn asin(x: f64) -> f64 {
    let t = (1.0 - x.abs()) * 0.5;
    let s = t.sqrt();
    let size = match magnitude(x) {
        ..0x3e40_0000 => return x,
        0x3e40_0000..0x3fe0_0000 => return x + x * excess(x * x),
        0x3fe0_0000..0x3fef_3333 => {
            let (head, tail) = split_root(t);
            FRAC_PI_4 - ((2.0 * s * excess(t) - (FRAC_PI_2_LOW - 2.0 * tail)) - (FRAC_PI_4 - 2.0 * head))
        }
        _ => FRAC_PI_2 - (2.0 * (s + s * excess(t)) - FRAC_PI_2_LOW),
    };
    size.copysign(x)
}

pub fn acos(x: f64) -> f64 {
    let z = (1.0 - x.abs()) * 0.5;
    if x == 1.0 {
        0.0
    } else if x.abs() < 0.5 {
        FRAC_PI_2 - (x - (FRAC_PI_2_LOW - x * excess(x * x)))
    } else if x < 0.0 {
        PI - 2.0 * (z.sqrt() + (excess(z) * z.sqrt() - FRAC_PI_2_LOW))
    } else {
        let (head, tail) = split_root(z);
        2.0 * (head + (excess(z) * z.sqrt() + tail))
    }
}

pub fn atan(x: f64) -> f64 {
    let series = |t: f64| {
        let (z, w) = (t * t, (t * t) * (t * t));
        t * (z * horner(w, &ARCTANGENT_EVEN) + w * horner(w, &ARCTANGENT_ODD))
    };
    let a = x.abs();
    // The distance from the nearest of 1/2, 1, 3/2 and infinity, with the arctangent there in two parts.
    let (t, high, low) = match magnitude(x) {
        ..0x3e20_0000 => return x,
        0x3e20_0000..0x3fdc_0000 => return x - series(x),
        0x3fdc_0000..0x3fe6_0000 => ((2.0 * a - 1.0) / (2.0 + a), 0.4636476090008061, 2.2698777452961687e-17),
        0x3fe6_0000..0x3ff3_0000 => ((a - 1.0) / (a + 1.0), FRAC_PI_4, FRAC_PI_2_LOW / 2.0),
        0x3ff3_0000..0x4003_8000 => ((a - 1.5) / (1.0 + 1.5 * a), 0.982793723247329, 1.3903311031230998e-17),
        _ => (-1.0 / a, FRAC_PI_2, FRAC_PI_2_LOW),
    };
    (high - ((series(t) - low) - t)).copysign(x)
}

pub fn atan2(y: f64, x: f64) -> f64 {
    if x.is_nan() || y.is_nan() {
        return f64::NAN;
    }
    let leftward = x.is_sign_negative();
    let exponents = (magnitude(y) as i32 - magnitude(x) as i32) >> 20;
    let size = if x.is_infinite() && y.is_infinite() {
        if leftward { 3.0 * FRAC_PI_4 } else { FRAC_PI_4 }
    } else if y == 0.0 || x.is_infinite() {
        if leftward { PI } else { 0.0 }
    } else if x == 0.0 || y.is_infinite() {
        FRAC_PI_2
    } else {
        let acute = if exponents > 60 { FRAC_PI_2 } else { atan((y / x).abs()) };
        if leftward { PI - (acute - PI_LOW) } else { acute }
    };
    size.copysign(y)
}
