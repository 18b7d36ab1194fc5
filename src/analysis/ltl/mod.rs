//! Computes bounds, progress and counterexamples for an LTL formula.
//!
//! A deterministic automaton follows each path and keeps the residual: what the formula still asks of the path's
//! future. In the [`product`] of the system with that automaton, each bottom component satisfies its residual with
//! probability 0 or 1, and [`bottom`] tells which. With a Büchi automaton, [`paths`] tells where some path can still
//! violate the formula. From both, [`qualitative`] classifies the product's nodes, and every bound is then a
//! probability of reaching a class.
//!
//! A decision process has the same product. [`prospects`] classifies its nodes with the help of [`staying`], and
//! [`scheduled`] optimises over the schedulers.
//!
//! An exit with an undecided residual counts toward the upper bound and never toward the lower.

mod bottom;
mod condition;
mod conjunction;
mod lasting;
mod paths;
mod product;
mod prospects;
mod qualitative;
mod refinement;
mod scheduled;
mod staying;
mod stream;

use dashu_ratio::RBig;

pub(super) use self::condition::Conditioned;
pub(super) use self::lasting::{can_stay_with, with_residuals};
use self::paths::Paths;
use self::product::{Direct, ResidualChain, Tracked};
use self::qualitative::{EndSet, Qualitative};
use super::path::most_probable_path;
use super::reach::{Goal, Goals, reach, reach_exactly};
use super::view::View;
use super::{Bounds, Budget, Finding, Holds, Least, Limitation, Options, OverBudget, Trace, Verdict, closure};
use crate::logic::Formula;
use crate::logic::buchi::{ByteQuota, Exhausted, Residual, Residuals};
use crate::pts::{Interval, StateId};

/// What the automata may allocate in all, which also bounds their time to a few seconds.
const AUTOMATON_BYTES: std::ops::RangeInclusive<usize> = 4 << 20..=256 << 20;

const VIOLATED: Goal = Goal(0);
/// The goal of runs that take an exit, after which the formula may still be satisfied or violated.
const OPEN: Goal = Goal(1);
/// No continuation violates the formula.
const SAFE: Goal = Goal(2);
/// Almost every continuation satisfies the formula, but a violating one always remains.
const UNHARMED: Goal = Goal(3);

pub(super) fn analyse(
    view: &View,
    formula: &Formula<usize>,
    threshold: &RBig,
    options: Options,
    budget: &Budget,
) -> Finding {
    conjunction::analyse(&Question { view, threshold, options, shows_lasso: !options.brief, budget: *budget }, formula)
}

/// Everything that the analysis of a formula needs, apart from the formula.
#[derive(Clone, Copy)]
struct Question<'a> {
    view: &'a View<'a>,
    threshold: &'a RBig,
    options: Options,
    /// A formula that holds almost surely should come with a path that violates it.
    shows_lasso: bool,
    budget: Budget<'a>,
}

impl From<Exhausted> for Limitation {
    fn from(_: Exhausted) -> Self {
        Self::Automaton
    }
}

