//! Counts the solutions of a system exactly, ties included.
//!
//! Variables that are known only to differ give a plain factor, and trees of facts are summed from their leaves. What
//! is left is counted by taking away the variables that share the least value, which can take exponential time. So a
//! count has a budget, and gives `None` when that is spent.

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::grid::{Grid, Samples, Sums};
use super::system::{Set, Signs, System, has, members};

/// The operations on numbers that a count may take if the search can do without it.
pub const MODEST: usize = 1 << 20;
/// The same for a count that it needs.
pub const GENEROUS: usize = 1 << 24;

pub fn count(mut system: System, budget: &mut usize) -> Option<IBig> {
    if system.simplify().is_none() {
        return Some(IBig::ZERO);
    }
    let mut count = detach(&mut system, Set::MAX);
    for component in system.components(system.present) {
        let mut counter = Counter::new(&system, component);
        let core = counter.sum_leaves(component, 0);
        let levels = counter.by_least_value(core, budget)?;
        count *= counter.grid.below(&levels).1;
    }
    Some(count)
}

/// Removes those of `candidates` that only give a factor, and gives that.
fn detach(system: &mut System, candidates: Set) -> IBig {
    let (closure, mut factor) = (system.closure(), IBig::ONE);
    while let Some((variable, values)) = system.detachable(&closure, candidates) {
        factor *= values;
        system.remove(variable);
    }
    factor
}

fn multiply(product: &mut [IBig], factor: &[IBig]) {
    product.iter_mut().zip(factor).for_each(|(product, factor)| *product *= factor);
}

/// Counts one connected part of a system.
struct Counter<'a> {
    system: &'a System,
    grid: Grid,
    /// For each variable and each of its points, the number of solutions of the leaves that have been summed into it.
    weights: Vec<Samples>,
    /// What [`Self::above`] has given.
    known: FxHashMap<Set, Rc<Samples>>,
}

impl<'a> Counter<'a> {
    fn new(system: &'a System, component: Set) -> Self {
        let grid = Grid::new(&members(component).map(|it| system.ranges[it]).collect::<Vec<_>>());
        let weight = |(variable, &range)| if has(component, variable) { grid.indicator(range) } else { Vec::new() };
        Self {
            system,
            weights: system.ranges.iter().enumerate().map(weight).collect(),
            grid,
            known: FxHashMap::default(),
        }
    }

    /// Sums each variable that has one neighbour and is not `kept` into that neighbour. Gives the variables that are left.
    fn sum_leaves(&mut self, mut rest: Set, kept: Set) -> Set {
        let system = self.system;
        while let Some(leaf) = members(rest & !kept).find(|&it| (system.neighbours(it) & rest).is_power_of_two()) {
            let stem = (system.neighbours(leaf) & rest).trailing_zeros() as usize;
            let (weight, signs) = (std::mem::take(&mut self.weights[leaf]), system.fact(leaf, stem));
            let (below, total) = self.grid.below(&weight);
            for ((product, below), at) in self.weights[stem].iter_mut().zip(below).zip(weight) {
                let above = &total - &below - &at;
                let parts = Signs::EACH.into_iter().zip([below, at, above]);
                *product *= parts.filter(|part| signs.allows(part.0)).map(|part| part.1).sum::<IBig>();
            }
            rest &= !(1 << leaf);
        }
        rest
    }

    /// For each point, the solutions of some variables in which that point is the least value.
    fn by_least_value(&mut self, variables: Set, budget: &mut usize) -> Option<Samples> {
        let system = self.system;
        let size = self.weights[variables.trailing_zeros() as usize].len();
        let mut sum = vec![IBig::ZERO; size];
        let all = |one: usize, others: Set, sign| {
            members(others & system.neighbours(one)).all(|other| system.fact(one, other).allows(sign))
        };
        let can_be_least = |&it: &usize| all(it, variables, Signs::LESS | Signs::EQUAL);
        let open = members(variables).filter(can_be_least).fold(0, |open: Set, it| open | 1 << it);
        // Each entry has the variables that take the least value, and those that are still undecided.
        let mut pending: Vec<(Set, Set)> = vec![(0, open)];
        while let Some((least, open)) = pending.pop() {
            *budget = budget.checked_sub(1)?;
            if let Some(next) = members(open).next() {
                let rest = open & !(1 << next);
                pending.extend(all(next, least, Signs::GREATER).then_some((least, rest)));
                let fits = all(next, least, Signs::EQUAL) && all(next, variables & !least & !open, Signs::LESS);
                pending.extend(fits.then_some((least | 1 << next, rest)));
            } else if least != 0 {
                let parts = system.components(variables & !least);
                *budget = budget.checked_sub(size * (least.count_ones() as usize + parts.len()))?;
                let mut product = vec![IBig::ONE; size];
                members(least).for_each(|it| multiply(&mut product, &self.weights[it]));
                for part in parts {
                    multiply(&mut product, &self.above(part, budget)?);
                }
                sum.iter_mut().zip(product).for_each(|(sum, product)| *sum += product);
            }
        }
        Some(sum)
    }

