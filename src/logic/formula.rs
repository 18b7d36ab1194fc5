//! The syntax tree of LTL and CTL formulas, over any kind of atom.
//!
//! A printed formula parses back to the same tree.

use std::convert::Infallible;
use std::fmt;
use std::time::Duration;

use super::Threshold;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Ltl,
    Ctl,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// `A`: on every path.
    All,
    /// `E`: on some path.
    Exists,
    /// `P>=0.9 [..]`: on paths whose probability compares so.
    Probability(Box<Threshold>),
}

/// The `[<=350ms]` of `F[<=350ms]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deadline {
    pub limit: Duration,
    /// `<` as opposed to `<=`.
    pub strict: bool,
}

/// An LTL formula has no quantifier. A CTL formula has one directly above each temporal operator, and no deadline.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula<A> {
    Constant(bool),
    Atom(A),
    Not(Box<Self>),
    /// Two or more operands.
    And(Vec<Self>),
    /// Two or more operands.
    Or(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
    Iff(Box<Self>, Box<Self>),
    Next(Box<Self>),
    Eventually(Box<Self>),
    Always(Box<Self>),
    Until(Box<Self>, Box<Self>),
    Release(Box<Self>, Box<Self>),
    WeakUntil(Box<Self>, Box<Self>),
    EventuallyWithin(Deadline, Box<Self>),
    AlwaysWithin(Deadline, Box<Self>),
    Quantified(Quantifier, Box<Self>),
}

impl<A> Formula<A> {
    /// The same formula with each atom replaced, from left to right.
    pub fn try_map<B, E>(&self, resolve: &mut impl FnMut(&A) -> Result<B, E>) -> Result<Formula<B>, E> {
        self.try_substitute(&mut |atom| resolve(atom).map(Formula::Atom))
    }

    pub fn map<B>(&self, mut resolve: impl FnMut(&A) -> B) -> Formula<B> {
        let Ok(formula) = self.try_map(&mut |atom| Ok::<_, Infallible>(resolve(atom)));
        formula
    }

