//! Empties a part of a component with a third of the memory that the solvers need, and with absolute errors only.
//!
//! The visits are estimated in `f64`, and nothing trusts the estimate. Where it sends more out of a state than comes in,
//! probability has been made up. No exit can get more of that than there is, so each gets at least its estimate less the
//! total that was made up. What these lower bounds leave of the probability that entered stays unplaced.

use rustc_hash::FxHashMap;

use super::flow::distribute;
use super::part::Part;
use super::precomputation::Layout;
use crate::analysis::budget::Budget;
use crate::analysis::solver::{self, ComponentBuilder};
use crate::pts::{Chain, Probability, StateId, Wide};

/// The memory that [`pass`] takes.
pub(super) fn bytes(states: usize, transitions: usize) -> usize {
    (12 * transitions + 104 * states).max(24 * transitions + 64 * states)
}

/// Moves a part's probability to where it leaves, and returns a bound on what could not be placed. If that would be more
/// than a sixteenth, or the budget is too small, it changes nothing.
pub(super) fn pass(
    (chain, layout): (&impl Chain, &Layout),
    masses: &mut [Probability],
    part: &Part,
    budget: &Budget,
) -> Option<Probability> {
    let states = || part.slots().filter_map(|slot| layout.state(slot));
    let transitions = states().map(|state| chain.successors(state).len()).sum();
    budget.fits(bytes(part.len(), transitions)).ok()?;
    let entered: Probability = part.slots().map(|slot| masses[slot]).sum();
    // Scaling keeps a part that is rarely entered within the range of `f64`.
    let scale = Some(entered.lower()).filter(|it| !it.is_zero())?.magnitude();
    let estimate = || {
        let mut builder = ComponentBuilder::new(part.len(), transitions);
        for (state, slot) in states().zip(part.slots()) {
            distribute(chain, layout, state, &Probability::ONE, |slot, share| match part.position(slot) {
                Some(position) => builder.add_move(position as u32, share.approximate()),
                None => builder.add_exit(0, share.approximate()),
            });
            builder.finish_state(masses[slot].lower().scaled(-scale).floor());
        }
        let estimate = solver::estimate_visits(builder.finish().0, &budget.hurried());
        let visits = estimate.iter().map(|&visits| Wide::from_f64(visits).scaled(scale));
        least_leaving((chain, layout), masses, part, states().zip(visits))
    };
    let leaving = budget.attempt(estimate).ok()?;
    let placed = leaving.iter().fold(Wide::ZERO, |sum, &(_, mass)| sum + mass);
    let unplaced = entered.upper().saturating_sub(placed).inflated(1);
    (unplaced < entered.lower().scaled(-4)).then(|| {
        part.slots().for_each(|slot| masses[slot] = Probability::ZERO);
        leaving.into_iter().for_each(|(slot, mass)| masses[slot] += mass.into());
        unplaced.into()
    })
}

/// What provably leaves for each slot outside the part, given any estimate of the visits to each of its states.
fn least_leaving(
    (chain, layout): (&impl Chain, &Layout),
    masses: &[Probability],
    part: &Part,
    visits: impl Iterator<Item = (StateId, Wide)>,
) -> Vec<(usize, Wide)> {
    let mut inflows: Vec<_> = part.slots().map(|slot| masses[slot]).collect();
    let (mut outflows, mut leaving) = (Vec::with_capacity(part.len()), FxHashMap::<_, Probability>::default());
    for (state, visits) in visits {
        let mut outflow = Probability::ZERO;
        distribute(chain, layout, state, &Probability::from(visits), |slot, share| {
            outflow += share;
            match part.position(slot) {
                Some(position) => inflows[position] += share,
                None => *leaving.entry(slot).or_default() += share,
            }
        });
        outflows.push(outflow.upper());
    }
    let excess =
        outflows.iter().zip(inflows).map(|(outflow, inflow)| outflow.saturating_sub(inflow.lower()).inflated(1));
    let made_up = excess.map(Probability::from).sum::<Probability>().upper();
    leaving.into_iter().map(|(slot, mass)| (slot, mass.lower().saturating_sub(made_up))).collect()
}
