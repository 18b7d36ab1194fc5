//! Random systems and formulas, and the meaning of LTL on a word that ends in a loop.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::analysis::Trace;
use crate::logic::{Formula, Logic, Quantifier};
use crate::pts::{Atom, AtomId, AtomKind, Chain, Graph, LabelSet, Pts, StateId, Weights};

pub const ATOMS: [AtomId; 3] = [AtomId(5), AtomId(6), AtomId(7)];
/// The last of [`ATOMS`] is an event.
pub const EVENT: AtomId = ATOMS[2];

#[derive(Clone, Debug, Default)]
pub struct State {
    pub atoms: Vec<AtomId>,
    /// The weight and the target of each outcome.
    pub row: Vec<(u128, usize)>,
}

#[derive(Clone, Debug)]
pub struct System(pub Vec<State>);

impl System {
    /// A state that has `end` is final.
    pub fn pts(&self) -> Pts {
        self.pts_with(|_| None)
    }

    /// The rows for which there are `weights` get these in place of their own.
    pub fn pts_with(&self, weights: impl Fn(usize) -> Option<Weights>) -> Pts {
        let mut pts = Pts::new();
        let kind = |index| if index == 2 { AtomKind::Event } else { AtomKind::Condition };
        let atoms = (0..26).map(|index| Atom { name: format!("p{index}"), kind: kind(index) });
        pts.set_atoms(Atom::built_in().into_iter().chain(atoms).collect());
        for State { atoms, row } in &self.0 {
            let mut labels = LabelSet { atoms: atoms[..].into(), value: None };
            labels.atoms.sort_unstable();
            let id = pts.intern_labels(&labels);
            let state = if labels.contains(AtomId::END) { pts.add_final(id) } else { pts.add_state(id) };
            if !row.is_empty() && !labels.contains(AtomId::END) {
                let own = || Weights::Counts(row.iter().map(|&(count, _)| count).collect());
                let weights = pts.intern_weights(&weights(state.index()).unwrap_or_else(own));
                pts.set_row(state, weights, &row.iter().map(|&(_, to)| StateId(to as u32)).collect::<Vec<_>>());
            }
        }
        pts
    }

    /// The search that has expanded only these states.
    pub fn partial(&self, expanded: &[usize]) -> Self {
        let mut partial = self.clone();
        partial
            .0
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| !expanded.contains(index))
            .for_each(|(_, state)| state.row.clear());
        partial
    }
}

pub struct Dice(pub Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit)
    }

    pub fn atoms(&mut self) -> Vec<AtomId> {
        ATOMS.into_iter().filter(|_| self.0.random()).collect()
    }

    /// Most steps go onward, so that there are transient states and several bottom components.
    pub fn system(&mut self) -> System {
        let states = 1 + self.below(8);
        let state = |index: usize| {
            let least = index.saturating_sub([0, 1, 1, 2, 8][self.below(5)]);
            let outcomes = 0..1 + self.below(3);
            let row = outcomes.map(|_| (1 + self.below(3) as u128, self.0.random_range(least..states))).collect();
            State { atoms: self.atoms(), row }
        };
        System((0..states).map(state).collect())
    }

    /// An order in which to expand the states.
    pub fn order(&mut self, system: &System) -> Vec<usize> {
        let mut order: Vec<_> = (0..system.0.len()).collect();
        order[1..].shuffle(&mut self.0);
        order
    }

    pub fn formula(&mut self, logic: Logic) -> Formula<AtomId> {
        let depth = 1 + self.below(4);
        self.tree(logic, depth, 12)
    }

    pub fn negation_free(&mut self) -> Formula<AtomId> {
        let depth = 1 + self.below(3);
        self.tree(Logic::Ltl, depth, 9)
    }

    /// Uses the first `kinds` of node.
    pub fn tree(&mut self, logic: Logic, depth: usize, kinds: usize) -> Formula<AtomId> {
        let kind = if depth == 0 { 0 } else { self.below(kinds) };
        if kind == 0 {
            let atom = Formula::Atom(*ATOMS.choose(&mut self.0).unwrap());
            return if kinds > 9 && self.below(20) == 0 { Formula::Constant(self.0.random()) } else { atom };
        }
        let [p, q] = [(); 2].map(|()| Box::new(self.tree(logic, depth - 1, kinds)));
        let temporal = match kind {
            1 => return Formula::And(vec![*p, *q]),
            2 => return Formula::Or(vec![*p, *q]),
            3 => Formula::Next(p),
            4 => Formula::Eventually(p),
            5 => Formula::Always(p),
            6 => Formula::Until(p, q),
            7 => Formula::Release(p, q),
            8 => Formula::WeakUntil(p, q),
            9 => return Formula::Not(p),
            10 => return Formula::Implies(p, q),
            _ => return Formula::Iff(p, q),
        };
        match logic {
            Logic::Ltl => temporal,
            Logic::Ctl => {
                Formula::Quantified([Quantifier::All, Quantifier::Exists][self.below(2)].clone(), temporal.into())
            }
        }
    }
}

