//! What each operation of the interpreter does with a lazy value.

use crate::jvm::classfile::{Arithmetic, Kind, Storage};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::lower::{Jump, Op, Slot, Slots};

#[derive(Clone, Copy)]
pub enum Operand {
    Slot(Slot),
    Constant(i64),
}

/// The first byte of a field or an element.
#[derive(Clone, Copy)]
pub enum Address {
    /// The object's slot, and the field's offset in bytes.
    Field(Slot, u32),
    Static(Ref, u32),
    /// The slots of the array and of the index, and an element's size.
    Element(Slot, Slot, u32),
}

pub const ELEMENTS: u32 = 4 * FIRST_ELEMENT;

/// Results go to the slot that the operation writes.
pub enum Semantics {
    /// It hands its operands on without looking at them.
    Passes,
    /// It needs plain operands, and reads no number from the heap.
    Looks,
    Native,
    Arithmetic(Arithmetic, Kind, Slot, Operand),
    Negate(Kind, Slot),
    Convert(Kind, Storage, Slot),
    /// With the result for NaN.
    Compare(Kind, Slots, i8),
    /// With whether it jumps on less, equal and greater.
    Branch(Kind, Slot, Operand, [bool; 3], Jump),
    Load(Address),
    Store(Address, Slot),
}

