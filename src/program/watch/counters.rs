//! The shortcut that keeps a measured counter out of the state.
//!
//! After each addition the counter is emptied, and the amount becomes a gain of the step. A loop that only counts its
//! turns then closes. Any other use of it, a negative amount, or an addition while another one holds the old
//! value, cannot be followed. The check then searches again with the counter kept in the state.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::additions::Uses;
use super::evaluation::{View, to_outcome};
use super::{FinalValue, LabelTracker, MethodName, Watches};
use crate::jvm::class::{Class, Field, Method, Status};
use crate::jvm::classfile::{Access, Code, Insn, Member, Storage, Variable};
use crate::jvm::probes::ProbeId;
use crate::jvm::{Shortcut, Shortcuts, Stop, Vm, counter_use};
use crate::program::term::{Fault, Local, Term, Value};
use crate::pts::{FieldId, Loss};

/// An `int` or a `long` that a measure is about: a static field, or a local of the entry method.
pub struct Counter {
    pub field: FieldId,
    /// The internal name of its class, and its own name and descriptor.
    pub(super) class: String,
    pub name: String,
    descriptor: String,
    /// If it is a local, its method and its place there. Its name is then as in `main::tries`.
    pub(super) local: Option<(MethodName, String, u16)>,
    pub greatest: i64,
    /// The classes that the program mentions only add constants to it, apart from reading it.
    pub only_grows: bool,
    /// Some of their code could use it in another way than by adding.
    pub(super) has_other_use: bool,
    /// It is part of the state after all. This changes only between searches.
    is_kept: AtomicBool,
}

/// What a probe has come to, for the counter at a position in [`Watches`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CounterUse {
    pub counter: usize,
    pub is_addition: bool,
    /// The class that the instruction names, if it is not the counter's own and so may have another such field.
    pub through: Option<String>,
}

/// For one machine, the stretches of code in which an addition to a counter holds the old value.
pub(super) type OpenAdditions = Rc<RefCell<Vec<(usize, &'static Method, RangeInclusive<usize>)>>>;

fn greatest(storage: Storage) -> Option<i64> {
    match storage {
        Storage::Int => Some(i32::MAX.into()),
        Storage::Long => Some(i64::MAX),
        _ => None,
    }
}

/// The one local with this name.
fn only_variable<'c>(code: &'c Code, name: &str) -> Option<&'c Variable> {
    let mut variables = code.variables.iter().filter(|variable| *variable.name == *name);
    variables.next().filter(|_| variables.next().is_none())
}

impl Counter {
    /// A local of the entry method, if it can be a counter. The method must be called once, which a repeated or a
    /// parameterised test is not.
    pub(super) fn of_local(field: FieldId, Local { methods, name }: &Local) -> Option<Self> {
        let &[method] = &methods[..] else { return None };
        let annotations = method.def.details.annotations().unwrap_or_default();
        let is_plain_test =
            annotations.iter().any(|it| matches!(&*it.descriptor, "Lorg/junit/jupiter/api/Test;" | "Lorg/junit/Test;"))
                && !method
                    .class
                    .ancestry()
                    .any(|class| class.def.details.mentions(|it| it == b"Lorg/junit/runner/RunWith;"));
        let code = method
            .def
            .body
            .as_ref()
            .filter(|_| method.is_static() || method.name() == "main" || is_plain_test)?
            .decode()
            .ok()?;
        let variable = only_variable(&code, name)?;
        let uses = Uses::of_local(&code, variable)?;
        Some(Self {
            field,
            class: method.class.name().to_owned(),
            name: format!("{}::{name}", method.name()),
            descriptor: variable.descriptor.to_string(),
            local: Some((MethodName::of(method), name.to_string(), variable.slot)),
            greatest: greatest(Storage::of(&variable.descriptor)?)?,
            only_grows: !uses.may_fall && uses.others.iter().all(|&at| matches!(code.insns[at], Insn::Load(..))),
            has_other_use: !uses.others.is_empty(),
            is_kept: AtomicBool::new(false),
        })
    }

