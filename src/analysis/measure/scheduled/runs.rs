//! A decision process in which every measure is the expected payoff of the node at which a run stops.
//!
//! A node pairs a state with what a formula and a condition still ask, and with the total of a reward so far. Two
//! additions make the optimum of a payoff that of the measure over all fair schedulers:
//!
//! - In each fair end component, the scheduler may stop the run, which stands for staying there forever. No other way of
//!   going on forever is of use to it.
//! - A run that violates the condition starts again. What it is paid in the end is then the expectation under the
//!   condition.

use std::sync::LazyLock;

use bitvec::vec::BitVec;

use super::optimum::{Gains, Solver, Steps};
use crate::analysis::ltl::{can_stay_with, with_residuals};
use crate::analysis::mdp::{EndComponents, Optimum, Runs as Staying, Table, best_path};
use crate::analysis::measure::units::{Total, Units};
use crate::analysis::measure::{Enclosure, Extended};
use crate::analysis::product::{Pair, Pairs, Product};
use crate::analysis::property::number_atoms;
use crate::analysis::view::View;
use crate::analysis::{Budget, Limitation, Options, OverBudget, Trace, closure};
use crate::logic::Formula;
use crate::logic::buchi::{Exhausted, Letter, Residual, Residuals};
use crate::pts::{AtomId, Chain, Distribution, Graph, Pts, Rewards, StateId, StateKind, ThreadId, Weights, WeightsId};
use crate::support::numbering::Numbering;

/// The choices between going on and up to three ways of staying forever, by the number of those.
static FORKS: LazyLock<[Distribution; 4]> = LazyLock::new(|| {
    std::array::from_fn(|stays| Distribution::new(Weights::Schedule(vec![ThreadId::NONE; 1 + stays].into())))
});

/// The positions of the formulas that are followed. Without a formula, only the condition is ever satisfied.
const WITH_FORMULA: usize = 0;
const WITHOUT_FORMULA: usize = 1;
const CONDITION: usize = 2;

/// What a node takes here, apart from its row.
const BYTES_PER_NODE: usize = size_of::<Pair>() + 4 * size_of::<u32>();

/// What is known of a run besides its state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Tag {
    /// Of the condition with the formula, of the condition with its negation, and of the condition alone.
    residuals: [Residual; 3],
    /// With the reward of the node's own state. `None` once it is above the cap.
    pub total: Option<Total>,
    /// The run is in a final state, or stays in an end component forever.
    pub is_over: bool,
    /// Something in the end component in which the run stays has a reward.
    pub may_earn_forever: bool,
}

impl Tag {
    /// The tag numbered 0, which all runs that violate the condition share.
    const REJECTED: Self =
        Self { residuals: [Residual::VIOLATED; 3], total: Some(0), is_over: true, may_earn_forever: false };

    /// Known only once the condition is satisfied.
    pub fn satisfies_formula(self) -> Option<bool> {
        let [with, without] = [WITH_FORMULA, WITHOUT_FORMULA].map(|it| self.residuals[it] == Residual::SATISFIED);
        (with || without).then_some(with)
    }

    pub fn is_accepted(self) -> bool {
        self.residuals[CONDITION] == Residual::SATISFIED
    }

    pub fn is_rejected(self) -> bool {
        self.residuals[CONDITION] == Residual::VIOLATED
    }
}

/// What the nodes keep track of.
#[derive(Clone, Copy)]
pub(super) struct Tracking<'a> {
    pub pts: &'a Pts,
    pub options: Options,
    pub formula: Option<&'a Formula<AtomId>>,
    pub condition: Option<&'a Formula<AtomId>>,
    /// A reward, and the greatest total that is told apart from larger ones.
    pub reward: Option<(&'a Rewards, &'a Units, Total)>,
}

pub(super) struct Runs<'p> {
    pub pts: &'p Pts,
    pairs: Vec<Pair>,
    tags: Numbering<Tag>,
    /// A node at which the run is over has no row, unless the run starts again.
    pub process: Table<'p>,
    /// The nodes whose row is one of the [`FORKS`], and no step of the system.
    forks: BitVec,
}

