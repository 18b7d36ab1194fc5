//! State elimination without subtraction (Grassmann, Taksar and Heyman), in dense fronts.
//!
//! Eliminating a state sends each move into it on to where it leads. Its rate is the sum of what is left of its row, so
//! every number is a sum of products of positive numbers and nothing cancels.
//!
//! A front is a group of states that are eliminated together, and its border is the later states that they touch.

use std::ops::Range;

use super::component::{Component, row};
use super::plan::{Front, Plan};
use super::scalar::{Block, Scalar};
use crate::analysis::budget::{Budget, OverBudget, Poller};
use crate::support::cancel;

/// What elimination leaves of each front: the pivots' rows, and then the pivots' columns in the rows of the border.
/// A pivot's row has the moves from it into earlier pivots, its rate, and where it leads as shares of that rate.
pub(super) struct Factors<'p, S> {
    plan: &'p Plan,
    entries: Vec<S>,
    /// Whether a rate came out as zero, so that the visits mean nothing.
    pub is_singular: bool,
}

/// What eliminating a front adds to the moves and exits of its border.
struct Update<'p, S> {
    border: &'p [u32],
    entries: Vec<S>,
}

impl<'p, S: Scalar> Factors<'p, S> {
    pub fn new<M>(
        component: &Component<M>,
        convert: impl Fn(&M) -> S,
        plan: &'p Plan,
        budget: &Budget,
    ) -> Result<Self, OverBudget> {
        let fixed_bytes = (plan.entries + plan.peak_entries) * size_of::<S>() + Moves::bytes(component);
        budget.fits(fixed_bytes)?;
        let moves = Moves::new(component, plan);
        let mut entries = Vec::with_capacity(plan.entries);
        // Updates wait for the front that holds their first state, and fronts come in order.
        let mut waiting = std::collections::BTreeMap::<_, Update<S>>::new();
        let mut dense = Dense { entries: Vec::new(), size: 0, poller: budget.poller() };
        let mut local = vec![0; component.states()];
        let (mut heap_bytes, mut is_singular) = (0, false);
        for (index, front) in plan.fronts.iter().enumerate() {
            let (pivots, border) = (front.pivots.len(), plan.border(front));
            positions(plan, front).zip(0..).for_each(|(position, at)| local[position] = at);
            cancel::point(100 + (pivots + border.len()).pow(2));
            dense.clear(pivots + border.len());
            for pivot in front.pivots.clone() {
                for (from, to, probability) in moves.first_touching(pivot) {
                    dense.row(local[from] as usize)[local[to] as usize] = convert(probability);
                }
                let exit = dense.size;
                for (_, probability) in row(&component.exits, plan.order[pivot] as usize) {
                    dense.row(local[pivot] as usize)[exit].add(&convert(probability));
                }
            }
            while let Some(first) = waiting.first_entry().filter(|first: &_| is_due(first.key(), front)) {
                dense.add(&first.remove(), &local);
            }
            dense.eliminate(0..pivots)?;
            dense.apply(0..pivots, pivots..dense.size)?;
            is_singular |= (0..pivots).any(|pivot| dense.row(pivot)[pivot].is_zero());
            let stored = entries.len();
            let update = dense.split(pivots, &mut entries);
            heap_bytes += entries[stored..].iter().map(S::heap_bytes).sum::<usize>();
            budget.fits(fixed_bytes + heap_bytes + plan.peak_entries * update.last().map_or(0, S::heap_bytes))?;
            if let Some(&first) = border.first() {
                waiting.insert((first, index), Update { border, entries: update });
            }
        }
        Ok(Self { plan, entries, is_singular })
    }

    /// The value of each state, given what one step from each earns.
    pub fn values(&self, earned: &[S]) -> Vec<S> {
        let plan = self.plan;
        let mut values: Vec<S> = plan.order.iter().map(|&state| earned[state as usize].clone()).collect();
        let mut rest = &self.entries[..];
        let mut blocks = Vec::with_capacity(plan.fronts.len());
        let add_products = |values: &mut [S], to: usize, factors: &[S], from: &mut dyn Iterator<Item = usize>| {
            for (factor, from) in factors.iter().zip(from).filter(|(factor, _)| !factor.is_zero()) {
                cancel::point(factor.cost());
                let term = factor.times(&values[from]);
                values[to].add(&term);
            }
        };
        for front in &plan.fronts {
            let (pivots, border) = (front.pivots.len(), plan.border(front));
            let (rows, columns);
            (rows, rest) = rest.split_at(pivots * (pivots + border.len()));
            (columns, rest) = rest.split_at(pivots * border.len());
            blocks.push(rows);
            for ((pivot, row), position) in
                rows.chunks_exact(pivots + border.len()).enumerate().zip(front.pivots.clone())
            {
                add_products(&mut values, position, &row[..pivot], &mut front.pivots.clone());
                values[position] = values[position].over(&row[pivot]);
            }
            for (&position, moves) in border.iter().zip(columns.chunks_exact(pivots)) {
                add_products(&mut values, position as usize, moves, &mut front.pivots.clone());
            }
        }
        for (front, rows) in plan.fronts.iter().zip(blocks).rev() {
            for (pivot, row) in rows.chunks_exact(front.pivots.len() + plan.border(front).len()).enumerate().rev() {
                let later = &mut positions(plan, front).skip(pivot + 1);
                add_products(&mut values, front.pivots.start + pivot, &row[pivot + 1..], later);
            }
        }
        plan.positions.iter().map(|&position| values[position as usize].clone()).collect()
    }

