//! The strings of the base: literals, and the names that the machine and the library intern.
//!
//! The base has one string for each text. It is *pooled* if every state counts it as interned. The string of a noted
//! literal is not: each state knows whether it has used that literal (see `state/interned.rs`).

use rustc_hash::{FxHashMap, FxHashSet};

use super::Base;
use super::journal::Addition;
use crate::jvm::class::{Class, Key};
use crate::jvm::classfile::{ClassDef, Name};
use crate::jvm::heap::Ref;
use crate::jvm::lower::{Op, Slots};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// What a string takes in the heap, the tables and the journal, besides its characters.
const STRING_OVERHEAD: u64 = 320;
/// The library's own strings always fit.
const LEAST_STRING_BYTES: u64 = 24 << 20;

#[derive(Default)]
pub struct Strings {
    /// Each string, and whether it is pooled.
    by_text: FxHashMap<Box<[u16]>, (Ref, bool)>,
    /// The strings that late initialisers have used, and may have stored in the base.
    in_initializers: FxHashSet<Ref>,
    /// About how much memory the strings take, which is never freed.
    bytes: u64,
    /// Whether the part of the main class's package that it refers to calls `intern`, once that has been asked.
    main_package_interns: Option<bool>,
}

impl Base {
    pub fn pooled_string(&self, units: &[u16]) -> Option<Ref> {
        self.strings.by_text.get(units).filter(|entry| entry.1).map(|entry| entry.0)
    }

    /// Whether a late initialiser has used the base's string with these characters.
    pub fn is_used_by_initializer(&self, units: &[u16]) -> bool {
        self.pooled_string(units).is_some_and(|string| self.strings.in_initializers.contains(&string))
    }
}

fn calls_intern(def: &ClassDef) -> bool {
    def.details.mentions(|name| name == b"intern")
}

impl Vm {
    /// The interned string with these characters in the current state. A new one is pooled in the base.
    pub fn intern(&mut self, units: &[u16]) -> Result<Ref> {
        self.own_string(units).map_or_else(|| self.shared_string(units, true), Ok)
    }

    /// Like [`Self::intern`], for an observer: it changes nothing that a later `intern` of the program gives.
    pub fn unpooled_string(&mut self, units: &[u16]) -> Result<Ref> {
        self.own_string(units).map_or_else(|| self.shared_string(units, self.heap.is_in_base()), Ok)
    }

    /// The base's string with these characters, whatever the current state has interned.
    pub(in crate::jvm) fn shared_string(&mut self, units: &[u16], pools: bool) -> Result<Ref> {
        let known = self.base.strings.by_text.get(units).copied();
        let string = known.map_or_else(|| self.add_shared_string(units), |entry| Ok(entry.0))?;
        if known.is_none_or(|(_, is_pooled)| pools && !is_pooled) {
            self.base.strings.by_text.insert(units.into(), (string, pools));
            self.base.record(|| if pools { Addition::String(units.into()) } else { Addition::Literal(units.into()) });
        }
        if self.heap.is_in_base() && self.shares_states() {
            self.base.strings.in_initializers.insert(string);
        }
        Ok(string)
    }

    fn add_shared_string(&mut self, units: &[u16]) -> Result<Ref> {
        self.base.strings.bytes += STRING_OVERHEAD + 8 * units.len() as u64;
        if self.base.strings.bytes > self.settings.heap_bytes.max(LEAST_STRING_BYTES) {
            return Err(Trap::unsupported("more interned strings than fit in memory (a larger --memory allows more)"));
        }
        let (string, value) = self.new_shared_string(units)?;
        if self.shares_states() {
            let key = Key::of(bytemuck::cast_slice(units));
            self.base.names.add(string, key.derive(b"string"));
            self.base.names.add(value, key.derive(b"value"));
        }
        Ok(string)
    }

    /// The operation for a literal of `class`.
    pub(in crate::jvm) fn link_literal(&mut self, class: &Class, units: &[u16], slots: Slots) -> Result<Op> {
        let is_from_boot = self.base.pooled_string(units).is_some_and(|string| string.0 < self.base.sealed_top);
        let is_noted = !is_from_boot && self.notes_literals(class);
        Ok(Op::Literal(Slots { c: is_noted.into(), ..slots }, self.shared_string(units, !is_noted)?))
    }

    /// Noting costs states, so it is done only near a call of `intern`. The answer depends on the class path alone.
    fn notes_literals(&mut self, class: &Class) -> bool {
        if !class.is_program() {
            return false;
        }
        let main = self.entry.as_ref().and_then(|entry| entry.classes.last().copied());
        calls_intern(&class.def)
            || main.filter(|main| main.package() == class.package()).is_some_and(|main| {
                let interns = self.base.strings.main_package_interns.unwrap_or_else(|| self.package_interns(main));
                *self.base.strings.main_package_interns.insert(interns)
            })
    }

    /// Whether a class calls `intern`, or refers within its package to one that does. It loads no class.
    fn package_interns(&self, start: &Class) -> bool {
        let mut pending = start.def.details.mentioned_classes();
        let mut seen: FxHashSet<Name> = [start.def.name.clone()].into_iter().collect();
        while let Some(name) = pending.pop() {
            if name.rsplit_once('/').map_or("", |(package, _)| package) == start.package()
                && seen.insert(name.clone())
                && let Ok(Some(found)) = self.classes.path.define(&name)
            {
                if calls_intern(&found.def) {
                    return true;
                }
                pending.extend(found.def.details.mentioned_classes());
            }
        }
        calls_intern(&start.def)
    }
}
