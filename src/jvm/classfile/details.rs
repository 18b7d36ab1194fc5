//! Reads the attributes that only reflection and annotations need.
//!
//! They stay as bytes until they are asked for, so loading a class does not pay for them.

use std::rc::Rc;

use ristretto_classfile::Constant as Entry;
use ristretto_classfile::byte_reader::ByteReader;

use super::annotation::{self, Annotation};
use super::error::Result;
use super::module::{self, ModuleInfo};
use super::source::{Source, table};
use super::{Constant, Name};

/// The attributes of a class, a field, a method or a record component. A generated one has none.
///
/// Except for annotations, a malformed attribute reads as a missing one.
#[derive(Clone, Default)]
pub struct Details(Option<(Rc<Source>, usize)>);

pub struct InnerClass {
    pub inner: Name,
    /// `None` for a local or anonymous class.
    pub outer: Option<Name>,
    pub simple_name: Option<Name>,
    pub flags: u16,
}

pub struct RecordComponent {
    pub name: Name,
    pub descriptor: Name,
    pub details: Details,
}

impl Details {
    /// Passes over a table of attributes, showing `visit` the name of each and the position of its contents.
    pub(super) fn read(
        source: &Rc<Source>,
        reader: &mut ByteReader,
        mut visit: impl FnMut(&[u8], usize) -> Result<()>,
    ) -> Result<Self> {
        let start = reader.position();
        for _ in 0..reader.read_u16()? {
            let (name, contents) = source.attribute(reader)?;
            visit(name, reader.position() - contents.len())?;
        }
        Ok(Self(Some((source.clone(), start))))
    }

    pub(super) fn source(&self) -> Option<&Rc<Source>> {
        self.0.as_ref().map(|(source, _)| source)
    }

    /// The classes that the constant pool of the class file names, without array classes.
    pub fn named_classes(&self) -> Vec<Name> {
        let Some(source) = self.source() else { return Vec::new() };
        let indices = 1..=u16::try_from(source.pool.len()).unwrap_or(u16::MAX);
        indices.filter_map(|index| source.class(index).ok()).filter(|name| !name.starts_with('[')).collect()
    }

    /// The contents of an attribute, and their position.
    fn find(&self, wanted: &str) -> Option<(&[u8], usize)> {
        let (source, start) = self.0.as_ref()?;
        let mut reader = source.reader(*start);
        (0..reader.read_u16().ok()?).find_map(|_| {
            let (name, contents) = source.attribute(&mut reader).ok()?;
            (name == wanted.as_bytes()).then(|| (contents, reader.position() - contents.len()))
        })
    }

    fn parse<T>(&self, name: &str, read: impl FnOnce(&Rc<Source>, &mut ByteReader) -> Result<T>) -> Option<Result<T>> {
        let source = self.source()?;
        Some(read(source, &mut source.reader(self.find(name)?.1)))
    }

    fn classes(&self, name: &str) -> Option<Vec<Name>> {
        self.parse(name, |source, reader| table(reader, |reader| source.class(reader.read_u16()?)))?.ok()
    }

    /// The bytes of an attribute, which the JDK's own annotation parser reads.
    pub fn raw(&self, name: &str) -> Option<&[u8]> {
        Some(self.find(name)?.0)
    }

    /// An entry of the constant pool that [`Self::raw`] bytes refer to. A UTF-8 entry reads as a string.
    pub fn pool_constant(&self, index: u16) -> Option<Constant> {
        let source = self.source()?;
        source.text(index).map(Constant::String).or_else(|_| source.constant(index)).ok()
    }

    /// The classes in the constant pool, other than arrays.
    pub fn mentioned_classes(&self) -> Vec<Name> {
        let Some(source) = self.source() else { return Vec::new() };
        let all = (1..=source.pool.len() as u16).filter_map(|index| source.class(index).ok());
        all.filter(|name| !name.starts_with('[')).collect()
    }

    /// Whether a name or a text in the constant pool passes a test.
    pub fn mentions(&self, test: impl Fn(&[u8]) -> bool) -> bool {
        let passes = |entry: &Entry| matches!(entry, Entry::Utf8(text) if test(text.as_bytes()));
        self.source().is_some_and(|it| (1..=it.pool.len() as u16).any(|index| it.pool.get(index).is_some_and(passes)))
    }

    /// The generic signature.
    pub fn signature(&self) -> Option<Name> {
        self.parse("Signature", |source, reader| source.name(reader.read_u16()?))?.ok()
    }

    /// The annotations in source order, those kept for run time before the others.
    pub fn annotations(&self) -> Result<Vec<Annotation>> {
        let mut all = Vec::new();
        for name in ["RuntimeVisibleAnnotations", "RuntimeInvisibleAnnotations"] {
            all.extend(self.parse(name, |source, reader| annotation::read_all(source, reader)).transpose()?);
        }
        Ok(all.concat())
    }

    pub fn inner_classes(&self) -> Vec<InnerClass> {
        let read = |source: &Rc<Source>, reader: &mut ByteReader| {
            table(reader, |reader| {
                Ok(InnerClass {
                    inner: source.class(reader.read_u16()?)?,
                    outer: source.optional(reader.read_u16()?, Source::class)?,
                    simple_name: source.optional(reader.read_u16()?, Source::name)?,
                    flags: reader.read_u16()?,
                })
            })
        };
        self.parse("InnerClasses", read).and_then(Result::ok).unwrap_or_default()
    }

    /// For a local or anonymous class: the class around it, and the name and descriptor of the method, if any.
    pub fn enclosing_method(&self) -> Option<(Name, Option<(Name, Name)>)> {
        let read = |source: &Rc<Source>, reader: &mut ByteReader| {
            Ok((source.class(reader.read_u16()?)?, source.optional(reader.read_u16()?, Source::name_and_type)?))
        };
        self.parse("EnclosingMethod", read)?.ok()
    }

    pub fn nest_host(&self) -> Option<Name> {
        self.parse("NestHost", |source, reader| source.class(reader.read_u16()?))?.ok()
    }

    pub fn nest_members(&self) -> Vec<Name> {
        self.classes("NestMembers").unwrap_or_default()
    }

    /// `None` unless the class is sealed.
    pub fn permitted_subclasses(&self) -> Option<Vec<Name>> {
        self.classes("PermittedSubclasses")
    }

    /// `None` unless the class is a record.
    pub fn record_components(&self) -> Option<Vec<RecordComponent>> {
        let read = |source: &Rc<Source>, reader: &mut ByteReader| {
            table(reader, |reader| {
                Ok(RecordComponent {
                    name: source.name(reader.read_u16()?)?,
                    descriptor: source.name(reader.read_u16()?)?,
                    details: Self::read(source, reader, |_, _| Ok(()))?,
                })
            })
        };
        self.parse("Record", read)?.ok()
    }

    /// The classes in a method's `throws` clause.
    pub fn exceptions(&self) -> Vec<Name> {
        self.classes("Exceptions").unwrap_or_default()
    }

    /// The names and flags of a method's parameters, if the compiler kept them.
    pub fn parameters(&self) -> Option<Vec<(Option<Name>, u16)>> {
        let read = |source: &Rc<Source>, reader: &mut ByteReader| {
            (0..reader.read_u8()?)
                .map(|_| Ok((source.optional(reader.read_u16()?, Source::name)?, reader.read_u16()?)))
                .collect()
        };
        self.parse("MethodParameters", read)?.ok()
    }

    pub fn module(&self) -> Option<ModuleInfo> {
        self.parse("Module", |source, reader| module::read(source, reader))?.ok()
    }
}
