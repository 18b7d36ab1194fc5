//! A few variables, each with a range, and facts about pairs of them.
//!
//! Simplifying a system keeps its solutions. Nothing here knows of states or of probabilities.

use std::ops::{BitAnd, BitOr};

use crate::jvm::range::Range;

/// The ways in which one variable can compare with another. Equality, disequality and order are all such sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signs(pub u8);

impl Signs {
    pub const NONE: Self = Self(0);
    pub const LESS: Self = Self(1);
    pub const EQUAL: Self = Self(2);
    pub const GREATER: Self = Self(4);
    pub const DIFFERENT: Self = Self(5);
    pub const ANY: Self = Self(7);
    pub const EACH: [Self; 3] = [Self::LESS, Self::EQUAL, Self::GREATER];

    /// Those of less, equal and greater that are chosen.
    pub fn of(chosen: [bool; 3]) -> Self {
        Self::EACH.into_iter().zip(chosen).filter(|it| it.1).fold(Self::NONE, |all, it| all | it.0)
    }

    /// What two ranges allow.
    pub fn between(left: Range, right: Range) -> Self {
        Self::of([left.low < right.high, left.low <= right.high && right.low <= left.high, left.high > right.low])
    }

    pub fn allows(self, sign: Self) -> bool {
        self & sign != Self::NONE
    }

    /// The same, with the two variables exchanged.
    pub fn flipped(self) -> Self {
        Self::of([Self::GREATER, Self::EQUAL, Self::LESS].map(|sign| self.allows(sign)))
    }
}

