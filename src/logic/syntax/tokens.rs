//! Cuts a text into tokens, pairs its brackets and keeps the parsers' place and depth.
//!
//! Once a text is cut, its brackets are balanced and it is within the limits on length and tokens.

use super::{MAX_DEPTH, MAX_LENGTH, MAX_TOKENS};
use crate::logic::{Diagnostic, Span};

/// A longer symbol comes before each of its prefixes.
const SYMBOLS: &[&str] = &[
    "<->", "<=>", ">>>", "=?", "->", "=>", "<>", "[]", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "::", "(", ")",
    "[", "]", ".", ",", "!", "~", "+", "-", "*", "/", "%", "<", ">", "&", "|", "^", "?", ":",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// With its suffix or unit.
    Number,
    /// A string or a character, with its quotes.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    /// For an opening bracket, how many tokens later it is closed.
    pub closed_after: usize,
}

impl Token<'_> {
    /// An error that says what should stand here instead.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = if self.kind == Kind::End { "the end".to_owned() } else { format!("`{}`", self.text) };
        Diagnostic::new(self.span, format!("expected {wanted}, found {found}"))
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    source: &'a str,
    /// The last one is [`Kind::End`].
    tokens: Vec<Token<'a>>,
    position: usize,
    /// How deep the tree is at this point. A parser that calls [`deepen`](Self::deepen) must restore the depth
    /// afterwards.
    pub depth: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Result<Self, Diagnostic> {
        let too_large = |start: usize, limit: String| {
            Diagnostic::new(Span { start, end: start }, format!("the formula is longer than the limit of {limit}"))
                .help("split it into several properties, or move conditions into a static method")
        };
        if source.len() > MAX_LENGTH {
            return Err(too_large(MAX_LENGTH, format!("{MAX_LENGTH} bytes")));
        }
        let mut tokens: Vec<Token> = Vec::new();
        let mut offset = 0;
        loop {
            let rest = source[offset..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            let start = source.len() - rest.len();
            // Braces occur only in PRISM's `R{"name"}`.
            let text_at = |back: usize| tokens.len().checked_sub(back).map_or("", |at| tokens[at].text);
            let is_brace = rest.starts_with('{') && text_at(1) == "R" || rest.starts_with('}') && text_at(2) == "{";
            let (kind, length) = if is_brace { (Kind::Symbol, 1) } else { scan(rest, start)? };
            offset = start + length;
            tokens.push(Token { kind, text: &rest[..length], span: Span { start, end: offset }, closed_after: 0 });
            if kind == Kind::End {
                break;
            }
            if tokens.len() > MAX_TOKENS {
                return Err(too_large(start, format!("{MAX_TOKENS} tokens")));
            }
        }
        pair_brackets(&mut tokens)?;
        Ok(Self { source, tokens, position: 0, depth: 0 })
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    /// Passes the next token if it is one of `texts`.
    pub fn accept(&mut self, texts: &[&str]) -> Option<Token<'a>> {
        texts.contains(&self.peek(0).text).then(|| self.advance())
    }

    pub fn expect(&mut self, text: &str) -> Result<Token<'a>, Diagnostic> {
        self.accept(&[text]).ok_or_else(|| self.peek(0).unexpected(&format!("`{text}`")))
    }

    pub fn finish(&self) -> Result<(), Diagnostic> {
        let next = self.peek(0);
        if next.kind == Kind::End { Ok(()) } else { Err(self.missing_operator()) }
    }

    /// The error for a token that follows a complete operand and does not continue it.
    pub fn missing_operator(&self) -> Diagnostic {
        let next = self.peek(0);
        let error = next.unexpected("an operator");
        let before = self.tokens[self.position.saturating_sub(1)];
        if let Some(operator) = spelt_out(before.text).filter(|_| self.position > 0) {
            return Diagnostic::new(before.span, format!("`{}` is not an operator", before.text))
                .help(format!("write `{operator}`"));
        }
        match next.text.to_lowercase().as_str() {
            "and" => error.help("write `&&`"),
            "or" => error.help("write `||`"),
            "implies" => error.help("write `->`"),
            "u" | "until" => error.help("write `U`"),
            "instanceof" => error.help("test the type in a static method, and call that"),
            _ => error,
        }
    }

    /// From `first` to the token that was passed last.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start..span.end]
    }

    pub fn deepen(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(too_deep(self.peek(0).span)) } else { Ok(()) }
    }
}

