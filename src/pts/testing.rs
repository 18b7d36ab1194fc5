//! Builds chains for tests, and checks bounds against exact answers.
//!
//! Bounds are compared in exact arithmetic.

use dashu_ratio::RBig;

use super::{Interval, LabelSet, Pts, StateId, Weights};

pub fn fraction(text: &str) -> RBig {
    text.parse().unwrap()
}

/// A chain without labels. A state whose row is `None` is on the frontier.
pub fn chain_of(states: usize, mut row: impl FnMut(usize) -> Option<(Weights, Vec<usize>)>) -> Pts {
    let mut pts = Pts::new();
    let labels = pts.intern_labels(&LabelSet::default());
    for index in 0..states {
        let state = pts.add_state(labels);
        if let Some((weights, targets)) = row(index) {
            let weights = pts.intern_weights(&weights);
            pts.set_row(state, weights, &targets.into_iter().map(|target| StateId(target as u32)).collect::<Vec<_>>());
        }
    }
    pts
}

pub fn uniform(targets: impl IntoIterator<Item = usize>) -> Option<(Weights, Vec<usize>)> {
    let targets: Vec<_> = targets.into_iter().collect();
    Some((Weights::Uniform(targets.len() as u32), targets))
}

#[track_caller]
pub fn assert_contains(bounds: Interval, truth: &RBig) {
    let [lower, upper] = [bounds.lower, bounds.upper].map(|bound| RBig::try_from(bound).unwrap());
    assert!(lower <= *truth && *truth <= upper, "{bounds:?} misses {}", truth.to_f64_fast());
}

/// The bounds contain the truth, and are within 1e-9 of it.
#[track_caller]
pub fn assert_pins(bounds: Interval, truth: &RBig) {
    assert_contains(bounds, truth);
    assert!(bounds.upper - bounds.lower <= 1e-9 * bounds.upper.abs(), "{bounds:?} is too wide");
}
