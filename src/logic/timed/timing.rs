//! Finds delays for a run: the earliest times that meet its guards, as longest paths among difference constraints.
//!
//! The arithmetic is exact, and every delay is positive.

use dashu_ratio::RBig;

use super::cycles::Lasso;
use super::plain::{ENDLESS, Plain, Transition};
use super::word::Word;
use crate::support::meter::{Meter, Spent};

/// The rounds that are timed of a cycle whose delays do not repeat.
const OPENING_ROUNDS: usize = 3;
/// The work that goes into making the delays of a run repeat, once it is known to be a run.
const EFFORT: u64 = 20_000_000;

pub struct Timing<'a> {
    /// Its cuts are written as the bounds of zones.
    pub plain: &'a Plain,
    /// What the constants were multiplied by.
    pub scale: i64,
    pub meter: &'a Meter<'a>,
}

/// Time `later` is at least `distance` plus `periods` periods after time `earlier`, and more than that if strict.
struct Constraint {
    earlier: usize,
    later: usize,
    distance: i64,
    periods: i64,
    is_strict: bool,
}

/// A strict constraint is met with `margin` to spare, where `parts` make one unit of the constants.
#[derive(Clone, Copy)]
struct Grain {
    margin: i128,
    parts: i128,
}

impl Timing<'_> {
    /// A word that the run reads, or else delays for its first rounds, or else no delays at all.
    pub fn best(&self, run: &Lasso) -> Word {
        let unrolled = |rounds: usize| [run.prefix.clone(), run.cycle.repeat(rounds)].concat();
        let periodic = |rounds| {
            let run = Lasso { prefix: unrolled(rounds), cycle: run.cycle.clone() };
            self.meter.ration(EFFORT, || self.periodic(&run)).ok()??
        };
        let opening = || self.periodic(&Lasso { prefix: unrolled(OPENING_ROUNDS), cycle: Vec::new() }).ok()?;
        [0, 1, 4].into_iter().find_map(periodic).or_else(opening).unwrap_or(Word::new(Vec::new(), Vec::new()))
    }

    /// A word that the run reads with the same delays in each round. The cycle must reset each clock that it bounds.
    pub fn periodic(&self, run: &Lasso) -> Result<Option<Word>, Spent> {
        let numbers = run.prefix.iter().chain(&run.cycle).chain(&run.cycle);
        let steps: Vec<_> = numbers.map(|&number| &self.plain.transitions[number]).collect();
        // Time 0 is the start. A time of the second round is one of the first, plus the period.
        let times = 1 + run.prefix.len() + run.cycle.len();
        let time_of = |step: usize| if step < times { (step, 0) } else { (step - run.cycle.len(), 1) };
        let constraints = self.constraints(&steps, time_of);
        let finest = (10 * times.pow(2) as i128).min(1_000_000_000);
        let parts = [1, 2].into_iter().chain(std::iter::successors(Some(10), |parts| Some(parts * 10)));
        let grains = parts.take_while(|&parts| parts <= finest).map(|parts| Grain { margin: 1, parts });
        for grain in [Grain { margin: self.scale.into(), parts: 1 }].into_iter().chain(grains) {
            let Some(solution) = solve(&constraints, times, grain, self.meter)? else { continue };
            let at = |step: usize| solution.times[time_of(step).0] + i128::from(time_of(step).1) * solution.period;
            let unit = RBig::from(solution.denominator * grain.parts) * RBig::from(self.scale);
            let tick = |step: usize| (steps[step].letter, RBig::from(at(step + 1) - at(step)) / &unit);
            let (first, second) = (0..times - 1, times - 1..steps.len());
            return Ok(Some(Word::new(first.map(tick).collect(), second.map(tick).collect())));
        }
        Ok(None)
    }

    /// The constraints on the times of `steps`. The forward ones come first, in ascending order, and then the backward
    /// ones in descending order, which lets Bellman-Ford settle in few passes.
    fn constraints(&self, steps: &[&Transition], time_of: impl Fn(usize) -> (usize, i64)) -> Vec<Constraint> {
        let (mut forward, mut backward, mut reset_at) = (Vec::new(), Vec::new(), vec![0; self.plain.clocks]);
        let constraint = |earlier, later, distance, is_strict| {
            let ((earlier, before), (later, after)) = (time_of(earlier), time_of(later));
            Constraint { earlier, later, distance, periods: before - after, is_strict }
        };
        for (now, step) in (1..).zip(steps) {
            forward.push(constraint(now - 1, now, 0, true));
            for limit in &step.limits {
                let reset = reset_at[limit.clock.0];
                forward.push(constraint(reset, now, limit.from >> 1, limit.from & 1 == 1));
                if limit.until != ENDLESS {
                    backward.push(constraint(now, reset, -(limit.until >> 1), limit.until & 1 == 0));
                }
            }
            step.resets.iter().for_each(|clock| reset_at[clock.0] = now);
        }
        forward.extend(backward.into_iter().rev());
        forward
    }
}

/// The times and the period are multiples of one part, divided by `denominator`.
struct Solution {
    times: Vec<i128>,
    period: i128,
    denominator: i128,
}

/// Bellman and Ford's algorithm. A cycle of constraints that cannot be met either raises the period or is final.
fn solve(constraints: &[Constraint], times: usize, grain: Grain, meter: &Meter) -> Result<Option<Solution>, Spent> {
    let distance = |it: &Constraint| i128::from(it.distance) * grain.parts + i128::from(it.is_strict) * grain.margin;
    let mut solution = Solution { times: vec![0; times], period: 0, denominator: 1 };
    let mut reasons: Vec<Option<&Constraint>> = vec![None; times];
    loop {
        meter.tick(constraints.len())?;
        let mut has_changed = false;
        for constraint in constraints {
            let gap = distance(constraint) * solution.denominator + i128::from(constraint.periods) * solution.period;
            let least = solution.times[constraint.earlier] + gap;
            if solution.times[constraint.later] < least {
                (solution.times[constraint.later], reasons[constraint.later], has_changed) =
                    (least, Some(constraint), true);
            }
        }
        if !has_changed {
            return Ok(Some(solution));
        } else if let Some(cycle) = circular(&reasons) {
            let denominator = -cycle.iter().map(|it| i128::from(it.periods)).sum::<i128>();
            if denominator <= 0 {
                return Ok(None);
            }
            solution = Solution { times: vec![0; times], period: cycle.into_iter().map(distance).sum(), denominator };
            reasons.fill(None);
        }
    }
}

/// Constraints that are each other's reasons, if there are any.
fn circular<'a>(reasons: &[Option<&'a Constraint>]) -> Option<Vec<&'a Constraint>> {
    let mut seen_from = vec![None; reasons.len()];
    let back = |time: usize| std::iter::successors(reasons[time], |reason| reasons[reason.earlier]);
    for start in 0..reasons.len() {
        let met = back(start)
            .find(|reason| seen_from[reason.later].is_some() || seen_from[reason.later].replace(start).is_some());
        if let Some(first) = met.filter(|reason| seen_from[reason.later] == Some(start)) {
            let rest = back(first.earlier).take_while(|reason| reason.later != first.later);
            return Some([first].into_iter().chain(rest).collect());
        }
    }
    None
}
