//! Seeded random systems and formulas, checked against definitions and against each other.

mod budgets;
mod ctl;
mod ltl;
mod observation;
mod optima;
mod processes;
mod samples;
mod schedulers;

use dashu_ratio::RBig;

use self::samples::ATOMS;
use super::{Budget, Finding, Options, Property, analyse};
use crate::logic::{Formula, Logic, PropositionKind, parse};
use crate::pts::{AtomId, Pts};

const BUDGET: Budget = Budget { memory: 64 << 20, deadline: None, interrupt: None };
const EXACT: Options = Options { exact: true, every_path: false, program: false, brief: false };

/// The atoms are the letters from `a` on, and `end`.
fn formula(text: &str, logic: Logic) -> Formula<AtomId> {
    parse(text, logic).unwrap().formula.map(|proposition| match proposition.kind {
        PropositionKind::End => AtomId::END,
        _ => AtomId(ATOMS[0].0 + u32::from(proposition.to_string().as_bytes()[0] - b'a')),
    })
}

fn property(formula: &Formula<AtomId>, logic: Logic) -> Property {
    Property { formula: formula.clone(), logic, threshold: RBig::ZERO }
}

/// The finding of a budget that is large enough.
fn finding(pts: &Pts, formula: &Formula<AtomId>, logic: Logic, options: Options) -> Finding {
    let finding = analyse(pts, &property(formula, logic), options, &BUDGET);
    assert_eq!(finding.limitation, None, "{formula:?}");
    finding
}

fn exact_violation(pts: &Pts, formula: &Formula<AtomId>) -> [RBig; 2] {
    finding(pts, formula, Logic::Ltl, EXACT).exact.unwrap()
}
