//! Writes an automaton rule by rule, as a section of a tree model does.
//!
//! The same automaton always gives the same lines.

use super::automaton::{Rule, State};
use super::{Alphabet, Automaton, Label};

/// The accepting states, and then one line for each rule. A word starts in the target of `()`.
pub fn listing<L: Label>(automaton: &Automaton<L>, alphabet: &Alphabet) -> Vec<String> {
    let name = |state: State| format!("q{}", state.0);
    let line = |rule: &Rule<L>| {
        let children: Vec<_> = rule.children.iter().copied().map(name).collect();
        let source = match (alphabet.is_ranked(), children.as_slice()) {
            (false, []) => "()".to_owned(),
            (false, _) => format!("{} {}", children[0], rule.symbol.show(alphabet)),
            (true, []) => rule.symbol.show(alphabet),
            (true, _) => format!("{}({})", rule.symbol.show(alphabet), children.join(", ")),
        };
        format!("{source} -> {}", name(rule.target))
    };
    let mut rules: Vec<_> = automaton.rules.iter().collect();
    rules.sort_by_key(|rule| (rule.children.len(), &rule.children));
    let head = automaton.accepting_states().fold("final".to_owned(), |head, state| head + " " + &name(state));
    [head].into_iter().chain(rules.into_iter().map(line)).collect()
}
