//! Ties the properties to a program that has been found, so that its states carry the atoms that they speak of.

use super::questions::{Questions, Resolved, Written};
use super::{Error, Session};
use crate::logic::{Diagnostic, PropositionKind};
use crate::program::{Program, ProgramSpec};
use crate::pts::{Atom, AtomId};

pub struct Prepared {
    pub program: Program,
    /// In the order of the report.
    pub properties: Vec<Resolved>,
}

impl Prepared {
    /// Each labeller is the simple name of one of jpf-label's classes, and one thing that it labels.
    pub fn new(
        spec: ProgramSpec,
        questions: &Questions,
        _labellers: &[(String, String)],
        session: &mut Session,
    ) -> Result<Self, Error> {
        let mut properties = Vec::new();
        for written in [&Written::no_uncaught_exception()].into_iter().chain(&questions.properties) {
            let formula = written.parse(session)?.try_map(&mut |proposition| match proposition.kind {
                PropositionKind::Init => Ok(AtomId::INIT),
                PropositionKind::End => Ok(AtomId::END),
                PropositionKind::Uncaught => Ok(AtomId::UNCAUGHT),
                _ => Err(written.error(&Diagnostic::new(proposition.span, "this proposition is not available yet"))),
            })?;
            properties.push(written.resolved(formula, questions));
        }
        Ok(Self { program: Program::new(spec, Default::default()), properties })
    }

    /// The atoms so far. Labellers add more as the search goes.
    pub fn atoms(&self) -> Vec<Atom> {
        Atom::built_in()
    }

    /// The atoms that the labellers have made so far.
    pub fn labeller_atoms(&self) -> Vec<AtomId> {
        Vec::new()
    }
}
