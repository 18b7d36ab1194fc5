//! The text in which a state of a search with measures holds several values at once.
//!
//! A record takes the place of [`LabelSet::value`], so whatever stores, compares or sends labels handles measures
//! too. A final state records values. Any other state records what the counters and the clock have gained on the way
//! into it, as whole numbers. A field is empty where a state has nothing to record.

use std::fmt::{Display, Write};

use super::LabelSet;

/// A position in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct FieldId(pub usize);

impl FieldId {
    /// Holds the value whose distribution was asked for. The fields of measures follow it.
    pub const DISTRIBUTION: Self = Self(0);
}

/// Each field is written as its length in bytes, a colon and its text.
pub fn write_record(fields: impl IntoIterator<Item = impl Display>) -> String {
    let (mut record, mut text) = (String::new(), String::new());
    for field in fields {
        text.clear();
        _ = write!(text, "{field}");
        _ = write!(record, "{}:{text}", text.len());
    }
    record
}

/// The fields of a record, in order.
pub fn read_record(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (length, after) = rest.split_once(':')?;
        let field;
        (field, rest) = after.split_at_checked(length.parse().ok()?)?;
        Some(field)
    })
}

impl LabelSet {
    /// The fields of the state's record, in order. A state without a record has none.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        read_record(self.value.as_deref().unwrap_or_default())
    }

    pub fn field(&self, FieldId(position): FieldId) -> Option<&str> {
        self.fields().nth(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_survives_as_a_field() {
        let fields = ["", "3:a", "é\n", "12"];
        let labels = LabelSet { value: Some(write_record(fields).into()), ..LabelSet::default() };
        assert_eq!(labels.fields().collect::<Vec<_>>(), fields);
        assert_eq!(labels.field(FieldId(4)), None);
    }
}
