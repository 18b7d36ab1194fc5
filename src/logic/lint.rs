//! Warns of formulas that are well formed, but probably not what their author meant.

use super::{Diagnostic, Formula, Logic, Proposition, PropositionKind, Span};

/// The warning for a formula without a temporal operator, unless it names `init` and so is about the first state on
/// purpose. `text` is the formula as written.
pub fn forgotten_operator(formula: &Formula<Proposition>, text: &str, logic: Logic) -> Option<Diagnostic> {
    let is_init = |atom: &Proposition| match &atom.kind {
        PropositionKind::Label(name) => name == "init",
        kind => *kind == PropositionKind::Init,
    };
    if !formula.is_propositional() || formula.atoms().next().is_none() || formula.atoms().any(is_init) {
        return None;
    }
    let operand = match formula {
        Formula::Atom(_) | Formula::Not(_) => text.trim().to_owned(),
        _ => format!("({})", text.trim()),
    };
    let quantifier = if logic == Logic::Ctl { "A" } else { "" };
    let always = format!("`{quantifier}G {operand}` if it should always hold");
    let eventually = format!("`{quantifier}F {operand}` if it should hold at some point");
    // An event or the end cannot hold for a whole run.
    let help = match formula {
        Formula::Atom(atom) if !matches!(atom.kind, PropositionKind::Condition(_) | PropositionKind::Label(_)) => {
            format!("write {eventually}")
        }
        _ => format!("write {always}, or {eventually}"),
    };
    let message = "this formula has no temporal operator, so it speaks only of the first state";
    Some(Diagnostic::new(Span { start: 0, end: text.len() }, message).help(help))
}
