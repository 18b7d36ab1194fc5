//! The objects and classes that all states share.
//!
//! Boot is deterministic, so what it makes is *sealed*: addresses and class ids mean the same in every machine. What
//! comes later does so in an order that depends on the search, so a snapshot names it by [`Key`].

mod journal;
mod late;
mod names;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::journal::Addition;
pub use self::journal::Journal;
use super::class::{Class, ClassId, Key};
use super::heap::Ref;
use super::housekeeping;
use super::trap::{Result, Trap};
use super::vm::Vm;

/// What an interned string takes in the heap, the tables and the journal, besides its characters.
const STRING_OVERHEAD: u64 = 320;
/// The library's own strings always fit.
const LEAST_STRING_BYTES: u64 = 24 << 20;

pub struct Base {
    /// The end of the sealed objects, and the number of sealed classes. Everything is sealed during boot.
    pub sealed_top: u32,
    pub sealed_classes: u32,
    /// Present if the machine's states are packed and shared.
    journal: Option<Arc<Journal>>,
    /// How much of the journal this machine has carried out.
    caught_up: usize,
    strings: FxHashMap<Box<[u16]>, Ref>,
    /// About how much memory the interned strings take, which is never freed.
    string_bytes: u64,
    singletons: FxHashMap<ClassId, Ref>,
    names: names::Names,
    /// The library classes whose initialisers are running, outermost first, each with the number of its named objects.
    running: Vec<(&'static Class, u32)>,
    /// Ascending addresses, each with whether the objects from there on belong to a cache.
    stretches: Vec<(u32, bool)>,
    blocked: FxHashMap<ClassId, Box<str>>,
    /// How often late initialisers have changed each older object.
    revisions: FxHashMap<Ref, u32>,
}

impl Base {
    pub fn new() -> Self {
        Self {
            sealed_top: u32::MAX,
            sealed_classes: u32::MAX,
            journal: None,
            caught_up: 0,
            strings: FxHashMap::default(),
            string_bytes: 0,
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

    pub fn revision(&self, object: Ref) -> u32 {
        self.revisions.get(&object).copied().unwrap_or(0)
    }

    /// Whether the initialiser of a class that holds only caches made the object.
    pub fn is_cache(&self, object: Ref) -> bool {
        let stretches = self.stretches.partition_point(|stretch| stretch.0 <= object.0);
        stretches.checked_sub(1).is_some_and(|last| self.stretches[last].1)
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

    pub fn intern(&mut self, units: &[u16]) -> Result<Ref> {
        if let Some(&string) = self.base.strings.get(units) {
            return Ok(string);
        }
        self.base.string_bytes += STRING_OVERHEAD + 8 * units.len() as u64;
        if self.base.string_bytes > self.settings.heap_bytes.max(LEAST_STRING_BYTES) {
            return Err(Trap::unsupported("more interned strings than fit in memory (a larger --memory allows more)"));
        }
        let (string, value) = self.new_shared_string(units)?;
        self.base.strings.insert(units.into(), string);
        if self.shares_states() {
            let key = Key::of(bytemuck::cast_slice(units));
            self.base.names.add(string, key.derive(b"string"));
            self.base.names.add(value, key.derive(b"value"));
            self.base.record(|| Addition::String(units.into()));
        }
        Ok(string)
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
            let caches = self.base.running.last().is_some_and(|running| housekeeping::holds_caches(running.0.name()));
            self.base.stretches.push((self.heap.top, caches));
        }
    }
}
