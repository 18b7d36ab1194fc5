//! Formulas, their parser and their automata.
//!
//! A parsed formula has [`Proposition`]s for atoms. The layer that knows the system, a Java program or a stored chain,
//! turns them into atoms of its own with [`Formula::try_map`].

pub mod buchi;
mod diagnostic;
mod expr;
mod formula;
mod lint;
mod measure;
mod proposition;
mod syntax;
pub mod timed;

pub use diagnostic::{Diagnostic, Span, nearest};
pub use expr::{BinaryOp, Expr, ExprKind, Literal, Name, Primitive, UnaryOp};
pub use formula::{Deadline, Formula, Logic, Quantifier};
pub use lint::forgotten_operator;
pub use measure::{Extreme, Measure, Quantity, Relation, Statistic, Threshold};
pub use proposition::{Proposition, PropositionKind};
pub use syntax::{parse, parse_expr, parse_measure, spelt_out};
