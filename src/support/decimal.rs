//! Reads numbers exactly, so that `0.3` is 3/10, and writes probabilities as decimals.
//!
//! Digits and exponents are limited, so no input can make a number that exhausts memory.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The most digits that a number may have, and its largest exponent.
pub const DIGIT_LIMIT: usize = 10_000;

/// A decimal such as `-1.5e-3`, or a quotient of two such as `1/6`.
pub fn parse_number(text: &str) -> Option<RBig> {
    match text.split_once('/') {
        Some((numerator, denominator)) => {
            let denominator = parse_decimal(denominator).filter(|denominator| !denominator.is_zero())?;
            Some(parse_decimal(numerator)? / denominator)
        }
        None => parse_decimal(text),
    }
}

pub fn parse_decimal(text: &str) -> Option<RBig> {
    let (body, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() as usize <= DIGIT_LIMIT)?;
    let unsigned = body.strip_prefix(['+', '-']).unwrap_or(body);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.len() > DIGIT_LIMIT || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = digits.parse::<IBig>().ok()? * if body.starts_with('-') { -1 } else { 1 };
    let exponent = exponent - fraction.len() as i32;
    let power = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
    Some(if exponent < 0 { RBig::from_parts(digits, power) } else { RBig::from(digits * power) })
}

/// The shortest decimal that gives the nearest `f64` to a probability, with an exponent that does not underflow.
pub fn to_decimal(probability: &RBig) -> String {
    let zeros =
        probability.denominator().bit_len().saturating_sub(probability.numerator().bit_len()) * 30_103 / 100_000;
    let shift = if zeros < 290 { 0 } else { zeros };
    let scaled = (probability * UBig::from(10_u8).pow(shift)).to_f64().value();
    if shift == 0 && scaled >= 1e-3 {
        return scaled.to_string();
    }
    let scientific = format!("{scaled:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{digits}e{}", exponent.parse::<i64>().unwrap_or(0) - shift as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_read_exactly() {
        let cases =
            [("0.3", "3/10"), ("1", "1"), ("-2.50E1", "-25"), (".5", "1/2"), ("+5.e-3", "1/200"), ("1.5/9", "1/6")];
        for (text, value) in cases {
            assert_eq!(parse_number(text), Some(value.parse().unwrap()), "{text}");
        }
    }

    #[test]
    fn short_decimals_are_written_as_they_were_read() {
        for text in ["1", "0.3", "0.001", "9.99e-4", "1e-30", "2.5e-289", "1.25e-310", "7e-5000"] {
            assert_eq!(to_decimal(&parse_decimal(text).unwrap()), text);
        }
        assert_eq!(to_decimal(&"1/6".parse().unwrap()), "0.16666666666666666");
    }

    #[test]
    fn other_text_is_no_number() {
        for text in ["", ".", "-", "e5", "1e", "1e99999", "NaN", "0x10", "1_0", "1/0", "1/2/3", "--1", "0,5", "1.2.3"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
