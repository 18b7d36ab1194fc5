//! Computes the bounds, the progress and a counterexample of an LTL formula over all fair schedulers.
//!
//! The automaton of residuals is deterministic, so its product with a decision process has the same schedulers. Once
//! [`Prospects`] has classified the product's fair end components, the greatest probability of a violation is the
//! greatest of reaching a violating one, and the least is the least of missing all satisfying ones.

use dashu_ratio::RBig;

use super::product::ResidualChain;
use super::prospects::{Facts, Prospects};
use super::staying::Staying;
use super::{Question, fractions};
use crate::analysis::backward::{Bounded, Value};
use crate::analysis::mdp::{self, Optimum, Solvable};
use crate::analysis::{Bounds, Budget, Finding, Holds, Least, Limitation, OverBudget, Trace, Verdict, closure};
use crate::logic::buchi::Residuals;
use crate::pts::{Graph, Interval, Wide};

/// The probabilities of one classified product.
struct Probabilities<'a, P> {
    product: &'a P,
    prospects: &'a Prospects,
    budget: Budget<'a>,
}

impl<P: ResidualChain> Probabilities<'_, P> {
    /// The least or the greatest probability of a violation, if an exit has this value.
    fn violation<V: Solvable>(&self, optimum: Optimum, exit: &V) -> Result<V, OverBudget> {
        // The scheduler gains by staying only in the components that are stops.
        let is_least = optimum == Optimum::Least;
        let endless = if is_least { V::ONE } else { V::ZERO };
        let stop = |node| {
            let facts = self.prospects.at(node);
            if !facts.has_any(Facts::MAY_VIOLATE | Facts::OPEN) || (is_least && facts.has_any(Facts::SATISFYING)) {
                Some(V::ZERO)
            } else if facts.has_any(Facts::VIOLATING) && (!is_least || self.product.residual(node).is_decided()) {
                Some(V::ONE)
            } else {
                facts.has_any(Facts::UNSURE).then(|| exit.clone())
            }
        };
        mdp::initial_value(self.product.chain(), stop, [exit.clone(), endless], optimum, &self.budget)
    }

    fn bounds(&self, optimum: Optimum) -> Bounded {
        self.violation(optimum, &Bounded::PROBABILITY).unwrap_or(Bounded::PROBABILITY)
    }

    /// Why bounds may be wider than the exits make them: for certain if there is no room for values at all, and
    /// otherwise only if they are known to be `loose`.
    fn shortage(&self, is_loose: bool) -> Option<Limitation> {
        let (chain, budget) = (self.product.chain(), &self.budget);
        let (values, nodes) = (mdp::BYTES_PER_STATE * chain.states(), closure::nodes(chain));
        if !is_loose {
            return budget.fits(mdp::LEAST_BYTES_PER_STATE * chain.states()).err().map(Limitation::from);
        }
        let cycles = mdp::bytes_for_component(chain.states(), nodes.map(|node| chain.successors(node).len()).sum());
        Some(budget.check().and(budget.fits(values + cycles)).err().map_or(Limitation::Slow, Limitation::from))
    }

    fn fractions(&self, optimum: Optimum) -> Result<[RBig; 2], OverBudget> {
        let lower = self.violation(optimum, &RBig::ZERO)?;
        let is_open = self.prospects.at(self.product.initial()).has_any(Facts::OPEN);
        let upper = if is_open { self.violation(optimum, &RBig::ONE)? } else { lower.clone() };
        Ok([lower, upper])
    }

    /// The greatest probability that a run never comes to a node from which no fair path violates the formula.
    fn never_safe(&self) -> Bounded {
        let stop = |node| match self.prospects.at(node).has_any(Facts::AT_RISK) {
            true => self
                .prospects
                .at(node)
                .has_any(Facts::VIOLATING | Facts::SATISFYING | Facts::UNSURE)
                .then_some(Bounded::ONE),
            false => Some(Bounded::ZERO),
        };
        mdp::initial_value(self.product.chain(), stop, [Bounded::ONE; 2], Optimum::Greatest, &self.budget)
            .unwrap_or(Bounded::PROBABILITY)
    }
}

fn around([lower, upper]: &[RBig; 2]) -> Interval {
    Interval { lower: Interval::around(lower).lower, upper: Interval::around(upper).upper }
}

