//! Ties the properties to a program that has been found, so that its states carry the atoms that they speak of.

use std::sync::Arc;

use super::measures::PlannedMeasure;
use super::questions::{Questions, Resolved, Written, threshold};
use super::{Error, Session};
use crate::analysis::{Judge, Property};
use crate::jvm::comparisons::Recording;
use crate::jvm::{Interleaving, Point, Races, Shortcut};
use crate::logic::{Diagnostic, Formula, Proposition, Span};
use crate::program::{Annotated, PlainMachine, Program, ProgramSpec, Watchlist};
use crate::pts::{Atom, AtomId};
use crate::search::ModelError;

const DEADLINE_SHAPES: &str = "combine `F[..] p`, `G[..] p`, `G (p -> F[..] q)` and `G (p -> G[..] q)`, or write an \
                               automaton for --timed";

/// Programs that catch the failures of tests, and tell of them only by their exit status.
const JUNIT_RUNNERS: [&str; 3] =
    ["org.junit.runner.JUnitCore", "junit.textui.TestRunner", "org.junit.platform.console.ConsoleLauncher"];

#[derive(Clone)]
pub struct Prepared {
    pub program: Program,
    /// In the order of the report.
    pub properties: Vec<Resolved>,
    pub measures: Vec<PlannedMeasure>,
}

impl Prepared {
    /// Each labeller is the simple name of one of jpf-label's classes, and one thing that it labels. With
    /// `keeps_all_labels`, states also carry the labels that no formula names.
    pub fn new(
        mut spec: ProgramSpec,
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
        let first = if spec.test.is_some() { Written::test_passes() } else { Written::no_uncaught_exception() };
        let last = JUNIT_RUNNERS.contains(&&*spec.main_class).then(|| {
            session.warn(
                "JUnit's runner tells only whether all tests pass together; `surely test` checks each".to_owned(),
            );
            (Written::runner_succeeds(), None)
        });
        for (written, class) in [(first, None)].into_iter().chain(annotated).chain(given).chain(last) {
            let formula = resolve(&written.parse(session)?, &written, class.as_deref(), &mut watchlist)?;
            properties.push(written.resolved(formula, questions));
        }
        for automaton in &questions.automata {
            properties.push(automaton.resolve(&mut watchlist, questions)?);
        }
        if let Some(text) = &questions.distribution {
            watchlist.distribution(text).map_err(|fault| Error::new(fault.render(text, "--distribution")))?;
        }
        let annotated =
            watchlist.annotated_measures().into_iter().map(|Annotated { name, text, origin, class, .. }| {
                (Written { name, origin, ..Written::measure(&text) }, Some(class))
            });
        let mut measures = Vec::new();
        for (written, class) in annotated.chain(questions.measures.iter().map(|written| (written.clone(), None))) {
            let class = class.as_deref();
            measures.push(
                written.plan_measure(&mut watchlist, class, session, |list, it| resolve(it, &written, class, list))?,
            );
        }
        if keeps_all_labels {
            watchlist.keep_all_labels();
        }
        let mut rules = Interleaving::clone(&spec.settings.interleaving);
        if rules.expects_threads {
            let allows_races = rules.races == Races::Allowed;
            if watchlist.watches_races() {
                rules.races = Races::All;
            }
            let built_in = [
                (Written::no_deadlock(), Some(watchlist.deadlock())),
                (Written::no_data_race(), (!allows_races).then(|| watchlist.race())),
            ];
            let never = |atom| Formula::Always(Box::new(Formula::Not(Box::new(Formula::Atom(atom)))));
            properties.extend(
                built_in.into_iter().filter_map(|(written, atom)| Some(written.resolved(never(atom?), questions))),
            );
        }
        let formulas = properties.iter().map(|resolved| &resolved.property.formula);
        let formulas: Vec<_> = formulas.chain(measures.iter().flat_map(|it| it.measure.formulas())).cloned().collect();
        let (watches, warnings) = watchlist.finish(&formulas);
        warnings.into_iter().for_each(|warning| session.warn(warning));
        if rules.expects_threads {
            watches.add_points(&mut rules);
            // A system that is kept may be asked anything later.
            if keeps_all_labels || formulas.iter().any(|formula| watches.sees_draws(formula)) {
                rules.add(Point::Draw);
            }
            if keeps_all_labels && rules.races == Races::First {
                rules.races = Races::All;
            }
            if !spec.settings.shortcuts.has(Shortcut::PartialOrder) {
                Point::ALL.into_iter().for_each(|point| rules.add(point));
            }
            spec.settings.interleaving = Arc::new(rules);
        }
        if watches.keeps_output() {
            spec.settings.output = crate::jvm::Output::Keep;
        }
        Ok(Self { program: Program::new(spec, watches), properties, measures })
    }

    /// The same properties for another test of the class, unless they need watches.
    pub fn for_sibling(&self, spec: &ProgramSpec) -> Option<Self> {
        Some(Self { program: self.program.for_sibling(spec.clone())?, ..self.clone() })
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

/// A formula over the program's atoms, with signals in place of its deadlines.
fn resolve(
    formula: &Formula<Proposition>,
    written: &Written,
    class: Option<&str>,
    watchlist: &mut Watchlist,
) -> Result<Formula<AtomId>, Error> {
    let formula = formula.try_map(&mut |proposition| watchlist.resolve(proposition, class));
    let formula = formula.map_err(|fault| written.error(&fault))?;
    if !formula.has_deadline() {
        return Ok(formula);
    }
    watchlist.deadlines(&formula).map_err(|refusal| {
        let whole = Diagnostic::new(Span { start: 0, end: written.text.len() }, refusal.to_string());
        written.error(&whole.help(DEADLINE_SHAPES))
    })
}
