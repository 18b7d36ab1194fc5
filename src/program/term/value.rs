//! Java's values and types, and its operators on primitives.
//!
//! Every operator gives the result that it has in Java, with the same promotions and overflow.

use std::cmp::Ordering;
use std::fmt;

use crate::jvm::class::{Class, ClassId, PRIMITIVES, Shape, source_name};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::Ref;
use crate::logic::{BinaryOp, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Boolean(bool),
    Char(u16),
    /// Also a byte or a short.
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Object(Ref),
    /// A number that depends on a lazy draw, as a slot holds it. Only an evaluator can compute with it.
    Lazy(Storage, u64),
}

impl Value {
    /// Reads what a slot holds.
    #[inline]
    pub fn from_bits(storage: Storage, bits: u64) -> Self {
        match storage {
            Storage::Boolean => Self::Boolean(bits as u8 != 0),
            Storage::Byte => Self::Int((bits as i8).into()),
            Storage::Char => Self::Char(bits as u16),
            Storage::Short => Self::Int((bits as i16).into()),
            Storage::Int => Self::Int(bits as i32),
            Storage::Long => Self::Long(bits as i64),
            Storage::Float => Self::Float(f32::from_bits(bits as u32)),
            Storage::Double => Self::Double(f64::from_bits(bits)),
            Storage::Ref => Self::Object(Ref(bits as u32)),
        }
    }

    pub fn bits(self) -> u64 {
        match self {
            Self::Boolean(value) => value.into(),
            Self::Char(value) => value.into(),
            Self::Int(value) => (value as u32).into(),
            Self::Long(value) => value as u64,
            Self::Float(value) => value.to_bits().into(),
            Self::Double(value) => value.to_bits(),
            Self::Object(object) => object.into(),
            Self::Lazy(_, handle) => handle,
        }
    }

    pub fn storage(self) -> Storage {
        match self {
            Self::Boolean(_) => Storage::Boolean,
            Self::Char(_) => Storage::Char,
            Self::Int(_) => Storage::Int,
            Self::Long(_) => Storage::Long,
            Self::Float(_) => Storage::Float,
            Self::Double(_) => Storage::Double,
            Self::Object(_) => Storage::Ref,
            Self::Lazy(storage, _) => storage,
        }
    }

    /// Java's conversion between primitives. Rust's casts saturate and truncate in the same way.
    pub fn cast(self, to: Storage) -> Option<Self> {
        let (whole, real) = match self {
            _ if self.storage() == to => return Some(self),
            Self::Boolean(_) | Self::Object(_) | Self::Lazy(..) => return None,
            Self::Char(value) => (i64::from(value), None),
            Self::Int(value) => (value.into(), None),
            Self::Long(value) => (value, None),
            Self::Float(value) => (value as i64, Some(f64::from(value))),
            Self::Double(value) => (value as i64, Some(value)),
        };
        Some(match to {
            Storage::Boolean | Storage::Ref => return None,
            Storage::Long => Self::Long(whole),
            Storage::Float => Self::Float(real.map_or(whole as f32, |real| real as f32)),
            Storage::Double => Self::Double(real.unwrap_or(whole as f64)),
            narrow => Self::from_bits(narrow, real.map_or(whole as i32, |real| real as i32) as u64),
        })
    }

    pub fn unary(self, operator: UnaryOp) -> Option<Self> {
        Some(match (operator, self.cast(unary_type(operator, self.storage())?)?) {
            (UnaryOp::Not, Self::Boolean(value)) => Self::Boolean(!value),
            (UnaryOp::Negate, Self::Int(value)) => Self::Int(value.wrapping_neg()),
            (UnaryOp::Negate, Self::Long(value)) => Self::Long(value.wrapping_neg()),
            (UnaryOp::Negate, Self::Float(value)) => Self::Float(-value),
            (UnaryOp::Negate, Self::Double(value)) => Self::Double(-value),
            (UnaryOp::Complement, Self::Int(value)) => Self::Int(!value),
            (UnaryOp::Complement, Self::Long(value)) => Self::Long(!value),
            _ => return None,
        })
    }

    /// `None` if the types do not fit, and `Some(None)` for a division by zero.
    pub fn binary(self, operator: BinaryOp, other: Self) -> Option<Option<Self>> {
        use BinaryOp::{Add, And, BitAnd, BitOr, BitXor, Div, Mul, Or, Rem, Shl, Shr, Sub, Ushr};
        macro_rules! integers {
            ($variant:ident, $unsigned:ty, $x:ident, $y:ident) => {
                Self::$variant(match operator {
                    Add => $x.wrapping_add($y),
                    Sub => $x.wrapping_sub($y),
                    Mul => $x.wrapping_mul($y),
                    Div | Rem if $y == 0 => return Some(None),
                    Div => $x.wrapping_div($y),
                    Rem => $x.wrapping_rem($y),
                    Shl => $x.wrapping_shl($y as u32),
                    Shr => $x.wrapping_shr($y as u32),
                    Ushr => ($x as $unsigned).wrapping_shr($y as u32) as _,
                    BitAnd => $x & $y,
                    BitXor => $x ^ $y,
                    BitOr => $x | $y,
                    _ => return Some(compared(operator, $x.partial_cmp(&$y))),
                })
            };
        }
        macro_rules! reals {
            ($variant:ident, $x:ident, $y:ident) => {
                Self::$variant(match operator {
                    Add => $x + $y,
                    Sub => $x - $y,
                    Mul => $x * $y,
                    Div => $x / $y,
                    Rem => $x % $y,
                    _ => return Some(compared(operator, $x.partial_cmp(&$y))),
                })
            };
        }
        let common = operand_type(operator, self.storage(), other.storage())?;
        Some(Some(match (self.cast(common)?, other.cast(common)?) {
            (Self::Int(x), Self::Int(y)) => integers!(Int, u32, x, y),
            (Self::Long(x), Self::Long(y)) => integers!(Long, u64, x, y),
            (Self::Float(x), Self::Float(y)) => reals!(Float, x, y),
            (Self::Double(x), Self::Double(y)) => reals!(Double, x, y),
            (Self::Boolean(x), Self::Boolean(y)) if matches!(operator, And | BitAnd) => Self::Boolean(x & y),
            (Self::Boolean(x), Self::Boolean(y)) if matches!(operator, Or | BitOr) => Self::Boolean(x | y),
            (Self::Boolean(x), Self::Boolean(y)) if operator == BitXor => Self::Boolean(x ^ y),
            (x, y) => return Some(compared(operator, (x == y).then_some(Ordering::Equal))),
        }))
    }
}

