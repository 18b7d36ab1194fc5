//! Writes a value as indented JSON, piece by piece, so that a large report is never held as text.
//!
//! It differs from what `serde_json` prints only in the white space of long lists of numbers.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, PrettyFormatter, Serializer};

/// The first numbers of a list have a line each, and from this many on they share one.
const LISTED_NUMBERS: usize = 100;

/// Ends with no line break.
pub fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Layout::default()))?)
}

#[derive(Default)]
struct Layout {
    pretty: PrettyFormatter<'static>,
    /// How many whole numbers have been written since anything else was.
    numbers: usize,
}

/// Leaves these methods to the pretty formatter. Each ends a row of numbers.
macro_rules! pretty {
    ($($method:ident($($first:ident)?)),*) => {$(
        fn $method<W: ?Sized + Write>(&mut self, out: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.numbers = 0;
            self.pretty.$method(out $(, $first)?)
        }
    )*};
}

impl Formatter for Layout {
    pretty!(begin_array(), end_array(), begin_object(), end_object());
    pretty!(begin_object_key(first), begin_object_value(), end_object_value());

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if self.numbers >= LISTED_NUMBERS { out.write_all(b",") } else { self.pretty.begin_array_value(out, first) }
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.pretty.end_array_value(out)
    }

    fn write_u64<W: ?Sized + Write>(&mut self, out: &mut W, value: u64) -> io::Result<()> {
        self.numbers += 1;
        self.pretty.write_u64(out, value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::escape;

    #[test]
    fn a_long_list_of_numbers_takes_few_lines_and_means_the_same() {
        let short = serde_json::json!({ "a": [1, 2], "b": [], "c": [{ "d": 3 }, { "d": "é" }] });
        assert_eq!(escape::json(&short), serde_json::to_string_pretty(&short).unwrap());
        let long = serde_json::json!({ "a": (0..5000_u64).collect::<Vec<_>>(), "b": [1, 2] });
        assert_eq!(escape::json(&long).lines().count(), LISTED_NUMBERS + 8);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&escape::json(&long)).unwrap(), long);
    }
}
