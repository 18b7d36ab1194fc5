//! The register form that the interpreter runs.
//!
//! A frame's slots are untagged 64-bit cells: first the method's locals, then its operand stack. A value that is not a
//! long or a double is in the low half of its slot.

use std::cell::Cell;

use crate::jvm::class::{Class, ClassId, Method};
use crate::jvm::fuel::Tank;
use crate::jvm::heap::Ref;
use crate::jvm::natives::Native;
use crate::jvm::probes::ProbeId;

/// A cell of a frame.
pub type Slot = u16;

/// An operation's slots. Unless its variant says otherwise, it reads `b` and `c` and writes `a`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Slots {
    pub a: Slot,
    pub b: Slot,
    pub c: Slot,
}

/// The distance to a branch's target, in operations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jump(pub i32);

/// A call's slots. The callee's frame starts at `arguments`, so they are not copied, except for the first: that is
/// usually a local, and the call itself fetches it from `first`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Call {
    pub result: Slot,
    pub arguments: Slot,
    pub first: Slot,
}

/// A virtual call, with the target that its last receiver selected.
pub struct CallSite {
    pub class: Cell<ClassId>,
    pub target: Cell<&'static Method>,
    pub resolved: &'static Method,
}

/// A static field whose class may not be initialised yet.
pub struct StaticSite {
    pub class: &'static Class,
    pub offset: u32,
    pub wide: bool,
}

pub struct SwitchTable {
    /// Ascending by key.
    pub cases: Box<[(i32, Jump)]>,
    pub default: Jump,
}

impl SwitchTable {
    #[inline]
    pub fn jump(&self, key: i32) -> Jump {
        // Most switches are dense, so the key's distance from the first is usually its position.
        let guess = self.cases.first().and_then(|first| self.cases.get(key.wrapping_sub(first.0) as u32 as usize));
        match guess {
            Some(&(found, jump)) if found == key => jump,
            _ => self.cases.binary_search_by_key(&key, |case| case.0).map_or(self.default, |at| self.cases[at].1),
        }
    }
}

