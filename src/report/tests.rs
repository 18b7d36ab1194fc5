//! Tests of the forms of a report.

use super::*;

fn unknown(stopped_by: StoppedBy, stored: bool, violation: Option<Bounds>) -> Report {
    let search = SearchSummary {
        has_schedulers: false,
        initial_states: None,
        states: 3,
        transitions: 2,
        complete: false,
        stopped_by,
        unexplored: 0.5,
        pts_bytes: 50,
        seconds: 0.0,
        collision_risk: None,
        stored,
        cluster: None,
        audit: None,
        is_void: false,
        endless: false,
    };
    let property = PropertyReport {
        least: None,
        has_schedulers: false,
        name: "p".to_owned(),
        formula: "G p".to_owned(),
        kind: PropertyKind::Ltl,
        verdict: Verdict::Unknown,
        holds: Holds::Unknown,
        max_violation: 0.0,
        max_fraction: None,
        violation,
        progress: None,
        estimate: None,
        counterexample: None,
        witness: None,
        limitation: None,
        advice: Vec::new(),
        narrowing: Vec::new(),
        never_true: Vec::new(),
    };
    let mut report = Report::new("App".to_owned(), search, vec![property]);
    report.advise();
    report
}

#[test]
fn an_unknown_verdict_says_what_to_try_in_every_form() {
    use StoppedBy::{Exhausted, Interrupt, Memory, Precision, States, Time};
    for stopped_by in [Exhausted, Memory, Time, States, Precision, StoppedBy::Verdict, Interrupt] {
        for (stored, violation) in [(false, Some(Bounds::new(0.0, 0.5))), (false, None), (true, None)] {
            let report = unknown(stopped_by, stored, violation);
            let advice = &report.properties[0].advice[0];
            assert!(report.to_string().contains(advice) && report.to_json().contains(advice));
            assert!([report.to_html(), report.to_junit()].iter().all(|form| form.contains(&escape::markup(advice))));
        }
    }
}

#[test]
fn the_suggested_threshold_is_above_the_upper_bound() {
    for (upper, threshold) in [(2.5e-9, "1e-8"), (1e-6, "1e-5"), (5e-324, "1e-299")] {
        let report = unknown(StoppedBy::States, false, Some(Bounds::new(0.0, upper)));
        assert!(report.properties[0].advice[0].ends_with(&format!("--max-violation {threshold}")), "{report}");
    }
}

#[test]
fn a_long_trace_is_cut_in_the_middle_and_keeps_its_loop() {
    let mut report = unknown(StoppedBy::States, false, None);
    let steps = (0..1000).map(|index| Step {
        at: "A.java:1".to_owned(),
        text: format!("step {index}."),
        time_ms: None,
        thread: None,
    });
    let trace = Trace { steps: steps.collect(), loop_start: Some(500), loop_step: Some(500), ..Trace::default() };
    report.properties[0].counterexample = Some(trace);
    for form in [report.to_string(), report.to_html()] {
        assert!(["step 0.", "again and again", "step 999."].iter().all(|text| form.contains(text)));
        assert!(!form.contains("step 500."));
    }
}

#[test]
fn the_one_odd_step_of_a_long_trace_is_shown() {
    let mut report = unknown(StoppedBy::States, false, None);
    let text = |index| if index == 50 { "lost" } else { "sent" }.to_owned();
    let steps = (0..100).map(|index| Step { at: "A".to_owned(), text: text(index), time_ms: None, thread: None });
    report.properties[0].counterexample = Some(Trace { steps: steps.collect(), ..Trace::default() });
    let text = report.to_string();
    let shown: Vec<_> = text.lines().filter_map(|line| line.trim().strip_prefix("A  ")).collect();
    assert_eq!(shown, ["sent (50 times)", "lost", "sent (49 times)"]);
}
