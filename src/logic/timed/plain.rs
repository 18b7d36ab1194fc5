//! The form of a timed automaton that the algorithms run on, whose guards are conjunctions over whole numbers.
//!
//! An edge becomes one transition for each disjunct of its guard.

use super::automaton::{Automaton, Letter, Location};
use super::guard::{Clock, Cut};
use crate::support::meter::{Meter, Spent};

/// The `until` of a clock that has no upper bound.
pub const ENDLESS: i64 = i64::MAX;

/// A clock must lie between two cuts, each written as a number by the rule that [`Plain::new`] was given.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub clock: Clock,
    pub from: i64,
    pub until: i64,
}

#[derive(Clone, Debug)]
pub struct Transition {
    /// The edge of the automaton whose guard has this conjunction.
    pub edge: usize,
    pub from: Location,
    pub to: Location,
    pub letter: Letter,
    pub limits: Vec<Limit>,
    pub resets: Vec<Clock>,
}

impl Transition {
    /// The clocks that have an upper bound.
    pub fn bounded(&self) -> impl Iterator<Item = Clock> {
        self.limits.iter().filter(|limit| limit.until != ENDLESS).map(|limit| limit.clock)
    }
}

/// The largest lower and upper bounds that a clock can meet before it is reset. Each is 0 if there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Horizon {
    pub lower: i64,
    pub upper: i64,
}

#[derive(Debug)]
pub struct Plain {
    pub clocks: usize,
    pub initial: Vec<Location>,
    pub accepting: Vec<bool>,
    /// Sorted by source location.
    pub transitions: Vec<Transition>,
}

impl Plain {
    /// `place` must keep the order of cuts, and give 0 for the one just before 0.
    pub fn new(automaton: &Automaton, place: impl Fn(&Cut) -> i64, meter: &Meter) -> Result<Self, Spent> {
        let mut transitions = Vec::new();
        for (index, edge) in automaton.edges.iter().enumerate() {
            for window in edge.guard.windows(meter)? {
                let limits = window.into_iter().map(|(clock, stretch)| Limit {
                    clock,
                    from: place(&stretch.from),
                    until: stretch.until.as_ref().map_or(ENDLESS, &place),
                });
                let (limits, resets) = (limits.collect(), edge.resets.clone());
                transitions.push(Transition {
                    edge: index,
                    from: edge.from,
                    to: edge.to,
                    letter: edge.letter,
                    limits,
                    resets,
                });
            }
        }
        transitions.sort_by_key(|transition| transition.from);
        let (initial, accepting) = (automaton.initial.clone(), automaton.accepting.clone());
        Ok(Self { clocks: automaton.clocks.len(), initial, accepting, transitions })
    }

    /// The numbers of the transitions that leave `location`.
    pub fn leaving(&self, location: Location) -> std::ops::Range<usize> {
        let start = |location: usize| self.transitions.partition_point(|transition| transition.from.0 < location);
        start(location.0)..start(location.0 + 1)
    }

    /// The horizon of each clock in each location, indexed by location and then by clock.
    pub fn horizons(&self, meter: &Meter) -> Result<Vec<Vec<Horizon>>, Spent> {
        let mut horizons = vec![vec![Horizon::default(); self.clocks]; self.accepting.len()];
        let mut entering = vec![Vec::new(); self.accepting.len()];
        let widen = |horizon: &mut Horizon, lower: i64, upper: i64| {
            let wider = Horizon { lower: horizon.lower.max(lower), upper: horizon.upper.max(upper) };
            std::mem::replace(horizon, wider) != wider
        };
        for transition in &self.transitions {
            entering[transition.to.0].push(transition);
            for &Limit { clock, from, until } in &transition.limits {
                widen(&mut horizons[transition.from.0][clock.0], from, if until == ENDLESS { 0 } else { until });
            }
        }
        let mut pending: Vec<_> = self.transitions.iter().collect();
        while let Some(transition) = pending.pop() {
            meter.tick(1 + self.clocks)?;
            let mut has_changed = false;
            for clock in (0..self.clocks).filter(|&clock| !transition.resets.contains(&Clock(clock))) {
                let Horizon { lower, upper } = horizons[transition.to.0][clock];
                has_changed |= widen(&mut horizons[transition.from.0][clock], lower, upper);
            }
            if has_changed {
                pending.extend(&entering[transition.from.0]);
            }
        }
        Ok(horizons)
    }
}
