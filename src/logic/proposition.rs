//! The atoms of a formula as the user wrote them: built-in names, labels, events and Java conditions.
//!
//! No name is resolved here. Two propositions that print alike mean the same.

use std::fmt;

use super::expr::write_quoted;
use super::{BinaryOp, Expr, Name, Span};

/// Two propositions that print alike mean the same, so the printed form can serve as an atom's name.
#[derive(Clone, Debug, PartialEq)]
pub struct Proposition {
    pub kind: PropositionKind,
    pub span: Span,
}

/// Names of methods and types may be qualified with dots.
#[derive(Clone, Debug, PartialEq)]
pub enum PropositionKind {
    Init,
    End,
    Uncaught,
    /// `"name"`, without the quotes.
    Label(String),
    Called(Name),
    /// `returned(method)`, or with a comparison of the result such as `returned(method) == 3`.
    Returned {
        method: Name,
        value: Option<(BinaryOp, Expr)>,
    },
    Thrown(Name),
    Condition(Expr),
}

impl fmt::Display for Proposition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            PropositionKind::Init => out.write_str("init"),
            PropositionKind::End => out.write_str("end"),
            PropositionKind::Uncaught => out.write_str("uncaught"),
            PropositionKind::Label(label) => write_quoted(out, label, '"'),
            PropositionKind::Called(method) => write!(out, "called({method})"),
            PropositionKind::Returned { method, value: None } => write!(out, "returned({method})"),
            PropositionKind::Returned { method, value: Some((comparison, value)) } => {
                write!(out, "returned({method}) {} {}", comparison.symbol(), value.binding(comparison.precedence() + 1))
            }
            PropositionKind::Thrown(class) => write!(out, "thrown({class})"),
            PropositionKind::Condition(condition) => write!(out, "{condition}"),
        }
    }
}
