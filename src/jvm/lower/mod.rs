//! Lowers each method once, from stack code to the register form of [`Op`].
//!
//! The interpreter relies on what lowering establishes: every jump stays within its method, no path runs past the last
//! operation, and no slot is read before it is written or as a kind that it does not hold.

mod emit;
mod flow;
mod live;
mod op;
mod operands;
mod select;
mod verify;

use std::cell::{Cell, OnceCell};

use smallvec::SmallVec;

pub use self::emit::constant_bits;
pub use self::flow::{branch_targets, falls_through, stack_effect, width};
use self::live::Liveness;
pub use self::live::Phase;
pub use self::op::{Call, CallSite, Jump, Op, Slot, Slots, StaticSite, SwitchTable};
pub use self::verify::verify;
use super::class::Method;
use super::classfile::{Code, Handler, Insn, InsnId, Kind};
use super::fuel::Tank;
use super::natives::Native;
use super::probes::Probes;

/// The index of an operation in its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OpId(pub u32);

impl OpId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A slot and what it holds.
pub type Typed = (Slot, Kind);

#[derive(Debug, thiserror::Error)]
pub enum LowerError {
    #[error("a path leaves the method's code")]
    LeavesCode,
    #[error("an instruction names a local that the method does not have")]
    LeavesFrame,
    #[error("an instruction uses a value that is missing or of the wrong type")]
    WrongKind,
    #[error("an instruction uses {0} as {1}")]
    WrongClass(String, String),
    #[error("two paths meet with different operand stacks")]
    StacksDiffer,
    #[error("a descriptor is malformed")]
    Descriptor,
    #[error("its frame would need more than 65,535 slots")]
    TooLarge,
}

/// What an operation does to its frame.
pub struct Effect {
    /// The instruction that it came from.
    pub at: InsnId,
    pub writes: Option<Slot>,
    pub reads: SmallVec<[Typed; 3]>,
    /// It does nothing but write its result, whatever it reads.
    removable: bool,
    falls_through: bool,
    /// It can continue at the targets of its instruction.
    branches: bool,
}

pub struct Lowered {
    pub ops: Box<[Cell<Op>]>,
    pub effects: Box<[Effect]>,
    pub code: Code,
    pub frame_size: Slot,
    /// Whether it reads or writes a field called `modCount`.
    pub uses_modification_count: bool,
    /// The operation before which a call that has a lazy argument may be taken over.
    pub takeover: Option<OpId>,
    /// In a synchronized method, the operation after which the frame holds the monitor.
    pub lock: Option<OpId>,
    /// In a method that other threads see as one step, the operation at which that step begins.
    pub operation: Option<OpId>,
    starts: Box<[OpId]>,
    /// Ascending by operation.
    kept: Box<[(OpId, Typed)]>,
    liveness: OnceCell<Liveness>,
}

impl Lowered {
    pub fn from_code(method: &Method, code: Code, probes: &Probes) -> Result<Self, LowerError> {
        method.signature().ok_or(LowerError::Descriptor)?;
        let flow = flow::analyse(method, &code)?;
        let emit::Emitter { out, starts, kept, lock, operation, .. } =
            emit::Emitter::run(method, &code, &flow, probes)?;
        let counts = |insn: &Insn| matches!(insn, Insn::Field(_, field) if &*field.name == "modCount");
        Ok(Self {
            ops: out.ops.into_iter().map(Cell::new).collect(),
            effects: out.effects.into(),
            frame_size: out.frame_size,
            uses_modification_count: code.insns.iter().any(counts),
            takeover: probes.takeover_point(),
            lock,
            operation,
            code,
            starts: starts.into(),
            kept: kept.into(),
            liveness: OnceCell::new(),
        })
    }

    /// The body of a method that Rust implements: one operation, which reads the arguments and returns, and perhaps
    /// probes before it.
    pub fn from_native(method: &Method, native: Native, probes: &Probes) -> Self {
        let mut frame_size = 0;
        let mut reads = SmallVec::<[Typed; 3]>::new();
        for kind in method.argument_kinds() {
            reads.push((frame_size, kind));
            frame_size += width(kind);
        }
        let stops = [probes.scheduling_point(method, None), probes.entry];
        let ops = || stops.into_iter().flatten().map(|it| Op::Probe(Slots::default(), it)).chain([Op::Native(native)]);
        let effect = |op| {
            let (reads, falls_through) = (reads.clone(), matches!(op, Op::Probe(..)));
            Effect { at: InsnId(0), writes: None, reads, removable: false, falls_through, branches: false }
        };
        Self {
            ops: ops().map(Cell::new).collect(),
            effects: ops().map(effect).collect(),
            takeover: probes.takeover_point(),
            code: Code { max_locals: frame_size, insns: vec![Insn::Nop], ..Code::default() },
            frame_size,
            uses_modification_count: false,
            lock: None,
            operation: None,
            starts: Box::new([OpId(0)]),
            kept: Box::new([]),
            liveness: OnceCell::new(),
        }
    }

    pub fn insn(&self, op: OpId) -> &Insn {
        &self.code.insns[self.effects[op.index()].at.0 as usize]
    }

    pub fn start_of(&self, insn: InsnId) -> OpId {
        self.starts[insn.0 as usize]
    }

    pub fn line(&self, op: OpId) -> Option<u16> {
        self.code.line(self.effects.get(op.index())?.at)
    }

    /// The handlers that cover an operation, in the order in which they are tried.
    pub fn handlers_at(&self, op: OpId) -> impl Iterator<Item = &Handler> {
        let at = self.effects[op.index()].at;
        self.code.handlers.iter().filter(move |handler| (handler.start..handler.end).contains(&at))
    }

    /// The slots whose values can still matter, ascending.
    #[inline]
    pub fn live(&self, op: OpId, phase: Phase) -> &[Typed] {
        self.liveness.get_or_init(|| Liveness::of(self)).slots(self, op, phase)
    }

    /// Whether a store is followed by a probe that can see nothing else change, such as a local leaving its scope.
    pub fn probes_only_store(&self, store: OpId) -> bool {
        let next = store.index() + 1;
        self.kept.is_empty()
            && self.ops.get(next).is_some_and(|op| matches!(op.get(), Op::Probe(..)))
            && self.effects[next].at == self.effects[store.index()].at
    }

    fn kept_at(&self, op: OpId) -> impl Iterator<Item = Typed> {
        let first = self.kept.partition_point(|kept| kept.0 < op);
        self.kept[first..].iter().take_while(move |kept| kept.0 == op).map(|kept| kept.1)
    }
}

pub fn tank_of(method: &Method) -> Tank {
    if method.class.is_user() && !method.class.is_test_runner() { Tank::Program } else { Tank::Library }
}

/// The class whose one method runs class initialisers.
pub const INITIALIZER: &str = "surely/vm/Initializer";
/// The class that defers text which shows a lazy draw.
pub const TEXT: &str = "surely/vm/Text";
/// The class that records which classes the program's loaders have given for which names.
pub const NAMESPACE: &str = "surely/vm/Namespace";

/// Whether the caller's operation runs again when this method returns.
pub fn retries_caller(class: &str, method: &str) -> bool {
    matches!((class, method), (INITIALIZER, "initialize") | (TEXT, "workOut") | (NAMESPACE, "resolve"))
}
