//! Reads `lib/modules`, the image in which a JDK keeps its classes and resources.
//!
//! After a header come a perfect hash table of names, each entry's attributes, a table of strings and the contents.
//! `ristretto_jimage` cannot read the table of packages, and panics on compressed entries.

#![allow(unsafe_code, reason = "the JDK's image is mapped into memory")]

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use memmap2::Mmap;

use super::error::{ClassPathError, Result};

const MAGIC: u32 = 0xCAFE_DADA;
const HEADER_BYTES: usize = 28;
const HASH_MULTIPLIER: u32 = 0x0100_0193;
const COMPRESSED_MAGIC: u32 = 0xCAFE_FAFA;
const COMPRESSED_HEADER_BYTES: usize = 29;
const DAMAGED: &str = "it is cut short or damaged";

pub struct Image {
    pub path: PathBuf,
    bytes: Mmap,
    entries: usize,
    attributes: usize,
    strings: usize,
    contents: usize,
}

/// An entry's attributes. The parts of its name are offsets into the strings.
struct Entry {
    module: usize,
    folder: usize,
    stem: usize,
    extension: usize,
    offset: usize,
    compressed_size: usize,
    size: usize,
}

/// The image is in the byte order of its machine.
fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn hash(name: &str, seed: u32) -> usize {
    (name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(HASH_MULTIPLIER) ^ u32::from(byte)) & 0x7FFF_FFFF) as usize
}

impl Image {
    pub fn open(path: &Path) -> Result<Self> {
        let error = |cause: String| ClassPathError::Image { path: path.to_owned(), cause };
        // SAFETY: the mapping is only read, and an installed JDK's image is replaced but never rewritten in place.
        let bytes = File::open(path).and_then(|file| unsafe { Mmap::map(&file) }).map_err(|e| error(e.to_string()))?;
        let header = [0, 16, 20, 24].map(|at| word(&bytes, at));
        let [Some(MAGIC), Some(entries @ 1..), Some(attribute_bytes), Some(string_bytes)] = header else {
            return Err(error("it is not a module image for this machine".into()));
        };
        let attributes = HEADER_BYTES + 8 * entries as usize;
        let strings = attributes + attribute_bytes as usize;
        let contents = strings + string_bytes as usize;
        let image = Self { path: path.to_owned(), bytes, entries: entries as usize, attributes, strings, contents };
        // The table of packages comes after every class.
        if image.module_of("java/lang").is_some() { Ok(image) } else { Err(image.error(DAMAGED)) }
    }

    pub fn error(&self, cause: &str) -> ClassPathError {
        ClassPathError::Image { path: self.path.clone(), cause: cause.to_owned() }
    }

    /// The module that has classes or resources in a package, which is named with slashes.
    pub fn module_of(&self, package: &str) -> Option<&str> {
        let entry = self.find(&format!("/packages/{}", package.replace('/', ".")))?;
        let mut modules = self.stored(&entry)?.chunks_exact(8);
        let is_filled = |module: &&[u8]| word(module, 0) == Some(0);
        self.string(word(modules.find(is_filled)?, 4)? as usize)
    }

    /// The names of its modules, in order.
    pub fn modules(&self) -> Vec<&str> {
        let children = self.find("/modules").and_then(|entry| self.stored(&entry)).unwrap_or_default();
        let name = |child| self.string(self.entry(word(child, 0)? as usize)?.stem);
        children.chunks_exact(4).filter_map(name).collect()
    }

    pub fn read(&self, module: &str, name: &str) -> Result<Option<Cow<'_, [u8]>>> {
        let Some(entry) = self.find(&format!("/{module}/{name}")) else { return Ok(None) };
        let stored = self.stored(&entry).ok_or_else(|| self.error(DAMAGED))?;
        if entry.compressed_size == 0 {
            return Ok(Some(Cow::Borrowed(stored)));
        }
        let method = word(stored, 20).and_then(|name| self.string(name as usize));
        if method != Some("zip") || word(stored, 0) != Some(COMPRESSED_MAGIC) {
            return Err(
                self.error("it is compressed by sharing strings (jlink --compress=1), and only zip is supported")
            );
        }
        let mut bytes = Vec::new();
        let inflater = flate2::read::ZlibDecoder::new(stored.get(COMPRESSED_HEADER_BYTES..).unwrap_or_default());
        inflater.take(entry.size as u64).read_to_end(&mut bytes).map_err(|_| self.error(DAMAGED))?;
        Ok(Some(Cow::Owned(bytes)))
    }

    fn stored(&self, entry: &Entry) -> Option<&[u8]> {
        let size = if entry.compressed_size == 0 { entry.size } else { entry.compressed_size };
        self.bytes.get(self.contents..)?.get(entry.offset..)?.get(..size)
    }

    fn find(&self, name: &str) -> Option<Entry> {
        let redirect = word(&self.bytes, HEADER_BYTES + 4 * (hash(name, HASH_MULTIPLIER) % self.entries))? as i32;
        let index = match redirect {
            0 => return None,
            ..0 => !redirect as usize,
            seed => hash(name, seed as u32) % self.entries,
        };
        let entry = self.entry(word(&self.bytes, HEADER_BYTES + 4 * (self.entries + index))? as usize)?;
        let mut rest = name;
        for (before, part, after) in
            [("/", entry.module, "/"), ("", entry.folder, "/"), ("", entry.stem, ""), (".", entry.extension, "")]
        {
            let part = self.string(part)?;
            if !part.is_empty() {
                rest = rest.strip_prefix(before)?.strip_prefix(part)?.strip_prefix(after)?;
            }
        }
        rest.is_empty().then_some(entry)
    }

    /// Each attribute is a byte that gives its kind and its length, then its value.
    fn entry(&self, offset: usize) -> Option<Entry> {
        let mut values = [0; 8];
        let mut rest = self.bytes.get(self.attributes + offset..)?;
        while let Some((&head @ 8.., tail)) = rest.split_first() {
            let (value, tail) = tail.split_at_checked(usize::from(head & 7) + 1)?;
            *values.get_mut(usize::from(head >> 3))? = value.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
            rest = tail;
        }
        let [_, module, folder, stem, extension, offset, compressed_size, size] = values;
        Some(Entry { module, folder, stem, extension, offset, compressed_size, size })
    }

    fn string(&self, offset: usize) -> Option<&str> {
        std::ffi::CStr::from_bytes_until_nul(self.bytes.get(self.strings..)?.get(offset..)?).ok()?.to_str().ok()
    }
}