    /// The expected visits to each state, given what enters each.
    pub fn visits(&self, entering: &[S]) -> Vec<S> {
        let plan = self.plan;
        let mut values: Vec<S> = plan.order.iter().map(|&state| entering[state as usize].clone()).collect();
        let mut local: Vec<S> = Vec::new();
        let mut rest = &self.entries[..];
        let mut blocks = Vec::with_capacity(plan.fronts.len());
        for front in &plan.fronts {
            let (pivots, border) = (front.pivots.len(), plan.border(front).len());
            let block;
            (block, rest) = rest.split_at(pivots * (pivots + 2 * border));
            blocks.push(block);
            local.clear();
            local.extend(positions(plan, front).map(|position| values[position].clone()));
            for (pivot, row) in block.chunks_exact(pivots + border).take(pivots).enumerate() {
                let (done, later) = local.split_at_mut(pivot + 1);
                cancel::point(row.len() * done[pivot].cost());
                S::add_scaled(later, &done[pivot], &row[pivot + 1..]);
            }
            positions(plan, front).zip(local.drain(..)).for_each(|(position, value)| values[position] = value);
        }
        for (front, block) in plan.fronts.iter().zip(blocks).rev() {
            let (pivots, border) = (front.pivots.len(), plan.border(front));
            let (rows, columns) = block.split_at(pivots * (pivots + border.len()));
            let (own, later) = values[front.pivots.start..].split_at_mut(pivots);
            for (&position, moves) in border.iter().zip(columns.chunks_exact(pivots)) {
                S::add_scaled(own, &later[position as usize - front.pivots.end], moves);
            }
            for (pivot, row) in rows.chunks_exact(pivots + border.len()).enumerate().rev() {
                let (earlier, this) = own.split_at_mut(pivot);
                cancel::point(row.len() * this[0].cost());
                this[0] = this[0].over(&row[pivot]);
                S::add_scaled(earlier, &this[0], row);
            }
        }
        plan.positions.iter().map(|&position| values[position as usize].clone()).collect()
    }
}

fn is_due(&(first, _): &(u32, usize), front: &Front) -> bool {
    (first as usize) < front.pivots.end
}

fn positions(plan: &Plan, front: &Front) -> impl Iterator<Item = usize> {
    front.pivots.clone().chain(plan.border(front).iter().map(|&position| position as usize))
}

/// How many truncations the visits that [`Factors`] computes in [`Wide`](crate::pts::Wide) numbers can be off by, in
/// either direction, if its input is exact.
///
/// By the matrix-tree theorem, visits are quotients of sums of products that take one entry from each row. So errors
/// within `k` truncations in one row move every result by at most `k`. Eliminating a pivot disturbs each later row of
/// its front, and what enters, by the depth of the pairwise sum for its rate, a division, a multiplication, an addition,
/// and the addition that passes the update on. Substituting back adds one more for each of them.
pub(super) fn truncations(plan: &Plan) -> u64 {
    let of_front = |front: &Front| {
        let size = (front.pivots.len() + plan.border(front).len()) as u64;
        front.pivots.len() as u64 * (size + 1) * (u64::from(size.ilog2()) + 6)
    };
    plan.fronts.iter().map(of_front).sum()
}

/// A component's moves, by the earlier of the two positions that they join.
struct Moves<'c, M> {
    component: &'c Component<M>,
    plan: &'c Plan,
    /// For each position, where the moves into it from later positions end in `backward`.
    ends: Vec<u32>,
    /// The source's position and the index of the value.
    backward: Vec<(u32, u32)>,
}

impl<'c, M> Moves<'c, M> {
    fn bytes(component: &Component<M>) -> usize {
        8 * (component.states() + component.moves.nnz())
    }

    fn new(component: &'c Component<M>, plan: &'c Plan) -> Self {
        let all =
            || (0..component.states()).flat_map(|from| row(&component.moves, from).map(move |(to, _)| (from, to)));
        let placed = || all().map(|(from, to)| (plan.positions[from], plan.positions[to])).zip(0..);
        let mut ends = vec![0; component.states() + 1];
        placed().filter(|((from, to), _)| from > to).for_each(|((_, to), _)| ends[to as usize + 1] += 1);
        (1..ends.len()).for_each(|position| ends[position] += ends[position - 1]);
        let mut backward = vec![(0, 0); ends[component.states()] as usize];
        placed().filter(|((from, to), _)| from > to).for_each(|((from, to), index)| {
            backward[ends[to as usize] as usize] = (from, index);
            ends[to as usize] += 1;
        });
        Self { component, plan, ends, backward }
    }