    /// The same formula with a formula in place of each atom.
    pub fn try_substitute<B, E>(&self, resolve: &mut impl FnMut(&A) -> Result<Formula<B>, E>) -> Result<Formula<B>, E> {
        let mut boxed = |operand: &Self| operand.try_substitute(resolve).map(Box::new);
        Ok(match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(atom) => resolve(atom)?,
            Self::Not(p) => Formula::Not(boxed(p)?),
            Self::And(all) => Formula::And(all.iter().map(|p| p.try_substitute(resolve)).collect::<Result<_, _>>()?),
            Self::Or(any) => Formula::Or(any.iter().map(|p| p.try_substitute(resolve)).collect::<Result<_, _>>()?),
            Self::Implies(p, q) => Formula::Implies(boxed(p)?, boxed(q)?),
            Self::Iff(p, q) => Formula::Iff(boxed(p)?, boxed(q)?),
            Self::Next(p) => Formula::Next(boxed(p)?),
            Self::Eventually(p) => Formula::Eventually(boxed(p)?),
            Self::Always(p) => Formula::Always(boxed(p)?),
            Self::Until(p, q) => Formula::Until(boxed(p)?, boxed(q)?),
            Self::Release(p, q) => Formula::Release(boxed(p)?, boxed(q)?),
            Self::WeakUntil(p, q) => Formula::WeakUntil(boxed(p)?, boxed(q)?),
            Self::EventuallyWithin(deadline, p) => Formula::EventuallyWithin(*deadline, boxed(p)?),
            Self::AlwaysWithin(deadline, p) => Formula::AlwaysWithin(*deadline, boxed(p)?),
            Self::Quantified(quantifier, p) => Formula::Quantified(quantifier.clone(), boxed(p)?),
        })
    }

    /// The direct subformulas, from left to right.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Atom(_) => Vec::new(),
            Self::And(operands) | Self::Or(operands) => operands.iter().collect(),
            Self::Not(p)
            | Self::Next(p)
            | Self::Eventually(p)
            | Self::Always(p)
            | Self::EventuallyWithin(_, p)
            | Self::AlwaysWithin(_, p)
            | Self::Quantified(_, p) => vec![p],
            Self::Implies(p, q) | Self::Iff(p, q) | Self::Until(p, q) | Self::Release(p, q) | Self::WeakUntil(p, q) => {
                vec![p, q]
            }
        }
    }

    /// The formula and all its subformulas, parents first and from left to right.
    pub fn subformulas(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let formula = pending.pop()?;
            pending.extend(formula.operands().into_iter().rev());
            Some(formula)
        })
    }

    /// Each occurrence of an atom, from left to right.
    pub fn atoms(&self) -> impl Iterator<Item = &A> {
        self.subformulas().filter_map(|formula| if let Self::Atom(atom) = formula { Some(atom) } else { None })
    }

    pub fn has_deadline(&self) -> bool {
        self.subformulas().any(|formula| matches!(formula, Self::EventuallyWithin(..) | Self::AlwaysWithin(..)))
    }

    /// Whether the formula speaks of one state only.
    pub fn is_propositional(&self) -> bool {
        self.subformulas().all(|formula| !formula.is_temporal())
    }

    fn is_temporal(&self) -> bool {
        use Formula::{And, Atom, Constant, Iff, Implies, Not, Or};
        !matches!(self, Constant(_) | Atom(_) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..))
    }

    /// The truth of a propositional formula, or `None` if it depends on a temporal operator.
    pub fn evaluate(&self, holds: &impl Fn(&A) -> bool) -> Option<bool> {
        Some(match self {
            Self::Constant(value) => *value,
            Self::Atom(atom) => holds(atom),
            Self::Not(p) => !p.evaluate(holds)?,
            Self::And(all) => all.iter().try_fold(true, |so_far, p| Some(so_far & p.evaluate(holds)?))?,
            Self::Or(any) => any.iter().try_fold(false, |so_far, p| Some(so_far | p.evaluate(holds)?))?,
            Self::Implies(p, q) => !p.evaluate(holds)? | q.evaluate(holds)?,
            Self::Iff(p, q) => p.evaluate(holds)? == q.evaluate(holds)?,
            _ => return None,
        })
    }
}

/// Parenthesises every binary operator, so the text parses back to the same formula.
impl<A: fmt::Display> fmt::Display for Formula<A> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operator = match self {
            Self::Constant(value) => return write!(out, "{value}"),
            Self::Atom(atom) => return write!(out, "({atom})"),
            Self::Not(p) => return write!(out, "!{p}"),
            Self::Next(p) => return write!(out, "X {p}"),
            Self::Eventually(p) => return write!(out, "F {p}"),
            Self::Always(p) => return write!(out, "G {p}"),
            Self::EventuallyWithin(deadline, p) => return write!(out, "F{deadline} {p}"),
            Self::AlwaysWithin(deadline, p) => return write!(out, "G{deadline} {p}"),
            Self::Quantified(Quantifier::All, p) => return write!(out, "A{p}"),
            Self::Quantified(Quantifier::Exists, p) => return write!(out, "E{p}"),
            Self::Quantified(Quantifier::Probability(threshold), p) => {
                // Between the brackets, a binary operator needs no parentheses and may not have any.
                let path = p.to_string();
                let bare = path.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
                return write!(out, "P{threshold} [{}]", bare.unwrap_or(&path));
            }
            Self::And(_) => " && ",
            Self::Or(_) => " || ",
            Self::Implies(..) => " -> ",
            Self::Iff(..) => " <-> ",
            Self::Until(..) => " U ",
            Self::Release(..) => " R ",
            Self::WeakUntil(..) => " W ",
        };
        let operands: Vec<_> = self.operands().iter().map(ToString::to_string).collect();
        write!(out, "({})", operands.join(operator))
    }
}

impl fmt::Display for Deadline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = if self.strict { "<" } else { "<=" };
        match self.limit.as_nanos() {
            nanos if nanos % 1_000_000 == 0 => write!(out, "[{relation}{}ms]", nanos / 1_000_000),
            nanos => write!(out, "[{relation}{nanos}ns]"),
        }
    }
}
