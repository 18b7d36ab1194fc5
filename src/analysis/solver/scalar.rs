//! The number types in which states are eliminated: `f64`, [`Wide`] and exact fractions.
//!
//! Elimination never makes a number negative, so [`Scalar`] has no subtraction.

#![allow(unsafe_code, reason = "`matrixmultiply` takes raw pointers to blocks of one matrix")]

use std::ops::Range;

use dashu_ratio::RBig;

use crate::pts::{Wide, digit_bytes};

pub trait Scalar: Clone {
    const ZERO: Self;

    fn is_zero(&self) -> bool;
    fn add(&mut self, term: &Self);
    fn times(&self, factor: &Self) -> Self;
    /// The divisor comes from [`into_divisor`](Self::into_divisor).
    fn over(&self, divisor: &Self) -> Self;

    /// Does the part of a division that depends on the divisor alone.
    fn into_divisor(self) -> Self {
        self
    }

    /// Roughly the nanoseconds that a multiplication and an addition take with numbers like this one.
    fn cost(&self) -> usize;

    fn heap_bytes(&self) -> usize {
        0
    }

    /// Adds `factor * terms` to `sums`.
    #[inline]
    fn add_scaled(sums: &mut [Self], factor: &Self, terms: &[Self]) {
        if !factor.is_zero() {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(&factor.times(term)));
        }
    }

    /// Adds `matrix[rows, pivots] * matrix[pivots, columns]` to `matrix[rows, columns]`.
    fn add_product(matrix: &mut [Self], width: usize, block: Block) {
        add_product_by_rows(matrix, width, block);
    }
}

/// Part of a dense matrix that is stored by rows. The pivots come before both the rows and the columns.
pub struct Block {
    pub pivots: Range<usize>,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

#[inline]
fn add_product_by_rows<S: Scalar>(matrix: &mut [S], width: usize, Block { pivots, rows, columns }: Block) {
    let (above, below) = matrix.split_at_mut(rows.start * width);
    for row in below.chunks_exact_mut(width).take(rows.len()) {
        let (factors, sums) = row[..columns.end].split_at_mut(columns.start);
        for pivot in pivots.clone() {
            S::add_scaled(sums, &factors[pivot], &above[pivot * width..][columns.clone()]);
        }
    }
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;

    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn add(&mut self, term: &Self) {
        *self += term;
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn cost(&self) -> usize {
        1
    }

    fn add_product(matrix: &mut [Self], width: usize, block: Block) {
        let (m, k, n) = (block.rows.len(), block.pivots.len(), block.columns.len());
        // Below this, packing the operands costs more than the tuned kernel saves.
        if m < 4 || k < 4 || m * k * n < 2048 {
            return add_product_by_rows(matrix, width, block);
        }
        let Block { pivots, rows, columns } = block;
        assert!(pivots.end <= rows.start.min(columns.start) && columns.end <= width);
        assert!(rows.end * width <= matrix.len());
        let (start, stride) = (matrix.as_mut_ptr(), width as isize);
        // SAFETY: by the assertions the three blocks lie inside `matrix`, and the one that is written shares no row
        // with the second operand and no column with the first.
        unsafe {
            let left = start.add(rows.start * width + pivots.start);
            let right = start.add(pivots.start * width + columns.start);
            let sums = start.add(rows.start * width + columns.start);
            matrixmultiply::dgemm(m, k, n, 1.0, left, stride, 1, right, stride, 1, 1.0, sums, stride, 1);
        }
    }
}

impl Scalar for Wide {
    const ZERO: Self = Self::ZERO;

    fn is_zero(&self) -> bool {
        Self::is_zero(*self)
    }

    #[inline]
    fn add(&mut self, term: &Self) {
        *self = *self + *term;
    }

    #[inline]
    fn times(&self, factor: &Self) -> Self {
        *self * *factor
    }

    fn over(&self, divisor: &Self) -> Self {
        *self / *divisor
    }

    fn cost(&self) -> usize {
        3
    }
}

impl Scalar for RBig {
    const ZERO: Self = Self::ZERO;

    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }

    fn add(&mut self, term: &Self) {
        if !term.is_zero() {
            *self += term;
        }
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn over(&self, divisor: &Self) -> Self {
        if divisor.is_zero() { Self::ZERO } else { self / divisor }
    }

    fn cost(&self) -> usize {
        let words = self.heap_bytes() / 8;
        50 + 100 * words + words * words
    }

    fn heap_bytes(&self) -> usize {
        digit_bytes(self)
    }
}
