//! Bounds the probability of an LTL formula without storing the product.
//!
//! Probability flows through the system in topological order, and only the states that it is about to pass hold a list
//! of residuals. That gives the same bounds as the stored product on a system without long cycles. Probability that
//! lingers in a cycle is counted as open.

use rustc_hash::FxHashMap;

use crate::analysis::closure::BYTES_PER_NODE;
use crate::analysis::components::for_each_component;
use crate::analysis::view::{Step, View};
use crate::analysis::{Bounds, Budget};
use crate::logic::buchi::{Residual, Residuals};
use crate::pts::{Chain, Graph, Interval, Probability, StateId};

/// The states of a cyclic component get this many turns in all, and each state at most [`MAX_ROUNDS`].
const PASSES: usize = 1 << 20;
const MAX_ROUNDS: usize = 1 << 10;
/// What is this many binary places below the probability that entered a cycle may stay in it.
const NEGLIGIBLE: i64 = 100;

type Share = (Residual, Probability);

pub(super) struct Streamed {
    pub bounds: Bounds,
    pub is_violated: bool,
    /// No probability to speak of was left in a cycle.
    pub is_tight: bool,
}

/// Carries probability through the system. Gives `None` if the budget runs out.
pub(super) fn follow(view: &View, residuals: &mut Residuals, budget: &Budget) -> Option<Streamed> {
    let pts = view.pts;
    budget.fits((BYTES_PER_NODE + 5) * pts.states()).ok()?;
    let mut order = Vec::new();
    for_each_component(
        pts,
        [pts.initial()],
        |_| true,
        |members| {
            order.extend((0..).zip(members).map(|(position, &member)| (member, position == 0)));
        },
    );
    let budget = budget.less(size_of_val(&*order));
    let mut poller = budget.poller();
    let (waiting, steps, bytes, merged, [violated, satisfied, open]) = Default::default();
    let mut flow = Flow { view, residuals, waiting, steps, bytes, merged, violated, satisfied, open };
    let start = [(flow.residuals.initial(), Probability::ONE)];
    flow.send(&start, Probability::ONE, view.entry(pts.initial()).map_or(Step::Unobserved, Step::One), pts.initial())?;

    let mut is_tight = true;
    for component in order.chunk_by(|_, &(_, is_first)| !is_first).rev() {
        let states = || component.iter().rev().map(|&(state, _)| state);
        let is_cycle = component.len() > 1 || pts.successors(component[0].0).contains(&component[0].0);
        let negligible = is_cycle.then(|| flow.mass(states()).lower().scaled(-NEGLIGIBLE));
        let is_drained = |flow: &Flow| negligible.is_none_or(|negligible| flow.mass(states()).lower() <= negligible);
        for _ in 0..(PASSES / component.len()).clamp(1, MAX_ROUNDS) {
            for state in states() {
                poller.spend(10 * flow.pass_on(state)?).and_then(|()| budget.fits(flow.bytes)).ok()?;
            }
            if is_drained(&flow) {
                break;
            }
        }
        if is_cycle {
            is_tight &= is_drained(&flow);
            flow.open += flow.mass(states());
            states().for_each(|state| _ = flow.take(state));
        }
    }
    let Flow { violated, satisfied, open, .. } = flow;
    let violation = Interval { lower: violated.interval().lower, upper: (violated + open).interval().upper };
    let bounds = Bounds { violation, progress: satisfied.interval().lower };
    Some(Streamed { bounds, is_violated: !violated.is_zero(), is_tight })
}

struct Flow<'a, 'r> {
    view: &'a View<'a>,
    residuals: &'a mut Residuals<'r>,
    /// The probability that waits in each state, by residual. A residual may repeat in a list.
    waiting: FxHashMap<StateId, Vec<Share>>,
    /// A cache of what each step makes of each residual, indexed by residual.
    steps: FxHashMap<Step, Vec<Option<Residual>>>,
    bytes: usize,
    /// Scratch space for summing shares by residual. It is all zero between uses.
    merged: Vec<Probability>,
    violated: Probability,
    satisfied: Probability,
    open: Probability,
}

impl Flow<'_, '_> {
    /// A share with its part of a list that grows by doubling, and of the table.
    const SHARE_BYTES: usize = 5 * size_of::<Share>();

    fn mass(&self, states: impl Iterator<Item = StateId>) -> Probability {
        states.filter_map(|state| self.waiting.get(&state)).flatten().map(|&(_, mass)| mass).sum()
    }

    /// Empties a state, and gives its shares with each residual once.
    fn take(&mut self, state: StateId) -> Vec<Share> {
        let mut shares = self.waiting.remove(&state).unwrap_or_default();
        self.bytes -= shares.len() * Self::SHARE_BYTES;
        shares.retain(|&(Residual(index), mass)| {
            self.merged.resize(self.merged.len().max(index as usize + 1), Probability::ZERO);
            let sum = &mut self.merged[index as usize];
            let is_first = sum.is_zero();
            *sum += mass;
            is_first
        });
        shares.iter_mut().for_each(|(residual, mass)| *mass = std::mem::take(&mut self.merged[residual.0 as usize]));
        shares
    }

    /// Passes a state's shares to its successors, and gives a measure of the work that took.
    fn pass_on(&mut self, state: StateId) -> Option<usize> {
        let (shares, pts) = (self.take(state), self.view.pts);
        let (distribution, targets) = (pts.distribution(state), pts.successors(state));
        if distribution.has_exit() {
            self.open += shares.iter().map(|&(_, mass)| mass).sum::<Probability>() * distribution.exit();
        } else if targets.iter().all(|&target| target == state)
            && let Step::One(letter) = self.view.step(state, state)
        {
            for &(residual, mass) in &shares {
                *if self.residuals.holds_on_repeated(residual, letter) {
                    &mut self.satisfied
                } else {
                    &mut self.violated
                } += mass;
            }
            return Some(shares.len());
        }
        for (outcome, &target) in targets.iter().enumerate().filter(|_| !shares.is_empty()) {
            self.send(&shares, distribution.probability(outcome), self.view.step(state, target), target)?;
        }
        Some(1 + shares.len() * targets.len())
    }

    fn send(&mut self, shares: &[Share], part: Probability, step: Step, target: StateId) -> Option<()> {
        let (known, waiting) = (self.steps.entry(step).or_default(), self.waiting.entry(target).or_default());
        waiting.reserve(shares.len());
        for &(residual, mass) in shares {
            let index = residual.0 as usize;
            if known.len() <= index {
                self.bytes += 2 * (index + 1 - known.len()) * size_of::<Option<Residual>>();
                known.resize(index + 1, None);
            }
            let next =
                known[index].or_else(|| step.letters().try_fold(residual, |now, it| self.residuals.step(now, it)).ok());
            known[index] = next;
            match next? {
                Residual::VIOLATED => self.violated += mass * part,
                Residual::SATISFIED => self.satisfied += mass * part,
                next => {
                    waiting.push((next, mass * part));
                    self.bytes += Self::SHARE_BYTES;
                }
            }
        }
        Some(())
    }
}
