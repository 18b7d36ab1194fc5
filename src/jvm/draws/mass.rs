//! How likely the parts of a range are.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use crate::jvm::choice::Odds;
use crate::jvm::range::{Law, Range};

/// Each part of a continuous law is weighed to this many bits, however small it is.
const SIGNIFICANT_BITS: usize = 100;
const REMEMBERED: usize = 1 << 12;

/// Integrals of the continuous densities, by law, upper point and number of fractional bits.
#[derive(Default)]
pub struct Integrals(FxHashMap<(Law, i64, usize), IBig>);

impl Integrals {
    /// The parts are adjacent and ascending.
    pub fn odds(&mut self, parts: &[Range]) -> Odds {
        if !parts[0].law.is_uniform() {
            return Odds::Masses(self.masses(parts).into());
        }
        if parts.iter().all(|part| part.width() == parts[0].width()) {
            return Odds::Uniform(parts.len() as u32);
        }
        Odds::Counts(parts.iter().map(|part| u128::from(part.width()) + 1).collect())
    }

    fn masses(&mut self, parts: &[Range]) -> Vec<UBig> {
        let rarest = parts.iter().map(|part| decay(part.law, 0.clamp(part.low, part.high))).max().unwrap_or(0);
        let mut bits = (2 * SIGNIFICANT_BITS + rarest).next_multiple_of(64);
        loop {
            let mass = |part: &Range| self.up_to(part.law, part.high, bits) - self.up_to(part.law, part.low - 1, bits);
            let masses: Vec<UBig> = parts.iter().map(mass).map(UnsignedAbs::unsigned_abs).collect();
            if let Some(excess) =
                masses.iter().map(BitTest::bit_len).min().and_then(|it| it.checked_sub(SIGNIFICANT_BITS))
            {
                return masses.into_iter().map(|mass| mass >> excess).collect();
            }
            bits *= 2;
        }
    }

    fn up_to(&mut self, law: Law, point: i64, bits: usize) -> IBig {
        if self.0.len() >= REMEMBERED {
            self.0.clear();
        }
        self.0.entry((law, point, bits)).or_insert_with(|| integral(law, point, bits)).clone()
    }
}

/// At least the number of bits by which the density at a point lies below that at 0.
fn decay(law: Law, point: i64) -> usize {
    let number = law.number(point);
    (1.5 * if law == Law::Gaussian { number * number / 2.0 } else { number }) as usize
}

/// The integral of exp(-t) or of exp(-t²/2), from 0 to halfway between a point and the next, by its power series.
fn integral(law: Law, point: i64, bits: usize) -> IBig {
    if law == Law::Exponential && point < 0 {
        return IBig::ZERO;
    }
    // The terms grow to about the inverse of the density before they cancel.
    let guard = decay(law, point) + 32;
    let scale = bits + guard;
    let end = (fixed(law.number(point), scale) + fixed(law.number(point + 1), scale)) >> 1usize;
    let zeros = end.trailing_zeros().unwrap_or(0).min(scale);
    let (short, places) = (&end >> zeros, scale - zeros);
    let (power, ratio, places) =
        if law == Law::Gaussian { (2, &short * &short, 2 * places + 1) } else { (1, short, places) };
    let (mut sum, mut term, mut index) = (IBig::ZERO, end, 0u32);
    while term != IBig::ZERO {
        sum += &term / (power * index + 1);
        index += 1;
        term = -((term * &ratio) >> places) / index;
    }
    sum >> guard
}

/// A finite double times 2^`scale`.
fn fixed(number: f64, scale: usize) -> IBig {
    let (exponent, fraction) = ((number.to_bits() >> 52 & 0x7ff) as usize, number.to_bits() & ((1 << 52) - 1));
    let mantissa = IBig::from(fraction | u64::from(exponent > 0) << 52);
    let magnitude = (mantissa << (scale + exponent.max(1))) >> 1075;
    if number < 0.0 { -magnitude } else { magnitude }
}
