//! Records the comparisons that the program's own code makes: which way each went, or how near it came to going the
//! other way.
//!
//! A recording machine has probes before each comparison, which the driver handles without stopping. The program cannot
//! notice them.

use rustc_hash::FxHashMap;

use super::class::Method;
use super::classfile::{Arithmetic, Code, Insn, InsnId, Kind, Relation};
use super::heap::{Heap, Ref};
use super::probes::{ProbeId, Probes};

/// Probes from this one on show operands. The lowest bit is set for a comparison's last operand, and the bits between
/// are the number of its site.
const FIRST_PROBE: u32 = 1 << 31;
/// A run's branches after this many are not recorded.
const LONGEST_PATH: usize = 1 << 18;
/// A side is taken to lead to a throw if one comes within this many instructions, with no branch before it.
const THROW_REACH: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recording {
    #[default]
    Nothing,
    /// The way that each branch goes.
    Path,
    /// For each side of each comparison, and for each check of an array's bounds or of a divisor, the least distance from taking it.
    Distances,
}

/// One side of one comparison. It means something only in the machine that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(u32);

impl Side {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn with_index(index: usize) -> Self {
        Self(index as u32)
    }
}

#[derive(Clone, Copy)]
enum Test {
    /// Its first side is that the relation does not hold.
    Relation(Relation, Kind),
    /// Its sides are an index that is too low, and one that is too high.
    Bounds,
    Switch,
}

struct Site {
    test: Test,
    /// The method and the instruction, unless the comparison is in a property.
    at: Option<(&'static Method, InsnId)>,
    /// For each side, whether it plainly leads to a throw. Both sides of a comparison in a property count as such.
    throws: [bool; 2],
}

#[derive(Default)]
pub struct Comparisons {
    pub(super) recording: Recording,
    sites: Vec<Site>,
    /// The sites of the comparisons in properties, by the caller's names for them.
    named: FxHashMap<usize, Side>,
    /// The first operand of the comparison that is being shown. It is 0 if the comparison has only one.
    first: Option<u64>,
    /// The site of each branch of the current run, and the way that it went.
    path: Vec<(Side, u32)>,
    /// By [`Side`]: 0 once the current run has taken it, and infinite until the run comes to its comparison.
    distances: Vec<f64>,
}

impl Comparisons {
    /// Adds probes before the comparisons of a method that is being lowered.
    pub(super) fn plan(&mut self, method: &'static Method, code: &Code, probes: &mut Probes) {
        if self.recording == Recording::Nothing || !method.class.is_user() || method.class.is_test_runner() {
            return;
        }
        let has_bounds = self.recording == Recording::Distances;
        for (at, insn) in code.insns.iter().enumerate() {
            let sides =
                |branch: usize, target: InsnId| [branch + 1, target.0 as usize].map(|start| throws(code, start));
            let (test, depths, throws): (_, &[u8], _) = match (insn, code.insns.get(at + 1)) {
                (&Insn::Compare { kind, .. }, Some(&Insn::IfZero(relation, _, target))) => {
                    (Test::Relation(relation, kind), &[1, 0], sides(at + 1, target))
                }
                (Insn::IfZero(..), _) if matches!(code.insns[..at], [.., Insn::Compare { .. }]) => continue,
                (&Insn::IfZero(relation, kind, target), _) => (Test::Relation(relation, kind), &[0], sides(at, target)),
                (&Insn::If(relation, kind, target), _) => (Test::Relation(relation, kind), &[1, 0], sides(at, target)),
                (Insn::Switch { .. }, _) if !has_bounds => (Test::Switch, &[0], [false; 2]),
                (Insn::ArrayLoad(_), _) if has_bounds => (Test::Bounds, &[1, 0], [false; 2]),
                (Insn::ArrayStore(_), _) if has_bounds => (Test::Bounds, &[2, 1], [false; 2]),
                (&Insn::Arithmetic(Arithmetic::Div | Arithmetic::Rem, kind), _) if has_bounds && is_whole(kind) => {
                    (Test::Relation(Relation::Eq, kind), &[0], [false, true])
                }
                _ => continue,
            };
            let at = InsnId(at as u32);
            let Side(first) = self.add(Site { test, at: Some((method, at)), throws });
            let probe = |(index, &depth)| (depth, ProbeId(FIRST_PROBE | first | u32::from(index + 1 == depths.len())));
            probes.operands.insert(at, depths.iter().enumerate().map(probe).collect());
        }
    }

    fn add(&mut self, site: Site) -> Side {
        self.sites.push(site);
        self.distances.extend([f64::INFINITY; 2]);
        Side(2 * (self.sites.len() as u32 - 1))
    }

    #[inline]
    pub(super) fn owns(probe: ProbeId) -> bool {
        probe.0 >= FIRST_PROBE
    }

    /// Takes in the operand that one of its probes shows.
    pub(super) fn show(&mut self, ProbeId(probe): ProbeId, operand: u64, heap: &Heap) {
        // An initialiser in the base belongs to no run.
        if heap.is_in_base() {
            return;
        } else if probe & 1 == 0 {
            self.first = Some(operand);
            return;
        }

        let side = Side(probe & !FIRST_PROBE & !1);
        let (left, right) = self.first.take().map_or((operand, 0), |first| (first, operand));
        let site = &self.sites[side.index() / 2];
        let distances = match site.test {
            Test::Relation(relation, kind) => distances(relation, difference(kind, left, right), is_whole(kind)),
            Test::Bounds => {
                let index = f64::from(right as i32);
                [index + 1.0, f64::from(heap.length(Ref(left as u32))) - index].map(|distance| distance.max(0.0))
            }
            Test::Switch => return self.branch(side, site.case(left as i32)),
        };
        match self.recording {
            Recording::Path => self.branch(side, u32::from(distances[1] == 0.0)),
            _ => self.approach(side, distances),
        }
    }

