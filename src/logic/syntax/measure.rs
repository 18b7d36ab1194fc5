//! Parses measures, in our notation and in PRISM's.
//!
//! No word is reserved. `given` is looked for only where an operator could stand, and `count(..)` is kept in both of
//! its readings.

use dashu_ratio::RBig;

use super::temporal::{self, Notation};
use super::tokens::{Kind, Token, Tokens};
use super::{java, literal};
use crate::logic::{
    Diagnostic, Expr, ExprKind, Extreme, Formula, Measure, Proposition, Quantity, Relation, Statistic, Threshold,
};
use crate::support::decimal::parse_decimal;

type Parse<T> = Result<T, Diagnostic>;
type Tree = Measure<Proposition, Quantity>;

const FORMS: &str = "write `P(F won)`, `mean(x)`, `quantile(x, 0.99)` or `bias(x, 6)`, perhaps with a comparison";

pub fn parse(tokens: Tokens<'_>) -> Parse<(Tree, Vec<Diagnostic>)> {
    let mut parser = Parser { tokens, warnings: Vec::new() };
    let measure = parser.measure()?;
    let next = parser.tokens.peek(0);
    if next.text == "given" {
        return Err(next.unexpected("the end").help("put the condition inside, as in `mean(x given F won)`"));
    } else if next.kind != Kind::End {
        let wanted = if measure.threshold.is_some() { "the end" } else { "a comparison or the end" };
        return Err(next.unexpected(wanted).help("compare a measure once, with `<`, `<=`, `==`, `>=` or `>`"));
    }
    Ok((measure, parser.warnings))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    warnings: Vec<Diagnostic>,
}

impl Parser<'_> {
    fn measure(&mut self) -> Parse<Tree> {
        let word = self.tokens.advance();
        let extreme = Extreme::BOTH.into_iter().find(|it| word.text.strip_prefix(['P', 'R']) == Some(it.suffix()));
        let name = if extreme.is_some() { &word.text[..1] } else { word.text };
        match name {
            "P" if self.tokens.peek(0).text != "(" => return self.prism_probability(extreme),
            "R" => return self.prism_reward(word, extreme),
            "P" | "mean" | "quantile" | "bias" => {}
            _ => return Err(unknown_word(word)),
        }
        self.tokens.expect("(").map_err(|error| error.help(FORMS))?;
        let mut given = None;
        let statistic = if name == "P" {
            Statistic::Probability(self.formula(Notation::Own)?)
        } else {
            let quantity = self.quantity()?;
            given = self.condition()?;
            match word.text {
                "mean" => Statistic::Mean(quantity),
                "quantile" => Statistic::Quantile(quantity, self.share()?),
                _ => Statistic::Bias(quantity, self.values()?),
            }
        };
        let given = if given.is_some() { given } else { self.condition()? };
        self.tokens.accept(&[")"]).ok_or_else(|| match self.tokens.peek(0) {
            comma if comma.text == "," => comma.unexpected("`)`").help(FORMS),
            _ => self.tokens.missing_operator(),
        })?;
        let threshold = if name == "P" { probability_threshold } else { threshold }(&mut self.tokens)?;
        Ok(Measure { statistic, given, threshold, extreme })
    }

    fn formula(&mut self, notation: Notation) -> Parse<Formula<Proposition>> {
        temporal::embedded(&mut self.tokens, notation, &mut self.warnings)
    }

    fn condition(&mut self) -> Parse<Option<Formula<Proposition>>> {
        self.tokens.accept(&["given"]).map(|_| self.formula(Notation::Own)).transpose()
    }

    fn quantity(&mut self) -> Parse<Quantity> {
        let (first, bracket) = (self.tokens.peek(0), self.tokens.peek(1));
        let after = self.tokens.peek(bracket.closed_after + 2);
        let mut counted = None;
        if first.text == "count" && bracket.text == "(" && matches!(after.text, ")" | "," | "given") {
            let mut inside = self.tokens.clone();
            _ = (inside.advance(), inside.advance());
            if let Ok(Formula::Atom(proposition)) = java::proposition(&mut inside) {
                counted = inside.accept(&[")"]).map(|_| proposition);
            }
        }
        let expr = java::expression(&mut self.tokens)?;
        let span = expr.span;
        let expr = match java::without_events(expr) {
            Err(error) if counted.is_none() => {
                return Err(error.help("measure how often it happens, on its own, as in `mean(count(called(send)))`"));
            }
            expr => expr.ok(),
        };
        Ok(Quantity { span, expr, counted })
    }

    fn share(&mut self) -> Parse<RBig> {
        let help = "write a probability above 0 and at most 1, as in `quantile(x, 0.99)`";
        self.argument(help, |share| (share > RBig::ZERO && share <= RBig::ONE).then_some(share))
    }

    fn values(&mut self) -> Parse<u64> {
        let help = "write how many values a fair result has, as in `bias(x, 6)`";
        self.argument(help, |it| u64::try_from(it.numerator()).ok().filter(|&count| count > 0 && it.is_int()))
    }

    fn argument<T>(&mut self, help: &str, fitting: impl FnOnce(RBig) -> Option<T>) -> Parse<T> {
        self.tokens.expect(",").map_err(|error| error.help(help))?;
        let first = self.tokens.peek(0).span;
        let value = number(&mut self.tokens).map_err(|error| error.help(help))?;
        let span = self.tokens.since(first);
        let text = self.tokens.text(span);
        fitting(value).ok_or_else(|| Diagnostic::new(span, format!("`{text}` is out of range")).help(help))
    }

    /// `=? [ .. ]` or `>=0.9 [ .. ]`.
    fn prism_probability(&mut self, extreme: Option<Extreme>) -> Parse<Tree> {
        let threshold = self.prism_question(probability_threshold)?;
        let statistic = Statistic::Probability(self.formula(Notation::Prism)?);
        self.tokens.accept(&["]"]).ok_or_else(|| self.tokens.missing_operator())?;
        Ok(Measure { statistic, given: None, threshold, extreme })
    }

    /// `{"name"}=? [ F target ]`, `{"name"}max=? [ F target ]` or `=? [ C ]`.
    fn prism_reward(&mut self, word: Token<'_>, extreme: Option<Extreme>) -> Parse<Tree> {
        let mut quantity = Quantity { span: word.span, expr: None, counted: None };
        if self.tokens.accept(&["{"]).is_some() {
            let name = self.tokens.advance();
            if name.kind != Kind::Quoted {
                return Err(name.unexpected("the name of a reward").help("write it as in `R{\"steps\"}=? [ F done ]`"));
            }
            quantity.expr = Some(Expr { kind: ExprKind::Literal(literal::quoted(name)?), span: name.span });
            quantity.span = name.span;
            self.tokens.expect("}")?;
        }
        let extreme =
            extreme.or_else(|| Extreme::BOTH.into_iter().find(|it| self.tokens.accept(&[it.suffix()]).is_some()));
        let threshold = self.prism_question(threshold)?;
        let first = self.tokens.peek(0);
        let statistic = if first.text == "C" && self.tokens.peek(1).text == "]" {
            self.tokens.advance();
            Statistic::Mean(quantity)
        } else {
            match self.formula(Notation::Prism)? {
                Formula::Eventually(target) if target.is_propositional() => Statistic::RewardUntil(quantity, *target),
                _ => {
                    return Err(Diagnostic::new(self.tokens.since(first.span), "this kind of reward is not supported")
                        .help("write `F target` for the reward until then, or `C` for the total"));
                }
            }
        };
        self.tokens.accept(&["]"]).ok_or_else(|| self.tokens.missing_operator())?;
        Ok(Measure { statistic, given: None, threshold, extreme })
    }

    /// What stands between PRISM's operator and the inside of its brackets.
    fn prism_question(&mut self, read: fn(&mut Tokens<'_>) -> Parse<Option<Threshold>>) -> Parse<Option<Threshold>> {
        let help = "write it as in `P(F won)`, `P=? [ F won ]` or `P>=0.9 [ F won ]`";
        let threshold = read(&mut self.tokens)?;
        if threshold.is_none() && self.tokens.accept(&["=?"]).is_none() {
            return Err(self.tokens.peek(0).unexpected("`=?` or a comparison").help(help));
        }
        self.tokens.expect("[").map_err(|error| error.help(help))?;
        Ok(threshold)
    }
}