/// There is no default, since an operation that uses the heap must not go unnoticed.
pub fn meaning(op: Op) -> Semantics {
    use Arithmetic::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Ushr, Xor};
    use Kind::{Double, Float, Int, Long};
    const EQ: [bool; 3] = [false, true, false];
    const NE: [bool; 3] = [true, false, true];
    const LT: [bool; 3] = [true, false, false];
    const LE: [bool; 3] = [true, true, false];
    const GT: [bool; 3] = [false, false, true];
    const GE: [bool; 3] = [false, true, true];
    let binary = |operator, kind, s: Slots| Semantics::Arithmetic(operator, kind, s.b, Operand::Slot(s.c));
    let int = |operator, s: Slots, k: i32| Semantics::Arithmetic(operator, Int, s.b, Operand::Constant(k.into()));
    let long = |operator, s: Slots, k: i64| Semantics::Arithmetic(operator, Long, s.b, Operand::Constant(k));
    let convert = |from, to, s: Slots| Semantics::Convert(from, to, s.b);
    let branch = |kind, when, s: Slots, to| Semantics::Branch(kind, s.b, Operand::Slot(s.c), when, to);
    let test = |when, s: Slots, to, k: i32| Semantics::Branch(Int, s.b, Operand::Constant(k.into()), when, to);
    let load = |size, s: Slots| Semantics::Load(Address::Element(s.b, s.c, size));
    let store = |size, s: Slots| Semantics::Store(Address::Element(s.b, s.c, size), s.a);
    match op {
        Op::IAdd(s) => binary(Add, Int, s),
        Op::ISub(s) => binary(Sub, Int, s),
        Op::IMul(s) => binary(Mul, Int, s),
        Op::IDiv(s) => binary(Div, Int, s),
        Op::IRem(s) => binary(Rem, Int, s),
        Op::IAnd(s) => binary(And, Int, s),
        Op::IOr(s) => binary(Or, Int, s),
        Op::IXor(s) => binary(Xor, Int, s),
        Op::IShl(s) => binary(Shl, Int, s),
        Op::IShr(s) => binary(Shr, Int, s),
        Op::IUshr(s) => binary(Ushr, Int, s),
        Op::LAdd(s) => binary(Add, Long, s),
        Op::LSub(s) => binary(Sub, Long, s),
        Op::LMul(s) => binary(Mul, Long, s),
        Op::LDiv(s) => binary(Div, Long, s),
        Op::LRem(s) => binary(Rem, Long, s),
        Op::LAnd(s) => binary(And, Long, s),
        Op::LOr(s) => binary(Or, Long, s),
        Op::LXor(s) => binary(Xor, Long, s),
        Op::LShl(s) => binary(Shl, Long, s),
        Op::LShr(s) => binary(Shr, Long, s),
        Op::LUshr(s) => binary(Ushr, Long, s),
        Op::FAdd(s) => binary(Add, Float, s),
        Op::FSub(s) => binary(Sub, Float, s),
        Op::FMul(s) => binary(Mul, Float, s),
        Op::FDiv(s) => binary(Div, Float, s),
        Op::FRem(s) => binary(Rem, Float, s),
        Op::DAdd(s) => binary(Add, Double, s),
        Op::DSub(s) => binary(Sub, Double, s),
        Op::DMul(s) => binary(Mul, Double, s),
        Op::DDiv(s) => binary(Div, Double, s),
        Op::DRem(s) => binary(Rem, Double, s),
        Op::IAddK(s, k) => int(Add, s, k),
        Op::IMulK(s, k) => int(Mul, s, k),
        Op::IDivK(s, k) => int(Div, s, k),
        Op::IRemK(s, k) => int(Rem, s, k),
        Op::IAndK(s, k) => int(And, s, k),
        Op::IOrK(s, k) => int(Or, s, k),
        Op::IXorK(s, k) => int(Xor, s, k),
        Op::IShlK(s, k) => int(Shl, s, k),
        Op::IShrK(s, k) => int(Shr, s, k),
        Op::IUshrK(s, k) => int(Ushr, s, k),
        Op::LAddK(s, k) => long(Add, s, k),
        Op::LMulK(s, k) => long(Mul, s, k),
        Op::LAndK(s, k) => long(And, s, k),
        Op::LShlK(s, k) => long(Shl, s, k.into()),
        Op::LShrK(s, k) => long(Shr, s, k.into()),
        Op::LUshrK(s, k) => long(Ushr, s, k.into()),
        Op::INeg(s) => Semantics::Negate(Int, s.b),
        Op::LNeg(s) => Semantics::Negate(Long, s.b),
        Op::FNeg(s) => Semantics::Negate(Float, s.b),
        Op::DNeg(s) => Semantics::Negate(Double, s.b),
        Op::I2B(s) => convert(Int, Storage::Byte, s),
        Op::I2C(s) => convert(Int, Storage::Char, s),
        Op::I2S(s) => convert(Int, Storage::Short, s),
        Op::I2L(s) => convert(Int, Storage::Long, s),
        Op::I2F(s) => convert(Int, Storage::Float, s),
        Op::I2D(s) => convert(Int, Storage::Double, s),
        Op::L2I(s) => convert(Long, Storage::Int, s),
        Op::L2F(s) => convert(Long, Storage::Float, s),
        Op::L2D(s) => convert(Long, Storage::Double, s),
        Op::F2I(s) => convert(Float, Storage::Int, s),
        Op::F2L(s) => convert(Float, Storage::Long, s),
        Op::F2D(s) => convert(Float, Storage::Double, s),
        Op::D2I(s) => convert(Double, Storage::Int, s),
        Op::D2L(s) => convert(Double, Storage::Long, s),
        Op::D2F(s) => convert(Double, Storage::Float, s),
        Op::LCmp(s) => Semantics::Compare(Long, s, 0),
        Op::FCmp(s, nan) => Semantics::Compare(Float, s, nan as i8),
        Op::DCmp(s, nan) => Semantics::Compare(Double, s, nan as i8),
        Op::IfEq(s, to) => branch(Int, EQ, s, to),
        Op::IfNe(s, to) => branch(Int, NE, s, to),
        Op::IfLt(s, to) => branch(Int, LT, s, to),
        Op::IfLe(s, to) => branch(Int, LE, s, to),
        Op::LIfEq(s, to) => branch(Long, EQ, s, to),
        Op::LIfNe(s, to) => branch(Long, NE, s, to),
        Op::LIfLt(s, to) => branch(Long, LT, s, to),
        Op::LIfLe(s, to) => branch(Long, LE, s, to),
        Op::IfEqK(s, to, k) => test(EQ, s, to, k),
        Op::IfNeK(s, to, k) => test(NE, s, to, k),
        Op::IfLtK(s, to, k) => test(LT, s, to, k),
        Op::IfLeK(s, to, k) => test(LE, s, to, k),
        Op::IfGtK(s, to, k) => test(GT, s, to, k),
        Op::IfGeK(s, to, k) => test(GE, s, to, k),
        Op::LoadByte(s) => load(1, s),
        Op::LoadChar(s) | Op::LoadShort(s) => load(2, s),
        Op::Load32(s) => load(4, s),
        Op::Load64(s) => load(8, s),
        Op::Store8(s) => store(1, s),
        Op::Store16(s) => store(2, s),
        Op::Store32(s) => store(4, s),
        Op::Store64(s) => store(8, s),
        Op::Get32(s, offset) | Op::Get64(s, offset) => Semantics::Load(Address::Field(s.b, 4 * offset)),
        Op::Put32(s, offset) | Op::Put64(s, offset) => Semantics::Store(Address::Field(s.b, 4 * offset), s.a),
        Op::GetStatic32(_, holder, offset) | Op::GetStatic64(_, holder, offset) => {
            Semantics::Load(Address::Static(holder, 4 * offset))
        }
        Op::PutStatic32(s, holder, offset) | Op::PutStatic64(s, holder, offset) => {
            Semantics::Store(Address::Static(holder, 4 * offset), s.a)
        }
        Op::GetStaticChecked(_, site) => Semantics::Load(Address::Static(site.class.holder, 4 * site.offset)),
        Op::PutStaticChecked(s, site) => Semantics::Store(Address::Static(site.class.holder, 4 * site.offset), s.a),
        Op::Native(_) => Semantics::Native,
        Op::Move(_)
        | Op::CallStatic(..)
        | Op::CallChecked(..)
        | Op::CallDirect(..)
        | Op::CallVirtual(..)
        | Op::Return(_)
        | Op::ReturnVoid
        | Op::ReturnAndRetry
        | Op::Goto(_)
        | Op::Tick(_)
        | Op::Loop(..)
        | Op::Lock
        | Op::Unlock
        | Op::Operation
        | Op::Probe(..)
        | Op::Link(_)
        | Op::Lower => Semantics::Passes,
        Op::Const(..)
        | Op::Literal(..)
        | Op::Switch(..)
        | Op::StoreRef(_)
        | Op::Length(_)
        | Op::New(..)
        | Op::NewArray(..)
        | Op::NewMultiArray(..)
        | Op::CheckCast(..)
        | Op::InstanceOf(..)
        | Op::Throw(_)
        | Op::MonitorEnter(_)
        | Op::MonitorExit(_) => Semantics::Looks,
    }
}
