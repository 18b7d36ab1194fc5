//! The check of a program: find it, search it, analyse what was found, and write what was asked for.
//!
//! The paths of all outputs are tried before the search, and no verdict is published before its audit.

use std::sync::Arc;

use super::launch::on_large_stack;
use super::plan::Plan;
use super::reporting::CheckOutcome;
use super::session::Silent;
use super::{Check, Error, Session, output};
use crate::report::Report;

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
        let cluster = self.cluster.as_ref().map(|cluster| cluster.membership(session)).transpose()?;
        let mut plan = self.plan(session)?;
        if let Some(cluster) = cluster.filter(|cluster| cluster.hosts.count() > 1) {
            let plan = self.with_scouted_rules(plan, session)?;
            return self.cooperate(cluster, plan, session);
        }

        self.start_clock(&mut plan, session.started);
        let report = self.carry_out(plan, session)?;
        Ok(self.publish(report, session).into())
    }

    /// Searches in this process, analyses and audits.
    pub(super) fn carry_out(&self, plan: Plan, session: &mut Session) -> Result<Report, Error> {
        let (analysed, mut estimator) = self.search_with_threads(plan, session)?;
        self.verify(analysed, &mut estimator, session)
    }
}