    /// Records a comparison that a property has made, of two operands as slots hold them. `name` tells it from others.
    pub(super) fn show_in_property(&mut self, name: usize, relation: Relation, kind: Kind, [left, right]: [u64; 2]) {
        let site = Site { test: Test::Relation(relation, kind), at: None, throws: [true; 2] };
        let side = self.named.get(&name).copied().unwrap_or_else(|| self.add(site));
        self.named.insert(name, side);
        self.approach(side, distances(relation, difference(kind, left, right), is_whole(kind)));
    }

    fn branch(&mut self, side: Side, way: u32) {
        if self.path.len() < LONGEST_PATH {
            self.path.push((side, way));
        }
    }

    fn approach(&mut self, first: Side, distances: [f64; 2]) {
        for (least, distance) in self.distances[first.index()..].iter_mut().zip(distances) {
            *least = least.min(distance);
        }
    }

    /// Forgets the last run.
    pub(super) fn restart(&mut self) {
        self.path.clear();
        self.distances.fill(f64::INFINITY);
    }

    pub fn path(&self) -> &[(Side, u32)] {
        &self.path
    }

    /// Indexed by [`Side::index`].
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// Whether this side is in a property, or the code that follows it throws an exception before it branches again.
    pub fn is_guard(&self, side: Side) -> bool {
        self.sites[side.index() / 2].throws[side.index() % 2]
    }

    /// Such as `Die.java:13`.
    pub fn position(&self, side: Side) -> Option<String> {
        let (method, at) = self.sites[side.index() / 2].at?;
        Some(method.source_position(method.lowered.get()?.code.line(at)))
    }
}

impl Site {
    /// The instruction that a switch goes to for this key.
    fn case(&self, key: i32) -> u32 {
        let insn = self.at.and_then(|(method, at)| method.lowered.get()?.code.insns.get(at.0 as usize));
        let Some(Insn::Switch { cases, default }) = insn else { return 0 };
        cases.iter().find(|case| case.0 == key).map_or(default.0, |case| case.1.0)
    }
}

fn is_whole(kind: Kind) -> bool {
    !matches!(kind, Kind::Float | Kind::Double)
}

/// The left operand minus the right one. Two references differ by 0 or 1.
fn difference(kind: Kind, left: u64, right: u64) -> f64 {
    let real = |left: f64, right: f64| if left == right { 0.0 } else { left - right };
    match kind {
        Kind::Int => f64::from(left as i32) - f64::from(right as i32),
        Kind::Long => (i128::from(left as i64) - i128::from(right as i64)) as f64,
        Kind::Float => real(f32::from_bits(left as u32).into(), f32::from_bits(right as u32).into()),
        Kind::Double => real(f64::from_bits(left), f64::from_bits(right)),
        Kind::Ref => f64::from(left as u32 != right as u32),
    }
}

/// How far a difference is from failing a relation with 0, and from satisfying it. At most one of the two is 0.
fn distances(relation: Relation, difference: f64, is_whole: bool) -> [f64; 2] {
    if difference.is_nan() {
        return [f64::MAX; 2];
    }
    let step = if is_whole { 1.0 } else { f64::MIN_POSITIVE };
    let below = |value: f64| if value < 0.0 { [-value, 0.0] } else { [0.0, value + step] };
    let zero = if difference == 0.0 { [step, 0.0] } else { [0.0, difference.abs()] };
    let not = |[fails, holds]: [f64; 2]| [holds, fails];
    match relation {
        Relation::Lt => below(difference),
        Relation::Ge => not(below(difference)),
        Relation::Gt => below(-difference),
        Relation::Le => not(below(-difference)),
        Relation::Eq => zero,
        Relation::Ne => not(zero),
    }
}

fn throws(code: &Code, start: usize) -> bool {
    let ends_block = |insn: &&Insn| {
        matches!(
            insn,
            Insn::Throw | Insn::Return(_) | Insn::Goto(_) | Insn::If(..) | Insn::IfZero(..) | Insn::Switch { .. }
        )
    };
    matches!(code.insns.iter().skip(start).take(THROW_REACH).find(ends_block), Some(Insn::Throw))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_distance_is_the_least_change_that_takes_the_side() {
        use Relation::*;
        let holds = |relation, value: i32| match relation {
            Eq => value == 0,
            Ne => value != 0,
            Lt => value < 0,
            Le => value <= 0,
            Gt => value > 0,
            Ge => value >= 0,
        };
        for relation in [Eq, Ne, Lt, Le, Gt, Ge] {
            for value in -3..=3 {
                let nearest =
                    |side| (-9..9).filter(|&other| holds(relation, other) == side).map(|it| (it - value).abs()).min();
                let expected = [false, true].map(|side| f64::from(nearest(side).unwrap()));
                assert_eq!(distances(relation, value.into(), true), expected, "{relation:?} {value}");
            }
        }
    }
}
