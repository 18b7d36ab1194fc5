//! Packs what a state has written to shared objects, as an object, an offset and a value for each word.

use super::pack::{Packer, Purpose};
use crate::jvm::class::{Class, ClassId, Layout};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BASE, CLASS_WORD, Change, FIRST_ELEMENT, HOLDER, Ref};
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

impl Packer<'_> {
    /// Finds the words that differ from the shared ones, in an order that is the same in every machine. Each has the
    /// role of state or of a cache.
    #[inline]
    pub fn sort_changes(&mut self) {
        self.scratch.changes.clear();
        for index in 0..self.vm.heap.changes().len() {
            let (vm, change @ Change { object, offset, before }) = (&*self.vm, self.vm.heap.changes()[index]);
            let is_packed_whole =
                object.0 >= self.movable || matches!(vm.owner(object), (class, true) if class.per_state);
            if is_packed_whole || vm.heap.word(object, offset) == before {
                continue;
            }
            if self.purpose == Purpose::Collect {
                // The log stays as it is, and only references can move.
                self.scratch.changes.extend(vm.holds_reference(object, offset).then_some((Role::State, 0, change)));
            } else if let Some(section) = self.section_of(change) {
                self.scratch.changes.push((section, self.vm.rank(object), change));
            }
        }
        if self.scratch.changes.len() > 1 {
            self.scratch.changes.sort_unstable_by_key(|&(section, rank, change)| (section, rank, change.offset));
        }
    }

    /// Whether a change is packed as state or as a cache. `None` if the snapshot can do without it.
    fn section_of(&mut self, change @ Change { object, offset, before }: Change) -> Option<Role> {
        if let (class, false) = self.vm.owner(object)
            && before == 0
            && self.resets_memos
            && !self.vm.stops.in_housekeeping
        {
            let memo = self.vm.heap.reference(object, offset);
            if class.instance.memos.contains(&offset) {
                return None;
            }
            if class.instance.object_memos.contains(&offset) {
                if self.keeps_shared_memos || !self.can_be_made_again(memo, object) {
                    return Some(Role::State);
                }
                self.scratch.candidates.left_out.push(memo);
                return None;
            }
        }
        match self.vm.role(change) {
            #[cfg(test)]
            _ if self.vm.shortcuts().is_broken(Shortcut::Segments) && object.0 >= BASE.end => None,
            #[cfg(test)]
            _ if self.vm.shortcuts().is_broken(Shortcut::Caches) => None,
            Role::Scratch if self.vm.hides_caches() => None,
            Role::Cache if self.separates_caches => Some(Role::Cache),
            _ => Some(Role::State),
        }
    }

    #[inline]
    pub fn has_changes(&self, section: Role) -> bool {
        [self.scratch.changes.first(), self.scratch.changes.last()].into_iter().flatten().any(|it| it.0 == section)
    }

    /// Writes the changes of one section, then null. Gives the sum of their objects' revisions.
    pub fn changes(&mut self, wanted: Role) -> u32 {
        let mut revisions = 0u32;
        for index in 0..self.scratch.changes.len() {
            let (section, _, Change { object, offset, .. }) = self.scratch.changes[index];
            if section == wanted {
                revisions = revisions.wrapping_add(self.vm.base.revision(object, offset));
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
