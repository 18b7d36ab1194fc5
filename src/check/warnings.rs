//! What the report says about a program besides its properties: what the result relies on, and signs that the check may
//! not be about what its user thinks.

use std::collections::BTreeSet;

use super::Session;
use super::reporting::Analysed;
use crate::jvm::Notice;
use crate::pts::{AtomId, Graph, Pts};

/// At most this many exit statuses are listed.
const MOST_STATUSES: usize = 5;

/// `first_run` has the number of draws of a random plain run, and whether that run was followed to its end.
pub fn add(analysed: &mut Analysed, notices: &BTreeSet<Notice>, first_run: Option<(u64, bool)>, session: &mut Session) {
    let Analysed { report, pts, .. } = analysed;
    let mut statuses = Vec::new();
    for notice in notices {
        match notice {
            Notice::Warning(text) => session.warn(text.clone()),
            Notice::ExitStatus(status) => statuses.push(status.to_string()),
            _ => report.assumptions.extend(notice.assumption().filter(|text| !report.assumptions.contains(text))),
        }
    }
    if !statuses.is_empty() && report.properties.iter().all(|property| !property.formula.contains("exited")) {
        if statuses.len() > MOST_STATUSES {
            statuses.splice(MOST_STATUSES.., ["others".to_owned()]);
        }
        session.warn(format!(
            "some runs exit with status {}, which is no uncaught exception; -p 'G !(exited != 0)' checks for that",
            statuses.join(", ")
        ));
    }

    let whole = pts.as_deref().filter(|_| report.search.complete);
    let never_branches = |pts: &Pts| pts.transitions() <= pts.states();
    if first_run.is_some_and(|(draws, is_whole)| draws == 0 && (is_whole || whole.is_some_and(never_branches))) {
        session.warn(
            "no random choice was made, so the result is of a single run; if the program has a generator of its own, name \
             its class with --generator"
                .to_owned(),
        );
    }
    report.search.endless =
        whole.is_some_and(|pts| pts.label_sets().iter().all(|labels| !labels.contains(AtomId::END)));
    // A program with properties of its own may well be meant to run forever.
    if report.search.endless && report.properties.len() == 1 {
        session.warn("no run ends; -p 'F end' makes that a failure, if the program should end".to_owned());
    }
}
