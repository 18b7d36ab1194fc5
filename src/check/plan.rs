//! Finds the program of a check, and settles how it will be searched.

use std::sync::Arc;

use super::launch::Launch;
use super::prepare::Prepared;
use super::{Check, Error, SearchOptions, Session, compatibility, limits};
use crate::jvm::{Input, Output, Settings};
use crate::search::{self, Storage};

/// A program that has been found, and how it will be searched.
pub struct Plan {
    pub launch: Launch,
    pub search_options: SearchOptions,
    pub options: search::Options,
    pub prepared: Prepared,
}

impl Check {
    pub(super) fn plan(&self, session: &mut Session) -> Result<Plan, Error> {
        let launch = self.invocation.launch(session)?;
        let search_options = self.search_options.or(launch.application.search_options);
        let mut options = search_options.resolve();
        if self.sampling.is_some() {
            options.budget.time = search_options.time.map(|time| time / 2);
        }
        let prepared = self.prepare(&launch, &options, session)?;
        if self.storage.save.is_some() || self.storage.resume.is_some() || self.cluster.is_some() {
            options.storage =
                Storage { identity: compatibility::of(self, &launch, &prepared)?, ..self.storage.clone() };
        }
        Ok(Plan { launch, search_options, options, prepared })
    }

    fn prepare(&self, launch: &Launch, options: &search::Options, session: &mut Session) -> Result<Prepared, Error> {
        let keeps_output = self.questions.distribution.as_deref() == Some("stdout");
        let settings = Settings {
            stop: Arc::clone(&session.stop),
            properties: self.invocation.system_properties.clone(),
            input: Input::Bytes(Arc::clone(&launch.stdin)),
            output: if keeps_output { Output::Keep } else { Output::Discard },
            randomness: self.invocation.randomness.clone(),
            seeded: self.invocation.seeded.unwrap_or_default(),
            heap_bytes: limits::heap_bytes(options.budget.memory, options.workers),
            shortcuts: self.search_options.shortcuts,
        };
        let is_stored = self.storage.save.is_some() || self.storage.resume.is_some();
        let keeps_all_labels =
            is_stored || !self.outputs.exports.is_empty() || !launch.application.listeners.is_empty();
        Prepared::new(launch.spec(settings), &self.questions, &launch.application.labellers, keeps_all_labels, session)
    }
}
