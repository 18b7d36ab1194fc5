//! Evaluates the terms of watches, and leaves the machine's state as it was.
//!
//! A class that the program has yet to initialise is initialised for the evaluation, and that is taken back too.

use crate::jvm::class::{Class, Status};
use crate::jvm::{NESTED_DRAW, Shortcut, Stop, Trap, Vm};
use crate::program::term::{Calls, Evaluator, Fault, Reads, Term, Value};

/// The text of a value that Java could not evaluate.
pub const UNDEFINED: &str = "undefined";

/// A term that is bound to one machine.
pub struct Compiled {
    pub term: Term,
    runs_code: bool,
    /// Whether a condition is first tried with [`Calls::OnlyGetters`].
    tries_getters: bool,
    /// What [`Self::holds`] gives while the term needs a class whose initialiser draws.
    pub is_presumed: bool,
    /// These three are as in [`Reads`].
    starts_from_classes: bool,
    classes: Vec<&'static Class>,
    classes_of_initializers: Vec<&'static Class>,
}

/// How a term sees the run: see [`Evaluator`].
#[derive(Clone, Copy)]
pub struct View {
    pub depth: usize,
    pub probed: usize,
    pub result: Option<Value>,
    pub exit_status: Option<i32>,
}

/// A value or the reason for none, and the first thing that the evaluation changed and the program could have noticed.
type Evaluated<T> = (Result<T, Fault>, Option<String>);

impl View {
    pub fn of(vm: &Vm) -> Self {
        Self { depth: vm.stack().frames().len(), probed: 0, result: None, exit_status: None }
    }

    pub fn evaluator(self, vm: &mut Vm) -> Evaluator<'_> {
        let Self { depth, probed, result, exit_status } = self;
        Evaluator { vm, depth, probed, result, exit_status, calls: Calls::Run }
    }
}

impl Compiled {
    pub fn new(vm: &mut Vm, term: Term, reads: &Reads) -> Self {
        let (loader, heap) = vm.loader();
        let mut load = |names: &[String]| names.iter().filter_map(|name| loader.load(name, heap).ok()).collect();
        let (classes, classes_of_initializers) = (load(&reads.classes), load(&reads.classes_of_initializers));
        Self {
            runs_code: term.runs_code(),
            tries_getters: term.may_call_only_getters() && vm.shortcuts().has(Shortcut::Probes),
            term,
            is_presumed: false,
            starts_from_classes: reads.starts_from_classes,
            classes,
            classes_of_initializers,
        }
    }

    /// Whether nothing that the term starts from exists yet, so that it keeps its first value.
    #[inline]
    pub fn is_dormant(&self) -> bool {
        self.starts_from_classes && self.classes.iter().all(|class| class.status.get() == Status::New)
    }

    /// Whether the term would meet a class that is half initialised.
    #[inline]
    pub fn awaits_initializer(&self) -> bool {
        any_is(&self.classes, Status::Running)
            || any_is(&self.classes, Status::New) && any_is(&self.classes_of_initializers, Status::Running)
    }

    /// What cannot be evaluated is false. `text` names the term in an error.
    #[inline]
    pub fn holds(&self, vm: &mut Vm, view: View, text: &str) -> Result<bool, Stop> {
        if self.tries_getters && !any_is(&self.classes, Status::New) {
            let mut evaluator = Evaluator { calls: Calls::OnlyGetters, ..view.evaluator(vm) };
            let truth = evaluator.truth(&self.term);
            if evaluator.calls != Calls::Refused {
                return Ok(to_outcome(truth, text)? == Some(true));
            }
        }
        let (truth, effect) =
            self.evaluate(vm, view, self.runs_code, self.is_presumed.then_some(true), |it| it.truth(&self.term));
        let truth = to_outcome(truth, text)?;
        match effect {
            None => Ok(truth == Some(true)),
            Some(place) => {
                Err(unusable(text, &format!("has a side effect: it changes {place}"), "a condition must only read"))
            }
        }
    }

    /// The value of a field or a local of a primitive type.
    pub fn primitive(&self, vm: &mut Vm, view: View) -> Result<Value, Fault> {
        self.evaluate(vm, view, false, None, |it| it.value(&self.term).and_then(|value| it.plain(value))).0
    }

    /// How the term, or a part of it, prints.
    pub fn text(&self, vm: &mut Vm, view: View, part: &Term) -> Result<String, Fault> {
        self.evaluate(vm, view, true, None, |it| it.text(part)).0
    }

    #[inline]
    fn evaluate<T>(
        &self,
        vm: &mut Vm,
        view: View,
        runs_code: bool,
        presumed: Option<T>,
        work: impl Fn(&mut Evaluator) -> Result<T, Fault>,
    ) -> Evaluated<T> {
        let look = |vm: &mut Vm| {
            let work = |vm: &mut Vm| work(&mut view.evaluator(vm));
            if runs_code { vm.inspect(work) } else { (work(vm), None) }
        };
        if any_is(&self.classes, Status::New) { self.as_if_initialized(vm, presumed, look) } else { look(vm) }
    }

    /// A class whose initialiser draws or ends the program stays uninitialised, so what needs it is `presumed`, or
    /// else undefined.
    #[cold]
    fn as_if_initialized<T>(
        &self,
        vm: &mut Vm,
        presumed: Option<T>,
        look: impl Fn(&mut Vm) -> Evaluated<T>,
    ) -> Evaluated<T> {
        let cannot_be_tried = |stop: &Stop| is_draw(stop) || matches!(stop, Stop::Exit(_));
        let (mut skipped, mut awaits_draw): (Vec<&Class>, _) = (Vec::new(), false);
        loop {
            let attempt = |vm: &mut Vm| {
                for &class in self.classes.iter().filter(|class| !skipped.contains(class)) {
                    if let Err(Trap::Stop(stop)) = vm.initialize_now(class) {
                        return Err((class, stop));
                    }
                }
                Ok(look(vm))
            };
            match vm.inspect(attempt).0 {
                Ok((Err(Fault::Stop(stop)), _)) if !skipped.is_empty() && cannot_be_tried(&stop) => {
                    return (presumed.filter(|_| awaits_draw).ok_or(Fault::Undefined), None);
                }
                Ok((Err(Fault::Undefined), effect)) if awaits_draw => {
                    return (presumed.ok_or(Fault::Undefined), effect);
                }
                Ok(evaluated) => return evaluated,
                Err((class, stop)) if cannot_be_tried(&stop) => {
                    skipped.push(class);
                    awaits_draw |= is_draw(&stop);
                }
                Err((_, stop)) => return (Err(Fault::Stop(stop)), None),
            }
        }
    }
}

#[inline]
fn any_is(classes: &[&Class], status: Status) -> bool {
    classes.iter().any(|class| class.status.get() == status)
}

fn is_draw(stop: &Stop) -> bool {
    matches!(stop, Stop::Unsupported(what) if what.starts_with(NESTED_DRAW))
}

/// `None` if the value is undefined. `text` names the term in an error.
#[inline]
pub fn to_outcome<T>(outcome: Result<T, Fault>, text: &str) -> Result<Option<T>, Stop> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Undefined) => Ok(None),
        Err(Fault::IllTyped(cause)) => Err(unusable(text, &cause, "correct it, or move it into a static method")),
        Err(Fault::Stop(stop)) if is_draw(&stop) => Err(unusable(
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
