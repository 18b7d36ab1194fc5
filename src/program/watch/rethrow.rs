//! Recognises the throws that only pass an exception on, and that no statement of the source asks for.

use crate::jvm::Vm;
use crate::jvm::classfile::{Code, Insn, InsnId};

/// Whether the running instruction ends a `finally` block, a `synchronized` block, the closing of a resource or a
/// handler of the machine's own.
pub fn passes_exception_on(vm: &Vm) -> bool {
    let Some(frame) = vm.stack().frames().last() else { return false };
    let Some((lowered, op)) = frame.position() else { return false };
    let (code, at) = (&lowered.code, lowered.effects[op.index()].at);
    let [earlier @ .., Insn::Load(_, slot), Insn::Throw] = &code.insns[..=at.0 as usize] else { return false };
    let Some(stored) = earlier.iter().rposition(|insn| matches!(insn, Insn::Store(_, other) if other == slot)) else {
        return false;
    };
    let mut handlers = code.handlers.iter().filter(|handler| handler.target.0 as usize == stored);
    handlers.any(|handler| match handler.catches.as_deref() {
        None => true,
        Some(_) if frame.method.class.is_hidden() => true,
        Some("java/lang/Throwable") => !is_named(code, *slot, at) && closes_resource(code, &earlier[stored..]),
        Some(_) => false,
    })
}

fn is_named(code: &Code, slot: u16, at: InsnId) -> bool {
    code.variables.iter().any(|variable| variable.slot == slot && (variable.start..variable.end).contains(&at))
}

/// Whether a handler, up to its throw, is what a compiler makes of try-with-resources or of Kotlin's `use`.
fn closes_resource(code: &Code, handler: &[Insn]) -> bool {
    let calls = |insn: &Insn, names: &[&str]| matches!(insn, Insn::Invoke(_, it) if names.contains(&&*it.name));
    match handler {
        // Before Java 11 the handler only notes the exception, and a `finally` block closes the resource.
        [Insn::Store(..), Insn::Load(..), Insn::Store(..)] => {
            code.insns.iter().any(|insn| calls(insn, &["addSuppressed", "$closeResource", "closeFinally"]))
        }
        [closing @ .., last] => calls(last, &["addSuppressed"]) && closing.iter().any(|insn| calls(insn, &["close"])),
        [] => false,
    }
}
