//! The analysis of a chain or a decision process that is read from a file.
//!
//! It needs no JDK. The file is only read.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assess::{self, Subject};
use super::clock::{Phase, cause, unread};
use super::measures::{self, stored::SavedMeasure};
use super::notes::Notes;
use super::questions::{Questions, Resolved, Written};
use super::{Error, Outputs, Session, diagram, limits, output};
use crate::analysis::measure::{Source, Variable};
use crate::analysis::{self, Finding};
use crate::jvm::{KEPT_LINES, shown_position};
use crate::logic::{Diagnostic, Proposition, PropositionKind};
use crate::pts::{self, AtomId, Graph, Imported, Pts, Rewards, StateId};
use crate::report::{self, Report, SearchSummary, Step, StoppedBy};
use crate::search::{self, Saved};
use crate::support::meter::Spent;

/// The most labels that a message lists.
const LABEL_LIMIT: usize = 12;

pub struct Analysis {
    pub file: PathBuf,
    pub questions: Questions,
    pub memory: Option<u64>,
    pub time: Option<Duration>,
    pub outputs: Outputs,
}

/// What a file holds.
struct Stored {
    pts: Pts,
    /// The file's number for each state, if it numbers them in its own way.
    numbers: Vec<i32>,
    stopped_by: StoppedBy,
    collision_risk: Option<f64>,
    notes: Notes,
    /// The states from 0 up to this number are initial.
    initial_states: usize,
    rewards: Vec<Arc<Rewards>>,
}

impl Analysis {
    pub fn run(&self, session: &mut Session) -> Result<Report, Error> {
        self.outputs.verify()?;
        let (memory, clock) = (limits::memory(self.memory), session.clock.clone());
        clock.start(memory, self.time, session.started);
        let is_program = output::extension(&self.file) == "pts";
        let room = limits::for_analysis(memory, None, None).memory;
        let read = || if is_program { Stored::search(&self.file, room) } else { self.chain(room, session) };
        let mut stored = match clock.within(Phase::Analysis, read) {
            Ok(stored) => stored?,
            Err(spent) => return self.report_unread(spent, session),
        };
        search::return_free_pages();
        let questions = &self.questions_for(&stored)?;
        let drawn = diagram::of(&stored.pts, |state| stored.number(state)).filter(|_| stored.initial_states == 1);
        // The root of a decision process is one more choice of the scheduler, and needs no treatment of its own.
        let has_root = stored.initial_states > 1 && !stored.pts.has_scheduling_points();
        let has_added_root = stored.initial_states > 1;
        if has_added_root {
            // The exports must not have the root.
            session.take_remarks(self.outputs.export(&stored.pts, &stored.variables(), memory));
            if !self.outputs.exports.is_empty() {
                clock.excuse_delay();
            }
            let mut rewards: Vec<_> = stored.rewards.drain(..).map(Arc::unwrap_or_clone).collect();
            pts::add_root(&mut stored.pts, stored.initial_states, &mut rewards);
            stored.rewards = rewards.into_iter().map(Arc::new).collect();
        }
        let (pts, variables) = (&stored.pts, stored.variables());
        let properties = questions.properties.iter().map(|written| resolve(written, pts, questions, session));
        let properties = &properties.collect::<Result<Vec<_>, _>>()?;

        let target = &self.file.to_string_lossy();

        let measures =
            questions.measures.iter().map(|it| measures::stored::resolve(it, &variables, |it| atom(it, pts), session));
        let measures = &measures.collect::<Result<Vec<_>, _>>()?;
        let (has_records, has_figures) = (stored.notes.has_records, self.outputs.has_figures());
        let subject = Subject {
            target,
            pts,
            stopped_by: stored.stopped_by,
            is_program,
            questions,
            properties,
            measures,
            has_records,
            has_figures,
            has_root,
        };
        let mut unread = None;
        let mut report = subject.assess(None, session, |trace, _| {
            // Each state of the file comes with at most one that stands for an action.
            let ends = trace.states.iter().take(2 * KEPT_LINES).chain(trace.states.iter().rev().take(2 * KEPT_LINES));
            let shown: FxHashSet<_> = ends.map(|&state| stored.number(state)).collect();
            let valuations = clock.within(Phase::Extras, || pts::valuations(&self.file, |it| shown.contains(&it)));
            let valuations =
                valuations.map_err(|spent| cause(spent).to_owned()).and_then(|it| it.map_err(|it| it.to_string()));
            Ok(stored.narrate(trace, &valuations.map_err(|fault| unread = Some(fault)).unwrap_or_default()))
        })?;
        unread.into_iter().for_each(|fault| session.warn(format!("the traces show no variables: {fault}")));
        stored.count_own_states(&mut report.search);
        report.search.stored = true;
        report.search.collision_risk = stored.collision_risk;
        report.assumptions.clone_from(&stored.notes.assumptions);
        report.search.reductions.clone_from(&stored.notes.reductions);
        report.figures.diagram = drawn;
        if !has_added_root {
            self.outputs.export_aside(&Arc::new(stored.pts), variables, session);
        }
        let report = assess::conclude(report, session);
        self.outputs.write_reports(&report, session);
        Ok(report)
    }

