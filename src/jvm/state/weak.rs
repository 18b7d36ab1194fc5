//! Finds the weak and phantom references that an explicit collection clears. No other collection clears any.
//!
//! Neither the references that it finds nor their order depends on when the state was packed, or on what is lazy.

use rustc_hash::FxHashSet;

use crate::jvm::heap::{BASE, Ref};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

impl Vm {
    /// The indexes of the elements that nothing but this array reaches. Objects of the base count as reached.
    pub(in crate::jvm) fn unreachable_elements(&self, array: Ref) -> Vec<u32> {
        let follows = |object, _| object != array && !self.state.draws.is_deferred(object);
        let reached: FxHashSet<_> = self.reachable(follows).into_iter().collect();
        let is_dead = |element: u32| element >= BASE.end && !reached.contains(&Ref(element));
        (0..).zip(self.elements(array)).filter(|&(_, &element)| is_dead(element)).map(|(index, _)| index).collect()
    }

    /// The live references whose referents nothing else reaches. Objects of the base count as reached. Also removes
    /// the interned strings that nothing reaches.
    pub(in crate::jvm) fn dying_references(&mut self) -> Result<Vec<Ref>> {
        let kinds = [self.class("java/lang/ref/WeakReference")?, self.class("java/lang/ref/PhantomReference")?];
        let Some(referent) = kinds[0].field("referent").map(|field| field.offset) else { return Ok(Vec::new()) };
        let is_weak = |object: Ref| {
            let class = self.class_of(object);
            // A cleaner's action would have to run on a thread of its own.
            kinds.iter().any(|kind| class.is_subtype_of(kind)) && !class.name().starts_with("jdk/internal/ref/")
        };
        // Deferred text stands for its characters, which would keep none of its pieces alive.
        let reached = self.reachable(|object, offset| {
            !(self.state.draws.is_deferred(object) || offset == referent && is_weak(object))
        });
        let mut references: Vec<_> = reached.iter().copied().filter(|&object| is_weak(object)).collect();
        let reached: FxHashSet<_> = reached.into_iter().collect();
        let is_live = |object: Ref| object.0 < BASE.end || reached.contains(&object);
        self.retain_own_strings(is_live);
        references.retain(|&reference| !is_live(self.heap.reference(reference, referent)));
        Ok(references)
    }
}
