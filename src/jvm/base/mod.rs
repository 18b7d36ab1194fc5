//! The objects and classes that all states share.
//!
//! Boot is deterministic, so what it makes is *sealed*: addresses and class ids mean the same in every machine. What
//! comes later does so in an order that depends on the search, so a snapshot names it by [`Key`].

mod journal;
mod late;
mod names;
mod strings;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::journal::Addition;
pub use self::journal::Journal;
pub use self::late::EARLY_INITIALIZERS;
use super::class::{Class, ClassId};
use super::heap::{BASE, Ref};
use super::housekeeping::Role;
use super::state::OwnStrings;
use super::trap::{Result, Trap};
use super::vm::Vm;

pub struct Base {
    /// The end of the sealed objects, and the number of sealed classes. Everything is sealed during boot.
    pub sealed_top: u32,
    pub sealed_classes: u32,
    /// Present if the machine's states are packed and shared.
    journal: Option<Arc<Journal>>,
    /// How much of the journal this machine has carried out.
    caught_up: usize,
    strings: strings::Strings,
    pub own_strings: OwnStrings,
    singletons: FxHashMap<ClassId, Ref>,
    names: names::Names,
    /// The library classes whose initialisers are running, outermost first, each with the number of its named objects.
    running: Vec<(&'static Class, u32)>,
    /// Ascending addresses, each with the role of the objects from there on.
    stretches: Vec<(u32, Role)>,
    blocked: FxHashMap<ClassId, Box<str>>,
    /// How often late initialisers have changed each older object, or one word of it that is independent of the others.
    revisions: FxHashMap<(Ref, Option<u32>), u32>,
}

impl Base {
    pub fn new() -> Self {
        Self {
            sealed_top: u32::MAX,
            sealed_classes: u32::MAX,
            journal: None,
            caught_up: 0,
            strings: strings::Strings::default(),
            own_strings: OwnStrings::default(),
            singletons: FxHashMap::default(),
            names: names::Names::default(),
            running: Vec::new(),
            stretches: Vec::new(),
            blocked: FxHashMap::default(),
            revisions: FxHashMap::default(),
        }
    }

    pub fn why_blocked(&self, class: &Class) -> Trap {
        Trap::unsupported(self.blocked.get(&class.id).cloned().unwrap_or_else(|| class.java_name().into()))
    }

    /// Grows whenever a late initialiser does something that a state's change to this word could clash with.
    #[inline]
    pub fn revision(&self, object: Ref, offset: u32) -> u32 {
        if object.0 >= BASE.end {
            return 0;
        }
        [None, Some(offset)].into_iter().filter_map(|part| self.revisions.get(&(object, part))).sum()
    }

    /// The role of the class whose initialiser made an object of the base.
    pub fn role(&self, object: Ref) -> Role {
        let stretches = self.stretches.partition_point(|stretch| stretch.0 <= object.0);
        stretches.checked_sub(1).map_or(Role::State, |last| self.stretches[last].1)
    }

    fn record(&self, addition: impl FnOnce() -> Addition) {
        if let Some(journal) = &self.journal {
            journal.record(addition());
        }
    }
}

impl Vm {
    /// Whether states are packed and shared, as opposed to the program being run once.
    #[inline]
    pub fn shares_states(&self) -> bool {
        self.base.journal.is_some()
    }

    /// With a journal, library classes go on being initialised in the base.
    pub(super) fn seal_base(&mut self, journal: Option<Arc<Journal>>) {
        self.base.sealed_top = self.heap.top;
        self.base.sealed_classes = self.classes.all().len() as u32;
        self.base.names.start(self.base.sealed_top, self.base.sealed_classes);
        self.base.journal = journal;
        self.heap.take_changes();
        self.heap.leave_base(None);
    }

    /// Has other machines set the constants of a class without an initialiser, which this one has just done. A state
    /// that has seen the class initialised reads them through reflection without a further check.
    pub(super) fn share_constants(&self, class: &Class) {
        if class.fields().iter().any(|field| field.def.constant.is_some()) {
            self.base.record(|| Addition::Initialization(class.name().into()));
        }
    }

    /// The one shared instance of a class that has no fields.
    pub fn singleton(&mut self, class: &'static Class) -> Result<Ref> {
        self.initialize(class)?;
        self.shared_instance(class)
    }

    fn shared_instance(&mut self, class: &'static Class) -> Result<Ref> {
        if let Some(&object) = self.base.singletons.get(&class.id) {
            return Ok(object);
        }
        let object = self.allocate_shared(class, class.instance.words.into())?;
        self.base.singletons.insert(class.id, object);
        self.base.names.add(object, class.key.derive(b"instance"));
        self.base.record(|| Addition::Singleton(class.name().into()));
        Ok(object)
    }

    pub(super) fn initialization_begins(&mut self, class: &'static Class) {
        self.switch_initializer(|running| running.push((class, 0)));
    }

    pub(super) fn initialization_ends(&mut self, class: &'static Class) {
        self.switch_initializer(|running| running.retain(|other| other.0 != class));
    }

    /// Credits the newest objects to the running initialiser, and later ones to the one that `change` leaves running.
    fn switch_initializer(&mut self, change: impl FnOnce(&mut Vec<(&'static Class, u32)>)) {
        if self.heap.is_in_base() {
            self.name_new_objects();
            change(&mut self.base.running);
            let role = self.base.running.last().map_or(Role::State, |running| running.0.statics.role);
            self.base.stretches.push((self.heap.top, role));
        }
    }
}
