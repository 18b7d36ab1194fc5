//! Reads numbers exactly: `0.3` is 3/10.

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
    fn other_text_is_no_number() {
        for text in ["", ".", "-", "e5", "1e", "1e99999", "NaN", "0x10", "1_0", "1/0", "1/2/3", "--1", "0,5", "1.2.3"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
