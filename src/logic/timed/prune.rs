//! Drops transitions that no accepting run takes, by two cheap arguments that often leave no zone to search.
//!
//! Both arguments over-approximate the runs, so the accepted language stays the same.

use std::collections::VecDeque;

use super::automaton::Location;
use super::cycles::{Arc, Cycles};
use super::plain::Plain;
use super::zone::Zone;
use crate::support::meter::{Meter, Spent};

/// How often the zone of a location grows before it is widened.
const JOINS_BEFORE_WIDENING: usize = 8;
/// How often each transition may be tried, on average.
const PASSES: usize = 64;

pub fn prune(plain: &mut Plain, meter: &Meter) -> Result<(), Spent> {
    drop_dead_locations(plain, meter)?;
    let effort = PASSES * plain.transitions.len() * (1 + plain.clocks).pow(2);
    if let Some(is_enabled) = meter.ration(effort as u64, || enabled(plain, meter))? {
        let mut is_enabled = is_enabled.into_iter();
        plain.transitions.retain(|_| is_enabled.next() == Some(true));
        drop_dead_locations(plain, meter)?;
    }
    Ok(())
}

/// Drops the transitions into locations that have no accepting run whatever the clocks show.
fn drop_dead_locations(plain: &mut Plain, meter: &Meter) -> Result<(), Spent> {
    let arcs = plain.transitions.iter().enumerate();
    let arcs = arcs.map(|(transition, it)| Arc { from: it.from.0, to: it.to.0, transition, is_exact: false });
    let locations = (0..plain.accepting.len()).map(Location).collect();
    let is_live = Cycles::new(plain, locations, arcs.collect(), meter)?.live_nodes();
    plain.transitions.retain(|transition| is_live[transition.to.0]);
    Ok(())
}

/// For each transition, whether it can be taken from one zone around all values that reach its source.
fn enabled(plain: &Plain, meter: &Meter) -> Result<Vec<bool>, Spent> {
    let (horizons, locations) = (plain.horizons(meter)?, plain.accepting.len());
    let (mut hulls, mut joins, mut is_pending) = (vec![None; locations], vec![0; locations], vec![false; locations]);
    plain.initial.iter().for_each(|location| hulls[location.0] = Some(Zone::origin(plain.clocks)));
    let (mut pending, mut is_enabled) = (VecDeque::from(plain.initial.clone()), vec![false; plain.transitions.len()]);
    while let Some(from) = pending.pop_front() {
        is_pending[from.0] = false;
        for number in plain.leaving(from) {
            meter.tick((1 + plain.clocks).pow(2))?;
            let (transition, to) = (&plain.transitions[number], plain.transitions[number].to);
            let Some(zone) = hulls[from.0].as_ref().and_then(|hull| hull.after(transition, &horizons[to.0])) else {
                continue;
            };
            is_enabled[number] = true;
            match &mut hulls[to.0] {
                Some(hull) if hull.includes(&zone) => continue,
                Some(hull) => hull.join(&zone, joins[to.0] > JOINS_BEFORE_WIDENING),
                none => *none = Some(zone),
            }
            joins[to.0] += 1;
            if !std::mem::replace(&mut is_pending[to.0], true) {
                pending.push_back(to);
            }
        }
    }
    Ok(is_enabled)
}
