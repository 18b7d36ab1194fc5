//! Finds the program of a check, and settles how it will be searched.
//!
//! A plan holds all that a search needs, so the same program can be searched again with other settings.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::clock::{Clock, Phase};
use super::launch::Launch;
use super::prepare::Prepared;
use super::{Check, Error, SearchOptions, Session, compatibility, limits};
use crate::jvm::{Input, Interleaving, Output, Settings, Shortcut, Shortcuts, Surroundings};
use crate::search::{self, Storage};

/// About what a further machine takes before it can be stopped, and one that starts JUnit.
const MACHINE_BYTES: usize = 6 << 20;
const TEST_MACHINE_BYTES: usize = 40 << 20;

/// A program that has been found, and how it will be searched.
#[derive(Clone)]
pub struct Plan {
    pub launch: Arc<Launch>,
    pub search_options: SearchOptions,
    pub options: search::Options,
    pub prepared: Prepared,
    pub clock: Clock,
}

impl Plan {
    pub fn has_room_for_machine(&self) -> bool {
        let bytes = if self.launch.test.is_some() { TEST_MACHINE_BYTES } else { MACHINE_BYTES };
        search::resident() + bytes < self.clock.most_resident(Phase::Extras)
    }

    /// A further search of the same program with other settings. It stores at most `states`, and is not saved. It gets the
    /// time that is left.
    pub fn again(&self, settings: Settings, states: usize) -> Self {
        let mut plan = self.clone();
        plan.prepared.program = self.prepared.program.with_settings(settings);
        plan.options.storage = Storage::default();
        let budget = &mut plan.options.budget;
        budget.states = Some(budget.states.map_or(states, |given| given.min(states)));
        budget.time = self.clock.left(Phase::Search).max(self.clock.left(Phase::Analysis).map(|left| left / 2));
        plan.search_options.time = budget.time;
        plan
    }

    /// Leaves its search this much time, after earlier ones have used the rest.
    pub fn limit_time(&mut self, left: Option<Duration>) {
        let used = self.options.budget.time.zip(left).map(|(had, left)| had.saturating_sub(left));
        self.options.budget.time = left;
        self.search_options.time = self.search_options.time.zip(used).map(|(time, used)| time.saturating_sub(used));
    }
}

impl Check {
    pub(super) fn plan(&self, session: &mut Session) -> Result<Plan, Error> {
        session.clock.start(limits::memory(self.search_options.memory), self.search_options.time, session.started);
        let launch = self.invocation.launch(session)?;
        self.plan_launch(launch, None, session)
    }

    /// Lets `--time` count from `since`, and gives the search its part of what is left.
    pub(super) fn start_clock(&self, plan: &mut Plan, since: Instant) {
        plan.clock.start(plan.options.budget.memory, plan.search_options.time, since);
        // Runs that were asked for get half. A cluster cannot time its analysis beforehand, as one process does.
        let part = if self.sampling.is_requested() {
            0.5
        } else if self.cluster.is_some() {
            0.8
        } else {
            1.0
        };
        plan.options.budget.time = plan.clock.left(Phase::Search).map(|left| left.mul_f64(part));
    }

    /// `sibling` is what was prepared for another test of the same class, if neither test has annotations of ours.
    pub(super) fn plan_launch(
        &self,
        launch: Launch,
        sibling: Option<&Prepared>,
        session: &mut Session,
    ) -> Result<Plan, Error> {
        let (shortcuts, can_resume) = self.shortcuts_for_resuming(session)?;
        let search_options = SearchOptions { shortcuts, ..self.search_options.or(launch.application.search_options) };
        let mut options = search_options.resolve();
        let prepared = self.prepare(&launch, sibling, (&options, shortcuts, search_options.interleaving()), session)?;
        if !self.can_repeat_search() {
            prepared.program.watches.keep_doubtful_counters();
        }
        if self.storage.save.is_some() || self.storage.resume.is_some() || self.cluster.is_some() {
            options.storage =
                Storage { identity: compatibility::of(self, &launch, &prepared)?, ..self.storage.clone() };
            if !can_resume {
                options.storage.start_afresh();
            }
        }
        Ok(Plan { launch: Arc::new(launch), search_options, options, prepared, clock: session.clock.clone() })
    }

    pub(super) fn prepare(
        &self,
        launch: &Launch,
        sibling: Option<&Prepared>,
        (options, shortcuts, rules): (&search::Options, Shortcuts, Interleaving),
        session: &mut Session,
    ) -> Result<Prepared, Error> {
        let keeps_output = self.questions.distribution.as_deref() == Some("stdout");
        // A state names its background by a fingerprint, which exact matching does not trust.
        let shortcuts =
            if self.search_options.matches_exactly { shortcuts.without(Shortcut::Background) } else { shortcuts };
        let settings = Settings {
            stop: Arc::clone(&session.stop),
            properties: self.invocation.system_properties.clone(),
            opened_packages: self.invocation.opened_packages.clone(),
            input: Input::Bytes(Arc::clone(&launch.stdin)),
            output: if keeps_output { Output::Keep } else { Output::Discard },
            files: Arc::clone(&launch.files),
            randomness: self.invocation.randomness.clone(),
            seeded: self.invocation.seeded.unwrap_or_default(),
            heap_bytes: limits::heap_bytes(options.budget.memory, options.workers),
            // An addition to a counter can be lost in a race, which its gain would not show.
            shortcuts: if rules.expects_threads { shortcuts.without(Shortcut::Counters) } else { shortcuts },
            interleaving: Arc::new(rules),
            surroundings: Surroundings::default(),
        };
        let is_stored = self.storage.save.is_some() || self.storage.resume.is_some();
        let keeps_all_labels =
            is_stored || !self.outputs.exports.is_empty() || !launch.application.listeners.is_empty();
        let spec = launch.spec(settings);
        if let Some(prepared) = sibling.and_then(|sibling| sibling.for_sibling(&spec)) {
            return Ok(prepared);
        }
        Prepared::new(spec, &self.questions, &launch.application.labellers, keeps_all_labels, session)
    }
}
