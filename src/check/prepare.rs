//! Ties the properties to a program that has been found, so that its states carry the atoms that they speak of.

use std::sync::Arc;

use super::questions::{Questions, Resolved, Written, threshold};
use super::{Error, Session};
use crate::analysis::{Judge, Property};
use crate::jvm::comparisons::Recording;
use crate::logic::{Diagnostic, Span};
use crate::program::{Annotated, PlainMachine, Program, ProgramSpec, Watchlist};
use crate::pts::{Atom, AtomId};
use crate::search::ModelError;

const DEADLINE_SHAPES: &str = "combine `F[..] p`, `G[..] p`, `G (p -> F[..] q)` and `G (p -> G[..] q)`, or write an \
                               automaton for --timed";

#[derive(Clone)]
pub struct Prepared {
    pub program: Program,
    /// In the order of the report.
    pub properties: Vec<Resolved>,
}

impl Prepared {
    /// Each labeller is the simple name of one of jpf-label's classes, and one thing that it labels. With
    /// `keeps_all_labels`, states also carry the labels that no formula names.
    pub fn new(
        spec: ProgramSpec,
        questions: &Questions,
        labellers: &[(String, String)],
        keeps_all_labels: bool,
        session: &mut Session,
    ) -> Result<Self, Error> {
        let mut watchlist = Watchlist::new(&spec, labellers).map_err(Error::new)?;
        let annotated = watchlist.annotated().into_iter().map(|annotated| {
            let Annotated { name, text, logic, max_violation, origin, class } = annotated;
            // The shortest decimal that gives the double is what the source says.
            let threshold = max_violation.and_then(|value| threshold(&format!("{value:e}")).ok());
            (Written { name, text, shown: None, logic, threshold, origin }, Some(class))
        });
        let given = questions.properties.iter().map(|written| (written.clone(), None));
        let mut properties = Vec::new();
        for (written, class) in [(Written::no_uncaught_exception(), None)].into_iter().chain(annotated).chain(given) {
            let formula =
                written.parse(session)?.try_map(&mut |proposition| watchlist.resolve(proposition, class.as_deref()));
            let mut formula = formula.map_err(|fault| written.error(&fault))?;
            if formula.has_deadline() {
                formula = watchlist.deadlines(&formula).map_err(|refusal| {
                    let whole = Diagnostic::new(Span { start: 0, end: written.text.len() }, refusal.to_string());
                    written.error(&whole.help(DEADLINE_SHAPES))
                })?;
            }
            properties.push(written.resolved(formula, questions));
        }
        for automaton in &questions.automata {
            properties.push(automaton.resolve(&mut watchlist, questions)?);
        }
        if let Some(text) = &questions.distribution {
            watchlist.distribution(text).map_err(|fault| Error::new(fault.render(text, "--distribution")))?;
        }
        if keeps_all_labels {
            watchlist.keep_all_labels();
        }
        let formulas: Vec<_> = properties.iter().map(|resolved| resolved.property.formula.clone()).collect();
        let (watches, warnings) = watchlist.finish(&formulas);
        warnings.into_iter().for_each(|warning| session.warn(warning));
        Ok(Self { program: Program::new(spec, watches), properties })
    }

    /// The properties as the analysis takes them.
    pub fn formulas(&self) -> Vec<Property> {
        self.properties.iter().map(|resolved| resolved.property.clone()).collect()
    }

    /// A judge of single runs for all the properties.
    pub fn judge(&self) -> Judge {
        Judge::new(self.formulas(), self.atoms())
    }

    /// A machine for plain runs that the check's stop flag interrupts.
    pub fn sampling_machine(&self, recording: Recording) -> Result<PlainMachine, ModelError> {
        let settings = &self.program.spec.settings;
        self.program.plain_machine(recording, Arc::clone(&settings.stop), settings.heap_bytes)
    }

    /// The atoms so far. Labellers add more as the search goes.
    pub fn atoms(&self) -> Vec<Atom> {
        self.program.watches.atoms()
    }

    /// The atoms that the labellers have made so far.
    pub fn labeller_atoms(&self) -> Vec<AtomId> {
        self.program.watches.labeller_atoms()
    }
}