    /// The moves between a position and later ones, as source, target and probability.
    fn first_touching(&self, position: usize) -> impl Iterator<Item = (usize, usize, &'c M)> {
        let moves = &self.component.moves;
        let out = row(moves, self.plan.order[position] as usize);
        let out = out.map(move |(to, value)| (position, self.plan.positions[to] as usize, value));
        let start = position.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        let into = self.backward[start as usize..self.ends[position] as usize].iter();
        let into = into.map(move |&(from, index)| (from as usize, position, &moves.data()[index as usize]));
        out.filter(|&(from, to, _)| from < to).chain(into)
    }
}

/// The front being eliminated, by rows. A last column holds the exits, and the diagonal is ignored.
struct Dense<'b, S> {
    entries: Vec<S>,
    size: usize,
    poller: Poller<'b>,
}

impl<S: Scalar> Dense<'_, S> {
    /// Triangles with this many pivots are not split further.
    const LEAF: usize = 8;
    /// A product is cut into strips of about this much work, to keep an eye on the budget.
    const STRIP_WORK: usize = 1 << 28;

    fn clear(&mut self, size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.resize(size * (size + 1), S::ZERO);
    }

    fn row(&mut self, index: usize) -> &mut [S] {
        &mut self.entries[index * (self.size + 1)..][..self.size + 1]
    }

    fn add(&mut self, update: &Update<S>, local: &[u32]) {
        let columns = update.border.iter().map(|&position| local[position as usize]);
        let columns: smallvec::SmallVec<[u32; 32]> = columns.chain([self.size as u32]).collect();
        for (&at, terms) in columns.iter().zip(update.entries.chunks_exact(columns.len())) {
            let sums = self.row(at as usize);
            columns.iter().zip(terms).for_each(|(&column, term)| sums[column as usize].add(term));
        }
    }

    /// Eliminates these pivots from each other's rows.
    fn eliminate(&mut self, pivots: Range<usize>) -> Result<(), OverBudget> {
        if pivots.len() == 1 {
            let (done, onward) = self.row(pivots.start).split_at_mut(pivots.end);
            let rate = pairwise_sum(onward).into_divisor();
            onward.iter_mut().for_each(|entry| *entry = entry.over(&rate));
            done[pivots.start] = rate;
            return Ok(());
        }
        let middle = pivots.start.midpoint(pivots.end);
        self.eliminate(pivots.start..middle)?;
        self.apply(pivots.start..middle, middle..pivots.end)?;
        self.eliminate(middle..pivots.end)
    }

    /// Eliminates finished pivots from later rows.
    fn apply(&mut self, pivots: Range<usize>, rows: Range<usize>) -> Result<(), OverBudget> {
        self.apply_within(pivots.clone(), rows.clone())?;
        self.add_product(Block { columns: pivots.end..self.size + 1, pivots, rows })
    }

    /// The part of [`apply`](Self::apply) in the pivots' own columns.
    fn apply_within(&mut self, pivots: Range<usize>, rows: Range<usize>) -> Result<(), OverBudget> {
        if pivots.len() <= Self::LEAF {
            for pivot in pivots.start..pivots.end - 1 {
                self.add_product(Block {
                    pivots: pivot..pivot + 1,
                    rows: rows.clone(),
                    columns: pivot + 1..pivots.end,
                })?;
            }
            return Ok(());
        }
        let middle = pivots.start.midpoint(pivots.end);
        self.apply_within(pivots.start..middle, rows.clone())?;
        self.add_product(Block { pivots: pivots.start..middle, rows: rows.clone(), columns: middle..pivots.end })?;
        self.apply_within(middle..pivots.end, rows)
    }

    fn add_product(&mut self, Block { pivots, rows, columns }: Block) -> Result<(), OverBudget> {
        let rate = &self.entries[(pivots.end - 1) * (self.size + 2)];
        let row_work = pivots.len() * columns.len() * rate.cost();
        let strip = (Self::STRIP_WORK / row_work).max(1);
        for start in rows.clone().step_by(strip) {
            let rows = start..rows.end.min(start + strip);
            self.poller.spend(rows.len() * row_work)?;
            S::add_product(
                &mut self.entries,
                self.size + 1,
                Block { pivots: pivots.clone(), rows, columns: columns.clone() },
            );
        }
        Ok(())
    }

    /// Appends the factors, and returns the update.
    fn split(&mut self, pivots: usize, factors: &mut Vec<S>) -> Vec<S> {
        let (size, border) = (self.size, self.size - pivots);
        let mut update = Vec::with_capacity(border * (border + 1));
        for (index, row) in self.entries.chunks_exact(size + 1).enumerate() {
            if index < pivots {
                factors.extend_from_slice(&row[..size]);
            } else {
                factors.extend_from_slice(&row[..pivots]);
                update.extend_from_slice(&row[pivots..]);
            }
        }
        update
    }
}

/// Each term goes through logarithmically many additions.
fn pairwise_sum<S: Scalar>(terms: &[S]) -> S {
    match terms {
        [] => S::ZERO,
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            let mut sum = pairwise_sum(left);
            sum.add(&pairwise_sum(right));
            sum
        }
    }
}
