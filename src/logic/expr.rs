//! Java-like expressions, as written: names are not resolved and nothing is typed.
//!
//! An expression prints in one canonical way, whatever its spacing and redundant parentheses were.

use std::fmt;

use super::Span;

/// An identifier or, where a field says so, several joined by dots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// A field, or the first part of a qualified name.
    Name(Name),
    /// `target.name`. The target may be a class or a package: see [`Expr::path`].
    Member(Box<Expr>, Name),
    /// `array[index]`.
    Index(Box<Expr>, Box<Expr>),
    /// `method(..)` or `target.method(..)`, where the target may be a class.
    Call {
        target: Option<Box<Expr>>,
        method: Name,
        arguments: Vec<Expr>,
    },
    /// `main::i`. The method may be qualified with dots.
    Local {
        method: Name,
        variable: Name,
    },
    Unary(UnaryOp, Box<Expr>),
    Cast(Primitive, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `condition ? then : otherwise`.
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
}

/// A minus sign directly before a number is part of the literal.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Boolean(bool),
    Char(u16),
    Int(i32),
    /// With the suffix `L`, or too large for an `int`.
    Long(i64),
    Float(f32),
    Double(f64),
    String(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Negate,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
}

impl Primitive {
    pub(super) const ALL: [Self; 7] =
        [Self::Byte, Self::Char, Self::Short, Self::Int, Self::Long, Self::Float, Self::Double];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Byte => "byte",
            Self::Char => "char",
            Self::Short => "short",
            Self::Int => "int",
            Self::Long => "long",
            Self::Float => "float",
            Self::Double => "double",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Ushr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

impl BinaryOp {
    pub(super) fn from_symbol(symbol: &str) -> Option<Self> {
        use BinaryOp::*;
        [Mul, Div, Rem, Add, Sub, Shl, Shr, Ushr, Lt, Le, Gt, Ge, Eq, Ne, BitAnd, BitXor, BitOr, And, Or]
            .into_iter()
            .find(|operator| operator.symbol() == symbol)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Ushr => ">>>",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::BitAnd => "&",
            Self::BitXor => "^",
            Self::BitOr => "|",
            Self::And => "&&",
            Self::Or => "||",
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge | Self::Eq | Self::Ne)
    }

    /// Whether the symbol joins formulas, and so ends a proposition unless it is in parentheses.
    pub(super) fn is_connective(self) -> bool {
        matches!(self, Self::BitAnd | Self::BitOr | Self::And | Self::Or)
    }

    /// Java's precedence: higher binds tighter.
    pub(super) fn precedence(self) -> u8 {
        match self {
            Self::Mul | Self::Div | Self::Rem => 10,
            Self::Add | Self::Sub => 9,
            Self::Shl | Self::Shr | Self::Ushr => 8,
            Self::Lt | Self::Le | Self::Gt | Self::Ge => 7,
            Self::Eq | Self::Ne => 6,
            Self::BitAnd => 5,
            Self::BitXor => 4,
            Self::BitOr => 3,
            Self::And => 2,
            Self::Or => 1,
        }
    }
}

const PREFIX: u8 = 11;
const POSTFIX: u8 = 12;

impl Expr {
    /// The parts of `a.b.c`, if the expression is nothing but names and dots.
    pub fn path(&self) -> Option<Vec<&Name>> {
        match &self.kind {
            ExprKind::Name(name) => Some(vec![name]),
            ExprKind::Member(target, name) => {
                let mut path = target.path()?;
                path.push(name);
                Some(path)
            }
            _ => None,
        }
    }

    /// The parts of [`path`](Self::path), joined by dots.
    pub fn qualified_name(&self) -> Option<Name> {
        let parts: Vec<_> = self.path()?.iter().map(|part| part.text.as_str()).collect();
        Some(Name { text: parts.join("."), span: self.span })
    }

    fn precedence(&self) -> u8 {
        match &self.kind {
            ExprKind::Conditional(..) => 0,
            ExprKind::Binary(operator, ..) => operator.precedence(),
            ExprKind::Unary(..) | ExprKind::Cast(..) => PREFIX,
            _ => POSTFIX,
        }
    }

    /// The expression, in parentheses if it binds less tightly than `precedence`.
    pub(super) fn binding(&self, precedence: u8) -> String {
        if self.precedence() < precedence { format!("({self})") } else { self.to_string() }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            ExprKind::Literal(literal) => write!(out, "{literal}"),
            ExprKind::Name(name) => write!(out, "{name}"),
            ExprKind::Member(target, name) => write!(out, "{}.{name}", target.binding(POSTFIX)),
            ExprKind::Index(array, index) => write!(out, "{}[{index}]", array.binding(POSTFIX)),
            ExprKind::Call { target, method, arguments } => {
                if let Some(target) = target {
                    write!(out, "{}.", target.binding(POSTFIX))?;
                }
                let arguments: Vec<_> = arguments.iter().map(ToString::to_string).collect();
                write!(out, "{method}({})", arguments.join(", "))
            }
            ExprKind::Local { method, variable } => write!(out, "{method}::{variable}"),
            ExprKind::Unary(UnaryOp::Not, operand) => write!(out, "!{}", operand.binding(PREFIX)),
            ExprKind::Unary(UnaryOp::Negate, operand) => write!(out, "-{}", operand.binding(PREFIX)),
            ExprKind::Unary(UnaryOp::Complement, operand) => write!(out, "~{}", operand.binding(PREFIX)),
            ExprKind::Cast(to, operand) => write!(out, "({}) {}", to.keyword(), operand.binding(PREFIX)),
            ExprKind::Binary(operator, left, right) => {
                let precedence = operator.precedence();
                write!(out, "{} {} {}", left.binding(precedence), operator.symbol(), right.binding(precedence + 1))
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                write!(out, "{} ? {then} : {otherwise}", condition.binding(1))
            }
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => out.write_str("null"),
            Self::Boolean(value) => write!(out, "{value}"),
            Self::Char(unit) => match char::from_u32(u32::from(*unit)) {
                Some(letter) => write_quoted(out, letter.encode_utf8(&mut [0; 4]), '\''),
                None => write!(out, "'\\u{unit:04x}'"),
            },
            Self::Int(value) => write!(out, "{value}"),
            Self::Long(value) => write!(out, "{value}L"),
            Self::Float(value) => write!(out, "{value:?}f"),
            Self::Double(value) => write!(out, "{value:?}"),
            Self::String(text) => write_quoted(out, text, '"'),
        }
    }
}

pub(super) fn write_quoted(out: &mut fmt::Formatter<'_>, text: &str, quote: char) -> fmt::Result {
    write!(out, "{quote}")?;
    for letter in text.chars() {
        match letter {
            _ if letter == quote || letter == '\\' => write!(out, "\\{letter}")?,
            _ if letter.is_control() => write!(out, "\\u{:04x}", u32::from(letter))?,
            _ => write!(out, "{letter}")?,
        }
    }
    write!(out, "{quote}")
}
