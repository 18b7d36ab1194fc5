//! Regular expressions over letters and pairs. A set of words is read as the transducer that copies its members.

use rustc_hash::FxHashMap;

use super::pairs;
use crate::regular::{Alphabet, Automaton, Label, Pair};
use crate::support::meter::{Meter, Spent};
use crate::support::scanner::{Complaint, Scanner};

/// The work that the expressions of one model may take, which also bounds their automata.
const STEP_LIMIT: u64 = 20_000_000;

type Parsed = Result<Automaton<Pair>, Complaint>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Set,
    Step,
}

pub struct Regex<'a> {
    alphabet: &'a Alphabet,
    definitions: FxHashMap<String, Automaton<Pair>>,
    meter: Meter<'static>,
}

impl<'a> Regex<'a> {
    pub fn new(alphabet: &'a Alphabet) -> Self {
        Self { alphabet, definitions: FxHashMap::default(), meter: Meter::with_steps(STEP_LIMIT) }
    }

    /// Reads `name = expression`.
    pub fn define(&mut self, mut scanner: Scanner) -> Result<(), Complaint> {
        const REMEDY: &str = "write `let name = expression`";
        let name = scanner.word().ok_or_else(|| scanner.expected("a name", REMEDY))?.to_owned();
        if self.alphabet.names().contains(&name) || self.definitions.contains_key(&name) {
            return Err(scanner.complain(format!("the name `{name}` is taken"), "choose another"));
        }
        scanner.expect("=", REMEDY)?;
        let definition = self.parse(scanner, Role::Step)?;
        self.definitions.insert(name, definition);
        Ok(())
    }

    pub fn parse(&self, mut scanner: Scanner, role: Role) -> Parsed {
        let automaton = self.union(&mut scanner, role)?;
        scanner.expect_end("check the brackets, and that each operator has its operands")?;
        Ok(automaton)
    }

    fn union(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        let mut all = self.composition(scanner, role)?;
        while scanner.eat("|") {
            all = all.union(&self.composition(scanner, role)?);
        }
        Ok(all)
    }

    fn composition(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        let mut all = self.intersection(scanner, role)?;
        while role == Role::Step && scanner.eat(";") {
            all = within_limit(all.then(&self.intersection(scanner, role)?, &self.meter), scanner)?;
        }
        Ok(all)
    }

    fn intersection(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        let mut all = self.sequence(scanner, role)?;
        while scanner.eat("&") {
            all = within_limit(all.intersection(&self.sequence(scanner, role)?, &self.meter), scanner)?;
        }
        Ok(all)
    }

    fn sequence(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        let mut all = self.factor(scanner, role)?;
        while scanner.peek_word().is_some() || scanner.rest().starts_with(['(', '[', '.', '!']) {
            all = within_limit(all.followed_by(&self.factor(scanner, role)?, &self.meter), scanner)?;
        }
        Ok(all)
    }

    fn factor(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        if scanner.eat("!") {
            let set = scanner.nested(|scanner| self.factor(scanner, Role::Set))?;
            let copies: Vec<_> =
                self.alphabet.ranked().iter().map(|&(letter, arity)| (Pair::copying(letter), arity)).collect();
            return within_limit(set.complement(&copies, &self.meter), scanner);
        }
        let mut factor = self.atom(scanner, role)?;
        while let Some((least, most)) = repetitions(scanner)? {
            factor = within_limit(self.repeat(factor, least, most), scanner)?;
        }
        Ok(factor)
    }

    fn repeat(&self, once: Automaton<Pair>, least: usize, most: Option<usize>) -> Result<Automaton<Pair>, Spent> {
        let (mut all, required) = match most {
            None if least == 0 => (once.repeated(&self.meter)?.optional(), 0),
            None => (once.repeated(&self.meter)?, least - 1),
            Some(most) => {
                let more = |tail: Automaton<Pair>, _| Ok(once.clone().followed_by(&tail, &self.meter)?.optional());
                ((least..most).try_fold(Automaton::word([]), more)?, least)
            }
        };
        for _ in 0..required {
            all = once.clone().followed_by(&all, &self.meter)?;
        }
        Ok(all)
    }

    fn atom(&self, scanner: &mut Scanner, role: Role) -> Parsed {
        if scanner.eat("(") {
            let inner = if scanner.sees(")") {
                Automaton::word([])
            } else {
                scanner.nested(|scanner| self.union(scanner, role))?
            };
            scanner.expect(")", "close each `(`")?;
            return Ok(inner);
        }
        let atom = match scanner.peek_word().and_then(|name| self.definitions.get_key_value(name)) {
            Some((name, definition))
                if role == Role::Set && definition.rules.iter().any(|rule| !rule.symbol.copies()) =>
            {
                return Err(scanner.complain(
                    format!("`{name}` rewrites letters, so it is not a set of configurations"),
                    "use it in a `step`",
                ));
            }
            Some((name, definition)) => {
                scanner.advance(name.len());
                definition.clone()
            }
            None => Automaton::one_of(pairs(scanner, self.alphabet, role)?),
        };
        within_limit(self.meter.tick(atom.rules.len()).map(|()| atom), scanner)
    }
}

/// Reads `*`, `+`, `?`, `{3}`, `{3,}` or `{3,5}` as the least and the greatest number of times.
fn repetitions(scanner: &mut Scanner) -> Result<Option<(usize, Option<usize>)>, Complaint> {
    const REMEDY: &str = "write `{3}`, `{3,}` or `{3,5}`, with numbers up to 1000";
    let count = |scanner: &mut Scanner, least: usize| {
        let at = *scanner;
        let count =
            scanner.word().and_then(|digits| digits.parse().ok()).filter(|count| (least..=1000).contains(count));
        count.ok_or_else(|| at.expected(&format!("a number of at least {least}"), REMEDY))
    };
    let signs = [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))];
    if !scanner.eat("{") {
        return Ok(signs.into_iter().find(|(sign, _)| scanner.eat(sign)).map(|(_, range)| range));
    }
    let least = count(scanner, 0)?;
    let most = match scanner.eat(",") {
        true if scanner.sees("}") => None,
        true => Some(count(scanner, least)?),
        false => Some(least),
    };
    scanner.expect("}", REMEDY)?;
    Ok(Some((least, most)))
}

fn within_limit(built: Result<Automaton<Pair>, Spent>, scanner: &Scanner) -> Parsed {
    built.map_err(|_| {
        scanner
            .complain("the automaton for this expression is too large", "use smaller counts, or fewer `!`, `&` and `;`")
    })
}
