//! What an access to each field, and to each type of array, means for the scheduler.
//!
//! The answers follow from the class and the rules alone, and are remembered for each class.

use super::callers::Code;
use super::rules::{Interleaving, Tag};
use crate::jvm::class::{Class, Field, source_name};
use crate::jvm::classfile::{Storage, flags};
use crate::jvm::housekeeping::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It belongs to one thread or to the library's caches, and so does what is stored in it.
    Private,
    /// It is a constant, a memo or a final field of the library, so no order of accesses can matter.
    Stable,
    /// A plain field of a thread-safe class of the library.
    Internal,
    Plain,
    Volatile,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub kind: Kind,
    pub tag: Tag,
    pub is_reference: bool,
    /// Whether it is known to be written while it is shared.
    pub is_written: bool,
    /// Whether it is known to race.
    pub is_racy: bool,
    /// Whether a property can see a write to it.
    pub is_watched: bool,
}

/// The views that a map makes on first use. Two threads may each make one, and neither can tell.
const VIEWS: [&str; 9] = [
    "keySet",
    "values",
    "entrySet",
    "navigableKeySet",
    "descendingMap",
    "descendingMapView",
    "entrySetView",
    "navigableKeySetView",
    "hashCode",
];

#[derive(Default)]
struct OfClass {
    code: Option<Code>,
    /// By word offset: the places of an instance, and the static ones. An array has one.
    places: [Option<Box<[Place]>>; 2],
}

#[derive(Default)]
pub struct Places(Vec<OfClass>);

impl Places {
    #[inline]
    fn of_class(&mut self, class: &Class) -> &mut OfClass {
        let index = class.id.0 as usize;
        if index >= self.0.len() {
            self.0.resize_with(index + 1, OfClass::default);
        }
        &mut self.0[index]
    }

    #[inline]
    pub(super) fn code(&mut self, class: &Class) -> Code {
        *self.of_class(class).code.get_or_insert_with(|| Code::of(class))
    }

    /// The place at a word offset of an instance or of the statics, or an array's elements.
    #[inline]
    pub(super) fn place(
        &mut self,
        (class, is_static): (&'static Class, bool),
        offset: u32,
        rules: &Interleaving,
    ) -> Place {
        let places =
            self.of_class(class).places[usize::from(is_static)].get_or_insert_with(|| list(class, is_static, rules));
        places.get(offset as usize).copied().unwrap_or(places[0])
    }

    pub fn forget_rules(&mut self) {
        self.0.iter_mut().for_each(|it| it.places = Default::default());
    }
}

fn list(class: &'static Class, is_static: bool, rules: &Interleaving) -> Box<[Place]> {
    let place = |kind, tag, storage: Storage, name: &str| Place {
        kind,
        tag,
        is_reference: storage == Storage::Ref,
        is_written: rules.written.contains(&tag),
        is_racy: rules.scheduled.contains(&tag),
        is_watched: rules.scheduled.contains(&Tag::of_write(name)),
    };
    if let Some(storage) = class.element_storage().filter(|_| !is_static) {
        return [place(Kind::Plain, Tag::of(&[class.name()]), storage, &format!("{storage:?}"))].into();
    }
    let words = if is_static { class.statics.words } else { class.instance.words };
    let mut places = vec![place(Kind::Private, Tag(0), Storage::Int, ""); words as usize];
    for field in fields(class, is_static) {
        let tag = Tag::of(&[field.class.name(), &field.def.name]);
        places[field.offset as usize] = place(kind_of(class, field), tag, field.storage, &field.def.name);
    }
    places.into()
}

fn fields(class: &'static Class, is_static: bool) -> impl Iterator<Item = &'static Field> {
    let owners = class.ancestry().take(if is_static { 1 } else { usize::MAX });
    owners.flat_map(Class::fields).filter(move |field| field.is_static() == is_static)
}

/// `class` is that of the instance.
fn kind_of(class: &Class, field: &Field) -> Kind {
    let (has, name, code) = (|flag| field.def.flags & flag != 0, &*field.def.name, Code::of(field.class));
    let is_memo = class.instance.memos.iter().chain(&class.instance.object_memos).any(|&it| it == field.offset);
    match (field.class.name(), name) {
        ("java/lang/ThreadLocal", "value" | "isSet") | ("java/lang/Thread", "threadLocals") => Kind::Private,
        ("java/lang/Class", "classValueMap") => Kind::Internal,
        ("java/lang/Class", _) => Kind::Private,
        _ if field.is_static() && field.class.statics.role > Role::State => Kind::Private,
        // A constructor can still write one after it has shared its object.
        _ if has(flags::FINAL) && code == Code::Program && !field.is_static() => Kind::Plain,
        ("java/util/TreeMap$NavigableSubMap$EntrySetView", _) => Kind::Stable,
        // A skip list reads plainly after a fence.
        (owner, "head" | "next" | "right" | "val")
            if owner.starts_with("java/util/concurrent/ConcurrentSkipListMap") =>
        {
            Kind::Volatile
        }
        _ if has(flags::FINAL) || is_memo && !field.is_static() => Kind::Stable,
        _ if has(flags::VOLATILE) => Kind::Volatile,
        _ if code == Code::Collection && VIEWS.contains(&name) => Kind::Stable,
        _ if matches!(code, Code::Program | Code::Collection) || has(flags::PUBLIC) => Kind::Plain,
        _ => Kind::Internal,
    }
}

/// A place as source code names it, such as `Account.balance` or `int[3]`.
pub fn name((class, is_static): (&'static Class, bool), offset: u32) -> String {
    let simple = |name: &str| name.rsplit(['/', '.']).next().unwrap_or_default().replace('$', ".");
    match (class.component().filter(|_| !is_static), fields(class, is_static).find(|field| field.offset == offset)) {
        (Some(component), _) => format!("{}[{offset}]", simple(&source_name(&component.descriptor()))),
        (None, Some(field)) => format!("{}.{}", simple(field.class.name()), field.def.name),
        (None, None) => simple(class.name()),
    }
}
