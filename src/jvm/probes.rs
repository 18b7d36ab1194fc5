//! Lets a watcher compile stops into the few instructions that it cares about.
//!
//! A probe changes nothing that the program can see. A method that ends without a return instruction of its own, as a
//! built-in one does, gets a hidden frame beneath it whose return instruction has the probe.

use rustc_hash::{FxHashMap, FxHashSet};

use super::class::{Class, Method};
use super::classfile::{Code, Insn, InsnId, Kind, Variable};
use super::heap::Ref;
use super::lower::{OpId, width};
use super::threads::Tag;
use super::trap::{Result, Trap};
use super::vm::Vm;

/// The class of the frames that [`Vm::await_return`] inserts.
pub const RETURNS: &str = "surely/vm/Returns";

/// A watcher's own name for one kind of stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProbeId(pub u32);

/// The highest two bits of a probe that is a scheduling point. The others are the tag of its site.
const SCHEDULING: u32 = 1 << 30;

impl ProbeId {
    /// The tag of its site, if it is a scheduling point.
    #[inline]
    pub(super) fn as_scheduling_point(self) -> Option<Tag> {
        (self.0 / SCHEDULING == 1).then_some(Tag(self.0 % SCHEDULING))
    }
}

/// The tag of the place before an instruction, or of a method's entry.
pub(super) fn site_tag(method: &Method, at: Option<InsnId>) -> Tag {
    let at = at.map(|at| at.0.to_string()).unwrap_or_default();
    Tag(Tag::of(&[method.class.name(), method.name(), &method.def.descriptor, &at]).0 % SCHEDULING)
}

/// Decides where each method stops. It is asked once for each method, and must give every machine the same answer.
pub trait Watcher {
    /// A built-in method has no instructions, and can stop only at its entry.
    fn plan(&self, method: &'static Method, code: &Code) -> Probes;
}

/// The stops in one method.
#[derive(Default)]
pub struct Probes {
    pub entry: Option<ProbeId>,
    /// These stops show the top of the operand stack, such as the value about to be returned.
    pub before: FxHashMap<InsnId, ProbeId>,
    /// These stops are reached only by falling through the instruction.
    pub after: FxHashMap<InsnId, ProbeId>,
    /// Locals that stay part of the state throughout their scope, even where the method has no more use for them.
    pub keep: Vec<Variable>,
    /// These come just before an instruction, and each shows the operand that lies so many places below the top.
    pub operands: FxHashMap<InsnId, Vec<(u8, ProbeId)>>,
    pub takeover: Takeover,
    /// Other threads may run before these instructions and their probes. `None` stands for the entry.
    pub scheduling_points: FxHashSet<Option<InsnId>>,
}

/// When the machine may take over a call that has a lazy argument, and so skip the method's code.
#[derive(Clone, Copy, Default)]
pub enum Takeover {
    #[default]
    AtEntry,
    AfterEntryProbe,
    /// The method may call one that is watched.
    Never,
}

impl Probes {
    /// The operation before which a call may be taken over.
    pub(super) fn takeover_point(&self) -> Option<OpId> {
        match self.takeover {
            Takeover::AtEntry => Some(OpId(0)),
            Takeover::AfterEntryProbe => {
                Some(OpId(u32::from(self.entry.is_some()) + u32::from(self.scheduling_points.contains(&None))))
            }
            Takeover::Never => None,
        }
    }

    #[inline]
    pub(super) fn scheduling_point(&self, method: &Method, at: Option<InsnId>) -> Option<ProbeId> {
        self.scheduling_points.contains(&at).then(|| ProbeId(SCHEDULING | site_tag(method, at).0))
    }
}

impl Method {
    /// Whether it belongs to a class whose calls the machine takes over for the sake of lazy arguments.
    pub fn can_be_taken_over(&self) -> bool {
        const IN_JAVA_LANG: [&str; 8] =
            ["Math", "StrictMath", "Integer", "Long", "Float", "Double", "String", "StringBuilder"];
        let class = self.class.name();
        class.strip_prefix("java/lang/").is_some_and(|simple| IN_JAVA_LANG.contains(&simple))
            || matches!(class, "java/io/Writer" | "java/util/UUID" | "surely/vm/Console")
            || class == "jdk/internal/misc/Unsafe" && self.name().ends_with("Unaligned")
    }

