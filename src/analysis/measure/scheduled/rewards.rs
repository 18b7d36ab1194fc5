//! The least and the greatest mean and quantile of a reward over all fair schedulers.
//!
//! A plain mean comes from the system itself. Anything else needs the totals, which are told apart up to a cap that grows
//! until the answer is known. A scheduler that can go round an earning end component makes the total as large as it likes.

use bitvec::vec::BitVec;
use dashu_ratio::RBig;

use super::optimum::{Gains, Solver, Steps};
use super::runs::{Payoff, Tracking};
use super::values::Values;
use crate::analysis::ltl::Conditioned;
use crate::analysis::mdp::{EndComponents, Optimum, Runs};
use crate::analysis::measure::expectation::is_unbounded;
use crate::analysis::measure::units::{Total, Units};
use crate::analysis::measure::{Enclosure, Extended, Failure};
use crate::analysis::{Limitation, OverBudget};
use crate::logic::Formula;
use crate::pts::{AtomId, Graph, Rewards, StateId, StateKind};

/// The cap grows until the totals take this many nodes, which are fewer in fractions, or this many for each state if that is more.
const MOST_NODES: usize = 1 << 21;
const MOST_EXACT_NODES: usize = 1 << 16;
const MOST_NODES_PER_STATE: usize = 64;
/// Restarts make all totals one cyclic component, so a mean under a condition gets fewer nodes.
const MOST_MEAN_NODES: usize = 1 << 12;

/// The bias of a reward is as good as known if so little of it is above the cap, or once it has this many values.
const BIAS_REST: f64 = 1e-15;
const BIAS_VALUES: usize = 1 << 10;
/// The cap grows to this many times the greatest amount, even while that shows nothing new.
const PATIENT_STEPS: Total = 64;
/// Doubling the cap is futile if it brings less probability than this below the cap.
const LEAST_PROGRESS: f64 = 1e-12;

/// A reward of a decision process.
pub(super) struct Reward<'a> {
    pub tracking: Tracking<'a>,
    pub rewards: &'a Rewards,
    /// The totals that a run can end with, also in the unexplored part.
    pub range: Enclosure,
    pub solver: Solver<'a>,
}

/// What was found with the last cap, and why that was the last although more could be known.
type Capped<'a, T> = (T, Values<'a>, Option<Limitation>);

impl<'a> Reward<'a> {
    fn only_grows(&self) -> bool {
        self.range != Enclosure::ANYTHING || self.tracking.pts.is_complete()
    }

    /// The optimal mean without a condition. With a `target`, earning stops there, and a run that misses it earns
    /// infinitely much.
    pub fn mean(&self, target: Option<&Formula<AtomId>>, optimum: Optimum) -> Result<Enclosure, OverBudget> {
        let (pts, rewards) = (self.tracking.pts, self.rewards);
        if !self.only_grows() {
            return Ok(Enclosure::ANYTHING);
        }
        let is_target = pts.label_sets().iter().map(|labels| {
            !labels.contains(AtomId::EARLY)
                && target.and_then(|it| it.evaluate(&|&atom| labels.contains(atom))) == Some(true)
        });
        let is_target: BitVec = is_target.collect();
        let stop = &|state: StateId| match target {
            Some(_) => (is_target[pts.label_id(state).0 as usize] && !pts.is_action(state)).then_some(0),
            None => (pts.kind(state) == StateKind::Final).then(|| rewards.of_state(state).index()),
        };
        let payoffs: Vec<_> = rewards.amounts.iter().cloned().map(Extended::Finite).collect();
        let endless = if target.is_some() { &Extended::Infinity } else { &Extended::ZERO };
        let steps = Some(Steps { pts, rewards, earner: &Some });
        let with_exit = |exit: &Extended| {
            self.solver.optimum(pts, &Gains { payoffs: &payoffs, stop, exit, endless, steps }, optimum)
        };
        let low = with_exit(&Extended::ZERO)?;
        Ok(if pts.is_complete() { low } else { Enclosure { upper: with_exit(&Extended::Infinity)?.upper, ..low } })
    }

