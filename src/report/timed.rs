//! The reports of `surely timed`, as text and as JSON.
//!
//! The serialised fields are the JSON form, so renaming one changes that form.

use serde::Serialize;

use super::answer::{Answer, block, stop_notice};
use crate::report::Verdict;
use crate::support::meter::Spent;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Question {
    Empty,
    Accepts,
    Included,
    Universal,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reply {
    Yes,
    No,
    Undecided,
}

#[derive(Serialize)]
pub struct Report {
    pub question: Question,
    pub files: Vec<String>,
    pub answer: Reply,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// Why the including automaton is not deterministic, if that is what left the question open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nondeterminism: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<Spent>,
    pub seconds: f64,
}

#[derive(Serialize)]
pub struct Witness {
    /// In the syntax that `surely timed accepts` reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub word: Option<String>,
    /// Delays that meet the guards of the first rounds, if none were found that repeat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_rounds: Option<String>,
    /// The accepting run of the first automaton.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Run>,
}

#[derive(Serialize)]
pub struct Run {
    pub prefix: Vec<String>,
    pub cycle: Vec<String>,
}

impl Answer for Report {
    fn verdict(&self) -> Verdict {
        match self.answer {
            Reply::Yes => Verdict::Pass,
            Reply::No => Verdict::Fail,
            Reply::Undecided => Verdict::Unknown,
        }
    }

    fn headline(&self) -> (&'static str, String) {
        let [first, last] = [self.files.first(), self.files.last()].map(|file| file.map_or("", String::as_str));
        let (yes, no) = match self.question {
            Question::Empty => ("accepts no timed word".into(), "accepts a timed word".into()),
            Question::Accepts => ("accepts the word".into(), "rejects the word".into()),
            Question::Universal => ("accepts every timed word".into(), "rejects a timed word".into()),
            Question::Included => {
                (format!("accepts only words that {last} accepts"), format!("accepts a word that {last} rejects"))
            }
        };
        match self.answer {
            Reply::Yes => ("YES", format!("{first} {yes}")),
            Reply::No => ("NO", format!("{first} {no}")),
            Reply::Undecided => ("UNDECIDED", format!("it is open whether {first} {yes}")),
        }
    }

    fn details(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let (Some(cause), Some(file)) = (&self.nondeterminism, self.files.last()) {
            lines.push(format!("{file} is not deterministic: {cause}"));
            lines.push("for such automata the question is undecidable, and no refuting word was found".into());
        }
        lines.extend(self.stopped_by.map(|spent| stop_notice(spent).to_owned()));
        let Some(Witness { word, first_rounds, run }) = &self.witness else { return lines };
        let mut section = |title: &str, body: Vec<String>| {
            if !body.is_empty() {
                lines.extend([String::new(), title.to_owned()].into_iter().chain(block(body)));
            }
        };
        section("word", Vec::from_iter(word.clone()));
        if let Some(Run { prefix, cycle }) = run {
            section("run", prefix.clone());
            section(if prefix.is_empty() { "run, repeated forever" } else { "and then forever" }, cycle.clone());
        }
        section(
            "no delays that repeat were found; the first rounds can take these",
            Vec::from_iter(first_rounds.clone()),
        );
        lines
    }
}
