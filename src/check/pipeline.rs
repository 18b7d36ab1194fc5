//! The check of a program: find it, search it, analyse what was found, and write what was asked for.

use std::sync::Arc;
use std::time::Instant;

use super::launch::on_large_stack;
use super::progress::Progress;
use super::reporting::{CheckOutcome, SearchRecord};
use super::session::Silent;
use super::{Check, Error, Session, output};
use crate::report::Report;
use crate::search::{self, Explored};

impl Check {
    /// Searches and analyses, and prints nothing.
    ///
    /// # Errors
    /// If the program or a formula is unusable. A property that fails is not an error: see [`Report::verdict`].
    pub fn run(&self) -> Result<Report, Error> {
        let mut console = Silent;
        let mut session = Session::new(&mut console, Arc::default());
        let report = self.run_in(&mut session)?.report.ok_or_else(|| Error::new("another process has the report"))?;
        session.faults.into_iter().next().map_or(Ok(report), Err)
    }
    pub(crate) fn run_in(&self, session: &mut Session) -> Result<CheckOutcome, Error> {
        on_large_stack(|| self.pipeline(session))?
    }

    fn pipeline(&self, session: &mut Session) -> Result<CheckOutcome, Error> {
        self.outputs.verify()?;
        self.storage.save.iter().try_for_each(|file| output::verify("--save", file, &["pts"]))?;
        let cluster =
            self.cluster.as_ref().map(|cluster| Ok::<_, Error>((cluster.hosts()?, cluster.patience))).transpose()?;
        let plan = &self.plan(session)?;
        if let Some(cluster) = cluster.filter(|(hosts, _)| hosts.count() > 1) {
            return self.cooperate(cluster, plan, session);
        }

        let (stop, started) = (Arc::clone(&session.stop), Instant::now());
        let mut progress =
            Progress::new(self, &plan.prepared, plan.search_options, plan.options.budget.memory, session);
        let Explored { pts, stopped_by, waiting, unsaved } =
            search::explore(&plan.prepared.program, &plan.options, &stop, &mut progress).map_err(Error::new)?;
        let record = SearchRecord::new(progress, stopped_by, started);
        session.faults.extend(unsaved.map(Error::new));
        let report = self.report_on(&pts, &waiting, plan, record, session)?;
        Ok(self.publish(report, session).into())
    }
}
