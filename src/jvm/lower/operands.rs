//! Tracks the operand stack while a method is lowered, and holds the operations emitted so far.
//!
//! Each operand has a home slot, but loads, constants and duplicates emit nothing: the operand remembers where its value
//! already is, and moves home only when it has to. An operand only ever refers to a local or to a home below its own.

use super::flow::width;
use super::op::{Op, Slot, Slots};
use super::{Effect, Typed};
use crate::jvm::classfile::{InsnId, Kind};

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Slot(Slot),
    Constant(u64),
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub kind: Kind,
    pub home: Slot,
    pub source: Source,
}

#[derive(Default)]
pub struct Operands {
    pub stack: Vec<Operand>,
    /// The home of the deepest operand.
    pub first_home: Slot,
    /// The number of slots used so far.
    pub frame_size: Slot,
    pub ops: Vec<Op>,
    pub effects: Vec<Effect>,
    /// The instruction that is being lowered.
    pub at: InsnId,
}

impl Operands {
    pub fn next_home(&self) -> Slot {
        self.stack.last().map_or(self.first_home, |top| top.home + width(top.kind))
    }

    pub fn push(&mut self, kind: Kind, source: Source) {
        let home = self.next_home();
        self.frame_size = self.frame_size.max(home + 2);
        self.stack.push(Operand { kind, home, source });
    }

    pub fn push_at_home(&mut self, kind: Kind) {
        self.push(kind, Source::Slot(self.next_home()));
    }

    pub fn emit(&mut self, op: Op, writes: Option<Slot>, reads: &[Typed]) -> &mut Effect {
        self.ops.push(op);
        let effect =
            Effect { at: self.at, writes, reads: reads.into(), removable: false, falls_through: true, branches: false };
        self.effects.push_mut(effect)
    }

    pub fn emit_copy(&mut self, kind: Kind, source: Source, to: Slot) {
        let target = Slots { a: to, ..Slots::default() };
        match source {
            Source::Slot(from) if from == to => return,
            Source::Slot(from) => self.emit(Op::Move(Slots { b: from, ..target }), Some(to), &[(from, kind)]),
            Source::Constant(bits) => self.emit(Op::Const(target, bits), Some(to), &[]),
        }
        .removable = true;
    }

    /// A slot that holds an operand that has been popped.
    pub fn read(&mut self, operand: Operand) -> Typed {
        match operand.source {
            Source::Slot(slot) => (slot, operand.kind),
            Source::Constant(_) => self.read_at_home(operand),
        }
    }

    pub fn read_at_home(&mut self, operand: Operand) -> Typed {
        self.emit_copy(operand.kind, operand.source, operand.home);
        (operand.home, operand.kind)
    }

    /// Moves home every operand on the stack whose source `needs_it`.
    pub fn settle(&mut self, needs_it: impl Fn(Source) -> bool) {
        for position in 0..self.stack.len() {
            let operand = self.stack[position];
            if needs_it(operand.source) {
                self.stack[position].source = Source::Slot(self.read_at_home(operand).0);
            }
        }
    }

    /// Copies the operands from position `copied` up to position `place`, which moves those above it up.
    pub fn duplicate(&mut self, copied: usize, place: usize) {
        if place == copied {
            for position in copied..self.stack.len() {
                let operand = self.stack[position];
                self.push(operand.kind, operand.source);
            }
            return;
        }
        self.settle(|_| true);
        let moved = self.stack.split_off(place);
        let copies = copied - place..moved.len();
        for operand in moved[copies.clone()].iter().chain(&moved) {
            self.push_at_home(operand.kind);
        }
        let first_moved = place + copies.len();
        for (index, operand) in moved.iter().enumerate().rev() {
            self.emit_copy(operand.kind, operand.source, self.stack[first_moved + index].home);
        }
        for (offset, index) in copies.enumerate() {
            let original = self.stack[first_moved + index];
            self.emit_copy(original.kind, original.source, self.stack[place + offset].home);
        }
    }
}
