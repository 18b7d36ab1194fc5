//! Ends the auditor's work when the time or the memory of the check runs out.
//!
//! A run that a budget has ended shows nothing: it neither confirms nor contradicts the search.

use super::Auditor;
use crate::check::Error;
use crate::check::clock::Phase;
use crate::search::{self, ModelError};
use crate::support::meter::Spent;

impl Auditor {
    /// The error for a run that could not be made. [`Self::unless_halted`] takes it back if a budget was the cause.
    pub fn fault(&mut self, error: ModelError) -> Error {
        if matches!(error, ModelError::Interrupted) {
            self.halted = Some(self.clock.blame(Phase::Confirmation));
        }
        Error::new(error)
    }

    /// Does `work`, or gives the budget that has ended one of its runs.
    pub fn unless_halted<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Result<T, Spent>, Error> {
        match (work(self), self.halted.take()) {
            (Err(_), Some(spent)) => {
                self.machine.word = Default::default();
                search::return_free_pages();
                Ok(Err(spent))
            }
            (outcome, _) => outcome.map(Ok),
        }
    }

    /// Does a part of the audit, or notes that it was cut short.
    pub(super) fn audit_step<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        Ok(self.unless_halted(work)?.inspect_err(|&spent| self.cut_short = Some(spent)).ok())
    }

    /// The budget that has nothing left for a run that no verdict rests on, if one has not.
    pub fn lacks(&self) -> Option<Spent> {
        let lateness = self.clock.is_over(Phase::Extras).then(|| self.clock.lateness());
        lateness.or((self.cannot_start && self.runs == 0).then_some(Spent::Memory))
    }

    /// Whether the audit must leave out its further runs. If so, it counts as cut short.
    pub(super) fn must_stop(&mut self) -> bool {
        self.lacks().inspect(|&spent| self.cut_short = Some(spent)).is_some()
    }
}
