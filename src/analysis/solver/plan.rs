//! Chooses the order in which states are eliminated, and groups them into dense fronts.
//!
//! The order is approximate minimum degree on the moves taken both ways. From here on a state is known by its position
//! in that order.
//!
//! The order affects only time and memory, never soundness.

use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use sprs::CsMatViewI;

use super::component::{Matrix, row};
use crate::analysis::budget::{Budget, OverBudget};
use crate::support::cancel;

/// States that are eliminated together, as one dense matrix with the later states that they touch.
pub(super) struct Front {
    pub pivots: Range<usize>,
    /// Where the later states are in [`Plan::borders`].
    border: Range<usize>,
}

pub(super) struct Plan {
    /// The state at each position.
    pub order: Vec<u32>,
    /// The position of each state.
    pub positions: Vec<u32>,
    pub fronts: Vec<Front>,
    borders: Vec<u32>,
    /// Multiplications in the whole elimination.
    pub work: f64,
    /// Numbers that the factors hold.
    pub entries: usize,
    /// The most numbers that fronts hold at one time.
    pub peak_entries: usize,
}

/// A component this small is one front, in any order.
const DENSE_STATES: usize = 12;
/// Ordering a component with more moves than this can take a tenth of a second.
const SLOW_TO_ORDER: usize = 1 << 18;
const NONE: u32 = u32::MAX;

impl Plan {
    pub fn new<M>(moves: &Matrix<M>, budget: &Budget) -> Result<Self, OverBudget> {
        let states = moves.rows();
        if states <= DENSE_STATES {
            let mut plan = Self::in_order((0..states as u32).collect(), (0..states as u32).collect());
            plan.close(0..states, &[]);
            return Ok(plan);
        }
        // What the ordering allocates, mostly in machine words.
        budget.fits(140 * states + 48 * moves.nnz())?;
        let neighbours = both_ways(moves);
        let (order, positions) = minimum_degree(&neighbours, budget)?;
        let mut plan = Self::in_order(order, positions);
        plan.find_fronts(&neighbours, budget)?;
        Ok(plan)
    }

