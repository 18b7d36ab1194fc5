//! What a machine is told by its caller.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::files::HostFiles;
use super::shortcuts::Shortcuts;
use super::surroundings::Surroundings;
use super::threads::Interleaving;

#[derive(Clone)]
pub struct Settings {
    /// Once set, the machine stops with [`Stop::Interrupted`](super::Stop::Interrupted).
    pub stop: Arc<AtomicBool>,
    /// System properties, which override the fixed ones.
    pub properties: Vec<(String, String)>,
    /// Packages of the JDK that are open to the program, each as `java.base/java.lang`.
    pub opened_packages: Vec<String>,
    pub input: Input,
    pub output: Output,
    /// The working folder, and what else of the host the program may read.
    pub files: Arc<HostFiles>,
    pub seeded: Seeded,
    pub randomness: Randomness,
    /// The most memory that one state's objects may take, in bytes.
    pub heap_bytes: u64,
    pub shortcuts: Shortcuts,
    pub surroundings: Surroundings,
    pub interleaving: Arc<Interleaving>,
}

impl Settings {
    /// Whether a search stores interchangeable threads once, so that a thread's number may change while it lives.
    #[inline]
    pub fn renumbers_threads(&self) -> bool {
        self.interleaving.has_peers() && self.shortcuts.exchanges_threads()
    }

    /// For a program that gets no input and whose output nobody reads.
    pub fn new(stop: Arc<AtomicBool>, heap_bytes: u64) -> Self {
        Self {
            stop,
            properties: Vec::new(),
            opened_packages: Vec::new(),
            input: Input::Bytes(Arc::default()),
            output: Output::Discard,
            files: Arc::default(),
            seeded: Seeded::Ideal,
            randomness: Randomness::default(),
            heap_bytes,
            shortcuts: Shortcuts::default(),
            surroundings: Surroundings::default(),
            interleaving: Arc::default(),
        }
    }
}

/// The program's standard input.
#[derive(Clone)]
pub enum Input {
    Bytes(Arc<Vec<u8>>),
    /// This process's own, which can be read only once.
    Host,
}

/// Where the program's standard output and standard error go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Discard,
    /// Standard output is part of the state, and standard error is discarded.
    Keep,
    Host,
}

/// The code whose draws the user has said more about, by its names in Java.
#[derive(Clone, Debug, Default)]
pub struct Randomness {
    /// Classes whose `nextInt` and the like are ideal draws.
    pub generators: Vec<String>,
    /// Packages and classes whose draws take fixed values.
    pub pinned: Vec<String>,
}

/// What a generator does once it has been given a seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seeded {
    /// It is a source of choices all the same.
    #[default]
    Ideal,
    /// It runs its real algorithm.
    Concrete,
}
