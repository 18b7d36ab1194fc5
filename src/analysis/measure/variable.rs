//! The quantities that measures are about, as a stored system holds them.
//!
//! A quantity is either a value in the final state, or a reward: a total of amounts that are earned along the run.

use std::borrow::Cow;
use std::sync::Arc;

use dashu_ratio::RBig;

use super::enclosure::{Enclosure, Extended};
use crate::pts::{AtomId, FieldId, LabelSet, Pts, Rewards, Word, parse_decimal};

#[derive(Clone, Debug)]
pub struct Variable {
    /// As messages and exports call it.
    pub name: String,
    pub source: Source,
}

#[derive(Clone, Debug)]
pub enum Source {
    /// A field of the final state's record, with the least and the greatest value of its type if it has those.
    Final(FieldId, Option<[i64; 2]>),
    /// The gains of a counter, which wraps around above `greatest`. Unless it `only_grows`, unexplored code may lower it.
    Counter { field: FieldId, greatest: i64, only_grows: bool },
    /// The gains of the clock, which are recorded in nanoseconds and measured in milliseconds.
    Elapsed(FieldId),
    /// How many states of a run have this atom.
    Count(AtomId),
    /// The rewards that came with a chain.
    Stored(Arc<Rewards>),
}

impl Variable {
    /// What is earned where, unless the quantity is a value in the final state.
    pub fn rewards(&self, pts: &Pts) -> Option<Cow<'_, Rewards>> {
        match &self.source {
            Source::Final(..) => None,
            Source::Stored(rewards) => Some(Cow::Borrowed(rewards)),
            _ => Some(Cow::Owned(Rewards::of_labels(&self.name, pts, |it| self.gain(it).max(RBig::ZERO)))),
        }
    }

    fn gain(&self, labels: &LabelSet) -> RBig {
        let recorded = |field| labels.field(field).and_then(parse_decimal).unwrap_or_default();
        match self.source {
            Source::Counter { field, .. } => recorded(field),
            Source::Elapsed(field) => recorded(field) / RBig::from(1_000_000),
            Source::Count(atom) => RBig::from(u8::from(labels.contains(atom))),
            Source::Final(..) | Source::Stored(_) => RBig::ZERO,
        }
    }

    /// The values that a run can end with, whatever it does.
    pub(super) fn range(&self) -> Enclosure {
        match self.source {
            Source::Final(_, Some([least, greatest])) => Enclosure::between(least.into(), greatest.into()),
            Source::Final(_, None) | Source::Counter { only_grows: false, .. } => Enclosure::ANYTHING,
            _ => Enclosure::NOT_NEGATIVE,
        }
    }

    /// The value in a run that has ended.
    pub fn value_in(&self, word: &Word) -> Option<Outcome> {
        let mut labels = word.observations.iter().map(|observation| &observation.labels);
        match self.source {
            Source::Final(field, _) => labels.next_back()?.field(field).map(Outcome::of_text),
            _ => Some(Outcome::of_number(Extended::Finite(labels.fold(RBig::ZERO, |sum, it| sum + self.gain(it))))),
        }
    }
}

/// A value that a run ends with. Numbers come first, by size.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// With its text, if it was printed.
    Number(Extended, Option<Box<str>>),
    Text(Box<str>),
}

impl Outcome {
    pub(super) fn of_text(text: &str) -> Self {
        match parse_decimal(text.trim()) {
            Some(number) => Self::Number(Extended::Finite(number), Some(text.into())),
            None => Self::Text(text.into()),
        }
    }

    pub(super) fn of_number(number: Extended) -> Self {
        Self::Number(number, None)
    }

    pub fn number(&self) -> Option<&Extended> {
        if let Self::Number(number, _) = self { Some(number) } else { None }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Number(_, Some(text)) => text.to_string(),
            Self::Number(Extended::Finite(number), _) if number.is_int() => number.to_string(),
            Self::Number(Extended::Finite(number), _) => number.to_f64().value().to_string(),
            Self::Number(..) => "infinity".to_owned(),
        }
    }
}
