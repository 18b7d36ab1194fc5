//! Solves a large component exactly by Dixon's p-adic lifting.
//!
//! Elimination in fractions pays for a greatest common divisor of huge numbers at every step. Here the component is
//! eliminated once modulo a prime, and each further substitution yields one more digit of the visits in that base. With
//! enough digits only one small fraction fits what leaves by each way out.

use dashu_int::ops::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::component::{Component, Matrix, row};
use super::factors::Factors;
use super::plan::Plan;
use super::scalar::Scalar;
use crate::analysis::budget::{Budget, OverBudget, Poller};

/// What leaves by each way out, or `None` if the prime happens to divide a pivot.
pub(super) fn solve(
    component: &Component<RBig>,
    plan: &Plan,
    budget: &Budget,
) -> Result<Option<Vec<RBig>>, OverBudget> {
    let mut poller = budget.poller();
    let (integers, scale) = in_integers(component, budget, &mut poller)?;
    let rate = |state| row(&integers.moves, state).chain(row(&integers.exits, state)).map(|(_, part)| part).sum();
    let rates: Vec<UBig> = (0..integers.states()).map(rate).collect();
    // The determinant of an M-matrix is at most the product of its diagonal, and no more leaves than enters.
    let denominator_bits: usize = rates.iter().map(|rate| (rate - UBig::ONE).bit_len()).sum::<usize>() + 1;
    let numerator_bits = denominator_bits + integers.entering.iter().sum::<UBig>().bit_len();
    let digits = (numerator_bits + denominator_bits + 2).div_ceil(60);
    let bytes = 4 * integers.bytes() + 16 * digits * (integers.exits.cols() + 8);
    budget.fits(bytes)?;
    let factors = Factors::new(&integers, Residue::of_natural, plan, &budget.less(bytes))?;
    if factors.is_singular {
        return Ok(None);
    }

    let mut residuals: Vec<IBig> = integers.entering.iter().cloned().map(IBig::from).collect();
    let (mut leaving, mut modulus) = (vec![UBig::ZERO; integers.exits.cols()], UBig::ONE);
    for done in 0..digits {
        poller.spend(2 * plan.entries + 30 * integers.moves.nnz() + done * leaving.len())?;
        let visits = factors.visits(&residuals.iter().map(Residue::of).collect::<Vec<_>>());
        let mut left = vec![UBig::ZERO; leaving.len()];
        for (state, &Residue(visits)) in visits.iter().enumerate() {
            residuals[state] -= &rates[state] * visits;
            row(&integers.moves, state).for_each(|(to, part)| residuals[to] += part * visits);
            row(&integers.exits, state).for_each(|(exit, part)| left[exit] += part * visits);
        }
        residuals.iter_mut().for_each(|residual| *residual /= PRIME);
        leaving.iter_mut().zip(left).for_each(|(sum, digit)| *sum += digit * &modulus);
        modulus *= PRIME;
    }

    // Every denominator divides the determinant, so what earlier ones share of it makes later ones quick to find.
    let mut common = UBig::ONE;
    let reconstruct = |residue: UBig| {
        poller.spend(4 * digits * digits)?;
        let (numerator, denominator) =
            fraction_of(residue * &common % &modulus, &modulus, numerator_bits, &mut poller)?;
        common *= denominator;
        Ok(RBig::from_parts(numerator.into(), &common * &scale))
    };
    leaving.into_iter().map(reconstruct).collect::<Result<_, _>>().map(Some)
}

