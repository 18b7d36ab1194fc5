//! Checks that a set is an inductive invariant that proves a protocol safe.
//!
//! It reads the protocol as it was written and uses none of the operations that the methods are built from, so a fault
//! in those operations cannot become a proof.

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Children, State};
use super::{Letter, Pair, Protocol};
use crate::support::meter::{Meter, Spent};

/// The invariant's states on what a transducer has read and on what it has written. `None` rejects for good.
type Tracks = (Option<State>, Option<State>);

/// Whether the deterministic `invariant` holds every initial configuration, no bad one, and is closed under each step.
pub(super) fn proves_safety(invariant: &Automaton<Letter>, protocol: &Protocol, meter: &Meter) -> Result<bool, Spent> {
    let table: FxHashMap<_, _> =
        invariant.rules.iter().map(|rule| ((rule.symbol, rule.children.clone()), rule.target)).collect();
    let checker = Checker { table, accepting: &invariant.accepting, meter };
    let mut holds = checker.table.len() == invariant.rules.len()
        && checker.all(&protocol.initial.map(Pair::copy), |inside, _| inside)?
        && checker.all(&protocol.bad.map(Pair::copy), |inside, _| !inside)?;
    for step in &protocol.steps {
        holds = holds && checker.all(&step.transducer, |before, after| !before || after)?;
    }
    Ok(holds)
}

struct Checker<'a> {
    table: FxHashMap<(Letter, Children), State>,
    accepting: &'a [bool],
    meter: &'a Meter<'a>,
}

impl Checker<'_> {
    /// Whether `claim(input is inside, output is inside)` is true of every pair that `transducer` accepts.
    fn all(&self, transducer: &Automaton<Pair>, claim: impl Fn(bool, bool) -> bool) -> Result<bool, Spent> {
        let mut reached: Vec<FxHashSet<Tracks>> = vec![FxHashSet::default(); transducer.states()];
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for rule in &transducer.rules {
                let mut combinations: Vec<Vec<Tracks>> = vec![Vec::new()];
                for options in rule.children.iter().map(|child| &reached[child.index()]) {
                    self.meter.tick(combinations.len().saturating_mul(options.len()))?;
                    let extend = |head: &Vec<Tracks>| {
                        options.iter().map(|&last| [head, &[last][..]].concat()).collect::<Vec<_>>()
                    };
                    combinations = combinations.iter().flat_map(extend).collect();
                }
                for children in combinations {
                    let input = self.next(rule.symbol.input, children.iter().map(|tracks| tracks.0));
                    let output = self.next(rule.symbol.output, children.iter().map(|tracks| tracks.1));
                    is_stable &= !reached[rule.target.index()].insert((input, output));
                }
            }
        }
        let inside = |state: Option<State>| state.is_some_and(|state| self.accepting[state.index()]);
        let mut accepted = transducer.accepting_states().flat_map(|state| &reached[state.index()]);
        Ok(accepted.all(|&(input, output)| claim(inside(input), inside(output))))
    }

    fn next(&self, letter: Letter, children: impl Iterator<Item = Option<State>>) -> Option<State> {
        self.table.get(&(letter, children.collect::<Option<_>>()?)).copied()
    }
}
