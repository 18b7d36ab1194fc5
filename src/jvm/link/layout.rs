//! Gives each field its offset.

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
        if origin == Origin::Jdk {
            if housekeeping::is_memo(&def.name, &field.name) {
                layout.memos.push(offset);
            }
            if &*field.name == "modCount" && housekeeping::counts_modifications(&def.name) {
                layout.modification_count = Some(offset);
            }
            layout.copies_modification_count |= &*field.name == "expectedModCount";
        }
    }
    let instance = &mut placement.instance;
    instance.copies_modification_count |= origin == Origin::Jdk && def.name.ends_with("SubList");
    if origin == Origin::User {
        // A subclass can read the count for purposes of its own.
        instance.modification_count = None;
    }
    Some(placement)
}
