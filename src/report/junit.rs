//! The report as JUnit XML, with one test case for each property and each measure.
//!
//! An unknown verdict is an `<error>`. CI servers count a skipped test as a success, and an unknown is not a pass.

use std::fmt::{self, Formatter};

use super::escape::{line, markup};
use super::{Report, Verdict};

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

impl Report {
    /// The report as JUnit XML, as `--report FILE.xml` writes it.
    pub fn to_junit(&self) -> String {
        fmt::from_fn(|out| self.suite(out)).to_string()
    }

    fn suite(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let totals = format!(
            r#"tests="{}" failures="{}" errors="{}" time="{:.3}""#,
            self.properties.len() + self.measures.len(),
            self.count(Verdict::Fail),
            self.count(Verdict::Unknown),
            self.search.seconds
        );
        writeln!(out, "{DECLARATION}")?;
        writeln!(out, r#"<testsuites name="surely" {totals}>"#)?;
        writeln!(out, r#"  <testsuite name="{}" {totals} skipped="0">"#, attribute(&self.target))?;
        for it in &self.properties {
            self.case(out, it.verdict, [&it.name, &it.answer(), &self.property_text(it)])?;
        }
        for it in &self.measures {
            self.case(out, it.verdict.unwrap_or(Verdict::Pass), [&it.name, &it.answer(), &self.measure_text(it)])?;
        }
        writeln!(out, "    <system-out>{}</system-out>", markup(&self.to_string()))?;
        if !self.warnings.is_empty() {
            writeln!(out, "    <system-err>{}</system-err>", markup(&self.warnings.join("\n")))?;
        }
        writeln!(out, "  </testsuite>\n</testsuites>")
    }

    fn case(&self, out: &mut Formatter<'_>, verdict: Verdict, [name, answer, text]: [&str; 3]) -> fmt::Result {
        // One search serves all properties, so they share its time.
        let time = self.search.seconds / (self.properties.len() + self.measures.len()) as f64;
        let (name, class) = (attribute(name), attribute(&self.target));
        writeln!(out, r#"    <testcase name="{name}" classname="{class}" time="{time:.3}">"#)?;
        let (message, text) = (attribute(answer), markup(text));
        match verdict {
            Verdict::Pass => writeln!(out, "      <system-out>{text}</system-out>"),
            Verdict::Fail => writeln!(out, r#"      <failure type="violation" message="{message}">{text}</failure>"#),
            Verdict::Unknown => writeln!(out, r#"      <error type="unknown" message="{message}">{text}</error>"#),
        }?;
        writeln!(out, "    </testcase>")
    }
}

pub(super) fn attribute(text: &str) -> String {
    markup(&line(text))
}
