//! Breaks each shortcut on purpose, and sees that the audit keeps the wrong verdict out of the report.

use std::sync::atomic::Ordering;
use std::time::Instant;

use crate::check::launch::on_large_stack;
use crate::check::sample::Estimator;
use crate::check::session::Silent;
use crate::check::{Check, Session};
use crate::jvm::Shortcut::{self, Background, Caches, Counters, HashReuse, LazyDraws, Memos, Order, Probes, Segments};
use crate::report::{PropertyReport, Report, Verdict};

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/jvm-fixtures/soundness/Sabotage.java");

/// The shortcut, the entry method, the formula, and the probability that the formula is violated.
const CASES: [(Shortcut, &str, &str, f64); 13] = [
    (Memos, "fieldFails", "G !uncaught", 0.5),
    (Memos, "fieldHolds", "G !uncaught", 0.0),
    (Caches, "propertyFails", "G !uncaught", 0.5),
    (Caches, "propertyHolds", "G !uncaught", 0.0),
    (Segments, "tableFails", "G !uncaught", 0.5),
    (Segments, "tableHolds", "G !uncaught", 0.0),
    (Background, "settingFails", "G !uncaught", 0.5),
    (Background, "settingHolds", "G !uncaught", 0.0),
    (Probes, "blink", "G !lit", 0.5),
    (Probes, "alwaysBlink", "F lit", 0.0),
    (LazyDraws, "upperHalf", "G !uncaught", 0.25),
    (Order, "tie", "G !uncaught", 1.0 / 2048.0),
    (HashReuse, "freshHash", "G !uncaught", 0.0),
];

fn check(method: &str, formula: &str, broken: (Shortcut, bool), is_audited: bool) -> Report {
    let mut check = Check::new(format!("{PROGRAM}#{method}")).property(formula).memory(4 << 30);
    check.search_options.shortcuts.broken = Some(broken);
    check.search_options.skips_audit = !is_audited;
    check.sampling.runs = Some(200);
    check.run().unwrap()
}

fn verdict_of(truth: f64) -> Verdict {
    if truth == 0.0 { Verdict::Pass } else { Verdict::Fail }
}

fn contains(property: &PropertyReport, truth: f64) -> bool {
    property.violation.as_ref().is_some_and(|bounds| bounds.lower <= truth && truth <= bounds.upper)
}

#[test]
fn a_broken_shortcut_is_caught_and_the_search_is_done_again_without_it() {
    for (shortcut, method, formula, truth) in CASES {
        let unaudited = check(method, formula, (shortcut, false), false);
        let wrong = if truth == 0.0 { Verdict::Fail } else { Verdict::Pass };
        assert_eq!(unaudited.properties[1].verdict, wrong, "{method} must be wrong without the audit");

        let report = check(method, formula, (shortcut, false), true);
        let property = &report.properties[1];
        assert!(report.search.audit.unwrap().disagreements > 0 && report.search.complete, "{method}\n{report}");
        assert!(property.verdict == verdict_of(truth) && contains(property, truth), "{method}\n{report}");
        assert!(report.warnings.iter().any(|it| it.contains("disagreed with itself") && it.contains("surely run")));
    }
}

#[test]
fn a_fault_that_no_search_avoids_leaves_only_what_plain_runs_show() {
    for (shortcut, method, formula, truth) in CASES.into_iter().filter(|case| matches!(case.0, Memos | Caches)) {
        let report = check(method, formula, (shortcut, true), true);
        let property = &report.properties[1];
        let expected = if truth == 0.0 { Verdict::Unknown } else { Verdict::Fail };
        assert!(
            property.verdict == expected && contains(property, truth) && !report.search.complete,
            "{method}\n{report}"
        );
        assert!(
            property.estimate.is_some_and(|it| it.lower <= truth && truth <= it.upper && it.upper - it.lower < 0.3)
        );
        assert!(report.warnings.iter().any(|it| it.contains("disagrees with itself") && it.contains("surely run")));
    }
}

#[test]
fn threads_that_are_renumbered_wrongly_are_caught() {
    let target = concat!(env!("CARGO_MANIFEST_DIR"), "/jvm-fixtures/threads/Peers.java#lastDies");
    let mut check = Check::new(target).memory(4 << 30);
    check.search_options.shortcuts.broken = Some((Shortcut::ThreadSymmetry, false));
    let report = check.run().unwrap();
    assert!(report.search.audit.unwrap().disagreements > 0 && contains(&report.properties[0], 0.5), "{report}");
    assert!(
        report.warnings.iter().any(|it| it.contains("disagreed with itself") && it.contains("thread-symmetry")),
        "{report}"
    );
}

#[test]
fn a_counter_that_is_emptied_although_it_is_used_is_caught() {
    // Only the counter's value shows that the reset was lost.
    let target = concat!(env!("CARGO_MANIFEST_DIR"), "/jvm-fixtures/measures/Counters.java#reset");
    for (is_audited, mean, disagreements) in [(false, "5/2", false), (true, "3/2", true)] {
        let mut check = Check::new(target).measure("mean(count)").exact().memory(4 << 30);
        check.search_options.shortcuts.broken = Some((Counters, false));
        check.search_options.skips_audit = !is_audited;
        let report = check.run().unwrap();
        assert_eq!(report.measures[0].value.exact.as_deref(), Some(mean), "{report}");
        assert_eq!(report.search.audit.is_some_and(|it| it.disagreements > 0), disagreements, "{report}");
    }
}

#[test]
fn a_failure_that_the_budget_leaves_no_plain_run_for_is_not_reported() {
    let target = concat!(env!("CARGO_MANIFEST_DIR"), "/jvm-fixtures/workloads/Large.java");
    let mut check = Check::new(target).memory(4 << 30);
    (check.invocation.arguments, check.sampling.runs) = (vec!["30000".to_owned()], Some(0));
    let report = on_large_stack(|| {
        let mut console = Silent;
        let session = &mut Session::new(&mut console, Default::default());
        let plan = check.plan(session).unwrap();
        let mut estimator = Estimator::new(check.sampling, &plan);
        let analysed = check.search_and_analyse(plan, None, session).unwrap();
        assert_eq!(analysed.report.verdict(), Verdict::Fail);
        session.clock.start(0, None, Instant::now());
        while !session.clock.halt_flag().load(Ordering::Relaxed) {
            std::thread::yield_now();
        }
        check.verify(analysed, &mut estimator, session).unwrap()
    });
    let (report, truth) = (report.unwrap(), (1.0_f64 - 1e-9).powi(30_000));
    let property = &report.properties[0];
    assert!(property.verdict == Verdict::Unknown && property.counterexample.is_none(), "{report}");
    assert!(contains(property, truth - 1e-9) && report.search.audit.unwrap().cut_short, "{report}");
    assert!(report.to_string().contains("--memory ran out before a plain run confirmed it"), "{report}");
}
