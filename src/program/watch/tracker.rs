//! Keeps one machine's atoms up to date as it runs.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::probes::{ProbePlanner, Sites};
use super::{Event, FinalValue, Naming, Source, Trigger, Watches, jpf};
use crate::jvm::classfile::{Insn, InsnId, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::probes::{ProbeId, Watcher};
use crate::jvm::{Role, Shortcut, Stop, Stops, TraceLine, Vm};
use crate::logic::Diagnostic;
use crate::program::ProgramSpec;
use crate::program::term::{Compiler, Evaluator, Fault, Scope, Term, Value};
use crate::pts::{AtomId, AtomKind};

/// The final value of an expression that Java could not evaluate.
const UNDEFINED: &str = "undefined";

/// Something was observed: some conditions changed, or these events happened, or both.
#[derive(Default)]
pub struct Observation {
    pub events: SmallVec<[AtomId; 2]>,
    has_changes: bool,
}

impl Observation {
    fn is_observable(&self) -> bool {
        self.has_changes || !self.events.is_empty()
    }
}

struct Compiled {
    term: Term,
    runs_code: bool,
}

impl From<Term> for Compiled {
    fn from(term: Term) -> Self {
        Self { runs_code: term.runs_code(), term }
    }
}

/// How a term sees the stack: see [`Evaluator`].
#[derive(Clone, Copy)]
struct StackView {
    depth: usize,
    probed: usize,
    result: Option<Value>,
}

impl StackView {
    fn of(vm: &Vm) -> Self {
        Self { depth: vm.stack().frames().len(), probed: 0, result: None }
    }
}

pub struct LabelTracker {
    pub watches: Arc<Watches>,
    sites: Sites,
    conditions: Vec<Compiled>,
    /// For each event.
    tests: Vec<Option<Compiled>>,
    final_term: Option<Term>,
    /// For each condition, the atom that holds because of it.
    held: Vec<Option<AtomId>>,
    /// The conditions that are evaluated again at each choice and sleep, since the library or the clock may change them.
    polled: Vec<usize>,
    /// For each atom that has been met, its condition.
    owners: Vec<Option<usize>>,
    /// The atoms of labellers, by the address of their suffix and by value.
    named: FxHashMap<(usize, u64), Option<AtomId>>,
    /// As the entry method left it, if it depends on that method's locals.
    final_value: Option<String>,
    /// The atoms that a counterexample speaks of. All of them, if this is empty.
    pub focus: Vec<AtomId>,
    /// The first values of those conditions, for a path that ends where it starts.
    pub opening: Vec<TraceLine>,
}

impl LabelTracker {
    /// Boots a machine with the probes that the watches need, and resolves the watches in it. An error names the cause
    /// and the remedy.
    pub fn boot(spec: &ProgramSpec, watches: Arc<Watches>) -> Result<(Vm, Self), String> {
        let is_sparse = spec.settings.shortcuts.has(Shortcut::Probes);
        let planner = ProbePlanner::new(watches.clone(), is_sparse);
        let sites = planner.sites.clone();
        let is_idle = watches.conditions.is_empty() && watches.events.is_empty() && watches.final_value.is_none();
        let watcher = (!is_idle).then(|| Box::new(planner) as Box<dyn Watcher>);
        let stops = Stops {
            watcher,
            at_throws: watches.events.iter().any(|event| matches!(event.trigger, Trigger::Thrown { .. }))
                || matches!(&watches.final_value, Some(FinalValue::Of { reads, .. }) if !reads.locals.is_empty()),
            at_sleeps: watches.conditions.iter().any(|it| it.reads.anything || !is_sparse) || watches.is_timed(),
        };
        let mut vm =
            Vm::boot(spec.class_path.clone(), spec.settings.clone(), stops).map_err(|error| error.to_string())?;
        let tracker = Self::new(&mut vm, watches, sites).map_err(|error| error.message)?;
        Ok((vm, tracker))
    }

    fn new(vm: &mut Vm, watches: Arc<Watches>, sites: Sites) -> Result<Self, Diagnostic> {
        let (classes, heap) = vm.loader();
        let mut compile = |source: &Source| source.compile(classes, heap, &watches.mentioned);
        let conditions = watches.conditions.iter().map(|it| compile(&it.source).map(Compiled::from));
        let conditions = conditions.collect::<Result<Vec<_>, _>>()?;
        let final_term = match &watches.final_value {
            Some(FinalValue::Of { source, .. }) => Some(compile(source)?),
            _ => None,
        };
        let test = |event: &Event| {
            let (Some((comparison, value, homes)), Trigger::Returned(callee)) = (&event.test, &event.trigger) else {
                return Ok(None);
            };
            let scope = &mut Scope::new(classes, heap, homes, &watches.mentioned);
            let method = callee.method.find(scope)?;
            Compiler(scope).result_test(method, *comparison, value).map(|term| Some(term.into()))
        };
        let tests = watches.events.iter().map(test).collect::<Result<_, _>>()?;

        let is_polled =
            |&index: &usize| watches.conditions[index].reads.anything || !vm.shortcuts().has(Shortcut::Probes);
        let polled: Vec<_> = (0..conditions.len()).filter(is_polled).collect();

        let (held, (owners, named, final_value, focus, opening)) = (vec![None; conditions.len()], Default::default());
        Ok(Self {
            watches,
            sites,
            conditions,
            tests,
            final_term,
            held,
            polled,
            owners,
            named,
            final_value,
            focus,
            opening,
        })
    }

    /// Goes on from a state with these atoms.
    #[inline]
    pub fn resume(&mut self, atoms: &[AtomId]) {
        self.held.fill(None);
        self.final_value = None;
        for &atom in atoms.iter().filter(|&&atom| atom >= AtomId::FIRST_FREE) {
            if let Some(owner) = self.owners.get(atom.0 as usize).copied().unwrap_or_else(|| self.find_owner(atom)) {
                self.held[owner] = Some(atom);
            }
        }
    }

    #[cold]
    fn find_owner(&mut self, atom: AtomId) -> Option<usize> {
        let table = self.watches.table();
        for atom in (self.owners.len() as u32..=atom.0).map(AtomId) {
            self.owners.push(self.watches.conditions.iter().position(|condition| match &condition.naming {
                Naming::Atom(own) => *own == atom,
                Naming::Suffix(suffix) => jpf::value_in(table.name(atom), suffix).is_some(),
            }));
        }
        self.owners[atom.0 as usize]
    }

    /// The conditions that hold, in no order.
    #[inline]
    pub fn holding(&self) -> impl Iterator<Item = AtomId> {
        self.held.iter().flatten().copied()
    }

    /// Gives every condition its first value, which is no change.
    pub fn observe_start(&mut self, vm: &mut Vm) -> Result<(), Stop> {
        let narration = vm.replace_trace(None);
        let looked = self.observe_all(vm);
        if narration.is_some() && looked.is_ok() {
            vm.replace_trace(Some(Vec::new()));
            for (index, condition) in self.watches.conditions.iter().enumerate() {
                if let Naming::Atom(atom) = condition.naming {
                    self.narrate_value(vm, index, atom, "starts out", StackView::of(vm));
                }
            }
            self.opening = vm.replace_trace(None).unwrap_or_default();
        }
        vm.replace_trace(narration);
        looked.map(drop)
    }

    pub fn observe_all(&mut self, vm: &mut Vm) -> Result<Option<Observation>, Stop> {
        self.refresh(vm, 0..self.conditions.len(), StackView::of(vm))
            .map(|it| Some(it).filter(Observation::is_observable))
    }

    #[inline]
    pub fn observe_polled(&mut self, vm: &mut Vm) -> Result<Option<Observation>, Stop> {
        if self.polled.is_empty() {
            return Ok(None);
        }
        self.refresh(vm, self.polled.clone(), StackView::of(vm)).map(|it| Some(it).filter(Observation::is_observable))
    }

    /// Tries out what will be evaluated at a stop. If a lazy draw must be split for it, tells so, and arranges for the
    /// machine to make that choice and then come to the same stop again.
    #[cold]
    pub fn needs_split(&mut self, vm: &mut Vm, stop: &Stop, is_early: bool) -> bool {
        if matches!(stop, Stop::Choice) && (vm.choice().role == Role::Split || self.polled.is_empty()) {
            return false;
        }
        let saved = (self.held.clone(), self.final_value.clone(), vm.replace_trace(None));
        let outcome = match *stop {
            Stop::Started => self.observe_all(vm).map(drop),
            Stop::Exit(_) => self.observe_all(vm).and_then(|_| self.final_value(vm)).map(drop),
            Stop::Choice if !is_early => self.observe_polled(vm).map(drop),
            Stop::Probe { probe, operand } if !is_early => self.observe_probe(vm, probe, operand, |_, _, _| {}),
            _ => Ok(()),
        };
        (self.held, self.final_value) = (saved.0, saved.1);
        vm.replace_trace(saved.2);
        let is_needed = matches!(outcome, Err(Stop::Choice));
        if is_needed && matches!(stop, Stop::Started | Stop::Probe { .. }) {
            vm.repeat_operation();
        }
        is_needed
    }

    /// Hands each moment to `observe` while its conditions hold.
    pub fn observe_probe(
        &mut self,
        vm: &mut Vm,
        probe: ProbeId,
        operand: u64,
        mut observe: impl FnMut(&Self, &mut Vm, Observation),
    ) -> Result<(), Stop> {
        let site = self.sites.borrow()[probe.0 as usize].clone();
        let depth = vm.stack().frames().len();
        let view = StackView { depth, probed: depth, result: None };
        let mut observation = self.refresh(vm, site.conditions.iter().copied(), view)?;
        for &event in &site.events {
            observation.events.extend(self.event(vm, event, operand, view)?);
        }
        if observation.is_observable() {
            observe(self, vm, observation);
        }
        if site.takes_final_value {
            self.final_value = self.evaluate_final(vm, view)?;
        }
        let observation = self.refresh(vm, site.leaving.iter().copied(), StackView { depth: depth - 1, ..view })?;
        if observation.is_observable() {
            observe(self, vm, observation);
        }
        Ok(())
    }

    pub fn observe_throw(&mut self, vm: &mut Vm, exception: Ref) -> Result<Option<Observation>, Stop> {
        // If nothing catches it, these are the entry method's last locals.
        if matches!(&self.watches.final_value, Some(FinalValue::Of { reads, .. }) if !reads.locals.is_empty()) {
            let value = self.evaluate_final(vm, StackView::of(vm))?;
            self.final_value = value.filter(|value| value != UNDEFINED).or(self.final_value.take());
        }
        if ends_finally_block(vm) {
            return Ok(None);
        }
        let class = vm.class_of(exception);
        let mut observation = Observation::default();
        for event in &self.watches.events {
            if let (Trigger::Thrown { class: wanted, or_subclass }, Naming::Atom(atom)) =
                (&event.trigger, &event.naming)
                && if *or_subclass {
                    vm.classes().loaded(wanted).is_some_and(|it| class.is_subtype_of(it))
                } else {
                    class.name() == wanted
                }
            {
                observation.events.push(*atom);
                self.narrate(vm, *atom, || format!("{} is thrown", class.java_name()));
            }
        }
        Ok(Some(observation).filter(Observation::is_observable))
    }

    /// The value whose distribution was asked for, once the program is over.
    pub fn final_value(&mut self, vm: &mut Vm) -> Result<Option<String>, Stop> {
        match (&self.watches.final_value, self.final_value.take()) {
            (None, _) => Ok(None),
            (Some(FinalValue::Output), _) => Ok(Some(String::from_utf8_lossy(vm.output()).into_owned())),
            (_, Some(value)) if vm.stack().frames().is_empty() => Ok(Some(value)),
            _ => self.evaluate_final(vm, StackView::of(vm)),
        }
    }

    fn evaluate_final(&self, vm: &mut Vm, view: StackView) -> Result<Option<String>, Stop> {
        let (Some(term), Some(FinalValue::Of { text, .. })) = (&self.final_term, &self.watches.final_value) else {
            return Ok(None);
        };
        let (value, _) = vm.inspect(|vm| evaluator(vm, view).text(term));
        Ok(Some(to_outcome(value, text)?.unwrap_or_else(|| UNDEFINED.to_owned())))
    }

    #[inline]
    fn refresh(
        &mut self,
        vm: &mut Vm,
        conditions: impl IntoIterator<Item = usize>,
        view: StackView,
    ) -> Result<Observation, Stop> {
        let mut observation = Observation::default();
        for index in conditions {
            let (condition, compiled) = (&self.watches.conditions[index], &self.conditions[index]);
            let now = match &condition.naming {
                Naming::Atom(atom) => holds(vm, compiled, view, &condition.text)?.then_some(*atom),
                Naming::Suffix(suffix) => {
                    let evaluator = &mut evaluator(vm, view);
                    let value = to_outcome(
                        evaluator.value(&compiled.term).and_then(|it| evaluator.plain(it)),
                        &condition.text,
                    )?;
                    value.and_then(|value| atom_of(&mut self.named, &self.watches, value, suffix, AtomKind::Condition))
                }
            };
            let before = std::mem::replace(&mut self.held[index], now);
            if let Some(atom) = now.or(before).filter(|_| now != before) {
                observation.has_changes = true;
                if vm.trace().is_some() {
                    self.narrate_value(vm, index, atom, "becomes", view);
                }
            }
        }
        Ok(observation)
    }

    fn event(&mut self, vm: &mut Vm, index: usize, operand: u64, view: StackView) -> Result<Option<AtomId>, Stop> {
        let Event { trigger, naming, .. } = &self.watches.events[index];
        let mut result = None;
        match trigger {
            Trigger::Announced(name)
                if Ref(vm.operand(0) as u32).non_null().is_none_or(|it| vm.string_text(it) != *name) =>
            {
                return Ok(None);
            }
            Trigger::Returned(callee) if self.tests[index].is_some() || matches!(naming, Naming::Suffix(_)) => {
                let storage = callee.method.descriptor.rsplit(')').next().and_then(Storage::of);
                let value = storage.ok_or(Fault::Undefined).map(|it| evaluator(vm, view).read(it, operand));
                result = to_outcome(value, &callee.method.name)?;
            }
            _ => {}
        }
        let atom = match naming {
            Naming::Atom(atom) => Some(*atom),
            Naming::Suffix(suffix) => {
                let value = result.ok_or(Fault::Undefined).and_then(|it| evaluator(vm, view).plain(it));
                to_outcome(value, suffix)?
                    .and_then(|it| atom_of(&mut self.named, &self.watches, it, suffix, AtomKind::Event))
            }
        };
        if let (Some(test), Trigger::Returned(callee)) = (&self.tests[index], trigger)
            && !holds(vm, test, StackView { result, ..view }, &callee.method.name)?
        {
            return Ok(None);
        }
        if let Some(atom) = atom {
            let is_label = matches!(trigger, Trigger::Announced(_));
            let name = || self.watches.table().name(atom).to_owned();
            self.narrate(vm, atom, || if is_label { format!("event \"{}\"", name()) } else { name() });
        }
        Ok(atom)
    }

    #[inline]
    pub fn narrate(&self, vm: &mut Vm, atom: AtomId, text: impl FnOnce() -> String) {
        if self.focus.is_empty() || self.focus.contains(&atom) {
            vm.narrate(text);
        }
    }

    /// A comparison also shows the value on its left.
    fn narrate_value(&self, vm: &mut Vm, index: usize, atom: AtomId, verb: &str, view: StackView) {
        let condition = &self.watches.conditions[index];
        let mut text = match condition.naming {
            Naming::Atom(_) => condition.text.clone(),
            Naming::Suffix(_) => format!("\"{}\"", self.watches.table().name(atom)),
        };
        text += &format!(" {verb} {}", self.held[index].is_some());
        if let (Term::Binary(_, left, _), Source::Expression(expr, _)) =
            (&self.conditions[index].term, &condition.source)
            && let crate::logic::ExprKind::Binary(_, shown, _) = &expr.kind
            && !matches!(**left, Term::Constant(_))
        {
            let value = match vm.inspect(|vm| evaluator(vm, view).text(left)).0 {
                Err(Fault::Stop(_)) => "drawn at random".to_owned(),
                value => value.unwrap_or_else(|_| UNDEFINED.to_owned()),
            };
            vm.withdraw_split();
            text += &format!(" ({shown} is {})", value.chars().take(80).collect::<String>());
        }
        self.narrate(vm, atom, || text);
    }
}

fn evaluator(vm: &mut Vm, StackView { depth, probed, result }: StackView) -> Evaluator<'_> {
    Evaluator { vm, depth, probed, result }
}

