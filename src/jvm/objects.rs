//! Makes objects and arrays, and reads and writes them for natives.
//!
//! A new object is zeroed. Allocating never collects garbage, so the references that a native holds stay valid.

use super::class::{Class, Field, array_words};
use super::classfile::Storage;
use super::heap::{CLASS_WORD, FIRST_ELEMENT, FIRST_FIELD, LENGTH_WORD, Ref, YOUNG};
use super::link::base_is_full;
use super::trap::{Result, Trap};
use super::vm::Vm;

/// Room past the heap's limit in which to make the error that reports it.
const SPARE_WORDS: u64 = 1 << 18;
/// HotSpot refuses longer arrays whatever its heap.
const MAX_LENGTH: i32 = i32::MAX - 2;

impl From<Ref> for u64 {
    fn from(object: Ref) -> Self {
        object.0.into()
    }
}

impl Vm {
    /// The most words that the young region may hold.
    pub(super) fn heap_limit(&self) -> u64 {
        (self.settings.heap_bytes / 4).min(YOUNG.len() as u64 - 2 * SPARE_WORDS)
    }

    fn allocate(&mut self, class: &Class, words: u64) -> Result<Ref> {
        if self.heap.is_in_base() {
            return self.allocate_shared(class, words);
        }
        let limit = self.heap_limit() + if self.has_spare_room() { SPARE_WORDS } else { 0 };
        if u64::from(self.heap.top - YOUNG.start) + words > limit {
            return Err(self.out_of_memory());
        }
        let object = Ref(self.heap.top);
        self.heap.top += words as u32;
        self.heap.words_unlogged(object, 0..words as u32).fill(0);
        self.heap.set_unlogged(object, CLASS_WORD, class.id.0);
        if self.heap.top > self.heap.soft_limit {
            self.fuel.request_poll();
        }
        Ok(object)
    }

    pub(super) fn allocate_shared(&mut self, class: &Class, words: u64) -> Result<Ref> {
        let object = u32::try_from(words).ok().and_then(|words| self.heap.allocate_in_base(class.id.0, words));
        object.ok_or_else(|| self.load_failure(base_is_full()))
    }

    /// The trap for a full heap. A search's budget is no property of the program, so only a single run gets an
    /// `OutOfMemoryError` that it can catch.
    fn out_of_memory(&mut self) -> Trap {
        if self.shares_states() || self.has_spare_room() {
            let megabytes = self.heap_limit() >> 18;
            return Trap::unsupported(format!("a heap of more than {megabytes} MiB (a larger --memory allows more)"));
        }
        self.exception("java/lang/OutOfMemoryError", "Java heap space")
    }

    /// An instance whose constructor has not run.
    pub fn new_object(&mut self, class: &'static Class) -> Result<Ref> {
        self.allocate(class, class.instance.words.into())
    }

    /// Like [`Self::new_object`], for any class that reflection names. It may initialise the class.
    pub fn instantiate(&mut self, class: &'static Class) -> Result<Ref> {
        if !class.is_instantiable() {
            return Err(self.exception("java/lang/InstantiationException", &class.java_name()));
        }
        self.initialize(class)?;
        self.new_object(class)
    }

    pub fn new_array(&mut self, class: &'static Class, length: i32) -> Result<Ref> {
        self.check_length(length)?;
        let array =
            self.allocate(class, array_words(class.element_storage().unwrap_or(Storage::Long), length as u32))?;
        self.heap.set_unlogged(array, LENGTH_WORD, length as u32);
        Ok(array)
    }

    fn check_length(&mut self, length: i32) -> Result<()> {
        match length {
            ..0 => Err(self.exception("java/lang/NegativeArraySizeException", &length.to_string())),
            0..=MAX_LENGTH => Ok(()),
            _ => Err(self.exception("java/lang/OutOfMemoryError", "Requested array size exceeds VM limit")),
        }
    }

    pub fn new_multi_array(&mut self, class: &'static Class, lengths: &[i32]) -> Result<Ref> {
        lengths.iter().try_for_each(|&length| self.check_length(length))?;
        let Some((&length, inner)) = lengths.split_first() else { return Ok(Ref::NULL) };
        let array = self.new_array(class, length)?;
        if let Some(component) = class.component().filter(|_| !inner.is_empty()) {
            for index in 0..length as u32 {
                let element = self.new_multi_array(component, inner)?;
                self.heap.set_unlogged(array, FIRST_ELEMENT + index, element.0);
            }
        }
        Ok(array)
    }

    /// An array of the class with this name, such as `[I` or `[Ljava/lang/String;`, whose elements take a word each.
    pub fn new_array_of(&mut self, class: &str, elements: impl ExactSizeIterator<Item = u32>) -> Result<Ref> {
        let class = self.class(class)?;
        self.new_words(class, elements)
    }

