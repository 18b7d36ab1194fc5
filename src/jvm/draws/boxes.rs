//! The identity of a lazy `Integer` or `Long`, as part of the reduction `order`.
//!
//! `valueOf` gives a shared box for each small number, which would take the draw apart into all of those. A lazy number
//! gets a new box instead, with a mark. The shared box replaces it once its value is plain, or before anything but `==`
//! looks at its identity. `==` is answered from the values.

use super::table::{Content, Place};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{BASE, Ref};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const SHARED: [i64; 2] = [-128, 127];
/// Makes the library share more boxes.
const MORE_SHARED: &str = "java.lang.Integer.IntegerCache.high";

/// The mark's place lies within the header, where no field does.
fn mark_of(object: Ref) -> Place {
    (object, 1)
}

impl Vm {
    /// Takes over `valueOf` of a lazy number that may be small.
    pub(super) fn box_lazily(&mut self, method: &'static Method) -> Result<Option<u64>> {
        let storage = match method.def.descriptor.get(..3) {
            Some("(I)") => Storage::Int,
            Some("(J)") => Storage::Long,
            _ => return Ok(None),
        };
        let (slot, draws) = (self.operand(0), &self.state.draws);
        let (Some(node), Some(field)) = (draws.node(slot), method.class.field("value")) else { return Ok(None) };
        // Threads could tell a shared box from a new one by where they are interleaved.
        if draws.is_fixed(slot)
            || !self.shortcuts().has(Shortcut::Order)
            || self.interleaving().expects_threads
            || self.is_nested()
            || self.settings.properties.iter().any(|property| property.0 == MORE_SHARED)
        {
            return Ok(None);
        }
        let (low, high) = self.bounds(&self.state.draws.graph.form(node))?;
        if low > SHARED[1].into() && high <= i32::MAX.into() {
            return Ok(None);
        }
        let object = self.new_object(method.class)?;
        self.state.draws.put((object, 4 * field.offset), storage, slot);
        self.state.draws.set(mark_of(object), Some(Content::Boxed));
        self.note_reduction(Shortcut::Order);
        Ok(Some(object.into()))
    }

    #[inline]
    pub(super) fn is_lazy_box(&self, object: Ref) -> bool {
        let draws = &self.state.draws;
        !draws.places.is_empty() && matches!(draws.within(object, 1..2), [(_, Content::Boxed)])
    }

    /// The kind of a box's number, and a slot that holds it.
    fn boxed(&self, object: Ref) -> Result<(Kind, u64)> {
        let class = self.class_of(object);
        let lazy = class.field("value").and_then(|field| self.state.draws.at((object, 4 * field.offset)));
        let kind = if class.name() == "java/lang/Long" { Kind::Long } else { Kind::Int };
        Ok((kind, lazy.map_or_else(|| self.field(object, "value"), Ok)?))
    }

    fn is_small(&mut self, kind: Kind, slot: u64) -> Result<bool> {
        Ok(self.compare([0, 1, 1, 0], kind, [slot, SHARED[0] as u64])? == 1
            && self.compare([1, 1, 0, 0], kind, [slot, SHARED[1] as u64])? == 1)
    }

    /// What the library's `valueOf` gives for a plain number.
    fn library_box(&mut self, like: Ref, kind: Kind, number: u64) -> Result<Ref> {
        let class = self.class_of(like).name();
        let descriptor = format!("({})L{class};", if kind == Kind::Long { 'J' } else { 'I' });
        Ok(Ref(self.call_named(class, "valueOf", &descriptor, &[number])? as u32))
    }

    /// Whether two different references stand for one shared box.
    pub(super) fn are_one_box(&mut self, one: Ref, other: Ref) -> Result<bool> {
        let (lazy, rival) = if self.is_lazy_box(one) { (one, other) } else { (other, one) };
        if one == other
            || !self.is_lazy_box(lazy)
            || rival.is_null()
            || self.class_of(rival).name() != self.class_of(lazy).name()
        {
            return Ok(false);
        }
        let ((kind, number), (_, rivals)) = (self.boxed(lazy)?, self.boxed(rival)?);
        if !self.is_lazy_box(rival) && (rival.0 >= BASE.end || self.library_box(rival, kind, rivals)? != rival) {
            return Ok(false);
        }
        Ok(self.compare([0, 1, 0, 0], kind, [number, rivals])? == 1 && self.is_small(kind, number)?)
    }

    /// Gives a lazy box its real identity. If that is a shared box's, the operation runs again.
    pub(super) fn settle_box(&mut self, object: Ref) -> Result<()> {
        if !self.is_lazy_box(object) {
            return Ok(());
        }
        let (kind, number) = self.boxed(object)?;
        if !self.is_small(kind, number)? {
            self.state.draws.set(mark_of(object), None);
            return Ok(());
        }
        let number = self.settle(kind, number)?;
        // What a condition writes is taken back, and a caller in Rust may hold the reference.
        if self.is_nested() {
            return Err(Trap::unsupported("the identity of a boxed random number, in a condition or a callback"));
        }
        let shared = self.library_box(object, kind, number)?;
        self.replace_object(object, shared);
        self.state.draws.places.retain(|entry| entry.0.0 != object);
        Err(Trap::Resume)
    }

    /// Prepares for an atomic update that expects a reference in the field or element at `offset`.
    pub(super) fn settle_exchanged(&mut self, holder: Ref, offset: u64, expected: Ref) -> Result<()> {
        let class = self.class_of(holder);
        let is_static = offset > u32::MAX.into() && self.classes.is_mirror_class(class);
        let holder = if is_static { self.classes.of_mirror(&self.heap, holder).holder } else { holder };
        let found = self.heap.reference(holder, offset as u32 / 4);
        if self.are_one_box(found, expected)? {
            [found, expected].into_iter().try_for_each(|object| self.settle_box(object))?;
        }
        Ok(())
    }
}
