//! Numbers in print. Whatever is printed for an interval contains that interval.

use super::Bounds;

/// Significant digits of a bound.
const DIGITS: usize = 6;

/// An `f64` has fewer significant decimal digits than this, so printing this many is exact.
const ALL_DIGITS: usize = 770;

#[derive(Clone, Copy, PartialEq)]
enum Rounding {
    Down,
    Up,
    Nearest,
}

/// `significand * 10^exponent`, without trailing zeros.
#[derive(Clone, Copy, PartialEq)]
struct Decimal {
    significand: i64,
    exponent: i32,
}

impl Decimal {
    /// `value` must be finite.
    fn of(value: f64, digits: usize, rounding: Rounding) -> Self {
        let exact = format!("{:.ALL_DIGITS$e}", value.abs()).replace('.', "");
        let (all, exponent) = exact.split_once('e').unwrap_or((&exact, "0"));
        let (kept, cut) = all.split_at(digits);
        let away_from_zero = match rounding {
            Rounding::Nearest => cut >= "5",
            _ => (rounding == Rounding::Up) == (value > 0.0) && cut.bytes().any(|digit| digit != b'0'),
        };
        let mut significand = kept.parse().unwrap_or(0) + i64::from(away_from_zero);
        let mut exponent = exponent.parse().unwrap_or(0) + 1 - digits as i32;
        if significand == 0 {
            return Self { significand, exponent: 0 };
        }
        while significand % 10 == 0 {
            significand /= 10;
            exponent += 1;
        }
        Self { significand: if value < 0.0 { -significand } else { significand }, exponent }
    }

    /// With `continues`, an ellipsis stands for the digits after the first [`DIGITS`].
    fn spell(self, continues: bool) -> String {
        let mut digits = self.significand.unsigned_abs().to_string();
        let magnitude = self.exponent + digits.len() as i32 - 1;
        let more = if continues { "…" } else { "" };
        if continues {
            digits = format!("{digits:0<DIGITS$}");
        }
        let point_after = |whole: usize| match digits.split_at_checked(whole) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}{more}"),
            _ if continues => format!("{digits}.{more}"),
            _ => format!("{digits:0<whole$}"),
        };
        let sign = if self.significand < 0 { "-" } else { "" };
        match magnitude {
            0..6 => format!("{sign}{}", point_after(magnitude as usize + 1)),
            -4..0 => format!("{sign}0.{}{digits}{more}", "0".repeat((-magnitude - 1) as usize)),
            _ => format!("{sign}{}e{magnitude}", point_after(1)),
        }
    }
}

fn rounded(value: f64, digits: usize, rounding: Rounding) -> String {
    if value.is_finite() { Decimal::of(value, digits, rounding).spell(false) } else { value.to_string() }
}

pub fn at_least(value: f64) -> String {
    rounded(value, DIGITS, Rounding::Down)
}

pub fn at_most(value: f64) -> String {
    rounded(value, DIGITS, Rounding::Up)
}

/// For a figure that is no bound, such as the probability of one path.
pub fn roughly(value: f64, digits: usize) -> String {
    rounded(value, digits, Rounding::Nearest)
}

/// A number that the user gave, such as a threshold, in the fewest digits that identify it.
pub fn as_given(value: f64) -> String {
    if value == 0.0 || value >= 1e-4 { value.to_string() } else { format!("{value:e}") }
}

/// `0.25` if that is exact, `0.166666…` if those are the first digits of all values in the interval, `0.7 ± 2e-16` for
/// a narrow interval around a round number, and otherwise `between 0.25 and 0.5`.
pub fn interval(lower: f64, upper: f64) -> String {
    if lower.is_finite() && upper.is_finite() {
        let [floor, ceiling] =
            [Rounding::Down, Rounding::Up].map(|way| [lower, upper].map(|end| Decimal::of(end, DIGITS, way)));
        if floor[0] == ceiling[1] {
            return floor[0].spell(false);
        }
        let is_narrow = upper - lower <= 1e-9 * lower.abs();
        let toward_zero = if lower < 0.0 { ceiling } else { floor };
        let touches_round_number = floor[0] != floor[1] || ceiling[0] != ceiling[1];
        if is_narrow && !touches_round_number {
            return toward_zero[0].spell(true);
        }
        if is_narrow {
            // The round number lies within the interval, so no end is further from it than the interval is wide.
            return format!("{} ± {}", floor[1].spell(false), rounded(upper - lower, 1, Rounding::Up));
        }
    }
    if lower == 0.0 {
        return format!("at most {}", at_most(upper));
    }
    // A few more digits keep the ends of a tight interval apart.
    let agreeing = (lower.abs() / (upper - lower)).log10().clamp(0.0, 10.0) as usize;
    let digits = DIGITS.max(agreeing + 2);
    format!("between {} and {}", rounded(lower, digits, Rounding::Down), rounded(upper, digits, Rounding::Up))
}

