//! Chooses the register operation for an instruction whose operand kinds are known.
//!
//! The chosen operation computes exactly what the instruction does. A combination that the JVM lacks gives `None`.

use super::op::{Jump, Op, Slots};
use crate::jvm::classfile::{Arithmetic, Kind, Relation, Storage};

pub fn arithmetic(operator: Arithmetic, kind: Kind) -> Option<fn(Slots) -> Op> {
    use Arithmetic::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Ushr, Xor};
    Some(match (kind, operator) {
        (Kind::Int, Add) => Op::IAdd,
        (Kind::Int, Sub) => Op::ISub,
        (Kind::Int, Mul) => Op::IMul,
        (Kind::Int, Div) => Op::IDiv,
        (Kind::Int, Rem) => Op::IRem,
        (Kind::Int, And) => Op::IAnd,
        (Kind::Int, Or) => Op::IOr,
        (Kind::Int, Xor) => Op::IXor,
        (Kind::Int, Shl) => Op::IShl,
        (Kind::Int, Shr) => Op::IShr,
        (Kind::Int, Ushr) => Op::IUshr,
        (Kind::Long, Add) => Op::LAdd,
        (Kind::Long, Sub) => Op::LSub,
        (Kind::Long, Mul) => Op::LMul,
        (Kind::Long, Div) => Op::LDiv,
        (Kind::Long, Rem) => Op::LRem,
        (Kind::Long, And) => Op::LAnd,
        (Kind::Long, Or) => Op::LOr,
        (Kind::Long, Xor) => Op::LXor,
        (Kind::Long, Shl) => Op::LShl,
        (Kind::Long, Shr) => Op::LShr,
        (Kind::Long, Ushr) => Op::LUshr,
        (Kind::Float, Add) => Op::FAdd,
        (Kind::Float, Sub) => Op::FSub,
        (Kind::Float, Mul) => Op::FMul,
        (Kind::Float, Div) => Op::FDiv,
        (Kind::Float, Rem) => Op::FRem,
        (Kind::Double, Add) => Op::DAdd,
        (Kind::Double, Sub) => Op::DSub,
        (Kind::Double, Mul) => Op::DMul,
        (Kind::Double, Div) => Op::DDiv,
        (Kind::Double, Rem) => Op::DRem,
        _ => return None,
    })
}

/// The form whose right operand is the constant with these bits, if there is one.
pub fn arithmetic_with_constant(operator: Arithmetic, kind: Kind, slots: Slots, bits: u64) -> Option<Op> {
    use Arithmetic::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Ushr, Xor};
    let (int, long) = (bits as i32, bits as i64);
    Some(match (kind, operator) {
        (Kind::Int, Add) => Op::IAddK(slots, int),
        (Kind::Int, Sub) => Op::IAddK(slots, int.wrapping_neg()),
        (Kind::Int, Mul) => Op::IMulK(slots, int),
        (Kind::Int, Div) if int > 0 => Op::IDivK(slots, int),
        (Kind::Int, Rem) if int > 0 => Op::IRemK(slots, int),
        (Kind::Int, And) => Op::IAndK(slots, int),
        (Kind::Int, Or) => Op::IOrK(slots, int),
        (Kind::Int, Xor) => Op::IXorK(slots, int),
        (Kind::Int, Shl) => Op::IShlK(slots, int),
        (Kind::Int, Shr) => Op::IShrK(slots, int),
        (Kind::Int, Ushr) => Op::IUshrK(slots, int),
        (Kind::Long, Add) => Op::LAddK(slots, long),
        (Kind::Long, Sub) => Op::LAddK(slots, long.wrapping_neg()),
        (Kind::Long, Mul) => Op::LMulK(slots, long),
        (Kind::Long, And) => Op::LAndK(slots, long),
        (Kind::Long, Shl) => Op::LShlK(slots, int),
        (Kind::Long, Shr) => Op::LShrK(slots, int),
        (Kind::Long, Ushr) => Op::LUshrK(slots, int),
        _ => return None,
    })
}

pub fn is_commutative(operator: Arithmetic) -> bool {
    matches!(operator, Arithmetic::Add | Arithmetic::Mul | Arithmetic::And | Arithmetic::Or | Arithmetic::Xor)
}

