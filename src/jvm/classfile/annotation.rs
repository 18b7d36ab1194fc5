//! Reads annotations and their values.
//!
//! Nesting is limited, so a malformed class file cannot overflow the stack.

use ristretto_classfile::byte_reader::ByteReader;

use super::error::{ParseError, Result};
use super::source::{Source, table};
use super::{Constant, Name};

const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    /// Such as `Lsurely/Property;`.
    pub descriptor: Name,
    /// The elements that the source gives. Those left at their default are absent.
    pub elements: Vec<(Name, Element)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    /// A number, a boolean or a character.
    Primitive(Constant),
    String(String),
    /// The name of the constant.
    Enum(Name),
    /// A descriptor.
    Class(Name),
    Annotation(Annotation),
    Array(Vec<Element>),
}

impl Annotation {
    pub fn get(&self, name: &str) -> Option<&Element> {
        self.elements.iter().find(|(key, _)| &**key == name).map(|(_, element)| element)
    }

    pub fn string(&self, name: &str) -> Option<&str> {
        match self.get(name)? {
            Element::String(text) => Some(text),
            _ => None,
        }
    }
}

pub(super) fn read_all(source: &Source, reader: &mut ByteReader) -> Result<Vec<Annotation>> {
    table(reader, |reader| read_annotation(source, reader, 0))
}

fn read_annotation(source: &Source, reader: &mut ByteReader, depth: usize) -> Result<Annotation> {
    let descriptor = source.name(reader.read_u16()?)?;
    let pair = |reader: &mut ByteReader| Ok((source.name(reader.read_u16()?)?, read_element(source, reader, depth)?));
    Ok(Annotation { descriptor, elements: table(reader, pair)? })
}

fn read_element(source: &Source, reader: &mut ByteReader, depth: usize) -> Result<Element> {
    if depth > MAX_DEPTH {
        return Err(ParseError::Malformed("its annotations are nested too deeply"));
    }
    Ok(match reader.read_u8()? {
        b'Z' | b'B' | b'C' | b'S' | b'I' | b'J' | b'F' | b'D' => {
            Element::Primitive(source.constant(reader.read_u16()?)?)
        }
        b's' => Element::String(String::from_utf16_lossy(&source.text(reader.read_u16()?)?)),
        b'e' => {
            reader.skip(2)?;
            Element::Enum(source.name(reader.read_u16()?)?)
        }
        b'c' => Element::Class(source.name(reader.read_u16()?)?),
        b'@' => Element::Annotation(read_annotation(source, reader, depth + 1)?),
        b'[' => Element::Array(table(reader, |reader| read_element(source, reader, depth + 1))?),
        _ => return Err(ParseError::Malformed("an annotation has a value of no known kind")),
    })
}
