//! The report of `surely test`: what each test's own report comes to, and a summary of them all.
//!
//! A test is checked in another process, so its report arrives here already written in each form.

mod html;
mod junit;
mod text;

use serde::{Deserialize, Serialize};

use super::number::{self, counted};
use super::{Bounds, PropertyReport, Report, Verdict};

const SCHEMA: u32 = 1;
/// Bounds whose ends differ by less than this fraction are shown as one number.
const TIGHT: f64 = 1e-4;
/// A lower bound from this one on is 1 but for rounding.
const CERTAIN: f64 = 1.0 - 1e-12;

/// What the runs of a test have shown besides its properties.
#[derive(Clone, Debug)]
pub struct TestFacts {
    /// Some run has ended without a failure.
    pub can_pass: bool,
    /// Why JUnit skips it, if it does so in every run.
    pub skipped: Option<String>,
    /// It makes no random choice.
    pub is_single_run: bool,
    /// It gives a generator a seed, which the check has ignored.
    pub ignores_seed: bool,
}

/// In the order of the summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Outcome {
    AlwaysFails,
    /// Some run fails, and none has been seen to pass, or what fails is a claim about all runs together.
    Fails,
    Flaky,
    Unknown,
    Skipped,
    Passes,
}

impl Outcome {
    const ALL: [Self; 6] = [Self::AlwaysFails, Self::Fails, Self::Flaky, Self::Unknown, Self::Skipped, Self::Passes];

