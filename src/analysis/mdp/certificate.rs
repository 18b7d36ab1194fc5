//! Turns estimates of the optimal values of a quotient into proven bounds. Nothing here trusts the estimates.
//!
//! No policy does better than the optimum, so the bounded value of one policy is one bound. For the other, values are
//! guessed and checked in outward-rounded arithmetic: values that one step cannot raise are at least the greatest, and
//! values that one step cannot lower are at most the least. The guess is the estimate with a margin: the greatest total
//! of the estimate's residuals that a run can collect on options that are nearly optimal.
//!
//! Where runs stay so long that this margin is wide, a small quotient is solved in fractions.

use bitvec::vec::BitVec;
use dashu_ratio::RBig;

use super::number::{Comparable, Optimum};
use super::policy::{Problem, likely_policy};
use super::quotient::{Kind, Policy};
use crate::analysis::backward::{Bounded, Value};
use crate::analysis::budget::Budget;
use crate::analysis::closure;
use crate::pts::{Graph, StateId, Wide};

/// An option is nearly optimal if its estimate is within this share of the best one's. Each is tried in turn.
const TIES: [f64; 3] = [1e-7, 1e-3, f64::MAX];
/// Estimates below this may have underflowed.
const FLOOR: f64 = 1e-300;
/// The relative width that makes further methods needless.
const ACCEPTED: f64 = 1e-10;
/// Bounds with a greater relative width are narrowed by sweeps.
const LOOSE: f64 = 1e-6;
/// Earnings whose bounds are within this share of each other need only one solution.
const NARROW: f64 = 1e-9;
/// Fractions are tried on at most this many nodes, and with at most this much memory, which also limits their time.
const EXACT_NODES: usize = 2000;
const EXACT_BYTES: usize = 16 << 20;
/// Sweeps that narrow wide bounds get this many steps in all, and at least the second number of sweeps even after the
/// time is up.
const SWEEP_STEPS: usize = 200_000_000;
const FEWEST_SWEEPS: usize = 4;
const MOST_SWEEPS: usize = 10_000;

/// Bounds on the optimal value of each node, all of which are known to lie within `range`.
pub fn bound(problem: &Problem<Bounded>, range: Bounded, budget: &Budget) -> Vec<Bounded> {
    let ends = |end: usize| problem.earned.iter().map(|earned| earned.ends()[end]).collect::<Vec<_>>();
    let lowest = Scaled::new(&ends(0), Wide::floor);
    let mut values = lowest.bound(problem, budget);
    // The optimum grows with the earnings and scales with them, so narrow bounds on those need no second solution.
    let ratio = |(earned, &lower): (&Bounded, &f64)| match earned.ends()[1] {
        upper if upper.is_zero() || lower.is_infinite() => Wide::ONE,
        upper if lower == 0.0 => upper.max(Bounded::infinite().ends()[1]),
        upper => (upper / lowest.unscaled(lower)).inflated(1),
    };
    let stretch = problem.earned.iter().zip(&lowest.earned).map(ratio).fold(Wide::ONE, Wide::max);
    let highest = match stretch <= Wide::from_f64(1.0 + NARROW) {
        true => values.iter().map(|value| value.times(&Bounded::from_ends([stretch; 2]))).collect(),
        false => Scaled::new(&ends(1), Wide::ceil).bound(problem, budget),
    };
    let is_solved = widest(&values).max(widest(&highest)) <= LOOSE;
    for (value, highest) in values.iter_mut().zip(highest) {
        *value = meet(Bounded::from_ends([value.ends()[0], highest.ends()[1]]), range);
    }
    if !is_solved {
        narrow_by_sweeps(problem, &mut values, budget);
    }
    values
}

/// What follows from two sound bounds on one value.
fn meet(one: Bounded, other: Bounded) -> Bounded {
    let (one, other) = (one.ends(), other.ends());
    Bounded::from_ends([one[0].max(other[0]), one[1].min(other[1])])
}

