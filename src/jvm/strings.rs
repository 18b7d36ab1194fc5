//! Converts between Rust's text and `java.lang.String`.
//!
//! A string is stored as Latin-1 whenever its characters allow that, as the JDK's `String.equals` requires.

use super::class::array_words;
use super::classfile::Storage;
use super::heap::{FIRST_ELEMENT, LENGTH_WORD, Ref};
use super::trap::Result;
use super::vm::Vm;

/// `String.coder` when each character takes two bytes.
const UTF16: u32 = 1;

/// The contents and the coder of a string with these characters.
fn encode(units: &[u16]) -> (Vec<u8>, u32) {
    match units.iter().map(|&unit| u8::try_from(unit)).collect() {
        Ok(latin1) => (latin1, 0),
        Err(_) => (bytemuck::cast_slice(units).to_vec(), UTF16),
    }
}

impl Vm {
    pub fn new_string(&mut self, text: &str) -> Result<Ref> {
        self.new_string_of_units(&text.encode_utf16().collect::<Vec<_>>())
    }

    pub fn new_string_of_units(&mut self, units: &[u16]) -> Result<Ref> {
        let (bytes, coder) = encode(units);
        let value = self.new_array(self.known.bytes, bytes.len() as i32)?;
        let string = self.new_object(self.known.string)?;
        self.fill_string(string, value, &bytes, coder);
        Ok(string)
    }

    /// Makes a string in the base, and gives it with its array. Its hash is set, so no state has to write it.
    pub(super) fn new_shared_string(&mut self, units: &[u16]) -> Result<(Ref, Ref)> {
        let (bytes, coder) = encode(units);
        let value = self.allocate_shared(self.known.bytes, array_words(Storage::Byte, bytes.len() as u32))?;
        self.heap.set_unlogged(value, LENGTH_WORD, bytes.len() as u32);
        let string = self.allocate_shared(self.known.string, self.known.string.instance.words.into())?;
        self.fill_string(string, value, &bytes, coder);
        let hash = units.iter().fold(0u32, |hash, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()));
        self.heap.set_unlogged(string, self.known.string_hash, hash);
        Ok((string, value))
    }

    fn fill_string(&mut self, string: Ref, value: Ref, bytes: &[u8], coder: u32) {
        let words = self.heap.words_unlogged(value, FIRST_ELEMENT..FIRST_ELEMENT + bytes.len().div_ceil(4) as u32);
        bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
        self.heap.set_unlogged(string, self.known.string_value, value.0);
        self.heap.set_unlogged(string, self.known.string_coder, coder);
    }

    /// A string's characters; none for null.
    pub fn string_units(&self, string: Ref) -> Vec<u16> {
        // Code that depends on a deferred text has it worked out first, so this stand-in only appears in the lines of a
        // trace.
        if self.state.draws.is_deferred(string) {
            return "(a text that shows a random number)".encode_utf16().collect();
        }
        let bytes = self.array_bytes(self.heap.reference(string, self.known.string_value));
        if self.heap.word(string, self.known.string_coder) == UTF16 {
            bytes.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair)).collect()
        } else {
            bytes.iter().map(|&byte| byte.into()).collect()
        }
    }

    /// A string's text, with `?` for each lone surrogate as Java's encoders write it; empty for null.
    pub fn string_text(&self, string: Ref) -> String {
        char::decode_utf16(self.string_units(string)).map(|letter| letter.unwrap_or('?')).collect()
    }

    pub fn intern_text(&mut self, text: &str) -> Result<Ref> {
        self.intern(&text.encode_utf16().collect::<Vec<_>>())
    }

    /// Null for `None`.
    pub fn intern_optional(&mut self, text: Option<impl AsRef<str>>) -> Result<Ref> {
        text.map_or(Ok(Ref::NULL), |text| self.intern_text(text.as_ref()))
    }
}
