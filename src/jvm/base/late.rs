//! Initialises library classes in the base after boot, as if they had been initialised before the program began.
//!
//! An initialiser sees none of the running state's changes, so its result is the same in every branch.

use super::journal::Addition;
use crate::jvm::class::{Class, Status};
use crate::jvm::heap::{CLASS_WORD, Change, HOLDER};
use crate::jvm::housekeeping::Role;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

pub const EARLY_INITIALIZERS: &str =
    "Library classes are initialised as if before main, so their initialisers see no later setting.";

impl Vm {
    /// Initialises a class that the running state needs. Other machines do so when they next restore a state.
    pub(in crate::jvm) fn initialize_in_base(&mut self, class: &'static Class) -> Result<()> {
        self.base.record(|| Addition::Initialization(class.name().into()));
        let written = self.heap.changes().iter().map(|change| (*change, self.heap.word(change.object, change.offset)));
        let written: Vec<(Change, u32)> = written.collect();
        let changes: Vec<_> = self.all_changes().collect();
        let revisions = |vm: &Self| changes.iter().map(|it| vm.base.revision(it.object, it.offset)).sum::<u32>();
        let before = revisions(self);

        if changes.iter().any(|&it| self.heap.word(it.object, it.offset) != it.before && self.changes_library(it)) {
            self.assume(EARLY_INITIALIZERS);
        }
        self.heap.undo();
        self.catch_up();
        for &(change, value) in &written {
            self.heap.set_word(change.object, change.offset, value);
        }
        if class.status.get() == Status::New {
            return Err(Trap::unsupported(format!("the initialisation of {}", class.java_name())));
        }
        if revisions(self) == before && !self.has_rival_string() { Ok(()) } else { Err(Stop::Stale.into()) }
    }

    /// Carries out what other machines have added to the journal. The heap's log must be empty.
    #[inline]
    pub(in crate::jvm) fn catch_up(&mut self) {
        if self.base.journal.as_ref().is_some_and(|journal| journal.length() > self.base.caught_up) {
            self.without_background(Self::follow_journal);
        }
    }

    #[cold]
    fn follow_journal(&mut self) {
        while let Some(addition) = self.base.journal.as_ref().and_then(|journal| journal.get(self.base.caught_up)) {
            self.base.caught_up += 1;
            self.carry_out(addition);
            self.name_new_classes();
        }
    }

    /// A failure needs no handling: a snapshot that depends on the addition is found to be stale.
    fn carry_out(&mut self, addition: Addition) -> Option<()> {
        match addition {
            Addition::String(units) => self.shared_string(&units, true).ok().map(drop),
            Addition::Literal(units) => self.shared_string(&units, false).ok().map(drop),
            Addition::Class(name) => self.classes.load(&name, &mut self.heap).ok().map(drop),
            Addition::Definition(blueprint) => self.classes.rebuild(&blueprint, &mut self.heap).map(drop),
            Addition::Singleton(name) => {
                let class = self.classes.load(&name, &mut self.heap).ok()?;
                self.shared_instance(class).ok().map(drop)
            }
            Addition::Initialization(name) => {
                let class = self.classes.load(&name, &mut self.heap).ok()?;
                (class.status.get() == Status::New && !class.per_state).then(|| self.run_initializer_in_base(class))
            }
        }
    }

    fn run_initializer_in_base(&mut self, class: &'static Class) {
        self.name_new_objects();
        self.packing.epoch += 1;
        let parked = self.heap.enter_base();
        let monitors = std::mem::take(&mut self.thread.monitors);
        let draws = std::mem::take(&mut self.state.draws);
        let threads = std::mem::take(&mut self.state.threads);
        let outcome = self.with_spare_room(|vm| vm.initialize_now(class));
        (self.state.draws, self.state.threads) = (draws, threads);
        self.name_new_objects();
        if let Err(Trap::Stop(stop)) = outcome {
            let reason = match stop {
                Stop::Unsupported(reason) | Stop::Invalid(reason) => reason,
                _ => format!("the initialisation of {}", class.java_name()).into(),
            };
            for (class, _) in std::mem::take(&mut self.base.running) {
                class.status.set(Status::Blocked);
                self.base.blocked.insert(class.id, reason.clone());
            }
        }
        self.base.stretches.push((self.heap.top, Role::State));
        for Change { object, offset, before } in self.heap.take_changes() {
            // Static fields and memos are independent of each other, whereas the other fields of an object may not be.
            let is_static = self.heap.word(object, CLASS_WORD) & HOLDER != 0;
            let layout = &self.class_of(object).instance;
            let part = (is_static || layout.object_memos.contains(&offset)).then_some(offset);
            if !layout.memos.contains(&offset) && self.heap.word(object, offset) != before {
                *self.base.revisions.entry((object, part)).or_default() += 1;
            }
        }
        self.thread.monitors = monitors;
        self.heap.leave_base(Some(parked));
    }
}
