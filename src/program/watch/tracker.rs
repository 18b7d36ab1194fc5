//! Keeps one machine's atoms up to date as it runs.
//!
//! Whenever the machine waits, the atoms that are held are those of the conditions that were true when last evaluated.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use super::counters::OpenAdditions;
use super::evaluation::{Compiled, UNDEFINED, View, to_outcome};
use super::events::{is_initializing_library, is_making_text, is_optional_work};
use super::jpf::{self, ValueAtoms};
use super::probes::{Place, ProbePlanner, Site, Sites};
use super::{FinalValue, Naming, Source, Trigger, Watches};
use crate::jvm::class::Status;
use crate::jvm::heap::Ref;
use crate::jvm::probes::{ProbeId, Watcher};
use crate::jvm::{Role, Shortcut, Stop, Stops, TraceLine, Trap, Vm};
use crate::logic::Diagnostic;
use crate::program::ProgramSpec;
use crate::program::term::{Compiler, Fault, Scope, Term};
use crate::pts::{AtomId, AtomKind};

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

pub struct LabelTracker {
    pub watches: Arc<Watches>,
    pub(super) sites: Sites,
    pub(super) open_additions: OpenAdditions,
    conditions: Vec<Compiled>,
    /// For each event, what the result of its method must satisfy.
    pub(super) tests: Vec<Option<Compiled>>,
    /// For each field of the final state, its term, and what it has gained since the last state.
    pub(super) final_terms: Vec<Option<Compiled>>,
    pub(super) gains: Vec<Cell<u128>>,
    /// For each condition, the atom that holds because of it.
    held: Vec<Option<AtomId>>,
    /// The conditions that are evaluated again at each choice and sleep, since the library or the clock may change them.
    polled: Vec<usize>,
    /// For each atom that has been met, its condition.
    owners: Vec<Option<usize>>,
    pub(super) named: ValueAtoms,
    /// The final values as the entry method left them, if they depend on that method's locals.
    pub(super) taken: Vec<Option<String>>,
    /// The atoms that a counterexample speaks of. All of them, if this is empty.
    pub focus: Vec<AtomId>,
    /// The first values of the conditions in focus, for a path that ends where it starts.
    pub opening: Vec<TraceLine>,
}

impl LabelTracker {
    /// Boots a machine with the probes that the watches need, and resolves the watches in it. An error names the cause
    /// and the remedy.
    pub fn boot(spec: &ProgramSpec, watches: Arc<Watches>) -> Result<(Vm, Self), String> {
        let is_sparse = spec.settings.shortcuts.has(Shortcut::Probes);
        let planner = ProbePlanner::new(watches.clone(), &spec.settings);
        let (sites, open_additions) = (planner.sites.clone(), planner.open_additions.clone());
        let is_idle = watches.is_idle();
        #[cfg(test)]
        let is_idle = is_idle || spec.settings.shortcuts.is_broken(Shortcut::Probes);
        let watcher = (!is_idle).then(|| Box::new(planner) as Box<dyn Watcher>);
        let stops = Stops {
            watcher,
            at_throws: watches.events.iter().any(|event| matches!(event.trigger, Trigger::Thrown { .. }))
                || watches.fields_of_locals().next().is_some(),
            at_sleeps: watches.conditions.iter().any(|it| it.reads.anything || !is_sparse) || watches.is_timed(),
            measures_time: watches.finals.iter().any(|it| matches!(it, FinalValue::Elapsed)),
            in_housekeeping: watches.sees_housekeeping(),
            counters: watches.counters(spec.settings.shortcuts).map(|it| (it.class.clone(), it.name.clone())).collect(),
        };
        let mut vm =
            Vm::boot(spec.class_path.clone(), spec.settings.clone(), stops).map_err(|error| error.to_string())?;
        let tracker = Self::new(&mut vm, watches, sites, open_additions).map_err(|error| error.message)?;
        Ok((vm, tracker))
    }

    /// The tracker for a machine without probes.
    pub fn idle(vm: &mut Vm, watches: Arc<Watches>) -> Result<Self, String> {
        Self::new(vm, watches, Sites::default(), OpenAdditions::default()).map_err(|error| error.message)
    }