    /// Of a file that was not read to its end, the given properties are unknown. Nothing else can be reported without it.
    fn report_unread(&self, spent: Spent, session: &mut Session) -> Result<Report, Error> {
        let Questions { properties, measures, distribution, .. } = &self.questions;
        let needs_file = !measures.is_empty() || distribution.is_some() || !self.outputs.exports.is_empty();
        if properties.is_empty() || needs_file || spent == Spent::Memory {
            return Err(unread(spent, &self.file));
        }
        let unknown = |written: &Written| {
            let resolved = written.resolved(written.parse(session)?.map(|_| AtomId::INIT), &self.questions);
            let finding = Finding::unknown(resolved.property.logic);
            let mut property = assess::describe(&resolved, &finding, &[], |_, _| Ok(Default::default()))?;
            property.limitation = Some(format!("{} while the file was being read", cause(spent)));
            Ok(property)
        };
        let properties = properties.iter().map(unknown).collect::<Result<_, Error>>()?;
        let stopped_by = if spent == Spent::Interrupt { StoppedBy::Interrupt } else { StoppedBy::Time };
        let mut search = SearchSummary::new((0, 0, 0), 1.0, stopped_by);
        search.stored = true;
        let mut report = assess::conclude(Report::new(self.file.to_string_lossy().into(), search, properties), session);
        report.properties.iter_mut().for_each(|it| it.advice = vec!["raise --time, and do not interrupt".to_owned()]);
        self.outputs.write_reports(&report, session);
        Ok(report)
    }

    /// Rewards are read for measures and for exports, and only measures cannot do without them.
    fn chain(&self, memory: usize, session: &mut Session) -> Result<Stored, Error> {
        let needs_rewards = !self.questions.measures.is_empty();
        let wants_rewards = needs_rewards || !self.outputs.exports.is_empty();
        Stored::chain(&self.file, memory, wants_rewards).or_else(|fault| {
            if needs_rewards || !wants_rewards {
                return Err(fault);
            }
            let stored = Stored::chain(&self.file, memory, false)?;
            session.warn(format!("the exports have no rewards: {fault}"));
            Ok(stored)
        })
    }

    fn questions_for(&self, stored: &Stored) -> Result<Questions, Error> {
        let given = &self.questions;
        if let Some(automaton) = given.automata.first() {
            let error =
                Error::in_file(&automaton.file, None, "this automaton needs a clock, and a stored chain has none");
            return Err(error.remedy("check the program itself with `surely check`"));
        }
        if let Some(wanted) = given.distribution.as_ref().filter(|it| Some(*it) != stored.notes.distribution.as_ref()) {
            let error = Error::in_file(&self.file, None, format!("it does not hold the final values of `{wanted}`"));
            return Err(error.remedy("give --distribution to `surely check`, and --save that search"));
        }
        let questions = if given.properties.is_empty() && given.measures.is_empty() {
            stored.notes.questions(given)
        } else {
            given.clone()
        };
        if questions.properties.is_empty()
            && questions.measures.is_empty()
            && self.outputs.exports.is_empty()
            && self.outputs.reports.is_empty()
        {
            let error = Error::new(format!("no property is given, and {} holds none", self.file.display()));
            return Err(error.remedy(format!("add one, as in -p 'F \"label\"'; {}", labels_of(&stored.pts))));
        }
        Ok(questions)
    }
}

impl Stored {
    fn chain(file: &Path, memory: usize, wants_rewards: bool) -> Result<Self, Error> {
        let Imported { pts, numbers, normalised, initial_states, rewards } =
            pts::read(file, memory, wants_rewards).map_err(Error::new)?;
        let mut notes = Notes::default();
        notes.assume((normalised > 0).then(|| {
            format!("rows that sum to within 1e-9 of 1 are meant to sum to 1, and were scaled ({normalised} of them)")
        }));
        let rewards = rewards.into_iter().map(Arc::new).collect();
        Ok(Self {
            pts,
            numbers,
            stopped_by: StoppedBy::Exhausted,
            collision_risk: None,
            notes,
            initial_states,
            rewards,
        })
    }

    fn search(file: &Path, room: usize) -> Result<Self, Error> {
        let Saved { pts, notes, stopped_by, matching } = search::open(file, room).map_err(Error::new)?;
        let (notes, collision_risk) = (Notes::read(&notes, file)?, assess::collision_risk(matching, pts.states()));
        Ok(Self {
            pts,
            numbers: Vec::new(),
            stopped_by: assess::stopped_by(stopped_by),
            collision_risk,
            notes,
            initial_states: 1,
            rewards: Vec::new(),
        })
    }

    /// The quantities that measures can be about.
    fn variables(&self) -> Vec<Variable> {
        let stored =
            self.rewards.iter().map(|it| Variable { name: it.name.clone(), source: Source::Stored(Arc::clone(it)) });
        stored.chain(self.notes.measures.iter().filter_map(SavedMeasure::variable)).collect()
    }