    /// An array of this class, whose elements take a word each.
    pub(super) fn new_words(
        &mut self,
        class: &'static Class,
        elements: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Ref> {
        let length = elements.len() as u32;
        let array = self.new_array(class, length as i32)?;
        let words = self.heap.words_unlogged(array, FIRST_ELEMENT..FIRST_ELEMENT + length);
        words.iter_mut().zip(elements).for_each(|(word, element)| *word = element);
        Ok(array)
    }

    /// An array of the class with this name, of the objects that `make` gives for the items.
    pub fn new_object_array<T>(
        &mut self,
        class: &str,
        items: impl IntoIterator<Item = T>,
        mut make: impl FnMut(&mut Self, T) -> Result<Ref>,
    ) -> Result<Ref> {
        let elements = items.into_iter().map(|item| Ok(make(self, item)?.0)).collect::<Result<Vec<_>>>()?;
        self.new_array_of(class, elements.into_iter())
    }

    pub fn new_bytes(&mut self, bytes: &[u8]) -> Result<Ref> {
        let array = self.new_array(self.known.bytes, bytes.len().try_into().unwrap_or(i32::MAX))?;
        let words = self.heap.words_unlogged(array, FIRST_ELEMENT..FIRST_ELEMENT + bytes.len().div_ceil(4) as u32);
        bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
        Ok(array)
    }

    /// A copy of part of a byte array, which is checked as the library's natives check it.
    pub fn byte_range(&mut self, array: Ref, start: i32, count: i32) -> Result<Vec<u8>> {
        self.non_null(array)?;
        let part = self.array_bytes(array).get(start as usize..).and_then(|rest| rest.get(..count as usize));
        part.map(<[u8]>::to_vec).ok_or_else(|| self.exception_without_message("java/lang/IndexOutOfBoundsException"))
    }

    /// The elements of an array of references, ints or floats.
    pub fn elements(&self, array: Ref) -> &[u32] {
        self.heap.words(array, FIRST_ELEMENT..FIRST_ELEMENT.saturating_add(self.heap.length(array)))
    }

    /// The elements of a byte array.
    pub fn array_bytes(&self, array: Ref) -> &[u8] {
        let first = 4 * FIRST_ELEMENT as usize;
        self.heap.bytes(array, first..first + self.heap.length(array) as usize)
    }

    /// The size of an object of this class, with its header.
    #[inline]
    pub(super) fn size_of(&self, object: Ref, class: &Class) -> u32 {
        match class.element_storage() {
            Some(storage) => array_words(storage, self.heap.length(object)) as u32,
            None => class.instance.words,
        }
    }

    pub fn clone_object(&mut self, object: Ref) -> Result<Ref> {
        let class = self.class_of(object);
        let words = self.size_of(object, class);
        let copy = self.allocate(class, words.into())?;
        let header = 4 * FIRST_FIELD as usize;
        self.heap.copy(object, header, copy, header, 4 * words as usize - header);
        Ok(copy)
    }

    fn instance_field(&self, object: Ref, name: &str) -> Result<&'static Field> {
        let class = self.class_of(object);
        let mut fields = class.ancestry().filter(|class| !class.is_user()).flat_map(Class::fields);
        let field = fields.find(|field| &*field.def.name == name && !field.is_static());
        field.ok_or_else(|| Trap::unsupported(format!("a JDK whose {} lacks the field {name}", class.java_name())))
    }

    /// A field that a library class declares, as a slot would hold it.
    pub fn field(&self, object: Ref, name: &str) -> Result<u64> {
        Ok(self.read_field(object, self.instance_field(object, name)?))
    }

    pub fn reference_field(&self, object: Ref, name: &str) -> Result<Ref> {
        Ok(Ref(self.field(object, name)? as u32))
    }

    pub fn set_field(&mut self, object: Ref, name: &str, value: u64) -> Result<()> {
        self.write_field(object, self.instance_field(object, name)?, value);
        Ok(())
    }

    /// `object` is ignored for a static field.
    pub fn read_field(&self, object: Ref, field: &Field) -> u64 {
        let object = if field.is_static() { field.class.holder } else { object };
        match field.storage.bytes() {
            8 => self.heap.double_word(object, field.offset),
            _ => self.heap.word(object, field.offset).into(),
        }
    }

    /// `object` is ignored for a static field.
    pub fn write_field(&mut self, object: Ref, field: &Field, value: u64) {
        let object = if field.is_static() { field.class.holder } else { object };
        match field.storage.bytes() {
            8 => self.heap.set_double_word(object, field.offset, value),
            _ => self.heap.set_word(object, field.offset, value as u32),
        }
        if field.storage == Storage::Ref {
            self.note_store(object, field.offset, Ref(value as u32));
        }
    }

    /// Writes a static field of a library class, if this JDK has it.
    pub fn set_static(&mut self, class: &str, name: &str, value: u64) -> Result<()> {
        if let Some(field) = self.class(class)?.field(name) {
            self.write_field(Ref::NULL, field, value);
        }
        Ok(())
    }
}
