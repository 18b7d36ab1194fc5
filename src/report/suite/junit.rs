//! The report of a suite as JUnit XML, with one test suite for each class and one test case for each test.
//!
//! An unknown verdict is an `<error>`, as in the report of one check.

use std::fmt::{self, Formatter};

use super::{Outcome, SuiteReport, TestReport};
use crate::report::escape::markup;
use crate::report::junit::{DECLARATION, attribute};

impl SuiteReport {
    pub fn to_junit(&self) -> String {
        fmt::from_fn(|out| self.write_junit(out)).to_string()
    }

    fn write_junit(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "{DECLARATION}\n<testsuites name=\"surely\" {} time=\"{:.3}\">",
            totals(&self.tests),
            self.seconds
        )?;
        for tests in self.tests.chunk_by(|one, other| one.class_and_method().0 == other.class_and_method().0) {
            let (class, seconds) =
                (attribute(tests[0].class_and_method().0), tests.iter().map(|test| test.seconds).sum::<f64>());
            let skipped = tests.iter().filter(|test| test.outcome == Outcome::Skipped).count();
            writeln!(out, r#"  <testsuite name="{class}" {} skipped="{skipped}" time="{seconds:.3}">"#, totals(tests))?;
            tests.iter().try_for_each(|test| case(out, test))?;
            writeln!(out, "  </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    }
}

fn totals(tests: &[TestReport]) -> String {
    let count = |word| tests.iter().filter(|test| test.outcome.word() == word).count();
    format!(r#"tests="{}" failures="{}" errors="{}""#, tests.len(), count("fail"), count("unknown"))
}

fn case(out: &mut Formatter<'_>, test: &TestReport) -> fmt::Result {
    let (class, method) = test.class_and_method();
    writeln!(
        out,
        r#"    <testcase name="{}" classname="{}" time="{:.3}">"#,
        attribute(method),
        attribute(class),
        test.seconds
    )?;
    let (message, kind) = (attribute(&test.summary), test.outcome.heading());
    let text = markup(test.error.as_ref().filter(|_| test.text.is_empty()).unwrap_or(&test.text));
    match test.outcome {
        Outcome::Passes => writeln!(out, "      <system-out>{text}</system-out>"),
        Outcome::Skipped => writeln!(out, r#"      <skipped message="{message}"/>"#),
        Outcome::Unknown => writeln!(out, r#"      <error type="{kind}" message="{message}">{text}</error>"#),
        _ => writeln!(out, r#"      <failure type="{kind}" message="{message}">{text}</failure>"#),
    }?;
    if !test.warnings.is_empty() {
        writeln!(out, "      <system-err>{}</system-err>", markup(&test.warnings.join("\n")))?;
    }
    writeln!(out, "    </testcase>")
}