    /// Leaves out the states that stand for the file's actions and for its several initial states.
    fn count_own_states(&self, search: &mut SearchSummary) {
        let (actions, has_root) = (self.pts.actions(), self.initial_states > 1);
        search.states = self.pts.states() - actions - usize::from(has_root);
        search.transitions = self.pts.transitions() - actions - if has_root { self.initial_states } else { 0 };
        search.initial_states = has_root.then_some(self.initial_states);
    }

    fn number(&self, state: StateId) -> i64 {
        self.numbers.get(state.index()).map_or(state.0.into(), |&number| number.into())
    }

    fn narrate(&self, trace: &analysis::Trace, valuations: &FxHashMap<i64, String>) -> report::Trace {
        // The last state of a lasso is the one at which its loop starts.
        // The step from an added root to an initial state is none of the chain's.
        let first = usize::from(self.initial_states > 1).min(trace.outcomes.len());
        let loop_start = trace.loop_start.map(|start| start.saturating_sub(first));
        let states = &trace.states[first..trace.states.len() - usize::from(trace.loop_start.is_some())];
        let is_state = |state: &&StateId| !self.pts.is_action(**state);
        // One state in the middle stands for all that are left out.
        let excess = states.iter().filter(is_state).count().saturating_sub(2 * KEPT_LINES);
        let omitted = if excess > 1 { excess } else { 0 };
        let shown = states.iter().enumerate().filter(|(_, state)| is_state(state));
        let shown = shown.clone().take(KEPT_LINES).chain(shown.skip(KEPT_LINES + omitted.saturating_sub(1)));
        let steps = shown.map(|(index, &state)| {
            let labels: Vec<_> = diagram::label_names(&self.pts, state).collect();
            let action = trace.states.get(first + index + 1).filter(|next| !is_state(next)).map(|&action| {
                let name = self.pts.labels(action).value.as_deref().map(|name| format!(" ({name})"));
                format!(", then choice {}{}", trace.outcomes[first + index], name.unwrap_or_default())
            });
            let variables = valuations.get(&self.number(state)).map(|values| format!(" {values}"));
            Step {
                at: format!("state {}", self.number(state)),
                text: format!(
                    "{{{}}}{}{}",
                    labels.join(", "),
                    variables.unwrap_or_default(),
                    action.unwrap_or_default()
                ),
                time_ms: None,
                thread: None,
            }
        });
        // A loop that starts at an action is shown from the state after it, so the state that offers it comes twice.
        let loop_step = loop_start.map(|start| states.iter().take(start).filter(is_state).count());
        let starts = if self.pts.has_scheduling_points() { 1 } else { self.initial_states };
        report::Trace {
            probability: (trace.probability * starts as f64).min(1.0),
            choices: trace.outcomes[first..].iter().map(|&outcome| outcome.into()).collect(),
            loop_start,
            loop_step: loop_step.map(|step| shown_position(step, omitted)),
            steps: steps.collect(),
            ..report::Trace::default()
        }
        .leaving_out(KEPT_LINES, omitted)
    }
}

fn resolve(written: &Written, pts: &Pts, questions: &Questions, session: &mut Session) -> Result<Resolved, Error> {
    let formula = written.parse(session)?;
    if formula.has_deadline() {
        let error = Error::new(format!("`{}` has a deadline, but a stored chain has no clock", written.text));
        return Err(error.remedy("check the program itself with `surely check`"));
    }
    let formula = formula.try_map(&mut |proposition| atom(proposition, pts));
    Ok(written.resolved(formula.map_err(|fault| written.error(&fault))?, questions))
}

/// A saved search names each atom by its proposition, and a chain file by its label. Quotes are optional for both.
fn atom(proposition: &Proposition, pts: &Pts) -> Result<AtomId, Diagnostic> {
    let printed = proposition.to_string();
    let name = if let PropositionKind::Label(label) = &proposition.kind { label } else { &printed };
    let spellings = [name, &printed, &format!("\"{name}\"")];
    spellings.into_iter().find_map(|spelling| pts.atom_named(spelling)).ok_or_else(|| {
        let fault = Diagnostic::new(proposition.span, format!("the chain has no label `{name}`"));
        let word = name.split('(').next().filter(|word| word.len() < name.len());
        match word.and_then(crate::logic::spelt_out) {
            Some(operator) => fault.help(format!("for the operator, write `{operator}`")),
            None => fault.help(labels_of(pts)).suggest(name, label_names(pts)),
        }
    })
}

fn label_names(pts: &Pts) -> impl Iterator<Item = &str> {
    let own = pts.atoms().iter().skip(AtomId::FIRST_FREE.0 as usize);
    own.map(|atom| atom.name.as_str()).chain(["init", "end", "uncaught"])
}

fn labels_of(pts: &Pts) -> String {
    let mut names: Vec<_> = label_names(pts).take(LABEL_LIMIT + 1).collect();
    if let Some(last) = names.get_mut(LABEL_LIMIT) {
        *last = "…";
    }
    format!("its labels are {}", names.join(", "))
}