    /// Whether it is the Java body of a built-in method, which runs only in the frame that the built-in one began.
    pub fn is_original(&self) -> bool {
        !self.is_built_in() && self.index as usize >= self.class.def.methods.len()
    }
}

impl Vm {
    /// The class of the running method's receiver, while the method's first local still holds it.
    pub fn receiver_class(&self) -> Option<&'static Class> {
        let frame = self.thread.stack.frames().last().filter(|frame| !frame.method.is_static())?;
        Some(self.class_of(Ref(self.thread.stack.slot(frame, 0) as u32)))
    }

    /// As [`Self::source_position`], at a stop for a probe, which the running frame has already moved past.
    pub fn position_of_probe(&self) -> Option<String> {
        let Some(frame) = self.thread.stack.frames().last().filter(|frame| frame.method.class.is_program()) else {
            return self.source_position();
        };
        let line = frame.position().and_then(|(lowered, op)| lowered.line(OpId(op.0.saturating_sub(1))));
        Some(frame.method.source_position(line))
    }

    /// The class that a slot of the running method holds.
    pub fn class_operand(&self, slot: u16) -> Option<&'static Class> {
        Ref(self.operand(slot) as u32).non_null().map(|mirror| self.classes.of_mirror(&self.heap, mirror))
    }

    /// Puts a frame of [`RETURNS`] beneath the running method, which must have just passed the probe at its entry.
    pub fn await_return(&mut self) -> Result<()> {
        let Some(&frame) = self.thread.stack.frames().last() else { return Ok(()) };
        let method = frame.method;
        let name = match method.result_kind() {
            None => "ofVoid",
            Some(Kind::Int) => "ofInt",
            Some(Kind::Long) => "ofLong",
            Some(Kind::Float) => "ofFloat",
            Some(Kind::Double) => "ofDouble",
            Some(Kind::Ref) => "ofReference",
        };
        let failure = || Trap::unsupported(format!("watching the return of {method} on a full stack"));
        let awaiting = self.class(RETURNS)?.methods().iter().find(|it| it.name() == name).ok_or_else(failure)?;
        let lowered = self.lower(awaiting)?;
        let mut ops = (0..lowered.ops.len() as u32).map(OpId);
        let call = ops.rfind(|&op| matches!(lowered.insn(op), Insn::Invoke(..))).ok_or_else(failure)?;
        let receiver = self.receiver_class().map_or(Ref::NULL, Class::mirror);
        let identity = [method.class.mirror().into(), method.index.into(), receiver.into()];
        let arguments: Vec<_> = (0..method.argument_kinds().map(width).sum()).map(|slot| self.operand(slot)).collect();

        let next = frame.position().ok_or_else(failure)?.1;
        self.thread.stack.frames.pop();
        for (method, op, slots) in [(awaiting, call, &identity[..]), (method, next, &arguments)] {
            self.thread.stack.push_restored(method).ok_or_else(failure)?;
            self.jump(op);
            (0..).zip(slots).for_each(|(slot, &value)| self.set_operand(slot, value));
        }
        if let [.., awaiting, _] = &mut self.thread.stack.frames[..] {
            awaiting.result = lowered.effects[call.index()].writes.unwrap_or(lowered.frame_size);
        }
        Ok(())
    }

    /// In a frame of [`RETURNS`]: the method that has just returned, and the class of its receiver.
    pub fn awaited_call(&self) -> Option<(&'static Method, Option<&'static Class>)> {
        Some((self.class_operand(0)?.methods().get(self.operand(1) as u32 as usize)?, self.class_operand(2)))
    }
}