fn unknown_word(word: Token<'_>) -> Diagnostic {
    let error = word.unexpected("`P`, `mean`, `quantile` or `bias`").help(FORMS);
    match word.text.to_lowercase().as_str() {
        "e" | "avg" | "average" | "expected" | "expectation" => error.help("write `mean(x)`"),
        "median" => error.help("write `quantile(x, 0.5)`"),
        "percentile" => error.help("write `quantile(x, 0.99)`"),
        "max" => error.help("write `quantile(x, 1)`"),
        "p" | "pr" | "prob" | "probability" => error.help("write `P(F won)` or `P=? [ F won ]`"),
        "pmin" | "pmax" => error.help("write `Pmin=? [ F won ]` or `Pmax=? [ F won ]`"),
        "rmin" | "rmax" => error.help("write `Rmin=? [ F done ]` or `Rmax=? [ F done ]`"),
        "count" | "elapsed" => error.help("ask for its mean or a quantile, as in `mean(elapsed)`"),
        _ => error.suggest(word.text, ["mean", "quantile", "bias"]),
    }
}

/// A comparison with a number, if one comes next.
fn threshold(tokens: &mut Tokens<'_>) -> Parse<Option<Threshold>> {
    let Some(relation) = Relation::ALL.into_iter().find(|it| it.symbol() == tokens.peek(0).text) else {
        return Ok(None);
    };
    tokens.advance();
    Ok(Some(Threshold { relation, value: number(tokens)? }))
}

/// A comparison with a number from 0 to 1, if a comparison comes next.
pub fn probability_threshold(tokens: &mut Tokens<'_>) -> Parse<Option<Threshold>> {
    let first = tokens.peek(1).span;
    match threshold(tokens)? {
        Some(Threshold { value, .. }) if value < RBig::ZERO || value > RBig::ONE => {
            let span = tokens.since(first);
            Err(Diagnostic::new(span, format!("`{}` is no probability", tokens.text(span)))
                .help("write a number from 0 to 1, such as 0.99, 1e-9 or 1/6"))
        }
        threshold => Ok(threshold),
    }
}

/// A decimal or a quotient of two, read exactly.
fn number(tokens: &mut Tokens<'_>) -> Parse<RBig> {
    let decimal = |token: Token<'_>| {
        parse_decimal(&token.text.replace('_', "")).filter(|_| token.kind == Kind::Number).ok_or_else(|| {
            token.unexpected("a number").help("write it as in 15, 0.25, 1e-9 or 1/6, with no unit; times are in ms")
        })
    };
    let is_negative = tokens.accept(&["-"]).is_some();
    let mut value = decimal(tokens.advance())?;
    if tokens.accept(&["/"]).is_some() {
        let token = tokens.advance();
        let divisor = Some(decimal(token)?).filter(|divisor| !divisor.is_zero());
        value /= divisor.ok_or_else(|| Diagnostic::new(token.span, "this divides by zero"))?;
    }
    Ok(if is_negative { -value } else { value })
}
