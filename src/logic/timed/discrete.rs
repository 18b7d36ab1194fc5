//! Runs an automaton on whole ticks of time. A clock stops where no guard ahead can tell its values apart.

use dashu_ratio::RBig;

use super::automaton::{Automaton, Letter, Location};
use super::guard::Cut;
use super::plain::{ENDLESS, Plain, Transition};
use crate::support::meter::{Meter, Spent};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Configuration {
    pub location: Location,
    pub clocks: Vec<i64>,
}

#[derive(Debug)]
pub struct Discrete {
    /// A cut is written as the first tick after it.
    pub plain: Plain,
    /// For each location and each clock, the value at which it stops.
    caps: Vec<Vec<i64>>,
}

impl Discrete {
    /// `ticks` make one unit of the constants.
    pub fn new(automaton: &Automaton, ticks: i64, meter: &Meter) -> Result<Self, Spent> {
        let place = |cut: &Cut| {
            let exact = &cut.at * RBig::from(ticks);
            let first = if cut.is_after { exact.floor() + 1 } else { exact.ceil() };
            i64::try_from(first).unwrap_or(ENDLESS).min(ENDLESS - 1)
        };
        let plain = Plain::new(automaton, place, meter)?;
        let caps = plain.horizons(meter)?.into_iter().map(|all| all.iter().map(|it| it.lower.max(it.upper)).collect());
        Ok(Self { caps: caps.collect(), plain })
    }

    pub fn initial(&self) -> Vec<Configuration> {
        let start = |&location| Configuration { location, clocks: vec![0; self.plain.clocks] };
        self.plain.initial.iter().map(start).collect()
    }

    pub fn leaving(&self, configuration: &Configuration) -> &[Transition] {
        &self.plain.transitions[self.plain.leaving(configuration.location)]
    }

    pub fn elapse(&self, configuration: &mut Configuration, ticks: i64) {
        for (clock, &cap) in configuration.clocks.iter_mut().zip(&self.caps[configuration.location.0]) {
            *clock = clock.saturating_add(ticks).min(cap);
        }
    }

    /// Whether it is not too late for some transition.
    pub fn can_go_on(&self, configuration: &Configuration) -> bool {
        let is_ahead =
            |it: &Transition| it.limits.iter().all(|limit| configuration.clocks[limit.clock.0] < limit.until);
        self.leaving(configuration).iter().any(is_ahead)
    }

    /// `None` if the guard is false.
    pub fn take(&self, configuration: &Configuration, transition: &Transition) -> Option<Configuration> {
        let is_open =
            transition.limits.iter().all(|it| (it.from..it.until).contains(&configuration.clocks[it.clock.0]));
        let mut next =
            is_open.then(|| Configuration { location: transition.to, clocks: configuration.clocks.clone() })?;
        transition.resets.iter().for_each(|clock| next.clocks[clock.0] = 0);
        self.elapse(&mut next, 0);
        Some(next)
    }

    /// What reading `letter` at once makes of the configurations, in ascending order.
    pub fn read(&self, configurations: &[Configuration], letter: Letter) -> Vec<Configuration> {
        let mut next = Vec::new();
        for configuration in configurations {
            let fitting = self.leaving(configuration).iter().filter(|transition| transition.letter == letter);
            next.extend(fitting.filter_map(|transition| self.take(configuration, transition)));
        }
        next.sort_unstable();
        next.dedup();
        next
    }
}
