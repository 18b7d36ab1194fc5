//! Parsers for the values of flags.

use std::num::NonZeroUsize;
use std::time::Duration;

/// Splits `1.5G` into its number and its unit, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let text = text.trim();
    let digits = text.trim_end_matches(char::is_alphabetic);
    let number: f64 = digits.trim().replace('_', "").parse().ok()?;
    (number.is_finite() && number >= 0.0).then(|| (number, text[digits.len()..].to_lowercase()))
}

/// A size in bytes, such as `512M` or `1.5GiB`. Units are powers of 1024, as in `java -Xmx`.
pub fn memory(text: &str) -> Result<u64, String> {
    let complaint = || "write a size such as 512M or 4G".to_owned();
    let (number, unit) = quantity(text).ok_or_else(complaint)?;
    let power = match unit.as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(complaint()),
    };
    let bytes = (number * 1024f64.powi(power)) as u64;
    if bytes < 1 << 20 {
        return Err(format!("{bytes} bytes are too few to run in; {}", complaint()));
    }
    Ok(bytes)
}

/// A duration such as `30s`, `500ms`, `10m` or `2h`. A bare number is in seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    let complaint = || "write a duration such as 500ms, 30s, 10m or 2h".to_owned();
    let (number, unit) = quantity(text).ok_or_else(complaint)?;
    let seconds = match unit.as_str() {
        "ms" => 0.001,
        "" | "s" | "sec" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3_600.0,
        "d" => 86_400.0,
        _ => return Err(complaint()),
    };
    // The cap keeps a deadline from overflowing the clock.
    Ok(Duration::from_secs_f64((number * seconds).min(CENTURY)))
}

pub fn count_or_zero(text: &str) -> Result<u64, String> {
    if text.trim() == "0" { Ok(0) } else { count(text) }
}

/// A positive whole number, also as `1_000_000`, `1e6` or `1M`.
pub fn count(text: &str) -> Result<u64, String> {
    let complaint = || "write a whole number of at least 1, such as 5000 or 1e6".to_owned();
    let (number, unit) = quantity(text).ok_or_else(complaint)?;
    let number = match unit.as_str() {
        "" => number,
        "k" => number * 1e3,
        "m" => number * 1e6,
        _ => return Err(complaint()),
    };
    if number >= 1.0 && number.fract() == 0.0 { Ok(number as u64) } else { Err(complaint()) }
}

/// A number from 0 to 1.
pub fn fraction(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| (0.0..=1.0).contains(number));
    number.ok_or_else(|| "write a number from 0 to 1, such as 0.01 or 1e-9".to_owned())
}

pub fn positive(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|&number: &f64| number.is_normal() && number > 0.0);
    number.ok_or_else(|| "write a number above 0, such as 0.5".to_owned())
}

/// Any 64-bit number, signed as in Java or not.
pub fn seed(text: &str) -> Result<u64, String> {
    let signed = || text.trim().parse().map(i64::cast_unsigned);
    text.trim().parse().or_else(|_| signed()).map_err(|_| "write a whole number of at most 64 bits".to_owned())
}

pub fn workers(text: &str) -> Result<NonZeroUsize, String> {
    const LIMIT: usize = 1024;
    let number = text.trim().parse().ok().filter(|number: &NonZeroUsize| number.get() <= LIMIT);
    number.ok_or_else(|| format!("write a whole number from 1 to {LIMIT}"))
}

/// A number strictly between 0 and 1.
pub fn confidence(text: &str) -> Result<f64, String> {
    let number = fraction(text).ok().filter(|&number| 0.0 < number && number < 1.0);
    number.ok_or_else(|| "write a number between 0 and 1, such as 0.999".to_owned())
}

/// `java.base/java.lang`, with or without the `=ALL-UNNAMED` that `java` needs.
pub fn opened_package(text: &str) -> Result<String, String> {
    let package = text.strip_suffix("=ALL-UNNAMED").unwrap_or(text);
    let is_name = |name: &str| !name.is_empty() && !name.contains(['/', '=']);
    match package.split_once('/') {
        Some((module, name)) if is_name(module) && is_name(name) => Ok(package.to_owned()),
        _ => Err("write a module and its package, such as java.base/java.lang".to_owned()),
    }
}

/// The `key=value` of `-Dkey=value`. As in `java`, the value may be left out.
pub fn system_property(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').unwrap_or((text, "")) {
        ("", _) => Err("write -Dkey=value".to_owned()),
        (key, value) => Ok((key.to_owned(), value.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::support::scanner::mutated;

    #[test]
    fn sizes_are_binary() {
        assert_eq!(memory("512M"), Ok(512 << 20));
        assert_eq!(memory(" 1.5 GiB"), Ok(3 << 29));
        assert_eq!(memory("2g"), Ok(2 << 30));
        for bad in ["", "M", "512", "-1G", "1X", "inf", "1é"] {
            assert!(memory(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn durations_have_units() {
        assert_eq!(duration("250ms"), Ok(Duration::from_millis(250)));
        assert_eq!(duration("1.5m"), Ok(Duration::from_secs(90)));
        assert_eq!(duration("7"), Ok(Duration::from_secs(7)));
        assert!(duration("1e300d").is_ok());
        assert!(duration("soon").is_err());
    }

    #[test]
    fn a_mutated_value_is_refused_or_in_range() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(4);
        for sound in ["1.5e3ms", "512MiB", "1_000k", "0.25"].repeat(1_000) {
            let text = mutated(&mutated(sound, &mut random), &mut random);
            assert!(memory(&text).ok().is_none_or(|bytes| bytes >= 1 << 20), "{text}");
            assert!(duration(&text).ok().is_none_or(|time| time.as_secs() < 1 << 32), "{text}");
            assert!(count(&text) != Ok(0) && fraction(&text).ok().is_none_or(|share| share <= 1.0), "{text}");
        }
    }

    #[test]
    fn counts_are_whole_and_positive() {
        for million in ["1000000", "1_000_000", "1e6", "1M", "1000k"] {
            assert_eq!(count(million), Ok(1_000_000));
        }
        for bad in ["0", "1.5", "-3", "many"] {
            assert!(count(bad).is_err(), "{bad}");
        }
    }
}
