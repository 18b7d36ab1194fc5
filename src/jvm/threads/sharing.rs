//! Which objects more than one thread may reach.
//!
//! An object becomes *shared*, with all that it reaches, when it is stored in a shared place or handed to a new thread,
//! and stays so. No other thread can see an object before that, so its accesses need no scheduling points and cannot race.
//! The library's caches and a thread's own variables share nothing: whatever a thread does with them is one step.

use super::places::Kind;
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BASE, HASH_WORD, Ref};
use crate::jvm::housekeeping::Role;
use crate::jvm::vm::Vm;

/// Set in the word for the identity hash of a shared object outside the base.
pub const SHARED: u32 = 1 << 31;

impl Vm {
    #[inline]
    pub(in crate::jvm) fn is_shared(&self, object: Ref) -> bool {
        match object.0 < BASE.end {
            true => !object.is_null() && self.is_shared_in_base(object),
            false => self.heap.word(object, HASH_WORD) & SHARED != 0,
        }
    }

    /// Of the base, all is shared but the caches. The program can get at any string or number that a cache has made.
    fn is_shared_in_base(&self, object: Ref) -> bool {
        match self.owner(object) {
            (_, true) => true,
            (class, _) if self.classes.is_mirror_class(class) => true,
            (class, _) => self.base.role(object) == Role::State || class == self.known.string,
        }
    }

    /// Makes an object shared, with all that it reaches.
    #[inline]
    pub(in crate::jvm) fn share(&mut self, object: Ref) {
        if object.0 >= BASE.end && self.heap.word(object, HASH_WORD) & SHARED == 0 {
            self.share_all(vec![object]);
        }
    }

    /// Keeps the invariant after a native has stored a reference.
    #[inline]
    pub(in crate::jvm) fn note_store(&mut self, object: Ref, offset: u32, value: Ref) {
        if self.has_threads() && self.is_shared(object) && self.place(object, offset).kind != Kind::Private {
            self.share(value);
        }
    }

    /// Shares what the static fields and the base reach.
    pub(in crate::jvm) fn share_roots(&mut self) {
        for (object, offset) in self.root_fields() {
            self.note_store(object, offset, self.heap.reference(object, offset));
        }
    }

    fn share_all(&mut self, mut pending: Vec<Ref>) {
        while let Some(object) = pending.pop() {
            let header = self.heap.word(object, HASH_WORD);
            if object.0 < BASE.end || header & SHARED != 0 {
                continue;
            }
            self.heap.set_word(object, HASH_WORD, header | SHARED);
            let class = self.class_of(object);
            if class.element_storage() == Some(Storage::Ref) {
                pending.extend(self.elements(object).iter().map(|&element| Ref(element)).filter(|it| it.0 >= BASE.end));
            }
            for &offset in &class.instance.references {
                if self.place(object, offset).kind != Kind::Private {
                    pending.push(self.heap.reference(object, offset));
                }
            }
        }
    }
}
