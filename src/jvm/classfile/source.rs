//! A class file's bytes and constant pool, which its definition shares with its lazily read parts.
//!
//! Every access checks the index and the kind of the entry, so a malformed pool gives an error.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use ristretto_classfile::byte_reader::ByteReader;
use ristretto_classfile::{Constant as Entry, ConstantPool, ReferenceKind};
use rustc_hash::FxHashMap;

use super::error::{ParseError, Result};
use super::{Access, Constant, Dispatch, Dynamic, Handle, HandleKind, Member, Name};

/// Dynamic constants may take each other as arguments, but not endlessly.
const MAX_DYNAMIC_DEPTH: usize = 64;

pub struct Source {
    pub bytes: Cow<'static, [u8]>,
    pub pool: ConstantPool<'static>,
    /// Set for an overlay, whose names lose their prefix. Its dynamic sites are numbered from this index on, past
    /// those of the class that it joins.
    pub overlay: Option<u16>,
    /// Where each entry of the `BootstrapMethods` attribute starts.
    pub bootstraps: OnceCell<Vec<usize>>,
    dynamics: RefCell<FxHashMap<u16, Rc<Dynamic>>>,
}

/// Reads a table: a count of two bytes, then that many items.
pub fn table<'a, T>(
    reader: &mut ByteReader<'a>,
    mut item: impl FnMut(&mut ByteReader<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let count = usize::from(reader.read_u16()?);
    let mut items = Vec::with_capacity(count.min(reader.remaining()));
    for _ in 0..count {
        items.push(item(reader)?);
    }
    Ok(items)
}

impl Source {
    pub fn new(bytes: Cow<'static, [u8]>, pool: ConstantPool<'static>, overlay: Option<u16>) -> Self {
        Self { bytes, pool, overlay, bootstraps: OnceCell::new(), dynamics: RefCell::default() }
    }