/// An interval, with its fractions where they are known and short enough to read.
pub fn bounds(bounds: &Bounds) -> String {
    const READABLE: usize = 200;
    let decimal = interval(bounds.lower, bounds.upper);
    match (&bounds.exact, &bounds.exact_bounds) {
        (Some(exact), _) if !exact.contains('/') => exact.clone(),
        (Some(exact), _) if exact.len() <= READABLE => format!("{exact} = {decimal}"),
        (_, Some([lower, upper])) if lower.len() + upper.len() <= READABLE => {
            format!("{decimal}, exactly from {lower} to {upper}")
        }
        (None, None) => decimal,
        _ => format!("{decimal} (--json has the long fraction)"),
    }
}

/// `1,234,567`.
pub fn grouped(count: usize) -> String {
    let mut digits = count.to_string();
    for comma in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(comma, ',');
    }
    digits
}

/// `1 state`, `2,000 states`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn bytes(count: usize) -> String {
    let mebibytes = count as f64 / f64::from(1 << 20);
    if mebibytes < 1024.0 { format!("{mebibytes:.0} MiB") } else { format!("{:.1} GiB", mebibytes / 1024.0) }
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..600.0 => format!("{seconds:.0} s"),
        _ => format!("{:.0} min", seconds / 60.0),
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn intervals_read_naturally() {
        let around = |value: f64| interval(value.next_down(), value.next_up());
        assert_eq!(interval(0.0, 0.0), "0");
        assert_eq!(interval(0.25, 0.25), "0.25");
        assert_eq!(interval(0.0, 1.0 / 3.0), "at most 0.333334");
        assert_eq!(interval(1.0 / 3.0, 0.5), "between 0.333333 and 0.5");
        assert_eq!(around(4.0 / 27.0), "0.148148…");
        assert_eq!(around(0.1000004), "0.100000…");
        assert_eq!(around(-10.0 / 3.0), "-3.33333…");
        assert_eq!(around(0.7), "0.7 ± 3e-16");
        assert_eq!(around(2f64.powi(-100)), "7.88860…e-31");
        assert_eq!(interval(0.0, 5e-324), "at most 4.94066e-324");
        assert_eq!(interval(1200.0, 1200.0), "1200");
    }

    fn fraction(text: &str) -> RBig {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let exponent = exponent.parse::<isize>().unwrap() - decimals as isize;
        let digits: RBig = mantissa.replace('.', "").parse().unwrap();
        let scale = RBig::from(10).pow(exponent.abs());
        if exponent < 0 { digits / scale } else { digits * scale }
    }

    /// What a reader takes the text to promise.
    fn promised(text: &str) -> [RBig; 2] {
        match text.split(' ').collect::<Vec<_>>()[..] {
            ["between", lower, "and", upper] => [fraction(lower), fraction(upper)],
            ["at", "most", upper] => [RBig::ZERO, fraction(upper)],
            [middle, "±", error] => [fraction(middle) - fraction(error), fraction(middle) + fraction(error)],
            _ => ["", "999999999999999999"].map(|digits| fraction(&text.replace('…', digits))),
        }
    }

    #[test]
    fn what_is_printed_contains_the_interval() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..3_000 {
            let digits = random.random_range(1..10);
            let middle = f64::from(random.random_range(1..10i32.pow(digits))) * 10f64.powi(random.random_range(-40..2));
            let mut slack = || if random.random() { 0.0 } else { 10f64.powi(random.random_range(-17..0)) };
            let (lower, upper) = (middle * (1.0 - slack()), middle * (1.0 + slack()));
            let text = interval(lower, upper);
            let [least, most] = promised(&text);
            let contains = least <= RBig::try_from(lower).unwrap() && RBig::try_from(upper).unwrap() <= most;
            assert!(contains, "{text} for [{lower:e}, {upper:e}]");
        }
    }

    #[test]
    fn counts_are_grouped_by_thousands() {
        assert_eq!([0, 999, 1_000, 12_345_678].map(grouped), ["0", "999", "1,000", "12,345,678"]);
    }
}
