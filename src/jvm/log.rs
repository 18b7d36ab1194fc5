//! What a machine notes for its caller while it runs. None of it is part of a state, and the program cannot read it.

use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Log {
    /// If present, natives describe here what a counterexample should show.
    pub trace: Option<Vec<TraceLine>>,
    /// The nanoseconds slept since the caller last took them.
    pub slept: u64,
    /// What the runs so far have relied on, as sentences for the report.
    pub assumptions: BTreeSet<&'static str>,
    pub transcript: Transcript,
}

/// A line of a counterexample.
pub struct TraceLine {
    /// A position in the program's source.
    pub at: Option<String>,
    pub text: String,
    /// The nanoseconds that it takes.
    pub sleep: u64,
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