/// What cannot be evaluated is false.
#[inline]
fn holds(vm: &mut Vm, compiled: &Compiled, view: StackView, text: &str) -> Result<bool, Stop> {
    let truth = |vm: &mut Vm| evaluator(vm, view).truth(&compiled.term);
    let (truth, effect) = if compiled.runs_code { vm.inspect(truth) } else { (truth(vm), None) };
    let truth = to_outcome(truth, text)?;
    match effect {
        None => Ok(truth == Some(true)),
        Some(place) => {
            Err(unusable(text, &format!("has a side effect: it changes {place}"), "a condition must only read"))
        }
    }
}

#[inline]
fn to_outcome<T>(outcome: Result<T, Fault>, text: &str) -> Result<Option<T>, Stop> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Undefined) => Ok(None),
        Err(Fault::IllTyped(cause)) => Err(unusable(text, &cause, "correct it, or move it into a static method")),
        Err(Fault::Stop(Stop::Unsupported(what))) if what.starts_with(crate::jvm::NESTED_DRAW) => Err(unusable(
            text,
            "draws a random number",
            "draw it in the program, and let the condition read the result",
        )),
        Err(Fault::Stop(Stop::Exit(_))) => {
            Err(unusable(text, "has a side effect: it ends the program", "a condition must only read"))
        }
        Err(Fault::Stop(stop)) => Err(stop),
    }
}