    /// For each point, the solutions of some variables that lie wholly above it.
    fn above(&mut self, variables: Set, budget: &mut usize) -> Option<Rc<Samples>> {
        if let Some(known) = self.known.get(&variables) {
            return Some(Rc::clone(known));
        }
        let levels = self.by_least_value(variables, budget)?;
        *budget = budget.checked_sub(levels.len() * self.weights.len())?;
        let (below, total) = self.grid.below(&levels);
        let above: Rc<Samples> =
            Rc::new(below.into_iter().zip(levels).map(|(below, at)| &total - below - at).collect());
        self.known.insert(variables, Rc::clone(&above));
        Some(above)
    }
}

/// If the facts around a variable form a tree: for each of its points, a fixed multiple of the number of solutions.
pub fn weight_in_tree(system: &System, variable: usize) -> Option<(Grid, Samples)> {
    let (mut system, kept) = (system.clone(), 1 << variable);
    detach(&mut system, !kept);
    let component = system.components(system.present).into_iter().find(|&it| has(it, variable))?;
    let mut counter = Counter::new(&system, component);
    (counter.sum_leaves(component, kept) == kept).then(|| (counter.grid, counter.weights.swap_remove(variable)))
}

/// The distribution of one variable of a system.
pub enum Marginal {
    Summed(Sums),
    Counted(System, usize),
}

impl Marginal {
    pub fn new(system: &System, variable: usize) -> Self {
        match weight_in_tree(system, variable) {
            Some((grid, weight)) => Self::Summed(grid.sums(&weight)),
            None => Self::Counted(system.clone(), variable),
        }
    }

    /// A fixed multiple of the number of solutions in which the variable is at most a point of its range.
    pub fn up_to(&self, point: i64, budget: &mut usize) -> Option<IBig> {
        match self {
            Self::Summed(sums) => Some(sums.up_to(point)),
            Self::Counted(system, variable) => {
                let mut system = system.clone();
                system.ranges[*variable].high = point;
                count(system, budget)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::jvm::range::Range;

    fn solutions(system: &System) -> Vec<Vec<i64>> {
        let mut all = vec![Vec::new()];
        for (variable, range) in system.ranges.iter().enumerate() {
            let fits = |earlier: &[i64], point: i64| {
                let sign = |other: i64| Signs::of([point < other, point == other, point > other]);
                earlier.iter().enumerate().all(|(index, &other)| system.fact(variable, index).allows(sign(other)))
            };
            let longer = |earlier: &Vec<i64>| -> Vec<_> {
                (range.low..=range.high)
                    .filter(|&it| fits(earlier, it))
                    .map(|it| [earlier, &[it][..]].concat())
                    .collect()
            };
            all = all.iter().flat_map(longer).collect();
        }
        all
    }

    #[test]
    fn counts_and_marginals_are_those_of_an_enumeration() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..1500 {
            let (size, is_alike) = (random.random_range(2..=5), random.random_bool(0.4));
            let mut range = |_| {
                let low = random.random_range(0..4);
                if is_alike { Range::whole(0, 6) } else { Range::whole(low, low + random.random_range(0..9)) }
            };
            let mut system = System::new((0..size).map(&mut range).collect());
            for _ in 0..random.random_range(0..2 * size) {
                let [left, right] = [(); 2].map(|()| random.random_range(0..size));
                let signs = if random.random_bool(0.3) { Signs::DIFFERENT } else { Signs(random.random_range(1..7)) };
                if left != right {
                    system.require(left, right, signs);
                }
            }
            let (all, budget) = (solutions(&system), &mut { GENEROUS });
            assert_eq!(count(system.clone(), budget), Some(all.len().into()), "{system:?}");

            let (marginal, range) = (Marginal::new(&system, 0), system.ranges[0]);
            let total = marginal.up_to(range.high, budget).unwrap();
            assert!(all.is_empty() || total > IBig::ZERO, "{system:?}");
            for point in range.low..=range.high {
                let part = all.iter().filter(|solution| solution[0] <= point).count();
                assert_eq!(marginal.up_to(point, budget).unwrap() * all.len(), &total * part, "{system:?}");
            }
        }
    }
}
