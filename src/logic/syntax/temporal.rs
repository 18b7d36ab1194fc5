//! Parses the connectives and temporal operators of LTL and CTL.
//!
//! Operator letters are not reserved: `X < 3` and `A.count` are about a field and a class, since what follows the
//! letter shows that it is part of a Java expression.

use super::tokens::{Kind, Token, Tokens};
use super::{Parsed, java, literal, measure};
use crate::logic::{Deadline, Diagnostic, Formula, Logic, Proposition, Quantifier, Span};

type Tree = Formula<Proposition>;
type Parse<T> = Result<T, Diagnostic>;

const BINARY_TEMPORAL: &[&str] = &["U", "R", "W"];

pub fn parse(tokens: Tokens<'_>, logic: Logic) -> Parse<Parsed> {
    let mut parser = Parser { tokens, logic, notation: Notation::Own, warnings: Vec::new(), bare_operator: None };
    let formula = parser.equivalence()?;
    parser.reject_bare_until()?;
    parser.tokens.finish()?;
    Ok(Parsed { formula, warnings: parser.warnings })
}

/// How far a temporal operator reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// It binds more tightly than the connectives.
    Own,
    /// It binds least tightly, as between PRISM's brackets.
    Prism,
}

/// Reads an LTL formula inside a larger text, and leaves `tokens` after it.
pub fn embedded(tokens: &mut Tokens<'_>, notation: Notation, warnings: &mut Vec<Diagnostic>) -> Parse<Tree> {
    let mut parser =
        Parser { tokens: tokens.clone(), logic: Logic::Ltl, notation, warnings: Vec::new(), bare_operator: None };
    let formula = parser.whole()?;
    warnings.append(&mut parser.warnings);
    *tokens = parser.tokens;
    Ok(formula)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    logic: Logic,
    notation: Notation,
    warnings: Vec<Diagnostic>,
    /// The operand just read, if it ends in a temporal operator whose reach the reader could mistake.
    bare_operator: Option<Span>,
}