pub fn negation(kind: Kind) -> Option<fn(Slots) -> Op> {
    Some(match kind {
        Kind::Int => Op::INeg,
        Kind::Long => Op::LNeg,
        Kind::Float => Op::FNeg,
        Kind::Double => Op::DNeg,
        Kind::Ref => return None,
    })
}

pub fn conversion(from: Kind, to: Storage) -> Option<fn(Slots) -> Op> {
    Some(match (from, to) {
        (Kind::Int, Storage::Byte) => Op::I2B,
        (Kind::Int, Storage::Char) => Op::I2C,
        (Kind::Int, Storage::Short) => Op::I2S,
        (Kind::Int, Storage::Long) => Op::I2L,
        (Kind::Int, Storage::Float) => Op::I2F,
        (Kind::Int, Storage::Double) => Op::I2D,
        (Kind::Long, Storage::Int) => Op::L2I,
        (Kind::Long, Storage::Float) => Op::L2F,
        (Kind::Long, Storage::Double) => Op::L2D,
        (Kind::Float, Storage::Int) => Op::F2I,
        (Kind::Float, Storage::Long) => Op::F2L,
        (Kind::Float, Storage::Double) => Op::F2D,
        (Kind::Double, Storage::Int) => Op::D2I,
        (Kind::Double, Storage::Long) => Op::D2L,
        (Kind::Double, Storage::Float) => Op::D2F,
        _ => return None,
    })
}

pub fn comparison(kind: Kind, nan: i8, slots: Slots) -> Op {
    match kind {
        Kind::Float => Op::FCmp(slots, nan.into()),
        Kind::Double => Op::DCmp(slots, nan.into()),
        _ => Op::LCmp(slots),
    }
}

pub fn branch(relation: Relation, kind: Kind, slots: Slots) -> Op {
    let swapped = Slots { b: slots.c, c: slots.b, ..slots };
    let jump = Jump::default();
    match (kind, relation) {
        (Kind::Long, Relation::Eq) => Op::LIfEq(slots, jump),
        (Kind::Long, Relation::Ne) => Op::LIfNe(slots, jump),
        (Kind::Long, Relation::Lt) => Op::LIfLt(slots, jump),
        (Kind::Long, Relation::Le) => Op::LIfLe(slots, jump),
        (Kind::Long, Relation::Gt) => Op::LIfLt(swapped, jump),
        (Kind::Long, Relation::Ge) => Op::LIfLe(swapped, jump),
        (_, Relation::Eq) => Op::IfEq(slots, jump),
        (_, Relation::Ne) => Op::IfNe(slots, jump),
        (_, Relation::Lt) => Op::IfLt(slots, jump),
        (_, Relation::Le) => Op::IfLe(slots, jump),
        (_, Relation::Gt) => Op::IfLt(swapped, jump),
        (_, Relation::Ge) => Op::IfLe(swapped, jump),
    }
}

pub fn branch_with_constant(relation: Relation) -> fn(Slots, Jump, i32) -> Op {
    match relation {
        Relation::Eq => Op::IfEqK,
        Relation::Ne => Op::IfNeK,
        Relation::Lt => Op::IfLtK,
        Relation::Le => Op::IfLeK,
        Relation::Gt => Op::IfGtK,
        Relation::Ge => Op::IfGeK,
    }
}

pub fn array_load(storage: Storage) -> fn(Slots) -> Op {
    match storage {
        Storage::Boolean | Storage::Byte => Op::LoadByte,
        Storage::Char => Op::LoadChar,
        Storage::Short => Op::LoadShort,
        Storage::Int | Storage::Float | Storage::Ref => Op::Load32,
        Storage::Long | Storage::Double => Op::Load64,
    }
}

pub fn array_store(storage: Storage) -> fn(Slots) -> Op {
    match storage {
        Storage::Boolean | Storage::Byte => Op::Store8,
        Storage::Char | Storage::Short => Op::Store16,
        Storage::Int | Storage::Float => Op::Store32,
        Storage::Long | Storage::Double => Op::Store64,
        Storage::Ref => Op::StoreRef,
    }
}
