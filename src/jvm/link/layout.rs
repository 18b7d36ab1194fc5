//! Gives each field its offset, and marks the fields that [`housekeeping`] lets a snapshot reset.

use crate::jvm::class::Layout;
use crate::jvm::classfile::{ClassDef, Storage, flags};
use crate::jvm::classpath::Origin;
use crate::jvm::heap::FIRST_FIELD;
use crate::jvm::housekeeping;
use crate::jvm::lower::width;

pub struct Placement {
    pub instance: Layout,
    pub statics: Layout,
    /// For each declared field.
    pub fields: Vec<(Storage, u32)>,
}

/// Lays the declared fields out after the inherited ones. `None` if a descriptor is malformed.
pub fn place_fields(def: &ClassDef, origin: Origin, inherited: Option<&Layout>) -> Option<Placement> {
    let empty = Layout { words: FIRST_FIELD, ..Layout::default() };
    let mut placement = Placement { instance: inherited.unwrap_or(&empty).clone(), statics: empty, fields: Vec::new() };
    for field in &def.fields {
        let storage = Storage::of(&field.descriptor)?;
        let layout = if field.flags & flags::STATIC == 0 { &mut placement.instance } else { &mut placement.statics };
        let offset = layout.words;
        layout.words += u32::from(width(storage.kind()));
        placement.fields.push((storage, offset));
        if storage == Storage::Ref {
            layout.references.push(offset);
        }
        if origin == Origin::Jdk && field.flags & flags::STATIC == 0 {
            mark_housekeeping(layout, def, &field.name, storage, offset);
        }
    }
    let instance = &mut placement.instance;
    if origin == Origin::User {
        // A subclass can read the count for purposes of its own.
        instance.modification_count = None;
    } else {
        let inherits_count = inherited.is_some_and(|layout| layout.modification_count.is_some());
        instance.count_copy = instance.count_copy.max(housekeeping::count_copy(def, inherits_count));
        placement.statics.role = housekeeping::role_of_class(def);
    }
    Some(placement)
}

fn mark_housekeeping(layout: &mut Layout, def: &ClassDef, field: &str, storage: Storage, offset: u32) {
    if housekeeping::is_memo(&def.name, field) && housekeeping::has_known_fields(def) {
        let memos = if storage == Storage::Ref { &mut layout.object_memos } else { &mut layout.memos };
        memos.push(offset);
    }
    if field == "modCount" && housekeeping::counts_modifications(&def.name) && housekeeping::has_known_fields(def) {
        layout.modification_count = Some(offset);
    }
}
