//! Parses the text of formulas and expressions.
//!
//! Two recursive-descent parsers share one list of tokens: `temporal` reads formulas and hands each proposition to
//! `java`. Neither backtracks, and the limits below bound every tree, so later passes may recurse freely.

mod java;
mod literal;
mod measure;
mod temporal;
#[cfg(test)]
mod tests;
mod tokens;

use super::{Diagnostic, Expr, Formula, Logic, Measure, Proposition, Quantity};
use tokens::Tokens;
pub use tokens::spelt_out;

/// The longest text, in bytes.
const MAX_LENGTH: usize = 20_000;
/// The most names, literals, operators and brackets.
const MAX_TOKENS: usize = 4_000;
/// The deepest nesting of operators and brackets.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Debug)]
pub struct Parsed {
    pub formula: Formula<Proposition>,
    pub warnings: Vec<Diagnostic>,
}

pub fn parse(text: &str, logic: Logic) -> Result<Parsed, Diagnostic> {
    temporal::parse(Tokens::new(text)?, logic)
}

/// Also gives the warnings.
pub fn parse_measure(text: &str) -> Result<(Measure<Proposition, Quantity>, Vec<Diagnostic>), Diagnostic> {
    measure::parse(Tokens::new(text)?)
}

/// Parses an expression alone, where `&`, `|` and `!` are Java's.
pub fn parse_expr(text: &str) -> Result<Expr, Diagnostic> {
    let mut tokens = Tokens::new(text)?;
    let expr = java::expression(&mut tokens)?;
    tokens.finish()?;
    Ok(expr)
}
