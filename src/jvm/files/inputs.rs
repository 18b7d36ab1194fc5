//! The list of what a program has read of the host. A saved search keeps it, and the processes of a cluster compare it.
//!
//! The names and summaries are part of the saved format, so a change to one makes older searches refuse to resume.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64;

use super::entry::{Entry, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Entry,
    Contents,
    Listing,
    Time,
    Resource,
    User,
    WorkingFolder,
}

/// How the name of an input starts. Its path or resource follows, if it has one.
const PREFIXES: [(Question, &str); 7] = [
    (Question::Entry, "the path "),
    (Question::Contents, "the contents of "),
    (Question::Listing, "the listing of "),
    (Question::Time, "the time of "),
    (Question::Resource, "the resource "),
    (Question::User, "the user"),
    (Question::WorkingFolder, "the working folder"),
];

impl Question {
    pub fn parse(name: &str) -> Option<(Self, &str)> {
        PREFIXES.iter().find_map(|&(question, prefix)| Some((question, name.strip_prefix(prefix)?)))
    }

    fn name(self, subject: &str) -> String {
        PREFIXES.iter().filter(|entry| entry.0 == self).map(|entry| entry.1).chain([subject]).collect()
    }
}

#[derive(Default)]
pub struct Inputs {
    /// Each name with the summary of its value, in the order of their first reading.
    in_order: Vec<(String, String)>,
    positions: HashMap<String, usize>,
}

impl Inputs {
    pub fn add(&mut self, question: Question, subject: &str, value: impl FnOnce() -> String) {
        self.positions.entry(question.name(subject)).or_insert_with_key(|name| {
            self.in_order.push((name.clone(), value()));
            self.in_order.len() - 1
        });
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.positions.get(name).map(|&position| &*self.in_order[position].1)
    }

    pub fn since(&self, from: usize) -> Vec<(String, String)> {
        self.in_order.get(from..).unwrap_or_default().to_vec()
    }
}

pub fn digest(bytes: &[u8]) -> String {
    format!("digest {:016x}", xxh3_64(bytes))
}

/// All that the program can learn from an entry, except its time. That is an input of its own, which few programs read.
pub fn describe(entry: Option<&Entry>) -> String {
    let Some(entry) = entry else { return "absent".to_owned() };
    let what = match &entry.kind {
        Kind::Regular => format!("a file of {} bytes", entry.size),
        Kind::Folder => "a folder".to_owned(),
        Kind::Link(target) => format!("a link to {target}"),
        Kind::Special => "a special file".to_owned(),
    };
    let owner = if entry.is_foreign { ", another user's" } else { "" };
    format!("{what} (mode {:o}, access {}{owner})", entry.mode & 0o7777, entry.granted)
}
