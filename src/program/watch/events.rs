//! Finds the events that happen at a probe or at a throw.
//!
//! Only calls and throws that the program would also make on an ordinary JVM count, and only outside the library's
//! class initialisers, which a search runs once for all states.

use smallvec::SmallVec;

use super::evaluation::{View, to_outcome};
use super::probes::Place;
use super::rethrow::passes_exception_on;
use super::{Event, LabelTracker, Naming, Trigger};
use crate::jvm::class::Method;
use crate::jvm::classfile::Storage;
use crate::jvm::heap::Ref;
use crate::jvm::{Stop, TEXT, Vm};
use crate::program::term::Fault;
use crate::pts::{AtomId, AtomKind};

impl LabelTracker {
    /// Whether the method that is being entered or left is one that the event means, given its receiver.
    pub(super) fn is_meant(&self, vm: &Vm, index: usize, place: Place) -> bool {
        let (Trigger::Called(callee) | Trigger::Returned(callee)) = &self.watches.events[index].trigger else {
            return false;
        };
        let running = || Some((vm.stack().frames().last()?.method, vm.receiver_class()));
        let call = if place == Place::Awaiting { vm.awaited_call() } else { running() };
        call.is_some_and(|(method, receiver)| callee.is(method, receiver))
    }

    /// The atom of an event whose probe has been reached, unless its name or its result does not fit.
    pub(super) fn event(
        &mut self,
        vm: &mut Vm,
        index: usize,
        operand: u64,
        view: View,
    ) -> Result<Option<AtomId>, Stop> {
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
                result = storage.map(|it| view.evaluator(vm).read(it, operand));
            }
            _ => {}
        }
        let atom = match naming {
            Naming::Atom(atom) => Some(*atom),
            Naming::Suffix(suffix) => {
                let value = result.ok_or(Fault::Undefined).and_then(|it| view.evaluator(vm).plain(it));
                to_outcome(value, suffix)?.and_then(|it| self.named.atom(&self.watches, it, suffix, AtomKind::Event))
            }
        };
        if let (Some(test), Trigger::Returned(callee)) = (&self.tests[index], trigger)
            && !test.holds(vm, View { result, ..view }, &callee.method.name)?
        {
            return Ok(None);
        }
        if let Some(atom) = atom {
            let is_label = matches!(trigger, Trigger::Announced(_));
            let name = || self.watches.table().name(atom).to_owned();
            self.narrate_in(vm, view, atom, || if is_label { format!("event \"{}\"", name()) } else { name() });
        }
        Ok(atom)
    }

    /// The events of an exception that is about to look for its handler.
    pub(super) fn thrown(&self, vm: &mut Vm, exception: Ref) -> SmallVec<[AtomId; 2]> {
        let mut atoms = SmallVec::new();
        if passes_exception_on(vm) || is_initializing_library(vm) {
            return atoms;
        }
        let class = vm.class_of(exception);
        for event in &self.watches.events {
            if let (Trigger::Thrown { class: wanted, or_subclass }, Naming::Atom(atom)) =
                (&event.trigger, &event.naming)
                && if *or_subclass {
                    vm.classes().loaded(wanted).is_some_and(|it| class.is_subtype_of(it))
                } else {
                    class.name() == wanted
                }
            {
                atoms.push(*atom);
                self.narrate(vm, *atom, || format!("{} is thrown", class.java_name()));
            }
        }
        atoms
    }
}

/// The running method and its callers, up to and including the innermost method of the program.
fn innermost_calls(vm: &Vm) -> impl DoubleEndedIterator<Item = &'static Method> {
    let frames = vm.stack().frames();
    let first = frames.iter().rposition(|frame| frame.method.class.is_program()).unwrap_or(0);
    frames[first..].iter().map(|frame| frame.method)
}

/// Whether the machine is in the initialiser of a class that is the same in every state.
pub(super) fn is_initializing_library(vm: &Vm) -> bool {
    innermost_calls(vm).any(|method| !method.class.per_state && method.name() == "<clinit>")
}

/// Whether the running method has been called for work that one run of the library does and another leaves out, though
/// the program does the same in both: printing a number or joining strings, which the machine defers for a lazy draw, or
/// loading the JDK's own data into a cache.
pub(super) fn is_optional_work(vm: &Vm) -> bool {
    const LOADERS: [&str; 9] = [
        "java/text/DecimalFormatSymbols",
        "java/util/ResourceBundle",
        "java/time/zone/ZoneRulesProvider",
        "jdk/internal/loader/",
        "sun/reflect/",
        "sun/security/jca/",
        "sun/util/cldr/",
        "sun/util/locale/",
        "sun/util/resources/",
    ];
    let loads_data = |method: &Method| LOADERS.iter().any(|prefix| method.class.name().starts_with(prefix));
    let makes_text = |method: &Method| {
        let parameters = method.signature().map_or(&[][..], |signature| &signature.params);
        let is_simple =
            parameters.len() < 2 && parameters.iter().all(|it| it.len() == 1 || &**it == "Ljava/lang/String;");
        matches!(method.name(), "append" | "concat" | "toString")
            && method.can_be_taken_over()
            && is_simple
            && (method.is_static()
                || matches!(method.class.name(), "java/lang/String" | "java/lang/StringBuilder" | "java/util/UUID"))
    };
    let mut calls = innermost_calls(vm).rev();
    calls.next().is_some_and(|running| !running.class.is_program()) && calls.any(|it| makes_text(it) || loads_data(it))
}

/// Whether the machine is deferring text that shows a lazy draw, or working such text out.
pub(super) fn is_making_text(vm: &Vm) -> bool {
    innermost_calls(vm).any(|method| method.class.name() == TEXT)
}
