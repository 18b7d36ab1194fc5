//! Finds the path that shows why a CTL formula holds or fails, once its subformulas are labelled.
//!
//! A path is only extended through nodes where the labels say that the claim it shows is true.

use bitvec::vec::BitVec;

use super::{Claim, Degree, Labeller, Operator};
use crate::analysis::closure::{self, is_cycle};
use crate::analysis::components::for_each_component;
use crate::analysis::path::{Path, most_probable_path};
use crate::analysis::{Trace, Verdict, mdp};
use crate::pts::{Chain, Graph, Probability, StateId};

/// A counterexample or a witness under construction.
struct Evidence {
    end: StateId,
    stem: Vec<u32>,
    cycle: Vec<u32>,
}

impl Labeller<'_> {
    /// A path for the claim that is `shown` in the first observed state, if a single path can show it.
    pub(super) fn trace(&self, shown: Claim, verdict: Verdict) -> Option<Trace> {
        let mut evidence = Evidence { end: self.observed.chain.initial(), stem: Vec::new(), cycle: Vec::new() };
        self.go(&mut evidence, &self.passed, shown)?;
        // The way to the first state is worth showing if there were choices, or if it is all there is to see.
        let suffices = !evidence.stem.is_empty() || matches!(self.operator(shown), Operator::Propositional);
        let is_shown = self.explain(&mut evidence, shown).is_some() || (suffices && verdict == Verdict::Fail);
        is_shown.then(|| Trace::along(self.view.pts, evidence.stem, &evidence.cycle))
    }

    /// Extends a path that ends where `claim` is at least partly true, to show why it holds. Gives `None` if no single path can show
    /// that.
    fn explain(&self, evidence: &mut Evidence, claim: Claim) -> Option<()> {
        let passable = |through| self.set(through, Degree::Certain).nodes | &self.passed;
        let goal = match (self.operator(claim), claim.positive) {
            (Operator::Or(operands), positive) => {
                let mut reasons = operands.iter().map(|&operand| if positive { operand } else { !operand });
                let end = evidence.end.index();
                return reasons.find_map(|reason| {
                    self.set(reason, Degree::Partial).nodes[end].then(|| self.explain(evidence, reason))?
                });
            }
            (&Operator::ExistsNext(goal), true) => {
                let leading_there = self.first_observed(&self.set(goal, Degree::Partial));
                let step = self.likeliest_step(evidence.end, &leading_there)?;
                self.extend(evidence, &step);
                self.go(evidence, &self.passed, goal);
                goal
            }
            (&Operator::ExistsUntil(through, goal), true) => {
                self.go(evidence, &passable(through), goal).map(|()| goal)?
            }
            (&Operator::ExistsAlways(through), true) if self.view.has_scheduling_points => {
                return self.circle_fairly(evidence, &passable(through));
            }
            (&Operator::ExistsAlways(through), true) => return self.circle(evidence, &passable(through)),
            _ => return None,
        };
        if self.set(goal, Degree::Partial).nodes[evidence.end.index()] {
            self.explain(evidence, goal);
        }
        Some(())
    }

    /// Takes the most probable way to where `goal` is at least partly true.
    fn go(&self, evidence: &mut Evidence, through: &BitVec, goal: Claim) -> Option<()> {
        let path = self.path(evidence.end, through, &self.set(goal, Degree::Partial).nodes)?;
        self.extend(evidence, &path);
        Some(())
    }

    /// Takes the most probable way to a cycle within `through`, and goes round it.
    fn circle(&self, evidence: &mut Evidence, through: &BitVec) -> Option<()> {
        let chain = &self.observed.chain;
        let mut on_cycle = BitVec::repeat(false, chain.states());
        for_each_component(
            chain,
            [evidence.end],
            |node| through[node.index()],
            |members| {
                let is_cycle = is_cycle(chain, members);
                members.iter().for_each(|member| on_cycle.set(member.index(), is_cycle));
            },
        );
        let stem = self.path(evidence.end, through, &on_cycle)?;
        self.extend(evidence, &stem);
        let mut knot = BitVec::repeat(false, chain.states());
        knot.set(evidence.end.index(), true);
        let away = self.likeliest_step(evidence.end, &closure::until(chain, through, &knot, false))?;
        let back = self.path(away.states[1], through, &knot)?;
        evidence.cycle = self.observed.outcomes(&away).chain(self.observed.outcomes(&back)).collect();
        Some(())
    }

    /// Takes the most probable way to a fair cycle within `through`, and goes round it.
    fn circle_fairly(&self, evidence: &mut Evidence, through: &BitVec) -> Option<()> {
        let (mut components, mut on_cycle) = (Vec::new(), BitVec::repeat(false, through.len()));
        self.for_each_fair([evidence.end], through, |members| components.push(members.to_vec())).ok()?;
        components.iter().flatten().for_each(|member| on_cycle.set(member.index(), true));
        let stem = self.path(evidence.end, through, &on_cycle)?;
        self.extend(evidence, &stem);
        let component = components.iter().find(|members| members.contains(&evidence.end))?;
        let cycle = mdp::fair_cycle(&self.observed.chain, component, evidence.end, 0, |_, _| true)?;
        evidence.cycle = self.observed.outcomes(&cycle).collect();
        Some(())
    }

    fn path(&self, from: StateId, through: &BitVec, goal: &BitVec) -> Option<Path> {
        let (goal, through) = (|node: StateId| goal[node.index()], |node: StateId| through[node.index()]);
        match self.view.has_scheduling_points {
            true => mdp::best_path(&self.observed.chain, from, goal, through),
            false => most_probable_path(&self.observed.chain, from, goal, through),
        }
    }

    fn likeliest_step(&self, from: StateId, goal: &BitVec) -> Option<Path> {
        let chain = &self.observed.chain;
        let probability = |outcome| -> Probability { chain.distribution(from).probability(outcome) };
        let ways = chain.successors(from).iter().enumerate().filter(|(_, target)| goal[target.index()]);
        let (outcome, &target) = ways.rev().max_by_key(|&(outcome, _)| probability(outcome).lower())?;
        Some(Path { states: vec![from, target], outcomes: vec![outcome as u32], probability: probability(outcome) })
    }

    fn extend(&self, evidence: &mut Evidence, path: &Path) {
        evidence.stem.extend(self.observed.outcomes(path));
        evidence.end = path.states[path.states.len() - 1];
    }
}