impl BitAnd for Signs {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A set of variables, with one bit for each.
pub type Set = u128;
pub const MOST_VARIABLES: usize = Set::BITS as usize;

pub fn members(mut set: Set) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

pub fn has(set: Set, variable: usize) -> bool {
    set >> variable & 1 == 1
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct System {
    pub ranges: Vec<Range>,
    /// The variables that have not been removed.
    pub present: Set,
    /// A square matrix.
    signs: Vec<Signs>,
    /// For each variable, those that it has a fact with.
    neighbours: Vec<Set>,
}

/// For each variable, those to which a path of facts leads upwards, and those to which one with a strict fact does.
pub struct Closure {
    weak: Vec<Set>,
    strict: Vec<Set>,
}

impl Closure {
    fn signs(&self, left: usize, right: usize) -> Signs {
        let is_strict = has(self.strict[left], right) || has(self.strict[right], left);
        Signs::of([!has(self.weak[right], left), !is_strict, !has(self.weak[left], right)])
    }
}

impl System {
    /// There are from 1 to [`MOST_VARIABLES`] ranges.
    pub fn new(ranges: Vec<Range>) -> Self {
        let size = ranges.len();
        let present = Set::MAX >> (MOST_VARIABLES - size);
        Self { ranges, present, signs: vec![Signs::ANY; size * size], neighbours: vec![0; size] }
    }

    pub fn fact(&self, left: usize, right: usize) -> Signs {
        self.signs[left * self.ranges.len() + right]
    }

    pub fn neighbours(&self, variable: usize) -> Set {
        self.neighbours[variable]
    }

    /// The pairs that have a fact, each with its lesser index first.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        let later = |left: usize| members(self.neighbours[left] >> left << left).map(move |right| (left, right));
        members(self.present).flat_map(later).collect()
    }

    fn set(&mut self, left: usize, right: usize, signs: Signs) {
        for (one, other, signs) in [(left, right, signs), (right, left, signs.flipped())] {
            self.signs[one * self.ranges.len() + other] = signs;
            self.neighbours[one] = self.neighbours[one] & !(1 << other) | Set::from(signs != Signs::ANY) << other;
        }
    }

    /// Adds a fact about two different variables.
    pub fn require(&mut self, left: usize, right: usize, signs: Signs) {
        self.set(left, right, self.fact(left, right) & signs);
    }

    pub fn remove(&mut self, variable: usize) {
        members(self.neighbours[variable]).for_each(|other| self.set(variable, other, Signs::ANY));
        self.present &= !(1 << variable);
    }

    /// The connected parts of a set of variables.
    pub fn components(&self, mut rest: Set) -> Vec<Set> {
        let mut components = Vec::new();
        while let Some(first) = members(rest).next() {
            let (mut component, mut new): (Set, Set) = (0, 1 << first);
            while new != 0 {
                component |= new;
                new = members(new).fold(0, |all, it| all | self.neighbours[it]) & rest & !component;
            }
            rest &= !component;
            components.push(component);
        }
        components
    }

    pub fn closure(&self) -> Closure {
        let lacking = |signs: Signs| -> Vec<Set> {
            let row = |left: usize| {
                let above = members(self.neighbours[left]).filter(|&right| !self.fact(left, right).allows(signs));
                above.fold(0, |all: Set, right| all | 1 << right)
            };
            (0..self.ranges.len()).map(row).collect()
        };
        let (mut weak, mut strict) = (lacking(Signs::GREATER), lacking(Signs::GREATER | Signs::EQUAL));
        for middle in members(self.present) {
            for left in members(self.present) {
                if has(weak[left], middle) {
                    strict[left] |= if has(strict[left], middle) { weak[middle] } else { strict[middle] };
                    weak[left] |= weak[middle];
                }
            }
        }
        Closure { weak, strict }
    }

    /// At least the signs that two variables have in some solution.
    pub fn possible(&self, closure: &Closure, left: usize, right: usize) -> Signs {
        self.fact(left, right) & closure.signs(left, right) & Signs::between(self.ranges[left], self.ranges[right])
    }

    /// Merges equal variables, and drops the facts that ranges or other facts imply. Gives each variable that has been
    /// removed with the one that it equals, or `None` if it finds that there is no solution.
    pub fn simplify(&mut self) -> Option<Vec<(usize, usize)>> {
        let mut merged = Vec::new();
        let closure = loop {
            let mut has_changed = false;
            for (left, right) in self.pairs() {
                has_changed |= self.simplify_pair(left, right, &mut merged)?;
            }
            if has_changed {
                continue;
            }
            let closure = self.closure();
            let is_on_cycle = |&(left, right): &(usize, usize)| !closure.signs(left, right).allows(Signs::DIFFERENT);
            let Some((left, right)) = self.pairs().into_iter().find(is_on_cycle) else { break closure };
            self.require(left, right, Signs::EQUAL);
        };
        for (left, right) in self.pairs() {
            let (low, high) = if has(closure.weak[right], left) { (right, left) } else { (left, right) };
            let is_implied = |middle: usize| {
                let is_strict = has(closure.strict[low], middle) || has(closure.strict[middle], high);
                has(closure.weak[middle], high) && (is_strict || self.fact(low, high).allows(Signs::EQUAL))
            };
            if members(closure.weak[low]).any(is_implied) {
                self.set(left, right, Signs::ANY);
            }
        }
        Some(merged)
    }

    /// Tells whether it has changed a range or moved a fact.
    fn simplify_pair(&mut self, left: usize, right: usize, merged: &mut Vec<(usize, usize)>) -> Option<bool> {
        let by_ranges = Signs::between(self.ranges[left], self.ranges[right]);
        match self.fact(left, right) & by_ranges {
            Signs::NONE => None,
            signs if signs == by_ranges => {
                self.set(left, right, Signs::ANY);
                Some(false)
            }
            Signs::EQUAL => {
                let (kept, other) = (self.ranges[left], self.ranges[right]);
                self.ranges[left] = Range { low: kept.low.max(other.low), high: kept.high.min(other.high), ..kept };
                for third in members(self.neighbours[right] & !(1 << left)) {
                    self.require(left, third, self.fact(right, third));
                }
                self.remove(right);
                merged.push((right, left));
                Some(true)
            }
            Signs::DIFFERENT => Some(false),
            signs => Some(self.tighten(left, right, signs) || self.tighten(right, left, signs.flipped())),
        }
    }

    /// If `other` has one point, moves an order with it into the range of `variable`, which allows each of `signs`.
    fn tighten(&mut self, variable: usize, other: usize, signs: Signs) -> bool {
        let (point, step) = (self.ranges[other], i64::from(!signs.allows(Signs::EQUAL)));
        if point.width() > 0 {
            return false;
        }
        let range = &mut self.ranges[variable];
        if signs.allows(Signs::LESS) {
            range.high = range.high.min(point.low - step);
        } else {
            range.low = range.low.max(point.low + step);
        }
        true
    }

    /// One of `candidates` that has the same number of values whatever the other variables are, and that number. Such a
    /// variable is known only to differ from some others, which lie within its range and differ from each other.
    pub fn detachable(&self, closure: &Closure, candidates: Set) -> Option<(usize, u128)> {
        let is_detachable = |&variable: &usize| {
            let (range, others) = (self.ranges[variable], self.neighbours[variable]);
            let is_excluded = |other: usize| {
                let Range { low, high, .. } = self.ranges[other];
                self.fact(variable, other) == Signs::DIFFERENT && range.low <= low && high <= range.high
            };
            let differs_from_later = |one: usize| {
                members(others >> one >> 1 << one << 1).all(|it| !self.possible(closure, one, it).allows(Signs::EQUAL))
            };
            members(others).all(is_excluded) && members(others).all(differs_from_later)
        };
        let variable = members(candidates & self.present).find(is_detachable)?;
        let points = u128::from(self.ranges[variable].width()) + 1;
        Some((variable, points.saturating_sub(self.neighbours[variable].count_ones().into())))
    }
}
