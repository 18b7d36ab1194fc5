//! The strings that one state has interned, in front of the literals of the base, which all states share.
//!
//! A text has one interned string in a state: the state's own if it has one, and otherwise that of the base. Every
//! literal and every call of `intern` asks in that order, so the two always agree.
//!
//! `intern` adds its receiver unless the run has already used a literal with that text. A linked literal serves every
//! state, so a state knows that only of the literals that it *notes*: those of a program that calls `intern`. Any other
//! literal counts as used once the base has it.

use crate::jvm::class::{Class, Key};
use crate::jvm::heap::{BASE, FIRST_ELEMENT, Ref};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const ASSUMPTION: &str =
    "A string that is a literal in the library or in another package counts as interned from the start of the program.";
const LEAST_CAPACITY: u32 = 8;

/// Two arrays of one element in the base. A state writes to them, so its strings are packed like any other change.
#[derive(Clone, Copy, Default)]
pub struct OwnStrings {
    /// Holds null, or a hash table that is at most half full. Each run of entries is ordered by [`order`], which makes
    /// the table's layout independent of the order of insertion.
    pub table: Ref,
    pub count: Ref,
}

fn order(units: &[u16]) -> u64 {
    Key::of(bytemuck::cast_slice(units)).0
}

impl Vm {
    /// Part of the boot.
    pub(in crate::jvm) fn prepare_own_strings(&mut self) -> Result<()> {
        let table = self.new_array_of("[Ljava/lang/Object;", [0].into_iter())?;
        self.base.own_strings = OwnStrings { table, count: self.new_array_of("[I", [0].into_iter())? };
        Ok(())
    }

    /// Null until the state has a string of its own.
    #[inline]
    pub(in crate::jvm) fn own_table(&self) -> Ref {
        self.heap.reference(self.base.own_strings.table, FIRST_ELEMENT)
    }

    /// The state's own interned string with these characters.
    pub(in crate::jvm) fn own_string(&self, units: &[u16]) -> Option<Ref> {
        let entries = self.elements(self.own_table().non_null()?);
        let (before, from) = entries.split_at(order(units) as usize % entries.len());
        let mut run = from.iter().chain(before).map_while(|&entry| Ref(entry).non_null());
        run.find(|&entry| self.string_units(entry) == units)
    }

    /// Whether a late initialiser has used another string for a text that the state has interned. The initialiser
    /// counts as having run before the program, so the state is stale.
    #[inline]
    pub(in crate::jvm) fn has_rival_string(&self) -> bool {
        let mut own = self.elements(self.own_table()).iter().filter(|&&string| string >= BASE.end);
        own.any(|&string| self.base.is_used_by_initializer(&self.string_units(Ref(string))))
    }

    /// What a literal gives in the current state. `shared` is its string in the base.
    pub(in crate::jvm) fn literal(&mut self, shared: Ref, is_noted: bool) -> Result<Ref> {
        if let Some(own) = self.own_string(&self.string_units(shared)) {
            return Ok(own);
        }
        if is_noted && self.may_intern() {
            self.add_own_string(shared)?;
        }
        Ok(shared)
    }

    /// `String.intern`.
    pub(in crate::jvm) fn intern_string(&mut self, string: Ref) -> Result<Ref> {
        let units = self.string_units(string);
        if let Some(own) = self.own_string(&units) {
            return Ok(own);
        }
        if !self.may_intern() {
            return self.unpooled_string(&units);
        }
        // The library interns names in order to compare them, and uses only the result.
        let caller = self.thread.stack.frames().iter().rev().find(|frame| !frame.method.is_built_in());
        let is_library = |class: &Class| {
            class.module.is_some() && !class.is_hidden() && !class.name().starts_with("jdk/internal/reflect/")
        };
        if caller.is_some_and(|frame| is_library(frame.method.class)) {
            return self.intern(&units);
        }
        let Some(shared) = self.base.pooled_string(&units) else {
            self.add_own_string(string)?;
            return Ok(string);
        };
        if shared != string && shared.0 >= self.base.sealed_top && self.shares_states() {
            self.assume(ASSUMPTION);
        }
        Ok(shared)
    }

    /// An initialiser in the base has no state, and a condition must leave no trace in one.
    fn may_intern(&self) -> bool {
        !self.heap.is_in_base() && !self.packing.logs_statics
    }

    fn add_own_string(&mut self, string: Ref) -> Result<()> {
        let (OwnStrings { table, count }, old) = (self.base.own_strings, self.own_table());
        if 2 * self.heap.word(count, FIRST_ELEMENT) >= self.heap.length(old) {
            let (class, strings) = (self.class("[Ljava/lang/String;")?, self.elements(old).to_vec());
            let larger = self.new_array(class, (2 * self.heap.length(old)).max(LEAST_CAPACITY) as i32)?;
            self.heap.set_word(table, FIRST_ELEMENT, larger.0);
            self.fill_own_table(strings);
        }
        self.insert_own_string(string);
        Ok(())
    }

    /// Forgets the state's own strings that a collection has found dead.
    pub(super) fn retain_own_strings(&mut self, is_live: impl Fn(Ref) -> bool) {
        let table = self.own_table();
        let mut strings = self.elements(table).to_vec();
        strings.retain(|&string| is_live(Ref(string)));
        if strings.len() < self.heap.length(table) as usize {
            (0..self.heap.length(table)).for_each(|index| self.heap.set_word(table, FIRST_ELEMENT + index, 0));
            self.fill_own_table(strings);
        }
    }

    /// The table must be empty. Nulls are skipped.
    fn fill_own_table(&mut self, strings: Vec<u32>) {
        self.heap.set_word(self.base.own_strings.count, FIRST_ELEMENT, 0);
        strings.into_iter().filter_map(|it| Ref(it).non_null()).for_each(|string| self.insert_own_string(string));
    }

    /// Amble and Knuth's ordered hashing: where two strings want a slot, the greater one gets it.
    fn insert_own_string(&mut self, string: Ref) {
        let (table, count) = (self.own_table(), self.base.own_strings.count);
        let (capacity, mut moving) = (self.heap.length(table), (order(&self.string_units(string)), string));
        let mut index = moving.0 as u32 % capacity;
        while let Some(entry) = self.heap.reference(table, FIRST_ELEMENT + index).non_null() {
            let entry = (order(&self.string_units(entry)), entry);
            if entry.0 < moving.0 {
                self.heap.set_word(table, FIRST_ELEMENT + index, moving.1.0);
                moving = entry;
            }
            index = (index + 1) % capacity;
        }
        self.heap.set_word(table, FIRST_ELEMENT + index, moving.1.0);
        self.heap.set_word(count, FIRST_ELEMENT, self.heap.word(count, FIRST_ELEMENT) + 1);
    }
}
