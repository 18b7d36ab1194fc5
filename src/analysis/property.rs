//! The entry to the analysis of one property, and the hints that a search needs about the properties beforehand.
//!
//! A state is reported as decided only if no continuation can change any property's result.

use super::view::View;
use super::{Budget, Finding, Options, Property, ctl, ltl, mdp, product, reach};
use crate::logic::{Formula, Logic, Quantifier};
use crate::pts::{AtomId, Graph, LabelSet, Pts};

/// Analyses one property. A budget that runs out only widens the bounds, and the finding says so.
pub fn analyse(pts: &Pts, property: &Property, options: Options, budget: &Budget) -> Finding {
    if pts.states() == 0 {
        return Finding::unknown(property.logic);
    }
    let (atoms, formula) = number_atoms(&property.formula);
    let mut view = View::new(pts, &atoms, options.program);
    let is_probability = |it: &Formula<usize>| matches!(it, Formula::Quantified(Quantifier::Probability(_), _));
    view.shows_draws_first = options.program && formula.subformulas().any(is_probability);
    let budget = budget.less(view.bytes());
    let mut finding = match property.logic {
        Logic::Ltl => ltl::analyse(&view, &formula, &property.threshold, options, &budget),
        Logic::Ctl => ctl::analyse(&view, &formula, options, &budget),
    };
    if !options.brief {
        let never_true = (0..atoms.len()).filter(|&bit| view.alphabet().iter().all(|letter| !letter[bit]));
        finding.never_true = never_true.map(|bit| atoms[bit]).filter(|&atom| atom != AtomId::UNCAUGHT).collect();
    }
    finding
}

/// The distinct atoms of a formula, and the formula with their positions in that list.
pub(super) fn number_atoms(formula: &Formula<AtomId>) -> (Vec<AtomId>, Formula<usize>) {
    let mut atoms: Vec<AtomId> = Vec::new();
    let formula = formula.map(|&atom| {
        atoms.iter().position(|&known| known == atom).unwrap_or_else(|| {
            atoms.push(atom);
            atoms.len() - 1
        })
    });
    (atoms, formula)
}

/// What a search should know of the properties that will be analysed.
#[derive(Clone, Debug)]
pub struct SearchHints {
    /// For each property, the states that decide it whatever came before, if that is known of any.
    deciders: Vec<Option<Formula<AtomId>>>,
    /// How many copies of the system the largest product is given room for.
    copies: usize,
}

impl SearchHints {
    pub fn new(properties: &[Property]) -> Self {
        let deciders: Vec<_> = properties.iter().map(|property| decider(&property.formula)).collect();
        let copies = properties.iter().zip(&deciders).map(|(property, decider)| match property.logic {
            Logic::Ltl if decider.is_some() => 0,
            Logic::Ltl | Logic::Ctl => 2,
        });
        Self { copies: copies.max().unwrap_or(0), deciders }
    }

    /// Measures need room for a value at every state, which is about what one product takes.
    pub fn with_measures(self, has_measures: bool) -> Self {
        Self { copies: self.copies.max(has_measures.into()), ..self }
    }

    /// Whether every property is decided on each path that enters a state with these labels.
    pub fn is_decided(&self, labels: &LabelSet) -> bool {
        let decides = |decider: &Formula<AtomId>| decider.evaluate(&|&atom| labels.contains(atom)) == Some(true);
        // Whether a quiet state is observed depends on the state before it.
        let is_observed = !labels.contains(AtomId::EARLY) && !labels.contains(AtomId::QUIET);
        is_observed && !self.deciders.is_empty() && self.deciders.iter().all(|one| one.as_ref().is_some_and(decides))
    }

    /// The memory to keep for the analysis of `pts`. Larger products and components take more if the budget has it.
    pub fn memory_needed(&self, pts: &Pts) -> usize {
        let optimising = if pts.has_scheduling_points() { (1 + self.copies) * mdp::BYTES_PER_STATE } else { 0 };
        self.memory_for(pts.states(), pts.transitions()) + optimising * pts.states()
    }

    pub fn memory_for(&self, states: usize, transitions: usize) -> usize {
        ((reach::BYTES_PER_STATE + 1) * states).max(self.copies * product::bytes_for(states, transitions))
    }
}

/// The condition that settles an invariant or a reachability property.
pub(super) fn decider(formula: &Formula<AtomId>) -> Option<Formula<AtomId>> {
    match formula {
        Formula::Always(p) if p.is_propositional() => Some(Formula::Not(p.clone())),
        Formula::Eventually(p) if p.is_propositional() => Some((**p).clone()),
        Formula::Not(p) | Formula::Quantified(_, p) => decider(p),
        _ => None,
    }
}
