//! Estimates the visits in a component by iteration, where elimination would fill the matrix.
//!
//! After each Gauss-Seidel sweep the estimate is scaled so that as much leaves as enters. It then converges as fast as
//! the component mixes, however rarely it is left. A small change proves nothing: only the certificate gives bounds.

use super::component::{Component, Matrix, row};
use crate::analysis::budget::{Budget, OverBudget};
use crate::pts::Probability;

pub(super) struct Sweeps {
    /// The moves within the component, stored by target.
    pub moves: Matrix<f64>,
    pub rates: Vec<f64>,
    exit_rates: Vec<f64>,
}

/// The share of its old value that a state keeps, so that a periodic component converges too.
const INERTIA: f64 = 0.125;
/// A relative change this small is close to rounding noise.
const SETTLED: f64 = 1e-14;
/// Progress is judged once in this many sweeps.
const ROUND: usize = 8;

impl Sweeps {
    pub fn bytes(component: &Component<Probability>) -> usize {
        24 * component.moves.nnz() + 40 * component.states()
    }

    pub fn new(component: &Component<Probability>, budget: &Budget) -> Result<Self, OverBudget> {
        budget.fits(Self::bytes(component))?;
        let sum = |matrix, state| row::<Probability>(matrix, state).map(|(_, part)| part.approximate()).sum::<f64>();
        let exit_rates: Vec<_> = (0..component.states()).map(|state| sum(&component.exits, state)).collect();
        let rates = exit_rates.iter().enumerate().map(|(state, exit)| exit + sum(&component.moves, state)).collect();
        Ok(Self { moves: component.moves.map(|part| part.approximate()).to_other_storage(), rates, exit_rates })
    }

    /// Frees the component's own matrices.
    pub fn of_estimates(Component { moves, exits, .. }: Component<f64>) -> Self {
        let sum = |matrix, state| row::<f64>(matrix, state).map(|(_, part)| part).sum::<f64>();
        let exit_rates: Vec<_> = (0..moves.rows()).map(|state| sum(&exits, state)).collect();
        let rates = exit_rates.iter().enumerate().map(|(state, exit)| exit + sum(&moves, state)).collect();
        Self { moves: moves.to_other_storage(), rates, exit_rates }
    }

    /// The equations for values, whose moves are stored by source. Only the Krylov method can solve them.
    pub fn transposed(component: &Component<Probability>, budget: &Budget) -> Result<Self, OverBudget> {
        let forward = Self::new(component, budget)?;
        Ok(Self { moves: forward.moves.to_other_storage(), ..forward })
    }

    /// Sweeps until the visits settle, or it is plain that they will not within `limit` sweeps, or time is up.
    /// Also tells whether they settled.
    pub fn visits(&self, entering: &[f64], limit: usize, budget: &Budget) -> (Vec<f64>, bool) {
        let mut visits = vec![0.0; entering.len()];
        let inflow: f64 = entering.iter().sum();
        let mut poller = budget.poller();
        let mut earlier_change = f64::INFINITY;
        for done in 1..=limit {
            let change = self.sweep(entering, inflow, &mut visits);
            if change <= SETTLED {
                return (visits, true);
            }
            if done.is_multiple_of(ROUND) && done.is_power_of_two() {
                // The change is compared with that of half as many sweeps ago.
                let needed = (SETTLED / change).ln() / (change / earlier_change).ln().min(-1e-9) * (done / 2) as f64;
                if done > limit / 32 && done as f64 + needed > limit as f64 {
                    break;
                }
                earlier_change = change;
            }
            if poller.spend(self.moves.nnz()).is_err() {
                break;
            }
        }
        (visits, false)
    }

    /// Returns the largest relative change.
    fn sweep(&self, entering: &[f64], inflow: f64, visits: &mut [f64]) -> f64 {
        let (mut change, mut outflow) = (0.0_f64, 0.0);
        for state in 0..visits.len() {
            let arriving: f64 = row(&self.moves, state).map(|(from, part)| visits[from] * part).sum();
            let (old, new) = (visits[state], (entering[state] + arriving) / self.rates[state]);
            change = change.max((new - old).abs() / (new.max(old) + super::certificate::FLOOR));
            visits[state] = new * (1.0 - INERTIA) + old * INERTIA;
            outflow += visits[state] * self.exit_rates[state];
        }
        let scale = inflow / outflow;
        if scale.is_normal() {
            visits.iter_mut().for_each(|value| *value *= scale);
        }
        change
    }
}
