//! What the report says about a program besides its properties: what the result relies on, and signs that the check may
//! not be about what its user thinks.

use std::collections::BTreeSet;

use super::Session;
use super::reporting::Analysed;
use crate::jvm::{Entropy, Notice, SEEDS_ARE_IGNORED, TestEvent};
use crate::pts::{AtomId, Graph, Pts};
use crate::report::{Holds, Report, TestFacts, Verdict};

/// At most this many exit statuses are listed.
const MOST_STATUSES: usize = 5;

/// Warns if a pass rests on a part of the surroundings that the search has read, and that is not among those `varied`.
pub fn add_unvaried(analysed: &Analysed, varied: &[Entropy], session: &mut Session) {
    let unvaried = |notice| match notice {
        Notice::Read(entropy) if !varied.contains(&entropy) => Some(entropy.name()),
        _ => None,
    };
    let names: Vec<_> = analysed.plan.prepared.program.notices().into_iter().filter_map(unvaried).collect();
    if !names.is_empty() && analysed.report.properties.iter().any(|property| property.verdict == Verdict::Pass) {
        session.warn(format!(
            "some runs read {}, which a real JVM changes at each start, and no run of the audit got there; the result \
             is for one fixed choice of that",
            names.join(" or ")
        ));
    }
}

/// `first_run` has the number of draws of a random plain run, and whether that run was followed to its end.
pub fn add(analysed: &mut Analysed, notices: &BTreeSet<Notice>, first_run: Option<(u64, bool)>, session: &mut Session) {
    let Analysed { report, pts, plan, .. } = analysed;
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
    let is_single_run =
        first_run.is_some_and(|(draws, is_whole)| draws == 0 && (is_whole || whole.is_some_and(never_branches)));
    if plan.launch.test.is_some() {
        let is_single_run = is_single_run || first_run.is_none() && whole.is_some_and(never_branches);
        report.test = Some(test_facts(report, notices, is_single_run));
    }
    if let Some(reason) = report.test.as_ref().and_then(|test| test.skipped.as_ref()) {
        session.warn(format!("JUnit skips this test: {reason}"));
    } else if is_single_run && plan.launch.machines.is_none() && !plan.prepared.program.interleaving().expects_threads {
        session.warn(
            "no random choice was made, so the result is of a single run; if the program has a generator of its own, name \
             its class with --generator"
                .to_owned(),
        );
    }
    report.search.endless =
        whole.is_some_and(|pts| pts.label_sets().iter().all(|labels| !labels.contains(AtomId::END)));
    // A program with properties of its own may well be meant to run forever.
    if report.search.endless && report.properties.len() == 1 && report.test.is_none() {
        session.warn("no run ends; -p 'F end' makes that a failure, if the program should end".to_owned());
    }
}

/// A test counts as skipped if every run ends well without having run any case of it.
fn test_facts(report: &Report, notices: &BTreeSet<Notice>, is_single_run: bool) -> TestFacts {
    let has_seen = |event| notices.contains(&Notice::Test(event));
    let always_ends_well =
        report.properties.first().is_some_and(|it| matches!(it.holds, Holds::Surely | Holds::AlmostSurely));
    let reason = notices.iter().find_map(|notice| match notice {
        Notice::Test(TestEvent::Skipped(reason)) => Some(reason.clone()),
        _ => None,
    });
    TestFacts {
        can_pass: has_seen(TestEvent::Passed),
        skipped: reason.filter(|_| always_ends_well && !has_seen(TestEvent::Ran)),
        is_single_run,
        ignores_seed: notices.contains(&Notice::Assumption(SEEDS_ARE_IGNORED.into())),
    }
}
