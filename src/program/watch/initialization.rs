//! Decides how a watch treats the classes that it names before the program has initialised them.
//!
//! The program initialises a class when it would without any watch, and until then the watch tries the initialiser out.
//! A draw cannot be tried out. So an initialiser that draws runs before the entry method, provided that neither the
//! program nor any watch could tell when it ran.

use super::{Trigger, Watches};
use crate::jvm::class::java_name;
use crate::program::term::Initializer;

/// A class with static state that a watch names.
pub(super) struct NamedClass {
    pub name: String,
    pub initializer: Initializer,
}

impl Watches {
    /// Chooses [`Self::early_classes`]. Gives a warning for each class that has no value until the program uses it.
    pub(super) fn choose_early_classes(&mut self, named: &[NamedClass]) -> Vec<String> {
        let drawing = named.iter().filter(|class| class.initializer.draws);
        let (late, early): (Vec<_>, Vec<_>) =
            drawing.partition(|class| class.initializer.interacts || self.can_see_inside(&class.initializer));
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
        self.callees().any(|callee| calls(&callee.method.name))
            || self.conditions.iter().flat_map(|it| &it.reads.locals).any(|[_, method, _]| calls(method))
    }

    pub(super) fn callees(&self) -> impl Iterator<Item = &super::Callee> {
        self.events.iter().filter_map(|event| match &event.trigger {
            Trigger::Called(callee) | Trigger::Returned(callee) => Some(callee),
            Trigger::Thrown { .. } | Trigger::Announced(_) => None,
        })
    }
}
