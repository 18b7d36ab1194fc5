//! The functions that a value can pass through without being looked at.

use crate::jvm::strictmath;

macro_rules! functions {
    ($($variant:ident $($name:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($variant,)*
            /// A question, which no state holds: its answers if the first argument is less than the second, equal to it,
            /// greater, or not comparable.
            Order([i8; 4]),
        }

        impl Function {
            /// The functions that a state can hold, each with its name in `Math` if it has one.
            pub const ALL: &[(Self, &str)] = &[$((Self::$variant, concat!($($name)?)),)*];
        }
    };
}

functions! {
    Add, Subtract, Multiply, Divide, Remainder, Negate, ToFloat,
    Min "min", Max "max", Pow "pow", Hypot "hypot", Atan2 "atan2",
    Abs "abs", Signum "signum", Floor "floor", Ceil "ceil", Rint "rint", Sqrt "sqrt", Cbrt "cbrt",
    Log "log", Log10 "log10", Log1p "log1p", Exp "exp", Expm1 "expm1",
    Sin "sin", Cos "cos", Tan "tan", Asin "asin", Acos "acos", Atan "atan", Sinh "sinh", Cosh "cosh", Tanh "tanh",
    ToInt, ToLong, RoundToInt, RoundToLong, FloatBits, DoubleBits,
    WholeToFloat, WholeToDouble, Product, FloorQuotient, Least, Greatest,
}

/// Computes with the library's own code the functions that Rust has no exact copy of.
pub type Library<'a> = &'a mut dyn FnMut(Function, f64, f64) -> f64;

impl Function {
    pub fn index(self) -> usize {
        Self::ALL.iter().position(|entry| entry.0 == self).unwrap_or(0)
    }

    /// The value of a function from doubles to doubles, as Java has it.
    #[inline]
    pub fn real(self, x: f64, y: f64, library: Library<'_>) -> f64 {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Remainder => x % y,
            Self::Negate => -x,
            Self::ToFloat => (x as f32).into(),
            Self::Min | Self::Max if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Min => std::cmp::min_by(x, y, f64::total_cmp),
            Self::Max => std::cmp::max_by(x, y, f64::total_cmp),
            Self::Pow if y == 2.0 => x * x,
            Self::Atan2 => strictmath::atan2(x, y),
            Self::Abs => x.abs(),
            Self::Signum if x == 0.0 => x,
            Self::Signum => x.signum(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Rint => x.round_ties_even(),
            Self::Sqrt => x.sqrt(),
            Self::Log => strictmath::log(x),
            Self::Log10 => strictmath::log10(x),
            Self::Log1p => strictmath::log1p(x),
            Self::Exp => strictmath::exp(x),
            Self::Expm1 => strictmath::expm1(x),
            Self::Sin => strictmath::sin(x),
            Self::Cos => strictmath::cos(x),
            Self::Tan => strictmath::tan(x),
            Self::Asin => strictmath::asin(x),
            Self::Acos => strictmath::acos(x),
            Self::Atan => strictmath::atan(x),
            Self::Sinh => strictmath::sinh(x),
            Self::Cosh => strictmath::cosh(x),
            Self::Tanh => strictmath::tanh(x),
            _ => library(self, x, y),
        }
    }

    /// The value of a function from doubles to integers; `None` if it is not one.
    pub fn whole(self, x: f64) -> Option<i64> {
        let rounded = || x.floor() + f64::from(u8::from(x - x.floor() >= 0.5));
        Some(match self {
            Self::ToInt => (x as i32).into(),
            Self::ToLong => x as i64,
            Self::RoundToInt => (rounded() as i32).into(),
            Self::RoundToLong => rounded() as i64,
            Self::FloatBits => ((x as f32).to_bits() as i32).into(),
            Self::DoubleBits => x.to_bits() as i64,
            _ => return None,
        })
    }
}
