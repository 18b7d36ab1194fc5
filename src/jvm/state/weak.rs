//! Finds the weak and phantom references that an explicit collection clears. No other collection clears any, so what
//! a program sees does not depend on when its state was packed.

use super::pack::Purpose;
use crate::jvm::heap::{CLASS_WORD, Ref, YOUNG};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

impl Vm {
    /// The live references whose referents nothing else reaches. Shared objects count as reached.
    pub(in crate::jvm) fn dying_references(&mut self) -> Result<Vec<Ref>> {
        let kinds = [self.class("java/lang/ref/WeakReference")?, self.class("java/lang/ref/PhantomReference")?];
        let Some(offset) = kinds[0].field("referent").map(|field| field.offset) else { return Ok(Vec::new()) };
        let mut objects = Vec::new();
        let mut references = Vec::new();
        let mut object = Ref(YOUNG.start);
        while object.0 < self.heap.top {
            let (class, referent) = (self.class_of(object), self.heap.reference(object, offset));
            // A cleaner's action would have to run on a thread of its own.
            if kinds.iter().any(|kind| class.is_subtype_of(kind))
                && referent.0 >= YOUNG.start
                && !class.name().starts_with("jdk/internal/ref/")
            {
                references.push((object, referent));
                self.heap.set_unlogged(object, offset, 0);
            }
            objects.push((object, class.id));
            object.0 += self.size_of(object, class);
        }
        if references.is_empty() {
            return Ok(Vec::new());
        }
        self.pack_for(Purpose::Collect, &mut Vec::new());
        let is_dying = |&&(reference, referent): &&(Ref, Ref)| self.is_reached(reference) && !self.is_reached(referent);
        let dying = references.iter().filter(is_dying).map(|pair| pair.0).collect();
        for (object, class) in objects {
            self.heap.set_unlogged(object, CLASS_WORD, class.0);
        }
        for (reference, referent) in references {
            self.heap.set_unlogged(reference, offset, referent.0);
        }
        Ok(dying)
    }
}
