//! Lists the program's variables in the current state, each with a digest of its value.
//!
//! The digests only serve advice on what makes states differ, so a collision or a value that is cut short does no harm.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::jvm::class::{Class, Field};
use crate::jvm::classfile::{Access, Insn, InsnId, Kind, Storage, flags};
use crate::jvm::heap::{BASE, FIRST_FIELD, Ref};
use crate::jvm::vm::Vm;

/// A digest covers about this many words of what a variable refers to.
const DIGESTED_WORDS: usize = 4_096;
/// The fields of the program's objects are listed one by one, down to this depth.
const FIELD_DEPTH: usize = 2;
/// Only this many of the innermost frames are listed.
const FRAMES: usize = 64;

pub struct Variable {
    /// As source code would name it, such as `deck` or `Game.score`.
    pub name: String,
    /// Where it is declared or, for a field, first assigned.
    pub at: Option<String>,
    pub digest: u64,
}

impl Vm {
    /// The live locals of the program's frames and the statics of its classes. A name occurs once for each frame or
    /// object that has it.
    pub fn variables(&self) -> Vec<Variable> {
        let (mut variables, stack) = (Vec::new(), &self.thread.stack);
        let frames = stack.frames().iter().enumerate().filter(|(_, frame)| frame.method.class.is_program());
        for (depth, frame) in frames.rev().take(FRAMES) {
            let Some((lowered, op)) = frame.position() else { continue };
            let at = lowered.effects[op.index()].at;
            // In `sum = 31 * sum + draw()` the local is dead during the draw, and its value waits on the operand stack.
            let (code, live) = (&lowered.code, lowered.live(op, stack.phase(depth)));
            let rest_of_line =
                (at.0..code.insns.len() as u32).take_while(|&next| code.line(InsnId(next)) == code.line(at));
            let assigned = rest_of_line.filter_map(|next| match code.insns[next as usize] {
                Insn::Store(kind, slot) if kind != Kind::Ref && !live.contains(&(slot, kind)) => Some((slot, kind)),
                _ => None,
            });
            for (slot, kind) in live.iter().copied().chain(assigned) {
                let mut locals = lowered.code.variables.iter();
                let Some(local) = locals.find(|it| it.slot == slot && (it.start..it.end).contains(&at)) else {
                    continue;
                };
                let line = lowered.code.line(InsnId(local.start.0.saturating_sub(1)));
                let named = (local.name.to_string(), Some(frame.method.source_position(line)));
                self.list(named, (kind, stack.slot(frame, slot)), FIELD_DEPTH, &mut variables);
            }
        }
        for class in self.all_classes().into_iter().filter(|class| class.is_program()) {
            let statics = class.fields().iter().filter(|it| it.is_static() && it.def.flags & flags::ENUM == 0);
            statics.for_each(|field| self.list_field(Ref::NULL, field, FIELD_DEPTH, &mut variables));
        }
        variables
    }

    fn list_field(&self, object: Ref, field: &Field, depth: usize, variables: &mut Vec<Variable>) {
        let class = field.class.name().rsplit(['/', '$']).next().unwrap_or_default();
        let named = (format!("{class}.{}", field.def.name), first_assignment(field.class, &field.def.name));
        self.list(named, (field.storage.kind(), self.read_field(object, field)), depth, variables);
    }

    fn list(
        &self,
        (name, at): (String, Option<String>),
        (kind, bits): (Kind, u64),
        depth: usize,
        out: &mut Vec<Variable>,
    ) {
        let object = Ref(bits as u32);
        let digest = match kind {
            Kind::Long | Kind::Double => bits,
            Kind::Int | Kind::Float => bits & u64::from(u32::MAX),
            Kind::Ref => {
                let class = self.class_of(object);
                if depth > 0 && class.is_program() && class.def.flags & flags::ENUM == 0 {
                    let fields = class.ancestry().flat_map(Class::fields).filter(|field| !field.is_static());
                    return fields.for_each(|field| self.list_field(object, field, depth - 1, out));
                }
                self.digest(object)
            }
        };
        out.push(Variable { name, at, digest });
    }

    /// A hash of the classes and primitive contents of all that an object reaches, without what a snapshot leaves out.
    fn digest(&self, root: Ref) -> u64 {
        let (mut words, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), VecDeque::from([root]));
        while let Some(object) = pending.pop_front().filter(|_| words.len() < DIGESTED_WORDS) {
            if object.0 < BASE.end || !seen.insert(object) {
                words.push(if object.0 < BASE.end { object.0 } else { 1 });
                continue;
            }
            let class = self.class_of(object);
            let holds_references = class.element_storage() == Some(Storage::Ref);
            words.push(class.id.0);
            for offset in (FIRST_FIELD..self.size_of(object, class)).take(DIGESTED_WORDS) {
                let (word, layout) = (self.heap.word(object, offset), &class.instance);
                if layout
                    .memos
                    .iter()
                    .chain(&layout.object_memos)
                    .chain(&layout.modification_count)
                    .any(|&it| it == offset)
                {
                    continue;
                }
                if (holds_references && offset > FIRST_FIELD) || class.instance.references.contains(&offset) {
                    pending.push_back(Ref(word));
                } else {
                    words.push(word);
                }
            }
        }
        xxh3_64(bytemuck::cast_slice(&words))
    }
}

/// The first line that assigns a field, among the methods of its class that have run.
fn first_assignment(class: &Class, name: &str) -> Option<String> {
    let assigns =
        |insn: &Insn| matches!(insn, Insn::Field(Access::PutField | Access::PutStatic, it) if &*it.name == name);
    let lines = class.methods().iter().filter_map(|method| {
        let code = &method.lowered.get()?.code;
        Some((code.line(InsnId(code.insns.iter().position(assigns)? as u32))?, method))
    });
    lines.min_by_key(|&(line, _)| line).map(|(line, method)| method.source_position(Some(line)))
}
