//! One execution of a program, with this process's own streams.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::launch::on_large_stack;
use super::{Error, Invocation, Session, limits};
use crate::jvm::{Input, Interleaving, Output, Seeded, Settings, Shortcuts, Surroundings, Timing};
use crate::program::{self, ProgramSpec};

pub struct Execution {
    pub invocation: Invocation,
    pub seed: Option<u64>,
    /// The choices of a counterexample, which is replayed as the audit ran it.
    pub choices: Option<Vec<u64>>,
    /// If this is open, a replay has surroundings 0, and the seed picks those of any other run.
    pub surroundings: Option<u64>,
    /// Classes that the properties of a check had initialised before the entry method.
    pub early_classes: Vec<String>,
    pub timing: Timing,
    pub memory: Option<u64>,
}

impl Execution {
    /// Gives the program's exit status.
    pub fn run(&self, session: &mut Session) -> Result<i32, Error> {
        on_large_stack(|| {
            let launch = self.invocation.launch(session)?;
            let is_replay = self.choices.is_some();
            let has_input = is_replay || self.invocation.stdin.is_some();
            let seed = self.seed.unwrap_or_else(rand::random);
            let surroundings =
                self.surroundings.unwrap_or_else(|| if is_replay { 0 } else { xxh3_64(&seed.to_le_bytes()) });
            let mut choices = self.choices.as_deref();
            let interleaving = choices
                .as_mut()
                .and_then(Interleaving::take_from)
                .unwrap_or_else(|| Interleaving::for_single_run(self.timing));
            let settings = Settings {
                interleaving: Arc::new(interleaving),
                stop: Arc::clone(&session.stop),
                properties: self.invocation.system_properties.clone(),
                opened_packages: self.invocation.opened_packages.clone(),
                input: if has_input { Input::Bytes(Arc::clone(&launch.stdin)) } else { Input::Host },
                output: Output::Host,
                files: Arc::clone(&launch.files),
                randomness: self.invocation.randomness.clone(),
                seeded: self.invocation.seeded.unwrap_or(if is_replay { Seeded::Ideal } else { Seeded::Concrete }),
                // A collection needs room for a copy.
                heap_bytes: limits::memory(self.memory) as u64 / 3,
                shortcuts: Shortcuts::NONE,
                surroundings: Surroundings(surroundings),
            };

            let spec = ProgramSpec { early_classes: self.early_classes.clone(), ..launch.spec(settings) };
            program::run(&spec, seed, choices, |text| session.warn(text)).map_err(Error::new)
        })?
    }
}
