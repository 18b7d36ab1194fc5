//! IEEE 754's remainder, which is always exact.

/// `x` less the nearest multiple of `y`; of two such multiples, the even one.
pub fn remainder(x: f64, y: f64) -> f64 {
    if y == 0.0 || y.is_nan() || !x.is_finite() {
        return f64::NAN;
    }
    let y = y.abs();
    // Halving a tiny `y` would round. Doubling is exact, and where it overflows it still compares rightly.
    let mut rest = x.abs() % (2.0 * y);
    if 2.0 * rest > y {
        rest -= y;
        if 2.0 * rest >= y {
            rest -= y;
        }
    }
    x.signum() * rest
}
