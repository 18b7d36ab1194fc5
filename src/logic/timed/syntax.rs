//! Reads `.tba` files and timed words.
//!
//! Every letter and clock must be declared, and every error names its line and a remedy.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::automaton::{Automaton, Edge, Letter, Location};
use super::guard::{Clock, Cut, Guard};
use super::word::{Tick, Word};
use crate::support::numbering::Numbering;
use crate::support::scanner::{Complaint, Scanner};

/// The most clocks. A zone takes memory in the square of their number.
const CLOCK_LIMIT: usize = 128;
const DIGIT_LIMIT: usize = 30;

const EDGE: &str = "write an edge as `s -> t on a if x < 2 reset x`; `if` and `reset` are optional";
const NUMBER: &str = "write a number that is not negative, such as `2`, `1.5` or `1/3`";

#[derive(Default)]
struct Names<'a> {
    letters: Numbering<&'a str>,
    clocks: Numbering<&'a str>,
    locations: Numbering<&'a str>,
}

pub fn parse(text: &str) -> Result<Automaton, Complaint> {
    let lines = (1..).zip(text.lines()).map(|(number, line)| Scanner::new(line, number));
    let (edges, declarations): (Vec<_>, Vec<_>) = lines.filter(|line| !line.is_done()).partition(|&line| is_edge(line));
    let (mut names, mut initial, mut accepting, mut seen) = (Names::default(), Vec::new(), Vec::new(), Vec::new());
    for mut line in declarations {
        let at = line;
        let keyword = line.word().unwrap_or_default();
        match keyword {
            "alphabet" => declare(line, &mut names.letters, "letter", usize::MAX, letter_name)?,
            "clocks" => declare(line, &mut names.clocks, "clock", CLOCK_LIMIT, clock_name)?,
            "initial" => initial.extend(list(line, |line| names.location(line))?),
            "accepting" => accepting.extend(list(line, |line| Ok((*line, names.location(line)?)))?),
            _ => return Err(at.expected("`alphabet`, `clocks`, `initial`, `accepting` or an edge", EDGE)),
        }
        seen.push(keyword);
    }
    let present = [names.letters.len() > 0, !initial.is_empty(), seen.contains(&"accepting")];
    let required = [("alphabet", "a b"), ("initial", "s0"), ("accepting", "s1")];
    if let Some(((keyword, example), _)) = required.iter().zip(present).find(|(_, is_present)| !is_present) {
        let (cause, last) = (format!("the automaton has no `{keyword}` line"), text.lines().count().max(1));
        return Err(Complaint::new(last, cause, format!("add one, such as `{keyword} {example}`")));
    }
    let edges = edges.into_iter().map(|line| names.edges(line)).collect::<Result<Vec<_>, _>>()?.concat();
    initial.sort_unstable();
    initial.dedup();
    let owned = |names: &Numbering<&str>| names.values().iter().map(ToString::to_string).collect::<Vec<_>>();
    let (letters, clocks, locations) = (owned(&names.letters), owned(&names.clocks), owned(&names.locations));
    let mut automaton =
        Automaton { accepting: vec![false; locations.len()], letters, clocks, locations, initial, edges };
    let mut is_used = automaton.accepting.clone();
    let ends = automaton.edges.iter().flat_map(|edge| [&edge.from, &edge.to]);
    ends.chain(&automaton.initial).for_each(|location| is_used[location.0] = true);
    for (at, location) in accepting {
        if !is_used[location.0] {
            let cause = format!("no edge mentions the accepting state `{}`", automaton.locations[location.0]);
            return Err(at.complain(cause, "check its spelling"));
        }
        automaton.accepting[location.0] = true;
    }
    Ok(automaton)
}

fn is_edge(mut line: Scanner) -> bool {
    line.word();
    line.sees("-") || line.sees("=")
}

/// The items up to the end of the line, with or without commas.
fn list<'a, T>(
    mut line: Scanner<'a>,
    mut item: impl FnMut(&mut Scanner<'a>) -> Result<T, Complaint>,
) -> Result<Vec<T>, Complaint> {
    let mut items = Vec::new();
    while !line.is_done() {
        items.push(item(&mut line)?);
        line.eat(",");
    }
    Ok(items)
}

fn declare<'a>(
    line: Scanner<'a>,
    names: &mut Numbering<&'a str>,
    kind: &str,
    limit: usize,
    read: fn(&mut Scanner<'a>) -> Result<&'a str, Complaint>,
) -> Result<(), Complaint> {
    for name in list(line, read)? {
        if names.find(&name).is_some() {
            return Err(line.complain(format!("the {kind} `{name}` is declared twice"), "remove one of them"));
        } else if names.number(name) == limit {
            return Err(line.complain(format!("there are more than {limit} {kind}s"), "use some of them twice"));
        }
    }
    Ok(())
}

