//! Carries probability from the initial state to the goals, one component at a time.
//!
//! When a component's turn comes, its slots hold all the probability that will ever enter it.
//!
//! Every state and every goal has a slot that holds probability; see [`Layout`].

use std::mem::take;
use std::ops::Range;

use dashu_ratio::RBig;

use super::mass::Mass;
use super::part::Part;
use super::precomputation::Layout;
use super::{Endings, frugal};
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::solver::{self, Component, ComponentBuilder, Outflow, Scalar};
use crate::pts::{Chain, Probability, StateId, Wide};
use crate::support::cancel;

/// Components of up to this many states, such as a loop that draws again, are too common to set a solver up for. The
/// limit is low because the count of roundings grows fourfold with each state.
const TINY: usize = 4;

/// The probability of each goal, and a bound on the probability that could not be followed to its goal.
pub(super) fn bounded(chain: &impl Chain, layout: &Layout, budget: &Budget) -> (Endings<Probability>, Wide) {
    let mut flow = Flow::new(chain, layout);
    let budget = budget.less(flow.bytes());
    let mut unplaced = Probability::ZERO;
    for slots in layout.components() {
        if slots.len() == 1 {
            flow.pass_on(slots.start, |slot, share| *slot += share);
            continue;
        } else if slots.len() <= TINY {
            flow.pass_through(slots);
            continue;
        }
        unplaced += flow.pass_component(&slots, &budget);
    }
    (flow.endings(), unplaced.upper())
}

pub(super) fn exact(chain: &impl Chain, layout: &Layout, budget: &Budget) -> Result<Endings<RBig>, OverBudget> {
    let fixed_bytes = layout.bytes(chain) + layout.slots() * size_of::<RBig>();
    budget.fits(fixed_bytes)?;
    let mut flow = Flow::<_, RBig>::new(chain, layout);
    let mut poller = budget.poller();
    let mut digit_bytes = 0;
    for slots in layout.components() {
        budget.fits(fixed_bytes + digit_bytes)?;
        let budget = budget.less(fixed_bytes + digit_bytes);
        let freed: usize = flow.masses[slots.clone()].iter().map(Scalar::heap_bytes).sum();
        let mut work = 0;
        let mut add = |slot: &mut RBig, share: RBig| {
            digit_bytes -= slot.heap_bytes();
            *slot += share;
            digit_bytes += slot.heap_bytes();
            work += slot.cost();
        };
        if slots.len() == 1 {
            flow.pass_on(slots.start, &mut add);
        } else {
            let (component, destinations) = flow.component(&Part::Whole(slots.clone()), &budget)?;
            let leaving = solver::solve_exactly(&component, &budget.less(component.bytes()))?;
            destinations.iter().zip(leaving).for_each(|(&slot, share)| add(&mut flow.masses[slot as usize], share));
            flow.masses[slots.clone()].fill(RBig::ZERO);
        }
        if layout.state(slots.start).is_some() {
            digit_bytes -= freed;
        }
        poller.spend(work)?;
    }
    Ok(flow.endings())
}

/// Where the probability in a part leaves it, and the slot of each way out.
struct Solved {
    part: Part,
    outflow: Outflow,
    destinations: Vec<u32>,
}

struct Flow<'a, C, M> {
    chain: &'a C,
    layout: &'a Layout<'a>,
    masses: Vec<M>,
}

impl<'a, C: Chain, M: Mass> Flow<'a, C, M> {
    fn new(chain: &'a C, layout: &'a Layout) -> Self {
        let mut masses = vec![M::default(); layout.slots()];
        masses[layout.slot(chain.initial())] = M::ONE;
        Self { chain, layout, masses }
    }

    fn bytes(&self) -> usize {
        self.layout.bytes(self.chain) + size_of_val(&*self.masses)
    }

    /// Empties a state's slot into those of its other successors.
    #[inline]
    fn pass_on(&mut self, slot: usize, mut add: impl FnMut(&mut M, M)) {
        let (chain, layout) = (self.chain, self.layout);
        let Some(state) = layout.state(slot) else { return };
        let mut mass = take(&mut self.masses[slot]);
        if chain.successors(state).contains(&state) {
            let mut leaving = M::default();
            distribute(chain, layout, state, &M::ONE, |_, share| leaving += share);
            mass = mass / leaving;
        }
        distribute(chain, layout, state, &mass, |slot, share| add(&mut self.masses[slot], share));
    }

