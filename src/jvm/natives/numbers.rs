//! The bits of floating-point numbers, and arithmetic that the host does in one instruction.

use super::Registry;
use crate::jvm::strictmath;
use crate::jvm::vm::Vm;

type Function = fn(f64) -> f64;

/// JDK 17 has no Java code for most of these. Later ones have, and it gives the same results more slowly.
const FUNCTIONS: [(&str, Function); 14] = [
    ("sin", strictmath::sin),
    ("cos", strictmath::cos),
    ("tan", strictmath::tan),
    ("asin", strictmath::asin),
    ("acos", strictmath::acos),
    ("atan", strictmath::atan),
    ("log", strictmath::log),
    ("log10", strictmath::log10),
    ("log1p", strictmath::log1p),
    ("exp", strictmath::exp),
    ("expm1", strictmath::expm1),
    ("sinh", strictmath::sinh),
    ("cosh", strictmath::cosh),
    ("tanh", strictmath::tanh),
];

pub fn register(registry: &mut Registry) {
    registry.class("java/lang/Float").add("floatToRawIntBits intBitsToFloat", |_: &mut Vm, bits: i32| Ok(bits));
    registry.class("java/lang/Double").add("doubleToRawLongBits longBitsToDouble", |_: &mut Vm, bits: i64| Ok(bits));
    for class in ["java/lang/Math", "java/lang/StrictMath"] {
        registry
            .class(class)
            .add("sqrt", |_: &mut Vm, x: f64| Ok(x.sqrt()))
            .add("floor", |_: &mut Vm, x: f64| Ok(x.floor()))
            .add("ceil", |_: &mut Vm, x: f64| Ok(x.ceil()))
            .add("rint", |_: &mut Vm, x: f64| Ok(x.round_ties_even()))
            .add("atan2", |_: &mut Vm, y: f64, x: f64| Ok(strictmath::atan2(y, x)))
            .add("IEEEremainder", |_: &mut Vm, x: f64, y: f64| Ok(strictmath::remainder(x, y)));
        for (name, function) in FUNCTIONS {
            registry.class(class).add(name, move |_: &mut Vm, x: f64| Ok(function(x)));
        }
    }
}
