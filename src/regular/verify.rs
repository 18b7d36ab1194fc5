//! Verifies a protocol: the methods take turns, with twice the work each round, until one has an answer.
//!
//! An invariant is reported only after an independent check, and a failure only with a concrete run.

use super::abstraction::Abstraction;
use super::closure::closure;
use super::invariant::proves_safety;
use super::protocol::System;
use super::sizes::{self, Counterexample};
use super::widening::Widening;
use super::{Automaton, Letter, Protocol};
use crate::support::meter::{Meter, Spent};

const FIRST_TURN: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The image of the initial set under the transitive closure.
    Closure,
    /// Widening of the reachable set.
    Widening,
    /// Abstraction refinement from the initial configurations.
    Forward,
    /// Abstraction refinement from the bad configurations.
    Backward,
}

#[derive(Debug)]
pub enum Outcome {
    /// The invariant is minimal and deterministic, and has been checked.
    Safe {
        invariant: Automaton<Letter>,
        method: Method,
    },
    /// Every smaller size is safe, unless the budget ran out before that was settled.
    Unsafe {
        counterexample: Counterexample,
        is_smallest: bool,
    },
    Unknown {
        spent: Spent,
    },
}

/// What a method claims.
pub(super) enum Finding {
    Invariant(Automaton<Letter>),
    /// A bad configuration with this many nodes is reachable.
    Fails {
        nodes: usize,
    },
}

/// Also gives the size up to which every size has been searched and found safe, if there is one.
pub fn verify(protocol: &Protocol, methods: &[Method], meter: &Meter) -> (Outcome, Option<usize>) {
    let mut verifier = Verifier { protocol, meter, safe_nodes: 0, failure: None };
    let outcome = verifier.run(methods).unwrap_or_else(|spent| match verifier.failure.take() {
        Some(counterexample) => Outcome::Unsafe { counterexample, is_smallest: false },
        None => Outcome::Unknown { spent },
    });
    (outcome, sizes::size(verifier.safe_nodes, &protocol.alphabet))
}

struct Verifier<'a> {
    protocol: &'a Protocol,
    meter: &'a Meter<'a>,
    /// No bad configuration with at most this many nodes is reachable.
    safe_nodes: usize,
    /// A failure that may not be the smallest.
    failure: Option<Counterexample>,
}

impl Verifier<'_> {
    fn run(&mut self, methods: &[Method]) -> Result<Outcome, Spent> {
        let (protocol, meter) = (self.protocol, self.meter);
        let system = System::new(protocol, meter)?;
        let (mut forward, mut backward) = (Abstraction::new(system.clone()), Abstraction::new(system.reversed()));
        let (mut widening, mut methods) = (Widening::default(), methods.to_vec());
        let mut turn = FIRST_TURN;
        loop {
            if let Some(counterexample) = meter.ration(turn, || self.smallest_failure(&system))? {
                return Ok(Outcome::Unsafe { counterexample, is_smallest: true });
            }
            for method in methods.clone() {
                let attempt = || match method {
                    Method::Closure => by_closure(&system, meter),
                    Method::Widening => widening.run(&system, meter).map(Finding::Invariant),
                    Method::Forward => forward.run(meter),
                    Method::Backward => match backward.run(meter)? {
                        Finding::Invariant(doomed) => {
                            doomed.complement(&protocol.alphabet.ranked(), meter).map(Finding::Invariant)
                        }
                        fails => Ok(fails),
                    },
                };
                match meter.ration(turn, attempt)? {
                    Some(Finding::Invariant(invariant)) if proves_safety(&invariant, protocol, meter)? => {
                        return Ok(Outcome::Safe { invariant, method });
                    }
                    Some(Finding::Invariant(_)) => {
                        debug_assert!(false, "{method:?} found a set that is no invariant");
                        methods.retain(|&other| other != method);
                    }
                    Some(Finding::Fails { nodes }) => {
                        self.failure = meter.ration(turn, || sizes::search(protocol, &system, nodes, meter))?.flatten();
                        if self.failure.is_some() {
                            methods.clear();
                            break;
                        }
                    }
                    None => {}
                }
            }
            turn = turn.saturating_mul(2);
        }
    }

    fn smallest_failure(&mut self, system: &System) -> Result<Counterexample, Spent> {
        loop {
            if let Some(counterexample) = sizes::search(self.protocol, system, self.safe_nodes + 1, self.meter)? {
                return Ok(counterexample);
            }
            self.safe_nodes += 1;
        }
    }
}

fn by_closure(system: &System, meter: &Meter) -> Result<Finding, Spent> {
    let reachable = closure(&system.step, meter)?.grow(&system.initial, meter)?;
    Ok(match reachable.intersection(&system.bad, meter)?.fewest_nodes() {
        Some(nodes) => Finding::Fails { nodes },
        None => Finding::Invariant(reachable),
    })
}
