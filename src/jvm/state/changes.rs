//! Packs what a state has written to shared objects, as an object, an offset and a value for each word.

use super::OwnStrings;
use super::pack::{Packer, Purpose};
use crate::jvm::class::{Class, ClassId, Layout};
use crate::jvm::classfile::Storage;
#[cfg(test)]
use crate::jvm::heap::BACKGROUND;
use crate::jvm::heap::{BASE, CLASS_WORD, Change, FIRST_ELEMENT, FROZEN, HOLDER, Ref};
use crate::jvm::housekeeping::{self, Role};
#[cfg(test)]
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::vm::Vm;

impl Vm {
    /// The class of an object or of a block of statics, and whether it is such a block.
    #[inline]
    pub(in crate::jvm) fn owner(&self, object: Ref) -> (&'static Class, bool) {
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
            && ![self.base.own_strings.table, self.base.own_strings.count].contains(&change.object)
            && !self.owner(change.object).0.per_state
            && self.is_visible(change)
    }

    /// Whether a change is more than the library's own filling of a memo, a cache or a registry.
    pub(super) fn is_visible(&self, change: Change) -> bool {
        let (class, is_static) = self.owner(change.object);
        let Layout { memos, object_memos, .. } = &class.instance;
        let is_memo = !is_static && (memos.contains(&change.offset) || object_memos.contains(&change.offset));
        !is_memo && self.role(change) == Role::State
    }

    fn role(&self, Change { object, offset, .. }: Change) -> Role {
        let (class, is_static) = self.owner(object);
        let field = || {
            let field = class.fields().iter().find(|field| field.is_static() == is_static && field.offset == offset);
            field.map_or("", |field| &field.def.name)
        };
        let role = match class.statics.role {
            Role::State if is_static => return Role::State,
            role if is_static => housekeeping::role_of_static(role, field()),
            _ if object.0 >= BASE.end => return Role::State,
            _ if self.classes.is_mirror_class(class) => housekeeping::role_of_mirror_field(field()),
            _ => housekeeping::role_of_object(self.base.role(object), class.name()),
        };
        // Dropping a variable's buffer only makes the next use allocate another. A shared buffer may be in use.
        let is_variable = || !is_static && class.ancestry().any(|class| class.name() == "java/lang/ThreadLocal");
        if role == Role::Scratch && !is_variable() { Role::Cache } else { role }
    }
}

/// A word that differs from the shared one.
#[derive(Clone, Copy)]
pub struct Listed {
    pub change: Change,
    /// That of state, of a registry or of a cache.
    pub role: Role,
    pub is_reference: bool,
    /// Whether a new background would take it, unless it is an exit.
    pub is_root: bool,
    /// Whether it goes into the snapshot's second section.
    is_cached: bool,
    rank: u64,
}

