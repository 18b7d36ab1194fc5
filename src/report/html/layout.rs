//! Lays out a small directed graph in columns, by the method of Sugiyama, Tagawa and Toda.
//!
//! Nodes stand in the even columns. An edge has a slot of its own in every column that it crosses, and its label is in the
//! first of them. Slots never overlap, and edges bend only between columns, so nothing is drawn over a node or a label.

use std::collections::HashMap;

/// The room between two slots of a column, and between two columns.
const SLOT_GAP: f64 = 8.0;
const NODE_GAP: f64 = 18.0;
const NARROWEST_GAP: f64 = 18.0;
const WIDEST_GAP: f64 = 90.0;
const ORDERING_SWEEPS: usize = 12;
const PLACING_SWEEPS: usize = 200;

/// The room that something takes around the line on which its edges run.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub width: f64,
    pub above: f64,
    pub below: f64,
}

/// An edge between two different nodes.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Option<Extent>,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub column: usize,
    pub y: f64,
    pub extent: Extent,
}

pub struct Layout {
    /// The nodes come first, in their order.
    pub slots: Vec<Slot>,
    /// The slots of each edge, from its source to its target. Edges to one target share the slots after their labels.
    pub routes: Vec<Vec<usize>>,
    /// The left and right side of each column.
    pub columns: Vec<[f64; 2]>,
    /// The drawing spans from 0 to this.
    pub height: f64,
}

impl Layout {
    /// The nodes must be in breadth-first order from the first. That one then has the first column to itself.
    pub fn new(nodes: &[Extent], edges: &[Edge]) -> Self {
        let ranks = ranks(nodes.len(), edges);
        let mut slots: Vec<_> =
            nodes.iter().zip(&ranks).map(|(&extent, rank)| Slot { column: 2 * rank, y: 0.0, extent }).collect();
        let mut shared = HashMap::new();
        let route = |edge: &Edge| {
            let (start, end) = (2 * ranks[edge.from], 2 * ranks[edge.to]);
            let mut route = vec![edge.from];
            for step in 1..start.abs_diff(end) {
                let column = if start < end { start + step } else { start - step };
                let mut add = |extent| {
                    slots.push(Slot { column, y: 0.0, extent });
                    slots.len() - 1
                };
                route.push(match step {
                    1 => add(edge.label.unwrap_or_default()),
                    _ => *shared.entry((column, edge.to)).or_insert_with(|| add(Extent::default())),
                });
            }
            route.push(edge.to);
            route
        };
        let routes: Vec<_> = edges.iter().map(route).collect();

        let mut layers = Layers::new(&slots, &routes, nodes.len());
        layers.untangle();
        layers.place(&mut slots);
        let top = slots.iter().map(|slot| slot.y - slot.extent.above).fold(f64::INFINITY, f64::min);
        slots.iter_mut().for_each(|slot| slot.y -= top);
        let height = slots.iter().map(|slot| slot.y + slot.extent.below).fold(0.0, f64::max);
        Self { columns: layers.sides(&slots), slots, routes, height }
    }
}

/// Ranks the nodes so that every edge goes to a higher rank, except those that close a cycle by going to an earlier node.
fn ranks(count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut reaches = vec![vec![false; count]; count];
    edges.iter().for_each(|edge| reaches[edge.from][edge.to] = true);
    for via in 0..count {
        let onward = reaches[via].clone();
        for row in reaches.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(cell, &more)| *cell |= more);
        }
    }
    let mut ranks = vec![0; count];
    for &Edge { from, to, .. } in (0..count).flat_map(|_| edges) {
        let (low, high) = if to < from && reaches[to][from] { (to, from) } else { (from, to) };
        ranks[high] = ranks[high].max(ranks[low] + 1);
    }
    ranks
}

struct Layers {
    /// The slots of each column, from the top.
    columns: Vec<Vec<usize>>,
    /// For each slot, those that it is joined to on its left and on its right.
    neighbours: Vec<[Vec<usize>; 2]>,
    /// For each slot, its place in its column.
    places: Vec<usize>,
    nodes: usize,
}