    fn new(
        vm: &mut Vm,
        watches: Arc<Watches>,
        sites: Sites,
        open_additions: OpenAdditions,
    ) -> Result<Self, Diagnostic> {
        let mut compile = |source: &Source, reads| {
            let (classes, heap) = vm.loader();
            source.compile(classes, heap, &watches.mentioned).map(|term| Compiled::new(vm, term, reads))
        };
        let conditions = watches.conditions.iter().map(|it| {
            let mut compiled = compile(&it.source, &it.reads)?;
            compiled.is_presumed = it.is_presumed;
            Ok(compiled)
        });
        let conditions = conditions.collect::<Result<Vec<_>, Diagnostic>>()?;
        let final_terms = watches.finals.iter().map(|value| match value {
            FinalValue::Of { source, reads, .. } => compile(source, reads).map(Some),
            _ => Ok(None),
        });
        let final_terms = final_terms.collect::<Result<Vec<_>, _>>()?;
        let gains = vec![Cell::new(0); if watches.has_records() { final_terms.len() } else { 0 }];
        let tests = watches.events.iter().map(|event| {
            let (Some(test), Trigger::Returned(callee)) = (&event.test, &event.trigger) else { return Ok(None) };
            let (classes, heap) = vm.loader();
            let scope = &mut Scope::new(classes, heap, &test.homes, &watches.mentioned);
            let method = callee.method.find(scope)?;
            let term = Compiler(scope).result_test(method, test.comparison, &test.value)?;
            Ok(Some(Compiled::new(vm, term, &test.reads)))
        });
        let tests = tests.collect::<Result<_, Diagnostic>>()?;
        let is_polled =
            |&index: &usize| watches.conditions[index].reads.anything || !vm.shortcuts().has(Shortcut::Probes);
        let polled: Vec<_> = (0..conditions.len()).filter(is_polled).collect();

        let (held, (owners, named, taken, focus, opening)) = (vec![None; conditions.len()], Default::default());
        Ok(Self {
            watches,
            sites,
            conditions,
            open_additions,
            tests,
            final_terms,
            gains,
            held,
            polled,
            owners,
            named,
            taken,
            focus,
            opening,
        })
    }

    /// Whether nothing needs to be looked at when the machine stops at a draw.
    pub fn ignores_draws(&self) -> bool {
        self.polled.is_empty() && !self.watches.is_timed()
    }