    /// Scans the classes of the program for what they do with a field, if it can be a counter.
    pub(super) fn of_field(field: FieldId, declared: &Field, classes: &[&'static Class]) -> Option<Self> {
        let greatest = greatest(declared.storage)?;
        let [class, name, descriptor] =
            [declared.class.name(), &declared.def.name, &declared.def.descriptor].map(str::to_owned);
        let is_kept = AtomicBool::new(false);
        let mut counter = Self {
            field,
            class,
            name,
            descriptor,
            local: None,
            greatest,
            only_grows: true,
            has_other_use: false,
            is_kept,
        };
        for class in classes {
            let mentions = |text: &str| class.def.details.mentions(|it| it == text.as_bytes());
            let reflects = mentions(&counter.class)
                && ["java/lang/reflect/Field", "java/lang/invoke/VarHandle", "java/lang/invoke/MethodHandle"]
                    .into_iter()
                    .any(mentions);
            counter.has_other_use |= reflects;
            counter.only_grows &= !reflects;
            for method in class.methods().iter().filter(|_| mentions(&counter.name)) {
                let Some(code) = method.def.body.as_ref().and_then(|body| body.decode().ok()) else { continue };
                for (_, uses) in counter.uses(method, &code) {
                    let writes = |&at: &usize| matches!(code.insns[at], Insn::Field(Access::PutStatic, _));
                    counter.has_other_use |= !uses.others.is_empty();
                    counter.only_grows &= !uses.may_fall && !uses.others.iter().any(writes);
                }
            }
        }
        (declared.class.is_program() && declared.class.per_state).then_some(counter)
    }

    /// The uses in a method of each field that may be the counter, by the class that they name if it is another.
    pub(super) fn uses(&self, method: &Method, code: &Code) -> Vec<(Option<String>, Uses)> {
        if let Some((own, name, _)) = &self.local {
            let variable =
                only_variable(code, name).filter(|_| method.name() == own.name && MethodName::of(method) == *own);
            return variable.and_then(|it| Uses::of_local(code, it)).map(|uses| (None, uses)).into_iter().collect();
        }
        let is_alike = |member: &Member| *member.name == *self.name && *member.descriptor == *self.descriptor;
        let named = code.insns.iter().filter_map(|insn| match insn {
            Insn::Field(_, member) if is_alike(member) => Some(&*member.class),
            _ => None,
        });
        let mut classes: Vec<_> = named.filter(|&class| class == self.class || method.class.is_user()).collect();
        classes.sort_unstable();
        classes.dedup();
        // A class above it could run code of the program before its initialiser does.
        let is_first = method.class.parent.is_none_or(|it| !it.is_user())
            && method.class.def.interfaces.iter().all(|it| it.starts_with("java/"));
        let initializes = method.name() == "<clinit>" && method.class.name() == self.class && is_first;
        let uses = |class: &str| {
            let is_own = class == self.class;
            let initializer = Some(class).filter(|_| initializes && is_own);
            (
                (!is_own).then(|| class.to_owned()),
                Uses::of_field(code, |it| is_alike(it) && *it.class == *class, initializer),
            )
        };
        classes.into_iter().map(uses).collect()
    }

    pub(super) fn is_emptied(&self, shortcuts: Shortcuts) -> bool {
        shortcuts.has(Shortcut::Counters) && !self.is_kept.load(Ordering::Relaxed)
    }

    /// Makes it part of the state in later searches.
    pub fn keep(&self) {
        self.is_kept.store(true, Ordering::Relaxed);
    }

    /// A use of it that is no addition, if a search has met one.
    pub fn use_in<'l>(&self, losses: &'l [Loss]) -> Option<&'l Loss> {
        losses.iter().find(|loss| loss.what == counter_use(&self.class, &self.name))
    }

    /// What it holds, which must not be negative.
    fn amount(&self, value: Result<Value, Fault>) -> Result<u64, Stop> {
        let amount = match to_outcome(value, &self.name)? {
            Some(Value::Int(amount)) => u64::try_from(amount).ok(),
            Some(Value::Long(amount)) => u64::try_from(amount).ok(),
            _ => None,
        };
        amount.ok_or_else(|| self.refusal())
    }

    fn refusal(&self) -> Stop {
        Stop::Unsupported(counter_use(&self.class, &self.name).into())
    }
}

impl Watches {
    /// The counters that a search with these shortcuts keeps out of its states.
    pub fn counters(&self, shortcuts: Shortcuts) -> impl Iterator<Item = &Counter> {
        self.counters.iter().filter(move |counter| counter.is_emptied(shortcuts))
    }

    /// Keeps each counter that some code could use in another way, for a search that cannot be repeated if it does.
    pub fn keep_doubtful_counters(&self) {
        self.counters.iter().filter(|counter| counter.has_other_use).for_each(Counter::keep);
    }
}