fn unusable(text: &str, cause: &str, remedy: &str) -> Stop {
    let subject =
        if text.starts_with('"') && text.ends_with('"') { format!("the label {text}") } else { format!("`{text}`") };
    Stop::Invalid(format!("{subject} {cause}; {remedy}").into())
}

fn atom_of(
    named: &mut FxHashMap<(usize, u64), Option<AtomId>>,
    watches: &Watches,
    value: Value,
    suffix: &str,
    kind: AtomKind,
) -> Option<AtomId> {
    let find = || {
        let (name, mut table) = (jpf::label(value, suffix), watches.table());
        table.find(&name).or_else(|| table.is_open.then(|| table.add_label(&name, kind)))
    };
    if named.len() > 1 << 16 {
        named.clear();
    }
    *named.entry((suffix.as_ptr().addr(), value.bits())).or_insert_with(find)
}

/// Whether the running instruction is the throw with which a `finally` or `synchronized` block passes an exception on.
fn ends_finally_block(vm: &Vm) -> bool {
    let Some((lowered, op)) = vm.stack().frames().last().and_then(|frame| frame.position()) else { return false };
    let InsnId(at) = lowered.effects[op.index()].at;
    let [earlier @ .., Insn::Load(_, slot), Insn::Throw] = &lowered.code.insns[..=at as usize] else { return false };
    let stored = earlier.iter().rposition(|insn| matches!(insn, Insn::Store(_, other) if other == slot));
    lowered.code.handlers.iter().any(|handler| handler.catches.is_none() && Some(handler.target.0 as usize) == stored)
}
