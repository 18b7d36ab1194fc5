//! Walks a state's graph of objects in place, without packing it.
//!
//! The walk goes by references alone, so neither what it finds nor the order depends on when the state was packed, or on
//! which of its objects are frozen.

use rustc_hash::FxHashSet;

use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{BASE, FIRST_ELEMENT, Ref};
use crate::jvm::lower::Slot;
use crate::jvm::stack::Frame;
use crate::jvm::vm::Vm;

impl Vm {
    /// Makes everything in the state that refers to `old` refer to `new`.
    pub(in crate::jvm) fn replace_object(&mut self, old: Ref, new: Ref) {
        let mut fields = self.root_fields();
        for object in self.reachable(|_, _| true) {
            fields.extend(self.reference_offsets(object).map(|offset| (object, offset)));
        }
        for (object, offset) in fields {
            if self.heap.reference(object, offset) == old {
                self.heap.set_word(object, offset, new.0);
            }
        }
        for (frame, slot) in self.root_slots() {
            if self.thread.stack.slot(&frame, slot) as u32 == old.0 {
                self.thread.stack.set_slot(&frame, slot, new.into());
            }
        }
        let roots = self.thread.monitors.iter_mut().chain(self.state.threads.roots());
        roots.filter(|root| **root == old).for_each(|root| *root = new);
        if self.has_threads() && self.is_shared(old) {
            self.share(new);
        }
    }

    /// The objects outside the base that the roots reach through the references that `follows` accepts, each of which is
    /// an object and an offset. Being interned keeps no string alive.
    pub(super) fn reachable(&self, follows: impl Fn(Ref, u32) -> bool) -> Vec<Ref> {
        let fields = self.root_fields().into_iter().map(|(object, offset)| self.heap.reference(object, offset));
        let slots = self.root_slots().into_iter().map(|(frame, slot)| Ref(self.thread.stack.slot(&frame, slot) as u32));
        let mut pending: Vec<_> = fields.chain(self.thread.monitors.iter().copied()).chain(slots).collect();
        pending.extend(self.state.threads.clone().roots().map(|root| *root));
        let (mut seen, mut reached) = (FxHashSet::default(), Vec::new());
        while let Some(object) = pending.pop() {
            if object.0 >= BASE.end && seen.insert(object) {
                reached.push(object);
                let followed = self.reference_offsets(object).filter(|&offset| follows(object, offset));
                pending.extend(followed.map(|offset| self.heap.reference(object, offset)));
            }
        }
        reached
    }

    fn reference_offsets(&self, object: Ref) -> impl Iterator<Item = u32> + use<> {
        let class = self.class_of(object);
        let elements = if class.element_storage() == Some(Storage::Ref) { self.heap.length(object) } else { 0 };
        (FIRST_ELEMENT..FIRST_ELEMENT + elements).chain(class.instance.references.iter().copied())
    }

    /// The references that the state has written to the base, and the program's static ones.
    pub(in crate::jvm) fn root_fields(&self) -> Vec<(Ref, u32)> {
        let mut fields: Vec<_> = self.all_changes().map(|change| (change.object, change.offset)).collect();
        fields.retain(|&(object, offset)| {
            object.0 < BASE.end
                && object != self.base.own_strings.table
                && !matches!(self.owner(object), (class, true) if class.per_state)
                && self.holds_reference(object, offset)
        });
        fields.sort_unstable_by_key(|&(object, offset)| (self.rank(object), offset));
        for class in self.all_classes() {
            fields.extend(class.statics.references.iter().map(|&offset| (class.holder, offset)));
        }
        fields
    }

    /// The live slots that hold references.
    fn root_slots(&self) -> Vec<(Frame, Slot)> {
        let (stack, mut slots) = (&self.thread.stack, Vec::new());
        for (depth, frame) in stack.frames().iter().enumerate() {
            let live = frame.position().map_or(&[][..], |(lowered, op)| lowered.live(op, stack.phase(depth)));
            slots.extend(live.iter().filter(|it| it.1 == Kind::Ref).map(|it| (*frame, it.0)));
        }
        slots
    }
}