impl Layers {
    fn new(slots: &[Slot], routes: &[Vec<usize>], nodes: usize) -> Self {
        let mut columns = vec![Vec::new(); slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0)];
        slots.iter().enumerate().for_each(|(index, slot)| columns[slot.column].push(index));
        let mut neighbours = vec![[Vec::new(), Vec::new()]; slots.len()];
        for &[one, other] in routes.iter().flat_map(|route| route.array_windows()) {
            let (left, right) = if slots[one].column < slots[other].column { (one, other) } else { (other, one) };
            if !neighbours[left][1].contains(&right) {
                neighbours[left][1].push(right);
                neighbours[right][0].push(left);
            }
        }
        let mut layers = Self { columns, neighbours, places: vec![0; slots.len()], nodes };
        (0..layers.columns.len()).for_each(|column| layers.renumber(column));
        layers
    }

    fn renumber(&mut self, column: usize) {
        self.columns[column].iter().enumerate().for_each(|(place, &slot)| self.places[slot] = place);
    }

    /// How often the edges on one side of two slots cross if `upper` is above `lower`.
    fn crossings(&self, upper: usize, lower: usize, side: usize) -> usize {
        let above = |&one: &usize| {
            self.neighbours[lower][side].iter().filter(|&&it| self.places[it] < self.places[one]).count()
        };
        self.neighbours[upper][side].iter().map(above).sum()
    }

    fn all_crossings(&self) -> usize {
        let below = |rest: &[usize]| rest[1..].iter().map(|&lower| self.crossings(rest[0], lower, 1)).sum::<usize>();
        self.columns.iter().flat_map(|column| (0..column.len()).map(|place| below(&column[place..]))).sum()
    }

    /// Sorts each column by the mean place of its neighbours, from the left and the right in turn, and keeps the best.
    fn untangle(&mut self) {
        let (count, mut best) = (self.columns.len(), (usize::MAX, Vec::new()));
        for side in (0..ORDERING_SWEEPS).map(|sweep| sweep % 2) {
            for column in (0..count).map(|step| if side == 0 { step } else { count - 1 - step }) {
                self.sort(column, side);
            }
            (0..count).for_each(|column| self.swap_neighbours(column));
            let crossings = self.all_crossings();
            if crossings < best.0 {
                best = (crossings, self.columns.clone());
            }
        }
        self.columns = best.1;
    }

    /// A slot with no neighbour on that side keeps its place.
    fn sort(&mut self, column: usize, side: usize) {
        let Self { columns, neighbours, places, .. } = self;
        let is_joined = |slot: usize| !neighbours[slot][side].is_empty();
        let mean = |slot: usize| {
            neighbours[slot][side].iter().map(|&it| places[it] as f64).sum::<f64>()
                / neighbours[slot][side].len() as f64
        };
        let mut sorted: Vec<_> = columns[column].iter().copied().filter(|&slot| is_joined(slot)).collect();
        sorted.sort_by(|&one, &other| mean(one).total_cmp(&mean(other)));
        columns[column].iter_mut().filter(|slot| is_joined(**slot)).zip(sorted).for_each(|(place, slot)| *place = slot);
        self.renumber(column);
    }

    fn swap_neighbours(&mut self, column: usize) {
        for place in 1..self.columns[column].len() {
            let (upper, lower) = (self.columns[column][place - 1], self.columns[column][place]);
            let cost = |upper, lower| self.crossings(upper, lower, 0) + self.crossings(upper, lower, 1);
            if cost(lower, upper) < cost(upper, lower) {
                self.columns[column].swap(place - 1, place);
            }
        }
        self.renumber(column);
    }

    /// Moves each slot towards its neighbours. In the later sweeps the nearest pull hardest, which straightens the edges.
    fn place(&self, slots: &mut [Slot]) {
        for sweep in 0..PLACING_SWEEPS {
            let count = self.columns.len();
            for column in (0..count).map(|step| &self.columns[if sweep % 2 == 0 { step } else { count - 1 - step }]) {
                let wish = |&slot: &usize| {
                    let pulls = self.neighbours[slot].iter().flatten().map(|&other| {
                        let stiffness = if slot.min(other) >= self.nodes { 4.0 } else { 1.0 };
                        let slack = (slots[other].y - slots[slot].y).abs().max(0.5);
                        (slots[other].y, if sweep < PLACING_SWEEPS / 2 { stiffness } else { stiffness / slack })
                    });
                    pulls.fold(Pull::default(), |sum, (y, weight)| sum.and(Pull { moment: y * weight, weight }))
                };
                let wishes: Vec<_> = column.iter().map(wish).collect();
                self.settle(column, &wishes, slots);
            }
        }
    }

    /// Puts the slots of a column as near to their wishes as their order and sizes allow, by pooling adjacent violators.
    fn settle(&self, column: &[usize], wishes: &[Pull], slots: &mut [Slot]) {
        // Less these offsets, the heights need only ascend.
        let mut offsets = vec![0.0];
        for &[upper, lower] in column.array_windows() {
            let gap = if upper.max(lower) < self.nodes { NODE_GAP } else { SLOT_GAP };
            offsets.push(offsets[offsets.len() - 1] + slots[upper].extent.below + gap + slots[lower].extent.above);
        }
        let mut pools: Vec<(Pull, usize)> = Vec::new();
        for (wish, offset) in wishes.iter().zip(&offsets) {
            let mut pool = (Pull { moment: wish.moment - offset * wish.weight, ..*wish }, 1);
            while let Some((earlier, size)) = pools.pop_if(|(earlier, _)| earlier.centre() > pool.0.centre()) {
                pool = (earlier.and(pool.0), size + pool.1);
            }
            pools.push(pool);
        }
        let centres = pools.iter().flat_map(|&(pull, size)| std::iter::repeat_n(pull.centre(), size));
        column.iter().zip(offsets).zip(centres).for_each(|((&slot, offset), centre)| slots[slot].y = centre + offset);
    }

    /// Steep edges get more room, so that they can be told apart.
    fn sides(&self, slots: &[Slot]) -> Vec<[f64; 2]> {
        let mut next = 0.0;
        let sides = |column: &Vec<usize>| {
            let left = next;
            let right = left + column.iter().map(|&slot| slots[slot].extent.width).fold(0.0, f64::max);
            let rises = column
                .iter()
                .flat_map(|&slot| self.neighbours[slot][1].iter().map(move |&to| slots[to].y - slots[slot].y));
            next = right + (rises.map(f64::abs).fold(0.0, f64::max) / 2.0).clamp(NARROWEST_GAP, WIDEST_GAP);
            [left, right]
        };
        self.columns.iter().map(sides).collect()
    }
}

