//! Estimates the visits in a component by BiCGSTAB, where it mixes slowly and elimination would fill the matrix.
//!
//! A walk in three dimensions is such a component. It takes about the square root of the steps that plain sweeps do.
//! The method subtracts and may break down, which can only make the certificate's bounds wider.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::component::row;
use super::scalar::Scalar;
use super::sweeps::Sweeps;
use crate::analysis::budget::Budget;

/// The vectors of an iteration.
pub(super) const BYTES_PER_STATE: usize = 8 * size_of::<f64>();
/// One step reads the moves this many times.
pub(super) const PASSES: usize = 6;
/// The residual that counts as settled, relative to what enters.
const SETTLED: f64 = 1e-14;

/// Steps until the residual is negligible, `limit` is reached or time is up. Also tells whether it became negligible.
pub(super) fn visits(system: &Sweeps, entering: &[f64], limit: usize, budget: &Budget) -> (Vec<f64>, bool) {
    let zeros = || vec![0.0; entering.len()];
    let (mut visits, mut best, mut residual) = (zeros(), zeros(), entering.to_vec());
    let (mut direction, mut image, mut step, mut second_image) = (zeros(), zeros(), zeros(), zeros());
    // The usual choice, the first residual, breaks down when a single state is entered.
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let shadow: Vec<_> = entering.iter().map(|_| random.random_range(-1.0..1.0)).collect();
    let start = dot(entering, entering).sqrt();
    let (mut rho, mut alpha, mut omega, mut least) = (1.0, 1.0, 1.0, start);
    let mut poller = budget.poller();
    for _ in 0..limit {
        let previous_rho = std::mem::replace(&mut rho, dot(&shadow, &residual));
        let beta = rho / previous_rho * alpha / omega;
        for ((direction, image), residual) in direction.iter_mut().zip(&image).zip(&residual) {
            *direction = residual + beta * (*direction - omega * image);
        }
        system.apply(&direction, &mut step, &mut image);
        alpha = rho / dot(&shadow, &image);
        f64::add_scaled(&mut visits, &alpha, &step);
        f64::add_scaled(&mut residual, &-alpha, &image);
        system.apply(&residual, &mut step, &mut second_image);
        omega = dot(&second_image, &residual) / dot(&second_image, &second_image).max(f64::MIN_POSITIVE);
        f64::add_scaled(&mut visits, &omega, &step);
        f64::add_scaled(&mut residual, &-omega, &second_image);
        let size = dot(&residual, &residual).sqrt();
        if size <= SETTLED * start {
            return (visits, true);
        } else if size < least / 2.0 {
            least = size;
            best.copy_from_slice(&visits);
        }
        if !size.is_finite() || poller.spend(PASSES * system.moves.nnz()).is_err() {
            break;
        }
    }
    (best, false)
}

impl Sweeps {
    /// Sets `visits` to what one sweep in each direction makes of `entering`, and `net` to what they send out of each
    /// state less what they bring in.
    fn apply(&self, entering: &[f64], visits: &mut [f64], net: &mut [f64]) {
        let arriving =
            |state, visits: &[f64]| row(&self.moves, state).map(|(from, part)| visits[from] * part).sum::<f64>();
        visits.fill(0.0);
        for state in (0..visits.len()).chain((0..visits.len()).rev()) {
            visits[state] = (entering[state] + arriving(state, visits)) / self.rates[state];
        }
        for (state, net) in net.iter_mut().enumerate() {
            *net = visits[state] * self.rates[state] - arriving(state, visits);
        }
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}
