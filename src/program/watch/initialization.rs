//! Decides how a watch treats the classes that it names before the program has initialised them.
//!
//! The program initialises a class when it would without any watch, and until then the watch tries the initialiser out.
//! A draw cannot be tried out. So an initialiser that draws runs before the entry method, provided that neither the
//! program nor another property could tell when it ran. Otherwise the class has no values until the program uses it, and
//! a condition on it takes the truth value that leaves its formulas open.

use super::{Naming, Trigger, Watches};
use crate::jvm::class::java_name;
use crate::logic::{Formula, Quantifier};
use crate::program::term::Initializer;
use crate::pts::AtomId;

/// A class with static state that a watch names.
pub(super) struct NamedClass {
    pub name: String,
    pub initializer: Initializer,
}

impl Watches {
    /// Chooses [`Self::early_classes`]. Gives a warning for each class that has no value until the program uses it.
    pub(super) fn choose_early_classes(&mut self, named: &[NamedClass], formulas: &[Formula<AtomId>]) -> Vec<String> {
        let drawing = named.iter().filter(|class| class.initializer.draws);
        let (late, early): (Vec<_>, Vec<_>) = drawing.partition(|class| {
            class.initializer.interacts
                || self.can_see_inside(&class.initializer)
                || formulas.iter().any(|formula| sees_moments_of_draws(formula) && !self.names(formula, &class.name))
        });
        self.early_classes = early.iter().map(|class| java_name(&class.name)).collect();
        let mut warnings = Vec::from_iter(late.iter().map(|class| {
            format!(
                "the initialiser of {} may draw, and it matters when it runs; if it draws, conditions on the class are \
                 checked only once the program has initialised it",
                java_name(&class.name)
            )
        }));
        for condition in &mut self.conditions {
            let Naming::Atom(atom) = condition.naming else { continue };
            let Some(class) = late.iter().find(|class| condition.reads.classes.contains(&class.name)) else { continue };
            let mut neutral = Vec::new();
            formulas.iter().for_each(|formula| neutral_values(formula, atom, Some(false), &mut neutral));
            condition.is_presumed = !neutral.is_empty() && neutral.iter().all(|&value| value == Some(true));
            if !condition.is_presumed && neutral.iter().any(|&value| value != Some(false)) {
                warnings.push(format!(
                    "`{}` counts as false until the program has initialised {}, since no value suits all its uses; that \
                     alone may decide a formula, so write each use in another way, as in `G !(x < 0)` and `F x >= 0`",
                    condition.text,
                    java_name(&class.name)
                ));
            }
        }
        warnings
    }

    fn can_see_inside(&self, initializer: &Initializer) -> bool {
        let calls = |method: &String| initializer.calls.contains(method);
        let sees_throws = self.events.iter().any(|event| matches!(event.trigger, Trigger::Thrown { .. }));
        self.callees().any(|callee| calls(&callee.method.name))
            || sees_throws && initializer.catches
            || self.conditions.iter().flat_map(|it| &it.reads.locals).any(|[_, method, _]| calls(method))
    }

    /// Whether one of the formula's conditions names the class.
    fn names(&self, formula: &Formula<AtomId>, class: &String) -> bool {
        let mut naming = self.conditions.iter().filter(|condition| condition.reads.classes.contains(class));
        naming.any(|it| matches!(it.naming, Naming::Atom(atom) if formula.atoms().any(|&used| used == atom)))
    }

    /// Whether an event could show that the library fills a memo or a cache.
    pub(super) fn sees_housekeeping(&self) -> bool {
        self.callees().any(super::Callee::may_serve_library)
    }

    pub(super) fn callees(&self) -> impl Iterator<Item = &super::Callee> {
        self.events.iter().filter_map(|event| match &event.trigger {
            Trigger::Called(callee) | Trigger::Returned(callee) => Some(callee),
            Trigger::Thrown { .. } | Trigger::Announced(_) => None,
        })
    }
}

/// Collects, for each use of an atom, the value with which a state neither breaks an invariant nor fulfils an
/// eventuality. `wanted` is that value for the whole formula, and `None` says that there is none.
fn neutral_values(formula: &Formula<AtomId>, atom: AtomId, wanted: Option<bool>, found: &mut Vec<Option<bool>>) {
    let opposite = wanted.map(|value| !value);
    let parts = match formula {
        Formula::Atom(used) if *used == atom => return found.push(wanted),
        Formula::Atom(_) | Formula::Constant(_) => return,
        Formula::Not(part) => vec![(&**part, opposite)],
        Formula::And(parts) | Formula::Or(parts) => parts.iter().map(|part| (part, wanted)).collect(),
        Formula::Implies(left, right) => vec![(&**left, opposite), (right, wanted)],
        Formula::Iff(left, right) => vec![(&**left, None), (right, None)],
        Formula::Next(part) | Formula::Quantified(_, part) => vec![(&**part, wanted)],
        Formula::Always(part) | Formula::AlwaysWithin(_, part) => vec![(&**part, Some(true))],
        Formula::Eventually(part) | Formula::EventuallyWithin(_, part) => vec![(&**part, Some(false))],
        Formula::Until(left, right) | Formula::WeakUntil(left, right) => {
            vec![(&**left, Some(true)), (right, Some(false))]
        }
        Formula::Release(left, right) => vec![(&**left, Some(false)), (right, Some(true))],
    };
    parts.into_iter().for_each(|(part, wanted)| neutral_values(part, atom, wanted, found));
}

/// Whether moving a draw before the first state can change the formula's truth. `X` counts draws, and a CTL formula
/// that is more than a claim about all paths tells what has been drawn from what is still open.
fn sees_moments_of_draws(formula: &Formula<AtomId>) -> bool {
    let is_quantified = |part: &Formula<AtomId>| matches!(part, Formula::Quantified(..));
    let is_about_all_paths =
        matches!(formula, Formula::Quantified(Quantifier::All, _)) && !formula.subformulas().skip(1).any(is_quantified);
    formula.subformulas().any(|part| matches!(part, Formula::Next(_)) || is_quantified(part) && !is_about_all_paths)
}
