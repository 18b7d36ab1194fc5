//! Decides how a watch treats the classes that it names before the program has initialised them.
//!
//! The program initialises a class when it would without any watch, and until then the watch tries the initialiser out.
//! A draw cannot be tried out. So an initialiser that draws runs before the entry method, provided that neither the
//! program nor another property could tell when it ran.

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
        let warning = |class: &&NamedClass| {
            format!(
                "the initialiser of {} may draw, and it matters when it runs; if it draws, a condition on the class is \
                 false until the program has initialised it, so write `G !(x < 0)` rather than `G x >= 0`",
                java_name(&class.name)
            )
        };
        late.iter().map(warning).collect()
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

    pub(super) fn callees(&self) -> impl Iterator<Item = &super::Callee> {
        self.events.iter().filter_map(|event| match &event.trigger {
            Trigger::Called(callee) | Trigger::Returned(callee) => Some(callee),
            Trigger::Thrown { .. } | Trigger::Announced(_) => None,
        })
    }
}

/// Whether moving a draw before the first state can change the formula's truth. `X` counts draws, and a CTL formula
/// that is more than a claim about all paths tells what has been drawn from what is still open.
fn sees_moments_of_draws(formula: &Formula<AtomId>) -> bool {
    let is_quantified = |part: &Formula<AtomId>| matches!(part, Formula::Quantified(..));
    let is_about_all_paths =
        matches!(formula, Formula::Quantified(Quantifier::All, _)) && !formula.subformulas().skip(1).any(is_quantified);
    formula.subformulas().any(|part| matches!(part, Formula::Next(_)) || is_quantified(part) && !is_about_all_paths)
}
