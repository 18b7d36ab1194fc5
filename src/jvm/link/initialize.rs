//! Class initialisation.
//!
//! A class of the program is initialised in each state, by frames on the ordinary stack, so its initialiser may draw. A
//! library class is initialised once, in the base, when states are shared.

use crate::jvm::class::{Class, Method, Status};
use crate::jvm::classfile::{Constant, flags};
use crate::jvm::heap::FIRST_FIELD;
use crate::jvm::lower::{INITIALIZER, constant_bits, width};
use crate::jvm::threads::Location;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

impl Class {
    #[inline]
    pub fn is_usable(&self) -> bool {
        matches!(self.status.get(), Status::Running | Status::Done)
    }

    pub fn initializer(&self) -> Option<&Method> {
        self.declared_method("<clinit>", "()V")
    }

    /// The classes that are initialised before this one.
    pub fn prerequisites(&'static self) -> Vec<&'static Class> {
        let mut interfaces = Vec::new();
        if !self.is_interface() {
            self.collect_interfaces(&mut interfaces);
        }
        let has_defaults =
            |class: &&Class| class.methods().iter().any(|method| !method.has(flags::ABSTRACT | flags::STATIC));
        self.parent.into_iter().chain(interfaces.into_iter().filter(has_defaults)).collect()
    }
}

impl Vm {
    /// Makes a class usable, or pushes the frame that will and returns [`Trap::Resume`]. The current operation then runs
    /// again, so a native must call this before it has any effect.
    pub fn initialize(&mut self, class: &'static Class) -> Result<()> {
        if self.is_interleaved() {
            // The library's initialisers are one step in a search, where they run in the base, and so in a single run.
            if !class.per_state && !self.shares_states() && class.status.get() == Status::New {
                return self.initialize_now(class).inspect(|()| self.share_roots());
            }
            self.await_initialization(class)?;
        }
        if self.begin_initialization(class)? {
            return Ok(());
        }
        self.push_call(self.known.initialize, &[class.mirror().into()])?;
        Err(Trap::Resume)
    }

    /// Makes a class usable before returning. Its initialiser cannot draw.
    pub fn initialize_now(&mut self, class: &'static Class) -> Result<()> {
        if !self.begin_initialization(class)? {
            self.call(self.known.initialize, &[class.mirror().into()])?;
        }
        Ok(())
    }

    /// Tells whether the class is usable without running its initialiser here.
    fn begin_initialization(&mut self, class: &'static Class) -> Result<bool> {
        match class.status.get() {
            Status::Running | Status::Done => return Ok(true),
            Status::Failed => {
                let message = format!("Could not initialize class {}", class.java_name());
                let trap = self.exception("java/lang/NoClassDefFoundError", &message);
                if let Trap::Throw(error) = trap {
                    let (descriptor, arguments) =
                        ("(Ljava/lang/Throwable;Ljava/lang/Class;)V", [error, class.mirror()]);
                    self.with_spare_room(|vm| {
                        vm.call_named(INITIALIZER, "explain", descriptor, &arguments.map(u64::from))
                    })?;
                }
                return Err(trap);
            }
            Status::Blocked => return Err(self.base.why_blocked(class)),
            Status::New => {}
        }
        if class.per_state {
            if self.heap.is_in_base() {
                return Err(Trap::unsupported(format!("a library initialiser that uses {}", class.java_name())));
            }
            self.reset_statics(class)?;
            let position = self.state.classes.partition_point(|other| other.key < class.key);
            self.state.classes.insert(position, class);
        } else if class.initializer().is_none()
            && class.prerequisites().iter().all(|class| class.status.get() == Status::Done)
        {
            self.reset_statics(class)?;
            self.share_constants(class);
            class.status.set(Status::Done);
            return Ok(true);
        } else if self.shares_states() && !self.heap.is_in_base() {
            self.initialize_in_base(class)?;
            return self.begin_initialization(class);
        } else {
            self.reset_statics(class)?;
            self.initialization_begins(class);
        }
        class.status.set(Status::Running);
        Ok(false)
    }

    pub(in crate::jvm) fn end_initialization(&mut self, class: &'static Class, status: Status) {
        class.status.set(status);
        if self.is_interleaved() && class.per_state {
            self.let_others_on(Location::end(class.mirror()));
        }
        if !class.per_state {
            self.initialization_ends(class);
        }
    }

    /// Gives the static fields the values that they have before the initialiser runs.
    fn reset_statics(&mut self, class: &'static Class) -> Result<()> {
        if class.per_state {
            self.heap.words_unlogged(class.holder, FIRST_FIELD..class.statics.words).fill(0);
        }
        for field in class.fields().iter().filter(|field| field.is_static()) {
            let bits = match &field.def.constant {
                Some(Constant::String(text)) if class.is_program() && !class.per_state => {
                    self.shared_string(text, false)?.into()
                }
                Some(Constant::String(text)) if class.per_state => self.unpooled_string(text)?.into(),
                Some(Constant::String(text)) => self.shared_string(text, true)?.into(),
                Some(constant) => constant_bits(constant).unwrap_or(0),
                None => continue,
            };
            for half in 0..u32::from(width(field.storage.kind())) {
                self.heap.set_unlogged(class.holder, field.offset + half, (bits >> (32 * half)) as u32);
            }
        }
        Ok(())
    }
}
