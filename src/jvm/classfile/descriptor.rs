//! Parses field and method descriptors.
//!
//! A malformed descriptor gives `None`, and each part of a [`Signature`] is a valid field descriptor or `V`.

use super::{Kind, Name, Storage};

const MAX_DIMENSIONS: usize = 255;

/// A method descriptor, split into field descriptors. The result may be `V`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub params: Vec<Name>,
    pub result: Name,
}

impl Signature {
    pub fn parse(descriptor: &str) -> Option<Self> {
        let mut rest = descriptor.strip_prefix('(')?;
        let mut params = Vec::new();
        while !rest.starts_with(')') {
            let (param, tail) = rest.split_at(type_length(rest)?);
            params.push(param.into());
            rest = tail;
        }
        let result = &rest[1..];
        (result == "V" || type_length(result)? == result.len()).then(|| Self { params, result: result.into() })
    }
}

/// The length of the field descriptor that `text` starts with.
fn type_length(text: &str) -> Option<usize> {
    let element = text.trim_start_matches('[');
    let dimensions = text.len() - element.len();
    let length = match element.as_bytes().first()? {
        b'Z' | b'B' | b'C' | b'S' | b'I' | b'J' | b'F' | b'D' => 1,
        b'L' => element.find(';').filter(|&end| end > 1)? + 1,
        _ => return None,
    };
    (dimensions <= MAX_DIMENSIONS).then_some(dimensions + length)
}

impl Storage {
    /// `None` for `V` and for what is not a field descriptor.
    pub fn of(descriptor: &str) -> Option<Self> {
        Some(match descriptor {
            "Z" => Self::Boolean,
            "B" => Self::Byte,
            "C" => Self::Char,
            "S" => Self::Short,
            "I" => Self::Int,
            "J" => Self::Long,
            "F" => Self::Float,
            "D" => Self::Double,
            _ if type_length(descriptor)? == descriptor.len() => Self::Ref,
            _ => return None,
        })
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self {
            Self::Boolean | Self::Byte | Self::Char | Self::Short | Self::Int => Kind::Int,
            Self::Long => Kind::Long,
            Self::Float => Kind::Float,
            Self::Double => Kind::Double,
            Self::Ref => Kind::Ref,
        }
    }

    /// The size of an array element.
    #[inline]
    pub fn bytes(self) -> usize {
        match self {
            Self::Boolean | Self::Byte => 1,
            Self::Char | Self::Short => 2,
            Self::Int | Self::Float | Self::Ref => 4,
            Self::Long | Self::Double => 8,
        }
    }
}

impl Kind {
    /// How many locals or stack words a value takes.
    #[inline]
    pub fn slots(self) -> u16 {
        if matches!(self, Self::Long | Self::Double) { 2 } else { 1 }
    }
}
