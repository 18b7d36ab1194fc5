//! The definition of a class, and the pass that reads it from a class file.
//!
//! In a parsed class, a method has code exactly if it is neither abstract nor native, and a field's constant fits its
//! type.

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use ristretto_classfile::ConstantPool;
use ristretto_classfile::byte_reader::ByteReader;

use super::error::{ParseError, Result};
use super::source::{Source, table};
use super::{Code, Constant, Details, Dynamic, Name, Storage, decode, flags};

const MAGIC: u32 = 0xCAFE_BABE;
/// A class file's major version is the Java release plus this.
const RELEASE_OFFSET: u16 = 44;

/// A class file's major version.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub u16);

impl Version {
    pub const NEWEST: Self = Self::of_release(25);

    pub const fn of_release(release: u16) -> Self {
        Self(release.saturating_add(RELEASE_OFFSET))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Java {} (class file version {})", self.0.saturating_sub(RELEASE_OFFSET), self.0)
    }
}

#[derive(Clone, Default)]
pub struct ClassDef {
    pub name: Name,
    pub flags: u16,
    pub version: Version,
    pub super_name: Option<Name>,
    pub interfaces: Vec<Name>,
    pub fields: Vec<FieldDef>,
    pub methods: Vec<MethodDef>,
    pub source_file: Option<Name>,
    pub details: Details,
}

#[derive(Clone, Default)]
pub struct FieldDef {
    pub name: Name,
    pub descriptor: Name,
    pub flags: u16,
    /// The initial value of a static field. It is of the field's kind.
    pub constant: Option<Constant>,
    pub details: Details,
}

#[derive(Clone, Default)]
pub struct MethodDef {
    pub name: Name,
    pub descriptor: Name,
    pub flags: u16,
    pub body: Option<Body>,
    pub details: Details,
}

/// A method's code, which is decoded only when it is needed.
#[derive(Clone)]
pub struct Body(Stored);

#[derive(Clone)]
enum Stored {
    /// The position of a `Code` attribute's contents.
    Bytes(Rc<Source>, usize),
    Generated(Rc<Code>),
}

impl Body {
    pub fn decode(&self) -> Result<Code> {
        match &self.0 {
            Stored::Bytes(source, position) => decode::code(source, *position),
            Stored::Generated(code) => Ok(Code::clone(code)),
        }
    }
}

impl From<Code> for Body {
    fn from(code: Code) -> Self {
        Self(Stored::Generated(Rc::new(code)))
    }
}

impl ClassDef {
    /// The `invokedynamic` site or dynamic constant whose [`Dynamic::index`] this is.
    pub fn dynamic(&self, index: u16) -> Option<Rc<Dynamic>> {
        let mut sources = self.methods.iter().filter_map(|method| match &method.body.as_ref()?.0 {
            Stored::Bytes(source, _) => Some(source),
            Stored::Generated(_) => None,
        });
        sources.find_map(|source| source.dynamic(index.checked_sub(source.overlay.unwrap_or(0))?).ok())
    }
}

pub fn parse(bytes: &[u8]) -> Result<ClassDef> {
    let (version, pool, position) = read_head(bytes)?;
    read_rest(Source::new(Cow::Owned(bytes.to_vec()), pool.into_owned(), None), version, position)
}

/// Like [`parse`], but copies nothing.
pub fn parse_static(bytes: &'static [u8]) -> Result<ClassDef> {
    let (version, pool, position) = read_head(bytes)?;
    read_rest(Source::new(Cow::Borrowed(bytes), pool, None), version, position)
}

/// Reads an overlay, dropping `overlay/` from its names, so that its members can join those of `host`.
pub fn parse_overlay(bytes: &'static [u8], host: Option<&ClassDef>) -> Result<ClassDef> {
    let (version, pool, position) = read_head(bytes)?;
    let first_index = host.and_then(|host| host.details.source()).map_or(0, |source| source.pool.len() as u16);
    read_rest(Source::new(Cow::Borrowed(bytes), pool, Some(first_index)), version, position)
}

