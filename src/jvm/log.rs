//! What a machine notes for its caller while it runs. None of it is part of a state, and the program cannot read it.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::comparisons::Comparisons;
use super::junit::TestEvent;
use super::shortcuts::Shortcut;
use super::surroundings::Entropy;
use super::threads::{Discovery, Incidents, Narration, Pending};
use super::trace_log::TraceLog;

#[derive(Default)]
pub(super) struct Log {
    /// If present, natives describe here what a counterexample should show.
    pub trace: Option<TraceLog>,
    /// The nanoseconds slept since the caller last took them.
    pub slept: u64,
    /// What the report should say of the runs so far.
    pub notices: BTreeSet<Notice>,
    /// What the current run has read of its surroundings, each with the first source position at which it did.
    pub reads: Vec<(Entropy, Option<String>)>,
    pub comparisons: Comparisons,
    /// How many probes the current run has passed.
    pub probes: u64,
    pub transcript: Transcript,
    pub incidents: Incidents,
    /// In a single run, the decisions of the scheduler since the clock last moved.
    pub busy_decisions: u32,
    pub narration: Narration,
    /// In a plain run, what each thread is about to do, by its number.
    pub pending: Vec<Pending>,
}

/// Something about a run that its labels do not show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notice {
    /// What the result relies on, as a sentence.
    Assumption(Cow<'static, str>),
    /// What deserves a second look, as a clause in lower case.
    Warning(String),
    /// The program has read this part of its surroundings.
    Read(Entropy),
    /// The program has ended with this status, which is not 0, and with no uncaught exception.
    ExitStatus(i32),
    Test(TestEvent),
    /// The rules for interleaving threads are too narrow.
    Discovery(Discovery),
    /// This reduction has taken effect.
    Reduced(Shortcut),
}

impl Notice {
    pub fn discovery(&self) -> Option<&Discovery> {
        if let Self::Discovery(discovery) = self { Some(discovery) } else { None }
    }

    pub fn reduction(&self) -> Option<&'static str> {
        if let Self::Reduced(reduction) = self { reduction.reduction_name() } else { None }
    }

    pub fn assumption(&self) -> Option<String> {
        match self {
            Self::Assumption(text) => Some(text.to_string()),
            Self::Read(entropy) => Some(entropy.assumption().to_owned()),
            Self::Warning(_) | Self::ExitStatus(_) | Self::Test(_) | Self::Discovery(_) | Self::Reduced(_) => None,
        }
    }
}

/// A line of a counterexample.
#[derive(Default)]
pub struct TraceLine {
    /// A position in the program's source.
    pub at: Option<String>,
    pub text: String,
    /// The nanoseconds that it takes.
    pub sleep: u64,
    /// The name of the thread, in a program that may have several.
    pub thread: Option<String>,
}

/// How much output the host has seen, so that a run which starts again does not repeat it.
#[derive(Default)]
pub(super) struct Transcript {
    seen: usize,
    position: usize,
}

impl Transcript {
    pub fn restart(&mut self) {
        self.position = 0;
    }

    /// The part of `bytes` that has not been written before.
    pub fn unseen<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let unseen = bytes.get(self.seen - self.position..).unwrap_or_default();
        self.position += bytes.len();
        self.seen = self.seen.max(self.position);
        unseen
    }
}
