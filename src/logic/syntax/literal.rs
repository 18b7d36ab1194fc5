//! Converts number, quote and duration tokens to their values.
//!
//! A value that does not fit its type is an error, and never wraps, except that hexadecimal, octal and binary literals
//! give their bits as in Java.

use std::time::Duration;

use super::tokens::Token;
use crate::logic::{Diagnostic, Literal};

/// A Java number. One that is too large for an `int` needs no `L`.
pub fn number(token: Token<'_>, negative: bool) -> Result<Literal, Diagnostic> {
    let text = token.text.replace('_', "").to_ascii_lowercase();
    let prefixed = text.starts_with("0x") || text.starts_with("0b");
    let floating = !prefixed && text.contains(['.', 'e', 'f', 'd']);
    let value = if floating { floating_point(&text, negative) } else { integer(&text, negative) };
    value.ok_or_else(|| {
        Diagnostic::new(token.span, format!("`{}` is not a number that Java can hold", token.text))
            .help("write numbers as in Java, such as `12`, `0xFF`, `5_000L` or `1e-3`")
    })
}

fn floating_point(text: &str, negative: bool) -> Option<Literal> {
    let signed = format!("{}{text}", if negative { "-" } else { "" });
    match signed.strip_suffix('f') {
        Some(digits) => digits.parse().ok().filter(|value: &f32| value.is_finite()).map(Literal::Float),
        None => {
            let digits = signed.strip_suffix('d').unwrap_or(&signed);
            digits.parse().ok().filter(|value: &f64| value.is_finite()).map(Literal::Double)
        }
    }
}

fn integer(text: &str, negative: bool) -> Option<Literal> {
    let (text, long) = text.strip_suffix('l').map_or((text, false), |digits| (digits, true));
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'b', ..] => (&text[2..], 2),
        [b'0', _, ..] => (text, 8),
        _ => (text, 10),
    };
    let magnitude = u64::from_str_radix(digits, radix).ok()?;
    if radix == 10 {
        let value = i64::try_from(if negative { -i128::from(magnitude) } else { i128::from(magnitude) }).ok()?;
        return Some(i32::try_from(value).ok().filter(|_| !long).map_or(Literal::Long(value), Literal::Int));
    }
    // In the other bases a literal gives the bits, so `0xFFFFFFFF` is -1.
    let bits = if negative { magnitude.wrapping_neg() } else { magnitude };
    Some(if long || magnitude > u64::from(u32::MAX) { Literal::Long(bits as i64) } else { Literal::Int(bits as i32) })
}

/// A string or a character.
pub fn quoted(token: Token<'_>) -> Result<Literal, Diagnostic> {
    let invalid = || {
        Diagnostic::new(token.span, "this text has an invalid escape").help("write a backslash as `\\\\`, as in Java")
    };
    let units = unescape(&token.text[1..token.text.len() - 1]).ok_or_else(invalid)?;
    match units[..] {
        _ if token.text.starts_with('"') => String::from_utf16(&units).map(Literal::String).map_err(|_| invalid()),
        [unit] => Ok(Literal::Char(unit)),
        _ => Err(Diagnostic::new(token.span, "single quotes hold exactly one character")
            .help("write a label or a string between double quotes")),
    }
}

fn unescape(text: &str) -> Option<Vec<u16>> {
    let mut units = Vec::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        if letter != '\\' {
            units.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
            continue;
        }
        units.push(match letters.next()? {
            'u' => (0..4).try_fold(0, |unit, _| Some(unit * 16 + letters.next()?.to_digit(16)? as u16))?,
            '0' => 0,
            'b' => 0x08,
            't' => 0x09,
            'n' => 0x0a,
            'f' => 0x0c,
            'r' => 0x0d,
            's' => 0x20,
            same @ ('"' | '\'' | '\\') => same as u16,
            _ => return None,
        });
    }
    Some(units)
}

/// A decimal number and a unit, such as `1.5s`, that make a whole number of nanoseconds. No unit means `ms`.
pub fn duration(text: &str) -> Option<Duration> {
    let text = text.replace('_', "");
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit: u128 = match unit {
        "ns" => 1,
        "us" | "µs" | "μs" => 1_000,
        "ms" | "" => 1_000_000,
        "s" => 1_000_000_000,
        "m" | "min" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        _ => return None,
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let scaled = format!("{whole}{fraction}").parse::<u128>().ok()?.checked_mul(unit)?;
    let scale = 10u128.checked_pow(u32::try_from(fraction.len()).ok()?)?;
    // Java's `nanoTime` is a signed long.
    let nanos = i64::try_from(scaled / scale).ok().filter(|_| scaled % scale == 0)?;
    Some(Duration::from_nanos(nanos.unsigned_abs()))
}