fn read_head(bytes: &[u8]) -> Result<(Version, ConstantPool<'_>, usize)> {
    let mut reader = ByteReader::new(bytes);
    if reader.read_u32().ok() != Some(MAGIC) {
        return Err(ParseError::NotAClass);
    }
    reader.skip(2)?;
    let version = Version(reader.read_u16()?);
    if version > Version::NEWEST {
        return Err(ParseError::TooNew(version));
    }
    if version < Version::of_release(1) {
        return Err(ParseError::Malformed("its version is older than any Java"));
    }
    let pool = ConstantPool::from_bytes(&mut reader)?;
    Ok((version, pool, reader.position()))
}

fn read_rest(source: Source, version: Version, position: usize) -> Result<ClassDef> {
    let source = &Rc::new(source);
    let reader = &mut source.reader(position);
    let mut def = ClassDef {
        version,
        flags: reader.read_u16()?,
        name: source.class(reader.read_u16()?)?,
        super_name: source.optional(reader.read_u16()?, Source::class)?,
        interfaces: table(reader, |reader| source.class(reader.read_u16()?))?,
        fields: table(reader, |reader| read_field(source, reader))?,
        methods: table(reader, |reader| read_method(source, reader))?,
        source_file: None,
        details: Details::default(),
    };
    def.details = Details::read(source, reader, |name, position| {
        let reader = &mut source.reader(position);
        if name == b"SourceFile" {
            def.source_file = Some(source.name(reader.read_u16()?)?);
        } else if name == b"BootstrapMethods" {
            let starts = table(reader, skip_bootstrap)?;
            source.bootstraps.get_or_init(|| starts);
        }
        Ok(())
    })?;
    if reader.remaining() > 0 {
        return Err(ParseError::Malformed("bytes follow its end"));
    }
    Ok(def)
}

/// Gives the position of the entry that it skips.
fn skip_bootstrap(reader: &mut ByteReader) -> Result<usize> {
    let start = reader.position();
    reader.skip(2)?;
    let arguments = usize::from(reader.read_u16()?);
    reader.skip(2 * arguments)?;
    Ok(start)
}

fn read_member_head(source: &Source, reader: &mut ByteReader) -> Result<(u16, Name, Name)> {
    Ok((reader.read_u16()?, source.name(reader.read_u16()?)?, source.name(reader.read_u16()?)?))
}

fn read_field(source: &Rc<Source>, reader: &mut ByteReader) -> Result<FieldDef> {
    let (flags, name, descriptor) = read_member_head(source, reader)?;
    let mut constant = None;
    let details = Details::read(source, reader, |name, position| {
        if name == b"ConstantValue" && flags & flags::STATIC != 0 {
            constant = Some(source.constant(source.reader(position).read_u16()?)?);
        }
        Ok(())
    })?;
    if constant.as_ref().is_some_and(|constant| !fits(constant, &descriptor)) {
        return Err(ParseError::Malformed("a field's constant is not of the field's type"));
    }
    Ok(FieldDef { name, descriptor, flags, constant, details })
}

fn fits(constant: &Constant, descriptor: &str) -> bool {
    match constant {
        Constant::Int(_) => Storage::of(descriptor).is_some_and(|storage| storage.kind() == super::Kind::Int),
        Constant::Long(_) => descriptor == "J",
        Constant::Float(_) => descriptor == "F",
        Constant::Double(_) => descriptor == "D",
        Constant::String(_) => descriptor == "Ljava/lang/String;",
        _ => false,
    }
}

fn read_method(source: &Rc<Source>, reader: &mut ByteReader) -> Result<MethodDef> {
    let (mut flags, name, descriptor) = read_member_head(source, reader)?;
    if &*name == "<clinit>" {
        // Old compilers need not mark it.
        flags = flags::STATIC;
    }
    let mut body = None;
    let details = Details::read(source, reader, |name, position| {
        if name == b"Code" {
            body = Some(Body(Stored::Bytes(source.clone(), position)));
        }
        Ok(())
    })?;
    if body.is_some() == (flags & (flags::NATIVE | flags::ABSTRACT) != 0) {
        return Err(ParseError::Malformed("a method lacks its code, or has code though it is abstract or native"));
    }
    Ok(MethodDef { name, descriptor, flags, body, details })
}
