//! Stores a strongly connected component as sparse matrices, for the solvers.
//!
//! Each row is sorted by column, and has no repeated column and no self-loop.

use std::ops::AddAssign;

use rustc_hash::FxHashMap;
use sprs::CsMatI;

pub type Matrix<M> = CsMatI<M, u32, usize>;

/// States that each lead to a way out: a component, or a part of one.
///
/// Loops from a state to itself are left out. The rate at which a state is left is the sum of its two rows, never 1
/// minus its loop, so the expected visits `y` solve `y[i] * rate[i] = entering[i] + sum(y[j] * moves[j][i])`.
pub struct Component<M> {
    pub(super) moves: Matrix<M>,
    /// One column for each place outside that the component leads to.
    pub(super) exits: Matrix<M>,
    pub(super) entering: Vec<M>,
}

impl<M> Component<M> {
    pub fn bytes_for(states: usize, transitions: usize) -> usize {
        (states + transitions) * (size_of::<M>() + size_of::<u32>()) + 2 * states * size_of::<usize>()
    }

    pub fn bytes(&self) -> usize {
        Self::bytes_for(self.states(), self.moves.nnz() + self.exits.nnz())
    }

    pub(super) fn states(&self) -> usize {
        self.entering.len()
    }
}

/// The columns and values of a row.
#[inline]
pub(super) fn row<M>(matrix: &Matrix<M>, index: usize) -> impl Iterator<Item = (usize, &M)> {
    let range = matrix.indptr().outer_inds_sz(index);
    matrix.indices()[range.clone()].iter().map(|&column| column as usize).zip(&matrix.data()[range])
}

/// Takes a component's states in order.
pub struct ComponentBuilder<M> {
    moves: Rows<M>,
    exits: Rows<M>,
    entering: Vec<M>,
    destinations: Vec<u32>,
    columns: FxHashMap<u32, u32>,
}

impl<M: AddAssign> ComponentBuilder<M> {
    pub fn new(states: usize, transitions: usize) -> Self {
        Self {
            moves: Rows::new(states, transitions),
            exits: Rows::new(states, 0),
            entering: Vec::with_capacity(states),
            destinations: Vec::new(),
            columns: FxHashMap::default(),
        }
    }

    pub fn add_move(&mut self, target: u32, probability: M) {
        self.moves.open.push((target, probability));
    }

    pub fn add_exit(&mut self, destination: u32, probability: M) {
        let column = *self.columns.entry(destination).or_insert_with(|| {
            self.destinations.push(destination);
            self.destinations.len() as u32 - 1
        });
        self.exits.open.push((column, probability));
    }

    pub fn finish_state(&mut self, entering: M) {
        self.moves.close();
        self.exits.close();
        self.entering.push(entering);
    }

    /// The component, and the destination of each column of its exits.
    pub fn finish(self) -> (Component<M>, Vec<u32>) {
        let moves = self.moves.into_matrix(self.entering.len());
        let exits = self.exits.into_matrix(self.destinations.len());
        (Component { moves, exits, entering: self.entering }, self.destinations)
    }
}

struct Rows<M> {
    ends: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<M>,
    /// The last row, unsorted and with repeats.
    open: Vec<(u32, M)>,
}

impl<M: AddAssign> Rows<M> {
    fn new(rows: usize, entries: usize) -> Self {
        let mut ends = Vec::with_capacity(rows + 1);
        ends.push(0);
        Self { ends, columns: Vec::with_capacity(entries), values: Vec::with_capacity(entries), open: Vec::new() }
    }

    fn close(&mut self) {
        self.open.sort_unstable_by_key(|&(column, _)| column);
        let mut previous = None;
        for (column, value) in self.open.drain(..) {
            match self.values.last_mut() {
                Some(last) if previous == Some(column) => *last += value,
                _ => {
                    self.columns.push(column);
                    self.values.push(value);
                }
            }
            previous = Some(column);
        }
        self.ends.push(self.columns.len());
    }

    fn into_matrix(self, columns: usize) -> Matrix<M> {
        Matrix::new((self.ends.len() - 1, columns), self.ends, self.columns, self.values)
    }
}
