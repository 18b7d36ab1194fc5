//! The bits of floating-point numbers, and arithmetic that the host does in one instruction.

use super::Registry;
use crate::jvm::vm::Vm;

pub fn register(registry: &mut Registry) {
    registry.class("java/lang/Float").add("floatToRawIntBits intBitsToFloat", |_: &mut Vm, bits: i32| Ok(bits));
    registry.class("java/lang/Double").add("doubleToRawLongBits longBitsToDouble", |_: &mut Vm, bits: i64| Ok(bits));
    for class in ["java/lang/Math", "java/lang/StrictMath"] {
        registry
            .class(class)
            .add("sqrt", |_: &mut Vm, x: f64| Ok(x.sqrt()))
            .add("floor", |_: &mut Vm, x: f64| Ok(x.floor()))
            .add("ceil", |_: &mut Vm, x: f64| Ok(x.ceil()))
            .add("rint", |_: &mut Vm, x: f64| Ok(x.round_ties_even()));
    }
}