impl<'p> Tracking<'p> {
    pub fn runs(&self, budget: &Budget) -> Result<Runs<'p>, Limitation> {
        let condition = self.condition.cloned().unwrap_or(Formula::Constant(true));
        let joint =
            |own: Option<_>| own.map_or(Formula::Constant(false), |own| Formula::And(vec![own, condition.clone()]));
        let negation = self.formula.map(|formula| Formula::Not(formula.clone().into()));
        let (atoms, all) = number_atoms(&Formula::And(vec![joint(self.formula.cloned()), joint(negation), condition]));
        let view = &View::new(self.pts, &atoms, self.options.program);
        with_residuals(view, &all.operands(), budget, |automata| {
            let mut tags = Numbering::default();
            tags.number(Tag::REJECTED);
            let product = self.product(view, automata, &mut tags, budget)?;
            let budget = budget.less(product.bytes());
            budget.fits(product.bytes() + product.states() * BYTES_PER_NODE)?;
            let (mut stays, mut outcome) = (Vec::new(), Ok(()));
            let mut components = EndComponents::new(&product, Staying::Probable, &budget);
            components.for_each_fair(
                [product.initial()],
                |_| true,
                |members| {
                    let found =
                        outcome.and_then(|()| self.ways_to_stay((view, automata), (&product, members), &tags, &budget));
                    outcome = found
                        .map(|ways| stays.extend(ways.into_iter().map(|tag| (members[0], tags.number(tag) as u32))));
                },
            )?;
            stays.sort_unstable();
            outcome.map(|()| Runs::new(self.pts, &product, tags, &stays))
        })
    }

    /// The tags with which a scheduler can make the runs end up that stay in a fair end component.
    fn ways_to_stay(
        &self,
        (view, automata): (&View, &mut [Residuals]),
        (product, members): (&Product, &[StateId]),
        tags: &Numbering<Tag>,
        budget: &Budget,
    ) -> Result<Vec<Tag>, Limitation> {
        let tag = |node| tags[product.pair(node).tag as usize];
        let pays =
            |(rewards, ..): (&Rewards, _, _)| members.iter().any(|&it| rewards.pays(self.pts, product.pair(it).state));
        let staying = Tag { is_over: true, may_earn_forever: self.reward.is_some_and(pays), ..tag(members[0]) };
        let satisfiable = if self.formula.is_some() { &[WITH_FORMULA, WITHOUT_FORMULA][..] } else { &[CONDITION] };
        let mut ways = Vec::new();
        for (index, truth) in satisfiable.iter().map(|&index| (index, true)).chain([(CONDITION, false)]) {
            let parts = |node| (product.pair(node).state, tag(node).residuals[index]);
            if can_stay_with(truth, (view, &mut automata[index]), (product, members), parts, budget)? {
                let residuals = std::array::from_fn(|it| decided(it == index || it == CONDITION));
                ways.push(if truth { Tag { residuals, ..staying } } else { Tag::REJECTED });
            }
        }
        Ok(ways)
    }

    fn product(
        &self,
        view: &View,
        automata: &mut [Residuals],
        tags: &mut Numbering<Tag>,
        budget: &Budget,
    ) -> Result<Product<'p>, Limitation> {
        let (pts, start) = (self.pts, self.pts.initial());
        let before =
            Tag { residuals: std::array::from_fn(|index| automata[index].initial()), is_over: false, ..Tag::REJECTED };
        let first = self.enter(view, automata, before, view.entry(start).into_iter(), start)?;
        let (initial, mut exhausted) = (Pair { state: start, tag: tags.number(first) as u32 }, false);
        let product = Product::build(pts, Pairs::new(pts.states(), budget.memory), initial, budget, |pair, row| {
            let tag = tags[pair.tag as usize];
            if tag.is_over || tag.is_accepted() && tag.satisfies_formula().is_some() {
                return Some(WeightsId::NONE);
            }
            for (outcome, &target) in pts.successors(pair.state).iter().enumerate() {
                let earned = self.reward.and_then(|(rewards, units, _)| {
                    Some(units.of(*rewards.of_outcomes(pts, pair.state).get(outcome)?))
                });
                let before = Tag { total: tag.total.map(|total| total + earned.unwrap_or(0)), ..tag };
                let next = self.enter(view, automata, before, view.step(pair.state, target).letters(), target);
                exhausted = next.is_err();
                match tags.number(next.ok()?) as u32 {
                    0 => row.add_sink(0),
                    next => row.add(target, next),
                }
            }
            Some(pts.weights_id(pair.state))
        });
        match product.cut_short {
            _ if exhausted => Err(Limitation::Automaton),
            Some(reason) => Err(reason.into()),
            None => Ok(product),
        }
    }

    /// The tag after a step that shows these letters.
    fn enter(
        &self,
        view: &View,
        automata: &mut [Residuals],
        mut tag: Tag,
        letters: impl Iterator<Item = Letter>,
        target: StateId,
    ) -> Result<Tag, Exhausted> {
        for letter in letters {
            for (residual, automaton) in tag.residuals.iter_mut().zip(&mut *automata).filter(|it| !it.0.is_decided()) {
                *residual = automaton.step(*residual, letter)?;
            }
        }
        tag.is_over = self.pts.kind(target) == StateKind::Final;
        for (residual, automaton) in tag.residuals.iter_mut().zip(automata).filter(|_| tag.is_over) {
            *residual = decided(automaton.holds_on_repeated(*residual, view.observation(target).letter));
        }
        if let Some((rewards, units, cap)) = self.reward {
            tag.total = tag.total.map(|total| total + units.of(rewards.of_state(target))).filter(|&total| total <= cap);
        }
        Ok(if tag.is_rejected() { Tag::REJECTED } else { tag })
    }
}

