//! The exponential and the hyperbolic functions.
//!
//! The results must equal fdlibm's bit for bit, so the order of the operations must not change.

use std::f64::consts::LOG2_E;

use super::{LN2_HIGH, LN2_LOW, horner, magnitude, scaled};

const OVERFLOWS: f64 = 709.782712893384;
const UNDERFLOWS: f64 = -745.1332191019411;
/// The greatest argument whose hyperbolic sine and cosine are finite.
const HYPERBOLIC_LIMIT: f64 = f64::from_bits(0x4086_33ce_8fb9_f87d);
const EXP: [f64; 5] =
    [0.16666666666666602, -0.0027777777777015593, 6.613756321437934e-5, -1.6533902205465252e-6, 4.1381367970572385e-8];
const EXPM1: [f64; 6] = [
    1.0,
    -0.03333333333333313,
    0.0015873015872548146,
    -7.93650757867488e-5,
    4.008217827329362e-6,
    -2.0109921818362437e-7,
];

/// Writes `x` as `k ln 2 + high - low`.
fn reduce(x: f64) -> (i32, f64, f64) {
    let k = match magnitude(x) {
        ..=0x3fd6_2e42 => 0,
        0x3fd6_2e43..0x3ff0_a2b2 => x.signum() as i32,
        _ => (LOG2_E * x + 0.5_f64.copysign(x)) as i32,
    };
    (k, x - f64::from(k) * LN2_HIGH, f64::from(k) * LN2_LOW)
}

pub fn exp(x: f64) -> f64 {
    if x.is_nan() || x > OVERFLOWS {
        return x * f64::INFINITY;
    }
    if x < UNDERFLOWS {
        return 0.0;
    }
    if magnitude(x) < 0x3e30_0000 {
        return 1.0 + x;
    }
    let (k, high, low) = reduce(x);
    let r = high - low;
    let c = r - r * r * horner(r * r, &EXP);
    let y = 1.0 - ((low - (r * c) / (2.0 - c)) - high);
    if k >= -1021 { scaled(y, k) } else { scaled(y, k + 1000) * scaled(1.0, -1000) }
}

pub fn expm1(x: f64) -> f64 {
    if x.is_nan() || x > OVERFLOWS {
        return x * f64::INFINITY;
    }
    if x < 0.0 && magnitude(x) >= 0x4043_687a {
        return -1.0;
    }
    if magnitude(x) < 0x3c90_0000 {
        return x;
    }
    let (k, high, low) = reduce(x);
    let x = high - low;
    let c = (high - x) - low;
    let half_square = x * (0.5 * x);
    let r = horner(half_square, &EXPM1);
    let t = 3.0 - r * (0.5 * x);
    let e = half_square * ((r - t) / (6.0 - x * t));
    if k == 0 {
        return x - (x * e - half_square);
    }
    let e = (x * (e - c) - c) - half_square;
    match k {
        -1 => 0.5 * (x - e) - 0.5,
        1 if x < -0.25 => -2.0 * (e - (x + 0.5)),
        1 => 1.0 + 2.0 * (x - e),
        2..20 => scaled((1.0 - scaled(1.0, -k)) - (e - x), k),
        20..=56 => scaled((x - (e + scaled(1.0, -k))) + 1.0, k),
        _ => scaled(1.0 - (e - x), k) - 1.0,
    }
}

/// Half the exponential of a large argument, which is both its hyperbolic sine and cosine.
fn half_exp(x: f64) -> f64 {
    if magnitude(x) < 0x4086_2e42 {
        0.5 * exp(x)
    } else if x <= HYPERBOLIC_LIMIT {
        let root = exp(0.5 * x);
        0.5 * root * root
    } else {
        x * f64::INFINITY
    }
}

pub fn sinh(x: f64) -> f64 {
    let t = expm1(x.abs());
    let size = match magnitude(x) {
        ..0x3e30_0000 => x,
        0x3e30_0000..0x3ff0_0000 => 0.5 * (2.0 * t - t * t / (t + 1.0)),
        0x3ff0_0000..0x4036_0000 => 0.5 * (t + t / (t + 1.0)),
        _ => half_exp(x.abs()),
    };
    size.copysign(x)
}

pub fn cosh(x: f64) -> f64 {
    match magnitude(x) {
        ..0x3fd6_2e43 => {
            let t = expm1(x.abs());
            1.0 + (t * t) / ((1.0 + t) + (1.0 + t))
        }
        0x3fd6_2e43..0x4036_0000 => {
            let t = exp(x.abs());
            0.5 * t + 0.5 / t
        }
        _ => half_exp(x.abs()),
    }
}

pub fn tanh(x: f64) -> f64 {
    let size = match magnitude(x) {
        ..0x3c80_0000 => x,
        0x3c80_0000..0x3ff0_0000 => {
            let t = expm1(-2.0 * x.abs());
            -t / (t + 2.0)
        }
        0x3ff0_0000..0x4036_0000 => 1.0 - 2.0 / (expm1(2.0 * x.abs()) + 2.0),
        _ => x.signum(),
    };
    size.copysign(x)
}
