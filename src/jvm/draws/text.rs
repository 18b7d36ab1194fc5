//! Decides which calls of the library leave the text of a lazy value deferred. `surely.vm.Text` has the recipes.
//!
//! Any access to a field of a deferred string or builder works its text out first, so a method that is not listed here
//! sees what it would see with concrete draws. A method is listed only if its result and its effects are those of the
//! library's code for every value of the draws. Where a property watches a call that the library's code could make, the
//! watcher forbids taking the method over: see [`Takeover`](crate::jvm::probes::Takeover).

use super::step::Position;
use crate::jvm::class::Method;
use crate::jvm::heap::Ref;
use crate::jvm::lower::TEXT;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const STRING: &str = "java/lang/String";
const CONSOLE: &str = "surely/vm/Console";

/// The classes whose text can be deferred. Their objects never change.
const IMMUTABLE: [&str; 6] =
    ["java/lang/Integer", "java/lang/Long", "java/lang/Float", "java/lang/Double", "java/util/UUID", STRING];

impl Vm {
    /// Whether an object is a boxed number, a UUID or a string that depends on a draw.
    pub(in crate::jvm) fn shows_draw(&self, object: Ref) -> bool {
        self.state.draws.is_in(object) && IMMUTABLE.contains(&self.class_of(object).name())
    }

    /// Takes over a method that is being entered if it makes or reads text that can stay deferred. Gives its result if
    /// that is known at once.
    pub(super) fn intercept_text(&mut self, method: &'static Method) -> Result<Option<u64>> {
        let (name, descriptor, draws) = (method.name(), &*method.def.descriptor, &self.state.draws);
        let is_lazy = |slot: u16| draws.is_lazy(self.operand(slot));
        let is_deferred = |slot: u16| draws.is_deferred(self.object(slot));
        match (method.class.name(), name) {
            ("java/lang/Integer" | "java/lang/Long" | "java/lang/Float" | "java/lang/Double", "toString")
                if method.is_static() && is_lazy(0) =>
            {
                self.hand_over(method)
            }
            ("java/util/UUID", "toString") if draws.is_in(self.object(0)) => self.hand_over(method),
            ("java/lang/StringBuilder", "toString") if is_deferred(0) => self.hand_over(method),
            ("java/lang/StringBuilder", "append") => {
                let piece_is_lazy = match descriptor.as_bytes().get(1) {
                    Some(b'L') => descriptor.starts_with("(Ljava/lang/String;)") && is_deferred(1),
                    _ => is_lazy(1),
                };
                if piece_is_lazy || is_deferred(0) { self.hand_over(method) } else { Ok(None) }
            }
            (STRING, "concat" | "equals") if is_deferred(0) || is_deferred(1) => {
                let [this, other] = [0, 1].map(|slot| self.object(slot));
                let is_string = !other.is_null() && self.class_of(other).name() == STRING;
                if is_string && (name == "concat" || this != other) { self.hand_over(method) } else { Ok(None) }
            }
            (STRING, "trim" | "strip" | "isBlank") if is_deferred(0) => self.hand_over(method),
            // Deferred text is never empty.
            (STRING, "isEmpty") if is_deferred(0) => Ok(Some(0)),
            (STRING, "length") if is_deferred(0) && self.caller_only_compares_with_zero() => Ok(Some(1)),
            (STRING, "format" | "formatted") => self.defer_formatting(method),
            (CONSOLE, "format") if descriptor.starts_with("(Ljava/util/Locale;") => {
                let stream = self.field(self.object(0), "descriptor")? as i32;
                if self.is_read(stream) { Ok(None) } else { self.defer_formatting(method) }
            }
            ("java/io/Writer", "write") if descriptor == "(Ljava/lang/String;)V" && is_deferred(1) => {
                if self.is_logging_unread() {
                    let stand_in = self.intern_text("?")?;
                    self.set_operand(1, stand_in.into());
                }
                Ok(None)
            }
            ("surely/Surely", "event") => self.work_out_text(self.object(0)).map(|()| None),
            _ => Ok(None),
        }
    }

    /// If an object's text has been deferred, has it worked out and the operation run again.
    #[inline]
    pub(super) fn work_out_text(&mut self, object: Ref) -> Result<()> {
        if !self.state.draws.is_deferred(object) {
            return Ok(());
        }
        let method = self.method(TEXT, "workOut", "(Ljava/lang/Object;)V")?;
        self.push_call(method, &[object.into()])?;
        Err(Trap::Resume)
    }

    /// Hands over a method whose last argument lists the values to format, if one of them is lazy.
    fn defer_formatting(&mut self, method: &'static Method) -> Result<Option<u64>> {
        let values = self.elements(self.object(method.argument_kinds().count() as u16 - 1));
        if values.iter().any(|&value| self.shows_draw(Ref(value))) { self.hand_over(method) } else { Ok(None) }
    }

    /// Replaces a method by its namesake in the class that defers text, if it has one.
    fn hand_over(&mut self, method: &'static Method) -> Result<Option<u64>> {
        let receiver = (!method.is_static()).then(|| method.class.descriptor().replace(CONSOLE, "java/io/PrintStream"));
        let parameters = method.def.descriptor.split_inclusive(')').next().unwrap_or_default();
        let wanted = format!("({}{}", receiver.unwrap_or_default(), &parameters[1..]);
        let class = self.class(TEXT)?;
        self.initialize_now(class)?;
        match class.methods().iter().find(|it| it.name() == method.name() && it.def.descriptor.starts_with(&wanted)) {
            Some(target) => Err(self.tail_call(target, &[])),
            None => Ok(None),
        }
    }

    /// The method that has called the running one, and the call. `None` if the call came from Rust.
    fn caller(&self) -> Option<(&'static Method, Position)> {
        let [.., caller, _] = self.thread.stack.frames().get(self.thread.stack.floor..)? else { return None };
        caller.position().map(|(lowered, op)| (caller.method, Position { lowered, op }))
    }

    /// Whether all positive results of the running method lead its caller to the same state.
    fn caller_only_compares_with_zero(&self) -> bool {
        self.caller().is_some_and(|(_, call)| call.branch_on_sign().is_some())
    }

    /// Whether the running method is one with which a handler of `java.util.logging` writes to a standard stream that
    /// nobody reads. The handler has made its writer itself and shows it to no one, and the library's encoders replace
    /// what they cannot encode, so the characters decide nothing but the bytes that are discarded.
    fn is_logging_unread(&self) -> bool {
        let field = |object: Ref, name: &str| self.reference_field(object, name).ok()?.non_null();
        let is_unread = || {
            let encoder = field(self.object(0), "se")?;
            let (stream, charset) = (field(encoder, "out")?, field(encoder, "encoder")?);
            let descriptor = self.field(stream, "descriptor").ok()? as i32;
            let is_console = self.class_of(stream).name() == CONSOLE;
            Some(is_console && !self.is_read(descriptor) && !self.class_of(charset).is_user())
        };
        self.caller().is_some_and(|(method, _)| method.class.name() == "java/util/logging/StreamHandler")
            && is_unread() == Some(true)
    }
}
