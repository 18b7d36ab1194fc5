//! Names what was added to the base after boot, in a way that does not depend on when it was added.

use rustc_hash::FxHashMap;

use super::journal::Addition;
use crate::jvm::class::{Class, ClassId, Key};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BASE, CLASS_WORD, FIRST_FIELD, HOLDER, Ref};
use crate::jvm::vm::Vm;

#[derive(Default)]
pub struct Names {
    keys: FxHashMap<Ref, Key>,
    objects: FxHashMap<Key, Ref>,
    classes: FxHashMap<Key, &'static Class>,
    /// Everything below this address and this class id has its name.
    top: u32,
    class_count: usize,
}

impl Names {
    pub fn start(&mut self, top: u32, class_count: u32) {
        (self.top, self.class_count) = (top, class_count as usize);
    }

    pub fn add(&mut self, object: Ref, key: Key) {
        self.keys.insert(object, key);
        self.objects.insert(key, object);
    }
}

impl Vm {
    pub(in crate::jvm) fn key_of(&self, object: Ref) -> Key {
        self.base.names.keys.get(&object).copied().unwrap_or(Key(0))
    }

    /// Orders shared objects in the same way in every machine.
    pub(in crate::jvm) fn rank(&self, object: Ref) -> u64 {
        if (self.base.sealed_top..BASE.end).contains(&object.0) {
            self.key_of(object).0 | 1 << 63
        } else {
            object.into()
        }
    }

    pub(in crate::jvm) fn object_with_key(&self, key: Key) -> Option<Ref> {
        self.base.names.objects.get(&key).copied()
    }

    pub(in crate::jvm) fn class_with_key(&self, key: Key) -> Option<&'static Class> {
        self.base.names.classes.get(&key).copied()
    }

    /// Names the classes that have been loaded since the last call, with their mirrors and their statics.
    #[inline]
    pub(in crate::jvm) fn name_new_classes(&mut self) {
        while let Some(&class) = self.classes.all().get(self.base.names.class_count) {
            std::hint::cold_path();
            let names = &mut self.base.names;
            names.class_count += 1;
            names.classes.insert(class.key, class);
            names.add(class.mirror(), class.key.derive(b"mirror"));
            names.add(class.holder, class.key.derive(b"statics"));
            self.base.record(|| match &class.definition {
                Some(definition) => Addition::Definition(definition.encoded.clone()),
                None => Addition::Class(class.name().into()),
            });
        }
    }

    /// Names what the running initialiser has made by its class, its position and its contents other than references.
    /// The contents keep a machine that ran initialisers in another order from mistaking one object for another.
    pub(in crate::jvm) fn name_new_objects(&mut self) {
        if !self.shares_states() {
            return;
        }
        self.name_new_classes();
        while self.base.names.top < self.heap.base_top() {
            let object = Ref(self.base.names.top);
            let header = self.heap.word(object, CLASS_WORD);
            let class = self.classes.with_id(ClassId(header & !HOLDER));
            let words = match header & HOLDER {
                0 => self.size_of(object, class) + u32::from(self.classes.is_mirror_class(class)),
                _ => class.statics.words,
            };
            self.base.names.top += words;
            if !self.base.names.keys.contains_key(&object)
                && let Some((owner, count)) = self.base.running.last_mut()
            {
                *count += 1;
                let mut contents = vec![*count];
                contents.extend(class.key.to_words());
                let holds_references = class.element_storage() == Some(Storage::Ref);
                let offsets = FIRST_FIELD..if holds_references { FIRST_FIELD + 1 } else { words };
                let plain = offsets.filter(|offset| !class.instance.references.contains(offset));
                contents.extend(plain.map(|offset| self.heap.word(object, offset)));
                let key = owner.key.derive(bytemuck::cast_slice(&contents));
                self.base.names.add(object, key);
            }
        }
    }
}