/// The component with each row scaled to integers, which changes nothing that leaves. What enters is scaled too, by
/// the number that is returned.
fn in_integers(
    component: &Component<RBig>,
    budget: &Budget,
    poller: &mut Poller,
) -> Result<(Component<UBig>, UBig), OverBudget> {
    let mut bytes = component.bytes();
    let mut common_denominator = |fractions: &mut dyn Iterator<Item = &RBig>| {
        let (mut common, mut count) = (UBig::ONE, 0);
        for fraction in fractions.filter(|fraction| !fraction.is_zero()) {
            poller.spend(fraction.cost() + common.bit_len())?;
            common *= fraction.denominator() / (&common).gcd(fraction.denominator());
            count += 1;
        }
        bytes += 3 * count * (common.bit_len() / 8);
        budget.fits(bytes).map(|()| common)
    };
    let of_row = |state| {
        common_denominator(&mut row(&component.moves, state).chain(row(&component.exits, state)).map(|(_, part)| part))
    };
    let scales = (0..component.states()).map(of_row).collect::<Result<Vec<_>, _>>()?;
    let scale = common_denominator(&mut component.entering.iter())?;
    let times =
        |fraction: &RBig, scale: &UBig| scale / fraction.denominator() * fraction.numerator().clone().into_parts().1;
    let scaled = |matrix: &Matrix<RBig>| {
        let rows = scales.iter().enumerate();
        let values = rows.flat_map(|(state, scale)| row(matrix, state).map(move |(_, part)| times(part, scale)));
        Matrix::new(matrix.shape(), matrix.proper_indptr().into_owned(), matrix.indices().to_vec(), values.collect())
    };
    let entering = component.entering.iter().map(|mass| times(mass, &scale)).collect();
    Ok((Component { moves: scaled(&component.moves), exits: scaled(&component.exits), entering }, scale))
}

/// The numerator and denominator of the positive fraction with this residue, by Euclid's algorithm stopped half-way.
/// The modulus must exceed twice the largest numerator times the largest denominator.
fn fraction_of(
    residue: UBig,
    modulus: &UBig,
    numerator_bits: usize,
    poller: &mut Poller,
) -> Result<(UBig, UBig), OverBudget> {
    // Each remainder is its cofactor times the residue. The cofactors' signs alternate, so their sizes add.
    let (mut earlier, mut later) = ((modulus.clone(), UBig::ZERO), (residue, UBig::ONE));
    while later.0.bit_len() > numerator_bits {
        poller.spend(modulus.bit_len() / 16)?;
        let (quotient, remainder) = earlier.0.div_rem(&later.0);
        let next = (remainder, earlier.1 + quotient * &later.1);
        earlier = std::mem::replace(&mut later, next);
    }
    Ok(later)
}

const PRIME: u64 = (1 << 61) - 1;

/// An integer modulo [`PRIME`].
#[derive(Clone, Copy)]
struct Residue(u64);

impl Residue {
    fn of_natural(natural: &UBig) -> Self {
        Self(natural % PRIME)
    }

    fn of(integer: &IBig) -> Self {
        let (sign, words) = integer.as_sign_words();
        let shifted_in =
            |high: Self, &word| Self::of_double(u128::from(high.0) << dashu_int::Word::BITS | u128::from(word));
        let size = words.iter().rev().fold(Self(0), shifted_in);
        if sign == dashu_int::Sign::Negative { Self::of_sum(PRIME - size.0) } else { size }
    }

    /// Since 2^61 is 1, digits in that base can be added up.
    fn of_double(value: u128) -> Self {
        let folded = (value as u64 & PRIME) + ((value >> 61) as u64 & PRIME) + (value >> 122) as u64;
        Self::of_sum((folded & PRIME) + (folded >> 61))
    }

    /// For a value below twice the prime.
    fn of_sum(value: u64) -> Self {
        Self(value.min(value.wrapping_sub(PRIME)))
    }
}

impl Scalar for Residue {
    const ZERO: Self = Self(0);

    fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn add(&mut self, term: &Self) {
        *self = Self::of_sum(self.0 + term.0);
    }

    #[inline]
    fn times(&self, factor: &Self) -> Self {
        let product = u128::from(self.0) * u128::from(factor.0);
        Self::of_sum((product as u64 & PRIME) + (product >> 61) as u64)
    }

    /// The inverse, by Fermat's little theorem.
    fn into_divisor(self) -> Self {
        (0..61).rev().fold(Self(1), |power, bit| {
            let square = power.times(&power);
            if (PRIME - 2) >> bit & 1 == 1 { square.times(&self) } else { square }
        })
    }

    fn over(&self, divisor: &Self) -> Self {
        self.times(divisor)
    }

    fn cost(&self) -> usize {
        2
    }
}
