//! Reads `.rmc` files: an alphabet, and sections that hold regular expressions or the rules of tree automata.
//!
//! Every error names its line and a remedy.

mod regex;
mod trees;

use self::regex::{Regex, Role};
use super::{Alphabet, Automaton, Letter, Pair, Protocol, Step};
use crate::support::scanner::{Complaint, Scanner};

const KEYWORDS: [&str; 5] = ["alphabet", "let", "initial", "step", "bad"];
const ARITY_LIMIT: usize = 16;

/// A keyword, and what follows it up to the next one.
struct Section<'a> {
    keyword: &'a str,
    line: usize,
    body: Scanner<'a>,
}

pub fn parse(text: &str) -> Result<Protocol, Complaint> {
    let sections = sections(text)?;
    let require = |keyword: &str, example: &str| {
        let missing = || {
            Complaint::new(
                text.lines().count().max(1),
                format!("the model has no `{keyword}` line"),
                format!("add one, such as `{keyword} {example}`"),
            )
        };
        sections.iter().any(|section| section.keyword == keyword).then_some(()).ok_or_else(missing)
    };
    require("alphabet", "t n")?;
    let alphabet = alphabet(sections.iter().filter(|section| section.keyword == "alphabet"))?;
    let mut regex = Regex::new(&alphabet);
    let (mut initial, mut bad, mut steps) = (Automaton::nothing(), Automaton::nothing(), Vec::new());
    for &Section { keyword, line, mut body } in &sections {
        let read = |body, role| {
            if alphabet.is_ranked() { trees::parse(body, &alphabet, role) } else { regex.parse(body, role) }
        };
        match keyword {
            "initial" => initial = initial.union(&inputs(&read(body, Role::Set)?)),
            "bad" => bad = bad.union(&inputs(&read(body, Role::Set)?)),
            "step" => {
                let name = title(&mut body).map_or_else(|| format!("line {line}"), str::to_owned);
                steps.push(Step { name, transducer: read(body, Role::Step)? });
            }
            "let" if alphabet.is_ranked() => {
                return Err(Complaint::new(
                    line,
                    "`let` names a regular expression, which a model of trees has none of",
                    "remove this line",
                ));
            }
            "let" => regex.define(body)?,
            _ => {}
        }
    }
    require("initial", "t n*")?;
    require("step", ".* t/n n/t .*")?;
    require("bad", ".* t .* t .*")?;
    Ok(Protocol { alphabet, initial, bad, steps })
}

/// Reads one regular expression for a set of words.
pub fn parse_set(text: &str, alphabet: &Alphabet) -> Result<Automaton<Letter>, Complaint> {
    Ok(inputs(&Regex::new(alphabet).parse(Scanner::new(text, 1), Role::Set)?))
}

fn inputs(copying: &Automaton<Pair>) -> Automaton<Letter> {
    copying.map(|pair| pair.input)
}

/// The `name:` that may follow `step`.
fn title<'a>(body: &mut Scanner<'a>) -> Option<&'a str> {
    let mut ahead = *body;
    let name = ahead.word().filter(|_| ahead.eat(":"))?;
    *body = ahead;
    Some(name)
}

fn sections(text: &str) -> Result<Vec<Section<'_>>, Complaint> {
    // For each section: its keyword, its line, and where its body begins and ends.
    let mut spans: Vec<(&str, usize, usize, usize)> = Vec::new();
    let (mut offset, mut is_unfinished, mut indent) = (0, false, 0);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let code = line.split('#').next().unwrap_or(line).trim();
        let margin = line.len() - line.trim_start().len();
        let start = offset + margin;
        offset += line.len();
        if code.is_empty() {
            continue;
        }
        let mut scanner = Scanner::new(code, number);
        // A letter may be called `bad` too.
        let is_rule = code.contains("->") && !code.split_whitespace().any(|word| word == "final");
        let keyword = scanner.word().filter(|word| KEYWORDS.contains(word) && !is_rule && !scanner.sees("/"));
        let continues = is_rule || is_unfinished || margin > indent || code.starts_with(['|', '&', ';', ')']);
        match (keyword, spans.last_mut()) {
            (Some(keyword), _) => {
                spans.push((keyword, number, start + keyword.len(), offset));
                indent = margin;
            }
            (None, Some(span)) if continues => span.3 = offset,
            (None, _) => {
                let remedy = "start a line with one of those, or indent it to continue the line above";
                return Err(
                    Scanner::new(code, number).expected("`alphabet`, `let`, `initial`, `step` or `bad`", remedy)
                );
            }
        }
        is_unfinished = code.ends_with(['|', '&', ';', '(']);
    }
    let section = |(keyword, line, start, end)| Section { keyword, line, body: Scanner::new(&text[start..end], line) };
    Ok(spans.into_iter().map(section).collect())
}