/// The greatest width of any bounds relative to the upper one, apart from those that estimates cannot reach.
fn widest(values: &[Bounded]) -> f64 {
    let finite = || values.iter().filter(|value| !value.is_infinite()).map(|value| value.ends());
    let floor = finite().map(|[lower, _]| lower).max().unwrap_or(Wide::ZERO) * Wide::from_f64(FLOOR * 1e30);
    finite().map(|[lower, upper]| (upper.saturating_sub(lower) / (upper + floor)).ceil()).fold(0.0, f64::max)
}

/// Interval iteration: one step from sound bounds gives sound bounds.
fn narrow_by_sweeps(problem: &Problem<Bounded>, values: &mut [Bounded], budget: &Budget) {
    let Problem { quotient, earned, optimum } = *problem;
    sweep_while_useful(quotient.edges.len(), budget, || {
        quotient.nodes().fold(false, |has_changed, node| {
            let old = values[node.index()];
            values[node.index()] = meet(old, quotient.step(node, earned, values, optimum));
            has_changed | (values[node.index()] != old)
        })
    });
}

/// Repeats a sweep over this many edges while it tells of a change, within the time and the limit on steps.
pub fn sweep_while_useful(edges: usize, budget: &Budget, mut sweep: impl FnMut() -> bool) {
    let mut poller = budget.poller();
    for done in 1..=(SWEEP_STEPS / edges.max(1)).clamp(FEWEST_SWEEPS, MOST_SWEEPS) {
        if !sweep() || (poller.spend(20 * edges).is_err() && done >= FEWEST_SWEEPS) {
            break;
        }
    }
}

/// Earnings that are exactly these `f64` numbers times a power of two.
struct Scaled {
    earned: Vec<f64>,
    power: i64,
}

impl Scaled {
    fn new(earned: &[Wide], round: fn(Wide) -> f64) -> Self {
        let is_finite = |earned: &&Wide| !Bounded::from_ends([**earned; 2]).is_infinite();
        let power = earned.iter().filter(is_finite).max().filter(|it| !it.is_zero()).map_or(0, |it| it.magnitude());
        let scale = |earned| if is_finite(&earned) { round(earned.scaled(-power)) } else { f64::INFINITY };
        Self { earned: earned.iter().map(scale).collect(), power }
    }

    fn unscaled(&self, number: f64) -> Wide {
        Wide::from_f64(number).scaled(self.power)
    }

    /// Bounds on the optimal values for these earnings in place of those of the problem.
    fn bound(&self, &Problem { quotient, optimum, .. }: &Problem<Bounded>, budget: &Budget) -> Vec<Bounded> {
        if self.earned.iter().all(|&earned| earned == 0.0) {
            return vec![Bounded::ZERO; self.earned.len()];
        }
        let (mut is_finite, policy) = quotient.ending_without(|node| self.earned[node.index()].is_infinite());
        if optimum == Optimum::Greatest && self.earned.contains(&f64::INFINITY) {
            // One run that earns infinitely much is enough.
            let is_infinite = self.earned.iter().map(|earned| earned.is_infinite()).collect();
            let anywhere = BitVec::repeat(true, self.earned.len());
            is_finite = !closure::until(&quotient.edges, &anywhere, &is_infinite, false);
        }
        let finite_part;
        let quotient = if is_finite.all() {
            quotient
        } else {
            finite_part = quotient.restricted(|node| !is_finite[node.index()], |_, option| is_finite[option.index()]);
            &finite_part
        };
        let earned: Vec<_> =
            self.earned.iter().zip(&is_finite).map(|(&it, keep)| if *keep { it } else { 0.0 }).collect();
        let problem = Problem { quotient, earned: &earned, optimum };
        let mut values = certify(&problem, policy, budget);
        if quotient.kinds.len() <= EXACT_NODES && widest(&values) > ACCEPTED {
            values = in_fractions(&problem, budget).unwrap_or(values);
        }
        let unscaled = |(value, is_finite): (Bounded, bool)| match is_finite {
            true => Bounded::from_ends(value.ends().map(|end| end.scaled(self.power))),
            false => Bounded::infinite(),
        };
        values.into_iter().zip(is_finite).map(unscaled).collect()
    }
}

