//! Runs a rule on one tuple of enum constants, through every outcome of its draws.
//!
//! A call must leave no trace in shared state. So a rule is a relation on tuples, or else it gives a [`Fault`].

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::outcomes::Outcomes;
use crate::jvm::class::{Class, Field, Method};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::{Notice, Stale, Stop, Trap, Vm};
use crate::support::meter::{Meter, Spent};

/// The most states at a draw in one call.
const STATE_LIMIT: usize = 100_000;
/// The most slices that a call may compute without a draw.
const SLICE_LIMIT: usize = 64;
/// How often a call is begun again because it used a class for the first time.
const ATTEMPTS: usize = 1_000;
/// What a run costs on the meter.
const RUN_STEPS: usize = 100;

/// Why a rule is not a relation on tuples. Each text continues a sentence.
pub enum Fault {
    Initialization(String),
    Throws(String),
    Shares(String),
    Unexplored(String),
    Misfit(String),
}

enum Abort {
    /// The call must begin again, from classes that are initialised anew.
    Again,
    Fault(Fault),
}

impl From<Fault> for Abort {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Stale> for Abort {
    fn from(_: Stale) -> Self {
        Self::Again
    }
}

/// The state between calls: initialised classes, and no frames.
struct IdleState {
    words: Vec<u32>,
    classes: usize,
    has_clock: bool,
    /// The static fields that are not final, with their values.
    variables: Vec<(&'static Field, u64)>,
}

pub struct RuleRunner<'a> {
    vm: Vm,
    /// The classes that are initialised before any call. A class that a rule initialises joins them.
    classes: Vec<&'static Class>,
    constants: Vec<&'static Field>,
    idle: Option<Arc<IdleState>>,
    outcomes: Outcomes,
    meter: &'a Meter<'a>,
}

fn identity(words: &[u32]) -> &[u32] {
    &words[..Vm::identity_length(words)]
}

fn unexplored(reason: impl Into<String>) -> Abort {
    Fault::Unexplored(reason.into()).into()
}

impl<'a> RuleRunner<'a> {
    pub fn new(mut vm: Vm, classes: Vec<&'static Class>, constants: Vec<&'static Field>, meter: &'a Meter<'a>) -> Self {
        vm.seal(Some(Arc::default()), None);
        Self { vm, classes, constants, idle: None, outcomes: Outcomes::new(), meter }
    }

    pub fn assumptions(&self) -> Vec<String> {
        self.vm.notices().iter().filter_map(Notice::assumption).collect()
    }

    /// The tuples other than null that `rule` can return.
    pub fn results(&mut self, rule: &'static Method, tuple: &[usize]) -> Result<BTreeSet<Vec<usize>>, Fault> {
        for _ in 0..ATTEMPTS {
            match self.explore(rule, tuple) {
                Ok(results) => return Ok(results),
                Err(Abort::Fault(fault)) => return Err(fault),
                Err(Abort::Again) => self.idle = None,
            }
        }
        Err(Fault::Unexplored("it keeps loading classes; simplify it".into()))
    }

    fn constant(&self, state: usize) -> Ref {
        let field = self.constants[state];
        Ref(self.vm.read_field(field.class.holder, field) as u32)
    }

    fn packed(&mut self) -> Vec<u32> {
        let mut words = Vec::new();
        self.vm.pack_apart(&mut words);
        words
    }

    fn initialize(&mut self) -> Result<IdleState, Abort> {
        self.vm.reset();
        for class in self.classes.clone() {
            let outcome = match self.vm.initialize(class) {
                Err(Trap::Resume) => self.run(),
                outcome => outcome.map(|()| 0),
            };
            let what = match outcome {
                Ok(_) => continue,
                Err(Trap::Stop(Stop::Stale)) => return Err(Abort::Again),
                Err(Trap::Stop(Stop::Choice)) => "makes a random draw, which all processes would share".to_owned(),
                Err(Trap::Stop(Stop::Slice)) => "does not end".to_owned(),
                Err(trap) => format!("fails: {}", self.vm.describe(&trap)),
            };
            return Err(Fault::Initialization(what).into());
        }
        // Hashing a constant for the first time would count as a change.
        (0..self.constants.len()).for_each(|state| _ = self.vm.identity_hash(self.constant(state)));
        self.vm.forget_notices();
        let words = self.packed();
        self.vm.restore(&words, None)?;
        let fields = self.vm.initialized_classes().iter().flat_map(|class| class.fields());
        let variables = fields.filter(|field| field.is_static() && field.def.flags & flags::FINAL == 0);
        let variables = variables.map(|field| (field, self.vm.read_field(field.class.holder, field))).collect();
        Ok(IdleState {
            words,
            classes: self.vm.initialized_classes().len(),
            has_clock: self.vm.has_read_clock(),
            variables,
        })
    }

    /// Runs to the end of the call, or to a stop other than a slice, or through too many slices.
    fn run(&mut self) -> Result<u64, Trap> {
        for _ in 1..SLICE_LIMIT {
            match self.vm.run_to_floor() {
                Err(Trap::Stop(Stop::Slice)) => self.vm.start_slice(),
                outcome => return outcome,
            }
        }
        self.vm.run_to_floor()
    }

