//! Packs what a state has written to shared objects, as an object, an offset and a value for each word.

use super::pack::{Packer, Purpose};
use crate::jvm::class::{Class, ClassId};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BASE, CLASS_WORD, Change, FIRST_ELEMENT, HOLDER, Ref};
use crate::jvm::housekeeping;
use crate::jvm::vm::Vm;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Significance {
    /// The program could tell.
    State,
    Cache,
}

impl Vm {
    /// The class of an object or of a block of statics, and whether it is such a block.
    pub(super) fn owner(&self, object: Ref) -> (&'static Class, bool) {
        let header = self.heap.word(object, CLASS_WORD);
        (self.classes.with_id(ClassId(header & !HOLDER)), header & HOLDER != 0)
    }

    pub(in crate::jvm) fn holds_reference(&self, object: Ref, offset: u32) -> bool {
        match self.owner(object) {
            (class, true) => class.statics.references.contains(&offset),
            (class, false) if class.element_storage() == Some(Storage::Ref) => offset >= FIRST_ELEMENT,
            (class, false) => class.instance.references.contains(&offset),
        }
    }

    /// Whether the program could tell that the library's own data has changed.
    pub(in crate::jvm) fn changes_library(&self, change: Change) -> bool {
        change.object.0 < BASE.end
            && !self.owner(change.object).0.per_state
            && self.significance(change) == Some(Significance::State)
    }

    /// `None` if a snapshot can do without the change.
    pub(super) fn significance(&self, Change { object, offset, .. }: Change) -> Option<Significance> {
        let is_cache = match self.owner(object) {
            (class, true) => housekeeping::holds_caches(class.name()),
            (class, false) if class.instance.memos.contains(&offset) => return None,
            (class, false) if self.classes.is_mirror_class(class) => {
                let field = class.fields().iter().find(|field| !field.is_static() && field.offset == offset);
                field.is_some_and(|field| housekeeping::is_mirror_cache(&field.def.name))
            }
            _ => object.0 < BASE.end && self.base.is_cache(object),
        };
        Some(if is_cache { Significance::Cache } else { Significance::State })
    }
}

impl Packer<'_> {
    /// Finds the words that differ from the shared ones, in an order that is the same in every machine.
    #[inline]
    pub fn sort_changes(&mut self) {
        let (vm, changes) = (&*self.vm, &mut self.scratch.changes);
        changes.clear();
        for &change in vm.heap.changes() {
            let Change { object, offset, before } = change;
            let is_packed_whole =
                object.0 >= self.movable || matches!(vm.owner(object), (class, true) if class.per_state);
            if is_packed_whole || vm.heap.word(object, offset) == before {
                continue;
            }
            if self.purpose == Purpose::Collect {
                // The log stays as it is, and only references can move.
                changes.extend(vm.holds_reference(object, offset).then_some((Significance::State, 0, change)));
            } else if let Some(significance) = vm.significance(change) {
                let is_named = (vm.base.sealed_top..BASE.end).contains(&object.0);
                let order = if is_named { vm.key_of(object).0 | 1 << 63 } else { object.into() };
                changes.push((significance, order, change));
            }
        }
        if changes.len() > 1 {
            changes.sort_unstable_by_key(|&(significance, order, change)| (significance, order, change.offset));
        }
    }

    #[inline]
    pub fn has_changes(&self, significance: Significance) -> bool {
        [self.scratch.changes.first(), self.scratch.changes.last()].into_iter().flatten().any(|it| it.0 == significance)
    }

    /// Writes the changes of one kind, then null. Gives the sum of their objects' revisions.
    pub fn changes(&mut self, wanted: Significance) -> u32 {
        let mut revisions = 0u32;
        for index in 0..self.scratch.changes.len() {
            let (significance, _, Change { object, offset, .. }) = self.scratch.changes[index];
            if significance == wanted {
                revisions = revisions.wrapping_add(self.vm.base.revision(object));
                self.reference(object);
                self.out.push(offset);
                let value = self.vm.heap.word(object, offset);
                if self.vm.holds_reference(object, offset) { self.reference(Ref(value)) } else { self.out.push(value) }
            }
        }
        self.out.push(0);
        revisions
    }
}
