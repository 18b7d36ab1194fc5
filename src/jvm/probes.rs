//! Probes: stops that a watcher has compiled into just the instructions that it cares about.
//!
//! A method's probes are fixed when it is lowered, and are the same in every machine of a search.

use rustc_hash::FxHashMap;

use super::class::Method;
use super::classfile::{Code, InsnId, Variable};

/// A watcher's own number for one kind of stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProbeId(pub u32);

/// Decides where each method stops. It is asked once for each method, and must give every machine the same answer.
pub trait Watcher {
    fn plan(&self, method: &'static Method, code: &Code) -> Probes;
}

/// The stops in one method.
#[derive(Default)]
pub struct Probes {
    pub entry: Option<ProbeId>,
    /// These stops show the top of the operand stack, such as the value about to be returned.
    pub before: FxHashMap<InsnId, ProbeId>,
    /// These are reached only by falling through the instruction.
    pub after: FxHashMap<InsnId, ProbeId>,
    /// Locals that stay part of the state throughout their scope, even where the method has no more use for them.
    pub keep: Vec<Variable>,
}