impl Packer<'_> {
    /// Finds the words that differ from the shared ones, in an order that is the same in every machine. For a new
    /// background, those of the old one count too.
    #[inline]
    pub fn list_changes(&mut self) {
        self.scratch.changes.clear();
        if self.is_renewing {
            self.scratch.draft.memos.clear();
            self.vm.all_changes().collect::<Vec<_>>().into_iter().for_each(|change| self.list(change));
        } else {
            (0..self.vm.heap.changes().len()).for_each(|index| self.list(self.vm.heap.changes()[index]));
        }
        self.sort_listed();
    }

    #[inline]
    pub fn sort_listed(&mut self) {
        if self.scratch.changes.len() > 1 {
            self.scratch.changes.sort_unstable_by_key(|it| (it.is_cached, it.rank, it.change.offset));
        }
    }

    /// Lists a change unless the snapshot can do without it.
    fn list(&mut self, change @ Change { object, offset, before }: Change) {
        let vm = &*self.vm;
        if object.0 >= self.movable || vm.heap.word(object, offset) == before {
            return;
        }
        let (class, is_static) = vm.owner(object);
        let is_of_state = is_static && class.per_state;
        if is_of_state && (self.is_renewing || !vm.packing.background.has_class(class)) {
            // These statics are packed whole.
            return;
        }
        let is_reference = vm.holds_reference(object, offset);
        if self.purpose == Purpose::Collect {
            // The log stays as it is, and only references can move.
            return if is_reference {
                self.list_as(change, Role::State, true, false)
            };
        }
        let may_be_memo = !is_static && before == 0 && self.resets_memos && !vm.stops.in_housekeeping;
        if may_be_memo && class.instance.memos.contains(&offset) {
            return;
        }
        let is_memo = may_be_memo && class.instance.object_memos.contains(&offset);
        if is_memo && self.can_be_made_again(vm.heap.reference(object, offset), object) {
            let is_for_background = self.is_renewing && object.0 < BASE.end;
            return if is_for_background { self.scratch.draft.memos.push(change) } else { self.offer_memo(change) };
        }
        let role =
            if is_memo || is_of_state || object.0 >= BASE.end { self.role_of_owner(object) } else { vm.role(change) };
        let role = match role {
            #[cfg(test)]
            _ if vm.shortcuts().is_broken(Shortcut::Segments) && FROZEN.contains(&object.0) => return,
            #[cfg(test)]
            _ if vm.shortcuts().is_broken(Shortcut::Background) && BACKGROUND.contains(&object.0) => return,
            #[cfg(test)]
            _ if vm.shortcuts().is_broken(Shortcut::Caches) => return,
            Role::Scratch if vm.hides_caches() => return,
            Role::Scratch | Role::Cache if !vm.hides_caches() => Role::Registry,
            role => role,
        };
        // The interned strings are the program's, and threads keep changing the library's state.
        let OwnStrings { table, count } = vm.base.own_strings;
        let is_apart = object == table || object == count || role == Role::State && !is_of_state && vm.has_threads();
        self.list_as(change, role, is_reference, if object.0 < BASE.end { !is_apart } else { object.0 >= FROZEN.end });
    }

    pub fn list_as(&mut self, change: Change, role: Role, is_reference: bool, is_root: bool) {
        let (is_cached, rank) = (role == Role::Cache && self.separates_caches, self.new_rank(change.object));
        self.scratch.changes.push(Listed { change, role, is_reference, is_root, is_cached, rank });
    }

    /// Leaves out the memo of a shared object, unless the state has turned out to hold it.
    pub fn offer_memo(&mut self, change: Change) {
        let memo = self.vm.heap.reference(change.object, change.offset);
        if self.scratch.held_memos.binary_search(&memo).is_ok() {
            self.list_as(change, self.role_of_owner(change.object), true, false);
        } else {
            self.scratch.candidates.left_out.push(memo);
        }
    }

    /// That of a cache for an object that only the background's caches reach, and otherwise that of state.
    fn role_of_owner(&self, object: Ref) -> Role {
        let address = self.new_address(object).0;
        if address >= FROZEN.end && address >= self.header.first_cached { Role::Cache } else { Role::State }
    }

    /// The rank that a shared object has once the snapshot is restored.
    pub fn new_rank(&self, object: Ref) -> u64 {
        self.vm.rank(self.new_address(object))
    }

    #[inline]
    pub fn has_changes(&self, in_caches: bool) -> bool {
        let changes = &self.scratch.changes;
        [changes.first(), changes.last()].into_iter().flatten().any(|it| it.is_cached == in_caches)
    }

    /// Writes the changes of the current section, then null. Gives the sum of their objects' revisions.
    pub fn changes(&mut self) -> u32 {
        let mut revisions = 0u32;
        for index in 0..self.scratch.changes.len() {
            let Listed { change, is_reference, is_cached, .. } = self.scratch.changes[index];
            if is_cached == self.is_in_caches() {
                let value = self.vm.heap.word(change.object, change.offset);
                revisions = revisions.wrapping_add(self.change(change, value, is_reference));
                if self.resets_memos && !self.is_renewing && !is_cached {
                    self.note_changed_count(change);
                }
            }
        }
        self.out.push(0);
        revisions
    }

    /// Writes one change, and gives its object's revision.
    #[inline]
    pub fn change(&mut self, Change { object, offset, .. }: Change, value: u32, is_reference: bool) -> u32 {
        self.reference(object);
        self.out.push(offset);
        if is_reference {
            self.reference(Ref(value))
        } else {
            self.out.push(value)
        }
        self.vm.base.revision(object, offset)
    }
}
