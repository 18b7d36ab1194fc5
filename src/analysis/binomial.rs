//! The exact confidence bound on a binomial proportion, after Clopper and Pearson.
//!
//! It serves estimates from sampling only, and never enters a proven bound.

/// The greatest proportion under which `successes` or more of `trials` have a probability of at most `risk`.
pub fn least_proportion(successes: u64, trials: u64, risk: f64) -> f64 {
    if successes == 0 {
        return 0.0;
    }
    // Positive floats are in the order of their bits, so this finds all the digits of a small bound too.
    let (mut low, mut high) = (0, 1.0_f64.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if tail(successes, trials, f64::from_bits(middle)) <= risk { &mut low } else { &mut high }) = middle;
    }
    f64::from_bits(low)
}

/// The probability of at least `successes`. Terms are taken relative to the largest, outward until they vanish.
fn tail(successes: u64, trials: u64, proportion: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-40;
    let odds = proportion / (1.0 - proportion);
    let mode = ((trials as f64 + 1.0) * proportion) as u64;
    let mode = mode.min(trials);
    let ratio = |count: u64| (trials - count) as f64 / (count + 1) as f64 * odds;
    let upward = (mode..trials).scan(1.0, |term, count| {
        *term *= ratio(count);
        Some((count + 1, *term))
    });
    let downward = (0..mode).rev().scan(1.0, |term, count| {
        *term /= ratio(count);
        Some((count, *term))
    });
    let matters = |&(_, term): &(u64, f64)| term > NEGLIGIBLE;
    let (mut above, mut all) = (0.0, 0.0);
    for (count, term) in upward.take_while(matters).chain(downward.take_while(matters)).chain([(mode, 1.0)]) {
        all += term;
        above += if count >= successes { term } else { 0.0 };
    }
    above / all
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;

    #[test]
    fn the_extreme_counts_have_their_closed_forms() {
        for trials in [1, 7, 1000, 200_000, 1_000_000_000] {
            let root = |value: f64| value.ln() / trials as f64;
            let [all, one] = [trials, 1].map(|successes| least_proportion(successes, trials, 0.0005));
            assert!((all / root(0.0005).exp() - 1.0).abs() < 1e-12, "{trials}");
            assert!((one / -root(0.9995).exp_m1() - 1.0).abs() < 1e-9, "{trials}");
        }
        assert_eq!(least_proportion(0, 10, 0.025), 0.0);
    }

    #[test]
    fn at_the_bound_the_exact_tail_is_the_risk() {
        for successes in 1..=30 {
            let bound = RBig::try_from(least_proportion(successes as u64, 30, 0.025)).unwrap();
            let ways = |count: usize| (0..count).fold(1, |ways, taken| ways * (30 - taken) / (taken + 1));
            let term = |count: usize| {
                RBig::from(ways(count)) * bound.pow(count as isize) * (RBig::ONE - &bound).pow(30 - count as isize)
            };
            let tail = (successes..=30).map(term).fold(RBig::ZERO, |sum, term| sum + term);
            assert!((tail.to_f64().value() - 0.025).abs() < 1e-12, "{successes}");
        }
    }
}