/// Our spelling of a prefix operator that other languages write as a word.
pub fn spelt_out(word: &str) -> Option<&'static str> {
    match word.to_lowercase().as_str() {
        "always" | "globally" => Some("G"),
        "eventually" | "finally" => Some("F"),
        "never" => Some("G !"),
        "next" => Some("X"),
        "not" => Some("!"),
        _ => None,
    }
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the formula nests deeper than the limit of {MAX_DEPTH} levels"))
        .help("split it into several properties, or move conditions into a static method")
}

fn in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

/// The kind and length of the token that `rest` starts with, at the offset `start`.
fn scan(rest: &str, start: usize) -> Result<(Kind, usize), Diagnostic> {
    let Some(first) = rest.chars().next() else { return Ok((Kind::End, 0)) };
    if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        return Ok((Kind::Number, number_length(rest)));
    }
    if in_word(first) {
        return Ok((Kind::Word, rest.find(|c| !in_word(c)).unwrap_or(rest.len())));
    }
    if first == '"' || first == '\'' {
        let whole = Span { start, end: start + rest.len() };
        let unclosed = || Diagnostic::new(whole, "this quote is never closed").help(format!("add `{first}`"));
        return Ok((Kind::Quoted, quoted_length(rest, first).ok_or_else(unclosed)?));
    }
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        return Ok((Kind::Symbol, symbol.len()));
    }
    let span = Span { start, end: start + first.len_utf8() };
    let error = Diagnostic::new(span, format!("unexpected character `{}`", first.escape_debug()));
    Err(match first {
        '=' => error.help("compare with `==`"),
        '“' | '”' | '„' | '‘' | '’' | '\\' => {
            error.help("write a label between plain quotes, as in `\"stable\"`")
        }
        '#' => error.help("name a method as `Class.method`"),
        '{' | '}' => error.help("group with `(` and `)`"),
        _ => error,
    })
}

fn number_length(rest: &str) -> usize {
    let hexadecimal = rest.starts_with("0x") || rest.starts_with("0X");
    let mut previous = ' ';
    let ends = |letter: char| {
        let exponent_sign = matches!(letter, '+' | '-') && matches!(previous, 'e' | 'E') && !hexadecimal;
        previous = letter;
        !(in_word(letter) || letter == '.' || exponent_sign)
    };
    rest.find(ends).unwrap_or(rest.len())
}

fn quoted_length(rest: &str, quote: char) -> Option<usize> {
    let mut letters = rest.char_indices().skip(1);
    loop {
        match letters.next()? {
            (_, '\\') => drop(letters.next()),
            (offset, letter) if letter == quote => return Some(offset + 1),
            _ => {}
        }
    }
}

fn pair_brackets(tokens: &mut [Token<'_>]) -> Result<(), Diagnostic> {
    let mut open: Vec<usize> = Vec::new();
    for index in 0..tokens.len() {
        let token = tokens[index];
        let partner = match token.text {
            "(" | "[" if open.len() == MAX_DEPTH => return Err(too_deep(token.span)),
            "(" | "[" => {
                open.push(index);
                continue;
            }
            ")" => "(",
            "]" => "[",
            _ => continue,
        };
        match open.pop() {
            Some(first) if tokens[first].text == partner => tokens[first].closed_after = index - first,
            _ => {
                let message = format!("this `{}` has no matching `{partner}`", token.text);
                return Err(Diagnostic::new(token.span, message).help(format!("remove it, or add the `{partner}`")));
            }
        }
    }
    let Some(token) = open.pop().map(|index| tokens[index]) else { return Ok(()) };
    let partner = if token.text == "(" { ")" } else { "]" };
    Err(Diagnostic::new(token.span, format!("this `{}` is never closed", token.text)).help(format!("add `{partner}`")))
}