fn alphabet<'a>(sections: impl Iterator<Item = &'a Section<'a>>) -> Result<Alphabet, Complaint> {
    const REMEDY: &str = "write `alphabet t n` for words, or `alphabet leaf:0 node:2` for trees";
    let mut letters: Vec<(&str, Option<usize>)> = Vec::new();
    let mut last_line = 1;
    for &Section { mut body, line, .. } in sections {
        last_line = line;
        loop {
            let at = body;
            let name = body.word().ok_or_else(|| body.expected("a letter", REMEDY))?;
            let arity = if body.eat(":") { Some(arity(&mut body)?) } else { None };
            if letters.first().is_some_and(|first| first.1.is_some() != arity.is_some()) {
                return Err(at.complain("some letters have an arity and some have none", REMEDY));
            } else if letters.contains(&(name, arity)) {
                return Err(at.complain(format!("the letter `{name}` is declared twice"), "remove one of them"));
            } else if letters.len() == Alphabet::LIMIT {
                return Err(at.complain(format!("there are more than {} letters", Alphabet::LIMIT), "merge some"));
            }
            letters.push((name, arity));
            body.eat(",");
            if body.is_done() {
                break;
            }
        }
    }
    let names = letters.iter().map(|&(name, _)| name.to_owned()).collect();
    match letters.iter().map(|&(_, arity)| arity).collect::<Option<Vec<_>>>() {
        None => Ok(Alphabet::of_words(names)),
        Some(arities) if arities.contains(&0) => Ok(Alphabet::of_trees(names, arities)),
        Some(_) => Err(Complaint::new(
            last_line,
            "no letter has arity 0, so there are no trees",
            "add a leaf, such as `leaf:0`",
        )),
    }
}

fn arity(body: &mut Scanner) -> Result<usize, Complaint> {
    let at = *body;
    let arity = body.word().and_then(|digits| digits.parse().ok()).filter(|&arity| arity <= ARITY_LIMIT);
    arity.ok_or_else(|| {
        at.expected(&format!("an arity from 0 to {ARITY_LIMIT}"), "write the number of children, as in `node:2`")
    })
}

/// Reads a letter, `.`, `[a b]` or `[^a b]`, and gives the letters that it stands for.
fn letters(scanner: &mut Scanner, alphabet: &Alphabet) -> Result<Vec<Letter>, Complaint> {
    if scanner.eat(".") {
        return Ok(alphabet.letters().collect());
    } else if !scanner.eat("[") {
        return named(scanner, alphabet);
    }
    let (is_negated, mut listed) = (scanner.eat("^"), Vec::new());
    while listed.is_empty() || !scanner.eat("]") {
        if !listed.is_empty() && scanner.peek_word().is_none() {
            return Err(scanner.expected("`]`", "list letters, as in `[a b]` or `[^a b]`"));
        }
        listed.extend(named(scanner, alphabet)?);
        scanner.eat(",");
    }
    Ok(alphabet.letters().filter(|letter| listed.contains(letter) != is_negated).collect())
}

/// Reads a name. In a ranked alphabet, letters of different arities may share it.
fn named(scanner: &mut Scanner, alphabet: &Alphabet) -> Result<Vec<Letter>, Complaint> {
    let at = *scanner;
    let known = || format!("the letters are {}, with spaces between them", alphabet.names().join(" "));
    let name = scanner.word().ok_or_else(|| at.expected("a letter", known()))?;
    let found: Vec<_> = alphabet.letters().filter(|&letter| alphabet.name(letter) == name).collect();
    if found.is_empty() { Err(at.complain(format!("`{name}` is not in the alphabet"), known())) } else { Ok(found) }
}

/// Reads `a/b`, or `a` for `a/a`, where either side may stand for several letters.
fn pairs(scanner: &mut Scanner, alphabet: &Alphabet, role: Role) -> Result<Vec<Pair>, Complaint> {
    let inputs = letters(scanner, alphabet)?;
    if !scanner.sees("/") {
        return Ok(inputs.into_iter().map(Pair::copy).collect());
    } else if role == Role::Set {
        return Err(scanner.complain(
            "a set of configurations cannot rewrite a letter with `/`",
            "write single letters here; pairs belong in `step`",
        ));
    }
    scanner.eat("/");
    let outputs = letters(scanner, alphabet)?;
    Ok(inputs.iter().flat_map(|&input| outputs.iter().map(move |&output| Pair { input, output })).collect())
}
