//! Finds the weak and phantom references that an explicit collection clears. No other collection clears any.
//!
//! The traversal here goes by the graph of objects alone, so neither the references that it finds nor their order
//! depends on when the state was packed, or on which of its objects are frozen.

use rustc_hash::FxHashSet;

use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{BASE, Ref};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

impl Vm {
    /// The live references whose referents nothing else reaches. Objects of the base count as reached. Also removes
    /// the interned strings that nothing reaches.
    pub(in crate::jvm) fn dying_references(&mut self) -> Result<Vec<Ref>> {
        let kinds = [self.class("java/lang/ref/WeakReference")?, self.class("java/lang/ref/PhantomReference")?];
        let Some(referent) = kinds[0].field("referent").map(|field| field.offset) else { return Ok(Vec::new()) };
        let (mut pending, mut reached, mut references) = (self.roots(), FxHashSet::default(), Vec::new());
        while let Some(object) = pending.pop() {
            if object.0 < BASE.end || !reached.insert(object) {
                continue;
            }
            let class = self.class_of(object);
            if class.element_storage() == Some(Storage::Ref) {
                pending.extend(self.elements(object).iter().map(|&element| Ref(element)));
            }
            // A cleaner's action would have to run on a thread of its own.
            let is_weak =
                kinds.iter().any(|kind| class.is_subtype_of(kind)) && !class.name().starts_with("jdk/internal/ref/");
            references.extend(is_weak.then_some(object));
            let strong = class.instance.references.iter().filter(|&&offset| !is_weak || offset != referent);
            pending.extend(strong.map(|&offset| self.heap.reference(object, offset)));
        }
        let is_live = |object: Ref| object.0 < BASE.end || reached.contains(&object);
        self.retain_own_strings(is_live);
        references.retain(|&reference| !is_live(self.heap.reference(reference, referent)));
        Ok(references)
    }

    /// What the base, the program's statics, the monitors and the live slots refer to, other than interned strings.
    fn roots(&self) -> Vec<Ref> {
        let mut written: Vec<_> = self.heap.changes().iter().map(|change| (change.object, change.offset)).collect();
        written.retain(|&(object, offset)| {
            object.0 < BASE.end
                && object != self.base.own_strings.table
                && !matches!(self.owner(object), (class, true) if class.per_state)
                && self.holds_reference(object, offset)
        });
        written.sort_unstable_by_key(|&(object, offset)| (self.rank(object), offset));
        for class in &self.state.classes {
            written.extend(class.statics.references.iter().map(|&offset| (class.holder, offset)));
        }
        let mut roots: Vec<_> = written.iter().map(|&(object, offset)| self.heap.reference(object, offset)).collect();
        roots.extend(&self.thread.monitors);
        let stack = &self.thread.stack;
        for (depth, frame) in stack.frames().iter().enumerate() {
            let live = frame.position().map_or(&[][..], |(lowered, op)| lowered.live(op, stack.phase(depth)));
            roots.extend(live.iter().filter(|it| it.1 == Kind::Ref).map(|it| Ref(stack.slot(frame, it.0) as u32)));
        }
        roots
    }
}
