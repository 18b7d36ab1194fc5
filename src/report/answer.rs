//! The reports of `surely regular` and `surely timed`: an answer without a probability, and the evidence for it.
//!
//! Text is escaped when it is printed, and the JSON form is never cut.

use serde::Serialize;

use super::{Colour, Verdict, escape};
use crate::support::meter::Spent;

const SCHEMA: u32 = 1;

/// Longer lists are cut here; the JSON form has them whole.
const LINE_LIMIT: usize = 60;

/// A report that can be printed as text or as JSON.
pub trait Answer: Serialize + Sized {
    fn verdict(&self) -> Verdict;

    /// The verdict as a word in capitals, and the sentence that follows it.
    fn headline(&self) -> (&'static str, String);

    /// The lines below the headline.
    fn details(&self) -> Vec<String>;

    fn to_text(&self, colour: Colour) -> String {
        let (word, sentence) = self.headline();
        let style = self.verdict().style();
        let margin = " ".repeat(word.len() + 2);
        let indented = |line: &String| format!("{margin}{}", escape::line(line)).trim_end().to_owned() + "\n";
        let details: String = self.details().iter().map(indented).collect();
        format!("{}  {}\n{details}", colour.paint(style, word), colour.paint("1", escape::line(&sentence)))
    }

    fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Versioned<'a, T> {
            schema: u32,
            #[serde(flatten)]
            report: &'a T,
        }
        escape::json(&Versioned { schema: SCHEMA, report: self }) + "\n"
    }
}

/// Why the work stopped, and what would let it go on.
pub(super) fn stop_notice(spent: Spent) -> &'static str {
    match spent {
        Spent::Steps | Spent::Time => "the time ran out; --time gives more",
        Spent::States => "the limit on states was reached; --max-states raises it",
        Spent::Memory => "the memory ran out; --memory gives more",
        Spent::Interrupt => "the search was interrupted",
    }
}

/// The lines, indented, and without their middle if they are many.
pub(super) fn block(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.into_iter().map(|line| format!("  {line}")).collect();
    if lines.len() > LINE_LIMIT + 1 {
        let hidden = LINE_LIMIT / 2..lines.len() - LINE_LIMIT / 2;
        lines.splice(hidden.clone(), [format!("  … {} more (--json has them)", hidden.len())]);
    }
    lines
}
