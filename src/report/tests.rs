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
        reductions: Default::default(),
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
        is_unconfirmed: false,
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
    let html = report.to_html();
    let items: Vec<_> = html.lines().filter(|line| line.starts_with("<li value")).collect();
    assert!(items.len() == 3 && items[2].starts_with("<li value=\"52\"") && items[2].contains("(49 times)"), "{html}");
}

/// A counterexample whose steps these threads take.
fn interleaving(threads: impl IntoIterator<Item = String>) -> Report {
    let step =
        |(index, thread)| Step { at: "A:1".to_owned(), text: format!("s{index}"), time_ms: None, thread: Some(thread) };
    let mut report = unknown(StoppedBy::States, false, None);
    let steps = threads.into_iter().enumerate().map(step).collect();
    report.properties[0].counterexample = Some(Trace { steps, ..Trace::default() });
    report
}

/// The cells of each row of the table of threads, without their tags.
fn table(report: &Report) -> Vec<Vec<String>> {
    let words = |cell: &str| cell.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    let html = report.to_html().replace("</th>", "</td>");
    let rows = html.lines().filter_map(|line| line.strip_suffix("</td></tr>"));
    rows.map(|row| row.split("</td>").map(words).collect()).collect()
}

#[test]
fn each_step_is_shown_with_its_thread() {
    let report = interleaving(["main", "<w>\n1", "main"].map(str::to_owned));
    let text = report.to_string();
    let shown: Vec<_> = text.lines().filter(|line| line.contains("A:1")).map(str::trim).collect();
    assert_eq!(shown, ["main    A:1  s0", "<w>\\n1  A:1  s1", "main    A:1  s2"]);
    let rows = [["Step", "main", "&lt;w&gt;\\n1"], ["1", "A:1 s0", ""], ["2", "", "A:1 s1"], ["3", "A:1 s2", ""]];
    assert_eq!(table(&report), rows);
    assert!(report.to_json().contains(r#""thread": "main""#));
}

#[test]
fn among_many_threads_only_the_busy_ones_have_columns_of_their_own() {
    let threads = (0..60).flat_map(|index| [format!("t{index}"), ["main", "pump"][index % 2].to_owned()]);
    let rows = table(&interleaving(threads));
    assert_eq!((rows.len(), &rows[0][1..]), (121, &["main", "pump", "60 other threads"].map(str::to_owned)[..]));
    assert_eq!(rows[119..], [["119", "", "", "t59 A:1 s118"], ["120", "", "A:1 s119", ""]]);
}

#[test]
fn a_diagram_gives_no_probability_to_what_the_scheduler_picks() {
    let state = |is_scheduled, successors: &[_]| DiagramState {
        is_scheduled,
        successors: successors.into(),
        ..Default::default()
    };
    let states = vec![state(true, &[(1, 0.5), (0, 0.5)]), state(false, &[(0, 0.99999), (1, 1e-5)])];
    let mut report = unknown(StoppedBy::States, false, None);
    report.figures.diagram = Some(Diagram { states });
    let html = report.to_html();
    assert!(html.contains(">0.99999<") && html.contains(">1e-5<") && !html.contains(">0.5<"), "{html}");
    assert_eq!(html.matches(r#"class="edge picked"#).count(), 2);
}