    /// The later states that a front touches, ascending. The front's update goes to the one that holds the first.
    pub fn border(&self, front: &Front) -> &[u32] {
        &self.borders[front.border.clone()]
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.order) + size_of_val(&*self.fronts) + size_of_val(&*self.borders)
    }

    fn in_order(order: Vec<u32>, positions: Vec<u32>) -> Self {
        Self { order, positions, fronts: Vec::new(), borders: Vec::new(), work: 0.0, entries: 0, peak_entries: 0 }
    }

    /// Simulates the elimination. A state joins the open front if it is on its border and adds few states to it.
    fn find_fronts(&mut self, neighbours: &Matrix<()>, budget: &Budget) -> Result<(), OverBudget> {
        let states = self.order.len();
        // The closed fronts whose border starts at a position, as linked lists.
        let (mut first_child, mut next_sibling) = (vec![NONE; states], Vec::new());
        // The first pivot of the last front that had a position on its border.
        let mut touched_by = vec![NONE; states];
        let (mut start, mut border, mut added) = (0, Vec::new(), Vec::new());
        let (mut waiting_entries, mut child_entries) = (0, 0);
        let mut poller = budget.poller();
        for pivot in 0..=states {
            let on_border = touched_by.get(pivot) == Some(&(start as u32));
            let mut own_child_entries = 0;
            added.clear();
            if let Some(&state) = self.order.get(pivot) {
                added.extend(row(neighbours, state as usize).map(|(other, ())| self.positions[other]));
                let mut child = first_child[pivot];
                while child != NONE {
                    let child_border = self.border(&self.fronts[child as usize]);
                    added.extend_from_slice(child_border);
                    own_child_entries += child_border.len().pow(2);
                    child = next_sibling[child as usize];
                }
                added.retain(|&position| position as usize > pivot);
                poller.spend(added.len())?;
            }
            let fresh = added.iter().filter(|&&position| touched_by[position as usize] != start as u32).count();
            if pivot > 0 && !(on_border && is_worth_joining(pivot - start, border.len(), fresh)) {
                border.retain(|&position| position as usize >= pivot);
                border.sort_unstable();
                let size = pivot - start + border.len();
                self.peak_entries = self.peak_entries.max(waiting_entries + size.pow(2) + border.len().pow(2));
                waiting_entries = waiting_entries + border.len().pow(2) - child_entries;
                child_entries = 0;
                let parent = border.first().map(|&parent| &mut first_child[parent as usize]);
                next_sibling.push(parent.map_or(NONE, |head| std::mem::replace(head, self.fronts.len() as u32)));
                self.close(start..pivot, &border);
                budget.fits(self.bytes() + self.entries * size_of::<f64>())?;
                if on_border {
                    added.extend_from_slice(&border[1..]);
                    own_child_entries += border.len().pow(2);
                }
                border.clear();
                start = pivot;
            }
            child_entries += own_child_entries;
            for &position in &added {
                if std::mem::replace(&mut touched_by[position as usize], start as u32) != start as u32 {
                    border.push(position);
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, pivots: Range<usize>, border: &[u32]) {
        let size = pivots.len() + border.len();
        self.work += ((size as f64).powi(3) - (border.len() as f64).powi(3)) / 3.0;
        self.entries += size.pow(2) - border.len().pow(2);
        let start = self.borders.len();
        self.borders.extend_from_slice(border);
        self.fronts.push(Front { pivots, border: start..self.borders.len() });
    }
}

/// Each fresh state on the border costs every pivot so far a stored zero, and a new front costs a copy of the border.
fn is_worth_joining(pivots: usize, border: usize, fresh: usize) -> bool {
    pivots * fresh <= 2 + border / 4
}

/// The pattern of a matrix plus its transpose.
fn both_ways<M>(moves: &Matrix<M>) -> Matrix<()> {
    let (units, ends) = (vec![(); moves.nnz()], moves.proper_indptr());
    let reversed = CsMatViewI::new(moves.shape(), &*ends, moves.indices(), &*units).to_other_storage();
    let (mut ends, mut columns, mut merged) = (vec![0], Vec::with_capacity(2 * moves.nnz()), Vec::new());
    for state in 0..moves.rows() {
        merged.extend(row(moves, state).map(|(to, _)| to as u32));
        merged.extend(row(&reversed, state).map(|(from, ())| from as u32));
        cancel::point(20 * merged.len());
        merged.sort_unstable();
        merged.dedup();
        columns.append(&mut merged);
        ends.push(columns.len());
    }
    let units = vec![(); columns.len()];
    Matrix::new(moves.shape(), ends, columns, units)
}

/// The order and its inverse.
fn minimum_degree(neighbours: &Matrix<()>, budget: &Budget) -> Result<(Vec<u32>, Vec<u32>), OverBudget> {
    let states = neighbours.rows() as u32;
    let ends: Result<Vec<_>, _> = neighbours.proper_indptr().iter().map(|&end| u32::try_from(end)).collect();
    let (ends, columns) = (ends.map_err(|_| OverBudget::Memory)?, neighbours.indices().to_vec());
    let order = move || match amd::order(states, &ends, &columns, &amd::Control::default()) {
        Ok((order, positions, _)) => (order, positions),
        Err(_) => ((0..states).collect(), (0..states).collect()),
    };
    if neighbours.nnz() < SLOW_TO_ORDER {
        return Ok(order());
    }
    // The library cannot be interrupted, so it runs on a thread that can be left behind.
    budget.check()?;
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(order())).map_err(|_| OverBudget::Memory)?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(orders) => return Ok(orders),
            Err(RecvTimeoutError::Timeout) => budget.check()?,
            Err(RecvTimeoutError::Disconnected) => return Err(OverBudget::Memory),
        }
    }
}
