//! Counts the work of algorithms that need not terminate, and stops them when a budget is spent.
//!
//! Work is counted in steps and not in time, so methods that take turns do so alike on every machine. Timed automata
//! and regular model checking use this meter. The analysis of Markov chains has no limit on steps: it polls the clock
//! (`analysis/budget.rs`) and counts the bytes of its automata (`logic/buchi/quota.rs`).

use std::cell::Cell;

use serde::Serialize;

/// How many steps pass between two looks at the clock and the memory.
const POLL_INTERVAL: u64 = 1 << 13;

/// What ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spent {
    Steps,
    States,
    Time,
    Memory,
    Interrupt,
}

pub struct Meter<'a> {
    watch: &'a dyn Fn() -> Option<Spent>,
    used: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    most_states: usize,
}

impl<'a> Meter<'a> {
    /// A meter that asks `watch` now and then whether to stop.
    pub fn watching(watch: &'a dyn Fn() -> Option<Spent>) -> Self {
        Self { watch, used: Cell::new(0), limit: Cell::new(u64::MAX), next_poll: Cell::new(0), most_states: usize::MAX }
    }

    /// Also bounds the states of each automaton or graph that is built.
    pub fn with_most_states(self, most_states: usize) -> Self {
        Self { most_states, ..self }
    }

    pub fn with_steps(steps: u64) -> Self {
        Self { limit: Cell::new(steps), ..Self::watching(&|| None) }
    }

    #[inline]
    pub fn tick(&self, steps: usize) -> Result<(), Spent> {
        let used = self.used.get().saturating_add(steps as u64);
        self.used.set(used);
        if used > self.limit.get() {
            return Err(Spent::Steps);
        }
        if used >= self.next_poll.get() {
            (self.watch)().map_or(Ok(()), Err)?;
            self.next_poll.set(used.saturating_add(POLL_INTERVAL));
        }
        Ok(())
    }

    /// Reports that something under construction has this many states.
    pub fn hold(&self, states: usize) -> Result<(), Spent> {
        if states > self.most_states { Err(Spent::States) } else { Ok(()) }
    }

    /// Runs `work`, and abandons it with `None` if it takes more than `steps`.
    pub fn ration<T>(&self, steps: u64, work: impl FnOnce() -> Result<T, Spent>) -> Result<Option<T>, Spent> {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.used.get().saturating_add(steps)));
        let result = work();
        self.limit.set(outer);
        match result {
            Err(Spent::Steps) if self.used.get() <= outer => Ok(None),
            result => result.map(Some),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ration_ends_its_work_only() {
        let meter = Meter::with_steps(100);
        assert_eq!(meter.ration(10, || meter.tick(10)), Ok(Some(())));
        assert_eq!(meter.ration(10, || meter.tick(11)), Ok(None));
        assert_eq!(meter.ration(1000, || meter.tick(80)), Err(Spent::Steps));
    }

    #[test]
    fn the_watch_ends_everything() {
        let meter = Meter::watching(&|| Some(Spent::Time));
        assert_eq!(meter.ration(10, || meter.tick(1)), Err(Spent::Time));
        assert_eq!(meter.tick(1), Err(Spent::Time));
    }
}
