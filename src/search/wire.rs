//! The values that saved searches and peers exchange, in the `postcard` encoding.
//!
//! The types of this module are part of the file format: the order of their fields and variants must never change.

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;
use postcard::ser_flavors::Flavor;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::SharedPart;
use crate::pts::{Atom, AtomId, AtomKind, LabelSet, Loss, ThreadId, Weights};

/// The bytes do not encode what they should.
#[derive(Debug)]
pub struct Malformed;

pub fn require(condition: bool) -> Result<(), Malformed> {
    if condition { Ok(()) } else { Err(Malformed) }
}

struct Appending<'a>(&'a mut Vec<u8>);

impl Flavor for Appending<'_> {
    type Output = ();

    #[inline]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.push(byte);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}

/// Appends a value.
#[inline]
pub fn put<T: Serialize + ?Sized>(bytes: &mut Vec<u8>, value: &T) {
    let written = postcard::serialize_with_flavor(value, Appending(bytes));
    debug_assert!(written.is_ok(), "only a sequence of unknown length cannot be encoded");
}

/// Takes a value off the front.
#[inline]
pub fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Malformed> {
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(|_| Malformed)?;
    *bytes = rest;
    Ok(value)
}

#[derive(Serialize, Deserialize)]
pub struct WireAtom {
    name: String,
    is_event: bool,
}

impl From<&Atom> for WireAtom {
    fn from(atom: &Atom) -> Self {
        Self { name: atom.name.clone(), is_event: atom.kind == AtomKind::Event }
    }
}

impl From<WireAtom> for Atom {
    fn from(WireAtom { name, is_event }: WireAtom) -> Self {
        Self { name, kind: if is_event { AtomKind::Event } else { AtomKind::Condition } }
    }
}

#[derive(Serialize, Deserialize)]
pub struct WireLabels {
    atoms: Vec<u32>,
    value: Option<Box<str>>,
}

impl From<&LabelSet> for WireLabels {
    fn from(labels: &LabelSet) -> Self {
        Self { atoms: labels.atoms.iter().map(|atom| atom.0).collect(), value: labels.value.clone() }
    }
}

impl TryFrom<WireLabels> for LabelSet {
    type Error = Malformed;

    fn try_from(WireLabels { atoms, value }: WireLabels) -> Result<Self, Malformed> {
        require(atoms.is_sorted_by(|one, next| one < next))?;
        Ok(Self { atoms: atoms.into_iter().map(AtomId).collect(), value })
    }
}

#[derive(Serialize, Deserialize)]
pub struct WireLoss {
    what: String,
    at: Option<String>,
}

impl From<&Loss> for WireLoss {
    fn from(loss: &Loss) -> Self {
        Self { what: loss.what.clone(), at: loss.at.clone() }
    }
}

impl From<WireLoss> for Loss {
    fn from(WireLoss { what, at }: WireLoss) -> Self {
        Self { what, at }
    }
}

#[derive(Serialize, Deserialize)]
pub enum WireWeights {
    Uniform(u32),
    Counts(Box<[u128]>),
    /// Each numerator and denominator, lowest byte first.
    Fractions(Vec<[ByteBuf; 2]>),
    Schedule(Vec<u32>),
}

impl From<&Weights> for WireWeights {
    fn from(weights: &Weights) -> Self {
        let parts = |fraction: &RBig| {
            [&fraction.numerator().unsigned_abs(), fraction.denominator()].map(|part| ByteBuf::from(part.to_le_bytes()))
        };
        match weights {
            Weights::Uniform(outcomes) => Self::Uniform(*outcomes),
            Weights::Counts(counts) => Self::Counts(counts.clone()),
            Weights::Fractions(fractions) => Self::Fractions(fractions.iter().map(parts).collect()),
            Weights::Schedule(threads) => Self::Schedule(threads.iter().map(|thread| thread.0).collect()),
        }
    }
}

impl TryFrom<WireWeights> for Weights {
    type Error = Malformed;

    fn try_from(weights: WireWeights) -> Result<Self, Malformed> {
        let fraction = |parts: [ByteBuf; 2]| {
            let [numerator, denominator] = parts.map(|part| UBig::from_le_bytes(&part));
            require(!numerator.is_zero() && !denominator.is_zero())?;
            Ok(RBig::from_parts(numerator.into(), denominator))
        };
        match weights {
            WireWeights::Uniform(outcomes) => Ok(Self::Uniform(outcomes)),
            WireWeights::Counts(counts) => require(!counts.contains(&0)).map(|()| Self::Counts(counts)),
            WireWeights::Schedule(threads) => Ok(Self::Schedule(threads.into_iter().map(ThreadId).collect())),
            WireWeights::Fractions(fractions) => {
                let weights = Self::Fractions(fractions.into_iter().map(fraction).collect::<Result<_, _>>()?);
                require(weights.exit() >= RBig::ZERO).map(|()| weights)
            }
        }
    }
}

/// A shared part. Only the build that wrote it reads it, so its words keep the byte order of the machine.
#[derive(Serialize, Deserialize)]
pub struct WirePart<'a> {
    id: [u8; 16],
    #[serde(with = "serde_bytes")]
    words: &'a [u8],
}

impl<'a> From<&'a SharedPart> for WirePart<'a> {
    fn from(part: &'a SharedPart) -> Self {
        Self { id: part.id.to_le_bytes(), words: bytemuck::cast_slice(&part.words) }
    }
}

impl From<WirePart<'_>> for SharedPart {
    fn from(WirePart { id, words }: WirePart<'_>) -> Self {
        let words = words.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)).collect();
        Self { id: u128::from_le_bytes(id), words }
    }
}