    /// Goes on from a state with these atoms.
    #[inline]
    pub fn resume(&mut self, atoms: &[AtomId]) {
        self.held.fill(None);
        self.taken.clear();
        self.gains.fill(Cell::new(0));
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
            vm.replace_trace(Some(Default::default()));
            for (index, condition) in self.watches.conditions.iter().enumerate() {
                if let Naming::Atom(atom) = condition.naming {
                    self.narrate_value(vm, index, atom, "starts out", View::of(vm));
                }
            }
            self.opening = vm.replace_trace(None).unwrap_or_default().finish().0;
        }
        vm.replace_trace(narration);
        looked.map(drop)
    }

    /// Evaluates the conditions at the start or at the end of a run.
    pub fn observe_all(&mut self, vm: &mut Vm) -> Result<Option<Observation>, Stop> {
        let mut observation = Observation::default();
        // A run that ends in the main class's initialiser has given no condition a first value.
        let is_initialised =
            || vm.classes().loaded(&self.watches.main).is_some_and(|it| it.status.get() == Status::Done);
        let has_values = !self.conditions.is_empty() && vm.exit_status().is_some() && is_initialised();
        for index in 0..self.conditions.len() {
            if !(has_values && self.conditions[index].is_dormant()) {
                observation.has_changes |= self.refresh(vm, index, View::of(vm))?;
            }
        }
        Ok(Some(observation).filter(Observation::is_observable))
    }

    #[inline]
    pub fn observe_polled(&mut self, vm: &mut Vm) -> Result<Option<Observation>, Stop> {
        if self.polled.is_empty() {
            return Ok(None);
        }
        let polled = std::mem::take(&mut self.polled);
        let observation = self.refresh_settled(vm, &polled, View::of(vm));
        self.polled = polled;
        observation.map(|it| Some(it).filter(Observation::is_observable))
    }

    /// Tries out what will be evaluated at a stop. If a lazy draw must be split for it, tells so, and arranges for the
    /// machine to make that choice and then come to the same stop again.
    #[cold]
    pub fn needs_split(&mut self, vm: &mut Vm, stop: &Stop, is_early: bool) -> bool {
        if matches!(stop, Stop::Choice) && (vm.choice().role == Role::Split || self.polled.is_empty()) {
            return false;
        }
        let saved = (self.held.clone(), self.taken.clone(), vm.replace_trace(None));
        let outcome = match *stop {
            Stop::Started => self.observe_all(vm).map(drop),
            Stop::Exit(_) => self.observe_all(vm).and_then(|_| self.final_value(vm)).map(drop),
            Stop::Choice if !is_early => self.observe_polled(vm).map(drop),
            Stop::Probe { probe, operand } => self.count(vm, probe, true).and_then(|()| {
                let site = self.observed_site(vm, probe).filter(|_| !is_early);
                site.map_or(Ok(()), |site| self.observe_site(vm, &site, operand, |_, _, _| {}))
            }),
            _ => Ok(()),
        };
        (self.held, self.taken) = (saved.0, saved.1);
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
        observe: impl FnMut(&Self, &mut Vm, Observation),
    ) -> Result<(), Stop> {
        let Some(site) = self.observed_site(vm, probe) else { return Ok(()) };
        self.observe_site(vm, &site, operand, observe)?;
        if site.awaits_return
            && let Err(Trap::Stop(stop)) = vm.await_return()
        {
            return Err(stop);
        }
        Ok(())
    }

    /// `None` in code that runs in some machines and not in others, or at other times.
    #[inline]
    fn observed_site(&self, vm: &Vm, probe: ProbeId) -> Option<Rc<Site>> {
        let site = self.sites.borrow()[probe.0 as usize].clone();
        let is_observed = match site.place {
            Place::Program => {
                vm.stack().frames().last().is_some_and(|it| it.method.class.per_state) || !is_initializing_library(vm)
            }
            Place::Initializer => vm.class_operand(0).is_some_and(|class| class.per_state),
            Place::Library | Place::Awaiting => !is_initializing_library(vm) && !is_making_text(vm),
        };
        is_observed.then_some(site)
    }

    fn observe_site(
        &mut self,
        vm: &mut Vm,
        site: &Site,
        operand: u64,
        mut observe: impl FnMut(&Self, &mut Vm, Observation),
    ) -> Result<(), Stop> {
        let view = View { probed: vm.stack().frames().len(), ..View::of(vm) };
        let mut observation = self.refresh_settled(vm, &site.conditions, view)?;
        for &(event, by_receiver) in &site.events {
            if (!by_receiver || self.is_meant(vm, event, site.place)) && !is_optional_work(vm) {
                observation.events.extend(self.event(vm, event, operand, view)?);
            }
        }
        if observation.is_observable() {
            observe(self, vm, observation);
        }
        if site.takes_final_value {
            self.take_locals(vm, view, false)?;
        }
        let observation = self.refresh_settled(vm, &site.leaving, View { depth: view.depth - 1, ..view })?;
        if observation.is_observable() {
            observe(self, vm, observation);
        }
        Ok(())
    }

    pub fn observe_throw(&mut self, vm: &mut Vm, exception: Ref) -> Result<Option<Observation>, Stop> {
        // If nothing catches it, these are the entry method's last locals.
        if vm.is_on_main_thread() {
            self.take_locals(vm, View::of(vm), true)?;
        }
        let observation = Observation { events: self.thrown(vm, exception), has_changes: false };
        Ok(Some(observation).filter(Observation::is_observable))
    }

    /// Enters the final state, in which conditions on the exit status have a value. Gives the value whose distribution
    /// was asked for.
    pub fn final_value(&mut self, vm: &mut Vm) -> Result<Option<String>, Stop> {
        let has_failed = |name: &&String| {
            vm.initialized_classes().iter().any(|it| it.status.get() == Status::Failed && it.java_name() == **name)
        };
        if let Some(name) = self.watches.early_classes.iter().find(has_failed) {
            // The program might have caught the error, or never have used the class.
            return Err(Stop::Unsupported(format!("a property on {name}, whose initialiser draws and fails").into()));
        }
        let view = View { exit_status: vm.exit_status(), ..View::of(vm) };
        for index in 0..self.conditions.len() {
            if self.watches.conditions[index].reads.exit_status {
                self.refresh(vm, index, view)?;
            }
        }
        if self.watches.finals.is_empty() { Ok(None) } else { self.final_text(vm, view) }
    }

    /// Evaluates these conditions again, except those that wait for a class to be initialised.
    #[inline]
    fn refresh_settled(&mut self, vm: &mut Vm, conditions: &[usize], view: View) -> Result<Observation, Stop> {
        let mut observation = Observation::default();
        for &index in conditions {
            if !self.conditions[index].is_dormant() && !self.conditions[index].awaits_initializer() {
                observation.has_changes |= self.refresh(vm, index, view)?;
            }
        }
        Ok(observation)
    }

    /// Evaluates a condition again, and tells whether it has changed.
    #[inline]
    fn refresh(&mut self, vm: &mut Vm, index: usize, view: View) -> Result<bool, Stop> {
        let (condition, compiled) = (&self.watches.conditions[index], &self.conditions[index]);
        if vm.has_threads()
            && !condition.reads.locals.is_empty()
            && !vm.is_on_main_thread()
            && vm.exit_status().is_none()
        {
            // Without the shortcut a condition is evaluated also where it cannot have changed.
            let refusal = || {
                Stop::Unsupported(
                    format!("`{}`, which reads a local variable, in a thread other than main", condition.text).into(),
                )
            };
            return if vm.shortcuts().has(Shortcut::Probes) { Err(refusal()) } else { Ok(false) };
        }
        let now = match &condition.naming {
            Naming::Atom(atom) => compiled.holds(vm, view, &condition.text)?.then_some(*atom),
            Naming::Suffix(suffix) => to_outcome(compiled.primitive(vm, view), &condition.text)?
                .and_then(|value| self.named.atom(&self.watches, value, suffix, AtomKind::Condition)),
        };
        let before = std::mem::replace(&mut self.held[index], now);
        if let Some(atom) = now.or(before).filter(|_| now != before && vm.trace().is_some()) {
            self.narrate_value(vm, index, atom, "becomes", view);
        }
        Ok(now != before)
    }

    #[inline]
    pub fn narrate(&self, vm: &mut Vm, atom: AtomId, text: impl FnOnce() -> String) {
        self.narrate_in(vm, View::of(vm), atom, text);
    }

    /// A frame that has passed a probe already stands at its next instruction, so the line is the probe's.
    #[inline]
    pub(super) fn narrate_in(&self, vm: &mut Vm, view: View, atom: AtomId, text: impl FnOnce() -> String) {
        if vm.trace().is_some() && (self.focus.is_empty() || self.focus.contains(&atom)) {
            let at = if view.probed > 0 { vm.position_of_probe() } else { vm.source_position() };
            vm.narrate_at(at, text());
        }
    }

    /// A comparison also shows the value on its left.
    fn narrate_value(&self, vm: &mut Vm, index: usize, atom: AtomId, verb: &str, view: View) {
        let (condition, compiled) = (&self.watches.conditions[index], &self.conditions[index]);
        let mut text = match condition.naming {
            Naming::Atom(_) => condition.text.clone(),
            Naming::Suffix(_) => format!("\"{}\"", self.watches.table().name(atom)),
        };
        text += &format!(" {verb} {}", self.held[index].is_some());
        if let (Term::Binary(_, left, _), Source::Expression(expr, _)) = (&compiled.term, &condition.source)
            && let crate::logic::ExprKind::Binary(_, shown, _) = &expr.kind
            && !matches!(**left, Term::Constant(_))
        {
            let value = match compiled.text(vm, view, left) {
                Err(Fault::Stop(_)) => "drawn at random".to_owned(),
                value => value.unwrap_or_else(|_| UNDEFINED.to_owned()),
            };
            vm.withdraw_split();
            text += &format!(" ({shown} is {})", value.chars().take(80).collect::<String>());
        }
        self.narrate_in(vm, view, atom, || text);
    }
}
