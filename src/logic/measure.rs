//! The syntax tree of a measure: a number that describes all runs together, perhaps compared with a threshold.
//!
//! Like a formula, it is generic over its atoms, and also over the quantity that it is about.

use std::cmp::Ordering;
use std::fmt;

use dashu_ratio::RBig;

use super::{Expr, Formula, Proposition, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Measure<A, Q> {
    pub statistic: Statistic<A, Q>,
    /// Only the runs that satisfy this LTL formula count.
    pub given: Option<Formula<A>>,
    pub threshold: Option<Threshold>,
    /// Only this end of its values over all schedulers and initial states is meant, as in `Pmax`.
    pub extreme: Option<Extreme>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Least,
    Greatest,
}

impl Extreme {
    pub const BOTH: [Self; 2] = [Self::Least, Self::Greatest];

    /// What follows `P` or `R` in PRISM's notation.
    pub fn suffix(self) -> &'static str {
        ["min", "max"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statistic<A, Q> {
    Probability(Formula<A>),
    Mean(Q),
    /// The least value that the quantity is at most with this probability, which is above 0.
    Quantile(Q, RBig),
    /// The total variation distance from the uniform distribution on this many values.
    Bias(Q, u64),
    /// PRISM's `R=? [ F target ]`: the mean of what is earned before a propositional formula holds. It is infinite
    /// unless that happens almost surely.
    RewardUntil(Q, Formula<A>),
}

/// What a measure is about, as it was written. `count(x)` may be read both ways, and the program's names decide.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    pub span: Span,
    /// Missing for the only reward of a chain, and for what is no Java expression.
    pub expr: Option<Expr>,
    /// What stands inside `count(..)`.
    pub counted: Option<Proposition>,
}

/// The `<= 15` of `mean(draws) <= 15`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Threshold {
    pub relation: Relation,
    pub value: RBig,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

impl Relation {
    pub const ALL: [Self; 5] = [Self::Below, Self::AtMost, Self::Equal, Self::AtLeast, Self::Above];

    pub fn symbol(self) -> &'static str {
        ["<", "<=", "==", ">=", ">"][self as usize]
    }

    /// The relation that holds between the negated numbers.
    pub fn mirrored(self) -> Self {
        Self::ALL[Self::Above as usize - self as usize]
    }

    /// Whether it holds of a number that compares so with the threshold.
    pub fn admits(self, order: Ordering) -> bool {
        match order {
            Ordering::Less => matches!(self, Self::Below | Self::AtMost),
            Ordering::Equal => matches!(self, Self::AtMost | Self::Equal | Self::AtLeast),
            Ordering::Greater => matches!(self, Self::AtLeast | Self::Above),
        }
    }

    /// Whether it holds of an interval whose ends compare so with the threshold, if all its numbers agree on that.
    pub fn decide(self, lower: Ordering, upper: Ordering) -> Option<bool> {
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        let answer = self.admits(lower);
        orders.filter(|order| (lower..=upper).contains(order)).all(|it| self.admits(it) == answer).then_some(answer)
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.relation.symbol(), self.value)
    }
}

impl<A, Q> Measure<A, Q> {
    /// The same measure with each formula replaced, from left to right.
    pub fn try_map_formulas<B, E>(
        self,
        mut resolve: impl FnMut(&Formula<A>) -> Result<Formula<B>, E>,
    ) -> Result<Measure<B, Q>, E> {
        let statistic = match self.statistic {
            Statistic::Probability(formula) => Statistic::Probability(resolve(&formula)?),
            Statistic::Mean(quantity) => Statistic::Mean(quantity),
            Statistic::Quantile(quantity, share) => Statistic::Quantile(quantity, share),
            Statistic::Bias(quantity, values) => Statistic::Bias(quantity, values),
            Statistic::RewardUntil(quantity, target) => Statistic::RewardUntil(quantity, resolve(&target)?),
        };
        let given = self.given.as_ref().map(resolve).transpose()?;
        Ok(Measure { statistic, given, threshold: self.threshold, extreme: self.extreme })
    }

    pub fn try_map_quantity<R, E>(self, resolve: impl FnOnce(Q) -> Result<R, E>) -> Result<Measure<A, R>, E> {
        let statistic = match self.statistic {
            Statistic::Probability(formula) => Statistic::Probability(formula),
            Statistic::Mean(quantity) => Statistic::Mean(resolve(quantity)?),
            Statistic::Quantile(quantity, share) => Statistic::Quantile(resolve(quantity)?, share),
            Statistic::Bias(quantity, values) => Statistic::Bias(resolve(quantity)?, values),
            Statistic::RewardUntil(quantity, target) => Statistic::RewardUntil(resolve(quantity)?, target),
        };
        Ok(Measure { statistic, given: self.given, threshold: self.threshold, extreme: self.extreme })
    }

    pub fn quantity(&self) -> Option<&Q> {
        match &self.statistic {
            Statistic::Probability(_) => None,
            Statistic::Mean(it) | Statistic::Quantile(it, _) | Statistic::Bias(it, _) => Some(it),
            Statistic::RewardUntil(it, _) => Some(it),
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Formula<A>> {
        let own = match &self.statistic {
            Statistic::Probability(formula) | Statistic::RewardUntil(_, formula) => Some(formula),
            _ => None,
        };
        own.into_iter().chain(&self.given)
    }

    /// Whether the quantity's values must be numbers.
    pub fn needs_numbers(&self) -> bool {
        !matches!(self.statistic, Statistic::Probability(_) | Statistic::Bias(..))
    }
}

/// The text parses back to the same measure.
impl<A: fmt::Display, Q: fmt::Display> fmt::Display for Measure<A, Q> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = self.given.as_ref().map(|formula| format!(" given {formula}")).unwrap_or_default();
        let end = self.extreme.map_or("", Extreme::suffix);
        match &self.statistic {
            Statistic::Probability(formula) => write!(out, "P{end}({formula}{given})"),
            Statistic::Mean(quantity) => write!(out, "mean({quantity}{given})"),
            Statistic::Quantile(quantity, share) => write!(out, "quantile({quantity}{given}, {share})"),
            Statistic::Bias(quantity, values) => write!(out, "bias({quantity}{given}, {values})"),
            Statistic::RewardUntil(quantity, target) => {
                let threshold = self.threshold.as_ref().map_or("=?".to_owned(), Threshold::to_string);
                return write!(out, "R{{{quantity}}}{end}{threshold} [F {target}]");
            }
        }?;
        self.threshold.iter().try_for_each(|threshold| write!(out, " {threshold}"))
    }
}