fn decided(holds: bool) -> Residual {
    if holds { Residual::SATISFIED } else { Residual::VIOLATED }
}

/// What the runs that satisfy the condition are paid.
#[derive(Clone, Copy)]
pub(super) struct Payoff<'a> {
    pub amounts: &'a [Extended],
    /// The position in `amounts` of what every run through a node is paid, if that is known there.
    pub at: &'a dyn Fn(StateId) -> Option<usize>,
    pub steps: Option<Steps<'a>>,
}

impl<'p> Runs<'p> {
    /// Each of `stays` is a node of a fair end component, in ascending order, with the tag of one way to stay there.
    fn new(pts: &'p Pts, product: &Product, tags: Numbering<Tag>, stays: &[(StateId, u32)]) -> Self {
        let (pairs, process, forks) = Default::default();
        let mut runs = Self { pts, pairs, tags, process, forks };
        let knots = || stays.chunk_by(|one, other| one.0 == other.0);
        runs.forks.resize(product.states() + stays.len() + knots().count(), false);
        let (mut added, mut waiting) = ((product.states() as u32..).map(StateId), knots().peekable());
        for node in closure::nodes(product) {
            if let Some(ways) = waiting.next_if(|ways| ways[0].0 == node) {
                runs.forks.set(node.index(), true);
                runs.push(product.pair(node), &FORKS[ways.len()], added.by_ref().take(1 + ways.len()));
            } else {
                runs.push_step(product.pair(node), product.successors(node));
            }
        }
        for ways in knots() {
            let knot = ways[0].0;
            runs.push_step(product.pair(knot), product.successors(knot));
            ways.iter().for_each(|&(_, tag)| runs.push_step(Pair { tag, ..product.pair(knot) }, &[]));
        }
        runs
    }

    fn push_step(&mut self, pair: Pair, targets: &[StateId]) {
        let (weights, targets) = match targets {
            _ if pair.tag == 0 => (WeightsId::CERTAIN, &[self.process.initial()][..]),
            [] => (WeightsId::NONE, targets),
            _ => (self.pts.weights_id(pair.state), targets),
        };
        self.push(pair, &self.pts.distributions()[weights.0 as usize], targets.iter().copied());
    }