/// A name that ends in `K` takes its right operand as a constant.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Op {
    Move(Slots),
    Const(Slots, u64),
    /// A string literal, with its string in the base. `c` is 1 if each state notes that it has used the literal.
    Literal(Slots, Ref),

    IAdd(Slots),
    ISub(Slots),
    IMul(Slots),
    IDiv(Slots),
    IRem(Slots),
    IAnd(Slots),
    IOr(Slots),
    IXor(Slots),
    IShl(Slots),
    IShr(Slots),
    IUshr(Slots),
    INeg(Slots),
    IAddK(Slots, i32),
    IMulK(Slots, i32),
    /// The divisors of `DivK` and `RemK` are positive.
    IDivK(Slots, i32),
    IRemK(Slots, i32),
    IAndK(Slots, i32),
    IOrK(Slots, i32),
    IXorK(Slots, i32),
    IShlK(Slots, i32),
    IShrK(Slots, i32),
    IUshrK(Slots, i32),

    LAdd(Slots),
    LSub(Slots),
    LMul(Slots),
    LDiv(Slots),
    LRem(Slots),
    LAnd(Slots),
    LOr(Slots),
    LXor(Slots),
    LShl(Slots),
    LShr(Slots),
    LUshr(Slots),
    LNeg(Slots),
    LAddK(Slots, i64),
    LMulK(Slots, i64),
    LAndK(Slots, i64),
    LShlK(Slots, i32),
    LShrK(Slots, i32),
    LUshrK(Slots, i32),
    LCmp(Slots),

    FAdd(Slots),
    FSub(Slots),
    FMul(Slots),
    FDiv(Slots),
    FRem(Slots),
    FNeg(Slots),
    /// Carries the result for NaN.
    FCmp(Slots, i32),
    DAdd(Slots),
    DSub(Slots),
    DMul(Slots),
    DDiv(Slots),
    DRem(Slots),
    DNeg(Slots),
    DCmp(Slots, i32),

    I2B(Slots),
    I2C(Slots),
    I2S(Slots),
    I2L(Slots),
    I2F(Slots),
    I2D(Slots),
    L2I(Slots),
    L2F(Slots),
    L2D(Slots),
    F2I(Slots),
    F2L(Slots),
    F2D(Slots),
    D2I(Slots),
    D2L(Slots),
    D2F(Slots),

    /// Branches compare `b` with `c`. References compare as ints.
    IfEq(Slots, Jump),
    IfNe(Slots, Jump),
    IfLt(Slots, Jump),
    IfLe(Slots, Jump),
    IfEqK(Slots, Jump, i32),
    IfNeK(Slots, Jump, i32),
    IfLtK(Slots, Jump, i32),
    IfLeK(Slots, Jump, i32),
    IfGtK(Slots, Jump, i32),
    IfGeK(Slots, Jump, i32),
    LIfEq(Slots, Jump),
    LIfNe(Slots, Jump),
    LIfLt(Slots, Jump),
    LIfLe(Slots, Jump),
    Goto(Jump),
    Tick(Tank),
    /// A tick and a backward jump.
    Loop(Tank, Jump),
    Switch(Slots, &'static SwitchTable),

    /// Array accesses move `a` from or to element `c` of `b`.
    LoadByte(Slots),
    LoadChar(Slots),
    LoadShort(Slots),
    Load32(Slots),
    Load64(Slots),
    Store8(Slots),
    Store16(Slots),
    Store32(Slots),
    Store64(Slots),
    StoreRef(Slots),
    Length(Slots),

    /// Field accesses move `a` from or to a word offset of `b`.
    Get32(Slots, u32),
    Get64(Slots, u32),
    Put32(Slots, u32),
    Put64(Slots, u32),
    GetStatic32(Slots, Ref, u32),
    GetStatic64(Slots, Ref, u32),
    /// Writes a static of which each state has its own. If `b` is not 0, the write is logged. If `c` is not 0, a probe
    /// follows, which a word that stays the same skips.
    PutStatic32(Slots, Ref, u32),
    PutStatic64(Slots, Ref, u32),
    GetStaticChecked(Slots, &'static StaticSite),
    PutStaticChecked(Slots, &'static StaticSite),

    New(Slots, &'static Class),
    NewArray(Slots, &'static Class),
    /// Its `c` lengths start at `b`.
    NewMultiArray(Slots, &'static Class),
    CheckCast(Slots, &'static Class),
    InstanceOf(Slots, &'static Class),
    Throw(Slots),
    MonitorEnter(Slots),
    MonitorExit(Slots),
    /// The start and the end of a synchronized method. Its frame stands for the lock, so only other threads need these.
    Lock,
    Unlock,
    /// The start of a method of the concurrent library that other threads see as one step.
    Operation,

    CallStatic(Tank, Call, &'static Method),
    /// A static call whose class may not be initialised yet.
    CallChecked(Tank, Call, &'static Method),
    /// An instance call with one possible target.
    CallDirect(Tank, Call, &'static Method),
    CallVirtual(Tank, Call, &'static CallSite),
    /// Returns `b`.
    Return(Slots),
    ReturnVoid,
    /// Ends a class's initialisation and runs the caller's operation again.
    ReturnAndRetry,
    /// The whole body of a method that Rust implements.
    Native(Native),

    /// Stops for a watcher, who may look at `b`.
    Probe(Slots, ProbeId),
    /// Resolves the names in its instruction and is replaced by the result.
    Link(Slots),
    /// Stands for the body of a method that has not been lowered.
    Lower,
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    pub(super) fn jump_mut(&mut self) -> Option<&mut Jump> {
        match self {
            Self::IfEq(_, jump)
            | Self::IfNe(_, jump)
            | Self::IfLt(_, jump)
            | Self::IfLe(_, jump)
            | Self::IfEqK(_, jump, _)
            | Self::IfNeK(_, jump, _)
            | Self::IfLtK(_, jump, _)
            | Self::IfLeK(_, jump, _)
            | Self::IfGtK(_, jump, _)
            | Self::IfGeK(_, jump, _)
            | Self::LIfEq(_, jump)
            | Self::LIfNe(_, jump)
            | Self::LIfLt(_, jump)
            | Self::LIfLe(_, jump)
            | Self::Goto(jump)
            | Self::Loop(_, jump) => Some(jump),
            _ => None,
        }
    }
}
