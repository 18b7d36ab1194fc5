//! The frames of a background: those of JUnit, which wait below a test.
//!
//! A snapshot leaves out those that are still exactly as they were laid out, apart from their exits.

use crate::jvm::heap::Ref;
use crate::jvm::junit::TestPhase;
use crate::jvm::lower::{Phase, Slot};
use crate::jvm::stack::{Frame, Stack};
use crate::jvm::state::pack::Packer;
use crate::jvm::state::unpack::Unpacker;
use crate::jvm::vm::Vm;

/// A slot that is an exit: the depth of its frame, and then 16 bits for the slot. A frame that has been restored lies
/// elsewhere than one that has been called, so the slot's position would not do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExitSlot(pub u32);

impl ExitSlot {
    pub fn new(depth: usize, slot: Slot) -> Self {
        Self((depth as u32) << Slot::BITS | u32::from(slot))
    }

    fn depth(self) -> usize {
        (self.0 >> Slot::BITS) as usize
    }

    fn position(self, frames: &[Frame]) -> usize {
        frames[self.depth()].base as usize + usize::from(self.0 as Slot)
    }
}

#[derive(Default)]
pub struct OuterFrames {
    frames: Vec<Frame>,
    slots: Vec<u64>,
    /// Ascending.
    exits: Vec<ExitSlot>,
}

impl OuterFrames {
    pub fn clear(&mut self) {
        self.frames.clear();
        self.slots.clear();
        self.exits.clear();
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Takes all the frames of a stack.
    pub fn take_from(&mut self, stack: &mut Stack, exits: Vec<ExitSlot>) -> Option<()> {
        let mut slots = vec![0; stack.frames.last().map_or(0, Frame::end)];
        // Dead slots hold whatever the machine did before, which must not decide whether the frames are left out.
        for (depth, frame) in stack.frames.iter().enumerate() {
            let (lowered, op) = frame.position()?;
            for &(slot, _) in
                lowered.live(op, if depth + 1 == stack.frames.len() { Phase::Calling } else { stack.phase(depth) })
            {
                *slots.get_mut(frame.base as usize + usize::from(slot))? = stack.slot(frame, slot);
            }
        }
        let frames = &stack.frames;
        let is_slot = |it: &ExitSlot| frames.get(it.depth()).is_some_and(|frame| it.position(frames) < frame.end());
        let is_valid = exits.is_sorted_by(|one, next| one < next) && exits.iter().all(is_slot);
        is_valid.then(|| *self = Self { frames: stack.frames.drain(..).collect(), slots, exits })
    }

    /// How many of them the stack begins with.
    #[inline]
    pub fn depth_in(&self, stack: &mut Stack) -> usize {
        if self.frames.is_empty() { 0 } else { self.common_depth(stack) }
    }

    fn common_depth(&self, stack: &mut Stack) -> usize {
        let pairs = self.frames.iter().zip(&stack.frames);
        let alike = pairs.take_while(|(one, other)| one.ip == other.ip && one.base == other.base).count();
        // Which slots of a frame are live depends on its callee too.
        let are_all_waiting = alike == self.frames.len() && matches!(stack.phase(alike - 1), Phase::Calling);
        let depth = if are_all_waiting { alike } else { alike.saturating_sub(1) };
        let (slots, mut from) = (stack.slots_mut(self.end(depth)), 0);
        let exits = self.exits.iter().take_while(|exit| exit.depth() < depth);
        for exit in exits.map(|exit| exit.position(&self.frames)).chain([slots.len()]) {
            if slots[from..exit] != self.slots[from..exit] {
                let same = (from..exit).find(|&at| slots[at] != self.slots[at]).unwrap_or(from);
                return self.frames.partition_point(|frame| frame.end() <= same);
            }
            from = exit + 1;
        }
        depth
    }

    /// The number of slots that the outermost `depth` frames take.
    fn end(&self, depth: usize) -> usize {
        self.frames[..depth].last().map_or(0, Frame::end)
    }
}

impl Vm {
    /// How many frames a new background would take.
    pub(super) fn outer_depth(&self) -> usize {
        if self.state.scalars.test_phase == TestPhase::Outside || self.has_threads() {
            return 0;
        }
        let frames = self.thread.stack.frames();
        let first = frames.iter().position(|frame| frame.method.class.is_program());
        first.filter(|&depth| !frames[depth].method.retries_caller).unwrap_or(0)
    }
}

impl Packer<'_> {
    /// Writes how many frames are left out, and the references in their exits.
    #[inline(never)]
    pub fn outer_frames(&mut self) {
        self.out.push(self.outer_depth as u32);
        for index in 0.. {
            let exits =
                if self.is_renewing { &self.scratch.draft.exits } else { &self.vm.packing.background.outer.exits };
            let Some(&exit) = exits.get(index).filter(|exit| exit.depth() < self.outer_depth) else { return };
            let stack = &self.vm.thread.stack;
            let object = stack.slot(&stack.frames[exit.depth()], exit.0 as Slot);
            self.reference(Ref(object as u32));
        }
    }
}

impl Unpacker<'_> {
    /// Begins the stack with the background's frames.
    #[inline(never)]
    pub fn outer_frames(&mut self) -> Option<()> {
        let depth = self.next()? as usize;
        let (outer, stack) = (&self.vm.packing.background.outer, &mut self.vm.thread.stack);
        stack.frames.extend_from_slice(outer.frames.get(..depth)?);
        let end = outer.end(depth);
        stack.slots_mut(end).copy_from_slice(&outer.slots[..end]);
        for index in 0..outer.exits.partition_point(|exit| exit.depth() < depth) {
            let (exit, object) = (self.vm.packing.background.outer.exits[index], self.next_reference()?);
            let stack = &mut self.vm.thread.stack;
            let frame = stack.frames[exit.depth()];
            stack.set_slot(&frame, exit.0 as Slot, object.into());
        }
        Some(())
    }
}
