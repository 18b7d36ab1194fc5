//! Tests of regular model checking.

mod enumeration;
mod oracle;
mod syntax;

use super::{Protocol, parse};

const FIXTURES: [&str; 4] = [
    include_str!("../../../jvm-fixtures/regular/burns.rmc"),
    include_str!("../../../jvm-fixtures/regular/israeli-jalfon.rmc"),
    include_str!("../../../jvm-fixtures/regular/percolate.rmc"),
    include_str!("../../../jvm-fixtures/regular/token-tree.rmc"),
];

#[track_caller]
fn model(text: &str) -> Protocol {
    parse(text).unwrap_or_else(|complaint| panic!("{complaint:?} in\n{text}"))
}