    fn explore(&mut self, rule: &'static Method, tuple: &[usize]) -> Result<BTreeSet<Vec<usize>>, Abort> {
        let idle = self.idle.clone().map_or_else(|| self.initialize().map(Arc::new), Ok)?;
        self.idle = Some(idle.clone());
        self.vm.restore(&idle.words, None)?;
        let arguments: Vec<_> = tuple.iter().map(|&state| self.constant(state).into()).collect();
        self.vm.push_call(rule, &arguments).map_err(|trap| self.abort(&trap))?;
        // Each entry is a state at a draw, and the outcomes that have yet to be followed.
        let (mut seen, mut pending, mut results) = (FxHashSet::default(), Vec::new(), BTreeSet::new());
        loop {
            self.meter.tick(RUN_STEPS).map_err(out_of_budget)?;
            match self.run() {
                Ok(returned) => {
                    results.insert(self.states_in(Ref(returned as u32), tuple.len())?);
                    self.require_idle(&idle)?;
                }
                Err(Trap::Stop(Stop::Choice)) => {
                    let (odds, words) = (self.vm.choice().odds.clone(), self.packed());
                    if seen.insert(identity(&words).to_vec()) {
                        self.outcomes.set(&odds);
                        pending.push((words, odds, 0..self.outcomes.weights.outcomes()));
                    }
                }
                Err(trap) => return Err(self.abort(&trap)),
            }
            if seen.len() > STATE_LIMIT {
                return Err(unexplored(format!("its draws lead to more than {STATE_LIMIT} states; bound its loops")));
            }
            while pending.pop_if(|(.., outcomes)| outcomes.start == outcomes.end).is_some() {}
            let Some((words, odds, outcomes)) = pending.last_mut() else { break };
            self.vm.restore(words, None)?;
            self.outcomes.set(odds);
            outcomes.next().into_iter().for_each(|outcome| self.vm.answer(self.outcomes.answer(outcome)));
        }
        if results.is_empty() {
            return Err(unexplored("it never returns; bound its loops"));
        }
        Ok(results.into_iter().flatten().collect())
    }

    fn abort(&mut self, trap: &Trap) -> Abort {
        match trap {
            Trap::Stop(Stop::Stale) => Abort::Again,
            Trap::Stop(Stop::Slice) => unexplored("it computes for too long without returning; bound its loops"),
            Trap::Stop(Stop::Exit(_)) => unexplored("it ends the program; return null where a rule does not apply"),
            Trap::Stop(Stop::Interrupted) => out_of_budget(Spent::Interrupt),
            Trap::Stop(Stop::Unsupported(what)) => {
                let at = self.vm.source_position().map_or_else(String::new, |at| format!(" at {at}"));
                unexplored(format!("{what}{at} is not supported; do without it"))
            }
            Trap::Throw(_) => Fault::Throws(self.vm.describe(trap).trim_end().to_owned()).into(),
            _ => unexplored(self.vm.describe(trap)),
        }
    }

    fn states_in(&self, returned: Ref, arity: usize) -> Result<Option<Vec<usize>>, Fault> {
        let Some(returned) = returned.non_null() else { return Ok(None) };
        let is_array = self.vm.class_of(returned).component().is_some();
        let members = if is_array { self.vm.elements(returned) } else { &[returned.0] };
        if members.len() != arity {
            return Err(Fault::Misfit(format!("an array of length {}", members.len())));
        }
        let state = |&member: &u32| (0..self.constants.len()).find(|&state| self.constant(state).0 == member);
        let states = members.iter().map(state).collect::<Option<_>>();
        states.map(Some).ok_or_else(|| Fault::Misfit("an array that holds null".into()))
    }

    /// Checks that the call has left everything as it found it.
    fn require_idle(&mut self, idle: &IdleState) -> Result<(), Abort> {
        if self.vm.initialized_classes().len() > idle.classes {
            self.classes.extend(self.vm.initialized_classes());
            return Err(Abort::Again);
        }
        let changed =
            idle.variables.iter().find(|&&(field, value)| self.vm.read_field(field.class.holder, field) != value);
        let place =
            changed.map(|(field, _)| format!("the static field {}.{}", field.class.java_name(), field.def.name));
        let place = place.or_else(|| self.vm.changed_place());
        let what = match self.vm.has_read_clock() {
            true if !idle.has_clock => "reads the clock".to_owned(),
            _ => format!("changes {}", place.as_deref().unwrap_or("an object that outlives the call")),
        };
        let after = self.packed();
        if identity(&after) == identity(&idle.words) {
            return Ok(());
        }
        // The library may have grown during the call, and the same state then packs differently.
        self.vm.restore(&idle.words, None)?;
        if identity(&after) == identity(&self.packed()) { Ok(()) } else { Err(Fault::Shares(what).into()) }
    }
}

fn out_of_budget(spent: Spent) -> Abort {
    unexplored(match spent {
        Spent::Memory => "the memory ran out; bound its loops, or give more with --memory",
        Spent::Interrupt => "the search was interrupted",
        _ => "the time ran out; bound its loops, or give more with --time",
    })
}
