//! What is asked about a system: properties as written, and as resolved against its atoms.

use std::path::PathBuf;

use dashu_ratio::RBig;

use super::{Error, Session};
use crate::analysis;
use crate::logic::{self, Diagnostic, Formula, Logic, Proposition};
use crate::pts::{AtomId, parse_number};

#[derive(Clone, Debug, Default)]
pub struct Questions {
    pub properties: Vec<Written>,
    /// These come after the formulas.
    pub automata: Vec<TimedProperty>,
    pub measures: Vec<Written>,
    /// The threshold of each property that sets none. It is 0 if this is open.
    pub threshold: Option<RBig>,
    pub every_path: bool,
    pub exact: bool,
    /// An expression, or `stdout`.
    pub distribution: Option<String>,
}

impl Questions {
    /// A `program`'s system, now or saved, is not taken literally.
    pub fn options(&self, program: bool) -> analysis::Options {
        analysis::Options { exact: self.exact, every_path: self.every_path, program, brief: false }
    }
}

/// A timed automaton in a file, as a property.
#[derive(Clone, Debug)]
pub struct TimedProperty {
    pub file: PathBuf,
    /// The automaton accepts the runs that violate the property, as opposed to those that satisfy it.
    pub accepts_bad: bool,
}

/// A property or a measure that has not been parsed yet.
#[derive(Clone, Debug)]
pub struct Written {
    pub name: Option<String>,
    pub text: String,
    /// What the report shows, if `text` is not what the user wrote.
    pub shown: Option<String>,
    pub logic: Logic,
    pub threshold: Option<RBig>,
    /// Where it was written, for messages.
    pub origin: String,
}

/// A property over the atoms of a system.
#[derive(Clone, Debug)]
pub struct Resolved {
    pub name: String,
    pub text: String,
    pub property: analysis::Property,
    pub has_own_threshold: bool,
}

/// A probability as the exact fraction that its text spells.
pub fn threshold(text: &str) -> Result<RBig, String> {
    let number = parse_number(text.trim()).filter(|number| (RBig::ZERO..=RBig::ONE).contains(number));
    number.ok_or_else(|| "write a probability from 0 to 1, such as 0.01, 1e-9 or 1/6".to_owned())
}

impl Written {
    /// A formula on the command line.
    pub fn given(text: &str, logic: Logic) -> Self {
        let origin = if logic == Logic::Ltl { "-p" } else { "--ctl" };
        Self { name: None, text: text.to_owned(), shown: None, logic, threshold: None, origin: origin.to_owned() }
    }

    pub fn no_uncaught_exception() -> Self {
        Self { name: Some("no uncaught exception".to_owned()), ..Self::given("G !uncaught", Logic::Ltl) }
    }

    pub fn no_deadlock() -> Self {
        Self { name: Some("no deadlock".to_owned()), ..Self::given("G !deadlock", Logic::Ltl) }
    }

    pub fn no_data_race() -> Self {
        Self { name: Some("no data race".to_owned()), ..Self::given("G !race", Logic::Ltl) }
    }

    /// A test that never ends has not passed either.
    pub fn test_passes() -> Self {
        Self { name: Some("the test passes".to_owned()), ..Self::given("F (end && !uncaught)", Logic::Ltl) }
    }

    pub fn runner_succeeds() -> Self {
        Self { name: Some("the tests pass".to_owned()), ..Self::given("G !(exited != 0)", Logic::Ltl) }
    }

    pub fn parse(&self, session: &mut Session) -> Result<Formula<Proposition>, Error> {
        let parsed = logic::parse(&self.text, self.logic).map_err(|fault| self.error(&fault))?;
        // A formula that is shown as another text was not written by the user in this form.
        let forgotten =
            logic::forgotten_operator(&parsed.formula, &self.text, self.logic).filter(|_| self.shown.is_none());
        for warning in parsed.warnings.iter().chain(&forgotten) {
            session.warn(warning.render(&self.text, &self.origin));
        }
        Ok(parsed.formula)
    }

    pub fn error(&self, fault: &Diagnostic) -> Error {
        Error::new(fault.render(&self.text, &self.origin))
    }

    pub fn resolved(&self, formula: Formula<AtomId>, questions: &Questions) -> Resolved {
        let threshold = self.threshold.as_ref().or(questions.threshold.as_ref()).cloned().unwrap_or_default();
        Resolved {
            name: self.name.as_ref().unwrap_or(&self.text).trim().to_owned(),
            text: self.shown.as_ref().unwrap_or(&self.text).trim().to_owned(),
            has_own_threshold: self.threshold.is_some(),
            property: analysis::Property { formula, logic: self.logic, threshold },
        }
    }
}