fn points(numbers: impl Iterator<Item = f64>) -> Vec<Bounded> {
    numbers.map(|number| Bounded::from_ends([Wide::from_f64(number); 2])).collect()
}

fn certify(problem: &Problem<f64>, mut policy: Policy, budget: &Budget) -> Vec<Bounded> {
    let Problem { quotient, optimum, .. } = *problem;
    let estimates = problem.estimate(&mut policy, |_| false, budget);
    let earned = points(problem.earned.iter().copied());
    let bounded = Problem { quotient, earned: &earned, optimum };
    let attained = bounded.evaluate(&policy, budget).unwrap_or_else(|_| vec![Bounded::unknown(); earned.len()]);
    let proven = estimates.ok().and_then(|estimates| {
        TIES.into_iter().find_map(|tie| check(&bounded, guess(problem, &estimates, &policy, tie, budget)?))
    });
    let proven = proven.unwrap_or_else(|| vec![Bounded::unknown(); earned.len()]);
    let (below, above) = if optimum == Optimum::Greatest { (attained, proven) } else { (proven, attained) };
    below.iter().zip(above).map(|(below, above)| Bounded::from_ends([below.ends()[0], above.ends()[1]])).collect()
}

/// The estimates with their margins, for the draws and the stops.
fn guess(
    problem: &Problem<f64>,
    estimates: &[f64],
    policy: &Policy,
    tie: f64,
    budget: &Budget,
) -> Option<Vec<Bounded>> {
    let Problem { quotient, optimum, .. } = *problem;
    let is_tied = |one: f64, other: f64| (one - other).abs() <= tie * one.max(other) + FLOOR / tie.min(1.0);
    let tied = quotient.restricted(
        |_| false,
        |choice, option| {
            policy[choice.index()] == option || is_tied(estimates[choice.index()], estimates[option.index()])
        },
    );
    let slack = |node: StateId| match quotient.kinds[node.index()] {
        Kind::Draw(_) => {
            let rounding = (4 + quotient.edges.successors(node).len()) as f64 * f64::EPSILON * estimates[node.index()];
            2.0 * (problem.residual(node, estimates) + rounding) + FLOOR
        }
        Kind::Choice | Kind::Stop => 0.0,
    };
    let slack: Vec<_> = quotient.nodes().map(slack).collect();
    let margins = Problem { quotient: &tied, earned: &slack, optimum: Optimum::Greatest };
    let suffice = |values: &[f64]| tied.nodes().all(|node| margins.residual(node, values) <= slack[node.index()] / 2.0);
    let margins = margins.estimate(&mut policy.clone(), suffice, budget).ok()?;
    let sign = if optimum == Optimum::Greatest { 1.0 } else { -1.0 };
    Some(points(estimates.iter().zip(margins).map(|(estimate, margin)| estimate + sign * margin)))
}

/// The guess, if one step cannot improve on it anywhere.
fn check(problem: &Problem<Bounded>, mut guess: Vec<Bounded>) -> Option<Vec<Bounded>> {
    let Problem { quotient, earned, optimum } = *problem;
    quotient.choose(&mut guess, optimum);
    let stands = |node: StateId| {
        let own = guess[node.index()];
        quotient.step(node, earned, &guess, optimum).best(&own, optimum) == own
    };
    quotient.nodes().filter(|&node| !quotient.is_choice(node)).all(stands).then_some(guess)
}

fn in_fractions(&Problem { quotient, earned, optimum }: &Problem<f64>, budget: &Budget) -> Option<Vec<Bounded>> {
    let earned = earned.iter().map(|&earned| RBig::try_from(earned).ok()).collect::<Option<Vec<_>>>()?;
    let budget = Budget { memory: budget.memory.min(EXACT_BYTES), ..*budget };
    let problem = Problem { quotient, earned: &earned, optimum };
    let values = problem.solve(likely_policy(&problem, &budget), &budget).ok()?;
    Some(values.iter().map(Bounded::of).collect())
}