impl Question<'_> {
    pub(super) fn solve_scheduled(
        &self,
        product: &impl ResidualChain,
        residuals: &mut Residuals,
        limitation: Option<Limitation>,
        budget: &Budget,
    ) -> Finding {
        let (options, may_miss_decisions) = (self.options, residuals.may_miss_decisions());
        let is_safety = residuals.is_safety(residuals.initial());
        let searching = budget.less((closure::BYTES_PER_NODE + 1) * product.chain().states());
        let mut staying = Staying::new(self.view, product, residuals, &searching);
        let prospects = Prospects::of(product, &mut staying, !options.brief, &searching);
        let probabilities = Probabilities { product, prospects: &prospects, budget: budget.less(prospects.bytes()) };
        let facts = prospects.at(product.initial());
        let is_open = facts.has_any(Facts::OPEN);
        let holds = match facts.has_any(Facts::AT_RISK) {
            _ if facts.has_any(Facts::MAY_VIOLATE) => Holds::No,
            _ if is_open => Holds::Unknown,
            true => Holds::AlmostSurely,
            false => Holds::Surely,
        };

        let greatest = probabilities.bounds(Optimum::Greatest);
        let never_safe = if prospects.lingers { probabilities.never_safe() } else { greatest };
        let mut progress = Wide::ONE.saturating_sub(never_safe.ends()[1]).floor();
        let mut violation = greatest.interval();
        let mut finding = Finding::new(self.verdict(&fractions(violation), holds), holds, None);
        let (wants_fractions, mut inexact) = (options.exact && !options.brief, None);
        if wants_fractions || (finding.verdict == Verdict::Unknown && !is_open && holds == Holds::No) {
            match probabilities.fractions(Optimum::Greatest) {
                Ok(ends) => {
                    (violation, finding.verdict) = (around(&ends), self.verdict(&ends, holds));
                    if !prospects.lingers {
                        progress = Interval::around(&(RBig::ONE - &ends[1])).lower;
                    }
                    finding.exact = options.exact.then_some(ends);
                }
                Err(reason) => inexact = Some(Limitation::Exact(reason)),
            }
        }
        finding.bounds = Some(Bounds { violation, progress });
        if !options.brief && !prospects.is_satisfying_complete {
            finding.least = Some(Least::below(violation));
        } else if !options.brief {
            let exact = wants_fractions.then(|| probabilities.fractions(Optimum::Least)).transpose();
            inexact = inexact.or(exact.as_ref().err().copied().map(Limitation::Exact));
            let exact = exact.ok().flatten();
            let Interval { lower, upper } =
                exact.as_ref().map_or_else(|| probabilities.bounds(Optimum::Least).interval(), around);
            finding.least = Some(Least { bounds: Interval { lower, upper: upper.min(violation.upper) }, exact });
        }

        let wants_lasso = options.every_path || (holds == Holds::AlmostSurely && self.shows_lasso);
        let found = match holds {
            Holds::No if !options.brief => self.scheduled_counterexample(product, &prospects, &mut staying),
            Holds::AlmostSurely | Holds::Unknown if wants_lasso && !is_safety => {
                let at_risk = |node| !product.residual(node).is_decided() && prospects.at(node).has_any(Facts::AT_RISK);
                let lasso = staying.lasso(product.initial(), at_risk);
                lasso.map(|found| found.map(|(stem, cycle)| Trace::along(self.view.pts, stem, &cycle)))
            }
            _ => Ok(None),
        };
        let untraced = found.as_ref().err().copied();
        finding.counterexample = found.ok().flatten();
        if options.every_path && finding.counterexample.is_some() {
            finding.verdict = Verdict::Fail;
        }
        let undecided = (may_miss_decisions && is_open).then_some(Limitation::Automaton);
        let is_loose = |it: &Interval| !is_open && it.upper - it.lower > 1e-6 * it.upper.max(1e-300);
        let is_loose = is_loose(&violation) || finding.least.as_ref().is_some_and(|least| is_loose(&least.bounds));
        let unsolved = probabilities.shortage(is_loose).filter(|_| violation.lower < violation.upper || is_loose);
        let reasons = [limitation, prospects.limitation, untraced, undecided, inexact, unsolved];
        finding.limitation = reasons.into_iter().flatten().next().map(|reason| self.blame(reason));
        finding
    }

    /// The best way to where the formula is violated, or to a fair end component in which it can be.
    fn scheduled_counterexample<P: ResidualChain>(
        &self,
        product: &P,
        prospects: &Prospects,
        staying: &mut Staying<P>,
    ) -> Result<Option<Trace>, Limitation> {
        let is_violating = |node| prospects.at(node).has_any(Facts::VIOLATING);
        let through = |node| prospects.at(node).has_any(Facts::MAY_VIOLATE);
        let Some(mut path) = mdp::best_path(product.chain(), product.initial(), is_violating, through) else {
            return Ok(None);
        };
        let (onward, cycle) = match path.states.pop().filter(|&end| !product.residual(end).is_decided()) {
            None => Default::default(),
            Some(end) => match staying.lasso(end, |node| is_violating(node) && !product.residual(node).is_decided())? {
                Some(lasso) => lasso,
                None => return Ok(None),
            },
        };
        path.outcomes.extend(onward);
        Ok(Some(Trace::along(self.view.pts, path.outcomes, &cycle)))
    }
}