fn compared(operator: BinaryOp, order: Option<Ordering>) -> Option<Value> {
    Some(Value::Boolean(match operator {
        BinaryOp::Lt => order.is_some_and(Ordering::is_lt),
        BinaryOp::Le => order.is_some_and(Ordering::is_le),
        BinaryOp::Gt => order.is_some_and(Ordering::is_gt),
        BinaryOp::Ge => order.is_some_and(Ordering::is_ge),
        BinaryOp::Ne => order != Some(Ordering::Equal),
        _ => order == Some(Ordering::Equal),
    }))
}

/// The numeric types, each of which widens to the later ones.
const NUMBERS: [Storage; 6] =
    [Storage::Byte, Storage::Short, Storage::Int, Storage::Long, Storage::Float, Storage::Double];

fn rank(storage: Storage) -> Option<usize> {
    NUMBERS.iter().position(|&number| number == if storage == Storage::Char { Storage::Short } else { storage })
}

pub fn widens(from: Storage, to: Storage) -> bool {
    from == to || (to != Storage::Char && rank(from).zip(rank(to)).is_some_and(|(from, to)| from < to))
}

/// Java's numeric promotion.
pub fn promoted(one: Storage, other: Storage) -> Option<Storage> {
    Some(NUMBERS[rank(one)?.max(rank(other)?).max(rank(Storage::Int)?)])
}

fn is_integral(storage: &Storage) -> bool {
    matches!(storage, Storage::Int | Storage::Long)
}

pub fn unary_type(operator: UnaryOp, operand: Storage) -> Option<Storage> {
    match operator {
        UnaryOp::Not => (operand == Storage::Boolean).then_some(operand),
        UnaryOp::Negate => promoted(operand, operand),
        UnaryOp::Complement => promoted(operand, operand).filter(is_integral),
    }
}

/// The type that both operands are converted to, if the operator applies to them.
pub fn operand_type(operator: BinaryOp, left: Storage, right: Storage) -> Option<Storage> {
    use BinaryOp::{And, BitAnd, BitOr, BitXor, Eq, Ne, Or, Shl, Shr, Ushr};
    match (operator, left, right) {
        (And | Or | BitAnd | BitOr | BitXor | Eq | Ne, Storage::Boolean, Storage::Boolean) => Some(left),
        (Eq | Ne, Storage::Ref, Storage::Ref) => Some(left),
        (And | Or, ..) => None,
        (Shl | Shr | Ushr, ..) => promoted(left, right).filter(is_integral).and(promoted(left, left)),
        (BitAnd | BitOr | BitXor, ..) => promoted(left, right).filter(is_integral),
        _ => promoted(left, right),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Primitive(Storage),
    Class(&'static Class),
    Null,
    /// Shows only at run time.
    Unknown,
}

impl Type {
    pub const BOOLEAN: Self = Self::Primitive(Storage::Boolean);

    /// The type of what is declared to be of this class.
    pub fn of(class: &'static Class) -> Self {
        match class.shape {
            Shape::Primitive(storage) => storage.map_or(Self::Unknown, Self::Primitive),
            _ if class.id == ClassId::OBJECT => Self::Unknown,
            _ => Self::Class(class),
        }
    }

    /// The primitive type that it is or unboxes to, or else a reference.
    pub fn unboxed(self) -> Option<Storage> {
        match self {
            Self::Primitive(storage) => Some(storage),
            Self::Class(class) => Some(boxed_in(class).unwrap_or(Storage::Ref)),
            Self::Null => Some(Storage::Ref),
            Self::Unknown => None,
        }
    }

    pub fn is_string(self) -> bool {
        matches!(self, Self::Class(class) if class.name() == "java/lang/String")
    }
}

/// The primitive type that a wrapper class holds.
pub fn boxed_in(class: &Class) -> Option<Storage> {
    PRIMITIVES.iter().find(|primitive| primitive.wrapper == class.name()).and_then(|it| Storage::of(it.descriptor))
}

pub fn primitive(storage: Storage) -> &'static crate::jvm::class::Primitive {
    PRIMITIVES.iter().find(|primitive| Storage::of(primitive.descriptor) == Some(storage)).unwrap_or(&PRIMITIVES[8])
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primitive(storage) => out.write_str(primitive(*storage).name),
            Self::Class(class) => out.write_str(source_name(&class.descriptor()).trim_start_matches("java.lang.")),
            Self::Null => out.write_str("null"),
            Self::Unknown => out.write_str("Object"),
        }
    }
}