    fn heading(self) -> &'static str {
        match self {
            Self::AlwaysFails => "always failing",
            Self::Fails => "failing",
            Self::Flaky => "flaky",
            Self::Unknown => "unknown",
            Self::Skipped => "skipped",
            Self::Passes => "passed",
        }
    }

    /// A skipped test does not change the exit code.
    fn verdict(self) -> Verdict {
        match self {
            Self::AlwaysFails | Self::Fails | Self::Flaky => Verdict::Fail,
            Self::Unknown => Verdict::Unknown,
            Self::Skipped | Self::Passes => Verdict::Pass,
        }
    }

    fn word(self) -> &'static str {
        if self == Self::Skipped { "skipped" } else { self.verdict().word() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestReport {
    /// Such as `pkg.DiceTest#twoRollsDiffer`.
    name: String,
    outcome: Outcome,
    /// The outcome in a few words.
    summary: String,
    /// The best guess at how often it fails, which orders the summary.
    probability: f64,
    /// `None` if it has not been checked.
    is_random: Option<bool>,
    ignores_seed: bool,
    seconds: f64,
    /// Why it could not be checked, or why a file could not be written for it.
    pub error: Option<String>,
    assumptions: Vec<String>,
    warnings: Vec<String>,
    /// Its report as JSON, as text and, if that was asked for, as sections of a page.
    json: Option<String>,
    text: String,
    html: String,
    /// Whether the text says more than the summary does.
    has_details: bool,
}

impl TestReport {
    pub fn new(name: String, report: &Report, wants_html: bool) -> Self {
        let facts = report.test.as_ref();
        let (outcome, summary, probability) = match (facts.and_then(|it| it.skipped.clone()), report.verdict()) {
            (Some(reason), _) => (Outcome::Skipped, reason, 0.0),
            (None, Verdict::Pass) => {
                (Outcome::Passes, report.properties.first().map(PropertyReport::answer).unwrap_or_default(), 0.0)
            }
            (None, Verdict::Unknown) => (Outcome::Unknown, why_unknown(report), 0.0),
            (None, Verdict::Fail) => failure(report),
        };
        let has_details = outcome.verdict() == Verdict::Fail || outcome != Outcome::Skipped && report.answers_more();
        let id = format!("t{:x}-", xxhash_rust::xxh3::xxh3_64(name.as_bytes()));
        Self {
            html: if wants_html && (has_details || outcome == Outcome::Unknown) {
                report.html_sections(&id)
            } else {
                String::new()
            },
            name,
            outcome,
            summary,
            probability,
            is_random: facts.map(|facts| !facts.is_single_run),
            ignores_seed: facts.is_some_and(|facts| facts.ignores_seed),
            seconds: report.search.seconds,
            error: None,
            assumptions: report.assumptions.clone(),
            warnings: if outcome == Outcome::Skipped { Vec::new() } else { report.warnings.clone() },
            json: Some(report.to_json()),
            text: report.findings_text(),
            has_details,
        }
    }

    /// A test that has no report.
    pub fn unknown(name: String, reason: String) -> Self {
        let (probability, is_random, ignores_seed, seconds, error, has_details) = Default::default();
        let (assumptions, warnings, json, text, html) = Default::default();
        let (outcome, summary) = (Outcome::Unknown, reason);
        Self {
            name,
            outcome,
            summary,
            probability,
            is_random,
            ignores_seed,
            seconds,
            error,
            assumptions,
            warnings,
            json,
            text,
            html,
            has_details,
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    fn class_and_method(&self) -> (&str, &str) {
        self.name.split_once('#').unwrap_or((&self.name, ""))
    }
}

/// The likeliest value of a violation's probability, and whether the bounds leave little else.
fn likelihood(property: &PropertyReport, &Bounds { lower, upper, .. }: &Bounds) -> (f64, bool) {
    let is_tight = upper - lower <= TIGHT * upper;
    (property.estimate.filter(|_| !is_tight).map_or(lower, |estimate| estimate.value), is_tight)
}

/// How the property that is violated most often fails.
fn failure(report: &Report) -> (Outcome, String, f64) {
    let failed = || report.properties.iter().enumerate().filter(|(_, property)| property.verdict == Verdict::Fail);
    let measured = failed().filter_map(|(index, property)| Some((index, property, property.violation.as_ref()?)));
    let worst =
        measured.rev().max_by(|one, other| likelihood(one.1, one.2).0.total_cmp(&likelihood(other.1, other.2).0));
    let Some((index, property, bounds)) = worst else {
        return (Outcome::Fails, format!("`{}` does not hold", report.failed_claim().unwrap_or_default()), 1.0);
    };
    let (probability, is_tight) = likelihood(property, bounds);
    let can_pass = index == 0 && report.test.as_ref().is_some_and(|facts| facts.can_pass)
        || bounds.upper < 1.0
        || property.estimate.is_some_and(|estimate| estimate.upper < 1.0);
    let subject = if index == 0 { "fails".to_owned() } else { format!("violates `{}`", property.name) };
    if bounds.lower >= CERTAIN && !can_pass {
        let cause = property.counterexample.as_ref().and_then(|trace| trace.steps.last()).filter(|_| index == 0);
        let summary = match cause.filter(|_| !report.search.endless) {
            Some(step) => step.text.trim_start_matches("uncaught ").to_owned(),
            None if index == 0 => "it never ends".to_owned(),
            None => subject,
        };
        return (Outcome::AlwaysFails, summary, 1.0);
    }
    let how_often = match property.estimate {
        _ if property.counterexample.as_ref().is_some_and(|it| it.surroundings.is_some())
            || (bounds.lower, bounds.upper) == (0.0, 1.0) && report.search.complete =>
        {
            "depending on the clock, identity hashes or the order of a set".to_owned()
        }
        _ if is_tight => format!("with probability {}{}", shortly(bounds), odds(probability)),
        Some(estimate) if estimate.value > 0.0 => {
            format!("with probability about {}{}, by an estimate", number::roughly(probability, 2), odds(probability))
        }
        _ => format!("with probability {}", number::bounds(bounds)),
    };
    (if can_pass { Outcome::Flaky } else { Outcome::Fails }, format!("{subject} {how_often}"), probability)
}

/// A narrow interval, with its fraction if that is known and short. The test's own report has more digits.
fn shortly(bounds: &Bounds) -> String {
    match &bounds.exact {
        Some(fraction) if fraction.len() <= 20 => fraction.clone(),
        _ if bounds.lower > 0.999 => number::bounds(bounds),
        _ => number::roughly(bounds.upper, 3),
    }
}

/// Such as ` (1 run in 6)`, for a probability that is neither large nor tiny.
fn odds(probability: f64) -> String {
    if !(1e-12..=0.501).contains(&probability) {
        return String::new();
    }
    let runs = probability.recip();
    let shown = if runs < 10.0 { number::roughly(runs, 2) } else { number::grouped(runs.round() as usize) };
    format!(" (1 run in {shown})")
}

fn why_unknown(report: &Report) -> String {
    if let Some(lost) = report.unsupported.first() {
        return format!(
            "cannot follow {}{}",
            lost.what,
            lost.at.as_ref().map_or(String::new(), |at| format!(" at {at}"))
        );
    }
    let Some(property) = report.properties.iter().find(|property| property.verdict == Verdict::Unknown) else {
        let measure = report.measures.iter().find(|measure| measure.verdict == Some(Verdict::Unknown));
        let answer = measure.map_or(String::new(), |measure| format!("`{}`: {} ", measure.name, measure.answer()));
        return format!("{answer}({})", report.search.extent());
    };
    let is_bounded = property.violation.as_ref().is_none_or(|bounds| bounds.upper < 1.0);
    let proven = (is_bounded || property.counterexample.is_some()).then(|| property.answer());
    let sampled = property.estimate.map(|estimate| {
        let most = number::at_most(estimate.sampled_upper.unwrap_or(estimate.upper));
        format!("by {}, its probability of failing is at most {most}", counted(estimate.runs as usize, "random run"))
    });
    [Some(report.search.extent()), proven, sampled].into_iter().flatten().collect::<Vec<_>>().join("; ")
}

pub struct SuiteReport {
    /// The targets, as they were named.
    pub title: String,
    pub tests: Vec<TestReport>,
    pub seconds: f64,
}

impl SuiteReport {
    pub fn verdict(&self) -> Verdict {
        self.tests.iter().map(TestReport::verdict).max().unwrap_or(Verdict::Pass)
    }

    /// The tests by their outcome, and then from the one that fails most often.
    fn ranked(&self) -> Vec<&TestReport> {
        let mut tests: Vec<_> = self.tests.iter().collect();
        tests.sort_by(|one, other| one.outcome.cmp(&other.outcome).then(other.probability.total_cmp(&one.probability)));
        tests
    }

    fn count(&self, outcome: Outcome) -> usize {
        self.tests.iter().filter(|test| test.outcome == outcome).count()
    }

    fn without_choice(&self) -> usize {
        self.tests.iter().filter(|test| test.is_random == Some(false) && test.outcome != Outcome::Skipped).count()
    }

    /// `7 tests: 4 flaky, 1 skipped, 2 passed; 1 makes no random choice`.
    fn tally(&self) -> String {
        let counts =
            Outcome::ALL.into_iter().map(|outcome| (self.count(outcome), outcome)).filter(|&(count, _)| count > 0);
        let parts: Vec<_> =
            counts.map(|(count, outcome)| format!("{} {}", number::grouped(count), outcome.heading())).collect();
        let fixed = self.without_choice();
        let verb = if fixed == 1 { "makes" } else { "make" };
        format!(
            "{}: {}; {} {verb} no random choice",
            counted(self.tests.len(), "test"),
            parts.join(", "),
            number::grouped(fixed)
        )
    }

    /// What the reader should know about the failures as a whole.
    fn hints(&self) -> Vec<String> {
        let seeded = self.tests.iter().filter(|test| test.ignores_seed && test.verdict() != Verdict::Pass).count();
        let seeds = format!(
            "{} that did not pass set a seed, and all seeds were tried; --seeded concrete keeps the seeds of the tests",
            counted(seeded, "test")
        );
        let alone = "each test is checked alone, so one that needs another to run first always fails".to_owned();
        [(seeded, seeds), (self.count(Outcome::AlwaysFails), alone)]
            .into_iter()
            .filter(|hint| hint.0 > 0)
            .map(|hint| hint.1)
            .collect()
    }

    /// Each distinct note of the tests, with the test that has it or the number of those that do.
    fn notes(&self, of: impl Fn(&TestReport) -> &[String]) -> Vec<String> {
        let mut notes: Vec<(&String, &String, usize)> = Vec::new();
        for test in &self.tests {
            for note in of(test) {
                match notes.iter_mut().find(|known| known.0 == note) {
                    Some(known) => known.2 += 1,
                    None => notes.push((note, &test.name, 1)),
                }
            }
        }
        let owners = |first: &String, count| if count == 1 { first.clone() } else { counted(count, "test") };
        notes.into_iter().map(|(note, first, count)| format!("{note} ({})", owners(first, count))).collect()
    }

    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Head<'a> {
            name: &'a str,
            verdict: &'a str,
            outcome: Outcome,
            summary: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            random: Option<bool>,
            #[serde(skip_serializing_if = "Option::is_none")]
            error: Option<&'a String>,
        }
        let entry = |test: &TestReport| {
            let TestReport { name, outcome, summary, is_random: random, error, json, .. } = test;
            let head = Head {
                name,
                verdict: outcome.word(),
                outcome: *outcome,
                summary,
                random: *random,
                error: error.as_ref(),
            };
            // JSON has line breaks only between its tokens.
            let head = super::escape::json(&head);
            let report = json.as_deref().map_or("null", str::trim_end).replace('\n', "\n  ");
            format!("{},\n  \"report\": {report}\n}}", head.trim_end_matches("\n}")).replace('\n', "\n    ")
        };
        let entries: Vec<_> = self.tests.iter().map(entry).collect();
        let (tests, seconds) = (entries.join(",\n    "), self.seconds);
        format!("{{\n  \"schema\": {SCHEMA},\n  \"tests\": [\n    {tests}\n  ],\n  \"seconds\": {seconds}\n}}\n")
    }
}