impl<'a> Parser<'a> {
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parse<Tree>) -> Parse<Box<Tree>> {
        self.tokens.deepen()?;
        let formula = parse(self)?;
        self.tokens.depth -= 1;
        Ok(Box::new(formula))
    }

    /// A formula with operators of every precedence.
    fn whole(&mut self) -> Parse<Tree> {
        let left = self.equivalence()?;
        if self.logic == Logic::Ltl
            && let Some(operator) = self.tokens.accept(BINARY_TEMPORAL)
        {
            self.reject_step_bound(operator, 0)?;
            return Ok(binary_temporal(operator, left.into(), self.nested(Self::whole)?));
        }
        Ok(left)
    }

    /// The operand of a unary temporal operator.
    fn scope(&mut self) -> Parse<Tree> {
        if self.notation == Notation::Prism { self.equivalence() } else { self.unary() }
    }

    /// Rejects PRISM's `F<=10 p`, if the bound starts so many tokens ahead.
    fn reject_step_bound(&self, operator: Token<'_>, ahead: usize) -> Parse<()> {
        let [relation, bound, next] = [0, 1, 2].map(|offset| self.tokens.peek(ahead + offset));
        let starts_operand = matches!(next.kind, Kind::Quoted)
            || matches!(next.text, "(" | "!")
            || next.kind == Kind::Word && next.text != "given" && !BINARY_TEMPORAL.contains(&next.text);
        if !(matches!(relation.text, "<" | "<=") && bound.kind == Kind::Number && starts_operand) {
            return Ok(());
        }
        let help = "for a deadline in time, write `F[<=10ms] p`; for a number of steps, count them in the program, as in `F (p && steps <= 10)`";
        Err(Diagnostic::new(operator.span.to(bound.span), "a temporal operator takes no bound on its steps").help(help))
    }

    /// `P>=0.9 [F done]`, if that comes next. No Java expression has a bracket after a number.
    fn probability(&mut self) -> Parse<Option<Tree>> {
        let text = |ahead| self.tokens.peek(ahead).text;
        let is_compared =
            self.tokens.peek(2).kind == Kind::Number && (text(3) == "[" || text(3) == "/" && text(5) == "[");
        if text(0) != "P" || !(is_compared || text(1) == "=?") {
            return Ok(None);
        }
        let word = self.tokens.advance();
        let threshold = measure::probability_threshold(&mut self.tokens)?.filter(|_| self.logic == Logic::Ctl);
        let threshold = threshold.ok_or_else(|| {
            Diagnostic::new(word.span, "a probability cannot stand here").help(
                "ask for it with `--measure` or `@Measure`, or compare it in CTL, as in --ctl 'AG P>=0.9 [F done]'",
            )
        })?;
        let outer = std::mem::replace(&mut self.notation, Notation::Prism);
        let path = self.nested(|parser| parser.path(word, ""))?;
        self.notation = outer;
        Ok(Some(Formula::Quantified(Quantifier::Probability(threshold.into()), path)))
    }

    fn equivalence(&mut self) -> Parse<Tree> {
        let left = self.implication()?;
        if self.tokens.accept(&["<->", "<=>"]).is_none() {
            return Ok(left);
        }
        Ok(Formula::Iff(left.into(), self.nested(Self::equivalence)?))
    }

    fn implication(&mut self) -> Parse<Tree> {
        let left = self.junction(&["||", "|"], Self::conjunction, Formula::Or)?;
        if self.tokens.accept(&["->", "=>"]).is_none() {
            return Ok(left);
        }
        Ok(Formula::Implies(left.into(), self.nested(Self::implication)?))
    }

    fn conjunction(&mut self) -> Parse<Tree> {
        self.junction(&["&&", "&"], Self::until, Formula::And)
    }

    fn junction(
        &mut self,
        symbols: &[&str],
        operand: fn(&mut Self) -> Parse<Tree>,
        join: fn(Vec<Tree>) -> Tree,
    ) -> Parse<Tree> {
        let mut operands = vec![operand(self)?];
        while let Some(connective) = self.tokens.accept(symbols) {
            let (bare, first) = (self.bare_operator.take(), self.tokens.peek(0).span);
            let right = operand(self)?;
            // Between two temporal operands, as in `F a & F b`, nobody means PRISM's reading.
            if let Some(left) = bare.filter(|_| right.is_propositional()) {
                self.warn_of_reach(left, connective, self.tokens.since(first));
            }
            operands.push(right);
        }
        Ok(if operands.len() == 1 { operands.swap_remove(0) } else { join(operands) })
    }

    fn warn_of_reach(&mut self, left: Span, connective: Token<'_>, right: Span) {
        let (whole, connective) = (left.to(right), connective.text);
        let (left, right) = (self.tokens.text(left), self.tokens.text(right));
        let message = format!("this is read as `({left}) {connective} {right}`, as Spot does and PRISM does not");
        let help = "add parentheses to show how far the temporal operator reaches";
        self.warnings.push(Diagnostic::new(whole, message).help(help));
    }

    fn until(&mut self) -> Parse<Tree> {
        let left = self.unary()?;
        if self.logic == Logic::Ltl
            && self.notation == Notation::Own
            && let Some(operator) = self.tokens.accept(BINARY_TEMPORAL)
        {
            self.reject_step_bound(operator, 0)?;
            return Ok(binary_temporal(operator, left.into(), self.nested(Self::until)?));
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parse<Tree> {
        let first = self.tokens.peek(0);
        if self.tokens.accept(&["!"]).is_some() {
            return Ok(Formula::Not(self.nested(Self::unary)?));
        }
        if let Some(formula) = self.probability()? {
            self.bare_operator = None;
            return Ok(formula);
        }
        if matches!(first.text, "F" | "G" | "AF" | "AG" | "EF" | "EG") {
            self.reject_step_bound(first, 1)?;
        }
        if let Some(letters) = self.operator_letters() {
            self.tokens.advance();
            let formula = match self.logic {
                Logic::Ltl => self.linear(first, letters)?,
                Logic::Ctl => self.branching(first, letters)?,
            };
            self.bare_operator = (!letters.ends_with(['A', 'E'])).then(|| self.tokens.since(first.span));
            return Ok(formula);
        }
        let formula = self.operand(first)?;
        self.bare_operator = None;
        Ok(formula)
    }

    fn operand(&mut self, first: Token<'a>) -> Parse<Tree> {
        let next = self.tokens.peek(first.closed_after + 1);
        if first.text == "(" && !java::continues_operand(next) && java::cast(&self.tokens).is_none() {
            self.tokens.advance();
            let inner = self.whole()?;
            self.reject_bare_until()?;
            self.tokens.accept(&[")"]).ok_or_else(|| self.tokens.missing_operator())?;
            return Ok(inner);
        }
        let starts_expression = match first.kind {
            Kind::Word => !BINARY_TEMPORAL.contains(&first.text) || java::continues_operand(next),
            Kind::Number | Kind::Quoted => true,
            Kind::Symbol | Kind::End => matches!(first.text, "(" | "-" | "+" | "~"),
        };
        if !starts_expression {
            return Err(first
                .unexpected("a proposition")
                .help("write a condition such as `count <= 3`, a label such as `\"stable\"`, or a formula"));
        }
        java::proposition(&mut self.tokens)
    }

    /// The operators that the next token stands for, one letter each, unless it is a name in a Java expression.
    fn operator_letters(&self) -> Option<&'a str> {
        let (word, next) = (self.tokens.peek(0), self.tokens.peek(1));
        match word.text {
            "<>" => return Some("F"),
            "[]" => return Some("G"),
            _ if word.kind != Kind::Word || !word.text.chars().all(|letter| "XFGAE".contains(letter)) => return None,
            _ => {}
        }
        let is_operator = if word.text.ends_with(['A', 'E']) {
            let inside = || (2..=next.closed_after).map(|ahead| self.tokens.peek(ahead));
            let is_path_operator = |token: Token<'_>| matches!(token.text, "X" | "F" | "G" | "<>" | "[]");
            is_path_operator(next)
                || inside().any(|token| is_path_operator(token) || BINARY_TEMPORAL.contains(&token.text))
        } else if word.text.len() > 1 && word.text.contains(['A', 'E']) && !is_ctl_run(word.text) {
            false
        } else {
            // `G -x < 3` negates, and `X - 1 < 3` subtracts.
            let negation = next.text == "-" && word.span.end < next.span.start && {
                next.span.end == self.tokens.peek(2).span.start
            };
            negation || self.deadline_at(1) || !java::continues_operand(next)
        };
        is_operator.then_some(word.text)
    }

    fn deadline_at(&self, ahead: usize) -> bool {
        self.tokens.peek(ahead).text == "[" && matches!(self.tokens.peek(ahead + 1).text, "<" | "<=" | ">" | ">=")
    }

    /// The LTL operators `letters` and their operand.
    fn linear(&mut self, word: Token<'a>, letters: &str) -> Parse<Tree> {
        if letters.contains(['A', 'E']) {
            return Err(Diagnostic::new(word.span, format!("`{}` is CTL, but this is an LTL property", word.text))
                .help("give it with `--ctl` or `@Ctl`, or leave out `A` and `E`"));
        }
        let (letter, rest) = letters.split_at(1);
        if !rest.is_empty() {
            return Ok(unary_temporal(letter, self.nested(|parser| parser.linear(word, rest))?));
        }
        if !self.deadline_at(0) {
            return Ok(unary_temporal(letter, self.nested(Self::scope)?));
        }
        let deadline = self.deadline()?;
        match letter {
            "F" => Ok(Formula::EventuallyWithin(deadline, self.nested(Self::scope)?)),
            "G" => Ok(Formula::AlwaysWithin(deadline, self.nested(Self::scope)?)),
            _ => Err(Diagnostic::new(self.tokens.since(word.span), "`X` takes no deadline").help("use `F` or `G`")),
        }
    }

    fn deadline(&mut self) -> Parse<Deadline> {
        let help = "write it as in `F[<=350ms]` or `G[<2s]`; the units are ns, us, ms, s, min and h";
        self.tokens.expect("[")?;
        let relation = self.tokens.advance();
        if relation.text.starts_with('>') {
            return Err(Diagnostic::new(relation.span, "a deadline is an upper limit").help(help));
        }
        let number = self.tokens.advance();
        let unit = if self.tokens.peek(0).kind == Kind::Word { self.tokens.advance().text } else { "" };
        let span = self.tokens.since(number.span);
        let limit = literal::duration(&format!("{}{unit}", number.text)).ok_or_else(|| {
            Diagnostic::new(span, "expected a time: a whole number of nanoseconds, at most 292 years").help(help)
        })?;
        self.tokens.expect("]").map_err(|error| error.help(help))?;
        Ok(Deadline { limit, strict: relation.text == "<" })
    }

    /// The CTL operators `letters` and their operand.
    fn branching(&mut self, word: Token<'a>, letters: &str) -> Parse<Tree> {
        let (letter, rest) = letters.split_at(1);
        let quantifier = match letter {
            "A" => Quantifier::All,
            "E" => Quantifier::Exists,
            _ => {
                return Err(Diagnostic::new(word.span, format!("in CTL, `{letter}` needs `A` or `E` before it")).help(
                    format!("write `A{letter}` for every path or `E{letter}` for some path, or use LTL with `-p`"),
                ));
            }
        };
        Ok(Formula::Quantified(quantifier, self.nested(|parser| parser.path(word, rest))?))
    }

    /// What follows a quantifier: the remaining `letters` of its word, or else the next tokens.
    fn path(&mut self, word: Token<'a>, letters: &str) -> Parse<Tree> {
        if let Some((letter @ ("X" | "F" | "G"), rest)) = letters.split_at_checked(1) {
            if self.deadline_at(0) {
                return Err(Diagnostic::new(self.tokens.peek(0).span, "CTL has no deadlines")
                    .help("give the deadline in an LTL property, with `-p` or `@Property`"));
            }
            let operand = match rest {
                "" if self.notation == Notation::Prism && matches!(word.text, "X" | "F" | "G") => self.scope()?,
                "" => self.unary()?,
                _ => self.branching(word, rest)?,
            };
            return Ok(unary_temporal(letter, operand.into()));
        }
        let next = self.tokens.peek(0);
        let unquantified = |parser: &Self| parser.operator_letters().filter(|run| run.starts_with(['X', 'F', 'G']));
        if let Some(letters) = unquantified(self).filter(|_| letters.is_empty()) {
            self.tokens.advance();
            return self.path(next, letters);
        }
        if !letters.is_empty() || self.tokens.accept(&["(", "["]).is_none() {
            return Err(Diagnostic::new(word.span, "a quantifier needs a temporal operator")
                .help("write it as in `AG p`, `EF p` or `A(p U q)`"));
        }
        let formula = if unquantified(self).is_some() {
            self.path(word, "")?
        } else {
            let left = self.equivalence()?;
            let operator = self.tokens.accept(BINARY_TEMPORAL);
            let operator = operator.ok_or_else(|| self.tokens.peek(0).unexpected("`U`, `R` or `W`"))?;
            binary_temporal(operator, left.into(), self.equivalence()?.into())
        };
        self.reject_bare_until()?;
        self.tokens.expect(if next.text == "(" { ")" } else { "]" })?;
        Ok(formula)
    }

    /// Rejects a `U`, `R` or `W` that is left over. In LTL the parser has consumed all of them by now, and in CTL all
    /// that have a quantifier.
    fn reject_bare_until(&self) -> Parse<()> {
        let Token { text, span, .. } = self.tokens.peek(0);
        if !BINARY_TEMPORAL.contains(&text) {
            return Ok(());
        }
        Err(Diagnostic::new(span, format!("in CTL, each `{text}` needs its own `A` or `E`"))
            .help(format!("write `A(p {text} q)` or `E(p {text} q)`, or use LTL with `-p`")))
    }
}

/// Whether `word` starts like `AG` or `EFAX`, unlike the names `FAX` and `AEG`.
fn is_ctl_run(word: &str) -> bool {
    matches!(word.as_bytes(), [b'A' | b'E', b'X' | b'F' | b'G', ..])
}

fn unary_temporal(letter: &str, operand: Box<Tree>) -> Tree {
    match letter {
        "X" => Formula::Next(operand),
        "F" => Formula::Eventually(operand),
        _ => Formula::Always(operand),
    }
}

fn binary_temporal(operator: Token<'_>, left: Box<Tree>, right: Box<Tree>) -> Tree {
    match operator.text {
        "U" => Formula::Until(left, right),
        "R" => Formula::Release(left, right),
        _ => Formula::WeakUntil(left, right),
    }
}