impl LabelTracker {
    /// Does what a probe asks for the counters. A trial only finds out whether a lazy draw must be split first.
    #[inline]
    pub fn count(&self, vm: &mut Vm, probe: ProbeId, is_trial: bool) -> Result<(), Stop> {
        if self.watches.counters.is_empty() || vm.is_plain() {
            return Ok(());
        }
        let site = self.sites.borrow()[probe.0 as usize].clone();
        site.counters.iter().try_for_each(|used| self.count_use(vm, used, is_trial))
    }

    fn count_use(&self, vm: &mut Vm, used: &CounterUse, is_trial: bool) -> Result<(), Stop> {
        let counter = &self.watches.counters[used.counter];
        let Some(compiled) = &self.final_terms[counter.field.0] else { return Ok(()) };
        let field = match (&compiled.term, &counter.local) {
            (Term::Static(field), _) => *field,
            (_, &Some((_, _, slot))) => return self.count_local(vm, (counter, slot), used, is_trial),
            _ => return Ok(()),
        };
        if let Some(class) = &used.through {
            let (classes, heap) = vm.loader();
            let found =
                classes.load(class, heap).ok().and_then(|it| it.resolve_field(&counter.name, &counter.descriptor));
            if !found.is_some_and(|found| std::ptr::eq(found, field)) {
                return Ok(());
            }
        }
        #[cfg(test)]
        if !used.is_addition && vm.shortcuts().is_broken(Shortcut::Counters) {
            return Ok(());
        }
        if !used.is_addition || self.is_inside_addition(vm, used.counter) {
            return Err(counter.refusal());
        }
        // The addition was to a class of the same name in another loader.
        if field.class.status.get() == Status::New {
            return Ok(());
        }
        let amount = counter.amount(compiled.primitive(vm, View::of(vm)))?;
        if !is_trial {
            self.gain(counter.field, amount);
            vm.empty_counter(field);
        }
        Ok(())
    }

    fn count_local(
        &self,
        vm: &mut Vm,
        (counter, slot): (&Counter, u16),
        used: &CounterUse,
        is_trial: bool,
    ) -> Result<(), Stop> {
        // The measure is about the outermost call of the method.
        let [callers @ .., running] = vm.stack().frames() else { return Ok(()) };
        if callers.iter().any(|caller| std::ptr::eq(caller.method, running.method)) {
            return Err(counter.refusal());
        }
        let (storage, bits) = (Storage::of(&counter.descriptor).filter(|_| used.is_addition), vm.operand(slot));
        let mut evaluator = View::of(vm).evaluator(vm);
        let value = evaluator.read(storage.ok_or_else(|| counter.refusal())?, bits);
        let amount = counter.amount(evaluator.plain(value))?;
        if !is_trial {
            self.gain(counter.field, amount);
            vm.set_operand(slot, 0);
        }
        Ok(())
    }

    /// Whether a caller of the running method has read the counter, and will overwrite what is added meanwhile.
    fn is_inside_addition(&self, vm: &Vm, counter: usize) -> bool {
        let open = self.open_additions.borrow();
        open.iter().filter(|(of, ..)| *of == counter).any(|(_, method, span)| {
            let callers = vm.stack().frames().iter().rev().skip(1).filter(|it| std::ptr::eq(it.method, *method));
            let mut positions = callers.filter_map(|frame| frame.position());
            positions.any(|(lowered, op)| {
                lowered.effects.get(op.index()).is_none_or(|it| span.contains(&(it.at.0 as usize)))
            })
        })
    }

    /// Gains what no addition has put into the counters: the first value of one that nothing was added to.
    pub fn count_rest(&self, vm: &mut Vm) -> Result<(), Stop> {
        for counter in self.watches.counters(vm.shortcuts()).filter(|_| !vm.is_plain()).collect::<Vec<_>>() {
            let text = match self.taken.get(counter.field.0).cloned().flatten() {
                Some(text) if self.has_left_entry(vm) => text,
                _ => self.evaluate_final(vm, counter.field, View::of(vm))?,
            };
            self.gain(counter.field, text.parse().map_err(|_| counter.refusal())?);
        }
        Ok(())
    }

    /// Whether a field of the record is filled by gains, and not by a value at the end.
    pub(super) fn is_gained(&self, vm: &Vm, field: FieldId) -> bool {
        let is_counter = || self.watches.counters(vm.shortcuts()).any(|counter| counter.field == field);
        !vm.is_plain() && (matches!(self.watches.finals[field.0], FinalValue::Elapsed) || is_counter())
    }
}
