//! Reduces an angle modulo π/2, for the trigonometric functions.
//!
//! The remainder lies within about π/4 of zero, and comes as a head and a tail so that it keeps its precision.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::{magnitude, scaled};

/// Successive 33-bit pieces of π/2, each with what remains after it.
const PIECES: [(f64, f64); 3] = [
    (1.5707963267341256, 6.077100506506192e-11),
    (6.077100506303966e-11, 2.0222662487959506e-21),
    (2.0222662487111665e-21, 8.4784276603689e-32),
];
/// Successive 24-bit pieces of π/2.
const HALF_PI: [f64; 5] =
    [1.570796251296997, 7.549789415861596e-8, 5.390302529957765e-15, 3.282003415807913e-22, 1.270655753080676e-29];
/// The digits of 2/π in base 2^24.
const TWO_OVER_PI: [i32; 66] = [
    0xA2_F983, 0x6E_4E44, 0x15_29FC, 0x27_57D1, 0xF5_34DD, 0xC0_DB62, 0x95_993C, 0x43_9041, 0xFE_5163, 0xAB_DEBB,
    0xC5_61B7, 0x24_6E3A, 0x42_4DD2, 0xE0_0649, 0x2E_EA09, 0xD1_921C, 0xFE_1DEB, 0x1C_B129, 0xA7_3EE8, 0x82_35F5,
    0x2E_BB44, 0x84_E99C, 0x70_26B4, 0x5F_7E41, 0x39_91D6, 0x39_8353, 0x39_F49C, 0x84_5F8B, 0xBD_F928, 0x3B_1FF8,
    0x97_FFDE, 0x05_980F, 0xEF_2F11, 0x8B_5A0A, 0x6D_1F6D, 0x36_7ECF, 0x27_CB09, 0xB7_4F46, 0x3F_669E, 0x5F_EA2D,
    0x75_27BA, 0xC7_EBE5, 0xF1_7B3D, 0x07_39F7, 0x8A_5292, 0xEA_6BFB, 0x5F_B11F, 0x8D_5D08, 0x56_0330, 0x46_FC7B,
    0x6B_ABF0, 0xCF_BC20, 0x9A_F436, 0x1D_A9E3, 0x91_615E, 0xE6_1B08, 0x65_9985, 0x5F_14A0, 0x68_408D, 0xFF_D880,
    0x4D_7327, 0x31_0606, 0x15_56CA, 0x73_A8C9, 0x60_E27B, 0xC0_8C6B,
];
const BASE: i32 = 1 << 24;
const RADIX: f64 = BASE as f64;
/// The number of digits after the point that a product starts with.
const DIGITS: usize = 4;

/// The number of quarter turns, and the remainder as a head and a tail. A small angle is its own remainder and has no
/// tail.
pub fn reduce(x: f64) -> (i32, f64, Option<f64>) {
    let (turns, head, tail) = match magnitude(x) {
        ..=0x3fe9_21fb => return (0, x, None),
        0x3fe9_21fc..0x4002_d97c => one_turn(x.abs()),
        0x4002_d97c..=0x4139_21fb => medium(x.abs()),
        _ => large(x.abs()),
    };
    if x < 0.0 { (-turns, -head, Some(-tail)) } else { (turns, head, Some(tail)) }
}

fn one_turn(x: f64) -> (i32, f64, f64) {
    let z = x - PIECES[0].0;
    let (z, rest) =
        if magnitude(x) == magnitude(FRAC_PI_2) { (z - PIECES[1].0, PIECES[1].1) } else { (z, PIECES[0].1) };
    let head = z - rest;
    (1, head, (z - head) - rest)
}

/// Subtracts further pieces for as long as too many bits cancel.
fn medium(x: f64) -> (i32, f64, f64) {
    let turns = (x * FRAC_2_PI + 0.5) as i32;
    let n = f64::from(turns);
    let (mut r, mut w) = (x - n * PIECES[0].0, n * PIECES[0].1);
    if turns >= 32 || magnitude(x) == magnitude(n * FRAC_PI_2) {
        for ((piece, rest), tolerated) in PIECES[1..].iter().zip([16, 49]) {
            if (magnitude(x) >> 20).saturating_sub(magnitude(r - w) >> 20) <= tolerated {
                break;
            }
            let before = r;
            r = before - n * piece;
            w = n * rest - ((before - r) - n * piece);
        }
    }
    (turns, r - w, (r - (r - w)) - w)
}

