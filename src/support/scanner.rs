//! Reads the words and signs of the automaton formats, `.tba` and `.rmc`. Spaces and `#` comments separate them.
//!
//! A scanner always rests on a word, on a sign or at the end, and knows its line for error messages.

use std::fmt::Display;

/// How deep brackets may nest, which keeps recursive parsers within the stack.
const DEPTH_LIMIT: usize = 100;

/// An error or a warning about a line of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complaint {
    /// Counted from 1.
    pub line: usize,
    pub cause: String,
    pub remedy: String,
}

impl Complaint {
    pub fn new(line: usize, cause: impl Display, remedy: impl Display) -> Self {
        Self { line, cause: cause.to_string(), remedy: remedy.to_string() }
    }
}

/// A position in a text. It always rests on a word or a sign, or at the end.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    rest: &'a str,
    line: usize,
    depth: usize,
}

impl<'a> Scanner<'a> {
    /// Scans a text that starts on `line` of its file.
    pub fn new(text: &'a str, line: usize) -> Self {
        let mut scanner = Self { rest: text, line, depth: 0 };
        scanner.advance(0);
        scanner
    }

    pub fn line(&self) -> usize {
        self.line
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next `bytes`, and skips the blanks after them.
    pub fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, after) = self.rest.split_at(bytes);
        let mut rest = after.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, below)| below).trim_start();
        }
        // At the end, errors belong to the last line that had something on it.
        if !rest.is_empty() {
            self.line += after[..after.len() - rest.len()].matches('\n').count();
        }
        self.rest = rest;
        taken
    }

    pub fn sees(&self, sign: &str) -> bool {
        self.rest.starts_with(sign)
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let found = self.sees(sign);
        if found {
            self.advance(sign.len());
        }
        found
    }

    /// The next word: letters, digits, `_`, `$` and `'`, with hyphens between them.
    pub fn peek_word(&self) -> Option<&'a str> {
        let is_part = |character: char| character.is_alphanumeric() || matches!(character, '_' | '$' | '\'');
        let ends_word = |&(at, character): &(usize, char)| {
            !(is_part(character) || character == '-' && at > 0 && self.rest[at + 1..].starts_with(is_part))
        };
        let length = self.rest.char_indices().find(ends_word).map_or(self.rest.len(), |(at, _)| at);
        (length > 0).then(|| &self.rest[..length])
    }

    pub fn word(&mut self) -> Option<&'a str> {
        self.peek_word().map(|word| self.advance(word.len()))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == Some(word) && self.eat(word)
    }

    pub fn expect(&mut self, sign: &str, remedy: &str) -> Result<(), Complaint> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"), remedy)) }
    }

    pub fn expect_end(&self, remedy: &str) -> Result<(), Complaint> {
        if self.is_done() { Ok(()) } else { Err(self.complain(format!("unexpected {}", self.next_thing()), remedy)) }
    }

    pub fn expected(&self, what: &str, remedy: impl Display) -> Complaint {
        self.complain(format!("expected {what}, found {}", self.next_thing()), remedy)
    }

    pub fn complain(&self, cause: impl Display, remedy: impl Display) -> Complaint {
        Complaint::new(self.line, cause, remedy)
    }

    /// Runs a parser one level of nesting deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Complaint>) -> Result<T, Complaint> {
        if self.depth == DEPTH_LIMIT {
            return Err(self.complain(format!("this nests more than {DEPTH_LIMIT} deep"), "use fewer brackets"));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn next_thing(&self) -> String {
        match (self.peek_word(), self.rest.chars().next()) {
            (Some(word), _) => format!("`{word}`"),
            (None, Some(sign)) if sign.is_ascii_graphic() => format!("`{sign}`"),
            (None, Some(sign)) => format!("`{sign}` (U+{:04X})", u32::from(sign)),
            (None, None) => "the end of the line".to_owned(),
        }
    }
}

/// The text with one random slip of the kind that an editor or a person makes.
#[cfg(test)]
pub fn mutated(text: &str, random: &mut impl rand::Rng) -> String {
    const STRAYS: &str = "()[]{}|&!*+?./:;,<>=-#\"^ \n\t09xé\u{2028}";
    let mut characters: Vec<char> = text.chars().collect();
    let start = random.random_range(0..=characters.len());
    let end = characters.len().min(start + random.random_range(0..8));
    let stray = STRAYS.chars().nth(random.random_range(0..STRAYS.chars().count()));
    let replacement = match random.random_range(0..4) {
        0 => Vec::new(),
        1 => characters[start..end].repeat(2),
        2 => Vec::from_iter(stray),
        _ => return characters[..start].iter().chain(&stray).chain(&characters[start..]).collect(),
    };
    characters.splice(start..end, replacement);
    characters.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_end_before_arrows_and_lines_are_counted() {
        let mut scanner = Scanner::new(" half-open->é1 # note\n\n  x # last\n\n", 7);
        assert_eq!(scanner.word(), Some("half-open"));
        assert!(scanner.eat("->") && !scanner.eat_word("é") && scanner.eat_word("é1"));
        assert_eq!((scanner.line(), scanner.word()), (9, Some("x")));
        assert_eq!((scanner.line(), scanner.is_done()), (9, true));
    }
}
