//! A small transition system as the report draws it.

use crate::pts::{AtomId, Chain, Graph, Pts, StateId, StateKind, Weights};
use crate::report::{Diagram, DiagramState};

/// The reachable states, unless they are too many to draw.
pub fn of(pts: &Pts, number: impl Fn(StateId) -> i64) -> Option<Diagram> {
    let mut order = vec![pts.initial()];
    let mut states = Vec::new();
    while let Some(&state) = order.get(states.len()) {
        let distribution = pts.distribution(state);
        let mut successors: Vec<(usize, f64)> = Vec::new();
        for (outcome, &target) in pts.successors(state).iter().enumerate() {
            let index = order.iter().position(|&known| known == target).unwrap_or(order.len());
            if index == Diagram::STATE_LIMIT {
                return None;
            } else if index == order.len() {
                order.push(target);
            }
            let probability = distribution.probability(outcome).approximate();
            match successors.iter_mut().find(|(known, _)| *known == index) {
                Some((_, sum)) => *sum += probability,
                None => successors.push((index, probability)),
            }
        }
        states.push(DiagramState {
            number: number(state),
            labels: label_names(pts, state).filter(|_| !pts.is_action(state)).map(str::to_owned).collect(),
            is_final: pts.kind(state) == StateKind::Final,
            has_exit: distribution.has_exit(),
            is_action: pts.is_action(state),
            is_scheduled: matches!(distribution.weights(), Weights::Schedule(_)),
            successors,
        });
    }
    Some(Diagram { states })
}

/// The atoms that hold in a state, without those that only steer the analysis.
pub fn label_names(pts: &Pts, state: StateId) -> impl Iterator<Item = &str> {
    let shown = pts.labels(state).atoms.iter().filter(|atom| ![AtomId::EARLY, AtomId::QUIET].contains(atom));
    shown.filter_map(|atom| Some(pts.atoms().get(atom.0 as usize)?.name.as_str()))
}
