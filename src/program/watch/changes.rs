//! Finds the places in a method at which a condition may have a new value.
//!
//! [`anywhere_in_program`] defines where the program's own code shows a change. [`in_program`] is a shortcut for it, and
//! leaves out a place only if nothing that the condition reads can have changed since the last place that it keeps.
//! [`in_library`] serves both.

use crate::jvm::class::Method;
use crate::jvm::classfile::{Access, Code, Dispatch, Insn, InsnId, Member, Variable};
use crate::program::term::Reads;

/// A place in a method. The numbers are positions of instructions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ProbePoint {
    Entry,
    Before(usize),
    After(usize),
}

impl ProbePoint {
    /// The instruction that it belongs to. The entry has none.
    pub fn instruction(self) -> Option<InsnId> {
        match self {
            Self::Entry => None,
            Self::Before(at) | Self::After(at) => Some(InsnId(at as u32)),
        }
    }
}

/// The place before or after each of the chosen instructions.
pub fn spots(
    code: &Code,
    spot: fn(usize) -> ProbePoint,
    chosen: impl Fn(&Insn) -> bool,
) -> impl Iterator<Item = ProbePoint> {
    code.insns.iter().enumerate().filter(move |(_, insn)| chosen(insn)).map(move |(at, _)| spot(at))
}

fn handlers(code: &Code) -> impl Iterator<Item = ProbePoint> {
    code.handlers.iter().map(|handler| ProbePoint::Before(handler.target.0 as usize))
}

/// Wherever the heap may just have changed or other code may just have run, whatever the condition reads.
pub fn anywhere_in_program(code: &Code) -> Vec<ProbePoint> {
    let acts = |insn: &Insn| match insn {
        Insn::Field(access, _) => *access != Access::GetField,
        Insn::ArrayStore(_) | Insn::Invoke(..) | Insn::InvokeDynamic(_) | Insn::New(_) => true,
        _ => false,
    };
    spots(code, ProbePoint::After, acts).chain([ProbePoint::Entry]).chain(handlers(code)).collect()
}

/// Where a method of the program may just have changed something that is read, apart from its own locals.
pub fn in_program(reads: &Reads, method: &Method, code: &Code) -> Vec<ProbePoint> {
    let changes = |insn: &Insn| match insn {
        Insn::Field(Access::PutStatic | Access::PutField, _) | Insn::ArrayStore(_) => {
            reads.anything || writes(insn, reads)
        }
        Insn::Invoke(dispatch, callee) if reads.anything => !needs_no_probe(*dispatch, callee, method),
        Insn::Invoke(Dispatch::Static, callee) => reads.objects() && hands_objects_to_library(callee),
        Insn::Invoke(..) => reads.objects(),
        Insn::InvokeDynamic(_) => reads.anything,
        _ => false,
    };
    // The library may have changed things before it calls back or throws, and a throw ends the calls that it leaves.
    let resets_statics = method.name() == "<clinit>" && !reads.is_constant();
    let entry = (reads.anything || resets_statics).then_some(ProbePoint::Entry);
    let catches = reads.objects() || !reads.locals.is_empty();
    spots(code, ProbePoint::After, changes).chain(entry).chain(handlers(code).filter(|_| catches)).collect()
}

/// Where a method of the library shows a change.
///
/// A condition that runs library code must not meet a collection in the middle of an update, so it sees no single
/// write. A handler may have ended a call of the program, and with it that call's locals.
pub fn in_library(reads: &Reads, code: &Code) -> Vec<ProbePoint> {
    let changes = spots(code, ProbePoint::After, |insn| !reads.anything && writes(insn, reads));
    changes.chain(handlers(code).filter(|_| !reads.locals.is_empty())).collect()
}

/// Where the machine's own code has ended the initialisation of a class, whether or not that succeeded.
pub fn in_initializer(code: &Code) -> Vec<ProbePoint> {
    spots(code, ProbePoint::After, |insn| matches!(insn, Insn::Invoke(_, callee) if &*callee.name == "end")).collect()
}

/// Whether the instruction, or the native that it calls, can write to a place of a name or a type that is read.
fn writes(insn: &Insn, reads: &Reads) -> bool {
    const UNSAFE_WRITES: [&str; 6] = ["put", "compareAnd", "weakCompareAnd", "getAnd", "copy", "setMemory"];
    let reads_heap = reads.objects() || !reads.statics.is_empty();
    match insn {
        Insn::Field(Access::PutStatic, field) => reads.statics.contains(&*field.name),
        Insn::Field(Access::PutField, field) => reads.fields.contains(&*field.name),
        Insn::ArrayStore(storage) => reads.elements.contains(storage),
        Insn::Invoke(_, callee) => match (&*callee.class, &*callee.name) {
            ("java/lang/System", "arraycopy") | ("surely/vm/StandardInput", "fill") => !reads.elements.is_empty(),
            ("java/lang/reflect/Array", name) => !reads.elements.is_empty() && name.starts_with("set"),
            ("jdk/internal/misc/Unsafe", name) => reads_heap && UNSAFE_WRITES.iter().any(|it| name.starts_with(it)),
            ("surely/vm/Members", name) => reads_heap && name.starts_with("run"),
            ("surely/vm/Machine", "set") => !reads.fields.is_empty(),
            _ => false,
        },
        _ => false,
    }
}

/// Whether the callee writes nothing, or is a method of the caller's own class and so has probes of its own.
fn needs_no_probe(dispatch: Dispatch, callee: &Member, caller: &Method) -> bool {
    let is_own = || caller.class.declared_method(&callee.name, &callee.descriptor).is_some_and(|it| !it.is_built_in());
    dispatch == Dispatch::Static
        && (matches!(&*callee.class, "java/lang/Math" | "java/lang/StrictMath")
            || *callee.class == *caller.class.name() && is_own())
}

fn hands_objects_to_library(callee: &Member) -> bool {
    let takes_objects = callee.descriptor.split(')').next().is_some_and(|parameters| parameters.contains(['L', '[']));
    takes_objects && ["java/", "javax/", "jdk/", "sun/"].iter().any(|start| callee.class.starts_with(start))
}

/// Where one of the locals is written, or comes into or out of scope.
pub fn of_locals(locals: &[Variable], code: &Code) -> Vec<ProbePoint> {
    if locals.is_empty() {
        return Vec::new();
    }
    let writes = |insn: &Insn| matches!(insn, Insn::Store(_, slot) | Insn::Increment(slot, _) if locals.iter().any(|it| it.slot == *slot));
    let mut edges: Vec<_> = locals.iter().flat_map(|local| [local.start, local.end]).collect();
    for (at, insn) in (0..).map(InsnId).zip(&code.insns) {
        let in_scope = |local: &Variable, at| (local.start..local.end).contains(&at);
        let crosses = |&target: &InsnId| locals.iter().any(|local| in_scope(local, at) != in_scope(local, target));
        edges.extend(crate::jvm::branch_targets(insn).into_iter().filter(crosses));
    }
    let edges = edges.into_iter().map(|at| ProbePoint::Before(at.0 as usize));
    spots(code, ProbePoint::After, writes).chain(edges).chain([ProbePoint::Entry]).collect()
}