    /// Raises the cap until `evaluate` says that its result is as good as it gets.
    pub fn with_totals<T>(
        &self,
        units: &'a Units,
        mut evaluate: impl FnMut(&Values, Total) -> Result<(T, bool), OverBudget>,
    ) -> Result<Capped<'a, T>, Failure> {
        let most_nodes = if self.solver.exact { MOST_EXACT_NODES } else { MOST_NODES }
            .max(MOST_NODES_PER_STATE * self.tracking.pts.states());
        let mut attempt = |cap: Total| {
            let tracking = Tracking { reward: Some((self.rewards, units, cap)), ..self.tracking };
            let values =
                Values::of_totals(tracking.possible_runs(&self.solver.budget)?, (units, cap), self.only_grows());
            let (result, is_settled) = evaluate(&values, cap)?;
            Ok((result, is_settled || values.beyond.is_none(), values))
        };
        let mut cap = 4 * units.greatest();
        let mut last = attempt(cap)?;
        loop {
            let (result, is_settled, values) = last;
            let is_large = 2 * values.runs.process.states() > most_nodes || cap > Total::MAX / 4;
            let limit = self.solver.budget.check().err().or(is_large.then_some(OverBudget::Memory));
            if is_settled || limit.is_some() {
                return Ok((result, values, limit.filter(|_| !is_settled).map(Into::into)));
            }
            cap *= 2;
            last = match Failure::within(&self.solver.budget, || attempt(cap)) {
                Err(Failure::Limited(limitation)) => return Ok((result, values, Some(limitation))),
                outcome => outcome?,
            };
        }
    }

    /// The least and the greatest mean under a condition. A run above the cap is paid the cap for the lower bound. For the
    /// upper bound it also earns all that follows, even if it then violates the condition.
    pub fn conditional_mean(&self, units: &'a Units) -> Result<Capped<'a, [Enclosure; 2]>, Failure> {
        let most_nodes = MOST_MEAN_NODES.max(MOST_NODES_PER_STATE * self.tracking.pts.states());
        let (mut means, mut is_settled) = ([Enclosure::ANYTHING; 2], [false; 2]);
        self.with_totals(units, |values, cap| {
            let runs = &values.runs;
            let bound = |above: Total, steps, open: &Extended, optimum| {
                let known = values.outcomes.iter().filter_map(|outcome| outcome.number().cloned());
                let amounts: Vec<_> = known.chain([Extended::Finite(units.number(above))]).collect();
                // Fractions cannot close the gap that the cap leaves.
                let solver = Solver { exact: self.solver.exact && values.beyond.is_none(), ..self.solver };
                let at =
                    &|node| values.rank(node).filter(|_| !runs.tag(node).may_earn_forever || *open == Extended::ZERO);
                runs.optimum(Payoff { amounts: &amounts, at, steps }, open, optimum, solver)
            };
            let earner = &|node| (runs.is_step(node) && runs.tag(node).total.is_none()).then(|| runs.state(node));
            let steps = Some(Steps { pts: runs.pts, rewards: self.rewards, earner });
            // A step over the cap earns on its outcome and in its target, and a final state earns without a step.
            let mean = |optimum| {
                let lower = bound(cap, None, &Extended::ZERO, optimum)?.lower;
                let upper = bound(cap + 3 * units.greatest(), steps, &Extended::Infinity, optimum)?.upper;
                Ok::<_, OverBudget>(if self.only_grows() { Enclosure { lower, upper } } else { Enclosure::ANYTHING })
            };
            let width = |mean: &Enclosure| mean.interval().upper - mean.interval().lower;
            for (end, optimum) in [Optimum::Least, Optimum::Greatest].into_iter().enumerate() {
                // Totals that are all below the cap give the last word, which may be a fraction.
                if !is_settled[end] || values.beyond.is_none() {
                    let (found, before) = (mean(optimum)?, means[end].clone());
                    is_settled[end] = found.is_tight() || width(&found) >= 0.95 * width(&before);
                    means[end] =
                        Enclosure { lower: found.lower.max(before.lower), upper: found.upper.min(before.upper) };
                }
            }
            Ok((means.clone(), is_settled == [true; 2] || 2 * runs.process.states() > most_nodes))
        })
    }

    /// The most that a run can earn if it earns nowhere twice.
    fn simple_total(&self, units: &Units) -> Total {
        let of_steps = self.rewards.of_states.iter().chain(&self.rewards.of_transitions);
        of_steps.fold(0, |sum, &amount| Total::saturating_add(sum, units.of(amount)))
    }

    /// The totals, as far as they bear on a bias.
    pub fn totals_for_bias(&self, units: &'a Units) -> Result<Capped<'a, ()>, Failure> {
        let least_cap = if self.repeating()?.any() { 0 } else { self.simple_total(units) };
        let (least_cap, mut last_rest) = (least_cap.max(PATIENT_STEPS * units.greatest()), f64::INFINITY);
        self.with_totals(units, |values, cap| {
            let is_beyond = |node| values.runs.tag(node).total.map_or(Some(true), |_| values.rank(node).map(|_| false));
            let rest = values.runs.probability(is_beyond, Optimum::Greatest, Solver { exact: false, ..self.solver })?;
            let rest = rest.interval().lower;
            // What a scheduler can push over every cap, no cap makes known.
            let is_stuck = std::mem::replace(&mut last_rest, rest) == rest && cap > least_cap;
            Ok(((), rest <= BIAS_REST || values.outcomes.len() >= BIAS_VALUES || is_stuck))
        })
    }

    /// The least and the greatest quantile. One that higher caps bring no nearer is left without an upper bound, once the
    /// cap is above the `threshold` that it is compared with.
    pub fn quantile(
        &self,
        units: &'a Units,
        level: &RBig,
        threshold: Option<&RBig>,
    ) -> Result<Capped<'a, [Enclosure; 2]>, Failure> {
        let (pts, has_condition) = (self.tracking.pts, self.tracking.condition.is_some());
        let is_infinite =
            if has_condition || !self.only_grows() { [false; 2] } else { self.infinite_quantiles(level)? };
        let mut known = is_infinite.map(|is_infinite| is_infinite.then_some(Enclosure::INFINITE));
        // A scheduler that keeps every run below some total can do so without earning in any state twice.
        let simple_total = self.simple_total(units);
        let (least_cap, mut ended) = (simple_total.max(PATIENT_STEPS * units.greatest()), [f64::NEG_INFINITY; 2]);
        self.with_totals(units, |values, cap| {
            let mut quantile = |index: usize, optimum| {
                if let Some(known) = &known[index] {
                    return Ok(known.clone());
                }
                let mut found = values.quantile(level, &self.range, optimum, self.solver)?;
                let is_beyond = values.beyond.as_ref() == Some(&found.lower);
                if is_beyond && level.is_one() && !has_condition && cap >= simple_total && pts.is_complete() {
                    found = Enclosure::INFINITE;
                }
                // Where bounds leave the probability at the level, only fractions can tell more.
                let is_tied = !self.solver.exact && pts.is_complete();
                let mut is_settled = found.lower == found.upper
                    || found.upper != Extended::Infinity
                    || !is_beyond && (is_tied || values.is_hopeless(level, optimum, self.solver)?);
                if !is_settled && cap >= least_cap && threshold.is_none_or(|it| units.number(cap) > *it) {
                    let solver = Solver { exact: false, ..self.solver };
                    let below = values.at_most(values.outcomes.len(), optimum.opposite(), solver)?.interval().lower;
                    is_settled = below <= std::mem::replace(&mut ended[index], below) + LEAST_PROGRESS;
                }
                known[index] = is_settled.then(|| found.clone());
                Ok::<_, OverBudget>(found)
            };
            let quantiles = [quantile(0, Optimum::Least)?, quantile(1, Optimum::Greatest)?];
            Ok((quantiles, known.iter().all(Option::is_some)))
        })
    }

    fn earns(&self, state: StateId) -> bool {
        self.tracking.pts.kind(state) != StateKind::Final && self.rewards.pays(self.tracking.pts, state)
    }

    /// The states that earn something, and that a scheduler can come back to as often as it likes.
    fn repeating(&self) -> Result<BitVec, OverBudget> {
        let pts = self.tracking.pts;
        let mut components = EndComponents::new(pts, Runs::Probable, &self.solver.budget);
        let mut repeating: BitVec = BitVec::repeat(false, pts.states());
        let repeatable = components.maximal(&pts.state_ids().collect::<Vec<_>>())?.concat();
        repeatable.iter().for_each(|&state| repeating.set(state.index(), self.earns(state)));
        Ok(repeating)
    }

    /// Whether the least and the greatest quantile without a condition are known to be infinite.
    fn infinite_quantiles(&self, level: &RBig) -> Result<[bool; 2], OverBudget> {
        let (pts, rewards, repeating) = (self.tracking.pts, self.rewards, self.repeating()?);
        let mut components = EndComponents::new(pts, Runs::Probable, &self.solver.budget);
        let mut resting: BitVec = BitVec::repeat(false, pts.states());
        let idle: Vec<_> = pts.state_ids().filter(|&state| !self.earns(state)).collect();
        components.fair(&idle)?.concat().iter().for_each(|state| resting.set(state.index(), true));
        let reaching = |goal: &BitVec, exit: &Extended| {
            let stop = &|state: StateId| goal[state.index()].then_some(1);
            let gains = Gains { payoffs: &Extended::BITS, stop, exit, endless: &Extended::ZERO, steps: None };
            self.solver.optimum(pts, &gains, Optimum::Greatest)
        };
        let is_unbounded = level.is_one() && is_unbounded(&Conditioned::all(pts), rewards, &self.solver.budget)?;
        Ok([
            reaching(&resting, &Extended::ONE)?.upper < Extended::Finite(level.clone()),
            is_unbounded || reaching(&repeating, &Extended::ZERO)?.lower > Extended::Finite(RBig::ONE - level),
        ])
    }
}
