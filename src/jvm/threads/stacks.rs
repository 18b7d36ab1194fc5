//! Moves a thread's frames between the machine's one stack and the heap.
//!
//! Parked frames are two ordinary arrays that hold only live slots. So packing, collecting and lazy draws treat them like
//! any other object, and two parked stacks are equal exactly if their threads would go on alike.

use super::{ParkedStack, ThreadNumber};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::housekeeping::Role;
use crate::jvm::lower::{OpId, Phase};
use crate::jvm::state::count_copy;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

fn storage_of(kind: Kind) -> Storage {
    match kind {
        Kind::Long => Storage::Long,
        Kind::Float => Storage::Float,
        Kind::Double => Storage::Double,
        Kind::Int | Kind::Ref => Storage::Int,
    }
}

/// The offset in bytes of an element of the numbers.
fn byte_offset(index: usize) -> u32 {
    4 * (FIRST_ELEMENT + index as u32)
}

impl Vm {
    /// Empties the machine's stack into the running thread, if there is one.
    pub(super) fn park_running(&mut self) -> Result<()> {
        if self.state.threads.turn.running.is_none() {
            return Ok(());
        }
        self.note_position();
        let parked = self.with_spare_room(Self::take_stack)?;
        let has_permit = std::mem::take(&mut self.thread.has_permit);
        if let Some(thread) = self.state.threads.running_mut() {
            (thread.parked, thread.has_permit) = (parked, has_permit);
        }
        self.state.threads.turn.running = None;
        Ok(())
    }

    /// A frame is its method's index, its position and its numbers in one array, and its class and its references in
    /// the other.
    fn take_stack(&mut self) -> Result<ParkedStack> {
        let mut parked = ParkedStack { entered: self.thread.monitors.len() as u32, ..ParkedStack::default() };
        parked.monitors.extend(self.thread.monitors.iter().copied());
        let [mut numbers, mut references] = std::mem::take(&mut self.packing.parked_words);
        let (stack, mut lazy) = (&self.thread.stack, Vec::new());
        for (depth, frame) in stack.frames().iter().enumerate() {
            let (lowered, op) = frame.position().ok_or_else(damaged)?;
            let (class, phase) = (frame.method.class, stack.phase(depth));
            numbers.extend([frame.method.index, op.0 << 1 | u32::from(phase == Phase::Calling)]);
            references.push(class.mirror().0);
            parked.monitors.extend(self.monitor_of(frame));
            parked.has_count_copy |= count_copy(class, lowered).is_some();
            parked.is_in_cache |= class.statics.role >= Role::Cache;
            for &(slot, kind) in lowered.live(op, phase) {
                let mut bits = stack.slot(frame, slot);
                if kind != Kind::Ref && self.state.draws.is_lazy(bits) {
                    lazy.push((byte_offset(numbers.len()), storage_of(kind), std::mem::take(&mut bits)));
                }
                match kind {
                    Kind::Int | Kind::Float => numbers.push(bits as u32),
                    Kind::Long | Kind::Double => numbers.extend([bits as u32, (bits >> 32) as u32]),
                    Kind::Ref => references.push(bits as u32),
                }
            }
        }
        parked.numbers = self.new_words(self.known.ints, numbers.drain(..))?;
        parked.references = self.new_words(self.known.objects, references.drain(..))?;
        self.packing.parked_words = [numbers, references];
        for (offset, storage, handle) in lazy {
            self.state.draws.put((parked.numbers, offset), storage, handle);
        }
        self.thread.stack.frames.clear();
        self.thread.monitors.clear();
        Ok(parked)
    }

    /// Puts a thread's frames on the machine's stack, which must be empty.
    pub(super) fn unpark(&mut self, number: ThreadNumber) -> Result<()> {
        self.state.threads.turn.running = Some(number);
        let thread = self.state.threads.running_mut().ok_or_else(damaged)?;
        let parked = std::mem::take(&mut thread.parked);
        self.thread.has_permit = std::mem::take(&mut thread.has_permit);
        self.thread.monitors.extend(parked.monitors.iter().take(parked.entered as usize));
        self.restore_frames(&parked).ok_or_else(damaged)
    }

    fn restore_frames(&mut self, parked: &ParkedStack) -> Option<()> {
        let (mut numbers, mut references) = (0, 0);
        let next = |vm: &Self, array: Ref, index: &mut usize| {
            *index += 1;
            vm.elements(array).get(*index - 1).copied()
        };
        while let Some(mirror) = next(self, parked.references, &mut references) {
            let class = self.classes.of_mirror(&self.heap, Ref(mirror));
            let method = class.methods().get(next(self, parked.numbers, &mut numbers)? as usize)?;
            let position = next(self, parked.numbers, &mut numbers)?;
            let (frame, live) = self.push_frame_at(method, OpId(position >> 1), position & 1 != 0)?;
            for &(slot, kind) in live {
                let place = (parked.numbers, byte_offset(numbers));
                let mut number = || next(self, parked.numbers, &mut numbers).map(u64::from);
                let bits = match kind {
                    Kind::Int | Kind::Float => number()?,
                    Kind::Long | Kind::Double => number()? | number()? << 32,
                    Kind::Ref => next(self, parked.references, &mut references)?.into(),
                };
                let handle = if kind == Kind::Ref { None } else { self.state.draws.take(place) };
                self.thread.stack.set_slot(&frame, slot, handle.unwrap_or(bits));
            }
        }
        Some(())
    }

    /// Whether the main thread is in a call of such a method, also while another thread runs.
    pub fn is_main_thread_in(&mut self, is_it: impl Fn(&Method) -> bool) -> bool {
        if self.is_on_main_thread() {
            return self.stack().frames().iter().any(|frame| is_it(frame.method));
        }
        let main = self.state.threads.all.iter().find(|thread| thread.number == ThreadNumber::MAIN);
        let Some((numbers, references)) = main.map(|it| (it.parked.numbers, it.parked.references)) else {
            return false;
        };
        let (mut number, mut reference) = (0, 0);
        let next_method = || {
            let class = self.classes.of_mirror(&self.heap, Ref(*self.elements(references).get(reference)?));
            let &[index, position] = self.elements(numbers).get(number..)?.first_chunk()?;
            let method = class.methods().get(index as usize)?;
            let phase = if position & 1 == 0 { Phase::Before } else { Phase::Calling };
            (number, reference) = (number + 2, reference + 1);
            for &(_, kind) in self.lower(method).ok()?.live(OpId(position >> 1), phase) {
                match kind {
                    Kind::Int | Kind::Float => number += 1,
                    Kind::Long | Kind::Double => number += 2,
                    Kind::Ref => reference += 1,
                }
            }
            Some(method)
        };
        std::iter::from_fn(next_method).any(is_it)
    }

    /// The stack of a new thread, which is about to call a static method with one argument.
    pub(super) fn new_stack(&mut self, method: &'static Method, argument: Ref) -> Result<ParkedStack> {
        self.lower(method)?;
        Ok(ParkedStack {
            numbers: self.new_words(self.known.ints, [method.index, 0].into_iter())?,
            references: self.new_words(self.known.objects, [method.class.mirror().0, argument.0].into_iter())?,
            ..ParkedStack::default()
        })
    }
}

fn damaged() -> Trap {
    Trap::unsupported("a thread whose frames cannot be put aside")
}