impl Question<'_> {
    fn answer(&self, formula: &Formula<usize>) -> Finding {
        self.answer_within(formula, None).unwrap_or_else(|limitation| self.give_up(limitation))
    }

    /// With a `trial` size, a product that outgrows so many bytes is given up instead of solved as far as it goes.
    fn answer_within(&self, formula: &Formula<usize>, trial: Option<usize>) -> Result<Finding, Limitation> {
        self.with_automata(formula, |residuals, quota| {
            if let Some(product) = Direct::new(self.view, residuals)? {
                return Ok(self.solve(&product, residuals, None, &self.budget.less(quota.spent())));
            }
            let room = Budget { memory: self.budget.memory.min(trial.unwrap_or(usize::MAX)), ..self.budget };
            let (product, limitation) = Tracked::new(self.view, residuals, quota, &room)?;
            match limitation {
                Some(limitation) if trial.is_some() => Err(limitation),
                _ => {
                    Ok(self.solve(&product, residuals, limitation, &self.budget.less(quota.spent() + product.bytes())))
                }
            }
        })
    }

    fn with_automata<T>(
        &self,
        formula: &Formula<usize>,
        work: impl FnOnce(&mut Residuals, &ByteQuota) -> Result<T, Limitation>,
    ) -> Result<T, Limitation> {
        let go_on = || self.budget.check().is_ok();
        let bytes = (self.budget.memory / 4).clamp(*AUTOMATON_BYTES.start(), *AUTOMATON_BYTES.end());
        let quota = ByteQuota::new(bytes, &go_on);
        work(&mut Residuals::new(formula, self.view.alphabet(), &quota)?, &quota)
    }

    fn give_up(&self, limitation: Limitation) -> Finding {
        let verdict = self.verdict(&[RBig::ZERO, RBig::ONE], Holds::Unknown);
        let limitation = Some(self.blame(limitation));
        let least = self.view.has_scheduling_points.then(|| Least::below(Bounds::UNKNOWN.violation));
        Finding { limitation, least, ..Finding::new(verdict, Holds::Unknown, Some(Bounds::UNKNOWN)) }
    }

    /// Names the real cause, since an automaton also stops growing when the time is up or the user interrupts.
    fn blame(&self, limitation: Limitation) -> Limitation {
        match (limitation, self.budget.check()) {
            (Limitation::Automaton, Err(reason)) => reason.into(),
            _ => limitation,
        }
    }

    fn solve(
        &self,
        product: &impl ResidualChain,
        residuals: &mut Residuals,
        limitation: Option<Limitation>,
        budget: &Budget,
    ) -> Finding {
        if self.view.has_scheduling_points {
            return self.solve_scheduled(product, residuals, limitation, budget);
        }
        let qualitative = Qualitative::of(self.view, product, residuals, budget);
        let budget = budget.less(qualitative.bytes());
        let stop = |node| match qualitative.settled(product, node)? {
            EndSet::VIOLATED => Some(VIOLATED),
            EndSet::OPEN => Some(OPEN),
            EndSet::SAFE => Some(SAFE),
            _ => Some(UNHARMED),
        };
        let goals = Goals { stop, exit: |_| OPEN };
        // The path comes first, since the numbers may take all the time and a verdict needs it more.
        let path = (!self.options.brief).then(|| self.counterexample(product, &qualitative, residuals, &budget));
        let reached = reach(product.chain(), &goals, &budget);
        let [violated, open] = [VIOLATED, OPEN].map(|goal| reached.of_these(&[goal]));
        let violation = Interval { lower: violated.lower, upper: reached.of_these(&[VIOLATED, OPEN]).upper };
        // A run that gets to no goal circles forever where a safety formula cannot be violated.
        let progress = reached.except(|goal| goal != SAFE).lower;
        let holds = match (violated, open) {
            (Interval::ZERO, Interval::ZERO) if qualitative.is_safe(product.initial()) => Holds::Surely,
            (Interval::ZERO, Interval::ZERO) => Holds::AlmostSurely,
            (Interval::ZERO, _) => Holds::Unknown,
            _ => Holds::No,
        };
        let mut finding =
            Finding::new(self.verdict(&fractions(violation), holds), holds, Some(Bounds { violation, progress }));

        let wants_lasso = self.options.every_path || (holds == Holds::AlmostSurely && self.shows_lasso);
        let found = match holds {
            Holds::No => path.unwrap_or(Ok(None)),
            Holds::AlmostSurely | Holds::Unknown if wants_lasso => {
                self.lasso(product, product.initial(), Vec::new(), residuals, &budget)
            }
            _ => Ok(None),
        };
        let limitation = limitation.or(qualitative.limitation).or(found.as_ref().err().copied());
        finding.counterexample = found.unwrap_or_default();

        // Fractions come last, since they may take all the time that is left.
        let must_decide = finding.verdict == Verdict::Unknown && open == Interval::ZERO && holds == Holds::No;
        let mut inexact = None;
        if must_decide || (self.options.exact && !self.options.brief) {
            match reach_exactly(product.chain(), &goals, &budget) {
                Ok(exactly) => {
                    let ends = [exactly.of_one(VIOLATED), exactly.of(|goal| goal == VIOLATED || goal == OPEN)];
                    let violation =
                        Interval { lower: Interval::around(&ends[0]).lower, upper: Interval::around(&ends[1]).upper };
                    let progress = Interval::around(&exactly.except(|goal| goal != SAFE)).lower;
                    finding.verdict = self.verdict(&ends, holds);
                    finding.bounds = Some(Bounds { violation, progress });
                    finding.exact = self.options.exact.then_some(ends);
                }
                Err(reason) => inexact = Some(Limitation::Exact(reason)),
            }
        }

        if self.options.every_path && finding.counterexample.is_some() {
            finding.verdict = Verdict::Fail;
        }
        let undecided = (residuals.may_miss_decisions() && open != Interval::ZERO).then_some(Limitation::Automaton);
        let is_loose = open == Interval::ZERO && violation.upper - violation.lower > 1e-6 * violation.upper.max(1e-300);
        let is_loose = is_loose || (finding.exact.is_none() && reached.blurs(violation.upper));
        let unsolved = is_loose.then(|| self.budget.check().err().unwrap_or(OverBudget::Memory).into());
        finding.limitation = limitation.or(undecided).or(inexact).or(unsolved).map(|one| self.blame(one));
        finding
    }

    fn verdict(&self, ends: &[RBig; 2], holds: Holds) -> Verdict {
        verdict(self.threshold, self.options, ends, holds)
    }

    /// The most probable way to where the formula is violated, or to a bottom component that violates it.
    fn counterexample(
        &self,
        product: &impl ResidualChain,
        qualitative: &Qualitative,
        residuals: &mut Residuals,
        budget: &Budget,
    ) -> Result<Option<Trace>, Limitation> {
        let is_lost = |node| product.residual(node) == Residual::VIOLATED || qualitative.is_violating_bottom(node);
        let through = |node| !product.residual(node).is_decided() && qualitative.may_violate(node);
        let search = || most_probable_path(product.chain(), product.initial(), is_lost, through);
        let Some(mut path) = closure::nodes(product.chain()).any(is_lost).then(search).flatten() else {
            return Ok(None);
        };
        match path.states.pop() {
            Some(end) if !product.residual(end).is_decided() => {
                self.lasso(product, end, path.outcomes, residuals, budget)
            }
            _ => Ok(Some(Trace::along(self.view.pts, path.outcomes, &[]))),
        }
    }

    /// A violating lasso that goes on from `node`, to which `stem` leads.
    fn lasso(
        &self,
        product: &impl ResidualChain,
        node: StateId,
        mut stem: Vec<u32>,
        residuals: &mut Residuals,
        budget: &Budget,
    ) -> Result<Option<Trace>, Limitation> {
        let lasso = Paths::new(self.view, residuals, budget).lasso(product.state(node), product.residual(node))?;
        Ok(lasso.map(|(onward, cycle)| {
            stem.extend(onward);
            Trace::along(self.view.pts, stem, &cycle)
        }))
    }
}

/// Compares bounds with the threshold. `Holds::No` shows that the probability is positive, even if its lower bound is
/// too small for an `f64`.
pub(super) fn verdict(threshold: &RBig, options: Options, [lower, upper]: &[RBig; 2], holds: Holds) -> Verdict {
    let must_be_zero = options.every_path || threshold.is_zero();
    if lower > threshold || (holds == Holds::No && must_be_zero) {
        Verdict::Fail
    } else if upper <= threshold && (holds == Holds::Surely || !options.every_path) {
        Verdict::Pass
    } else {
        Verdict::Unknown
    }
}

pub(super) fn fractions(Interval { lower, upper }: Interval) -> [RBig; 2] {
    [RBig::try_from(lower).unwrap_or(RBig::ZERO), RBig::try_from(upper).unwrap_or(RBig::ONE)]
}
