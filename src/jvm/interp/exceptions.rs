//! Makes the exceptions that the machine itself throws, with HotSpot's messages, and finds handlers.
//!
//! Making an exception may use spare stack and heap, so it works even when the program has used up both.

use crate::jvm::class::Class;
use crate::jvm::heap::Ref;
use crate::jvm::stack::{MAX_DEPTH, SPARE_DEPTH};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

impl Vm {
    /// A new exception of this class, ready to be thrown, or whatever kept it from being made.
    #[cold]
    pub fn exception(&mut self, class: &str, message: &str) -> Trap {
        self.with_spare_room(|vm| {
            let message = vm.new_string(message)?;
            vm.construct(class, "(Ljava/lang/String;)V", &[message.into()])
        })
        .map_or_else(|trap| trap, Trap::Throw)
    }

    #[cold]
    pub fn exception_without_message(&mut self, class: &str) -> Trap {
        self.with_spare_room(|vm| vm.construct(class, "()V", &[])).map_or_else(|trap| trap, Trap::Throw)
    }

    /// Lets `work` run even if the program has used up its stack or its heap.
    pub(in crate::jvm) fn with_spare_room<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let max_depth = std::mem::replace(&mut self.thread.stack.max_depth, MAX_DEPTH + SPARE_DEPTH);
        let result = work(self);
        self.thread.stack.max_depth = max_depth;
        result
    }

    pub(in crate::jvm) fn has_spare_room(&self) -> bool {
        self.thread.stack.max_depth > MAX_DEPTH
    }

    pub fn null_pointer(&mut self) -> Trap {
        self.exception_without_message("java/lang/NullPointerException")
    }

    /// Throws `NullPointerException` for null.
    #[inline]
    pub fn non_null(&mut self, object: Ref) -> Result<Ref> {
        object.non_null().ok_or_else(|| self.null_pointer())
    }

    pub fn out_of_bounds(&mut self, array: Ref, index: i32) -> Trap {
        if array.is_null() {
            return self.null_pointer();
        }
        let message = format!("Index {index} out of bounds for length {}", self.heap.length(array));
        self.exception("java/lang/ArrayIndexOutOfBoundsException", &message)
    }

    pub(in crate::jvm) fn stack_overflow(&mut self) -> Trap {
        if self.has_spare_room() {
            return Trap::unsupported("a stack overflow inside the machine's own work");
        }
        self.assume("The stack overflows at a depth of 32,768 calls.");
        self.exception_without_message("java/lang/StackOverflowError")
    }

    pub fn bad_cast(&mut self, from: &Class, to: &Class) -> Trap {
        let home = |class: &Class| match &class.module {
            Some(module) => format!("module {module} of loader 'bootstrap'"),
            None => match self.own_loader(class).and_then(|loader| self.reference_field(loader, "nameAndId").ok()) {
                Some(name) => format!("unnamed module of loader {}", self.string_text(name)),
                None => "unnamed module of loader 'app'".to_owned(),
            },
        };
        let (from_name, to_name) = (from.java_name(), to.java_name());
        let homes = if from.module == to.module && from.loader() == to.loader() {
            format!("{from_name} and {to_name} are in {}", home(from))
        } else {
            format!("{from_name} is in {}; {to_name} is in {}", home(from), home(to))
        };
        self.exception(
            "java/lang/ClassCastException",
            &format!("class {from_name} cannot be cast to class {to_name} ({homes})"),
        )
    }

    /// Pops frames until one handles the exception. Gives it back if none above the floor does.
    pub(super) fn unwind(&mut self, exception: Ref) -> Result<()> {
        // Handlers can form a cycle with no tick in it.
        self.check_stop_flag()?;
        let class = self.class_of(exception);
        while let Some(&frame) = self.thread.stack.frames.get(self.thread.stack.floor..).and_then(<[_]>::last) {
            let catches = |name: &str| self.catches(frame.method.class, name, class);
            if let Some((lowered, op)) = frame.position()
                && let Some(handler) =
                    lowered.handlers_at(op).find(|handler| handler.catches.as_deref().is_none_or(catches))
            {
                self.thread.stack.set_slot(&frame, lowered.code.max_locals, exception.into());
                self.jump(lowered.start_of(handler.target));
                return Ok(());
            }
            if let Some(monitor) = self.is_interleaved().then(|| self.monitor_of(&frame)).flatten() {
                self.leave_monitor(monitor);
            }
            self.thread.stack.frames.pop();
        }
        Err(Trap::Throw(exception))
    }
}