    pub fn reader(&self, position: usize) -> ByteReader<'_> {
        let mut reader = ByteReader::new(&self.bytes);
        reader.set_position(position.min(self.bytes.len()));
        reader
    }

    pub fn entry(&self, index: u16) -> Result<&Entry<'static>> {
        self.pool.get(index).ok_or(ParseError::Entry(index))
    }

    /// Reads one attribute, giving its name and its contents.
    pub fn attribute<'a>(&self, reader: &mut ByteReader<'a>) -> Result<(&[u8], &'a [u8])> {
        let index = reader.read_u16()?;
        let Entry::Utf8(name) = self.entry(index)? else { return Err(ParseError::Entry(index)) };
        let length = reader.read_u32()? as usize;
        Ok((name.as_bytes(), reader.read_bytes(length)?))
    }

    pub fn name(&self, index: u16) -> Result<Name> {
        let Entry::Utf8(text) = self.entry(index)? else { return Err(ParseError::Entry(index)) };
        let text = text.to_str_lossy();
        if self.overlay.is_none() {
            return Ok(Name::from(&*text));
        }
        if let Some(rest) = text.strip_prefix("lambda$") {
            // Both classes number their lambdas from zero.
            return Ok(format!("lambda$overlay${rest}").into());
        }
        Ok(text.strip_prefix("overlay/").unwrap_or(&text).replace("Loverlay/", "L").into())
    }

    pub fn text(&self, index: u16) -> Result<Rc<[u16]>> {
        let Entry::Utf8(text) = self.entry(index)? else { return Err(ParseError::Entry(index)) };
        Ok(text.to_utf16()?.into())
    }

    pub fn class(&self, index: u16) -> Result<Name> {
        let Entry::Class(name) = self.entry(index)? else { return Err(ParseError::Entry(index)) };
        let name = self.name(*name)?;
        // A dot marks the machine's own generated classes.
        if name.is_empty() || name.contains('.') {
            return Err(ParseError::Malformed("it names a class illegally"));
        }
        Ok(name)
    }

    /// Index 0 stands for none.
    pub fn optional<T>(&self, index: u16, read: fn(&Self, u16) -> Result<T>) -> Result<Option<T>> {
        (index != 0).then(|| read(self, index)).transpose()
    }

    pub fn name_and_type(&self, index: u16) -> Result<(Name, Name)> {
        let Entry::NameAndType { name_index, descriptor_index } = self.entry(index)? else {
            return Err(ParseError::Entry(index));
        };
        Ok((self.name(*name_index)?, self.name(*descriptor_index)?))
    }

    pub fn member(&self, index: u16) -> Result<Member> {
        let (Entry::FieldRef { class_index, name_and_type_index }
        | Entry::MethodRef { class_index, name_and_type_index }
        | Entry::InterfaceMethodRef { class_index, name_and_type_index }) = self.entry(index)?
        else {
            return Err(ParseError::Entry(index));
        };
        let (name, descriptor) = self.name_and_type(*name_and_type_index)?;
        Ok(Member { class: self.class(*class_index)?, name, descriptor })
    }

    pub fn constant(&self, index: u16) -> Result<Constant> {
        self.constant_at_depth(index, 0)
    }

    pub fn dynamic(&self, index: u16) -> Result<Rc<Dynamic>> {
        self.dynamic_at_depth(index, 0)
    }

    fn constant_at_depth(&self, index: u16, depth: usize) -> Result<Constant> {
        Ok(match *self.entry(index)? {
            Entry::Integer(value) => Constant::Int(value),
            Entry::Long(value) => Constant::Long(value),
            Entry::Float(value) => Constant::Float(value),
            Entry::Double(value) => Constant::Double(value),
            Entry::String(text) => Constant::String(self.text(text)?),
            Entry::Class(_) => Constant::Class(self.class(index)?),
            Entry::MethodType(descriptor) => Constant::MethodType(self.name(descriptor)?),
            Entry::MethodHandle { .. } => Constant::MethodHandle(Rc::new(self.handle(index)?)),
            Entry::Dynamic { .. } => Constant::Dynamic(self.dynamic_at_depth(index, depth + 1)?),
            _ => return Err(ParseError::Entry(index)),
        })
    }

    fn handle(&self, index: u16) -> Result<Handle> {
        let Entry::MethodHandle { reference_kind, reference_index } = self.entry(index)? else {
            return Err(ParseError::Entry(index));
        };
        let kind = match reference_kind {
            ReferenceKind::GetField => HandleKind::Field(Access::GetField),
            ReferenceKind::GetStatic => HandleKind::Field(Access::GetStatic),
            ReferenceKind::PutField => HandleKind::Field(Access::PutField),
            ReferenceKind::PutStatic => HandleKind::Field(Access::PutStatic),
            ReferenceKind::InvokeVirtual => HandleKind::Invoke(Dispatch::Virtual),
            ReferenceKind::InvokeStatic => HandleKind::Invoke(Dispatch::Static),
            ReferenceKind::InvokeSpecial => HandleKind::Invoke(Dispatch::Special),
            ReferenceKind::InvokeInterface => HandleKind::Invoke(Dispatch::Interface),
            ReferenceKind::NewInvokeSpecial => HandleKind::Construct,
        };
        Ok(Handle { kind, member: self.member(*reference_index)? })
    }

    fn dynamic_at_depth(&self, index: u16, depth: usize) -> Result<Rc<Dynamic>> {
        if let Some(known) = self.dynamics.borrow().get(&index) {
            return Ok(known.clone());
        }
        if depth > MAX_DYNAMIC_DEPTH {
            return Err(ParseError::Malformed("a dynamic constant depends on itself"));
        }
        let (Entry::Dynamic { bootstrap_method_attr_index: bootstrap, name_and_type_index }
        | Entry::InvokeDynamic { bootstrap_method_attr_index: bootstrap, name_and_type_index }) = self.entry(index)?
        else {
            return Err(ParseError::Entry(index));
        };
        let start = self.bootstraps.get().and_then(|starts| starts.get(usize::from(*bootstrap)));
        let mut reader = self.reader(*start.ok_or(ParseError::Malformed("a bootstrap method is missing"))?);
        let (name, descriptor) = self.name_and_type(*name_and_type_index)?;
        let dynamic = Rc::new(Dynamic {
            index: index.checked_add(self.overlay.unwrap_or(0)).ok_or(ParseError::Entry(index))?,
            name,
            descriptor,
            bootstrap: self.handle(reader.read_u16()?)?,
            arguments: table(&mut reader, |reader| self.constant_at_depth(reader.read_u16()?, depth))?,
        });
        self.dynamics.borrow_mut().insert(index, dynamic.clone());
        Ok(dynamic)
    }
}