/// The truth of a formula in each state of a system, by fixed points. This is the meaning of CTL, and where each state
/// has one successor, that of LTL.
pub fn truth(system: &System, formula: &Formula<AtomId>) -> Vec<bool> {
    let (on_all_paths, formula) = match formula {
        Formula::Quantified(quantifier, path) => (*quantifier == Quantifier::All, &**path),
        _ => (true, formula),
    };
    let operands: Vec<_> = formula.operands().into_iter().map(|operand| truth(system, operand)).collect();
    let (p, q) = (|state: usize| operands[0][state], |state: usize| operands[1][state]);
    let next = |set: &[bool], state: usize| {
        let mut values = system.0[state].row.iter().map(|&(_, target)| set[target]);
        if on_all_paths { values.all(|value| value) } else { values.any(|value| value) }
    };
    let is_greatest = matches!(formula, Formula::Always(_) | Formula::Release(..) | Formula::WeakUntil(..));
    let mut set = vec![is_greatest; system.0.len()];
    for state in (0..system.0.len()).cycle().take(system.0.len().pow(2)) {
        set[state] = match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(atom) => system.0[state].atoms.contains(atom),
            Formula::Not(_) => !p(state),
            Formula::And(_) => operands.iter().all(|operand| operand[state]),
            Formula::Or(_) => operands.iter().any(|operand| operand[state]),
            Formula::Implies(..) => !p(state) || q(state),
            Formula::Iff(..) => p(state) == q(state),
            Formula::Next(_) => next(&operands[0], state),
            Formula::Eventually(_) => p(state) || next(&set, state),
            Formula::Always(_) => p(state) && next(&set, state),
            Formula::Until(..) | Formula::WeakUntil(..) => q(state) || (p(state) && next(&set, state)),
            Formula::Release(..) => q(state) && (p(state) || next(&set, state)),
            _ => unreachable!(),
        };
    }
    set
}

/// The system whose only path shows these letters, and those from `loop_start` on forever.
pub fn word(letters: Vec<Vec<AtomId>>, loop_start: usize) -> System {
    let length = letters.len();
    let next = |index| if index + 1 == length { loop_start } else { index + 1 };
    System(letters.into_iter().enumerate().map(|(index, atoms)| State { atoms, row: vec![(1, next(index))] }).collect())
}

/// The letters along a trace, after checking that it is a path of the system.
pub fn letters(pts: &Pts, trace: &Trace) -> Vec<Vec<AtomId>> {
    assert_eq!((trace.states[0], trace.states.len()), (pts.initial(), trace.outcomes.len() + 1));
    for (step, &outcome) in trace.states.windows(2).zip(&trace.outcomes) {
        assert_eq!(pts.successors(step[0])[outcome as usize], step[1]);
    }
    assert!(trace.loop_start.is_none_or(|start| trace.states.last() == Some(&trace.states[start])));
    let shown = trace.states.len() - usize::from(trace.loop_start.is_some());
    trace.states[..shown].iter().map(|&state| pts.labels(state).atoms.to_vec()).collect()
}