/// Payne and Hanek's method: multiplies by just those digits of 2/π that matter to the fraction.
fn large(x: f64) -> (i32, f64, f64) {
    let exponent = (magnitude(x) >> 20) as i32 - 1046;
    let mut rest = scaled(x, -exponent);
    let parts = [(); 3].map(|()| {
        let part = rest.trunc();
        rest = (rest - part) * RADIX;
        part
    });
    let skipped = ((exponent - 3) / 24).max(0);
    let scale = exponent - 24 * (skipped + 1);
    let term = |index: usize| -> f64 {
        let digit = |part| (skipped as usize + index).checked_sub(part).map_or(0, |at| TWO_OVER_PI[at]);
        parts.iter().enumerate().map(|(part, value)| value * f64::from(digit(part))).sum()
    };
    let mut terms: Vec<f64> = (0..=DIGITS).map(term).collect();
    loop {
        let product = Product::of(&terms, scale);
        let cancelled = product.leading == 0.0 && product.digits[DIGITS..].iter().all(|&digit| digit == 0);
        if !cancelled {
            return product.into_angle(scale);
        }
        let more = 1 + product.digits[..DIGITS].iter().rev().take_while(|&&digit| digit == 0).count();
        terms.extend((terms.len()..terms.len() + more).map(term));
    }
}

/// An angle in quarter turns: the nearest whole number modulo 8, and the distance from it.
struct Product {
    turns: i32,
    /// Whether the angle lies below that number.
    negative: bool,
    leading: f64,
    /// What follows `leading`, in base 2^24, the least significant first.
    digits: Vec<i32>,
}

impl Product {
    fn of(terms: &[f64], scale: i32) -> Self {
        let mut digits = Vec::new();
        let mut z = terms[terms.len() - 1];
        for term in terms.iter().rev().skip(1) {
            let carry = (z / RADIX).trunc();
            digits.push((z - RADIX * carry) as i32);
            z = term + carry;
        }
        z = z * scaled(1.0, scale) % 8.0;
        let (mut turns, mut leading) = (z as i32, z.fract());
        let top = digits.len() - 1;
        let mask = (BASE - 1) >> scale.max(0);
        if scale > 0 {
            turns += digits[top] >> (24 - scale);
            digits[top] &= mask;
        }
        let negative = if scale >= 0 { digits[top] >> (23 - scale) != 0 } else { leading >= 0.5 };
        if negative {
            turns += 1;
            let mut borrow = 0;
            for digit in &mut digits {
                (*digit, borrow) = ((BASE - borrow - *digit) % BASE, i32::from(borrow + *digit != 0));
            }
            digits[top] &= mask;
            if scale < 0 {
                leading = 1.0 - leading - f64::from(borrow) * scaled(1.0, scale);
            }
        }
        Self { turns, negative, leading, digits }
    }

    fn into_angle(mut self, mut scale: i32) -> (i32, f64, f64) {
        let leading = (self.leading * scaled(1.0, -scale)) as i64;
        self.digits.extend([leading % i64::from(BASE), leading / i64::from(BASE)].map(|digit| digit as i32));
        scale += 24;
        while self.digits.pop_if(|digit| *digit == 0).is_some() {
            scale -= 24;
        }
        let weighted = |(place, &digit): (usize, &i32)| f64::from(digit) * scaled(1.0, scale - 24 * place as i32);
        let fraction: Vec<f64> = self.digits.iter().rev().enumerate().map(weighted).collect();
        let column = |place: usize| HALF_PI.iter().zip(fraction[..=place].iter().rev()).map(|(a, b)| a * b).sum();
        let columns: Vec<f64> = (0..fraction.len()).map(column).collect();
        let head: f64 = columns.iter().rev().sum();
        let tail = columns.iter().fold(-head, |sum, column| sum + column);
        if self.negative { (self.turns, -head, -tail) } else { (self.turns, head, tail) }
    }
}
