//! Zones: sets of clock values that bounds on the differences of clocks describe.
//!
//! A bound is a number: `< c` is `2c` and `<= c` is `2c + 1`, so tighter bounds are smaller. The cuts of a guard are
//! written alike, which makes the cut before or after `c` the bound `< c` or `<= c`.

use super::plain::{ENDLESS, Horizon, Transition};

const AT_MOST_ZERO: i64 = 1;

fn sum(a: i64, b: i64) -> i64 {
    if a == ENDLESS || b == ENDLESS { ENDLESS } else { a + b - ((a | b) & 1) }
}

/// A difference-bound matrix that is not empty, with each bound as tight as the others imply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Zone {
    /// Row `i` and column `j` bound `x_i - x_j`, where `x_0` is zero and clock `k` is `x_(k+1)`.
    bounds: Box<[i64]>,
}

impl Zone {
    pub fn origin(clocks: usize) -> Self {
        Self { bounds: vec![AT_MOST_ZERO; (clocks + 1).pow(2)].into() }
    }

    fn side(&self) -> usize {
        self.bounds.len().isqrt()
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(ours, theirs)| ours >= theirs)
    }

    /// The least zone that includes both. If `widens`, a bound that has to give way is dropped altogether.
    pub fn join(&mut self, other: &Self, widens: bool) {
        let side = self.side();
        for (place, (ours, &theirs)) in self.bounds.iter_mut().zip(&other.bounds).enumerate() {
            if *ours < theirs {
                *ours = if !widens {
                    theirs
                } else if place < side {
                    AT_MOST_ZERO
                } else {
                    ENDLESS
                };
            }
        }
        if widens {
            (0..side).for_each(|via| self.tighten_through(via));
        }
    }

    /// The values after a positive delay and `transition`, widened by what its target cannot tell apart.
    pub fn after(&self, transition: &Transition, horizons: &[Horizon]) -> Option<Self> {
        let (mut zone, side) = (self.clone(), self.side());
        for clock in 1..side {
            zone.bounds[clock * side] = ENDLESS;
            zone.bounds[clock] &= !1;
        }
        for limit in &transition.limits {
            zone.constrain(0, limit.clock.0 + 1, AT_MOST_ZERO - limit.from)?;
            zone.constrain(limit.clock.0 + 1, 0, limit.until)?;
        }
        for clock in transition.resets.iter().map(|clock| clock.0 + 1) {
            for other in 0..side {
                zone.bounds[clock * side + other] = zone.bounds[other];
                zone.bounds[other * side + clock] = zone.bounds[other * side];
            }
            zone.bounds[clock * side + clock] = AT_MOST_ZERO;
        }
        zone.extrapolate(horizons);
        Some(zone)
    }

    /// `None` if no value is left.
    fn constrain(&mut self, row: usize, column: usize, bound: i64) -> Option<()> {
        let side = self.side();
        if sum(bound, self.bounds[column * side + row]) < AT_MOST_ZERO {
            return None;
        } else if bound < self.bounds[row * side + column] {
            self.bounds[row * side + column] = bound;
            self.tighten_through(row);
            self.tighten_through(column);
        }
        Some(())
    }

    /// One round of Floyd and Warshall's algorithm.
    fn tighten_through(&mut self, via: usize) {
        let side = self.side();
        for row in 0..side {
            let first = self.bounds[row * side + via];
            if first != ENDLESS {
                for column in 0..side {
                    let detour = sum(first, self.bounds[via * side + column]);
                    let direct = &mut self.bounds[row * side + column];
                    *direct = detour.min(*direct);
                }
            }
        }
    }

    /// Extra+LU of Behrmann, Bouyer, Larsen and Pelánek. It leaves finitely many zones, and the same infinite runs.
    fn extrapolate(&mut self, horizons: &[Horizon]) {
        let (side, mut has_changed) = (self.side(), false);
        let constant = |cut: i64| if cut == 0 { -1 } else { cut >> 1 };
        // The first row comes last, because the others read it.
        for row in (0..side).rev() {
            for column in (0..side).filter(|&column| column != row) {
                let (bound, least) = (self.bounds[row * side + column], |clock: usize| -(self.bounds[clock] >> 1));
                let upper = (column > 0).then(|| constant(horizons[column - 1].upper));
                let passed = upper.filter(|&upper| least(column) > upper);
                let wider = match passed {
                    Some(upper) if row == 0 => (-2 * upper).min(AT_MOST_ZERO),
                    Some(_) => ENDLESS,
                    None if row > 0 && least(row).max(bound >> 1) > constant(horizons[row - 1].lower) => ENDLESS,
                    None => bound,
                };
                has_changed |= wider != bound;
                self.bounds[row * side + column] = wider;
            }
        }
        if has_changed {
            (0..side).for_each(|via| self.tighten_through(via));
        }
    }
}
