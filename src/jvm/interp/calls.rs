//! Calls that Rust makes into Java.
//!
//! Such a call nests on Rust's stack, so it cannot draw, and no state is packed until it returns. Each argument is one
//! `u64`, however many slots it takes.

use crate::jvm::class::{Class, Method};
use crate::jvm::heap::Ref;
use crate::jvm::lower::width;
use crate::jvm::stack::Frame;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

/// Calls from Rust nest on the host's stack, so their depth is bounded separately.
const MAX_NESTING: u32 = 48;
/// How the reason starts when a call from Rust wants to draw.
pub const NESTED_DRAW: &str = "a random draw inside";

impl Vm {
    /// Whether a call from Rust is under way. Nothing moves or is packed until it returns.
    pub fn is_nested(&self) -> bool {
        self.thread.nesting > 0
    }

    /// Runs a method to its end, without initialising its class. It cannot draw, and probes do not stop it; code of the
    /// program should be reached by [`Self::tail_call`] or from an overlay instead.
    pub fn call(&mut self, method: &'static Method, arguments: &[u64]) -> Result<u64> {
        if self.thread.nesting >= MAX_NESTING {
            return Err(Trap::unsupported("deeply nested calls between the library and the machine"));
        }
        let depth = self.thread.stack.frames.len();
        self.push_call(method, arguments)?;
        let floor = std::mem::replace(&mut self.thread.stack.floor, depth);
        let fuel = self.fuel.clone();
        self.thread.nesting += 1;
        let result = self.run_to_floor();
        self.thread.nesting -= 1;
        self.fuel = fuel;
        if self.heap.top > self.heap.soft_limit {
            self.fuel.request_poll();
        }
        self.thread.stack.floor = floor;
        self.thread.stack.frames.truncate(depth);
        match result {
            Ok(value) => self.require_plain(value),
            Err(Trap::Stop(Stop::Choice)) if !self.state.draws.wants_split() => {
                Err(Trap::unsupported(format!("{NESTED_DRAW} {method}")))
            }
            result => result,
        }
    }

    /// Initialises a class and calls a method that it declares or inherits, without virtual dispatch.
    pub fn call_named(&mut self, class: &str, name: &str, descriptor: &str, arguments: &[u64]) -> Result<u64> {
        let method = self.method(class, name, descriptor)?;
        self.initialize_now(method.class)?;
        self.call(method, arguments)
    }

    /// Makes an object with the constructor of this descriptor.
    pub fn construct(&mut self, class: &str, descriptor: &str, arguments: &[u64]) -> Result<Ref> {
        let constructor = self.method(class, "<init>", descriptor)?;
        self.initialize_now(constructor.class)?;
        let object = self.new_object(constructor.class)?;
        self.call(constructor, &[&[object.into()], arguments].concat())?;
        Ok(object)
    }

    /// Replaces the running native by a call, whose result becomes the native's. The native must return this trap.
    pub fn tail_call(&mut self, method: &'static Method, arguments: &[u64]) -> Trap {
        if let Some(frame) = self.thread.stack.frames.last_mut() {
            (frame.method, frame.ip) = (method, method.entry.get());
            let frame = *frame;
            self.pass(&frame, arguments);
        }
        Trap::Resume
    }

    /// Returns from the running native, so that it can stop the machine without being run again.
    pub fn return_early(&mut self, result: u64) {
        self.thread.stack.frames.pop();
        self.complete_operation(result);
    }

    /// Replaces the running native by the Java body that it stands in for. The native must return this trap.
    pub fn run_original(&mut self) -> Trap {
        let Some(frame) = self.thread.stack.frames.last_mut() else { return Trap::Resume };
        match frame.method.original {
            Some(index) => {
                let original = &frame.method.class.methods()[index as usize];
                (frame.method, frame.ip) = (original, original.entry.get());
                Trap::Resume
            }
            None => Trap::unsupported(format!("this use of {}", frame.method)),
        }
    }

    pub fn push_call(&mut self, method: &'static Method, arguments: &[u64]) -> Result<()> {
        let frame = self.thread.stack.push(method).ok_or_else(|| self.stack_overflow())?;
        self.pass(&frame, arguments);
        Ok(())
    }

    fn pass(&mut self, frame: &Frame, arguments: &[u64]) {
        let mut slot = 0;
        for (kind, &value) in frame.method.argument_kinds().zip(arguments) {
            self.thread.stack.set_slot(frame, slot, value);
            slot += width(kind);
        }
    }

    /// The method that an instance of `class` runs for `resolved`.
    pub fn select(&mut self, class: &'static Class, resolved: &'static Method) -> Result<&'static Method> {
        const INCOMPATIBLE: &str = "java/lang/IncompatibleClassChangeError";
        if let Some(target) = self.selections.get(class.id, resolved) {
            return Ok(target);
        }
        if !class.is_subtype_of(resolved.class) {
            let (class, interface) = (class.java_name(), resolved.class.java_name());
            return Err(self.exception(
                INCOMPATIBLE,
                &format!("Class {class} does not implement the requested interface {interface}"),
            ));
        }
        let conflict = || format!("Conflicting default methods for {resolved}");
        let target = class.select(resolved).ok_or_else(|| self.exception(INCOMPATIBLE, &conflict()))?;
        self.selections.insert(class.id, resolved, target);
        Ok(target)
    }
}