    /// The equations of a part, and the slot of each of its ways out.
    fn component(&self, part: &Part, budget: &Budget) -> Result<(Component<M>, Vec<u32>), OverBudget> {
        let states = || part.slots().filter_map(|slot| self.layout.state(slot));
        let transitions = states().map(|state| self.chain.successors(state).len()).sum();
        budget.fits(Component::<M>::bytes_for(part.len(), transitions))?;
        let mut builder = ComponentBuilder::new(part.len(), transitions);
        for (state, slot) in states().zip(part.slots()) {
            distribute(self.chain, self.layout, state, &M::ONE, |slot, share| match part.position(slot) {
                Some(position) => builder.add_move(position as u32, share),
                None => builder.add_exit(slot as u32, share),
            });
            builder.finish_state(self.masses[slot].clone());
        }
        Ok(builder.finish())
    }

    fn endings(mut self) -> Endings<M> {
        self.layout.goals().map(|(goal, slot)| (goal, take(&mut self.masses[slot]))).collect()
    }
}

impl<C: Chain> Flow<'_, C, Probability> {
    /// Without a deadline, draining gives up after this many transitions.
    const DRAIN_LIMIT: usize = 1 << 32;
    /// Draining stops when what is left is this many binary places below what entered.
    const DRAINED: i64 = 160;
    /// From this many transitions on, draining also stops if doubling its work takes away less than a tenth.
    const DRAIN_TRIAL: usize = 1 << 26;
    /// The frugal method has absolute errors, so it is used only if more than this binary place of what entered is left.
    const FRUGAL_PLACES: i64 = 20;
    const TRIAL_SWEEPS: usize = 8;
    /// A core of about this many states is solved even after the time is up.
    const SMALLEST_CORE: usize = 1000;

    /// Passes on as much of a component's probability as the budget allows, and returns a bound on what stays behind.
    ///
    /// If the whole component is too large to solve, its core is solved: the states with the lowest numbers. A search
    /// numbers states roughly as probability reaches them, so that is about as good as a smaller search. Under a
    /// deadline, cores are solved first, which costs about a seventh as much as the whole.
    fn pass_component(&mut self, slots: &Range<usize>, budget: &Budget) -> Probability {
        let sizes = |step: usize| {
            let shrunk = move |size: &usize| Some(size / step).filter(|&size| size >= Self::SMALLEST_CORE);
            std::iter::successors(shrunk(&slots.len()), shrunk).collect::<Vec<_>>()
        };
        let core = |flow: &Self, size| flow.solve(Part::core(flow.layout, slots, size), budget);
        let early = budget.deadline.and_then(|_| sizes(8).into_iter().rev().map_while(|size| core(self, size)).last());
        if let Some(whole) = self.solve(Part::Whole(slots.clone()), budget) {
            return self.deliver(whole);
        }
        let (entered, frugal_part) = (self.inside(slots), self.frugal_part(slots, budget));
        // A small core tells cheaply whether the probability stays in the first states, or spreads.
        let small = frugal_part.as_ref().map(|part| part.len() / 8).filter(|&size| size >= Self::SMALLEST_CORE);
        let early = early.or_else(|| core(self, small?));
        let solved = early.as_ref().map_or(0, |early| early.part.len());
        let mut unplaced = early.map_or(Probability::ZERO, |early| self.deliver(early));
        let frugally =
            frugal_part.filter(|part| part.len() > 2 * solved && self.lingers(slots, entered)).and_then(|part| {
                frugal::pass((self.chain, self.layout), &mut self.masses, &part, &budget.less(part.bytes()))
            });
        let is_worth_trying =
            |&size: &usize| size > solved + solved / 2 && (size < 2 * Self::SMALLEST_CORE || budget.check().is_ok());
        unplaced += frugally.unwrap_or_else(|| {
            let best = sizes(2).into_iter().filter(is_worth_trying).find_map(|size| core(self, size));
            best.map_or(Probability::ZERO, |best| self.deliver(best))
        });
        unplaced + self.drain(slots, budget)
    }

    /// Whether much of what `entered` a component is still in it, and some sweeps do little about that. Only then is the
    /// frugal method the best, since its errors are absolute.
    fn lingers(&mut self, slots: &Range<usize>, entered: Probability) -> bool {
        let mut sweep = || {
            (0..Self::TRIAL_SWEEPS).for_each(|_| _ = self.sweep(slots));
            self.inside(slots).lower()
        };
        let (before, after) = (sweep(), sweep());
        after > entered.lower().scaled(-Self::FRUGAL_PLACES) && after > before * Wide::from_f64(0.9)
    }

    /// Passes each state's probability on once, and returns the work.
    fn sweep(&mut self, slots: &Range<usize>) -> usize {
        let mut work = slots.len();
        for slot in slots.clone().rev() {
            self.pass_on(slot, |slot, share| {
                *slot += share;
                work += 1;
            });
        }
        work
    }

    fn inside(&self, slots: &Range<usize>) -> Probability {
        self.masses[slots.clone()].iter().copied().sum()
    }

    /// The largest part that the frugal method has room for, if memory is what the solvers have lacked.
    fn frugal_part(&self, slots: &Range<usize>, budget: &Budget) -> Option<Part> {
        budget.check().ok()?;
        let states = slots.clone().filter_map(|slot| self.layout.state(slot));
        let bytes = frugal::bytes(slots.len(), states.map(|state| self.chain.successors(state).len()).sum());
        let room = budget.memory as f64 / bytes as f64;
        // A core's size is met only roughly.
        let size = (0.8 * room * slots.len() as f64) as usize;
        match room {
            4.0.. => None,
            1.0.. => Some(Part::Whole(slots.clone())),
            _ => (size > Self::SMALLEST_CORE).then(|| Part::core(self.layout, slots, size)),
        }
    }

    fn solve(&self, part: Part, budget: &Budget) -> Option<Solved> {
        let (budget, is_small) = (budget.less(part.bytes()), part.len() < 2 * Self::SMALLEST_CORE);
        let solve = || {
            let (component, destinations) = self.component(&part, &budget).ok()?;
            Some(Solved {
                outflow: solver::bound(&component, &budget.less(component.bytes()).hurried())?,
                part,
                destinations,
            })
        };
        if is_small { solve() } else { budget.attempt(solve).ok()? }
    }

    /// Moves a solved part's probability to where it leaves, and returns a bound on what could not be placed.
    fn deliver(&mut self, Solved { part, outflow, destinations }: Solved) -> Probability {
        part.slots().for_each(|slot| self.masses[slot] = Probability::ZERO);
        destinations.iter().zip(outflow.leaving).for_each(|(&slot, share)| self.masses[slot as usize] += share);
        outflow.unplaced.into()
    }

    /// Empties a tiny component by elimination without subtraction.
    fn pass_through(&mut self, slots: Range<usize>) {
        let (chain, layout, size) = (self.chain, self.layout, slots.len());
        let states = || slots.clone().filter_map(|slot| layout.state(slot));
        // The last column holds the exits, and the last row what enters.
        let mut rows = [[Probability::ZERO; TINY + 1]; TINY + 1];
        rows[size][..size].copy_from_slice(&self.masses[slots.clone()]);
        for (row, state) in rows.iter_mut().zip(states()) {
            let column = |slot| if slots.contains(&slot) { slot - slots.start } else { size };
            distribute(chain, layout, state, &Probability::ONE, |slot, share| row[column(slot)] += share);
        }
        for pivot in 0..size {
            let leaving = rows[pivot];
            let rate: Probability = leaving[pivot + 1..=size].iter().copied().sum();
            for row in rows[pivot + 1..=size].iter_mut().filter(|row| !row[pivot].is_zero()) {
                let visits = row[pivot] / rate;
                row[pivot] = visits;
                (pivot + 1..=size).for_each(|column| row[column] += visits * leaving[column]);
            }
        }
        let mut visits = rows[size];
        for pivot in (0..size).rev() {
            let at_pivot = visits[pivot];
            (0..pivot).for_each(|earlier| visits[earlier] += at_pivot * rows[pivot][earlier]);
        }
        for (state, visits) in states().zip(&visits) {
            // What goes to the component's own slots is never read again.
            distribute(chain, layout, state, visits, |slot, share| self.masses[slot] += share);
        }
    }

    /// The last resort, which needs no memory: passes probability round the component, and returns what is still in it.
    /// What has left is a lower bound for each goal, and adding what is still inside gives an upper bound.
    fn drain(&mut self, slots: &Range<usize>, budget: &Budget) -> Probability {
        let negligible = self.inside(slots).lower().scaled(-Self::DRAINED);
        let mut poller = budget.poller();
        let (mut total_work, mut next_review, mut reviewed) = (0, Self::DRAIN_TRIAL, None);
        loop {
            let work = self.sweep(slots);
            total_work += work;
            let left = self.inside(slots);
            if left.lower() <= negligible || total_work > Self::DRAIN_LIMIT || poller.spend(work).is_err() {
                return left;
            } else if total_work >= next_review {
                if reviewed.replace(left.lower()).is_some_and(|earlier| left.lower() > earlier * Wide::from_f64(0.9)) {
                    return left;
                }
                next_review = 2 * total_work;
            }
        }
    }
}

/// Gives `receive` the slot and the share of each way to leave a state.
#[inline]
pub(super) fn distribute<M: Mass>(
    chain: &impl Chain,
    layout: &Layout,
    state: StateId,
    mass: &M,
    mut receive: impl FnMut(usize, M),
) {
    let (distribution, targets) = (chain.distribution(state), chain.successors(state));
    cancel::point(10 * (1 + targets.len()));
    mass.split(distribution, |outcome, share| {
        if targets[outcome] != state {
            receive(layout.slot(targets[outcome]), share);
        }
    });
    if distribution.has_exit() {
        receive(layout.exit_slot(state), mass.exit_share(distribution));
    }
}