    fn push(&mut self, pair: Pair, distribution: &'p Distribution, targets: impl Iterator<Item = StateId>) {
        self.pairs.push(pair);
        self.process.push_row(distribution, targets);
    }

    pub fn bytes(&self) -> usize {
        self.pairs.len() * BYTES_PER_NODE + self.process.bytes()
    }

    /// The state of a node that is not rejected.
    #[inline]
    pub fn state(&self, node: StateId) -> StateId {
        self.pairs[node.index()].state
    }

    #[inline]
    pub fn tag(&self, node: StateId) -> Tag {
        self.tags[self.pairs[node.index()].tag as usize]
    }

    /// Whether a node's row is a step of the system.
    pub fn is_step(&self, node: StateId) -> bool {
        !self.forks[node.index()] && !self.tag(node).is_over
    }

    /// The nodes at which a run that may satisfy the condition is over or takes an exit.
    pub fn last_nodes(&self) -> impl Iterator<Item = StateId> {
        closure::nodes(&self.process).filter(|&node| self.process.distribution(node).has_exit())
    }

    /// The optimal expectation of a payoff, if each run of which that is not known gets `open`.
    pub fn optimum(
        &self,
        payoff: Payoff,
        open: &Extended,
        optimum: Optimum,
        solver: Solver,
    ) -> Result<Enclosure, OverBudget> {
        let stop = &|node| self.stop(payoff, node);
        let endless = if optimum == Optimum::Least { &Extended::Infinity } else { &Extended::ZERO };
        let gains = Gains { payoffs: payoff.amounts, stop, exit: open, endless, steps: payoff.steps };
        Solver { budget: solver.budget.less(self.bytes()), ..solver }.optimum(&self.process, &gains, optimum)
    }

    fn stop(&self, payoff: Payoff, node: StateId) -> Option<usize> {
        self.tag(node).is_accepted().then(|| (payoff.at)(node)).flatten()
    }

    /// Whether some run that may satisfy the condition has no known payoff.
    pub fn is_open(&self, payoff: Payoff) -> bool {
        self.last_nodes().any(|node| self.stop(payoff, node).is_none())
    }

    /// Bounds on the optimal expectation of a payoff that lies in the `range`. A run that may or may not satisfy the
    /// condition moves the expectation furthest if it does so and is paid an end of that range.
    pub fn bounds(
        &self,
        payoff: Payoff,
        range: &Enclosure,
        optimum: Optimum,
        solver: Solver,
    ) -> Result<Enclosure, OverBudget> {
        let low = self.optimum(payoff, &range.lower, optimum, solver)?;
        if range.lower == range.upper || !self.is_open(payoff) {
            return Ok(low);
        }
        Ok(Enclosure { upper: self.optimum(payoff, &range.upper, optimum, solver)?.upper, ..low })
    }

    /// Bounds on the optimal probability of the runs for which `holds` is true at some node. Where it is false, it stays so.
    pub fn probability(
        &self,
        holds: impl Fn(StateId) -> Option<bool>,
        optimum: Optimum,
        solver: Solver,
    ) -> Result<Enclosure, OverBudget> {
        let payoff = Payoff { amounts: &Extended::BITS, at: &|node| holds(node).map(usize::from), steps: None };
        let Enclosure { lower, upper } = self.bounds(payoff, &Enclosure::PROBABILITY, optimum, solver)?;
        Ok(Enclosure { lower, upper: upper.min(Extended::ONE) })
    }

    /// The most probable run to a goal, with the node at which it ends.
    pub fn example(&self, is_goal: impl Fn(StateId) -> bool) -> Option<(Trace, StateId)> {
        let path = best_path(&self.process, self.process.initial(), is_goal, |node| !self.tag(node).is_over)?;
        let steps = path.states.iter().zip(&path.outcomes).filter(|&(&node, _)| self.is_step(node));
        Some((Trace::along(self.pts, steps.map(|(_, &outcome)| outcome).collect(), &[]), *path.states.last()?))
    }
}
