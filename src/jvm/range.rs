//! The values that one draw can still have.
//!
//! A range is never empty, and its points are in the order of the numbers that they stand for.

use std::f64::consts::TAU;

use rand::Rng;

/// How a draw's points are weighted, and which number each of them stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    /// Equally likely integers.
    Whole,
    /// Equally likely multiples of 2^-24.
    Float,
    /// Equally likely multiples of 2^-53.
    Double,
    /// The doubles in their order, each as likely as the real numbers that round to it.
    Gaussian,
    Exponential,
}

/// The points from `low` to `high`, both included. Their numbers ascend with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub law: Law,
    pub low: i64,
    pub high: i64,
}

/// A double's position among the doubles. Both zeros have position 0.
const fn position_of(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

impl Law {
    pub fn is_uniform(self) -> bool {
        !matches!(self, Self::Gaussian | Self::Exponential)
    }

    pub fn number(self, point: i64) -> f64 {
        match self {
            Self::Whole => point as f64,
            Self::Float => point as f64 / (1u64 << 24) as f64,
            Self::Double => point as f64 / (1u64 << 53) as f64,
            Self::Gaussian | Self::Exponential => f64::from_bits(point.unsigned_abs()).copysign(point as f64),
        }
    }

    /// The inverse of [`Self::number`].
    pub fn point(self, number: f64) -> i64 {
        if self.is_uniform() { (number / self.number(1)) as i64 } else { position_of(number) }
    }
}

impl Range {
    pub const INT: Self = Self::whole(i32::MIN as i64, i32::MAX as i64);
    pub const LONG: Self = Self::whole(i64::MIN, i64::MAX);
    pub const BYTE: Self = Self::whole(i8::MIN as i64, i8::MAX as i64);
    pub const FLOAT: Self = Self { law: Law::Float, low: 0, high: (1 << 24) - 1 };
    pub const DOUBLE: Self = Self { law: Law::Double, low: 0, high: (1 << 53) - 1 };
    /// What lies beyond these two ranges is less likely than the smallest positive double.
    pub const GAUSSIAN: Self = Self { law: Law::Gaussian, low: position_of(-39.0), high: position_of(39.0) };
    pub const EXPONENTIAL: Self = Self { law: Law::Exponential, low: 0, high: position_of(750.0) };

    pub const fn whole(low: i64, high: i64) -> Self {
        Self { law: Law::Whole, low, high }
    }

    /// One less than the number of points.
    pub fn width(self) -> u64 {
        self.high.abs_diff(self.low)
    }

    /// The range of its law that has only this point.
    pub fn at(self, point: i64) -> Self {
        Self { low: point, high: point, ..self }
    }

    pub fn middle_point(self) -> i64 {
        self.low.saturating_add_unsigned(self.width() / 2)
    }

    /// `last` is one of its points, but not the highest.
    pub fn cut_after(self, last: i64) -> [Self; 2] {
        [Self { high: last, ..self }, Self { low: last + 1, ..self }]
    }

    /// Cuts a range of more than one point where its numbers have their middle.
    pub fn halves(self) -> [Self; 2] {
        let middle = || position_of(self.law.number(self.low).midpoint(self.law.number(self.high)));
        self.cut_after(if self.law.is_uniform() {
            self.middle_point()
        } else {
            middle().clamp(self.low, self.high - 1)
        })
    }

    /// A likely point with a short number, to stand for the range in a counterexample.
    pub fn typical_point(self) -> i64 {
        if self.law == Law::Whole {
            return self.middle_point();
        }
        let [low, high] = [self.low, self.high].map(|point| self.law.number(point));
        let likeliest = 0f64.clamp(low, high);
        let middle = low.max(likeliest - 1.0).midpoint(high.min(likeliest + 1.0));
        let rounded = (1..16).map(|digits| 10f64.powi(digits)).map(|scale| (middle * scale).round() / scale);
        let mut points = rounded.chain([middle]).map(|number| self.law.point(number));
        points.find(|point| (self.low + 1..self.high).contains(point)).unwrap_or(self.low)
    }

    /// The point that a choice names: by its distance from the lowest one, or by its bits if they are not equally likely.
    pub fn point(self, answer: u64) -> Option<i64> {
        let point = match self.law.is_uniform() {
            true => self.low.checked_add_unsigned(answer)?,
            false => position_of(f64::from_bits(answer)),
        };
        (self.low..=self.high).contains(&point).then_some(point)
    }

    /// The inverse of [`Self::point`].
    pub fn answer(self, point: i64) -> u64 {
        if self.law.is_uniform() { point.abs_diff(self.low) } else { self.law.number(point).to_bits() }
    }

    /// The answer below which `fraction` / 2^64 of a range lies that has not been narrowed. It grows with the fraction.
    /// For a Gaussian it is within 5e-4 of that, by formula 26.2.23 of Abramowitz and Stegun.
    pub fn quantile(self, fraction: u64) -> u64 {
        let share = |part: u64| (part as f64 + 0.5) / 2f64.powi(64);
        match self.law {
            Law::Exponential => share(!fraction).ln().abs().to_bits(),
            Law::Gaussian => {
                let t = (-2.0 * share(fraction.min(!fraction)).ln()).sqrt();
                let distance = t
                    - (2.515_517 + t * (0.802_853 + t * 0.010_328))
                        / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)));
                (if fraction < !fraction { -distance } else { distance }).to_bits()
            }
            _ => ((u128::from(fraction) * (u128::from(self.width()) + 1)) >> 64) as u64,
        }
    }

    /// Draws one of its points, each as likely as its law makes it.
    pub fn random_point(self, random: &mut impl Rng) -> i64 {
        if self.law.is_uniform() {
            return random.random_range(self.low..=self.high);
        }
        let [low, high] = [self.low, self.high].map(|point| self.law.number(point));
        let likeliest = 0f64.clamp(low, high);
        // The logarithm of the density, relative to that of the likeliest number.
        let log_density =
            |x: f64| if self.law == Law::Gaussian { (likeliest - x) * (likeliest + x) / 2.0 } else { likeliest - x };
        loop {
            let number = low + (high - low) * random.random::<f64>();
            if random.random::<f64>().ln() <= log_density(number) {
                return self.law.point(number).clamp(self.low, self.high);
            }
        }
    }

    /// Draws an answer for a range that has not been narrowed.
    pub fn sample(self, random: &mut impl Rng) -> u64 {
        let mut exponential = || (1.0 - random.random::<f64>()).ln().abs();
        match self.law {
            Law::Exponential => exponential().to_bits(),
            Law::Gaussian => ((2.0 * exponential()).sqrt() * (TAU * random.random::<f64>()).cos()).to_bits(),
            _ => random.random_range(0..=self.width()),
        }
    }
}