fn letter_name<'a>(line: &mut Scanner<'a>) -> Result<&'a str, Complaint> {
    const REMEDY: &str = "write a word, or any other name in double quotes";
    match line.rest().strip_prefix('"').map(|rest| rest.split_once('"')) {
        Some(Some((name, _))) => Ok(&line.advance(name.len() + 2)[1..=name.len()]),
        Some(None) => Err(line.complain("this quote is never closed", REMEDY)),
        None => line.word().ok_or_else(|| line.expected("a letter", REMEDY)),
    }
}

fn clock_name<'a>(line: &mut Scanner<'a>) -> Result<&'a str, Complaint> {
    let at = *line;
    let is_free = |name: &&str| !name.starts_with(char::is_numeric) && !["true", "false", "reset"].contains(name);
    line.word().filter(is_free).ok_or_else(|| at.expected("a clock", "name clocks as in `clocks x y`"))
}

fn undeclared(at: &Scanner, name: &str, keyword: &str, known: &[impl AsRef<str>]) -> Complaint {
    let known: Vec<_> = known.iter().map(AsRef::as_ref).collect();
    let remedy = format!("the automaton declares `{}`", format!("{keyword} {}", known.join(" ")).trim_end());
    at.complain(format!("`{name}` is not in the `{keyword}` line"), remedy)
}

impl<'a> Names<'a> {
    fn location(&mut self, line: &mut Scanner<'a>) -> Result<Location, Complaint> {
        let name = line.word().ok_or_else(|| line.expected("a state", "name a state with a word, such as `idle`"))?;
        Ok(Location(self.locations.number(name)))
    }

    fn letter(&self, line: &mut Scanner<'a>) -> Result<Letter, Complaint> {
        let name = letter_name(line)?;
        self.letters.find(&name).map(Letter).ok_or_else(|| undeclared(line, name, "alphabet", self.letters.values()))
    }

    fn clock(&self, line: &mut Scanner<'a>) -> Result<Clock, Complaint> {
        let name = clock_name(line)?;
        self.clocks.find(&name).map(Clock).ok_or_else(|| {
            if name.split('-').all(|part| self.clocks.find(&part).is_some()) {
                return diagonal(line);
            }
            undeclared(line, name, "clocks", self.clocks.values())
        })
    }

    /// One edge for each letter of the line.
    fn edges(&mut self, mut line: Scanner<'a>) -> Result<Vec<Edge>, Complaint> {
        let from = self.location(&mut line)?;
        line.expect("->", EDGE)?;
        let to = self.location(&mut line)?;
        if !line.eat_word("on") {
            return Err(line.expected("`on`", EDGE));
        }
        let mut letters = vec![self.letter(&mut line)?];
        while line.eat(",") {
            letters.push(self.letter(&mut line)?);
        }
        let guard = if line.eat_word("if") { self.disjunction(&mut line)? } else { Guard::TRUE };
        let mut resets = Vec::new();
        if line.eat_word("reset") {
            resets.push(self.clock(&mut line)?);
            line.eat(",");
            resets.extend(list(line, |line| self.clock(line))?);
        } else {
            line.expect_end(EDGE)?;
        }
        resets.sort_unstable();
        resets.dedup();
        let edge = |letter| Edge { from, to, letter, guard: guard.clone(), resets: resets.clone(), line: line.line() };
        Ok(letters.into_iter().map(edge).collect())
    }

    fn disjunction(&self, line: &mut Scanner<'a>) -> Result<Guard, Complaint> {
        let conjunction = |line: &mut _| joined(line, ["&&", "&", "and"], Guard::All, |line| self.operand(line));
        joined(line, ["||", "|", "or"], Guard::Any, conjunction)
    }

    fn operand(&self, line: &mut Scanner<'a>) -> Result<Guard, Complaint> {
        if line.eat("!") || self.clocks.find(&"not").is_none() && line.eat_word("not") {
            Ok(line.nested(|line| self.operand(line))?.negated())
        } else if line.eat("(") {
            let inner = line.nested(|line| self.disjunction(line))?;
            line.expect(")", "close each `(`").map(|()| inner)
        } else if line.eat_word("true") {
            Ok(Guard::TRUE)
        } else if line.eat_word("false") {
            Ok(Guard::TRUE.negated())
        } else {
            self.comparison(line)
        }
    }

    /// `x < 2`, `2 > x` or `1 < x < 2`.
    fn comparison(&self, line: &mut Scanner<'a>) -> Result<Guard, Complaint> {
        let left = if sees_number(line) { Some((number(line)?, relation(line)?)) } else { None };
        let clock = self.clock(line)?;
        let first = left.map(|(constant, sign)| {
            let mirrored = if sign.contains('<') { sign.replace('<', ">") } else { sign.replace('>', "<") };
            compare(clock, &mirrored, constant)
        });
        match first {
            Some(first) if !line.sees("<") && !line.sees(">") => Ok(first),
            _ if line.sees("-") || line.sees("+") => Err(diagonal(line)),
            _ => {
                let sign = relation(line)?;
                if line.peek_word().is_some_and(|name| self.clocks.find(&name).is_some()) {
                    return Err(diagonal(line));
                }
                Ok(first.unwrap_or(Guard::TRUE).and(compare(clock, sign, number(line)?)))
            }
        }
    }
}