/// A weighted sum of heights.
#[derive(Clone, Copy, Default)]
struct Pull {
    moment: f64,
    weight: f64,
}

impl Pull {
    fn and(self, other: Self) -> Self {
        Self { moment: self.moment + other.moment, weight: self.weight + other.weight }
    }

    fn centre(self) -> f64 {
        if self.weight > 0.0 { self.moment / self.weight } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    const BOX: Extent = Extent { width: 30.0, above: 20.0, below: 10.0 };

    fn lay_out(count: usize, pairs: &[(usize, usize)]) -> Layout {
        let edges = pairs.iter().map(|&(from, to)| Edge { from, to, label: ((from + to) % 3 > 0).then_some(BOX) });
        Layout::new(&vec![BOX; count], &edges.collect::<Vec<_>>())
    }

    #[test]
    fn no_slots_overlap_and_no_edge_skips_a_column() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for count in 1..16 {
            let mut pairs: Vec<_> = (1..count).map(|node| ((node - 1) / 2, node)).collect();
            pairs.extend((0..count).map(|_| (random.random_range(0..count), random.random_range(0..count))));
            pairs.retain(|(from, to)| from != to);
            let Layout { slots, routes, columns, height } = lay_out(count, &pairs);
            let span = |slot: &Slot| (slot.y - slot.extent.above, slot.y + slot.extent.below);
            for (index, slot) in slots.iter().enumerate() {
                let ((top, bottom), [left, right]) = (span(slot), columns[slot.column]);
                assert!(top > -1e-9 && bottom <= height && slot.extent.width <= right - left + 1e-9);
                let mut others = slots[..index].iter().filter(|other| other.column == slot.column).map(span);
                assert!(others.all(|other| other.1 < top || bottom < other.0), "{pairs:?}");
            }
            for (route, &pair) in routes.iter().zip(&pairs) {
                assert!(route.len() > 2 && (route[0], route[route.len() - 1]) == pair);
                assert!(route.array_windows().all(|&[one, next]| slots[one].column.abs_diff(slots[next].column) == 1));
            }
        }
    }

    #[test]
    fn edges_that_need_not_cross_do_not() {
        let Layout { slots, .. } = lay_out(7, &[(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (2, 6), (3, 4)]);
        // Nodes 1 and 3 share a successor, so node 2 cannot stand between them.
        assert_eq!(slots[1].y < slots[2].y, slots[3].y < slots[2].y);
    }
}
