//! Sine, cosine and tangent. The kernels take an angle `x + y` within π/4 of zero.
//!
//! The results must equal fdlibm's bit for bit, so the order of the operations must not change.

use std::f64::consts::FRAC_PI_4;

use super::reduction::reduce;
use super::{from_high, horner, magnitude, truncated};

const S1: f64 = -0.16666666666666632;
const SINE: [f64; 5] =
    [0.00833333333332249, -0.0001984126982985795, 2.7557313707070068e-6, -2.5050760253406863e-8, 1.58969099521155e-10];
const COSINE: [f64; 6] = [
    0.0416666666666666,
    -0.001388888888887411,
    2.480158728947673e-5,
    -2.7557314351390663e-7,
    2.087572321298175e-9,
    -1.1359647557788195e-11,
];
const T0: f64 = 0.3333333333333341;
const TANGENT_ODD: [f64; 6] = [
    0.13333333333320124,
    0.021869488294859542,
    0.0035920791075913124,
    0.0005880412408202641,
    7.817944429395571e-5,
    -1.8558637485527546e-5,
];
const TANGENT_EVEN: [f64; 6] = [
    0.05396825397622605,
    0.0088632398235993,
    0.0014562094543252903,
    0.0002464631348184699,
    7.140724913826082e-5,
    2.590730518636337e-5,
];
const FRAC_PI_4_LOW: f64 = 3.061616997868383e-17;

pub fn sin(x: f64) -> f64 {
    shifted_sine(x, 0)
}

pub fn cos(x: f64) -> f64 {
    shifted_sine(x, 1)
}

pub fn tan(x: f64) -> f64 {
    if !x.is_finite() {
        return f64::NAN;
    }
    let (quadrant, head, tail) = reduce(x);
    tangent_kernel(head, tail.unwrap_or(0.0), quadrant & 1 == 1)
}

fn shifted_sine(x: f64, quarter_turns: i32) -> f64 {
    if !x.is_finite() {
        return f64::NAN;
    }
    let (quadrant, head, tail) = reduce(x);
    let quadrant = quadrant + quarter_turns;
    let value = if quadrant & 1 == 0 { sine_kernel(head, tail) } else { cosine_kernel(head, tail.unwrap_or(0.0)) };
    if quadrant & 2 == 0 { value } else { -value }
}

fn sine_kernel(x: f64, y: Option<f64>) -> f64 {
    if magnitude(x) < 0x3e40_0000 {
        return x;
    }
    let z = x * x;
    let (v, r) = (z * x, horner(z, &SINE));
    match y {
        None => x + v * (S1 + z * r),
        Some(y) => x - ((z * (0.5 * y - v * r) - y) - v * S1),
    }
}

fn cosine_kernel(x: f64, y: f64) -> f64 {
    let z = x * x;
    let r = z * horner(z, &COSINE);
    let quarter = match magnitude(x) {
        ..0x3e40_0000 => return 1.0,
        0x3e40_0000..0x3fd3_3333 => 0.0,
        high @ 0x3fd3_3333..=0x3fe9_0000 => from_high(high - 0x0020_0000),
        _ => 0.28125,
    };
    (1.0 - quarter) - ((0.5 * z - quarter) - (z * r - x * y))
}

/// The tangent, or if `inverted` minus its reciprocal.
fn tangent_kernel(angle: f64, y: f64, inverted: bool) -> f64 {
    if magnitude(angle) < 0x3e30_0000 {
        return if inverted { negative_reciprocal(angle, y) } else { angle };
    }
    let reflected = magnitude(angle) >= 0x3fe5_9428;
    let (x, y) =
        if reflected { ((FRAC_PI_4 - angle.abs()) + (FRAC_PI_4_LOW - y * angle.signum()), 0.0) } else { (angle, y) };
    let z = x * x;
    let s = z * x;
    let r = y + z * (s * (horner(z * z, &TANGENT_ODD) + z * horner(z * z, &TANGENT_EVEN)) + y) + T0 * s;
    let w = x + r;
    if reflected {
        let v = if inverted { -1.0 } else { 1.0 };
        return angle.signum() * (v - 2.0 * (x - (w * w / (w + v) - r)));
    }
    if inverted { negative_reciprocal(x, r) } else { w }
}

/// `-1 / (x + r)`, with the error of the division corrected.
fn negative_reciprocal(x: f64, r: f64) -> f64 {
    let z = truncated(x + r);
    let a = -1.0 / (x + r);
    let t = truncated(a);
    t + a * ((1.0 + t * z) + t * (r - (z - x)))
}
