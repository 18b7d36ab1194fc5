//! The two kinds of number that flow through a chain: probabilities with error bounds, and exact fractions.
//!
//! Both offer the same operations and no subtraction, so one algorithm serves both.

use std::ops::{AddAssign, Div};

use dashu_ratio::RBig;

use crate::pts::{Distribution, Probability, Weights};

/// An amount of probability. The default is zero.
pub trait Mass: Clone + Default + AddAssign + Div<Output = Self> {
    const ONE: Self;

    /// Gives each outcome's share to `receive`, in order.
    fn split(&self, distribution: &Distribution, receive: impl FnMut(usize, Self));

    fn exit_share(&self, distribution: &Distribution) -> Self;
}

impl Mass for Probability {
    const ONE: Self = Self::ONE;

    #[inline]
    fn split(&self, distribution: &Distribution, mut receive: impl FnMut(usize, Self)) {
        let outcomes = 0..distribution.weights().outcomes();
        match distribution.uniform().map(|each| *self * each) {
            Some(share) => outcomes.for_each(|outcome| receive(outcome, share)),
            None => outcomes.for_each(|outcome| receive(outcome, *self * distribution.probability(outcome))),
        }
    }

    fn exit_share(&self, distribution: &Distribution) -> Self {
        *self * distribution.exit()
    }
}

impl Mass for RBig {
    const ONE: Self = Self::ONE;

    fn split(&self, distribution: &Distribution, mut receive: impl FnMut(usize, Self)) {
        match distribution.weights() {
            &Weights::Uniform(outcomes) => {
                let share = self / Self::from(outcomes.max(1));
                (0..outcomes as usize).for_each(|outcome| receive(outcome, share.clone()));
            }
            weights => {
                weights.fractions().into_iter().enumerate().for_each(|(outcome, part)| receive(outcome, part * self));
            }
        }
    }

    fn exit_share(&self, distribution: &Distribution) -> Self {
        self * distribution.weights().exit()
    }
}