fn diagonal(line: &Scanner) -> Complaint {
    line.complain(
        "a guard compares one clock with a number",
        "write comparisons such as `x < 2`, joined by `&&` or `||`",
    )
}

fn joined<'a>(
    line: &mut Scanner<'a>,
    [double, single, word]: [&str; 3],
    join: fn(Vec<Guard>) -> Guard,
    operand: impl Fn(&mut Scanner<'a>) -> Result<Guard, Complaint>,
) -> Result<Guard, Complaint> {
    let mut operands = vec![operand(line)?];
    while line.eat(double) || line.eat(single) || line.eat_word(word) {
        operands.push(operand(line)?);
    }
    Ok(if operands.len() == 1 { operands.remove(0) } else { join(operands) })
}

fn relation(line: &mut Scanner) -> Result<&'static str, Complaint> {
    let sign = ["<=", ">=", "==", "!=", "<", ">", "="].into_iter().find(|sign| line.eat(sign));
    sign.ok_or_else(|| line.expected("a comparison", "use one of `<`, `<=`, `==`, `!=`, `>=` and `>`"))
}

fn compare(clock: Clock, sign: &str, at: RBig) -> Guard {
    match sign {
        "<" | "<=" => Guard::Below(clock, Cut { at, is_after: sign == "<=" }),
        ">" | ">=" => Guard::Above(clock, Cut { at, is_after: sign == ">" }),
        "!=" => Guard::equals(clock, at).negated(),
        _ => Guard::equals(clock, at),
    }
}

fn sees_number(line: &Scanner) -> bool {
    line.rest().trim_start_matches('.').starts_with(|first: char| first.is_ascii_digit())
}

fn number(line: &mut Scanner) -> Result<RBig, Complaint> {
    let at = *line;
    let numerator = decimal(line)?;
    let denominator = if line.eat("/") { decimal(line)? } else { RBig::ONE };
    if denominator.is_zero() { Err(at.complain("this divides by zero", NUMBER)) } else { Ok(numerator / denominator) }
}

fn decimal(line: &mut Scanner) -> Result<RBig, Complaint> {
    if !sees_number(line) {
        return Err(line.expected("a number", NUMBER));
    }
    let length = line.rest().find(|it: char| !it.is_alphanumeric() && !matches!(it, '.' | '_'));
    let text = line.advance(length.unwrap_or(line.rest().len()));
    let plain = text.replace('_', "");
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    match [whole, fraction].concat().parse::<UBig>() {
        Ok(_) if plain.len() > DIGIT_LIMIT => Err(line.complain(format!("`{text}` has too many digits"), "round it")),
        Ok(digits) => Ok(RBig::from_parts(digits.into(), UBig::from(10_u8).pow(fraction.len()))),
        Err(_) => Err(line.complain(format!("`{text}` is not a number"), format!("{NUMBER}, with no unit"))),
    }
}

/// Reads `a+1 b+5 (a+3 b+1.5)`.
pub fn parse_word(text: &str, letters: &[String]) -> Result<Word, Complaint> {
    const REMEDY: &str = "write letters with their delays, and in brackets those that repeat: `a+1 b+5 (a+3 b+1.5)`";
    let tick = |line: &mut Scanner| -> Result<Tick, Complaint> {
        let name = letter_name(line).map_err(|complaint| Complaint { remedy: REMEDY.into(), ..complaint })?;
        let letter = letters.iter().position(|known| known == name);
        let letter = letter.ok_or_else(|| undeclared(line, name, "alphabet", letters))?;
        line.expect("+", REMEDY)?;
        let delay = number(line)?;
        if delay.is_zero() {
            return Err(line.complain("a delay is 0, but time strictly increases", "make every delay positive"));
        }
        Ok((Letter(letter), delay))
    };
    let (mut line, mut prefix, mut cycle) = (Scanner::new(text, 1), Vec::new(), Vec::new());
    while !line.eat("(") {
        if line.is_done() {
            return Err(line.complain("a timed word is infinite, but this one has no bracket to repeat", REMEDY));
        }
        prefix.push(tick(&mut line)?);
    }
    while cycle.is_empty() || !(line.is_done() || line.sees(")")) {
        cycle.push(tick(&mut line)?);
    }
    line.expect(")", REMEDY)?;
    line.expect_end(REMEDY)?;
    Ok(Word::new(prefix, cycle))
}
