//! Counts the amounts of a reward in a common unit, so that totals are whole numbers.
//!
//! Every amount is below 2^96 units, so no total along a stored path overflows.

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use dashu_ratio::RBig;

use crate::pts::{AmountId, Rewards};

/// A multiple of the unit that all amounts are multiples of.
pub(super) type Total = u128;

pub(super) struct Units {
    amounts: Vec<Total>,
    /// The number of units in 1.
    in_one: UBig,
}

impl Units {
    /// `None` if the amounts have no common unit of a workable size.
    pub fn new(rewards: &Rewards) -> Option<Self> {
        let multiple = |units: UBig, it: &RBig| {
            let common = &units / (&units).gcd(it.denominator()) * it.denominator();
            u128::try_from(&common).is_ok().then_some(common)
        };
        let in_one = rewards.amounts.iter().try_fold(UBig::ONE, multiple)?;
        let total = |amount: &RBig| Total::try_from((amount * &in_one).numerator()).ok().filter(|&it| it < 1 << 96);
        Some(Self { amounts: rewards.amounts.iter().map(total).collect::<Option<_>>()?, in_one })
    }

    #[inline]
    pub fn of(&self, amount: AmountId) -> Total {
        self.amounts[amount.index()]
    }

    pub fn greatest(&self) -> Total {
        self.amounts.iter().copied().max().unwrap_or(0)
    }

    pub fn number(&self, total: Total) -> RBig {
        RBig::from_parts(total.into(), self.in_one.clone())
    }
}
