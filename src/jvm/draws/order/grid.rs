//! Functions from points to counts that are polynomials between the ends of some ranges.
//!
//! The ends cut the points into cells. A function is held as its values at the first few points of each cell, which are
//! more than its degree or else the whole cell. So sums and products are taken value by value, and all of it is exact.

use dashu_int::IBig;

use crate::jvm::range::Range;

/// A function's values at a grid's samples.
pub type Samples = Vec<IBig>;

struct Cell {
    low: i128,
    points: i128,
    /// The positions of its samples.
    samples: std::ops::Range<usize>,
}

pub struct Grid {
    cells: Vec<Cell>,
}

/// Newton's forward differences at the first of some values, without trailing zeros.
fn differences(values: &[IBig]) -> Vec<IBig> {
    let mut table = values.to_vec();
    for done in 0..table.len() {
        if table[done..].iter().all(IBig::is_zero) {
            table.truncate(done);
            break;
        }
        for index in (done + 1..table.len()).rev() {
            let (earlier, rest) = table.split_at_mut(index);
            rest[0] -= &earlier[index - 1];
        }
    }
    table
}

/// The sum of a polynomial over its first `points` points.
fn sum_of_first(differences: &[IBig], points: i128) -> IBig {
    let (mut sum, mut binomial) = (IBig::ZERO, IBig::ONE);
    for (index, difference) in (0..).zip(differences) {
        binomial = binomial * IBig::from(points - index) / IBig::from(index + 1);
        sum += &binomial * difference;
    }
    sum
}

/// A function that is ready to be summed up to any point. It has each cell's lowest point, size and differences.
pub struct Sums(Vec<(i128, i128, Vec<IBig>)>);

impl Sums {
    pub fn up_to(&self, point: i64) -> IBig {
        let within = |low: i128, points: i128| (i128::from(point) + 1 - low).clamp(0, points);
        self.0.iter().map(|(low, points, differences)| sum_of_first(differences, within(*low, *points))).sum()
    }
}

impl Grid {
    /// A grid for polynomials whose degree is less than the number of ranges.
    pub fn new(ranges: &[Range]) -> Self {
        let mut ends: Vec<i128> = ranges.iter().flat_map(|it| [it.low.into(), i128::from(it.high) + 1]).collect();
        ends.sort_unstable();
        ends.dedup();
        let mut start = 0;
        let cell = |ends: &[i128]| {
            let points = ends[1] - ends[0];
            let samples = start..start + points.min(ranges.len() as i128) as usize;
            start = samples.end;
            Cell { low: ends[0], points, samples }
        };
        Self { cells: ends.windows(2).map(cell).collect() }
    }

    /// The function that is 1 within one of the grid's ranges, and 0 outside it.
    pub fn indicator(&self, range: Range) -> Samples {
        let value = |cell: &Cell| IBig::from(u8::from((range.low.into()..=range.high.into()).contains(&cell.low)));
        self.cells.iter().flat_map(|cell| std::iter::repeat_n(value(cell), cell.samples.len())).collect()
    }

    /// For each point, a function's sum over the points below it. Also gives its sum over all points.
    pub fn below(&self, function: &[IBig]) -> (Samples, IBig) {
        let (mut below, mut total) = (Vec::with_capacity(function.len()), IBig::ZERO);
        for cell in &self.cells {
            let (values, mut sum) = (&function[cell.samples.clone()], total.clone());
            for value in values {
                below.push(sum.clone());
                sum += value;
            }
            total += sum_of_first(&differences(values), cell.points);
        }
        (below, total)
    }

    pub fn sums(&self, function: &[IBig]) -> Sums {
        Sums(self.cells.iter().map(|it| (it.low, it.points, differences(&function[it.samples.clone()]))).collect())
    }
}
