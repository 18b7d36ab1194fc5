//! Parses tree automata and transducers, written as `final states` and rules such as `N/T(sent, idle) -> done`.
//!
//! Every state must be the target of some rule, which catches misspelt names.

use super::pairs;
use super::regex::Role;
use crate::regular::automaton::{Children, State};
use crate::regular::{Alphabet, Automaton, Pair};
use crate::support::numbering::Numbering;
use crate::support::scanner::{Complaint, Scanner};

const RULE: &str = "write a rule as `leaf -> state` or `node(state, state) -> state`";

/// The states of one section, and the line on which each is first named.
#[derive(Default)]
struct States<'a> {
    names: Numbering<&'a str>,
    lines: Vec<usize>,
}

impl<'a> States<'a> {
    fn read(&mut self, scanner: &mut Scanner<'a>, remedy: &str) -> Result<State, Complaint> {
        let line = scanner.line();
        let state = self.names.number(scanner.word().ok_or_else(|| scanner.expected("a state", remedy))?);
        self.lines.resize(self.names.len(), line);
        Ok(State::new(state))
    }
}

pub fn parse(mut scanner: Scanner, alphabet: &Alphabet, role: Role) -> Result<Automaton<Pair>, Complaint> {
    const HEAD: &str = "a section of a tree model starts with its accepting states, as in `initial final one`";
    let (mut states, line) = (States::default(), scanner.line());
    if !scanner.eat_word("final") {
        return Err(scanner.expected("`final`", HEAD));
    } else if scanner.line() != line {
        return Err(Complaint::new(line, "`final` names no state", HEAD));
    }
    while states.lines.is_empty() || (scanner.line() == line && !scanner.is_done()) {
        states.read(&mut scanner, HEAD)?;
        scanner.eat(",");
    }
    let accepting = states.lines.len();
    let mut automaton = Automaton::nothing();
    while !scanner.is_done() {
        // Each rule is read from its own line, so that what is missing from one is not looked for in the next.
        let line = scanner.line();
        let text = scanner.advance(scanner.rest().find('\n').unwrap_or(scanner.rest().len()));
        rule(Scanner::new(text, line), alphabet, role, &mut states, &mut automaton)?;
    }
    automaton.accepting = (0..states.lines.len()).map(|state| state < accepting).collect();
    let mut is_target = vec![false; automaton.states()];
    automaton.rules.iter().for_each(|rule| is_target[rule.target.index()] = true);
    match is_target.iter().position(|is_target| !is_target) {
        Some(state) => {
            let cause = format!("no rule of this section leads to the state `{}`", states.names[state]);
            Err(Complaint::new(states.lines[state], cause, "check its spelling, or add a rule for it"))
        }
        None => Ok(automaton),
    }
}

fn rule<'a>(
    mut scanner: Scanner<'a>,
    alphabet: &Alphabet,
    role: Role,
    states: &mut States<'a>,
    automaton: &mut Automaton<Pair>,
) -> Result<(), Complaint> {
    let written = pairs(&mut scanner, alphabet, role)?;
    let mut children = Children::new();
    if scanner.eat("(") && !scanner.eat(")") {
        while children.is_empty() || scanner.eat(",") {
            children.push(states.read(&mut scanner, RULE)?);
        }
        scanner.expect(")", RULE)?;
    }
    scanner.expect("->", RULE)?;
    let target = states.read(&mut scanner, RULE)?;
    scanner.expect_end("write one rule on each line")?;
    let misfit =
        |pair: &Pair| [pair.input, pair.output].into_iter().find(|&letter| alphabet.arity(letter) != children.len());
    if written.iter().all(|pair| misfit(pair).is_some()) {
        let cause = match written.first().and_then(misfit) {
            Some(letter) => format!(
                "`{}` has arity {}, but this rule needs {}",
                alphabet.name(letter),
                alphabet.arity(letter),
                children.len()
            ),
            None => "no letter fits this rule".to_owned(),
        };
        return Err(scanner.complain(cause, "give one state for each child; a step keeps the arity of a node"));
    }
    written.iter().filter(|pair| misfit(pair).is_none()).for_each(|&pair| automaton.add_rule(pair, &children, target));
    Ok(())
}
